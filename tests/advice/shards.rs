//! A study in shards: merging, resuming, and Slurm.

use super::harness::{FIXTURE, fixture};
use crate::support::{ccam, expect_exit, root};
use std::fs;
use std::path::Path;

const RESULTS: [&str; 7] = [
    "performance.csv",
    "ranks.csv",
    "sets.csv",
    "quantiles.csv",
    "events.csv",
    "largest_tac.csv",
    "report.html",
];

#[track_caller]
fn mse(out: &Path, arguments: &[&str], status: i32) -> String {
    expect_exit(
        ccam().arg("mse").args(arguments).arg("--out").arg(out),
        status,
    )
    .1
}

#[track_caller]
fn assert_same_results(one: &Path, other: &Path) {
    for name in RESULTS {
        assert!(
            fs::read(one.join(name)).unwrap() == fs::read(other.join(name)).unwrap(),
            "{name}"
        );
    }
}

#[test]
fn shards_merge_into_the_bytes_of_one_run() {
    let folder = tempfile::tempdir().unwrap();
    let (whole, parts) = (folder.path().join("whole"), folder.path().join("parts"));
    let study = [FIXTURE, "--seed", "3", "--set", "replicates=23"];
    mse(&whole, &study, 0);
    for shard in ["3/3", "1/3", "2/3"] {
        mse(&parts, &[&study[..], &["--shard", shard]].concat(), 0);
    }
    // From another folder, and with none of the study's flags.
    expect_exit(
        ccam()
            .current_dir(folder.path())
            .args(["mse", "merge", "parts", "--out", "merged"]),
        0,
    );
    assert_same_results(&whole, &folder.path().join("merged"));
}

#[test]
fn a_merge_refuses_missing_repeated_mismatched_and_damaged_shards() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    for (out, flags) in [
        ("a", &["--shard=1/2"][..]),
        ("a", &["--shard=2/2"]),
        ("a", &["--shard=2/3"]),
        ("b", &["--shard=2/2", "--seed=1"]),
    ] {
        mse(at(out).as_ref(), &[&[FIXTURE], flags].concat(), 0);
    }
    let (one, two) = (at("a/shards/1-of-2.shard"), at("a/shards/2-of-2.shard"));
    let mut bytes = fs::read(&two).unwrap();
    fs::write(at("short"), &bytes[..bytes.len() - 1]).unwrap();
    fs::write(at("newer"), [b"ccam shard 2", &bytes[12..]].concat()).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    fs::write(at("flipped"), bytes).unwrap();
    fs::write(
        at("study.toml"),
        fs::read_to_string(root().join(FIXTURE))
            .unwrap()
            .replace("max_f = 2", "max_f = 3"),
    )
    .unwrap();
    for (arguments, words) in [
        (vec![&*one], "these are missing: 2"),
        (vec![&one, &two, &two], "2/2 is repeated"),
        (vec![&at("a")], "one of 3 shards"),
        (vec![&one, &at("b")], "differ in the seed"),
        (vec![&one, &at("short")], "cut short"),
        (vec![&one, &at("flipped")], "damaged"),
        (vec![&one, &at("newer")], "has format 2"),
        (vec![&one, &at("study.toml")], "does not begin like one"),
        (
            vec![
                &one,
                &two,
                "--study",
                &at("study.toml"),
                "--data-dir",
                "fixtures/study-0.1",
            ],
            "differ in the study's settings",
        ),
        (vec![], "no shards"),
    ] {
        let error = mse(
            at("out").as_ref(),
            &[&["merge"], &arguments[..]].concat(),
            1,
        );
        assert!(error.contains(words), "{words}: {error}");
        assert!(!Path::new(&at("out/performance.csv")).exists());
    }
    for share in ["0/2", "3/2", "2"] {
        assert!(mse(at("out").as_ref(), &[FIXTURE, "--shard", share], 2).contains("expected I/N"));
    }
}

#[test]
fn a_stopped_run_resumes_from_its_finished_shards() {
    let folder = tempfile::tempdir().unwrap();
    let (whole, out) = (folder.path().join("whole"), folder.path().join("out"));
    mse(&whole, &[FIXTURE], 0);
    // What a kill leaves: a finished shard and a partial one. A third has been damaged since.
    let shard = |name: &str| out.join("shards").join(name);
    mse(&out, &[FIXTURE, "--shard=1/4"], 0);
    let finished = fs::read(shard("1-of-4.shard")).unwrap();
    fs::write(shard("2-of-4.partial"), &finished[..5000]).unwrap();
    fs::write(shard("3-of-4.shard"), &finished[..5000]).unwrap();
    let written = || {
        fs::metadata(shard("1-of-4.shard"))
            .unwrap()
            .modified()
            .unwrap()
    };
    let before = written();
    assert!(mse(&out, &[FIXTURE, "--shards=4", "--seed=1"], 1).contains("delete the old shards"));
    assert!(mse(&out, &[FIXTURE, "--shards=4"], 0).contains("finished earlier: 1 of 4"));
    assert_eq!(written(), before);
    assert_same_results(&whole, &out);
}

#[test]
fn a_study_that_runs_a_few_procedures_at_a_time_gives_the_same_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let study = [FIXTURE, "--trajectories"];
    let small = [&study[..], &["--set=max_memory_gb=0.00015"]].concat();
    let memory = |set| fixture(set).unwrap().memory();
    assert!(2 * memory(&["max_memory_gb=0.00015"]) < memory(&[]));
    mse(&at("whole"), &study, 0);
    mse(&at("parts"), &small, 0);
    mse(&at("shards"), &[&small[..], &["--shards=3"]].concat(), 0);
    // The report holds the settings.
    for name in RESULTS[..6].iter().chain(&["trajectories.csv"]) {
        let [whole, parts, shards] =
            ["whole", "parts", "shards"].map(|out| fs::read(at(out).join(name)).unwrap());
        assert!(whole == parts && whole == shards, "{name}");
    }
}

const TUNED: [&str; 3] = [
    FIXTURE,
    "--set=tune={procedure='by_fleet', setting='fleet_tac.trawl', range=[0, 400], statistic='low_growth', target=0.8}",
    "--tune",
];

#[track_caller]
fn assert_same_tuning(one: &Path, other: &Path) {
    assert_same_results(one, other);
    let [one, other] = [one, other].map(|out| fs::read_to_string(out.join("tuning.csv")).unwrap());
    assert!(one == other && one.lines().count() > 3, "{one}{other}");
}

#[test]
fn tuned_shards_merge_into_the_bytes_of_one_tuned_run() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let tuned =
        |out: &str, flag: &str, status| mse(&at(out), &[&TUNED[..], &[flag]].concat(), status);
    mse(&at("whole"), &TUNED, 0);
    tuned("local", "--shards=3", 0);
    assert_same_tuning(&at("whole"), &at("local"));

    tuned("apart", "--tune-only", 0);
    let written = || {
        fs::metadata(at("apart/shards/tuning.json"))
            .unwrap()
            .modified()
            .unwrap()
    };
    let before = written();
    tuned("apart", "--shard=2/2", 0);
    tuned("apart", "--shard=1/2", 0);
    assert_eq!(written(), before);
    mse(&at("apart"), &["merge"], 0);
    assert_same_tuning(&at("whole"), &at("apart"));

    let untuned = [&TUNED[..2], &["--shards=2"]].concat();
    assert!(mse(&at("apart"), &untuned, 1).contains("differ in the study's settings"));
    let reseeded = [&TUNED[..], &["--shards=2", "--seed=1"]].concat();
    assert!(mse(&at("apart"), &reseeded, 1).contains("trials of tuning and this run differ"));
}

#[cfg(unix)]
#[test]
#[ignore = "needs Slurm and munge"]
fn slurm_tunes_before_the_shards_and_drops_them_if_that_fails() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    mse(&at("whole"), &TUNED, 0);
    let script = r#""$@" --out "$OUT/met" && "$@" --out "$OUT/unmet" --set=tune.target=99 &&
        for _ in $(seq 600); do [ -z "$(squeue --noheader)" ] && exit; sleep 0.3; done; false"#;
    let mut command = assert_cmd::Command::new(root().join(".ci/with-slurm"));
    command.current_dir(root()).env("OUT", folder.path());
    command.args(["sh", "-c", script, "sh", env!("CARGO_BIN_EXE_ccam"), "mse"]);
    let (said, _) = expect_exit(command.args(TUNED).args(["--shards=2", "--slurm"]), 0);
    assert!(said.contains("Submitted the tuning"), "{said}");
    assert_same_tuning(&at("whole"), &at("met"));
    let log = fs::read_to_string(at("unmet/shards/tune.log")).unwrap();
    assert!(
        log.contains("tune.target") && !at("unmet/shards/shard-1.log").exists(),
        "{log}"
    );
}

#[cfg(unix)]
#[test]
#[ignore = "needs Slurm and munge"]
fn slurm_runs_the_unfinished_shards_and_merges_them_whatever_the_names() {
    let folder = tempfile::tempdir().unwrap();
    let (awkward, name) = (
        "it's a \"test\" $HOME `id` ;*",
        "name=Bob's \"stock\" $(exit 1)",
    );
    let here = folder.path().join(awkward);
    fs::create_dir(&here).unwrap();
    fs::copy(root().join(FIXTURE), here.join(awkward)).unwrap();
    let data = root().join("fixtures/study-0.1");
    let study = [
        "mse",
        awkward,
        "--data-dir",
        data.to_str().unwrap(),
        "--set",
        name,
        "--out",
    ];
    expect_exit(ccam().current_dir(&here).args(study).arg("whole"), 0);
    expect_exit(
        ccam()
            .current_dir(&here)
            .args(study)
            .args(["o u't", "--shard=2/4"]),
        0,
    );

    // Earlier results, which must be marked while the jobs wait.
    expect_exit(
        ccam()
            .current_dir(&here)
            .args(study)
            .args(["o u't", "--seed=1"]),
        0,
    );

    let script = r#"! "$@" --partition=none && "$@" --time=5 --job-name="my job" --array=%1 --hold &&
        squeue --noheader --format=%j:%l:%K && cat "o u't/UNFINISHED.txt" &&
        scontrol release $(squeue --noheader --format=%F) &&
        for _ in $(seq 600); do [ -z "$(squeue --noheader)" ] && break; sleep 0.3; done"#;
    let mut command = assert_cmd::Command::new(root().join(".ci/with-slurm"));
    command.current_dir(&here).env("MAX_ARRAY_SIZE", "4").args([
        "sh",
        "-c",
        script,
        "sh",
        env!("CARGO_BIN_EXE_ccam"),
    ]);
    let (said, notes) = expect_exit(
        command
            .args(study)
            .args(["o u't", "--shards=4", "--slurm", "--"]),
        0,
    );
    assert!(
        notes.contains("sbatch did not take the shard job"),
        "{notes}"
    );
    for words in [
        "Submitted 3 of 4 shards",
        "my job:5:00:1,3%1",
        "still going",
    ] {
        assert!(said.contains(words), "{words}: {said}");
    }
    let out = here.join("o u't");
    assert!(out.join("shards/shard-3.log").exists() && !out.join("shards/shard-2.log").exists());
    assert!(out.join("shards/shard-3+1.log").exists() && !out.join("UNFINISHED.txt").exists());
    assert_same_results(&here.join("whole"), &out);
}
