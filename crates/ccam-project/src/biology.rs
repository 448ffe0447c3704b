//! A stock's biology, year by year.

use crate::pattern::total_f;
use crate::schedule::{Schedule, catch_weight};
use ccam_data::YearAge;
use ccam_model::step::{Step, Vitals};

/// Biological tables, with a row for each year.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Biology {
    /// M, per year.
    pub(crate) natural_mortality: YearAge,
    /// The proportion mature.
    pub(crate) maturity: YearAge,
    /// Weight at spawning.
    pub(crate) stock_weight: YearAge,
    /// Weight on 1 January.
    pub(crate) jan1_weight: YearAge,
    /// The proportion female, if known.
    pub(crate) proportion_female: Option<YearAge>,
    /// Eggs per mature female, if known.
    pub(crate) fecundity: Option<YearAge>,
    /// The share of the year's M that comes before spawning.
    pub(crate) m_before_spawning: YearAge,
    /// The share of the year's F that comes before spawning.
    pub(crate) f_before_spawning: YearAge,
    /// Each fleet's own such share, of which that is the mean by F; empty unless some fleet has one.
    pub(crate) fleet_f_before_spawning: Vec<YearAge>,
    /// Each fleet's mean weight in the catch. A past year may be missing whole.
    pub(crate) catch_weight: Vec<YearAge>,
    /// The landed share of the weight that each fleet catches, for the same years; none if all is landed.
    pub(crate) landed_share: Vec<YearAge>,
}

impl Biology {
    pub(crate) fn vitals<'a>(&'a self, row: usize) -> Vitals<'a, f64> {
        let if_known =
            |table: &'a Option<YearAge>| table.as_ref().map_or(&[][..], |table| table.row(row));
        Vitals {
            m: self.natural_mortality.row(row),
            maturity: self.maturity.row(row),
            stock_weight: self.stock_weight.row(row),
            jan1_weight: self.jan1_weight.row(row),
            m_before_spawning: self.m_before_spawning.row(row),
            f_before_spawning: self.f_before_spawning.row(row),
            proportion_female: if_known(&self.proportion_female),
            fecundity: if_known(&self.fecundity),
        }
    }

    /// The year at a row, with the numbers `n` under the total F `f`.
    pub(crate) fn step<'a>(&'a self, row: usize, n: &'a [f64], f: &'a [f64]) -> Step<'a, f64> {
        Step {
            vitals: self.vitals(row),
            n,
            f,
        }
    }

    /// The catch weight of each fleet, from its F at age.
    pub(crate) fn catches(&self, row: usize, n: &[f64], f: &[Vec<f64>]) -> Vec<f64> {
        let total = total_f(f);
        let (step, fleets) = (self.step(row, n, &total), f.iter().zip(&self.catch_weight));
        fleets
            .map(|(f, weight)| catch_weight(&step, f, weight.row(row)))
            .collect()
    }

    /// The landed part of the weight of a fish that a fleet catches.
    pub(crate) fn landed_weight(&self, fleet: usize, row: usize) -> Vec<f64> {
        let share = |age| {
            self.landed_share
                .get(fleet)
                .map_or(1.0, |share| share[(row, age)])
        };
        let weights = self.catch_weight[fleet].row(row).iter().enumerate();
        weights.map(|(age, weight)| weight * share(age)).collect()
    }

    /// The landed weight of each fleet, from its F at age.
    pub(crate) fn landings(&self, row: usize, n: &[f64], f: &[Vec<f64>]) -> Vec<f64> {
        let total = total_f(f);
        let step = self.step(row, n, &total);
        (0..f.len())
            .map(|fleet| catch_weight(&step, &f[fleet], &self.landed_weight(fleet, row)))
            .collect()
    }

    /// A schedule, still to be fished, of the values that `pick` takes from each table.
    pub(crate) fn schedule(
        plus_group: bool,
        pick: impl Fn(fn(&Self) -> &YearAge) -> Vec<f64>,
    ) -> Schedule {
        Schedule {
            m: pick(|biology| &biology.natural_mortality),
            maturity: pick(|biology| &biology.maturity),
            stock_weight: pick(|biology| &biology.stock_weight),
            jan1_weight: pick(|biology| &biology.jan1_weight),
            m_before_spawning: pick(|biology| &biology.m_before_spawning),
            f_before_spawning: pick(|biology| &biology.f_before_spawning),
            selectivity: Vec::new(),
            catch_weight: Vec::new(),
            plus_group,
        }
    }
}
