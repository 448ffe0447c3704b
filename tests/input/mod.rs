//! Tests of `check`, `init`, `import`, `schema` and `completions`.

mod asap;
mod field;
mod manual;

use crate::support::{ccam, expect_exit, root};
use std::fs;
use std::path::Path;

/// Runs a command that writes into a folder, and returns its standard output and error.
#[track_caller]
fn write_into(out: &Path, arguments: &[&str], status: i32) -> (String, String) {
    expect_exit(ccam().args(arguments).arg("--out").arg(out), status)
}

#[track_caller]
fn check(stock: &Path) -> String {
    expect_exit(ccam().arg("check").arg(stock), 0).0
}

/// A copy of the simulated SAM folder, to change.
fn sam_folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for entry in fs::read_dir(root().join("fixtures/sam")).unwrap().flatten() {
        fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
    }
    folder
}

#[test]
fn check_shows_what_was_understood() {
    let (shown, warned) = expect_exit(ccam().args(["check", "fixtures/stock-0.1/stock.toml"]), 0);
    for part in [
        "between bounds in 2003-2005",
        "no F at age 1; closed in 2007",
        "fixed at -2",
        "29 parameters to fit",
    ] {
        assert!(shown.contains(part), "{shown}");
    }
    assert!(warned.contains("warning: fleet.net.catch.numbers: the catch of 2007 is not used"));
    let (shown, refused) = expect_exit(
        ccam().args([
            "check",
            "fixtures/stock-0.1/stock.toml",
            "--set",
            "biology.maturty=1",
        ]),
        1,
    );
    assert!(
        shown.is_empty() && refused.contains("Did you mean `maturity`?"),
        "{refused}"
    );
}

#[test]
fn an_import_fits_and_an_edited_stock_file_is_never_lost() {
    let out = tempfile::tempdir().unwrap();
    let stock = out.path().join("stock.toml");
    write_into(out.path(), &["import", "sam", "fixtures/sam"], 0);
    write_into(
        &out.path().join("results"),
        &[
            "fit",
            stock.to_str().unwrap(),
            "--no-report",
            "--starts",
            "1",
        ],
        0,
    );
    fs::write(&stock, "# My edits").unwrap();
    let (_, warned) = write_into(out.path(), &["import", "sam", "fixtures/sam"], 0);
    assert!(warned.contains("stock.toml.bak"), "{warned}");
    assert_eq!(
        fs::read_to_string(out.path().join("stock.toml.bak")).unwrap(),
        "# My edits"
    );
}

#[test]
fn an_import_that_meets_an_unknown_option_writes_nothing() {
    let folder = sam_folder();
    let config = folder.path().join("model.cfg");
    fs::write(
        &config,
        fs::read_to_string(&config).unwrap() + "$keyLogFmu\n 0\n",
    )
    .unwrap();
    let (_, refused) = write_into(
        folder.path(),
        &["import", "sam", folder.path().to_str().unwrap()],
        1,
    );
    assert!(refused.contains("$keyLogFmu"), "{refused}");
    assert!(!folder.path().join("stock.toml").exists());
}

#[test]
fn a_draft_that_cannot_be_fitted_is_written_but_fails() {
    let folder = sam_folder();
    fs::remove_file(folder.path().join("nm.dat")).unwrap();
    let path = folder.path().to_str().unwrap();
    for arguments in [&["import", "sam", path][..], &["init", path]] {
        let (_, told) = write_into(folder.path(), arguments, 1);
        assert!(folder.path().join("stock.toml").exists());
        assert!(
            told.contains("natural mortality is missing")
                && told.contains("cannot be fitted until"),
            "{told}"
        );
    }
}

#[test]
fn the_demo_comes_with_the_program() {
    let out = tempfile::tempdir().unwrap();
    write_into(out.path(), &["init", "--demo"], 0);
    let shown = |stock: &Path| check(stock).replace(stock.to_str().unwrap(), "");
    assert_eq!(
        shown(&out.path().join("stock.toml")),
        shown(Path::new("data/demo/stock.toml"))
    );
    write_into(out.path(), &["init"], 2);
}

#[test]
fn the_published_schemas_are_current() {
    for kind in ["stock", "study"] {
        let (schema, _) = expect_exit(ccam().args(["schema", kind]), 0);
        let published =
            fs::read_to_string(root().join(format!("schemas/{kind}.schema.json"))).unwrap();
        assert!(
            schema.lines().eq(published.lines()),
            "run: target/debug/ccam schema {kind} > schemas/{kind}.schema.json"
        );
    }
}

#[test]
fn completions_know_the_commands_and_flags() {
    let (script, _) = expect_exit(ccam().args(["completions", "bash"]), 0);
    assert!(script.contains("import") && script.contains("--data-dir"));
}
