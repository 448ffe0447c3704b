//! A share of a study's replicates, and the name of its file.

use ccam_data::{Error, Result};
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// The ending of a shard file's name.
pub const EXTENSION: &str = "shard";
const MAX_SHARDS: usize = 100_000;

/// One of several equal shares of the replicates, written as in `3/10`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Share {
    pub(super) number: usize,
    pub(super) count: usize,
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
