//! Runs one replicate of a stock forward, a year at a time, under whatever advice it is given.

pub(crate) mod effort;
mod fishery;
mod observe;
mod sample;

use crate::model::quantities::Year;
use crate::past::total_f;
use crate::perception::Assessor;
use crate::{Advice, Future, OperatingModel, Record};
use ccam_data::{Error, Result};
use ccam_model::population::alive;
use fishery::Fishery;

/// What went out of the ordinary in a projection.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Events {
    /// Years in which the stock could not give what was asked of it.
    pub capped_years: u32,
    /// Whether the stock went extinct.
    pub extinct: bool,
    /// Recruitments that were drawn again or raised to a floor.
    pub adjusted_recruitments: u32,
}

/// One replicate of an operating model, as far as it has run.
#[derive(Debug, Clone)]
pub struct Projection<'a> {
    model: &'a OperatingModel,
    future: &'a Future,
    /// The future's row of the year that `n` is of.
    row: usize,
    /// The number of years that have been projected.
    years: usize,
    /// Numbers on 1 January.
    n: Vec<f64>,
    /// The SSB at spawning of every year so far, from the first assessed one.
    ssb: Vec<f64>,
    fishery: Fishery,
    record: Record,
    assessor: Option<Assessor<'a>>,
    events: Events,
    keeps_samples: bool,
    /// Working space, with two values for each age.
    scratch: Vec<f64>,
}

impl<'a> Projection<'a> {
    /// Starts a projection, and writes the quantities of the year before its first.
    pub fn start(model: &'a OperatingModel, future: &'a Future, values: &mut [f64]) -> Self {
        let (past, start) = (&model.past, &future.start);
        let mut projection = Self {
            model,
            future,
            row: 0,
            years: 0,
            n: start.numbers.clone(),
            ssb: model.earlier_ssb.clone(),
            fishery: Fishery::new(model, total_f(&start.f)),
            record: model.record.clone(),
            assessor: model
                .perception
                .as_ref()
                .map(|errors| Assessor::new(model, (errors, &future.cohort_errors), start)),
            events: Events::default(),
            keeps_samples: false,
            scratch: vec![0.0; 2 * past.ages()],
        };
        if let Some(assessor) = &mut projection.assessor {
            projection.record.assessments = assessor.first(start).into_iter().collect();
        }
        match model.record.catch.len().checked_sub(1) {
            None => values.fill(f64::NAN),
            Some(row) if past.open_last_year => {
                let state = (past.numbers.row(row), &start.f[..]);
                model.write_assessed_year((&past.biology, row), state, row, values);
            }
            Some(row) => {
                model.write_assessed_year(
                    (&future.biology, 0),
                    (&start.numbers, &start.f),
                    row,
                    values,
                );
                projection.spawn();
            }
        }
        projection
    }

    /// The data that a manager has by now.
    pub fn record(&self) -> &Record {
        &self.record
    }

    /// What has gone out of the ordinary so far.
    pub fn events(&self) -> Events {
        self.events
    }

    /// Projects the next year, and writes its [`OperatingModel::quantities`].
    pub fn step(&mut self, advice: &Advice, values: &mut [f64]) -> Result<()> {
        if let Some(fault) = &self.future.fault {
            return Err(fault.clone());
        }
        if self.years == self.model.years {
            return Err(Error::new("the projection has run all of its years"));
        }
        if self.years > 0 || !self.model.past.open_last_year {
            self.survive();
            self.recruit();
        }
        self.fish(advice)?;
        let ssb = self.spawn();
        if !ssb.is_finite() {
            return Err(Error::new("the stock has grown beyond any number")
                .remedy("Check the operating model's recruitment and standard deviations."));
        }
        let position = self.record.catch.len();
        self.observe(ssb);
        let fishery = &self.fishery;
        let year = Year {
            biology: &self.future.biology,
            row: self.row,
            n: &self.n,
            ssb,
            fbar: fishery.fbar,
            catch: (fishery.catch, &fishery.by_fleet),
        };
        self.model.write_year(
            &year,
            fishery.missing.iter().copied(),
            (&self.record, position),
            values,
        );
        self.years += 1;
        Ok(())
    }

    /// Moves the survivors to the next 1 January, where there are no recruits yet.
    fn survive(&mut self) {
        let (n, m) = (
            &mut self.n,
            self.future.biology.natural_mortality.row(self.row),
        );
        for ((n, &m), &f) in n.iter_mut().zip(m).zip(&self.fishery.f) {
            *n = alive(*n, m, f, 1.0, 1.0);
        }
        grow_older(n, self.model.past.plus_group);
        self.row += 1;
        for (n, chance) in n.iter_mut().zip(self.future.survival.row(self.row)) {
            *n *= chance;
        }
    }

    fn recruit(&mut self) {
        let parents = match self.model.past.first_age {
            // This year's F is not yet known, so last year's stands in.
            0 => self.future.biology.ssb(self.row, &self.n, &self.fishery.f),
            lag => self.ssb[self.ssb.len().saturating_sub(lag)],
        };
        if !self.events.extinct {
            let (recruits, adjusted) = match self.future.replaced_recruits {
                Some((from, recruits)) if self.row >= from => (recruits, false),
                _ => self.future.recruits.in_row(self.row, parents),
            };
            self.n[0] = recruits * self.future.recruits_times[self.row];
            self.events.adjusted_recruitments += u32::from(adjusted);
        }
    }

    /// Records this year's SSB at spawning.
    fn spawn(&mut self) -> f64 {
        let ssb = self.future.biology.ssb(self.row, &self.n, &self.fishery.f);
        self.events.extinct |= ssb < self.model.extinct_below;
        self.ssb.push(ssb);
        ssb
    }
}

/// Moves each age up by one, and leaves the first empty.
pub(crate) fn grow_older(n: &mut [f64], plus_group: bool) {
    n.rotate_right(1);
    let survivors_of_oldest = std::mem::take(&mut n[0]);
    if plus_group {
        n[n.len() - 1] += survivors_of_oldest;
    }
}
