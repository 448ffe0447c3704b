//! `ccam sample`, and studies that start from its draws.

use super::{DEMO, Ran, assert_mentions, run};
use crate::support::{Row, number, read_csv, root, shared};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ccam_mse::{Study, StudyOptions};
use ccam_project::numeric::{quantile, sorted};

const SHORT: &str = "--set first_year=2004 --starts 1 --chains 2 --warm-up 40 --draws 25";

fn column(rows: &[Row], name: &str) -> Vec<f64> {
    rows.iter().map(|row| number(row, name)).collect()
}

#[test]
fn short_chains_exit_3_and_threads_do_not_change_a_byte() {
    let [ran, again] =
        [1, 3].map(|threads| run("sample", DEMO, &format!("{SHORT} --threads {threads}"), 3));
    let files = ran.files();
    assert!(files == again.files());
    assert_mentions(
        &ran.stdout,
        &[
            "[prior]",
            "log_sd_f = { mean = -1, sd = 1.5 }",
            "R-hat",
            "P(SSB < LRP)",
        ],
    );
    assert_mentions(&ran.stderr, &["chains did not converge", "--thin"]);
    assert_mentions(
        &files["report.html"],
        &["chains did not converge", "figures/traces.svg"],
    );
    assert!(
        files.contains_key("UNCONVERGED.txt") && files.values().all(|text| !text.contains("NaN"))
    );
    for name in files.keys().filter(|name| name.ends_with(".csv")) {
        assert_eq!(ran.table(name)[0]["converged"], "false", "{name}");
    }
    let other = run(
        "sample",
        ran.path("fit.json"),
        "--chains 1 --warm-up 40 --draws 25 --seed 1 --no-report",
        3,
    );
    assert_ne!(
        other.table("draws.csv")[0]["log_q"],
        ran.table("draws.csv")[0]["log_q"]
    );
}

#[test]
fn the_tables_follow_from_the_draws() {
    let ran = run("sample", DEMO, &format!("{SHORT} --no-report"), 3);
    let (draws, series) = (ran.table("draws.csv"), ran.table("series_draws.csv"));
    assert_eq!(
        (draws.len(), &*draws[49]["chain"], &*draws[49]["draw"]),
        (50, "2", "25")
    );
    let recruits: Vec<f64> = column(&draws, "log_n.2023.1")
        .into_iter()
        .map(f64::exp)
        .collect();
    assert_relative_eq!(
        recruits[..],
        column(&series, "recruits.2023")[..],
        max_relative = 1e-5
    );
    let last = ran.table("posterior_summary.csv").pop().unwrap();
    for (name, share) in [("ssb_lo", 0.025), ("ssb", 0.5), ("ssb_hi", 0.975)] {
        let expected = quantile(&sorted(column(&series, "ssb.2023")), share);
        assert_relative_eq!(number(&last, name), expected, max_relative = 1e-5);
    }
    let median = quantile(&sorted(column(&draws, "log_q")), 0.5);
    assert_eq!(
        number(&ran.table("posterior_parameters.csv")[0], "estimate"),
        median
    );
    for status in ran.table("posterior_status.csv") {
        let ssb = format!("ssb_jan1.{}", status["year"]);
        let below = series
            .iter()
            .filter(|draw| number(draw, &ssb) < number(draw, "lrp"));
        assert_abs_diff_eq!(number(&status, "p_below_lrp"), below.count() as f64 / 50.0);
    }
    let limits = sorted(column(&series, "lrp"));
    assert!(limits[49] > 1.05 * limits[0]);
}

#[test]
fn impossible_requests_are_refused() {
    for flag in [
        "--chains 0",
        "--draws 3",
        "--warm-up 0",
        "--thin 0",
        "--acceptance 1",
    ] {
        assert_mentions(
            &run("sample", DEMO, &format!("--starts 1 {flag}"), 1).stderr,
            &[flag],
        );
    }
    let huge = run("sample", DEMO, "--starts 1 --draws 1000000", 1);
    assert_mentions(&huge.stderr, &["4 GB", "--thin"]);
}

/// A study beside the draws, whose base model has these further settings.
fn study(ran: &Ran, base: &str) -> ccam_data::Result<Study> {
    let text = format!(
        "years = 2\nreplicates = 50\ntac_options = [0]\n[base]\nstock = {:?}\nstarts = 1\n\
         change.first_year = 2004\ndraws = 'draws.csv'\n{base}",
        root().join(DEMO)
    );
    std::fs::write(ran.path("study.toml"), text).unwrap();
    Study::read(ran.path("study.toml"), &StudyOptions::default())
}

#[test]
fn each_replicate_starts_from_a_draw_of_its_own() {
    let ran = run("sample", DEMO, &format!("{SHORT} --no-report"), 3);
    let allowed = "allow_unconverged = true\n";
    let started = study(&ran, allowed).unwrap();
    let block = started.simulate(0, 0..50, &mut |_| Ok(())).unwrap();
    let (names, series) = (started.quantities(0), ran.table("series_draws.csv"));
    for name in ["ssb", "fbar", "catch"] {
        let position = names.iter().position(|known| known == name).unwrap();
        let first_year = block.runs(0).iter().map(|run| run.year(0)[position]);
        let drawn = column(&series, &format!("{name}.2023"));
        assert_relative_eq!(
            sorted(first_year)[..],
            sorted(drawn)[..],
            max_relative = 1e-5
        );
    }
    for (base, words) in [
        (String::new(), ["base.draws", "allow_unconverged"]),
        (
            format!("{allowed}change.biology.natural_mortality = 0.2"),
            ["draws.csv", "other data or settings"],
        ),
        (
            format!("{allowed}change.process.sd_groups = [[1, 2, 3, 4, 5, 6, 7, 8, 9, 10]]"),
            ["draws.csv", "no column"],
        ),
    ] {
        assert_mentions(&study(&ran, &base).err().unwrap().plain(), &words);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn with_its_parameters_held_mackerel_has_the_exact_states() {
    let estimates = read_csv(shared("reference/mackerel/2018-moment-matched.csv"));
    let held = estimates
        .iter()
        .filter(|row| row["natural_mortality"] == "0.27" && row["name"] != "nll");
    let flags: Vec<_> = held
        .map(|row| format!("--set fixed.{}={}", row["name"], row["estimate"]))
        .collect();
    let flags =
        flags.join(" ") + " --set approximation=moment-matched --starts 1 --no-report --draws 2000";
    let ran = run("sample", shared("data/mackerel-2018/stock.toml"), &flags, 0);
    let exact = read_csv(shared("reference/mackerel/2018-exact-states.csv"));
    let (summary, fit) = (ran.table("posterior_summary.csv"), ran.fit());
    assert_eq!(summary.len(), exact.len());
    for name in ["ssb", "catch"] {
        for (end, quantile, allowed) in [
            ("_lo", "q025", 0.06),
            ("", "q50", 0.02),
            ("_hi", "q975", 0.06),
        ] {
            let found = column(&summary, &format!("{name}{end}"));
            assert_relative_eq!(
                found[..],
                column(&exact, &format!("{name}_{quantile}"))[..],
                max_relative = allowed
            );
        }
    }
    let modes = fit
        .series(ccam_fit::Quantity::Ssb)
        .iter()
        .map(|ssb| ssb.unwrap().value);
    assert_relative_eq!(
        modes.collect::<Vec<_>>()[..],
        column(&exact, "ssb_mode")[..],
        max_relative = 1e-3
    );
}
