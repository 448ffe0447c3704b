//! Each fleet's F at age, and the pattern of it that a projection keeps.

use crate::numeric::mean;
use ccam_model::step;

/// How the fleets fish.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Pattern {
    /// Each fleet's F at age when it fishes, scaled so that the open fleets have an Fbar of 1.
    pub(crate) fleets: Vec<Vec<f64>>,
    /// Whether each fleet is closed. It then fishes only if it is given a TAC of its own.
    pub(crate) closed: Vec<bool>,
}

impl Pattern {
    /// Scales to an Fbar of 1, unless Fbar is 0.
    pub(crate) fn scaled(mut self, fbar_ages: (usize, usize)) -> Self {
        let level = fbar(&self.usual(), fbar_ages);
        if level > 0.0 {
            self.fleets.iter_mut().flatten().for_each(|f| *f /= level);
        }
        self
    }

    /// The pattern of fleets that are all open, as it is given.
    pub(crate) fn open(fleets: Vec<Vec<f64>>) -> Self {
        let closed = vec![false; fleets.len()];
        Self { fleets, closed }
    }

    /// Each fleet's F at age, with none for the closed ones.
    pub(crate) fn usual(&self) -> Vec<Vec<f64>> {
        let mut fleets = self.fleets.clone();
        for (f, _) in fleets
            .iter_mut()
            .zip(&self.closed)
            .filter(|(_, closed)| **closed)
        {
            f.fill(0.0);
        }
        fleets
    }
}

/// The F at age of all fleets together.
pub(crate) fn total_f(f: &[Vec<f64>]) -> Vec<f64> {
    let of_age = |age: usize| f.iter().map(|fleet| fleet[age]).sum();
    (0..f[0].len()).map(of_age).collect()
}

/// The Fbar of all fleets together.
pub(crate) fn fbar(f: &[Vec<f64>], fbar_ages: (usize, usize)) -> f64 {
    f.iter().map(|fleet| step::fbar(fleet, fbar_ages)).sum()
}

/// The mean of several years' F by fleet and age, each scaled to an Fbar of 1.
pub(crate) fn mean_pattern(years: &[Vec<Vec<f64>>], fbar_ages: (usize, usize)) -> Vec<Vec<f64>> {
    let level = |f: &Vec<Vec<f64>>| Some(fbar(f, fbar_ages)).filter(|level| *level > 0.0);
    let levels: Vec<f64> = years.iter().map(|f| level(f).unwrap_or(1.0)).collect();
    let of_fleet = |fleet: usize| {
        let of_age = |age: usize| {
            mean(
                years
                    .iter()
                    .zip(&levels)
                    .map(|(f, level)| f[fleet][age] / level),
            )
        };
        (0..years[0][fleet].len()).map(of_age).collect()
    };
    (0..years[0].len()).map(of_fleet).collect()
}

/// The mean catch weight of an age, with each fleet weighted by its F; 0 if none fishes it.
pub(crate) fn mean_catch_weight(f: &[Vec<f64>], age: usize, weight: impl Fn(usize) -> f64) -> f64 {
    let (mut total, mut weighted) = (0.0, 0.0);
    for (fleet, f) in f.iter().enumerate() {
        total += f[age];
        weighted += f[age] * weight(fleet);
    }
    if total > 0.0 { weighted / total } else { 0.0 }
}
