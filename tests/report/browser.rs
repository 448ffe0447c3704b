//! Every report opens in Chromium with no request and no error. `CHROMIUM` names another binary.

use super::names::{REPORTS, awkward};
use super::texts;
use crate::support::expect_exit;
use std::fs;
use std::path::Path;
use std::time::Duration;
use tempfile::TempDir;

/// The document as the browser built it, and its console's messages.
fn open(file: &Path) -> (String, Vec<String>) {
    let profile = TempDir::new().unwrap();
    let mut browser =
        assert_cmd::Command::new(std::env::var("CHROMIUM").unwrap_or("chromium".into()));
    browser
        .timeout(Duration::from_secs(120))
        .args([
            "--headless",
            "--no-sandbox",
            "--disable-gpu",
            "--dump-dom",
            "--enable-logging=stderr",
        ])
        .args([
            "--disable-background-networking",
            "--host-resolver-rules=MAP * ~NOTFOUND",
        ])
        .arg(format!("--user-data-dir={}", profile.path().display()))
        .arg(file);
    let (document, log) = expect_exit(&mut browser, 0);
    let console = log.lines().filter(|line| line.contains(":CONSOLE"));
    (document, console.map(String::from).collect())
}

/// A page's policy forbids every request, and the browser reports each refusal on the console.
/// So a quiet console also shows that the page asked for nothing.
#[test]
#[ignore = "needs Chromium"]
fn every_report_opens_with_no_request_and_no_error() {
    let awkward = awkward();
    let copies = TempDir::new().unwrap();
    let file = copies.path().join("report.html");
    for report in REPORTS {
        let [(_, page)] = &texts(&awkward.path().join(report), "html")[..] else {
            panic!("{report} should write one page");
        };
        // A copy, away from the figures' files.
        fs::write(&file, page).unwrap();
        let (document, console) = open(&file);
        assert_eq!(console, [""; 0], "{report}");
        assert!(
            document.contains("</footer>") && !document.contains("<script"),
            "{report}"
        );
        let figures = texts(&awkward.path().join(report), "svg").len();
        assert_eq!(document.matches("</figure>").count(), figures, "{report}");
    }

    let page = fs::read_to_string(&file).unwrap();
    fs::write(&file, page.replace("<main>", "<main><img src=absent.png>")).unwrap();
    assert!(
        open(&file).1.concat().contains("absent.png"),
        "a request must reach the console"
    );
}

#[test]
#[ignore = "needs Chromium"]
fn every_figure_is_well_formed() {
    let awkward = awkward();
    let figures = texts(awkward.path(), "svg")
        .into_iter()
        .map(|figure| figure.1);
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("figures.svg");
    let all = String::from_iter(figures);
    fs::write(
        &file,
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg">{all}<g id="end"/></svg>"#),
    )
    .unwrap();
    let (document, _) = open(&file);
    assert!(document.contains(r#"id="end""#) && !document.contains("parsererror"));
}
