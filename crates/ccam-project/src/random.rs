//! Random numbers: a stream for each replicate and purpose.
//!
//! So a result depends neither on threads or shards, nor on what else the study holds. Each odd
//! replicate mirrors the one before it, which cancels much of the chance in a summary of both.

use ccam_model::Chance;
use ccam_model::simulate::correlated_errors;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Open01, StandardNormal};

/// What a stream is for. The numbers seed the streams, so they must never change.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Purpose {
    Start = 1,
    Biology = 2,
    Survival = 3,
    Recruitment = 4,
    MissingCatch = 5,
    Survey = 6,
    Posterior = 7,
    Change = 8,
    Perception = 9,
    Calibration = 10,
    CatchSample = 11,
    Effects = 20,
    IndexAges = 21,
    ShortTerm = 22,
    Eqsim = 23,
    Covariate = 24,
}

/// The streams of one replicate.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Streams {
    pub(crate) seed: u64,
    pub(crate) replicate: u64,
    /// Without noise, every draw is the middle of its distribution.
    pub(crate) noise: bool,
}

impl Streams {
    /// The stream of a purpose. `name` tells apart several things with the same purpose.
    pub(crate) fn get(self, purpose: Purpose, name: &str) -> Stream {
        // FNV-1a, because the standard library's hash may change between versions.
        let mix = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        let name = name.bytes().fold(0xcbf2_9ce4_8422_2325, mix);
        let (pair, mirrored) = match purpose {
            // These count MCMC chains, which must be independent.
            Purpose::Posterior => (self.replicate, false),
            _ => (self.replicate / 2, self.replicate % 2 == 1),
        };
        let words = [self.seed, pair, purpose as u64, name].map(u64::to_le_bytes);
        let mut key = [0; 32];
        key.copy_from_slice(words.as_flattened());
        Stream {
            rng: self.noise.then(|| ChaCha8Rng::from_seed(key)),
            sign: if mirrored { -1.0 } else { 1.0 },
        }
    }
}

/// One sequence of random numbers.
#[derive(Debug, Clone)]
pub(crate) struct Stream {
    rng: Option<ChaCha8Rng>,
    sign: f64,
}

impl Stream {
    pub(crate) fn normal(&mut self) -> f64 {
        self.sign
            * self
                .rng
                .as_mut()
                .map_or(0.0, |rng| rng.sample(StandardNormal))
    }

    /// Uniform between 0 and 1, and never either.
    pub(crate) fn uniform(&mut self) -> f64 {
        let drawn: f64 = self.rng.as_mut().map_or(0.5, |rng| rng.sample(Open01));
        0.5 + self.sign * (drawn - 0.5)
    }

    /// The stream as the model's own densities draw from it.
    pub(crate) fn chance(&mut self) -> Chance<'_> {
        Chance {
            rng: self.rng.as_mut().map(|rng| rng as _),
            is_mirrored: self.sign < 0.0,
        }
    }

    /// A position in a list of this length.
    pub(crate) fn position(&mut self, length: usize) -> usize {
        ((self.uniform() * length as f64) as usize).min(length - 1)
    }

    /// Standard normal errors with the given correlations below the diagonal; independent if none.
    pub(crate) fn correlated(&mut self, correlations: &[Vec<f64>], count: usize) -> Vec<f64> {
        match &mut self.rng {
            Some(rng) => correlated_errors(correlations, count, rng)
                .into_iter()
                .map(|error| self.sign * error)
                .collect(),
            None => vec![0.0; count],
        }
    }
}
