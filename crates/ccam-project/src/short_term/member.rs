//! One replicate of a short-term forecast, and what a factor for its F would give.

use super::fishing::Unscaled;
use crate::future::Future;
use crate::model::OperatingModel;
use crate::projector::Projection;
use ccam_model::step::{Step, fbar};

/// A replicate on 1 January. A factor is a multiple of its [`Unscaled`] F.
#[derive(Debug)]
pub(super) struct Member<'a> {
    projection: Projection<'a>,
    unscaled: &'a Unscaled,
    row: usize,
    fbar_ages: (usize, usize),
    /// Last year's factor.
    pub(super) last_factor: f64,
    /// The last factor above 0. A target on the median multiplies it, and so can leave an F of 0.
    pub(super) anchor: f64,
}

/// A replicate's year at one factor.
pub(super) struct Fished<'a> {
    member: &'a Member<'a>,
    factor: f64,
    pub(super) step: Step<'a, f64>,
}

impl<'a> Member<'a> {
    pub(super) fn new(
        model: &'a OperatingModel,
        future: &'a Future,
        unscaled: &'a Unscaled,
        last_factor: f64,
    ) -> Self {
        Self {
            projection: Projection::unobserved(model, future),
            unscaled,
            row: 1,
            fbar_ages: model.past.fbar_ages,
            last_factor,
            anchor: 1.0,
        }
    }

    fn scale(&self, factor: f64, f: &mut Vec<f64>) {
        f.clear();
        f.extend(self.unscaled.f.row(self.row).iter().map(|f| f * factor));
    }

    /// `f` is working space.
    pub(super) fn fished<'s>(&'s self, factor: f64, f: &'s mut Vec<f64>) -> Fished<'s> {
        self.scale(factor, f);
        Fished {
            member: self,
            factor,
            step: self.projection.under(f),
        }
    }

    /// The replicate a year later.
    pub(super) fn after(&self, factor: f64, f: &mut Vec<f64>) -> Self {
        self.scale(factor, f);
        Self {
            projection: self.projection.after(f),
            row: self.row + 1,
            last_factor: factor,
            anchor: if factor > 0.0 { factor } else { self.anchor },
            ..*self
        }
    }

    /// Next year's SSB at spawning, if the factor holds in that year too.
    pub(super) fn next_ssb(&self, factor: f64, f: &mut Vec<f64>) -> f64 {
        self.after(factor, f).fished(factor, f).step.ssb()
    }

    pub(super) fn fbar(&self, factor: f64) -> f64 {
        factor * fbar(self.unscaled.f.row(self.row), self.fbar_ages)
    }

    /// The F of the most fished age.
    pub(super) fn peak_f(&self, factor: f64) -> f64 {
        let ages = self.unscaled.f.row(self.row).iter();
        factor * ages.copied().fold(0.0, f64::max)
    }
}

impl Fished<'_> {
    pub(super) fn caught(&self, age: usize) -> f64 {
        self.step.caught(age, self.step.f[age])
    }

    /// The weight of the catch, and of the landings.
    pub(super) fn weights(&self) -> [f64; 2] {
        let (Member { unscaled, row, .. }, mut sums) = (self.member, [0.0; 2]);
        for age in 0..self.step.n.len() {
            let caught = self.caught(age);
            sums[0] += caught * unscaled.catch_weight[(*row, age)];
            sums[1] += caught * unscaled.landed_weight[(*row, age)];
        }
        sums
    }

    pub(super) fn fbar_of_landings(&self) -> f64 {
        let member = self.member;
        self.factor * fbar(member.unscaled.landed_f.row(member.row), member.fbar_ages)
    }
}
