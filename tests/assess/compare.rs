//! `ccam compare` on the simulated demo stock.

use super::{DEMO, assert_mentions, run};
use crate::support::number;

#[test]
fn a_range_gives_the_same_fits_as_single_runs() {
    let ran = run(
        "compare",
        DEMO,
        "--starts 2 --vary biology.natural_mortality=0.2:0.3:0.05",
        0,
    );
    let models = ran.table("comparison.csv");
    assert_eq!(
        models.iter().map(|row| &row["model"]).collect::<Vec<_>>(),
        ["0.20", "0.25", "0.30"]
    );
    let single = run(
        "fit",
        DEMO,
        "--starts 2 --no-report --set biology.natural_mortality=0.25",
        0,
    )
    .fit();
    approx::assert_relative_eq!(number(&models[1], "aic"), single.aic, max_relative = 1e-9);
    let lowest = models
        .iter()
        .map(|row| number(row, "aic"))
        .fold(f64::INFINITY, f64::min);
    approx::assert_abs_diff_eq!(
        number(&models[1], "delta_aic"),
        single.aic - lowest,
        epsilon = 1e-6
    );
    assert!(!ran.stderr.contains("cannot be compared") && ran.path("figures/series.svg").exists());
}

#[test]
fn fits_of_different_data_get_a_warning_and_no_aic_difference() {
    let shorter = run(
        "fit",
        DEMO,
        "--starts 1 --no-report --set last_year=2020",
        0,
    );
    let ran = run(
        &format!("compare {DEMO}"),
        shorter.path("fit.json"),
        "--starts 1 --no-report",
        0,
    );
    assert_mentions(&ran.stderr, &["years", "AICs cannot be compared"]);
    let models = ran.table("comparison.csv");
    assert_eq!(
        models
            .iter()
            .map(|row| [&row["data_set"], &row["delta_aic"]])
            .collect::<Vec<_>>(),
        [["1", ""], ["2", ""]]
    );
    assert_mentions(
        &run(
            "compare",
            shorter.path("fit.json"),
            "--vary last_year=2018,2019",
            1,
        )
        .stderr,
        &["saved fit"],
    );
    assert_mentions(&run("compare", DEMO, "", 1).stderr, &["--vary"]);
}

#[test]
fn labels_name_the_models_and_must_tell_them_apart() {
    let flags = format!("{DEMO} --starts 1 --no-report --set first_year=2005 --label a");
    let ran = run("compare", DEMO, &format!("{flags} --label b"), 0);
    assert_eq!(ran.table("comparison.csv")[1]["model"], "b");
    for more in ["", "--label a", "--label b --label c"] {
        let ran = run("compare", DEMO, &format!("{flags} {more}"), 1);
        assert!(ran.stderr.contains("--label must tell"), "{}", ran.stderr);
    }
}
