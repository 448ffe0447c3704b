//! Reads and fits the stocks behind the operating models, each just once.

use super::file::Entry;
use crate::procedure::refit::AssessmentSettings;
use ccam_data::{Faults, Files, ReadOptions, Result, Settings, Stock};
use ccam_fit::{Fit, FitOptions};
use ccam_project::{ModelSettings, Place};
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Finds the stock files and saved fits that a study file names.
#[derive(Debug, Clone)]
pub(crate) struct Sources {
    /// The folder of the stocks' data files, if it is not that of each stock file.
    pub(crate) data_dir: Option<PathBuf>,
    /// The number of starts of every fit, over what the study file says.
    pub(crate) starts: Option<usize>,
}

enum Source {
    Stock(Box<Stock>, Option<usize>),
    Saved(Arc<Fit>),
    Tables,
    /// The same as the model at an earlier position.
    Shared(usize),
}

fn beside(study: &Settings) -> Files {
    Files::in_folder(study.file().parent().unwrap_or(Path::new("")))
}

impl Sources {
    /// The stock of a file that some settings name, after each table of changes. The last is the `change` of `place`.
    pub(crate) fn stock(
        &self,
        (study, file): (&Settings, &str),
        changes: &[&toml::Table],
        place: &Place,
    ) -> Result<Stock> {
        let options = ReadOptions {
            data_dir: self.data_dir.clone(),
            set: Vec::new(),
        };
        let path = beside(study).path(file);
        if !path.exists() {
            let fault = place.error("stock", format!("cannot find {}", path.display()));
            return Err(fault.remedy("Name the stock file from the folder of this file; --data-dir is only for its data."));
        }
        let mut settings = Settings::read(path, &options)?;
        for change in changes {
            settings
                .apply(change)
                .map_err(|error| place.locate("change", error))?;
        }
        let stock = Stock::from_settings(&settings).map_err(|error| match changes.last() {
            Some(change) if !change.is_empty() => {
                error.context(format!("with the changes at {}", place.key("change")))
            }
            _ => error,
        })?;
        let study = place.settings();
        study.files().add_inputs(stock.provenance.inputs.clone());
        stock
            .provenance
            .warnings
            .iter()
            .for_each(|warning| study.files().warn(warning));
        Ok(stock)
    }

    /// The fit of a procedure's assessment to the real data. It builds on `base`, a model in some
    /// settings, and is taken from `known` if it is there.
    pub(crate) fn assessment(
        &self,
        assessment: &AssessmentSettings,
        base: Option<(&Settings, &ModelSettings)>,
        known: &[Arc<Fit>],
        place: &Place,
    ) -> Result<Arc<Fit>> {
        let file = base.and_then(|(settings, base)| Some((settings, base, base.stock.as_ref()?)));
        let saved =
            base.and_then(|(settings, base)| Some(beside(settings).path(base.fit.as_ref()?)));
        let (stock, starts) = match (&assessment.stock, file, saved) {
            (Some(own), ..) => (
                self.stock((place.settings(), own), &[&assessment.change], place)?,
                None,
            ),
            (_, Some((settings, base, file)), _) => (
                self.stock((settings, file), &[&base.change, &assessment.change], place)?,
                base.starts,
            ),
            (.., Some(saved)) if assessment.change.is_empty() => {
                return Fit::read(saved).map(Arc::new);
            }
            _ => {
                return Err(place
                    .error("stock", "the assessment has no stock file")
                    .remedy("Name one with `stock`."));
            }
        };
        if let Some(fit) = known.iter().find(|fit| fit.stock == stock) {
            return Ok(Arc::clone(fit));
        }
        self.fit(&stock, starts)
            .map_err(|error| place.locate("", error))
    }

    fn fit(&self, stock: &Stock, starts: Option<usize>) -> Result<Arc<Fit>> {
        let mut options = FitOptions::default();
        options.starts = self.starts.or(starts);
        ccam_fit::fit(stock, &options).map(Arc::new)
    }

    /// The fit of each operating model; `None` for one that rests on tables.
    pub(crate) fn fits(
        &self,
        study: &Settings,
        models: &[Entry<ModelSettings>],
    ) -> Result<Vec<Option<Arc<Fit>>>> {
        let mut faults = Faults::default();
        let sources = (0..models.len()).map(|position| self.source(study, models, position));
        let sources: Vec<Source> = sources.filter_map(|source| faults.keep(source)).collect();
        faults.finish()?;
        let fit = |(source, model): (&Source, &Entry<ModelSettings>)| match source {
            Source::Stock(stock, starts) => self.fit(stock, *starts).map(Some).map_err(|error| {
                model
                    .place(study)
                    .locate("stock", error)
                    .context(format!("operating model {}", model.name))
            }),
            Source::Saved(fit) => Ok(Some(Arc::clone(fit))),
            Source::Tables | Source::Shared(_) => Ok(None),
        };
        let fits: Vec<Result<_>> = sources
            .par_iter()
            .zip(models)
            .with_max_len(1)
            .map(fit)
            .collect();
        let mut fits = fits.into_iter().collect::<Result<Vec<_>>>()?;
        for (position, source) in sources.iter().enumerate() {
            if let Source::Shared(earlier) = source {
                fits[position] = fits[*earlier].clone();
            }
        }
        Ok(fits)
    }

    fn source(
        &self,
        study: &Settings,
        models: &[Entry<ModelSettings>],
        position: usize,
    ) -> Result<Source> {
        let (model, place) = (&models[position].settings, models[position].place(study));
        if usize::from(model.stock.is_some())
            + usize::from(model.fit.is_some())
            + usize::from(model.has_tables())
            != 1
        {
            let fault = place.error(
                "",
                "an operating model needs exactly one of `stock`, `fit` and `tables`",
            );
            return Err(fault.remedy(
                "Name a stock file or a saved fit.json, or give another program's tables.",
            ));
        }
        if model.stock.is_none() && (!model.change.is_empty() || model.starts.is_some()) {
            let name = if model.change.is_empty() {
                "starts"
            } else {
                "change"
            };
            let fault = place.error(name, format!("`{name}` needs a `stock` to fit"));
            return Err(fault.remedy("Remove it, or name the stock file."));
        }
        let is_same = |other: &Entry<ModelSettings>| {
            let other = &other.settings;
            (&other.stock, &other.change, other.starts, &other.fit)
                == (&model.stock, &model.change, model.starts, &model.fit)
        };
        match (
            models[..position].iter().position(is_same),
            &model.stock,
            &model.fit,
        ) {
            (Some(earlier), ..) => Ok(Source::Shared(earlier)),
            (_, Some(file), _) => Ok(Source::Stock(
                Box::new(self.stock((study, file), &[&model.change], &place)?),
                model.starts,
            )),
            (_, _, Some(file)) => {
                let files = beside(study);
                let fit = Fit::read(files.path(file))?;
                files.read(file)?;
                study.files().add_inputs(files.inputs());
                Ok(Source::Saved(Arc::new(fit)))
            }
            _ => Ok(Source::Tables),
        }
    }
}
