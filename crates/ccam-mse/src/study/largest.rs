//! The inverse of a forecast: the largest constant TAC at which a statistic passes.

use super::file::Merged;
use super::{PreparedModel, Study};
use crate::procedure::settings::ProcedureSettings;
use crate::results::{LargestTac, Mark};
use ccam_data::Result;

/// The search runs over whole steps, of about this share of the stock's biomass.
const STEP: f64 = 1e-5;
/// A TAC of this many steps is far beyond what the stock can give.
const MOST_STEPS: u64 = 1 << 27;

impl Study {
    /// Every search of the study file, on each operating model and each set.
    pub(super) fn largest_tacs(&self) -> Result<Vec<LargestTac>> {
        let mut found = Vec::new();
        for search in &self.file.largest_tac {
            let statistic = self.statistic_named(&search.statistic)?;
            let Some(mark) = search.pass.or(self.file.statistic[statistic].pass) else {
                continue;
            };
            for name in self.models_and_sets() {
                found.push(LargestTac {
                    operating_model: name.to_owned(),
                    statistic: search.statistic.clone(),
                    mark,
                    found: self.largest_tac(&self.members(name)?, statistic, mark)?,
                });
            }
        }
        Ok(found)
    }

    /// Bisects on common random numbers, and gives the end that passes.
    fn largest_tac(
        &self,
        members: &[(usize, f64)],
        statistic: usize,
        mark: Mark,
    ) -> Result<std::result::Result<(f64, f64), String>> {
        let exponent = (self.models[members[0].0].truth.biomass() * STEP)
            .max(1e-100)
            .log10()
            .floor() as i32;
        let tac = |steps: u64| match exponent {
            0.. => steps as f64 * 10f64.powi(exponent),
            _ => steps as f64 / 10f64.powi(-exponent),
        };
        let passing_value = |steps: u64| -> Result<Option<f64>> {
            let settings = ProcedureSettings::constant(tac(steps));
            let entry = Merged {
                name: String::new(),
                settings,
                keys: vec!["largest_tac".into()],
            };
            let candidate = |model: &PreparedModel| self.candidate(model, &entry);
            let score = self.score_of(members, &candidate, statistic, &mut |_| Ok(()))?;
            Ok(score.value.filter(|&value| mark.is_met_by(value)))
        };
        let Some(mut value) = passing_value(0)? else {
            return Ok(Err("not even a TAC of 0 meets the mark".into()));
        };
        // Upwards from a small TAC, since a statistic may pass again once the stock has collapsed.
        let (mut low, mut high) = (0, None);
        while high != Some(low + 1) {
            let trial = high.map_or((2 * low).max(1 << 12), |high| u64::midpoint(low, high));
            if trial > MOST_STEPS {
                return Ok(Err("the mark is met at any TAC".into()));
            }
            match passing_value(trial)? {
                Some(passing) => (low, value) = (trial, passing),
                None => high = Some(trial),
            }
        }
        Ok(Ok((tac(low), value)))
    }
}
