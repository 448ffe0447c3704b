//! The trials of Greenland halibut, on a simulated stand-in.

use super::written::Written;
use crate::support::{ccam, expect_exit, number, read_csv, root};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ccam::{FitOptions, Quantity, ReadOptions, Stock};

pub(super) const STUDY: &str = "data/greenland-halibut/mse.toml";
const SIMULATED: &str = "data/greenland-halibut/simulated";
const REFITS: [&str; 4] = ["OM2", "OM3", "OM8", "OM11"];

fn stand_in() -> Stock {
    Stock::read(
        root().join(SIMULATED).join("stock.toml"),
        &ReadOptions::default(),
    )
    .unwrap()
}

/// A number among the changes that an operating model makes to the stock.
fn changed(model: &str, keys: &[&str]) -> f64 {
    let study: toml::Table = std::fs::read_to_string(root().join(STUDY))
        .unwrap()
        .parse()
        .unwrap();
    let mut models = study["operating_model"].as_array().unwrap().iter();
    let model = models
        .find(|entry| entry["name"].as_str() == Some(model))
        .unwrap();
    keys.iter()
        .fold(&model["change"], |table, key| &table[key])
        .as_float()
        .unwrap()
}

#[test]
fn the_stand_in_is_what_its_template_gives() {
    let out = tempfile::tempdir().unwrap();
    let template = "data/greenland-halibut/template.toml";
    expect_exit(
        ccam().args(["simulate", template, "--out"]).arg(out.path()),
        0,
    );
    let made = Stock::read(out.path().join("stock.toml"), &ReadOptions::default()).unwrap();
    let rounded = |mut stock: Stock| {
        stock.provenance = Default::default();
        let text = serde_json::to_string(&stock).unwrap();
        let round = |word: &str| {
            word.parse()
                .map_or(word.to_owned(), |number: f64| format!("{number:.5e}"))
        };
        Vec::from_iter(text.split([',', ':', '[', ']', '}']).map(round))
    };
    assert!(rounded(made) == rounded(stand_in()), "simulate it again");
}

#[test]
#[ignore = "slow"]
fn its_fit_recovers_the_truth_and_gives_the_dome_that_a_trial_doubles() {
    let mut options = FitOptions::default();
    options.starts = Some(1);
    let fit = ccam::fit(&stand_in(), &options).unwrap();
    assert!(fit.converged);
    let table = |name| read_csv(root().join(SIMULATED).join(name));
    for (truth, found) in table("truth.csv").iter().zip(fit.series(Quantity::Ssb)) {
        let (low, high) = found.unwrap().interval().unwrap();
        assert!((low..high).contains(&number(truth, "ssb")), "{truth:?}");
    }
    let errors = Vec::from_iter(table("true_parameters.csv").iter().filter_map(|truth| {
        let found = fit.parameter(&truth["name"]).unwrap();
        Some((found.estimate - number(truth, "value")) / found.se?)
    }));
    assert!(
        errors.len() > 80 && errors.iter().all(|error| error.abs() < 3.5),
        "{errors:?}"
    );
    let share_of_ages = fit
        .parameter("logit_selectivity_fishery_k2")
        .unwrap()
        .natural
        .value;
    let doubled = changed("OM8", &["selectivity", "fishery", "fixed", "k2"]);
    assert_abs_diff_eq!(doubled, 2.0 * share_of_ages * 15.0, epsilon = 0.005);
}

#[test]
#[ignore = "slow"]
fn each_trial_makes_its_change_and_the_catches_rank_as_published() {
    let run = Written::by(&[STUDY, "--tune", "--set", "replicates=60"]);
    assert_abs_diff_eq!(
        run.score("OM1", "rule", "B2044_over_Bmsy"),
        1.0,
        epsilon = 0.002
    );

    // A steepness of 0.8 is 16 spawners for each spawner at a low stock.
    let log_alpha = |model| changed(model, &["fixed", "log_alpha"]);
    for (model, log_alpha) in [
        ("OM1", stand_in().fixed["log_alpha"]),
        ("OM3", log_alpha("OM3")),
        ("OM11", log_alpha("OM11")),
    ] {
        assert_abs_diff_eq!(
            log_alpha.exp() * run.point(model, "spr0"),
            16.0,
            epsilon = 1e-3
        );
    }
    for row in run.rows("reference_points", &["mean_recruits"]) {
        let is_refitted = number(&row, "estimate") != run.point("OM1", "mean_recruits");
        assert_eq!(
            is_refitted,
            REFITS.contains(&&*row["operating_model"]),
            "{row:?}"
        );
    }

    let median = |model, quantity, year| {
        number(
            &run.rows("quantiles", &[model, "rule", quantity, year])[0],
            "q50",
        )
    };
    for (model, quantity, year, ratio) in [
        ("OM5a", "index_canada_2j3k", "2023", 1.1),
        ("OM5b", "index_canada_2j3k", "2023", 1.0),
        ("OM5b", "index_canada_3lno", "2023", 1.1),
        ("OM9", "ssb", "2022", 0.9),
        ("OM10", "recruits", "2022", 0.5),
        ("OM13", "catch", "2022", 1.1),
    ] {
        let base = median("OM1", quantity, year);
        assert_relative_eq!(
            median(model, quantity, year),
            ratio * base,
            max_relative = 1e-9
        );
    }
    let unfished = |model| {
        let rows = run.rows("performance", &[model, "zero_catch"]);
        Vec::from_iter(rows.iter().map(|row| row["value"].clone()))
    };
    for model in ["OM4", "OM5a", "OM5b", "OM6", "OM7", "OM12", "OM13", "OM14"] {
        let is_of_surveys = ["OM5a", "OM5b", "OM14"].contains(&model);
        assert_eq!(unfished(model) == unfished("OM1"), is_of_surveys, "{model}");
    }
    let catches = ["OM12", "OM10", "OM9", "OM1", "OM5b", "OM5a"]
        .map(|model| run.score(model, "rule", "mean_catch_2025_2044"));
    assert!(catches.is_sorted_by(|a, b| a < b), "{catches:?}");
}
