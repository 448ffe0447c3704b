//! A study in parts: shares of its replicates, saved in files that merge into the results of one run.

mod file;
mod identity;
mod share;
mod tuning;
mod values;

pub use file::Origin;
pub use share::{EXTENSION, Share};

use crate::study::PART_BYTES;
use crate::{Block, Part, Progress, Study};
use ccam_data::{Error, Result, words};
use file::{Header, Shard};
use identity::{VERSION, check_same};
use std::path::{Path, PathBuf};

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
        let header = Header {
            share,
            identity: self.identity(),
            origin,
            trials: self
                .tuned
                .iter()
                .flat_map(|tuned| tuning::stored(&tuned.trials))
                .collect(),
            quantities: Some(Vec::from_iter(
                (0..self.models.len()).map(|model| self.quantities(model).to_vec()),
            )),
        };
        let replicates = share.of(self.replicates);
        file::write(
            &share.path(folder),
            &header,
            self.models.len(),
            |model, sink| {
                let bytes = self.layout(&self.whole(model)).replicate() * size_of::<f64>();
                // A rule for all replicates together must see the whole share.
                let is_batch = self.models[model]
                    .candidates
                    .iter()
                    .any(|one| one.batch.is_some());
                let piece = if is_batch {
                    self.replicates
                } else {
                    (PART_BYTES / bytes).max(1)
                };
                replicates.clone().step_by(piece).try_for_each(|first| {
                    sink(
                        &self
                            .simulate(model, first..replicates.end.min(first + piece), progress)?
                            .values,
                    )
                })
            },
        )
    }

    /// Whether a folder has this share, whole. That of another study is an error, lest it be lost.
    pub fn has_shard(&self, share: Share, folder: &Path) -> Result<bool> {
        let shard = Shard::open(&share.path(folder)).ok();
        let Some(shard) = shard.filter(|shard| shard.header.share == share) else {
            return Ok(false);
        };
        check_shard(&shard, &self.identity(), "this run")
            .map_err(|error| error.remedy("Give another --out, or delete the old shards."))?;
        for model in 0..self.models.len() {
            if values::visit(&shard, self, model, |_, _| {}).is_err() {
                return Ok(false);
            }
        }
        if !is_reproduced(&shard, self)? {
            return Err(outdated(&shard));
        }
        Ok(true)
    }
}

fn check_shard(shard: &Shard, identity: &[(String, String)], other: &str) -> Result<()> {
    check_same(
        &shard.header.identity,
        identity,
        &format!("this shard and {other}"),
    )
    .map_err(|error| error.in_file(&shard.path))
}

/// What tells the releases of ccam apart.
fn release(shard: &Shard) -> (Option<&str>, bool) {
    let header = &shard.header;
    let version = header.identity.iter().find(|(what, _)| what == VERSION);
    (
        version.map(|(_, version)| version.as_str()),
        header.quantities.is_some(),
    )
}

/// Whether this release would write the same values. Of another's shard it runs one replicate again.
fn is_reproduced(shard: &Shard, study: &Study) -> Result<bool> {
    if release(shard) == (Some(env!("CARGO_PKG_VERSION")), true) {
        return Ok(true);
    }
    values::first_replicate_agrees(shard, study)
}

fn outdated(shard: &Shard) -> Error {
    Error::new("this shard is from another release of ccam, whose results for this study differ")
        .in_file(&shard.path)
        .remedy("Delete that release's shards and run them again, or finish the study with it and use `ccam mse merge`.")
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
            check_shard(shard, &first.header.identity, &name)
                .map_err(|error| error.remedy(only))?;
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

    /// Gives a study the value that the shards were tuned to, if they were.
    pub fn tune(&self, study: &mut Study) -> Result<()> {
        match &self.0[0].header.trials[..] {
            [] => Ok(()),
            trials => study.adopt(tuning::restored(trials)).map(drop),
        }
    }

    /// What gives [`Study::summarise`] its blocks, provided that the shards are of this study.
    pub fn blocks(self, study: &Study) -> Result<impl FnMut(usize) -> Result<Block>> {
        let parts = self.parts(study)?;
        Ok(move |model| parts(&study.whole(model)))
    }

    /// The same for [`Study::summarise_parts`].
    #[doc(hidden)]
    pub fn parts(self, study: &Study) -> Result<impl Fn(&Part) -> Result<Block>> {
        check_shard(&self.0[0], &study.identity(), "the study as it is now")
            .map_err(|error| error.remedy("Put back what has changed, or run the shards again."))?;
        self.check_releases(study)?;
        Ok(move |part: &Part| {
            let layout = study.layout(part);
            let mut values = layout.zeros(study.replicates())?;
            for shard in &self.0 {
                let share = shard.header.share.of(study.replicates());
                let own = share.start * layout.replicate()..share.end * layout.replicate();
                values::read(shard, study, part, &mut values[own])?;
            }
            Ok(Block {
                layout,
                first_procedure: part.procedures.start,
                values,
            })
        })
    }

    /// The shards of one release always merge. Those of several must agree with this one.
    fn check_releases(&self, study: &Study) -> Result<()> {
        let is_mixed = self
            .0
            .iter()
            .any(|shard| release(shard) != release(&self.0[0]));
        let has_replicates = |shard: &&Shard| !shard.header.share.of(study.replicates()).is_empty();
        let tried = if is_mixed { self.0.len() } else { 1 };
        for shard in self.0.iter().filter(has_replicates).take(tried) {
            match is_reproduced(shard, study)? {
                true => {}
                false if is_mixed => return Err(outdated(shard)),
                false => study.settings.files().warn(
                    "the shards are from another release of ccam, whose results for this study differ; \
                     the replicates are theirs and the reference points are this release's, so run the study again",
                ),
            }
        }
        Ok(())
    }
}
