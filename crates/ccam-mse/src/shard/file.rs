//! The shard file: a line with its version, a line of JSON, then each operating model's values as
//! little-endian doubles, followed by the SHA-256 of the header and those values.

use super::share::Share;
use ccam_data::{Error, Result};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

const MAGIC: &str = "ccam shard ";
const FORMAT_VERSION: u32 = 1;
pub(super) const HASH_BYTES: usize = 32;
const MAX_HEADER_BYTES: u64 = 20_000_000;
/// The bytes that are read or written at a time.
const BUFFER: usize = 1 << 16;

/// How a study was read, so that a merge can read it again.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Origin {
    /// The working folder, from which the other paths are named.
    pub folder: PathBuf,
    /// The study file.
    pub study: PathBuf,
    /// The folder of the data files.
    pub data_dir: Option<PathBuf>,
    /// The overrides.
    pub set: Vec<String>,
    /// The seed, if it was not the study file's.
    pub seed: Option<u64>,
    /// The number of starts, if it was not the study file's.
    pub starts: Option<usize>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Header {
    pub(super) share: Share,
    /// Each thing that the results depend on, with its value or its hash.
    pub(super) identity: Vec<(String, String)>,
    pub(super) origin: Origin,
    /// The names of each operating model's yearly quantities. The first release did not list them.
    #[serde(default)]
    pub(super) quantities: Option<Vec<Vec<String>>>,
    /// The trials of tuning, if the study was tuned.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) trials: Vec<(f64, Option<f64>)>,
}

/// A shard file whose header has been read.
#[derive(Debug)]
pub(super) struct Shard {
    pub(super) path: PathBuf,
    pub(super) header: Header,
    header_line: Vec<u8>,
    /// Where the first values start.
    start: u64,
}

fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::new(format!("cannot read the shard: {cause}"))
        .in_file(path)
        .remedy("Run this shard again.")
}

impl Shard {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let mut reader = BufReader::new(File::open(path).map_err(|error| damaged(path, error))?);
        let mut line = |limit| {
            let mut line = Vec::new();
            reader
                .by_ref()
                .take(limit)
                .read_until(b'\n', &mut line)
                .map_err(|error| damaged(path, error))?;
            Ok::<_, Error>(line)
        };
        let first = line(40)?;
        let version = str::from_utf8(&first)
            .ok()
            .and_then(|line| line.strip_prefix(MAGIC)?.trim().parse::<u32>().ok());
        match version.ok_or_else(|| damaged(path, "it does not begin like one"))? {
            FORMAT_VERSION => {}
            other => {
                let fault = Error::new(format!(
                    "the shard has format {other}, and this ccam reads format {FORMAT_VERSION}"
                ));
                return Err(fault
                    .in_file(path)
                    .remedy("Merge with the version of ccam that made it."));
            }
        }
        let header_line = line(MAX_HEADER_BYTES)?;
        let start = (first.len() + header_line.len()) as u64;
        Ok(Self {
            start,
            path: path.to_owned(),
            header: serde_json::from_slice(&header_line).map_err(|error| damaged(path, error))?,
            header_line,
        })
    }

    /// Shows `each` the `runs` of `length` values that start `offset` bytes after the header, and then checks them.
    /// The file is opened anew, as there may be thousands.
    pub(super) fn read(
        &self,
        offset: u64,
        (runs, length): (usize, usize),
        mut each: impl FnMut(usize, &[[u8; 8]]),
    ) -> Result<()> {
        let mut read = || -> io::Result<bool> {
            let mut file = BufReader::with_capacity(BUFFER, File::open(&self.path)?);
            io::Seek::seek(&mut file, io::SeekFrom::Start(self.start + offset))?;
            let (mut hash, mut bytes) = (
                Sha256::new_with_prefix(&self.header_line),
                vec![[0; 8]; length],
            );
            for run in 0..runs {
                file.read_exact(bytes.as_flattened_mut())?;
                hash.update(bytes.as_flattened());
                each(run, &bytes);
            }
            let mut stored = [0; HASH_BYTES];
            file.read_exact(&mut stored)?;
            Ok(stored[..] == hash.finalize()[..])
        };
        match read() {
            Ok(true) => {}
            Ok(_) => return Err(damaged(&self.path, "it is damaged")),
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                return Err(damaged(&self.path, "it is cut short"));
            }
            Err(error) => return Err(damaged(&self.path, error)),
        }
        Ok(())
    }
}

/// Writes a shard whole or not at all. `values_of` gives an operating model's values to a sink, in pieces.
pub(super) fn write(
    path: &Path,
    header: &Header,
    models: usize,
    mut values_of: impl FnMut(usize, &mut dyn FnMut(&[f64]) -> Result<()>) -> Result<()>,
) -> Result<()> {
    let fault = |error| unwritable(path, error);
    write_whole(path, &path.with_extension("partial"), |file| {
        let mut header_line = serde_json::to_vec(header).map_err(|error| fault(error.into()))?;
        header_line.push(b'\n');
        writeln!(file, "{MAGIC}{FORMAT_VERSION}")
            .and_then(|()| file.write_all(&header_line))
            .map_err(fault)?;
        for model in 0..models {
            let mut hash = Sha256::new_with_prefix(&header_line);
            values_of(model, &mut |values| {
                values.chunks(BUFFER / 8).try_for_each(|chunk| {
                    let bytes: Vec<[u8; 8]> =
                        chunk.iter().map(|value| value.to_le_bytes()).collect();
                    hash.update(bytes.as_flattened());
                    file.write_all(bytes.as_flattened()).map_err(fault)
                })
            })?;
            file.write_all(&hash.finalize()).map_err(fault)?;
        }
        Ok(())
    })
}

/// Fills the file `partial`, which then takes the place of `path`.
pub(super) fn write_whole(
    path: &Path,
    partial: &Path,
    fill: impl FnOnce(&mut File) -> Result<()>,
) -> Result<()> {
    let fault = |error| unwritable(path, error);
    let write = || {
        path.parent()
            .map_or(Ok(()), fs::create_dir_all)
            .map_err(fault)?;
        let mut file = File::create(partial).map_err(fault)?;
        fill(&mut file)?;
        file.sync_all().map_err(fault)?;
        drop(file);
        fs::rename(partial, path).map_err(fault)
    };
    write().inspect_err(|_| drop(fs::remove_file(partial)))
}

pub(super) fn unwritable(path: &Path, error: io::Error) -> Error {
    Error::new(format!("cannot write the shard: {error}"))
        .of_kind(ccam_data::ErrorKind::File)
        .in_file(path)
        .remedy("Give --out a folder that you can write to, with room in it.")
}
