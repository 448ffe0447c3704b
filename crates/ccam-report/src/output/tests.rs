//! What a folder holds after runs that succeed, fail and follow one another.

use super::unfinished::NAME as UNFINISHED;
use super::*;
use std::fs;

/// Runs a command that writes its own name into each file.
fn write(folder: &Path, run: Run, names: &[&str], reads: &[&str]) -> Result<Vec<String>> {
    let mut output = Output::open(folder, run.clone())?;
    output.protect(reads.iter().map(|name| folder.join(name)));
    for name in names {
        output.add(name, &run.command)?;
    }
    output.commit()
}

fn fit(folder: &Path, names: &[&str]) -> Result<Vec<String>> {
    write(folder, Run::results("fit"), names, &[])
}

fn listing(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> = entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .filter(|name| name != manifest::NAME)
        .collect();
    names.sort();
    names
}

fn text(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).unwrap()
}

#[test]
fn a_run_clears_its_earlier_results_and_keeps_the_users_files() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let names = ["a.csv", "mohn.csv", "edited.csv", "figures/x.svg"];
    fit(folder, &names).unwrap();
    for name in ["notes.txt", "edited.csv", "b.csv"] {
        fs::write(folder.join(name), "mine").unwrap();
    }
    let warnings = fit(folder, &["a.csv", "b.csv"]).unwrap();
    let kept = ["a.csv", "b.csv", "b.csv.bak", "edited.csv", "notes.txt"];
    assert_eq!(listing(folder), kept);
    assert_eq!(text(folder, "a.csv"), "fit");
    assert_eq!(text(folder, "b.csv.bak"), "mine");
    assert_eq!(warnings.len(), 2, "{warnings:?}");
}

#[test]
fn a_failed_run_marks_earlier_results_until_one_succeeds() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fit(folder, &["a.csv"]).unwrap();
    let mut output = Output::open(folder, Run::results("fit")).unwrap();
    assert!(output.failure_notice().unwrap().contains("earlier run"));
    output.add("a.csv", "new").unwrap();
    let full = output.stream("b.csv", |_| Err(io::ErrorKind::StorageFull.into()));
    assert!(full.unwrap_err().to_string().contains("b.csv"));
    drop(output);
    assert_eq!(listing(folder), [UNFINISHED, "a.csv"]);
    assert_eq!(text(folder, "a.csv"), "fit");
    assert_eq!(fit(folder, &["a.csv"]).unwrap(), [""; 0]);
    assert_eq!(listing(folder), ["a.csv"]);
}

#[test]
fn a_commit_that_fails_midway_is_undone() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write(folder, Run::results("mse"), &["a.csv", "z.csv"], &[]).unwrap();
    fs::write(folder.join("figures"), "not a folder").unwrap();
    fit(folder, &["a.csv", "b.csv", "figures/x.svg"]).unwrap_err();
    assert_eq!(listing(folder), [UNFINISHED, "a.csv", "figures", "z.csv"]);
    assert_eq!(text(folder, "a.csv"), "mse");
}

/// A second fit, whose renames of `b.csv` fail so many times, as Windows's do while it is open.
fn refit_with_file_held(folder: &Path, refusals: usize) -> Result<Vec<String>> {
    fit(folder, &["a.csv", "b.csv"]).unwrap();
    let left = std::cell::Cell::new(refusals);
    refit(folder).commit_by(&|from, to| {
        if from == folder.join("b.csv") && left.get() > 0 {
            left.set(left.get() - 1);
            return Err(io::ErrorKind::ResourceBusy.into());
        }
        fs::rename(from, to)
    })
}

fn refit(folder: &Path) -> Output {
    let mut output = Output::open(folder, Run::results("fit")).unwrap();
    for name in ["a.csv", "b.csv"] {
        output.add(name, "new").unwrap();
    }
    output
}

fn assert_both_runs_are_whole(folder: &Path, error: &Error) {
    let message = error.plain();
    assert!(message.contains("b.csv") && message.contains("unplaced-1"));
    assert_eq!(
        listing(folder),
        [UNFINISHED, "a.csv", "b.csv", "unplaced-1"]
    );
    for name in ["a.csv", "b.csv"] {
        assert_eq!(text(folder, name), "fit");
        assert_eq!(text(&folder.join("unplaced-1"), name), "new");
    }
}

#[test]
fn a_file_that_is_held_for_a_moment_is_waited_for() {
    let folder = tempfile::tempdir().unwrap();
    refit_with_file_held(folder.path(), 2).unwrap();
    assert_eq!(text(folder.path(), "b.csv"), "new");
}

#[test]
fn a_file_that_stays_open_costs_neither_run() {
    let folder = tempfile::tempdir().unwrap();
    let error = refit_with_file_held(folder.path(), usize::MAX).unwrap_err();
    assert_both_runs_are_whole(folder.path(), &error);
}

#[cfg(windows)]
#[test]
fn a_file_that_is_open_as_in_excel_costs_neither_run() {
    use std::os::windows::fs::OpenOptionsExt;
    const FILE_SHARE_READ: u32 = 1;
    let folder = tempfile::tempdir().unwrap();
    fit(folder.path(), &["a.csv", "b.csv"]).unwrap();
    let mut options = fs::OpenOptions::new();
    options.read(true).write(true).share_mode(FILE_SHARE_READ);
    let _held = options.open(folder.path().join("b.csv")).unwrap();
    let error = refit(folder.path()).commit().unwrap_err();
    assert_both_runs_are_whole(folder.path(), &error);
}

#[test]
fn a_result_may_change_the_case_of_its_name() {
    let folder = tempfile::tempdir().unwrap();
    fit(folder.path(), &["Mo.csv"]).unwrap();
    assert_eq!(fit(folder.path(), &["mo.csv"]).unwrap(), [""; 0]);
    assert_eq!(listing(folder.path()), ["mo.csv"]);
}

#[test]
fn a_failed_run_leaves_no_new_folder() {
    let folder = tempfile::tempdir().unwrap();
    drop(Output::open(folder.path().join("a/b"), Run::results("fit")).unwrap());
    assert_eq!(listing(folder.path()), [""; 0]);
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("a.csv"), "data").unwrap();
    let error = write(folder, Run::results("fit"), &["a.csv"], &["./a.csv"]).unwrap_err();
    assert!(error.to_string().contains("is an input"));
    assert_eq!(text(folder, "a.csv"), "data");
}

#[test]
fn runs_that_feed_one_another_share_a_folder() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write(folder, Run::inputs("prepare maturity"), &["mo.csv"], &[]).unwrap();
    write(folder, Run::inputs("simulate"), &["cn.csv"], &[]).unwrap();
    fit(folder, &["fit.json", "summary.csv"]).unwrap();
    write(folder, Run::results("forecast"), &["p.csv"], &["fit.json"]).unwrap();
    let all = ["cn.csv", "fit.json", "mo.csv", "p.csv", "summary.csv"];
    assert_eq!(listing(folder), all);
    fit(folder, &["fit.json"]).unwrap();
    assert_eq!(listing(folder), all[..4]);
}

#[test]
fn any_command_keeps_the_files_of_any_other() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fit(folder, &["fit.json", "report.html", "figures/ssb.svg"]).unwrap();
    let names = ["draws.csv", "report.html", "figures/ssb.svg"];
    let warnings = write(folder, Run::results("new step"), &names, &[]).unwrap();
    assert!(warnings[0].ends_with("figures/ssb.svg, report.html"));
    write(folder, Run::inputs("simulate"), &["draws.csv"], &[]).unwrap();
    for (name, writer) in [
        ("fit.json", "fit"),
        ("earlier-fit/report.html", "fit"),
        ("earlier-fit/figures/ssb.svg", "fit"),
        ("report.html", "new step"),
        ("earlier-new-step/draws.csv", "new step"),
        ("draws.csv", "simulate"),
    ] {
        assert_eq!(text(folder, name), writer);
    }
    fit(folder, &["fit.json", "report.html"]).unwrap();
    assert_eq!(text(folder, "earlier-new-step/report.html"), "new step");
    assert!(!folder.join("earlier-fit").exists());
}

#[test]
fn the_results_of_another_fit_make_way_together() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let names = ["fit.json", "mohn.csv"];
    write(folder, Run::results("diagnose"), &names, &[]).unwrap();
    fit(folder, &["fit.json"]).unwrap();
    assert_eq!(listing(folder), ["earlier-diagnose", "fit.json"]);
    assert_eq!(listing(&folder.join("earlier-diagnose")), names);
    assert_eq!(fit(folder, &["fit.json"]).unwrap(), [""; 0]);
}

#[test]
fn the_mark_of_a_failed_run_outlasts_another_command() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write(folder, Run::results("mse"), &["p.csv"], &[]).unwrap();
    drop(Output::open(folder, Run::results("mse")).unwrap());
    fit(folder, &["a.csv"]).unwrap();
    let mark = text(folder, UNFINISHED);
    assert!(mark.contains("`ccam mse`") && !mark.contains("`ccam fit`"));
    write(folder, Run::results("mse"), &["p.csv"], &[]).unwrap();
    assert_eq!(listing(folder), ["a.csv", "p.csv"]);
}

#[test]
fn names_cannot_leave_the_folder() {
    let folder = tempfile::tempdir().unwrap();
    fit(&folder.path().join("out"), &["../a.csv"]).unwrap_err();
    assert_eq!(listing(folder.path()), [""; 0]);
}

#[test]
fn a_killed_runs_staging_is_removed_and_a_live_ones_is_not() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::create_dir(folder.join(".ccam-staging-killed")).unwrap();
    let mut live = Output::open(folder, Run::inputs("simulate")).unwrap();
    live.add("cn.csv", "1").unwrap();
    fit(folder, &["a.csv"]).unwrap();
    live.commit().unwrap();
    assert_eq!(listing(folder), ["a.csv", "cn.csv"]);
}

#[test]
fn tables_of_an_unconverged_fit_say_so() {
    let folder = tempfile::tempdir().unwrap();
    let mut output = Output::open(folder.path(), Run::results("fit")).unwrap();
    output.mark_unconverged(&["log_q is flat".into()]).unwrap();
    let mut table = Csv::new(["year"]);
    table.cell(2020).end_row();
    output.add_csv("a.csv", &table).unwrap();
    output.commit().unwrap();
    assert_eq!(text(folder.path(), "a.csv"), "year,converged\n2020,false\n");
    assert!(text(folder.path(), "UNCONVERGED.txt").contains("log_q"));
}
