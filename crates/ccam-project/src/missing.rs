//! Catch that the TAC does not cover: unreported catch, another nation's, or overcatch.

use crate::numeric::{autocorrelation, mean, variance};
use crate::past::Past;
use crate::past::fitted::{FitAt, estimates_unreported_catch};
use crate::place::Place;
use crate::random::{Purpose, Streams};
use ccam_data::{Result, Stock, TableSource};
use serde::{Deserialize, Serialize};

/// One source of missing catch. Its catch is its landings times its share.
#[derive(Debug, Clone, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct MissingSettings {
    /// How its landings come about.
    model: MissingCatchModel,
    /// The mean in each projected year. The last value holds from then on.
    mean: Option<Vec<f64>>,
    /// The SD as a share of the mean; 0 by default.
    cv: Option<f64>,
    /// The past landings, by year.
    landings: Option<TableSource>,
    /// The lowest and highest landings, as shares of SSB on 1 January.
    ssb_limits: Option<(f64, f64)>,
    /// The highest landings, as a multiple of last year's.
    max_growth: Option<f64>,
    /// The highest landings.
    max: Option<f64>,
    /// The landings as a multiple of the TAC.
    times: Option<f64>,
    /// The lowest and highest share of the landings that comes from this stock; all by default.
    share: Option<(f64, f64)>,
    /// The SD of the share's yearly steps; 0 by default.
    share_sd: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum MissingCatchModel {
    /// Normal around a given mean.
    Normal,
    /// An AR(1) series, fitted to past landings.
    Landings,
    /// A multiple of the TAC.
    Tac,
    /// The multiple of the TAC that the fit found unreported in its last year with fishing.
    Fitted,
    /// Nothing, to switch off a source of the base.
    None,
}

#[derive(Debug, Clone)]
enum Landings {
    Normal { means: Vec<f64>, cv: f64 },
    Series(Series),
    TimesTac(f64),
    Fitted,
}

/// Autoregressive landings within limits.
#[derive(Debug, Clone)]
struct Series {
    mean: f64,
    rho: f64,
    sd: f64,
    last: f64,
    ssb_limits: Option<(f64, f64)>,
    max_growth: Option<f64>,
    max: f64,
}

/// A source of missing catch.
#[derive(Debug, Clone)]
pub(crate) struct Missing {
    pub(crate) name: String,
    landings: Landings,
    share: (f64, f64),
    share_sd: f64,
}

/// A source in one replicate.
#[derive(Debug, Clone)]
pub(crate) struct MissingDraws {
    /// A standard normal error and the share, for each projected year.
    years: Vec<(f64, f64)>,
    per_tac: f64,
}

impl MissingDraws {
    /// The share of the landings that comes from this stock, in a row of the future.
    pub(crate) fn share(&self, row: usize) -> f64 {
        self.years[row - 1].1
    }
}

/// An amount that may depend on the TAC.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Linear {
    pub(crate) fixed: f64,
    pub(crate) per_tac: f64,
}

impl Linear {
    pub(crate) fn at(self, tac: f64) -> f64 {
        self.fixed + self.per_tac * tac
    }
}

impl Missing {
    pub(crate) fn new(
        name: &str,
        settings: &MissingSettings,
        past: &Past,
        stock: Option<&Stock>,
        place: &Place,
    ) -> Result<Self> {
        let used: &[&str] = match settings.model {
            MissingCatchModel::Normal => &["share", "share_sd", "mean", "cv"],
            MissingCatchModel::Landings => &[
                "share",
                "share_sd",
                "landings",
                "ssb_limits",
                "max_growth",
                "max",
            ],
            MissingCatchModel::Tac => &["share", "share_sd", "times"],
            MissingCatchModel::Fitted | MissingCatchModel::None => &[],
        };
        place.allow_only(settings, used)?;
        let landings = match settings.model {
            MissingCatchModel::Normal => {
                let means =
                    place.require("mean", settings.mean.as_ref().filter(|m| !m.is_empty()))?;
                let means = means.iter().map(|&mean| place.not_negative("mean", mean));
                let cv = place.within("cv", settings.cv.unwrap_or(0.0), 0.0..=10.0)?;
                Landings::Normal {
                    means: means.collect::<Result<_>>()?,
                    cv,
                }
            }
            MissingCatchModel::Landings => {
                Landings::Series(Series::fit(settings, past.last_fished_year(), place)?)
            }
            MissingCatchModel::Tac => {
                let times = place.require("times", settings.times)?;
                Landings::TimesTac(place.within("times", times, 0.0..=1000.0)?)
            }
            MissingCatchModel::Fitted if stock.is_some_and(estimates_unreported_catch) => {
                Landings::Fitted
            }
            MissingCatchModel::Fitted => {
                let fault = place.error("model", "the assessment takes the catch of its last year with fishing as it was reported");
                return Err(fault.remedy("Choose another model. This one needs a fit with catch `scaling`, or bounds on the catch, in that year."));
            }
            MissingCatchModel::None => Landings::TimesTac(0.0),
        };
        Ok(Self {
            name: name.to_owned(),
            landings,
            share: shares(place, "share", settings.share.unwrap_or((1.0, 1.0)))?,
            share_sd: place.not_negative("share_sd", settings.share_sd.unwrap_or(0.0))?,
        })
    }

    pub(crate) fn is_fitted(&self) -> bool {
        matches!(self.landings, Landings::Fitted)
    }

    pub(crate) fn draw(
        &self,
        past: &Past,
        fit: Option<FitAt>,
        years: usize,
        streams: Streams,
    ) -> MissingDraws {
        let mut stream = streams.get(Purpose::MissingCatch, &self.name);
        let (low, high) = self.share;
        let mut next = low + (high - low) * stream.uniform();
        let in_year = |_| {
            let share = next;
            next = (share + self.share_sd * stream.normal()).clamp(low, high);
            (stream.normal(), share)
        };
        let per_tac = match (&self.landings, fit) {
            (Landings::TimesTac(times), _) => *times,
            (Landings::Fitted, Some(fit)) => fit.catch_over_reported(past) - 1.0,
            _ => 0.0,
        };
        MissingDraws {
            years: (0..years).map(in_year).collect(),
            per_tac,
        }
    }

    /// The landings in a row of the future, given those of the year before.
    pub(crate) fn landings(
        &self,
        draws: &MissingDraws,
        row: usize,
        previous: f64,
        ssb_jan1: impl FnOnce() -> f64,
    ) -> Linear {
        let (year, (error, _)) = (row - 1, draws.years[row - 1]);
        let fixed = match &self.landings {
            Landings::Normal { means, cv } => means[year.min(means.len() - 1)] * (1.0 + cv * error),
            Landings::Series(series) if year == 0 => series.next(series.last, error, ssb_jan1()),
            Landings::Series(series) => series.next(previous, error, ssb_jan1()),
            Landings::TimesTac(_) | Landings::Fitted => 0.0,
        };
        Linear {
            fixed: fixed.max(0.0),
            per_tac: draws.per_tac,
        }
    }
}

impl Series {
    /// By the Yule-Walker equations, with R's estimate of the variance.
    fn fit(settings: &MissingSettings, last_year: i32, place: &Place) -> Result<Self> {
        let source = place.require("landings", settings.landings.as_ref())?;
        let table = source.series(place.settings(), &place.key("landings"))?;
        let first_year = table
            .years()
            .map_or(last_year, |years| *years.start().min(&last_year));
        let values = table.series_on(first_year..=last_year)?;
        let mut past = Vec::new();
        for (year, value) in (first_year..).zip(values) {
            match value {
                Some(value) if value >= 0.0 => past.push(value),
                None if past.is_empty() => {}
                _ => {
                    return Err(table.error(
                        year,
                        0,
                        format!("the landings of {year} are missing or negative"),
                    ));
                }
            }
        }
        if past.len() < 3 {
            let fault = place.error(
                "landings",
                format!("fewer than 3 years up to {last_year} have landings"),
            );
            return Err(fault.remedy("Give a longer series, or the model \"normal\"."));
        }
        let (rho, count) = (autocorrelation(&past), past.len() as f64);
        Ok(Self {
            mean: mean(past.iter().copied()),
            rho,
            sd: (variance(&past) * (1.0 - rho * rho) * (count - 1.0) / (count - 2.0)).sqrt(),
            last: past[past.len() - 1],
            ssb_limits: settings
                .ssb_limits
                .map(|ends| shares(place, "ssb_limits", ends))
                .transpose()?,
            max_growth: settings
                .max_growth
                .map(|most| place.positive("max_growth", most))
                .transpose()?,
            max: place.not_negative("max", settings.max.unwrap_or(f64::INFINITY))?,
        })
    }

    fn next(&self, previous: f64, error: f64, ssb_jan1: f64) -> f64 {
        let mut landings = self.mean + self.rho * (previous - self.mean) + self.sd * error;
        if let Some((low, high)) = self.ssb_limits {
            landings = landings.max(low * ssb_jan1).min(high * ssb_jan1);
        }
        // Held to a multiple of nothing, landings could never come back.
        if let Some(most) = self.max_growth.filter(|_| previous > 0.0) {
            landings = landings.min(most * previous);
        }
        landings.min(self.max)
    }
}

fn shares(place: &Place, name: &str, (low, high): (f64, f64)) -> Result<(f64, f64)> {
    Ok((
        place.within(name, low, 0.0..=1.0)?,
        place.within(name, high, low..=1.0)?,
    ))
}
