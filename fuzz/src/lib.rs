//! What the fuzz targets share.

use ccam_data::{Files, Settings, TableSource};
use std::collections::BTreeMap;

/// Reads bytes as the file `name` under each of these settings, by age and as a series.
pub fn read_table(name: &str, bytes: &[u8], settings: &[&str]) {
    for further in settings {
        let text = format!("table = {{ file = \"{name}\"{further} }}");
        let settings = Settings::parse("fuzz", &text, Files::in_memory([(name, bytes)])).unwrap();
        let sources: BTreeMap<String, TableSource> = settings.deserialize().unwrap();
        let source = &sources["table"];
        for table in [
            source.at_age(&settings, "table"),
            source.series(&settings, "table"),
        ]
        .into_iter()
        .flatten()
        {
            let (years, ages) = (
                table.years().unwrap_or(0..=0),
                table.ages().unwrap_or(0..=0),
            );
            if let Ok(values) = table.complete_on(years, ages) {
                assert!(values.values().iter().all(|value| value.is_finite()));
            }
        }
    }
}

/// The names and contents of the files in a folder of `fixtures`.
pub fn fixture(folder: &str) -> Vec<(String, Vec<u8>)> {
    let entries = std::fs::read_dir(format!(
        "{}/../fixtures/{folder}",
        env!("CARGO_MANIFEST_DIR")
    ));
    let file = |entry: std::fs::DirEntry| {
        (
            entry.file_name().into_string().unwrap(),
            std::fs::read(entry.path()).unwrap(),
        )
    };
    entries.unwrap().flatten().map(file).collect()
}
