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

fn run(command: &str, study: &str, data: &str) -> Scores {
    let out = tempfile::tempdir().unwrap();
    let mut ccam = ccam();
    ccam.args([
        command,
        &format!("data/atlantic-mackerel/{study}"),
        "--no-report",
        "--data-dir",
    ]);
    expect_exit(ccam.arg(shared(data)).arg("--out").arg(out.path()), 0);
    by_name(out.path().join("performance.csv"))
}

#[test]
#[ignore = "needs ../shared"]
fn the_forecast_of_2021_matches_the_published_table() {
    let ours = run("forecast", "forecast-2021.toml", "data/mackerel-2020");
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
    let ours = run("mse", "mse.toml", "data/mackerel-2018");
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
    let models = [
        "base", "core1", "core2", "core3", "core4", "stress1", "stress2", "stress3",
    ];
    for (model, published) in models
        .into_iter()
        .zip([5.0, 4.0, 6.0, 8.0, 4.0, 3.0, 5.0, 5.0])
    {
        let years = number(
            &ours[&[model, "hcr1", "rebuilding_time"].map(String::from)],
            "value",
        );
        assert!((years - published).abs() <= 1.0, "{model}: {years}");
    }
}
