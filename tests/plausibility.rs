//! Data that read well but are unlikely get a warning with their year and file; real data get none.

use crate::support::{ccam, expect_exit, root, shared};
use ccam::{Files, ReadOptions, Stock};
use std::path::Path;

const STOCK: &str = "
fbar_ages = [2, 3]
biology = { natural_mortality = 'm.csv', maturity = 'mo.csv', stock_weight = 'sw.csv' }
catch = { numbers = 'cn.csv', weight = 'cw.csv' }
index = [
    { name = 'trawl', values = 'trawl.csv', timing = 0.5 },
    { name = 'eggs 1.5', values = 'eggs.csv', measures = 'ssb' },
]";
const WITH_TOTAL: &str = "catch.total={ likelihood = 'known', values = 'tons.csv' }";

/// The usual row of each made-up table.
const TABLES: [(&str, &[f64]); 8] = [
    ("m.csv", &[0.3, 0.2, 0.2, 0.2]),
    ("mo.csv", &[0.1, 0.6, 0.9, 1.0]),
    ("sw.csv", &[0.2, 0.5, 1.0, 1.5]),
    ("cw.csv", &[0.3, 0.6, 1.0, 1.5]),
    ("cn.csv", &[1000.0, 2000.0, 1000.0, 400.0]),
    ("trawl.csv", &[90.0, 50.0, 20.0, 9.0]),
    ("eggs.csv", &[70.0]),
    ("tons.csv", &[3000.0]),
];

/// Gives the value of a cell from its year, its age and its usual value.
type Change = fn(i32, usize, f64) -> f64;

fn tables(changed: &str, change: Change) -> [(&'static str, String); 8] {
    TABLES.map(|(name, row)| {
        let mut text = String::from(if row.len() > 1 {
            "year,1,2,3,4"
        } else {
            "year,value"
        });
        for year in 2001..=2020 {
            text += &format!("\n{year}");
            for (age, &usual) in (1..).zip(row) {
                let value = if name == changed {
                    change(year, age, usual)
                } else {
                    usual
                };
                text += &format!(",{value}").replace("NaN", "NA");
            }
        }
        (name, text)
    })
}

fn warnings(tables: [(&'static str, String); 8], set: &[&str]) -> Vec<String> {
    let mut settings =
        ccam_data::Settings::parse("stock.toml", STOCK, Files::in_memory(tables)).unwrap();
    set.iter().for_each(|change| settings.set(change).unwrap());
    Stock::from_settings(&settings).unwrap().provenance.warnings
}

fn times(factor: f64, applies: bool) -> f64 {
    if applies { factor } else { 1.0 }
}

#[track_caller]
fn assert_warned(warnings: &[String], file: &str, words: &str) {
    let is_it = |warning: &String| warning.contains(file) && warning.contains(words);
    assert!(warnings.iter().any(is_it), "{file}, {words}: {warnings:#?}");
}

#[test]
fn each_slip_gets_one_warning_with_its_year_and_file() {
    assert_eq!(warnings(tables("", |_, _, x| x), &[WITH_TOTAL]), [""; 0]);
    #[rustfmt::skip]
    let cases: [(&str, Change, &str); 22] = [
        ("sw.csv", |y, a, x| x * times(10.0, (y, a) == (2007, 3)), "10 at age 3 in 2007 is about 10 times above"),
        ("cw.csv", |y, a, x| x * times(1e-3, (y, a) == (2020, 1)), "age 1 in 2020 is about 1000 times below"),
        ("cn.csv", |y, a, x| x * times(1e3, (y, a) == (2001, 2)), "age 2 in 2001"),
        ("cn.csv", |y, a, x| x * times(1e-3, (y, a) == (2011, 3)), "age 3 in 2011"),
        ("trawl.csv", |y, a, x| x * times(1e3, (y, a) == (2011, 4)), "age 4 in 2011"),
        ("m.csv", |y, a, x| x * times(10.0, (y, a) == (2004, 2)), "age 2 in 2004"),
        ("sw.csv", |y, _, x| x * times(1e3, y == 2020), "in 2020 the values are about 1000 times above"),
        ("cn.csv", |y, _, x| x * times(1e-3, y == 2001), "in 2001 the values are about 1000 times below"),
        ("cn.csv", |y, _, x| x * times(1e3, y >= 2015), "in 2015-2020"),
        ("trawl.csv", |y, _, x| x * times(100.0, (2005..2008).contains(&y)), "in 2005-2007"),
        ("eggs.csv", |y, _, x| x * times(1e3, y == 2010), "index.2.values: in 2010"),
        ("eggs.csv", |y, _, x| x * times(1e-3, y < 2004), "in 2001-2003"),
        ("cw.csv", |_, _, x| x * 1e3, "1000 times above the stock weights"),
        ("sw.csv", |_, _, x| x * 100.0, "times below the stock weights"),
        ("m.csv", |_, _, x| x * 20.0, "in 2001-2020 M is above 2"),
        ("m.csv", |y, _, x| x * times(0.0, y == 2003), "in 2003 M is below"),
        ("mo.csv", |_, _, x| x / 100.0, "proportion mature is below"),
        ("mo.csv", |_, _, x| 1.0 - x, "maturity falls"),
        ("mo.csv", |y, a, x| x * times(0.0, (y, a) == (2019, 4)), "in 2019 maturity falls"),
        ("sw.csv", |_, a, _| 2.0 / a as f64, "older fish all weigh less"),
        ("sw.csv", |y, a, x| x * times(0.0, (y, a) == (2002, 4)), "in 2002 an age that is mostly mature"),
        ("cw.csv", |y, a, x| x * times(0.0, (y, a) == (2002, 2)), "in 2002 much of the catch"),
    ];
    for (file, change, words) in cases {
        let found = warnings(tables(file, change), &[]);
        assert_warned(&found, file, words);
        assert_eq!(found.len(), 1, "{found:#?}");
    }
}

#[test]
fn numbers_times_weights_are_set_against_a_total_that_is_used_or_only_lies_beside_them() {
    let cases: [(Change, &str); 3] = [
        (
            |y, _, x| x * times(10.0, y == 2012),
            "in 2012 catch numbers times weights are about 9.7 times below",
        ),
        (
            |y, _, x| x * times(0.1, y > 2018),
            "in 2019-2020 catch numbers times weights are about 10 times above",
        ),
        (
            |_, _, x| x * 1e3,
            "in 2001-2020 catch numbers times weights are about 970 times below",
        ),
    ];
    for (change, words) in cases {
        let tables = tables("tons.csv", change);
        assert_warned(&warnings(tables.clone(), &[WITH_TOTAL]), "tons.csv", words);

        let folder = tempfile::tempdir().unwrap();
        for (name, text) in tables.into_iter().chain([("stock.toml", STOCK.to_owned())]) {
            std::fs::write(folder.path().join(name.replace("tons", "caton")), text).unwrap();
        }
        let stock = Stock::read(folder.path().join("stock.toml"), &ReadOptions::default()).unwrap();
        assert_warned(&stock.provenance.warnings, "caton.csv", words);
        assert!(
            stock
                .provenance
                .inputs
                .iter()
                .all(|input| input.name != "caton.csv")
        );
    }
}

#[test]
fn the_bycatch_of_a_closed_fishery_is_no_slip_of_units() {
    let bycatch: Change = |y, _, x| x * times(1e-3, (2010..=2012).contains(&y));
    let slip: Change = |y, _, x| x * times(1e-3, (2010..=2012).contains(&y) || y == 2017);
    for (file, set) in [
        ("cn.csv", &[][..]),
        ("cn.csv", &[WITH_TOTAL]),
        ("tons.csv", &[WITH_TOTAL]),
    ] {
        let doubts = |change, closed: &str| {
            let closed = format!("fishing.closed_years=[{closed}]");
            let mut found = warnings(tables(file, change), &[set, &[&closed]].concat());
            found.retain(|warning| warning.contains("check the units"));
            found
        };
        assert_warned(&doubts(bycatch, ""), file, "in 2010-2012");
        assert_eq!(doubts(bycatch, "2010,2011,2012"), [""; 0]);
        assert_warned(&doubts(slip, "2010,2011,2012"), file, "in 2017 ");
    }
}

#[test]
fn stray_years_and_missing_indices_are_named() {
    let constant = [
        "biology={ natural_mortality = 0.2, maturity = 1, stock_weight = 1 }",
        "catch.weight=1",
    ];
    for (file, typed, words) in [
        (
            "cn.csv",
            ["2020", "2030"],
            "2030 is far from the other years",
        ),
        ("trawl.csv", ["2001", "1901"], "1901 is long before"),
        ("trawl.csv", ["2020", "2022"], "no catch in 2021-2022"),
    ] {
        let retype = |(name, text): (_, String)| match name == file {
            true => (
                name,
                text.replace(&format!("\n{}", typed[0]), &format!("\n{}", typed[1])),
            ),
            false => (name, text),
        };
        assert_warned(
            &warnings(tables("", |_, _, x| x).map(retype), &constant),
            file,
            words,
        );
    }
    let ordinary = tables("cn.csv", |y, _, x| x * times(f64::NAN, y == 2020));
    assert_eq!(warnings(ordinary, &[]), [""; 0]);
    let stopped = tables("trawl.csv", |y, _, x| x * times(f64::NAN, y > 2012));
    assert_warned(&warnings(stopped, &["index.2="]), "stock.toml", "2013-2020");
}

/// Runs a command that writes into a folder, and gives its warnings.
#[track_caller]
fn warned_by(line: &str, file: &Path, out: &Path) -> String {
    let mut command = ccam();
    command
        .args(line.split(' '))
        .arg(file)
        .arg("--out")
        .arg(out);
    expect_exit(&mut command, 0).1
}

#[test]
fn check_and_every_command_that_fits_give_the_warnings() {
    let (cases, out) = (root().join("fixtures/cases"), tempfile::tempdir().unwrap());
    let out = out.path();
    let check = |stock: &Path| expect_exit(ccam().arg("check").arg(stock), 0).1;
    let warned = check(&cases.join("one-total-in-kg/stock.toml"));
    assert_warned(
        &[warned],
        "series.csv",
        "in 2010 catch numbers times weights",
    );
    let warned = check(&cases.join("index-years-past-the-catch/stock.toml"));
    assert_warned(&[warned], "egg_survey", "no catch in 2024-2032");

    let (stock, study, rule) = (
        out.join("stock.toml"),
        out.join("study.toml"),
        out.join("rule.toml"),
    );
    let mut messages = vec![
        warned_by("init", &cases.join("no-index"), out),
        check(&stock),
    ];
    std::fs::write(
        &study,
        "years = 1\nreplicates = 2\ntac_options = [0]\nbase.stock = 'stock.toml'",
    )
    .unwrap();
    std::fs::write(
        &rule,
        "year = 2021\nprocedure.tac = 'lrp'\nassessment = { stock = 'stock.toml', starts = 1 }",
    )
    .unwrap();
    for (line, file) in [
        ("fit --no-report --starts 1", &stock),
        ("simulate --starts 1", &stock),
        (
            "compare --no-report --starts 1 --vary last_year=2019,2020",
            &stock,
        ),
        ("forecast --no-report --starts 1", &study),
        ("advise", &rule),
    ] {
        messages.push(warned_by(line, file, &out.join("results")));
    }
    for warned in messages {
        assert_eq!(
            warned.matches("catch informs the last years").count(),
            1,
            "{warned}"
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_stocks_raise_no_doubt() {
    let (out, mut seen, mut doubts) = (tempfile::tempdir().unwrap(), 0, Vec::new());
    for folder in shared("data").read_dir().unwrap() {
        let folder = folder.unwrap().path();
        let mut stock = folder.join("stock.toml");
        if folder.join("model.cfg").exists() {
            warned_by("import sam", &folder, out.path());
            stock = out.path().join("stock.toml");
        } else if !stock.exists() {
            continue;
        }
        let warnings = Stock::read(stock, &ReadOptions::default())
            .unwrap()
            .provenance
            .warnings;
        let is_doubt =
            |warning: &String| warning.contains("; check the") || warning.starts_with("index: ");
        doubts.extend(
            warnings
                .into_iter()
                .filter(is_doubt)
                .map(|doubt| format!("{folder:?}: {doubt}")),
        );
        seen += 1;
    }
    assert!(seen >= 10 && doubts.is_empty(), "{seen}: {doubts:#?}");
}
