//! The joint posterior, in coordinates in which it is nearly a standard normal.
//!
//! With `w` the whitened parameters and `z` the whitened states, and `L L'` the Hessian of the
//! states at the centre:
//!
//! ```text
//! theta = centre + C w
//! u     = centre + D C w + L'^-1 (z * exp(A w))
//! ```
//!
//! `D` moves the states with their mode. `A` widens each state as the parameters widen it, given
//! the states after it, which straightens the funnel between a process SD and its states.

use super::gradient::JointGradient;
use super::laplace::Laplace;
use super::mode::dot;
use super::sites::Site;
use crate::elementary::{EXP_LIMIT, exp};
use multiversion::multiversion;
use std::sync::Arc;

/// What a step of 1 in one whitened parameter does.
pub struct Axis {
    /// To the states, and then the parameters: a column of `D C` over one of `C`.
    pub shift: Vec<f64>,
    /// To the log of each state's width: a column of `A`.
    pub stretch: Vec<f64>,
}

/// A posterior over whitened states and then whitened parameters. Each thread takes a clone.
#[derive(Clone)]
pub struct Whitened {
    joint: JointGradient,
    laplace: Laplace,
    centre: Vec<f64>,
    axes: Arc<[Axis]>,
    /// The slope of the log Jacobian along each axis.
    total_stretch: Vec<f64>,
    priors: Vec<Site>,
}

/// A position in the model's own terms.
struct Coloured {
    /// The states, then the parameters.
    values: Vec<f64>,
    widths: Vec<f64>,
}

impl Whitened {
    /// `laplace` was last evaluated at `centre`, the states and then the parameters. Each parameter
    /// has a normal factor in `priors`.
    pub fn new(
        joint: JointGradient,
        laplace: Laplace,
        centre: Vec<f64>,
        axes: Vec<Axis>,
        priors: Vec<Site>,
    ) -> Self {
        Self {
            joint,
            laplace,
            centre,
            total_stretch: axes.iter().map(|axis| axis.stretch.iter().sum()).collect(),
            axes: axes.into(),
            priors,
        }
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.centre.len() - self.priors.len()
    }

    /// The length of a position.
    pub fn dimension(&self) -> usize {
        self.states() + self.axes.len()
    }

    /// The states, and then the parameters, at a position.
    pub fn values(&self, position: &[f64]) -> Vec<f64> {
        self.colour(position).values
    }

    fn colour(&self, position: &[f64]) -> Coloured {
        let (z, w) = position.split_at(self.states());
        let (mut values, mut widths) = (self.centre.clone(), vec![0.0; z.len()]);
        for (axis, &length) in self.axes.iter().zip(w) {
            add_times(&mut values, length, &axis.shift);
            add_times(&mut widths, length, &axis.stretch);
        }
        exponentiate(&mut widths);
        let widened: Vec<f64> = z.iter().zip(&widths).map(|(z, width)| z * width).collect();
        add_times(&mut values, 1.0, &self.laplace.colour(&widened));
        Coloured { values, widths }
    }

    /// The log density at a position, up to a constant, with its gradient. They may not be finite.
    pub fn log_density(&mut self, position: &[f64], gradient: &mut [f64]) -> f64 {
        let Coloured { values, widths } = self.colour(position);
        let count = widths.len();
        let ((states, parameters), (z, w)) = (values.split_at(count), position.split_at(count));
        let (mut nll, slopes) = self.joint.evaluate(states, parameters);
        let mut slopes = slopes.to_vec();
        for ((slope, value), prior) in slopes[count..].iter_mut().zip(parameters).zip(&self.priors)
        {
            nll += (prior.precision * value / 2.0 - prior.shift) * value;
            *slope += prior.precision * value - prior.shift;
        }
        let (in_z, in_w) = gradient.split_at_mut(count);
        let mut in_stretch = self.laplace.whiten_gradient(&slopes[..count]);
        for (((in_z, slope), width), z) in in_z.iter_mut().zip(&mut in_stretch).zip(widths).zip(z) {
            *in_z = -*slope * width;
            *slope = *in_z * z;
        }
        for ((in_w, axis), total) in in_w.iter_mut().zip(&*self.axes).zip(&self.total_stretch) {
            *in_w = total + dot(&axis.stretch, &in_stretch) - dot(&axis.shift, &slopes);
        }
        dot(&self.total_stretch, w) - nll
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_times(sums: &mut [f64], factor: f64, values: &[f64]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += factor * value;
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn exponentiate(values: &mut [f64]) {
    for value in values {
        *value = exp(value.clamp(-EXP_LIMIT, EXP_LIMIT));
    }
}
