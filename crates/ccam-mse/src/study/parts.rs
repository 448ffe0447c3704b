//! A study's scenarios, as many at a time as keep its memory small.
//!
//! Exact quantiles need every replicate of a scenario, but no other scenario. So a large study runs a
//! few procedures at a time, and draws the same futures again for the next few.

use super::Study;
use crate::engine::{Block, Layout, Progress};
use ccam_data::Result;
use std::ops::Range;

/// The most that a part's values take, unless one scenario alone needs more.
pub(crate) const PART_BYTES: usize = 145_000_000;

/// One operating model under some of the procedures.
#[derive(Debug, Clone)]
pub struct Part {
    /// The position of the operating model.
    pub model: usize,
    pub(crate) procedures: Range<usize>,
}

impl Study {
    pub(crate) fn whole(&self, model: usize) -> Part {
        Part {
            model,
            procedures: 0..self.procedures.len(),
        }
    }

    pub(crate) fn layout(&self, part: &Part) -> Layout {
        let model = &self.models[part.model];
        Layout {
            procedures: part.procedures.len(),
            ..self.job(model, &[]).layout()
        }
    }

    /// The parts of an operating model, in order.
    pub(super) fn parts(&self, model: usize) -> Vec<Part> {
        let scenario = self.layout(&self.whole(model)).run() * size_of::<f64>();
        let allowed = self
            .file
            .max_memory_gb
            .map_or(usize::MAX, |limit| (0.5e9 * limit) as usize);
        let (count, most) = (
            self.procedures.len(),
            PART_BYTES.min(allowed) / scenario / self.replicates,
        );
        let parts = count.div_ceil(most.max(1));
        let part = |number| Part {
            model,
            procedures: number * count / parts..(number + 1) * count / parts,
        };
        (0..parts).map(part).collect()
    }

    /// About the most memory that [`Self::run`] takes, in bytes.
    pub fn memory(&self) -> u64 {
        let parts = (0..self.models.len()).flat_map(|model| self.parts(model));
        let values = parts.map(|part| self.layout(&part).replicate()).max();
        // Summaries copy a few of a scenario's columns on each thread.
        let values = values.unwrap_or(0) + 8 * (self.file.years + 1);
        values as u64 * self.replicates as u64 * size_of::<f64>() as u64
    }

    /// Runs every replicate of a part. `progress` counts its share of the operating model's.
    #[doc(hidden)]
    pub fn simulate_part(&self, part: &Part, progress: Progress) -> Result<Block> {
        let (model, Range { start, end }) = (&self.models[part.model], part.procedures.clone());
        let share =
            |done: usize| (start * self.replicates + (end - start) * done) / self.procedures.len();
        let mut done = 0;
        let mut counting = |more| {
            done += more;
            progress(share(done) - share(done - more))
        };
        let block = self
            .job(model, &model.candidates[start..end])
            .run(0..self.replicates, &mut counting)?;
        Ok(Block {
            first_procedure: start,
            ..block
        })
    }
}
