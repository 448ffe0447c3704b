//! Reads the named lists that the R functions pass, which they have checked.

use ccam_data::{Files, ReadOptions, Result, SavedSam, Settings};
use ccam_fit::SamImport;
use savvy::{ListSexp, LogicalSexp, RealSexp, StringSexp};

/// A named list whose entries may be absent or `NULL`.
pub(crate) struct Arguments(pub(crate) ListSexp);

impl Arguments {
    pub(crate) fn texts(&self, name: &str) -> Option<Vec<String>> {
        let texts = StringSexp::try_from(self.0.get(name)?).ok()?;
        Some(texts.iter().map(str::to_owned).collect())
    }

    pub(crate) fn text(&self, name: &str) -> Option<String> {
        self.texts(name)?.pop()
    }

    pub(crate) fn number(&self, name: &str) -> Option<f64> {
        let numbers = RealSexp::try_from(self.0.get(name)?).ok()?;
        numbers.iter().next().copied()
    }

    pub(crate) fn count(&self, name: &str) -> Option<usize> {
        self.number(name).map(|count| count as usize)
    }

    pub(crate) fn flag(&self, name: &str) -> bool {
        let flags = self.0.get(name).map(LogicalSexp::try_from);
        flags.is_some_and(|flags| flags.is_ok_and(|flags| flags.iter().any(|flag| flag)))
    }

    pub(crate) fn seed(&self) -> Option<u64> {
        self.count("seed").map(|seed| seed as u64)
    }
}

/// Settings as R gives them: perhaps a file, changes to it, and tables as CSV text.
pub(crate) struct Source {
    file: Option<String>,
    /// Whether the file is a saved fit of SAM.
    is_sam: bool,
    pub(crate) options: ReadOptions,
    tables: Vec<(String, String)>,
}

impl Source {
    pub(crate) fn new(source: ListSexp) -> Self {
        let source = Arguments(source);
        let texts = |name| source.texts(name).unwrap_or_default();
        let names = texts("table_names").into_iter();
        Self {
            file: source.text("file"),
            is_sam: source.flag("is_sam"),
            options: ReadOptions {
                data_dir: source.text("data_dir").map(Into::into),
                set: texts("set"),
            },
            tables: names.zip(texts("tables")).collect(),
        }
    }

    fn import_sam(&self, file: &str) -> Result<Settings> {
        let import = SamImport::new(&SavedSam::read(file, None)?)?;
        let files = Files::in_folder(self.options.data_dir.clone().unwrap_or_default());
        for warning in import.mismatch.iter().chain(&import.notes) {
            files.warn(warning);
        }
        let mut settings = Settings::parse("stock.toml", &import.files[0].1, files)?;
        for (name, table) in &import.files[1..] {
            settings.add_file(name, table.as_str());
        }
        for change in &self.options.set {
            settings.set(change)?;
        }
        Ok(settings)
    }

    pub(crate) fn read(&self) -> Result<Settings> {
        let mut settings = match &self.file {
            Some(file) if self.is_sam => self.import_sam(file)?,
            Some(file) => Settings::read(file, &self.options)?,
            None => Settings::without_file(&self.options)?,
        };
        for (name, table) in &self.tables {
            settings.add_file(name, table.as_str());
        }
        Ok(settings)
    }
}
