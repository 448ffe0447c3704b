//! Runs the commands that the README and the tutorial show, and checks the manual's links.
#![cfg(unix)]

use crate::support::{ccam, expect_exit, root, shared};
use std::os::unix::fs::symlink;
use std::path::Path;

/// Runs a page's commands in a folder, either those that need DFO's data or the others.
fn run_page(page: &str, folder: &Path, with_data: bool) {
    let text = std::fs::read_to_string(root().join(page)).unwrap();
    let blocks = text
        .split("```sh\n")
        .skip(1)
        .filter_map(|block| block.split("```").next());
    let lines: Vec<_> = blocks
        .flat_map(str::lines)
        .filter(|line| line.contains("mackerel_mse") == with_data)
        .collect();
    assert!(lines.len() >= 2);
    for line in lines {
        let words = shlex::split(line).unwrap();
        assert_eq!(words[0], "ccam");
        let (printed, _) = expect_exit(ccam().current_dir(folder).args(&words[1..]), 0);
        assert!(!printed.is_empty(), "{line}");
    }
}

fn beside_the_data() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    symlink(root().join("data"), folder.path().join("data")).unwrap();
    folder
}

#[test]
fn the_first_commands_of_the_readme_run() {
    run_page("README.md", beside_the_data().path(), false);
}

#[test]
#[ignore = "needs ../shared"]
fn the_published_assessment_of_the_readme_runs() {
    let folder = beside_the_data();
    std::fs::create_dir(folder.path().join("mackerel_mse")).unwrap();
    symlink(
        shared("data/mackerel-2018"),
        folder.path().join("mackerel_mse/data"),
    )
    .unwrap();
    run_page("README.md", folder.path(), true);
}

#[test]
fn the_tutorial_runs_in_an_empty_folder() {
    run_page(
        "docs/start/tutorial.md",
        tempfile::tempdir().unwrap().path(),
        false,
    );
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let pages = ["", "start", "tasks", "reference", "evidence"]
        .iter()
        .flat_map(|part| std::fs::read_dir(root().join("docs").join(part)).unwrap())
        .map(|entry| entry.unwrap().path());
    let mut broken = Vec::new();
    for page in pages
        .filter(|page| page.is_file())
        .chain([root().join("README.md")])
    {
        let text = std::fs::read_to_string(&page).unwrap();
        let links = text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                page.clone()
            } else {
                page.with_file_name(file)
            };
            let anchor = |line: &str| {
                line.to_lowercase()
                    .replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "")
                    .trim()
                    .replace(' ', "-")
            };
            let has_heading = |text: String| {
                text.lines()
                    .any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            if !(target.exists()
                && (heading.is_empty() || std::fs::read_to_string(&target).is_ok_and(has_heading)))
            {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_commands_from_a_sam_fit_to_the_advice_sheet_run() {
    let folder = beside_the_data();
    run_page("docs/tasks/ices-advice.md", folder.path(), false);
    let sheet = std::fs::read_to_string(folder.path().join("cod/advice/report.html")).unwrap();
    assert!(sheet.contains("Projected discards (2026)") && sheet.contains("TAC (2025) unchanged"));
    assert_eq!(sheet.matches("<figure").count(), 4);
    let xml = std::fs::read_to_string(folder.path().join("cod/sag/sag.xml")).unwrap();
    assert!(xml.contains("<Blim>100000</Blim>") && xml.contains("<Discards>"));
}
