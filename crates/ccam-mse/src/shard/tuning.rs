//! Tuning beside shards. Each trial is saved as it ends, so that a search resumes and shards share its result.

use super::file::{unwritable, write_whole};
use super::identity::check_same;
use crate::study::tune::Trial;
use crate::{Progress, Study};
use ccam_data::Result;
use serde::{Deserialize, Serialize};
use std::hash::{BuildHasher, RandomState};
use std::path::Path;

const FILE: &str = "tuning.json";

#[derive(Serialize, Deserialize)]
struct Saved {
    /// That of the study before it is tuned.
    identity: Vec<(String, String)>,
    trials: Vec<(f64, Option<f64>)>,
}

/// JSON has no NaN.
pub(super) fn stored(trials: &[Trial]) -> Vec<(f64, Option<f64>)> {
    let defined = |score: f64| (!score.is_nan()).then_some(score);
    trials
        .iter()
        .map(|&(value, score)| (value, defined(score)))
        .collect()
}

pub(super) fn restored(trials: &[(f64, Option<f64>)]) -> Vec<Trial> {
    trials
        .iter()
        .map(|&(value, score)| (value, score.unwrap_or(f64::NAN)))
        .collect()
}

impl Study {
    /// [`Self::tune`], which keeps its trials in a folder of shards and runs none that it finds there.
    pub fn tune_in(&mut self, folder: &Path, progress: Progress) -> Result<()> {
        let (path, known) = (folder.join(FILE), self.saved_trials(folder)?);
        let mut saved = Saved {
            identity: self.identity(),
            trials: stored(&known),
        };
        // Shards on several machines may all be tuning at once.
        let partial = path.with_extension(format!("{:x}.partial", RandomState::new().hash_one(0)));
        let mut save = |trial| {
            saved.trials.extend(stored(&[trial]));
            write_whole(&path, &partial, |file| {
                serde_json::to_writer(file, &saved).map_err(|error| unwritable(&path, error.into()))
            })
        };
        self.tune_knowing(&known, &mut save, progress).map(drop)
    }

    /// Takes the tuned value from a folder of shards, and says whether tuning has found one there.
    #[doc(hidden)]
    pub fn resume_tuned(&mut self, folder: &Path) -> Result<bool> {
        let known = self.saved_trials(folder)?;
        let is_done = self.tune_settings()?.met(&known).is_some();
        if is_done {
            self.tune_knowing(&known, &mut |_| Ok(()), &mut |_| Ok(()))?;
        }
        Ok(is_done)
    }

    /// None of a file that is missing, damaged or of another release. That of another study is an error.
    fn saved_trials(&self, folder: &Path) -> Result<Vec<Trial>> {
        let (path, identity) = (folder.join(FILE), self.identity());
        let text = std::fs::read(&path).unwrap_or_default();
        let Ok(saved) = serde_json::from_slice::<Saved>(&text) else {
            return Ok(Vec::new());
        };
        check_same(
            &saved.identity,
            &identity,
            "these trials of tuning and this run",
        )
        .map_err(|error| {
            error
                .in_file(&path)
                .remedy("Give another --out, or delete the folder of the old shards.")
        })?;
        Ok(if saved.identity == identity {
            restored(&saved.trials)
        } else {
            Vec::new()
        })
    }
}
