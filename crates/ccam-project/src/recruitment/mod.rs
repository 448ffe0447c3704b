//! Future recruitment.

mod given;
mod learnt;
mod mixture;
pub(crate) mod settings;
mod surrogate;

use crate::curve::Curve;
use crate::finding::Finding;
use crate::numeric::{Average, autocorrelation, mean, variance};
use crate::past::Past;
use crate::place::Place;
use crate::random::{Purpose, Streams};
use crate::stock_recruit::{Form, StockRecruit};
use ccam_data::stock::{ActsOn, Centre, CurveForm, RecruitmentModel};
use ccam_data::{Result, Stock};
use ccam_model::Dynamics;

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
    /// `None` for each replicate's fitted correlation.
    rho: Option<f64>,
    /// What the level is of the recruits.
    centre: Centre,
    /// Whether the settings leave it to the fit.
    pub(crate) is_of_fit: bool,
    walks: bool,
    /// The SSB that spawned the last assessed recruits.
    last_parents: f64,
}

/// The recruitment of one replicate, with a value for each row of its future.
#[derive(Debug, Clone)]
pub(crate) enum Recruits {
    /// Recruits that do not depend on SSB.
    Given(Vec<f64>),
    /// A curve, with the deviations of log recruitment from it and those of its log beta.
    Curve(Curve, Vec<(f64, f64)>),
    /// Recruits that do not depend on SSB, and the floor to which they are raised.
    Floored(Vec<f64>, f64),
    /// One curve of a mixture, with a normal and a uniform number for each row.
    Mixed(Arc<Mixture>, Draw, Vec<(f64, f64)>),
}

/// Whether a fit's recruits have a memory, a cause or a centre of their own, which a future follows.
fn has_own_errors(stock: &Stock) -> bool {
    let mut effects = stock
        .latent_covariates
        .iter()
        .flat_map(|series| &series.effect);
    stock.numbers.coupled
        || stock.numbers.recruitment_by_year.is_some()
        || stock.process.recruitment_centre != Centre::Median
        || stock
            .recruitment
            .curve
            .is_some_and(|curve| curve.form == CurveForm::Autoregressive)
        || effects.any(|(acts_on, _)| *acts_on != ActsOn::Mortality)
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
        let is_of_fit = settings.model == FutureRecruitmentModel::Fitted;
        let followed = stock.filter(|_| is_of_fit);
        let model = match followed {
            Some(stock) if stock.numbers.fixed_recruits => FutureRecruitmentModel::Mean,
            _ => settings.model,
        };
        let own_centre = followed
            .filter(|stock| has_own_errors(stock))
            .map(|stock| stock.process.recruitment_centre);
        if own_centre.is_some() && settings.years.is_some() {
            let fault = place.error(
                "years",
                "the fit has its own errors of recruitment, so no years are drawn on",
            );
            return Err(fault.remedy("Remove it, or choose another recruitment `model`."));
        }
        let rows = past
            .rows(settings.years.or(followed.and_then(Stock::last_period)))
            .map_err(|error| place.locate("years", error))?;
        let recruits = past.recruits(rows.clone());
        let logs: Vec<f64> = recruits.iter().map(|recruits| recruits.ln()).collect();
        let steps: Vec<f64> = logs.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let curve = |form| settings.given_curve(form, spr0, place).map(Level::Curve);
        let fitted = stock.map(|stock| stock.recruitment.model);
        let fit_walks =
            fitted == Some(RecruitmentModel::RandomWalk) && model == FutureRecruitmentModel::Fitted;
        // In a walk the correction would add up from year to year, and a fitted mean is that of the logs.
        let bias_correction = settings.bias_correction.unwrap_or(match model {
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
        let (level, usual_sigma) = match model {
            FutureRecruitmentModel::Fitted if stock.is_none() => {
                let fault = place.error("model", "tables have no fitted recruitment");
                return Err(fault.remedy("Choose a recruitment `model`, such as \"mean\"."));
            }
            FutureRecruitmentModel::Fitted if fit_walks && own_centre.is_none() => {
                (Level::RandomWalk, None)
            }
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
        let rho = settings
            .rho
            .or_else(|| own_centre.is_none().then(|| autocorrelation(&recruits)));
        let corrected = if bias_correction {
            Centre::Mean
        } else {
            Centre::Median
        };
        Ok(Self {
            walks: fit_walks || model == FutureRecruitmentModel::RandomWalk,
            level,
            sigma: sigma.transpose()?,
            rho: rho
                .map(|rho| place.within("rho", rho, -1.0..=1.0))
                .transpose()?,
            centre: own_centre
                .filter(|_| settings.bias_correction.is_none())
                .unwrap_or(corrected),
            is_of_fit,
            last_parents: past.ssb()[(past.years() - 1).saturating_sub(past.first_age)],
        })
    }

    /// Whether each replicate follows its own draw of the fitted model.
    pub(crate) fn is_fitted(&self) -> bool {
        matches!(self.level, Level::Fitted)
    }

    /// The SD of a random walk's steps, at the estimates.
    pub(crate) fn walking_sd(&self, fit: Option<&Dynamics>) -> Option<f64> {
        self.sigma
            .or_else(|| fit.map(|fit| fit.errors[0].sd))
            .filter(|_| self.walks)
    }

    /// Its recruits over those of the fit's own equation, were that centred on `centre`.
    pub(crate) fn times_those_centred(&self, centre: Centre, fit: &Dynamics) -> f64 {
        let sigma = self.sigma.unwrap_or(fit.errors[0].sd);
        ((self.centre.shift() - centre.shift()) * sigma * sigma).exp()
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

    /// `last` is the replicate's last assessed recruitment. `shifts` gives what the fit's covariates
    /// add to a row's log recruits and log beta.
    pub(crate) fn draw(
        &self,
        fit: Option<&Dynamics>,
        shifts: impl Fn(usize) -> (f64, f64),
        last: f64,
        rows: usize,
        streams: Streams,
    ) -> Recruits {
        let mut stream = streams.get(Purpose::Recruitment, "");
        let sigma = self
            .sigma
            .or_else(|| fit.map(|fit| fit.errors[0].sd))
            .filter(|_| streams.noise)
            .unwrap_or(0.0);
        let bias = -self.centre.shift() * sigma * sigma;
        let (curve, level) = match &self.level {
            Level::Fitted => (
                fit.and_then(|fit| Curve::fitted(fit, self.last_parents)),
                0.0,
            ),
            Level::Mean(level) => (None, *level),
            Level::Curve(curve) => (Some(Curve::Simple(*curve)), 0.0),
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
        let fit = fit.filter(|_| self.is_fitted());
        let shifts = |row| fit.map_or((0.0, 0.0), |_| shifts(row));
        let without_curve =
            |previous: f64| fit.map_or(level, |fit| fit.log_recruits(f64::NAN, previous));
        let (of_recruits, of_beta) = shifts(0);
        let expected = curve.map_or(without_curve(last.ln()) + of_recruits, |curve| {
            curve
                .shifted(of_recruits, of_beta)
                .log_recruits(self.last_parents)
        });
        let last_error = fit
            .and_then(|fit| fit.errors[0].last)
            .unwrap_or(last.ln() - expected);
        let first = Some(last_error + bias).filter(|error| error.is_finite());
        let rho = self
            .rho
            .or(fit.map(|fit| fit.errors[0].by_year))
            .unwrap_or(0.0);
        let fresh = sigma * (1.0 - rho * rho).sqrt();
        let next = |error: &f64| Some(rho * error + fresh * stream.normal());
        let errors = std::iter::successors(first.or(Some(0.0)), next)
            .take(rows)
            .enumerate();
        let Some(curve) = curve else {
            let later = errors.skip(1).scan(last.ln(), |log, (row, error)| {
                *log = without_curve(*log) + shifts(row).0 + error - bias;
                Some(log.exp())
            });
            return Recruits::Given(std::iter::once(last).chain(later).collect());
        };
        let deviations = errors.map(|(row, error)| (error - bias + shifts(row).0, shifts(row).1));
        Recruits::Curve(curve, deviations.collect())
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
                let (of_recruits, of_beta) = deviations[row];
                (
                    (curve.shifted(0.0, of_beta).log_recruits(ssb()) + of_recruits).exp(),
                    false,
                )
            }
            Self::Floored(recruits, floor) => (recruits[row].max(*floor), recruits[row] < *floor),
            Self::Mixed(mixture, curve, errors) => mixture.recruits(curve, ssb(), errors[row]),
        }
    }
}
