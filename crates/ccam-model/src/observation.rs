//! What indices measure, and how errors correlate across ages.

use crate::curves::Censored;
use crate::number::inner;
use crate::population::{alive, mortality_before};
use crate::{Curve, Number};
use ccam_data::stock::{AgeCorrelation, Measure};
use num_dual::Dual2_64;
use std::f64::consts::LN_2;

/// One year of a stock, as an index sees it. Slices run over the stock's ages.
pub struct Surveyed<'a, T> {
    /// Numbers on 1 January.
    pub n: &'a [T],
    /// Their logs.
    pub log_n: &'a [T],
    /// Natural mortality.
    pub m: &'a [T],
    /// Fishing mortality of all fleets.
    pub f: &'a [T],
    /// What one fish adds to the index, for the measures that sum over ages: its stock weight,
    /// its eggs (maturity, proportion female and fecundity), its catch weight times its age's share
    /// of F, or 1.
    pub per_fish: &'a [T],
    /// SSB at spawning.
    pub ssb: T,
    /// Catch weight of all fleets.
    pub catch: T,
}

impl<T: Number> Surveyed<'_, T> {
    /// The log of what one of an index's `columns` is proportional to.
    pub fn log_level(
        &self,
        measure: Measure,
        (timing, f_timing): (f64, f64),
        column: usize,
        columns: usize,
    ) -> T {
        let at = |age: usize, m_share: f64, f_share: f64| {
            alive(
                self.n[age],
                self.m[age],
                self.f[age],
                m_share.into(),
                f_share.into(),
            )
        };
        let ages = self.n.len();
        let total = |m_share, f_share| {
            (0..ages)
                .map(|age| at(age, m_share, f_share) * self.per_fish[age])
                .sum::<T>()
                .ln()
        };
        match measure {
            Measure::NumbersAtAge {
                first_age,
                plus_group,
            } => {
                let age = first_age + column;
                if plus_group && column + 1 == columns && age + 1 < ages {
                    (age..ages)
                        .map(|age| at(age, timing, f_timing))
                        .sum::<T>()
                        .ln()
                } else {
                    self.log_n[age]
                        - mortality_before(self.m[age], self.f[age], timing.into(), f_timing.into())
                }
            }
            Measure::Ssb => self.ssb.ln(),
            Measure::Catch => self.catch.ln(),
            Measure::FishableBiomass => total(0.5, 0.5),
            Measure::EggProduction | Measure::TotalBiomass | Measure::TotalNumbers => {
                total(timing, f_timing)
            }
        }
    }
}

/// `log I = log q + power · log X`: an index's expected log value, from what it measures.
pub fn log_index<T: Number>(log_q: T, log_power: Option<T>, log_level: T) -> T {
    log_q + log_power.map_or(log_level, |log_power| log_power.exp() * log_level)
}

/// The correlations below the diagonal, row by row, of `columns` errors; none if independent.
pub fn age_correlations<T: Number>(
    correlation: &AgeCorrelation,
    columns: usize,
    parameter: impl Fn(&str) -> T,
) -> Vec<Vec<T>> {
    match correlation {
        AgeCorrelation::Independent => Vec::new(),
        AgeCorrelation::Ar(names) => by_distance(names.iter().map(|name| parameter(name))),
        AgeCorrelation::Unstructured(names) => {
            unstructured(names.iter().map(|name| parameter(name)), columns)
        }
    }
}

/// `ρ[a, b] = 0.5^(the sum of the distances between a and b)` (Berg and Nielsen 2016).
pub(crate) fn by_distance<T: Number>(log_distances: impl Iterator<Item = T>) -> Vec<Vec<T>> {
    let neighbours = log_distances.map(|log_distance| (log_distance.exp() * -LN_2).exp());
    chained(&neighbours.collect::<Vec<_>>())
}

/// `L L'` scaled to a correlation, where `L` has a unit diagonal and `entries` below it.
pub(crate) fn unstructured<T: Number>(
    mut entries: impl Iterator<Item = T>,
    columns: usize,
) -> Vec<Vec<T>> {
    let mut rows: Vec<Vec<T>> = Vec::new();
    for i in 0..columns {
        let row: Vec<T> = entries.by_ref().take(i).chain([T::from(1.0)]).collect();
        let scale = (inner(&row, &row).ln() * -0.5).exp();
        rows.push(row.into_iter().map(|entry| entry * scale).collect());
    }
    (0..columns)
        .map(|i| (0..i).map(|j| inner(&rows[i], &rows[j])).collect())
        .collect()
}

/// The correlations of a Markov chain, from those of its neighbours.
pub(crate) fn chained<T: Number>(neighbours: &[T]) -> Vec<Vec<T>> {
    let mut rows = vec![Vec::new()];
    for (i, &link) in neighbours.iter().enumerate() {
        rows.push(
            rows[i]
                .iter()
                .map(|&earlier| earlier * link)
                .chain([link])
                .collect(),
        );
    }
    rows
}

/// The first two derivatives in `x` of minus the log chance that `x` plus a standard normal error
/// lies within `half_width` of zero. With no width they are those of a normal: `x` and 1.
pub fn censored_slopes(x: f64, half_width: f64) -> (f64, f64) {
    let cost = Censored::at(Dual2_64::from_re(x).derivative(), half_width);
    (cost.v1, cost.v2)
}

/// The log of the chance that `x` plus a standard normal error lies within `half_width` of zero.
#[doc(hidden)]
pub fn log_chance_between(x: f64, half_width: f64) -> f64 {
    -Censored::at(x, half_width)
}
