//! What tells the shards of one study from those of another.

use crate::Study;
use ccam_data::{Error, Result};
use sha2::{Digest, Sha256};

/// The part of an identity that a later release need not match.
pub(super) const VERSION: &str = "version of ccam";

impl Study {
    /// All that the replicates depend on.
    pub(super) fn identity(&self) -> Vec<(String, String)> {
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
            (VERSION, env!("CARGO_PKG_VERSION").to_owned()),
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

/// `both` names the two for a reader.
pub(super) fn check_same(
    one: &[(String, String)],
    other: &[(String, String)],
    both: &str,
) -> Result<()> {
    let mut parts = one.iter().chain(other).filter(|(what, _)| what != VERSION);
    match parts.find(|part| !(one.contains(part) && other.contains(part))) {
        None => Ok(()),
        Some((what, _)) => Err(Error::new(format!("{both} differ in the {what}"))),
    }
}
