//! Stocks imported from SAM, against SAM's results.

use super::{Ran, assert_mentions, run};
use crate::support::{Row, number, read_csv, root, shared};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ccam_data::{ReadOptions, SavedSam, Stock};
use ccam_fit::{FitOptions, Quantity, SamImport};
use ccam_model::Model;
use rayon::prelude::*;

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

#[track_caller]
fn assert_knows_its_parameters(stock: &Stock) {
    let model = Model::new(stock).unwrap();
    let names = model.parameters().iter().map(|(name, _)| name);
    let expected = std::collections::BTreeSet::from_iter(names.map(Into::into));
    assert_eq!(stock.parameter_names(), expected, "{}", stock.name);
}

#[test]
fn a_stock_with_every_part_names_the_parameters_of_its_model() {
    let stock = Stock::read(
        root().join("fixtures/parts/stock.toml"),
        &ReadOptions::default(),
    )
    .unwrap();
    assert_knows_its_parameters(&stock);
    assert_knows_its_parameters(&stock.peeled(2).unwrap());
    let mut other = stock.clone();
    other.tags[0].records[0].recaptured += 1.0;
    assert_eq!(ccam_fit::data_difference(&stock, &other), Some("tags"));
}

#[test]
fn an_import_whose_likelihood_is_not_that_of_sam_says_so() {
    let imported = run("import sam", "fixtures/sam-fit/fit.rds", "", 0);
    assert_mentions(&imported.stdout, &["100.000000 in SAM. THEY DIFFER"]);
    for text in [&imported.stderr, &imported.files()["stock.toml"]] {
        assert_mentions(text, &["THIS IS NOT THE MODEL THAT SAM FITTED"]);
    }
    let fit = run(
        "fit",
        imported.path("stock.toml"),
        "--starts 1 --no-report",
        0,
    )
    .fit();
    assert_eq!(fit.stock.fixed["atanh_rho_f"], 1.5);
}

/// How a saved fit falls short of SAM's results, if it does.
fn shortfall(folder: &str, name: &str, case: &Row, series: &[&Row]) -> Option<String> {
    let saved = SavedSam::read(shared(&format!("data/{folder}/{name}.rds")), None).unwrap();
    let import = SamImport::new(&saved).unwrap();
    assert_knows_its_parameters(&import.stock);
    // Its README says why this one is no fit to match.
    if name == "aru.27.5b6a" {
        assert_mentions(&import.mismatch.unwrap(), &["weights are below 0"]);
        return None;
    }
    let expected = number(case, "nll");
    if !import.nll.is_some_and(|nll| (nll - expected).abs() <= 1e-4) {
        return Some(format!(
            "nll {:?} at SAM's estimates, for {expected}",
            import.nll
        ));
    }
    let mut options = FitOptions::default();
    options.starts = Some(1);
    let fit = match ccam_fit::fit(&import.stock, &options) {
        Ok(fit) if !fit.converged => {
            return Some(format!("no convergence, at nll {} for {expected}", fit.nll));
        }
        // The likelihood is SAM's, as checked above, so SAM stopped at a higher minimum.
        Ok(fit) if name == "WBSS_sum-2" && fit.nll < expected - 1e-4 => return None,
        Ok(fit) if (fit.nll - expected).abs() > 1e-4 => {
            return Some(format!("nll {} for {expected}", fit.nll));
        }
        Ok(fit) => fit,
        Err(error) => return Some(error.to_string()),
    };
    assert_eq!(series.len(), fit.stock.years, "{name}");
    for (year, row) in series.iter().enumerate() {
        let at = |quantity| fit.series(quantity)[year].unwrap();
        let checks = [
            ("ssb", at(Quantity::Ssb).value, 1e-3),
            ("fbar", at(Quantity::Fbar).value, 1e-3),
            ("recruits", at(Quantity::Recruits).value, 1e-3),
            (
                "ssb_log_se",
                at(Quantity::Ssb).log_se.unwrap_or(f64::NAN),
                0.02,
            ),
        ];
        for (column, found, tolerance) in checks {
            let expected = number(row, column);
            if !approx::relative_eq!(found, expected, max_relative = tolerance) {
                return Some(format!(
                    "{column} of {} is {found} for {expected}",
                    row["year"]
                ));
            }
        }
    }
    None
}

#[test]
#[ignore = "needs ../shared"]
fn every_saved_fit_matches_from_one_default_start() {
    let mut faults = Vec::new();
    for (folder, stem, key, count) in [
        ("ices", "ices", "stock", 18),
        ("sam-suite", "suite", "case", 68),
    ] {
        let [cases, series] = ["fits", "series"]
            .map(|part| read_csv(shared(&format!("reference/sam/{stem}-{part}.csv"))));
        assert_eq!(cases.len(), count);
        faults.par_extend(cases.par_iter().with_max_len(1).filter_map(|case| {
            let name = &case[key];
            let own: Vec<&Row> = series.iter().filter(|row| row[key] == *name).collect();
            shortfall(folder, name, case, &own).map(|fault| format!("{name}: {fault}"))
        }));
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}
