//! An ASAP3 `.dat` file in, a stock file and its tables out.

mod fields;
mod file;
mod translation;
mod variant;

pub use variant::WhamVariant;

use crate::files::read_file;
use crate::write::print;
use crate::{Result, limits, text, words};
use file::AsapFile;
use std::path::Path;
use translation::Translation;

/// WHAM's model of an ASAP file, as a commented stock file and its tables.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct AsapImport {
    /// The names and contents of `stock.toml`, which comes first, and of its CSV tables.
    pub files: Vec<(String, String)>,
    /// What was left out or changed. The stock file opens with these too.
    pub notes: Vec<String>,
}

impl AsapImport {
    /// Imports the file at a path.
    pub fn read(path: &Path, variant: &WhamVariant) -> Result<Self> {
        Self::parse(path, &read_file(path, limits::ASAP_BYTES)?, variant)
    }

    /// Imports the contents of a file. The path names it in messages, and gives the stock its title.
    pub fn parse(path: &Path, bytes: &[u8], variant: &WhamVariant) -> Result<Self> {
        variant.check()?;
        let asap = text::decode(bytes).and_then(|text| AsapFile::parse(&text));
        let asap = asap.map_err(|error| error.in_file(path))?;
        let Translation {
            mut file,
            tables,
            notes,
            ..
        } = Translation::new(&asap, variant).map_err(|error| error.in_file(path))?;
        file.name = path.file_stem().map(|stem| stem.to_string_lossy().into());
        let mut header = "Imported by `ccam import asap`. As in WHAM, ASAP's lambdas, penalties and projections are not \
            used. `ccam check` shows how this file is understood.\n"
            .to_owned();
        let unused = (1..).zip(&asap.indices).filter(|(_, index)| !index.is_used);
        let unused = words::runs(unused.map(|(number, _)| number));
        if !unused.is_empty() {
            header += &format!("The ASAP file does not use its index {unused}.\n");
        }
        header.extend(notes.iter().map(|note| format!("CHECK: {note}.\n")));
        let mut files = tables.files;
        files.insert(0, ("stock.toml".to_owned(), print(&file, &header)));
        Ok(Self { files, notes })
    }
}
