//! Checks a study file whole, and builds its models, procedures and statistics.

use super::file::{Entry, StudyFile, check_names, find};
use super::fits::Sources;
use super::options::Supplied;
use super::{Model, Study, StudyOptions};
use crate::engine::{ASSESSED, Candidate};
use crate::procedure::Context;
use crate::procedure::refit::{AssessmentSettings, check_matches};
use crate::procedure::settings::{ProcedureSettings, Rule, fixed_years};
use crate::statistic::{Statistic, StatisticSettings};
use ccam_data::{Faults, Result, Settings};
use ccam_project::{OperatingModel, Place};
use std::sync::{Arc, Mutex, PoisonError};

const DEFAULT_REPLICATES: usize = 1000;
const MAX_REPLICATES: f64 = 1e7;
const MAX_YEARS: f64 = 1000.0;
/// The most operating models, procedures or statistics.
const MAX_ENTRIES: usize = 1000;

impl Study {
    /// Reads a study from its settings, checks it, and makes its fits.
    pub fn from_settings(settings: Settings, options: &StudyOptions) -> Result<Self> {
        let file: StudyFile = settings.deserialize()?;
        let (top, mut faults) = (Place::new(&settings, ""), Faults::default());
        let replicates = file.replicates.unwrap_or(DEFAULT_REPLICATES);
        faults.keep(top.within("replicates", replicates as f64, 1.0..=MAX_REPLICATES));
        faults.keep(top.within("years", file.years as f64, 1.0..=MAX_YEARS));
        let models = faults.keep(file.models(&settings)).unwrap_or_default();
        let procedures = faults
            .keep(procedures(&file, &settings, options))
            .unwrap_or_default();
        for (key, count) in [
            ("operating_model", models.len()),
            ("procedure", procedures.len()),
            ("statistic", file.statistic.len()),
        ] {
            if count > MAX_ENTRIES {
                faults.push(
                    top.error(
                        key,
                        format!("a study may have at most {MAX_ENTRIES} of these"),
                    )
                    .remedy("Split the study."),
                );
            }
        }
        let sets = file
            .set
            .keys()
            .map(|name| (name.as_str(), format!("set.\"{name}\"")));
        check_names(
            &settings,
            models
                .iter()
                .map(|m| (m.name.as_str(), m.keys[0].clone()))
                .chain(sets),
            &mut faults,
        );
        let statistics = file.statistic.iter().enumerate();
        check_names(
            &settings,
            statistics.map(|(i, s)| (s.name.as_str(), format!("statistic.{}", i + 1))),
            &mut faults,
        );
        faults.finish()?;

        let sources = Sources {
            data_dir: options.read.data_dir.clone(),
            starts: options.starts,
        };
        let fits = sources.fits(&settings, &models)?;
        let known = Mutex::new(fits.iter().flatten().cloned().collect());
        let mut truths = Vec::new();
        for (entry, fit) in models.iter().zip(fits) {
            truths.extend(faults.keep(OperatingModel::new(
                &entry.settings,
                fit,
                file.years,
                &entry.place(&settings),
            )));
        }
        faults.finish()?;
        let mut study = Self {
            seed: options.seed.unwrap_or(file.seed),
            replicates,
            models: models
                .into_iter()
                .zip(truths)
                .map(|(entry, truth)| Model::new(entry, truth))
                .collect(),
            procedures,
            options: options.clone(),
            sets: Vec::new(),
            trade_offs: Vec::new(),
            tuned: None,
            sources,
            fits: known,
            settings,
            file,
        };
        study.check_years()?;
        if study.file.statistic.is_empty() {
            study.file.statistic = study.usual_statistics()?;
        }
        faults.keep(study.build_procedures());
        study.build_statistics(&mut faults);
        study.link_names(&mut faults);
        faults.keep(study.check_tuning());
        faults.finish()?;
        study.check_memory()?;
        Ok(study)
    }

    /// Changes one setting of a procedure, by its dotted name inside the procedure. No stock is refitted.
    pub fn set_procedure(&mut self, procedure: &str, key: &str, value: f64) -> Result<()> {
        let own = self.procedures[self.procedure_named(procedure)?].keys[0].clone();
        let is_whole = value.fract() == 0.0 && value.abs() < 1e15;
        let value = if is_whole {
            (value as i64).into()
        } else {
            value.into()
        };
        self.settings.set_value(&format!("{own}.{key}"), value)?;
        self.procedures = procedures(&self.settings.deserialize()?, &self.settings, &self.options)?;
        self.build_procedures()
    }

    fn check_years(&self) -> Result<()> {
        let first = |model: &Model| model.truth.record.next_year();
        let Some(odd) = self
            .models
            .iter()
            .find(|model| first(model) != first(&self.models[0]))
        else {
            return Ok(());
        };
        let message = format!(
            "its projection would start in {}, and that of {} in {}",
            first(odd),
            self.models[0].name,
            first(&self.models[0])
        );
        Err(odd
            .entry
            .place(&self.settings)
            .error("name", message)
            .remedy("End the data of every operating model in the same year."))
    }

    /// The stock and its catch in the last year.
    fn usual_statistics(&self) -> Result<Vec<StatisticSettings>> {
        let (year, mut tables) = (self.last_year(), Vec::new());
        let limit = self.models[0].truth.limit.as_ref();
        if let Some((quantity, point)) =
            limit.filter(|_| self.models.iter().all(|m| m.truth.limit.as_ref() == limit))
        {
            let (name, quantity) = (
                format!("p_above_{point}_{year}"),
                format!("{quantity} > {point}"),
            );
            tables.push(
                toml::toml! { name = name quantity = quantity years = year better = "higher" },
            );
        }
        for quantity in ["ssb", "fbar", "catch"] {
            let name = format!("median_{quantity}_{year}");
            tables.push(
                toml::toml! { name = name quantity = quantity years = year summary = "median" },
            );
        }
        self.settings.deserialize_at("statistic", tables.into())
    }

    /// A procedure, built for one operating model.
    pub(crate) fn candidate(
        &self,
        model: &Model,
        entry: &Entry<ProcedureSettings>,
    ) -> Result<Candidate> {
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
            let truth = model.truth.fit.as_ref().ok_or_else(|| {
                on_tables().remedy("Base it on a fit, or choose a rule with a perceived stock.")
            })?;
            let fits = || self.fits.lock().unwrap_or_else(PoisonError::into_inner);
            let (known, base) = (fits().clone(), Some((&self.settings, &self.file.base)));
            let fit = self.sources.assessment(assessment, base, &known, place)?;
            if !known.iter().any(|known| known.stock == fit.stock) {
                fits().push(Arc::clone(&fit));
            }
            check_matches(&fit.stock, &truth.stock)
                .map_err(|error| place.locate("", error))
                .map(|()| fit)
        };
        let context = Context {
            first_fit: &first_fit,
            record: &model.truth.record,
            fleets: model.truth.fleets(),
            constants: model.truth.reference_points.clone(),
            last_year: self.last_year(),
            data_lag: 1,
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
        })
    }

    fn build_procedures(&mut self) -> Result<()> {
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
            model.quantities.truncate(model.own_quantities);
            if model
                .candidates
                .iter()
                .filter_map(|one| one.manager.rule.as_ref())
                .any(|rule| rule.assesses())
            {
                model.quantities.extend(ASSESSED.map(String::from));
            }
        }
        faults.finish()
    }

    fn build_statistics(&mut self, faults: &mut Faults) {
        let last_year = self.last_year();
        for model in &mut self.models {
            for (position, statistic) in self.file.statistic.iter().enumerate() {
                let place = Place::new(&self.settings, format!("statistic.{}", position + 1));
                let built = Statistic::new(
                    statistic,
                    &model.truth,
                    &model.quantities,
                    last_year,
                    &place,
                );
                model.statistics.extend(faults.keep(built));
            }
        }
    }

    /// Finds the models and statistics that sets, trade-offs and searches name.
    fn link_names(&mut self, faults: &mut Faults) {
        let (settings, file) = (&self.settings, &self.file);
        let statistic = |key: &str, name| {
            find(
                settings,
                key,
                ("statistic", name),
                file.statistic.iter().map(|s| s.name.as_str()),
            )
        };
        for (position, (x, y)) in file.trade_offs.iter().enumerate() {
            let mut end = |axis, name| {
                faults.keep(statistic(
                    &format!("trade_offs.{}.{axis}", position + 1),
                    name,
                ))
            };
            self.trade_offs
                .extend(end(1, x.as_str()).zip(end(2, y.as_str())));
        }
        for (position, search) in file.largest_tac.iter().enumerate() {
            let place = Place::new(settings, format!("largest_tac.{}", position + 1));
            let found = statistic(&place.key("statistic"), search.statistic.as_str());
            faults.keep(found.and_then(|found| {
                place.require("pass", search.pass.or(file.statistic[found].pass))
            }));
        }
        for (name, weights) in &file.set {
            let (place, total) = (
                Place::new(settings, format!("set.\"{name}\"")),
                weights.values().sum::<f64>(),
            );
            if weights.is_empty() {
                faults.push(
                    place
                        .error("", "the set has no members")
                        .remedy("Give each member's weight, as in base = 1."),
                );
            }
            let member = |(model, &weight): (&String, &f64)| {
                let (key, models) = (
                    format!("\"{model}\""),
                    self.models.iter().map(|model| model.name.as_str()),
                );
                Ok((
                    find(
                        settings,
                        &place.key(&key),
                        ("operating model", model),
                        models,
                    )?,
                    place.positive(&key, weight)? / total,
                ))
            };
            let members = weights
                .iter()
                .map(member)
                .filter_map(|member| faults.keep(member))
                .collect();
            self.sets.push((name.clone(), members));
        }
    }

    fn check_memory(&self) -> Result<()> {
        let top = Place::new(&self.settings, "");
        let limit = top.positive("max_memory_gb", self.file.max_memory_gb.unwrap_or(4.0))?;
        let needed = self.memory() as f64 / 1e9;
        if needed <= limit {
            return Ok(());
        }
        let fault = top.error(
            "replicates",
            format!("the study needs about {needed:.1} GB of memory, and may take {limit}"),
        );
        Err(fault.remedy("Raise max_memory_gb if the machine has it, or run fewer replicates or procedures at a time."))
    }
}

/// The procedures of the file, then those that only the calling program has.
fn procedures(
    file: &StudyFile,
    settings: &Settings,
    options: &StudyOptions,
) -> Result<Vec<Entry<ProcedureSettings>>> {
    let mut entries = file.procedures(settings)?;
    let listed = entries.len();
    for (name, _) in &options.supplied {
        if entries[..listed].iter().all(|entry| entry.name != *name) {
            entries.push(Entry {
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
