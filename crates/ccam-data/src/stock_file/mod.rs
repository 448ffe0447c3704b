//! The stock file: its settings and tables in, a [`Stock`] out.

mod biology;
mod catch;
mod composition;
mod effects;
mod error_options;
mod errors;
mod fishing;
pub(crate) mod format;
pub(crate) mod format_effects;
mod grouping;
pub(crate) mod groups;
mod index;
mod joint;
mod landings;
pub(crate) mod names;
mod parameters;
pub(crate) mod part_format;
mod plus_group;
mod processes;
mod reader;
mod records;
mod selectivity;
mod tables;
mod total;

use crate::error::{all, both};
use crate::stock::Provenance;
use crate::{Files, ReadOptions, Result, Settings, Stock};
use format::StockFile;
use reader::Reader;
use std::path::Path;

impl Stock {
    /// Reads a stock file and its tables. Warnings are in [`Provenance::warnings`].
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        Self::from_settings(&Settings::read(path, options)?)
    }

    /// Reads the text of a stock file whose tables are `files`, which may be held in memory.
    pub fn parse(text: &str, files: Files) -> Result<Self> {
        Self::from_settings(&Settings::parse("stock.toml", text, files)?)
    }

    /// Reads a stock from its settings, which the caller may have changed.
    pub fn from_settings(settings: &Settings) -> Result<Self> {
        let file: StockFile = settings.deserialize()?;
        let settings = &settings.with_data_in(file.data_dir.as_deref());
        let fleet_settings = tables::fleets(settings, &file)?;
        let reader = Reader::new(settings, &file, &fleet_settings)?;
        let (((biology, recruitment), (process_sd, fbar_ages)), (fleets, indices)) = both(
            both(
                both(reader.biology(&fleet_settings), reader.recruitment()),
                both(
                    reader.process_sd(),
                    reader.age_range("fbar_ages", file.fbar_ages),
                ),
            ),
            both(
                all(fleet_settings.iter().map(|fleet| reader.fleet(fleet))),
                all((0..file.index.len()).map(|position| reader.index(position))),
            ),
        )?;
        let stem = settings.file().file_stem().unwrap_or_default();
        let mut stock = Self {
            name: file
                .name
                .clone()
                .unwrap_or_else(|| stem.to_string_lossy().into()),
            first_year: *reader.years.start(),
            years: reader.year_count(),
            first_age: reader.ages[0],
            ages: reader.ages.len(),
            plus_group: reader.has_plus_group(),
            fbar_ages,
            approximation: file.approximation.unwrap_or_default(),
            units: file.units.clone().unwrap_or_default(),
            biology,
            recruitment,
            process_sd,
            process: Default::default(),
            fleet_sums: Default::default(),
            tags: Default::default(),
            spawning_index: Default::default(),
            shared: file.shared.clone(),
            numbers: Default::default(),
            selectivities: Default::default(),
            latent_covariates: Default::default(),
            mortality: Default::default(),

            fleets,
            indices,
            initial: file.initial.clone(),
            fixed: file.fixed.clone(),
            priors: file.prior.clone(),
            reference_points: file.reference_points.clone().unwrap_or_default(),
            simulation: None,
            provenance: Provenance::default(),
        };
        (
            (stock.process, stock.fleet_sums),
            (stock.tags, stock.spawning_index),
        ) = both(
            both(reader.process_options(), reader.fleet_sums(&stock)),
            both(reader.tags(), reader.spawning_index()),
        )?;
        reader.add_effects(&fleet_settings, &mut stock)?;
        reader.complete(&fleet_settings, &mut stock)?;
        stock.provenance = Provenance {
            file: settings.file().to_owned(),
            settings: settings.to_toml(),
            inputs: settings.files().inputs(),
            warnings: settings.files().warnings(),
        };
        stock.validate()?;
        let doubts = crate::plausibility::warnings(&stock, settings);
        stock.provenance.warnings.extend(doubts);
        Ok(stock)
    }

    /// The JSON Schema of the stock file.
    pub fn schema() -> schemars::Schema {
        schemars::schema_for!(StockFile)
    }
}
