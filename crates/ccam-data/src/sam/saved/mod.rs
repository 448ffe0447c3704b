//! The object that SAM's `sam.fit` returns, as a stock with SAM's estimates.

mod data;
mod estimates;
mod fit;

use super::biology::FITTED;
use super::translation::Translation;
use crate::files::read_file;
use crate::{Error, Result, Stock, YearAge, limits, r_data};
use fit::Fit;
use std::collections::BTreeMap;
use std::path::Path;

/// An assessment made with SAM, and what SAM estimated.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SavedSam {
    /// Its data and model.
    pub stock: Stock,
    /// SAM's estimate of every parameter of that stock, held ones included.
    pub parameters: BTreeMap<String, f64>,
    /// Log numbers by year and age.
    pub log_n: YearAge,
    /// Log F by year and state, fleet after fleet.
    pub log_f: YearAge,
    /// Its other states, by the names of the model's blocks.
    pub other_states: BTreeMap<String, YearAge>,
    /// SAM's negative log likelihood.
    pub nll: f64,
    /// What was changed or left out.
    pub notes: Vec<String>,
    /// What the file shows that may make SAM's likelihood differ from ours.
    pub doubts: Vec<String>,
}

impl SavedSam {
    /// Reads an `.rds` or `.RData` file. `object` names the fit, if the file holds several.
    pub fn read(path: impl AsRef<Path>, object: Option<&str>) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&read_file(path, limits::FILE_BYTES)?, path, object)
    }

    /// Reads the bytes of such a file, whose name is used in messages.
    pub fn parse(bytes: &[u8], path: &Path, object: Option<&str>) -> Result<Self> {
        let saved =
            r_data::parse(bytes).and_then(|file| Self::of(&Fit::find(&file, object)?, path));
        saved.map_err(|error| error.in_file(path))
    }

    fn of(fit: &Fit, path: &Path) -> Result<Self> {
        let mut config = fit.config(path)?;
        for fitted in FITTED {
            if config.number(fitted.switch)?.unwrap_or(0) != 0
                && fit.estimates(fitted.states).is_empty()
            {
                config.remove(fitted.switch);
                config.warn(format!("${} is on, but the fit has no such states: it was set after the fit, and is taken as 0", fitted.switch));
            }
        }
        let data = fit.data(&config)?;
        let translation = Translation::new(&config, &data);
        let mut stock = translation.stock()?;
        stock.name = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into();
        stock.provenance.file = path.to_owned();
        let other_states = fit.other_states(&config, &mut stock)?;
        let parameters = fit.parameters(&config, &translation.origins.borrow(), &mut stock)?;
        stock
            .validate()
            .map_err(|error: Error| error.remedy("Check that part of the fit's `data` in R."))?;
        let all_f = fit.states("logF", stock.years)?;
        let (log_n, states) = (
            fit.states("logN", stock.years)?,
            translation.f_states.borrow(),
        );
        if (log_n.ages(), all_f.ages()) != (stock.ages, states.len()) {
            return Err(fit::changed(
                "pl$logN or pl$logF has other ages or F states than conf",
            ));
        }
        Ok(Self {
            log_f: YearAge::from_fn(stock.years, states.len(), |year, state| {
                all_f[(year, states[state])]
            }),
            log_n,
            parameters,
            other_states,
            nll: fit.nll()?,
            notes: config.warnings(),
            doubts: fit.doubts(&stock),
            stock,
        })
    }
}
