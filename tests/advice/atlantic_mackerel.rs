//! DFO's forecast and rebuilding study, against the published tables.

use crate::support::{Row, ccam, expect_exit, number, read_csv, shared};
use std::collections::BTreeMap;
use std::path::Path;

type Scores = BTreeMap<[String; 3], Row>;

fn by_name(table: impl AsRef<Path>) -> Scores {
    let key =
        |row: &Row| ["operating_model", "procedure", "statistic"].map(|column| row[column].clone());
    read_csv(table)
        .into_iter()
        .map(|row| (key(&row), row))
        .collect()
}

fn run(command: &str, study: &str, data: &str, set: &[&str]) -> Scores {
    let out = tempfile::tempdir().unwrap();
    let mut ccam = ccam();
    ccam.args([
        command,
        &format!("data/atlantic-mackerel/{study}"),
        "--no-report",
        "--data-dir",
    ]);
    ccam.arg(shared(data)).arg("--out").arg(out.path());
    expect_exit(ccam.args(set.iter().flat_map(|set| ["--set", set])), 0);
    by_name(out.path().join("performance.csv"))
}

#[test]
#[ignore = "needs ../shared"]
fn the_forecast_of_2021_matches_the_published_table() {
    let ours = run("forecast", "forecast-2021.toml", "data/mackerel-2020", &[]);
    let published = by_name(shared("reference/mackerel/2020-forecast-scores.csv"));
    assert_eq!(published.len(), 60);
    for (key, row) in &published {
        let allowed = match key[2].as_str() {
            "p_growth" => 0.07,
            name if name.starts_with("p_above_lrp") => 0.04,
            _ => 0.06,
        };
        let difference = number(&ours[key], "value") - number(row, "published");
        assert!(difference.abs() <= allowed, "{key:?}: {difference}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_rebuilding_study_matches_the_published_scores_and_a_second_implementation() {
    let ours = run("mse", "mse.toml", "data/mackerel-2018", &[]);
    let reference = by_name(shared("reference/mackerel/2018-mse-scores.csv"));
    assert_eq!(reference.len(), 792);
    // The mean and the largest size of the differences in one statistic.
    let differences = |statistic: &str, column: &str, relative: bool| {
        let rows = reference
            .iter()
            .filter(|(key, _)| key[2] == statistic && (column != "published" || key[1] != "hcr3"));
        let size = |(key, row): (&[String; 3], &Row)| {
            let scale = if relative {
                number(row, column).max(1.0)
            } else {
                1.0
            };
            (number(&ours[key], "value") - number(row, column)).abs() / scale
        };
        let sizes: Vec<f64> = rows.map(size).collect();
        (
            sizes.iter().sum::<f64>() / sizes.len() as f64,
            sizes.into_iter().fold(0.0, f64::max),
        )
    };
    for years in [3, 5, 10] {
        for statistic in [format!("p_above_lrp_{years}"), format!("p_decline_{years}")] {
            for (column, on_average, at_worst) in [
                ("second_implementation", 0.015, 0.05),
                ("published", 0.025, 0.10),
            ] {
                let (mean, worst) = differences(&statistic, column, false);
                assert!(
                    mean <= on_average && worst <= at_worst,
                    "{statistic} against {column}: {mean}, {worst}"
                );
            }
        }
        let catch = format!("median_catch_{years}");
        let (share, tonnes) = (
            differences(&catch, "second_implementation", true).0,
            differences(&catch, "published", false).0,
        );
        assert!(
            share <= 0.03 && tonnes <= 400.0,
            "{catch}: {share}, {tonnes} t"
        );
    }
    assert_rebuilding_times(&ours);
}

/// Each time is the first year with a chance of 0.75 of being above the LRP. Where the published time
/// is another, the chance in the year at issue is as near 0.75 as the published chances are to ours.
fn assert_rebuilding_times(ours: &Scores) {
    let yearly = (0..=9).map(|after| {
        format!(
            "{{name='{after}', quantity='ssb_jan1 > lrp', years={}}}",
            2018 + after
        )
    });
    let statistics = format!("statistic=[{}]", Vec::from_iter(yearly).join(","));
    let set = [
        "procedure=[{name='hcr1', no_fishing=true}]",
        "trade_offs=",
        &statistics,
    ];
    let chances = run("mse", "mse.toml", "data/mackerel-2018", &set);
    let models = [
        "base", "core1", "core2", "core3", "core4", "stress1", "stress2", "stress3",
    ];
    for (model, published) in models.into_iter().zip([5, 4, 6, 8, 4, 3, 5, 5]) {
        let score = |scores: &Scores, name: &str| {
            number(&scores[&[model, "hcr1", name].map(String::from)], "value")
        };
        let chance = |after: i32| score(&chances, &after.to_string());
        let first = (0..=9).find(|&after| chance(after) >= 0.75).unwrap();
        assert_eq!(score(ours, "rebuilding_time"), f64::from(first), "{model}");
        let around = [chance(published - 1), chance(published)];
        assert!(
            around[0] < 0.75 + 0.025 && around[1] >= 0.75 - 0.025,
            "{model}: {around:?}"
        );
    }
}
