//! The usual variants of WHAM's model, in the words of its users.

use crate::stock::{Centre, CompositionForm, FirstNumbers, VaryBy};
use crate::stock_file::format_effects::{
    CompositionSection, NumbersSection, SurvivalForm, YearlyForm,
};
use crate::write::unless_default;
use crate::{Error, Result, words};

/// Which of WHAM's models an ASAP file becomes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct WhamVariant {
    /// The numbers that are random effects: one of [`Self::NUMBERS`].
    pub numbers: String,
    /// How they correlate: one of [`Self::CORRELATIONS`].
    pub correlation: String,
    /// Whether the recruits correlate with the older ages.
    pub coupled: bool,
    /// Whether the equations predict means, of numbers and of observed totals.
    pub bias_correct: bool,
    /// The distribution of every composition: one of [`Self::COMPOSITIONS`].
    pub composition: String,
}

impl Default for WhamVariant {
    fn default() -> Self {
        Self {
            numbers: "rec+1".into(),
            correlation: "iid".into(),
            coupled: false,
            bias_correct: false,
            composition: "multinomial".into(),
        }
    }
}

impl WhamVariant {
    /// The choices of `numbers`.
    pub const NUMBERS: [&str; 3] = ["none", "rec", "rec+1"];
    /// The choices of `correlation`.
    pub const CORRELATIONS: [&str; 4] = ["iid", "ar1_a", "ar1_y", "2dar1"];
    /// The choices of `composition`.
    pub const COMPOSITIONS: [&str; 8] = [
        "multinomial",
        "dir-mult",
        "dir-mult-linear",
        "dirichlet-miss0",
        "dirichlet-pool0",
        "logistic-normal-miss0",
        "logistic-normal-pool0",
        "logistic-normal-ar1-miss0",
    ];

    pub(super) fn check(&self) -> Result<()> {
        for (what, choice, known) in [
            ("numbers", &self.numbers, &Self::NUMBERS[..]),
            ("correlation", &self.correlation, &Self::CORRELATIONS),
            ("composition", &self.composition, &Self::COMPOSITIONS),
        ] {
            if !known.contains(&choice.as_str()) {
                return Err(
                    Error::new(format!("{} is no choice of {what}", words::quote(choice)))
                        .remedy(format!("Choose from: {}.", words::list(known))),
                );
            }
        }
        let remedy = match (self.numbers.as_str(), self.correlation.as_str()) {
            ("rec+1", _) | (_, "iid") | ("rec", "ar1_y") => return Ok(()),
            ("rec", _) => "Recruits alone correlate only by year: choose ar1_y, or numbers rec+1.",
            _ => "Nothing is random there: choose numbers rec or rec+1.",
        };
        Err(Error::new(format!(
            "the correlation {} cannot be combined with numbers {}",
            self.correlation, self.numbers
        ))
        .remedy(remedy))
    }

    pub(super) fn has_random_recruits(&self) -> bool {
        self.numbers != "none"
    }

    pub(super) fn has_random_survival(&self) -> bool {
        self.numbers == "rec+1"
    }

    /// Whether coupling is asked for, and changes the model.
    pub(super) fn couples(&self) -> bool {
        self.coupled && self.has_random_survival() && self.correlation != "iid"
    }

    pub(super) fn centre(&self) -> Option<Centre> {
        self.bias_correct.then_some(Centre::Mean)
    }

    pub(super) fn numbers_section(&self) -> NumbersSection {
        let by = match self.correlation.as_str() {
            "ar1_a" => Some(VaryBy::Age),
            "ar1_y" => Some(VaryBy::Year),
            "2dar1" => Some(VaryBy::AgeAndYear),
            _ => None,
        };
        NumbersSection {
            first_year: Some(FirstNumbers::Parameters),
            recruits: Some(if self.has_random_recruits() {
                YearlyForm::Random
            } else {
                YearlyForm::Parameters
            }),
            survival: Some(if self.has_random_survival() {
                SurvivalForm::Random
            } else {
                SurvivalForm::Exact
            }),
            survival_correlated_by: by.filter(|_| self.has_random_survival()),
            coupled: unless_default(self.couples()),
            autocorrelated_recruits: unless_default(
                !self.couples() && by.is_some_and(|by| by != VaryBy::Age),
            ),
        }
    }

    pub(super) fn composition_section(&self) -> CompositionSection {
        let name = self.composition.as_str();
        CompositionSection {
            form: Some(match name {
                "multinomial" => CompositionForm::Multinomial,
                "dir-mult" => CompositionForm::DirichletMultinomial,
                "dir-mult-linear" => CompositionForm::LinearDirichletMultinomial,
                _ if name.starts_with("dirichlet") => CompositionForm::Dirichlet,
                _ => CompositionForm::LogisticNormal,
            }),
            pool_zeros: unless_default(name.ends_with("pool0")),
            correlated: unless_default(name.contains("ar1")),
            ..CompositionSection::default()
        }
    }
}
