//! Moment matching, in the commands.

use super::{DEMO, assert_mentions, run};
use crate::support::{number, read_csv, root, shared};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ccam_data::Stock;
use ccam_data::stock::Approximation;
use ccam_fit::Quantity;
use ccam_report::format::significant;

const LAPLACE: &str = "--starts 1 --set approximation=laplace";

#[test]
fn a_laplace_fit_says_what_moment_matching_gives_and_saves_none_of_it() {
    let (laplace, matched) = (
        run("fit", DEMO, LAPLACE, 0),
        run("fit", DEMO, "--starts 1", 0),
    );
    assert_eq!(
        matched.fit().stock.approximation,
        Approximation::MomentMatched
    );
    let ssb = significant(
        matched.fit().series(Quantity::SsbJan1)[49].unwrap().value,
        3,
    );
    // The last digits depend on where a search stops.
    let said = [
        "Moment matching is more exact",
        &ssb[..ssb.len() - 2],
        "times its LRP",
    ];
    assert_mentions(&laplace.stdout, &said);
    assert_mentions(&laplace.files()["report.html"], &said);
    assert!(
        !matched.stdout.contains("Laplace") && !matched.files()["report.html"].contains(said[0])
    );
    let silent = run("fit", DEMO, &format!("{LAPLACE} --quiet --no-report"), 0);
    assert_eq!(silent.files()["fit.json"], laplace.files()["fit.json"]);
    assert_eq!(silent.stdout + &silent.stderr, "");
}

#[test]
fn the_laplace_check_flags_walls_and_passes_matched_moments() {
    let flags = "--starts 1 --peels 0 --jitters 0 --self-tests 0 --laplace-checks 150 --profile none --no-report";
    let [laplace, matched] = ["laplace", "moment-matched"].map(|chosen| {
        let ran = run(
            "diagnose",
            DEMO,
            &format!("{flags} --set approximation={chosen}"),
            0,
        );
        let verdicts = ran.table("verdicts.csv");
        assert_eq!(verdicts[0]["result"], "pass");
        verdicts
            .into_iter()
            .find(|row| row["check"] == "Laplace approximation")
            .unwrap()
    });
    assert!(laplace["result"] != "pass" && matched["result"] == "pass");
    assert_mentions(&laplace["advice"], &["moment-matched"]);
}

#[test]
fn the_aics_of_two_approximations_are_not_compared() {
    let flags = "--starts 1 --no-report --vary approximation=laplace,moment-matched";
    let ran = run("compare", DEMO, flags, 0);
    assert_mentions(&ran.stderr, &["approximations", "AICs cannot be compared"]);
    assert!(
        ran.table("comparison.csv")
            .iter()
            .all(|row| row["delta_aic"].is_empty())
    );
}

#[test]
fn a_simulated_stock_matches_moments_unless_its_source_says_otherwise() {
    for (given, written) in [("", "moment-matched"), ("laplace", "laplace")] {
        let flags = format!("--starts 1 --set approximation={given}");
        let line = format!("\napproximation = \"{written}\"\n");
        for source in ["data/demo/template.toml", DEMO] {
            assert_mentions(
                &run("simulate", source, &flags, 0).files()["stock.toml"],
                &[&line],
            );
        }
    }
}

#[test]
fn a_draft_with_bounds_matches_moments() {
    let folder = tempfile::tempdir().unwrap();
    for file in std::fs::read_dir(root().join("fixtures/cases/bounds-without-upper")).unwrap() {
        let file = file.unwrap();
        std::fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
    }
    let drafted = || run("init", folder.path(), "", 0).files()["stock.toml"].clone();
    assert!(!drafted().contains("\napproximation"));
    std::fs::remove_file(folder.path().join("ct.dat")).unwrap();
    let years = Stock::read(
        run("init", folder.path(), "", 0).path("stock.toml"),
        &Default::default(),
    )
    .unwrap();
    let rows = (years.first_year..=years.last_year()).map(|year| format!("{year},1000,2000\n"));
    let table = "year,lower,upper\n".to_owned() + &rows.collect::<String>();
    std::fs::write(folder.path().join("catch_bounds.csv"), table).unwrap();
    assert_mentions(&drafted(), &["\napproximation = \"moment-matched\"\n"]);
}

#[test]
#[ignore = "needs ../shared"]
fn mackerel_has_the_reference_estimates_and_one_minimum_at_any_m() {
    let reference = read_csv(shared("reference/mackerel/2018-moment-matched.csv"));
    let mut compared = 0;
    for m in ["0.15", "0.2", "0.27", "0.3", "0.35"] {
        let flags = format!(
            "--no-report --starts 8 --set approximation=moment-matched --set biology.natural_mortality={m}"
        );
        let fit = run("fit", shared("data/mackerel-2018/stock.toml"), &flags, 0).fit();
        assert_eq!(fit.starts_at_best, 8, "{m}");
        for row in reference.iter().filter(|row| row["natural_mortality"] == m) {
            compared += 1;
            if row["name"] == "nll" {
                assert_abs_diff_eq!(fit.nll, number(row, "estimate"), epsilon = 1e-4);
                continue;
            }
            let (found, se) = (fit.parameter(&row["name"]).unwrap(), number(row, "se"));
            assert_abs_diff_eq!(found.estimate, number(row, "estimate"), epsilon = 0.01 * se);
            assert_relative_eq!(found.se.unwrap(), se, max_relative = 0.02);
        }
    }
    assert_eq!(compared, reference.len());
}

#[test]
#[ignore = "needs ../shared"]
fn northern_cod_has_one_minimum_near_the_middle_of_its_posterior() {
    let data = shared("data/northern-cod");
    let flags = format!("--no-report --starts 8 --data-dir {}", data.display());
    let fit = run("fit", "data/northern-cod/stock.toml", &flags, 0).fit();
    assert_eq!(fit.starts_at_best, 8);
    // The medians of the exact posterior for 2024. Laplace's estimates are off by a factor of 2.
    for (quantity, exact) in [
        (ccam::Quantity::Ssb, 817_000.0),
        (ccam::Quantity::Fbar, 0.036),
    ] {
        let found = fit.series(quantity).last().unwrap().unwrap().value;
        assert_relative_eq!(found, exact, max_relative = 0.05);
    }
}
