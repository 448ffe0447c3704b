//! Future values of the indices, from the fitted observation model or a declared one.

pub(crate) mod declared;
pub(crate) mod settings;

use crate::past::Past;
use crate::past::fitted::FitAt;
use crate::place::Place;
use crate::random::{Purpose, Streams};
use ccam_data::stock::Index;
use ccam_data::{Result, YearAge, words};
use ccam_model::observation::age_correlations;
use ccam_model::step::Vitals;
use declared::Declared;
use indexmap::IndexMap;
use settings::SurveySettings;
use std::ops::Range;

/// An index that has no value in this many last years is taken to have ended.
const RECENT_YEARS: usize = 3;

/// An index of an operating model.
#[derive(Debug, Clone)]
pub(crate) struct Survey {
    pub(crate) index: Index,
    pub(crate) continues: bool,
    /// Whether it ends only because it has no recent value.
    pub(crate) has_lapsed: bool,
    /// Whether its errors are plain normal ones and its measure a usual one, so that they can be
    /// drawn ahead. Any other index is drawn by the model, year by year.
    pub(crate) is_plain: bool,
    pub(crate) sd: Option<f64>,
    calibration_sd: f64,
    log_times: f64,
    /// The rows of a future in which it has no value.
    missing_rows: Range<usize>,
    declared: Option<Declared>,
}

/// How an index responds to the stock in one replicate.
#[derive(Debug, Clone)]
pub(crate) struct SurveyDraws {
    /// For each row and column, the log catchability plus the error; if the index is not plain, only
    /// the log of the factor that the study gives it.
    pub(crate) log_q: YearAge,
    pub(crate) log_power: Vec<Option<f64>>,
}

impl Survey {
    /// The indices of the fit, then the declared ones. `years` is the number of projected years.
    pub(crate) fn all(
        settings: &IndexMap<String, SurveySettings>,
        fitted: &[Index],
        past: &Past,
        years: usize,
        place: &Place,
    ) -> Result<Vec<Self>> {
        let (mut surveys, usual) = (Vec::new(), SurveySettings::default());
        for index in fitted {
            let (settings, place) = (
                settings.get(&index.name).unwrap_or(&usual),
                place.under(&index.name),
            );
            if let Some(name) = settings.declaring() {
                return Err(place
                    .error(name, "the fit settles this for an index of the stock")
                    .remedy("Remove it, or give the index a new name."));
            }
            surveys.push(Self::new(
                (index.clone(), None),
                settings,
                past,
                years,
                &place,
            )?);
        }
        let names = || fitted.iter().map(|index| index.name.as_str());
        for (name, settings) in settings
            .iter()
            .filter(|(name, _)| !names().any(|known| known == *name))
        {
            if settings.declaring().is_none() {
                let remedy = format!(
                    "{} A new index needs `catchability` and `sd`.",
                    words::suggest(name, names())
                );
                return Err(place
                    .error(name, format!("the stock has no index `{name}`"))
                    .remedy(remedy.trim()));
            }
            let place = place.under(name);
            let (index, declared) = settings.declare(name, past, &place)?;
            surveys.push(Self::new(
                (index, Some(declared)),
                settings,
                past,
                years,
                &place,
            )?);
        }
        Ok(surveys)
    }

    fn new(
        (mut index, declared): (Index, Option<Declared>),
        settings: &SurveySettings,
        past: &Past,
        years: usize,
        place: &Place,
    ) -> Result<Self> {
        // As in a stock file, F keeps time with M unless it has a timing of its own.
        let shared = settings.timing.filter(|_| index.f_timing == index.timing);
        for (name, given, timing) in [
            ("timing", settings.timing, &mut index.timing),
            (
                "f_timing",
                settings.f_timing.or(shared),
                &mut index.f_timing,
            ),
        ] {
            if given.is_some() && !index.measures.has_timing() {
                let fault = place.error(name, "timing plays no part in what this index measures");
                return Err(fault.remedy("Remove it."));
            }
            *timing = place.within(name, given.unwrap_or(*timing), 0.0..=1.0)?;
        }
        let mut missing_rows = 0..0;
        if let Some((from, to)) = settings.missing_years {
            let first = past.last_fished_year() + 1;
            let last = f64::from(first) + years as f64 - 1.0;
            place.within("missing_years", from.into(), first.into()..=last)?;
            place.within("missing_years", to.into(), from.into()..=last)?;
            missing_rows = (from - first) as usize + 1..(to - first) as usize + 2;
        }
        let mut recent = index
            .values
            .values()
            .iter()
            .rev()
            .take(RECENT_YEARS * index.values.ages());
        let is_running = recent.any(|&value| value > 0.0) || declared.is_some();
        // In the years that are still to be fished, a survey without a value is still to come.
        if declared.is_none() {
            let has_value =
                |&row: &usize| index.values.row(row).iter().any(|value| !value.is_nan());
            let last = (past.fished_years..past.years()).rfind(has_value);
            index
                .values
                .truncate(last.map_or(past.fished_years, |last| last + 1));
        }
        for position in missing_rows.clone().map(|row| past.row_of(row)) {
            if position < index.values.years() {
                index.values.row_mut(position).fill(f64::NAN);
            }
        }
        Ok(Self {
            is_plain: index.errors.options == Default::default()
                && index.other_measure.is_none()
                && index.selection.is_none(),
            continues: settings.continues.unwrap_or(is_running),
            has_lapsed: settings.continues.is_none() && !is_running,
            calibration_sd: place.within(
                "calibration_sd",
                settings.calibration_sd.unwrap_or(0.0),
                0.0..=5.0,
            )?,
            log_times: place.positive("times", settings.times.unwrap_or(1.0))?.ln(),
            missing_rows,
            declared,
            sd: settings
                .sd
                .map(|sd| place.within("sd", sd, 0.0..=5.0))
                .transpose()?,
            index,
        })
    }

    /// Its errors in some rows of a future.
    pub(crate) fn draw(
        &self,
        fit: Option<FitAt>,
        rows: Range<usize>,
        streams: Streams,
    ) -> SurveyDraws {
        let (index, columns) = (&self.index, self.index.values.ages());
        let shift = self.log_times
            + self.calibration_sd * streams.get(Purpose::Calibration, &index.name).normal();
        if !self.is_plain {
            let factor = |row, _| {
                if self.missing_rows.contains(&row) {
                    f64::NAN
                } else {
                    shift
                }
            };
            return SurveyDraws {
                log_q: YearAge::from_fn(rows.end, columns, factor),
                log_power: Vec::new(),
            };
        }
        // A draft has no fit yet, and a declared index names no parameter.
        let get = |name: &str| fit.map_or(f64::NAN, |fit| fit.get(name));
        let fitted_sd = |name: &Option<String>| name.as_deref().map_or(0.0, |name| get(name).exp());
        let sd: Vec<f64> = index
            .errors
            .sd
            .iter()
            .map(|name| self.sd.unwrap_or(fitted_sd(name)))
            .collect();
        let log_q = |name: &String| {
            self.declared
                .as_ref()
                .map_or_else(|| get(name), |declared| declared.log_q)
        };
        let mean: Vec<f64> = index
            .catchability
            .iter()
            .map(|name| log_q(name) + shift)
            .collect();
        let correlations = age_correlations(&index.errors.correlation, columns, get);
        let mut stream = streams.get(Purpose::Survey, &index.name);
        let mut log_q = YearAge::filled(rows.end, columns, f64::NAN);
        for row in rows {
            for (column, error) in stream
                .correlated(&correlations, columns)
                .into_iter()
                .enumerate()
            {
                log_q[(row, column)] = mean[column] + sd[column] * error;
            }
        }
        for row in self.missing_rows.clone() {
            log_q.row_mut(row).fill(f64::NAN);
        }
        let log_power = index
            .power
            .iter()
            .map(|name| name.as_deref().map(get))
            .collect();
        SurveyDraws { log_q, log_power }
    }

    /// What one fish of an age adds to the index.
    pub(crate) fn per_fish(
        &self,
        vitals: &Vitals<f64>,
        age: usize,
        fishable: impl FnOnce() -> f64,
    ) -> f64 {
        let usual = vitals.per_fish(self.index.measures, age, fishable);
        self.declared.as_ref().map_or(usual, |declared| {
            declared.selectivity[age] * declared.weight.as_ref().map_or(usual, |weight| weight[age])
        })
    }
}
