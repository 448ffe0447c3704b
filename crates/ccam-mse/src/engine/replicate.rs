//! One replicate under one procedure: the loop of advice, fishing and observation.

use super::block::COUNTS;
use crate::procedure::manager::Manager;
use crate::procedure::{Assessment, Observed};
use ccam_data::Result;
use ccam_project::{Advice, Future, OperatingModel, Projection};

/// The yearly quantities of a run: the operating model's own, any of an assessment, then any at age.
#[derive(Debug, Clone)]
pub(crate) struct Columns {
    pub(crate) names: Vec<String>,
    /// The number of the operating model's own.
    pub(crate) own: usize,
    /// The position of the numbers at age, which are followed by F at age.
    pub(crate) at_age: usize,
}

impl Columns {
    pub(crate) fn new(model: &OperatingModel, is_assessed: bool, at_age: bool) -> Self {
        let mut names = model.quantities();
        let own = names.len();
        names.extend(
            ["assessed_ssb", "assessed_fbar"]
                .iter()
                .filter(|_| is_assessed)
                .map(|&name| name.to_owned()),
        );
        let mut columns = Self {
            own,
            at_age: names.len(),
            names,
        };
        for quantity in ["numbers", "f"].iter().filter(|_| at_age) {
            columns
                .names
                .extend(model.ages().map(|age| format!("{quantity}_age_{age}")));
        }
        columns
    }
}

/// A replicate on its way.
pub(super) struct Replicate<'a> {
    pub(super) projection: Projection<'a>,
    pub(super) manager: Manager,
    /// Its place in the block.
    values: &'a mut [f64],
    columns: &'a Columns,
    /// The row of the next year.
    row: usize,
    /// The assessments that were made, and those that failed.
    assessments: (u32, u32),
}

impl<'a> Replicate<'a> {
    pub(super) fn start(
        (model, future): (&'a OperatingModel, &'a Future),
        manager: &Manager,
        columns: &'a Columns,
        values: &'a mut [f64],
    ) -> Self {
        values.fill(f64::NAN);
        let mut projection = Projection::start_assuming(
            model,
            future,
            manager.forecast(),
            &mut values[..columns.own],
        );
        if manager.needs_samples() {
            projection.keep_samples();
        }
        let mut replicate = Self {
            projection,
            manager: manager.clone(),
            values,
            columns,
            row: 0,
            assessments: (0, 0),
        };
        replicate.end_year();
        replicate
    }

    /// Writes the values at age, if they are kept, and moves to the next row.
    fn end_year(&mut self) {
        let width = self.columns.names.len();
        let slots = &mut self.values[self.row * width..][self.columns.at_age..width];
        slots
            .iter_mut()
            .zip(self.projection.at_age())
            .for_each(|(slot, value)| *slot = value);
        self.row += 1;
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
        let values = &mut self.values[self.row * self.columns.names.len()..][..self.columns.own];
        self.projection.step(advice, values)?;
        self.end_year();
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
        if let Some(row) = row.filter(|_| self.columns.at_age > self.columns.own) {
            let slots = &mut self.values[row * self.columns.names.len()..]
                [self.columns.own..self.columns.at_age];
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
        let end = self.values.len();
        self.values[end - COUNTS..].copy_from_slice(&counts.map(f64::from));
    }
}
