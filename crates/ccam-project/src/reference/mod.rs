//! The reference points of a fit, and the stock's status against them.

pub(crate) mod delta;
pub(crate) mod equilibrium;
mod generation;

pub use generation::GenerationTimes;

use crate::past::Past;
use crate::past::fitted::FitAt;
use ccam_data::Result;
use ccam_data::stock::SsbBasis;
use ccam_fit::{Estimate, Fit, Quantity, Uncertainty};
use equilibrium::{Equilibrium, Found};
use statrs::distribution::{ContinuousCDF, Normal};

/// The number of steps in the per-recruit curves.
const CURVE_STEPS: usize = 60;

/// Reference points, and what follows from them.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ReferencePoints {
    /// The time of year at which every SSB here is counted.
    pub basis: SsbBasis,
    /// Each reference point. F is Fbar.
    pub points: Vec<ReferencePoint>,
    /// The stock's status in each model year; empty if there is no limit reference point.
    pub status: Vec<Status>,
    /// Generation times.
    pub generation_times: GenerationTimes,
    /// The equilibrium at evenly spaced F, from 0 to beyond the reference points.
    pub curve: Vec<CurvePoint>,
    /// How far the LRP is from the SSB that it is compared with, if it mixes two weights.
    #[doc(hidden)]
    pub lrp_remark: Option<String>,
}

/// One reference point.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ReferencePoint {
    /// Its name in tables and formulas, such as `f40` or `lrp`.
    pub name: String,
    /// Its name for a reader, such as `F40%`.
    pub label: String,
    /// Its estimate, or the reason why it does not exist.
    pub estimate: std::result::Result<Estimate, String>,
}

/// The stock against its reference points in one year.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// The calendar year.
    pub year: i32,
    /// SSB on the basis of the reference points.
    pub ssb: f64,
    /// SSB over the limit reference point.
    pub ssb_over_lrp: Estimate,
    /// The zone of the estimate.
    pub zone: Zone,
    /// The probability that SSB is below the limit, allowing for the error of both.
    pub p_below_lrp: Option<f64>,
}

/// A zone of the precautionary approach.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Zone {
    /// Below the limit reference point.
    Critical,
    /// From the limit up to the upper stock reference.
    Cautious,
    /// Above the upper stock reference.
    Healthy,
}

impl Zone {
    /// Its name in tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Critical => "critical",
            Self::Cautious => "cautious",
            Self::Healthy => "healthy",
        }
    }
}

/// The equilibrium at one F.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct CurvePoint {
    /// Fbar.
    pub fbar: f64,
    /// Spawners per recruit.
    pub spr: f64,
    /// Yield per recruit.
    pub ypr: f64,
    /// Recruits under the stock-recruit curve, if there is one.
    pub recruits: Option<f64>,
}

impl ReferencePoints {
    /// The estimate of this name, if it exists.
    pub fn get(&self, name: &str) -> Option<Estimate> {
        let point = self.points.iter().find(|point| point.name == name)?;
        point.estimate.as_ref().ok().copied()
    }
}

/// The reference points of a fit under its stock's settings, with intervals if it has standard errors.
pub fn reference_points(fit: &Fit) -> Result<ReferencePoints> {
    let uncertainty = fit.covariance.as_ref().map(|_| Uncertainty::new(fit));
    let uncertainty = match uncertainty.transpose() {
        Err(_) if !fit.converged => None,
        other => other?,
    };
    let (past, settings) = (Past::from(fit), &fit.stock.reference_points);
    let equilibrium = fitted_equilibrium(fit, &past)?;
    let rows = past.rows(settings.recruitment_years)?;
    let roots = equilibrium.roots();
    let solved = equilibrium.points(&roots);
    let lrp = solved.iter().position(|point| point.name == "lrp");
    let series = match settings.basis {
        SsbBasis::January => Quantity::SsbJan1,
        SsbBasis::Spawning => Quantity::Ssb,
    };
    let (mut covariance, mut with_ssb) = (None, None);
    if let Some(uncertainty) = uncertainty {
        let gradients = delta::sensitivities(fit, &past, &equilibrium, &roots, rows);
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

/// The equilibrium of a fit under its stock's settings.
pub(crate) fn fitted_equilibrium<'a>(fit: &'a Fit, past: &Past) -> Result<Equilibrium<'a>> {
    let settings = &fit.stock.reference_points;
    let rows = past.rows(settings.recruitment_years).map_err(|error| {
        let error = error.in_file(&fit.stock.provenance.file);
        error.at("reference_points.recruitment_years")
    })?;
    let values = FitAt::new(fit, &past.parameters);
    Ok(Equilibrium {
        schedule: past.schedule(settings.biology_years, &delta::pattern(values, &fit.log_f)),
        curve: values.curve(),
        mean_recruits: past.mean_recruits(rows),
        settings,
    })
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
            zone: match ssb.value {
                ssb if ssb < lrp.value => Zone::Critical,
                ssb if ssb <= usr.value => Zone::Cautious,
                _ => Zone::Healthy,
            },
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
            recruits: (equilibrium.curve).map(|_| equilibrium.recruits(fbar).max(0.0)),
        }
    };
    let points = (0..=CURVE_STEPS).map(at_step);
    points
        .filter(|point| (point.spr + point.ypr).is_finite())
        .collect()
}
