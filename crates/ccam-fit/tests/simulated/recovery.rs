//! Fits recover the truth, with honest standard errors.

use crate::forms::{CATCHES, FISHINGS, Form, INDICES, RECRUITMENTS, converged};
use ccam_fit::{FitOptions, Quantity, fit};
use rayon::prelude::*;

/// The errors of the parameters and of the series over 12 data sets, in standard errors.
fn errors(form: &Form) -> [Vec<f64>; 2] {
    let errors = |seed| {
        let simulation = form.simulate(seed);
        let fit = converged(&simulation.stock);
        let parameters = fit.parameters.iter().zip(&simulation.truth.parameters);
        let parameters =
            parameters.filter_map(|(found, truth)| Some((found.estimate - truth.1) / found.se?));
        let series = [Quantity::Ssb, Quantity::Fbar, Quantity::Recruits].map(|quantity| {
            let years = fit
                .series(quantity)
                .iter()
                .flatten()
                .zip(simulation.truth.series[&quantity].iter().flatten());
            years
                .map(|(found, truth)| ((found.value / truth).ln(), found.log_se.unwrap()))
                .collect::<Vec<_>>()
        });
        let ssb_error =
            series[0].iter().map(|error| error.0.abs()).sum::<f64>() / form.years as f64;
        assert!(ssb_error < 0.25, "SSB is off by {ssb_error} on average");
        (
            parameters.collect::<Vec<_>>(),
            series
                .concat()
                .iter()
                .map(|(error, se)| error / se)
                .collect::<Vec<_>>(),
        )
    };
    let (parameters, series): (Vec<_>, Vec<_>) = (0..12).into_par_iter().map(errors).unzip();
    [parameters.concat(), series.concat()]
}

#[track_caller]
fn assert_standard_normal(errors: &[f64]) {
    let mean =
        |of: fn(f64) -> f64| errors.iter().copied().map(of).sum::<f64>() / errors.len() as f64;
    let (bias, spread) = (mean(|z| z), mean(|z| z * z).sqrt());
    assert!(
        bias.abs() < 0.25 && (0.75..1.3).contains(&spread),
        "bias {bias}, spread {spread}"
    );
}

fn check(form: &Form) {
    errors(form)
        .iter()
        .for_each(|errors| assert_standard_normal(errors));
}

/// Sharp edges make the Laplace approximation overstate the SD of F, so only soft ones recover
/// every parameter. The series are recovered with either.
#[test]
fn a_censored_stock_is_recovered() {
    let form = Form {
        recruitment: RECRUITMENTS[4],
        ..Form::censored()
    };
    assert_standard_normal(&errors(&form)[1]);
    let soft = "likelihood = 'proportions', total = { likelihood = 'censored', lower = 1, upper = 1.4, edge = 0.08 }";
    check(&Form {
        fleets: vec![(FISHINGS[0], soft)],
        ..form
    });
}

#[test]
fn a_stock_with_f_at_age_is_recovered() {
    check(&Form {
        first_age: 0,
        recruitment: RECRUITMENTS[1],
        ..Form::at_age()
    });
}

#[test]
fn two_fleets_are_recovered_each_with_its_own_f() {
    let form = Form {
        fleets: vec![(FISHINGS[0], CATCHES[1]), (FISHINGS[0], CATCHES[3])],
        indices: vec![INDICES[1]],
        ..Form::censored()
    };
    check(&form);
    let simulation = form.simulate(0);
    let fit = converged(&simulation.stock);
    for (fleet, f) in fit.f_at_age.iter().enumerate() {
        let error =
            |year| (f[(year, form.ages - 1)].ln() - simulation.truth.log_f[(year, fleet)]).abs();
        assert!((0..form.years).map(error).sum::<f64>() < 0.12 * form.years as f64);
    }
}

#[test]
#[ignore = "slow"]
fn nearly_all_of_500_stocks_converge_from_defaults() {
    let fails = |&seed: &u64| {
        let form = Form::random(seed);
        let problems = match fit(&form.simulate(seed).stock, &FitOptions::default()) {
            Ok(fit) if fit.converged => return false,
            Ok(fit) => fit.problems.join(" "),
            Err(error) => error.message().to_owned(),
        };
        println!("{seed}: {form:?}\n    {problems}");
        true
    };
    let failed = (0..500).into_par_iter().filter(fails).count();
    println!("{} of 500 converged", 500 - failed);
    assert!(failed <= 5);
}
