//! On a linear Gaussian model the Laplace approximation is exact, so it equals a Kalman filter.

use super::expr::{Expr, record};
use super::graph::Stage;
use super::joint::{Joint, Sheet};
use super::laplace::Laplace;
use crate::Number;
use crate::curves::HALF_LOG_TWO_PI;
use approx::assert_abs_diff_eq;
use nalgebra::{Matrix2, RowVector2, Vector2};

const YEARS: usize = 37;

/// A made-up series, with gaps.
fn observed(year: usize) -> Option<f64> {
    (year % 7 != 3).then(|| (year as f64).sin() + 0.05 * year as f64)
}

/// Two states that start standard normal, a damped trend, and a noisy sum of the two. The
/// parameters are the damping, and the log SDs of the steps and of the observations.
fn nll() -> Expr {
    let input = |stage, position: &dyn Fn(usize) -> Option<usize>| Expr::input(stage, position);
    let [damping, step_sd, noise_sd] = [0, 1, 2].map(|i| input(Stage::Parameters, &|_| Some(i)));
    let [level, trend, next_level, next_trend] = [0, 1, 2, 3].map(|i| {
        input(Stage::States, &|year| {
            Some(2 * year + i).filter(|&i| i < 2 * YEARS)
        })
    });
    let normal = |holds: fn(usize) -> bool, error: Expr, log_sd: Expr| {
        let z = error / log_sd.exp();
        Expr::data(|year| f64::from(u8::from(holds(year))))
            * (z * z * 0.5 + log_sd + HALF_LOG_TWO_PI)
    };
    let seen = Expr::data(|year| observed(year).unwrap_or(0.0));
    normal(|year| year == 0, level, 0.0.into())
        + normal(|year| year == 0, trend, 0.0.into())
        + normal(|year| year + 1 < YEARS, next_level - level - trend, step_sd)
        + normal(
            |year| year + 1 < YEARS,
            next_trend - damping * trend,
            step_sd,
        )
        + normal(
            |year| observed(year).is_some(),
            seen - level - trend * 0.5,
            noise_sd,
        )
}

fn compiled() -> Laplace {
    let (graph, nodes) = record(YEARS, || vec![nll()]);
    let year_ends: Vec<usize> = (1..=YEARS).map(|years| 2 * years).collect();
    let sheet = Sheet {
        graph,
        nll: nodes[0],
        bounded: Vec::new(),
    };
    Laplace::new(Joint::new(vec![sheet], (&year_ends, 2 * YEARS), 3))
}

fn kalman([damping, step_sd, noise_sd]: [f64; 3]) -> f64 {
    let (step, seen) = (
        Matrix2::new(1.0, 1.0, 0.0, damping),
        RowVector2::new(1.0, 0.5),
    );
    let (mut mean, mut covariance, mut nll) = (Vector2::zeros(), Matrix2::identity(), 0.0);
    for year in 0..YEARS {
        if let Some(value) = observed(year) {
            let error = value - (seen * mean).x;
            let variance = (seen * covariance * seen.transpose()).x + Number::exp(2.0 * noise_sd);
            nll += 0.5 * (error * error / variance + Number::ln(std::f64::consts::TAU * variance));
            let gain = covariance * seen.transpose() / variance;
            mean += gain * error;
            covariance -= gain * seen * covariance;
        }
        mean = step * mean;
        covariance =
            step * covariance * step.transpose() + Matrix2::identity() * Number::exp(2.0 * step_sd);
    }
    nll
}

#[test]
fn the_likelihood_and_its_gradient_equal_a_kalman_filter() {
    let parameters = [0.7, -1.2, -0.4];
    let point = compiled()
        .evaluate(&parameters, vec![0.0; 2 * YEARS], 1e-9)
        .unwrap();
    assert_abs_diff_eq!(point.nll, kalman(parameters), epsilon = 1e-10);
    for (position, &slope) in point.gradient.iter().enumerate() {
        let at = |step: f64| {
            kalman(std::array::from_fn(|i| {
                parameters[i] + if i == position { step } else { 0.0 }
            }))
        };
        assert_abs_diff_eq!(slope, (at(1e-5) - at(-1e-5)) / 2e-5, epsilon = 1e-6);
    }
}
