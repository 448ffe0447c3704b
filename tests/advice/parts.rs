//! The further parts of a study, each on a stock whose answer is known, and all on a fitted one.

use super::harness::{demo, moments, path, paths};
use super::limits::Advised;
use crate::support::root;
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ccam_data::{Files, Result, Settings};
use ccam_mse::{Study, StudyOptions};

/// A stock at the equilibrium of 1000 recruits, with M = 0.3 and F = 0.2 at every age.
const STOCK: &str = "
years = 6
replicates = 2000
procedure = [{ name = 'rule', f = 0.2 }]
[base]
recruitment = { model = 'mean', sigma = 0 }
[base.tables]
numbers = 'n.csv'
natural_mortality = 0.3
maturity = [0, 1, 1]
stock_weight = [1, 2, 3]
f_before_spawning = 0.5
fleet.all = { f = 0.2, catch_weight = [1, 2, 3] }";

fn numbers() -> [f64; 3] {
    let survival = (-0.5f64).exp();
    [
        1000.0,
        1000.0 * survival,
        1000.0 * survival * survival / (1.0 - survival),
    ]
}

fn study(set: &[&str]) -> Result<Study> {
    let [first, second, third] = numbers();
    let rows: String = (2001..=2010)
        .map(|year| format!("{year},{first},{second},{third}\n"))
        .collect();
    let files = [
        ("n.csv", format!("year,1,2,3\n{rows}")),
        (
            "joint.csv",
            "name,recruits.2009,f.all.2009\nrecruits.2009,0.04,0.02\nf.all.2009,0.02,0.01\n".into(),
        ),
    ];
    let mut settings = Settings::parse("study.toml", STOCK, Files::in_memory(files))?;
    set.iter().try_for_each(|set| settings.set(set))?;
    Study::from_settings(settings, &StudyOptions::default())
}

/// The mean and SD over replicates of a function of one quantity's path.
fn spread(set: &[&str], quantity: &str, of: impl Fn(&[f64]) -> f64) -> (f64, f64) {
    moments(
        paths(&study(set).unwrap(), "rule", quantity)
            .iter()
            .map(|path| of(path)),
    )
}

fn certain(set: &[&str], quantity: &str) -> Vec<f64> {
    path(
        &study(&[set, &["replicates=1"]].concat()).unwrap(),
        "rule",
        quantity,
    )
}

#[test]
fn a_perfect_assessment_and_forecast_give_the_advised_f() {
    let rule =
        "procedure=[{name='rule', f_target='0.35 if ssb > 0 else 0', data_lag=2, initial_tac=300}]";
    let set = ["base.perception={}", rule];
    assert_eq!(certain(&set, "tac")[1], 300.0);
    assert_relative_eq!(
        &certain(&set, "fbar")[2..],
        &[0.35; 5][..],
        max_relative = 1e-7
    );
    assert_relative_eq!(
        &certain(&set, "assessed_ssb")[..5],
        &certain(&set, "ssb")[..5],
        max_relative = 1e-12
    );
}

#[test]
fn the_ices_rule_slides_below_the_trigger_and_spares_blim() {
    let run = |rule: &str, quantity| {
        let rule = format!("procedure=[{{name='rule', ices_rule={{fmsy=0.5, {rule}}}}}]");
        certain(&["base.perception={}", &rule], quantity)
    };
    assert_relative_eq!(
        run("btrigger=10", "fbar")[1..],
        [0.5; 6],
        max_relative = 1e-7
    );
    let [fbar, ssb] = ["fbar", "ssb"].map(|quantity| run("btrigger=8000", quantity));
    for year in 1..=6 {
        assert_relative_eq!(fbar[year], 0.5 * ssb[year] / 8000.0, max_relative = 1e-7);
    }
    // At the stock's own SSB, Blim allows just the F that has kept it there.
    for more in ["", ", late_spawner=true"] {
        let rule = format!("btrigger=10, blim={}{more}", ssb[0]);
        assert_relative_eq!(run(&rule, "fbar")[1..], [0.2; 6], max_relative = 1e-6);
    }
    let late = run(
        &format!("btrigger=10, blim={}, late_spawner=true", 0.95 * ssb[0]),
        "ssb",
    );
    assert_relative_eq!(late[1], 0.95 * ssb[0], max_relative = 1e-7);
    assert_eq!(run("btrigger=10, blim=1e6", "tac")[1], 0.0);
}

#[test]
fn the_perceived_stock_knows_nothing_of_a_change_in_m() {
    let rule = [
        "base.perception={}",
        "procedure=[{name='rule', f_target=0.2}]",
    ];
    for change in [
        "base.future.natural_mortality=0.6",
        "base.biology.m_times=2",
    ] {
        // The numbers of 2011 are as usual, so its assessment expects the usual stock but for the F that it sees.
        let set = [&rule[..], &[change]].concat();
        let (tac, survival) = (
            certain(&set, "tac"),
            (-0.3 - certain(&set, "fbar")[1]).exp(),
        );
        let [first, second, third] = numbers();
        let biomass = 1000.0 + survival * (2.0 * first + 3.0 * (second + third));
        assert_relative_eq!(
            tac[2],
            biomass * 0.4 * -(-0.5f64).exp_m1(),
            max_relative = 1e-9
        );
    }
}

#[test]
fn a_random_walk_of_recruits_does_not_drift_and_warns_if_it_strays() {
    let walk = "base.recruitment={model='random-walk', sigma=0.8}";
    let (mean, sd) = spread(&[walk], "recruits", |path| (path[6] / 1000.0).ln());
    assert_abs_diff_eq!(
        &[mean, sd][..],
        &[0.0, 0.8 * 6f64.sqrt()][..],
        epsilon = 0.1
    );
    let warns = |years| {
        let results = study(&[walk, years, "replicates=2"])
            .unwrap()
            .run(&mut |_| Ok(()));
        results.unwrap().warnings.concat().contains("random walk")
    };
    assert!(warns("years=6") && !warns("years=2"));
}

#[test]
fn a_waiting_time_warns_of_the_replicates_that_it_leaves_out() {
    let time = "statistic=[{name='wait', quantity='recruits', years=2011, per_replicate.until.above=1000}]";
    let results = study(&[
        "base.recruitment.sigma=0.5",
        "base.recruitment.bias_correction=false",
        time,
    ])
    .unwrap()
    .run(&mut |_| Ok(()));
    let warnings = results.unwrap().warnings.concat();
    assert!(
        warnings.contains("wait is too short") && warnings.contains("50.0%"),
        "{warnings}"
    );
}

#[test]
fn a_rule_without_its_first_data_is_refused() {
    let fault = |set: &[&str]| {
        study(set)
            .and_then(|study| study.run(&mut |_| Ok(())))
            .unwrap_err()
            .plain()
    };
    let unknown_catch = "base.tables.fleet.all={selectivity=1, catch_weight=1}";
    let limited = "procedure=[{name='rule', tac=100, max_decrease=0.1}]";
    assert!(fault(&[unknown_catch, limited]).contains("`initial_tac`"));
    let (new_index, ratio) = (
        "base.index.trawl={catchability=1, sd=0}",
        "procedure=[{name='rule', index_ratio={}}]",
    );
    assert!(fault(&[new_index, ratio]).contains("too few real values"));
}

#[test]
fn an_assessment_error_follows_its_cohort() {
    let rule = "procedure=[{name='rule', f_target=0.2}]";
    let errors = |perception: &str, quantity: &str| -> Vec<Vec<f64>> {
        let study = study(&[
            &format!("base.perception={{{perception}}}"),
            rule,
            "replicates=400",
            "base.tables.maturity=[0,1,0]",
            "base.tables.f_before_spawning=0",
        ])
        .unwrap();
        let pairs = paths(&study, "rule", &format!("assessed_{quantity}"))
            .into_iter()
            .zip(paths(&study, "rule", quantity));
        pairs
            .map(|(seen, truth)| {
                seen.iter()
                    .zip(truth)
                    .map(|(seen, truth)| seen / truth - 1.0)
                    .collect()
            })
            .collect()
    };
    // Only the second age spawns, and only the first has an error in F, so one year parts the two.
    for (opposite, sign) in [(false, 1.0), (true, -1.0)] {
        let perception = format!("numbers_cv=0.1, f_cv=[0.3,0,0], opposite_f={opposite}");
        let (ssb, fbar) = (errors(&perception, "ssb"), errors(&perception, "fbar"));
        assert_abs_diff_eq!(
            moments(ssb.iter().map(|errors| errors[2])).1,
            0.1,
            epsilon = 0.015
        );
        for (ssb, fbar) in ssb.iter().zip(&fbar).filter(|(ssb, _)| ssb[2].abs() < 0.3) {
            assert_abs_diff_eq!(fbar[1], sign * ssb[2], epsilon = 1e-9);
        }
    }
}

#[test]
fn a_history_is_rebuilt_from_its_drawn_recruits_and_f() {
    let second_age = |history: &str| {
        let set = [
            &format!("base.tables.history={{{history}}}"),
            "base.biomass_ages=[2,2]",
        ];
        spread(&set, "biomass", |path| (path[0] / 2.0 / numbers()[1]).ln())
    };
    let (mean, sd) = second_age("recruits.cv=0.5");
    assert_abs_diff_eq!(mean, 0.0, epsilon = 0.03);
    assert_abs_diff_eq!(sd, 1.25f64.ln().sqrt(), epsilon = 0.03);
    assert_abs_diff_eq!(
        second_age("f={se=1, estimate=10}").1,
        0.2 * 0.1,
        epsilon = 0.002
    );
    // Recruits and F err together, and so partly cancel.
    assert_abs_diff_eq!(
        second_age("covariance='joint.csv'").1,
        0.2 - 0.2 * 0.1,
        epsilon = 0.01
    );
}

#[test]
fn future_changes_act_in_their_years_and_ages() {
    let oldest = |change: &str| certain(&[change, "base.biomass_ages=[3,3]"], "biomass");
    let usual = 3.0 * numbers()[2];
    let raised = oldest("base.future.natural_mortality='m + 0.1 if year == 2012 else m'");
    assert_relative_eq!(
        &raised[..4],
        &[usual, usual, usual, usual * (-0.1f64).exp()][..],
        max_relative = 1e-12
    );
    assert_relative_eq!(
        oldest("base.future.numbers_times=0.9")[1],
        0.9 * usual,
        max_relative = 1e-12
    );
    let recruits = certain(
        &["base.future.recruits_times='0.5 if year <= 2012 else 1'"],
        "recruits",
    );
    assert_relative_eq!(
        &recruits[..4],
        &[1000.0, 500.0, 500.0, 1000.0][..],
        max_relative = 1e-12
    );
    for change in [
        "base.future.selectivity_times.all='age == 1'",
        "base.future.selectivity.all=[7,0,0]",
    ] {
        assert_relative_eq!(
            oldest(change)[2],
            usual * 0.2f64.exp(),
            max_relative = 1e-12
        );
        assert_relative_eq!(certain(&[change], "fbar")[1], 0.2, max_relative = 1e-12);
    }
    let random = [
        "base.future.natural_mortality='0.3 * weight^(-0.3) * exp(0.4 * normal)'",
        "base.biomass_ages=[2,2]",
    ];
    let (mean, sd) = spread(&random, "biomass", |path| {
        (-(path[3] / 2000.0).ln() - 0.2).ln()
    });
    assert_abs_diff_eq!(&[mean, sd][..], &[0.3f64.ln(), 0.4][..], epsilon = 0.03);
}

#[test]
fn a_declared_index_has_its_level_its_lasting_error_and_its_gaps() {
    let index = "base.index.trawl={catchability=0.01, selectivity=[1,0.5,0], weight=[4,4,4], timing=0.5, sd=0, calibration_sd=0.2, times=1.1, missing_years=[2012,2013]}";
    let expected = 0.011 * 4.0 * (numbers()[0] + 0.5 * numbers()[1]) * (-0.25f64).exp();
    let (mean, sd) = spread(&[index], "index_trawl", |path| {
        assert!(path[2].is_nan() && path[3].is_nan() && (path[1] / path[4] - 1.0).abs() < 1e-9);
        (path[1] / expected).ln()
    });
    assert_abs_diff_eq!(&[mean, sd][..], &[0.0, 0.2][..], epsilon = 0.015);
}

#[test]
fn simulated_msy_is_the_equilibrium_one_or_undefined() {
    let points = |recruitment: &str| {
        let set = [
            "years=150",
            "base.tables.reference_points.basis=spawning",
            "replicates=1",
            "base.simulated_msy={highest_f=1, replicates=1}",
            recruitment,
        ];
        study(&set)
            .unwrap()
            .run(&mut |_| Ok(()))
            .unwrap()
            .models
            .swap_remove(0)
            .reference_points
    };
    let get = |points: &[(String, std::result::Result<f64, String>)], name: &str| {
        points
            .iter()
            .find(|point| point.0 == name)
            .unwrap()
            .1
            .clone()
    };
    let curved = points(
        "base.recruitment={model='beverton-holt', steepness=0.6, unfished_ssb=8000, sigma=0, rho=0}",
    );
    for name in ["fmsy", "msy", "ssb_msy"] {
        assert_relative_eq!(
            get(&curved, &format!("simulated_{name}")).unwrap(),
            get(&curved, name).unwrap(),
            max_relative = 0.02
        );
    }
    let level = points("base.tables.fleet.all.catch_weight=1");
    assert!(
        get(&level, "simulated_fmsy")
            .unwrap_err()
            .contains("no peak")
    );
}

#[test]
fn faults_in_the_parts_name_their_setting() {
    for (set, expected) in [
        (
            "base.future.natural_mortality='m - age'",
            "future.natural_mortality (overridden): at m 0.3, age 1, year 2011",
        ),
        (
            "base.future.recruits_times='age'",
            "`age` cannot be used here",
        ),
        ("base.future.selectivity.al=[1,1,1]", "`all`"),
        ("base.future.selectivity.all=[1,1]", "Give 3 values"),
        ("base.future.selectivity_times.all=0", "no age of Fbar"),
        ("base.tables.history={}", "either `covariance`"),
        ("base.tables.history.f.se=1", "`se` with `estimate`"),
        ("base.recruitment={model='mixture'}", "varies"),
        (
            "base.recruitment={model='surrogate', years=[2001,2002]}",
            "surrogates need 3",
        ),
        (
            "base.recruitment={model='ricker', steepness=0.7, alpha=1, sigma=0}",
            "do not define one curve",
        ),
        ("base.index.trawl={catchability=1}", "`sd` is missing"),
        (
            "base.index.trawl={catchability=1, sd=0, missing_years=[2005,2012]}",
            "missing_years",
        ),
        (
            "base.simulated_msy.years=[2015,2030]",
            "simulated_msy.years",
        ),
        (
            "procedure=[{name='rule', f_target=0.2}]",
            "[base.perception]",
        ),
    ] {
        let message = study(&[set]).map(drop).unwrap_err().plain();
        assert!(message.contains(expected), "{set}: {message}");
    }
}

#[test]
fn every_part_works_on_a_fitted_stock() {
    let parts = "
        perception = { lognormal = true }
        biology = { model = 'growth', stock_weight_from_fleets = true }
        recruitment = { model = 'mixture', errors = 'lognormal' }
        future.natural_mortality = 'm * exp(0.2 * normal)'
        index.egg_survey.calibration_sd = 0.1
        index.trawl = { catchability = 1, sd = 0.2 }
        [[operating_model]]
        name = 'mixture'
        [[operating_model]]
        name = 'surrogate'
        recruitment = { model = 'surrogate' }
        [[procedure]]
        name = 'stick'
        hockey_stick = { f = 'f40', trigger = 'usr' }
        [[procedure]]
        name = 'slope'
        target_and_slope = { sd.egg_survey = 0.3, target_years = [2011, 2015], gain = 0.2, slope_gain_up = 1, slope_gain_down = 2 }";
    let results = demo("years = 8\nreplicates = 100", parts)
        .run(&mut |_| Ok(()))
        .unwrap();
    let scenarios = || results.models.iter().flat_map(|model| &model.scenarios);
    assert!(
        scenarios()
            .flat_map(|scenario| &scenario.scores)
            .all(|score| score.value.is_some())
    );
    assert!(results.models[1].scenarios[0].counts.adjusted_recruitments > 0);
}

#[test]
fn advice_from_a_fit_is_the_first_tac_of_a_simulation_without_noise() {
    let rule = "hockey_stick = { f = 'f40', trigger = 'usr' }";
    let study = demo(
        "years = 1\nreplicates = 1",
        &format!("noise = false\nperception = {{}}\n[[procedure]]\nname = 'rule'\n{rule}"),
    );
    let (folder, stock) = (
        tempfile::tempdir().unwrap(),
        root().join("data/demo/stock.toml"),
    );
    let file = folder.path().join("rule.toml");
    std::fs::write(
        &file,
        format!("year = 2024\nassessment = {{ stock = {stock:?}, starts = 1 }}\nprocedure.{rule}"),
    )
    .unwrap();
    let file = file.to_str().unwrap();
    assert_relative_eq!(
        Advised::run(file, &[], 0).value("TAC"),
        path(&study, "rule", "tac")[1],
        max_relative = 1e-9
    );
    let refitted = Advised::run(
        file,
        &["procedure={assessment.f='f40 * min(1, ssb / usr)'}"],
        0,
    );
    assert_relative_eq!(
        refitted.value("TAC"),
        path(&study, "rule", "tac")[1],
        max_relative = 1e-9
    );
    let index = format!(
        "index.egg_survey={:?}",
        root().join("data/demo/index_egg_survey.csv")
    );
    assert!(
        Advised::run(file, &[&index], 1)
            .stderr
            .contains("does not see these data")
    );
    assert!(
        Advised::run(file, &["year=2020"], 1)
            .stderr
            .contains("the assessment runs later")
    );
    assert!(
        Advised::run(file, &["year=2026", "last_tac=5000"], 1)
            .stderr
            .contains("needs the TAC of 2024")
    );
}
