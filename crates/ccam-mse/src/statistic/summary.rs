//! Summaries over replicates, with their Monte Carlo errors, and reductions over years.
//!
//! NaN stands for an undefined value, which is left out.

use crate::results::Mark;
use ccam_project::numeric::{mean, quantile, sorted};
use serde::Deserialize;
use std::fmt;

/// Errors that are read off an interval use the 95% one, where they are steadier than at one SE.
const Z: f64 = 1.96;

#[derive(Debug, Clone, Copy, Default, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Summary {
    /// The mean, which for a comparison is its probability.
    #[default]
    Mean,
    /// The median.
    Median,
    /// The quantile of this probability.
    Quantile(f64),
}

#[derive(Debug, Clone, Copy, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Reduction {
    /// The mean of the years.
    Mean,
    /// Their sum.
    Sum,
    /// The lowest value.
    Min,
    /// The highest value; for a comparison, whether it ever holds.
    Max,
    /// The number of years that meet this mark.
    Count(Mark),
    /// The years that pass before this mark is first met; undefined if it never is.
    Until(Mark),
}

fn defined(values: &[f64]) -> impl Iterator<Item = f64> {
    values.iter().copied().filter(|value| !value.is_nan())
}

/// The mean of `of(value)`, and its standard error. Only mirrored pairs of replicates are independent.
fn clustered_mean(values: &[f64], width: usize, of: impl Fn(f64) -> f64) -> (f64, f64) {
    let centre = mean(defined(values).map(&of));
    let pairs = || {
        values
            .chunks(2 * width)
            .filter(|pair| defined(pair).next().is_some())
    };
    let excess = |pair: &[f64]| {
        defined(pair)
            .map(|value| of(value) - centre)
            .sum::<f64>()
            .powi(2)
    };
    let (squares, count) = (pairs().map(excess).sum::<f64>(), pairs().count() as f64);
    let variance = if count > 1.0 {
        squares * count / (count - 1.0)
    } else {
        f64::NAN
    };
    (centre, variance.sqrt() / defined(values).count() as f64)
}

impl Summary {
    /// The summary and its standard error, of `width` values from each replicate.
    pub(super) fn of(self, values: &[f64], width: usize) -> (f64, f64) {
        let probability = match self {
            Self::Mean => return clustered_mean(values, width, |value| value),
            Self::Median => 0.5,
            Self::Quantile(probability) => probability,
        };
        let sorted = sorted(defined(values));
        let value = quantile(&sorted, probability);
        // The error of the share below the quantile, carried to its scale (Woodruff 1952).
        let (_, se) = clustered_mean(values, width, |other| f64::from(other <= value));
        if se.is_nan() {
            return (value, se);
        }
        let end = |sign: f64| quantile(&sorted, probability + sign * Z * se);
        (value, (end(1.0) - end(-1.0)) / (2.0 * Z))
    }
}

impl Reduction {
    pub(super) fn of(self, years: &[f64]) -> f64 {
        match self {
            _ if defined(years).next().is_none() => f64::NAN,
            Self::Mean => mean(defined(years)),
            Self::Sum => defined(years).sum(),
            Self::Min => defined(years).fold(f64::INFINITY, f64::min),
            Self::Max => defined(years).fold(f64::NEG_INFINITY, f64::max),
            Self::Count(mark) => defined(years)
                .filter(|&value| mark.is_met_by(value))
                .count() as f64,
            Self::Until(mark) => years
                .iter()
                .position(|&value| mark.is_met_by(value))
                .map_or(f64::NAN, |n| n as f64),
        }
    }

    /// The reduction of each year's summary. Its error is as if the years erred together.
    pub(super) fn of_summaries(self, summary: Summary, values: &[f64], width: usize) -> (f64, f64) {
        let of_year = |year| {
            summary.of(
                &values[year..]
                    .iter()
                    .copied()
                    .step_by(width)
                    .collect::<Vec<_>>(),
                1,
            )
        };
        let years: Vec<(f64, f64)> = (0..width).map(of_year).collect();
        let shifted = |by: f64| {
            self.of(&years
                .iter()
                .map(|(value, se)| value + by * se)
                .collect::<Vec<_>>())
        };
        let value = self.of(&years.iter().map(|(value, _)| *value).collect::<Vec<_>>());
        (value, (shifted(Z) - shifted(-Z)).abs() / (2.0 * Z))
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Mean => write!(out, "mean of"),
            Self::Median => write!(out, "median of"),
            Self::Quantile(probability) => write!(out, "{probability} quantile of"),
        }
    }
}

impl fmt::Display for Reduction {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Mean => write!(out, "yearly mean of"),
            Self::Sum => write!(out, "sum of"),
            Self::Min => write!(out, "lowest"),
            Self::Max => write!(out, "highest"),
            Self::Count(mark) => write!(out, "years with a value {mark} of"),
            Self::Until(mark) => write!(out, "years until a value {mark} of"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn repeating_a_pairs_value_adds_no_precision() {
        for width in [1, 3] {
            let pairs = [1.0, 0.0, 0.0, 0.0, f64::NAN].map(|value| vec![value; 2 * width]);
            assert_eq!(Summary::Mean.of(&pairs.concat(), width), (0.25, 0.25));
        }
    }

    #[test]
    fn the_error_of_a_uniform_median_is_that_of_theory() {
        let pairs = (0..=10_000).flat_map(|step| [f64::from(step) / 10_000.0; 2]);
        let (median, se) = Summary::Median.of(&pairs.collect::<Vec<_>>(), 1);
        assert_eq!(median, 0.5);
        assert_relative_eq!(se, 0.5 / 100.0, max_relative = 1e-2);
        assert!(Summary::Median.of(&[3.0, 4.0], 1).1.is_nan());
    }

    #[test]
    fn reductions_skip_undefined_years() {
        let years = [0.2, f64::NAN, 0.8, 0.5];
        assert_eq!(Reduction::Until(Mark::AtLeast(0.75)).of(&years), 2.0);
        assert_eq!(Reduction::Count(Mark::Above(0.2)).of(&years), 2.0);
        assert_eq!(
            [Reduction::Min, Reduction::Max, Reduction::Mean].map(|how| how.of(&years)),
            [0.2, 0.8, 0.5]
        );
        assert!(Reduction::Until(Mark::Above(0.8)).of(&years).is_nan());
        assert!(Reduction::Sum.of(&[f64::NAN]).is_nan());
    }
}
