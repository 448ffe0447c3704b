//! What a manager knows of a stock: a fit as it is, or the true stock with the errors of a perception.

use crate::amount::Constants;
use crate::biology::Biology;
use crate::forecast::{Assumptions, DEFAULT_MAX_F, ForecastSettings, Perceived};
use crate::future::Future;
use crate::future::start::Start;
use crate::landings::{TacOn, landed};
use crate::past::{Past, latest_rows, mean_row, recent_mean};
use crate::pattern::{Pattern, total_f};
use crate::perception::Perception;
use crate::reference::fitted_equilibrium;
use crate::schedule::Schedule;
use ccam_data::{Result, YearAge};
use ccam_fit::Fit;
use ccam_model::step::{Step, Vitals, fbar};

/// One replicate's assessor.
#[derive(Debug, Clone)]
pub(crate) struct Assessor<'a> {
    past: &'a Past,
    perception: &'a Perception,
    /// A standard normal error for each cohort, from the oldest age of the first assessed year on.
    errors: &'a [f64],
    assumptions: Assumptions,
    /// The true recruitments so far.
    recruits: Vec<f64>,
}

impl Perceived {
    /// What a fit found, with its reference points.
    pub fn of_fit(fit: &Fit) -> Result<(Self, Constants)> {
        Self::of_fit_assuming(fit, &ForecastSettings::default(), DEFAULT_MAX_F, true)
    }

    /// The same, for a forecast with these settings, and with no reference points unless they are wanted.
    #[doc(hidden)]
    pub fn of_fit_assuming(
        fit: &Fit,
        settings: &ForecastSettings,
        max_f: f64,
        wants_points: bool,
    ) -> Result<(Self, Constants)> {
        let past = Past::from(fit);
        let perceived = Self::of_estimates(&past, settings.assumptions(Some(&fit.stock), max_f));
        let equilibrium = wants_points
            .then(|| fitted_equilibrium(fit, &past))
            .transpose()?;
        Ok((
            perceived,
            equilibrium
                .map(|found| found.constants())
                .unwrap_or_default(),
        ))
    }

    pub(crate) fn of_estimates(past: &Past, assumptions: Assumptions) -> Self {
        let start = Start::at_estimates(past);
        Assessor::new(past, &Perception::default(), &[], assumptions, &start).first(&start)
    }
}

impl<'a> Assessor<'a> {
    pub(crate) fn new(
        past: &'a Past,
        perception: &'a Perception,
        errors: &'a [f64],
        assumptions: Assumptions,
        start: &Start,
    ) -> Self {
        let estimates = || past.recruits(0..past.years());
        let mut recruits = start.earlier_recruits.clone().unwrap_or_else(estimates);
        recruits.truncate(past.row_of(past.starting_row()));
        recruits.extend(
            (past.starting_row()..start.numbers.years()).map(|row| start.numbers[(row, 0)]),
        );
        Self {
            past,
            perception,
            errors,
            assumptions,
            recruits,
        }
    }

    /// The assessment that a projection starts from.
    pub(crate) fn first(&self, start: &Start) -> Perceived {
        let (past, row) = (self.past, self.past.row_of(0));
        let (years, pattern) = (self.assumptions.biology_years, start.pattern.usual());
        let mut schedule = past.schedule(years, &pattern);
        if self.assumptions.tac_on == TacOn::Landings {
            let shares = past
                .biology
                .landed_share
                .iter()
                .map(|table| recent_mean(table, years));
            schedule.fish(&pattern, &landed(past.catch_weights(years), shares));
        }
        let f = total_f(&start.f);
        let mut perceived = self.perceive(
            row,
            past.biology.step(row, start.numbers.row(0), &f),
            schedule,
        );
        let seen = |row| self.seen_numbers(start.numbers.row(row), past.row_of(row));
        if past.unfished_years() > 0 {
            perceived.survivors = seen(1);
        }
        for (row, errors) in (2..).zip(&start.process_errors) {
            perceived
                .later_years
                .push([&seen(row)[..1], &errors[1..]].concat());
        }
        perceived
    }

    /// Assesses the year at a row of the future.
    pub(crate) fn assess(&mut self, future: &Future, row: usize, truth: Step<f64>) -> Perceived {
        let (past, position) = (self.past, self.past.row_of(row));
        self.recruits.truncate(position);
        self.recruits.push(truth.n[0]);
        let years = self.assumptions.biology_years;
        let recent = |before: &YearAge, since: &YearAge| {
            let since = (1..=row).rev().map(|row| since.row(row));
            mean_row(
                since
                    .chain(latest_rows(before, past.fished_years))
                    .take(years),
            )
        };
        let mut schedule = Biology::schedule(past.plus_group, |table| {
            recent(table(&past.biology), table(&future.biology))
        });
        // Weights and maturity are sampled each year, but M is an assumption.
        let assumed_m = |position: usize| {
            past.biology
                .natural_mortality
                .row(position.min(past.years() - 1))
        };
        schedule.m = mean_row((0..=position).rev().take(years).map(assumed_m));
        let weights = past
            .biology
            .catch_weight
            .iter()
            .zip(&future.biology.catch_weight);
        let mut weights: Vec<_> = weights
            .map(|(before, since)| recent(before, since))
            .collect();
        if self.assumptions.tac_on == TacOn::Landings {
            let shares = past
                .biology
                .landed_share
                .iter()
                .zip(&future.biology.landed_share);
            weights = landed(weights, shares.map(|(before, since)| recent(before, since)));
        }
        let of_year = future.patterns.get(row).map(Pattern::usual);
        schedule.fish(of_year.as_ref().unwrap_or(&future.usual_pattern), &weights);
        let vitals = Vitals {
            m: assumed_m(position),
            ..truth.vitals
        };
        self.perceive(position, Step { vitals, ..truth }, schedule)
    }

    /// `position` counts years from the first assessed one.
    fn perceive(&self, position: usize, truth: Step<f64>, mut schedule: Schedule) -> Perceived {
        let past = self.past;
        let (n, f) = (
            &self.seen_numbers(truth.n, position),
            &self.seen_f(truth.f, position),
        );
        let (seen, mean_recruits) = (Step { n, f, ..truth }, self.mean_recruits());
        let mut survivors = n.clone();
        seen.survive(past.plus_group, &mut survivors);
        survivors[0] = mean_recruits;
        schedule.selectivity = self.seen_f(&schedule.selectivity, position);
        let level = fbar(&schedule.selectivity, past.fbar_ages);
        if level > 0.0 {
            schedule.selectivity.iter_mut().for_each(|f| *f /= level);
        }
        Perceived {
            year: past.first_year + position as i32,
            ssb: seen.ssb(),
            fbar: fbar(f, past.fbar_ages),
            mean_recruits,
            assumptions: self.assumptions,
            catch_over_reported: past.catch_over_reported,
            survivors,
            later_years: Vec::new(),
            schedule,
        }
    }

    fn mean_recruits(&self) -> f64 {
        let (perception, last) = (self.perception, self.recruits.len() - 1);
        let years = (last + 1).saturating_sub(self.assumptions.recruitments)..=last;
        let seen = years.map(|year| {
            self.recruits[year]
                * perception.factor(self.error(year, 0), &perception.recruits_cv, last - year)
        });
        // The maximum turns the NaN of no recruits at all into 0.
        self.assumptions
            .average
            .of(seen.filter(|recruits| *recruits > 0.0))
            .max(0.0)
    }

    fn seen_numbers(&self, n: &[f64], position: usize) -> Vec<f64> {
        self.seen(n, position, 1.0, &self.perception.numbers_cv)
    }

    fn seen_f(&self, f: &[f64], position: usize) -> Vec<f64> {
        let sign = if self.perception.opposite_f {
            -1.0
        } else {
            1.0
        };
        self.seen(f, position, sign, &self.perception.f_cv)
    }

    /// Values by age, each with its cohort's error.
    fn seen(&self, values: &[f64], position: usize, sign: f64, cvs: &[f64]) -> Vec<f64> {
        let factor = |age| {
            self.perception
                .factor(sign * self.error(position, age), cvs, age)
        };
        (0..values.len())
            .map(|age| values[age] * factor(age))
            .collect()
    }

    fn error(&self, position: usize, age: usize) -> f64 {
        let cohort = position + self.past.ages() - age;
        self.errors.get(cohort).copied().unwrap_or(0.0)
    }
}
