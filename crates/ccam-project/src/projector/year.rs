//! One projected year, as its fishery and its observers meet it.

use crate::effort::Gear;
use crate::future::Future;
use crate::model::OperatingModel;
use crate::pattern::mean_catch_weight;
use ccam_model::step::{Step, Vitals};

/// A replicate on 1 January.
#[derive(Clone, Copy)]
pub(super) struct Year<'a> {
    pub(super) model: &'a OperatingModel,
    pub(super) future: &'a Future,
    /// The year's row of the future.
    pub(super) row: usize,
    pub(super) vitals: Vitals<'a, f64>,
    pub(super) n: &'a [f64],
    /// The weights that count in place of the catch weights.
    pub(super) counted: Option<&'a Landed>,
}

/// The landed part of the weight of a fish that is caught, by age.
pub(super) struct Landed {
    by_fleet: Vec<Vec<f64>>,
    /// Of the open fleets, in their usual shares of F.
    all_fleets: Vec<f64>,
}

impl<'a> Year<'a> {
    pub(super) fn under(self, f: &'a [f64]) -> Step<'a, f64> {
        Step {
            vitals: self.vitals,
            n: self.n,
            f,
        }
    }

    /// SSB at spawning, under each fleet's multiple of its pattern and their total `f`.
    pub(super) fn ssb(self, effort: &[f64], f: &'a [f64]) -> f64 {
        let own = &self.future.biology.fleet_f_before_spawning;
        // Row 0 was fished in the assessment, and has the shares of that F.
        if own.is_empty() || self.row == 0 {
            return self.under(f).ssb();
        }
        let share = |age: usize| {
            let fleets = own
                .iter()
                .zip(effort)
                .zip(&self.future.pattern(self.row).fleets);
            let before: f64 = fleets
                .map(|((share, effort), unit)| share[(self.row, age)] * effort * unit[age])
                .sum();
            if f[age] > 0.0 { before / f[age] } else { 0.0 }
        };
        let f_before_spawning = &(0..f.len()).map(share).collect::<Vec<_>>();
        Step {
            vitals: Vitals {
                f_before_spawning,
                ..self.vitals
            },
            n: self.n,
            f,
        }
        .ssb()
    }

    pub(super) fn landed(&self) -> Landed {
        let (biology, pattern) = (&self.future.biology, &self.future.pattern(self.row).usual());
        let fleets = (0..pattern.len()).map(|fleet| biology.landed_weight(fleet, self.row));
        let by_fleet = Vec::from_iter(fleets);
        let of_age = |age| mean_catch_weight(pattern, age, |fleet| by_fleet[fleet][age]);
        Landed {
            all_fleets: (0..self.n.len()).map(of_age).collect(),
            by_fleet,
        }
    }

    /// The open fleets, in their usual shares of F.
    pub(super) fn all_fleets(&self) -> Gear<'a> {
        Gear {
            selectivity: self
                .future
                .selectivity
                .row(self.row.min(self.future.patterns.len())),
            weight: self
                .counted
                .map_or(self.future.catch_weight.row(self.row), |landed| {
                    &landed.all_fleets
                }),
        }
    }

    pub(super) fn fleet(&self, fleet: usize) -> Gear<'a> {
        Gear {
            selectivity: &self.future.pattern(self.row).fleets[fleet],
            weight: self.counted.map_or(
                self.future.biology.catch_weight[fleet].row(self.row),
                |landed| &landed.by_fleet[fleet],
            ),
        }
    }
}
