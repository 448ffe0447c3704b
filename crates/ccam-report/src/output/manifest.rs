//! The record of which run wrote which file, kept in the output folder.

use super::names;
use super::run::Run;
use sha2::{Digest, Sha256};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

pub(super) const NAME: &str = ".ccam-manifest";

/// A file as a run left it.
#[derive(Debug, Clone)]
pub(super) struct WrittenFile {
    pub(super) name: String,
    pub(super) sha256: String,
    pub(super) run: Run,
}

impl WrittenFile {
    /// Whether the file is still as it was written. One that was edited is the user's.
    pub(super) fn is_unchanged(&self, folder: &Path) -> bool {
        let path = folder.join(&self.name);
        let hash = || {
            let mut hashing = Hashing::new(io::sink());
            io::copy(&mut File::open(&path)?, &mut hashing)?;
            hashing.finish()
        };
        path.is_file() && hash().is_ok_and(|hash| hash == self.sha256)
    }

    /// Whether it has made way for a file of another command.
    pub(super) fn is_set_aside(&self) -> bool {
        self.name.starts_with(&self.run.refuge())
    }

    fn parse(line: &str) -> Option<Self> {
        let [sha256, kind, command, name] = line.split('\t').collect::<Vec<_>>()[..] else {
            return None;
        };
        names::is_plain(name).then(|| Self {
            name: name.to_owned(),
            sha256: sha256.to_owned(),
            run: Run {
                command: command.to_owned(),
                writes_inputs: kind != "results",
            },
        })
    }
}

/// The folder's files. A damaged line is skipped, which leaves its file to the user.
pub(super) fn read(folder: &Path) -> Vec<WrittenFile> {
    let text = fs::read_to_string(folder.join(NAME)).unwrap_or_default();
    text.lines().filter_map(WrittenFile::parse).collect()
}

/// The text of a manifest.
pub(super) fn text(mut files: Vec<WrittenFile>) -> String {
    files.sort_by(|a, b| a.name.cmp(&b.name));
    let line = |WrittenFile { name, sha256, run }: &WrittenFile| {
        let kind = if run.writes_inputs {
            "inputs"
        } else {
            "results"
        };
        format!("{sha256}\t{kind}\t{}\t{name}\n", run.command)
    };
    files.iter().map(line).collect()
}

/// A writer that hashes what passes through it.
pub(super) struct Hashing<W> {
    writer: W,
    hasher: Sha256,
}

impl<W: Write> Hashing<W> {
    pub(super) fn new(writer: W) -> Self {
        Self {
            writer,
            hasher: Sha256::new(),
        }
    }

    /// Flushes, and gives the hash in hexadecimal.
    pub(super) fn finish(mut self) -> io::Result<String> {
        self.flush()?;
        let hash = self.hasher.finalize();
        Ok(hash.iter().map(|byte| format!("{byte:02x}")).collect())
    }
}

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.writer.write(bytes)?;
        self.hasher.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
