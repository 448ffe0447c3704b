//! A short cut for the assessment: the true stock, with an error that follows each cohort
//! (Brunel and Hintzen 2013).

mod fitted;
mod outlook;

pub use outlook::{Outlook, Perceived};

use crate::future::start::Start;
use crate::numeric::{mean, variance};
use crate::past::{Biology, Past, fbar, total_f};
use crate::random::{Purpose, Streams};
use crate::{OperatingModel, Place};
use ccam_data::{Result, TableSource, YearAge};
use ccam_fit::Quantity;
use serde::Deserialize;

/// The CVs are measured on this many starting replicates, however many the study runs.
const CV_REPLICATES: u64 = 1000;
/// A normal error never takes an estimate below this share of the truth.
const LOWEST_FACTOR: f64 = 0.01;

/// How the manager's view of the stock errs.
#[derive(Debug, Clone, Default, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PerceptionSettings {
    /// Lognormal errors with mean 1, in place of normal ones.
    lognormal: bool,
    /// Whether F is seen too low where numbers are seen too high; by default both err alike.
    opposite_f: bool,
    /// The CV of the last year's numbers at each age; by default that of the starting replicates.
    numbers_cv: Option<TableSource>,
    /// The same for F.
    f_cv: Option<TableSource>,
}

/// The size of the errors. By default there are none.
#[derive(Debug, Clone, Default)]
pub(crate) struct Perception {
    lognormal: bool,
    opposite_f: bool,
    numbers_cv: Vec<f64>,
    f_cv: Vec<f64>,
    /// By the years before the last assessed one. The last value holds for all earlier years.
    recruits_cv: Vec<f64>,
}

/// One replicate's assessor.
#[derive(Debug, Clone)]
pub(crate) struct Assessor<'a> {
    model: &'a OperatingModel,
    perception: &'a Perception,
    /// A standard normal error for each cohort, from the oldest age of the first assessed year on.
    errors: &'a [f64],
    /// The true recruitments so far.
    recruits: Vec<f64>,
}

impl Perception {
    pub(crate) fn new(
        settings: &PerceptionSettings,
        model: &OperatingModel,
        place: &Place,
    ) -> Result<Self> {
        let past = &model.past;
        let draw = |replicate| {
            let streams = Streams {
                seed: 0,
                replicate,
                noise: model.noise,
            };
            model.uncertain.draw(
                past,
                model.fit.as_deref(),
                &mut streams.get(Purpose::Start, ""),
            )
        };
        let starts: Vec<Start> = (0..CV_REPLICATES).map(draw).collect();
        let cv = |value: &dyn Fn(&Start) -> f64| {
            let values: Vec<f64> = starts.iter().map(value).collect();
            // The maximum also turns the NaN of an unfished age into 0.
            (variance(&values).sqrt() / mean(values)).max(0.0)
        };
        let by_age =
            |given: &Option<TableSource>, name, value: &dyn Fn(&Start, usize) -> f64| match given {
                Some(source) => past.at_age(source, place, name, 5.0),
                None => Ok((0..past.ages())
                    .map(|age| cv(&|start| value(start, age)))
                    .collect()),
            };
        let numbers_cv = by_age(&settings.numbers_cv, "numbers_cv", &|start, age| {
            start.numbers[age]
        })?;
        let mut f_cv = by_age(&settings.f_cv, "f_cv", &|start, age| {
            start.f.iter().map(|f| f[age]).sum()
        })?;
        // Replicates do not draw the F of the year before an unfished last one, so the fit speaks for it.
        if let Some(fit) = model
            .fit
            .as_ref()
            .filter(|_| past.open_last_year && model.noise && settings.f_cv.is_none())
        {
            let fbar = fit.series(Quantity::Fbar).iter().rev().nth(1);
            f_cv.fill(fbar.and_then(|fbar| (*fbar)?.log_se).unwrap_or(0.0));
        }
        let drawn_years = starts[0].earlier_recruits.as_ref().map_or(0, Vec::len);
        let earlier = (0..drawn_years)
            .rev()
            .map(|row| cv(&|start| start.earlier_recruits.as_ref().map_or(0.0, |r| r[row])));
        Ok(Self {
            lognormal: settings.lognormal,
            opposite_f: settings.opposite_f,
            recruits_cv: std::iter::once(numbers_cv[0]).chain(earlier).collect(),
            numbers_cv,
            f_cv,
        })
    }

    /// The errors of every cohort of a replicate with `rows` rows.
    pub(crate) fn draw(past: &Past, rows: usize, streams: Streams) -> Vec<f64> {
        let mut stream = streams.get(Purpose::Perception, "");
        (0..past.ages() + past.years() + rows)
            .map(|_| stream.normal())
            .collect()
    }

    /// Perceived over true. Past its end, a list of CVs keeps its last value.
    fn factor(&self, error: f64, cvs: &[f64], position: usize) -> f64 {
        match cvs.get(position).or(cvs.last()) {
            None => 1.0,
            Some(cv) if self.lognormal => (error * cv - cv * cv / 2.0).exp(),
            Some(cv) => (1.0 + error * cv).max(LOWEST_FACTOR),
        }
    }
}

impl<'a> Assessor<'a> {
    /// An assessor who knows the recruitments before the last assessed year.
    pub(crate) fn new(
        model: &'a OperatingModel,
        (perception, errors): (&'a Perception, &'a [f64]),
        start: &Start,
    ) -> Self {
        let estimates = || model.past.recruits(0..model.past.years() - 1);
        Self {
            model,
            perception,
            errors,
            recruits: start.earlier_recruits.clone().unwrap_or_else(estimates),
        }
    }

    /// The assessment that a projection starts from; none if no year has been fished.
    pub(crate) fn first(&mut self, start: &Start) -> Option<Perceived> {
        let (past, f) = (&self.model.past, total_f(&start.f));
        let row = (past.years() - 1).checked_sub(past.open_last_year.into())?;
        let mut patterned = past
            .biology
            .schedule(past.plus_group, |table| crate::past::recent_mean(table, 1));
        patterned.fish(&start.pattern, &past.catch_weights(1));
        let fishery = (&patterned.selectivity[..], &patterned.catch_weight[..]);
        if !past.open_last_year {
            return Some(self.assess((&past.biology, row), (&start.numbers, &f), fishery));
        }
        self.recruits.pop();
        let mut perceived = self.assess((&past.biology, row), (past.numbers.row(row), &f), fishery);
        perceived.survivors = self.seen(&start.numbers, row + 1, 1.0, &self.perception.numbers_cv);
        Some(perceived)
    }

    /// Values by age in a year, counted from the first assessed one, each with its cohort's error.
    fn seen(&self, values: &[f64], position: usize, sign: f64, cvs: &[f64]) -> Vec<f64> {
        let of_age = |(age, value): (usize, &f64)| {
            value
                * self
                    .perception
                    .factor(sign * self.error(position, age), cvs, age)
        };
        values.iter().enumerate().map(of_age).collect()
    }

    fn error(&self, position: usize, age: usize) -> f64 {
        self.errors
            .get(position + self.model.past.ages() - age)
            .copied()
            .unwrap_or(0.0)
    }

    /// Assesses the next year, from its true numbers and F, and the selectivity and catch weight to come.
    pub(crate) fn assess(
        &mut self,
        (biology, row): (&Biology, usize),
        (n, f): (&[f64], &[f64]),
        (selectivity, catch_weight): (&[f64], &[f64]),
    ) -> Perceived {
        let (past, perception, position) = (&self.model.past, self.perception, self.recruits.len());
        self.recruits.push(n[0]);
        let sign = if perception.opposite_f { -1.0 } else { 1.0 };
        let mut n = self.seen(n, position, 1.0, &perception.numbers_cv);
        let f = self.seen(f, position, sign, &perception.f_cv);
        let recruits = self
            .recruits
            .iter()
            .enumerate()
            .filter(|(_, recruits)| **recruits > 0.0);
        let logs = recruits.map(|(year, recruits)| {
            (recruits
                * perception.factor(
                    self.error(year, 0),
                    &perception.recruits_cv,
                    position - year,
                ))
            .ln()
        });
        let mean_recruits = mean(logs).exp().max(0.0);
        let mut schedule =
            biology.schedule(past.plus_group, |table: &YearAge| table.row(row).to_vec());
        schedule.selectivity.copy_from_slice(&f);
        // Weights and maturity are sampled each year, but M is an assumption.
        let assumed = &past.biology.natural_mortality;
        schedule
            .m
            .copy_from_slice(assumed.row(position.min(past.years() - 1)));
        let ssb = (0..n.len())
            .map(|age| schedule.spawners(age, n[age], 1.0))
            .sum();
        outlook::advance(&mut n, &schedule, 1.0, mean_recruits);
        let pattern = crate::past::pattern_of(
            vec![self.seen(selectivity, position, sign, &perception.f_cv)],
            past.fbar_ages,
        );
        schedule.fish(&pattern, &[catch_weight]);
        Perceived {
            year: past.first_year + position as i32,
            ssb,
            fbar: fbar(&[f], past.fbar_ages),
            mean_recruits,
            survivors: n,
            schedule,
            max_f: self.model.max_f,
        }
    }
}

impl OperatingModel {
    /// The assessment itself, without added errors; none if it has no fished year.
    pub fn assessment(&self) -> Option<Perceived> {
        let mut stream = Streams {
            seed: 0,
            replicate: 0,
            noise: false,
        }
        .get(Purpose::Start, "");
        let start = self
            .uncertain
            .draw(&self.past, self.fit.as_deref(), &mut stream);
        Assessor::new(self, (&Perception::default(), &[]), &start).first(&start)
    }
}
