//! Reference points and status, worked out for each draw of a posterior.

use super::fitted::{fitted_equilibrium, ssb_on};
use super::result::{ReferencePoint, Status, Zone};
use crate::past::Past;
use ccam_data::Result;
use ccam_data::stock::SsbBasis;
use ccam_fit::sample::{Draw, Posterior};
use ccam_fit::{Estimate, Fit};
use rayon::prelude::*;

/// The posterior of the reference points, and of the stock's status against them.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PosteriorPoints {
    /// The time of year at which every SSB here is counted.
    pub basis: SsbBasis,
    /// The median and middle 95% of each reference point.
    pub points: Vec<ReferencePoint>,
    /// Each of those in each draw; NaN where it does not exist.
    pub draws: Vec<Vec<f64>>,
    /// The status in each year, with each draw's SSB set against its own limit.
    pub status: Vec<Status>,
    /// Which points many draws lack.
    pub warnings: Vec<String>,
}

/// The quantiles of a point are skewed if more than this share of the draws lack it.
const MOST_LACKING: f64 = 0.01;

/// The reference points of each draw of a fit's posterior, under its stock's settings.
pub fn posterior_points(fit: &Fit, posterior: &Posterior) -> Result<PosteriorPoints> {
    let solve = |draw: &Draw| {
        let drawn = draw.as_fit(fit)?;
        let equilibrium = fitted_equilibrium(&drawn, &Past::from(&drawn))?;
        Ok(equilibrium.values(&equilibrium.roots()))
    };
    let draws: Vec<&Draw> = posterior.draws().collect();
    let solved = draws
        .into_par_iter()
        .map(solve)
        .collect::<Result<Vec<_>>>()?;
    let equilibrium = fitted_equilibrium(fit, &Past::from(fit))?;
    let mut found = PosteriorPoints {
        basis: fit.stock.reference_points.basis,
        points: Vec::new(),
        draws: Vec::new(),
        status: Vec::new(),
        warnings: Vec::new(),
    };
    for (position, named) in equilibrium
        .points(&equilibrium.roots())
        .into_iter()
        .enumerate()
    {
        let values = || solved.iter().map(|draw| draw[position]);
        let draws: Vec<f64> = values().map(|value| value.unwrap_or(f64::NAN)).collect();
        let (estimate, reason) = (
            Estimate::of_draws(&draws),
            values().find_map(|value| value.err()),
        );
        let lacking = values().filter(|value| value.is_err()).count() as f64 / draws.len() as f64;
        let reason = reason.unwrap_or_default();
        if estimate.is_some() && lacking > MOST_LACKING {
            found.warnings.push(format!(
                "{} is missing from {:.0}% of the draws, where {reason}. Its quantiles are those of the rest.",
                named.label,
                100.0 * lacking
            ));
        }
        found.points.push(ReferencePoint {
            name: named.name,
            label: named.label,
            estimate: estimate.ok_or_else(|| reason.to_owned()),
        });
        found.draws.push(draws);
    }
    found.status = status(fit, posterior, &found).unwrap_or_default();
    Ok(found)
}

fn status(fit: &Fit, posterior: &Posterior, found: &PosteriorPoints) -> Option<Vec<Status>> {
    let position = found.points.iter().position(|point| point.name == "lrp")?;
    let (settings, series) = (&fit.stock.reference_points, ssb_on(found.basis));
    let in_year = |(year, ssb): (usize, &Vec<f64>)| {
        let ratios = ssb
            .iter()
            .zip(&found.draws[position])
            .map(|(ssb, lrp)| ssb / lrp);
        let ratios: Vec<f64> = ratios.collect();
        let ratio = Estimate::of_draws(&ratios)?;
        let count =
            |holds: fn(f64) -> bool| ratios.iter().filter(|&&ratio| holds(ratio)).count() as f64;
        Some(Status {
            year: fit.stock.year(year),
            ssb: posterior.series(series)[year]?.value,
            ssb_over_lrp: ratio,
            zone: Zone::of(ratio.value, 1.0, settings.usr / settings.lrp),
            p_below_lrp: Some(count(|ratio| ratio < 1.0) / count(f64::is_finite)),
        })
    };
    let years = posterior.series_draws(series).iter().enumerate();
    Some(years.filter_map(in_year).collect())
}
