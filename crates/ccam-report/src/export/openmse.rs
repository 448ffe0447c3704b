//! Joint draws of a fit's history, as MSEtool's `Assess2OM` takes them.

use crate::fit::tables::mark;
use crate::{Csv, Output};
use ccam_data::{Error, Result, Stock};
use ccam_fit::Fit;
use ccam_project::AtAge;
use ccam_project::numeric::{Average, quantiles};

/// The M of the ages before the stock's first. MSEtool needs one above 0.
const TINY_M: f64 = 1e-6;
/// Some 300 MB of text.
const MOST_ROWS: usize = 3_000_000;
/// A smaller gap in SSB is not worth a warning.
const SMALL_GAP: f64 = 0.02;

/// Adds `openmse.csv` and `openmse_settings.csv`. Gives a warning if openMSE will miss the fit's SSB.
pub fn add_openmse(
    output: &mut Output,
    fit: &Fit,
    draws: usize,
    seed: u64,
) -> Result<Option<String>> {
    let stock = &fit.stock;
    let most = MOST_ROWS / (stock.years * (stock.first_age + stock.ages));
    if !(2..=most).contains(&draws) {
        return Err(Error::new(format!("the number of draws cannot be {draws}"))
            .remedy(format!("Give --draws from 2 to {most}.")));
    }
    mark(output, fit)?;
    let mut table = Csv::new([
        "replicate",
        "year",
        "age",
        "naa",
        "faa",
        "waa",
        "Mataa",
        "Maa",
        "laa",
    ]);
    let (mut ratios, mut last_year) = (Vec::new(), stock.last_year());
    for (replicate, history) in (1..).zip(AtAge::draws(fit, draws, seed)?) {
        add_rows(&mut table, replicate, stock, &history);
        ratios.push(history.ssb_without_survival_errors);
        last_year = stock.first_year + history.fished_years as i32 - 1;
    }
    output.add_csv("openmse.csv", &table)?;
    let [low, ratio, high] = quantiles(&mut ratios, [0.025, 0.5, 0.975]);
    let mut settings = Csv::new(["name", "value"]);
    for (name, value) in [
        ("CurrentYr", last_year.into()),
        ("plusgroup", u8::from(stock.plus_group).into()),
        ("rebuilt_ssb_ratio", ratio),
    ] {
        settings.cell(name).cell(value).end_row();
    }
    output.add_csv("openmse_settings.csv", &settings)?;
    Ok((low < 1.0 - SMALL_GAP || high > 1.0 + SMALL_GAP).then(|| format!(
        "openMSE rebuilds each cohort without the errors of survival, which makes the SSB of {last_year} \
         {ratio:.2} times that of its draw (95% of the draws: {low:.2} to {high:.2})"
    )))
}

/// An age before the first has the numbers with which its cohort recruits, or else their geometric mean.
fn add_rows(table: &mut Csv, replicate: usize, stock: &Stock, history: &AtAge) {
    let recruits = |year: usize| history.numbers[(year, 0)];
    let usual_recruits = Average::Geometric.of((0..stock.years).map(recruits));
    for (year, age) in (0..history.fished_years)
        .flat_map(|year| (0..stock.first_age + stock.ages).map(move |age| (year, age)))
    {
        table.cell(replicate).cell(stock.year(year)).cell(age);
        let values = match age.checked_sub(stock.first_age).map(|age| (year, age)) {
            Some(cell) => {
                let weight = history.stock_weight[cell];
                [
                    history.numbers[cell],
                    history.f[cell],
                    weight,
                    history.maturity[cell],
                    history.m[cell],
                    weight.cbrt(),
                ]
            }
            None => {
                let recruiting =
                    Some(year + stock.first_age - age).filter(|&year| year < stock.years);
                [
                    recruiting.map_or(usual_recruits, recruits),
                    0.0,
                    0.0,
                    0.0,
                    TINY_M,
                    0.0,
                ]
            }
        };
        table.cells(values).end_row();
    }
}
