//! Runs replicates of an operating model under procedures, on common random numbers.

mod block;
mod replicate;

pub(crate) use block::Layout;
pub use block::{Block, Run, Runs};
pub(crate) use replicate::Columns;

use crate::procedure::Observed;
use crate::procedure::manager::Manager;

use ccam_data::{Error, Result};
use ccam_project::{Advice, OperatingModel};
use rayon::prelude::*;
use replicate::Replicate;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Progress is reported about this often.
const WAVE: Duration = Duration::from_millis(200);

/// Told, on the calling thread, how many more replicates are done. An error stops the run.
pub type Progress<'a> = &'a mut dyn FnMut(usize) -> Result<()>;

/// A rule for all replicates together.
pub(crate) type BatchRule = Arc<Mutex<dyn FnMut(&[Observed]) -> Result<Vec<Advice>> + Send>>;

/// A procedure, ready for one operating model.
#[derive(Clone)]
pub(crate) struct Candidate {
    pub(crate) name: String,
    pub(crate) manager: Manager,
    pub(crate) batch: Option<BatchRule>,
    /// Where its assessment and the operating model part ways, for a reader.
    pub(crate) notes: Vec<String>,
}

/// One operating model under some procedures.
pub(crate) struct Job<'a> {
    pub(crate) name: &'a str,
    pub(crate) truth: &'a OperatingModel,
    pub(crate) columns: &'a Columns,
    pub(crate) candidates: &'a [Candidate],
    pub(crate) seed: u64,
    pub(crate) years: usize,
}

impl Job<'_> {
    pub(crate) fn layout(&self) -> Layout {
        Layout {
            procedures: self.candidates.len(),
            years: self.years + 1,
            quantities: self.columns.names.len(),
        }
    }

    pub(crate) fn run(&self, replicates: Range<usize>, progress: Progress) -> Result<Block> {
        let layout = self.layout();
        let mut values = layout.zeros(replicates.len())?;
        for (position, candidate) in self.candidates.iter().enumerate() {
            if let Some(rule) = &candidate.batch {
                self.in_lockstep(position, rule, replicates.clone(), &mut values, progress)?;
            }
        }
        let (mut next, mut wave) = (replicates.start, 8 * rayon::current_num_threads());
        while next < replicates.end {
            let (began, count) = (Instant::now(), wave.min(replicates.end - next));
            let values = &mut values[(next - replicates.start) * layout.replicate()..]
                [..count * layout.replicate()];
            let each = values
                .par_chunks_mut(layout.replicate())
                .with_max_len(wave / 256 + 1)
                .enumerate();
            first_fault(each.map(|(offset, values)| self.one_replicate(next + offset, values)))?;
            progress(count)?;
            next += count;
            wave *= if began.elapsed() < WAVE / 2 { 2 } else { 1 };
        }
        Ok(Block {
            layout,
            first_procedure: 0,
            values,
        })
    }

    fn one_replicate(&self, number: usize, values: &mut [f64]) -> Result<()> {
        let (truth, layout) = (self.truth, self.layout());
        let future = truth.future(self.seed, number);
        let runs = self.candidates.iter().zip(values.chunks_mut(layout.run()));
        for (candidate, values) in runs.filter(|(candidate, _)| candidate.batch.is_none()) {
            let mut replicate =
                Replicate::start((truth, &future), &candidate.manager, self.columns, values);
            for year in 0..self.years {
                replicate
                    .manage()
                    .map_err(|error| self.fault(error, candidate, Some(number), year))?;
            }
            replicate.finish();
        }
        Ok(())
    }

    /// Moves all replicates on together, so that a rule is called once a year on this thread.
    fn in_lockstep(
        &self,
        position: usize,
        rule: &BatchRule,
        numbers: Range<usize>,
        values: &mut [f64],
        progress: Progress,
    ) -> Result<()> {
        let (truth, layout, candidate) = (self.truth, self.layout(), &self.candidates[position]);
        let futures: Vec<_> = numbers
            .clone()
            .into_par_iter()
            .map(|number| truth.future(self.seed, number))
            .collect();
        let runs = values
            .chunks_mut(layout.run())
            .skip(position)
            .step_by(layout.procedures);

        let start = |(future, values)| {
            Replicate::start((truth, future), &candidate.manager, self.columns, values)
        };
        let mut replicates: Vec<Replicate> = futures.iter().zip(runs).map(start).collect();
        for year in 0..self.years {
            let settled: Option<Vec<Advice>> = replicates
                .iter()
                .map(|one| one.manager.settled(&one.look()))
                .collect();
            let is_decision = settled.is_none();
            let advice = settled.map_or_else(|| ask(rule, &replicates), Ok);
            let advice = advice.map_err(|error| self.fault(error, candidate, None, year))?;
            let each = replicates.par_iter_mut().zip(advice).zip(numbers.clone());
            first_fault(each.map(|((one, advice), number)| {
                let seen = one.manager.look(one.projection.record());
                let advice = if is_decision {
                    one.manager.decide(advice, &seen)
                } else {
                    Ok(advice)
                };
                advice
                    .and_then(|advice| one.step(&advice))
                    .map_err(|e| self.fault(e, candidate, Some(number), year))
            }))?;
            progress(0)?;
        }
        replicates.into_iter().for_each(Replicate::finish);
        Ok(())
    }

    fn fault(
        &self,
        error: Error,
        candidate: &Candidate,
        replicate: Option<usize>,
        year: usize,
    ) -> Error {
        let year = self.truth.record.next_year() + year as i32;
        let replicate = replicate.map_or(String::new(), |number| {
            format!(", replicate {}", number + 1)
        });
        error.context(format!(
            "procedure {}, operating model {}{replicate}, year {year}",
            candidate.name, self.name
        ))
    }
}

fn ask(rule: &BatchRule, replicates: &[Replicate]) -> Result<Vec<Advice>> {
    let seen: Vec<Observed> = replicates.iter().map(Replicate::look).collect();
    let advice = (rule.lock().unwrap_or_else(PoisonError::into_inner))(&seen)?;
    if advice.len() != seen.len() {
        let fault = Error::new(format!(
            "the rule gave {} values for {} replicates",
            advice.len(),
            seen.len()
        ));
        return Err(fault.remedy("Give one for each replicate."));
    }
    Ok(advice)
}

/// The fault of the lowest replicate, whichever thread met one first.
fn first_fault(results: impl ParallelIterator<Item = Result<()>>) -> Result<()> {
    results.find_first(Result::is_err).unwrap_or(Ok(()))
}
