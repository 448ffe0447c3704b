//! However a table is saved, it gives the same numbers.

use crate::saving::{ENCODINGS, Table, styles};
use crate::support::{Folder, bare, read_table, seeded, shared};
use ccam_data::{Draft, Stock, YearAge};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

/// Tables of counts or of values to a few decimals, with zeros and gaps.
fn tables() -> impl Strategy<Value = YearAge> {
    let digits = prop_oneof![1 => Just(f64::NAN), 1 => Just(0.0), 10 => (0..10_000).prop_map(f64::from), 4 => (0..100_000_000).prop_map(f64::from)];
    (
        3..12usize,
        2..8usize,
        0..5i32,
        prop::collection::vec(digits, 96),
    )
        .prop_map(|(years, ages, decimals, digits)| {
            YearAge::from_fn(years, ages, |year, age| {
                digits[year * ages + age] / 10f64.powi(decimals)
            })
        })
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_saved_table_is_read_back(values in tables(), first_year in 1900..2100, first_age in 0..4usize, style in styles()) {
        let bytes = style.save(&Table { first_year, first_age, names: &[], values: &values });
        let read = match read_table(bytes.clone(), "") {
            Err(error) if error.message().contains("is ambiguous") => read_table(bytes, &style.decimal_setting()),
            read => read,
        };
        let read = read.map_err(|error| TestCaseError::fail(error.plain()))?;
        prop_assert_eq!((read.first_year, read.first_age, read.values), (first_year, first_age, values));
    }
}

/// Saves these tables again in many styles; each time the folder must give the same stock.
fn assert_same_in_every_style(folder: &Folder, tables: &[(&str, Table)]) {
    let original = bare(folder.read(&[]).unwrap());
    let outcome = TestRunner::new(seeded(30)).run(&styles(), |style| {
        let saved = tables.iter().fold(folder.clone(), |saved, (name, table)| {
            saved.with(name, style.save(table))
        });
        let stock = saved
            .read(&[])
            .map_err(|error| TestCaseError::fail(error.plain()))?;
        prop_assert!(bare(stock) == original);
        Ok(())
    });
    outcome.unwrap();
}

fn at_age<'a>(stock: &Stock, values: &'a YearAge) -> Table<'a> {
    Table {
        first_year: stock.first_year,
        first_age: stock.first_age,
        names: &[],
        values,
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_mackerel_tables_saved_in_every_style_give_the_same_stock() {
    let folder = Folder::copy_of(&shared("mackerel-2020"));
    let stock = folder.read(&[]).unwrap();
    let (biology, fleet) = (&stock.biology, &stock.fleets[0]);
    let bounds = YearAge::from_fn(stock.years, 2, |year, side| {
        <[f64; 2]>::from(fleet.total_bounds(year).unwrap())[side]
    });
    let tables = [
        ("maturity.csv", at_age(&stock, &biology.maturity)),
        ("stock_weight.csv", at_age(&stock, &biology.stock_weight)),
        ("jan1_weight.csv", at_age(&stock, &biology.jan1_weight)),
        (
            "proportion_female.csv",
            at_age(&stock, biology.proportion_female.as_ref().unwrap()),
        ),
        (
            "fecundity.csv",
            at_age(&stock, biology.fecundity.as_ref().unwrap()),
        ),
        ("catch_numbers.csv", at_age(&stock, &fleet.numbers)),
        ("catch_weight.csv", at_age(&stock, &fleet.weight)),
        (
            "catch_bounds.csv",
            Table {
                names: &["lower", "upper"],
                ..at_age(&stock, &bounds)
            },
        ),
        (
            "egg_index.csv",
            Table {
                names: &["eggs"],
                ..at_age(&stock, &stock.indices[0].values)
            },
        ),
    ];
    assert_same_in_every_style(&folder, &tables);
}

/// A Lowestoft file's lines, changed as an editor or a spreadsheet would.
const RESAVES: [fn(&str) -> String; 9] = [
    |line| line.to_owned(),
    |line| format!("{line}\r"),
    |line| format!("{line}\n"),
    |line| format!("  {line}\t\t\t"),
    |line| format!("{line} # 1947, revised"),
    |line| numbers_parted_by(line, "\t"),
    |line| numbers_parted_by(line, ","),
    |line| numbers_parted_by(line, ";") + ";;",
    |line| {
        if line.contains(|c: char| c.is_lowercase() && c != 'e') {
            format!("\"{}\"", line.trim())
        } else {
            line.to_owned()
        }
    },
];

fn numbers_parted_by(line: &str, delimiter: &str) -> String {
    match line
        .split_whitespace()
        .all(|word| word == "NA" || word.parse::<f64>().is_ok())
    {
        true => line.split_whitespace().collect::<Vec<_>>().join(delimiter),
        false => line.to_owned(),
    }
}

fn assert_same_when_resaved(path: &std::path::Path) -> (Folder, Stock) {
    let folder =
        Folder::copy_of(path).with("stock.toml", Draft::import_sam(path, path).unwrap().text);
    let stock = bare(folder.read(&[]).unwrap());
    for (way, (resave, encoding)) in RESAVES.iter().zip(ENCODINGS.iter().cycle()).enumerate() {
        let mut saved = folder.clone();
        for (_, bytes) in saved
            .0
            .iter_mut()
            .filter(|(name, _)| name.ends_with(".dat"))
        {
            let lines: Vec<String> = String::from_utf8_lossy(bytes).lines().map(resave).collect();
            *bytes = encoding.encode(&lines.join("\n"));
        }
        let read = saved
            .read(&[])
            .unwrap_or_else(|error| panic!("way {way}: {}", error.plain()));
        assert!(bare(read) == stock, "way {way}");
    }
    (folder, stock)
}

#[test]
fn lowestoft_files_saved_again_give_the_same_stock() {
    assert_same_when_resaved(&crate::support::in_repository("fixtures/sam"));
}

#[test]
#[ignore = "needs ../shared"]
fn published_lowestoft_files_saved_again_give_the_same_stock() {
    for name in ["north-sea-cod", "north-sea-saithe"] {
        let (folder, stock) = assert_same_when_resaved(&shared(name));
        let tables = [
            ("cn.dat", at_age(&stock, &stock.fleets[0].numbers)),
            ("cw.dat", at_age(&stock, &stock.fleets[0].weight)),
            ("sw.dat", at_age(&stock, &stock.biology.stock_weight)),
            ("mo.dat", at_age(&stock, &stock.biology.maturity)),
            ("nm.dat", at_age(&stock, &stock.biology.natural_mortality)),
        ];
        assert_same_in_every_style(&folder, &tables);
    }
}
