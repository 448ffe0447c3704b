//! The published evaluation of jack mackerel.

use super::harness::path;
use super::limits::Advised;
use super::written::Written;
use crate::support::{Row, ccam, number, read_csv, root, shared};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ccam_mse::{Study, StudyOptions};

const JACK_MACKEREL: &str = "data/jack-mackerel/mse.toml";

#[test]
#[ignore = "needs ../shared"]
fn jack_mackerel_has_the_published_ranking_and_the_worked_curves() {
    let run = Written::by(&[
        JACK_MACKEREL,
        "--data-dir",
        shared("data/jack-mackerel").to_str().unwrap(),
        "--set",
        "replicates=400",
        "--set",
        "base.simulated_msy.replicates=20",
    ]);
    assert_abs_diff_eq!(run.point("mixture", "bpa"), 3891.0, epsilon = 0.5);
    assert_abs_diff_eq!(run.point("mixture", "fmsy"), 0.120, epsilon = 0.001);
    assert_abs_diff_eq!(run.point("mixture", "msy"), 2330.0, epsilon = 5.0);
    let level = &run.rows("reference_points", &["surrogates", "simulated_fmsy"])[0];
    assert!(level["estimate"].is_empty() && level["note"].contains("no peak"));
    for (statistic, rises) in [
        ("yield_short", false),
        ("years_to_blim", false),
        ("years_to_bpa", false),
        ("fbar_all", false),
        ("yield_medium", true),
        ("yield_long", true),
        ("ssb_long", true),
        ("yield_variability", true),
    ] {
        let scores = ["f_target", "recovery_plan", "hockey_stick"]
            .map(|rule| run.score("mixture", rule, statistic));
        assert!(
            scores.is_sorted_by(|a, b| if rises { a < b } else { a > b }),
            "{statistic}: {scores:?}"
        );
    }
    let curves = [
        ("beverton-holt", [36_460.0, 6140.0, 9908.0]),
        ("ricker", [4.055, 5.70e-5, 9999.0]),
        ("hockey-stick", [5.662, 3720.0, 10_203.0]),
    ];
    for (curve, values) in curves {
        for (name, value) in ["a", "b", "sigma"].into_iter().zip(values) {
            let row = &run.rows("stock_recruit_parameters", &[&format!("{curve} {name}")])[0];
            assert_relative_eq!(number(row, "least_squares"), value, max_relative = 0.005);
        }
    }
    let probabilities = curves.map(|(curve, _)| {
        number(
            &run.rows("stock_recruit_mixture", &[curve])[0],
            "probability",
        )
    });
    assert!(
        probabilities.is_sorted_by(|a, b| a > b),
        "{probabilities:?}"
    );
}

/// The jack mackerel assessment under one F, with no chance, and with further overrides.
fn jack_mackerel(set: &[&str]) -> Study {
    let plain = [
        "years=1",
        "replicates=1",
        "operating_model=",
        "statistic=",
        "trade_offs=",
        "procedure=[{name='rule', f=0.1}]",
        "base.simulated_msy=",
        "base.perception=",
        "base.tables.history=",
        "base.noise=false",
        "base.biology={}",
    ];
    let mut options = StudyOptions::default();
    options.read.data_dir = Some(shared("data/jack-mackerel"));
    options.read.set = plain.iter().chain(set).map(ToString::to_string).collect();
    Study::read(root().join(JACK_MACKEREL), &options).unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn each_jack_mackerel_curve_has_its_worked_equilibrium() {
    for (curve, [fmsy, msy, ssb]) in [
        ("beverton-holt", [0.120, 2330.0, 12_000.0]),
        ("ricker", [0.125, 2400.0, 11_800.0]),
    ] {
        // The worked values are on a grid of F with a step of 0.005, so the stock is fished at that F.
        let study = jack_mackerel(&[
            &format!("base.recruitment.curves=['{curve}']"),
            "base.biology.years=1",
            "years=300",
            "base.simulated_msy={replicates=1, years=[2312,2312]}",
            &format!("procedure.rule.f={fmsy}"),
        ]);
        assert_abs_diff_eq!(path(&study, "rule", "catch")[300], msy, epsilon = 5.0);
        assert_abs_diff_eq!(path(&study, "rule", "ssb")[300], ssb, epsilon = 50.0);
        let results = study.run(&mut |_| Ok(())).unwrap();
        let point = |name: &str| {
            let mut points = results.models[0].reference_points.iter();
            points
                .find(|point| point.0 == name)
                .unwrap()
                .1
                .clone()
                .unwrap()
        };
        assert_abs_diff_eq!(point("fmsy"), fmsy, epsilon = 0.001);
        assert_abs_diff_eq!(point("msy"), msy, epsilon = 5.0);
        assert_abs_diff_eq!(point("simulated_fmsy"), fmsy, epsilon = 0.0025);
        assert_abs_diff_eq!(point("simulated_msy"), msy, epsilon = 5.0);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_study_that_fishes_at_the_simulated_fmsy_has_the_highest_yield() {
    const STEP: f64 = 0.02;
    let rules = [("lower", -STEP), ("at", 0.0), ("higher", STEP)];
    let procedures =
        rules.map(|(name, step)| format!("{{name='{name}', f='simulated_fmsy + ({step})'}}"));
    let run = Written::by(&[
        JACK_MACKEREL,
        "--data-dir",
        shared("data/jack-mackerel").to_str().unwrap(),
        "--seed=1",
        "--set=replicates=200",
        "--set=base.simulated_msy.replicates=200",
        "--set=operating_model.surrogates=",
        "--set=trade_offs=",
        &format!("--set=procedure=[{}]", procedures.join(",")),
        "--set=statistic=[{name='yield', quantity='catch', years=[2030,2040], per_replicate='mean', summary='median'}]",
    ]);
    let [lower, at, higher] = rules.map(|(rule, _)| run.score("mixture", rule, "yield"));
    assert!(lower < at && at > higher, "{lower}, {at}, {higher}");
    let to_the_vertex = STEP / 2.0 * (lower - higher) / (lower - 2.0 * at + higher);
    assert_abs_diff_eq!(to_the_vertex, 0.0, epsilon = 0.005);
    assert_relative_eq!(
        run.point("mixture", "simulated_msy"),
        at,
        max_relative = 0.005
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_projector_reproduces_every_year_of_the_jack_mackerel_assessment() {
    let [summary, catches, numbers, biology] = ["summary", "catch", "numbers_at_age", "biology"]
        .map(|name| read_csv(shared("data/jack-mackerel").join(format!("{name}.csv"))));
    let of_year = |table: &[Row], year: i32| -> Vec<Row> {
        table
            .iter()
            .filter(|row| row["year"] == year.to_string())
            .cloned()
            .collect()
    };
    let every_year = (1970..=2019).map(|year| (year, 2..=12));
    for (year, ages) in every_year.chain((2..=12).map(|age| (2012, age..=age))) {
        let study = jack_mackerel(&[
            "base.recruitment={model='resample'}",
            &format!("base.biomass_ages=[{},{}]", ages.start(), ages.end()),
            &format!("base.tables.last_year={year}"),
        ]);
        let ours = |quantity: &str, row: usize| path(&study, "rule", quantity)[row];
        assert_relative_eq!(
            ours("ssb", 0),
            number(&of_year(&summary, year)[0], "ssb_kt"),
            max_relative = 2e-5
        );
        let (fleets, fitted) = (
            ["north_chile", "south_chile", "far_north", "offshore"],
            of_year(&catches, year),
        );
        for (position, fleet) in fleets.into_iter().enumerate() {
            assert_relative_eq!(
                ours(&format!("catch_{fleet}"), 0),
                number(&fitted[position], "fitted_kt"),
                max_relative = 2e-5
            );
        }
        if let Some(next) = of_year(&numbers, year + 1).first() {
            let survivors = ages.map(|age| {
                number(next, &format!("age{age}")) * number(&biology[age - 1], "stock_weight_kg")
            });
            assert_relative_eq!(
                ours("biomass", 1),
                survivors.sum::<f64>(),
                max_relative = 2e-5
            );
        }
        if year == 2012 {
            assert_abs_diff_eq!(ours("fbar", 0), 0.13299, epsilon = 5e-6);
            assert_abs_diff_eq!(ours("catch", 0), 457.654, epsilon = 5e-3);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn jack_mackerel_advice_forecasts_two_years_from_the_assessment() {
    let (file, data) = (
        "data/jack-mackerel/advise.toml",
        shared("data/jack-mackerel"),
    );
    let advised = Advised::of(ccam().args(["advise", file, "--data-dir"]).arg(data), 0);
    assert_abs_diff_eq!(
        advised.value("assessed SSB in 2012"),
        2068.26,
        epsilon = 0.02
    );
    assert_relative_eq!(
        advised.value("advised Fbar"),
        0.14 * advised.value("SSB in 2014 at that Fbar") / 10_600.0,
        max_relative = 1e-12
    );
}
