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
fn the_demo_in_the_layout_of_ccam_has_the_same_data() {
    // The numbers of the 50 years, without the year or the effort that may lead each row.
    let values = |name: &str, lead: usize| -> Vec<f64> {
        let text = fs::read_to_string(root().join("data/demo").join(name)).unwrap();
        let rows = text.lines().rev().take(50);
        let cells = rows.flat_map(|row| row.split([',', ' ']).skip(lead));
        cells.map(|cell| cell.parse().unwrap()).collect()
    };
    for (rounded, lead, table) in [
        ("ccam/cn.dat", 0, "catch_numbers.csv"),
        ("ccam/ct.dat", 0, "catch_total.csv"),
        ("ccam/tep.dat", 1, "index_egg_survey.csv"),
    ] {
        let (rounded, table) = (values(rounded, lead), values(table, 1));
        approx::assert_relative_eq!(rounded[..], table[..], max_relative = 1e-4);
    }
}

#[test]
fn each_schema_is_printed_as_it_is_published() {
    for kind in ["stock", "study", "advice"] {
        let (schema, _) = expect_exit(ccam().args(["schema", kind]), 0);
        let published =
            fs::read_to_string(root().join(format!("schemas/{kind}.schema.json"))).unwrap();
        assert!(schema.lines().eq(published.lines()), "{kind}");
    }
}

#[test]
fn help_lists_every_command_under_its_stage() {
    let (help, _) = expect_exit(ccam().arg("--help"), 0);
    let stage = |command: &str| {
        let mut stages = help.split("\n\n");
        let stage = stages.find(|stage| stage.contains(&format!("\n  {command} ")));
        stage.and_then(|stage| stage.lines().next())
    };
    assert_eq!(stage("prepare"), Some("Set up a stock:"));
    assert_eq!(stage("eqsim"), Some("Give advice:"));
    let (script, _) = expect_exit(ccam().args(["completions", "bash"]), 0);
    let commands = script
        .lines()
        .filter_map(|line| line.trim().strip_prefix("ccam,"));
    let commands = Vec::from_iter(commands.map(|case| case.trim_end_matches(')')));
    assert!(commands.len() > 10);
    for command in commands {
        assert!(command == "help" || stage(command).is_some(), "{command}");
    }
}

#[test]
fn check_names_every_further_part() {
    let shown = check(Path::new("fixtures/parts/stock.toml"));
    for part in [
        "shepherd with logistic depensation",
        "heavy tails; a prior on the first year; recruitment's mean is predicted; survival's mode",
        "M, maturity, stock weight",
        "a level and a pattern of 4 groups; its own F before spawning",
        "extra SDs; variance linked to the prediction; given correlations; heavy tails; part is discarded",
        "unstructured errors; as log ratios",
        "total-landings",
        "fbar; relative weights",
        "catch at age of trawl, net",
        "a fitted power; given variances",
        "tags steel",
        "log_sd_f_net is log_sd_catch_net",
    ] {
        assert!(shown.contains(part), "{part}: {shown}");
    }
}

#[test]
fn completions_know_the_commands_and_flags() {
    let (script, _) = expect_exit(ccam().args(["completions", "bash"]), 0);
    assert!(script.contains("import") && script.contains("--data-dir"));
}
