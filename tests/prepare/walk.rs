//! The manual's walk from the simulated samples to a fit.

use crate::support::{ccam, expect_exit, number, read_csv, root};
use tempfile::TempDir;

#[test]
fn samples_lead_to_a_fit_that_recovers_the_simulated_stock() {
    let folder = TempDir::new().unwrap();
    let tables = folder.path();
    for (step, file) in [
        ("catch-at-age", "catch"),
        ("egg-index", "eggs"),
        ("maturity", "maturity"),
        ("fecundity", "fecundity"),
    ] {
        let settings = format!("data/demo/samples/{file}.toml");
        expect_exit(
            ccam()
                .args(["prepare", step, &settings, "--out"])
                .arg(tables),
            0,
        );
    }
    let smooth = [
        "prepare",
        "smooth",
        "--set",
        "table=maturity.csv",
        "--set",
        "max=1",
        "--out",
        ".",
    ];
    expect_exit(ccam().current_dir(tables).args(smooth), 0);
    let mut fit = ccam();
    fit.args([
        "fit",
        "data/demo/samples/stock.toml",
        "--no-report",
        "--data-dir",
    ]);
    expect_exit(fit.arg(tables).arg("--out").arg(tables), 0);

    let truth = read_csv(root().join("data/demo/samples/truth.csv"));
    for (file, column) in [("egg_index.csv", "egg_production"), ("summary.csv", "ssb")] {
        let found = read_csv(tables.join(file));
        assert_eq!(found.len(), truth.len());
        let errors = found
            .iter()
            .zip(&truth)
            .map(|(found, truth)| (number(found, column) / number(truth, column)).ln().abs());
        // The survey alone has a yearly error of 10%, before that of its tows and its season.
        let mean = errors.sum::<f64>() / truth.len() as f64;
        assert!(mean < 0.2, "{column} is off by {mean} on average");
    }
}
