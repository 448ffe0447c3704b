//! Reads Fmsy and its range off the smoothed median yield.

use super::scan::{AtF, Estimated, Found, batch_error};
use crate::simulated_msy::loess::Loess;
use rayon::prelude::*;

const SPAN: f64 = 0.2;
/// The range holds the Fs that give this share of the highest yield.
const RANGE_SHARE: f64 = 0.95;
/// The smoothed curve is read at this many steps.
const FINE_STEPS: usize = 1000;

/// Median yield against F.
struct Smoothed {
    /// Each F of a fine grid, with its smoothed yield.
    fine: Vec<(f64, f64)>,
    highest_median: f64,
}

impl Smoothed {
    fn new(f: &[f64], medians: &[f64]) -> Self {
        let loess = Loess {
            x: f,
            y: medians,
            span: SPAN,
        };
        let fine = (0..=FINE_STEPS).map(|step| f[f.len() - 1] * step as f64 / FINE_STEPS as f64);
        Self {
            fine: fine.map(|f| (f, loess.at(f))).collect(),
            highest_median: medians.iter().copied().fold(0.0, f64::max),
        }
    }

    fn at(&self, f: f64) -> f64 {
        let step = (f / self.fine[1].0).round() as usize;
        self.fine[step.min(FINE_STEPS)].1
    }

    /// The F and the yield at the peak, unless that is at an end of the grid.
    fn peak(&self) -> Option<(f64, f64)> {
        let step = (0..=FINE_STEPS).max_by(|&a, &b| self.fine[a].1.total_cmp(&self.fine[b].1))?;
        (step > 0 && step < FINE_STEPS).then_some(self.fine[step])
    }

    fn lowest_f_with(&self, level: f64) -> Option<f64> {
        Some(self.fine.iter().find(|point| point.1 >= level)?.0)
    }

    fn highest_f_with(&self, level: f64) -> Option<f64> {
        let step = self.fine.iter().rposition(|point| point.1 >= level)?;
        (step < FINE_STEPS).then_some(self.fine[step].0)
    }
}

/// The curve of all replicates, and that of each batch.
pub(super) struct YieldCurve {
    all: Smoothed,
    batches: Vec<Smoothed>,
}

impl YieldCurve {
    pub(super) fn new(grid: &[AtF], of_catch: bool) -> Self {
        let f = Vec::from_iter(grid.iter().map(|at| at.f));
        let smoothed = |median: &dyn Fn(&AtF) -> f64| {
            Smoothed::new(&f, &Vec::from_iter(grid.iter().map(median)))
        };
        let batches = (0..grid[0].batch_yield.len()).into_par_iter();
        Self {
            all: smoothed(&|at| {
                if of_catch {
                    at.catch[1]
                } else {
                    at.landings[1]
                }
            }),
            batches: (batches.map(|batch| smoothed(&|at| at.batch_yield[batch]))).collect(),
        }
    }

    pub(super) fn at(&self, f: f64) -> f64 {
        self.all.at(f).max(0.0)
    }

    fn read(&self, value: impl Fn(&Smoothed) -> Option<f64>, missing: &str) -> Found {
        let end = self.all.fine[FINE_STEPS].0;
        let of_batches: Option<Vec<f64>> = self.batches.iter().map(&value).collect();
        Ok(Estimated {
            value: value(&self.all).ok_or_else(|| {
                format!("the yield {missing} between an F of 0 and the grid's end at {end}; see `highest_f`")
            })?,
            se: of_batches.and_then(|values| batch_error(&values)),
        })
    }

    pub(super) fn fmsy(&self) -> Found {
        self.read(|curve| Some(curve.peak()?.0), "has no peak")
    }

    pub(super) fn msy(&self) -> Found {
        self.read(|curve| Some(curve.peak()?.1), "has no peak")
    }

    pub(super) fn lower(&self) -> Found {
        self.fmsy()?;
        let lower = |curve: &Smoothed| curve.lowest_f_with(RANGE_SHARE * curve.highest_median);
        self.read(lower, "is too rough to have a range")
    }

    pub(super) fn upper(&self) -> Found {
        let upper = |curve: &Smoothed| curve.highest_f_with(RANGE_SHARE * curve.highest_median);
        self.read(upper, "does not fall to 95% of its highest")
    }

    /// The lowest F that gives 95% of the yield at a cap.
    pub(super) fn lower_under(&self, cap: f64) -> Found {
        let lower = |curve: &Smoothed| curve.lowest_f_with(RANGE_SHARE * curve.at(cap));
        self.read(lower, "is too rough to have a range")
    }
}
