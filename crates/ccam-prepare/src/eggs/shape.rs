//! The forms of a variogram.

use serde::Deserialize;

/// The form of a variogram.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Shape {
    /// The covariance ends at the range.
    #[default]
    Spherical,
    /// The covariance falls by a factor e over each range.
    Exponential,
}

impl Shape {
    /// Its name in settings and tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Spherical => "spherical",
            Self::Exponential => "exponential",
        }
    }

    /// The correlation at a distance of `ranges` times the range.
    pub(super) fn correlation(self, ranges: f64) -> f64 {
        match self {
            Self::Spherical if ranges < 1.0 => 1.0 - 1.5 * ranges + 0.5 * ranges.powi(3),
            Self::Spherical => 0.0,
            Self::Exponential => (-ranges).exp(),
        }
    }
}
