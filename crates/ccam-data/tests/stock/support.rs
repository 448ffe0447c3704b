//! Small stocks in memory, and the folders that tests read.

use ccam_data::stock::Provenance;
use ccam_data::{Files, Result, Settings, Stock, TableSource, YearAge};
use proptest::test_runner::{Config, RngSeed};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub(crate) fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}

pub(crate) fn shared(path: &str) -> PathBuf {
    in_repository("../shared/data").join(path)
}

/// Property tests that try the same cases at every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1968),
        failure_persistence: None,
        ..Config::default()
    }
}

/// A stock without the record of where it came from, for comparing.
pub(crate) fn bare(mut stock: Stock) -> Stock {
    stock.provenance = Provenance::default();
    stock
}

/// The files of a folder, to change in memory.
#[derive(Clone)]
pub(crate) struct Folder(pub(crate) BTreeMap<String, Vec<u8>>);

impl Folder {
    pub(crate) fn copy_of(path: &Path) -> Self {
        let file = |entry: std::fs::DirEntry| {
            (
                entry.file_name().into_string().unwrap(),
                std::fs::read(entry.path()).unwrap(),
            )
        };
        Self(
            std::fs::read_dir(path)
                .unwrap()
                .map(std::io::Result::unwrap)
                .map(file)
                .collect(),
        )
    }

    /// The stock that has every kind of setting.
    pub(crate) fn fixture() -> Self {
        Self::copy_of(&in_repository("fixtures/stock-0.1"))
    }

    pub(crate) fn text(&self, name: &str) -> &str {
        std::str::from_utf8(&self.0[name]).unwrap()
    }

    pub(crate) fn with(mut self, name: &str, contents: impl Into<Vec<u8>>) -> Self {
        self.0.insert(name.to_owned(), contents.into());
        self
    }

    /// Replaces the first place in a file that has a text.
    #[track_caller]
    pub(crate) fn edit(self, name: &str, from: &str, to: &str) -> Self {
        assert!(self.text(name).contains(from), "{name} has no `{from}`");
        let text = self.text(name).replacen(from, to, 1);
        self.with(name, text)
    }

    pub(crate) fn read(&self, overrides: &[&str]) -> Result<Stock> {
        let mut settings = Settings::parse(
            "stock.toml",
            self.text("stock.toml"),
            Files::in_memory(self.0.clone()),
        )?;
        overrides
            .iter()
            .try_for_each(|assignment| settings.set(assignment))?;
        Stock::from_settings(&settings)
    }

    pub(crate) fn on_disk(&self) -> tempfile::TempDir {
        let folder = tempfile::tempdir().unwrap();
        for (name, contents) in &self.0 {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, contents).unwrap();
        }
        folder
    }
}

/// A table as it was read.
#[derive(Debug)]
pub(crate) struct Read {
    pub(crate) first_year: i32,
    pub(crate) first_age: usize,
    pub(crate) values: YearAge,
    pub(crate) warnings: Vec<String>,
}

/// Reads observations by year and age from a file's bytes, with further settings beside `file`.
pub(crate) fn read_table(bytes: impl Into<Vec<u8>>, further: &str) -> Result<Read> {
    let text = format!("table = {{ file = \"table.dat\"{further} }}");
    let settings = Settings::parse(
        "stock.toml",
        &text,
        Files::in_memory([("table.dat", bytes)]),
    )?;
    let sources: BTreeMap<String, TableSource> = settings.deserialize()?;
    let table = sources["table"].at_age(&settings, "table")?;
    let (years, ages) = (
        table.years().unwrap_or(0..=0),
        table.ages().unwrap_or(0..=0),
    );
    Ok(Read {
        first_year: *years.start(),
        first_age: *ages.start(),
        values: table.on(years, ages)?,
        warnings: settings.files().warnings(),
    })
}

#[track_caller]
pub(crate) fn assert_says(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "expected `{part}` in:\n{text}");
    }
}

#[track_caller]
pub(crate) fn assert_refused<T>(result: Result<T>, parts: &[&str]) {
    match result {
        Ok(_) => panic!("expected a refusal that says {parts:?}"),
        Err(error) => assert_says(&error.plain(), parts),
    }
}
