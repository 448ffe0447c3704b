//! Biology and selectivity by age, and what one recruit gives under them.

use crate::pattern::{mean_catch_weight, total_f};
use ccam_data::stock::SsbBasis;
use ccam_model::step::{Step, Vitals};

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
    pub(crate) fn fish(&mut self, pattern: &[Vec<f64>], weights: &[Vec<f64>]) {
        self.selectivity = total_f(pattern);
        self.catch_weight = (0..self.m.len())
            .map(|age| mean_catch_weight(pattern, age, |fleet| weights[fleet][age]))
            .collect();
    }

    pub(crate) fn vitals(&self) -> Vitals<'_, f64> {
        Vitals {
            m: &self.m,
            maturity: &self.maturity,
            stock_weight: &self.stock_weight,
            jan1_weight: &self.jan1_weight,
            m_before_spawning: &self.m_before_spawning,
            f_before_spawning: &self.f_before_spawning,
            proportion_female: &[],
            fecundity: &[],
        }
    }

    /// F at age at an Fbar.
    pub(crate) fn f(&self, fbar: f64) -> Vec<f64> {
        self.selectivity.iter().map(|unit| fbar * unit).collect()
    }

    /// What `value` makes of a year in which the stock has one recruit a year and a constant F.
    pub(crate) fn per_recruit(&self, fbar: f64, value: impl FnOnce(Step<f64>) -> f64) -> f64 {
        let (vitals, f, mut n) = (self.vitals(), &self.f(fbar), vec![0.0; self.m.len()]);
        vitals.equilibrium(f, self.plus_group, &mut n);
        value(Step { vitals, n: &n, f })
    }

    /// SSB per recruit, as a projection counts it.
    pub(crate) fn ssb_per_recruit(&self, fbar: f64, basis: SsbBasis) -> f64 {
        self.per_recruit(fbar, |step| match basis {
            SsbBasis::January => step.vitals.ssb_jan1(step.n),
            SsbBasis::Spawning => step.ssb(),
        })
    }

    /// Yield per recruit.
    pub(crate) fn ypr(&self, fbar: f64) -> f64 {
        self.per_recruit(fbar, |step| catch_weight(&step, step.f, &self.catch_weight))
    }
}

/// The weight that a fleet with the mortality `f` catches. An age that it leaves alone needs no weight.
pub(crate) fn catch_weight(step: &Step<f64>, f: &[f64], weight: &[f64]) -> f64 {
    let fished = (0..f.len()).filter(|&age| f[age] != 0.0);
    fished.fold(0.0, |sum, age| sum + step.caught(age, f[age]) * weight[age])
}
