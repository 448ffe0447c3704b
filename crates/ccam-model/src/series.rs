//! The yearly quantities that an assessment reports.

use crate::inputs::Value;
use crate::step::fbar;
use crate::year::Year;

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
    /// The plain mean of M over the Fbar ages.
    pub natural_mortality: T,
}

impl<T> Series<T> {
    pub(crate) fn into_array(self) -> [T; 8] {
        [
            self.ssb,
            self.ssb_jan1,
            self.fbar,
            self.recruits,
            self.catch,
            self.total_biomass,
            self.exploitation_rate,
            self.natural_mortality,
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
            natural_mortality: next(),
        }
    }
}

impl<T: Value> Year<'_, T> {
    pub(crate) fn series(&self) -> Series<T> {
        let vitals = self.step().vitals;
        let (ssb_jan1, catch) = (vitals.ssb_jan1(&self.n), self.catch_weight());
        Series {
            ssb: self.ssb,
            ssb_jan1,
            fbar: fbar(&self.f, self.stock.fbar_ages),
            recruits: self.n[0],
            catch,
            total_biomass: vitals.total_biomass(&self.n),
            exploitation_rate: catch / ssb_jan1,
            natural_mortality: fbar(vitals.m, self.stock.fbar_ages),
        }
    }
}
