//! A management procedure on real data, through the code that a simulation runs.

use super::assessment;
use super::data::{Data, ProcedureFile};
use super::sheet::{Advice, Sheet};
use crate::procedure::assessment::{AssessmentSettings, First};
use crate::procedure::context::Context;
use crate::procedure::observed::WorkingStep;
use crate::procedure::settings::{ProcedureSettings, Rule};
use crate::study::file::{Merged, StudyFile, find, merge};
use crate::study::fits::Sources;
use ccam_data::{ReadOptions, Result, Settings, limits};
use ccam_project::{
    Advice as Decision, DEFAULT_MAX_F, ModelSettings, OperatingModel, Place, Record,
};

use std::collections::BTreeMap;
use toml::{Table, Value};

impl ProcedureFile {
    pub(super) fn advise(&self, settings: &Settings, sources: &Sources) -> Result<Advice> {
        let top = Place::new(settings, "");
        top.within("year", self.year.into(), 1.0..=limits::LAST_YEAR.into())?;
        let study = self
            .study
            .as_ref()
            .map(|file| read_study(file, settings, sources))
            .transpose()?;
        let procedure: ProcedureSettings =
            settings.deserialize_at("procedure", self.merged(settings, study.as_ref())?.into())?;
        if procedure
            .assessment
            .as_ref()
            .is_some_and(|own| own.f.is_some())
        {
            let remedy =
                "Remove it. The rule `assessment` estimates its own; `f_target` takes given ones.";
            assessment::refuse(
                settings,
                [("reference_points", remedy), ("points_file", remedy)],
            )?;
        }
        let model = self.model(settings, study.as_ref(), sources)?;
        if let Some(study) = &study {
            settings.files().add_inputs(study.files().inputs());
            study
                .files()
                .warnings()
                .iter()
                .for_each(|warning| settings.files().warn(warning));
        }
        let data = Data::read(self, model.as_ref(), &procedure.forecast, sources, &top)?;
        let first_fit = |assessment: &AssessmentSettings, place: &Place| {
            let fit = model.as_ref().and_then(|model| model.fit.clone());
            if let Some(fit) =
                fit.filter(|_| assessment.stock.is_none() && assessment.change.is_empty())
            {
                return Ok(First::Fitted(fit));
            }
            let file = study
                .as_ref()
                .map(Settings::deserialize::<StudyFile>)
                .transpose()?;
            let of_study = study.as_ref().zip(file.as_ref().map(|file| &file.base));
            let base = self
                .assessment
                .as_ref()
                .map(|own| (settings, own))
                .or(of_study);
            sources
                .assessment(assessment, base, place)?
                .fit(sources, &[], place)
                .map(First::Fitted)
        };
        let context = Context {
            first_fit: &first_fit,
            record: &data.record,
            fleets: model.as_ref().map_or(&data.fleets, OperatingModel::fleets),
            constants: model
                .as_ref()
                .map(|model| model.reference_points.clone())
                .unwrap_or_default(),
            lapsed_indices: Vec::new(),
            last_year: self.year,
            data_lag: 1,
            max_f: model.as_ref().map_or(DEFAULT_MAX_F, |model| {
                model.assumptions(&procedure.forecast).max_f
            }),
            place: Place::new(settings, "procedure"),
        };
        let fleets = context.fleets;
        let mut manager = procedure.build(Rule::FromSettings, context, &BTreeMap::new())?;
        let mut seen = manager.look(&data.record);
        let assesses = manager.assesses();
        if assesses && (!self.index.is_empty() || self.reported_catch.is_some()) {
            let name = if self.index.is_empty() {
                "reported_catch"
            } else {
                "index"
            };
            let fault = top.error(
                name,
                "this rule rests on the assessment, which does not see these data",
            );
            return Err(fault.remedy("Remove them here, and add them to the assessment."));
        }
        if assesses && !data.record.assessments.is_empty() && seen.perceived().is_none() {
            let fault = top.error(
                "year",
                format!(
                    "advice for {} rests on data to {}, but the assessment runs later",
                    self.year,
                    seen.last_data_year()
                ),
            );
            return Err(fault.remedy("Give a later `year`, or a shorter `data_lag`."));
        }
        seen.working = Some(Default::default());
        // A simulation may step from the last catch, but a real quota must not do so unasked.
        seen.last_tac = data.record.tac.last().copied().unwrap_or(f64::NAN);
        let decision = manager.advise(&seen);
        if seen.last_tac.is_nan() && seen.used_last_tac.get() {
            let remedy = format!("Give the TAC of {} as `last_tac`.", self.year - 1);
            return Err(top
                .error("last_tac", "the procedure needs the last TAC")
                .remedy(remedy));
        }
        let decision = decision.and_then(|decision| decision.check().map(|()| decision));
        let decision = decision.map_err(|error| top.locate("procedure", error))?;

        let mut sheet = Sheet::of_steps(format!("Advice for {}", self.year));
        if seen.used_last_tac.get() {
            sheet.step("last TAC", seen.last_tac, format!("of {}", self.year - 1));
        }
        let working = seen.working.take().unwrap_or_default().into_inner();
        for step in &working.steps {
            sheet.step(&step.label, step.value, &step.note);
        }
        conclude(&mut sheet, &decision, &working.steps, fleets);
        let mut warnings = working.warnings;
        if settings.get("procedure.interval").is_some() {
            warnings.push("procedure.interval: this setting has no effect, since the year of the advice is always a decision year".into());
        }
        warnings.extend(unused_or_stale(&data.record, seen.last_data_year()));
        Ok(Advice {
            name: self.name.clone(),
            sheets: vec![sheet],
            ices: None,
            warnings,
        })
    }

    /// The procedure's table, over those of the study that it is `like`.
    fn merged(&self, settings: &Settings, study: Option<&Settings>) -> Result<Table> {
        if self.procedure.contains_key("initial_tac") {
            return Err(settings
                .error("procedure.initial_tac", "this setting is for simulations")
                .remedy("Give `last_tac` at the top of the file."));
        }
        let Some(like) = self.procedure.get("like").and_then(Value::as_str) else {
            return Ok(self.procedure.clone());
        };
        let study = Place::new(settings, "").require("study", study)?;
        let mut tables = study.deserialize::<StudyFile>()?.procedure_tables(study)?;
        let position = find(
            settings,
            "procedure.like",
            ("procedure of the study", like),
            tables.iter().map(|entry| entry.name.as_str()),
        )?;
        let mut merged = tables.swap_remove(position).settings;
        if let Some(Value::Table(fixed)) = merged.get_mut("in_year") {
            fixed.retain(|year, _| *year == self.year.to_string());
        }
        merge(&mut merged, &self.procedure, false);
        Ok(merged)
    }

    /// The assessment, if there is one.
    fn model(
        &self,
        settings: &Settings,
        study: Option<&Settings>,
        sources: &Sources,
    ) -> Result<Option<OperatingModel>> {
        if usize::from(self.operating_model.is_some())
            + usize::from(self.assessment.is_some())
            + usize::from(self.stock.is_some())
            > 1
        {
            return Err(settings
                .error(
                    "",
                    "only one of `operating_model`, `assessment` and `stock` can be given",
                )
                .remedy("Keep one."));
        }
        let Some(name) = &self.operating_model else {
            if study.is_some() && !self.procedure.contains_key("like") {
                return Err(settings
                    .error("study", "nothing is taken from the study")
                    .remedy("Name one of its procedures with `like`, or remove it."));
            }
            return self
                .assessment
                .as_ref()
                .map(|model| assessment::for_procedure(model, settings, sources))
                .transpose();
        };
        let study = Place::new(settings, "").require("study", study)?;
        let file: StudyFile = study.deserialize()?;
        let mut models: Vec<Merged<ModelSettings>> = file.models(study)?;
        let position = find(
            settings,
            "operating_model",
            ("operating model of the study", name),
            models.iter().map(|entry| entry.name.as_str()),
        )?;
        assessment::build(models.swap_remove(position), study, sources, file.years).map(Some)
    }
}

fn read_study(file: &str, settings: &Settings, sources: &Sources) -> Result<Settings> {
    let options = ReadOptions {
        data_dir: sources.data_dir.clone(),
        set: Vec::new(),
    };
    let path = settings.file().with_file_name("").join(file);
    Settings::read(path, &options).map_err(|error| settings.locate("study", error))
}

/// Adds the decision to its working.
fn conclude(sheet: &mut Sheet, decision: &Decision, steps: &[WorkingStep], fleets: &[String]) {
    match *decision {
        Decision::Tac(tac) => {
            let unlimited = steps
                .iter()
                .find(|step| step.label == crate::procedure::manager::BEFORE_LIMITS);
            let words = match unlimited {
                Some(before) if tac < before.value => "a limit acted, and lowered it",
                Some(before) if tac > before.value => "a limit acted, and raised it",
                Some(_) => "no limit acted",
                None => "",
            };
            sheet.step("TAC", tac, words);
        }
        Decision::FleetTacs(ref tacs) => {
            fleets
                .iter()
                .zip(tacs)
                .for_each(|(fleet, &tac)| sheet.step(&format!("TAC of {fleet}"), tac, ""));
            sheet.step("TAC", tacs.iter().sum(), "of all fleets");
        }
        Decision::F(f) => sheet.step("Fbar", f, "the rule `f_target` turns an F into a TAC"),
        Decision::FMultiplier(times) => {
            sheet.step("F multiplier", times, "of the last assessed Fbar")
        }
        _ => sheet.step("TAC", 0.0, "no fishing"),
    }
}

/// Warns of index values that are too new for the procedure, and of indices that all end too early.
fn unused_or_stale(record: &Record, last_data_year: i32) -> Option<String> {
    let ends = record.indices.iter().filter_map(|(_, values)| {
        let cell = values.values().iter().rposition(|value| !value.is_nan())?;
        Some(record.first_year + (cell / values.ages()) as i32)
    });
    match ends.max()? {
        end if end > last_data_year => Some(format!(
            "the indices run to {end}, but the procedure uses data only to {last_data_year}; see `year` and `data_lag`"
        )),
        end if end < last_data_year => Some(format!(
            "the procedure expects data to {last_data_year}, but every index ends by {end}"
        )),
        _ => None,
    }
}
