//! The mackerel assessments, against the results of DFO's program.

use super::{assert_mentions, run};
use crate::support::{number, read_csv, shared};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ccam_data::{ReadOptions, Stock, YearAge};
use ccam_fit::{FitOptions, Quantity, Start, fit};
use ccam_model::Model;
use serde_json::Value;
use std::collections::BTreeMap;

/// Each case, and how it differs from the stock file of its year.
const CASES: [(&str, &[&str]); 9] = [
    ("2018-base", &[]),
    ("2020-base", &[]),
    ("2018-low-m", &["biology.natural_mortality=0.15"]),
    (
        "2018-high-us",
        &[
            "catch.total.lower.2.times=0.5",
            "catch.total.upper.2.times=0.75",
        ],
    ),
    (
        "2018-low-us",
        &[
            "catch.total.lower.2.times=0",
            "catch.total.upper.2.times=0.25",
        ],
    ),
    (
        "2018-f-before-spawning",
        &[
            "biology.f_before_spawning=0.47",
            "index.egg_survey.f_timing=0.47",
        ],
    ),
    ("2018-ricker", &["recruitment.model=ricker"]),
    ("2018-mean-recruitment", &["recruitment.model=mean"]),
    ("2018-random-walk", &["recruitment.model=random-walk"]),
];

fn cases() -> impl Iterator<Item = (Stock, Value)> {
    CASES.into_iter().map(|(case, changes)| {
        println!("{case}");
        let options = ReadOptions {
            data_dir: None,
            set: changes.iter().map(ToString::to_string).collect(),
        };
        let stock = Stock::read(
            shared(&format!("data/mackerel-{}/stock.toml", &case[..4])),
            &options,
        )
        .unwrap();
        let text =
            std::fs::read_to_string(shared(&format!("reference/mackerel/{case}.json"))).unwrap();
        (stock, serde_json::from_str(&text).unwrap())
    })
}

fn float(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn states(stock: &Stock, reference: &Value) -> (YearAge, YearAge) {
    (
        YearAge::from_fn(stock.years, stock.ages, |year, age| {
            float(&reference["log_n"][year][age])
        }),
        YearAge::from_fn(stock.years, 1, |year, _| float(&reference["log_f"][year])),
    )
}

#[test]
#[ignore = "needs ../shared"]
fn the_likelihood_and_its_gradient_match_at_the_probes() {
    let mut probes = 0;
    for (stock, reference) in cases() {
        let model = Model::new(&stock).unwrap();
        let (log_n, log_f) = states(&stock, &reference);
        let states: Vec<f64> = (0..stock.years)
            .flat_map(|year| [log_n.row(year), log_f.row(year)].concat())
            .collect();
        for probe in reference["probes"].as_array().into_iter().flatten() {
            let ordered = |key: &str| {
                model
                    .parameters()
                    .iter()
                    .map(|(name, _)| float(&probe[key][name]))
                    .collect::<Vec<_>>()
            };
            let point = model
                .laplace()
                .evaluate(&ordered("parameters"), states.clone(), 1e-10)
                .unwrap();
            assert_abs_diff_eq!(
                point.joint_nll,
                float(&probe["joint_nll_at_mode"]),
                epsilon = 1e-6
            );
            assert_abs_diff_eq!(
                point.log_determinant,
                float(&probe["log_det_hessian"]),
                epsilon = 1e-6
            );
            assert_abs_diff_eq!(point.nll, float(&probe["nll"]), epsilon = 1e-6);
            let gradient = ordered("gradient");
            let largest = gradient
                .iter()
                .fold(0.0, |largest: f64, slope| largest.max(slope.abs()));
            assert_abs_diff_eq!(point.gradient[..], gradient[..], epsilon = 1e-5 * largest);
            probes += 1;
        }
    }
    assert!(probes > 0);
}

#[test]
#[ignore = "needs ../shared"]
fn a_fit_stays_at_each_published_minimum_with_its_standard_errors() {
    let mut with_points = 0;
    for (stock, reference) in cases() {
        let published: BTreeMap<_, _> = list(&reference["parameters"])
            .iter()
            .map(|one| (one["name"].as_str().unwrap().to_owned(), one))
            .collect();
        let (log_n, log_f) = states(&stock, &reference);
        let mut options = FitOptions::default();
        options.starts = Some(1);
        options.start = Some(Start::new(
            published
                .iter()
                .map(|(name, one)| (name.clone(), float(&one["estimate"])))
                .collect(),
            &log_n,
            &log_f,
        ));
        let fit = fit(&stock, &options).unwrap();
        assert!(fit.converged && fit.parameters.len() == published.len());
        assert_abs_diff_eq!(fit.nll, float(&reference["nll"]), epsilon = 1e-6);
        assert_abs_diff_eq!(fit.aic, float(&reference["aic"]), epsilon = 2e-6);
        for parameter in &fit.parameters {
            assert_abs_diff_eq!(
                parameter.estimate,
                float(&published[&parameter.name]["estimate"]),
                epsilon = 1e-4
            );
            assert_relative_eq!(
                parameter.se.unwrap(),
                float(&published[&parameter.name]["se"]),
                max_relative = 0.02
            );
        }
        for quantity in [
            Quantity::Ssb,
            Quantity::SsbJan1,
            Quantity::Fbar,
            Quantity::Recruits,
            Quantity::Catch,
        ] {
            for (year, found) in fit
                .series(quantity)
                .iter()
                .map(|found| found.unwrap())
                .enumerate()
            {
                let series = &reference[quantity.name()];
                assert_relative_eq!(
                    found.value,
                    float(&series["estimate"][year]),
                    max_relative = 1e-4
                );
                assert_relative_eq!(
                    found.log_se.unwrap(),
                    float(&series["log_se"][year]),
                    max_relative = 0.02
                );
            }
        }
        if let Some(exact) = reference["reference_points"].get("exact") {
            let points = ccam_project::reference_points(&fit).unwrap();
            for name in ["f40", "ssb_f40", "lrp", "usr"] {
                assert_relative_eq!(
                    points.get(name).unwrap().value,
                    float(&exact[name]),
                    max_relative = 1e-4
                );
            }
            with_points += 1;
        }
    }
    assert_eq!(with_points, 6);
}

#[test]
#[ignore = "needs ../shared"]
fn narrow_edges_of_the_bounds_still_give_standard_errors() {
    let (mut stock, _) = cases().next().unwrap();
    let Some(ccam_data::stock::TotalCatch::Censored { edge, .. }) = &mut stock.fleets[0].total
    else {
        panic!("expected a censored catch")
    };
    *edge = 0.001;
    let fit = ccam_fit::fit(&stock, &Default::default()).unwrap();
    assert!(fit.converged, "{:?}", fit.problems);
}

#[test]
#[ignore = "needs ../shared"]
fn default_fits_reach_the_lowest_known_minima() {
    let mut above_lowest = 0;
    for (stock, reference) in cases() {
        let fit = fit(&stock, &FitOptions::default()).unwrap();
        assert!(
            fit.converged && fit.nll <= float(&reference["nll"]) + 1e-4,
            "{}",
            fit.nll
        );
        let lowest = list(&reference["local_minima_seen"])
            .iter()
            .map(float)
            .fold(f64::INFINITY, f64::min);
        println!("nll {}, lowest seen {lowest}", fit.nll);
        above_lowest += usize::from(fit.nll > lowest + 1e-3);
        if stock.biology.natural_mortality[(0, 0)] == 0.15 {
            assert!(fit.nll <= 756.610);
        }
    }
    assert!(above_lowest <= 1);
}

#[test]
#[ignore = "needs ../shared"]
fn the_command_gives_the_published_assessment_and_its_peels() {
    let ran = run(
        "diagnose",
        shared("data/mackerel-2018/stock.toml"),
        "--peels 4 --self-tests 0 --laplace-checks 0 --jitters 0 --profile none --no-report",
        0,
    );
    assert_mentions(
        &ran.stdout,
        &["750.599868", "1529.2", "34,908", "43,709", "critical"],
    );
    let published = read_csv(shared("reference/mackerel/2018-peels.csv"));
    let peels = ran.table("peels.csv");
    assert_eq!(peels.len(), published.len());
    for (peel, published) in peels.iter().zip(&published) {
        assert_eq!(peel["last_year"], published["last_year"]);
        assert!(
            number(peel, "nll") <= number(published, "nll") + 1e-4,
            "{peel:?}"
        );
    }
}
