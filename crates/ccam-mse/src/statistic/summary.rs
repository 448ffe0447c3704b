//! Summaries over replicates, with their Monte Carlo errors, and reductions over years.
//!
//! NaN stands for an undefined value, which is left out.

use super::resample::{Resampled, defined};
use crate::results::Mark;
use ccam_project::numeric::{mean, quantile, sorted};
use serde::Deserialize;
use std::fmt;

/// Errors that are read off an interval use the 95% one, where they are steadier than at one SE.
const INTERVAL_SDS: f64 = 1.96;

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

impl Summary {
    /// The summary of `width` values from each replicate.
    pub(super) fn of(self, values: &[f64], width: usize) -> Resampled {
        match self {
            Self::Mean => Resampled::mean(values, width, |value| value),
            Self::Median => resampled_quantile(values, width, 0.5),
            Self::Quantile(probability) => resampled_quantile(values, width, probability),
        }
    }
}

/// The error of the share below a quantile, carried to its scale (Woodruff 1952).
fn resampled_quantile(values: &[f64], width: usize, probability: f64) -> Resampled {
    let sorted = sorted(defined(values));
    let value = quantile(&sorted, probability);
    let below = sorted.partition_point(|&other| other < value);
    let up_to = sorted.partition_point(|&other| other <= value);
    let is_tied = up_to > below + 1;
    // Among tied values, the quantile moves when the nearer end of their run passes it.
    let leaves_ties_out = is_tied
        && (up_to == sorted.len()
            || (below > 0 && 2.0 * probability * (sorted.len() as f64) < (below + up_to) as f64));
    let share = Resampled::mean(values, width, |other| {
        f64::from(other < value || (other == value && !leaves_ties_out))
    });
    if share.se.is_nan() {
        return Resampled { value, ..share };
    }
    let shifted = |by: f64| quantile(&sorted, probability + by);
    let shifts = share.resamples.iter().map(|other| share.value - other);
    if is_tied {
        return Resampled::new(value, shifts.map(shifted).collect());
    }
    let se = (shifted(INTERVAL_SDS * share.se) - shifted(-INTERVAL_SDS * share.se))
        / (2.0 * INTERVAL_SDS);
    let slope = if share.se > 0.0 { se / share.se } else { 0.0 };
    Resampled {
        value,
        se,
        resamples: shifts.map(|shift| value + slope * shift).collect(),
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

    /// The reduction of each year's summary.
    pub(super) fn of_summaries(self, summary: Summary, values: &[f64], width: usize) -> Resampled {
        let of_year = |year: usize| {
            summary.of(
                &values[year..]
                    .iter()
                    .copied()
                    .step_by(width)
                    .collect::<Vec<_>>(),
                1,
            )
        };
        let years: Vec<Resampled> = (0..width).map(of_year).collect();
        let mut path: Vec<f64> = years.iter().map(|year| year.value).collect();
        let value = self.of(&path);
        let in_resample = |resample: usize| {
            path.iter_mut()
                .zip(&years)
                .for_each(|(value, year)| *value = year.resamples[resample]);
            self.of(&path)
        };
        Resampled::new(
            value,
            (0..years[0].resamples.len()).map(in_resample).collect(),
        )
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
            let mean = Summary::Mean.of(&pairs.concat(), width);
            assert_eq!(mean.value, 0.25);
            assert_relative_eq!(mean.se, 0.25, epsilon = 1e-12);
        }
    }

    #[test]
    fn the_error_of_a_uniform_median_is_that_of_theory() {
        let pairs = (0..=10_000).flat_map(|step| [f64::from(step) / 10_000.0; 2]);
        let values = pairs
            .enumerate()
            .map(|(i, value)| value + 1e-9 * (i % 2) as f64);
        let Resampled { value, se, .. } = Summary::Median.of(&values.collect::<Vec<_>>(), 1);
        assert_relative_eq!(value, 0.5, epsilon = 1e-8);
        assert_relative_eq!(se, 0.5 / 100.0, max_relative = 1e-2);
        assert!(Summary::Median.of(&[3.0, 4.0], 1).se.is_nan());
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
