//! Studies on stocks of other kinds: a survey after the last catch, several indices, SAM's models.

use super::harness::{demo, moments, path, paths};
use crate::support::{ccam, expect_exit, number, read_csv, root, shared};
use approx::assert_relative_eq;
use ccam_data::{Files, Result, Settings};
use ccam_mse::{Study, StudyOptions};
use std::fs;

/// The demo stock, whose catch ends in 2022 and egg survey in 2023. Its `autumn` survey ends in
/// 2022, and its `old` one in 2013.
fn study(top: &str, rest: &str) -> Result<Study> {
    let folder = tempfile::tempdir().unwrap();
    let read = |name: &str| fs::read_to_string(root().join("data/demo").join(name)).unwrap();
    let write = |name: &str, text: String| fs::write(folder.path().join(name), text).unwrap();
    let cut = |name: &str, years: usize| {
        let text = read(name);
        let lines: Vec<_> = text.lines().collect();
        lines[..lines.len() - years].join("\n")
    };
    for name in ["catch_numbers.csv", "catch_total.csv"] {
        write(name, cut(name, 1));
    }
    let mut stock = read("stock.toml");
    write("index_egg_survey.csv", read("index_egg_survey.csv"));
    for (name, years, timing) in [("autumn", 1, 0.8), ("old", 10, 0.2)] {
        let shaken = |(row, line): (usize, &str)| match line
            .split_once(',')
            .map(|(year, value)| (year, value.parse::<f64>()))
        {
            Some((year, Ok(value))) => format!(
                "{year},{}\n",
                value * (0.4 * (row as f64 * timing * 9.0).sin()).exp()
            ),
            _ => format!("{line}\n"),
        };
        write(
            &format!("{name}.csv"),
            cut("index_egg_survey.csv", years)
                .lines()
                .enumerate()
                .map(shaken)
                .collect(),
        );
        stock += &format!(
            "[[index]]\nname = '{name}'\nvalues = '{name}.csv'\nmeasures = 'egg-production'\ntiming = {timing}\n"
        );
    }
    write("stock.toml", stock);
    let text = format!("{top}\n[base]\nstock = 'stock.toml'\nstarts = 1\n{rest}");
    let settings = Settings::parse(
        folder.path().join("study.toml"),
        &text,
        Files::in_folder(folder.path()),
    )?;
    Study::from_settings(settings, &StudyOptions::default())
}

#[test]
fn the_year_after_the_last_catch_keeps_its_real_survey_and_gets_the_others() {
    let rules = "perception = {}
        [[procedure]]
        name = 'index'
        tac = '0.1 * index_autumn[-1]'
        [[procedure]]
        name = 'seen'
        f_target = 0.1";
    let study = study("years = 3\nreplicates = 40", rules).unwrap();
    assert_eq!(study.years(), 2022..2026);
    let spread = |procedure, quantity| {
        moments(
            paths(&study, procedure, quantity)
                .iter()
                .map(|path| path[1].ln()),
        )
        .1
    };
    assert!(spread("index", "index_egg_survey") < 1e-12 && spread("index", "index_autumn") > 0.1);
    assert_relative_eq!(
        path(&study, "index", "tac")[2],
        0.1 * path(&study, "index", "index_autumn")[1]
    );
    let (seen, truth) = (
        path(&study, "seen", "assessed_fbar"),
        path(&study, "seen", "fbar"),
    );
    assert!(
        (seen[1] / truth[1] - 1.0).abs() > 1e-4,
        "F is seen without error"
    );
}

#[test]
fn a_rule_must_name_an_index_that_goes_on() {
    let fault = |rest: &str| {
        study("years = 2", rest)
            .err()
            .map(|error| error.plain())
            .unwrap_or_default()
    };
    let rule = |rule| format!("[[procedure]]\nname = 'a'\n{rule}");
    for uses_old in ["index_ratio.index = 'old'", "tac = 'index_old'"] {
        assert!(fault(&rule(uses_old)).contains("index.old.continues"));
    }
    assert_eq!(
        fault(&format!(
            "index.old.continues = true\n{}",
            rule("tac = 'index_old'")
        )),
        ""
    );
}

#[test]
fn a_new_timing_moves_the_surveys_share_of_f_too() {
    let index = |timing: &str| {
        let rest = format!("index.autumn = {{ {timing} }}");
        path(
            &study("years = 1\nreplicates = 1\ntac_options = [9000]", &rest).unwrap(),
            "tac9000",
            "index_autumn",
        )[1]
    };
    assert_eq!(index("timing = 0.1"), index("timing = 0.1, f_timing = 0.1"));
}

#[test]
fn a_fitted_random_walk_refuses_years_that_it_would_ignore() {
    let rest = "change.recruitment.model = 'random-walk'\nrecruitment.years = [2010, 2020]";
    let error = study("years = 1\ntac_options = [0]", rest)
        .err()
        .unwrap()
        .plain();
    assert!(
        error.contains("is a random walk") && error.contains("`years` plays no part"),
        "{error}"
    );
}

#[test]
fn a_resampled_year_is_one_that_was_fished() {
    // Only the year without a catch has heavy fish.
    let folder = tempfile::tempdir().unwrap();
    let weights = folder.path().join("weights.csv");
    let row = |year| {
        format!(
            "{year}{}\n",
            if year < 2023 { ",0.5" } else { ",1" }.repeat(10)
        )
    };
    let rows: String = (1974..=2023).map(row).collect();
    fs::write(&weights, format!("year,1,2,3,4,5,6,7,8,9,10\n{rows}")).unwrap();
    let rest = format!(
        "change.biology.jan1_weight = {weights:?}\nbiomass_ages = [1, 1]\nbiology = {{ model = 'resample', years = 2 }}"
    );
    let study = study("years = 2\nreplicates = 4\ntac_options = [0]", &rest).unwrap();
    let [biomass, recruits] = ["biomass", "recruits"].map(|name| paths(&study, "tac0", name));
    for (biomass, recruits) in biomass.iter().zip(recruits) {
        assert_eq!(
            [biomass[1] / recruits[1], biomass[2] / recruits[2]],
            [1.0, 0.5]
        );
    }
}

#[test]
fn a_selectivity_that_is_fitted_as_one_is_never_drawn_as_zero() {
    let rest =
        "change.fishing.fully_selected_from = 7\n[[procedure]]\nname = 'same'\nf_multiplier = 1";
    let study = demo("years = 1\nreplicates = 200", rest);
    let warnings = study.run(&mut |_| Ok(())).unwrap().warnings.concat();
    assert!(
        warnings.contains("hardly identify logit_selectivity"),
        "{warnings}"
    );
    // Fbar would scatter far more if some of its ages were unfished in some replicates.
    let spread =
        |study: &Study| moments(paths(study, "same", "fbar").iter().map(|path| path[0].ln())).1;
    let usual = demo(
        "years = 1\nreplicates = 200",
        rest.split_once('\n').unwrap().1,
    );
    assert_relative_eq!(spread(&study), spread(&usual), max_relative = 0.2);
}

#[test]
#[ignore = "needs ../shared"]
fn full_feedback_follows_a_sam_stock_with_age_0_and_a_last_year_without_catch() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    expect_exit(
        ccam()
            .args(["import", "sam"])
            .arg(shared("data/north-sea-herring"))
            .arg("--out")
            .arg(folder.path()),
        0,
    );
    let study = "years = 4
        replicates = 8
        base = { stock = 'stock.toml', starts = 1, biology.model = 'resample' }
        procedure = [{ name = 'assessed', assessment.f = 'f40 / 2' }]
        statistic = [
            { name = 'ssb', quantity = 'assessed_ssb / ssb', years = [2015, 2017] },
            { name = 'f', quantity = 'fbar / (f40 / 2)', summary = 'median' },
        ]";
    fs::write(at("study.toml"), study).unwrap();
    expect_exit(
        ccam()
            .arg("mse")
            .arg(at("study.toml"))
            .arg("--out")
            .arg(at("out")),
        0,
    );
    for row in read_csv(at("out/performance.csv")) {
        assert_relative_eq!(number(&row, "value"), 1.0, epsilon = 0.15);
    }
    let events = &read_csv(at("out/events.csv"))[0];
    assert_eq!(
        ["assessments", "failed_assessments"].map(|count| number(events, count)),
        [32.0, 0.0]
    );
}
