//! What the user of a Laplace fit with catch bounds should know of the better approximation.

use crate::format::{fixed, percent, significant};
use crate::labels::{ssb_name, ssb_on};
use ccam_fit::Fit;
use ccam_project::reference_points;

/// The last SSB and status under moment matching, if the fit has bounds and did not use it.
///
/// It takes one more fit.
pub fn moment_matched_note(fit: &Fit) -> Option<String> {
    let matched = fit
        .moment_matched()?
        .ok()
        .filter(|matched| matched.converged);
    let result = matched.and_then(|matched| difference(fit, &matched));
    Some(format!(
        "This fit treats the catch bounds by the Laplace approximation, which is biased. {} To use it, set approximation = \"moment-matched\" at the top of the stock file.",
        result.unwrap_or_else(|| {
            "Moment matching is more exact, though it did not converge from this fit.".to_owned()
        })
    ))
}

fn difference(fit: &Fit, matched: &Fit) -> Option<String> {
    let basis = fit.stock.reference_points.basis;
    let last = |fit: &Fit| Some((*fit.series(ssb_on(basis)).last()?)?.value);
    let (before, after) = (last(fit)?, last(matched)?);
    let mut text = format!(
        "Moment matching is more exact, and puts the {} {} at {} {} ({:+.0}%)",
        fit.stock.last_year(),
        ssb_name(basis),
        significant(after, 3),
        fit.stock.units.biomass,
        100.0 * (after / before - 1.0)
    );
    if let Some(status) = reference_points(matched)
        .ok()
        .and_then(|mut points| points.status.pop())
    {
        let (ratio, zone) = (fixed(status.ssb_over_lrp.value, 2), status.zone.name());
        text += &format!(": {ratio} times its LRP, in the {zone} zone");
        text.extend(
            (status.p_below_lrp).map(|p| format!(", with a P(SSB < LRP) of {}", percent(p))),
        );
    }
    Some(text + ".")
}
