//! A projected year in two halves, for a forecast whose F depends on all its replicates.

use super::Projection;
use crate::future::Future;
use crate::model::OperatingModel;
use crate::record::Record;
use ccam_model::step::Step;

impl<'a> Projection<'a> {
    /// A projection on its first 1 January. It observes nothing, and its recruits must not depend on SSB.
    pub(crate) fn unobserved(model: &'a OperatingModel, future: &'a Future) -> Self {
        let mut projection = Self::start(model, future, &mut []);
        projection.record = Record::starting_in(model.past.first_year);
        // Each look ahead copies the projection, so it sheds all that only a whole step uses.
        projection.ssb = Vec::new();
        (projection.fishery.effort, projection.fishery.by_fleet) = Default::default();
        projection.begin_year();
        projection
    }

    fn begin_year(&mut self) {
        self.survive();
        self.n[0] = self.recruits().0;
    }

    /// This year, if it is fished at this F at age.
    pub(crate) fn under<'s>(&'s self, f: &'s [f64]) -> Step<'s, f64> {
        self.year(&self.n).under(f)
    }

    /// The projection on the next 1 January, if this year is fished at this F at age.
    pub(crate) fn after(&self, f: &[f64]) -> Self {
        let mut next = self.clone();
        next.fishery.f.copy_from_slice(f);
        next.begin_year();
        next
    }
}
