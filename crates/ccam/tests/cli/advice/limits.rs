//! `ccam advise` with catch limits from a biomass. Published values: Crone and Hill (2017).

use crate::support::{Row, ccam, expect_exit, number, read_csv, shared};
use approx::assert_abs_diff_eq;
use std::collections::BTreeMap;

const HARVEST: &str = "data/pacific-mackerel/harvest.toml";

/// What `ccam advise` printed and wrote.
pub(super) struct Advised {
    pub(super) stdout: String,
    pub(super) stderr: String,
    folder: tempfile::TempDir,
}

impl Advised {
    #[track_caller]
    pub(super) fn run(file: &str, set: &[&str], status: i32) -> Self {
        let (folder, mut command) = (tempfile::tempdir().unwrap(), ccam());
        command.args(["advise", file, "--out"]).arg(folder.path());
        command.args(set.iter().flat_map(|set| ["--set", set]));
        let (stdout, stderr) = expect_exit(&mut command, status);
        Self {
            stdout,
            stderr,
            folder,
        }
    }

    #[track_caller]
    pub(super) fn table(&self, name: &str) -> Vec<Row> {
        read_csv(self.folder.path().join(format!("{name}.csv")))
    }

    /// The value of a step in the working.
    #[track_caller]
    pub(super) fn value(&self, quantity: &str) -> f64 {
        let rows = self.table("advice");
        let row = rows.iter().find(|row| row["quantity"] == quantity);
        number(
            row.unwrap_or_else(|| panic!("no {quantity} in\n{}", self.stdout)),
            "value",
        )
    }
}

fn at(biomass: impl std::fmt::Display) -> Advised {
    Advised::run(HARVEST, &[&format!("biomass={biomass}")], 0)
}

#[test]
fn prints_the_published_limits() {
    let (printed, warnings) = expect_exit(
        ccam().args(["advise", HARVEST, "--set", "biomass=143403"]),
        0,
    );
    let words = printed.split_whitespace().collect::<Vec<_>>().join(" ");
    for limit in ["OFL 30,115", "ABC 27,510", "HG 26,293"] {
        assert!(words.contains(limit), "{printed}");
    }
    assert_eq!(warnings, "");
}

#[test]
fn gives_the_limits_of_2015_and_2016_to_the_tonne() {
    for (biomass, published) in [
        (120_435, [25_291, 23_104, 23_104, 21_469, 20_469]),
        (118_968, [24_983, 22_822, 22_822, 21_161, 20_161]),
    ] {
        let advised = at(biomass);
        assert_eq!(
            ["OFL", "ABC", "ACL", "HG", "ACT"].map(|name| advised.value(name).round() as i32),
            published
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn gives_all_108_published_abcs() {
    let cases = read_csv(shared("data/pacific-mackerel/published_harvest_tables.csv"));
    assert_eq!(cases.len(), 108);
    let mut runs = BTreeMap::new();
    for case in &cases {
        let advised = runs
            .entry(&case["biomass_t"])
            .or_insert_with_key(|biomass| at(biomass));
        let rows = advised.table("abc_by_p_star");
        let row = rows
            .iter()
            .find(|row| row["p_star"] == case["p_star"])
            .unwrap();
        let ours = |name: &str| number(row, &format!("{name}_tier_{}", case["tier"]));
        assert_abs_diff_eq!(ours("abc"), number(case, "abc_t"), epsilon = 1.0);
        assert_abs_diff_eq!(ours("buffer"), number(case, "buffer"), epsilon = 5e-5);
        assert_abs_diff_eq!(advised.value("OFL"), number(case, "ofl_t"), epsilon = 0.5);
        assert_abs_diff_eq!(advised.value("HG"), number(case, "hg_t"), epsilon = 0.5);
    }
}

#[test]
fn a_guideline_above_the_abc_is_flagged_and_does_not_set_the_target() {
    assert_eq!(at(210_390).stderr, "");
    assert!(at(210_400).stderr.contains("above the ABC"));
    let advised = Advised::run(HARVEST, &["limits.tier=1", "limits.p_star=0.05"], 0);
    assert_eq!(
        ["ABC", "HG", "ACT"].map(|name| advised.value(name).round()),
        [16_658.0, 26_293.0, 15_658.0]
    );
}

#[test]
fn below_the_cutoff_there_is_no_guideline() {
    let advised = at(10_000);
    assert_eq!(
        ["OFL", "HG", "ACT"].map(|name| advised.value(name).round()),
        [2100.0, 0.0, 0.0]
    );
}

#[test]
fn refuses_constants_out_of_range_by_name() {
    for set in [
        "limits.p_star=0.6",
        "limits.p_star=0",
        "limits.tier=3",
        "limits.tier=",
        "limits.share=70",
        "limits.sigma=[]",
        "biomass=-1",
        "biomass=nan",
        "limits.cutof=1",
    ] {
        let (key, _) = set.split_once('=').unwrap();
        let stderr = Advised::run(HARVEST, &[set], 1).stderr;
        assert!(stderr.contains(key), "{set}: {stderr}");
    }
}
