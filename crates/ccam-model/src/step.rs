//! One year in the life of a stock: mortality, catch, spawning, survival and what is observed.
//!
//! The likelihood, the simulator, the projector, the equilibrium and the forecast all take this step.

use crate::Number;
use crate::number::inner;
use crate::observation::Surveyed;
use crate::population::{alive, catch_numbers};
use ccam_data::stock::Measure;
use std::ops::RangeInclusive;

/// The biology of one year. Each slice has a value for every age.
#[derive(Debug, Clone, Copy)]
pub struct Vitals<'a, T> {
    /// Natural mortality.
    pub m: &'a [T],
    /// The proportion mature.
    pub maturity: &'a [T],
    /// Weight at spawning.
    pub stock_weight: &'a [T],
    /// Weight on 1 January.
    pub jan1_weight: &'a [T],
    /// The share of M that comes before spawning.
    pub m_before_spawning: &'a [T],
    /// The share of F that comes before spawning.
    pub f_before_spawning: &'a [T],
    /// The proportion female; empty if unknown.
    pub proportion_female: &'a [T],
    /// Eggs per mature female; empty if unknown.
    pub fecundity: &'a [T],
}

/// A stock in one year.
///
/// ```
/// use ccam_model::step::{Step, Vitals};
///
/// let (ones, zeros) = ([1.0; 2], [0.0; 2]);
/// let vitals = Vitals {
///     m: &[0.2, 0.2],
///     maturity: &[0.0, 1.0],
///     stock_weight: &ones,
///     jan1_weight: &ones,
///     m_before_spawning: &zeros,
///     f_before_spawning: &zeros,
///     proportion_female: &[],
///     fecundity: &[],
/// };
/// let step = Step { vitals, n: &[100.0, 50.0], f: &[0.0, 0.3] };
/// assert_eq!(step.ssb(), 50.0);
/// assert_eq!(step.next_numbers(1, true), 100.0 * f64::exp(-0.2) + 50.0 * f64::exp(-0.5));
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Step<'a, T> {
    /// Its biology.
    pub vitals: Vitals<'a, T>,
    /// Numbers at age on 1 January.
    pub n: &'a [T],
    /// The fishing mortality at age of all fleets.
    pub f: &'a [T],
}

impl<T: Number> Vitals<'_, T> {
    /// `SSB on 1 January = Σ N · maturity · weight on 1 January`
    #[inline]
    pub fn ssb_jan1(&self, n: &[T]) -> T {
        (0..n.len())
            .map(|age| n[age] * (self.maturity[age] * self.jan1_weight[age]))
            .sum()
    }

    /// `B = Σ N · weight on 1 January`
    #[inline]
    pub fn total_biomass(&self, n: &[T]) -> T {
        (0..n.len()).map(|age| n[age] * self.jan1_weight[age]).sum()
    }

    /// What one fish adds to an index that sums over ages. `fishable` is for fishable biomass alone.
    #[inline]
    pub fn per_fish(&self, measure: Measure, age: usize, fishable: impl FnOnce() -> T) -> T {
        match measure {
            Measure::EggProduction => {
                self.maturity[age] * self.proportion_female[age] * self.fecundity[age]
            }
            Measure::TotalBiomass => self.stock_weight[age],
            Measure::FishableBiomass => fishable(),
            _ => T::from(1.0),
        }
    }
}

impl Vitals<'_, f64> {
    /// Fills `n` with the survivors of one recruit a year under a constant `f`.
    pub fn equilibrium(&self, f: &[f64], plus_group: bool, n: &mut [f64]) {
        equilibrium(self.m, f, plus_group, n);
    }
}

/// Fills `n` with the survivors of one recruit a year under a constant `f`.
///
/// `N[a] = N[a−1] · exp(−Z[a−1])`, and a plus group is the geometric series `N / (1 − exp(−Z))`
/// (Beverton and Holt 1957).
pub fn equilibrium<T: Number>(m: &[T], f: &[T], plus_group: bool, n: &mut [T]) {
    let (one, ages) = (T::from(1.0), n.len());
    let mut survivors = one;
    for age in 0..ages {
        let survival = alive(one, m[age], f[age], one, one);
        if plus_group && age + 1 == ages {
            survivors = survivors / (one - survival);
        }
        n[age] = survivors;
        survivors = survivors * survival;
    }
}

impl<T: Number> Step<'_, T> {
    /// `Z = F + M`
    #[inline]
    pub fn z(&self, age: usize) -> T {
        self.f[age] + self.vitals.m[age]
    }

    /// The numbers that a fleet with the mortality `f` catches.
    #[inline]
    pub fn caught(&self, age: usize, f: T) -> T {
        catch_numbers(self.n[age], f, self.z(age))
    }

    /// `SSB = Σ N · exp(−M · m_before_spawning − F · f_before_spawning) · maturity · stock weight`
    #[inline]
    pub fn ssb(&self) -> T {
        (0..self.n.len()).map(|age| self.spawners(age)).sum()
    }

    /// One age's part of the SSB at spawning.
    #[inline]
    pub fn spawners(&self, age: usize) -> T {
        let vitals = &self.vitals;
        let (m_share, f_share) = (vitals.m_before_spawning[age], vitals.f_before_spawning[age]);
        alive(self.n[age], vitals.m[age], self.f[age], m_share, f_share)
            * (vitals.maturity[age] * vitals.stock_weight[age])
    }

    /// `N[y+1, a] = Σ N · exp(−Z)` over the ages that grow into `age`, which is at least 1.
    #[inline]
    pub fn next_numbers(&self, age: usize, plus_group: bool) -> T {
        growing_into(age, self.n.len(), plus_group)
            .map(|from| self.survivors(from))
            .sum()
    }

    /// `N · exp(−Z)`
    #[inline]
    fn survivors(&self, age: usize) -> T {
        self.n[age] * (-self.z(age)).exp()
    }

    /// The log of [`Self::next_numbers`], which for a single cohort is linear in its `log_n`.
    pub fn log_next_numbers(&self, log_n: &[T], age: usize, plus_group: bool) -> T {
        let log_survivors = |from: usize| log_n[from] - self.z(from);
        let from = growing_into(age, self.n.len(), plus_group);
        if from.start() == from.end() {
            return log_survivors(age - 1);
        }
        from.map(|from| log_survivors(from).exp()).sum::<T>().ln()
    }

    /// Writes the next 1 January's numbers, with no recruits yet.
    #[inline]
    pub fn survive(&self, plus_group: bool, next: &mut [T]) {
        next[0] = T::from(0.0);
        let oldest = self.n.len() - 1;
        for (age, numbers) in next[1..oldest].iter_mut().enumerate() {
            *numbers = self.survivors(age);
        }
        next[oldest] = self.next_numbers(oldest, plus_group);
    }

    /// The year as an index sees it. `log_n` is read only by an index of numbers at age.
    pub fn surveyed<'s>(
        &'s self,
        log_n: &'s [T],
        per_fish: &'s [T],
        ssb: T,
        catch: T,
    ) -> Surveyed<'s, T> {
        Surveyed {
            n: self.n,
            log_n,
            m: self.vitals.m,
            f: self.f,
            per_fish,
            ssb,
            catch,
        }
    }
}

/// The ages whose survivors are of `age` a year later. A plus group keeps its own.
#[inline]
fn growing_into(age: usize, ages: usize, plus_group: bool) -> RangeInclusive<usize> {
    age - 1..=age - usize::from(!plus_group || age + 1 < ages)
}

/// `Fbar`: the plain mean of `f` from the first to the last of `ages`.
#[inline]
pub fn fbar<T: Number>(f: &[T], (first, last): (usize, usize)) -> T {
    f[first..=last].iter().copied().sum::<T>() / T::from((last + 1 - first) as f64)
}

/// `Σ numbers · weight`
#[inline]
pub fn weight_of<T: Number>(numbers: &[T], weight: &[T]) -> T {
    inner(numbers, weight)
}
