//! A study in parts: shares of its replicates, saved in files that merge into the results of one run.

mod file;

pub use file::Origin;

use crate::{Block, Progress, Study};
use ccam_data::{Error, Result, words};
use file::{Header, Shard};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// The ending of a shard file's name.
pub const EXTENSION: &str = "shard";
const MAX_SHARDS: usize = 100_000;

/// One of several equal shares of the replicates, written as in `3/10`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Share {
    number: usize,
    count: usize,
}

impl Share {
    /// Every share of `count`, in order.
    pub fn all(count: usize) -> Result<Vec<Self>> {
        Self::try_from(format!("1/{count}")).map_err(Error::new)?;
        Ok((1..=count).map(|number| Self { number, count }).collect())
    }

    /// Its number, from 1.
    pub fn number(self) -> usize {
        self.number
    }

    /// Its file in a folder.
    pub fn path(self, folder: &Path) -> PathBuf {
        folder.join(format!("{}-of-{}.{EXTENSION}", self.number, self.count))
    }

    /// Its part of so many replicates, counted from 0.
    pub fn of(self, replicates: usize) -> Range<usize> {
        (self.number - 1) * replicates / self.count..self.number * replicates / self.count
    }
}

impl TryFrom<String> for Share {
    type Error = String;

    fn try_from(text: String) -> std::result::Result<Self, String> {
        let parts = text
            .split_once('/')
            .and_then(|(number, count)| number.parse().ok().zip(count.parse().ok()));
        match parts {
            Some((number, count @ ..=MAX_SHARDS)) if (1..=count).contains(&number) => {
                Ok(Self { number, count })
            }
            _ => Err(format!(
                "expected I/N, with I from 1 to N and N from 1 to {MAX_SHARDS}"
            )),
        }
    }
}

impl std::fmt::Display for Share {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}/{}", self.number, self.count)
    }
}

impl From<Share> for String {
    fn from(share: Share) -> Self {
        share.to_string()
    }
}

impl Study {
    /// Runs a share of the replicates into its file in a folder.
    pub fn write_shard(&self, share: Share, folder: &Path, progress: Progress) -> Result<()> {
        let origin = Origin {
            folder: std::env::current_dir().unwrap_or_default(),
            study: self.settings.file().to_owned(),
            data_dir: self.options.read.data_dir.clone(),
            set: self.options.read.set.clone(),
            seed: self.options.seed,
            starts: self.options.starts,
        };
        let part = |model| {
            Ok(self
                .simulate(model, share.of(self.replicates), progress)?
                .values)
        };
        let header = Header {
            share,
            identity: self.identity(),
            origin,
        };
        file::write(
            &share.path(folder),
            &header,
            (0..self.models.len()).map(part),
        )
    }

    /// Whether a folder has this share, whole. That of another study is an error, lest it be lost.
    pub fn has_shard(&self, share: Share, folder: &Path) -> Result<bool> {
        let shard = Shard::open(&share.path(folder)).ok();
        let Some(mut shard) = shard.filter(|shard| shard.header.share == share) else {
            return Ok(false);
        };
        check_same(&shard, &self.identity(), "this run")
            .map_err(|error| error.remedy("Give another --out, or delete the old shards."))?;
        for model in &self.models {
            let layout = self.job(model, &model.candidates).layout();
            if shard
                .read(&mut layout.zeros(share.of(self.replicates).len())?)
                .is_err()
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// All that the replicates depend on.
    fn identity(&self) -> Vec<(String, String)> {
        let provenance = self.provenance();
        let settings = Sha256::digest(&provenance.settings)
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        let mut inputs: Vec<_> = provenance
            .inputs
            .into_iter()
            .map(|input| (format!("file {}", input.name), input.sha256))
            .collect();
        inputs.sort();
        let general = [
            ("version of ccam", env!("CARGO_PKG_VERSION").to_owned()),
            ("seed", self.seed.to_string()),
            ("number of starts", format!("{:?}", self.options.starts)),
            ("study's settings", settings),
            (
                "list of procedures",
                self.procedures().collect::<Vec<_>>().join("\n"),
            ),
        ];
        general
            .map(|(what, value)| (what.to_owned(), value))
            .into_iter()
            .chain(inputs)
            .collect()
    }
}

fn check_same(shard: &Shard, identity: &[(String, String)], other: &str) -> Result<()> {
    let own = &shard.header.identity;
    match own
        .iter()
        .chain(identity)
        .find(|part| !(own.contains(part) && identity.contains(part)))
    {
        None => Ok(()),
        Some((what, _)) => Err(
            Error::new(format!("this shard and {other} differ in the {what}")).in_file(&shard.path),
        ),
    }
}

/// The shards of one study, each just once.
#[derive(Debug)]
pub struct Shards(Vec<Shard>);

impl Shards {
    /// Refuses shards that are missing, repeated, or not of one study.
    pub fn open(paths: &[PathBuf]) -> Result<Self> {
        let mut shards = paths
            .iter()
            .map(|path| Shard::open(path))
            .collect::<Result<Vec<_>>>()?;
        shards.sort_by_key(|shard| shard.header.share.number);
        let none = || {
            Error::new("there are no shards to merge")
                .remedy("Name the folder that the shards were written to.")
        };
        let (first, only) = (
            shards.first().ok_or_else(none)?,
            "Merge only the shards of one run.",
        );
        let (count, name) = (first.header.share.count, first.path.display().to_string());
        for pair in shards.windows(2) {
            let (shard, share) = (&pair[1], pair[1].header.share);
            check_same(shard, &first.header.identity, &name).map_err(|error| error.remedy(only))?;
            let fault = if share.count != count {
                format!(
                    "this is one of {} shards, and {name} is one of {count}",
                    share.count
                )
            } else if share == pair[0].header.share {
                format!(
                    "shard {share} is repeated: it is also {}",
                    pair[0].path.display()
                )
            } else {
                continue;
            };
            return Err(Error::new(fault).in_file(&shard.path).remedy(only));
        }
        if shards.len() < count {
            let is_missing = |number: &usize| {
                shards
                    .binary_search_by_key(number, |shard| shard.header.share.number)
                    .is_err()
            };
            let missing = words::runs((1..=count).filter(is_missing).map(|number| number as i64));
            return Err(Error::new(format!("of {count} shards, these are missing: {missing}"))
                .remedy(format!("Run each with --shard I/{count}, or repeat the command with --shards {count}: finished shards are kept.")));
        }
        Ok(Self(shards))
    }

    /// How the study of the shards was read.
    pub fn origin(&self) -> &Origin {
        &self.0[0].header.origin
    }

    /// What gives [`Study::summarise`] its blocks, provided that the shards are of this study.
    pub fn blocks(mut self, study: &Study) -> Result<impl FnMut(usize) -> Result<Block>> {
        check_same(&self.0[0], &study.identity(), "the study as it is now")
            .map_err(|error| error.remedy("Put back what has changed, or run the shards again."))?;
        Ok(move |model: usize| {
            let model = &study.models[model];
            let layout = study.job(model, &model.candidates).layout();
            let mut values = layout.zeros(study.replicates)?;
            for shard in &mut self.0 {
                let replicates = shard.header.share.of(study.replicates);
                shard.read(
                    &mut values[replicates.start * layout.replicate()
                        ..replicates.end * layout.replicate()],
                )?;
            }
            Ok(Block { layout, values })
        })
    }
}
