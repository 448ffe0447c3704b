//! The checks of a study file, and the sources of an operating model.

use super::harness::{FIXTURE, demo_with, fixture};
use crate::support::{ccam, expect_exit, root};
use ccam_mse::StudyOptions;
use std::fs;

#[test]
fn each_fault_is_named_with_its_place() {
    for (set, place, words) in [
        ("yeers=3", "yeers", "Did you mean `years`?"),
        ("years=0", "years", "from 1 to 1000"),
        ("replicates=9000000", "replicates", "GB of memory"),
        (
            "base.stock=x.toml",
            "operating_model.base",
            "exactly one of",
        ),
        ("base.starts=2", "base.starts", "needs a `stock`"),
        (
            "base.recruitment.years=[2000, 2020]",
            "base.recruitment.years",
            "within 2013 to 2020",
        ),
        (
            "base.recruitment.alpha=2",
            "base.recruitment.alpha",
            "plays no part",
        ),
        (
            "base.recruitment.model=fitted",
            "base.recruitment.model",
            "no fitted recruitment",
        ),
        (
            "operating_model.poor.recruitment.rho=2",
            "operating_model.poor.recruitment.rho",
            "from -1 to 1",
        ),
        (
            "operating_model.poor.name=base",
            "operating_model.base.name",
            "given twice",
        ),
        (
            "operating_model.poor.tables.last_year=2019",
            "operating_model.poor.name",
            "would start in 2020",
        ),
        (
            "base.missing_catch.abroad.share=[0.5, 0.2]",
            "base.missing_catch.abroad.share",
            "from 0.5 to 1",
        ),
        (
            "base.tables.maturity=[0, 0, 1, 1, 2]",
            "base.tables.maturity",
            "2 is above 1",
        ),
        (
            "base.tables.fbar_ages=[0, 3]",
            "base.tables.fbar_ages",
            "within 1 to 5",
        ),
        (
            "base.limit=['ssb', 'blimp']",
            "base.limit",
            "Did you mean `blim`?",
        ),
        ("interim.2030.tac=5", "interim.2030", "from 2021 to 2026"),
        ("set.all.por=1", "set.all.por", "Did you mean `poor`?"),
        (
            "procedure.f40.f=fmsy",
            "procedure.f40.f",
            "no stock-recruit curve",
        ),
        (
            "procedure.f40.tac=1",
            "procedure.f40.f",
            "both `tac` and `f`",
        ),
        (
            "procedure.f40.max_tac=1",
            "procedure.f40.f",
            "limits on the TAC",
        ),
        (
            "procedure.growing.tac=2 +* 3",
            "procedure.growing.tac",
            "expected a value at `*`",
        ),
        (
            "procedure.growing.tac=ssb / 10",
            "procedure.growing.tac",
            "unknown name `ssb`",
        ),
        (
            "procedure.growing.tac=reported_catch[0]",
            "procedure.growing.tac",
            "not known when",
        ),
        (
            "procedure.growing.tac=-5",
            "procedure.growing.tac",
            "0 or more",
        ),
        (
            "procedure.slowly.like=growin",
            "procedure.slowly.like",
            "Did you mean `growing`?",
        ),
        (
            "procedure.by_fleet.fleet_tac.gill=1",
            "procedure.by_fleet.fleet_tac.gill",
            "unknown fleet",
        ),
        (
            "statistic.risk.years=2027",
            "statistic.risk.years",
            "from 2020 to 2026",
        ),
        (
            "statistic.risk.quantity=ssb[2030] > 1",
            "statistic.risk.quantity",
            "`ssb[2030]` has no value",
        ),
        (
            "statistic.risk.quantity=sbb < blim",
            "statistic.risk.quantity",
            "Did you mean `ssb`?",
        ),
        (
            "trade_offs=[['risk', 'yield']]",
            "trade_offs.1.2",
            "unknown statistic",
        ),
        ("largest_tac.1.pass=", "largest_tac.1", "`pass` is missing"),
    ] {
        let error = fixture(&[set]).err().expect(set).plain();
        assert!(
            error.contains("study.toml") && error.contains(place) && error.contains(words),
            "{set}: {error}"
        );
    }
}

#[test]
fn a_fault_of_the_stock_names_the_setting_that_led_to_it() {
    let model = "[[operating_model]]\nname = 'other'\n";
    for (rest, words) in [
        (
            "stock = 'lost.toml'",
            "operating_model.other.stock: cannot find",
        ),
        (
            "change.biology.m = 1",
            "changes at operating_model.1.change",
        ),
    ] {
        let error = demo_with(
            "years = 2\ntac_options = [0]",
            &format!("{model}{rest}"),
            &StudyOptions::default(),
        );
        let error = error.err().unwrap().plain();
        assert!(error.contains(words), "{error}");
    }
    let error = ccam_mse::Study::read(
        root().join("data/demo/stock.toml"),
        &StudyOptions::default(),
    );
    assert!(
        error
            .err()
            .unwrap()
            .plain()
            .contains("this is a stock file")
    );
}

#[test]
fn no_fault_of_the_file_waits_for_a_fit() {
    // With no starts the fit itself fails, so any other fault was found before it.
    let mut options = StudyOptions::default();
    options.starts = Some(0);
    let tune = "tune = { procedure = 'a', statistic = 'median_ssb_2025', target = 1, range = [-1, 2], setting";
    let (rule, stick) = (
        "tac = 1",
        "hockey_stick = { f = 'simulated_fmsy', limit = 9, trigger = 'breakpoint' }",
    );
    for (top, base, rule, words) in [
        (
            "",
            "perception = {}\nsimulated_msy = {}\nrecruitment.model = 'mixture'",
            stick,
            "from 0 starts",
        ),
        (
            "",
            "recruitment.years = [1900, 2000]",
            rule,
            "not a span of assessed years",
        ),
        (
            "",
            "simulated_msy.years = [2024, 2030]",
            rule,
            "2030 is out of range",
        ),
        (
            "",
            "reference_points.blim = 'lpr / 2'",
            rule,
            "unknown name `lpr`",
        ),
        ("", "", "f = 'f41'", "unknown name `f41`"),
        ("", "", "assessment.f = 'f40 * sb'", "unknown name `sb`"),
        ("interim.2030.tac = 1", "", rule, "not a projected year"),
        (
            "statistic = [{ name = 's', quantity = 'sbb' }]",
            "",
            rule,
            "unknown name `sbb`",
        ),
        ("set.all.bass = 1", "", rule, "unknown operating model"),
        (&format!("{tune} = 'tacc' }}"), "", rule, "`tacc`"),
        (
            &format!("{tune} = 'tac' }}"),
            "",
            rule,
            "-1 is out of range",
        ),
    ] {
        let study = demo_with(
            &format!("years = 2\n{top}"),
            &format!("{base}\n[[procedure]]\nname = 'a'\n{rule}"),
            &options,
        );
        let error = study.err().unwrap().plain();
        assert!(error.contains(words), "{words}: {error}");
    }
}

#[test]
fn faults_come_together_and_with_their_lines() {
    let rest = "[[procedure]]\nname = 'a'\nindex_ratio.index = 'eggs'\n[[statistic]]\nname = 'b'\nquantity = 'ssb'\nyears = 1990";
    let error = demo_with("years = 2", rest, &StudyOptions::default())
        .err()
        .unwrap()
        .plain();
    assert!(
        error.contains("line 7, column 21") && error.contains("line 11, column 9"),
        "{error}"
    );
}

#[test]
fn a_rule_that_gives_no_usable_tac_stops_the_run_with_its_replicate_and_year() {
    for (formula, words) in [
        ("2023.5 - year", "-0.5, which is negative"),
        ("1 / (2024 - year)", "not a finite number"),
    ] {
        let out = tempfile::tempdir().unwrap();
        let set = format!("procedure.growing.tac={formula}");
        let (_, error) = expect_exit(
            ccam()
                .args(["mse", FIXTURE, "--set", &set, "--out"])
                .arg(out.path()),
            1,
        );
        assert!(
            error.contains("procedure growing, operating model base, replicate 1, year 2024")
                && error.contains(words),
            "{error}"
        );
        assert!(!out.path().join("performance.csv").exists());
    }
}

#[test]
fn a_saved_fit_stands_in_for_its_stock_unless_it_did_not_converge() {
    let folder = tempfile::tempdir().unwrap();
    let (stock, at) = (root().join("data/demo/stock.toml"), |name: &str| {
        folder.path().join(name)
    });
    expect_exit(
        ccam()
            .arg("fit")
            .arg(&stock)
            .args(["--starts", "1", "--no-report", "--out"])
            .arg(at("fit")),
        0,
    );
    let forecast = |base: &str, status| {
        fs::write(
            at("study.toml"),
            format!("years = 2\nreplicates = 20\ntac_options = [9000]\n[base]\n{base}"),
        )
        .unwrap();
        let (_, notes) = expect_exit(
            ccam()
                .arg("forecast")
                .arg(at("study.toml"))
                .args(["--no-report", "--out"])
                .arg(at("out")),
            status,
        );
        (
            fs::read_to_string(at("out/performance.csv")).unwrap(),
            notes,
        )
    };
    let (scores, _) = forecast(&format!("stock = '{}'\nstarts = 1", stock.display()), 0);
    assert!(
        scores.contains("base,tac9000,median_catch_2025,9000"),
        "{scores}"
    );
    assert_eq!(forecast("fit = 'fit/fit.json'", 0).0, scores);

    let saved = fs::read_to_string(at("fit/fit.json")).unwrap();
    fs::write(
        at("bad.json"),
        saved.replace("\"converged\":true", "\"converged\":false"),
    )
    .unwrap();
    assert!(
        forecast("fit = 'bad.json'", 1)
            .1
            .contains("allow_unconverged")
    );
    assert!(
        forecast("fit = 'bad.json'\nallow_unconverged = true", 0)
            .1
            .contains("did not converge")
    );
    assert!(at("out/UNCONVERGED.txt").exists());
}
