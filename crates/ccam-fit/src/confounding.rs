//! Whether the data tell natural deaths from catch that was not reported.

use crate::propagation::SeriesErrors;
use ccam_data::{Stock, words};
use ccam_model::Laplace;

/// At this correlation, knowing the catch would remove a quarter of the variance of M.
const TRADED: f64 = -0.5;

/// The warning for the years in which a higher M and a lower catch would fit as well.
pub(crate) fn m_or_catch(
    stock: &Stock,
    laplace: &Laplace,
    errors: &SeriesErrors,
) -> Option<String> {
    let (propagation, series) = (errors.propagation.as_ref()?, &errors.linearised);
    let has_catch = |&year: &usize| stock.fleets.iter().any(|fleet| fleet.has_catch(year));
    let is_fitted = |&year: &usize| {
        !(series.natural_mortality[year].states.is_empty()
            && series.natural_mortality[year].parameters.is_empty())
    };
    let traded: Vec<(usize, f64)> = (0..stock.years)
        .filter(is_fitted)
        .filter(has_catch)
        .map(|year| {
            (
                year,
                propagation.correlation(
                    laplace,
                    &series.natural_mortality[year],
                    &series.catch[year],
                ),
            )
        })
        .filter(|&(_, correlation)| correlation < TRADED)
        .collect();
    let strongest = traded
        .iter()
        .map(|&(_, correlation)| correlation)
        .reduce(f64::min)?;
    Some(format!(
        "The data cannot tell natural mortality from unreported catch in {}: their errors correlate by up to {strongest:.2}. Only their sum is well known, so do not read M or F by itself. Narrower catch bounds, or a given M, would part them.",
        words::runs(traded.iter().map(|&(year, _)| i64::from(stock.year(year))))
    ))
}
