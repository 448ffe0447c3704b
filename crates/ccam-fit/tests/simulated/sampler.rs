//! The sampler, on stocks whose posterior is nearly known.

use crate::forms::{Form, converged, fit_by_default};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ccam_data::ErrorKind;
use ccam_data::stock::{Approximation, Prior};
use ccam_fit::sample::{Options, Posterior, columns, sample};
use ccam_fit::{Fit, Quantity};
use std::collections::BTreeSet;

fn chains(chains: usize, warm_up: usize, draws: usize) -> Options {
    let mut options = Options::default();
    (options.chains, options.warm_up, options.draws) = (chains, warm_up, draws);
    options
}

fn sampled(fit: &Fit, options: &Options) -> Posterior {
    sample(fit, options, &|_, _| true).unwrap()
}

fn small(form: Form) -> Form {
    Form {
        years: 20,
        ages: 5,
        ..form
    }
}

/// Narrow priors make the posterior nearly normal, so that the fit must give it too.
#[test]
fn under_narrow_priors_the_posterior_is_that_of_the_fit() {
    let simulation = small(Form::at_age()).simulate(2);
    let mut stock = simulation.stock;
    for (name, truth) in simulation.truth.parameters {
        stock.priors.insert(name, Prior::new(truth, 0.15));
    }
    let fit = converged(&stock);
    let posterior = sampled(&fit, &chains(2, 200, 500));
    assert!(posterior.converged(), "{:?}", posterior.problems);
    assert!(posterior.priors.iter().all(|prior| prior.is_given));
    for (drawn, fitted) in posterior.parameters().iter().zip(&fit.parameters) {
        let se = fitted.se.unwrap();
        assert_abs_diff_eq!(drawn.estimate, fitted.estimate, epsilon = 0.3 * se);
        assert_relative_eq!(drawn.se.unwrap(), se, max_relative = 0.12);
    }
    for (drawn, fitted) in posterior
        .series(Quantity::Ssb)
        .iter()
        .zip(fit.series(Quantity::Ssb))
    {
        let (drawn, fitted) = (drawn.unwrap(), fitted.unwrap());
        assert_relative_eq!(drawn.value, fitted.value, max_relative = 0.04);
        assert_relative_eq!(
            drawn.log_se.unwrap(),
            fitted.log_se.unwrap(),
            max_relative = 0.2
        );
    }
}

#[test]
fn drawn_catches_fill_their_bounds_whatever_the_approximation() {
    let mut stock = small(Form::censored()).simulate(1).stock;
    stock.fixed.insert("log_sd_survival".into(), -2.0);
    for approximation in [Approximation::Laplace, Approximation::MomentMatched] {
        stock.approximation = approximation;
        let fit = fit_by_default(&stock);
        let posterior = sampled(&fit, &chains(1, 100, 200));
        for (year, catch) in posterior.series(Quantity::Catch).iter().enumerate() {
            let (lower, upper) = stock.fleets[0].total_bounds(year).unwrap();
            let (lo, hi) = catch.unwrap().interval().unwrap();
            assert!(
                lower * 0.98 < lo && lo * 1.1 < hi && hi < upper * 1.02,
                "{year}: {lo} {hi}"
            );
        }
        let held = fit.parameters.iter().position(|one| one.fixed).unwrap();
        assert!(posterior.draws().all(|draw| draw.parameters[held] == -2.0));
    }
}

/// A short chain stays near a fit, and each of its values has a name of its own.
#[track_caller]
pub(crate) fn assert_draws_lie_about(fit: &Fit, name: &str) {
    let posterior = sample(fit, &chains(1, 25, 10), &|_, _| true);
    if name.starts_with("exact") {
        assert!(
            posterior
                .unwrap_err()
                .message()
                .contains("cannot be sampled")
        );
        return;
    }
    let posterior = posterior.unwrap();
    let fitted = fit.series(Quantity::Ssb)[10].unwrap();
    let drawn = posterior.series(Quantity::Ssb)[10].unwrap();
    let distance = (drawn.value / fitted.value).ln().abs() / fitted.log_se.unwrap();
    assert!(
        distance < 3.0 && drawn.log_se > Some(0.0),
        "{name}: {distance}"
    );
    for quantity in Quantity::all_of(&fit.stock) {
        let ratio =
            posterior.series(quantity)[10].unwrap().value / fit.series(quantity)[10].unwrap().value;
        assert!((0.2..5.0).contains(&ratio), "{name}: {quantity:?}");
    }
    let (names, draw) = (
        BTreeSet::from_iter(columns(fit).unwrap()),
        &posterior.chains[0].draws[0],
    );
    assert_eq!(
        names.len(),
        draw.parameters.len() + draw.states.len(),
        "{name}"
    );
}

#[test]
fn stocks_of_random_form_are_sampled_about_their_fits() {
    for seed in 0..8 {
        let form = Form {
            ages: 5,
            ..Form::random(seed)
        };
        assert_draws_lie_about(&converged(&form.simulate(seed).stock), &seed.to_string());
    }
}

#[test]
fn the_watcher_can_stop_a_run() {
    let fit = converged(&small(Form::at_age()).simulate(2).stock);
    let stopped = sample(&fit, &Options::default(), &|done, _| done < 10);
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Stopped);
}
