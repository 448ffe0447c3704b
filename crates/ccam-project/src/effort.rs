//! Finds the fishing effort that takes a given catch.

use ccam_model::population::mean_survival;

/// The relative error at which a catch counts as taken.
const TOLERANCE: f64 = 1e-9;
const MAX_STEPS: usize = 50;
/// Fleets are solved in turn, each against the others' F, at most this often.
const MAX_ROUNDS: usize = 500;

/// One fleet, or several that fish in fixed shares of F.
#[derive(Clone, Copy)]
pub(crate) struct Gear<'a> {
    /// F at age at an effort of 1.
    pub(crate) selectivity: &'a [f64],
    /// The mean weight of its catch at age.
    pub(crate) weight: &'a [f64],
}

impl Gear<'_> {
    /// The effort at which its most fished age has an F of `max_f`; 0 if it fishes nothing.
    pub(crate) fn highest_effort(&self, max_f: f64) -> f64 {
        let peak = self.selectivity.iter().copied().fold(0.0, f64::max);
        if peak > 0.0 { max_f / peak } else { 0.0 }
    }

    /// The catch weight at an effort, from each age's mean survival.
    pub(crate) fn catch(&self, effort: f64, n: &[f64], mean_survival: &[f64]) -> f64 {
        let of_age = |a: usize| n[a] * self.selectivity[a] * mean_survival[a] * self.weight[a];
        effort * (0..n.len()).map(of_age).sum::<f64>()
    }

    /// The effort that takes `target` from `n`, or as much as `max_f` allows, and the catch taken.
    ///
    /// `other` is all other mortality. `survival` gets each age's mean survival at the answer.
    pub(crate) fn solve(
        &self,
        target: f64,
        (n, other): (&[f64], &[f64]),
        max_f: f64,
        survival: &mut [f64],
    ) -> (f64, f64) {
        let highest = self.highest_effort(max_f);
        let mut effort = self.first_guess(target, n, other).min(highest);
        let mut taken = 0.0;
        // Catch rises with effort and is concave, so from below Newton's steps never overshoot.
        for _ in 0..MAX_STEPS {
            let (mut per_effort, mut per_effort_slope) = (0.0, 0.0);
            for age in 0..n.len() {
                let selectivity = self.selectivity[age];
                let z = other[age] + effort * selectivity;
                let mean = mean_survival(z);
                let slope = if z > 1e-6 {
                    (1.0 - mean) / z - mean
                } else {
                    -0.5
                };
                let available = n[age] * selectivity * self.weight[age];
                per_effort += available * mean;
                per_effort_slope += available * selectivity * slope;
                survival[age] = mean;
            }
            taken = effort * per_effort;
            if (taken - target).abs() <= TOLERANCE * target {
                return (effort, target);
            }
            if effort >= highest && taken < target {
                break;
            }
            let step = (target - taken) / (per_effort + effort * per_effort_slope);
            effort = (effort + step).max(effort / 10.0).min(highest);
        }
        (effort, taken)
    }

    /// Pope's approximation, with the catch taken in the middle of the year.
    fn first_guess(&self, target: f64, n: &[f64], other: &[f64]) -> f64 {
        let (mut biomass, mut selected) = (0.0, 0.0);
        for age in 0..n.len() {
            let half_year = 1.0 + other[age] * (0.5 + other[age] / 12.0);
            let available = n[age] * self.selectivity[age] * self.weight[age] / half_year;
            biomass += available;
            selected += available * self.selectivity[age];
        }
        let typical = selected / biomass;
        match target * typical / biomass {
            _ if target == 0.0 => 0.0,
            share if share < 1.0 => -(-share).ln_1p() / typical,
            _ => f64::INFINITY,
        }
    }
}

/// Working space for fleets that each take their own catch.
#[derive(Debug, Clone)]
pub(crate) struct FleetSolver {
    other: Vec<f64>,
    /// The catch that each fleet is to take.
    pub(crate) targets: Vec<f64>,
    /// The catch that each took.
    pub(crate) taken: Vec<f64>,
}

impl FleetSolver {
    pub(crate) fn new(ages: usize, fleets: usize) -> Self {
        Self {
            other: vec![0.0; ages],
            targets: vec![0.0; fleets],
            taken: vec![0.0; fleets],
        }
    }

    /// Sets each fleet's effort, and each age's mean survival.
    pub(crate) fn solve<'a>(
        &mut self,
        gear: impl Fn(usize) -> Gear<'a>,
        (n, m): (&[f64], &[f64]),
        max_f: f64,
        (effort, survival): (&mut [f64], &mut [f64]),
    ) {
        effort.fill(0.0);
        for _ in 0..MAX_ROUNDS {
            let mut settled = true;
            for fleet in 0..effort.len() {
                self.other.copy_from_slice(m);
                for rival in (0..effort.len()).filter(|&rival| rival != fleet) {
                    for (z, selectivity) in self.other.iter_mut().zip(gear(rival).selectivity) {
                        *z += effort[rival] * selectivity;
                    }
                }
                let (solved, taken) =
                    gear(fleet).solve(self.targets[fleet], (n, &self.other), max_f, survival);
                settled &= (solved - effort[fleet]).abs() <= 10.0 * TOLERANCE * solved;
                (effort[fleet], self.taken[fleet]) = (solved, taken);
            }
            if settled {
                break;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ccam_model::population::catch_numbers;

    const N: [f64; 3] = [1000.0, 400.0, 90.0];
    const M: [f64; 3] = [0.5, 0.2, 0.0];
    const YOUNG: Gear = Gear {
        selectivity: &[1.0, 0.3, 0.0],
        weight: &[0.1, 0.4, 1.0],
    };
    const OLD: Gear = Gear {
        selectivity: &[0.01, 0.6, 2.0],
        weight: &[0.2, 0.5, 1.2],
    };

    fn baranov(gear: Gear, effort: f64, z: impl Fn(usize) -> f64) -> f64 {
        let caught = |a: usize| catch_numbers(N[a], effort * gear.selectivity[a], z(a));
        (0..3).map(|age| caught(age) * gear.weight[age]).sum()
    }

    #[test]
    fn recovers_the_effort_behind_any_catch() {
        for truth in [0.0, 1e-12, 1e-4, 0.3, 2.0, 9.9] {
            let catch = baranov(OLD, truth, |age| M[age] + truth * OLD.selectivity[age]);
            let (effort, taken) = OLD.solve(catch, (&N, &M), 20.0, &mut [0.0; 3]);
            approx::assert_relative_eq!(effort, truth, max_relative = 1e-7);
            assert_eq!(taken, catch);
        }
    }

    #[test]
    fn an_impossible_catch_stops_at_the_highest_f() {
        let (effort, taken) = OLD.solve(1e300, (&N, &M), 3.0, &mut [0.0; 3]);
        assert_eq!(effort, 1.5);
        let expected = baranov(OLD, 1.5, |age| M[age] + 1.5 * OLD.selectivity[age]);
        approx::assert_relative_eq!(taken, expected, max_relative = 1e-12);
        assert_eq!(OLD.solve(5.0, (&[0.0; 3], &M), 3.0, &mut [0.0; 3]).1, 0.0);
    }

    #[test]
    fn fleets_each_take_their_own_catch() {
        let z = |age: usize| M[age] + 0.7 * YOUNG.selectivity[age] + 0.4 * OLD.selectivity[age];
        let mut solver = FleetSolver::new(3, 2);
        solver.targets = vec![baranov(YOUNG, 0.7, z), baranov(OLD, 0.4, z)];
        let mut effort = [0.0; 2];
        solver.solve(
            |i| [YOUNG, OLD][i],
            (&N, &M),
            3.0,
            (&mut effort, &mut [0.0; 3]),
        );
        approx::assert_relative_eq!(&effort[..], &[0.7, 0.4][..], max_relative = 1e-7);
    }
}
