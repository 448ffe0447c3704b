//! The terms of the joint likelihood, as callers see them.

use crate::Number;

/// The part of the model that a term belongs to. Fleets and indices are given by position.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// The vague prior of first-year numbers that nothing observes.
    FirstYear,
    /// The recruits of a later year.
    Recruitment {
        /// How many years later.
        ahead: usize,
    },
    /// Next year's numbers past the first age.
    Survival,
    /// Next year's F states of a fleet.
    FishingStep(usize),
    /// A fleet's log catch at age.
    CatchAtAge(usize),
    /// A fleet's continuation-ratio logits.
    CatchLogits(usize),
    /// A fleet's log catch weight.
    TotalCatch(usize),
    /// An index's log values.
    Index(usize),
}

impl Part {
    /// How many years ahead lie the states that the term predicts; `None` for an observation.
    pub fn years_ahead(self) -> Option<usize> {
        match self {
            Self::FirstYear => Some(0),
            Self::Recruitment { ahead } => Some(ahead),
            Self::Survival | Self::FishingStep(_) => Some(1),
            _ => None,
        }
    }
}

/// A group of comparisons whose errors may correlate.
#[derive(Debug, Clone)]
pub struct Term<T> {
    /// What is compared.
    pub part: Part,
    /// The comparisons.
    pub members: Vec<Member<T>>,
    /// How their errors are distributed.
    pub density: Density<T>,
}

/// One comparison, on the log or logit scale. All its values are finite even where it is absent.
#[derive(Debug, Clone)]
pub struct Member<T> {
    /// Its place: a state's position within a year, or a column of the observed table.
    pub column: usize,
    /// One in years that have it, otherwise zero.
    pub present: T,
    /// The observation or the later state.
    pub actual: T,
    /// Its expectation.
    pub predicted: T,
    /// The log SD of the difference.
    pub log_sd: T,
}

/// The distribution of a term's errors.
#[derive(Debug, Clone)]
pub enum Density<T> {
    /// Normal, with these correlations below the diagonal, row by row; independent if none.
    Normal(Vec<Vec<T>>),
    /// The actual value is the middle of two bounds, and the SD is the width of their edges.
    Censored {
        /// Half the distance between the bounds, in edge widths; zero for a known value.
        half_width: T,
    },
}

impl<T: Number> Member<T> {
    /// The actual value less the predicted.
    pub fn residual(&self) -> T {
        self.actual - self.predicted
    }

    pub(crate) fn inverse_sd(&self) -> T {
        (-self.log_sd).exp()
    }
}
