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
const MAX_HEADER_BYTES: u64 = 20_000_000;
/// The number of values that are converted at a time.
const CHUNK: usize = 8192;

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
}

/// A shard file whose header has been read.
#[derive(Debug)]
pub(super) struct Shard {
    pub(super) path: PathBuf,
    pub(super) header: Header,
    header_line: Vec<u8>,
    /// Where the first values start.
    start: u64,
    /// Where the next values start. The file is opened anew for them, as there may be thousands.
    position: u64,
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
            position: start,
            header_line,
        })
    }

    /// Goes back to the first operating model.
    pub(super) fn rewind(&mut self) {
        self.position = self.start;
    }

    /// Reads the next operating model's values, and checks them.
    pub(super) fn read(&mut self, values: &mut [f64]) -> Result<()> {
        let mut read = || -> io::Result<(bool, u64)> {
            let mut file = File::open(&self.path)?;
            io::Seek::seek(&mut file, io::SeekFrom::Start(self.position))?;
            let (mut hash, mut bytes) = (
                Sha256::new_with_prefix(&self.header_line),
                vec![[0; 8]; CHUNK],
            );
            for chunk in values.chunks_mut(CHUNK) {
                let bytes = &mut bytes[..chunk.len()];
                file.read_exact(bytes.as_flattened_mut())?;
                hash.update(bytes.as_flattened());
                chunk
                    .iter_mut()
                    .zip(bytes)
                    .for_each(|(value, bytes)| *value = f64::from_le_bytes(*bytes));
            }
            let mut stored = [0; 32];
            file.read_exact(&mut stored)?;
            Ok((
                stored[..] == hash.finalize()[..],
                io::Seek::stream_position(&mut file)?,
            ))
        };
        match read() {
            Ok((true, position)) => self.position = position,
            Ok(_) => return Err(damaged(&self.path, "it is damaged")),
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                return Err(damaged(&self.path, "it is cut short"));
            }
            Err(error) => return Err(damaged(&self.path, error)),
        }
        Ok(())
    }
}

/// Writes a shard whole or not at all. `parts` gives each operating model's values.
pub(super) fn write(
    path: &Path,
    header: &Header,
    parts: impl Iterator<Item = Result<Vec<f64>>>,
) -> Result<()> {
    let fault = |error: io::Error| {
        Error::new(format!("cannot write the shard: {error}"))
            .of_kind(ccam_data::ErrorKind::File)
            .in_file(path)
            .remedy("Give --out a folder that you can write to, with room in it.")
    };
    let partial = path.with_extension("partial");
    let write = || {
        let mut header_line = serde_json::to_vec(header).map_err(|error| fault(error.into()))?;
        header_line.push(b'\n');
        path.parent()
            .map_or(Ok(()), fs::create_dir_all)
            .map_err(fault)?;
        let mut file = File::create(&partial).map_err(fault)?;
        writeln!(file, "{MAGIC}{FORMAT_VERSION}")
            .and_then(|()| file.write_all(&header_line))
            .map_err(fault)?;
        for values in parts {
            let mut hash = Sha256::new_with_prefix(&header_line);
            for chunk in values?.chunks(CHUNK) {
                let bytes: Vec<[u8; 8]> = chunk.iter().map(|value| value.to_le_bytes()).collect();
                hash.update(bytes.as_flattened());
                file.write_all(bytes.as_flattened()).map_err(fault)?;
            }
            file.write_all(&hash.finalize()).map_err(fault)?;
        }
        file.sync_all()
            .and_then(|()| fs::rename(&partial, path))
            .map_err(fault)
    };
    write().inspect_err(|_| drop(fs::remove_file(&partial)))
}
