//! One forecast year, summed up over the replicates.

use super::member::Member;
use crate::numeric::quantiles;
use rayon::prelude::*;

/// The median of the replicates, and their 2.5% and 97.5% quantiles.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Spread {
    /// The median.
    pub median: f64,
    /// The 2.5% quantile.
    pub low: f64,
    /// The 97.5% quantile.
    pub high: f64,
}

/// One year of a scenario. The median of the discards, and of their F, is a difference of medians.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct YearForecast {
    /// The calendar year.
    pub year: i32,
    /// SSB at spawning.
    pub ssb: Spread,
    /// The biomass of all ages on 1 January.
    pub total_biomass: Spread,
    /// Numbers at the first age.
    pub recruits: Spread,
    /// The weight of the catch.
    pub catch: Spread,
    /// Its landed part.
    pub landings: Spread,
    /// Its discarded part.
    pub discards: Spread,
    /// Fbar.
    pub fbar: Spread,
    /// Its landed part.
    pub fbar_landings: Spread,
    /// Its discarded part.
    pub fbar_discards: Spread,
    /// The share of the replicates whose SSB is below the limit, if there is one and they differ.
    pub risk: Option<f64>,
    /// Each age, if they were asked for.
    pub at_age: Vec<AtAge>,
}

/// One age in one year.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct AtAge {
    /// Numbers on 1 January.
    pub numbers: Spread,
    /// F.
    pub f: Spread,
    /// The numbers caught.
    pub caught: Spread,
}

/// The spread of each of the `N` values that every replicate has.
fn spreads<const N: usize>(replicates: &[[f64; N]]) -> [Spread; N] {
    let of_column = |column: usize| {
        let mut values = Vec::from_iter(replicates.iter().map(|values| values[column]));
        let [low, median, high] = quantiles(&mut values, [0.025, 0.5, 0.975]);
        Spread { median, low, high }
    };
    let spreads: Vec<Spread> = (0..N).into_par_iter().map(of_column).collect();
    std::array::from_fn(|column| spreads[column])
}

impl YearForecast {
    pub(super) fn new(year: i32, members: &[Member], factors: &[f64], limit: Option<f64>) -> Self {
        let values = |f: &mut Vec<f64>, (member, &factor): (&Member, &f64)| {
            let (fished, fbar) = (member.fished(factor, f), member.fbar(factor));
            let ([catch, landings], landed_f) = (fished.weights(), fished.fbar_of_landings());
            [
                fished.step.ssb(),
                fished.step.vitals.total_biomass(fished.step.n),
                fished.step.n[0],
                catch,
                landings,
                catch - landings,
                fbar,
                landed_f,
                fbar - landed_f,
            ]
        };
        let replicates = members.par_iter().zip(factors);
        let replicates: Vec<_> = replicates.map_init(Vec::new, values).collect();
        let [
            ssb,
            total_biomass,
            recruits,
            catch,
            landings,
            mut discards,
            fbar,
            fbar_landings,
            mut fbar_discards,
        ] = spreads(&replicates);
        discards.median = catch.median - landings.median;
        fbar_discards.median = fbar.median - fbar_landings.median;
        let risk = limit.filter(|_| members.len() > 1).map(|limit| {
            let below = replicates.iter().filter(|values| values[0] < limit);
            below.count() as f64 / members.len() as f64
        });
        Self {
            year,
            ssb,
            total_biomass,
            recruits,
            catch,
            landings,
            discards,
            fbar,
            fbar_landings,
            fbar_discards,
            risk,
            at_age: Vec::new(),
        }
    }

    /// Each quantity, with its name in a table.
    pub fn quantities(&self) -> [(&'static str, Spread); 9] {
        [
            ("ssb", self.ssb),
            ("total_biomass", self.total_biomass),
            ("recruits", self.recruits),
            ("catch", self.catch),
            ("landings", self.landings),
            ("discards", self.discards),
            ("fbar", self.fbar),
            ("fbar_landings", self.fbar_landings),
            ("fbar_discards", self.fbar_discards),
        ]
    }
}

pub(super) fn at_age(members: &[Member], factors: &[f64]) -> Vec<AtAge> {
    let of_age = |age: usize| {
        let values = |f: &mut Vec<f64>, (member, &factor): (&Member, &f64)| {
            let fished = member.fished(factor, f);
            [fished.step.n[age], fished.step.f[age], fished.caught(age)]
        };
        let replicates = members.par_iter().zip(factors).map_init(Vec::new, values);
        let [numbers, f, caught] = spreads(&replicates.collect::<Vec<_>>());
        AtAge { numbers, f, caught }
    };
    let ages = members[0].fished(0.0, &mut Vec::new()).step.n.len();
    (0..ages).map(of_age).collect()
}
