//! A fit's whole history by year and age, as other programs take it: estimated, or drawn.

use crate::future::joint::Joint;
use crate::past::Past;
use crate::pattern::total_f;
use crate::random::{Purpose, Streams};
use ccam_data::{Result, YearAge};
use ccam_fit::{Fit, Uncertainty};

/// One history of a stock. Each table has all the model's years.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct AtAge {
    /// The number of years up to the last with catch data.
    pub fished_years: usize,
    /// Numbers on 1 January.
    pub numbers: YearAge,
    /// The F of all fleets.
    pub f: YearAge,
    /// The numbers that each fleet catches.
    pub caught: Vec<YearAge>,
    /// Natural mortality.
    pub m: YearAge,
    /// The proportion mature.
    pub maturity: YearAge,
    /// Weight at spawning.
    pub stock_weight: YearAge,
    /// The share of M that comes before spawning.
    pub m_before_spawning: YearAge,
    /// The share of F that comes before spawning, over all fleets.
    pub f_before_spawning: YearAge,
    /// The SSB of the last fished year if survival had no errors, over the SSB that it has.
    pub ssb_without_survival_errors: f64,
}

impl AtAge {
    /// The estimates of a fit.
    pub fn of_fit(fit: &Fit) -> Self {
        Self::of(Past::from(fit))
    }

    /// Joint normal draws of all of a fit's states and parameters. Each mirrors its neighbour.
    pub fn draws(fit: &Fit, count: usize, seed: u64) -> Result<impl Iterator<Item = Self>> {
        let (past, joint) = (Past::from(fit), Joint::new(Uncertainty::new(fit)?));
        Ok((0..count as u64).map(move |replicate| {
            let streams = Streams {
                seed,
                replicate,
                noise: true,
            };
            Self::of(joint.draw(&past, 0, &mut streams.get(Purpose::Start, "")))
        }))
    }

    fn of(past: Past) -> Self {
        let (years, ages, last) = (past.years(), past.ages(), past.row_of(0));
        let mut f = YearAge::filled(0, ages, 0.0);
        (0..years).for_each(|row| f.push_year(&total_f(&past.f_in(row))));
        let step = |row| past.biology.step(row, past.numbers.row(row), f.row(row));
        let caught = past.f.iter().map(|own| {
            YearAge::from_fn(years, ages, |row, age| {
                step(row).caught(age, own[(row, age)])
            })
        });
        let mut rebuilt = past.numbers.row(0).to_vec();
        for row in 0..last {
            past.biology
                .step(row, &rebuilt.clone(), f.row(row))
                .survive(past.plus_group, &mut rebuilt);
            rebuilt[0] = past.numbers[(row + 1, 0)];
        }
        Self {
            fished_years: past.fished_years,
            caught: caught.collect(),
            ssb_without_survival_errors: past.biology.step(last, &rebuilt, f.row(last)).ssb()
                / step(last).ssb(),
            f,
            numbers: past.numbers,
            m: past.biology.natural_mortality,
            maturity: past.biology.maturity,
            stock_weight: past.biology.stock_weight,
            m_before_spawning: past.biology.m_before_spawning,
            f_before_spawning: past.biology.f_before_spawning,
        }
    }
}
