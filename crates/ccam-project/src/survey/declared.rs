//! Biomass indices that a study declares, since no fit has them.

use super::settings::SurveySettings;
use crate::past::Past;
use crate::place::Place;
use ccam_data::stock::Index;
use ccam_data::{Result, TableSource, YearAge};

/// What a fit would have estimated.
#[derive(Debug, Clone)]
pub(super) struct Declared {
    pub(super) log_q: f64,
    pub(super) selectivity: Vec<f64>,
    /// `None` for each year's stock weight.
    pub(super) weight: Option<Vec<f64>>,
}

impl SurveySettings {
    /// The first of the settings that only a declared index has.
    pub(super) fn declaring(&self) -> Option<&'static str> {
        let given = [
            ("catchability", self.catchability.is_some()),
            ("selectivity", self.selectivity.is_some()),
            ("weight", self.weight.is_some()),
            ("values", self.values.is_some()),
        ];
        given
            .into_iter()
            .find(|(_, is_given)| *is_given)
            .map(|(name, _)| name)
    }

    pub(super) fn declare(
        &self,
        name: &str,
        past: &Past,
        place: &Place,
    ) -> Result<(Index, Declared)> {
        let by_age = |source: &Option<TableSource>, name| {
            source
                .as_ref()
                .map(|source| past.at_age(source, place, name, f64::MAX))
                .transpose()
        };
        let declared = Declared {
            log_q: place
                .positive(
                    "catchability",
                    place.require("catchability", self.catchability)?,
                )?
                .ln(),
            selectivity: by_age(&self.selectivity, "selectivity")?
                .unwrap_or(vec![1.0; past.ages()]),
            weight: by_age(&self.weight, "weight")?,
        };
        place.positive("selectivity", declared.selectivity.iter().sum())?;
        place.require("sd", self.sd)?;
        let mut values = match &self.values {
            Some(source) => read_index(source, past.first_year, place, "values")?,
            None => YearAge::filled(0, 1, f64::NAN),
        };
        while values.years() < past.fished_years {
            values.push_year(&[f64::NAN]);
        }
        Ok((
            Index::of_biomass(name, values, self.timing.unwrap_or(0.0)),
            declared,
        ))
    }
}

/// The setting `name` as an index, from a first year to the end of its file. NaN marks a gap.
pub fn read_index(
    source: &TableSource,
    first_year: i32,
    place: &Place,
    name: &str,
) -> Result<YearAge> {
    let table = source.observed_series(place.settings(), &place.key(name))?;
    let undated = || {
        place
            .error(name, "the index has no years")
            .remedy("Name a file with a column of years.")
    };
    let (start, end) = table.years().ok_or_else(undated)?.into_inner();
    if table
        .series_on(start..=end)?
        .iter()
        .zip(start..first_year)
        .any(|(value, _)| value.is_some())
    {
        place.settings().files().warn(format!(
            "{}: the values before {first_year}, the stock's first year, are not used",
            place.key(name)
        ));
    }
    let values = table.on(first_year..=end.max(first_year), 0..=0)?;
    match values.values().iter().position(|value| *value <= 0.0) {
        Some(row) => Err(table
            .error(first_year + row as i32, 0, "an index must be above 0")
            .remedy("Leave the cell empty if there was no survey.")),
        None => Ok(values),
    }
}
