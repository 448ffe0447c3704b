//! Whether Markov chains have converged (Gelman et al. 2013, Bayesian Data Analysis, 11.4 and 11.5).

use crate::average::{self, variance};
use statrs::distribution::{ContinuousCDF, Normal};

/// The chains agree if split R-hat is below this.
pub(super) const MAX_R_HAT: f64 = 1.02;
/// The fewest effective draws that estimate a median and R-hat well.
pub(super) const MIN_EFFECTIVE_DRAWS: f64 = 400.0;

/// The checks of one parameter, or the worst of several.
#[derive(Debug, Clone, Copy)]
pub struct Convergence {
    /// Split R-hat.
    pub r_hat: f64,
    /// The effective number of draws.
    pub effective_draws: f64,
}

impl Convergence {
    /// Checks chains of equal length. Each is split in two, so that a drift shows too.
    pub fn of(chains: &[Vec<f64>]) -> Self {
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

    /// Checks draws, chain after chain, by their ranks, so that heavy tails and chains of unlike
    /// spread do not hide (Vehtari and others 2021, Bayesian Analysis 16: 667-718).
    pub(super) fn of_ranks(draws: &[f64], chains: usize) -> Self {
        let check = |values: &[f64]| {
            let scores = normal_scores(values);
            Self::of(&Vec::from_iter(
                scores.chunks(draws.len() / chains).map(Vec::from),
            ))
        };
        let median = average::quantile(&average::sorted(draws.iter().copied()), 0.5);
        let folded: Vec<f64> = draws.iter().map(|draw| (draw - median).abs()).collect();
        let bulk = check(draws);
        Self {
            r_hat: bulk.r_hat.max(check(&folded).r_hat),
            ..bulk
        }
    }

    /// The worse of each check.
    #[must_use]
    pub fn worse(self, other: Self) -> Self {
        Self {
            r_hat: self.r_hat.max(other.r_hat),
            effective_draws: self.effective_draws.min(other.effective_draws),
        }
    }

    /// Whether the chains agree, and are long enough.
    pub fn passes(self) -> bool {
        self.r_hat < MAX_R_HAT && self.effective_draws >= MIN_EFFECTIVE_DRAWS
    }
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    average::mean(values).unwrap_or(f64::NAN)
}

/// The normal quantile of each value's rank. Equal values share theirs.
fn normal_scores(values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]));
    let (mut scores, mut below) = (vec![0.0; values.len()], 0.0);
    for equal in order.chunk_by(|&a, &b| values[a] == values[b]) {
        let rank = below + (equal.len() + 1) as f64 / 2.0;
        let score = Normal::standard().inverse_cdf((rank - 0.375) / (values.len() as f64 + 0.25));
        equal.iter().for_each(|&position| scores[position] = score);
        below += equal.len() as f64;
    }
    scores
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, stream};
    use rand::RngExt;
    use rand_distr::StandardNormal;

    /// Four AR(1) chains, each moved by `shift(chain, step)`.
    fn check(rho: f64, length: usize, shift: fn(u64, usize) -> f64) -> Convergence {
        let chain = |replicate| {
            let (mut rng, mut x) = (stream(1, Purpose::Posterior, replicate), 0.0);
            let next = |step| {
                x = rho * x + rng.sample::<f64, _>(StandardNormal);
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
    fn ranks_show_a_chain_that_is_too_narrow_and_bear_heavy_tails() {
        let of_cauchy = |first_scale: f64| {
            let mut rng = stream(1, Purpose::Posterior, 0);
            let scales = (0..2000).map(|draw| if draw < 500 { first_scale } else { 1.0 });
            let draws =
                scales.map(|scale| scale * (std::f64::consts::PI * rng.random::<f64>()).tan());
            Convergence::of_ranks(&draws.collect::<Vec<_>>(), 4)
        };
        assert!(of_cauchy(1.0).passes());
        assert!(of_cauchy(0.2).r_hat > MAX_R_HAT);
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
