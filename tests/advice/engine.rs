//! Procedures in closed loop, and the promises about random numbers.

use super::harness::{FIXTURE, demo, demo_with, fixture, moments, path, paths};
use crate::support::{ccam, expect_exit, number, read_csv, root};
use approx::assert_relative_eq;
use ccam_data::{Error, Result};
use ccam_mse::{Advice, Observed, Procedure, Study, StudyOptions};
use std::fs;

#[test]
fn the_demo_studies_run_and_give_the_same_bytes_on_one_and_two_threads() {
    for (command, file) in [
        ("mse", "data/demo/mse.toml"),
        ("forecast", "data/demo/forecast.toml"),
    ] {
        let folders = ["1", "2"].map(|threads| {
            let out = tempfile::tempdir().unwrap();
            let flags = [
                "--threads",
                threads,
                "--starts",
                "2",
                "--set",
                "replicates=50",
                "--trajectories",
                "--out",
            ];
            let (table, _) =
                expect_exit(ccam().args([command, file]).args(flags).arg(out.path()), 0);
            assert!(table.contains("p_above_lrp"), "{table}");
            out
        });
        for name in [
            "performance.csv",
            "ranks.csv",
            "quantiles.csv",
            "trajectories.csv",
            "report.html",
        ] {
            let [one, two] =
                [0, 1].map(|run| fs::read_to_string(folders[run].path().join(name)).unwrap());
            assert!(one == two && !one.contains("NaN"), "{name}");
        }
    }
}

#[test]
fn a_study_file_of_version_0_1_keeps_its_scores() {
    let out = tempfile::tempdir().unwrap();
    expect_exit(
        ccam()
            // That version took the bias correction off the mean of the logs, unasked.
            .args([
                "mse",
                FIXTURE,
                "--set",
                "base.recruitment.average=geometric",
                "--no-report",
                "--out",
            ])
            .arg(out.path()),
        0,
    );
    let (now, then) = (
        read_csv(out.path().join("performance.csv")),
        read_csv(root().join("fixtures/study-0.1/performance.csv")),
    );
    assert_eq!(now.len(), then.len());
    for (now, then) in now.iter().zip(&then) {
        assert_relative_eq!(
            number(now, "value"),
            number(then, "value"),
            max_relative = 1e-6
        );
    }
    let weighted = |row: usize| {
        0.75 * number(&now[row], "value") + 0.25 * number(&now[row + now.len() / 2], "value")
    };
    for (position, row) in read_csv(out.path().join("sets.csv")).iter().enumerate() {
        assert_relative_eq!(
            number(row, "value"),
            weighted(position),
            max_relative = 1e-6
        );
    }
}

#[test]
fn a_scenario_does_not_depend_on_what_else_runs() {
    let all = fixture(&[]).unwrap();
    let alone = fixture(&[
        "tac_options=[150]",
        "procedure=[]",
        "replicates=7",
        "years=8",
    ])
    .unwrap();
    for (all, alone) in paths(&all, "tac150", "ssb")
        .iter()
        .zip(paths(&alone, "tac150", "ssb"))
    {
        assert_eq!(all[..], alone[..7]);
    }
    let part = all.simulate(0, 13..20, &mut |_| Ok(())).unwrap();
    assert_eq!(
        part.runs(1).iter().next().unwrap().year(6)[0],
        paths(&all, "tac150", "ssb")[13][6]
    );
    assert_eq!(
        path(&all, "tac0", "recruits"),
        path(&all, "f40", "recruits")
    );
    assert_ne!(
        path(&all, "tac0", "ssb"),
        path(&fixture(&["seed=8"]).unwrap(), "tac0", "ssb")
    );
}

#[test]
fn monte_carlo_errors_match_the_scatter_between_seeds() {
    let scores = |seed| {
        let set = [
            &*format!("seed={seed}"),
            "replicates=200",
            "procedure=[]",
            "tac_options=[330]",
            "largest_tac=[]",
        ];
        fixture(&set)
            .unwrap()
            .run(&mut |_| Ok(()))
            .unwrap()
            .models
            .swap_remove(0)
            .scenarios
            .swap_remove(0)
            .scores
    };
    let seeds: Vec<_> = (0..80).map(scores).collect();
    for statistic in [0, 2] {
        let (_, scatter) = moments(seeds.iter().map(|scores| scores[statistic].value.unwrap()));
        let (stated, _) = moments(
            seeds
                .iter()
                .map(|scores| scores[statistic].monte_carlo_se.unwrap()),
        );
        assert_relative_eq!(stated, scatter, max_relative = 0.25);
    }
}

#[test]
fn the_index_rules_follow_their_equations() {
    let rules = "[[procedure]]\nname = 'ratio'\nindex_ratio = {}\ninitial_tac = 1000\n\
        [[procedure]]\nname = 'target'\nindex_target = { low = 40000, high = 90000, tac_low = 8000, tac_high = 25000, below = { power = 3 } }\n\
        [[procedure]]\nname = 'late'\ntac = 'index_egg_survey / 10'\ndata_lag = 2";
    let study = demo("years = 12\nreplicates = 20", rules);
    let of = |procedure| {
        paths(&study, procedure, "index_egg_survey")
            .into_iter()
            .zip(paths(&study, procedure, "tac"))
    };
    let mean = |values: &[f64]| values.iter().product::<f64>().cbrt();
    for year in 5..=12 {
        for (index, tac) in of("ratio") {
            let ratio = index[year - 1] / mean(&index[year - 4..year - 1]);
            assert_relative_eq!(
                tac[year],
                tac[year - 1] * ratio.clamp(0.5, 2.0),
                max_relative = 1e-10
            );
        }
        for (index, tac) in of("target") {
            let expected = match mean(&index[year - 3..year]) {
                level @ ..40_000.0 => 8000.0 * (level / 40_000.0).powi(3),
                level => (8000.0 + 17_000.0 * (level - 40_000.0) / 50_000.0).min(25_000.0),
            };
            assert_relative_eq!(tac[year], expected, max_relative = 1e-10);
        }
        of("late").for_each(|(index, tac)| assert_eq!(tac[year], index[year - 2] / 10.0));
    }
}

/// Remembers how often it was asked.
#[derive(Clone)]
struct Counting(f64);

impl Procedure for Counting {
    fn advise(&mut self, seen: &Observed) -> Result<Advice> {
        self.0 += 1.0;
        Ok(Advice::Tac(
            self.0 * seen.index("egg_survey")?.get(seen.year() - 1).unwrap() / 50.0,
        ))
    }
}

#[test]
fn a_rule_in_rust_a_batch_rule_and_a_formula_agree() {
    let caller = std::thread::current().id();
    let together = move |seen: &[Observed]| {
        assert_eq!((seen.len(), std::thread::current().id()), (30, caller));
        seen.iter()
            .map(|seen| Counting(f64::from(seen.year() - 2024) / 2.0).advise(seen))
            .collect()
    };
    let options = StudyOptions::default()
        .with_procedure("own", Counting(0.0))
        .with_batch_procedure("batch", together);
    let listed = [
        "own'",
        "batch'",
        "formula'\ntac = '((year - 2024) / 2 + 1) * index_egg_survey[-1] / 50'",
    ];
    let listed =
        listed.map(|rule| format!("[[procedure]]\nname = '{rule}\ninterval = 2\nmax_tac = 3000\n"));
    let study = demo_with("years = 9\nreplicates = 30", &listed.concat(), &options).unwrap();
    let expected = paths(&study, "formula", "ssb");
    assert_eq!(paths(&study, "own", "ssb"), expected);
    assert_eq!(paths(&study, "batch", "ssb"), expected);
}

#[test]
fn the_manual_shows_the_example_that_is_compiled() {
    let read = |path| fs::read_to_string(root().join(path)).unwrap();
    let example = read("crates/ccam-mse/examples/own_procedure.rs");
    assert!(
        read("docs/reference/study-file.md").contains(&example[example.find("use ").unwrap()..])
    );
}

#[test]
fn a_run_reports_progress_and_can_be_stopped() {
    let (study, mut done) = (fixture(&["replicates=300", "largest_tac=[]"]).unwrap(), 0);
    let mut count = |more| {
        done += more;
        Ok(())
    };
    study.run(&mut count).unwrap();
    assert_eq!(done, 600);
    assert_eq!(
        study
            .run(&mut |_| Err(Error::new("stop")))
            .unwrap_err()
            .to_string(),
        "stop"
    );
}

#[test]
fn a_changed_setting_scores_as_if_the_file_had_it() {
    let score = |study: &Study| {
        study
            .score("all", "slowly", "mean_catch", &mut |_| Ok(()))
            .unwrap()
    };
    let mut study = fixture(&[]).unwrap();
    let before = score(&study);
    study
        .set_procedure("growing", "parameters.step", 0.9)
        .unwrap();
    assert_eq!(
        score(&study),
        score(&fixture(&["procedure.growing.parameters.step=0.9"]).unwrap())
    );
    assert_ne!(score(&study), before);
}
