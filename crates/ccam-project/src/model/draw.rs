//! Draws the future of one replicate.

use super::OperatingModel;
use crate::future::fitted::Carried;
use crate::future::{Future, survival};
use crate::past::fitted::FitAt;
use crate::pattern::{Pattern, mean_catch_weight};
use crate::perception::Perception;
use crate::random::Streams;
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
        let carried = Carried::draw(past, &start, rows, streams);
        let carried = carried.as_ref();
        let mut biology = self.biology.draw(past, carried, rows, streams);
        let (last_recruits, mut recruits_times) = (start.last_recruits(), vec![1.0; rows]);
        let changed =
            self.changes
                .apply(past, &mut start, &mut biology, &mut recruits_times, streams);
        let fit = self
            .fit
            .as_deref()
            .map(|fit| FitAt::new(fit, &start.parameters));
        let usual_pattern = start.pattern.usual();
        let patterns = carried.map_or(Vec::new(), |fit| fit.patterns(&start.pattern));
        let yearly: Vec<_> = patterns.iter().map(Pattern::usual).collect();
        let usual_in = |row: usize| yearly.get(row).unwrap_or(&usual_pattern);
        let catch_weight = YearAge::from_fn(rows, past.ages(), |row, age| {
            mean_catch_weight(usual_in(row), age, |fleet| {
                biology.catch_weight[fleet][(row, age)]
            })
        });
        (0..rows).for_each(|row| {
            biology.weigh_spawning_shares(row, if row == 0 { &start.f } else { usual_in(row) })
        });
        let selectivity = YearAge::from_fn(yearly.len().max(1), past.ages(), |row, age| {
            usual_in(row).iter().map(|f| f[age]).sum()
        });
        let cohort_errors = self
            .perception
            .as_ref()
            .map(|_| Perception::draw(past, rows, streams));
        Future {
            streams,
            survival: survival::draw(
                past,
                &start,
                carried.map(|fit| &fit.dynamics),
                self.survival_sd,
                rows,
                streams,
            ),
            recruits: self.recruitment.draw(
                carried.map(|fit| &fit.dynamics),
                |row| carried.map_or((0.0, 0.0), |fit| fit.shifts(row)),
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
            selectivities: carried.map_or(Vec::new(), Carried::selectivities),
            covariates: carried.map_or(Vec::new(), Carried::covariates),
            selectivity,
            patterns,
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
}
