//! What the program stores: `fit.json`, which must be saved again as it was read, and a shard.
#![no_main]

use ccam_fit::Fit;
use ccam_mse::shard::Shards;
use ccam_mse::{Study, StudyOptions};
use std::path::Path;
use std::sync::LazyLock;

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../fixtures/formats/0.1");

static STUDY: LazyLock<Study> = LazyLock::new(|| {
    let file = Path::new(FIXTURE).join("study.toml");
    Study::read(file, &StudyOptions::default()).unwrap()
});

/// Merges the bytes, as the first shard of the fixture's study, with its second.
fn merge(bytes: &[u8]) -> ccam_data::Result<()> {
    let first = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&first, bytes).unwrap();
    let second = Path::new(FIXTURE).join("shards/2-of-2.shard");
    let mut block = Shards::open(&[first.path().to_owned(), second])?.blocks(&STUDY)?;
    (0..STUDY.models().len()).try_for_each(|model| block(model).map(drop))
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"ccam") {
        let _ = merge(bytes);
    } else if let Ok(fit) = Fit::from_json(&String::from_utf8_lossy(bytes)) {
        let text = fit.to_json().unwrap();
        assert_eq!(Fit::from_json(&text).unwrap().to_json().unwrap(), text);
    }
});
