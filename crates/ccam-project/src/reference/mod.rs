//! The reference points of a fit, and the stock's status against them.

mod delta;
pub(crate) mod equilibrium;
mod fitted;
mod generation;
mod posterior;
mod result;

pub(crate) use fitted::fitted_equilibrium;
pub use generation::GenerationTimes;
pub use posterior::{PosteriorPoints, posterior_points};
pub use result::{CurvePoint, ReferencePoint, ReferencePoints, Status, Zone};

use crate::past::Past;
use ccam_data::Result;
use ccam_fit::{Estimate, Fit, Quantity, Uncertainty};
use equilibrium::{Equilibrium, Found};
use fitted::ssb_on;
use statrs::distribution::{ContinuousCDF, Normal};

/// The number of steps in the per-recruit curves.
const CURVE_STEPS: usize = 60;

/// The reference points of a fit under its stock's settings, with intervals if it has standard errors.
pub fn reference_points(fit: &Fit) -> Result<ReferencePoints> {
    let (past, settings) = (Past::from(fit), &fit.stock.reference_points);
    let equilibrium = fitted_equilibrium(fit, &past)?;
    let rows = fitted::recruitment_rows(&fit.stock, &past)?;
    let roots = equilibrium.roots();
    let solved = equilibrium.points(&roots);
    let lrp = solved.iter().position(|point| point.name == "lrp");
    let series = ssb_on(settings.basis);
    let (mut covariance, mut with_ssb) = (None, None);
    let errors = fit.covariance.as_ref().map(|_| {
        rayon::join(
            || Uncertainty::new(fit),
            || delta::sensitivities(fit, &past, &equilibrium, &roots, rows),
        )
    });
    if let Some((uncertainty, gradients)) =
        errors.filter(|(uncertainty, _)| fit.converged || uncertainty.is_ok())
    {
        let uncertainty = uncertainty?;
        covariance = Some(uncertainty.covariance(&gradients));
        with_ssb = lrp.map(|lrp| uncertainty.covariance_with_log_series(&gradients[lrp], series));
    }
    let point = |(i, solved): (usize, equilibrium::Solved)| {
        let log_se = covariance.as_ref().map(|c| c[(i, i)].max(0.0).sqrt());
        let estimate = |value| Estimate::new(value, log_se.filter(|se| se.is_finite()));
        ReferencePoint {
            name: solved.name,
            label: solved.label,
            estimate: solved.value.map(estimate).map_err(String::from),
        }
    };
    let mut points = ReferencePoints {
        basis: settings.basis,
        points: solved.into_iter().enumerate().map(point).collect(),
        status: Vec::new(),
        generation_times: GenerationTimes::new(&past, &equilibrium.schedule),
        curve: curve(&equilibrium, &roots),
        lrp_remark: equilibrium.weights_remark(),
    };
    points.status = status(fit, series, &points, with_ssb.as_deref());
    Ok(points)
}

/// `with_ssb` holds the covariance of the log limit with each year's log SSB.
fn status(
    fit: &Fit,
    series: Quantity,
    points: &ReferencePoints,
    with_ssb: Option<&[f64]>,
) -> Vec<Status> {
    let Some((lrp, usr)) = points.get("lrp").zip(points.get("usr")) else {
        return Vec::new();
    };
    let in_year = |(year, ssb): (usize, &Option<Estimate>)| {
        let ssb = (*ssb)?;
        let ratio = ssb.value / lrp.value;
        let log_se = || {
            let variance = ssb.log_se?.powi(2) + lrp.log_se?.powi(2) - 2.0 * with_ssb?[year];
            (variance > 0.0).then(|| variance.sqrt())
        };
        Some(Status {
            year: fit.stock.year(year),
            ssb: ssb.value,
            ssb_over_lrp: Estimate::new(ratio, log_se()),
            zone: Zone::of(ssb.value, lrp.value, usr.value),
            p_below_lrp: log_se().map(|se| Normal::standard().cdf(-ratio.ln() / se)),
        })
    };
    let years = fit.series(series).iter().enumerate();
    years.filter_map(in_year).collect()
}

fn curve(equilibrium: &Equilibrium, roots: &[Found]) -> Vec<CurvePoint> {
    let found = || roots.iter().flatten().copied();
    // A distant Fmax must not squeeze the other points against the axis.
    let lowest = found().fold(f64::INFINITY, f64::min);
    let highest = found()
        .reduce(f64::max)
        .map_or(2.0, |f| (1.5 * f).min(5.0 * lowest));
    let at_step = |step| {
        let fbar = highest * step as f64 / CURVE_STEPS as f64;
        CurvePoint {
            fbar,
            spr: equilibrium.spr(fbar),
            ypr: equilibrium.schedule.ypr(fbar),
            recruits: equilibrium.lasting_recruits(fbar),
        }
    };
    let points = (0..=CURVE_STEPS).map(at_step);
    points
        .filter(|point| (point.spr + point.ypr).is_finite())
        .collect()
}
