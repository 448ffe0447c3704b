//! ICES's advice for the simulated cod, and landings and discards in studies.

use super::harness::{demo, path};
use crate::support::{Row, ccam, expect_exit, number, read_csv, root};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use tempfile::TempDir;

/// The imported stock, with its `fit.json`.
static COD: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join(format!("simulated-cod-{}", std::process::id()));
    let _ = std::fs::remove_dir_all(&folder);
    let import = [
        "import",
        "sam",
        "data/simulated-cod/simulated-cod.RData",
        "--out",
    ];
    expect_exit(ccam().args(import).arg(&folder), 0);
    let fit = [
        "fit",
        "stock.toml",
        "--starts=1",
        "--no-report",
        "--out=fit",
    ];
    expect_exit(ccam().current_dir(&folder).args(fit), 0);
    folder
});

pub(super) fn cod_fit() -> PathBuf {
    COD.join("fit/fit.json")
}

/// What a command wrote and printed.
pub(super) struct Ran {
    pub(super) folder: TempDir,
    pub(super) stdout: String,
    pub(super) stderr: String,
}

impl Ran {
    #[track_caller]
    pub(super) fn new(command: &str, file: &Path, set: &[&str], status: i32) -> Self {
        let (folder, mut run) = (tempfile::tempdir().unwrap(), ccam());
        run.arg(command).arg(file).arg("--no-report");
        run.args(set.iter().flat_map(|change| ["--set", change]));
        let (stdout, stderr) = expect_exit(run.arg("--out").arg(folder.path()), status);
        Self {
            folder,
            stdout,
            stderr,
        }
    }

    pub(super) fn table(&self, name: &str) -> Vec<Row> {
        read_csv(self.folder.path().join(name))
    }

    #[track_caller]
    fn row(&self, scenario: &str) -> Row {
        let mut rows = self.table("advice.csv").into_iter();
        rows.find(|row| row["scenario"] == scenario).unwrap()
    }

    #[track_caller]
    fn value(&self, scenario: &str, column: &str) -> f64 {
        number(&self.row(scenario), column)
    }

    #[track_caller]
    pub(super) fn forecast(&self, scenario: &str, year: &str, quantity: &str) -> Row {
        let mut rows = self.table("forecast.csv").into_iter();
        let wanted = [scenario, year, quantity];
        rows.find(|row| ["scenario", "year", "quantity"].map(|key| &*row[key]) == wanted)
            .unwrap()
    }
}

#[track_caller]
fn advise_on(assessment: &str, set: &[&str], status: i32) -> Ran {
    let file = tempfile::Builder::new().suffix(".toml").tempfile().unwrap();
    let text = format!(
        "last_tac = 60000\nices = {{ fmsy = 0.3, btrigger = 1e4, blim = 5e3 }}\n[assessment]\n{assessment}"
    );
    std::fs::write(&file, text).unwrap();
    let few = ["forecast.replicates=400"]
        .into_iter()
        .filter(|_| !set.contains(&"forecast.noise=false"));
    Ran::new(
        "advise",
        file.path(),
        &Vec::from_iter(few.chain(set.iter().copied())),
        status,
    )
}

#[track_caller]
fn advise(set: &[&str]) -> Ran {
    advise_on(&format!("fit = '{}'", cod_fit().display()), set, 0)
}

#[test]
fn every_row_meets_its_target() {
    let ran = advise(&[
        "last_advice=50000",
        "ices.tac_changes=[-20]",
        "ices.bpa=1.5e5",
        "scenario.landed={landings=30000}",
        "scenario.risky={risk=0.25,below=1.5e5}",
        "scenario.each={catch=40000,by_replicate=true}",
        "scenario.rest={f=0,then=[{f=0.2}]}",
        "scenario.vast={catch=1e9}",
    ]);
    for (scenario, column, expected) in [
        ("advice", "fbar", 0.3),
        ("f_zero", "tac_change_percent", -100.0),
        ("bpa", "next_ssb", 1.5e5),
        ("same_tac", "advice_change_percent", 20.0),
        ("tac_minus_20", "catch", 48_000.0),
        ("landed", "landings", 30_000.0),
        ("same_ssb", "next_ssb", ran.value("advice", "ssb")),
        (
            "same_f",
            "fbar",
            number(&ran.forecast("advice", "2025", "fbar"), "median"),
        ),
    ] {
        assert_relative_eq!(ran.value(scenario, column), expected, max_relative = 1e-6);
    }
    let parts = ran.value("advice", "landings") + ran.value("advice", "discards");
    assert_relative_eq!(parts, ran.value("advice", "catch"), max_relative = 1e-12);
    assert!(ran.value("advice", "discards") > 0.03 * parts);
    assert_relative_eq!(
        number(&ran.forecast("each", "2026", "catch"), "low"),
        40_000.0,
        max_relative = 1e-6
    );
    assert!(number(&ran.forecast("same_tac", "2026", "catch"), "low") < 55_000.0);
    assert_relative_eq!(
        number(&ran.forecast("rest", "2027", "fbar"), "median"),
        0.2,
        max_relative = 1e-9
    );
    assert!(ran.value("risky", "fbar") < ran.value("bpa", "fbar"));
    let vast = ran.row("vast");
    assert!(vast["catch"].is_empty() && vast["note"].contains("cannot be reached in 2026"));
    let rounded = ran.table("advice_rounded.csv");
    assert_eq!(rounded[0]["fbar"], "0.30");
    assert!(
        rounded
            .iter()
            .any(|row| row["tac_change_percent"] == "-100")
    );
}

#[test]
fn the_rule_lowers_f_below_the_trigger_and_again_below_blim() {
    let usual = advise(&[]);
    let (ssb, unfished) = (
        usual.value("advice", "ssb"),
        usual.value("f_zero", "next_ssb"),
    );
    let trigger = format!("ices.btrigger={}", 2.0 * ssb);
    let reduced = advise(&[&trigger, "ices.fmsy_upper=0.5"]);
    assert_relative_eq!(reduced.value("advice", "fbar"), 0.15, max_relative = 1e-6);
    assert_relative_eq!(
        reduced.value("fmsy_upper_reduced", "fbar"),
        0.25,
        max_relative = 1e-6
    );

    // This Blim is above the SSB of the advice year, which does not in itself mean zero.
    let blim = 0.95 * unfished;
    assert!(blim > ssb);
    let lowered = advise(&[
        &trigger,
        &format!("ices.blim={blim}"),
        "scenario.risky={risk=0.7}",
    ]);
    assert_relative_eq!(
        lowered.value("advice", "next_ssb"),
        blim,
        max_relative = 1e-6
    );
    assert!((0.01..0.15).contains(&lowered.value("advice", "fbar")));
    assert_abs_diff_eq!(
        lowered.value("risky", "next_ssb_below_blim_percent"),
        70.0,
        epsilon = 0.3
    );

    let closed = advise(&[&trigger, &format!("ices.blim={}", 1.01 * unfished)]);
    assert_eq!(closed.value("advice", "catch"), 0.0);
    assert!(closed.stdout.contains("zero catch in 2026"));
    assert!(closed.row("blim")["note"].contains("even with no catch"));
}

#[test]
fn f_and_ssb_are_solved_together_where_fishing_precedes_spawning() {
    let demo = format!(
        "stock = '{}'\nstarts = 1",
        root().join("data/demo/stock.toml").display()
    );
    let ran = advise_on(&demo, &["ices.btrigger=2e6", "ices.fmsy=2"], 0);
    let ssb = ran.value("advice", "ssb");
    assert_relative_eq!(
        ran.value("advice", "fbar"),
        2.0 * ssb / 2e6,
        max_relative = 1e-6
    );
    let blim = 0.999 * ran.value("f_zero", "ssb");
    assert!(ssb < blim);
    let late = advise_on(
        &demo,
        &["ices.late_spawner=true", &format!("ices.blim={blim}")],
        0,
    );
    assert_relative_eq!(late.value("advice", "ssb"), blim, max_relative = 1e-6);
}

#[test]
fn without_noise_the_base_year_is_the_fit() {
    let ran = advise(&["forecast.noise=false", "forecast.base_year=2024"]);
    let fitted = &read_csv(COD.join("fit/landings_and_discards.csv"))[39];
    assert_eq!(fitted["year"], "2024");
    for quantity in ["catch", "landings", "discards", "fbar", "fbar_landings"] {
        let found = number(&ran.forecast("advice", "2024", quantity), "median");
        assert_relative_eq!(found, number(fitted, quantity), max_relative = 1e-9);
    }
    let recruits = read_csv(COD.join("fit/summary.csv"));
    let mean = recruits[31..]
        .iter()
        .map(|row| number(row, "recruits"))
        .sum::<f64>()
        / 10.0;
    for year in ["2025", "2026"] {
        assert_relative_eq!(
            number(&ran.forecast("advice", year, "recruits"), "median"),
            mean,
            max_relative = 1e-9
        );
    }
}

#[test]
fn a_weight_that_is_fitted_as_a_process_is_forecast_by_it() {
    let fitted = Ran::new(
        "fit",
        &COD.join("stock.toml"),
        &["biology.stock_weight_process={}"],
        0,
    );
    let file = fitted.folder.path().join("fit.json");
    let ran = advise_on(
        &format!("fit = '{}'", file.display()),
        &["forecast.noise=false"],
        0,
    );
    let fit = ccam::Fit::read(file).unwrap();
    let log_weights = fit.other_states["stock weight"].row(fit.stock.years);
    let mut numbers = ran.table("forecast_at_age.csv");
    numbers.retain(|row| row["year"] == "2026" && row["quantity"] == "numbers");
    let ages = numbers.iter().zip(log_weights);
    let biomass: f64 = ages
        .map(|(row, log)| number(row, "median") * log.exp())
        .sum();
    let found = number(&ran.forecast("advice", "2026", "total_biomass"), "median");
    assert_relative_eq!(found, biomass, max_relative = 1e-9);
}

#[test]
fn the_median_of_an_even_pool_of_recruits_does_not_jump() {
    let fitted = read_csv(COD.join("fit/summary.csv"));
    let mut pool = Vec::from_iter(fitted[31..].iter().map(|row| number(row, "recruits")));
    pool.sort_by(f64::total_cmp);
    let found = number(
        &advise(&[]).forecast("advice", "2026", "recruits"),
        "median",
    );
    assert_relative_eq!(found, pool[4].midpoint(pool[5]), max_relative = 1e-9);
}

#[test]
fn every_setting_of_the_forecast_acts() {
    let usual = advise(&[]).table("forecast.csv");
    for change in [
        "year=2027",
        "forecast.base_year=2024",
        "forecast.seed=2",
        "forecast.replicates=300",
        "forecast.f_noise=false",
        "forecast.recruitment=geometric-mean",
        "forecast.recruitment_years=[1990,2000]",
        "forecast.biology_years=[1990,2000]",
        "forecast.selectivity_years=[1990,2000]",
        "forecast.in_year.2025={f_times=0.5}",
        "ices.tac_on=landings",
        "assessment.max_f=0.45",
    ] {
        assert!(advise(&[change]).table("forecast.csv") != usual, "{change}");
    }
}

#[test]
fn bad_settings_are_refused_by_name() {
    let fit = format!("fit = '{}'", cod_fit().display());
    for (change, words) in [
        (
            "forecast.in_year.2025={catch=1e9}",
            "cannot be reached in 2025",
        ),
        (
            "forecast.in_year.2026={f=0.1}",
            "Give a year from 2025 to 2025",
        ),
        (
            "forecast.biology_years=[2020,2030]",
            "not a span of assessed years",
        ),
        ("scenario.both={f=0.1,catch=5}", "exactly one target"),
        ("scenario.fmsy={f=0.1}", "one of the usual rows"),
        ("assessment.survival_sd=0.2", "plays no part"),
        ("ices.fmsy_lower=0.4", "above `fmsy`"),
        ("ices.points_file=absent.csv", "cannot find"),
        ("year=2025", "from 2026"),
    ] {
        let ran = advise_on(&fit, &[change], 1);
        assert!(ran.stderr.contains(words), "{change}: {}", ran.stderr);
    }
    let drafted = Ran::new("advise", &COD.join("advice.toml"), &[], 1);
    assert!(drafted.stderr.contains("the advice rule needs `fmsy`"));
}

#[test]
fn a_studys_tac_can_be_on_the_catch_or_on_the_landings() {
    let study = |tac_on: &str| {
        let rest = format!(
            "change.catch.landings.share = 0.8\nnoise = false\nperception = {{}}\ntac_on = '{tac_on}'\n\
             [[procedure]]\nname = 'fixed'\ntac = 4000\n[[procedure]]\nname = 'rule'\nf_target = 0.1\ndata_lag = 1\n\
             [[procedure]]\nname = 'refit'\nassessment.f = 0.1\n"
        );
        demo("years = 3\nreplicates = 1", &rest)
    };
    let studies = [study("catch"), study("landings")];
    for (study, catch) in studies.iter().zip([4000.0, 5000.0]) {
        let last = |quantity| *path(study, "fixed", quantity).last().unwrap();
        assert_relative_eq!(last("catch"), catch, max_relative = 1e-8);
        assert_relative_eq!(last("landings"), 0.8 * catch, max_relative = 1e-8);
        assert_relative_eq!(last("discards"), 0.2 * catch, max_relative = 1e-7);
        assert_relative_eq!(last("reported_catch"), 4000.0, max_relative = 1e-8);
    }
    // A rule that aims at an F takes the same catch, whichever part of it the TAC counts.
    for procedure in ["rule", "refit"] {
        let [on_catch, on_landings] = [0, 1].map(|i| path(&studies[i], procedure, "catch"));
        assert_relative_eq!(on_catch[..], on_landings[..], max_relative = 1e-4);
    }
}
