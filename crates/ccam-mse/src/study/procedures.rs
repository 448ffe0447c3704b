//! Builds a study's procedures for each of its operating models.

use super::file::{Merged, StudyFile, check_names};
use super::options::{StudyOptions, Supplied};
use super::{PreparedModel, Study};
use crate::engine::{Candidate, Columns};
use crate::procedure::assessment::{AssessmentSettings, First, check_matches};
use crate::procedure::context::Context;
use crate::procedure::settings::{ProcedureSettings, Rule, fixed_years};
use ccam_data::{Faults, Result, Settings};
use ccam_project::Place;
use std::cell::RefCell;
use std::sync::{Arc, PoisonError};

impl Study {
    /// Changes one setting of a procedure, by its dotted name inside the procedure. No stock is refitted.
    pub fn set_procedure(&mut self, procedure: &str, key: &str, value: f64) -> Result<()> {
        self.settings = self.settings_with(procedure, key, value)?;
        self.procedures = procedures(&self.settings.deserialize()?, &self.settings, &self.options)?;
        self.build_procedures()
    }

    /// Refuses a value that [`Self::set_procedure`] would refuse, and changes nothing.
    pub(super) fn try_procedure(&self, procedure: &str, key: &str, value: f64) -> Result<()> {
        let settings = self.settings_with(procedure, key, value)?;
        let entries = procedures(&settings.deserialize()?, &settings, &self.options)?;
        let entry = &entries[self.procedure_named(procedure)?];
        self.candidate(&self.models[0], entry).map(drop)
    }

    fn settings_with(&self, procedure: &str, key: &str, value: f64) -> Result<Settings> {
        let own = &self.procedures[self.procedure_named(procedure)?].keys[0];
        let is_whole = value.fract() == 0.0 && value.abs() < 1e15;
        let value = if is_whole {
            (value as i64).into()
        } else {
            value.into()
        };
        let mut settings = self.settings.clone();
        settings.set_value(&format!("{own}.{key}"), value)?;
        Ok(settings)
    }

    /// A procedure, built for one operating model.
    pub(crate) fn candidate(
        &self,
        model: &PreparedModel,
        entry: &Merged<ProcedureSettings>,
    ) -> Result<Candidate> {
        let notes = RefCell::new(Vec::new());
        let first_fit = |assessment: &AssessmentSettings, place: &Place| {
            let on_tables = || {
                place.error(
                    "",
                    format!(
                        "the operating model {} rests on tables, so its catch cannot be sampled",
                        model.name
                    ),
                )
            };
            let truth = model.source.as_ref().ok_or_else(|| {
                on_tables().remedy("Base it on a fit, or choose a rule with a perceived stock.")
            })?;
            let base = Some((&self.settings, &self.file.base));
            let source = self.sources.assessment(assessment, base, place)?;
            check_matches(source.stock(), truth.stock())
                .map_err(|error| place.locate("", error))?;
            let ending = assessment.ending_data(source.stock(), truth.stock(), place)?;
            let ending = ending
                .iter()
                .map(|data| format!("its assessments get no new data of {data}"));
            notes.replace(
                ending
                    .chain(model.truth.recruits_off_centre(source.stock()))
                    .collect(),
            );
            if self.is_draft {
                return Ok(First::Unfitted(Box::new(source.stock().clone())));
            }
            let fits = || self.fits.lock().unwrap_or_else(PoisonError::into_inner);
            let known = fits().clone();
            let fit = source.fit(&self.sources, &known, place)?;
            if !known.iter().any(|known| known.stock == fit.stock) {
                fits().push(Arc::clone(&fit));
            }
            Ok(First::Fitted(fit))
        };
        let context = Context {
            first_fit: &first_fit,
            record: &model.truth.record,
            fleets: model.truth.fleets(),
            lapsed_indices: model.truth.lapsed_indices(),
            constants: model.truth.reference_points.clone(),
            last_year: self.last_year(),
            data_lag: 1,
            max_f: model.truth.assumptions(&entry.settings.forecast).max_f,
            place: Place::new(&self.settings, "interim"),
        };
        let interim = fixed_years(&self.file.interim, &context)?;
        let (rule, batch) = match self
            .options
            .supplied
            .iter()
            .find(|(name, _)| *name == entry.name)
        {
            None => (Rule::FromSettings, None),
            Some((_, Supplied::Each(rule))) => (Rule::Supplied(Some(rule.clone())), None),
            Some((_, Supplied::Together(rule))) => (Rule::Supplied(None), Some(rule.clone())),
        };
        let context = Context {
            place: entry.place(&self.settings),
            ..context
        };
        Ok(Candidate {
            name: entry.name.clone(),
            manager: entry.settings.build(rule, context, &interim)?,
            batch,
            notes: notes.take(),
        })
    }

    pub(super) fn build_procedures(&mut self) -> Result<()> {
        let mut faults = Faults::default();
        for position in 0..self.models.len() {
            let built: Vec<_> = self
                .procedures
                .iter()
                .map(|entry| self.candidate(&self.models[position], entry))
                .collect();
            let model = &mut self.models[position];
            model.candidates = built
                .into_iter()
                .filter_map(|candidate| faults.keep(candidate))
                .collect();
            let is_assessed = model.candidates.iter().any(|one| one.manager.assesses());
            model.columns = Columns::new(&model.truth, is_assessed, self.at_age);
        }
        faults.finish()
    }
}

/// The procedures of the file, then those that only the calling program has.
pub(super) fn procedures(
    file: &StudyFile,
    settings: &Settings,
    options: &StudyOptions,
) -> Result<Vec<Merged<ProcedureSettings>>> {
    let mut entries = file.procedures(settings)?;
    let listed = entries.len();
    for (name, _) in &options.supplied {
        if entries[..listed].iter().all(|entry| entry.name != *name) {
            entries.push(Merged {
                name: name.clone(),
                settings: ProcedureSettings::default(),
                keys: vec![format!("procedure.\"{name}\"")],
            });
        }
    }
    let mut faults = Faults::default();
    check_names(
        settings,
        entries
            .iter()
            .map(|entry| (entry.name.as_str(), entry.keys[0].clone())),
        &mut faults,
    );
    if entries.is_empty() {
        faults.push(
            settings
                .error("", "the study has no procedure")
                .remedy("Add `tac_options` or a [[procedure]]."),
        );
    }
    faults.finish().map(|()| entries)
}
