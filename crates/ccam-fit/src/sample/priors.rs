//! A proper prior for every free parameter.

use crate::average::{mean, variance};
use crate::{Fit, Parameter, guess};
use ccam_data::stock::Covariate;
use ccam_model::{Model, Role};

/// An SD is between 0.02 and 7, with a chance of 95%.
const LOG_SD: (f64, f64) = (-1.0, 1.5);
/// The SD of the prior of a log or logit parameter, unless its role has another.
const USUAL_SD: f64 = 2.0;
/// The same for a level that the data's units set.
const LEVEL_SD: f64 = 5.0;

/// The normal prior of one free parameter, on the scale on which it is fitted.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct UsedPrior {
    /// The parameter.
    pub name: String,
    /// The prior's mean.
    pub mean: f64,
    /// Its SD.
    pub sd: f64,
    /// Whether the stock file gives it. If not, it is a weak default.
    pub is_given: bool,
}

/// The stock's priors, and weak ones for the other free parameters.
///
/// Those that depend on the units of the data are centred on a rough cohort analysis, and not on
/// the estimates, which may lie far out along a ridge.
pub(super) fn of(fit: &Fit, model: &Model) -> Vec<UsedPrior> {
    let stock = model.stock();
    let (guesses, _) = guess::parameters_and_states(model, guess::USUAL_F);
    let parameters = model.parameters().iter().zip(guesses);
    parameters
        .filter(|((name, _), _)| !stock.fixed.contains_key(*name))
        .map(|((name, role), guess)| {
            let given = stock.priors.get(name).map(|prior| (prior.mean, prior.sd));
            let (mean, sd) = given.unwrap_or_else(|| weak(fit, name, role, guess));
            UsedPrior {
                name: name.to_owned(),
                mean,
                sd,
                is_given: given.is_some(),
            }
        })
        .collect()
}

/// The mean and SD of a default prior, rounded so that a user can copy them.
fn weak(fit: &Fit, name: &str, role: Role, guess: f64) -> (f64, f64) {
    let covariates = &fit.stock.recruitment.covariates;
    let covariate = covariates.iter().find(|one| one.coefficient == name);
    let (mean, sd) = match role {
        _ if name.starts_with("log_sd") => LOG_SD,
        Role::Catchability => (guess, LEVEL_SD),
        _ if name.starts_with("log_power") || name.starts_with("log_scale") => (0.0, 1.0),
        Role::Selectivity => (0.0, 3.0),
        Role::AgeDistance | Role::AgeCorrelation | Role::FishingCorrelation => (0.0, USUAL_SD),
        Role::Covariate if let Some(covariate) = covariate => (0.0, effect_sd(covariate)),
        // The means of processes, and the like, of which a cohort analysis says nothing.
        Role::Covariate | Role::Power | Role::CatchScale => {
            let is_known = |fitted: &&Parameter| fitted.se.is_some_and(|se| se < LEVEL_SD);
            let fitted = fit.parameter(name).filter(is_known);
            (fitted.map_or(guess, |fitted| fitted.estimate), LEVEL_SD)
        }
        // A covariate that does not average zero shifts the intercept by its effect.
        Role::Productivity => {
            let shift = |one| effect_sd(one) * mean(used(one).iter().copied()).unwrap_or(0.0);
            (
                guess,
                covariates.iter().map(shift).fold(USUAL_SD, f64::hypot),
            )
        }
        _ => (guess, USUAL_SD),
    };
    let rounded_sd = format!("{sd:.1e}").parse().unwrap_or(sd);
    ((10.0 * mean).round() / 10.0, rounded_sd)
}

fn used(covariate: &Covariate) -> &[f64] {
    &covariate.values[..covariate.values.len().saturating_sub(1)]
}

/// One SD of a covariate moves log recruits by about 1.
fn effect_sd(covariate: &Covariate) -> f64 {
    Some(variance(used(covariate)).sqrt().recip())
        .filter(|sd| sd.is_normal())
        .unwrap_or(1.0)
}
