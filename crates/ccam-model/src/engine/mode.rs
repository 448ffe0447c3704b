//! The search for the mode of the states, by Newton steps with a line search.

use super::aligned::Aligned;
use super::band::{self, Factor};
use super::graph::Stage;
use super::joint::Joint;
use super::program::Memory;
use std::sync::Arc;

const MAX_NEWTON_STEPS: usize = 200;
/// No state moves further than this in one Newton step; states are logs.
const MAX_MOVE: f64 = 4.0;
/// A state that still moves this far is not at a mode, however little the likelihood gains.
const SETTLED_MOVE: f64 = 1e-2;
/// A state that ends this far from where the search began is running off to infinity.
const RUNAWAY_DISTANCE: f64 = 25.0;
/// Below this predicted gain, rounding in f would decide the line search, so the step is taken.
/// A correlation near 1 makes that rounding far larger than usual.
const ROUNDING_GAIN: f64 = 1e-5;
/// A gain this small that no longer falls is rounding itself.
pub(super) const NOISE_GAIN: f64 = 1e-12;
/// Until the predicted gain is this small, Gauss-Newton steps do as well and never fail.
const NEAR_GAIN: f64 = 1.0;
/// After steps this short, constraints hold closely enough for the exact Hessian, and to rounding.
const CONSTRAINED_NEAR: f64 = 1e-5;
const CONSTRAINED_SETTLED: f64 = 1e-8;
const SUFFICIENT_DECREASE: f64 = 1e-4;

/// Why the states have no mode at some parameters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum NoMode {
    /// The likelihood or its derivatives overflowed.
    #[error("the likelihood is not finite")]
    NotFinite,
    /// The search ended without a positive definite minimum.
    #[error("the states have no well-defined mode")]
    Stalled,
    /// The state at this position runs off to infinity.
    #[error("a state runs off to infinity")]
    Runaway(usize),
}

/// Counts of the work done, which measure speed without a clock.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// Evaluations of the joint likelihood with its gradient in the states.
    pub joint_gradients: usize,
    /// Cholesky factorisations of the band.
    pub factorisations: usize,
    /// Gradients of the approximation.
    pub laplace_gradients: usize,
}

/// A compiled likelihood with the memory that Newton's method works in.
#[derive(Clone)]
pub(super) struct Newton {
    pub(super) joint: Arc<Joint>,
    memory: Memory,
    pub(super) hessian: Aligned,
    pub(super) factor: Factor,
    /// The last stage's results, laid out as [`Joint`] says.
    pub(super) results: Vec<f64>,
    /// The step that the last search left untaken; it is to be subtracted.
    pub(super) step: Vec<f64>,
    trial: Vec<f64>,
    pub(super) work: Work,
    /// Whether some terms are so tight that they act as constraints.
    pub(super) is_stiff: bool,
}

impl Newton {
    pub(super) fn new(joint: Joint, memory: Memory) -> Self {
        let band = &joint.band;
        Self {
            memory,
            hessian: band.zeros(),
            factor: Factor::new(band),
            results: vec![0.0; band.padded() + joint.parameters + 1],
            step: vec![0.0; band.padded()],
            trial: vec![0.0; joint.states],
            work: Work::default(),
            is_stiff: false,
            joint: Arc::new(joint),
        }
    }

    /// Runs a stage, and adds what it gives to the results.
    pub(super) fn run(&mut self, stage: Stage, input: &[f64]) {
        self.joint
            .programs
            .run(stage, &mut self.memory, input, &mut self.results);
    }

    /// Runs `ParameterDirection`, or as little of it as a step in one parameter needs.
    pub(super) fn run_along(&mut self, step: &[f64]) {
        let mut moved = (0..step.len()).filter(|&position| step[position] != 0.0);
        let (Some(only), None) = (moved.next(), moved.next()) else {
            return self.run(Stage::ParameterDirection, step);
        };
        let passes = self.joint.along_parameter(only);
        self.joint
            .programs
            .run_passes(passes, &mut self.memory, step, &mut self.results);
    }

    /// The values and gradients of the quantities that have sites, at the last search's end.
    pub(super) fn probe(&mut self) -> Vec<f64> {
        let mut probed = vec![0.0; self.joint.probes.last().map_or(0, |probe| probe.end())];
        self.joint
            .programs
            .run(Stage::Probe, &mut self.memory, &[], &mut probed);
        probed
    }

    /// Takes one step with the last Hessian, which after a small change in f saves a new one.
    pub(super) fn follow(&mut self, states: &mut [f64]) {
        self.trial.copy_from_slice(states);
        if self.value_at_trial().is_some() && self.solve_step() < NEAR_GAIN {
            self.take_step(states);
        }
    }

    pub(super) fn take_step(&self, states: &mut [f64]) {
        states
            .iter_mut()
            .zip(&self.step)
            .for_each(|(state, step)| *state -= step);
    }

    /// Sets the step from the gradient in the results, and gives twice the gain that it predicts.
    fn solve_step(&mut self) -> f64 {
        let gradient = &self.results[..self.step.len()];
        self.step.copy_from_slice(gradient);
        band::solve(&self.joint.band, &self.factor, &mut self.step);
        dot(gradient, &self.step)
    }

    /// Moves `states` to the mode, and gives f and twice the gain still due.
    pub(super) fn search(
        &mut self,
        states: &mut Vec<f64>,
        tolerance: f64,
    ) -> Result<(f64, f64), NoMode> {
        self.trial.copy_from_slice(states);
        let mut value = self.value_at_trial().ok_or(NoMode::NotFinite)?;
        if self.is_stiff {
            return self.search_along_constraints(states, value);
        }
        let origin = states.clone();
        let mut last_gain = 0.0;
        for _ in 0..MAX_NEWTON_STEPS {
            let is_near = last_gain < NEAR_GAIN;
            let is_exact = self.factor_hessian(is_near)?;
            let gain = self.solve_step();
            let longest = self.longest_step();
            let is_noise = gain < NOISE_GAIN && (0.0 < last_gain && last_gain < 4.0 * gain);
            last_gain = gain;
            if (gain <= tolerance * tolerance || is_noise) && longest < SETTLED_MOVE && is_near {
                return if is_exact {
                    Ok((value, gain))
                } else {
                    Err(NoMode::Stalled)
                };
            }
            value = self.search_line(states, value, gain, (MAX_MOVE / longest).min(1.0))?;
            std::mem::swap(states, &mut self.trial);
            if longest > SETTLED_MOVE
                && let Some(state) = states
                    .iter()
                    .zip(&origin)
                    .position(|(now, then)| (now - then).abs() > RUNAWAY_DISTANCE)
            {
                return Err(NoMode::Runaway(state));
            }
        }
        Err(NoMode::Stalled)
    }

    /// Any step along a curved constraint leaves it and raises f, so f cannot judge the steps. They
    /// are taken whole, and shortened only if they stop shrinking. The exact Hessian needs the
    /// constraints to hold to rounding, so it comes last.
    fn search_along_constraints(
        &mut self,
        states: &mut [f64],
        mut value: f64,
    ) -> Result<(f64, f64), NoMode> {
        let (mut last, mut share) = (f64::INFINITY, 1.0_f64);
        for _ in 0..MAX_NEWTON_STEPS {
            let is_exact = self.factor_hessian(last < CONSTRAINED_NEAR)?;
            let (gain, longest) = (self.solve_step(), self.longest_step());
            if is_exact && last < CONSTRAINED_SETTLED && longest < CONSTRAINED_SETTLED {
                return Ok((value, gain));
            }
            share = if longest > 0.9 * last && (CONSTRAINED_NEAR..1.0).contains(&longest) {
                (share * 0.7).max(0.2)
            } else {
                (share * 1.2).min(1.0)
            };
            let length = if is_exact {
                1.0
            } else {
                share.min(1.0 / longest)
            };
            states
                .iter_mut()
                .zip(&self.step)
                .for_each(|(state, step)| *state -= length * step);
            self.trial.copy_from_slice(states);
            (value, last) = (self.value_at_trial().ok_or(NoMode::NotFinite)?, longest);
        }
        Err(NoMode::Stalled)
    }

    fn longest_step(&self) -> f64 {
        self.step.iter().fold(0.0, |longest, step| {
            if step.abs() > longest {
                step.abs()
            } else {
                longest
            }
        })
    }

    /// f at the trial states, if finite. Its gradient is left in the results.
    fn value_at_trial(&mut self) -> Option<f64> {
        self.work.joint_gradients += 1;
        self.results.fill(0.0);
        self.joint.programs.run(
            Stage::States,
            &mut self.memory,
            &self.trial,
            &mut self.results,
        );
        self.results
            .last()
            .copied()
            .filter(|value| value.is_finite())
    }

    /// Factors the Hessian if `exact` and it is positive definite, and says whether it did.
    /// Otherwise factors the Gauss-Newton matrix, with a ridge if that is singular.
    fn factor_hessian(&mut self, exact: bool) -> Result<bool, NoMode> {
        for (exactness, ridge) in [(1.0, 0.0), (0.0, 1e-6), (0.0, 1e-2), (0.0, 1e2), (0.0, 1e4)]
            .into_iter()
            .skip(usize::from(!exact))
        {
            let entries = &mut self.hessian;
            entries.fill(0.0);
            self.joint
                .programs
                .run(Stage::Hessian, &mut self.memory, &[exactness], entries);
            self.work.factorisations += 1;
            if band::factor(&self.joint.band, &self.hessian, ridge, &mut self.factor) {
                return Ok(exactness == 1.0);
            }
        }
        Err(NoMode::NotFinite)
    }

    /// Backtracks along the Newton step until f falls, leaves that point as the trial, and gives f.
    fn search_line(
        &mut self,
        states: &[f64],
        value: f64,
        gain: f64,
        mut length: f64,
    ) -> Result<f64, NoMode> {
        while length > 1e-10 {
            for ((trial, state), step) in self.trial.iter_mut().zip(states).zip(&self.step) {
                *trial = state - length * step;
            }
            let predicted = length * gain;
            length *= match self.value_at_trial() {
                Some(new)
                    if new <= value - SUFFICIENT_DECREASE * predicted
                        || (gain < ROUNDING_GAIN && new < value + ROUNDING_GAIN) =>
                {
                    return Ok(new);
                }
                // The minimum of the parabola through what is known.
                Some(new) => (predicted / (2.0 * (new - value + predicted))).clamp(0.25, 0.6),
                None => 0.1,
            };
        }
        Err(NoMode::Stalled)
    }
}

/// The dot product, in running sums that the compiler can vectorise.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    const SUMS: usize = 16;
    let count = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (
        a[..count].as_chunks::<SUMS>(),
        b[..count].as_chunks::<SUMS>(),
    );
    let mut sums = [0.0; SUMS];
    for (a, b) in a.iter().zip(b) {
        for i in 0..SUMS {
            sums[i] += a[i] * b[i];
        }
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
