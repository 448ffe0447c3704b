//! A short cut for the assessment: the true stock, with an error that follows each cohort
//! (Brunel and Hintzen 2013).

use crate::future::start::Start;
use crate::future::uncertain::Uncertain;
use crate::numeric::{mean, variance};
use crate::past::Past;
use crate::place::Place;
use crate::random::{Purpose, Streams};
use ccam_data::{Result, TableSource};
use ccam_fit::{Fit, Quantity};
use serde::Deserialize;

/// The CVs are measured on this many starting replicates, however many the study runs.
const CV_REPLICATES: u64 = 1000;
/// A normal error never takes an estimate below this share of the truth.
const LOWEST_FACTOR: f64 = 0.01;

/// How the manager's view of the stock errs.
#[derive(Debug, Clone, Default, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PerceptionSettings {
    /// Lognormal errors with mean 1, in place of normal ones.
    lognormal: bool,
    /// Whether F is seen too low where numbers are seen too high; by default both err alike.
    opposite_f: bool,
    /// The CV of the last year's numbers at each age; by default that of the starting replicates.
    numbers_cv: Option<TableSource>,
    /// The CV of the last year's F at each age; by default that of the starting replicates. If a fit ends with
    /// a survey year, it is the CV of its last fished Fbar.
    f_cv: Option<TableSource>,
}

/// The size of the errors. By default there are none.
#[derive(Debug, Clone, Default)]
pub(crate) struct Perception {
    lognormal: bool,
    pub(crate) opposite_f: bool,
    pub(crate) numbers_cv: Vec<f64>,
    pub(crate) f_cv: Vec<f64>,
    /// By the years before the last assessed one. The last value holds for all earlier years.
    pub(crate) recruits_cv: Vec<f64>,
}

impl Perception {
    pub(crate) fn new(
        settings: &PerceptionSettings,
        past: &Past,
        uncertain: &Uncertain,
        fit: Option<&Fit>,
        noise: bool,
        place: &Place,
    ) -> Result<Self> {
        let draw = |replicate| {
            uncertain.draw(
                past,
                Streams {
                    seed: 0,
                    replicate,
                    noise,
                },
            )
        };
        let starts: Vec<Start> = (0..CV_REPLICATES).map(draw).collect();
        let cv = |value: &dyn Fn(&Start) -> f64| {
            let values: Vec<f64> = starts.iter().map(value).collect();
            // The maximum also turns the NaN of an unfished age into 0.
            (variance(&values).sqrt() / mean(values)).max(0.0)
        };
        let by_age =
            |given: &Option<TableSource>, name, value: &dyn Fn(&Start, usize) -> f64| match given {
                Some(source) => past.at_age(source, place, name, 5.0),
                None => Ok((0..past.ages())
                    .map(|age| cv(&|start| value(start, age)))
                    .collect()),
            };
        let numbers_cv = by_age(&settings.numbers_cv, "numbers_cv", &|start, age| {
            start.numbers[(past.unfished_years(), age)]
        })?;
        let mut f_cv = by_age(&settings.f_cv, "f_cv", &|start, age| {
            start.f.iter().map(|f| f[age]).sum()
        })?;
        // Replicates do not draw the F of the year before an unfished last one, so the fit speaks for it.
        if let Some(fit) =
            fit.filter(|_| past.starting_row() > 0 && noise && settings.f_cv.is_none())
        {
            let fbar = fit.series(Quantity::Fbar).get(past.row_of(0));
            f_cv.fill(fbar.and_then(|fbar| (*fbar)?.log_se).unwrap_or(0.0));
        }
        let drawn_years = starts[0].earlier_recruits.as_ref().map_or(0, Vec::len);
        let earlier = (0..drawn_years)
            .rev()
            .map(|row| cv(&|start| start.earlier_recruits.as_ref().map_or(0.0, |r| r[row])));
        Ok(Self {
            lognormal: settings.lognormal,
            opposite_f: settings.opposite_f,
            recruits_cv: std::iter::once(numbers_cv[0]).chain(earlier).collect(),
            numbers_cv,
            f_cv,
        })
    }

    /// The errors of every cohort of a replicate with `rows` rows.
    pub(crate) fn draw(past: &Past, rows: usize, streams: Streams) -> Vec<f64> {
        let mut stream = streams.get(Purpose::Perception, "");
        (0..past.ages() + past.years() + rows)
            .map(|_| stream.normal())
            .collect()
    }

    /// Perceived over true. Past its end, a list of CVs keeps its last value.
    pub(crate) fn factor(&self, error: f64, cvs: &[f64], position: usize) -> f64 {
        match cvs.get(position).or(cvs.last()) {
            None => 1.0,
            Some(cv) if self.lognormal => (error * cv - cv * cv / 2.0).exp(),
            Some(cv) => (1.0 + error * cv).max(LOWEST_FACTOR),
        }
    }
}
