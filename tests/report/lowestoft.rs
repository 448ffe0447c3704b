//! The Lowestoft files of a fit hold its data and its estimates.

use super::DEMO;
use super::names::awkward;
use crate::support::{ccam, expect_exit, number, read_csv, root};
use approx::assert_relative_eq;
use ccam_data::{Files, ReadOptions, Settings, Stock, TableSource, YearAge};
use std::path::Path;

/// A file as our own reader takes it, on the stock's years and ages.
fn read(results: &Path, name: &str, stock: &Stock) -> YearAge {
    let settings =
        Settings::parse("test", "", Files::in_folder(results.join("lowestoft"))).unwrap();
    let source = TableSource::from(name);
    let table = source.at_age(&settings, name).unwrap();
    let ages = stock.first_age..=stock.first_age + stock.ages - 1;
    table
        .on(stock.first_year..=stock.last_year(), ages)
        .unwrap()
}

#[test]
fn the_files_read_back_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let results = folder.path();
    expect_exit(
        ccam()
            .args([
                "fit",
                DEMO,
                "--lowestoft",
                "--no-report",
                "--starts",
                "1",
                "--out",
            ])
            .arg(results),
        0,
    );
    let stock = Stock::read(root().join(DEMO), &ReadOptions::default()).unwrap();
    let (biology, fleet) = (&stock.biology, &stock.fleets[0]);
    for (name, table) in [
        ("cn.dat", &fleet.numbers),
        ("cw.dat", &fleet.weight),
        ("sw.dat", &biology.stock_weight),
        ("nm.dat", &biology.natural_mortality),
        ("mo.dat", &biology.maturity),
        ("pf.dat", &biology.f_before_spawning),
        ("pm.dat", &biology.m_before_spawning),
    ] {
        assert_eq!(&read(results, name, &stock), table, "{name}");
    }
    for (name, csv) in [("n.dat", "numbers_at_age.csv"), ("f.dat", "f_at_age.csv")] {
        let rows = read_csv(results.join(csv));
        let cell =
            |year: usize, age: usize| number(&rows[year], &(stock.first_age + age).to_string());
        assert_eq!(
            read(results, name, &stock),
            YearAge::from_fn(stock.years, stock.ages, cell)
        );
    }
    let index = std::fs::read_to_string(results.join("lowestoft/index.txt")).unwrap();
    let listed = index
        .lines()
        .skip(2)
        .filter(|name| results.join("lowestoft").join(name).is_file());
    assert_eq!(listed.count(), 16);
    assert_eq!(read(results, "flr/catch.n.dat", &stock), fleet.numbers);
    let script = std::fs::read_to_string(results.join("lowestoft/read_flstock.R")).unwrap();
    let [oldest, low, high] =
        [stock.ages - 1, stock.fbar_ages.0, stock.fbar_ages.1].map(|age| stock.first_age + age);
    assert!(
        script.contains(&format!("plusgroup = {oldest},"))
            && script.contains(&format!("minfbar = {low}, maxfbar = {high})"))
    );
}

#[test]
fn fleets_are_added_together_and_surveys_keep_their_values() {
    let awkward = awkward();
    let results = awkward.path().join("fit");
    let stock = Stock::read(
        awkward.path().join("simulate/stock.toml"),
        &ReadOptions::default(),
    )
    .unwrap();
    let [numbers, weights] = ["cn.dat", "cw.dat"].map(|name| read(&results, name, &stock));
    for cell in (0..stock.years).flat_map(|year| (0..stock.ages).map(move |age| (year, age))) {
        let caught = stock
            .fleets
            .iter()
            .map(|fleet| fleet.numbers[cell] * fleet.weight[cell]);
        assert_relative_eq!(
            numbers[cell] * weights[cell],
            caught.sum(),
            max_relative = 1e-12
        );
    }
    let mut options = ReadOptions::default();
    let file = results.join("lowestoft/survey.dat");
    options.set = [1, 2]
        .map(|at| {
            format!(
                "index.{at}.values={{ file = '{}', fleet = {at} }}",
                file.display()
            )
        })
        .into();
    let again = Stock::read(awkward.path().join("simulate/stock.toml"), &options).unwrap();
    assert_eq!(again.indices, stock.indices);
}
