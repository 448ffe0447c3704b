//! Diagnostics pass a true model, and flag a planted fault.

use crate::forms::{CATCHES, FISHINGS, Form, INDICES, converged};
use ccam_data::Stock;
use ccam_fit::Simulation;
use ccam_fit::diagnose::{Diagnostics, Grade, Options, ResidualKind, diagnose, residuals};
use rayon::prelude::*;
use std::collections::BTreeMap;

#[test]
fn residuals_of_simulated_data_are_standard_normal_and_uncorrelated() {
    let correlated = Form {
        fleets: vec![(FISHINGS[2], CATCHES[4])],
        indices: vec![INDICES[2]],
        ..Form::at_age()
    };
    for form in [Form::censored(), correlated] {
        let at_truth = |seed| {
            let Simulation {
                mut stock, truth, ..
            } = form.simulate(seed);
            stock.fixed.extend(truth.parameters);
            residuals(&converged(&stock), seed).unwrap()
        };
        let fits: Vec<_> = (0..30).into_par_iter().map(at_truth).collect();
        let mut pooled: BTreeMap<_, Vec<f64>> = BTreeMap::new();
        for set in fits
            .iter()
            .flatten()
            .filter(|set| set.kind != ResidualKind::Plain)
        {
            pooled
                .entry((set.kind.name(), &set.source))
                .or_default()
                .extend(set.values.iter().map(|residual| residual.value));
        }
        assert!(pooled.len() >= 5);
        for (source, values) in pooled {
            let count = values.len() as f64;
            let mean = values.iter().sum::<f64>() / count;
            let sd = (values.iter().map(|value| value * value).sum::<f64>() / count).sqrt();
            let lagged = values.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>() / count;
            let tails = values.iter().filter(|value| value.abs() > 1.96).count() as f64 / count;
            println!("{source:?}: mean {mean:.3}, sd {sd:.3}, lag {lagged:.3}, tails {tails:.3}");
            assert!(
                mean.abs() < 0.12
                    && (sd - 1.0).abs() < 0.08
                    && lagged.abs() < 0.12
                    && (0.025..0.075).contains(&tails)
            );
        }
    }
}

fn quick_diagnostics(stock: &Stock) -> Diagnostics {
    let mut options = Options::default();
    (
        options.jitters,
        options.self_tests,
        options.laplace_checks,
        options.profiles,
    ) = (0, 0, 0, Some(Vec::new()));
    diagnose(&converged(stock), &options, &|_, _| true).unwrap()
}

fn failed(found: &Diagnostics) -> Vec<&str> {
    found
        .verdicts
        .iter()
        .filter(|verdict| verdict.grade == Grade::Fail)
        .map(|verdict| verdict.check)
        .collect()
}

/// A stock as simulated; with three times the M in its last years; and with a third of their catch reported.
fn planted(form: &Form, seed: u64) -> [Stock; 3] {
    let (template, honest) = (form.template(), form.simulate(seed).stock);
    let (mut deadlier, mut unreported) = (template.clone(), honest.clone());
    for year in 32..40 {
        deadlier.biology.natural_mortality.row_mut(year).fill(0.75);
        let fleet = &mut unreported.fleets[0];
        fleet
            .numbers
            .row_mut(year)
            .iter_mut()
            .for_each(|count| *count /= 3.0);
        fleet.set_total(
            year,
            fleet
                .total_bounds(year)
                .map(|(lower, upper)| (lower / 3.0, upper / 3.0)),
        );
    }
    let mut deadlier = Simulation::of_template(&deadlier, seed).unwrap().stock;
    deadlier.biology = template.biology;
    [honest, deadlier, unreported]
}

#[test]
fn the_verdict_flags_a_change_in_m_or_in_catch_reporting() {
    let is_flagged = |stock: Stock| {
        let verdicts = quick_diagnostics(&stock).verdicts;
        verdicts.iter().any(|verdict| {
            ["Change over time", "Retrospective"].contains(&verdict.check)
                && verdict.grade > Grade::Pass
        })
    };
    let forms = [
        Form::at_age(),
        Form::at_age(),
        Form {
            indices: vec![INDICES[1]],
            ..Form::censored()
        },
    ];
    let flags: Vec<_> = (0..9)
        .into_par_iter()
        .map(|seed| planted(&forms[seed % 3], seed as u64).map(is_flagged))
        .collect();
    let [honest, deadlier, unreported] =
        [0, 1, 2].map(|kind| flags.iter().filter(|flags| flags[kind]).count());
    println!(
        "flagged of 9: {honest} honest, {deadlier} with a change in M, {unreported} in reporting"
    );
    assert!(honest <= 1 && deadlier >= 8 && unreported >= 8);
}

#[test]
fn a_true_model_passes_the_refits_and_simulation_tests() {
    let fit = converged(
        &Form {
            indices: vec![INDICES[1], INDICES[3]],
            ..Form::at_age()
        }
        .simulate(1)
        .stock,
    );
    let mut options = Options::default();
    (options.jitters, options.self_tests, options.laplace_checks) = (4, 20, 200);
    options.profiles = Some(vec!["log_alpha".into()]);
    let found = diagnose(&fit, &options, &|_, _| true).unwrap();
    assert_eq!(failed(&found), [""; 0]);
    assert!(
        found.left_out.len() == 2
            && found
                .left_out
                .iter()
                .all(|refit| refit.fit.as_ref().unwrap().stock.indices.len() == 1)
    );
    assert!(found.hindcasts[0].mase.unwrap() < 1.0);
    assert_eq!(found.self_test.unwrap().converged, 20);
    let biases = found.laplace_check.unwrap().parameters;
    assert!(
        biases.len() == fit.parameters.len()
            && biases.iter().all(|one| one.bias_in_se.abs() < 0.35)
    );

    // The mean of log recruitment is nearly normal, so its profile is nearly a parabola.
    let alpha = fit.parameter("log_alpha").unwrap();
    assert_eq!(found.profiles[0].points.len(), 9);
    for point in &found.profiles[0].points {
        let z = (point.value - alpha.estimate) / alpha.se.unwrap();
        approx::assert_relative_eq!(
            point.nll - fit.nll,
            z * z / 2.0,
            epsilon = 1e-3,
            max_relative = 0.15
        );
    }
    assert!(diagnose(&fit, &options, &|done, _| done < 3).is_err());
}

#[test]
fn a_peel_that_fails_is_shown_and_left_out_of_rho() {
    let fit = converged(
        &Form {
            years: 10,
            ..Form::at_age()
        }
        .simulate(3)
        .stock,
    );
    let mut options = Options::default();
    (
        options.peels,
        options.jitters,
        options.self_tests,
        options.laplace_checks,
    ) = (9, 0, 0, 0);
    let found = diagnose(&fit, &options, &|_, _| true).unwrap();
    let ssb =
        |fit: &ccam_fit::Fit, year: usize| fit.series(ccam_fit::Quantity::Ssb)[year].unwrap().value;
    let kept = found.retrospective.peels.iter().flat_map(|peel| &peel.fit);
    let errors: Vec<f64> = kept
        .map(|peel| ssb(peel, peel.stock.years - 1) / ssb(&fit, peel.stock.years - 1) - 1.0)
        .collect();
    assert!((1..9).contains(&errors.len()));
    approx::assert_relative_eq!(
        found.retrospective.rho[0].1,
        errors.iter().sum::<f64>() / errors.len() as f64
    );
    assert!(
        found
            .verdicts
            .iter()
            .any(|verdict| verdict.finding.contains("peels failed") && verdict.grade > Grade::Pass)
    );
}
