//! Future values of the indices, from the fitted observation model or a declared one.

mod declared;

pub use declared::read_index;

use crate::Place;
use crate::past::fitted::Values;
use crate::past::{Biology, Past};
use crate::random::{Purpose, Streams};
use ccam_data::stock::{Index, Measure};
use ccam_data::{Result, TableSource, YearAge, words};
use ccam_model::observation::age_correlations;
use declared::Declared;
use indexmap::IndexMap;
use serde::Deserialize;
use std::ops::Range;

/// An index that has no value in this many last years is taken to have ended.
const RECENT_YEARS: usize = 3;

/// How an index goes on.
#[derive(Debug, Clone, Default, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct SurveySettings {
    /// Whether it is observed in future; by default, if it has a value in the last three years.
    continues: Option<bool>,
    /// The share of the year's M that comes before it.
    timing: Option<f64>,
    /// The share of the year's F that comes before it.
    f_timing: Option<f64>,
    /// The SD of its log; the fitted one by default.
    sd: Option<f64>,
    /// The SD of an error in its log that a replicate keeps for all years, as from a change of vessel.
    calibration_sd: Option<f64>,
    /// A factor for all its future values.
    times: Option<f64>,
    /// The first and last projected year in which it has no value.
    missing_years: Option<(i32, i32)>,
    /// Declares an index that no fit has: its value per unit of surveyed biomass.
    catchability: Option<f64>,
    /// A declared index's selectivity at age; 1 by default.
    selectivity: Option<TableSource>,
    /// Its weight at age; the stock weight by default.
    weight: Option<TableSource>,
    /// Its real values, by year. The simulated ones follow their last year.
    values: Option<TableSource>,
}

/// An index of an operating model.
#[derive(Debug, Clone)]
pub(crate) struct Survey {
    pub(crate) index: Index,
    pub(crate) continues: bool,
    /// Whether it ends only because it has no recent value.
    pub(crate) has_lapsed: bool,
    sd: Option<f64>,
    calibration_sd: f64,
    log_times: f64,
    /// The rows of a future in which it has no value.
    missing_rows: Range<usize>,
    declared: Option<Declared>,
}

/// How an index responds to the stock in one replicate.
#[derive(Debug, Clone)]
pub(crate) struct SurveyDraws {
    /// For each row and column, the log catchability plus the error.
    pub(crate) log_q: YearAge,
    pub(crate) log_power: Vec<Option<f64>>,
}

impl Survey {
    /// The indices of the fit, then the declared ones. `years` is the number of projected years.
    pub(crate) fn all(
        settings: &IndexMap<String, SurveySettings>,
        fitted: &[Index],
        (past, years): (&Past, usize),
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
                (past, years),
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
                (past, years),
                &place,
            )?);
        }
        Ok(surveys)
    }

    fn new(
        (mut index, declared): (Index, Option<Declared>),
        settings: &SurveySettings,
        (past, years): (&Past, usize),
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
            let first = past.last_year() + i32::from(!past.open_last_year);
            let last = f64::from(first) + years as f64 - 1.0;
            place.within("missing_years", from.into(), first.into()..=last)?;
            place.within("missing_years", to.into(), from.into()..=last)?;
            missing_rows = (from - past.last_year()) as usize..(to - past.last_year()) as usize + 1;
        }
        let mut recent = index
            .values
            .values()
            .iter()
            .rev()
            .take(RECENT_YEARS * index.values.ages());
        let is_running = recent.any(|&value| value > 0.0) || declared.is_some();
        // In a last year that is still to be fished, a survey without a value is still to come.
        let last = past.years() - 1;
        if past.open_last_year
            && declared.is_none()
            && index.values.row(last).iter().all(|value| value.is_nan())
        {
            index.values.truncate(last);
        }
        for position in missing_rows.clone().map(|row| row + past.years() - 1) {
            if position < index.values.years() {
                index.values.row_mut(position).fill(f64::NAN);
            }
        }
        Ok(Self {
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

    pub(crate) fn draw(
        &self,
        values: Option<Values>,
        rows: usize,
        streams: Streams,
    ) -> SurveyDraws {
        let (index, columns) = (&self.index, self.index.values.ages());
        let get = |name: &str| values.map_or(0.0, |values| values.get(name));
        let fitted_sd = |name: &Option<String>| name.as_deref().map_or(0.0, |name| get(name).exp());
        let sd: Vec<f64> = index
            .errors
            .sd
            .iter()
            .map(|name| self.sd.unwrap_or(fitted_sd(name)))
            .collect();
        let shift = self.log_times
            + self.calibration_sd * streams.get(Purpose::Calibration, &index.name).normal();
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
        let mut log_q = YearAge::filled(rows, columns, 0.0);
        for row in 0..rows {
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

    /// What one fish of each age adds to the index. `fished` is the selectivity and the catch weight.
    pub(crate) fn per_fish(
        &self,
        biology: &Biology,
        row: usize,
        fished: (&[f64], &[f64]),
        values: &mut [f64],
    ) {
        let eggs = biology
            .proportion_female
            .as_ref()
            .zip(biology.fecundity.as_ref());
        for (age, value) in values.iter_mut().enumerate() {
            let cell = (row, age);
            *value = match (self.index.measures, eggs) {
                (Measure::EggProduction, Some((female, eggs))) => {
                    biology.maturity[cell] * female[cell] * eggs[cell]
                }
                (Measure::TotalBiomass, _) => match &self.declared {
                    Some(Declared {
                        selectivity,
                        weight,
                        ..
                    }) => {
                        selectivity[age]
                            * weight
                                .as_ref()
                                .map_or(biology.stock_weight[cell], |weight| weight[age])
                    }
                    None => biology.stock_weight[cell],
                },
                (Measure::FishableBiomass, _) => {
                    fished.1[age] * fished.0[age] / fished.0.iter().sum::<f64>()
                }
                _ => 1.0,
            };
        }
    }
}
