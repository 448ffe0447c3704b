//! How one year's numbers follow from the last's, in the terms that a projection needs.

use crate::density::normal::correlated;
use crate::stock_recruit::log_curve;
use ccam_data::stock::{Centre, RecruitmentCurve};

/// The recruitment and the process errors of a model, at some states and parameters.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Dynamics {
    /// The errors of each age: of recruitment, and then of survival.
    pub errors: Vec<ProcessError>,
    /// The curve; none for a mean or a random walk.
    pub curve: Option<RecruitmentCurve>,
    /// Its parameters; or the mean of the last period; or none for a random walk.
    pub shape: Vec<f64>,
    /// What the known covariates add to log recruits, each at its mean.
    pub shift: f64,
    /// Whether the errors of recruitment correlate with those of survival.
    pub is_coupled: bool,
    pub(crate) correlations: Vec<Vec<f64>>,
}

/// The errors of one age's log numbers. By default there are none.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct ProcessError {
    /// Their marginal SD.
    pub sd: f64,
    /// What their equation predicts.
    pub centre: Centre,
    /// The correlation of successive years.
    pub by_year: f64,
    /// That of the model's last year, if any errors correlate by year.
    pub last: Option<f64>,
}

impl Dynamics {
    pub(crate) fn without_errors(ages: usize) -> Self {
        Self {
            errors: vec![ProcessError::default(); ages],
            ..Self::default()
        }
    }

    /// Expected log recruits, without the effects of covariates that are states.
    pub fn log_recruits(&self, ssb: f64, log_previous: f64) -> f64 {
        let own = match self.curve {
            Some(curve) => log_curve(curve, &self.shape, ssb, log_previous),
            None => self.shape.first().copied().unwrap_or(log_previous),
        };
        own + self.shift
    }

    /// Correlates a standard normal number for each age. That of the recruits stays as it is.
    pub fn correlate(&self, normals: &mut [f64]) {
        if !self.correlations.is_empty() {
            let tied = &mut normals[usize::from(!self.is_coupled)..];
            tied.copy_from_slice(&correlated(&self.correlations, tied));
        }
    }
}
