//! `ccam advise` with a procedure. The rule's constants: Rademeyer and Butterworth (2024).

use super::harness::path;
use super::limits::Advised;
use crate::support::{root, shared};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use std::fmt::Write;

const SURVEYS: [&str; 5] = ["canada_2j3k", "canada_3lno", "eu_3m", "eu_3l", "eu_3no"];
const GAP: f64 = f64::NAN;

/// Each survey's mean in 2011-2015, and its values in 2016-2020.
type Indices = [(f64, [f64; 5]); 5];

const WITH_GAPS: Indices = [
    (28.0, [20.0, 22.0, GAP, 18.0, 21.0]),
    (2.2, [2.0, 2.4, GAP, GAP, 2.9]),
    (23.0, [15.0, 14.0, 16.0, 13.0, 12.0]),
    (11.0, [9.0, GAP, GAP, 11.0, 12.0]),
    (8.0, [7.0, 8.0, 8.0, 10.0, 9.0]),
];

fn growing(rate: f64) -> Indices {
    [(
        10.0,
        [-4.0, -3.0, -2.0, -1.0, 0.0].map(|years| 10.0 * (rate * years).exp()),
    ); 5]
}

/// The halibut study's rule for 2022, after a TAC of 15,000.
#[track_caller]
fn advise(indices: Indices, set: &[&str], status: i32) -> Advised {
    let mut table = format!("year,{}\n", SURVEYS.join(","));
    for year in 2011..=2020_usize {
        let cell = |(mean, last): (f64, [f64; 5])| {
            year.checked_sub(2016).map_or(mean, |i| last[i]).to_string()
        };
        writeln!(
            table,
            "{year},{}",
            indices.map(cell).join(",").replace("NaN", "")
        )
        .unwrap();
    }
    let study = root().join("data/greenland-halibut/mse.toml");
    let mut rule =
        format!("year = 2022\nlast_tac = 15000\nstudy = {study:?}\nprocedure.like = 'rule'\n");
    for name in SURVEYS {
        writeln!(
            rule,
            "index.{name} = {{ file = 'indices.csv', column = '{name}' }}"
        )
        .unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("indices.csv"), table).unwrap();
    std::fs::write(folder.path().join("rule.toml"), rule).unwrap();
    Advised::run(
        folder.path().join("rule.toml").to_str().unwrap(),
        set,
        status,
    )
}

#[test]
fn shows_j_the_slope_and_whether_the_cap_acted() {
    for (rate, j, tacs, words) in [
        (
            0.05,
            0.979447,
            [14_953.76, 15_834.00, 14_824.30, 14_824.30],
            "no limit acted",
        ),
        (
            -0.03,
            1.060456,
            [15_136.03, 14_268.00, 14_158.04, 14_158.04],
            "no limit acted",
        ),
        (
            -0.15,
            1.204284,
            [15_459.64, 10_668.00, 12_580.46, 13_500.0],
            "a limit acted, and raised it",
        ),
    ] {
        let advised = advise(growing(rate), &[], 0);
        assert_abs_diff_eq!(advised.value("J"), j, epsilon = 5e-7);
        assert_abs_diff_eq!(advised.value("slope"), rate, epsilon = 1e-12);
        let ours = [
            "TAC by the target",
            "TAC by the slope",
            "TAC before its limits",
            "TAC",
        ]
        .map(|step| advised.value(step));
        assert_abs_diff_eq!(&ours[..], &tacs[..], epsilon = 0.005);
        assert!(advised.stdout.contains(words), "{}", advised.stdout);
        assert_eq!(advised.stderr, "");
    }
}

#[test]
fn gaps_are_left_out_and_the_weights_give_the_published_shares() {
    let advised = advise(WITH_GAPS, &[], 0);
    assert_abs_diff_eq!(advised.value("J"), 0.972154, epsilon = 5e-7);
    assert_abs_diff_eq!(advised.value("slope"), 0.032268, epsilon = 5e-7);
    assert_abs_diff_eq!(advised.value("TAC"), 14_688.33, epsilon = 0.005);

    // The 2017 rule had the Canadian spring survey in fourth place.
    let of_2017 = "procedure.target_and_slope.weight={canada_2j3k=20.3,canada_3lno=15.14,eu_3m=22.4,eu_3l=4.2,eu_3no=6.9}";
    for (set, shares) in [
        (&[][..], [0.274, 0.224, 0.162, 0.252, 0.088]),
        (&[of_2017], [0.294, 0.220, 0.325, 0.061, 0.100]),
    ] {
        for (survey, share) in shares.into_iter().enumerate() {
            let mut indices = growing(0.0);
            indices[survey] = growing(1.0)[0];
            assert_abs_diff_eq!(
                advise(indices, set, 0).value("slope"),
                share,
                epsilon = 5e-4
            );
        }
    }
}

#[test]
fn a_half_of_the_rule_without_data_keeps_the_tac() {
    let advised = advise([(10.0, [9.0, GAP, GAP, GAP, GAP]); 5], &[], 0);
    assert_abs_diff_eq!(advised.value("TAC"), 0.963 * 15_000.0, epsilon = 1e-9);
    assert!(
        advised.stderr.contains("every index ends by 2016"),
        "{}",
        advised.stderr
    );
}

#[test]
fn the_multiplier_may_follow_the_cap_and_the_switch_may_move() {
    let after = [
        "procedure.target_and_slope.multiplier=1",
        "procedure.tac_times=0.963",
    ];
    assert_abs_diff_eq!(
        advise(growing(-0.15), &after, 0).value("TAC"),
        0.963 * 13_500.0,
        epsilon = 1e-9
    );
    for (set, gain) in [
        (&[][..], 2.0),
        (&["procedure.target_and_slope.switch_at=-0.0056"], 1.0),
    ] {
        let by_slope = advise(growing(-0.002), set, 0).value("TAC by the slope");
        assert_abs_diff_eq!(by_slope, 15_000.0 * (1.0 + gain * 0.0036), epsilon = 1e-6);
    }
}

#[test]
fn any_procedure_gives_advice() {
    let formula = advise(
        WITH_GAPS,
        &[
            "study=",
            "procedure={tac='tac * index_eu_3m / index_eu_3m[2016]', data_lag=2}",
        ],
        0,
    );
    assert_eq!(formula.value("TAC"), 15_000.0 * 12.0 / 15.0);
    let ratio = advise(
        WITH_GAPS,
        &[
            "study=",
            "year=2021",
            "procedure={index_ratio={index='eu_3no'}}",
        ],
        0,
    );
    assert_relative_eq!(
        ratio.value("TAC"),
        15_000.0 * 9.0 / 640f64.cbrt(),
        max_relative = 1e-12
    );
}

#[test]
fn bad_data_and_settings_are_refused_with_their_place() {
    let mut zero = WITH_GAPS;
    zero[2].1[3] = 0.0;
    let stderr = advise(zero, &[], 1).stderr;
    assert!(
        stderr.contains("indices.csv") && stderr.contains("2019") && stderr.contains("above 0"),
        "{stderr}"
    );
    for (set, expected) in [
        (&["last_tac="][..], "Give the TAC of 2021"),
        (&["last_tac=-1"], "last_tac"),
        (&["procedure.like=rul"], "`rule`"),
        (&["index.eu_3l="], "eu_3l"),
        (
            &["procedure.target_and_slope.target_years=[1990,1995]"],
            "target_years",
        ),
        (
            &["procedure.target_and_slope.sd.eu_3l=0.2"],
            "has a `weight` too",
        ),
        (&["study=", "procedure={tac='0 - tac'}"], "negative"),
        (&["study=", "procedure={f_target=0.2}"], "[assessment]"),
    ] {
        let stderr = advise(WITH_GAPS, set, 1).stderr;
        assert!(stderr.contains(expected), "{set:?}: {stderr}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_canadian_surveys_alone_give_the_worked_step() {
    let file = shared("data/greenland-halibut/canadian_survey_biomass.csv");
    let index = |region| {
        format!(
            "{{file={file:?}, column='biomass_kt', where={{region='{region}', season='Fall', gear='Campelen'}}}}"
        )
    };
    let indices = format!("index={{a={}, b={}}}", index("2J3K"), index("3LNO"));
    let rule = "procedure={data_lag=2, target_and_slope={weight={a=18.962, b=15.495}, target_years=[2011,2015], target_times=0.972, \
        gain=0.15, slope_target=-0.0056, slope_gain_up=1, slope_gain_down=2, multiplier=0.963}}";
    let advised = advise(WITH_GAPS, &["study=", "last_tac=1", &indices, rule], 0);
    let ours = ["J", "slope", "TAC"].map(|step| advised.value(step));
    assert_abs_diff_eq!(
        &ours[..],
        &[0.863034, 0.061937, 0.985627][..],
        epsilon = 5e-7
    );
}

#[test]
fn an_sd_weighs_as_one_over_its_square() {
    let weights = [18.904, 15.500, 11.186, 17.507, 6.097];
    let rule = |table: &str, values: [f64; 5]| {
        let pairs: Vec<_> = SURVEYS
            .iter()
            .zip(values)
            .map(|(name, value)| format!("{name}={value}"))
            .collect();
        let rule = format!(
            "procedure={{data_lag=2, target_and_slope={{{table}={{{}}}, target_years=[2011,2015], gain=1, slope_gain_up=1, slope_gain_down=1}}}}",
            pairs.join(",")
        );
        advise(WITH_GAPS, &["study=", &rule], 0).value("J")
    };
    assert_abs_diff_eq!(
        rule("sd", [0.230, 0.254, 0.299, 0.239, 0.405]),
        rule("weight", weights),
        epsilon = 1e-5
    );
}

#[test]
fn advice_is_what_the_simulation_gives_on_the_same_data() {
    let mut options = ccam_mse::StudyOptions::default();
    options.read.set = ["replicates=1", "operating_model=[{name='OM1'}]"]
        .map(String::from)
        .into();
    let study = ccam_mse::Study::read(root().join(super::halibut::STUDY), &options).unwrap();
    let simulated = |quantity: &str| path(&study, "rule", quantity);
    let (folder, tacs) = (tempfile::tempdir().unwrap(), simulated("tac"));
    // A year in which no limit hides the rule. The first row is that of 2021.
    let is_free = |&row: &usize| (tacs[row] / tacs[row - 1] - 1.0).abs() < 0.09;
    let row = (8..tacs.len()).find(is_free).unwrap();
    let year = 2021 + row;
    let mut set = vec![
        format!("year={year}"),
        format!("last_tac={}", tacs[row - 1]),
    ];
    for name in SURVEYS {
        let past = format!("data/greenland-halibut/simulated/index_{name}.csv");
        let mut table = std::fs::read_to_string(root().join(past)).unwrap();
        for (year, value) in (2022..=year - 2).zip(&simulated(&format!("index_{name}"))[1..]) {
            writeln!(table, "{year},{value}").unwrap();
        }
        let file = folder.path().join(name);
        std::fs::write(&file, table).unwrap();
        set.push(format!("index.{name}={file:?}"));
    }
    let advised = Advised::run(
        "data/greenland-halibut/advise.toml",
        &set.iter().map(String::as_str).collect::<Vec<_>>(),
        0,
    );
    assert!(
        advised.stdout.contains("no limit acted"),
        "{}",
        advised.stdout
    );
    assert_relative_eq!(advised.value("TAC"), tacs[row], max_relative = 1e-12);
}
