//! Fourier surrogates: series with the spectrum of the past recruitments, and random phases.

use crate::random::Stream;
use rustfft::num_complex::Complex;
use rustfft::{Fft, FftPlanner};
use std::f64::consts::TAU;
use std::sync::Arc;

/// The transform of a series, from which surrogates are drawn.
pub(crate) struct Surrogates {
    spectrum: Vec<Complex<f64>>,
    inverse: Arc<dyn Fft<f64>>,
}

impl Surrogates {
    pub(crate) fn new(series: &[f64]) -> Self {
        let mut planner = FftPlanner::new();
        let mut spectrum: Vec<_> = series.iter().map(Complex::from).collect();
        planner
            .plan_fft_forward(series.len())
            .process(&mut spectrum);
        let inverse = planner.plan_fft_inverse(series.len());
        Self { spectrum, inverse }
    }

    /// `count` values: one surrogate, then others chained on as needed.
    pub(crate) fn draw(&self, count: usize, stream: &mut Stream) -> Vec<f64> {
        let (n, mut values) = (self.spectrum.len(), Vec::new());
        while values.len() < count {
            let mut shifted = self.spectrum.clone();
            for j in 1..=(n - 1) / 2 {
                shifted[j] *= Complex::cis(TAU * stream.uniform());
                shifted[n - j] = shifted[j].conj();
            }
            self.inverse.process(&mut shifted);
            values.extend(shifted.iter().map(|value| value.re / n as f64));
        }
        values.truncate(count);
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Streams};

    #[test]
    fn a_surrogate_is_new_but_keeps_the_mean_and_the_power_at_every_frequency() {
        let streams = Streams {
            seed: 3,
            replicate: 0,
            noise: true,
        };
        for n in [12, 43] {
            let series: Vec<f64> = (0..n).map(|i| 5.0 + f64::from(i * i % 7)).collect();
            let original = Surrogates::new(&series);
            let drawn = original.draw(series.len(), &mut streams.get(Purpose::Recruitment, ""));
            assert!((drawn[0] - series[0]).abs() > 1e-3);
            let spectrum = Surrogates::new(&drawn).spectrum;
            approx::assert_relative_eq!(spectrum[0].re, original.spectrum[0].re, epsilon = 1e-9);
            for (new, old) in spectrum.iter().zip(&original.spectrum) {
                approx::assert_relative_eq!(new.norm(), old.norm(), epsilon = 1e-9);
            }
        }
    }
}
