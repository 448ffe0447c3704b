//! Reads and fits the stocks behind the operating models, each just once.

use super::file::Merged;
use crate::procedure::assessment::AssessmentSettings;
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

/// A stock, and the way to its fit.
#[derive(Clone)]
pub(crate) enum Source {
    /// With its number of starts.
    Stock(Arc<Stock>, Option<usize>),
    Saved(Arc<Fit>),
}

impl Source {
    pub(crate) fn stock(&self) -> &Stock {
        match self {
            Self::Stock(stock, _) => stock,
            Self::Saved(fit) => &fit.stock,
        }
    }

    /// Its fit, which is taken from `known` if it is there.
    pub(crate) fn fit(
        &self,
        sources: &Sources,
        known: &[Arc<Fit>],
        place: &Place,
    ) -> Result<Arc<Fit>> {
        let (stock, starts) = match self {
            Self::Stock(stock, starts) => (&**stock, *starts),
            Self::Saved(fit) => return Ok(Arc::clone(fit)),
        };
        if let Some(fit) = known.iter().find(|fit| fit.stock == *stock) {
            return Ok(Arc::clone(fit));
        }
        let mut options = FitOptions::default();
        options.starts = sources.starts.or(starts);
        let fit = ccam_fit::fit(stock, &options);
        fit.map(Arc::new)
            .map_err(|error| place.locate("stock", error))
    }
}

/// The first model that has the same past as the one at a position.
fn first_alike(models: &[Merged<ModelSettings>], position: usize) -> usize {
    let model = &models[position].settings;
    let is_same = |other: &Merged<ModelSettings>| {
        let other = &other.settings;
        (&other.stock, &other.change, other.starts, &other.fit)
            == (&model.stock, &model.change, model.starts, &model.fit)
    };
    models[..position]
        .iter()
        .position(is_same)
        .unwrap_or(position)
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

    /// What a procedure assesses. It builds on `base`, a model in some settings.
    pub(crate) fn assessment(
        &self,
        assessment: &AssessmentSettings,
        base: Option<(&Settings, &ModelSettings)>,
        place: &Place,
    ) -> Result<Source> {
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
                return Ok(Source::Saved(Arc::new(Fit::read(saved)?)));
            }
            _ => {
                return Err(place
                    .error("stock", "the assessment has no stock file")
                    .remedy("Name one with `stock`."));
            }
        };
        Ok(Source::Stock(Arc::new(stock), starts))
    }

    /// The source of each operating model; `None` for one that rests on tables.
    pub(crate) fn read(
        &self,
        study: &Settings,
        models: &[Merged<ModelSettings>],
    ) -> Result<Vec<Option<Source>>> {
        let (mut faults, mut sources) = (Faults::default(), Vec::<Option<Source>>::new());
        for (position, model) in models.iter().enumerate() {
            let earlier = sources.get(first_alike(models, position)).cloned();
            sources.push(faults.keep(self.source(study, model, earlier)).flatten());
        }
        faults.finish().map(|()| sources)
    }

    /// The fit of each of those sources.
    pub(crate) fn fits(
        &self,
        study: &Settings,
        models: &[Merged<ModelSettings>],
        sources: &[Option<Source>],
    ) -> Result<Vec<Option<Arc<Fit>>>> {
        let fit = |position: usize| {
            let (model, is_first) = (&models[position], first_alike(models, position) == position);
            let source = sources[position].as_ref().filter(|_| is_first);
            let fit = source.map(|source| source.fit(self, &[], &model.place(study)));
            fit.transpose()
                .map_err(|error| error.context(format!("operating model {}", model.name)))
        };
        let positions = 0..models.len();
        let fits: Vec<_> = positions
            .clone()
            .into_par_iter()
            .with_max_len(1)
            .map(fit)
            .collect();
        let fits = fits.into_iter().collect::<Result<Vec<_>>>()?;
        Ok(positions
            .map(|position| fits[first_alike(models, position)].clone())
            .collect())
    }

    /// `earlier` is the source of a model with the same past.
    fn source(
        &self,
        study: &Settings,
        model: &Merged<ModelSettings>,
        earlier: Option<Option<Source>>,
    ) -> Result<Option<Source>> {
        let (model, place) = (&model.settings, model.place(study));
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
        Ok(match (earlier, &model.stock, &model.fit) {
            (Some(earlier), ..) => earlier,
            (_, Some(file), _) => {
                let stock = self.stock((study, file), &[&model.change], &place)?;
                Some(Source::Stock(Arc::new(stock), model.starts))
            }
            (_, _, Some(file)) => {
                let files = beside(study);
                let fit = Fit::read(files.path(file))?;
                files.read(file)?;
                study.files().add_inputs(files.inputs());
                Some(Source::Saved(Arc::new(fit)))
            }
            _ => None,
        })
    }
}
