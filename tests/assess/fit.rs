//! `ccam fit` on the simulated demo stock.

use super::{DEMO, assert_mentions, run};
use crate::support::{Row, number, read_csv, root};
use ccam_fit::{Fit, Quantity};

#[test]
fn the_demo_stock_gives_intervals_that_hold_its_truth() {
    let ran = run("fit", DEMO, "", 0);
    assert_mentions(&ran.stdout, &["converged", "ssb_jan1", "lrp"]);
    assert_eq!(ran.stderr, "");
    let (summary, truth) = (
        ran.table("summary.csv"),
        read_csv(root().join("data/demo/truth.csv")),
    );
    for name in Quantity::ALL.iter().map(|quantity| quantity.name()) {
        let holds = |(row, truth): &(&Row, &Row)| {
            (number(row, &format!("{name}_lo"))..=number(row, &format!("{name}_hi")))
                .contains(&number(truth, name))
        };
        let held = summary.iter().zip(&truth).filter(holds).count();
        assert!(held * 10 >= truth.len() * 8, "{name}: {held}");
    }
    let files = ran.files();
    for name in [
        "parameters.csv",
        "numbers_at_age.csv",
        "f_at_age.csv",
        "reference_points.csv",
        "report.html",
    ] {
        assert!(
            files[name].len() > 100 && !files[name].contains("NaN"),
            "{name}"
        );
    }
}

#[test]
fn threads_do_not_change_a_byte() {
    let [one, three] = [1, 3].map(|threads| {
        run(
            "fit",
            DEMO,
            &format!("--starts 4 --quiet --threads {threads}"),
            0,
        )
    });
    assert!(one.files() == three.files());
    assert_eq!(one.stdout, "");
}

#[test]
fn a_stock_without_a_limit_reference_point_is_told_why() {
    let flags = "--starts 1 --no-report --set reference_points.spr=[1]";
    let said = run("fit", DEMO, flags, 0).stdout;
    assert_mentions(&said, &["There is no LRP", "spawners per recruit"]);
}

#[test]
fn fixed_and_prior_settings_act() {
    let flags =
        "--starts 1 --no-report --set fixed.log_sd_f=-1.5 --set prior.log_q={mean=7,sd=0.001}";
    let fit = run("fit", DEMO, flags, 0).fit();
    let fixed = fit.parameter("log_sd_f").unwrap();
    assert_eq!((fixed.estimate, fixed.se), (-1.5, None));
    approx::assert_abs_diff_eq!(
        fit.parameter("log_q").unwrap().estimate,
        7.0,
        epsilon = 1e-3
    );
    approx::assert_relative_eq!(
        fit.aic,
        2.0 * fit.nll + 2.0 * (fit.parameters.len() - 1) as f64
    );
}

#[test]
fn an_unconverged_fit_exits_3_names_its_fault_and_marks_its_files() {
    // Without a total, nothing sets the scale of the stock.
    let ran = run(
        "fit",
        DEMO,
        "--starts 2 --set catch.total= --set catch.likelihood=lognormal --set catch.sd_groups= --set catch.zero= \
         --set catch.scaling=[{years=[1974,2023],parameter='log_scale'}]",
        3,
    );
    assert_mentions(
        &ran.stderr,
        &["did not converge", "log_scale", "log_q", "[fixed]"],
    );
    assert!(!ran.fit().converged && ran.path("UNCONVERGED.txt").exists());
    assert!(
        ran.table("summary.csv")
            .iter()
            .all(|row| row["converged"] == "false")
    );
    assert_mentions(&ran.files()["report.html"], &["did not converge"]);
}

#[test]
fn bad_input_exits_1_with_the_file_and_the_place() {
    let cases: [(&str, &[&str]); 4] = [
        ("biology.maturity=nowhere.csv", &["nowhere.csv"]),
        (
            "biology.natural_mortalty=0.2",
            &["natural_mortalty", "natural_mortality"],
        ),
        ("catch.total.upper=1", &["catch.total", "1974"]),
        ("initial.log_qq=1", &["stock.toml", "log_qq", "log_q"]),
    ];
    for (change, words) in cases {
        let ran = run("fit", DEMO, &format!("--set {change}"), 1);
        assert_mentions(&ran.stderr, words);
        assert!(ran.files().is_empty());
    }
    run("fit", DEMO, "--starts 0", 2);
}

#[test]
fn a_fit_of_the_first_format_opens_whole_and_a_damaged_or_newer_one_is_refused() {
    let text = std::fs::read_to_string(root().join("fixtures/formats/fit-1.json")).unwrap();
    let saved = Fit::from_json(&text).unwrap();
    let again = ccam_fit::fit(&saved.stock, &ccam_fit::FitOptions::warm(&saved)).unwrap();
    approx::assert_abs_diff_eq!(again.nll, saved.nll, epsilon = 1e-6);
    assert!(
        ccam_project::reference_points(&saved)
            .unwrap()
            .get("lrp")
            .unwrap()
            .log_se
            .is_some()
    );

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("old fit.json");
    let cases = [
        (text[..text.len() / 2].to_owned(), "damaged"),
        (
            text.replacen("\"format_version\":1", "\"format_version\":3", 1),
            "newer",
        ),
        (
            (saved.to_json().unwrap()).replacen(
                "\"biology\":{",
                "\"biology\":{\"migration\":1,",
                1,
            ),
            "stock.biology.migration",
        ),
        (
            text.replacen("\"first_age\":1", "\"first_age\":1,\"first_age\":2", 1),
            "damaged",
        ),
        (
            text.replacen("\"fbar_ages\":[", "\"fbar_ages\":[9", 1),
            "damaged",
        ),
    ];
    for (broken, word) in cases {
        std::fs::write(&path, broken).unwrap();
        assert_mentions(
            &run("simulate", &path, "", 1).stderr,
            &["old fit.json", word],
        );
    }
}
