//! Future recruitment.

mod given;
mod learnt;
mod mixture;
mod surrogate;

use crate::numeric::{autocorrelation, mean, variance};
use crate::past::Past;
use crate::past::fitted::{Values, estimates};
use crate::random::{Purpose, Streams};
use crate::stock_recruit::{Form, StockRecruit};
use crate::{Finding, Place};
use ccam_data::Result;
use ccam_data::stock::RecruitmentModel;
use ccam_fit::Fit;
use learnt::{POSTERIOR_SEED, SurrogateRecruits};
use mixture::{Draw, Errors, Mixture};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// How recruitment goes on.
#[derive(Debug, Clone, Default, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RecruitmentSettings {
    /// What recruitment varies around.
    model: Model,
    /// The first and last year of the recruitments that it draws on; all by default.
    years: Option<(i32, i32)>,
    /// The SD of log recruitment; by default the fit's, or that of the years.
    sigma: Option<f64>,
    /// The autocorrelation of its errors; by default that of the years' recruitments.
    rho: Option<f64>,
    /// Whether sigma^2 / 2 is taken off log recruitment; true by default.
    bias_correction: Option<bool>,
    /// The slope of a given curve at the origin.
    alpha: Option<f64>,
    /// One over the SSB at which a given curve bends.
    beta: Option<f64>,
    /// In place of those: the SSB of the unfished stock, with one of the next two.
    unfished_ssb: Option<f64>,
    /// The share of the unfished recruits that a fifth of the unfished SSB gives.
    steepness: Option<f64>,
    /// The SSB at which a hockey stick levels off.
    breakpoint: Option<f64>,
    /// The curves of a mixture; all three by default.
    curves: Option<Vec<Form>>,
    /// The scale on which a mixture or a surrogate varies; normal by default.
    errors: Option<Errors>,
    /// The lowest recruitment of a surrogate; a tenth of the lowest past one by default.
    floor: Option<f64>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "FutureRecruitmentModel")]
enum Model {
    /// The fit's own model, with each replicate's parameters.
    #[default]
    Fitted,
    /// The mean log recruitment of the years.
    Mean,
    /// One of the years' recruitments, drawn anew each year.
    Resample,
    /// Last year's recruitment.
    RandomWalk,
    /// alpha S / (1 + beta S).
    BevertonHolt,
    /// alpha S exp(-beta S).
    Ricker,
    /// alpha min(S, 1 / beta).
    HockeyStick,
    /// For each replicate, one of several curves that are fitted to the years by MCMC.
    Mixture,
    /// A series with the spectrum of the years' recruitments, and random phases.
    Surrogate,
}

/// What log recruitment is expected to be.
#[derive(Debug, Clone)]
enum Level {
    Fitted,
    Mean(f64),
    Curve(StockRecruit),
    RandomWalk,
    Resample(Vec<f64>),
    Mixture(Arc<Mixture>),
    Surrogate(SurrogateRecruits),
}

/// The recruitment of an operating model.
#[derive(Debug, Clone)]
pub(crate) struct Recruitment {
    level: Level,
    /// `None` for each replicate's fitted SD.
    sigma: Option<f64>,
    rho: f64,
    bias_correction: bool,
    /// The SSB that spawned the last assessed recruits.
    last_parents: f64,
}

/// The recruitment of one replicate, with a value for each row of its future.
#[derive(Debug, Clone)]
pub(crate) enum Recruits {
    /// Recruits that do not depend on SSB.
    Given(Vec<f64>),
    /// A curve, and the deviations of log recruitment from it.
    Curve(StockRecruit, Vec<f64>),
    /// Recruits that do not depend on SSB, and the floor to which they are raised.
    Floored(Vec<f64>, f64),
    /// One curve of a mixture, with a normal and a uniform number for each row.
    Mixed(Arc<Mixture>, Draw, Vec<(f64, f64)>),
}

impl Recruitment {
    /// `spr0` is the unfished SSB per recruit.
    pub(crate) fn new(
        settings: &RecruitmentSettings,
        past: &Past,
        fit: Option<&Fit>,
        spr0: f64,
        place: &Place,
    ) -> Result<Self> {
        let rows = past
            .rows(settings.years)
            .map_err(|error| place.locate("years", error))?;
        let recruits = past.recruits(rows.clone());
        let logs: Vec<f64> = recruits.iter().map(|recruits| recruits.ln()).collect();
        let steps: Vec<f64> = logs.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let curve = |form| settings.given_curve(form, spr0, place).map(Level::Curve);
        let fitted_model = fit.map(|fit| fit.stock.recruitment.model);
        let (level, usual_sigma) = match settings.model {
            Model::Fitted if fit.is_none() => {
                let fault = place.error("model", "tables have no fitted recruitment");
                return Err(fault.remedy("Choose a recruitment `model`, such as \"mean\"."));
            }
            Model::Fitted if fitted_model == Some(RecruitmentModel::RandomWalk) => {
                (Level::RandomWalk, None)
            }
            Model::Fitted => (Level::Fitted, None),
            Model::Mean => (
                Level::Mean(mean(logs.iter().copied())),
                Some(variance(&logs).sqrt()),
            ),
            Model::Resample => (Level::Resample(recruits.clone()), Some(0.0)),
            Model::RandomWalk => (Level::RandomWalk, Some(variance(&steps).sqrt())),
            Model::BevertonHolt => (curve(Form::BevertonHolt)?, Some(f64::NAN)),
            Model::Ricker => (curve(Form::Ricker)?, Some(f64::NAN)),
            Model::HockeyStick => (curve(Form::HockeyStick)?, Some(f64::NAN)),
            Model::Mixture => (
                Level::Mixture(settings.mixture(past, rows, place)?),
                Some(0.0),
            ),
            Model::Surrogate => (
                Level::Surrogate(settings.surrogates(&recruits, place)?),
                Some(0.0),
            ),
        };
        let used: &[&str] = match level {
            Level::Fitted | Level::Mean(_) => &["years", "sigma", "rho", "bias_correction"],
            Level::Curve(_) => &[
                "years",
                "sigma",
                "rho",
                "bias_correction",
                "alpha",
                "beta",
                "unfished_ssb",
                "steepness",
                "breakpoint",
            ],
            Level::Mixture(_) => &["years", "curves", "errors"],
            Level::Surrogate(_) => &["years", "errors", "floor"],
            Level::RandomWalk => &["years", "sigma", "bias_correction"],
            Level::Resample(_) => &["years"],
        };
        place.allow_only(settings, used)?;
        if matches!(level, Level::Mean(log) if !log.is_finite()) {
            let fault = place.error("years", "a recruitment of these years is 0");
            return Err(fault.remedy("Choose other years, or the model \"resample\"."));
        }
        let sigma = settings.sigma.or(usual_sigma).map(|sigma| {
            let sigma = place.require("sigma", sigma.is_finite().then_some(sigma))?;
            place.within("sigma", sigma, 0.0..=5.0)
        });
        let rho = settings.rho.unwrap_or_else(|| autocorrelation(&recruits));
        Ok(Self {
            level,
            sigma: sigma.transpose()?,
            rho: place.within("rho", rho, -1.0..=1.0)?,
            bias_correction: settings.bias_correction.unwrap_or(true),
            last_parents: past.ssb()[(past.years() - 1).saturating_sub(past.first_age)],
        })
    }

    /// Whether each replicate follows its own draw of the fitted model.
    pub(crate) fn is_fitted(&self) -> bool {
        matches!(self.level, Level::Fitted)
    }

    /// The stock-recruit curve at the estimates, if recruits depend on SSB.
    pub(crate) fn curve(&self, fit: Option<&Fit>) -> Option<StockRecruit> {
        match self.level {
            Level::Curve(curve) => Some(curve),
            Level::Mixture(ref mixture) => Some(mixture.best().curve),
            Level::Fitted => fit.and_then(|fit| Values::new(fit, &estimates(fit)).curve()),
            _ => None,
        }
    }

    fn mixture(&self) -> Option<&Mixture> {
        match &self.level {
            Level::Mixture(mixture) => Some(mixture),
            _ => None,
        }
    }

    /// What fitting a mixture found.
    pub(crate) fn findings(&self) -> Vec<Finding> {
        self.mixture()
            .map(|mixture| mixture.findings(POSTERIOR_SEED))
            .unwrap_or_default()
    }

    /// The median breakpoint of a mixture's hockey stick.
    pub(crate) fn breakpoint(&self) -> Option<f64> {
        self.mixture()?.breakpoint()
    }

    /// `last` is the replicate's last assessed recruitment.
    pub(crate) fn draw(
        &self,
        values: Option<Values>,
        last: f64,
        rows: usize,
        streams: Streams,
    ) -> Recruits {
        let mut stream = streams.get(Purpose::Recruitment, "");
        let fitted_sigma = || values.map(|v| v.get(&v.fit.stock.process_sd[0]).exp());
        let sigma = self
            .sigma
            .or_else(fitted_sigma)
            .filter(|_| streams.noise)
            .unwrap_or(0.0);
        let bias = if self.bias_correction {
            sigma * sigma / 2.0
        } else {
            0.0
        };
        let (curve, level) = match &self.level {
            Level::Fitted => (
                values.and_then(|v| v.curve()),
                values.map_or(0.0, |v| v.log_alpha()),
            ),
            Level::Mean(level) => (None, *level),
            Level::Curve(curve) => (Some(*curve), 0.0),
            Level::Surrogate(surrogates) => {
                return surrogates.draw(rows, streams.noise, &mut stream);
            }
            Level::Mixture(mixture) => {
                let curve = if streams.noise {
                    mixture.choose(&mut stream)
                } else {
                    mixture.best()
                };
                let errors = (0..rows)
                    .map(|_| (stream.normal(), stream.uniform()))
                    .collect();
                return Recruits::Mixed(Arc::clone(mixture), curve, errors);
            }
            Level::RandomWalk => {
                let step = |previous: &f64| Some(previous * (sigma * stream.normal() - bias).exp());
                return Recruits::Given(
                    std::iter::successors(Some(last), step).take(rows).collect(),
                );
            }
            Level::Resample(past) if streams.noise => {
                return Recruits::Given(
                    (0..rows)
                        .map(|_| past[stream.position(past.len())])
                        .collect(),
                );
            }
            Level::Resample(past) => {
                return Recruits::Given(vec![mean(past.iter().copied()); rows]);
            }
        };
        let expected = curve.map_or(level, |curve| curve.log_recruits(self.last_parents));
        let first = Some(last.ln() - expected + bias).filter(|error| error.is_finite());
        let fresh = sigma * (1.0 - self.rho * self.rho).sqrt();
        let next = |error: &f64| Some(self.rho * error + fresh * stream.normal());
        let errors = std::iter::successors(first.or(Some(0.0)), next).take(rows);
        match curve {
            Some(curve) => Recruits::Curve(curve, errors.map(|error| error - bias).collect()),
            None => Recruits::Given(errors.map(|error| (level + error - bias).exp()).collect()),
        }
    }
}

impl Recruits {
    /// The recruits of a row from their parents' SSB, and whether a draw had to be made positive.
    pub(crate) fn in_row(&self, row: usize, ssb: f64) -> (f64, bool) {
        match self {
            Self::Given(recruits) => (recruits[row], false),
            Self::Curve(curve, deviations) => {
                ((curve.log_recruits(ssb) + deviations[row]).exp(), false)
            }
            Self::Floored(recruits, floor) => (recruits[row].max(*floor), recruits[row] < *floor),
            Self::Mixed(mixture, curve, errors) => mixture.recruits(curve, ssb, errors[row]),
        }
    }
}
