//! Writes and reads `fit.json`.

use crate::{Fit, Quantity};
use ccam_data::{Error, ErrorKind, Result, YearAge};
use serde::Deserialize;
use std::path::Path;

/// The layout of `fit.json`. Any new key needs a higher one, since the first release passes over
/// keys that it does not know. A change that older files cannot follow also needs a migration here.
pub(crate) const FORMAT_VERSION: u32 = 2;

const MAX_BYTES: u64 = 200 << 20;
const UPDATE: &str = "Update ccam, or fit the stock again with this version.";
const REFIT: &str = "Run `ccam fit` again to make a new one.";

impl Fit {
    /// The text of `fit.json`.
    pub fn to_json(&self) -> Result<String> {
        serde_json::to_string(self)
            .map(|text| text + "\n")
            .map_err(|error| Error::new(format!("cannot save the fit: {error}")))
    }

    /// Reads a saved fit.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let unreadable = |error: std::io::Error| {
            Error::new(format!("cannot read the saved fit: {error}"))
                .of_kind(ErrorKind::File)
                .remedy("Give the path of a fit.json that `ccam fit` wrote.")
                .in_file(path)
        };
        if std::fs::metadata(path).map_err(unreadable)?.len() > MAX_BYTES {
            return Err(Error::new(
                "the file is over the limit of 200 MB, so it is not a saved fit",
            )
            .remedy(REFIT)
            .in_file(path));
        }
        Self::from_json(&std::fs::read_to_string(path).map_err(unreadable)?)
            .map_err(|error| error.in_file(path))
    }

    /// Reads the text of a saved fit, and refuses one that is damaged or from a newer version.
    pub fn from_json(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Header {
            format_version: u32,
        }
        let text = text.trim_start_matches('\u{feff}');
        let damaged = |cause: &dyn std::fmt::Display| {
            Error::new(format!("the saved fit is damaged: {cause}")).remedy(REFIT)
        };
        let Header { format_version } =
            serde_json::from_str(text).map_err(|error| damaged(&error))?;
        if format_version > FORMAT_VERSION {
            let message = format!(
                "the fit was saved by a newer ccam, in format {format_version}; this one reads up to format {FORMAT_VERSION}"
            );
            return Err(Error::new(message).remedy(UPDATE));
        }
        let (mut json, mut unknown) = (serde_json::Deserializer::from_str(text), None);
        let mut fit: Self = serde_ignored::deserialize(&mut json, |key| {
            let key = key.to_string();
            if key.starts_with("stock.") {
                unknown.get_or_insert(key);
            }
        })
        .map_err(|error| damaged(&error))?;
        if let Some(key) = unknown.filter(|_| format_version > 1) {
            let message = format!("the fit's model has {key:?}, which this ccam lacks");
            return Err(Error::new(message).remedy(UPDATE));
        }
        // Format 2 only adds keys, each with a default.
        fit.format_version = FORMAT_VERSION;
        fit.stock
            .validate()
            .map_err(|error| damaged(&error.message()))?;
        match fit.inconsistency().map_err(|error| damaged(&error))? {
            Some(what) => Err(damaged(&format_args!("its {what} do not match the rest"))),
            None => Ok(fit),
        }
    }

    fn inconsistency(&self) -> Result<Option<&'static str>> {
        let (stock, count) = (&self.stock, self.parameters.len());
        let model = self.model()?;
        let fits = |table: &YearAge, columns: usize| {
            (table.years(), table.ages()) == (stock.years, columns)
                && table.values().iter().all(|value| value.is_finite())
        };
        let checks = [
            (
                "parameters",
                model.parameters().iter().map(|(name, _)| name).eq(self
                    .parameters
                    .iter()
                    .map(|parameter| parameter.name.as_str())),
            ),
            (
                "covariances",
                self.covariance.as_ref().map_or(!self.converged, |rows| {
                    rows.len() == count && rows.iter().all(|row| row.len() == count)
                }),
            ),
            (
                "states",
                fits(&self.log_n, stock.ages)
                    && fits(&self.log_f, model.block() - stock.ages)
                    && self.unobserved_ages == model.vague_ages(),
            ),
            (
                "F tables",
                self.f_at_age.len() == stock.fleets.len()
                    && self.f_at_age.iter().all(|table| fits(table, stock.ages)),
            ),
            (
                "series",
                Quantity::ALL
                    .iter()
                    .all(|&quantity| self.series(quantity).len() == stock.years),
            ),
        ];
        if let Some((what, _)) = checks.into_iter().find(|(_, holds)| !holds) {
            return Ok(Some(what));
        }
        // A changed digit leaves the file well formed, but the estimates no longer follow from it.
        let (states, estimates) = (self.states(&model), self.estimates());
        let follows = |(year, ssb): (usize, &Option<crate::Estimate>)| {
            ssb.is_none_or(|ssb| {
                (model.series(year, &states, &estimates).ssb - ssb.value).abs() <= 1e-6 * ssb.value
            })
        };
        Ok(
            (!self.series(Quantity::Ssb).iter().enumerate().all(follows))
                .then_some("SSB estimates"),
        )
    }
}
