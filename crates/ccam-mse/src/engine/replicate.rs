//! One replicate under one procedure: the loop of advice, fishing and observation.

use super::block::{COUNTS, Layout};
use crate::procedure::manager::Manager;
use crate::procedure::{Assessment, Observed};
use ccam_data::Result;
use ccam_project::{Advice, Future, OperatingModel, Projection};

/// The quantities that follow the model's own when a procedure assesses the stock.
pub(crate) const ASSESSED: [&str; 2] = ["assessed_ssb", "assessed_fbar"];

/// A replicate on its way.
pub(super) struct Replicate<'a> {
    pub(super) projection: Projection<'a>,
    pub(super) manager: Manager,
    /// Its place in the block.
    values: &'a mut [f64],
    layout: Layout,
    /// The number of the model's own quantities.
    own: usize,
    /// The row of the next year.
    row: usize,
    /// The assessments that were made, and those that failed.
    assessments: (u32, u32),
}

impl<'a> Replicate<'a> {
    pub(super) fn start(
        (model, future): (&'a OperatingModel, &'a Future),
        manager: &Manager,
        (layout, own): (Layout, usize),
        values: &'a mut [f64],
    ) -> Self {
        values.fill(f64::NAN);
        let mut projection = Projection::start(model, future, &mut values[..own]);
        if manager.needs_samples() {
            projection.keep_samples();
        }
        Self {
            projection,
            manager: manager.clone(),
            values,
            layout,
            own,
            row: 1,
            assessments: (0, 0),
        }
    }

    pub(super) fn look(&self) -> Observed<'_> {
        self.manager.look(self.projection.record())
    }

    /// Asks its own rule for advice, and projects a year.
    pub(super) fn manage(&mut self) -> Result<()> {
        let seen = self.manager.look(self.projection.record());
        let advice = self.manager.advise(&seen)?;
        if let Some(assessment) = seen.assessment.get() {
            self.note(assessment);
        }
        self.step(&advice)
    }

    pub(super) fn step(&mut self, advice: &Advice) -> Result<()> {
        let values = &mut self.values[self.row * self.layout.quantities..][..self.own];
        self.projection.step(advice, values)?;
        self.row += 1;
        Ok(())
    }

    /// Sets an assessment's estimates beside the truth of their year.
    fn note(&mut self, assessment: Option<Assessment>) {
        self.assessments.0 += 1;
        let Some(assessment) = assessment else {
            self.assessments.1 += 1;
            return;
        };
        let back = usize::try_from(
            self.projection
                .record()
                .next_year()
                .saturating_sub(assessment.year),
        );
        let row = back.ok().and_then(|back| self.row.checked_sub(back));
        if let Some(row) = row.filter(|_| self.layout.quantities > self.own) {
            let slots =
                &mut self.values[row * self.layout.quantities + self.own..][..ASSESSED.len()];
            slots.copy_from_slice(&[assessment.ssb, assessment.fbar]);
        }
    }

    pub(super) fn finish(self) {
        let (events, (made, failed)) = (self.projection.events(), self.assessments);
        let counts = [
            events.capped_years,
            events.extinct.into(),
            events.adjusted_recruitments,
            made,
            failed,
        ];
        self.values[self.layout.run() - COUNTS..].copy_from_slice(&counts.map(f64::from));
    }
}
