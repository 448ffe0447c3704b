//! Future recruitment.

mod given;
mod learnt;
mod mixture;
mod settings;
mod surrogate;

pub(crate) use settings::RecruitmentSettings;

use crate::model::Basis;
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
use mixture::{Draw, Mixture};
use settings::Model;
use std::sync::Arc;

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
        basis: Basis,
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
        let fit_walks = basis
            .stock
            .is_some_and(|stock| stock.recruitment.model == RecruitmentModel::RandomWalk);
        settings.check_used(fit_walks, place)?;
        let (level, usual_sigma) = match settings.model {
            Model::Fitted if basis.stock.is_none() => {
                let fault = place.error("model", "tables have no fitted recruitment");
                return Err(fault.remedy("Choose a recruitment `model`, such as \"mean\"."));
            }
            Model::Fitted if fit_walks => (Level::RandomWalk, None),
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
            Model::Mixture if basis.is_draft => {
                settings.forms(place)?;
                (Level::Resample(recruits.clone()), Some(0.0))
            }
            Model::Mixture => (
                Level::Mixture(settings.mixture(past, rows, place)?),
                Some(0.0),
            ),
            Model::Surrogate => (
                Level::Surrogate(settings.surrogates(&recruits, place)?),
                Some(0.0),
            ),
        };
        if matches!(level, Level::Mean(log) if !log.is_finite()) {
            let fault = place.error("years", "a recruitment of these years is 0");
            return Err(fault.remedy("Choose other years, or the model \"resample\"."));
        }
        let sigma = settings.sigma.or(usual_sigma).map(|sigma| {
            let sigma = place.require("sigma", sigma.is_finite().then_some(sigma))?;
            place.within("sigma", sigma, 0.0..=5.0)
        });
        let rho = settings.rho.unwrap_or_else(|| autocorrelation(&recruits));
        // In a walk the correction would add up from year to year, and drive most replicates to nothing.
        let is_walk = matches!(level, Level::RandomWalk);
        Ok(Self {
            level,
            sigma: sigma.transpose()?,
            rho: place.within("rho", rho, -1.0..=1.0)?,
            bias_correction: settings.bias_correction.unwrap_or(!is_walk),
            last_parents: past.ssb()[(past.years() - 1).saturating_sub(past.first_age)],
        })
    }

    /// Whether each replicate follows its own draw of the fitted model.
    pub(crate) fn is_fitted(&self) -> bool {
        matches!(self.level, Level::Fitted)
    }

    /// The SD of a random walk's steps, at the estimates.
    pub(crate) fn walking_sd(&self, fit: Option<&Fit>) -> Option<f64> {
        let fitted = || fit.map(|fit| fitted_sigma(Values::new(fit, &estimates(fit))));
        self.sigma
            .or_else(fitted)
            .filter(|_| matches!(self.level, Level::RandomWalk))
    }

    /// The given or learnt stock-recruit curve, if there is one.
    pub(crate) fn curve(&self) -> Option<StockRecruit> {
        match self.level {
            Level::Curve(curve) => Some(curve),
            Level::Mixture(ref mixture) => Some(mixture.best().curve),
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
        let sigma = self
            .sigma
            .or_else(|| values.map(fitted_sigma))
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

fn fitted_sigma(values: Values) -> f64 {
    values.get(&values.fit.stock.process_sd[0]).exp()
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
