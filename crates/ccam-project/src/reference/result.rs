//! Reference points and status, as they are reported.

use super::generation::GenerationTimes;
use ccam_data::stock::SsbBasis;
use ccam_fit::Estimate;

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
    pub(super) fn of(ssb: f64, lrp: f64, usr: f64) -> Self {
        match ssb {
            _ if ssb < lrp => Self::Critical,
            _ if ssb <= usr => Self::Cautious,
            _ => Self::Healthy,
        }
    }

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
