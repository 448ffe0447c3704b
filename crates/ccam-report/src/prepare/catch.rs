//! Catch and weight at age, and what each stratum borrowed.

use super::{Destination, Summary, lines_by_age};
use crate::Csv;
use crate::figure::{Axis, Figure, Mark, Panel, bubbles, style};
use crate::format::{percent, significant};
use crate::page::Page;
use ccam_data::Result;
use ccam_prepare::catch::{Borrowed, CatchAtAge, Raised, Step, Stratum};

const STRATUM: [&str; 4] = ["year", "quarter", "division", "gear"];

/// Adds `catch_numbers.csv`, `catch_weight.csv`, `catch_total.csv`, the working, and the report.
pub fn add_catch_at_age(mut to: Destination, catch: &CatchAtAge) -> Result<Summary> {
    to.add_by_age("catch_numbers.csv", &catch.numbers)?;
    to.add_by_age("catch_weight.csv", &catch.weights)?;
    let mut totals = Csv::new(["year", "landings"]);
    for (year, landings) in &catch.landings {
        totals.cell(year).cell(landings).end_row();
    }
    to.output.add_csv("catch_total.csv", &totals)?;
    to.output.add_csv("borrowing.csv", &borrowing(catch))?;
    to.output
        .add_csv("catch_by_stratum.csv", &by_stratum(catch))?;
    to.output
        .add_csv("weight_at_length.csv", &weight_at_length(catch))?;

    let rows = years(catch).map(|(year, strata)| {
        let numbers: f64 = strata.iter().flat_map(|raised| &raised.numbers).sum();
        [
            year.to_string(),
            significant(catch.landings[&year], 4),
            significant(numbers, 4),
            strata.len().to_string(),
            percent(1.0 - share_at(strata, Step::Own)),
        ]
    });
    let header = [
        "Year",
        "Landings",
        "Numbers",
        "Strata",
        "Landings on borrowed samples",
    ];
    let summary = Summary::new(header, rows);
    let heading = [
        "Catch at age",
        "Port samples raised to the landings of each stratum.",
    ];
    to.finish("catch_at_age", heading, &catch.tallies, |page| {
        describe(page, catch, &summary)
    })?;
    Ok(summary)
}

fn years(catch: &CatchAtAge) -> impl Iterator<Item = (i32, &[Raised])> {
    let years = catch
        .strata
        .chunk_by(|a, b| a.stratum.year == b.stratum.year);
    years.map(|strata| (strata[0].stratum.year, strata))
}

/// The share of the landings whose lengths or key, whichever went further, came from this step.
fn share_at(strata: &[Raised], step: Step) -> f64 {
    let at_step = strata
        .iter()
        .filter(|raised| raised.lengths.step.max(raised.key.step) == step);
    let total: f64 = strata.iter().map(|raised| raised.landings).sum();
    at_step.map(|raised| raised.landings).sum::<f64>() / total
}

fn stratum_cells<'a>(table: &'a mut Csv, stratum: &Stratum) -> &'a mut Csv {
    let quarter = stratum.quarter.map(u32::from);
    table
        .cell(stratum.year)
        .cell(quarter)
        .cells([&stratum.division, &stratum.gear])
}

fn borrowing(catch: &CatchAtAge) -> Csv {
    let loans = ["length", "age"].map(|kind| {
        ["step", "enough", "samples", "fish", "from"].map(|column| format!("{kind}_{column}"))
    });
    let last = [
        "aged_fish_as_lengths",
        "fish_aged_by_wider_key",
        "fish_aged_by_nearest_class",
        "raising_factor",
    ];
    let loans = loans.iter().flatten().map(String::as_str);
    let mut table = Csv::new(
        STRATUM
            .into_iter()
            .chain(["landings"])
            .chain(loans)
            .chain(last),
    );
    for raised in &catch.strata {
        stratum_cells(&mut table, &raised.stratum).cell(raised.landings);
        for Borrowed {
            step,
            enough,
            samples,
            fish,
            from,
            ..
        } in [&raised.lengths, &raised.key]
        {
            // A whole year's strata, listed in each of its rows, would grow as their square.
            let from = match step {
                Step::WholeYear => format!("all of {}", raised.stratum.year),
                _ => Vec::from_iter(from.iter().map(Stratum::to_string)).join(" | "),
            };
            table
                .cell(step.name())
                .cell(enough)
                .cell(samples)
                .cell(fish)
                .cell(from);
        }
        table
            .cell(raised.aged_fish_as_lengths)
            .cells([
                raised.fish_aged_by_wider_key,
                raised.fish_aged_by_nearest_class,
            ])
            .cell(raised.raising_factor)
            .end_row();
    }
    table
}

fn by_stratum(catch: &CatchAtAge) -> Csv {
    let mut table = Csv::new(STRATUM.into_iter().chain(["age", "numbers", "weight"]));
    for raised in &catch.strata {
        let cells = raised.numbers.iter().zip(&raised.biomass);
        for (age, (numbers, biomass)) in catch.numbers.ages().zip(cells) {
            stratum_cells(&mut table, &raised.stratum).cell(age);
            table.cells([*numbers, biomass / numbers]).end_row();
        }
    }
    table
}

fn weight_at_length(catch: &CatchAtAge) -> Csv {
    let mut table = Csv::new(["year", "quarter", "source", "c", "b", "sd", "fish"]);
    for fit in &catch.weight_fits {
        let regression = &fit.regression;
        table
            .cell(fit.year)
            .cell(fit.quarter.map(u32::from))
            .cell(fit.source);
        table
            .cells(&regression.coefficients)
            .cells([regression.sd, regression.count])
            .end_row();
    }
    table
}

fn describe(page: &mut Page, catch: &CatchAtAge, summary: &Summary) {
    page.section("Catch and weight at age");
    let numbers = &catch.numbers;
    let of_year = |year: i32| {
        numbers
            .ages()
            .map(move |age| ((year.into(), age as f64), numbers.get(year, age)))
    };
    let cells: Vec<_> = numbers.years().flat_map(of_year).collect();
    let caption = "Catch numbers at age. Area is in proportion to number.";
    page.figure(Figure::new("catch_numbers", caption, bubbles::amounts(&cells)).wide());
    let y = Axis::from_zero("Mean weight (unit of the samples)");
    page.figure(lines_by_age(
        "catch_weight",
        "Mean weight in the catch.",
        &catch.weights,
        y,
    ));

    page.section("Borrowing");
    let bars = Step::ALL.into_iter().enumerate().map(|(position, step)| {
        let ends = years(catch).map(|(year, strata)| {
            let below: f64 = Step::ALL[..position]
                .iter()
                .map(|&step| share_at(strata, step))
                .sum();
            (f64::from(year), (below, below + share_at(strata, step)))
        });
        let colour = style::ordered(position, Step::ALL.len());
        Mark::bars(ends, colour).named(step.name())
    });
    let panel = Panel::new(
        Axis::years(),
        Axis::share("Share of the landings").margin(0.0),
    );
    let caption = "How far the landings had to look for samples. Each stratum is in borrowing.csv.";
    page.figure(Figure::new("borrowing", caption, panel.with_all(bars)).wide());
    page.table(summary.table(
        "Totals by year. Numbers are in the unit of the landings over that of the weights.",
    ));
}
