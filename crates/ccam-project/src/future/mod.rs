//! All that chance decides in one replicate, drawn once and shared by every procedure.

mod arma;
pub(crate) mod biology;
pub(crate) mod changes;
mod growth;
pub(crate) mod history;
pub(crate) mod start;

use crate::OperatingModel;
use crate::missing::MissingDraws;
use crate::past::fitted::Values;
use crate::past::{Biology, total_f};
use crate::perception::Perception;
use crate::random::{Purpose, Streams};
use crate::recruitment::Recruits;
use crate::survey::SurveyDraws;
use ccam_data::{Error, YearAge};
use start::Start;

/// The random draws of one replicate. Row 0 of each table is the last assessed year.
#[derive(Debug, Clone)]
pub struct Future {
    /// For the draws that only some procedures need.
    pub(crate) streams: Streams,
    pub(crate) start: Start,
    pub(crate) biology: Biology,
    /// The F at age of all fleets, at an Fbar of 1.
    pub(crate) selectivity: Vec<f64>,
    /// The fleets' catch weights, weighted by their F.
    pub(crate) catch_weight: YearAge,
    /// The factor by which chance moves the survivors of each age after the first.
    pub(crate) survival: YearAge,
    pub(crate) recruits: Recruits,
    /// The factor for each row's recruits.
    pub(crate) recruits_times: Vec<f64>,
    /// A row from which the recruits are this number instead.
    pub(crate) replaced_recruits: Option<(usize, f64)>,
    /// The assessment's error for each cohort, if the model has a perceived stock.
    pub(crate) cohort_errors: Vec<f64>,
    /// Why it cannot be projected, if a formula of the model gave an unusable value.
    pub(crate) fault: Option<Error>,
    pub(crate) missing: Vec<MissingDraws>,
    pub(crate) surveys: Vec<SurveyDraws>,
}

impl OperatingModel {
    /// Draws the future of a replicate, counted from 0.
    pub fn future(&self, seed: u64, replicate: usize) -> Future {
        let streams = Streams {
            seed,
            replicate: replicate as u64,
            noise: self.noise,
        };
        let (past, rows, fit) = (&self.past, self.rows(), self.fit.as_deref());
        let mut start = self
            .uncertain
            .draw(past, fit, &mut streams.get(Purpose::Start, ""));
        let mut biology = self.biology.draw(past, rows, streams);
        let (last_recruits, mut recruits_times) = (start.numbers[0], vec![1.0; rows]);
        let changed = self.changes.apply(
            past,
            (&mut start, &mut biology, &mut recruits_times),
            streams,
        );
        let values = fit.map(|fit| Values::new(fit, &start.parameters));
        let selectivity = total_f(&start.pattern);
        let catch_weight = YearAge::from_fn(rows, past.ages(), |row, age| {
            let fleets = start.pattern.iter().zip(&biology.catch_weight);
            let weighted: f64 = fleets.map(|(f, weight)| f[age] * weight[(row, age)]).sum();
            weighted / selectivity[age].max(f64::MIN_POSITIVE)
        });
        let surveys = self
            .surveys
            .iter()
            .map(|survey| survey.draw(values, rows, streams));
        Future {
            streams,
            survival: self.survival(values, streams),
            recruits: self.recruitment.draw(values, last_recruits, rows, streams),
            recruits_times,
            cohort_errors: self
                .perception
                .as_ref()
                .map(|_| Perception::draw(past, rows, streams))
                .unwrap_or_default(),
            fault: changed.err(),
            replaced_recruits: None,
            missing: self
                .missing
                .iter()
                .map(|source| source.draw(self.years, streams))
                .collect(),
            surveys: surveys.collect(),
            selectivity,
            catch_weight,
            biology,
            start,
        }
    }

    /// Gives a future these recruits from a year on; by default, after the last assessed year.
    pub fn replace_recruits(&self, future: &mut Future, from: Option<i32>, recruits: f64) {
        let row = from.map_or(1, |year| (year - self.past.last_year()).max(0) as usize);
        if row == 0 {
            future.start.numbers[0] = recruits;
        }
        future.replaced_recruits = Some((row, recruits));
    }

    fn survival(&self, values: Option<Values>, streams: Streams) -> YearAge {
        let fitted = |age: usize| values.map(|v| v.get(&v.fit.stock.process_sd[age]).exp());
        let sd = |age| self.survival_sd.or_else(|| fitted(age)).unwrap_or(0.0);
        let sd: Vec<f64> = (0..self.past.ages()).map(sd).collect();
        let mut stream = streams.get(Purpose::Survival, "");
        YearAge::from_fn(self.rows(), sd.len(), |row, age| match (row, age) {
            (0, _) | (_, 0) => 1.0,
            _ => (sd[age] * stream.normal()).exp(),
        })
    }
}
