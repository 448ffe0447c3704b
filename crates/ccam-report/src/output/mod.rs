//! Writes the files of a run into a folder, all or none.
//!
//! Files go first to a hidden staging folder, and are renamed into place together. A manifest
//! records what each run wrote, so that a later run can tell old results from the user's files.

mod commit;
mod faults;
mod in_use;
mod lock;
mod manifest;
mod names;
mod run;
mod staging;
#[cfg(test)]
mod tests;
mod unfinished;

use crate::Csv;
use ccam_data::{Error, Result};
use commit::{Commit, Rename};
use faults::{overwrites_input, write_fault};
use manifest::{Hashing, WrittenFile};
use staging::Staging;
use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

pub use run::Run;
pub use staging::interrupt;

/// The files of one run. Dropping it without [`Output::commit`] leaves earlier files as they were.
#[derive(Debug)]
pub struct Output {
    folder: PathBuf,
    run: Run,
    staging: Staging,
    /// The SHA-256 of each staged file, by name.
    files: BTreeMap<String, String>,
    inputs: Vec<PathBuf>,
    unconverged: bool,
    failure_notice: Option<String>,
}

impl Output {
    /// Makes the folder and checks that it can be written. Call it before reading any input.
    ///
    /// If the folder holds earlier results, it gains `UNFINISHED.txt` until the
    /// commit, so that they cannot pass for this run's however it ends.
    pub fn open(folder: impl Into<PathBuf>, run: Run) -> Result<Self> {
        let folder = folder.into();
        let staging = Staging::new(&folder).map_err(|error| {
            Error::new(format!("cannot write to this folder: {error}"))
                .in_file(&folder)
                .remedy("Give --out a folder that you can write to.")
        })?;
        let could_mislead =
            |file: &WrittenFile| run.resembles(&file.run) && folder.join(&file.name).exists();
        let mut failure_notice = None;
        if manifest::read(&folder).iter().any(could_mislead) {
            unfinished::mark(&folder, &run.command, &staging)
                .map_err(|error| write_fault(&folder.join(unfinished::NAME), &error))?;
            failure_notice = Some(format!(
                "this run replaced nothing: the results in {} are from an earlier run",
                folder.display()
            ));
        }
        Ok(Self {
            folder,
            run,
            staging,
            files: BTreeMap::new(),
            inputs: Vec::new(),
            unconverged: false,
            failure_notice,
        })
    }

    /// What to tell the user if this run fails, when the folder holds an earlier run's files.
    pub fn failure_notice(&self) -> Option<String> {
        self.failure_notice.clone()
    }

    /// Names files that the run read. They are never overwritten or removed.
    pub fn protect(&mut self, inputs: impl IntoIterator<Item = impl AsRef<Path>>) {
        let found = inputs.into_iter().map(|path| path.as_ref().canonicalize());
        self.inputs.extend(found.flatten());
    }

    /// Adds `UNCONVERGED.txt`, and a `converged` column of `false` to every later table.
    pub fn mark_unconverged(&mut self, problems: &[String]) -> Result<()> {
        self.mark_failed("The fit did not converge.", problems)
    }

    pub(crate) fn mark_failed(&mut self, verdict: &str, problems: &[String]) -> Result<()> {
        self.unconverged = true;
        let mut text = format!("{verdict} Do not base advice on these files.\n");
        text.extend(problems.iter().map(|problem| format!("- {problem}\n")));
        self.add("UNCONVERGED.txt", text)
    }

    /// Adds a file. Its name may have folders, as in `figures/ssb.svg`.
    pub fn add(&mut self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        self.stream(name, |writer| writer.write_all(contents.as_ref()))
    }

    /// Adds a table.
    pub fn add_csv(&mut self, name: &str, table: &Csv) -> Result<()> {
        if self.unconverged {
            self.add(name, table.with_constant_column("converged", "false"))
        } else {
            self.add(name, table.as_str())
        }
    }

    /// Adds a file that is too large to build in memory.
    pub fn stream(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let path = self.folder.join(name);
        if !names::is_plain(name) || self.files.contains_key(name) {
            return Err(Error::new("this name is taken or is not a plain file name").in_file(path));
        }
        if cfg!(windows) && !names::suits_windows(name) {
            let fault = Error::new("Windows does not allow this name for a file").in_file(path);
            return Err(fault.remedy("Change the name in the settings that it is made from."));
        }
        if self.is_input(&path) {
            return Err(overwrites_input(&path));
        }
        let staged = self.staging.create(name).and_then(|file| {
            let mut writer = Hashing::new(BufWriter::with_capacity(1 << 16, file));
            write(&mut writer)?;
            writer.finish()
        });
        let hash = staged.map_err(|error| write_fault(&path, &error))?;
        self.files.insert(name.to_owned(), hash);
        Ok(())
    }

    /// The names of the files added so far, in alphabetical order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }

    /// Puts every file in place and clears away those of the same command's last run.
    ///
    /// Returns warnings about what else it did: a file of the user's, or of another command, that
    /// had the name of a result is kept under a new name.
    pub fn commit(self) -> Result<Vec<String>> {
        self.commit_by(&|from, to| std::fs::rename(from, to))
    }

    fn commit_by(self, rename: Rename) -> Result<Vec<String>> {
        Commit {
            rename,
            folder: &self.folder,
            run: &self.run,
            staging: &self.staging,
            files: &self.files,
            is_input: &|path| self.is_input(path),
        }
        .carry_out()
    }

    fn is_input(&self, path: &Path) -> bool {
        path.canonicalize()
            .is_ok_and(|path| self.inputs.contains(&path))
    }
}
