//! The prior of the first year's numbers that nothing observes. The others have none.

use crate::Part;
use crate::density::normal::Normal;
use crate::inputs::Value;
use crate::parameters::Kind;
use crate::part::{Comparison, Equations, ModelPart, Source, Target};
use crate::year::Year;
use ccam_data::Stock;

/// The SD of the prior on log numbers: a factor of 400 either way. Under a wider one the Hessian
/// of the states can turn singular, which draws the search there.
const VAGUE_SD: f64 = 3.0;

pub(super) const FIRST_YEAR_MEAN: Kind = Kind::mean(0.0, "Give the first year a flat prior");

#[derive(Debug, Default)]
pub(crate) struct FirstYear {
    /// The ages that have a vague prior, with its mean.
    pub(crate) vague_priors: Vec<(usize, f64)>,
}

impl<T: Value> Equations<T> for FirstYear {
    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        let members = self
            .vague_priors
            .iter()
            .map(|&(age, centre)| year.first(age).about(centre.into(), VAGUE_SD.ln().into()));
        vec![Comparison::new(Target::Prior, members, Normal::INDEPENDENT)]
    }
}

impl ModelPart for FirstYear {
    fn source(&self, _: &Stock) -> Source {
        Source::new("first year", Part::FirstYear)
    }
}
