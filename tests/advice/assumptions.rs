//! What a forecast takes over from the fit, what it assumes, and that it says so.

use super::harness::{demo, fixture, moments, path, paths};
use crate::support::{Row, ccam, expect_exit, number, read_csv, root};
use approx::assert_relative_eq;
use ccam_mse::{Results, Study};
use std::fs;

/// Runs a command on a file with this text, and gives its folder of results and all that it printed.
#[track_caller]
fn run(command: &str, text: &str, status: i32) -> (tempfile::TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    let text = text.replace("ROOT", root().to_str().unwrap());
    fs::write(folder.path().join("file.toml"), text).unwrap();
    let arguments = [command, "file.toml", "--out", "."];
    let (printed, warned) = expect_exit(ccam().current_dir(folder.path()).args(arguments), status);
    (folder, printed + &warned)
}

fn results(study: &Study) -> Results {
    study.run(&mut |_| Ok(())).unwrap()
}

fn point(results: &Results, name: &str) -> f64 {
    let mut points = results.models[0].reference_points.iter();
    points
        .find(|point| point.0 == name)
        .unwrap()
        .1
        .clone()
        .unwrap()
}

#[test]
fn a_closed_fleet_takes_nothing_unless_it_is_given_a_tac() {
    let study = "years = 2\nreplicates = 20\ntac_options = [10000]\nbase.stock = 'ROOT/fixtures/two-fleets/stock.toml'
        procedure = [{ name = 'reopened', fleet_tac = { trawl = 9000, seine = 1000 } }]
        statistic = [{ name = 'seine', quantity = 'catch_seine[2024]' }]";
    let (out, printed) = run("forecast", study, 0);
    let seine = read_csv(out.path().join("performance.csv"));
    assert_eq!(number(&seine[0], "value"), 0.0);
    assert_relative_eq!(number(&seine[1], "value"), 1000.0, max_relative = 1e-8);
    assert!(
        printed.contains("that of 2022") && printed.contains("gives it one: seine"),
        "{printed}"
    );
}

#[test]
fn a_forecast_writes_numbers_and_f_at_age_that_add_up() {
    let study = "years = 2\nreplicates = 1\ntac_options = [9000]\nbase = { stock = 'ROOT/data/demo/stock.toml', starts = 1 }";
    let (out, _) = run("forecast", study, 0);
    let medians = |file: &str, keeps: &dyn Fn(&Row) -> bool| -> Vec<f64> {
        let rows = read_csv(out.path().join(file));
        rows.iter()
            .filter(|row| row["year"] == "2025" && keeps(row))
            .map(|row| number(row, "q50"))
            .collect()
    };
    let of = |quantity: &str| medians("quantiles.csv", &|row| row["quantity"] == quantity)[0];
    let numbers = medians("projected_numbers_at_age.csv", &|_| true);
    assert_eq!((numbers.len(), numbers[0]), (10, of("recruits")));
    let f = medians("projected_f_at_age.csv", &|row| number(row, "age") >= 5.0);
    assert_relative_eq!(moments(f).0, of("fbar"), max_relative = 1e-12);
    assert!(
        !run("mse", study, 0)
            .0
            .path()
            .join("projected_f_at_age.csv")
            .exists()
    );
}

#[test]
fn ssb_settles_on_ssb_msy_and_the_lrp_says_how_far_off_it_is() {
    let settled = |base: &str, f: &str, name: &str| {
        let study = demo(
            "years = 300\nreplicates = 1",
            &format!("noise = false\n{base}\n[[procedure]]\nname = 'f'\nf = '{f}'"),
        );
        let results = results(&study);
        (
            path(&study, "f", "ssb_jan1")[300] / point(&results, name),
            results,
        )
    };
    assert_relative_eq!(settled("", "fmsy", "ssb_msy").0, 1.0, epsilon = 1e-8);
    let (ratio, mixed) = settled("recruitment.model = 'mean'", "f40", "ssb_f40");
    let (one, consistent) = settled(
        "recruitment.model = 'mean'\nchange.reference_points.spr_weight = 'jan1'",
        "f40",
        "ssb_f40",
    );
    assert_relative_eq!(one, 1.0, epsilon = 1e-8);
    assert!(ratio < 0.95 && consistent.notes.is_empty());
    let note = &mixed.notes[0];
    assert!(
        note.contains(&format!("settles at {ratio:.2} times")),
        "{note}"
    );
    let offered: f64 = note.rsplit(' ').next().unwrap().parse().unwrap();
    assert_relative_eq!(offered, point(&consistent, "lrp"), max_relative = 1e-3);
}

#[test]
fn future_recruitment_around_a_mean_has_the_past_mean() {
    let ratio = |base: &str| {
        let study = demo("years = 12\nreplicates = 2000\ntac_options = [0]", base);
        let recruits = paths(&study, "tac0", "recruits")
            .into_iter()
            .flat_map(|path| path[6..].to_vec());
        moments(recruits).0 / point(&results(&study), "mean_recruits")
    };
    assert_relative_eq!(ratio("recruitment.model = 'mean'"), 1.0, epsilon = 0.02);
    let stock = ccam::Stock::read(
        crate::support::root().join("data/demo/stock.toml"),
        &Default::default(),
    );
    let log_n = ccam::fit(&stock.unwrap(), &Default::default())
        .unwrap()
        .log_n;
    let logs = || (0..log_n.years()).map(|year| log_n[(year, 0)]);
    assert_relative_eq!(
        ratio("recruitment = { model = 'mean', average = 'geometric' }"),
        moments(logs()).0.exp() / moments(logs().map(f64::exp)).0,
        epsilon = 0.02
    );
}

#[test]
fn a_fitted_mean_of_the_logs_is_not_lowered_again() {
    let study = demo(
        "years = 1\nreplicates = 200\ntac_options = [0]",
        "change.recruitment.model = 'mean'\nrecruitment.rho = 0",
    );
    let future = moments(
        paths(&study, "tac0", "recruits")
            .iter()
            .map(|path| path[1].ln()),
    )
    .0;
    let past = results(&study).models.swap_remove(0).past;
    let past = &past.iter().find(|(name, _)| name == "recruits").unwrap().1;
    // The fit does not predict the first year's recruits. A bias correction would take off 0.2.
    assert_relative_eq!(
        future,
        moments(past[1..].iter().map(|recruits| recruits.ln())).0,
        epsilon = 0.01
    );
}

/// A fit of the two fleets in which the trawl's last catches were twice those reported.
const SCALED: &str = "stock = 'ROOT/fixtures/two-fleets/stock.toml'\nstarts = 1
    change.fleet.trawl.catch.scaling = [{ years = [2021, 2022], parameter = 'log_scale_late' }]\nchange.fixed.log_scale_late = 0.693147180559945";

#[test]
fn a_catch_factor_of_the_fit_is_named_or_carried_on() {
    let study = |more: &str| {
        let top = "years = 1\nreplicates = 2\ntac_options = [1000]\nstatistic = [{ name = 'catch', quantity = 'catch' }]";
        let (out, printed) = run("forecast", &format!("{top}\n[base]\n{SCALED}\n{more}"), 0);
        (
            number(&read_csv(out.path().join("performance.csv"))[0], "value"),
            printed.contains("2022 at 2.00 times the reported"),
        )
    };
    assert_eq!(study(""), (1000.0, true));
    let (catch, is_named) = study("missing_catch.unreported.model = 'fitted'");
    assert_relative_eq!(catch, 2000.0, max_relative = 1e-9);
    assert!(!is_named);
    let error = fixture(&["base.missing_catch={a={model='fitted'}}"])
        .err()
        .unwrap()
        .plain();
    assert!(error.contains("as it was reported"), "{error}");

    let (plain, printed) = advise(2024, SCALED, "f_target = 0.2");
    assert!(printed.contains("removals_per_tac = 2.00"), "{printed}");
    let (halved, printed) = advise(
        2024,
        SCALED,
        "f_target = 0.2\nforecast.removals_per_tac = 2",
    );
    assert_relative_eq!(halved("TAC"), plain("TAC") / 2.0);
    assert!(!printed.contains("warning: the fit puts"), "{printed}");
}

/// Each step of the working by its label, and what was printed.
#[track_caller]
fn advise(year: i32, assessment: &str, procedure: &str) -> (impl Fn(&str) -> f64 + use<>, String) {
    let (out, printed) = run(
        "advise",
        &format!(
            "year = {year}\nlast_tac = 9000\n[assessment]\n{assessment}\n[procedure]\n{procedure}"
        ),
        0,
    );
    let rows = read_csv(out.path().join("advice.csv"));
    (
        move |label: &str| {
            number(
                rows.iter().find(|row| row["quantity"] == label).unwrap(),
                "value",
            )
        },
        printed,
    )
}

#[test]
fn both_rules_for_the_catch_at_an_f_take_one_forecast_with_its_settings() {
    let folder = tempfile::tempdir().unwrap();
    let weights = folder.path().join("weights.csv");
    let rows =
        (1974..=2023).map(|year| format!("{year}{}\n", format!(",0.{}", 4 + year % 4).repeat(10)));
    fs::write(
        &weights,
        format!("year,1,2,3,4,5,6,7,8,9,10\n{}", rows.collect::<String>()),
    )
    .unwrap();
    let stock = format!(
        "stock = 'ROOT/data/demo/stock.toml'\nstarts = 1\nchange.recruitment.model = 'random-walk'\nchange.biology.stock_weight = {weights:?}"
    );
    let mut tacs = Vec::new();
    for forecast in [
        "",
        "biology_years = 1",
        "recruitments = 10",
        "recruitments = 10, average = 'arithmetic'",
        "removals_per_tac = 1.2",
    ] {
        let [(perceived, printed), (refitted, _)] = ["f_target", "assessment.f"].map(|rule| {
            advise(
                2025,
                &stock,
                &format!("{rule} = 'f40 * ssb / usr'\nforecast = {{ {forecast} }}"),
            )
        });
        assert_relative_eq!(perceived("TAC"), refitted("TAC"), max_relative = 1e-12);
        assert_eq!(
            printed.contains("the last recruitment"),
            !forecast.contains("recruitments"),
            "{printed}"
        );
        assert!(!tacs.contains(&perceived("TAC")), "{forecast}");
        tacs.push(perceived("TAC"));
    }
}

#[test]
fn advice_refuses_the_settings_that_it_would_ignore() {
    let start = "year = 2025\nlast_tac = 15000\nassessment.stock = 'ROOT/data/demo/stock.toml'";
    for setting in [
        "biology.m_times = 3",
        "recruitment.model = 'mean'",
        "future.numbers_times = 0.5",
        "missing_catch.a = { model = 'tac', times = 1 }",
        "index.egg_survey.times = 2",
        "perception = {}",
        "survival_sd = 0.1",
    ] {
        let (_, printed) = run(
            "advise",
            &format!("{start}\nprocedure.f_target = 'f40'\nassessment.{setting}"),
            1,
        );
        assert!(
            printed.contains("plays no part in this advice"),
            "{printed}"
        );
    }
    let (_, printed) = run(
        "advise",
        &format!("{start}\nprocedure = {{ tac = 1, forecast.recruitments = 3 }}"),
        1,
    );
    assert!(printed.contains("makes no forecast"), "{printed}");
}

#[test]
fn every_kind_of_monte_carlo_error_matches_the_scatter_between_seeds() {
    let kinds = [
        "quantity = 'ssb < blim', over_years = 'max'",
        "quantity = 'ssb', over_years = 'mean'",
        "quantity = 'recruits', over_years = 'sum', summary = { quantile = 0.2 }",
        "quantity = 'recruits', over_years = 'min'",
        "quantity = 'recruits > 1300', over_years = { count = { above = 0.21 } }",
        "quantity = 'recruits + 5 * (year - 2021)', over_years = { until = { above = 1100 } }",
        "quantity = 'recruits', per_replicate = { count = { above = 1250 } }, summary = { quantile = 0.55 }",
        "quantity = 'ssb', per_replicate = 'min'",
    ];
    let statistics = kinds
        .iter()
        .enumerate()
        .map(|(name, kind)| format!("{{ name = '{name}', {kind} }}"));
    let statistics = format!("statistic=[{}]", statistics.collect::<Vec<_>>().join(","));
    let of_seed = |seed| {
        let set = [
            &format!("seed={seed}"),
            &statistics,
            "replicates=200",
            "procedure=[]",
            "tac_options=[330]",
            "largest_tac=[]",
            "trade_offs=[]",
            "operating_model.poor.recruitment={model='mean', rho=-0.5}",
        ];
        let results = results(&fixture(&set).unwrap());
        [
            &results.models[0].scenarios[0].scores[..],
            &results.sets[0].scores[0],
        ]
        .concat()
    };
    let seeds: Vec<_> = (0..150).map(of_seed).collect();
    let mut misses = Vec::new();
    for (position, kind) in kinds.iter().chain(&kinds).enumerate() {
        let scores = || seeds.iter().map(|scores| scores[position]);
        let scatter = moments(scores().filter_map(|score| score.value)).1;
        let stated = moments(
            scores()
                .filter_map(|score| score.monte_carlo_se)
                .map(|se| se * se),
        )
        .0
        .sqrt();
        println!("{position} {kind}: {stated} against {scatter}");
        // A first crossing jumps by whole years, and resamples of a noisy path overstate how often.
        let highest = if kind.contains("until") { 2.0 } else { 1.33 };
        if !(0.75..highest).contains(&(stated / scatter)) {
            misses.push(position);
        }
    }
    assert!(misses.is_empty(), "{misses:?}");
}
