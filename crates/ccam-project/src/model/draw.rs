//! Draws the future of one replicate.

use super::OperatingModel;
use crate::future::Future;
use crate::future::start::Start;
use crate::past::fitted::FitAt;
use crate::pattern::{mean_catch_weight, total_f};
use crate::perception::Perception;
use crate::random::{Purpose, Streams};
use ccam_data::YearAge;

impl OperatingModel {
    /// Draws the future of a replicate, counted from 0.
    pub fn future(&self, seed: u64, replicate: usize) -> Future {
        let streams = Streams {
            seed,
            replicate: replicate as u64,
            noise: self.noise,
        };
        let (past, rows) = (&self.past, self.rows());
        let mut start = self.uncertain.draw(past, streams);
        let mut biology = self.biology.draw(past, rows, streams);
        let (last_recruits, mut recruits_times) = (start.last_recruits(), vec![1.0; rows]);
        let changed =
            self.changes
                .apply(past, &mut start, &mut biology, &mut recruits_times, streams);
        let fit = self
            .fit
            .as_deref()
            .map(|fit| FitAt::new(fit, &start.parameters));
        let usual_pattern = start.pattern.usual();
        let catch_weight = YearAge::from_fn(rows, past.ages(), |row, age| {
            mean_catch_weight(&usual_pattern, age, |fleet| {
                biology.catch_weight[fleet][(row, age)]
            })
        });
        let cohort_errors = self
            .perception
            .as_ref()
            .map(|_| Perception::draw(past, rows, streams));
        Future {
            streams,
            survival: self.survival(fit, &start, streams),
            recruits: self.recruitment.draw(
                fit,
                last_recruits,
                rows - past.unfished_years(),
                streams,
            ),
            recruits_times,
            cohort_errors: cohort_errors.unwrap_or_default(),
            fault: changed.err(),
            replaced_recruits: None,
            missing: (self.missing.iter())
                .map(|source| source.draw(past, fit, self.years, streams))
                .collect(),
            surveys: (self.surveys.iter())
                .map(|survey| survey.draw(fit, past.starting_row()..rows, streams))
                .collect(),
            selectivity: total_f(&usual_pattern),
            usual_pattern,
            catch_weight,
            biology,
            start,
        }
    }

    /// Gives a future these recruits from a year on; by default, after the last assessed year.
    pub fn replace_recruits(&self, future: &mut Future, from: Option<i32>, recruits: f64) {
        let past = &self.past;
        let from = (from.unwrap_or(past.last_year() + 1) - past.last_fished_year()).max(0) as usize;
        for row in from.max(past.starting_row())..=past.unfished_years() {
            future.start.numbers[(row, 0)] = recruits;
        }
        future.replaced_recruits = Some((from, recruits));
    }

    fn survival(&self, fit: Option<FitAt>, start: &Start, streams: Streams) -> YearAge {
        let sd = |age| {
            self.survival_sd
                .or_else(|| fit.map(|fit| fit.process_sd(age)))
        };
        let sd: Vec<f64> = (0..self.past.ages())
            .map(|age| sd(age).unwrap_or(0.0))
            .collect();
        let mut stream = streams.get(Purpose::Survival, "");
        YearAge::from_fn(self.rows(), sd.len(), |row, age| match (row, age) {
            (_, 1..) if row > self.past.unfished_years() => (sd[age] * stream.normal()).exp(),
            (2.., 1..) => start.process_errors[row - 2][age],
            _ => 1.0,
        })
    }
}
