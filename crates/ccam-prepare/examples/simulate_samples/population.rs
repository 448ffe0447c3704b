//! The true population. Numbers are in thousands, fish weights in g, and biomass in tonnes.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::weighted::WeightedIndex;
use rand_distr::{Distribution, StandardNormal};

/// Ages run from 1, and the last is a plus group.
const AGES: usize = 8;
const M: f64 = 0.27;
/// The share of the year that has passed at spawning.
const SPAWNING: f64 = 0.47;
const SELECTIVITY: [f64; AGES] = [0.15, 0.45, 0.8, 1.0, 1.0, 1.0, 1.0, 1.0];
/// The gonads of a ripe female, as a share of her weight.
pub(crate) const RIPE_GONADS: f64 = 0.115;

pub(crate) fn normal(random: &mut ChaCha8Rng) -> f64 {
    random.sample(StandardNormal)
}

/// A lognormal factor whose mean is 1.
pub(crate) fn noise(sd: f64, random: &mut ChaCha8Rng) -> f64 {
    (sd * normal(random) - sd * sd / 2.0).exp()
}

fn length_at(age: usize) -> f64 {
    420.0 * (1.0 - (-0.3 * (age as f64 + 1.8)).exp())
}

fn weight_at(length: f64) -> f64 {
    5e-6 * length.powf(3.13)
}

pub(crate) fn fecundity(age: usize, gonad: f64) -> f64 {
    (12.4 + 0.014 * age as f64 + 0.008 * gonad).exp()
}

pub(crate) struct Fish {
    pub(crate) age: usize,
    pub(crate) length: f64,
    pub(crate) weight: f64,
}

/// Draws fish whose ages are in proportion to these numbers.
pub(crate) fn sampler(numbers: [f64; AGES]) -> impl Fn(&mut ChaCha8Rng) -> Fish {
    let ages = WeightedIndex::new(numbers).expect("numbers at age are positive");
    move |random| {
        let age = 1 + ages.sample(random);
        let length = length_at(age) * noise(0.035, random);
        Fish {
            age,
            length,
            weight: weight_at(length) * noise(0.08, random),
        }
    }
}

pub(crate) struct Year {
    pub(crate) year: i32,
    pub(crate) numbers: [f64; AGES],
    f: f64,
    /// The age at which half are mature.
    a50: f64,
    /// The day by which half of the eggs are laid.
    pub(crate) spawning_day: f64,
}

impl Year {
    fn z(&self, position: usize) -> f64 {
        M + self.f * SELECTIVITY[position]
    }

    pub(crate) fn maturity(&self, age: usize) -> f64 {
        1.0 / (1.0 + (-1.8 * (age as f64 - self.a50)).exp())
    }

    pub(crate) fn catch(&self) -> [f64; AGES] {
        std::array::from_fn(|i| {
            (1.0 - M / self.z(i)) * (1.0 - (-self.z(i)).exp()) * self.numbers[i]
        })
    }

    pub(crate) fn landings(&self) -> f64 {
        (1..)
            .zip(self.catch())
            .map(|(age, catch)| catch * weight_at(length_at(age)) / 1e3)
            .sum()
    }

    /// The sum over the spawners, in thousands, of a value that depends on age and weight.
    fn over_spawners(&self, value: impl Fn(usize, f64) -> f64) -> f64 {
        let at_age = |age: usize| {
            let alive = self.numbers[age - 1] * (-SPAWNING * self.z(age - 1)).exp();
            alive * self.maturity(age) * value(age, weight_at(length_at(age)))
        };
        (1..=AGES).map(at_age).sum()
    }

    pub(crate) fn ssb(&self) -> f64 {
        self.over_spawners(|_, weight| weight / 1e3)
    }

    pub(crate) fn eggs(&self) -> f64 {
        self.over_spawners(|age, weight| 0.5 * 1e3 * fecundity(age, RIPE_GONADS * weight))
    }

    /// The share of the eggs that are not yet laid on a day.
    pub(crate) fn unspawned(&self, day: f64) -> f64 {
        1.0 / (1.0 + (day / self.spawning_day).powi(24))
    }
}

/// Twenty years in which fishing rises and then falls.
pub(crate) fn simulate(random: &mut ChaCha8Rng) -> Vec<Year> {
    const RECRUITS: f64 = 250_000.0;
    let mut numbers =
        std::array::from_fn(|i| RECRUITS * (-0.42 * i as f64).exp() * noise(0.3, random));
    let mut next = |step: i32| {
        let year = Year {
            year: 2001 + step,
            numbers,
            f: (0.2 + 0.45 * (f64::from(step) / 7.0).sin().powi(2)) * noise(0.1, random),
            a50: 2.3 - 0.02 * f64::from(step),
            spawning_day: 172.0 + 2.0 * normal(random),
        };
        numbers = [0.0; AGES];
        for i in 0..AGES {
            numbers[(i + 1).min(AGES - 1)] +=
                year.numbers[i] * (-year.z(i)).exp() * noise(0.1, random);
        }
        numbers[0] = RECRUITS * noise(0.5, random);
        year
    };
    (0..20).map(&mut next).collect()
}
