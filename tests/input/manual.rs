//! The manual's stock files do what it says.

use super::{check, sam_folder, write_into};
use crate::support::{number, read_csv, root, shared};
use ccam_data::Stock;
use std::fs;

fn page(name: &str) -> String {
    fs::read_to_string(root().join("docs").join(name)).unwrap()
}

fn first_example(name: &str) -> String {
    let text = page(name);
    text.split("```toml")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap()
        .to_owned()
}

#[test]
fn the_shortest_stock_file_is_valid() {
    let folder = sam_folder();
    let stock = folder.path().join("stock.toml");
    fs::write(&stock, first_example("reference/stock-file.md")).unwrap();
    assert!(check(&stock).contains("at age, 4 groups with AR1 steps"));
}

#[test]
#[ignore = "needs ../shared"]
fn cod_converges_with_a_censored_catch() {
    let out = tempfile::tempdir().unwrap();
    let path = out.path().join("stock.toml");
    write_into(
        out.path(),
        &[
            "import",
            "sam",
            shared("data/north-sea-cod").to_str().unwrap(),
        ],
        0,
    );
    let mut text = fs::read_to_string(&path).unwrap();
    let catch = text.find("\n[catch]").unwrap()..text.find("\n[[index]]").unwrap();
    text.replace_range(catch, &first_example("tasks/catch-bounds.md"));
    text.insert_str(0, "approximation = \"moment-matched\"\n");
    fs::write(&path, text).unwrap();
    assert!(check(&path).contains("between bounds in 1993-2005; known in 1963-1992, 2006-2014"));

    let results = out.path().join("results");
    write_into(&results, &["fit", path.to_str().unwrap(), "--no-report"], 0);
    let stock = Stock::read(&path, &Default::default()).unwrap();
    let fleet = &stock.fleets[0];
    let mut highest: f64 = 0.0;
    for (year, row) in read_csv(results.join("summary.csv"))[..stock.years - 1]
        .iter()
        .enumerate()
    {
        let reported: f64 = (0..stock.ages)
            .map(|age| fleet.numbers[(year, age)] * fleet.weight[(year, age)])
            .sum();
        let most = if (1993..=2005).contains(&stock.year(year)) {
            1.6
        } else {
            1.0
        };
        // Two edge widths.
        let ratio = number(row, "catch") / reported;
        assert!(
            (0.98..most * 1.02).contains(&ratio),
            "{}: {ratio}",
            stock.year(year)
        );
        highest = highest.max(ratio);
    }
    assert!(highest > 1.2, "{highest}");
}

#[test]
#[ignore = "needs ../shared"]
fn mackerel_fits_from_raw_maturity() {
    let (out, data) = (tempfile::tempdir().unwrap(), shared("data/mackerel-2018"));
    write_into(
        out.path(),
        &[
            "fit",
            "data/atlantic-mackerel/stock-2018.toml",
            "--data-dir",
            data.to_str().unwrap(),
            "--no-report",
        ],
        0,
    );
    let fit: serde_json::Value =
        serde_json::from_slice(&fs::read(out.path().join("fit.json")).unwrap()).unwrap();
    approx::assert_abs_diff_eq!(fit["nll"].as_f64().unwrap(), 750.600, epsilon = 0.02);
}
