//! Whether Markov chains have converged (Gelman et al. 2013, Bayesian Data Analysis, 11.4 and 11.5).

use crate::numeric::{mean, variance};

/// The chains agree if split R-hat is below this.
const MAX_R_HAT: f64 = 1.02;
/// The fewest effective draws that estimate a median and R-hat well.
const MIN_EFFECTIVE_DRAWS: f64 = 400.0;

/// The checks of one parameter, or the worst of several.
#[derive(Debug, Clone, Copy)]
pub(super) struct Convergence {
    pub(super) r_hat: f64,
    pub(super) effective_draws: f64,
}

impl Convergence {
    /// Checks chains of equal length. Each is split in two, so that a drift shows too.
    pub(super) fn of(chains: &[Vec<f64>]) -> Self {
        let length = chains[0].len() / 2;
        let halves = chains.iter().flat_map(|chain| chain.chunks_exact(length));
        let halves: Vec<&[f64]> = halves.collect();
        let means: Vec<f64> = halves.iter().map(|h| mean(h.iter().copied())).collect();
        let within = mean(halves.iter().map(|half| variance(half)));
        let total = within * (1.0 - 1.0 / length as f64) + variance(&means);
        let correlation = |lag: usize| {
            let pairs = halves.iter().flat_map(|half| half.iter().zip(&half[lag..]));
            1.0 - mean(pairs.map(|(a, b)| (a - b).powi(2))) / (2.0 * total)
        };
        // Geyer's rule: past the first pair of lags with a negative sum, only noise is left.
        let pairs = (0..length / 2).map(|pair| correlation(2 * pair) + correlation(2 * pair + 1));
        let time = 2.0 * pairs.take_while(|sum| *sum > 0.0).sum::<f64>() - 1.0;
        match within > 0.0 {
            true => Self {
                r_hat: (total / within).sqrt(),
                effective_draws: (halves.len() * length) as f64 / time.max(1.0),
            },
            false => Self {
                r_hat: f64::INFINITY,
                effective_draws: 0.0,
            },
        }
    }

    pub(super) fn worse(self, other: Self) -> Self {
        Self {
            r_hat: self.r_hat.max(other.r_hat),
            effective_draws: self.effective_draws.min(other.effective_draws),
        }
    }

    pub(super) fn passes(self) -> bool {
        self.r_hat < MAX_R_HAT && self.effective_draws >= MIN_EFFECTIVE_DRAWS
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Streams};

    /// Four AR(1) chains, each moved by `shift(chain, step)`.
    fn check(rho: f64, length: usize, shift: fn(u64, usize) -> f64) -> Convergence {
        let chain = |replicate| {
            let streams = Streams {
                seed: 1,
                replicate,
                noise: true,
            };
            let (mut stream, mut x) = (streams.get(Purpose::Posterior, ""), 0.0);
            let next = |step| {
                x = rho * x + stream.normal();
                x + shift(replicate, step)
            };
            (0..length).map(next).collect()
        };
        Convergence::of(&(0..4).map(chain).collect::<Vec<_>>())
    }

    #[test]
    fn counts_the_effective_draws_of_an_autoregression() {
        let checked = check(0.6, 5000, |_, _| 0.0);
        assert!(checked.passes());
        approx::assert_relative_eq!(
            checked.effective_draws,
            20_000.0 * 0.4 / 1.6,
            max_relative = 0.15
        );
    }

    #[test]
    fn fails_chains_that_disagree_drift_crawl_or_stick() {
        assert!(check(0.0, 250, |_, _| 0.0).passes());
        assert!(check(0.0, 250, |chain, _| f64::from(chain == 0)).r_hat > MAX_R_HAT);
        assert!(check(0.0, 250, |_, step| step as f64 / 200.0).r_hat > MAX_R_HAT);
        assert!(check(0.8, 250, |_, _| 0.0).effective_draws < MIN_EFFECTIVE_DRAWS);
        assert!(!Convergence::of(&[vec![1.0; 250], vec![1.0; 250]]).passes());
    }
}
