//! `ccam advise` with catch limits from a biomass. Published values: Crone and Hill (2017).

use crate::support::{Row, ccam, expect_exit, number, read_csv, root, shared};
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
        let overrides = set.iter().flat_map(|set| ["--set", set]);
        Self::of(ccam().args(["advise", file]).args(overrides), status)
    }

    #[track_caller]
    pub(super) fn of(command: &mut assert_cmd::Command, status: i32) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (stdout, stderr) = expect_exit(command.arg("--out").arg(folder.path()), status);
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

const PROJECTION: &str = "data/pacific-mackerel/projection.toml";

#[test]
fn a_catch_only_projection_follows_its_equations() {
    let advised = Advised::run(PROJECTION, &[], 0);
    let (limits, years) = (advised.table("advice"), advised.table("projection"));
    let find = |rows: &[Row], scenario: &str, year: &str, column: &str| {
        let row = rows
            .iter()
            .find(|row| row["scenario"] == scenario && row["year"] == year);
        number(row.unwrap(), column)
    };
    for (year, total) in [("2014", 6823.0), ("2015", 9413.0), ("2016", 9325.0)] {
        assert_abs_diff_eq!(find(&years, "low", year, "catch"), total, epsilon = 1e-3);
    }
    for (scenario, recruits) in [("recent", 370_978.0), ("low", 99_805.0)] {
        assert_eq!(
            find(&years, scenario, "2014", "recruits"),
            find(&years, "baseline", "2014", "recruits")
        );
        assert_abs_diff_eq!(
            find(&years, scenario, "2015", "recruits"),
            recruits,
            epsilon = 0.5
        );
        let hg = find(&limits, scenario, "2017", "hg");
        assert_abs_diff_eq!(
            hg,
            (find(&years, scenario, "2017", "biomass") - 18_200.0) * 0.21,
            epsilon = 1e-6
        );
        assert_abs_diff_eq!(
            find(&years, scenario, "2017", "catch"),
            hg + 4243.33 + 88.33,
            epsilon = 0.01
        );
    }
    assert_abs_diff_eq!(
        find(&years, "mean_us_catch", "2017", "catch_us_commercial"),
        4189.0,
        epsilon = 0.5
    );
    let over_baseline = |scenario, year| {
        find(&limits, scenario, year, "hg") / find(&limits, "baseline", year, "hg")
    };
    assert_eq!(
        ["mean_us_catch", "doubled_catch"].map(|scenario| over_baseline(scenario, "2017")),
        [1.0; 2]
    );
    let hg = find(&limits, "baseline", "2017", "hg");
    assert_abs_diff_eq!(
        find(&years, "doubled_catch", "2017", "catch"),
        2.0 * (hg + 4243.33 + 88.33),
        epsilon = 0.02
    );
}

#[test]
fn each_scenario_has_the_biomass_of_its_catches_worked_out_afresh() {
    const M: f64 = 0.5;
    let table = |name| read_csv(root().join(format!("data/pacific-mackerel/simulated-{name}.csv")));
    let (last, biology) = (table("numbers").pop().unwrap(), table("biology"));
    let [weight, catch_weight, commercial] = ["jan1_weight", "catch_weight", "selectivity"]
        .map(|name| std::array::from_fn::<_, 9, _>(|age| number(&biology[age], name)));
    let selectivity = [
        commercial,
        commercial,
        [0.1, 0.5, 0.9, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0],
    ];
    let years = Advised::run(PROJECTION, &[], 0).table("projection");
    assert_eq!(years.len(), 5 * 5);
    for scenario in years.chunks(5) {
        let mut n: [f64; 9] = std::array::from_fn(|age| number(&last, &format!("age{age}")));
        for row in scenario {
            n[0] = number(row, "recruits");
            let biomass: f64 = (1..9).map(|age| n[age] * weight[age]).sum();
            assert_abs_diff_eq!(number(row, "biomass"), biomass, epsilon = 0.01);
            let catches = ["mexico", "us_commercial", "recreational"]
                .map(|fleet| number(row, &format!("catch_{fleet}")));
            let z = |f: [f64; 3], age: usize| {
                M + (0..3)
                    .map(|fleet| f[fleet] * selectivity[fleet][age])
                    .sum::<f64>()
            };
            // Each fleet's F is its catch over the mean biomass that it can reach.
            let f = (0..50).fold([0.0; 3], |f, _| {
                let mean = |age: usize| {
                    n[age] * catch_weight[age] * (1.0 - (-z(f, age)).exp()) / z(f, age)
                };
                [0, 1, 2].map(|fleet| {
                    catches[fleet]
                        / (0..9)
                            .map(|age: usize| selectivity[fleet][age] * mean(age))
                            .sum::<f64>()
                })
            });
            let left: [f64; 9] = std::array::from_fn(|age| n[age] * (-z(f, age)).exp());
            n[1..].copy_from_slice(&left[..8]);
            n[8] += left[8];
        }
    }
}

#[test]
fn a_projection_reports_a_catch_that_cannot_be_taken_and_refuses_faults() {
    let huge = Advised::run(PROJECTION, &["projection.catch.mexico=[1241,4938,1e7]"], 0);
    assert!(
        huge.stderr.contains("2016: the stock could give only"),
        "{}",
        huge.stderr
    );
    for (set, expected) in [
        ("biomass=1", "one source of biomass"),
        ("projection.catch.mexico=[1,2]", "2014-2016"),
        ("projection.catch.mexico=[1,-2,3]", "negative"),
        ("projection.catch.mexico=", "`mexico` is missing"),
        ("projection.guideline_fleet=us", "no fleet `us`"),
        ("projection.advice_years=[2010,2018]", "advice_years"),
        (
            "projection.scenario.low.recruits_like=[1950,1952]",
            "recruits_like",
        ),
        ("assessment.biomass_ages=", "biomass_ages"),
    ] {
        let stderr = Advised::run(PROJECTION, &[set], 1).stderr;
        assert!(stderr.contains(expected), "{set}: {stderr}");
    }
}
