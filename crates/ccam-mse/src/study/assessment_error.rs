//! How far a procedure's assessments are from the truth.

use crate::engine::{Run, Runs};
use crate::results::{AssessmentError, QUANTILES};
use ccam_project::numeric::{mean, quantiles};

/// The errors of SSB and Fbar, among the quantities of these `names`. The real assessment is left out.
pub(super) fn assessment_errors(
    names: &[String],
    runs: Runs,
    years: usize,
    is_refitted: bool,
) -> Vec<AssessmentError> {
    let column = |name: &str| names.iter().position(|known| known == name);
    let of_quantity = |quantity: &str| {
        let (assessed, truth) = (column(&format!("assessed_{quantity}"))?, column(quantity)?);
        // A year without fishing has no relative error of F.
        let log_error = move |run: Run, year: usize| {
            let error = (run.year(year)[assessed] / run.year(year)[truth]).ln();
            (year > 0 && error.is_finite()).then_some(error)
        };
        let of_run = |run| (0..years).filter_map(move |year| log_error(run, year));
        let logs: Vec<f64> = runs.iter().flat_map(of_run).collect();
        let log_mean = mean(logs.iter().copied());
        let squares: f64 = logs.iter().map(|log| (log - log_mean).powi(2)).sum();
        let pairs = runs
            .iter()
            .flat_map(|run| of_run(run).zip(of_run(run).skip(1)));
        let in_year = |year| spread(runs.iter().filter_map(|run| log_error(run, year)));
        (!logs.is_empty()).then(|| AssessmentError {
            quantity: quantity.to_owned(),
            is_refitted,
            count: logs.len(),
            quantiles: spread(logs.iter().copied()),
            by_year: (0..years).map(in_year).collect(),
            log_mean,
            log_sd: (squares / (logs.len() - 1) as f64).sqrt(),
            autocorrelation: correlation(&Vec::from_iter(pairs)),
        })
    };
    ["ssb", "fbar"]
        .into_iter()
        .filter_map(of_quantity)
        .collect()
}

/// The quantiles of the relative errors that have these logs.
fn spread(logs: impl Iterator<Item = f64>) -> [f64; QUANTILES.len()] {
    quantiles(&mut Vec::from_iter(logs.map(f64::exp_m1)), QUANTILES)
}

/// Pearson's correlation; NaN if either side does not vary.
fn correlation(pairs: &[(f64, f64)]) -> f64 {
    let average = |of: &dyn Fn(f64, f64) -> f64| mean(pairs.iter().map(|&(x, y)| of(x, y)));
    let (a, b) = (average(&|x, _| x), average(&|_, y| y));
    let variances = average(&|x, _| (x - a).powi(2)) * average(&|_, y| (y - b).powi(2));
    average(&|x, y| (x - a) * (y - b)) / variances.sqrt()
}
