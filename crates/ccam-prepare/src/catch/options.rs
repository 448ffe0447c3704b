//! The settings of the catch at age.

use crate::source::{Label, Source};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Options {
    pub(super) landings: Option<Source>,
    pub(super) lengths: Option<Source>,
    pub(super) ages: Option<Source>,
    pub(super) first_age: Option<usize>,
    pub(super) plus_age: Option<usize>,
    pub(super) length_class: Option<f64>,
    pub(super) weight_length: Option<WeightAtLength>,
    #[serde(default)]
    pub(super) similar_gears: Vec<Vec<Label>>,
    #[serde(default)]
    pub(super) neighbouring_divisions: Vec<Vec<Label>>,
    pub(super) neighbouring_quarters: Option<Vec<Vec<u8>>>,
    pub(super) min_length_samples: Option<usize>,
    pub(super) min_age_samples: Option<usize>,
    pub(super) min_aged_fish: Option<u32>,
}

/// A relation from the settings, for samples without weights.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct WeightAtLength {
    pub(super) c: f64,
    pub(super) b: f64,
}
