//! The Laplace approximation and its exact gradient.
//!
//! With u* the mode of f, H its Hessian there and W the band of H's inverse, held fixed in
//! g = sum(W H) / 2:
//!
//! ```text
//! nll          = f + log det(H) / 2 - n log(2 pi) / 2
//! d nll/dtheta = df/dtheta + dg/dtheta - (d2f/dtheta du) H^-1 dg/du
//! ```

use super::aligned::Aligned;
use super::band;
use super::graph::Stage;
use super::joint::{Joint, Probe};
use super::mode::{NOISE_GAIN, Newton, NoMode, Work, dot};
use super::program::Memory;
use super::sites::{Matched, Moments, Relaxation, Site, match_moments};
use crate::curves::HALF_LOG_TWO_PI;

const MAX_SWEEPS: usize = 200;
/// Rounding keeps sites from settling more closely than this.
const CLOSEST_MATCH: f64 = 1e-8;
/// While sites move, the mode is found only to this share of their mismatch.
const MODE_SHARE: f64 = 0.3;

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
    /// The sites that stand in for catch bounds, if moments are matched.
    #[doc(hidden)]
    pub sites: Vec<Site>,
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

/// A compiled model with its working memory. A clone shares the program, so each thread takes one.
#[derive(Clone)]
pub struct Laplace {
    newton: Newton,
    inverse: Aligned,
    sharpness: f64,
    pub(crate) fields: Vec<Field>,
}

/// Normal states whose prior lacks its constant. That is minus the log of its own integral, which
/// the approximation gives exactly (Kristensen and others 2016).
#[derive(Clone)]
pub(crate) struct Field {
    pub(crate) prior: Laplace,
    pub(crate) start: Vec<f64>,
}

impl Field {
    /// One Newton step finds the mode of a normal, so any tolerance gives the same.
    pub(crate) fn integral(&mut self, parameters: &[f64]) -> Result<Point, NoMode> {
        self.prior.evaluate(parameters, self.start.clone(), 1e-4)
    }
}

/// Adds the fields' constants to a gradient in the parameters, and gives their sum.
pub(crate) fn constants(
    fields: &mut [Field],
    parameters: &[f64],
    gradient: &mut [f64],
) -> Result<f64, NoMode> {
    let mut sum = 0.0;
    for field in fields {
        let integral = field.integral(parameters)?;
        gradient
            .iter_mut()
            .zip(integral.gradient)
            .for_each(|(slope, own)| *slope -= own);
        sum -= integral.nll;
    }
    Ok(sum)
}

/// The mode, with sites that match it.
struct Settled {
    joint_nll: f64,
    /// Twice what the step left untaken would gain.
    gain: f64,
    /// What the bounds add to the nll, beyond their sites.
    correction: f64,
}

impl Laplace {
    pub(crate) fn new((joint, memory): (Joint, Memory)) -> Self {
        Self {
            inverse: joint.band.zeros(),
            newton: Newton::new(joint, memory),
            sharpness: 1.0,
            fields: Vec::new(),
        }
    }

    pub(crate) fn set_stiff(&mut self, is_stiff: bool) {
        self.newton.is_stiff = is_stiff;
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
        self.newton.work
    }

    /// Finds the mode from `states`, and gives the approximation and its gradient.
    ///
    /// The search ends when the Newton step is within `tolerance` standard deviations of the states.
    pub fn evaluate(
        &mut self,
        parameters: &[f64],
        states: Vec<f64>,
        tolerance: f64,
    ) -> Result<Point, NoMode> {
        self.evaluate_from(parameters, states, &[], tolerance)
    }

    /// The same from the sites of a point nearby. The gradient holds the settled sites fixed.
    #[doc(hidden)]
    pub fn evaluate_from(
        &mut self,
        parameters: &[f64],
        mut states: Vec<f64>,
        sites: &[Site],
        tolerance: f64,
    ) -> Result<Point, NoMode> {
        let mut sites = self.or_starting(sites);
        self.newton.run(Stage::Parameters, parameters);
        let Settled {
            joint_nll,
            gain,
            correction,
        } = self.settle(&mut states, &mut sites, tolerance)?;
        let newton = &mut self.newton;
        let padded = newton.step.len();
        newton.work.laplace_gradients += 1;
        newton.results.fill(0.0);
        newton.run(Stage::Trace, &self.inverse);

        // The step that was not taken is allowed for to first order, which lets `tolerance` be loose.
        let remaining_change = dot(&newton.results[..padded], &newton.step) - gain / 2.0;
        newton.take_step(&mut states);
        let log_determinant = newton.factor.log_determinant;
        let nll = joint_nll + log_determinant / 2.0
            - states.len() as f64 * HALF_LOG_TWO_PI
            - remaining_change
            + correction;

        let mut pull: Vec<f64> = newton.results[..padded]
            .iter()
            .map(|slope| -slope)
            .collect();
        band::solve(&newton.joint.band, &newton.factor, &mut pull);
        newton.run(Stage::StateDirection, &pull);
        let mut gradient = newton.results[padded..][..newton.joint.parameters].to_vec();
        let constant = constants(&mut self.fields, parameters, &mut gradient)?;
        let (nll, joint_nll) = (nll + constant, joint_nll + constant);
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
            sites,
        })
    }

    /// Moves `states` to the mode by Newton steps with a line search, and gives f and twice the gain still due.
    pub fn find_mode(
        &mut self,
        parameters: &[f64],
        states: &mut Vec<f64>,
        tolerance: f64,
    ) -> Result<(f64, f64), NoMode> {
        self.newton.run(Stage::Parameters, parameters);
        self.tune(&self.or_starting(&[]));
        self.newton.search(states, tolerance)
    }

    fn or_starting(&self, sites: &[Site]) -> Vec<Site> {
        let probes = &self.newton.joint.probes;
        if sites.len() == probes.len() {
            return sites.to_vec();
        }
        probes
            .iter()
            .map(|probe| Site::start(probe.bounds))
            .collect()
    }

    fn tune(&mut self, sites: &[Site]) {
        let mut settings = vec![self.sharpness];
        settings.extend(sites.iter().flat_map(|site| [site.precision, site.shift]));
        self.newton.run(Stage::Tuning, &settings);
    }

    /// Sweeps over all sites at once until they match the mode, and leaves the inverse there.
    fn settle(
        &mut self,
        states: &mut Vec<f64>,
        sites: &mut [Site],
        tolerance: f64,
    ) -> Result<Settled, NoMode> {
        let (mut relaxation, mut mode_tolerance) = (Relaxation::default(), tolerance);
        self.tune(sites);
        for _ in 0..MAX_SWEEPS {
            let (joint_nll, gain) = self.newton.search(states, mode_tolerance)?;
            let Newton {
                joint,
                factor,
                hessian,
                ..
            } = &mut self.newton;
            band::invert(&joint.band, factor, &mut self.inverse, hessian);
            let matched = self.sweep(sites);
            let mismatches: Vec<f64> = matched.iter().flat_map(|one| one.mismatch).collect();
            if mismatches.iter().any(|mismatch| !mismatch.is_finite()) {
                return Err(NoMode::NotFinite);
            }
            let worst = mismatches
                .iter()
                .fold(0.0, |worst, mismatch| mismatch.abs().max(worst));
            if worst <= tolerance.max(CLOSEST_MATCH)
                && (gain <= (tolerance * tolerance).max(NOISE_GAIN) || self.newton.is_stiff)
            {
                let correction = matched.iter().map(|one| one.correction).sum();
                return Ok(Settled {
                    joint_nll,
                    gain,
                    correction,
                });
            }
            let share = relaxation.next(mismatches);
            for (site, matched) in sites.iter_mut().zip(matched) {
                *site = site.toward(matched.site, share);
            }
            self.tune(sites);
            self.newton.take_step(states);
            if !self.newton.is_stiff {
                self.newton.follow(states);
            }
            mode_tolerance = tolerance.max(MODE_SHARE * worst.min(1.0));
        }
        Err(NoMode::Stalled)
    }

    fn sweep(&mut self, sites: &[Site]) -> Vec<Matched> {
        let probed = self.newton.probe();
        let probes = self.newton.joint.probes.iter().zip(sites);
        probes
            .map(|(probe, &site)| match_moments(probe.bounds, site, self.marginal(probe, &probed)))
            .collect()
    }

    /// A quantity's value at the mode, and `g' H⁻¹ g` with `g` its gradient.
    fn marginal(&self, probe: &Probe, probed: &[f64]) -> Moments {
        let slopes = &probed[probe.output + 1..probe.end()];
        let mut moments = Moments {
            mean: probed[probe.output],
            variance: 0.0,
        };
        for (k, (&i, slope)) in probe.states.iter().zip(slopes).enumerate() {
            let earlier = probe.states[..k].iter().zip(slopes);
            let with_earlier: f64 = earlier
                .map(|(&j, other)| self.covariance(i, j) * other)
                .sum();
            moments.variance += slope * (2.0 * with_earlier + slope * self.covariance(i, i));
            moments.mean -= slope * self.newton.step[i];
        }
        moments
    }

    /// How the last evaluation's mode responds to a step in the parameters.
    pub fn response(&mut self, step: &[f64]) -> Response {
        self.newton.results.fill(0.0);
        self.newton.run_along(step);
        let Newton { joint, results, .. } = &self.newton;
        let state_gradient = results[..joint.states].to_vec();
        let mut states = self.covariance_times(&state_gradient);
        states.iter_mut().for_each(|slope| *slope = -*slope);
        let parameter_gradient = results[joint.band.padded()..][..joint.parameters].to_vec();
        Response {
            states,
            state_gradient,
            parameter_gradient,
        }
    }

    /// The covariance of the states at the last evaluation, given its parameters, times a vector.
    pub fn covariance_times(&self, vector: &[f64]) -> Vec<f64> {
        self.solved(vector, band::solve)
    }

    /// Turns standard normal numbers into a draw of the states' errors at the last evaluation.
    pub fn draw_errors(&self, normal: impl FnMut() -> f64) -> Vec<f64> {
        let whitened: Vec<f64> = std::iter::repeat_with(normal)
            .take(self.newton.step.len())
            .collect();
        self.colour(&whitened)
    }

    /// `L'⁻¹ z`, where `L L'` is the Hessian at the last evaluation: the errors of whitened states.
    #[doc(hidden)]
    pub fn colour(&self, whitened: &[f64]) -> Vec<f64> {
        self.solved(whitened, band::solve_backward)
    }

    /// `L⁻¹ g`: a gradient in the states, as one in the whitened states.
    #[doc(hidden)]
    pub fn whiten_gradient(&self, gradient: &[f64]) -> Vec<f64> {
        self.solved(gradient, band::solve_forward)
    }

    /// The SD of each state at the last evaluation, given the states after it.
    #[doc(hidden)]
    pub fn conditional_sds(&self) -> Vec<f64> {
        band::inverse_diagonal(&self.newton.joint.band, &self.newton.factor)
    }

    fn solved(
        &self,
        vector: &[f64],
        solve: fn(&band::Band, &band::Factor, &mut [f64]),
    ) -> Vec<f64> {
        let Newton { joint, factor, .. } = &self.newton;
        let mut solution = vec![0.0; joint.band.padded()];
        solution[..vector.len()].copy_from_slice(vector);
        solve(&joint.band, factor, &mut solution);
        solution.truncate(joint.states);
        solution
    }

    /// The covariance of two states at the last evaluation, given its parameters. Those of one year cost nothing.
    pub fn covariance(&self, i: usize, j: usize) -> f64 {
        let band = &self.newton.joint.band;
        if band.holds(i, j) {
            return self.inverse[band.position(i, j)];
        }
        let mut unit = vec![0.0; j + 1];
        unit[j] = 1.0;
        self.covariance_times(&unit)[i]
    }
}
