//! Checks the Laplace approximation: at the true parameters, the gradient of an exact likelihood
//! averages zero over data sets. What is left, times the inverse information, is a bias.

use super::Options;
use super::jobs::Jobs;
use crate::fitted::model_holding;
use crate::objective::{Objective, TIGHT};
use crate::start::warm_up;
use crate::{Fit, Simulation, Start};
use ccam_data::Result;
use nalgebra::{DMatrix, DVector};

/// The information is estimated from the gradients, which takes this many for each parameter.
const FEWEST_EACH: usize = 3;

/// The bias that the Laplace approximation causes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LaplaceCheck {
    /// The number of data sets, each with a history of its own.
    pub simulations: usize,
    /// How many gave a gradient. In the others the stock died out, or its states had no mode.
    pub used: usize,
    /// The bias of each free parameter; none if too few data sets gave a gradient.
    pub parameters: Vec<LaplaceBias>,
}

/// The implied bias of one parameter.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LaplaceBias {
    /// The parameter.
    pub name: String,
    /// The bias, on the scale on which it is fitted.
    pub bias: f64,
    /// The same in its standard errors, as the simulated data sets give them.
    pub bias_in_se: f64,
    /// The Monte Carlo error of that.
    pub monte_carlo_se: f64,
}

pub(super) fn run(fit: &Fit, options: &Options, jobs: &Jobs) -> Result<Option<LaplaceCheck>> {
    if options.laplace_checks == 0 {
        return Ok(None);
    }
    let gradients = jobs.run(options.laplace_checks, |replicate| {
        gradient(fit, options.seed, replicate as u64)
    })?;
    let gradients: Vec<DVector<f64>> = gradients.into_iter().flatten().collect();
    Ok(Some(LaplaceCheck {
        simulations: options.laplace_checks,
        used: gradients.len(),
        parameters: biases(fit, &gradients).unwrap_or_default(),
    }))
}

/// The gradient without the priors, which are no part of the approximation.
fn gradient(fit: &Fit, seed: u64, replicate: u64) -> Option<DVector<f64>> {
    let Simulation { stock, truth } = Simulation::of_new_history(fit, seed, replicate).ok()?;
    let model = model_holding(&stock, &fit.unobserved_ages).ok()?;
    let mut objective = Objective::new(&model).ok()?;
    let (parameters, mut states) = (
        fit.estimates(),
        model.layout().states(&Start::from(&truth).tables),
    );
    warm_up(&model, &mut objective, &parameters, &mut states).ok()?;
    let point = objective
        .laplace
        .evaluate(&parameters, states, TIGHT.sqrt())
        .ok()?;
    Some(objective.free_part(&point.gradient))
}

fn biases(fit: &Fit, gradients: &[DVector<f64>]) -> Option<Vec<LaplaceBias>> {
    let (count, free) = (gradients.len() as f64, gradients.first()?.len());
    if gradients.len() < FEWEST_EACH * free + 2 {
        return None;
    }
    let mean = gradients.iter().sum::<DVector<f64>>() / count;
    let centred = DMatrix::from_fn(free, gradients.len(), |i, k| gradients[k][i] - mean[i]);
    // This divisor makes the inverse of a sample covariance unbiased.
    let degrees = count - free as f64 - 2.0;
    let covariance = (&centred * centred.transpose() / degrees)
        .cholesky()?
        .inverse();
    let bias = -(&covariance * mean);
    let names = fit.parameters.iter().filter(|parameter| !parameter.fixed);
    let one = |(i, parameter): (usize, &crate::Parameter)| LaplaceBias {
        name: parameter.name.clone(),
        bias: bias[i],
        bias_in_se: bias[i] / covariance[(i, i)].sqrt(),
        monte_carlo_se: degrees.sqrt().recip(),
    };
    Some(names.enumerate().map(one).collect())
}
