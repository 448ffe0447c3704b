//! Catch that the TAC does not cover: unreported catch, another nation's, or overcatch.

use crate::Place;
use crate::numeric::{autocorrelation, mean, variance};
use crate::random::{Purpose, Streams};
use ccam_data::{Result, TableSource};
use serde::{Deserialize, Serialize};

/// One source of missing catch. Its catch is its landings times its share.
#[derive(Debug, Clone, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct MissingSettings {
    /// How its landings come about.
    model: Model,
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
#[schemars(rename = "MissingCatchModel")]
enum Model {
    /// Normal around a given mean.
    Normal,
    /// An AR(1) series, fitted to past landings.
    Landings,
    /// A multiple of the TAC.
    Tac,
    /// Nothing, to switch off a source of the base.
    None,
}

#[derive(Debug, Clone)]
enum Landings {
    Normal { means: Vec<f64>, cv: f64 },
    Series(Series),
    TimesTac(f64),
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

/// A standard normal error and the share, for each projected year of a replicate.
pub(crate) type MissingDraws = Vec<(f64, f64)>;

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
    /// `last_year` is the last year before the projection.
    pub(crate) fn new(
        name: &str,
        settings: &MissingSettings,
        last_year: i32,
        place: &Place,
    ) -> Result<Self> {
        let used: &[&str] = match settings.model {
            Model::Normal => &["share", "share_sd", "mean", "cv"],
            Model::Landings => &[
                "share",
                "share_sd",
                "landings",
                "ssb_limits",
                "max_growth",
                "max",
            ],
            Model::Tac => &["share", "share_sd", "times"],
            Model::None => &[],
        };
        place.allow_only(settings, used)?;
        let landings = match settings.model {
            Model::Normal => {
                let means =
                    place.require("mean", settings.mean.as_ref().filter(|m| !m.is_empty()))?;
                let means = means.iter().map(|&mean| place.not_negative("mean", mean));
                let cv = place.within("cv", settings.cv.unwrap_or(0.0), 0.0..=10.0)?;
                Landings::Normal {
                    means: means.collect::<Result<_>>()?,
                    cv,
                }
            }
            Model::Landings => Landings::Series(Series::fit(settings, last_year, place)?),
            Model::Tac => {
                let times = place.require("times", settings.times)?;
                Landings::TimesTac(place.within("times", times, 0.0..=1000.0)?)
            }
            Model::None => Landings::TimesTac(0.0),
        };
        Ok(Self {
            name: name.to_owned(),
            landings,
            share: shares(place, "share", settings.share.unwrap_or((1.0, 1.0)))?,
            share_sd: place.not_negative("share_sd", settings.share_sd.unwrap_or(0.0))?,
        })
    }

    pub(crate) fn draw(&self, years: usize, streams: Streams) -> MissingDraws {
        let mut stream = streams.get(Purpose::MissingCatch, &self.name);
        let (low, high) = self.share;
        let mut next = low + (high - low) * stream.uniform();
        let in_year = |_| {
            let share = next;
            next = (share + self.share_sd * stream.normal()).clamp(low, high);
            (stream.normal(), share)
        };
        (0..years).map(in_year).collect()
    }

    /// The landings of a projected year, counted from 0, given those of the one before.
    pub(crate) fn landings(&self, year: usize, error: f64, previous: f64, ssb_jan1: f64) -> Linear {
        let fixed = match &self.landings {
            Landings::Normal { means, cv } => means[year.min(means.len() - 1)] * (1.0 + cv * error),
            Landings::Series(series) if year == 0 => series.next(series.last, error, ssb_jan1),
            Landings::Series(series) => series.next(previous, error, ssb_jan1),
            &Landings::TimesTac(per_tac) => {
                return Linear {
                    fixed: 0.0,
                    per_tac,
                };
            }
        };
        Linear {
            fixed: fixed.max(0.0),
            per_tac: 0.0,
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
