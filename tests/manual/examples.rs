//! Runs the shell examples of the README and the manual, each page in a folder of its own.
//!
//! The README and the start pages run just as they are written. A start page gets an empty folder,
//! as with an installed program and no clone.

use super::{lines, pages, read};
use crate::support::{ccam, expect_exit, root, shared};
use std::fs;
use std::path::Path;
use tempfile::TempDir;

/// How the examples that are not run here begin, and why they are not.
const NOT_RUN: [(&str, &str); 12] = [
    ("cargo install", "`.ci/install` does it"),
    ("cargo test", "it is what runs this"),
    ("CCAM_RENEW=", "it changes the repository"),
    ("cargo run", "it needs a release build, and minutes"),
    ("benches/", "it needs a release build, and minutes"),
    ("RUSTC_BOOTSTRAP=1 cargo fuzz", "it needs its own build"),
    ("mkdir -p fuzz", "it belongs to fuzzing"),
    ("fuzz/", "it needs its own build, and minutes"),
    ("bindings/r/", "`.ci/r` does it"),
    ("R CMD", "`.ci/r` does it"),
    (".ci/", "it is a check itself"),
    ("git clone", "tests have no network; ../shared has the data"),
];

/// Flags that make a long job short, on the other pages. Each command has its own tests at full size.
const SHORTER: [(&str, &str); 7] = [
    ("fit", "--starts=1"),
    ("compare", "--starts=1"),
    (
        "diagnose",
        "--starts=1 --peels=1 --jitters=0 --self-tests=0 --laplace-checks=0 --profile=none",
    ),
    (
        "sample",
        "--starts=1 --chains=2 --warm-up=20 --draws=20 --thin=1",
    ),
    ("eqsim", "--set=eqsim.replicates=100"),
    ("forecast", "--starts=1 --set=replicates=10"),
    ("mse", "--starts=1 --set=replicates=10"),
];

/// For a page, each folder of real data that it names, and where that is under `../shared/data`.
const REAL_DATA: [(&str, &str, &str); 4] = [
    ("atlantic-mackerel.md", "mackerel_mse/data", "mackerel-2018"),
    ("atlantic-mackerel.md", "DATA_2020", "mackerel-2020"),
    ("jack-mackerel.md", "DIR", "jack-mackerel"),
    ("northern-cod.md", "DATA", "northern-cod"),
];

/// The commands of a page: the lines of its `sh` blocks, and the indented lines that call ccam.
fn commands(text: &str) -> Vec<String> {
    let text = text.replace("\r\n", "\n").replace("\\\n", "");
    lines(&text)
        .filter(|(fence, line)| match fence {
            Some(language) => ["sh", "bash", "shell"].contains(language),
            None => line.starts_with("    ccam "),
        })
        .map(|(_, line)| line.trim().to_owned())
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
        .filter(|line| !NOT_RUN.iter().any(|(start, _)| line.starts_with(start)))
        .collect()
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_dir() {
            copy(&from, &to);
        } else {
            fs::copy(from, to).unwrap();
        }
    }
}

/// Runs a page's commands in order, and returns their folder.
fn run(page: &str) -> TempDir {
    let (folder, commands) = (TempDir::new().unwrap(), commands(&read(page)));
    let is_start = page.starts_with("docs/start/");
    let as_written = is_start || page == "README.md";
    if !is_start && !commands.is_empty() {
        copy(&root().join("data"), &folder.path().join("data"));
        expect_exit(
            ccam()
                .current_dir(&folder)
                .args(["init", "--demo", "--out=demo"]),
            0,
        );
    }
    for (_, name, source) in REAL_DATA.iter().filter(|data| page.ends_with(data.0)) {
        copy(&shared("data").join(source), &folder.path().join(name));
    }
    for line in commands {
        let mut words = shlex::split(&line).unwrap();
        assert_eq!(
            words[0], "ccam",
            "{page}: say in NOT_RUN why `{line}` is not run"
        );
        let shorter = SHORTER.iter().find(|(command, _)| *command == words[1]);
        if let Some((_, flags)) = shorter.filter(|_| !as_written && words[2] != "merge") {
            let is_new = |flag: &&str| !line.contains(flag.rsplit_once('=').unwrap().0);
            words.extend(flags.split(' ').filter(is_new).map(String::from));
        }
        let output = ccam()
            .current_dir(&folder)
            .args(&words[1..])
            .output()
            .unwrap();
        // Chains so short cannot pass their checks.
        let expected = if words[1] == "sample" && !as_written {
            3
        } else {
            0
        };
        assert!(
            output.status.code() == Some(expected) && !output.stdout.is_empty(),
            "{page}: {line}\n{}\n{}",
            output.status,
            String::from_utf8_lossy(&output.stderr)
        );
    }
    folder
}

const TUTORIAL: &str = "docs/start/tutorial.md";
const ICES_ADVICE: &str = "docs/tasks/ices-advice.md";

fn run_all(wanted: impl Fn(&str) -> bool) {
    let mut pages = pages();
    pages.retain(|page| wanted(page) && ![TUTORIAL, ICES_ADVICE].contains(&page.as_str()));
    assert!(pages.iter().any(|page| !commands(&read(page)).is_empty()));
    pages.iter().for_each(|page| drop(run(page)));
}

fn needs_real_data(page: &str) -> bool {
    REAL_DATA.iter().any(|data| page.ends_with(data.0))
}

#[test]
fn the_start_pages_run_in_an_empty_folder() {
    run_all(|page| page.starts_with("docs/start/"));
}

#[test]
fn the_other_pages_run_in_a_clone() {
    run_all(|page| !page.starts_with("docs/start/") && !needs_real_data(page));
}

#[test]
#[ignore = "needs ../shared"]
fn the_pages_of_real_stocks_run() {
    run_all(needs_real_data);
}

#[test]
fn the_tutorial_runs_and_shows_what_it_says() {
    let folder = run(TUTORIAL);
    let verdicts = crate::support::read_csv(folder.path().join("diagnostics/verdicts.csv"));
    let text = read(TUTORIAL);
    assert!(verdicts.len() > 5);
    for verdict in verdicts {
        let shown = format!("{:<8}{}:", verdict["result"], verdict["check"]);
        assert!(
            verdict["result"] == "pass" || text.contains(&shown),
            "{shown}"
        );
    }
}

#[test]
fn the_commands_from_a_sam_fit_to_the_advice_sheet_run() {
    let folder = run(ICES_ADVICE);
    let sheet = fs::read_to_string(folder.path().join("cod/advice/report.html")).unwrap();
    assert!(sheet.contains("Projected discards (2026)") && sheet.contains("TAC (2025) unchanged"));
    assert_eq!(sheet.matches("<figure").count(), 4);
    let xml = fs::read_to_string(folder.path().join("cod/sag/sag.xml")).unwrap();
    assert!(xml.contains("<Blim>100000</Blim>") && xml.contains("<Discards>"));
}

#[test]
fn commands_are_found_in_blocks_of_either_kind() {
    let text =
        "ccam a\n\n    ccam b \\\n  c\n\n```sh\n# d\ncargo test\nccam e\n```\n```toml\nf = 1\n```";
    assert_eq!(commands(text), ["ccam b   c", "ccam e"]);
}
