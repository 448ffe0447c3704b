//! Builds an operating model from its settings, and from a fit or tables.

use super::OperatingModel;
use super::points::point_settings;
use super::settings::ModelSettings;
use crate::amount::Constants;
use crate::forecast::DEFAULT_MAX_F;
use crate::future::biology::FutureBiology;
use crate::future::changes::Changes;
use crate::future::draws::Draws;
use crate::future::uncertain::Uncertain;
use crate::missing::Missing;
use crate::past::Past;
use crate::perception::Perception;
use crate::place::Place;
use crate::record::{Record, observed};
use crate::recruitment::Recruitment;
use crate::survey::Survey;
use ccam_data::stock::SsbBasis;
use ccam_data::{Result, Stock};
use ccam_fit::Fit;
use ccam_model::Observer;
use std::sync::Arc;

/// What an operating model is built on. Without a stock, that is the tables of its settings.
#[derive(Clone, Copy, Default)]
struct Basis<'a> {
    stock: Option<&'a Stock>,
    fit: Option<&'a Arc<Fit>>,
    /// Whether all that takes time to estimate is left out.
    is_draft: bool,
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
            return Err(place
                .error(source, message)
                .of_kind(ccam_data::ErrorKind::NoConvergence)
                .remedy(remedy));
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
            (_, Some(fit)) => {
                let mut past = Past::from(&**fit);
                past.fished_years = settings.base_row.unwrap_or(past.fished_years);
                let uncertain = match &settings.draws {
                    Some(file) => sampled(file, fit, settings, place)?,
                    None => Uncertain::of_fit(fit, &past)?,
                };
                (past, uncertain, fit.stock.units.clone())
            }
            (Some(stock), None) => (
                Past::unfitted(stock),
                Uncertain::Nothing,
                stock.units.clone(),
            ),
            (None, None) if settings.draws.is_some() => {
                let fault =
                    place.error("draws", "draws need the `stock` or `fit` that they are of");
                return Err(fault.remedy("Remove them: tables have errors of their own."));
            }
            (None, None) => {
                let tables = place.require("tables", settings.tables.as_ref())?;
                let past = tables.read(&place.under("tables"))?;
                let uncertain = Uncertain::of_tables(tables, &past, &place.under("tables"))?;
                (past, uncertain, tables.units.clone())
            }
        };
        let missing = settings.missing_catch.iter().map(|(name, source)| {
            Missing::new(
                name,
                source,
                &past,
                basis.stock,
                &place.under("missing_catch").under(name),
            )
        });
        let survival_sd = settings
            .survival_sd
            .map(|sd| place.within("survival_sd", sd, 0.0..=5.0));
        let points = point_settings(settings, basis.stock, place)?;
        let unfished = past.schedule(points.biology_years.max(1), &past.pattern.usual());
        let fitted_indices = basis.stock.map_or(&[][..], |stock| &stock.indices);
        let mut model = Self {
            reference_points: Constants::default(),
            limit: None,
            record: basis.stock.map_or_else(|| past.record(), Record::from),
            units,
            findings: Vec::new(),
            warnings: Vec::new(),
            notes: Vec::new(),
            earlier_ssb: past.ssb()[..past.row_of(past.starting_row())].to_vec(),
            years,
            uncertain,
            biology: FutureBiology::new(&settings.biology, &past, &place.under("biology"))?,
            recruitment: Recruitment::new(
                &settings.recruitment,
                &past,
                basis.stock,
                basis.is_draft,
                unfished.ssb_per_recruit(0.0, SsbBasis::Spawning),
                &place.under("recruitment"),
            )?,
            missing: missing.collect::<Result<_>>()?,
            surveys: Survey::all(
                &settings.index,
                fitted_indices,
                &past,
                years,
                &place.under("index"),
            )?,
            changes: Changes::new(&settings.future, &past, &place.under("future"))?,
            observer: None,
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
        model
            .record
            .span(model.past.first_year, model.past.last_fished_year() + 1);
        model.count_for_tac(settings.tac_on, place)?;
        model.complete(settings, basis, place)?;
        model.warnings = model.find_warnings();
        model.notes.extend(model.find_notes().collect::<Vec<_>>());
        Ok(model)
    }

    /// Adds the parts that are worked out from the rest.
    fn complete(&mut self, settings: &ModelSettings, basis: Basis, place: &Place) -> Result<()> {
        self.record.indices = self
            .surveys
            .iter()
            .map(|survey| observed(&survey.index))
            .collect();
        self.observer = self.past.model().map(|model| {
            let mut stock = model.stock().clone();
            for (index, survey) in stock.indices.iter_mut().zip(&self.surveys) {
                (index.timing, index.f_timing) = (survey.index.timing, survey.index.f_timing);
            }
            Observer::new(stock, model.parameters())
        });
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
        self.set_reference_points(
            settings,
            point_settings(settings, basis.stock, place)?,
            basis.is_draft,
            place,
        )?;
        if let Some(perception) = &settings.perception {
            self.perception = Some(Perception::new(
                perception,
                &self.past,
                &self.uncertain,
                self.fit.as_deref(),
                self.noise,
                &place.under("perception"),
            )?);
            self.record.assessments = self.assessment().into_iter().collect();
        }
        Ok(())
    }
}

fn sampled(
    file: &str,
    fit: &Arc<Fit>,
    settings: &ModelSettings,
    place: &Place,
) -> Result<Uncertain> {
    let draws = Draws::read(file, fit, place).map_err(|error| {
        place.locate(
            "draws",
            error.context(format!("the setting {}", place.key("draws"))),
        )
    })?;
    if !draws.converged && !settings.allow_unconverged {
        let remedy = "Sample again, or set allow_unconverged = true to use them even so.";
        return Err(place
            .error("draws", "the chains of these draws did not converge")
            .remedy(remedy));
    }
    Ok(Uncertain::Sampled(draws))
}
