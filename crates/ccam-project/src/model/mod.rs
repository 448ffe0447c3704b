//! An operating model: the simulated truth on which advice is tried.

mod doubts;
mod points;
pub(crate) mod quantities;
pub(crate) mod settings;

use crate::SimulatedMsy;
use crate::future::biology::FutureBiology;
use crate::future::changes::Changes;
use crate::future::start::Uncertain;
use crate::missing::Missing;
use crate::perception::Perception;
use crate::record::observed;
use crate::recruitment::Recruitment;
use crate::survey::Survey;
use crate::{Constants, Finding, ModelSettings, Past, Place, Record};
use ccam_data::stock::{SsbBasis, Units};
use ccam_data::{Result, Stock};
use ccam_fit::Fit;
use std::sync::Arc;

pub(crate) const DEFAULT_MAX_F: f64 = 5.0;

/// What an operating model is built on. Without a stock, that is the tables of its settings.
#[derive(Clone, Copy, Default)]
pub(crate) struct Basis<'a> {
    pub(crate) stock: Option<&'a Stock>,
    fit: Option<&'a Arc<Fit>>,
    /// Whether all that takes time to estimate is left out.
    pub(crate) is_draft: bool,
}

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
    pub(crate) past: Past,
    /// The SSB at spawning of each year before the last assessed one.
    pub(crate) earlier_ssb: Vec<f64>,
    /// The number of projected years.
    pub(crate) years: usize,
    pub(crate) uncertain: Uncertain,
    pub(crate) biology: FutureBiology,
    pub(crate) recruitment: Recruitment,
    pub(crate) missing: Vec<Missing>,
    pub(crate) surveys: Vec<Survey>,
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
    /// A model of `years` projected years. Without a fit, the settings must have tables.
    pub fn new(
        settings: &ModelSettings,
        fit: Option<Arc<Fit>>,
        years: usize,
        place: &Place,
    ) -> Result<Self> {
        let Some(fit) = fit else {
            return Self::build(settings, Basis::default(), years, place);
        };
        if !fit.converged && !settings.allow_unconverged {
            let message = format!("the fit did not converge. {}", fit.problems.join(" "));
            let remedy = "Mend the fit, or set allow_unconverged = true to use it even so.";
            let source = if settings.fit.is_some() {
                "fit"
            } else {
                "stock"
            };
            return Err(place.error(source, message).remedy(remedy));
        }
        let basis = Basis {
            stock: Some(&fit.stock),
            fit: Some(&fit),
            is_draft: false,
        };
        Self::build(settings, basis, years, place)
    }

    /// The same before anything is estimated: it has every name and year, so that settings can be
    /// checked against it, but its numbers mean nothing.
    pub fn draft(
        settings: &ModelSettings,
        stock: Option<&Stock>,
        years: usize,
        place: &Place,
    ) -> Result<Self> {
        let basis = Basis {
            stock,
            fit: None,
            is_draft: true,
        };
        Self::build(settings, basis, years, place)
    }

    fn build(settings: &ModelSettings, basis: Basis, years: usize, place: &Place) -> Result<Self> {
        let (past, uncertain, units) = match (basis.stock, basis.fit) {
            (_, Some(fit)) => (
                Past::from(&**fit),
                Uncertain::of_fit(fit)?,
                fit.stock.units.clone(),
            ),
            (Some(stock), None) => (
                Past::unfitted(stock),
                Uncertain::Nothing,
                stock.units.clone(),
            ),
            (None, None) => {
                let tables = place.require("tables", settings.tables.as_ref())?;
                let past = tables.read(&place.under("tables"))?;
                let uncertain = Uncertain::of_tables(tables, &past, &place.under("tables"))?;
                (past, uncertain, tables.units.clone())
            }
        };
        let fished_rows = past.years() - usize::from(past.open_last_year);
        let last_fished = past.first_year + fished_rows as i32 - 1;
        let missing = settings.missing_catch.iter().map(|(name, source)| {
            Missing::new(
                name,
                source,
                last_fished,
                &place.under("missing_catch").under(name),
            )
        });
        let survival_sd = settings
            .survival_sd
            .map(|sd| place.within("survival_sd", sd, 0.0..=5.0));
        let points = basis.point_settings(settings, place)?;
        let unfished = past.schedule(points.biology_years.max(1), &past.pattern);
        let fitted_indices = basis.stock.map_or(&[][..], |stock| &stock.indices);
        let mut model = Self {
            reference_points: Constants::default(),
            limit: None,
            record: basis.stock.map_or_else(|| past.record(), Record::from),
            units,
            findings: Vec::new(),
            warnings: Vec::new(),
            earlier_ssb: past.ssb()[..past.years() - 1].to_vec(),
            years,
            uncertain,
            biology: FutureBiology::new(&settings.biology, &past, &place.under("biology"))?,
            recruitment: Recruitment::new(
                &settings.recruitment,
                &past,
                basis,
                unfished.spr(0.0, SsbBasis::Spawning),
                &place.under("recruitment"),
            )?,
            missing: missing.collect::<Result<_>>()?,
            surveys: Survey::all(
                &settings.index,
                fitted_indices,
                (&past, years),
                &place.under("index"),
            )?,
            changes: Changes::new(&settings.future, &past, &place.under("future"))?,
            perception: None,
            simulated_msy: None,
            max_f: place.within(
                "max_f",
                settings.max_f.unwrap_or(DEFAULT_MAX_F),
                0.01..=50.0,
            )?,
            extinct_below: place.not_negative("extinct_below", settings.extinct_below)?,
            noise: settings.noise.unwrap_or(true),
            survival_sd: survival_sd.transpose()?,
            biomass_ages: settings
                .biomass_ages
                .map(|ages| past.positions(ages, place, "biomass_ages"))
                .transpose()?,
            past,
            fit: basis.fit.cloned(),
        };
        model.record.cut_catches(fished_rows);
        model.complete(settings, basis, place)?;
        model.warnings = model.doubts();
        Ok(model)
    }

    /// Adds the parts that are worked out from the rest.
    fn complete(&mut self, settings: &ModelSettings, basis: Basis, place: &Place) -> Result<()> {
        self.record.indices = self
            .surveys
            .iter()
            .map(|survey| observed(&survey.index))
            .collect();
        self.future(0, 0).fault.map_or(Ok(()), Err)?;
        self.findings.extend(self.recruitment.findings());
        self.findings.extend(self.biology.finding(&self.past));
        if let Some(msy) = &settings.simulated_msy {
            let place = place.under("simulated_msy");
            let years = msy.check(self, &place)?;
            if !basis.is_draft {
                self.simulated_msy = Some(msy.simulate(self, years)?);
            }
        }
        self.set_reference_points(settings, basis, place)?;
        if let Some(perception) = &settings.perception {
            self.perception = Some(Perception::new(
                perception,
                self,
                &place.under("perception"),
            )?);
            self.record.assessments = self.assessment().into_iter().collect();
        }
        Ok(())
    }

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
        let ages = past
            .numbers
            .row(last)
            .iter()
            .zip(past.biology.jan1_weight.row(last));
        ages.map(|(n, weight)| n * weight).sum()
    }

    /// The rows of a future: the last assessed year, and each later one.
    pub(crate) fn rows(&self) -> usize {
        self.years + usize::from(!self.past.open_last_year)
    }
}
