//! What a reader must not miss: which SSB is judged, an F without catch, and whose files are whose.

use super::contents;
use crate::support::{ccam, expect_exit, read_csv, root};
use std::path::Path;
use tempfile::TempDir;

const STOCK: &str = "fixtures/cases/forecast-beside-its-fit";

fn copy_of_stock() -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, bytes) in contents(&root().join(STOCK)) {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    folder
}

#[track_caller]
fn run(folder: &Path, line: &str) -> (String, String) {
    expect_exit(ccam().current_dir(folder).args(line.split(' ')), 0)
}

#[test]
fn a_forecast_beside_its_fit_keeps_every_file_of_the_fit() {
    let folder = copy_of_stock();
    let (here, out) = (folder.path(), folder.path().join("results"));
    run(here, "fit stock.toml --starts 1");
    let mut of_fit = contents(&out);
    of_fit.remove(Path::new(".ccam-manifest"));
    let (_, warned) = run(here, "forecast study.toml");
    assert!(
        warned.contains("reference_points.csv, report.html"),
        "{warned}"
    );
    let now = contents(&out);
    for (name, bytes) in &of_fit {
        let kept = now.get(&Path::new("earlier-fit").join(name));
        assert!(kept.unwrap_or(&now[name]) == bytes, "{name:?}");
    }
    assert!(!out.join("earlier-fit/fit.json").exists());
    assert!(read_csv(out.join("reference_points.csv"))[0].contains_key("operating_model"));
}

#[test]
fn the_headline_names_its_ssb_and_an_f_without_catch_is_marked() {
    let folder = copy_of_stock();
    let (here, out) = (folder.path(), folder.path().join("results"));
    let (said, _) = run(here, "fit stock.toml --starts 1 --no-report");
    assert!(
        said.contains("In 2020 SSB on 1 January (56,070 t) is 0.87 times"),
        "{said}"
    );
    assert!(!said.contains('*'), "{said}");
    assert!(!read_csv(out.join("summary.csv"))[0].contains_key("f_has_catch"));

    let short =
        "--starts 1 --set reference_points.basis=spawning --set catch.numbers.years=[1990,2019]";
    let (said, _) = run(here, &format!("fit stock.toml {short}"));
    for words in [
        "fbar 2020*",
        "* There are no catch data in 2020",
        "In 2020 SSB at spawning",
    ] {
        assert!(said.contains(words), "{words}: {said}");
    }
    for row in read_csv(out.join("summary.csv")) {
        assert_eq!(row["f_has_catch"], (row["year"] != "2020").to_string());
    }
    let page = std::fs::read_to_string(out.join("report.html")).unwrap();
    for words in [
        "SSB at spawning / LRP",
        "not backed by catch data",
        "No catch data",
    ] {
        assert!(page.contains(words), "{words}");
    }
    let vary = "--no-report --vary last_year=2019,2020";
    let (said, _) = run(here, &format!("compare stock.toml {short} {vary}"));
    assert!(
        said.contains("SSB is SSB at spawning. * This F is not"),
        "{said}"
    );
    let rows = read_csv(out.join("comparison.csv"));
    assert_eq!(
        [&rows[0]["f_has_catch"], &rows[1]["f_has_catch"]],
        ["true", "false"]
    );
}
