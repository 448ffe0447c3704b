//! From simulated replicates to scores, quantiles, ranks and warnings.

use super::sets::{rank, set_results};
use super::{Model, Study};
use crate::engine::{Block, Runs};
use crate::results::{
    Fan, ModelResults, ProcedureSummary, QUANTILES, Results, Scenario, StatisticSummary,
};
use ccam_data::{Error, Result};
use ccam_project::numeric::{mean, quantiles};
use rayon::prelude::*;

/// The number of replicates whose trajectories are kept, one of each mirrored pair.
const WORMS: usize = 10;

impl Study {
    /// The results, from the block of all replicates that `block_of` gives for each operating model in turn.
    pub fn summarise(&self, mut block_of: impl FnMut(usize) -> Result<Block>) -> Result<Results> {
        let statistics: Vec<_> = self
            .file
            .statistic
            .iter()
            .map(|statistic| statistic.describe())
            .collect();
        let mut models = Vec::new();
        for (position, model) in self.models.iter().enumerate() {
            let block = block_of(position)?;
            if block.layout != self.job(model, &model.candidates).layout()
                || block.runs(0).len() != self.replicates
            {
                return Err(Error::new(format!(
                    "these are not all the replicates of the operating model {}",
                    model.name
                )));
            }
            models.push(self.model_results(model, &block, &statistics));
        }
        let procedures =
            self.procedures
                .iter()
                .zip(&self.models[0].candidates)
                .map(|(entry, candidate)| ProcedureSummary {
                    name: entry.name.clone(),
                    description: entry.settings.description.clone(),
                    shape: candidate
                        .manager
                        .rule
                        .as_ref()
                        .and_then(|rule| rule.shape()),
                });
        let stem = self
            .settings
            .file()
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy();
        let mut results = Results {
            name: self.file.name.clone().unwrap_or_else(|| stem.into()),
            replicates: self.replicates,
            seed: self.seed,
            years: self.years().collect(),
            sets: self
                .sets
                .iter()
                .map(|(name, members)| set_results(name, members, &models, &statistics))
                .collect(),
            models,
            procedures: procedures.collect(),
            statistics,
            trade_offs: self.trade_offs.clone(),
            tuned: self.tuned.clone(),
            largest_tacs: self.largest_tacs()?,
            warnings: Vec::new(),
            units: self.models[0].truth.units.clone(),
            provenance: self.provenance(),
        };
        results.warnings = self.warnings(&results);
        Ok(results)
    }

    fn model_results(
        &self,
        model: &Model,
        block: &Block,
        statistics: &[StatisticSummary],
    ) -> ModelResults {
        let (truth, procedures) = (&model.truth, 0..self.procedures.len());
        let each = procedures.into_par_iter().with_max_len(1);
        let mut scenarios: Vec<Scenario> = each
            .map(|procedure| scenario(model, block.runs(procedure), block.layout.years))
            .collect();
        rank(
            &mut scenarios
                .iter_mut()
                .map(|scenario| &mut scenario.scores)
                .collect::<Vec<_>>(),
            statistics,
        );
        let assessed = truth.assessed_years();
        let past = model.quantities[..model.own_quantities].iter().enumerate();
        let past = past.map(|(i, name)| {
            (
                name.clone(),
                assessed.iter().map(|year| year[i]).collect::<Vec<f64>>(),
            )
        });
        ModelResults {
            name: model.name.clone(),
            description: model.entry.settings.description.clone(),
            converged: truth.fit.as_ref().is_none_or(|fit| fit.converged),
            reference_points: truth.reference_points.0.clone(),
            limit: truth.limit.clone(),
            past_years: (truth.record.first_year..truth.record.next_year()).collect(),
            past: past
                .filter(|(_, values)| !values.iter().all(|value| value.is_nan()))
                .collect(),
            findings: truth.findings.clone(),
            simulated_msy: truth.simulated_msy.clone(),
            scenarios,
        }
    }

    fn warnings(&self, results: &Results) -> Vec<String> {
        let mut warnings = results.provenance.warnings.clone();
        let mut of_models = indexmap::IndexMap::<&String, Vec<&str>>::new();
        for model in &self.models {
            let of_fit = model.truth.fit.iter().flat_map(|fit| &fit.warnings);
            for warning in of_fit.chain(&model.truth.warnings) {
                of_models.entry(warning).or_default().push(&model.name);
            }
        }
        warnings.extend(
            of_models.iter().map(|(warning, models)| {
                format!("operating model {}: {warning}", models.join(", "))
            }),
        );
        let scenarios = || results.models.iter().flat_map(|model| &model.scenarios);
        let mut tally = |event: &str, count: fn(&Scenario) -> u64| {
            let (total, touched) = (
                scenarios().map(count).sum::<u64>(),
                scenarios().filter(|s| count(s) > 0).count(),
            );
            if total > 0 {
                warnings.push(format!(
                    "{event}: {total}, in {touched} of {} scenarios (see events.csv)",
                    scenarios().count()
                ));
            }
        };
        tally(
            "simulated years in which the stock could not give the catch",
            |s| s.counts.capped_years,
        );
        tally("replicates that went extinct", |s| {
            s.counts.extinct_replicates
        });
        tally("simulated assessments that failed", |s| {
            s.counts.failed_assessments
        });
        for (position, statistic) in self.file.statistic.iter().enumerate() {
            let scores = scenarios().map(|scenario| scenario.scores[position]);
            let left_out = scores
                .filter_map(|score| score.value.map(|_| score.left_out))
                .fold(0.0, f64::max);
            if statistic.is_waiting_time() && left_out > 0.0 {
                warnings.push(format!("{} is too short: it leaves out the replicates that never get there, up to {:.1}% of a scenario (see ranks.csv)", statistic.name, 100.0 * left_out));
            }
        }
        warnings
    }
}

fn scenario(model: &Model, runs: Runs, years: usize) -> Scenario {
    let count = model.quantities.len();
    let mut columns = vec![Vec::with_capacity(runs.len()); count];
    let mut spread = vec![Vec::with_capacity(years); count];
    for year in 0..years {
        for run in runs.iter() {
            let defined = columns
                .iter_mut()
                .zip(run.year(year))
                .filter(|(_, value)| value.is_finite());
            defined.for_each(|(column, &value)| column.push(value));
        }
        for (column, spread) in columns.iter_mut().zip(&mut spread) {
            spread.push(quantiles(column, QUANTILES));
            column.clear();
        }
    }
    let fan = |(quantity, quantiles)| {
        let worm = |run: crate::Run| (0..years).map(|year| run.year(year)[quantity]).collect();
        Fan {
            quantity: String::clone(&model.quantities[quantity]),
            quantiles,
            worms: runs.iter().step_by(2).take(WORMS).map(worm).collect(),
        }
    };
    let fans = spread.into_iter().enumerate().map(fan);
    let p_above_limit = || {
        let (quantity, point) = model.truth.limit.as_ref()?;
        let quantity = model.quantities.iter().position(|name| name == quantity)?;
        let limit = model.truth.reference_points.get(point, &[]).ok()?;
        let in_year = |year| {
            let values = runs
                .iter()
                .map(|run| run.year(year)[quantity])
                .filter(|value| !value.is_nan());
            mean(values.map(|value| f64::from(value > limit)))
        };
        Some((0..years).map(in_year).collect())
    };
    Scenario {
        scores: model
            .statistics
            .iter()
            .map(|statistic| statistic.score(runs))
            .collect(),
        fans: fans
            .filter(|fan: &Fan| fan.quantiles.iter().any(|year| !year[0].is_nan()))
            .collect(),
        p_above_limit: p_above_limit().unwrap_or_default(),
        counts: runs.counts(),
    }
}
