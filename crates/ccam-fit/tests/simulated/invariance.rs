//! Units change only the scale of the answer, and the order of surveys changes nothing.

use crate::forms::{CATCHES, FISHINGS, Form, INDICES, RECRUITMENTS, converged};
use approx::assert_relative_eq;
use ccam_data::stock::CatchLikelihood;
use ccam_data::{Stock, YearAge};
use ccam_fit::{Fit, Quantity};
use rand::{RngExt, SeedableRng};

fn scale(table: &mut YearAge, factor: f64) {
    *table = YearAge::from_fn(table.years(), table.ages(), |year, age| {
        table[(year, age)] * factor
    });
}

/// Changes the units of numbers, of weights and of the first index.
fn in_other_units(mut stock: Stock, [numbers, weight, index]: [f64; 3]) -> Stock {
    scale(&mut stock.biology.stock_weight, weight);
    scale(&mut stock.biology.jan1_weight, weight);
    scale(&mut stock.indices[0].values, index);
    for fleet in &mut stock.fleets {
        scale(&mut fleet.numbers, numbers);
        scale(&mut fleet.weight, weight);
        if let CatchLikelihood::Proportions { zero, .. } = &mut fleet.likelihood {
            *zero *= numbers;
        }
        for year in 0..stock.years {
            let bounds = fleet.total_bounds(year);
            fleet.set_total(
                year,
                bounds.map(|(lower, upper)| (lower * numbers * weight, upper * numbers * weight)),
            );
        }
    }
    stock
}

#[track_caller]
fn assert_scaled(changed: &Fit, original: &Fit, numbers: f64, weight: f64) {
    assert_relative_eq!(changed.nll, original.nll, epsilon = 1e-6);
    for (quantity, factor) in [
        (Quantity::Ssb, numbers * weight),
        (Quantity::Recruits, numbers),
        (Quantity::Fbar, 1.0),
    ] {
        for (changed, original) in changed
            .series(quantity)
            .iter()
            .flatten()
            .zip(original.series(quantity).iter().flatten())
        {
            assert_relative_eq!(changed.value, factor * original.value, max_relative = 1e-4);
            assert_relative_eq!(
                changed.log_se.unwrap(),
                original.log_se.unwrap(),
                max_relative = 1e-2
            );
        }
    }
}

#[test]
fn units_change_only_the_scale() {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(0);
    for seed in 0..8 {
        let fleet = (FISHINGS[seed % 3], CATCHES[seed % 5]);
        let form = Form {
            years: 30,
            recruitment: RECRUITMENTS[seed % 4],
            fleets: vec![fleet],
            indices: vec![INDICES[seed % 2]],
            ..Form::censored()
        };
        let mut stock = form.simulate(seed as u64).stock;
        stock.fleets[0].numbers[(3, 0)] = 0.0;
        let factors = [(); 3].map(|()| 10_f64.powf(rng.random_range(-6.0..6.0)));
        println!("{form:?} {factors:?}");
        assert_scaled(
            &converged(&in_other_units(stock.clone(), factors)),
            &converged(&stock),
            factors[0],
            factors[1],
        );
    }
}

#[test]
fn the_order_of_surveys_changes_nothing() {
    for form in [Form::censored(), Form::at_age()] {
        let mut stock = Form {
            indices: INDICES[1..4].into(),
            years: 25,
            ..form
        }
        .simulate(2)
        .stock;
        let original = converged(&stock);
        stock.indices.reverse();
        assert_scaled(&converged(&stock), &original, 1.0, 1.0);
    }
}

#[test]
fn a_fit_that_is_updated_year_by_year_is_the_fit_of_all_the_data() {
    let mut yearly_f = Form {
        fleets: vec![(FISHINGS[0], CATCHES[2])],
        indices: vec![INDICES[1]],
        ..Form::censored()
    }
    .simulate(2)
    .stock;
    yearly_f.fleets[0].separable.yearly_f = Some("log_f".into());
    for mut stock in [
        Form::censored().simulate(2).stock,
        Form::at_age().simulate(2).stock,
        yearly_f,
    ] {
        stock.approximation = ccam_data::stock::Approximation::MomentMatched;
        let first = ccam_fit::Updatable::from(converged(&stock.peeled(3).unwrap()));
        let full = converged(&stock);
        for (tolerance, errors) in [(0.0, 1e-3), (0.02, 0.02)] {
            let mut latest = first.clone();
            for peel in [2, 1, 0] {
                latest = latest
                    .update(&stock.peeled(peel).unwrap(), tolerance)
                    .unwrap();
            }
            let updated = latest.fit;
            assert!(updated.converged && updated.covariance.is_none());
            assert_eq!(updated.max_gradient < 1e-4, tolerance == 0.0);
            for (own, exact) in updated.parameters.iter().zip(&full.parameters) {
                let miss = (own.estimate - exact.estimate).abs();
                assert!(
                    miss <= errors * exact.se.unwrap_or(0.0),
                    "{own:?} {exact:?}"
                );
            }
            let recruits = full.series(ccam_fit::Quantity::Recruits)[39].unwrap();
            let miss = (updated.log_n[(39, 0)] - recruits.value.ln()).abs();
            assert!(miss < errors * recruits.log_se.unwrap(), "{miss}");
        }
    }
}
