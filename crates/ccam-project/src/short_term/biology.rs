//! The biology of a short-term forecast: a year's data where they exist, and else the mean of some years.

use crate::biology::Biology;
use crate::landings::{landed_numbers, landed_weight, share_of_weight};
use crate::span::Span;
use ccam_data::stock::Fleet;
use ccam_data::{Stock, YearAge, words};

/// The tables of the forecast's rows, of which row 1 is the base year.
pub(super) struct Averaged {
    /// In the order of [`tables`]; `None` for a table that the fit's own model carries on.
    tables: Vec<Option<YearAge>>,
    /// By fleet, the landed share of the numbers caught.
    pub(super) landed_numbers: Vec<YearAge>,
    /// By fleet, the landed share of the weight caught.
    pub(super) landed_shares: Vec<YearAge>,
    pub(super) in_words: String,
}

/// The tables that a forecast needs: six of the stock, then each fleet's catch weights.
fn tables(biology: &mut Biology) -> impl Iterator<Item = &mut YearAge> {
    let own = [
        &mut biology.natural_mortality,
        &mut biology.maturity,
        &mut biology.stock_weight,
        &mut biology.jan1_weight,
        &mut biology.m_before_spawning,
        &mut biology.f_before_spawning,
    ];
    own.into_iter().chain(&mut biology.catch_weight)
}

/// For each of those tables, its name if it was fitted as a process.
fn processes(stock: &Stock) -> Vec<Option<&'static str>> {
    let (biology, fitted) = (&stock.biology, &stock.biology.processes);
    let weight = fitted.stock_weight.as_ref().map(|_| "stock weight");
    let own = [
        (fitted.natural_mortality.is_some() || stock.mortality.is_some()).then_some("M"),
        fitted.maturity.as_ref().map(|_| "maturity"),
        weight,
        weight.filter(|_| biology.jan1_weight == biology.stock_weight),
        None,
        None,
    ];
    let of_fleet = |fleet: &Fleet| fleet.weight_process.as_ref().map(|_| "catch weight");
    (own.into_iter().chain(stock.fleets.iter().map(of_fleet))).collect()
}

impl Averaged {
    /// `past_rows` are the rows of the past, and beyond it, that the forecast's rows stand for.
    pub(super) fn new(
        stock: &Stock,
        mut past: Biology,
        span: &Span,
        past_rows: std::ops::Range<usize>,
    ) -> Self {
        let continued = |table: &YearAge| {
            let rows = Vec::from_iter(past_rows.clone().map(|row| span.row_or_mean(table, row)));
            YearAge::from_fn(rows.len(), stock.ages, |row, age| rows[row][age])
        };
        let landed_share = |fleet: &Fleet| {
            let [numbers, landed, caught] =
                [&landed_numbers(fleet), &landed_weight(fleet), &fleet.weight].map(continued);
            YearAge::from_fn(numbers.years(), stock.ages, |row, age| {
                share_of_weight(numbers[(row, age)], landed[(row, age)], caught[(row, age)])
            })
        };
        let (fleets, processes) = (stock.fleets.iter(), processes(stock));
        Self {
            tables: (tables(&mut past).zip(&processes))
                .map(|(table, process)| process.is_none().then(|| continued(table)))
                .collect(),
            landed_numbers: (fleets.clone())
                .map(|fleet| continued(&landed_numbers(fleet)))
                .collect(),
            landed_shares: fleets.map(landed_share).collect(),
            in_words: in_words(stock, span, &processes),
        }
    }

    /// Puts these tables in place of those that a replicate drew.
    pub(super) fn apply(&self, drawn: &mut Biology) {
        for (table, averaged) in tables(drawn).zip(&self.tables) {
            if let Some(averaged) = averaged {
                table.clone_from(averaged);
            }
        }
    }
}

fn in_words(stock: &Stock, span: &Span, processes: &[Option<&str>]) -> String {
    let mut text = format!("A year's own data where they exist, and else the mean of {span}");
    let is_weighed = |row| (stock.fleets.iter()).any(|fleet| !fleet.weight[(row, 0)].is_nan());
    match span.years_where(is_weighed) {
        years if years == span.to_string() => {}
        years if years.is_empty() => text += "; for the catch, the last year that has data",
        years => text += &format!("; for the catch, of {years}"),
    }
    let mut fitted = Vec::from_iter(processes.iter().flatten());
    fitted.dedup();
    if !fitted.is_empty() {
        text += &format!("; the fitted model carries on {}", words::list(fitted));
    }
    text
}
