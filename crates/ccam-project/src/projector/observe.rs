//! Adds a projected year's observations to the record.

use super::Projection;
use ccam_data::stock::Measure;
use ccam_model::observation::{Surveyed, log_index};

impl Projection<'_> {
    pub(super) fn observe(&mut self, ssb: f64) {
        let sample = self.sample();
        self.record.samples.extend(sample);
        let (future, fishery, row) = (self.future, &self.fishery, self.row);
        let position = self.record.catch.len();
        self.record.catch.push(fishery.reported);
        self.record.tac.push(fishery.tac);
        if let Some(assessor) = &mut self.assessor {
            let fished = (&future.selectivity[..], future.catch_weight.row(row));
            self.record.assessments.push(assessor.assess(
                (&future.biology, row),
                (&self.n, &fishery.f),
                fished,
            ));
        }
        let (per_fish, log_n) = self.scratch.split_at_mut(self.n.len());
        let surveys = self.model.surveys.iter().zip(&future.surveys);
        for ((survey, draws), (_, values)) in surveys.zip(&mut self.record.indices) {
            let (index, columns) = (&survey.index, values.ages());
            // A year for which the record has real values, or real gaps, is left as it is.
            if position < values.years() {
                continue;
            }
            values.push_year(draws.log_q.row(row));
            if !survey.continues {
                values.row_mut(position).fill(f64::NAN);
                continue;
            }
            let fished = (&future.selectivity[..], future.catch_weight.row(row));
            survey.per_fish(&future.biology, row, fished, per_fish);
            if matches!(index.measures, Measure::NumbersAtAge { .. }) {
                log_n
                    .iter_mut()
                    .zip(&self.n)
                    .for_each(|(log, n)| *log = n.ln());
            }
            let surveyed = Surveyed {
                n: &self.n,
                log_n,
                m: future.biology.natural_mortality.row(row),
                f: &fishery.f,
                per_fish,
                ssb,
                catch: fishery.catch,
            };
            for (column, value) in values.row_mut(position).iter_mut().enumerate() {
                let level = surveyed.log_level(
                    index.measures,
                    (index.timing, index.f_timing),
                    column,
                    columns,
                );
                let observed = log_index(*value, draws.log_power[column], level).exp();
                *value = if observed > 0.0 { observed } else { f64::NAN };
            }
        }
    }
}
