//! A fit's data and estimates as Lowestoft files, for FLR and SAM.

use super::series;
use crate::export::catch::{CATCH, CatchSource, Removals};
use crate::export::flstock::{range, slots};
use crate::{Cell, Output};
use ccam_data::stock::{Index, Measure};
use ccam_data::{Result, Stock, YearAge};
use ccam_fit::{Fit, Quantity};
use ccam_project::AtAge;

const FOLDER: &str = "lowestoft";

/// Adds `lowestoft/`: the stock's tables, its fitted F and numbers, and what FLR needs to read them.
///
/// Fleets are added together.
pub fn add_lowestoft(output: &mut Output, fit: &Fit) -> Result<()> {
    let (stock, history) = (&fit.stock, AtAge::of_fit(fit));
    let mark = if fit.converged { "" } else { "UNCONVERGED " };
    let title = format!("{mark}Stock {}", plain(&stock.name));
    let predicted = series::values(fit, Quantity::Catch);
    let predicted = YearAge::from_fn(predicted.len(), 1, |year, _| predicted[year].1);
    let catch = Removals::new(stock, &history, CatchSource::Observed, CATCH);
    let files = [
        ("la.dat", 1, "predicted catch weight", &predicted),
        ("cn.dat", 2, "catch numbers", &catch.numbers),
        ("cw.dat", 3, "catch weights", &catch.weight),
        ("sw.dat", 4, "stock weights", &history.stock_weight),
        ("nm.dat", 5, "natural mortality", &history.m),
        ("mo.dat", 6, "maturity", &history.maturity),
        (
            "pf.dat",
            7,
            "share of F before spawning",
            &history.f_before_spawning,
        ),
        (
            "pm.dat",
            8,
            "share of M before spawning",
            &history.m_before_spawning,
        ),
        ("f.dat", 27, "fitted fishing mortality", &history.f),
        ("n.dat", 28, "fitted stock numbers", &history.numbers),
    ];
    let mut listing = format!("{title}\n1\n");
    for (name, kind, holds, table) in files {
        output.add(
            &format!("{FOLDER}/{name}"),
            file(stock, &format!("{title}: {holds}"), kind, table),
        )?;
        // FLR would take the first three for the landings.
        if kind > 3 {
            listing.extend([name, "\n"]);
        }
    }
    for slot in slots(fit, CatchSource::Observed) {
        if let Some(kind @ (1..=3 | 21..=26)) = slot.kind {
            let name = format!("flr/{}.dat", slot.name);
            output.add(
                &format!("{FOLDER}/{name}"),
                file(
                    stock,
                    &format!("{title}: {}", slot.name),
                    kind,
                    &slot.values,
                ),
            )?;
            listing.extend([&name, "\n"]);
        }
    }
    output.add(&format!("{FOLDER}/index.txt"), listing)?;
    output.add(&format!("{FOLDER}/read_flstock.R"), script(stock))?;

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

/// The second number of a file's second line is its type, by which FLR knows it.
fn file(stock: &Stock, title: &str, kind: u8, table: &YearAge) -> String {
    let layout = if table.ages() == 1 { 5 } else { 1 };
    let mut text = format!(
        "{title}\n1 {kind}\n{} {}\n{} {}\n{layout}\n",
        stock.first_year,
        stock.last_year(),
        stock.first_age,
        stock.first_age + stock.ages - 1
    );
    text.extend((0..table.years()).map(|year| line(table.row(year))));
    text
}

/// R code that reads the files into FLR, and sets what the format has no place for.
fn script(stock: &Stock) -> String {
    let range = range(stock).map(|(name, value)| {
        format!(
            "{name} = {}",
            value.map_or("NA".into(), |value| value.to_string())
        )
    });
    format!(
        "# In R: source(\"lowestoft/read_flstock.R\", chdir = TRUE)\nlibrary(FLCore)\nstock <- readFLStock(\"index.txt\")\n\
         stock@range <- c({})\nunits(harvest(stock)) <- \"f\"\nstock(stock) <- computeStock(stock)\n",
        range.join(", ")
    )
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
