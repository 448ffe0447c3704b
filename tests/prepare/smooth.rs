//! Smoothing, against R's `smooth.spline` as DFO used it.

use super::{holds, prepare, real};
use crate::support::{number, read_csv, shared};
use approx::assert_relative_eq;

const LINES: &str =
    "year,1,2\n2001,0.1,0.6\n2002,0.2,0.7\n2003,,0.8\n2004,0.4,0.9\n2005,0.5,1.0\n2006,0.6,1.1\n";

#[test]
fn a_straight_line_is_kept_capped_and_filled() {
    let run = prepare(
        "smooth",
        "table = 'mo.csv'\nmax = 1",
        &[("mo.csv", LINES)],
        0,
    );
    run.says("the table has gaps");
    holds(
        &run.row("mo_smoothed.csv", "year", 2003),
        &[("1", "0.300000"), ("2", "0.800000")],
    );
    holds(
        &run.row("mo_smoothed.csv", "year", 2006),
        &[("1", "0.600000"), ("2", "1.000000")],
    );
}

#[test]
fn impossible_settings_are_refused() {
    for (setting, words) in [
        ("spar = 3", "from 0 to 1.5"),
        ("fit_from = 2005", "at least 4 values"),
        ("name = '../x'", "letters"),
    ] {
        prepare(
            "smooth",
            &format!("table = 'mo.csv'\n{setting}"),
            &[("mo.csv", LINES)],
            1,
        )
        .says(words);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_three_tables_of_the_2020_assessment() {
    let file = "catch-sampling/mackerel_smoothing.csv";
    let published = read_csv(shared(&format!("data/{file}")));
    for (table, cap) in [("maturity", "max = 1"), ("weight", ""), ("fecundity", "")] {
        let settings = format!(
            "table = {{ file = {}, column = '{table}_raw' }}\nname = 'smooth'\n{cap}",
            real(file)
        );
        let smoothed = prepare("smooth", &settings, &[], 0).table("smooth.csv");
        let of_year = |year: f64| &smoothed[year as usize - 1968];
        for row in &published {
            let ours = number(of_year(number(row, "year")), &row["age"]);
            assert_relative_eq!(
                ours,
                number(row, &format!("{table}_smooth")),
                max_relative = 1e-3
            );
        }
        if table == "maturity" {
            for (year, printed) in [
                (1968.0, "0.489811"),
                (1990.0, "0.912448"),
                (2020.0, "0.635074"),
            ] {
                holds(of_year(year), &[("2", printed)]);
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_maturity_of_the_2018_assessment() {
    let settings = format!(
        "table = {}\nspar = 0.99\nfit_from = 1975\nmax = 1",
        real("mackerel-2018/mo.dat")
    );
    let smoothed = prepare("smooth", &settings, &[], 0).table("mo_smoothed.csv");
    let published = std::fs::read_to_string(shared("data/mackerel-2018/mo_smoothed.dat")).unwrap();
    assert_eq!(smoothed.len(), published.lines().skip(5).count());
    for (row, line) in smoothed.iter().zip(published.lines().skip(5)) {
        for (age, value) in (1..).zip(line.split_whitespace()) {
            assert_relative_eq!(
                number(row, &age.to_string()),
                value.parse().unwrap(),
                max_relative = 1e-3
            );
        }
    }
}
