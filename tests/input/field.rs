//! Simulated folders in `fixtures/cases`, each with a quirk that real ones have.

use super::write_into;
use ccam_fit::Fit;

/// The minimum for the catch and the one survey that these folders share.
const NLL: f64 = 66.916931;

/// Drafts a stock file with a command, and returns its folder and all that was said.
#[track_caller]
fn draft(command: &str, case: &str, status: i32) -> (tempfile::TempDir, String) {
    let (out, folder) = (
        tempfile::tempdir().unwrap(),
        format!("fixtures/cases/{case}"),
    );
    let arguments: Vec<&str> = command.split(' ').chain([folder.as_str()]).collect();
    let (shown, warned) = write_into(out.path(), &arguments, status);
    (out, shown + &warned)
}

#[track_caller]
fn assert_fits(stock: &str) {
    let out = tempfile::tempdir().unwrap();
    write_into(
        out.path(),
        &["fit", stock, "--no-report", "--starts", "1"],
        0,
    );
    let nll = Fit::read(out.path().join("fit.json")).unwrap().nll;
    assert!((nll - NLL).abs() < 1e-5, "{stock}: {nll}");
}

#[test]
fn the_right_files_are_chosen_and_named() {
    for (command, case, message) in [
        (
            "init",
            "index-in-another-order",
            "index.txt does not have the usual order",
        ),
        (
            "init",
            "landings-taken-for-catch",
            "Used s-CANUM.txt: catch numbers, by its name, title, type code 25.",
        ),
        ("init", "editor-backup", "Not used cn.dat~: a backup."),
        ("import sam", "editor-backup", "saveConf() drop them"),
    ] {
        let (out, said) = draft(command, case, 0);
        assert!(said.contains(message), "{said}");
        assert_fits(out.path().join("stock.toml").to_str().unwrap());
    }
}

#[test]
fn odd_tables_give_the_fit_of_clean_ones() {
    assert_fits("fixtures/cases/year-before-effort/stock.toml");
    assert_fits("fixtures/cases/age-column-by-another-name/stock.toml");
    let stock = crate::support::root().join("fixtures/cases/flr-series-age-all/stock.toml");
    let stock = ccam_data::Stock::read(stock, &Default::default()).unwrap();
    assert_eq!(stock.indices[1].values.values()[..3], [145.0, 184.0, 221.0]);
}

#[test]
fn what_a_draft_lacks_is_marked_for_checking() {
    for (case, note) in [
        (
            "bounds-without-upper",
            "ct.dat is not used, since it has no upper bound",
        ),
        ("no-index", "no survey or other index was found"),
    ] {
        let (out, said) = draft("init", case, 0);
        let text = std::fs::read_to_string(out.path().join("stock.toml")).unwrap();
        assert!(
            said.contains(note) && text.contains(&format!("CHECK: {note}")),
            "{said}"
        );
    }
}

#[test]
fn settings_in_the_older_form_are_found_and_refused() {
    let (out, said) = draft("import sam", "config-in-older-form", 1);
    assert!(
        said.replace('\\', "/").contains("config/model.cfg") && said.contains("older form"),
        "{said}"
    );
    assert!(!out.path().join("stock.toml").exists());
}
