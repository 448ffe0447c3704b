//! The projector: its equations, its constraints and its chance.

use super::harness::{demo, fixture, moments, path, paths};
use crate::support::root;
use approx::assert_relative_eq;
use ccam_data::{ReadOptions, Stock};
use ccam_fit::{Fit, FitOptions, Quantity};

fn demo_fit() -> Fit {
    let stock = Stock::read(root().join("data/demo/stock.toml"), &ReadOptions::default()).unwrap();
    let mut options = FitOptions::default();
    options.starts = Some(1);
    ccam_fit::fit(&stock, &options).unwrap()
}

#[test]
fn replicates_start_from_the_fitted_last_year_and_its_uncertainty() {
    let fit = demo_fit();
    let still = demo(
        "years = 1\nreplicates = 1\ntac_options = [0]",
        "noise = false",
    );
    for &quantity in Quantity::ALL
        .iter()
        .filter(|&&quantity| quantity != Quantity::ExploitationRate)
    {
        let fitted = fit.series(quantity).last().unwrap().unwrap();
        assert_relative_eq!(
            path(&still, "tac0", quantity.name())[0],
            fitted.value,
            max_relative = 1e-10
        );
    }
    let drawn = demo("years = 1\nreplicates = 4000\ntac_options = [0]", "");
    for quantity in [Quantity::Recruits, Quantity::Fbar, Quantity::Ssb] {
        let (_, sd) = moments(
            paths(&drawn, "tac0", quantity.name())
                .iter()
                .map(|path| path[0].ln()),
        );
        let fitted = fit.series(quantity).last().unwrap().unwrap();
        assert_relative_eq!(sd, fitted.log_se.unwrap(), max_relative = 0.06);
    }
}

#[test]
fn without_noise_the_stock_settles_at_the_per_recruit_equilibrium() {
    let settled = |base: &str, f: &str, quantity: &str, point: &str| {
        let rest = format!(
            "noise = false\nchange.reference_points.basis = 'spawning'\n{base}\n[[procedure]]\nname = 'f'\nf = '{f}'\n\
             [[statistic]]\nname = 'ratio'\nquantity = '{quantity}[2323] / {point}'"
        );
        let score =
            demo("years = 300\nreplicates = 1", &rest).score("base", "f", "ratio", &mut |_| Ok(()));
        assert_relative_eq!(score.unwrap().value.unwrap(), 1.0, epsilon = 1e-8);
    };
    settled("", "fmsy", "catch", "msy");
    settled("", "fmsy", "ssb", "ssb_msy");
    settled("recruitment.model = 'resample'", "f40", "ssb", "ssb_f40");
}

#[test]
fn a_year_of_the_tables_follows_from_the_year_before() {
    // Cut a year short, and given that year's recruits and F, it must come to the table's last year.
    let still = [
        "base.noise=false",
        "base.missing_catch={}",
        "replicates=1",
        "statistic=[]",
        "trade_offs=[]",
        "largest_tac=[]",
        "procedure=[]",
    ];
    let whole = fixture(&still).unwrap();
    let shorter = [
        "base.tables.last_year=2019",
        "base.tables.fleet.trawl.selectivity=[0.01, 0.08, 0.2, 0.2, 0.2]",
        "base.tables.fleet.seine.selectivity=[0.05, 0.1, 0.05, 0.01, 0]",
        "base.recruitment={model='hockey-stick', alpha=1100, beta=1, sigma=0, rho=0}",
        "interim={2020={f='(0.18 + 0.25 + 0.21) / 3'}}",
    ];
    let cut = fixture(&[&still[..], &shorter].concat()).unwrap();
    for quantity in [
        "ssb",
        "total_biomass",
        "recruits",
        "catch_trawl",
        "catch_seine",
    ] {
        assert_relative_eq!(
            path(&cut, "tac0", quantity)[1],
            path(&whole, "tac0", quantity)[0],
            max_relative = 1e-3
        );
    }
}

#[test]
fn every_constraint_is_met() {
    let study = fixture(&["base.missing_catch={}"]).unwrap();
    let results = study.run(&mut |_| Ok(())).unwrap();
    let f40 = results.models[0].reference_points[0].1.clone().unwrap();
    let fbar = path(&study, "f40", "fbar");
    assert_relative_eq!(
        &fbar[1..5],
        &[fbar[0], 0.0, f40, f40][..],
        max_relative = 1e-12
    );
    assert!(
        path(&study, "f40", "catch")[3] > 0.0,
        "fishing goes on after a closed year"
    );
    assert_eq!(path(&study, "tac150", "catch")[2..], [150.0; 5]);
    assert_relative_eq!(
        path(&study, "by_fleet", "catch_trawl")[2],
        120.0,
        max_relative = 1e-8
    );
    assert_relative_eq!(
        path(&study, "by_fleet", "catch_seine")[2],
        30.0,
        max_relative = 1e-8
    );
    let tac = path(&study, "slowly", "tac");
    assert_relative_eq!(
        &tac[2..5],
        &[1.1 * tac[1], 1.1 * tac[1], (1.21 * tac[1]).min(300.0)][..],
        max_relative = 1e-12
    );
}

#[test]
fn a_catch_that_the_stock_cannot_give_is_capped_shared_and_counted() {
    let study = fixture(&[
        "tac_options=[1e6]",
        "base.extinct_below=50",
        "years=40",
        "largest_tac=[]",
    ])
    .unwrap();
    let of = |quantity| path(&study, "tac1000000", quantity);
    let parts = [
        "reported_catch",
        "missing_discards",
        "missing_sport",
        "missing_abroad",
    ]
    .map(of);
    let (catch, fbar) = (of("catch"), of("fbar"));
    for year in 2..=40 {
        assert_relative_eq!(
            parts.iter().map(|part| part[year]).sum::<f64>(),
            catch[year],
            max_relative = 1e-9
        );
        assert_relative_eq!(parts[1][year], 0.1 * parts[0][year], max_relative = 1e-9);
        // The most fished age has an F of 0.25 where Fbar is 0.64 / 3.
        assert_relative_eq!(fbar[year], 2.0 * (0.64 / 3.0) / 0.25, max_relative = 1e-9);
    }
    let results = study.run(&mut |_| Ok(())).unwrap();
    let poor = &results.models[1].scenarios[0];
    assert_eq!(
        (poor.counts.capped_years, poor.counts.extinct_replicates),
        (40 * 39, 40)
    );
    let recruits = poor
        .fans
        .iter()
        .find(|fan| fan.quantity == "recruits")
        .unwrap();
    assert_eq!(recruits.quantiles[40], [0.0; 7]);
    assert!(poor.scores.iter().all(|score| score.value.is_some()));
    assert!(
        results
            .warnings
            .iter()
            .any(|warning| warning.contains("could not give the catch"))
    );
}

#[test]
fn recruitment_has_its_stated_mean_spread_and_memory() {
    let logs = |settings: &str| -> Vec<(f64, f64)> {
        let set = [
            "replicates=6000",
            "years=25",
            "procedure=[]",
            "tac_options=[0]",
            &format!("base.recruitment={settings}"),
        ];
        let paths = paths(&fixture(&set).unwrap(), "tac0", "recruits");
        paths
            .iter()
            .map(|path| (path[24].ln(), path[25].ln()))
            .collect()
    };
    let past = [
        1000.0, 1400.0, 700.0, 1200.0, 900.0, 1600.0, 800.0, 1100.0_f64,
    ]
    .map(f64::ln);
    let pairs = logs("{model='mean', sigma=0.5, rho=0.6}");
    let (mean, sd) = moments(pairs.iter().map(|pair| pair.1));
    assert_relative_eq!(
        mean,
        moments(past.map(f64::exp)).0.ln() - 0.125,
        epsilon = 0.02
    );
    assert_relative_eq!(sd, 0.5, max_relative = 0.04);
    assert_relative_eq!(
        moments(pairs.iter().map(|pair| pair.1 - 0.6 * pair.0)).1,
        0.4,
        max_relative = 0.04
    );
    let steps = moments(
        logs("{model='random-walk', sigma=0.2, bias_correction=false}")
            .iter()
            .map(|pair| pair.1 - pair.0),
    );
    assert_relative_eq!(&[steps.0, steps.1][..], &[0.0, 0.2][..], epsilon = 0.01);
    assert!(
        logs("{model='resample', years=[2013, 2014]}")
            .iter()
            .all(|pair| past[..2].contains(&pair.1))
    );
}

#[test]
fn missing_catch_has_its_stated_spread_and_limits() {
    let limits = "base.missing_catch.abroad={model='landings', landings='landings.csv', max_growth=1.05, max=56}";
    let study = fixture(&["replicates=4000", "procedure=[]", "interim={}", limits]).unwrap();
    let sport = paths(&study, "tac0", "missing_sport");
    for (year, expected) in [(1, 12.0), (2, 10.0), (6, 10.0)] {
        let (mean, sd) = moments(sport.iter().map(|path| path[year]));
        assert_relative_eq!(
            &[mean, sd][..],
            &[expected, 0.2 * expected][..],
            max_relative = 0.05
        );
    }
    let abroad = paths(&study, "tac0", "missing_abroad");
    assert_relative_eq!(
        abroad.iter().map(|path| path[1]).fold(0.0, f64::max),
        56.0,
        max_relative = 1e-9
    );
    let growth = abroad.iter().map(|path| path[3] / path[2]);
    assert_relative_eq!(growth.fold(0.0, f64::max), 1.05, max_relative = 1e-9);
}

#[test]
fn future_weights_follow_the_chosen_model() {
    // The weight of a recruit was 0.1 and 0.12 in the last two years.
    let weights = |model: &str| -> Vec<f64> {
        let set = [
            "replicates=400",
            "base.tables.jan1_weight='weights.csv'",
            "base.biomass_ages=[1, 1]",
            &format!("base.biology={{model='{model}', years=2}}"),
        ];
        let study = fixture(&set).unwrap();
        let pairs = paths(&study, "tac0", "biomass")
            .into_iter()
            .zip(paths(&study, "tac0", "recruits"));
        pairs
            .map(|(biomass, recruits)| (biomass[3] / recruits[3] * 1e6).round() / 1e6)
            .collect()
    };
    assert!(weights("mean").iter().all(|&weight| weight == 0.11));
    let resampled = weights("resample");
    assert!(
        resampled.contains(&0.1) && resampled.iter().all(|weight| [0.1, 0.12].contains(weight))
    );
    let mut normal = weights("normal");
    normal.sort_by(f64::total_cmp);
    assert_relative_eq!(normal[200], 0.12, epsilon = 0.002);
    assert_eq!(
        (normal[0], normal[399]),
        (0.095, 0.14),
        "held to the range ever observed"
    );
}

#[test]
fn the_largest_tac_is_the_last_that_passes() {
    let results = fixture(&[]).unwrap().run(&mut |_| Ok(())).unwrap();
    let (tac, value) = results.largest_tacs[0].found.clone().unwrap();
    let around = fixture(&[&format!("tac_options=[{tac}, {}]", tac * 1.001)])
        .unwrap()
        .run(&mut |_| Ok(()))
        .unwrap();
    let [at, beyond] =
        [0, 1].map(|option| around.models[0].scenarios[option].scores[2].value.unwrap());
    assert!(
        at == value && at >= 0.5 && beyond < 0.5,
        "{tac}: {at}, {beyond}"
    );
    for (mark, why) in [("{above=100}", "not even"), ("{at_least=0}", "any TAC")] {
        let results = fixture(&[&format!("largest_tac.1.pass={mark}")])
            .unwrap()
            .run(&mut |_| Ok(()))
            .unwrap();
        assert!(
            results.largest_tacs[0]
                .found
                .clone()
                .unwrap_err()
                .contains(why)
        );
    }
}
