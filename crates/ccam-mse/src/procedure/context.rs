//! What a procedure is built from.

use super::assessment::FirstFit;
use super::series::IndexColumn;
use ccam_data::{Error, Result};
use ccam_project::{Constants, Place, Record};

/// All that a procedure is built from, besides its settings. None of it is the simulated truth.
#[derive(Clone)]
pub(crate) struct Context<'a> {
    /// The data before the first advice.
    pub(crate) record: &'a Record,
    pub(crate) fleets: &'a [String],
    /// The indices that will get no new values, though the study does not say so.
    pub(crate) lapsed_indices: Vec<&'a str>,
    /// The reference points, and the procedure's own parameters.
    pub(crate) constants: Constants,
    /// The last year that will need advice.
    pub(crate) last_year: i32,
    /// The number of years from the last data to the year of the advice.
    pub(crate) data_lag: usize,
    /// The highest F of any age.
    pub(crate) max_f: f64,
    pub(crate) place: Place<'a>,
    pub(crate) first_fit: FirstFit<'a>,
}

impl Context<'_> {
    /// The same, for a table inside the settings.
    pub(crate) fn under(&self, name: &str) -> Self {
        Self {
            place: self.place.under(name),
            ..self.clone()
        }
    }

    /// An index with one value a year, or one age of a survey. The name may be left out if there is no other.
    pub(crate) fn index(&self, setting: &str, name: Option<&str>) -> Result<IndexColumn> {
        let usable = IndexColumn::all(self.record);
        let names = || usable.iter().map(|(name, _)| name.as_str());
        let found = match (name, &self.record.indices[..]) {
            (None, [(_, only)]) if only.ages() == 1 => usable.first(),
            _ => usable
                .iter()
                .find(|(known, _)| Some(known.as_str()) == name),
        };
        let column = found.map(|(_, column)| *column).ok_or_else(|| {
            let (fault, remedy) = match name {
                _ if usable.is_empty() => (
                    "the stock has no index".to_owned(),
                    "Add an index to the stock, or choose another rule.".to_owned(),
                ),
                Some(name) => (
                    format!("no index with one value a year is named `{name}`"),
                    ccam_data::words::suggest(name, names()),
                ),
                None => (
                    format!("the setting `{setting}` is missing"),
                    ccam_data::words::suggest("", names()),
                ),
            };
            self.place.error(setting, fault).remedy(remedy)
        })?;
        self.check_running(column.index)
            .map_err(|error| self.place.locate(setting, error))?;
        Ok(column)
    }

    /// Refuses an index whose last values a rule would act on again and again.
    pub(super) fn check_running(&self, position: usize) -> Result<()> {
        let name = self.record.indices[position].0.as_str();
        if !self.lapsed_indices.contains(&name) {
            return Ok(());
        }
        let remedy = format!(
            "Use another, or give the operating model index.{name}.continues, true or false."
        );
        Err(Error::new(format!(
            "the index `{name}` has no recent value, so it is not simulated"
        ))
        .remedy(remedy))
    }
}
