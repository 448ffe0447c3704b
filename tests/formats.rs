//! What the first release stored still opens, whole.

use crate::support::{ccam, expect_exit, number, read_csv, root};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ccam::{Fit, FitOptions, ReadOptions, Stock};
use serde_json::Value;
use sha2::{Digest, Sha256};
use std::fs;
use std::path::{Path, PathBuf};

const SHARDS: [&str; 2] = ["shards/1-of-2.shard", "shards/2-of-2.shard"];

fn stored(name: &str) -> PathBuf {
    root().join("fixtures/formats/0.1").join(name)
}

/// Later releases may add keys, but may not drop or change one.
#[track_caller]
fn assert_holds(now: &Value, then: &Value, path: &str) {
    match then {
        Value::Object(keys) => {
            for (key, then) in keys.iter().filter(|(key, _)| !key.ends_with("_version")) {
                assert_holds(&now[key], then, &format!("{path}.{key}"));
            }
        }
        Value::Array(items) => {
            assert_eq!(now.as_array().map(Vec::len), Some(items.len()), "{path}");
            for (position, then) in items.iter().enumerate() {
                assert_holds(&now[position], then, &format!("{path}.{position}"));
            }
        }
        _ => assert_eq!(now, then, "{path}"),
    }
}

#[test]
fn a_stored_fit_loses_nothing_and_keeps_its_reference_points() {
    for file in ["fit.json", "../fit-1.json"].map(stored) {
        let then = serde_json::from_slice(&fs::read(&file).unwrap()).unwrap();
        let now = serde_json::from_str(&Fit::read(file).unwrap().to_json().unwrap()).unwrap();
        assert_holds(&now, &then, "fit");
    }
    let points = ccam::reference_points(&Fit::read(stored("fit.json")).unwrap()).unwrap();
    let rows = read_csv(stored("expected/reference_points.csv"));
    for name in ["f40", "ssb_f40", "lrp", "usr"] {
        let then = rows.iter().find(|row| row["name"] == name).unwrap();
        let now = points.get(name).unwrap().value;
        assert_relative_eq!(now, number(then, "estimate"), max_relative = 1e-6);
    }
}

#[test]
fn a_stored_stock_file_gives_the_same_stock_and_fit() {
    let saved = Fit::read(stored("fit.json")).unwrap();
    let mut stock = Stock::read(stored("stock.toml"), &ReadOptions::default()).unwrap();
    stock.provenance = saved.stock.provenance.clone();
    assert!(stock == saved.stock);
    let fit = ccam::fit(&stock, &FitOptions::warm(&saved)).unwrap();
    assert_abs_diff_eq!(fit.nll, saved.nll, epsilon = 1e-6);
}

/// Runs `ccam mse` beside the stored study, and gives its messages.
#[track_caller]
fn mse(arguments: &[&str], out: &Path, status: i32) -> String {
    let mut command = ccam();
    command.current_dir(stored("")).arg("mse").args(arguments);
    expect_exit(command.arg("--out").arg(out), status).1
}

#[track_caller]
fn assert_stored_scores(out: &Path) {
    let now = read_csv(out.join("performance.csv"));
    let then = read_csv(stored("expected/performance.csv"));
    assert_eq!(now.len(), then.len());
    for (now, then) in now.iter().zip(&then) {
        assert_eq!(now["value"].is_empty(), then["value"].is_empty());
        if !then["value"].is_empty() {
            let (now, then) = (number(now, "value"), number(then, "value"));
            assert_relative_eq!(now, then, max_relative = 1e-12);
        }
    }
}

const MERGE: [&str; 4] = ["merge", "--study", "study.toml", "--no-report"];

#[test]
fn stored_shards_merge_into_the_scores_of_their_release() {
    let out = tempfile::tempdir().unwrap();
    mse(&[&MERGE[..], &SHARDS].concat(), out.path(), 0);
    assert_stored_scores(out.path());
}

/// Relabels the shard of one operating model, and scales its first value.
fn as_of_another_release(shard: &Path, factor: f64) {
    let bytes = fs::read(shard).unwrap();
    let mut lines = bytes.splitn(3, |byte| *byte == b'\n');
    let [first, header, rest] = [(); 3].map(|()| lines.next().unwrap());
    let mut header: Value = serde_json::from_slice(header).unwrap();
    header["identity"][0][1] = "0.0.1".into();
    let header = format!("{header}\n");
    let mut values = rest[..rest.len() - Sha256::output_size()].to_vec();
    let ssb = f64::from_le_bytes(values[..8].try_into().unwrap());
    values[..8].copy_from_slice(&(ssb * factor).to_le_bytes());
    let hash = Sha256::new_with_prefix(&header)
        .chain_update(&values)
        .finalize();
    fs::write(
        shard,
        [first, b"\n", header.as_bytes(), &values, &hash].concat(),
    )
    .unwrap();
}

#[test]
fn shards_of_another_release_mix_with_new_ones_only_if_their_results_stand() {
    let folder = tempfile::tempdir().unwrap();
    let (study, out) = (folder.path().join("study.toml"), folder.path());
    let text = format!(
        "years = 2\nreplicates = 4\ntac_options = [100]\nbase.fit = {:?}",
        stored("fit.json")
    );
    fs::write(&study, text).unwrap();
    let resume = [study.to_str().unwrap(), "--shards=2", "--no-report"];
    let merge = ["merge", "--no-report"];
    mse(&resume, out, 0);

    as_of_another_release(&out.join(SHARDS[0]), 1.0);
    assert!(mse(&resume, out, 0).contains("finished earlier: 2 of 2"));
    assert!(!mse(&merge, out, 0).contains("another release"));

    as_of_another_release(&out.join(SHARDS[0]), 1.1);
    assert!(mse(&resume, out, 1).contains("another release"));
    assert!(mse(&merge, out, 1).contains("another release"));

    as_of_another_release(&out.join(SHARDS[1]), 1.1);
    assert!(mse(&merge, out, 0).contains("warning: the shards are from another release"));
}
