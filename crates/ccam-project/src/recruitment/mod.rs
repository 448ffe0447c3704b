//! Future recruitment.

mod given;
mod learnt;
mod mixture;
pub(crate) mod settings;
mod surrogate;

use crate::finding::Finding;
use crate::numeric::{Average, autocorrelation, mean, variance};
use crate::past::Past;
use crate::past::fitted::FitAt;
use crate::place::Place;
use crate::random::{Purpose, Streams};
use crate::stock_recruit::{Form, StockRecruit};
use ccam_data::stock::RecruitmentModel;
use ccam_data::{Result, Stock};

use learnt::{POSTERIOR_SEED, SurrogateRecruits};
use mixture::{Draw, Mixture};
use settings::{FutureRecruitmentModel, RecruitmentSettings};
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
        stock: Option<&Stock>,
        is_draft: bool,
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
        let fitted = stock.map(|stock| stock.recruitment.model);
        let fit_walks = fitted == Some(RecruitmentModel::RandomWalk);
        // In a walk the correction would add up from year to year, and a fitted mean is that of the logs.
        let bias_correction = settings.bias_correction.unwrap_or(match settings.model {
            FutureRecruitmentModel::Fitted => !fit_walks && fitted != Some(RecruitmentModel::Mean),
            model => model != FutureRecruitmentModel::RandomWalk,
        });
        // Either way, the mean of the future is that of the past.
        let average = settings.average.unwrap_or(if bias_correction {
            Average::Arithmetic
        } else {
            Average::Geometric
        });
        settings.check_used(fit_walks, place)?;
        let (level, usual_sigma) = match settings.model {
            FutureRecruitmentModel::Fitted if stock.is_none() => {
                let fault = place.error("model", "tables have no fitted recruitment");
                return Err(fault.remedy("Choose a recruitment `model`, such as \"mean\"."));
            }
            FutureRecruitmentModel::Fitted if fit_walks => (Level::RandomWalk, None),
            FutureRecruitmentModel::Fitted => (Level::Fitted, None),
            FutureRecruitmentModel::Mean => (
                Level::Mean(average.of(recruits.iter().copied()).ln()),
                Some(variance(&logs).sqrt()),
            ),
            FutureRecruitmentModel::Resample => (Level::Resample(recruits.clone()), Some(0.0)),
            FutureRecruitmentModel::RandomWalk => {
                (Level::RandomWalk, Some(variance(&steps).sqrt()))
            }
            FutureRecruitmentModel::BevertonHolt => (curve(Form::BevertonHolt)?, Some(f64::NAN)),
            FutureRecruitmentModel::Ricker => (curve(Form::Ricker)?, Some(f64::NAN)),
            FutureRecruitmentModel::HockeyStick => (curve(Form::HockeyStick)?, Some(f64::NAN)),
            FutureRecruitmentModel::Mixture if is_draft => {
                settings.forms(place)?;
                (Level::Resample(recruits.clone()), Some(0.0))
            }
            FutureRecruitmentModel::Mixture => (
                Level::Mixture(settings.mixture(past, rows, place)?),
                Some(0.0),
            ),
            FutureRecruitmentModel::Surrogate => (
                Level::Surrogate(settings.surrogates(&recruits, place)?),
                Some(0.0),
            ),
        };
        if matches!(level, Level::Mean(_)) && recruits.contains(&0.0) {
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
            bias_correction,
            last_parents: past.ssb()[(past.years() - 1).saturating_sub(past.first_age)],
        })
    }

    /// Whether each replicate follows its own draw of the fitted model.
    pub(crate) fn is_fitted(&self) -> bool {
        matches!(self.level, Level::Fitted)
    }

    /// The SD of a random walk's steps, at the estimates.
    pub(crate) fn walking_sd(&self, fit: Option<FitAt>) -> Option<f64> {
        self.sigma
            .or_else(|| fit.map(|fit| fit.process_sd(0)))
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
        fit: Option<FitAt>,
        last: f64,
        rows: usize,
        streams: Streams,
    ) -> Recruits {
        let mut stream = streams.get(Purpose::Recruitment, "");
        let sigma = self
            .sigma
            .or_else(|| fit.map(|fit| fit.process_sd(0)))
            .filter(|_| streams.noise)
            .unwrap_or(0.0);
        let bias = if self.bias_correction {
            sigma * sigma / 2.0
        } else {
            0.0
        };
        let (curve, level) = match &self.level {
            Level::Fitted => (
                fit.and_then(|v| v.curve()),
                fit.map_or(0.0, |v| v.log_alpha()),
            ),
            Level::Mean(level) => (None, *level),
            Level::Curve(curve) => (Some(*curve), 0.0),
            Level::Surrogate(surrogates) if streams.noise => {
                return Recruits::Floored(surrogates.draw(rows, &mut stream), surrogates.floor);
            }
            Level::Surrogate(surrogates) => return Recruits::Given(vec![surrogates.mean; rows]),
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
    pub(crate) fn depend_on_ssb(&self) -> bool {
        matches!(self, Self::Curve(..) | Self::Mixed(..))
    }

    /// The recruits of a row from their parents' SSB, and whether a draw had to be made positive.
    pub(crate) fn in_row(&self, row: usize, ssb: impl FnOnce() -> f64) -> (f64, bool) {
        match self {
            Self::Given(recruits) => (recruits[row], false),
            Self::Curve(curve, deviations) => {
                ((curve.log_recruits(ssb()) + deviations[row]).exp(), false)
            }
            Self::Floored(recruits, floor) => (recruits[row].max(*floor), recruits[row] < *floor),
            Self::Mixed(mixture, curve, errors) => mixture.recruits(curve, ssb(), errors[row]),
        }
    }
}
