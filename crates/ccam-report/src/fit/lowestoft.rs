//! A fit's data and estimates as Lowestoft files, for FLR and SAM.

use super::{series, tables};
use crate::{Cell, Output};
use ccam_data::stock::{Index, Measure};
use ccam_data::{Result, Stock, YearAge};
use ccam_fit::{Fit, Quantity};

const FOLDER: &str = "lowestoft";

/// Adds `lowestoft/`: the stock's tables, its fitted F and numbers, and `index.txt` to list them.
///
/// Fleets are added together. The landings are the fit's predicted catch.
pub fn add_lowestoft(output: &mut Output, fit: &Fit) -> Result<()> {
    let (stock, biology) = (&fit.stock, &fit.stock.biology);
    let mark = if fit.converged { "" } else { "UNCONVERGED " };
    let title = format!("{mark}Stock {}", plain(&stock.name));
    let catch = series::values(fit, Quantity::Catch);
    let landings = YearAge::from_fn(catch.len(), 1, |year, _| catch[year].1);
    let (numbers, weights) = catch_of_all_fleets(stock);
    // The second number of a file's second line is its type, by which FLR knows it.
    let files = [
        ("la.dat", 1, "predicted catch weight", &landings),
        ("cn.dat", 2, "catch numbers", &numbers),
        ("cw.dat", 3, "catch weights", &weights),
        ("sw.dat", 4, "stock weights", &biology.stock_weight),
        ("nm.dat", 5, "natural mortality", &biology.natural_mortality),
        ("mo.dat", 6, "maturity", &biology.maturity),
        (
            "pf.dat",
            7,
            "share of F before spawning",
            &biology.f_before_spawning,
        ),
        (
            "pm.dat",
            8,
            "share of M before spawning",
            &biology.m_before_spawning,
        ),
        (
            "f.dat",
            27,
            "fitted fishing mortality",
            &tables::total_f(fit),
        ),
        ("n.dat", 28, "fitted stock numbers", &tables::numbers(fit)),
    ];
    let mut listing = format!("{title}\n1\n");
    for (name, kind, holds, table) in files {
        let layout = if table.ages() == 1 { 5 } else { 1 };
        let mut text = format!(
            "{title}: {holds}\n1 {kind}\n{} {}\n{} {}\n{layout}\n",
            stock.first_year,
            stock.last_year(),
            stock.first_age,
            stock.first_age + stock.ages - 1
        );
        text.extend((0..table.years()).map(|year| line(table.row(year))));
        output.add(&format!("{FOLDER}/{name}"), text)?;
        listing.extend([name, "\n"]);
    }
    output.add(&format!("{FOLDER}/index.txt"), listing)?;

    let surveys: Vec<_> = stock
        .indices
        .iter()
        .filter_map(|index| survey(stock, index))
        .collect();
    if !surveys.is_empty() {
        let text = format!(
            "{title}: surveys\n{}\n{}",
            100 + surveys.len(),
            surveys.concat()
        );
        output.add(&format!("{FOLDER}/survey.dat"), text)?;
    }
    Ok(())
}

/// Catch numbers, missing where any fleet's are, and their mean weights.
fn catch_of_all_fleets(stock: &Stock) -> (YearAge, YearAge) {
    let counted = |year: usize, age| {
        let fleets = stock.fleets.iter();
        let fishing = fleets.filter(move |fleet| fleet.fishing.catches(age) && !fleet.closed[year]);
        fishing.map(move |fleet| (fleet.numbers[(year, age)], fleet.weight[(year, age)]))
    };
    let numbers = YearAge::from_fn(stock.years, stock.ages, |year, age| {
        counted(year, age).map(|(number, _)| number).sum()
    });
    let weights = YearAge::from_fn(stock.years, stock.ages, |year, age| {
        let total = numbers[(year, age)];
        if total > 0.0 {
            return counted(year, age)
                .map(|(number, weight)| number / total * weight)
                .sum();
        }
        let mut weights = stock.fleets.iter().map(|fleet| fleet.weight[(year, age)]);
        weights
            .find(|weight| weight.is_finite())
            .unwrap_or(f64::NAN)
    });
    (numbers, weights)
}

/// One fleet of the survey file, unless the index has no observation.
fn survey(stock: &Stock, index: &Index) -> Option<String> {
    let is_observed = |year: &usize| {
        index
            .values
            .row(*year)
            .iter()
            .any(|value| value.is_finite())
    };
    let first = (0..stock.years).find(is_observed)?;
    let last = (0..stock.years).rfind(is_observed)?;
    let ages = match index.measures {
        Measure::NumbersAtAge { first_age, .. } => {
            let youngest = stock.first_age + first_age;
            format!("{youngest} {}", youngest + index.values.ages() - 1)
        }
        _ => "-1 -1".to_owned(),
    };
    // Readers find where a fleet starts by a line that starts with a letter.
    let name = plain(&index.name);
    let lead = if name.starts_with(char::is_alphabetic) {
        ""
    } else {
        "Index "
    };
    let (from, to, timing) = (stock.year(first), stock.year(last), index.timing);
    let mut text = format!("{lead}{name}\n{from} {to}\n1 1 {timing} {timing}\n{ages}\n");
    text.extend((first..=last).map(|year| format!("1 {}", line(index.values.row(year)))));
    Some(text)
}

fn line(values: &[f64]) -> String {
    let mut line = String::new();
    for value in values {
        if value.is_finite() {
            value.write(&mut line);
        } else {
            line.push_str("NA");
        }
        line.push(' ');
    }
    line.trim_end().to_owned() + "\n"
}

/// A name without the characters that R reads as a comment, a quotation or a new line.
fn plain(name: &str) -> String {
    name.replace(
        |letter: char| letter.is_control() || "#'\"".contains(letter),
        " ",
    )
}
