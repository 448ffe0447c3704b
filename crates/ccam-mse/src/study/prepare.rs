//! Checks a study file whole, and builds its models, procedures and statistics.

use super::file::{Merged, StudyFile, check_names};
use super::fits::{Source, Sources};
use super::options::StudyOptions;
use super::procedures::procedures;
use super::{PreparedModel, Study};
use crate::statistic::{Statistic, StatisticSettings};
use ccam_data::{Faults, Result, Settings};
use ccam_project::{ModelSettings, OperatingModel, Place};
use std::path::Path;
use std::sync::Mutex;

const DEFAULT_REPLICATES: usize = 1000;
const MAX_REPLICATES: f64 = 1e7;
const MAX_YEARS: f64 = 1000.0;
/// The most operating models, procedures or statistics.
const MAX_ENTRIES: usize = 1000;

impl Study {
    /// Reads a study file, checks it, and makes its fits.
    pub fn read(path: impl AsRef<Path>, options: &StudyOptions) -> Result<Self> {
        Self::from_settings(Settings::read(path, &options.read)?, options)
    }

    /// Reads a study from its settings, checks it, and makes its fits.
    pub fn from_settings(settings: Settings, options: &StudyOptions) -> Result<Self> {
        if settings.get("biology").is_some() && settings.get("base").is_none() {
            let remedy =
                "Write a study file, and name this one in it: [base], then stock = \"...\".";
            return Err(settings
                .error("", "this is a stock file, not a study file")
                .remedy(remedy));
        }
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
        let read = sources.read(&settings, &models)?;
        let mut study = Self {
            seed: options.seed.unwrap_or(file.seed),
            replicates,
            models: Vec::new(),
            procedures,
            options: options.clone(),
            sets: Vec::new(),
            trade_offs: Vec::new(),
            tuned: None,
            sources,
            is_draft: true,
            at_age: file.at_age.unwrap_or(options.at_age),
            fits: Mutex::default(),
            settings,
            file,
        };
        // First on drafts, so that no fault of the file has to wait for a fit or a simulation.
        let (years, statistics) = (study.file.years, study.file.statistic.clone());
        study.build(&models, &read, |position, place| {
            let stock = read[position].as_ref().map(Source::stock);
            OperatingModel::draft(&models[position].settings, stock, years, place)
        })?;
        let fits = study.sources.fits(&study.settings, &models, &read)?;
        study.fits = Mutex::new(fits.iter().flatten().cloned().collect());
        (study.is_draft, study.file.statistic) = (false, statistics);
        study.build(&models, &read, |position, place| {
            OperatingModel::new(
                &models[position].settings,
                fits[position].clone(),
                years,
                place,
            )
        })?;
        study.warn_of_idle_settings();
        Ok(study)
    }

    /// Builds and checks all that rests on the truth of each operating model.
    fn build(
        &mut self,
        entries: &[Merged<ModelSettings>],
        sources: &[Option<Source>],
        truth: impl Fn(usize, &Place) -> Result<OperatingModel>,
    ) -> Result<()> {
        let mut faults = Faults::default();
        let model = |(position, entry): (usize, &Merged<ModelSettings>)| {
            let truth = faults.keep(truth(position, &entry.place(&self.settings)))?;
            Some(PreparedModel::new(
                entry.clone(),
                sources[position].clone(),
                truth,
            ))
        };
        self.models = entries.iter().enumerate().filter_map(model).collect();
        faults.finish()?;
        self.check_years()?;
        if self.file.statistic.is_empty() {
            self.file.statistic = self.usual_statistics()?;
        }
        faults.keep(self.build_procedures());
        if self.at_age && self.file.at_age.is_none() && self.check_memory().is_err() {
            self.at_age = false;
            self.settings
                .files()
                .warn("numbers and F at age are left out, to stay within max_memory_gb");
            faults.keep(self.build_procedures());
        }
        self.build_statistics(&mut faults);
        self.link_names(&mut faults);
        faults.keep(self.check_tuning());
        faults.finish()?;
        self.check_memory()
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

    fn build_statistics(&mut self, faults: &mut Faults) {
        let last_year = self.last_year();
        for model in &mut self.models {
            for (position, statistic) in self.file.statistic.iter().enumerate() {
                let place = Place::new(&self.settings, format!("statistic.{}", position + 1));
                let built = Statistic::new(
                    statistic,
                    &model.truth,
                    &model.columns.names,
                    last_year,
                    &place,
                );
                model.statistics.extend(faults.keep(built));
            }
        }
    }
}
