//! Future values of the indices, from the fitted observation model.

use crate::Place;
use crate::past::Biology;
use crate::past::fitted::Values;
use crate::random::{Purpose, Streams};
use ccam_data::stock::{Index, Measure};
use ccam_data::{Result, YearAge};
use ccam_model::observation::age_correlations;
use serde::Deserialize;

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
}

/// An index of an operating model.
#[derive(Debug, Clone)]
pub(crate) struct Survey {
    pub(crate) index: Index,
    pub(crate) continues: bool,
    sd: Option<f64>,
}

/// How an index responds to the stock in one replicate.
#[derive(Debug, Clone)]
pub(crate) struct SurveyDraws {
    /// For each row and column, the log catchability plus the error.
    pub(crate) log_q: YearAge,
    pub(crate) log_power: Vec<Option<f64>>,
}

impl Survey {
    pub(crate) fn new(index: &Index, settings: &SurveySettings, place: &Place) -> Result<Self> {
        let mut index = index.clone();
        for (name, given, timing) in [
            ("timing", settings.timing, &mut index.timing),
            ("f_timing", settings.f_timing, &mut index.f_timing),
        ] {
            if given.is_some() && !index.measures.has_timing() {
                let fault = place.error(name, "timing plays no part in what this index measures");
                return Err(fault.remedy("Remove it."));
            }
            *timing = place.within(name, given.unwrap_or(*timing), 0.0..=1.0)?;
        }
        let mut recent = index
            .values
            .values()
            .iter()
            .rev()
            .take(RECENT_YEARS * index.values.ages());
        Ok(Self {
            continues: settings
                .continues
                .unwrap_or_else(|| recent.any(|&value| value > 0.0)),
            sd: settings
                .sd
                .map(|sd| place.within("sd", sd, 0.0..=5.0))
                .transpose()?,
            index: index.clone(),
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
        let mean: Vec<f64> = index.catchability.iter().map(|name| get(name)).collect();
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
                (Measure::TotalBiomass, _) => biology.stock_weight[cell],
                (Measure::FishableBiomass, _) => {
                    fished.1[age] * fished.0[age] / fished.0.iter().sum::<f64>()
                }
                _ => 1.0,
            };
        }
    }
}
