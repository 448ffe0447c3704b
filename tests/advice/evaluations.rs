//! The published evaluations of Greenland halibut and jack mackerel.

use super::harness::path;
use super::limits::Advised;
use crate::support::{Row, ccam, expect_exit, number, read_csv, root, shared};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ccam_data::Result;
use ccam_mse::{Study, StudyOptions};

const HALIBUT: &str = "data/greenland-halibut/mse.toml";
const JACK_MACKEREL: &str = "data/jack-mackerel/mse.toml";

pub(super) fn halibut(set: &[&str]) -> Result<Study> {
    let mut options = StudyOptions::default();
    options.read.set = set.iter().map(ToString::to_string).collect();
    Study::read(root().join(HALIBUT), &options)
}

/// The tables that `ccam mse` wrote.
struct Written(tempfile::TempDir);

impl Written {
    #[track_caller]
    fn by(arguments: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        expect_exit(
            ccam()
                .args(["mse", "--no-report", "--out"])
                .arg(folder.path())
                .args(arguments),
            0,
        );
        Self(folder)
    }

    /// The rows of a table whose cells include all of these.
    #[track_caller]
    fn rows(&self, table: &str, cells: &[&str]) -> Vec<Row> {
        let mut rows = read_csv(self.0.path().join(format!("{table}.csv")));
        rows.retain(|row| {
            cells
                .iter()
                .all(|cell| row.values().any(|value| value == cell))
        });
        assert!(!rows.is_empty(), "{table} has no {cells:?}");
        rows
    }

    #[track_caller]
    fn score(&self, model: &str, procedure: &str, statistic: &str) -> f64 {
        number(
            &self.rows("performance", &[model, procedure, statistic])[0],
            "value",
        )
    }

    #[track_caller]
    fn point(&self, model: &str, name: &str) -> f64 {
        number(
            &self.rows("reference_points", &[model, name])[0],
            "estimate",
        )
    }
}

#[test]
fn the_tuned_halibut_rule_reaches_bmsy_and_the_trials_move_as_published() {
    let run = Written::by(&[HALIBUT, "--tune", "--set", "replicates=400"]);
    assert_abs_diff_eq!(
        run.score("OM1", "rule", "B2044_over_Bmsy"),
        1.0,
        epsilon = 0.01
    );
    assert_abs_diff_eq!(
        number(&run.rows("tuning", &["true"])[0], "statistic_value"),
        run.score("OM1", "rule", "B2044_over_Bmsy")
    );
    let unfished = |model| {
        run.rows("performance", &[model, "zero_catch"])
            .into_iter()
            .map(|row| row["value"].clone())
            .collect::<Vec<_>>()
    };
    assert!(
        ["OM5a", "OM5b", "OM14"]
            .into_iter()
            .all(|model| unfished(model) == unfished("OM1"))
    );
    assert!(
        ["OM7", "OM13"]
            .into_iter()
            .all(|model| unfished(model) != unfished("OM1"))
    );
    let catches = ["OM12", "OM10", "OM9", "OM1", "OM5b", "OM5a"]
        .map(|model| run.score(model, "rule", "mean_catch_2025_2044"));
    assert!(catches.is_sorted_by(|a, b| a < b), "{catches:?}");
    for row in run.rows("performance", &["rule", "P_Blowest_below_0.3Bmsy"]) {
        let is_harsh = ["OM10", "OM12"].contains(&&*row["operating_model"]);
        assert!(
            if is_harsh {
                number(&row, "value") > 0.2
            } else {
                number(&row, "value") < 0.1
            },
            "{row:?}"
        );
    }
    assert_relative_eq!(run.point("OM1", "ssb_msy"), 169_000.0, epsilon = 500.0);
    assert_relative_eq!(run.point("OM1", "biomass_msy"), 123_000.0, epsilon = 500.0);
}

#[test]
fn the_halibut_stand_in_meets_the_published_totals() {
    let totals = [
        ("ssb[1975]", 492),
        ("ssb[2016]", 65),
        ("ssb[2021]", 77),
        ("biomass[1975]", 157),
        ("biomass[2016]", 82),
        ("biomass[2021]", 65),
    ];
    let statistics = totals.map(|(total, _)| format!("{{name='{total}', quantity='{total}'}}"));
    let study = halibut(&[
        "replicates=1",
        "tune=",
        &format!("statistic=[{}]", statistics.join(",")),
    ])
    .unwrap();
    for (total, published) in totals {
        let ours = study
            .score("OM1", "rule", total, &mut |_| Ok(()))
            .unwrap()
            .value
            .unwrap();
        assert_eq!((ours / 1000.0).round() as i32, published, "{total}");
    }
    let text = |name| std::fs::read_to_string(root().join(name)).unwrap();
    for refit in read_csv(root().join("data/greenland-halibut/simulated-estimates.csv")) {
        let is_copied = |(name, value): (&String, &String)| {
            name == "model" || text(HALIBUT).contains(&format!("= {value}"))
        };
        assert!(
            refit.iter().all(is_copied),
            "the study file lacks an estimate of {refit:?}"
        );
    }
}

#[test]
fn a_target_out_of_reach_is_reported_with_the_range_that_can_be_reached() {
    let fault = |set: &[&str]| {
        let set = [&["replicates=20"], set].concat();
        halibut(&set)
            .and_then(|mut study| study.tune(&mut |_| Ok(())).map(drop))
            .unwrap_err()
            .plain()
    };
    let message = fault(&["tune.target=5"]);
    assert!(
        message.contains("the target 5 cannot be reached") && message.contains("ranges from"),
        "{message}"
    );
    assert!(
        message.contains("(at 1.1) to 1.") && message.contains("(at 0.85)"),
        "{message}"
    );
    assert!(
        fault(&["tune.statistic=P_B2044_below_Bmsy", "tune.target=0.52"])
            .contains("jumps from 0.5 (at")
    );
    assert!(fault(&["tune.setting=target_and_slope.multiplyer"]).contains("`multiplier`"));
    assert!(fault(&["tune.setting=parameters.gain"]).contains("unknown parameter `gain`"));
    assert!(fault(&["tune.statistic=B2045"]).contains("tune.statistic"));
    assert!(fault(&["tune.range=[1,1]"]).contains("tune.range"));
    assert!(fault(&["tune="]).contains("no [tune] table"));
}

#[test]
#[ignore = "needs ../shared"]
fn jack_mackerel_has_the_published_fmsy_and_ranking() {
    let run = Written::by(&[
        JACK_MACKEREL,
        "--data-dir",
        shared("data/jack-mackerel").to_str().unwrap(),
        "--set",
        "replicates=400",
        "--set",
        "base.simulated_msy.replicates=200",
    ]);
    assert_abs_diff_eq!(run.point("mixture", "simulated_fmsy"), 0.14, epsilon = 0.03);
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
            scores.is_sorted_by(|a, b| (a < b) == rises),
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
    }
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
