//! Stocks imported from SAM, against SAM's results.

use super::{Ran, assert_mentions, run};
use crate::support::{number, read_csv, shared};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ccam_fit::Quantity;

#[track_caller]
fn import_and(command: &str, stock: &str, flags: &str) -> Ran {
    let imported = run("import sam", shared(&format!("data/{stock}")), "", 0);
    run(
        command,
        imported.path("stock.toml"),
        &format!("--no-report {flags}"),
        0,
    )
}

#[test]
#[ignore = "needs ../shared"]
fn every_case_matches_from_one_default_start() {
    let (cases, series) = (
        read_csv(shared("reference/sam/fits.csv")),
        read_csv(shared("reference/sam/series.csv")),
    );
    assert_eq!(cases.len(), 8);
    for case in cases {
        let name = &case["case"];
        println!("{name}");
        let (stock, change) = name
            .split_once('+')
            .map_or((&**name, String::new()), |(stock, model)| {
                (stock, format!("--set recruitment.model={model}"))
            });
        let fit = import_and("fit", stock, &format!("--starts 1 {change}")).fit();
        assert_abs_diff_eq!(fit.nll, number(&case, "nll"), epsilon = 1e-4);
        assert_eq!(fit.parameters.len() as f64, number(&case, "parameters"));
        let years: Vec<_> = series.iter().filter(|row| row["case"] == *name).collect();
        assert_eq!(years.len(), fit.stock.years);
        for quantity in [Quantity::Ssb, Quantity::Fbar, Quantity::Recruits] {
            for (found, row) in fit
                .series(quantity)
                .iter()
                .map(|found| found.unwrap())
                .zip(&years)
            {
                assert_relative_eq!(
                    found.value,
                    number(row, quantity.name()),
                    max_relative = 1e-3
                );
                assert_relative_eq!(
                    found.log_se.unwrap(),
                    number(row, &format!("{}_log_se", quantity.name())),
                    max_relative = 0.02
                );
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn haddock_converges_with_a_warning_about_its_unobserved_cohort() {
    let ran = import_and("fit", "maine-haddock", "");
    assert_mentions(&ran.stderr, &["cohort aged 7 in 1977"]);
    let summary = ran.table("summary.csv");
    let ssb = number(
        summary.iter().find(|row| row["year"] == "2016").unwrap(),
        "ssb",
    );
    assert_abs_diff_eq!(ssb / 72_185.0, 1.0, epsilon = 0.15);
}

#[test]
#[ignore = "needs ../shared"]
fn cod_has_the_residuals_peels_and_rho_of_sam() {
    let ran = import_and(
        "diagnose",
        "north-sea-cod",
        "--self-tests 0 --laplace-checks 0 --jitters 0 --profile none",
    );
    let nll: Vec<f64> = ran
        .table("peels.csv")
        .iter()
        .map(|peel| number(peel, "nll"))
        .collect();
    assert_abs_diff_eq!(
        nll[..],
        [143.3229, 141.3585, 138.2411, 128.9821, 125.4034][..],
        epsilon = 1e-3
    );
    let mohn = ran.table("mohn.csv");
    for (quantity, rho) in [("recruits", -0.0755), ("ssb", -0.0144), ("fbar", 0.1091)] {
        assert_abs_diff_eq!(
            number(
                mohn.iter().find(|row| row["quantity"] == quantity).unwrap(),
                "rho"
            ),
            rho,
            epsilon = 1e-3
        );
    }

    let mut residuals = ran.table("residuals.csv");
    residuals.retain(|row| row["kind"] == "one-step-ahead" && number(row, "year") >= 1966.0);
    // Sources are in the order of SAM's fleets, and the sort keeps that order within a year.
    residuals.sort_by_key(|row| row["year"].clone());
    let mut expected = read_csv(shared("reference/sam/north-sea-cod-osa-residuals.csv"));
    expected.retain(|row| number(row, "year") >= 1966.0);
    assert_eq!(residuals.len(), expected.len());
    for (found, expected) in residuals.iter().zip(&expected) {
        assert_eq!(
            [&found["year"], &found["age"]],
            [&expected["year"], &expected["age"]]
        );
        assert!(
            (number(found, "residual") - number(expected, "residual")).abs() <= 0.05,
            "{found:?} against {expected:?}"
        );
    }
}
