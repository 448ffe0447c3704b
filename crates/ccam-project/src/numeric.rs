//! Sample statistics, and the multivariate normal.

use crate::random::Stream;
use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

#[doc(inline)]
pub use ccam_fit::{quantile, sorted};

/// The arithmetic mean; NaN of nothing.
pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let add = |(sum, count), value| (sum + value, count + 1.0);
    let (sum, count) = values.into_iter().fold((0.0, 0.0), add);
    sum / count
}

/// A kind of mean.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Average {
    /// The plain mean.
    Arithmetic,
    /// The mean of the logs, taken back to their scale.
    Geometric,
}

impl Average {
    /// That mean of some values; NaN of nothing.
    pub fn of(self, values: impl Iterator<Item = f64>) -> f64 {
        match self {
            Self::Arithmetic => mean(values),
            Self::Geometric => mean(values.map(f64::ln)).exp(),
        }
    }
}

impl std::fmt::Display for Average {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(match self {
            Self::Arithmetic => "arithmetic",
            Self::Geometric => "geometric",
        })
    }
}

/// The sum of the products of deviations from the mean, `lag` places apart.
fn products(values: &[f64], lag: usize) -> f64 {
    let centre = mean(values.iter().copied());
    let pairs = values.iter().zip(values.iter().skip(lag));
    pairs.map(|(a, b)| (a - centre) * (b - centre)).sum()
}

/// The sample variance; NaN of fewer than two values.
pub(crate) fn variance(values: &[f64]) -> f64 {
    products(values, 0) / values.len().saturating_sub(1) as f64
}

/// The lag-1 autocorrelation; 0 for a constant series.
pub(crate) fn autocorrelation(values: &[f64]) -> f64 {
    let ratio = products(values, 1) / products(values, 0);
    if ratio.is_finite() { ratio } else { 0.0 }
}

/// Quantiles of rising probabilities. It orders only as much of the values as they need.
pub fn quantiles<const N: usize>(values: &mut [f64], probabilities: [f64; N]) -> [f64; N] {
    /// Puts the right value at each of some rising ranks. The values start at the rank `first`.
    fn settle(values: &mut [f64], first: usize, ranks: &[usize]) {
        let middle = ranks.len() / 2;
        if let Some(&rank) = ranks.get(middle) {
            let (below, _, above) = values.select_nth_unstable_by(rank - first, f64::total_cmp);
            settle(below, first, &ranks[..middle]);
            settle(above, rank + 1, &ranks[middle + 1..]);
        }
    }
    if let Some(last) = values.len().checked_sub(1) {
        let positions = probabilities
            .iter()
            .map(|probability| probability * last as f64);
        let ranks = positions.flat_map(|position| [position as usize, position.ceil() as usize]);
        let mut ranks: Vec<usize> = ranks.collect();
        ranks.sort_unstable();
        ranks.dedup();
        settle(values, 0, &ranks);
    }
    probabilities.map(|probability| quantile(values, probability))
}

/// A multivariate normal with mean zero. Its covariance may be singular.
#[derive(Debug, Clone)]
pub(crate) struct Gaussian {
    root: DMatrix<f64>,
    /// The lowest eigenvalue of the correlations. Clearly below 0, the matrix was no covariance.
    pub(crate) lowest_eigenvalue: f64,
}

impl Gaussian {
    /// Uses the symmetric root of the correlations, so that like covariances give like draws.
    pub(crate) fn new(covariance: &DMatrix<f64>) -> Self {
        let (size, sd) = (
            covariance.nrows(),
            covariance.diagonal().map(|v| v.max(0.0).sqrt()),
        );
        let correlation = |i: usize, j: usize| match covariance[(i, j)] / sd[i] / sd[j] {
            correlation if correlation.is_finite() => correlation,
            _ => 0.0,
        };
        let mut eigen = DMatrix::from_fn(size, size, correlation).symmetric_eigen();
        let lowest_eigenvalue = eigen.eigenvalues.min();
        eigen
            .eigenvalues
            .apply(|value| *value = value.max(0.0).sqrt());
        let root = DMatrix::from_diagonal(&sd) * eigen.recompose();
        Self {
            root,
            lowest_eigenvalue,
        }
    }

    /// With the sample covariance of some rows; a single row has none.
    pub(crate) fn of_rows(rows: &[&[f64]]) -> Self {
        let data = DMatrix::from_fn(rows.len(), rows[0].len(), |i, j| rows[i][j]);
        let centre = data.row_mean();
        let deviations = data.map_with_location(|_, j, value| value - centre[j]);
        Self::new(&(deviations.tr_mul(&deviations) / (rows.len().max(2) - 1) as f64))
    }

    /// Adds a draw to the values.
    pub(crate) fn add_to(&self, values: &mut [f64], stream: &mut Stream) {
        for column in self.root.as_slice().chunks_exact(values.len()) {
            let error = stream.normal();
            for (value, weight) in values.iter_mut().zip(column) {
                *value += weight * error;
            }
        }
    }
}

/// The later values of a multivariate normal with mean zero, given its first ones.
#[derive(Debug, Clone)]
pub(crate) struct Conditional {
    /// For each given value, how far a surprise in it moves the mean of every value.
    gains: Vec<DVector<f64>>,
    rest: Gaussian,
}

impl Conditional {
    pub(crate) fn new(mut covariance: DMatrix<f64>, given: usize) -> Self {
        let (variances, mut gains) = (covariance.diagonal(), Vec::new());
        for i in 0..given {
            let column = covariance.column(i).into_owned();
            // A value that is fixed, or follows from the earlier ones, tells nothing.
            let precision = if column[i] > 1e-12 * variances[i] {
                1.0 / column[i]
            } else {
                0.0
            };
            covariance.ger(-precision, &column, &column, 1.0);
            gains.push(column * precision);
        }
        let rest = Gaussian::new(&covariance.view_range(given.., given..).into_owned());
        Self { gains, rest }
    }

    pub(crate) fn draw(&self, given: &[f64], stream: &mut Stream) -> Vec<f64> {
        let mut means = vec![0.0; given.len() + self.rest.root.nrows()];
        for (i, gains) in self.gains.iter().enumerate() {
            let surprise = given[i] - means[i];
            means
                .iter_mut()
                .zip(gains.as_slice())
                .for_each(|(mean, gain)| *mean += gain * surprise);
        }
        let mut values = means.split_off(given.len());
        self.rest.add_to(&mut values, stream);
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Streams};
    use approx::assert_relative_eq;

    #[test]
    fn sample_statistics_are_those_of_r() {
        let values = [1.0, 3.0, 2.0, 6.0];
        assert_relative_eq!(variance(&values), 14.0 / 3.0);
        assert_relative_eq!(autocorrelation(&values), -3.0 / 14.0);
        assert_relative_eq!(quantile(&sorted(values), 0.9), 5.1, epsilon = 1e-12);
    }

    #[test]
    fn a_conditional_draw_follows_the_regression_on_the_given_values() {
        // The last value is the first plus twice the third. The second is fixed.
        let joint = [
            2.0, 0.0, 1.0, 4.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 3.0, 7.0, 4.0, 0.0, 7.0, 18.0,
        ];
        let streams = Streams {
            seed: 1,
            replicate: 0,
            noise: true,
        };
        let drawn = Conditional::new(DMatrix::from_row_slice(4, 4, &joint), 3)
            .draw(&[0.5, 0.0, -2.0], &mut streams.get(Purpose::Start, ""));
        assert_relative_eq!(drawn[0], -3.5, epsilon = 1e-6);
    }

    #[test]
    fn quantiles_need_no_full_sort() {
        for length in [1, 2, 7, 500] {
            let mut values: Vec<f64> = (0..length).map(|i| f64::from(i * 37 % 101)).collect();
            let (in_order, probabilities) = (sorted(values.clone()), [0.05, 0.1, 0.5, 0.95]);
            assert_eq!(
                quantiles(&mut values, probabilities),
                probabilities.map(|p| quantile(&in_order, p))
            );
        }
    }

    #[test]
    fn a_singular_covariance_is_drawn_from_exactly() {
        let gaussian = Gaussian::of_rows(&[&[1.0, 1e6, 5.0], &[3.0, -3e6, 5.0]]);
        let streams = Streams {
            seed: 1,
            replicate: 0,
            noise: true,
        };
        let mut stream = streams.get(Purpose::Biology, "");
        let first_of_a_draw = |_| {
            let mut draw = [0.0; 3];
            gaussian.add_to(&mut draw, &mut stream);
            assert_relative_eq!(draw[1] / -2e6, draw[0], epsilon = 1e-6);
            assert_eq!(draw[2], 0.0);
            draw[0]
        };
        let draws: Vec<f64> = (0..20_000).map(first_of_a_draw).collect();
        assert_relative_eq!(variance(&draws), 2.0, max_relative = 0.03);
    }
}
