//! Lognormal observation errors, of catches and indices alike.

use super::format::ErrorForm;
use super::grouping::Members;
use super::groups::{Groups, together};
use super::names::{Family, correlation_entries};
use super::reader::Reader;
use crate::error::all;
use crate::stock::AgeCorrelation;
use crate::{Result, YearAge, words};

/// The settings of the correlation across one fleet's or index's ages.
pub(super) struct CorrelationSettings<'a> {
    /// The key of the table that holds them.
    pub(super) table: &'a str,
    pub(super) form: Option<ErrorForm>,
    pub(super) distance_groups: Option<&'a Groups>,
    pub(super) distances: Family,
    /// What the names of an unstructured correlation's entries start with.
    pub(super) entries: String,
}

impl Reader<'_> {
    pub(super) fn age_correlation(
        &self,
        settings: &CorrelationSettings,
        ages: &[usize],
    ) -> Result<AgeCorrelation> {
        let (table, key) = (settings.table, format!("{}.correlation", settings.table));
        if settings.form != Some(ErrorForm::Ar) {
            self.unused(table, &["distance_groups"], "unless correlation = \"ar\"")?;
        }
        match settings.form {
            None | Some(ErrorForm::Independent) => Ok(AgeCorrelation::Independent),
            Some(_) if ages.len() < 2 => Err(self
                .settings
                .error(&key, "a correlation needs two or more ages")
                .remedy("Remove this setting.")),
            Some(ErrorForm::Ar) => {
                let younger = &ages[..ages.len() - 1];
                let names = self.grouped(
                    &format!("{table}.distance_groups"),
                    settings.distance_groups,
                    together(younger),
                    &Members::exactly(younger, "the younger age of each neighbouring pair"),
                    &settings.distances,
                )?;
                Ok(AgeCorrelation::Ar(names.into_iter().flatten().collect()))
            }
            Some(ErrorForm::Unstructured) => {
                let names = correlation_entries(&settings.entries, ages).into_iter();
                let names = names.map(|name| self.new_name(&key, name));
                all(names).map(AgeCorrelation::Unstructured)
            }
        }
    }

    /// Drops negative values, and tells how many values have no logarithm.
    pub(super) fn leave_out_non_positive(
        &self,
        key: &str,
        values: &mut YearAge,
        counts: impl Fn(usize) -> bool,
    ) {
        let (mut zeros, mut negatives) = (0, 0);
        for year in 0..values.years() {
            for value in values.row_mut(year) {
                zeros += usize::from(*value == 0.0 && counts(year));
                if *value < 0.0 {
                    negatives += 1;
                    *value = f64::NAN;
                }
            }
        }
        for (count, noun) in [(zeros, "zero"), (negatives, "negative value")] {
            if count > 0 {
                self.warn(
                    key,
                    format!(
                        "{} left out, since the likelihood is lognormal",
                        words::count(count, noun)
                    ),
                );
            }
        }
    }
}
