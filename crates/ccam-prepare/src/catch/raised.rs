//! A stratum raised to its landings, and the samples that it borrowed.

use super::samples::Stratum;

/// One stratum, raised to its landings.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Raised {
    /// The stratum.
    pub stratum: Stratum,
    /// Its landings.
    pub landings: f64,
    /// Where its length frequency came from.
    pub lengths: Borrowed,
    /// Where its age-length key came from.
    pub key: Borrowed,
    /// Whether the aged fish stood in for length samples.
    pub aged_fish_as_lengths: bool,
    /// The measured fish whose class took its ages from a wider step.
    pub fish_aged_by_wider_key: f64,
    /// The measured fish whose class took its ages from the nearest class.
    pub fish_aged_by_nearest_class: f64,
    /// The landings over the weight of the measured fish.
    pub raising_factor: f64,
    /// Numbers caught at each age.
    pub numbers: Vec<f64>,
    /// Weight caught at each age.
    pub biomass: Vec<f64>,
}

/// The samples that a stratum used for one purpose.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Borrowed {
    /// How far it had to look.
    pub step: Step,
    /// Whether that gave enough samples. Only the last step may not.
    pub enough: bool,
    /// The number of samples, if the table names them.
    pub samples: Option<usize>,
    /// The number of fish.
    pub fish: f64,
    /// The strata that gave them.
    pub from: Vec<Stratum>,
}

/// How far a stratum looks for samples. Each step keeps those of the steps before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    /// Its own.
    Own,
    /// Also those of similar gears.
    SimilarGears,
    /// Also those of neighbouring divisions.
    NeighbouringDivisions,
    /// Also those of neighbouring quarters.
    NeighbouringQuarters,
    /// All those of the year.
    WholeYear,
}

impl Step {
    /// Every step, narrowest first.
    pub const ALL: [Self; 5] = [
        Self::Own,
        Self::SimilarGears,
        Self::NeighbouringDivisions,
        Self::NeighbouringQuarters,
        Self::WholeYear,
    ];

    /// Its name in tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Own => "own",
            Self::SimilarGears => "similar gears",
            Self::NeighbouringDivisions => "neighbouring divisions",
            Self::NeighbouringQuarters => "neighbouring quarters",
            Self::WholeYear => "whole year",
        }
    }
}
