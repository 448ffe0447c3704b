//! What the settings of a stock file come to, and stocks with fewer or more data.

use crate::saving::ENCODINGS;
use crate::support::{Folder, assert_refused, bare, in_repository};
use approx::assert_relative_eq;
use ccam_data::stock::{Measure, TotalCatch};
use ccam_data::{Files, ReadOptions, Settings, Stock};

#[test]
fn the_stock_file_of_the_first_release_is_read() {
    let stock = Stock::read(
        in_repository("fixtures/stock-0.1/stock.toml"),
        &ReadOptions::default(),
    )
    .unwrap();
    assert_eq!(
        (
            stock.first_year,
            stock.years,
            stock.first_age,
            stock.ages,
            stock.fbar_ages
        ),
        (2001, 8, 1, 5, (1, 3))
    );
    assert_eq!(stock.biology.maturity.row(7), [0.0, 0.3, 0.8, 1.0, 1.0]);
    assert_eq!(
        stock.biology.stock_weight.row(0),
        [0.21, 0.59, 1.14, 1.78, 2.6]
    );
    assert_eq!(
        [3, 4].map(|year| stock.biology.f_before_spawning[(year, 0)]),
        [0.1, 0.2]
    );
    assert_eq!(stock.recruitment.covariates[0].values[..2], [0.5, -0.2]);
    assert_eq!(
        stock.process_sd[..3],
        [
            "log_sd_recruitment",
            "log_sd_survival_1",
            "log_sd_survival_1"
        ]
    );

    let [trawl, net] = &stock.fleets[..] else {
        panic!("expected two fleets")
    };
    assert_eq!(trawl.numbers.row(0)[..2], [1828.0, 4729.0]);
    assert_eq!(trawl.total_bounds(0), Some((14174.0, 14174.0)));
    assert_eq!(
        trawl.total_bounds(2).map(|(lower, upper)| upper - lower),
        Some(500.0)
    );
    let weighed: f64 = (1..5)
        .map(|age| net.numbers[(0, age)] * net.weight[(0, age)])
        .sum();
    assert!(
        matches!(&net.total, Some(TotalCatch::Lognormal { values, .. }) if values[0] == Some(weighed))
    );
    assert_relative_eq!(stock.fixed["log_sd_total_catch_net"].exp(), 0.1);
    assert!(net.closed[6] && !net.fishing.catches(0));

    let [spring, eggs] = &stock.indices[..] else {
        panic!("expected two indices")
    };
    assert_eq!(
        (spring.measures, spring.timing),
        (
            Measure::NumbersAtAge {
                first_age: 1,
                plus_group: true
            },
            0.2
        )
    );
    assert_eq!(
        spring.catchability,
        [
            "log_q_spring_age2",
            "log_q_spring_age3",
            "log_q_spring_age3"
        ]
    );
    assert_eq!(
        (eggs.values[(0, 0)], eggs.timing, eggs.f_timing),
        (332e9, 0.3, 0.1)
    );
    assert!(eggs.values[(2, 0)].is_nan());
}

#[test]
fn a_stock_file_saved_on_windows_gives_the_same_stock() {
    let folder = Folder::fixture().edit("stock.toml", "Every kind", "Réglages: every kind");
    for encoding in ENCODINGS {
        let text = encoding.encode(&folder.text("stock.toml").replace('\n', "\r\n"));
        let saved = folder.clone().with("stock.toml", text).on_disk();
        let stock = Stock::read(saved.path().join("stock.toml"), &ReadOptions::default()).unwrap();
        assert_eq!(bare(stock), bare(folder.read(&[]).unwrap()), "{encoding:?}");
    }
}

#[test]
fn the_command_line_has_the_last_word_on_the_data_folder() {
    let folder = Folder::fixture()
        .edit("stock.toml", "data_dir = \".\"", "data_dir = \"elsewhere\"")
        .on_disk();
    let read = |data_dir| {
        Stock::read(
            folder.path().join("stock.toml"),
            &ReadOptions {
                data_dir,
                set: Vec::new(),
            },
        )
    };
    assert_refused(read(None), &["cannot find", "elsewhere"]);
    assert_eq!(read(Some(folder.path().into())).unwrap().years, 8);
}

#[test]
fn a_peel_takes_the_last_years_of_each_fleet_and_index() {
    let stock = Folder::fixture()
        .read(&["index.eggs.values.years=[2001, 2007]"])
        .unwrap();
    let peel = stock.peeled(2).unwrap();
    peel.validate().unwrap();
    assert_eq!(peel.last_year(), 2006);
    assert_eq!(
        peel.indices[0].values.row(5),
        stock.indices[0].values.row(5)
    );
    assert_eq!(
        [4, 5].map(|year| peel.indices[1].values[(year, 0)].is_nan()),
        [false, true]
    );
    assert_refused(stock.peeled(6), &["too few years"]);
}

#[test]
fn an_index_leaves_with_its_parameters() {
    let stock = Folder::fixture().read(&["initial.log_q_eggs=1"]).unwrap();
    let without = stock.without_index(1).unwrap();
    assert_eq!(without.indices, stock.indices[..1]);
    assert_eq!(Vec::from_iter(without.initial.keys()), ["log_alpha"]);
    assert_refused(stock.without_index(2), &["no index 3"]);
}

#[test]
fn an_added_year_repeats_the_biology_and_has_no_observations() {
    let mut stock = Folder::fixture().read(&[]).unwrap();
    assert_eq!(stock.push_year(), 8);
    stock.validate().unwrap();
    assert_eq!(
        stock.biology.stock_weight.row(8),
        stock.biology.stock_weight.row(7)
    );
    assert!(!stock.fleets[0].has_catch(8));
    stock.fleets[0].set_total(8, Some((1.0, 2.0)));
    assert_eq!(stock.fleets[0].total_bounds(8), Some((1.0, 2.0)));
}

#[test]
fn an_empty_change_removes_a_setting() {
    let text = "[fixed]\nlog_alpha = 1\nlog_beta = 2";
    let mut settings = Settings::parse("stock.toml", text, Files::default()).unwrap();
    settings
        .apply(&"fixed.log_alpha = ''".parse().unwrap())
        .unwrap();
    assert_eq!(settings.get("fixed.log_alpha"), None);
    assert_eq!(settings.get("fixed.log_beta"), Some(&2.into()));
}
