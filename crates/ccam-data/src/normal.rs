//! Quantiles of the standard normal distribution.

/// A central 95% interval reaches this many standard deviations to either side.
pub const Z_95: f64 = 1.96;
