//! Monte Carlo errors, from what an estimate would have been on other replicates.
//!
//! Each mirrored pair of replicates is one independent unit. A resample adds or takes off each pair's
//! share of the error, by a row of a Hadamard matrix (balanced repeated replication). All estimates
//! take the same rows, so errors that go together in years or operating models stay together.

use ccam_project::numeric::mean;

/// Beyond this many pairs, several share a sign.
const MOST_RESAMPLES: usize = 1024;

/// An estimate with its Monte Carlo error. NaN stands for undefined.
#[derive(Debug, Clone, Default)]
pub(crate) struct Resampled {
    pub(crate) value: f64,
    pub(crate) se: f64,
    /// Its value in each resample.
    pub(crate) resamples: Vec<f64>,
}

impl Resampled {
    /// An estimate whose error is the scatter of its resamples.
    pub(crate) fn new(value: f64, resamples: Vec<f64>) -> Self {
        let shifts = || {
            resamples
                .iter()
                .map(|other| other - value)
                .filter(|shift| !shift.is_nan())
        };
        let centre = mean(shifts());
        let se = mean(shifts().map(|shift| (shift - centre).powi(2))).sqrt();
        Self {
            value,
            se,
            resamples,
        }
    }

    /// The mean of `of(value)`, of `width` values from each replicate.
    pub(super) fn mean(values: &[f64], width: usize, of: impl Fn(f64) -> f64) -> Self {
        let (value, count) = (
            mean(defined(values).map(&of)),
            defined(values).count() as f64,
        );
        let pairs = values.chunks(2 * width);
        let units = pairs
            .clone()
            .filter(|pair| defined(pair).next().is_some())
            .count() as f64;
        let scale = if units > 1.0 {
            (units / (units - 1.0)).sqrt() / count
        } else {
            f64::NAN
        };
        let size = pairs.len().next_power_of_two().min(MOST_RESAMPLES);
        let (mut resamples, mut squares) = (vec![0.0; size], 0.0);
        for (position, pair) in pairs.enumerate() {
            let error = scale * defined(pair).map(|other| of(other) - value).sum::<f64>();
            resamples[position % size] += error;
            squares += error * error;
        }
        signed_sums(&mut resamples);
        resamples.iter_mut().for_each(|sum| *sum += value);
        Self {
            value,
            se: squares.sqrt(),
            resamples,
        }
    }
}

/// The values that are not NaN.
pub(super) fn defined(values: &[f64]) -> impl Iterator<Item = f64> {
    values.iter().copied().filter(|value| !value.is_nan())
}

/// The fast Walsh-Hadamard transform, of a power of two of values.
fn signed_sums(values: &mut [f64]) {
    for half in (0..values.len().ilog2()).map(|level| 1 << level) {
        for block in values.chunks_mut(2 * half) {
            let (left, right) = block.split_at_mut(half);
            for (a, b) in left.iter_mut().zip(right) {
                (*a, *b) = (*a + *b, *a - *b);
            }
        }
    }
}
