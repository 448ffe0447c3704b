//! An operating model: the simulated truth on which advice is tried.

mod build;
mod draw;
mod points;
pub(crate) mod quantities;
mod remarks;
pub(crate) mod settings;

use crate::amount::Constants;
use crate::finding::{Finding, SimulatedMsy};
use crate::forecast::{Assumptions, ForecastSettings, Perceived};
use crate::future::biology::FutureBiology;
use crate::future::changes::Changes;
use crate::future::uncertain::Uncertain;
use crate::missing::Missing;
use crate::past::Past;
use crate::perception::Perception;
use crate::place::Place;
use crate::record::Record;
use crate::recruitment::Recruitment;
use crate::survey::Survey;
use ccam_data::Result;
use ccam_data::stock::Units;
use ccam_fit::Fit;
use ccam_model::Observer;
use std::sync::Arc;

/// An assessed stock, ready to be projected.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct OperatingModel {
    /// The fit that it rests on, unless it rests on tables.
    pub fit: Option<Arc<Fit>>,
    /// Its reference points, at the estimates.
    pub reference_points: Constants,
    /// The quantity and the reference point that mark the stock's limit.
    pub limit: Option<(String, String)>,
    /// The data that a manager has at the start.
    pub record: Record,
    /// The units of its results.
    pub units: Units,
    /// Tables of what was estimated in setting it up.
    pub findings: Vec<Finding>,
    /// Yield against F, if MSY was sought by simulation.
    pub simulated_msy: Option<SimulatedMsy>,
    /// What the user should know.
    pub warnings: Vec<String>,
    /// What its results take for granted.
    #[doc(hidden)]
    pub notes: Vec<String>,
    pub(crate) past: Past,
    /// The SSB at spawning of each year before that from which a projection starts.
    pub(crate) earlier_ssb: Vec<f64>,
    /// The number of projected years.
    pub(crate) years: usize,
    pub(crate) uncertain: Uncertain,
    pub(crate) biology: FutureBiology,
    pub(crate) recruitment: Recruitment,
    pub(crate) missing: Vec<Missing>,
    pub(crate) surveys: Vec<Survey>,
    /// The fit's observation model, with the study's timings.
    pub(crate) observer: Option<Observer>,
    pub(crate) changes: Changes,
    pub(crate) perception: Option<Perception>,
    pub(crate) max_f: f64,
    pub(crate) extinct_below: f64,
    pub(crate) noise: bool,
    pub(crate) survival_sd: Option<f64>,
    /// The positions of the ages of the quantity `biomass`.
    pub(crate) biomass_ages: Option<(usize, usize)>,
}

impl OperatingModel {
    /// The position of the fleet that the setting `key` names.
    pub fn fleet(&self, name: &str, place: &Place, key: &str) -> Result<usize> {
        self.past.fleet(name, place, key)
    }

    /// The arithmetic mean of the recruitments from a first to a last assessed year.
    pub fn mean_recruits(&self, years: (i32, i32)) -> Result<f64> {
        Ok(self.past.mean_recruits(self.past.rows(Some(years))?))
    }

    /// The indices that are not simulated because they seem to have ended, though nothing says so.
    pub fn lapsed_indices(&self) -> Vec<&str> {
        let lapsed = self.surveys.iter().filter(|survey| survey.has_lapsed);
        lapsed.map(|survey| survey.index.name.as_str()).collect()
    }

    /// The names of the fleets.
    pub fn fleets(&self) -> &[String] {
        &self.past.fleets
    }

    /// The estimated biomass on 1 January of the last assessed year.
    pub fn biomass(&self) -> f64 {
        let (past, last) = (&self.past, self.past.years() - 1);
        past.biology
            .vitals(last)
            .total_biomass(past.numbers.row(last))
    }

    /// The ages of the stock.
    #[doc(hidden)]
    pub fn ages(&self) -> std::ops::Range<usize> {
        self.past.first_age..self.past.first_age + self.past.ages()
    }

    /// The assessment itself, without added errors; none if it has no fished year.
    pub fn assessment(&self) -> Option<Perceived> {
        self.assessment_assuming(&ForecastSettings::default())
    }

    /// The same, for a forecast with these settings.
    #[doc(hidden)]
    pub fn assessment_assuming(&self, forecast: &ForecastSettings) -> Option<Perceived> {
        (self.past.fished_years > 0)
            .then(|| Perceived::of_estimates(&self.past, self.assumptions(forecast)))
    }

    /// What a forecast with these settings assumes of this stock.
    #[doc(hidden)]
    pub fn assumptions(&self, forecast: &ForecastSettings) -> Assumptions {
        forecast
            .counting(self.record.tac_on)
            .assumptions(self.fit.as_ref().map(|fit| &fit.stock), self.max_f)
    }

    /// The rows of a future: the last fished year, and each later one that is projected or assessed.
    pub(crate) fn rows(&self) -> usize {
        1 + self.years.max(self.past.unfished_years())
    }
}
