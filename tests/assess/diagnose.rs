//! `ccam diagnose` on the simulated demo stock.

use super::{DEMO, assert_mentions, run};
use crate::support::number;

const QUICK: &str =
    "--starts 2 --peels 2 --jitters 2 --self-tests 4 --laplace-checks 60 --profile log_q";

#[test]
fn every_diagnostic_is_written_and_threads_do_not_change_a_byte() {
    let [ran, again] =
        [1, 2].map(|threads| run("diagnose", DEMO, &format!("{QUICK} --threads {threads}"), 0));
    assert!(ran.files() == again.files());
    assert_mentions(
        &ran.stdout,
        &[
            "Retrospective",
            "Self-test",
            "Laplace approximation",
            "Hindcast",
        ],
    );
    for name in [
        "verdicts",
        "residuals",
        "residual_tests",
        "mohn",
        "mase",
        "hindcast",
        "jitter",
        "profiles",
        "self_test",
        "laplace_check",
    ] {
        assert!(!ran.table(&format!("{name}.csv")).is_empty(), "{name}");
    }
    assert!(ran.files().values().all(|text| !text.contains("NaN")));
    assert_eq!(ran.table("retrospective.csv").len(), 50 + 49 + 48);
    let points = ran.table("retrospective_reference_points.csv");
    let limits: Vec<f64> = points
        .iter()
        .filter(|row| row["name"] == "lrp")
        .map(|row| number(row, "estimate"))
        .collect();
    assert!(limits.len() == 3 && limits[0] != limits[1] && limits[1] != limits[2]);
}

#[test]
fn impossible_requests_are_refused() {
    assert_mentions(
        &run("diagnose", DEMO, "--starts 1 --peels 50", 1).stderr,
        &["fewer peels"],
    );
    assert_mentions(
        &run("diagnose", DEMO, "--starts 1 --profile log_z", 1).stderr,
        &["log_z", "log_q"],
    );
}
