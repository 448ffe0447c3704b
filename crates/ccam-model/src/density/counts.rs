//! Proportions of a sample of known size: the multinomial and the Dirichlet-multinomial.

use super::dirichlet::{NOTHING_LEFT, scattered};
use super::{Deviate, ErrorDensity};
use crate::curves::LogGamma;
use crate::{Curve, Member, Number, elementary};
use num_dual::DualNum;
use rand::{Rng, RngExt};
use rand_distr::Binomial;

/// Each member's actual value is a proportion, and its prediction the log of one. Both sum to 1.
pub(crate) struct Counts<T> {
    /// The sample size; zero in the years that have no composition.
    pub(crate) size: T,
    /// That of the Dirichlet from which the sample's chances come, if they scatter.
    pub(crate) precision: Option<T>,
}

impl<T: Number> ErrorDensity<T> for Counts<T> {
    /// With `G = log Γ` and counts `c = n · x`: `−G(n + 1) − Σ (c log p − G(c + 1))`, or with
    /// `w = precision · p`, `−G(n + 1) − G(Σ w) + G(n + Σ w) − Σ (G(c + w) − G(w) − G(c + 1))`
    /// (Thorson and others 2017).
    fn nll(&self, members: &[Member<T>]) -> T {
        let (n, log_gamma) = (self.size, |x: T| x.through::<LogGamma>());
        let costs = members.iter().map(|member| {
            let count = n * member.actual;
            let own = match self.precision {
                None => n * member.predicted.shaped::<PoissonCost>(member.actual),
                Some(precision) => {
                    let w = precision * member.predicted.exp();
                    log_gamma(w) - log_gamma(count + w)
                }
            };
            member.present * (own + log_gamma(count + 1.0))
        });
        let of_all = self.precision.map_or(-n, |precision| {
            log_gamma(n + precision) - log_gamma(precision)
        });
        costs.sum::<T>() + of_all - log_gamma(n + 1.0)
    }

    fn middle(&self, member: &Member<f64>) -> f64 {
        member.predicted.exp()
    }

    fn draw(&self, members: &[Member<f64>], rng: &mut dyn Rng) -> Vec<f64>
    where
        T: Into<f64>,
    {
        let chances = match self.precision {
            Some(precision) => scattered(members, precision.into(), rng),
            None => members
                .iter()
                .map(|member| member.present * member.predicted.exp())
                .collect(),
        };
        let size = f64::round(self.size.into()).max(1.0);
        let (mut left, mut chance_left) = (size as u64, 1.0_f64);
        let proportions = chances.into_iter().map(|chance| {
            let share = if chance_left - chance < NOTHING_LEFT {
                1.0
            } else {
                chance / chance_left
            };
            let count = Binomial::new(left, share).map_or(0, |binomial| rng.sample(binomial));
            (left, chance_left) = (left - count, chance_left - chance);
            count as f64 / size
        });
        proportions.collect()
    }

    /// A count is binomial or beta-binomial among what the earlier ones left, all rounded to whole
    /// fish. The last has no residual (Trijoulet and others 2023).
    fn residuals(&self, members: &[Member<f64>]) -> Vec<Deviate>
    where
        T: Into<f64>,
    {
        let (size, precision): (f64, Option<f64>) =
            (self.size.into(), self.precision.map(Into::into));
        let (mut left, mut chance_left) = (1.0, 1.0);
        let deviates = members.iter().map(|member| {
            let (chance, trials) = (
                member.present * member.predicted.exp(),
                (size * left).round(),
            );
            (left, chance_left) = (left - member.present * member.actual, chance_left - chance);
            if chance == 0.0 || chance_left < NOTHING_LEFT || trials < 1.0 {
                return Deviate::exactly(f64::NAN);
            }
            let count = (trials - (size * left).round()).clamp(0.0, trials) as usize;
            let masses = masses(trials as usize, (chance, chance_left), precision);
            let below: f64 = masses[..count].iter().sum();
            Deviate::between(
                (count > 0).then_some(below),
                (count + 1 < masses.len()).then_some(below + masses[count]),
            )
        });
        deviates.collect()
    }
}

/// The chance of each count out of `trials`, where a trial's odds are `a` to `b`.
fn masses(trials: usize, (a, b): (f64, f64), precision: Option<f64>) -> Vec<f64> {
    let mut logs = vec![0.0];
    for count in 0..trials {
        let (hits, misses) = (count as f64, (trials - count) as f64);
        let odds = precision.map_or(a / b, |precision| {
            (hits + precision * a) / (misses - 1.0 + precision * b)
        });
        logs.push(logs[count] + (odds * misses / (hits + 1.0)).ln());
    }
    let top = logs.iter().copied().fold(0.0, f64::max);
    let sum: f64 = logs.iter().map(|log| (log - top).exp()).sum();
    logs.iter().map(|log| (log - top).exp() / sum).collect()
}

/// `p − x log p` at `log p`, for the shape `x`. Summed over a composition it is the multinomial's
/// cost plus 1, and each term is convex, which makes the Gauss-Newton matrix Fisher's information.
struct PoissonCost;

impl Curve for PoissonCost {
    #[inline(always)]
    fn at<D: DualNum<Primitive = f64> + Copy>(log_p: D, seen: f64) -> D {
        log_p.exp() - log_p * seen
    }

    #[inline(always)]
    fn is_ordinary(log_p: f64) -> bool {
        log_p.abs() < elementary::EXP_LIMIT
    }

    #[inline(always)]
    fn quickly<D: DualNum<Primitive = f64> + Copy>(log_p: D, seen: f64) -> D {
        elementary::exp(log_p) - log_p * seen
    }
}
