//! A study: operating models by procedures, scored on statistics.

mod assessment_error;
mod checks;
pub(crate) mod file;
pub(crate) mod fits;
mod idle;
mod largest;
mod options;
mod parts;
mod prepare;
mod procedures;
mod sets;
mod summarise;
pub(crate) mod tune;

pub use options::StudyOptions;
pub(crate) use parts::PART_BYTES;
pub use parts::Part;

use crate::engine::{Block, Candidate, Columns, Job, Progress};
use crate::procedure::settings::ProcedureSettings;
use crate::results::Score;
use crate::statistic::Statistic;
use ccam_data::stock::Provenance;
use ccam_data::{Result, Settings};
use ccam_fit::Fit;
use ccam_project::{ModelSettings, OperatingModel};
use file::{Merged, StudyFile, find};
use std::ops::Range;

use std::sync::{Arc, Mutex};

/// A study that is checked and fitted, and ready to run.
pub struct Study {
    pub(crate) settings: Settings,
    pub(crate) file: StudyFile,
    pub(crate) options: StudyOptions,
    sources: fits::Sources,
    /// Whether the models are drafts, on which the settings are being checked.
    is_draft: bool,
    /// Whether runs keep numbers and F at age.
    at_age: bool,
    /// The fits so far, so that none is made twice.
    fits: Mutex<Vec<Arc<Fit>>>,
    pub(crate) seed: u64,
    pub(crate) replicates: usize,
    pub(crate) models: Vec<PreparedModel>,
    pub(crate) procedures: Vec<Merged<ProcedureSettings>>,
    sets: Vec<sets::Set>,
    trade_offs: Vec<(usize, usize)>,
    pub(crate) tuned: Option<crate::results::Tuned>,
}

/// An operating model, with the procedures and statistics as they are built for it.
pub(crate) struct PreparedModel {
    pub(crate) name: String,
    pub(crate) entry: Merged<ModelSettings>,
    /// `None` if it rests on tables.
    source: Option<fits::Source>,
    pub(crate) truth: OperatingModel,
    columns: Columns,
    pub(crate) candidates: Vec<Candidate>,
    statistics: Vec<Statistic>,
}

impl PreparedModel {
    fn new(
        entry: Merged<ModelSettings>,
        source: Option<fits::Source>,
        truth: OperatingModel,
    ) -> Self {
        Self {
            name: entry.name.clone(),
            entry,
            source,
            columns: Columns::new(&truth, false, false),
            truth,
            candidates: Vec::new(),
            statistics: Vec::new(),
        }
    }
}

impl Study {
    /// The JSON Schema of the study file.
    pub fn schema() -> schemars::Schema {
        StudyFile::schema()
    }

    /// The number of replicates of each scenario.
    pub fn replicates(&self) -> usize {
        self.replicates
    }

    /// The names of the operating models.
    pub fn models(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.models.iter().map(|model| model.name.as_str())
    }

    /// The names of the procedures.
    pub fn procedures(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.procedures.iter().map(|entry| entry.name.as_str())
    }

    /// The names of the yearly quantities of the operating model at a position.
    pub fn quantities(&self, model: usize) -> &[String] {
        &self.models[model].columns.names
    }

    /// The years of a run: the last assessed one, then the projected ones.
    pub fn years(&self) -> Range<i32> {
        let first = self.models[0].truth.record.next_year();
        first - 1..first + self.file.years as i32
    }

    pub(crate) fn last_year(&self) -> i32 {
        self.years().end - 1
    }

    /// The study's settings, every file that it read, and the warnings about them.
    pub fn provenance(&self) -> Provenance {
        let mut provenance = Provenance::default();
        provenance.file = self.settings.file().to_owned();
        provenance.settings = self.settings.to_toml();
        provenance.inputs = self.settings.files().inputs();
        provenance.warnings = self.settings.files().warnings();
        provenance
    }

    /// Runs some replicates, counted from 0, of the operating model at a position.
    pub fn simulate(
        &self,
        model: usize,
        replicates: Range<usize>,
        progress: Progress,
    ) -> Result<Block> {
        let model = &self.models[model];
        self.job(model, &model.candidates).run(replicates, progress)
    }

    /// Runs one procedure on an operating model or a set, and scores it on one statistic.
    pub fn score(
        &self,
        model_or_set: &str,
        procedure: &str,
        statistic: &str,
        progress: Progress,
    ) -> Result<Score> {
        let procedure = self.procedure_named(procedure)?;
        let candidate = |model: &PreparedModel| Ok(model.candidates[procedure].clone());
        self.score_of(
            &self.members(model_or_set)?,
            &candidate,
            self.statistic_named(statistic)?,
            progress,
        )
    }

    fn score_of(
        &self,
        members: &[(usize, f64)],
        candidate: &dyn Fn(&PreparedModel) -> Result<Candidate>,
        statistic: usize,
        progress: Progress,
    ) -> Result<Score> {
        let (mut mean, pass) = (
            sets::WeightedMean::default(),
            self.file.statistic[statistic].pass,
        );
        for &(position, weight) in members {
            let model = &self.models[position];
            let block = self
                .job(model, &[candidate(model)?])
                .run(0..self.replicates, progress)?;
            mean.add(
                &model.statistics[statistic].outcome(block.runs(0)),
                weight,
                pass,
            );
        }
        Ok(mean.score(pass))
    }

    pub(crate) fn job<'a>(&self, model: &'a PreparedModel, candidates: &'a [Candidate]) -> Job<'a> {
        Job {
            name: &model.name,
            truth: &model.truth,
            columns: &model.columns,
            candidates,
            seed: self.seed,
            years: self.file.years,
        }
    }

    /// The names of the operating models, then of their sets.
    pub(crate) fn models_and_sets(&self) -> impl Iterator<Item = &str> + Clone {
        self.models()
            .chain(self.sets.iter().map(|set| set.name.as_str()))
    }

    /// The position and weight of an operating model, or of each member of a set.
    pub(crate) fn members(&self, name: &str) -> Result<Vec<(usize, f64)>> {
        let names = self.models_and_sets();
        let position = find(&self.settings, "", ("operating model or set", name), names)?;
        let set = position.checked_sub(self.models.len());
        Ok(set.map_or(vec![(position, 1.0)], |set| self.sets[set].members.clone()))
    }

    pub(crate) fn procedure_named(&self, name: &str) -> Result<usize> {
        find(&self.settings, "", ("procedure", name), self.procedures())
    }

    pub(crate) fn statistic_named(&self, name: &str) -> Result<usize> {
        let names = self
            .file
            .statistic
            .iter()
            .map(|statistic| statistic.name.as_str());
        find(&self.settings, "", ("statistic", name), names)
    }
}
