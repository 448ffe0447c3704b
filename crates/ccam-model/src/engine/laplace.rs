//! The Laplace approximation and its exact gradient.
//!
//! With u* the mode of f, H its Hessian there and W the band of H's inverse, held fixed in
//! g = sum(W H) / 2:
//!
//! ```text
//! nll          = f + log det(H) / 2 - n log(2 pi) / 2
//! d nll/dtheta = df/dtheta + dg/dtheta - (d2f/dtheta du) H^-1 dg/du
//! ```

use super::band::{self, Factor};
use super::graph::Stage;
use super::joint::Joint;
use super::program::Lanes;
use super::tile::Tile;
use crate::curves::HALF_LOG_TWO_PI;
use std::sync::Arc;

const MAX_NEWTON_STEPS: usize = 200;
/// No state moves further than this in one Newton step; states are logs.
const MAX_MOVE: f64 = 4.0;
/// A state that still moves this far is not at a mode, however little the likelihood gains.
const SETTLED_MOVE: f64 = 1e-2;
/// A state that ends this far from where the search began is running off to infinity.
const RUNAWAY_DISTANCE: f64 = 25.0;
/// Below this predicted gain, rounding in f would decide the line search, so the step is taken.
const ROUNDING_GAIN: f64 = 1e-8;
/// Until the predicted gain is this small, Gauss-Newton steps do as well and never fail.
const NEAR_GAIN: f64 = 1.0;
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

/// The approximation at one value of the parameters.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Point {
    /// The parameters.
    pub parameters: Vec<f64>,
    /// The mode of the states, year after year.
    pub states: Vec<f64>,
    /// The marginal negative log likelihood.
    pub nll: f64,
    /// Its gradient in the parameters.
    pub gradient: Vec<f64>,
    /// The joint negative log likelihood at the mode.
    pub joint_nll: f64,
    /// The log determinant of its Hessian in the states.
    pub log_determinant: f64,
}

/// How a step in the parameters moves the mode.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Response {
    /// The derivative of the mode along the step.
    pub states: Vec<f64>,
    /// The derivative of df/du along the step, at fixed states.
    pub state_gradient: Vec<f64>,
    /// The derivative of df/dtheta along the step, at fixed states.
    pub parameter_gradient: Vec<f64>,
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

/// A compiled model with its working memory. A clone shares the program, so each thread takes one.
#[derive(Clone)]
pub struct Laplace {
    joint: Arc<Joint>,
    memory: Vec<Lanes>,
    hessian: Vec<Tile>,
    factor: Factor,
    inverse: Vec<Tile>,
    /// The last stage's results, laid out as [`Joint`] says.
    results: Vec<f64>,
    newton_step: Vec<f64>,
    trial: Vec<f64>,
    work: Work,
    sharpness: f64,
}

impl Laplace {
    pub(crate) fn new((joint, memory): (Joint, Vec<Lanes>)) -> Self {
        let band = &joint.band;
        Self {
            memory,
            hessian: band.zeros(),
            factor: Factor::new(band),
            inverse: band.zeros(),
            results: vec![0.0; band.padded() + joint.parameters + 1],
            newton_step: vec![0.0; band.padded()],
            trial: vec![0.0; joint.states],
            work: Work::default(),
            sharpness: 1.0,
            joint: Arc::new(joint),
        }
    }

    /// Sets how sharp the densities are: 1 for the model proper, and 0 for their normal
    /// likenesses, an easier problem that warms up a cold start.
    pub fn set_sharpness(&mut self, sharpness: f64) {
        self.sharpness = sharpness;
    }

    #[doc(hidden)]
    #[deprecated(note = "use `set_sharpness`")]
    pub fn set_dial(&mut self, dial: f64) {
        self.set_sharpness(dial);
    }

    /// The work done so far.
    pub fn work(&self) -> Work {
        self.work
    }

    /// Finds the mode from `states`, and gives the approximation and its gradient.
    ///
    /// The search ends when the Newton step is within `tolerance` standard deviations of the states.
    pub fn evaluate(
        &mut self,
        parameters: &[f64],
        mut states: Vec<f64>,
        tolerance: f64,
    ) -> Result<Point, NoMode> {
        let (joint_nll, gain) = self.find_mode(parameters, &mut states, tolerance)?;
        self.work.laplace_gradients += 1;
        let joint = &*self.joint;
        let padded = joint.band.padded();
        band::invert(
            &joint.band,
            &self.factor,
            &mut self.inverse,
            &mut self.hessian,
        );
        self.results.fill(0.0);
        joint.program.run(
            Stage::Trace,
            &mut self.memory,
            self.inverse.as_flattened().as_flattened(),
            &mut self.results,
        );

        // The step that was not taken is allowed for to first order, which lets `tolerance` be loose.
        let remaining_change = dot(&self.results[..padded], &self.newton_step) - gain / 2.0;
        states
            .iter_mut()
            .zip(&self.newton_step)
            .for_each(|(state, step)| *state -= step);
        let log_determinant = self.factor.log_determinant;
        let nll = joint_nll + log_determinant / 2.0
            - joint.states as f64 * HALF_LOG_TWO_PI
            - remaining_change;

        let pull = &mut self.newton_step;
        pull.iter_mut()
            .zip(&self.results)
            .for_each(|(pull, slope)| *pull = -slope);
        band::solve(&joint.band, &self.factor, pull);
        joint.program.run(
            Stage::StateDirection,
            &mut self.memory,
            pull,
            &mut self.results,
        );
        let gradient = self.results[padded..][..joint.parameters].to_vec();
        if !nll.is_finite() || gradient.iter().any(|slope| !slope.is_finite()) {
            return Err(NoMode::NotFinite);
        }
        Ok(Point {
            parameters: parameters.to_vec(),
            states,
            nll,
            gradient,
            joint_nll,
            log_determinant,
        })
    }

    /// Moves `states` to the mode by Newton steps with a line search, and gives f and twice the gain still due.
    pub fn find_mode(
        &mut self,
        parameters: &[f64],
        states: &mut Vec<f64>,
        tolerance: f64,
    ) -> Result<(f64, f64), NoMode> {
        let program = &self.joint.program;
        program.run(Stage::Parameters, &mut self.memory, parameters, &mut []);
        program.run(Stage::Tuning, &mut self.memory, &[self.sharpness], &mut []);
        self.trial.copy_from_slice(states);
        let mut value = self.value_at_trial().ok_or(NoMode::NotFinite)?;
        let origin = states.clone();
        let mut last_gain = 0.0;
        for _ in 0..MAX_NEWTON_STEPS {
            let is_near = last_gain < NEAR_GAIN;
            let is_exact = self.factor_hessian(is_near)?;
            let padded = self.newton_step.len();
            self.newton_step.copy_from_slice(&self.results[..padded]);
            band::solve(&self.joint.band, &self.factor, &mut self.newton_step);
            let gain = dot(&self.results[..padded], &self.newton_step);
            let longest = self.newton_step.iter().fold(0.0, |longest, step| {
                if step.abs() > longest {
                    step.abs()
                } else {
                    longest
                }
            });
            last_gain = gain;
            if gain <= tolerance * tolerance && longest < SETTLED_MOVE && is_near {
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

    /// f at the trial states, if finite. Its gradient is left in the results.
    fn value_at_trial(&mut self) -> Option<f64> {
        self.work.joint_gradients += 1;
        self.results.fill(0.0);
        self.joint.program.run(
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
        for (exactness, ridge) in [(1.0, 0.0), (0.0, 1e-6), (0.0, 1e-2), (0.0, 1e2)]
            .into_iter()
            .skip(usize::from(!exact))
        {
            let entries = self.hessian.as_flattened_mut().as_flattened_mut();
            entries.fill(0.0);
            self.joint
                .program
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
            for ((trial, state), step) in self.trial.iter_mut().zip(states).zip(&self.newton_step) {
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

    /// How the last evaluation's mode responds to a step in the parameters.
    pub fn response(&mut self, step: &[f64]) -> Response {
        self.results.fill(0.0);
        self.joint.program.run(
            Stage::ParameterDirection,
            &mut self.memory,
            step,
            &mut self.results,
        );
        let state_gradient = self.results[..self.joint.states].to_vec();
        let mut states = self.covariance_times(&state_gradient);
        states.iter_mut().for_each(|slope| *slope = -*slope);
        let parameter_gradient =
            self.results[self.joint.band.padded()..][..self.joint.parameters].to_vec();
        Response {
            states,
            state_gradient,
            parameter_gradient,
        }
    }

    /// The covariance of the states at the last evaluation, given its parameters, times a vector.
    pub fn covariance_times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.joint.band.padded()];
        product[..vector.len()].copy_from_slice(vector);
        band::solve(&self.joint.band, &self.factor, &mut product);
        product.truncate(self.joint.states);
        product
    }

    /// Turns standard normal numbers into a draw of the states' errors at the last evaluation.
    pub fn draw_errors(&self, normal: impl FnMut() -> f64) -> Vec<f64> {
        let mut errors: Vec<f64> = std::iter::repeat_with(normal)
            .take(self.joint.band.padded())
            .collect();
        band::solve_backward(&self.joint.band, &self.factor, &mut errors);
        errors.truncate(self.joint.states);
        errors
    }

    /// The covariance of two states of the same year at the last evaluation, given its parameters.
    pub fn covariance(&self, i: usize, j: usize) -> f64 {
        self.inverse.as_flattened().as_flattened()[self.joint.band.position(i, j)]
    }
}

/// The dot product, in four running sums that the compiler can vectorise.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        for i in 0..4 {
            sums[i] += a[i] * b[i];
        }
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
