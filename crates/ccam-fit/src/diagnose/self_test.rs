//! The simulation self-test: new data of the fitted history, refitted (Deroba and others 2015).

use super::jobs::Jobs;
use super::{Options, Retrospective};
use crate::average::mean;
use crate::result::Z_95;
use crate::{Estimate, Fit, FitOptions, Quantity, Simulation, fit};
use ccam_data::Result;
use statrs::statistics::{Data, OrderStatistics};
use std::collections::BTreeMap;

/// How well refits of simulated data recover the fit.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SelfTest {
    /// The number of data sets.
    pub simulations: usize,
    /// How many of their fits converged. Only those count.
    pub converged: usize,
    /// Each series, year by year.
    pub series: BTreeMap<Quantity, Vec<Option<Recovery>>>,
    /// Each free parameter.
    pub parameters: Vec<(String, Recovery)>,
}

/// The estimates of one true value.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Recovery {
    /// The true value.
    pub truth: f64,
    /// The median estimate.
    pub median: f64,
    /// The 5% and 95% quantiles of the estimates.
    pub range: (f64, f64),
    /// The share of 95% intervals that hold the truth.
    pub coverage: f64,
}

impl Recovery {
    /// From each estimate with its interval.
    fn new(truth: f64, estimates: impl Iterator<Item = (f64, Option<(f64, f64)>)>) -> Option<Self> {
        let (values, intervals): (Vec<f64>, Vec<_>) = estimates.unzip();
        let holds = |interval: &Option<(f64, f64)>| {
            interval.is_none_or(|(lo, hi)| (lo..=hi).contains(&truth))
        };
        let coverage = mean(
            intervals
                .iter()
                .map(|interval| f64::from(u8::from(holds(interval)))),
        )?;
        let mut values = Data::new(values);
        Some(Self {
            truth,
            median: values.median(),
            range: (values.quantile(0.05), values.quantile(0.95)),
            coverage,
        })
    }

    /// The median estimate over the truth, less 1.
    pub(crate) fn relative_bias(&self) -> f64 {
        self.median / self.truth - 1.0
    }
}

/// What is kept of a refit, so that memory does not grow with the data.
struct Estimates {
    series: Vec<Vec<Option<Estimate>>>,
    parameters: Vec<(f64, Option<f64>)>,
}

pub(super) fn run(original: &Fit, options: &Options, jobs: &Jobs) -> Result<Option<SelfTest>> {
    if options.self_tests == 0 {
        return Ok(None);
    }
    let refits = jobs.run(options.self_tests, |replicate| {
        refit(original, options.seed, replicate as u64)
    })?;
    let refits: Vec<Estimates> = refits.into_iter().flatten().collect();
    let series = |(row, &quantity): (usize, &Quantity)| {
        let in_year = |(year, truth): (usize, &Option<Estimate>)| {
            let estimates = refits.iter().filter_map(|refit| refit.series[row][year]);
            Recovery::new(
                truth.filter(|truth| truth.value > 0.0)?.value,
                estimates.map(|estimate| (estimate.value, estimate.interval())),
            )
        };
        (
            quantity,
            original
                .series(quantity)
                .iter()
                .enumerate()
                .map(in_year)
                .collect(),
        )
    };
    let parameter = |(position, truth): (usize, &crate::Parameter)| {
        let estimates = refits.iter().map(|refit| refit.parameters[position]);
        let estimates = estimates
            .map(|(value, se)| (value, se.map(|se| (value - Z_95 * se, value + Z_95 * se))));
        Some((
            truth.name.clone(),
            Recovery::new(truth.estimate, estimates).filter(|_| !truth.fixed)?,
        ))
    };
    Ok(Some(SelfTest {
        simulations: options.self_tests,
        converged: refits.len(),
        series: Retrospective::QUANTITIES
            .iter()
            .enumerate()
            .map(series)
            .collect(),
        parameters: original
            .parameters
            .iter()
            .enumerate()
            .filter_map(parameter)
            .collect(),
    }))
}

fn refit(original: &Fit, seed: u64, replicate: u64) -> Option<Estimates> {
    let stock = Simulation::of_fitted_history(original, seed, replicate)
        .ok()?
        .stock;
    let attempts = [
        FitOptions::warm(original),
        FitOptions {
            starts: Some(4),
            seed,
            ..FitOptions::default()
        },
    ];
    let found = attempts
        .iter()
        .flat_map(|options| fit(&stock, options))
        .find(|found| found.converged)?;
    Some(Estimates {
        series: Retrospective::QUANTITIES
            .iter()
            .map(|&quantity| found.series(quantity).to_vec())
            .collect(),
        parameters: found
            .parameters
            .iter()
            .map(|parameter| (parameter.estimate, parameter.se))
            .collect(),
    })
}
