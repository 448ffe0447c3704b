//! Runs one replicate of a stock forward, a year at a time, under whatever advice it is given.

mod by_halves;
mod fishery;
mod observe;
mod sample;
mod year;

use crate::assessor::Assessor;
use crate::forecast::ForecastSettings;
use crate::future::Future;
use crate::model::OperatingModel;
use crate::model::quantities::Catches;
use crate::record::{Advice, Record};
use ccam_data::{Error, Result};
use ccam_model::step::Vitals;
use fishery::Fishery;
use year::Year;

/// Recruits of age 0 count as found when a round moves them by less than this share.
const RECRUITS_TOLERANCE: f64 = 1e-8;
const MOST_RECRUIT_ROUNDS: usize = 100;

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
    /// The number of years that have been projected, which is the future's row of the latest.
    row: usize,
    vitals: Vitals<'a, f64>,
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
        Self::start_assuming(model, future, &ForecastSettings::default(), values)
    }

    /// The same, for a manager whose forecasts have these settings.
    #[doc(hidden)]
    pub fn start_assuming(
        model: &'a OperatingModel,
        future: &'a Future,
        forecast: &ForecastSettings,
        values: &mut [f64],
    ) -> Self {
        let (past, start, mut record) = (&model.past, &future.start, model.record.clone());
        let assessor = model.perception.as_ref().map(|perception| {
            Assessor::new(
                past,
                perception,
                &future.cohort_errors,
                model.assumptions(forecast),
                start,
            )
        });
        if let Some((first, assessor)) = record.assessments.first_mut().zip(assessor.as_ref()) {
            *first = assessor.first(start);
        }
        let mut projection = Self {
            model,
            future,
            row: 0,
            vitals: future.biology.vitals(0),
            n: start.numbers.row(0).to_vec(),
            ssb: model.earlier_ssb.clone(),
            fishery: Fishery::new(model, start),
            record,
            assessor,
            events: Events::default(),
            keeps_samples: false,
            scratch: vec![0.0; 2 * past.ages()],
        };
        match past.fished_years.checked_sub(1) {
            None => values.fill(f64::NAN),
            Some(position) => model.write_assessed_year(
                (&future.biology, 0),
                &projection.n,
                &start.f,
                position,
                values,
            ),
        }
        if past.starting_row() == 0 {
            projection.spawn();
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

    /// The latest year's numbers on 1 January, then its F, each by age.
    #[doc(hidden)]
    pub fn at_age(&self) -> impl Iterator<Item = f64> {
        self.n.iter().chain(&self.fishery.f).copied()
    }

    /// From now on, also records what an assessment needs. The model must rest on a fit.
    pub fn keep_samples(&mut self) {
        self.keeps_samples = true;
    }

    /// Projects the next year, and writes its [`OperatingModel::quantities`].
    pub fn step(&mut self, advice: &Advice, values: &mut [f64]) -> Result<()> {
        if let Some(fault) = &self.future.fault {
            return Err(fault.clone());
        }
        if self.row == self.model.years {
            return Err(Error::new("the projection has run all of its years"));
        }
        self.survive();
        self.recruit_and_fish(advice)?;
        let ssb = self.spawn();
        if !ssb.is_finite() {
            return Err(Error::new("the stock has grown beyond any number")
                .remedy("Check the operating model's recruitment and standard deviations."));
        }
        self.observe(ssb, values);
        Ok(())
    }

    fn year<'y>(&self, n: &'y [f64]) -> Year<'y>
    where
        'a: 'y,
    {
        Year {
            model: self.model,
            future: self.future,
            row: self.row,
            vitals: self.vitals,
            n,
            counted: None,
        }
    }

    fn current_ssb(&self) -> f64 {
        self.year(&self.n)
            .ssb(&self.fishery.effort, &self.fishery.f)
    }

    /// Moves the survivors to the next 1 January. Last year's recruits stand in for the new ones.
    fn survive(&mut self) {
        let (past, future, row) = (&self.model.past, self.future, self.row + 1);
        if row == past.starting_row() {
            self.n.copy_from_slice(future.start.numbers.row(row));
        } else {
            let step = self.year(&self.n).under(&self.fishery.f);
            step.survive(past.plus_group, &mut self.scratch[..self.n.len()]);
            let survivors = self.scratch.iter().zip(future.survival.row(row));
            for (n, (survivors, chance)) in self.n.iter_mut().zip(survivors).skip(1) {
                *n = survivors * chance;
            }
        }
        (self.row, self.vitals) = (row, future.biology.vitals(row));
        self.fishery.begin_year();
    }

    /// Recruits of age 0 come from this year's SSB, which depends on them and on this year's F.
    /// So they are found by repeated substitution.
    fn recruit_and_fish(&mut self, advice: &Advice) -> Result<()> {
        let is_circular = self.model.past.first_age == 0 && self.future.recruits.depend_on_ssb();
        let (mut recruits, mut adjusted) = self.recruits();
        for _ in 0..MOST_RECRUIT_ROUNDS {
            self.n[0] = recruits;
            self.fishery.fish(&self.year(&self.n), advice)?;
            if is_circular {
                (recruits, adjusted) = self.recruits();
            }
            if (recruits - self.n[0]).abs() <= RECRUITS_TOLERANCE * recruits {
                break;
            }
        }
        self.events.adjusted_recruitments += u32::from(adjusted);
        self.events.capped_years += u32::from(self.fishery.is_capped);
        Ok(())
    }

    /// This year's recruits, and whether a draw had to be made positive.
    fn recruits(&self) -> (f64, bool) {
        let (past, future, row) = (&self.model.past, self.future, self.row);
        let parents = || match past.first_age {
            0 => self.current_ssb(),
            lag => self.ssb[self.ssb.len().saturating_sub(lag)],
        };
        let (recruits, adjusted) = match future.replaced_recruits {
            _ if row <= past.unfished_years() => return (future.start.numbers[(row, 0)], false),
            _ if self.events.extinct => (0.0, false),
            Some((from, recruits)) if row >= from => (recruits, false),
            _ => future.recruits.in_row(row - past.unfished_years(), parents),
        };
        (recruits * future.recruits_times[row], adjusted)
    }

    /// Records this year's SSB at spawning.
    fn spawn(&mut self) -> f64 {
        let ssb = self.current_ssb();
        self.events.extinct |= ssb < self.model.extinct_below;
        self.ssb.push(ssb);
        ssb
    }

    /// Adds the year to the record, and writes its quantities.
    fn observe(&mut self, ssb: f64, values: &mut [f64]) {
        let (year, fishery, record) = (self.year(&self.n), &self.fishery, &mut self.record);
        let (step, position) = (year.under(&fishery.f), record.catch.len());
        if self.keeps_samples {
            record.samples.extend(sample::draw(&year, fishery, ssb));
        }
        if let Some(assessor) = &mut self.assessor {
            record
                .assessments
                .push(assessor.assess(self.future, self.row, step));
        }
        observe::observe_indices(&year, fishery, ssb, record, &mut self.scratch);
        record.catch.push(fishery.reported);
        record.tac.push(fishery.tac);
        let catches = Catches {
            total: fishery.catch,
            landings: fishery.landed,
            by_fleet: &fishery.by_fleet,
            missing: &fishery.missing,
        };
        self.model
            .write_year(&step, ssb, catches, (record, position), values);
    }
}
