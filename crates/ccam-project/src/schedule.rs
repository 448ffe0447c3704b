//! Biology and selectivity by age, and what one recruit gives under them.

use ccam_data::stock::SsbBasis;
use ccam_model::population::{alive, catch_numbers};

/// One value for each age of all that a per-recruit sum or a short forecast needs.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Schedule {
    pub(crate) m: Vec<f64>,
    pub(crate) maturity: Vec<f64>,
    pub(crate) stock_weight: Vec<f64>,
    pub(crate) jan1_weight: Vec<f64>,
    pub(crate) m_before_spawning: Vec<f64>,
    pub(crate) f_before_spawning: Vec<f64>,
    /// F of all fleets at an Fbar of 1.
    pub(crate) selectivity: Vec<f64>,
    /// The fleets' catch weights, weighted by their F.
    pub(crate) catch_weight: Vec<f64>,
    pub(crate) plus_group: bool,
}

impl Schedule {
    /// Sets selectivity and catch weight from each fleet's F at an Fbar of 1, and its weights.
    pub(crate) fn fish(&mut self, pattern: &[Vec<f64>], weights: &[impl AsRef<[f64]>]) {
        for age in 0..self.m.len() {
            let (mut f, mut weighted) = (0.0, 0.0);
            for (fleet, weight) in pattern.iter().zip(weights) {
                f += fleet[age];
                weighted += fleet[age] * weight.as_ref()[age];
            }
            self.selectivity[age] = f;
            self.catch_weight[age] = if f > 0.0 { weighted / f } else { 0.0 };
        }
    }

    /// The sum over ages of `value(age, numbers)`, for the survivors of one recruit on 1 January.
    pub(crate) fn per_recruit(&self, fbar: f64, value: impl Fn(usize, f64) -> f64) -> f64 {
        let (mut survivors, mut sum) = (1.0, 0.0);
        for age in 0..self.m.len() {
            let survival = self.survivors(age, 1.0, fbar);
            if self.plus_group && age + 1 == self.m.len() {
                survivors /= 1.0 - survival;
            }
            sum += value(age, survivors);
            survivors *= survival;
        }
        sum
    }

    /// The fish left of `n` at the end of the year.
    pub(crate) fn survivors(&self, age: usize, n: f64, fbar: f64) -> f64 {
        alive(n, self.m[age], fbar * self.selectivity[age], 1.0, 1.0)
    }

    /// The SSB at spawning that `n` fish of one age make.
    pub(crate) fn spawners(&self, age: usize, n: f64, fbar: f64) -> f64 {
        let shares = (self.m_before_spawning[age], self.f_before_spawning[age]);
        let f = fbar * self.selectivity[age];
        alive(n, self.m[age], f, shares.0, shares.1) * self.maturity[age] * self.stock_weight[age]
    }

    /// The catch weight that `n` fish of one age give.
    pub(crate) fn catch(&self, age: usize, n: f64, fbar: f64) -> f64 {
        let f = fbar * self.selectivity[age];
        catch_numbers(n, f, f + self.m[age]) * self.catch_weight[age]
    }

    /// Spawners per recruit. Either basis weighs the fish by their stock weight.
    pub(crate) fn spr(&self, fbar: f64, basis: SsbBasis) -> f64 {
        self.per_recruit(fbar, |age, n| match basis {
            SsbBasis::January => n * self.maturity[age] * self.stock_weight[age],
            SsbBasis::Spawning => self.spawners(age, n, fbar),
        })
    }

    /// Yield per recruit.
    pub(crate) fn ypr(&self, fbar: f64) -> f64 {
        self.per_recruit(fbar, |age, n| self.catch(age, n, fbar))
    }
}
