//! SAM's configuration, from its text to the stock that its import gives.
#![no_main]

use ccam_data::{Draft, Files, Stock};
use std::sync::LazyLock;

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in ccam_fuzz::fixture("sam") {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    folder
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = FOLDER.path();
    std::fs::write(folder.join("model.cfg"), bytes).unwrap();
    if let Ok(draft) = Draft::import_sam(folder, folder) {
        let _ = Stock::parse(&draft.text, Files::in_folder(folder));
    }
});
