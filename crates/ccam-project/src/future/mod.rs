//! All that chance decides in one replicate, drawn once and shared by every procedure.

pub(crate) mod biology;
pub(crate) mod start;

use crate::OperatingModel;
use crate::missing::MissingDraws;
use crate::past::fitted::Values;
use crate::past::{Biology, total_f};
use crate::random::{Purpose, Streams};
use crate::recruitment::Recruits;
use crate::survey::SurveyDraws;
use ccam_data::YearAge;
use start::Start;

/// The random draws of one replicate. Row 0 of each table is the last assessed year.
#[derive(Debug, Clone)]
pub struct Future {
    pub(crate) start: Start,
    pub(crate) biology: Biology,
    /// The F at age of all fleets, at an Fbar of 1.
    pub(crate) selectivity: Vec<f64>,
    /// The fleets' catch weights, weighted by their F.
    pub(crate) catch_weight: YearAge,
    /// The factor by which chance moves the survivors of each age after the first.
    pub(crate) survival: YearAge,
    pub(crate) recruits: Recruits,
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
        let start = self
            .uncertain
            .draw(past, fit, &mut streams.get(Purpose::Start, ""));
        let biology = self.biology.draw(past, rows, streams);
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
            survival: self.survival(values, streams),
            recruits: self
                .recruitment
                .draw(values, start.numbers[0], rows, streams),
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
