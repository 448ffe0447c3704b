//! Full feedback: the assessment inside the loop.

use super::harness::{demo, demo_with, fixture, moments, of_fit, path, paths};
use super::ices::cod_fit;
use crate::support::{ccam, expect_exit, number, read_csv, shared};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ccam_mse::{Study, StudyOptions};

fn procedure(name: &str, assessment: &str) -> String {
    format!("[[procedure]]\nname = '{name}'\ninterval = 4\nassessment = {{ {assessment} }}\n")
}

#[test]
fn the_first_advice_is_the_catch_at_the_assessments_own_f40() {
    let rules = procedure("assessed", "f = 'f40 / 2', allowance = 100")
        + "[[procedure]]\nname = 'known'\nf = 'f40 / 2'";
    let base = "noise = false\nrecruitment = { model = 'mean', average = 'geometric', rho = 0 }\n";
    let study = demo("years = 1\nreplicates = 1", &(base.to_owned() + &rules));
    assert_relative_eq!(
        path(&study, "assessed", "tac")[1] + 100.0,
        path(&study, "known", "tac")[1],
        max_relative = 1e-9
    );
    assert_relative_eq!(
        path(&study, "assessed", "assessed_ssb")[0],
        path(&study, "known", "ssb")[0],
        max_relative = 1e-9
    );
}

#[test]
fn an_assessment_is_not_used_before_its_data_lag_has_passed() {
    let rule = "[[procedure]]\nname = 'late'\ndata_lag = 2\ninitial_tac = 123\nassessment.f = 0.1";
    let tac = path(&demo("years = 2\nreplicates = 1", rule), "late", "tac");
    assert!(tac[1] == 123.0 && tac[2] > 1000.0, "{tac:?}");
}

#[test]
fn a_right_assessment_follows_the_truth_and_a_wrong_one_shows_its_bias() {
    let rules = [
        procedure("right", "f = 0.1"),
        procedure("high_m", "f = 0.1, change.biology.natural_mortality = 0.5"),
        procedure("reported", "f = 0.1, catch_data = 'reported'"),
    ];
    let base =
        "change.recruitment.model = 'mean'\nmissing_catch.hidden = { model = 'tac', times = 1 }\n";
    let study = demo(
        "years = 13\nreplicates = 8",
        &(base.to_owned() + &rules.concat()),
    );
    let block = study.simulate(0, 0..8, &mut |_| Ok(())).unwrap();
    let column = |name| {
        study
            .quantities(0)
            .iter()
            .position(|known| known == name)
            .unwrap()
    };
    let bias = |procedure, assessed, truth| {
        let last_years = block
            .runs(procedure)
            .iter()
            .flat_map(|run| [8, 12].map(|year| run.year(year)));
        moments(last_years.map(|year| (year[column(assessed)] / year[column(truth)]).ln())).0
    };
    let [right, high_m] = [0, 1].map(|procedure| bias(procedure, "assessed_ssb", "ssb"));
    // Half of the catch is hidden, so F seems far lower than it is.
    let reported = bias(2, "assessed_fbar", "fbar") - bias(0, "assessed_fbar", "fbar");
    assert!(reported < 0.67_f64.ln(), "{reported}");
    assert!(
        right.abs() < 0.15 && high_m > right + 0.1,
        "{right}, {high_m}"
    );
}

#[test]
fn a_failed_assessment_falls_back_and_is_counted() {
    // The formula has no value once the estimated F40% moves at all, which makes every refit useless.
    let first = demo("years = 1\ntac_options = [0]", "")
        .run(&mut |_| Ok(()))
        .unwrap();
    let f40 = first.models[0].reference_points[0].1.clone().unwrap();
    let f = format!("f = '0.1 + 0 * sqrt(1e-7 - abs(f40 - {f40}))'");
    let rules = procedure("held", &f)
        + &procedure("forecast", &format!("{f}, on_failure = 'last-assessment'"));
    let study = demo("years = 5\nreplicates = 2", &rules);
    let results = study.run(&mut |_| Ok(())).unwrap();
    for scenario in &results.models[0].scenarios {
        assert_eq!(
            (
                scenario.counts.assessments,
                scenario.counts.failed_assessments
            ),
            (4, 2)
        );
    }
    assert!(
        results
            .warnings
            .iter()
            .any(|warning| warning.contains("assessments that failed: 4"))
    );
    let (held, forecast) = (
        path(&study, "held", "tac"),
        paths(&study, "forecast", "tac"),
    );
    assert_eq!(held[5], held[1]);
    assert!(forecast[0][5] != held[1] && forecast[0][5] == forecast[1][5]);
}

#[test]
fn an_assessment_that_cannot_run_is_refused_beforehand() {
    for (assessment, words) in [
        ("f = 'f41'", "unknown name `f41`"),
        (
            "f = 0.1, change.last_year = 2020",
            "differ in their last year",
        ),
        ("", "no rule turns this assessment into advice"),
        ("f = 0.1, tolerance = 2", "tolerance"),
        ("f = 0.1, early_indices = ['eggs']", "no index `eggs`"),
        ("f = 0.1, early_indices = ['egg_survey']", "data_lag = 2"),
    ] {
        let error = demo_with(
            "years = 2",
            &procedure("a", assessment),
            &StudyOptions::default(),
        )
        .err()
        .unwrap()
        .plain();
        assert!(
            error.contains(words) && error.contains("procedure.a.assessment"),
            "{error}"
        );
    }
    let error = fixture(&["procedure=[{name='a', assessment={f=0.1}}]"])
        .err()
        .unwrap()
        .plain();
    assert!(error.contains("rests on tables"), "{error}");
}

/// The ICES rule on the simulated cod: by a shortcut, and then with each of these assessments.
fn cod(top: &str, base: &str, assessments: &[(&str, &str)]) -> Study {
    let mut rest = format!(
        "{base}\nperception = {{}}\nrecruitment.model = 'resample'\n[[procedure]]\nname = 'shortcut'\n\
         data_lag = 2\nices_rule = {{ fmsy = 0.3, btrigger = 4e5, blim = 1e5 }}\n"
    );
    for (name, settings) in assessments {
        rest += &format!(
            "[[procedure]]\nname = '{name}'\nlike = 'shortcut'\nassessment = {{ {settings} }}\n"
        );
    }
    of_fit(&cod_fit(), top, &rest, &StudyOptions::default()).unwrap()
}

#[test]
fn a_rule_gives_the_same_advice_on_the_real_assessment_as_on_a_perfect_view_of_it() {
    let study = cod(
        "years = 2\nreplicates = 1",
        "noise = false",
        &[("full", "early_indices = ['winter_survey']")],
    );
    let [shortcut, full] = ["shortcut", "full"].map(|name| path(&study, name, "tac"));
    assert!(full[2] != full[1]);
    assert_relative_eq!(full[2], shortcut[2], max_relative = 1e-9);
}

#[test]
fn quick_refits_give_the_advice_of_exact_ones_and_an_early_survey_changes_it() {
    let assessments = [
        ("quick", ""),
        ("exact", "tolerance = 0"),
        ("early", "early_indices = ['winter_survey']"),
    ];
    let study = cod("years = 7\nreplicates = 2", "", &assessments);
    let [quick, exact, early] = assessments.map(|(name, _)| paths(&study, name, "tac"));
    let furthest = |one: &[Vec<f64>], other: &[Vec<f64>]| {
        let pairs = one.concat().into_iter().zip(other.concat());
        pairs.map(|(a, b)| (a / b).ln().abs()).fold(0.0, f64::max)
    };
    // The advice has a standard error of over 10%, and the tolerance is 0.02 of one.
    assert!(
        (1e-9..0.002).contains(&furthest(&quick, &exact)),
        "{quick:?} {exact:?}"
    );
    assert!(furthest(&early, &exact) > 0.02);
    // With or without it, an assessment speaks of its last year with a catch.
    for name in ["quick", "early"] {
        let assessed = path(&study, name, "assessed_ssb");
        assert!(assessed[5] > 0.0 && assessed[6].is_nan());
    }
}

#[test]
fn the_errors_of_refits_are_reported_beside_the_shortcuts() {
    let study = cod("years = 5\nreplicates = 4", "", &[("full", "")]);
    let results = study.run(&mut |_| Ok(())).unwrap();
    for (name, scenario) in study.procedures().zip(&results.models[0].scenarios) {
        assert_eq!(scenario.assessment_errors.len(), 2);
        for error in &scenario.assessment_errors {
            let simulated = |quantity: &str| -> Vec<f64> {
                let paths = paths(&study, name, quantity).into_iter();
                paths.flat_map(|path| path[1..4].to_vec()).collect()
            };
            let assessed = simulated(&format!("assessed_{}", error.quantity));
            let pairs = assessed.iter().zip(simulated(&error.quantity));
            let (mean, sd) = moments(pairs.map(|(assessed, truth)| (assessed / truth).ln()));
            assert_eq!((error.count, error.is_refitted), (12, name == "full"));
            assert_abs_diff_eq!(
                [error.log_mean, error.log_sd][..],
                [mean, sd][..],
                epsilon = 1e-12
            );
            assert!(sd > 0.01 && error.autocorrelation.abs() < 1.0);
        }
    }
}

#[test]
fn recruits_that_the_assessment_does_not_expect_are_noted() {
    let notes = |base: &str| {
        let study = demo(
            "years = 1\nreplicates = 1",
            &(base.to_owned() + &procedure("a", "f = 0.1")),
        );
        study.run(&mut |_| Ok(())).unwrap().notes.concat()
    };
    // exp(-0.6² / 2) = 0.835
    assert!(notes("recruitment.sigma = 0.6\n").contains("are 0.84 times what"));
    assert!(!notes("recruitment.bias_correction = false\n").contains("times what"));
}

#[test]
fn data_that_are_not_simulated_must_be_allowed_to_end() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("warmth.csv");
    let rows = (1990..=2023).map(|year| format!("{year},{}\n", f64::from(year).sin()));
    std::fs::write(&file, format!("year,value\n{}", String::from_iter(rows))).unwrap();
    let study = |more: &str| {
        let own = format!(
            "f = 0.1, change.covariate = [{{ name = 'warmth', values = '{}', sd = 0.1 }}]{more}",
            file.display()
        );
        demo_with(
            "years = 1\nreplicates = 1",
            &procedure("a", &own),
            &StudyOptions::default(),
        )
    };
    let error = study("").err().unwrap().plain();
    assert!(
        error.contains("no new data of the covariate warmth"),
        "{error}"
    );
    let results = study(", data_may_end = true").unwrap().run(&mut |_| Ok(()));
    assert!(
        results
            .unwrap()
            .notes
            .concat()
            .contains("no new data of the covariate warmth")
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_mackerel_refits_converge() {
    let out = tempfile::tempdir().unwrap();
    let mut ccam = ccam();
    ccam.args([
        "mse",
        "data/atlantic-mackerel/full-feedback.toml",
        "--set",
        "replicates=10",
        "--data-dir",
    ]);
    expect_exit(
        ccam.arg(shared("data/mackerel-2018"))
            .arg("--out")
            .arg(out.path()),
        0,
    );
    for row in read_csv(out.path().join("events.csv")) {
        assert_eq!(number(&row, "assessments"), 110.0);
        assert!(number(&row, "failed_assessments") <= 2.0, "{row:?}");
    }
}
