//! What the fuzz targets share.

use ccam_data::{Files, Settings, Stock, Table, TableOptions, TableSource};
use std::collections::BTreeMap;

/// Reads bytes as the file `name`: by named columns, and under each of these settings by age and as a series.
pub fn read_table(name: &str, bytes: &[u8], settings: &[&str]) {
    if let Ok(table) = Table::parse(name.as_ref(), bytes, &TableOptions::default()) {
        for row in 0..table.rows().min(50) {
            for column in 0..table.names().len().min(50) {
                let number = table.number(row, column).ok().flatten();
                assert!(number.is_none_or(f64::is_finite));
            }
        }
    }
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

/// A stock that was read must also be written, and read again.
pub fn write_and_read(stock: &Stock) {
    let files = stock.to_files("");
    if let Err(error) = Stock::parse(&files[0].1, Files::in_memory(files.clone())) {
        panic!("{}", error.plain());
    }
}

/// Several files in one input, each under a line `==> NAME <==` as `tail -v` writes them.
pub fn files_of(bytes: &[u8]) -> BTreeMap<&str, Vec<u8>> {
    let (mut files, mut name) = (BTreeMap::<_, Vec<u8>>::new(), "first");
    for line in bytes.split_inclusive(|byte| *byte == b'\n') {
        let heading = line
            .strip_prefix(b"==> ")
            .and_then(|line| str::from_utf8(line.strip_suffix(b" <==\n")?).ok());
        match heading {
            Some(next) => name = next,
            None => files.entry(name).or_default().extend(line),
        }
    }
    files
}
