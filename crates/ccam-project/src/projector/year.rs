//! One projected year, as its fishery and its observers meet it.

use crate::effort::Gear;
use crate::future::Future;
use crate::model::OperatingModel;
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
}

impl<'a> Year<'a> {
    pub(super) fn under(self, f: &'a [f64]) -> Step<'a, f64> {
        Step {
            vitals: self.vitals,
            n: self.n,
            f,
        }
    }

    /// The open fleets, in their usual shares of F.
    pub(super) fn all_fleets(&self) -> Gear<'a> {
        Gear {
            selectivity: &self.future.selectivity,
            weight: self.future.catch_weight.row(self.row),
        }
    }

    pub(super) fn fleet(&self, fleet: usize) -> Gear<'a> {
        Gear {
            selectivity: &self.future.start.pattern.fleets[fleet],
            weight: self.future.biology.catch_weight[fleet].row(self.row),
        }
    }
}
