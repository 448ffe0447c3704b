//! The posterior in the shape of a fit: medians, with the middle 95% for intervals.

use super::draw::Draw;
use crate::assemble::natural;
use crate::average::{quantile, sorted, variance};
use crate::{Estimate, Fit, Quantity};
use ccam_data::{Result, YearAge};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// Each series, by year and then by draw; NaN where it has no value.
pub(super) type SeriesDraws = BTreeMap<Quantity, Vec<Vec<f64>>>;

/// What follows from one draw.
struct Derived {
    /// Series after series, in the order of the keys of a fit.
    series: Vec<f64>,
    f_at_age: Vec<YearAge>,
}

impl Derived {
    fn new(fit: &Fit, draw: &Draw) -> Result<Self> {
        let drawn = draw.as_fit(fit)?;
        let series = drawn.series.values().flatten();
        Ok(Self {
            series: series
                .map(|year| year.map_or(f64::NAN, |year| year.value))
                .collect(),
            f_at_age: drawn.f_at_age,
        })
    }
}

/// The medians, and the draws of the series behind them.
pub(super) fn summarise(fit: &Fit, draws: &[&Draw]) -> Result<(Fit, SeriesDraws)> {
    let (years, ages) = (fit.stock.years, fit.stock.ages);
    let derived = draws.par_iter().map(|draw| Derived::new(fit, draw));
    let derived = derived.collect::<Result<Vec<_>>>()?;
    let quantities = BTreeSet::from_iter(Quantity::all_of(&fit.stock));
    let series = quantities.iter().enumerate().map(|(position, &quantity)| {
        let in_year = |year| {
            derived
                .iter()
                .map(move |one| one.series[position * years + year])
        };
        (
            quantity,
            (0..years).map(|year| in_year(year).collect()).collect(),
        )
    });
    let series: SeriesDraws = series.collect();

    let middle = Draw {
        states: (0..draws[0].states.len())
            .into_par_iter()
            .map(|state| median(draws.iter().map(|draw| draw.states[state])))
            .collect(),
        ..draws[0].clone()
    };
    let mut medians = middle.as_fit(fit)?;
    medians.f_at_age = (0..fit.stock.fleets.len())
        .into_par_iter()
        .map(|fleet| {
            YearAge::from_fn(years, ages, |year, age| {
                median(derived.iter().map(|one| one.f_at_age[fleet][(year, age)]))
            })
        })
        .collect();
    for (&quantity, years) in &series {
        let estimates = years.par_iter().map(|draws| Estimate::of_draws(draws));
        medians.series.insert(quantity, estimates.collect());
    }
    let parameters = medians.parameters.iter_mut().enumerate();
    for (position, parameter) in parameters.filter(|(_, parameter)| !parameter.fixed) {
        let values = sorted(draws.iter().map(|draw| draw.parameters[position]));
        let [lo, middle, hi] = [0.025, 0.5, 0.975].map(|share| quantile(&values, share));
        (parameter.estimate, parameter.se) = (middle, Some(variance(&values).sqrt()));
        let [lo, middle, hi] = [lo, middle, hi].map(|value| natural(&parameter.name, value));
        (parameter.natural.value, parameter.natural.interval) = (middle, Some((lo, hi)));
    }
    Ok((medians, series))
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    quantile(&sorted(values), 0.5)
}
