//! On random model forms, each further part of a fit goes on into reference points and projections.

use super::forms::{Case, YEARS, assert_settles, case, operating_model, quantity};
use super::further_parts::{
    AGES, OTHERS, SHOWN, covariate_on_recruits, fitted, fitted_m, random_m, random_selectivity,
    weight_processes, with_part,
};
use super::harness::moments;
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ccam_data::stock::{Centre, Fishing, RecruitmentModel};
use ccam_data::{Stock, YearAge};
use ccam_fit::Fit;
use ccam_model::{Model, Part};
use ccam_project::{Advice, OperatingModel, Projection, reference_points};

const F: f64 = 0.2;

/// The seeds of the forms with one fleet, whose F a projection shows.
fn lone_fleets() -> impl Iterator<Item = u64> {
    (0..).filter(|&seed| case(seed).fit.stock.fleets.len() == 1)
}

/// The log F states of a lone fleet with this F at age. The oldest age is fully selected.
fn log_f_states(fishing: &Fishing, f: &[f64]) -> Vec<f64> {
    let mut logs = vec![f[AGES - 1].ln(); fishing.states()];
    if let Fishing::AtAge { states, .. } = fishing {
        for (state, f) in states.iter().zip(f) {
            logs[state.unwrap()] = f.ln();
        }
    }
    logs
}

/// A replicate at a constant Fbar.
struct Run {
    /// Each year's numbers and then F at age.
    at_age: Vec<Vec<f64>>,
    values: Vec<Vec<f64>>,
    /// The fit's stock with the simulated data.
    stock: Stock,
}

fn run(truth: &OperatingModel, replicate: usize, years: usize) -> Run {
    let (future, mut now) = (
        truth.future(1, replicate),
        vec![0.0; truth.quantities().len()],
    );
    let mut projection = Projection::start(truth, &future, &mut now);
    projection.keep_samples();
    let (mut at_age, mut values) = (Vec::new(), Vec::new());
    for _ in 0..years {
        projection.step(&Advice::F(F), &mut now).unwrap();
        at_age.push(projection.at_age().collect());
        values.push(now.clone());
    }
    let (record, fit) = (projection.record(), truth.fit.as_ref().unwrap());
    Run {
        at_age,
        values,
        stock: record.extend(&fit.stock, record.next_year() - 1, false),
    }
}

/// Laid into the fit's model as further states and data, a projection has the model's own errors.
#[test]
fn the_simulated_years_of_each_part_have_standard_residuals() {
    const AHEAD: usize = 12;
    for (seed, (name, change)) in lone_fleets().zip(SHOWN) {
        let Case {
            fit, fished_years, ..
        } = with_part(seed, change);
        let is_plain = fit.stock.process.recruitment_centre == Centre::Median
            && fit.stock.recruitment.curve.is_none();
        let truth = operating_model(
            &fit,
            if is_plain { "recruitment.rho = 0" } else { "" },
            AHEAD,
        );
        let parameters: Vec<f64> = fit.parameters.iter().map(|one| one.estimate).collect();
        let mut residuals = std::collections::BTreeMap::<String, Vec<f64>>::new();
        for replicate in 0..60 {
            // A pair's errors mirror each other, so only one of each counts.
            let Run {
                at_age,
                stock,
                values,
            } = run(&truth, 2 * replicate + replicate % 2, AHEAD);
            let model = Model::new(&stock).unwrap();
            let mut tables = fit.state_tables();
            tables.log_n.truncate(fished_years);
            tables.log_f.truncate(fished_years);
            for now in &at_age {
                tables
                    .log_n
                    .push_year(&Vec::from_iter(now[..AGES].iter().map(|n| n.ln())));
                tables
                    .log_f
                    .push_year(&log_f_states(&stock.fleets[0].fishing, &now[AGES..]));
            }
            let states = model.layout().states(&tables);
            let ssb = quantity(&truth, &values[AHEAD - 1], "ssb");
            assert_relative_eq!(
                ssb,
                model.final_ssb(&states, &parameters),
                max_relative = 1e-9
            );
            let rows = model
                .standardised(&states, &parameters)
                .into_iter()
                .flatten();
            for row in rows.filter(|row| row.place.year > YEARS && row.value.is_finite()) {
                let source = &model.sources()[row.place.source];
                if !matches!(source.part, Some(Part::FishingStep(_))) {
                    residuals
                        .entry(source.name.clone())
                        .or_default()
                        .push(row.value);
                }
            }
        }
        assert!(residuals.len() >= 4, "{name}: {:?}", residuals.keys());
        for (source, values) in residuals {
            let error = (values.len() as f64).sqrt().recip();
            let (mean, sd) = moments(values);
            assert!(
                mean.abs() < 4.0 * error && (sd - 1.0).abs() < 4.0 * error,
                "{name}: {source} has {mean} and {sd}"
            );
        }
    }
}

#[test]
fn each_part_settles_on_its_reference_points_and_is_assessed_again() {
    for (seed, (name, change)) in (20..).zip(SHOWN.into_iter().chain(OTHERS)) {
        println!("{name}");
        let Case { fit, .. } = with_part(seed, change);
        let points = reference_points(&fit).unwrap();
        assert!(points.get("lrp").unwrap().log_se.unwrap() > 0.0);
        // A part that varies goes on from its last value, and not from the mean of the last years.
        let varies = fit
            .other_states
            .keys()
            .any(|block| !block.starts_with("missing"));
        if !varies && fit.stock.recruitment.periods.is_empty() {
            let has_curve = fit.stock.recruitment.curve.is_some()
                && fit.stock.recruitment.model != RecruitmentModel::Mean;
            assert!(assert_settles(&fit) > usize::from(has_curve));
        }
        let Run { stock, values, .. } = run(&operating_model(&fit, "", 6), 0, 6);
        let found = fitted(&stock).series(ccam_fit::Quantity::Ssb)[stock.years - 1].unwrap();
        assert!((found.value / values[5][0]).ln().abs() < 4.0 * found.log_se.unwrap());
    }
}

/// A value of each of many replicates' last year, and of the year before.
fn far_ahead(truth: &OperatingModel, value: impl Fn(&[Vec<f64>]) -> f64) -> [Vec<f64>; 2] {
    let mut values = [Vec::new(), Vec::new()];
    for replicate in 0..1500 {
        let (future, mut now) = (
            truth.future(1, 2 * replicate + replicate % 2),
            vec![0.0; truth.quantities().len()],
        );
        let mut projection = Projection::start(truth, &future, &mut now);
        let years = (0..20).map(|_| {
            projection.step(&Advice::F(F), &mut now).unwrap();
            projection.at_age().collect()
        });
        let years: Vec<Vec<f64>> = years.collect();
        values[0].push(value(&years[17..]));
        values[1].push(value(&years[18..]));
    }
    values
}

/// The values are a stationary autoregression whose correlation is tanh 0.7.
#[track_caller]
fn assert_autoregression([before, after]: [Vec<f64>; 2], mean: f64, step_sd: f64) {
    let steps = after
        .iter()
        .zip(&before)
        .map(|(after, before)| after - mean - 0.7_f64.tanh() * (before - mean));
    assert_relative_eq!(
        moments(steps.collect::<Vec<_>>()).1,
        step_sd,
        max_relative = 0.06
    );
    let (found, sd) = moments(after);
    assert_abs_diff_eq!(found, mean, epsilon = 0.1 * sd);
    assert_relative_eq!(sd, step_sd * 0.7_f64.cosh(), max_relative = 0.06);
}

#[test]
fn random_m_selectivity_and_covariates_go_on_by_their_processes() {
    let truth = operating_model(&with_part(1, random_m).fit, "survival_sd = 0", 20);
    let log_m = far_ahead(&truth, |years| {
        ((years[0][0] / years[1][1]).ln() - years[0][AGES]).ln()
    });
    assert_autoregression(log_m, 0.4_f64.ln(), (-2.0_f64).exp());

    let truth = operating_model(
        &with_part(2, covariate_on_recruits).fit,
        "recruitment.sigma = 0",
        20,
    );
    assert_autoregression(
        far_ahead(&truth, |years| years[0][0].ln()),
        11.0 + 0.8 * 0.5,
        0.8 * (-1.0_f64).exp(),
    );

    let alone = lone_fleets().next().unwrap();
    let truth = operating_model(&with_part(alone, random_selectivity).fit, "", 20);
    let [_, youngest] = far_ahead(&truth, |years| {
        (years[0][AGES] / years[0][2 * AGES - 1]).ln()
    });
    let (a50, k) = (5.0 / (1.0 + 0.3_f64.exp()), 0.6);
    let (mean, sd) = moments(youngest);
    assert_abs_diff_eq!(
        mean,
        ((5.0 - a50) / -k).exp().ln_1p() - ((a50 - 1.0) / k).exp().ln_1p(),
        epsilon = 0.03
    );
    assert!(sd > 0.05, "{sd}");
}

#[test]
fn a_covariate_is_observed_in_each_simulated_year() {
    let Case {
        fit, fished_years, ..
    } = with_part(2, covariate_on_recruits);
    let (real, ahead) = (&fit.stock.latent_covariates[0].observations, 8);
    let years = YEARS - fished_years + ahead;
    let truth = operating_model(&fit, "recruitment.sigma = 0", years);
    let mut errors = Vec::new();
    for replicate in 0..50 {
        let Run { at_age, stock, .. } = run(&truth, 2 * replicate, years);
        let seen = &stock.latent_covariates[0].observations;
        assert_eq!(
            (&seen[..real.len()], seen.len()),
            (&real[..], real.len() + ahead)
        );
        assert_eq!(seen[seen.len() - 1].year, stock.last_year() + 1);
        // Without errors of their own, the recruits show the true value of two years before.
        for back in 0..4 {
            let value = (at_age[years - 1 - back][0].ln() - 11.0) / 0.8;
            errors.push(seen[seen.len() - 4 - back].value - value);
        }
    }
    let (mean, sd) = moments(errors);
    assert_abs_diff_eq!([mean, sd][..], [0.0, 0.1][..], epsilon = 0.02);
}

#[test]
fn fitted_weights_are_forecast_by_their_states_with_their_errors() {
    let Case {
        fit, fished_years, ..
    } = with_part(3, weight_processes);
    let (years, states) = (YEARS + 5 - fished_years, &fit.other_states["stock weight"]);
    let weight = |truth: &OperatingModel, replicate, row: usize| {
        let Run { stock, .. } = run(truth, replicate, years);
        stock.biology.stock_weight[(row, 2)].ln()
    };
    let truth = operating_model(&fit, "noise = false\nbiology.model = 'mean'", years);
    for row in YEARS..YEARS + 5 {
        assert_abs_diff_eq!(
            weight(&truth, 0, row),
            states[(row.min(YEARS + 2), 2)],
            epsilon = 1e-12
        );
    }
    assert!(truth.notes.iter().any(|note| note.contains("up to 2019")));

    let mut unit = ccam_fit::Sensitivity::zero(&fit);
    let cell = YearAge::from_fn(YEARS + 3, AGES, |row, age| {
        f64::from(u8::from((row, age) == (YEARS + 1, 2)))
    });
    unit.other_states.insert("stock weight".into(), cell);
    let se = ccam_fit::Uncertainty::new(&fit)
        .unwrap()
        .covariance(&[unit])[(0, 0)]
        .sqrt();
    let truth = operating_model(&fit, "", years);
    let drawn: Vec<f64> = (0..600)
        .map(|replicate| weight(&truth, 2 * replicate, YEARS + 1))
        .collect();
    assert_relative_eq!(moments(drawn).1, se, max_relative = 0.1);
    assert!(
        reference_points(&fit)
            .unwrap()
            .get("spr0")
            .unwrap()
            .log_se
            .unwrap()
            > 0.003
    );
}

#[test]
fn the_error_of_a_fitted_m_goes_into_the_reference_points() {
    let Case { fit, .. } = with_part(4, fitted_m);
    let log_m = fit.parameter("log_m").unwrap();
    let spr0 = |m: f64| {
        let mut moved = Fit::clone(&fit);
        (moved.stock.biology.natural_mortality, moved.covariance) =
            (YearAge::filled(YEARS, AGES, m.exp()), None);
        reference_points(&moved)
            .unwrap()
            .get("spr0")
            .unwrap()
            .value
            .ln()
    };
    let slope = (spr0(log_m.estimate + 1e-4) - spr0(log_m.estimate - 1e-4)) / 2e-4;
    let found = reference_points(&fit)
        .unwrap()
        .get("spr0")
        .unwrap()
        .log_se
        .unwrap();
    assert_relative_eq!(found, slope.abs() * log_m.se.unwrap(), max_relative = 1e-4);
}
