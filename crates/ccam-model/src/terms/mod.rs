//! The terms of the joint likelihood. Each compares observations or later states with what one
//! year's states predict, and is written once for the fit, the simulator and the residuals.

mod catch;
mod density;
mod index;
pub(crate) mod logits;
mod process;
pub(crate) mod year;

use crate::years::Years;
use year::Year;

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

impl<T> Term<T> {
    pub(crate) fn independent(part: Part, members: Vec<Member<T>>) -> Self {
        Self {
            part,
            members,
            density: Density::Normal(Vec::new()),
        }
    }
}

impl<Y: Years> Year<'_, Y> {
    /// Every term of the year: catches, then indices, then the step to later years.
    pub(crate) fn terms(&self) -> Vec<Term<Y::Value>> {
        let fleets = 0..self.stock.fleets.len();
        let mut terms = Vec::new();
        for fleet in fleets.clone() {
            terms.push(self.catch_at_age(fleet));
            terms.extend(self.total_catch(fleet));
        }
        terms.extend((0..self.stock.indices.len()).map(|index| self.index(index)));
        terms.extend([self.first_year_prior(), self.survival()]);
        terms.extend(fleets.map(|fleet| self.fishing_step(fleet)));
        terms.extend(self.recruitment());
        terms
    }
}
