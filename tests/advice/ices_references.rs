//! The forecast against SAM's, and EqSim against msy's, with the tolerances that come with their values.

use super::eqsim::point;
use super::ices::Ran;
use crate::support::{ccam, expect_exit, number, read_csv, shared};
use approx::assert_relative_eq;
use std::collections::BTreeMap;
use tempfile::TempDir;

/// A folder with the stock's `fit/fit.json`.
fn fitted(stock: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let data = shared(&format!("data/{stock}"));
    expect_exit(
        ccam()
            .current_dir(&folder)
            .args(["import", "sam"])
            .arg(data),
        0,
    );
    let fit = [
        "fit",
        "stock.toml",
        "--starts=1",
        "--no-report",
        "--out=fit",
    ];
    expect_exit(ccam().current_dir(&folder).args(fit), 0);
    folder
}

const ADVICE: &str = "
assessment.fit = 'fit/fit.json'
ices = { fmsy = 0.3, btrigger = 150000, blim = 150000 }
forecast.recruitment_years = [1998, 2014]
[scenario]
status-quo = { f_times = 1 }
f = { f = 0.3, then = [{ f = 0.3 }] }
catch = { catch = 40000, then = [{ f_times = 0.8 }] }
catch-exact = { catch = 40000, by_replicate = true, then = [{ f_times = 0.8 }] }
landings = { landings = 35000 }
next-ssb = { next_ssb = 150000 }
no-noise = { catch = 40000 }
";

#[test]
#[ignore = "needs ../shared"]
fn the_forecasts_of_cod_are_those_of_sam() {
    let folder = fitted("north-sea-cod");
    let file = folder.path().join("sam.toml");
    std::fs::write(&file, ADVICE).unwrap();
    let advise = |set: &[&str]| {
        Ran::new(
            "advise",
            &file,
            &[&["forecast.replicates=20000"], set].concat(),
            0,
        )
    };
    let earlier = [
        "forecast.base_year=2014",
        "forecast.biology_years=[2012,2014]",
        "forecast.selectivity_years=[2012,2014]",
        "forecast.in_year.2015={f=0.4}",
    ];
    let runs = BTreeMap::from([
        ("status-quo", advise(&[])),
        ("f-without-f-noise", advise(&["forecast.f_noise=false"])),
        ("catch", advise(&["forecast.in_year.2015={catch=50000}"])),
        (
            "catch-exact",
            advise(&["forecast.in_year.2015={catch=50000,by_replicate=true}"]),
        ),
        ("earlier-base", advise(&earlier)),
        (
            "no-noise",
            Ran::new("advise", &file, &["forecast.noise=false"], 0),
        ),
    ]);
    let (expected, mut faults) = (read_csv(shared("reference/ices/forecasts.csv")), Vec::new());
    assert!(expected.len() > 200);
    for row in &expected {
        let (name, year, quantity) = (&*row["scenario"], &*row["year"], &*row["quantity"]);
        let scenario = if ["f-without-f-noise", "earlier-base"].contains(&name) {
            "f"
        } else {
            name
        };
        let is_risk = quantity.starts_with("p_");
        let ran = runs.get(name).unwrap_or(&runs["status-quo"]);
        let found = ran.forecast(
            scenario,
            year,
            if is_risk {
                "p_ssb_below_blim"
            } else {
                quantity
            },
        );
        for column in ["median", "low", "high"]
            .into_iter()
            .filter(|column| !row[*column].is_empty())
        {
            let (found, expected) = (number(&found, column), number(row, column));
            let allowed = match (name, quantity, column) {
                _ if is_risk => 0.035,
                ("no-noise", ..) => 0.012 * expected,
                (_, "recruits", "median") => 0.03 * expected,
                (_, "recruits", _) => 0.06 * expected,
                (.., "median") => 0.025 * expected,
                _ => 0.05 * expected,
            };
            if (found - expected).abs() > allowed {
                faults.push(format!(
                    "{name} {year} {quantity} {column}: {found} for {expected}"
                ));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
    for (year, quantity, expected) in [
        ("2016", "ssb", 166_119.0),
        ("2016", "fbar", 0.248_039),
        ("2017", "ssb", 201_554.0),
        ("2017", "catch", 44_634.0),
        ("2017", "landings", 37_005.0),
    ] {
        let found = number(
            &runs["no-noise"].forecast("no-noise", year, quantity),
            "median",
        );
        assert_relative_eq!(found, expected, max_relative = 1e-3);
    }
}

/// `best_fits` has a, b and sigma of the segmented curve, Ricker and Beverton-Holt.
fn eqsim_matches(stock: &str, last_catch: i32, best_fits: [[f64; 3]; 3]) {
    let folder = fitted(stock);
    let biology = format!("eqsim.biology_years=[{},{last_catch}]", last_catch - 9);
    let selectivity = format!("eqsim.selectivity_years=[{},{last_catch}]", last_catch - 4);
    let eqsim = |set: &[&str]| {
        let usual = [
            "eqsim.blim=107000",
            "eqsim.btrigger=150000",
            &biology,
            &selectivity,
        ];
        Ran::new(
            "eqsim",
            &folder.path().join("fit/fit.json"),
            &[&usual, set].concat(),
            0,
        )
    };
    let segmented = "eqsim.curves=['segmented']";
    let runs = BTreeMap::from([
        ("segmented", eqsim(&[segmented])),
        ("mix", eqsim(&[])),
        (
            "segmented-at-blim",
            eqsim(&[segmented, "eqsim.breakpoint=blim"]),
        ),
    ]);
    let (mut expected, mut faults) = (read_csv(shared("reference/ices/eqsim.csv")), Vec::new());
    expected.retain(|row| row["stock"] == stock);
    assert!(expected.len() > 20);
    for row in &expected {
        let (curves, quantity) = (&*row["curves"], &*row["quantity"]);
        let found = point(&runs[curves], "eqsim.csv", quantity);
        // msy misses the best breakpoint in a third of saithe's resamples.
        let trusts_msy = (stock, curves) != ("north-sea-saithe", "segmented");
        for column in ["second_implementation"]
            .into_iter()
            .chain(trusts_msy.then_some("value"))
        {
            let expected = number(row, column);
            let allowed = match quantity {
                "fmsy" => 0.02,
                "fmsy_lower" | "fmsy_upper" | "msy_landings" => 0.04 * expected,
                _ if quantity.starts_with("share") => 0.12,
                _ => 0.03 * expected,
            };
            println!("{stock} {curves} {quantity}: {found} for {expected}");
            if (found - expected).abs() > allowed {
                faults.push(format!("{curves} {quantity}: {found} for {expected}"));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
    let flim = point(&runs["mix"], "ices_points.csv", "flim");
    assert_eq!(flim, point(&runs["segmented-at-blim"], "eqsim.csv", "flim"));
    for (row, expected) in runs["mix"].table("eqsim_curves.csv").iter().zip(best_fits) {
        let found = ["a", "b", "sigma"].map(|column| number(row, column));
        assert_relative_eq!(found[..], expected[..], max_relative = 1e-3);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_reference_points_of_cod_are_those_of_msy() {
    let proportional = [4.512_82, 0.0, 0.595_843];
    eqsim_matches(
        "north-sea-cod",
        2014,
        [[4.716_29, 193_843.0, 0.585_552], proportional, proportional],
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_reference_points_of_saithe_are_those_of_msy() {
    let best_fits = [
        [1.253_31, 112_660.0, 0.448_506],
        [1.293_02, 2.908_93e-6, 0.468_425],
        [6.485_98, 4.109_37e-5, 0.447_133],
    ];
    eqsim_matches("north-sea-saithe", 2017, best_fits);
}
