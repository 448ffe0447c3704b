//! The yearly quantities that an assessment reports.

use crate::terms::year::Year;
use crate::years::Years;

/// The reported quantities of a year, or anything held for each of them.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Series<T> {
    /// SSB at spawning.
    pub ssb: T,
    /// SSB on 1 January.
    pub ssb_jan1: T,
    /// The plain mean of F over the Fbar ages.
    pub fbar: T,
    /// Numbers at the first age.
    pub recruits: T,
    /// Catch weight. A fleet without catch weights in a year adds nothing.
    pub catch: T,
    /// Biomass on 1 January.
    pub total_biomass: T,
    /// Catch over SSB on 1 January.
    pub exploitation_rate: T,
}

impl<T> Series<T> {
    pub(crate) fn into_array(self) -> [T; 7] {
        [
            self.ssb,
            self.ssb_jan1,
            self.fbar,
            self.recruits,
            self.catch,
            self.total_biomass,
            self.exploitation_rate,
        ]
    }

    pub(crate) fn from_fn(mut next: impl FnMut() -> T) -> Self {
        Self {
            ssb: next(),
            ssb_jan1: next(),
            fbar: next(),
            recruits: next(),
            catch: next(),
            total_biomass: next(),
            exploitation_rate: next(),
        }
    }
}

impl<Y: Years> Year<'_, Y> {
    pub(crate) fn series(&self) -> Series<Y::Value> {
        let (weight, ages) = (&self.stock.biology.jan1_weight, 0..self.stock.ages);
        let fbar_ages = &self.f[self.stock.fbar_ages.0..=self.stock.fbar_ages.1];
        let ssb_jan1 = ages
            .clone()
            .map(|age| self.n[age] * self.mature(weight, age))
            .sum();
        let catch = self.fleet_catch_weight.iter().copied().sum();
        Series {
            ssb: self.ssb,
            ssb_jan1,
            fbar: fbar_ages.iter().copied().sum::<Y::Value>() * (1.0 / fbar_ages.len() as f64),
            recruits: self.n[0],
            catch,
            total_biomass: ages.map(|age| self.n[age] * self.cell(weight, age)).sum(),
            exploitation_rate: catch / ssb_jan1,
        }
    }
}
