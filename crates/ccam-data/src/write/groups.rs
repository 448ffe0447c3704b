//! The settings that give ages their parameters.

use crate::stock::{AgeCorrelation, AgeErrors};
use crate::stock_file::format::ErrorForm;
use crate::stock_file::groups::Groups;
use crate::stock_file::names::Family;

/// The groups that give the ages from `first_age` on their parameters.
pub(super) fn groups<'a>(
    first_age: usize,
    names: impl IntoIterator<Item = Option<&'a String>>,
    family: &Family,
) -> Groups {
    Groups::of(
        (first_age..)
            .zip(names)
            .filter_map(|(age, name)| Some((age, name?.as_str()))),
        family,
    )
}

/// The settings `correlation` and `distance_groups`.
pub(super) fn correlation(
    errors: &AgeErrors,
    first_age: usize,
    distances: &Family,
) -> (Option<ErrorForm>, Option<Groups>) {
    match &errors.correlation {
        AgeCorrelation::Independent => (None, None),
        AgeCorrelation::Unstructured(_) => (Some(ErrorForm::Unstructured), None),
        AgeCorrelation::Ar(names) => {
            let ages = (first_age..)
                .zip(&errors.sd)
                .filter(|(_, sd)| sd.is_some())
                .map(|(age, _)| age);
            (
                Some(ErrorForm::Ar),
                Some(Groups::of(
                    ages.zip(names.iter().map(String::as_str)),
                    distances,
                )),
            )
        }
    }
}
