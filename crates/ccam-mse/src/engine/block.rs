//! The simulated values of one operating model, for some of its replicates.

use crate::results::Counts;
use ccam_data::{Error, Result};
use std::ops::Range;

/// The number of counts that follow the years of a run.
pub(crate) const COUNTS: usize = 5;

/// The size of what one replicate gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Layout {
    pub(crate) procedures: usize,
    pub(crate) years: usize,
    pub(crate) quantities: usize,
}

impl Layout {
    /// The values of one replicate under one procedure.
    pub(crate) fn run(self) -> usize {
        self.years * self.quantities + COUNTS
    }

    pub(crate) fn replicate(self) -> usize {
        self.procedures * self.run()
    }

    pub(crate) fn zeros(self, replicates: usize) -> Result<Vec<f64>> {
        let (mut values, length) = (Vec::new(), replicates * self.replicate());
        values.try_reserve_exact(length).map_err(|_| {
            Error::new(format!("cannot get {} MB of memory", length / 125_000))
                .remedy("Run fewer replicates, years or procedures at a time.")
        })?;
        values.resize(length, 0.0);
        Ok(values)
    }
}

/// Every yearly quantity of one operating model under each procedure, replicate after replicate.
///
/// The blocks of neighbouring ranges of replicates, end to end, are the block of the whole range.
#[derive(Debug, Clone)]
pub struct Block {
    pub(crate) layout: Layout,
    /// The position of its first procedure among the study's.
    pub(crate) first_procedure: usize,
    pub(crate) values: Vec<f64>,
}

impl Block {
    /// The replicates of the procedure at a position.
    pub fn runs(&self, procedure: usize) -> Runs<'_> {
        Runs {
            block: self,
            procedure: procedure - self.first_procedure,
        }
    }

    /// The positions of its procedures.
    #[doc(hidden)]
    pub fn procedures(&self) -> Range<usize> {
        self.first_procedure..self.first_procedure + self.layout.procedures
    }
}

/// The replicates of one scenario.
#[derive(Debug, Clone, Copy)]
pub struct Runs<'a> {
    block: &'a Block,
    procedure: usize,
}

impl<'a> Runs<'a> {
    /// Each replicate, in order.
    pub fn iter(self) -> impl ExactSizeIterator<Item = Run<'a>> {
        let layout = self.block.layout;
        self.block
            .values
            .chunks_exact(layout.replicate())
            .map(move |values| Run {
                values: &values[self.procedure * layout.run()..][..layout.run()],
                quantities: layout.quantities,
            })
    }

    pub(crate) fn len(self) -> usize {
        self.iter().len()
    }

    pub(crate) fn counts(self) -> Counts {
        let total = |i: usize| {
            self.iter()
                .map(|run| run.values[run.values.len() - COUNTS + i] as u64)
                .sum()
        };
        Counts {
            capped_years: total(0),
            extinct_replicates: total(1),
            adjusted_recruitments: total(2),
            assessments: total(3),
            failed_assessments: total(4),
        }
    }
}

/// One replicate of one scenario.
#[derive(Debug, Clone, Copy)]
pub struct Run<'a> {
    values: &'a [f64],
    quantities: usize,
}

impl<'a> Run<'a> {
    /// The quantities of a year, counted from the last assessed one. NaN stands for undefined.
    pub fn year(self, position: usize) -> &'a [f64] {
        &self.values[position * self.quantities..][..self.quantities]
    }
}
