//! Catch bounds under moment matching.

use crate::forms::{CATCHES, FISHINGS, Form, INDICES, converged, fit_by_default};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ccam_data::Stock;
use ccam_data::stock::{Approximation, MortalityModel, RandomEffects, VaryBy};
use ccam_fit::{Fit, Quantity, Simulation};

fn matched(form: &Form, seed: u64) -> Stock {
    let mut stock = form.simulate(seed).stock;
    stock.approximation = Approximation::MomentMatched;
    stock
}

/// The censored stock with each year's bounds changed.
fn with_bounds(change: impl Fn(usize, f64, f64) -> (f64, f64)) -> Stock {
    let mut stock = matched(&Form::censored(), 3);
    for year in 0..stock.years {
        let (lower, upper) = stock.fleets[0].total_bounds(year).unwrap();
        stock.fleets[0].set_total(year, Some(change(year, lower, upper)));
    }
    stock
}

/// Each catch interval lies within three edges of the sums of the bounds.
#[track_caller]
fn assert_catches_keep_to_bounds(fit: &Fit) {
    for (year, catch) in fit.series(Quantity::Catch).iter().enumerate() {
        let bounds = fit
            .stock
            .fleets
            .iter()
            .map(|fleet| fleet.total_bounds(year).unwrap());
        let (lower, upper) = bounds.fold((0.0, 0.0), |sum, ends| (sum.0 + ends.0, sum.1 + ends.1));
        let (lo, hi) = catch.unwrap().interval().unwrap();
        assert!(
            lower * 0.97 < lo && lo < hi && hi < upper * 1.03,
            "{lo} to {hi} in {lower} to {upper}"
        );
    }
}

#[test]
fn hard_bounds_give_one_minimum() {
    let stocks = [
        with_bounds(|year, lower, upper| {
            if year < 20 {
                (upper * 1e-6, upper)
            } else {
                (lower, upper)
            }
        }),
        with_bounds(|year, lower, upper| (lower, if year % 3 == 0 { upper } else { lower * 1e6 })),
        with_bounds(|year, lower, upper| {
            if year % 2 == 0 {
                (lower, lower * 20.0)
            } else {
                (upper / 20.0, upper)
            }
        }),
        with_bounds(|_, lower, _| (lower, lower * 1.000_001)),
        with_bounds(|year, lower, upper| {
            if year == 25 {
                (lower * 10.0, upper * 10.0)
            } else {
                (lower, upper)
            }
        }),
        with_bounds(|year, lower, upper| (lower, if year < 10 { lower } else { upper })),
    ];
    for (case, stock) in stocks.iter().enumerate() {
        let fit = converged(stock);
        assert_eq!(fit.starts_at_best, fit.starts, "case {case}");
        assert_catches_keep_to_bounds(&fit);
    }
}

#[test]
fn bounds_that_set_no_scale_are_named_as_the_cause() {
    let fit = fit_by_default(&with_bounds(|_, _, upper| (upper * 1e-6, upper)));
    assert!(!fit.converged);
    assert!(fit.problems[0].contains("bounds"), "{:?}", fit.problems);
}

#[test]
fn bounds_a_millionth_apart_give_the_fit_of_a_known_catch() {
    let near = converged(&with_bounds(|_, lower, _| (lower, lower * 1.000_001)));
    let known = converged(&with_bounds(|_, lower, _| (lower, lower)));
    // A probability in place of a density, in each year.
    assert_abs_diff_eq!(near.nll, known.nll - 40.0 * 1e-6_f64.ln(), epsilon = 1e-3);
    for (near, known) in near.parameters.iter().zip(&known.parameters) {
        assert_abs_diff_eq!(near.estimate, known.estimate, epsilon = 1e-3);
        assert_relative_eq!(near.se.unwrap(), known.se.unwrap(), max_relative = 1e-2);
    }
}

#[test]
fn catch_intervals_keep_to_the_bounds_under_either_approximation_and_with_two_fleets() {
    let two_fleets = Form {
        fleets: vec![(FISHINGS[0], CATCHES[0]), (FISHINGS[2], CATCHES[0])],
        indices: vec![INDICES[1]],
        ..Form::censored()
    };
    for form in [Form::censored(), two_fleets] {
        let fit = converged(&matched(&form, 1));
        assert_catches_keep_to_bounds(&fit);
        assert_eq!(
            Fit::from_json(&fit.to_json().unwrap()).unwrap().series,
            fit.series
        );
        assert_catches_keep_to_bounds(&converged(&form.simulate(1).stock));
    }
}

#[test]
fn a_random_m_is_told_from_unreported_catch_only_by_narrow_bounds() {
    for (ratio, is_confounded) in [(1.1, false), (10.0, true)] {
        let mut template = Form {
            indices: vec![INDICES[1]],
            ..Form::censored()
        }
        .template();
        template.approximation = Approximation::MomentMatched;
        (0..template.years).for_each(|year| template.fleets[0].set_total(year, Some((1.0, ratio))));
        let (mut model, mut effects) = (MortalityModel::default(), RandomEffects::default());
        (effects.by, effects.sd) = (VaryBy::Year, "log_sd_m".into());
        (model.given, model.effects) = (template.biology.natural_mortality.clone(), Some(effects));
        template.mortality = Some(model);
        for (name, value) in &mut template.initial {
            if name.starts_with("log_sd_index") || name == "log_sd_survival" {
                *value = -2.5;
            }
        }
        template.initial.insert("log_sd_m".into(), -0.9);
        let fit = converged(&Simulation::of_template(&template, 0).unwrap().stock);
        assert_eq!(fit.series(Quantity::NaturalMortality).len(), template.years);
        assert_eq!(
            fit.warnings
                .iter()
                .any(|warning| warning.contains("unreported catch")),
            is_confounded,
            "{ratio}"
        );
    }
}
