//! From simulated replicates to scores, quantiles, ranks and warnings.

use super::assessment_error::assessment_errors;
use super::sets::{SetScores, rank};
use super::{Part, PreparedModel, Study};
use crate::engine::{Block, Candidate, Layout, Progress, Run};
use crate::results::{
    Fan, ModelResults, ProcedureSummary, QUANTILES, Results, Scenario, StatisticSummary,
};
use crate::statistic::Outcome;
use ccam_data::{Error, Result};
use ccam_project::OperatingModel;
use ccam_project::numeric::{mean, quantiles};
use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;

/// The number of replicates whose trajectories are kept, one of each mirrored pair.
const WORMS: usize = 10;

/// Each remark once, with the names of all that it is true of.
#[derive(Default)]
struct Remarks<'a>(IndexMap<String, IndexSet<&'a str>>);

impl<'a> Remarks<'a> {
    fn add(&mut self, remark: String, name: &'a str) {
        self.0.entry(remark).or_default().insert(name);
    }

    fn lines(self, kind: &str) -> Vec<String> {
        let remarks = self.0.into_iter();
        remarks
            .map(|(remark, names)| format!("{kind} {}: {remark}", Vec::from_iter(names).join(", ")))
            .collect()
    }
}

impl Study {
    /// Runs the whole study. `progress` counts up to replicates times operating models.
    pub fn run(&self, progress: Progress) -> Result<Results> {
        self.summarise_parts(|part| self.simulate_part(part, progress))
    }

    /// The results, from the block of all replicates that `block_of` gives for each operating model in turn.
    pub fn summarise(&self, mut block_of: impl FnMut(usize) -> Result<Block>) -> Result<Results> {
        self.results(|model| vec![self.whole(model)], |part| block_of(part.model))
    }

    /// The same in less memory, from the block of each part in turn.
    #[doc(hidden)]
    pub fn summarise_parts(&self, block_of: impl FnMut(&Part) -> Result<Block>) -> Result<Results> {
        self.results(|model| self.parts(model), block_of)
    }

    fn results(
        &self,
        parts_of: impl Fn(usize) -> Vec<Part>,
        mut block_of: impl FnMut(&Part) -> Result<Block>,
    ) -> Result<Results> {
        let statistics: Vec<_> = self
            .file
            .statistic
            .iter()
            .map(|statistic| statistic.describe())
            .collect();
        let mut models = Vec::new();
        let mut sets: Vec<_> = self
            .sets
            .iter()
            .map(|set| SetScores::new(set, self.procedures.len(), &statistics))
            .collect();
        for (position, model) in self.models.iter().enumerate() {
            let mut summed = Vec::new();
            for part in parts_of(position) {
                let block = block_of(&part)?;
                if block.layout != self.layout(&part)
                    || block.runs(block.first_procedure).len() != self.replicates
                {
                    return Err(Error::new(format!(
                        "these are not all the replicates of the operating model {}",
                        model.name
                    )));
                }
                let each = part.procedures.into_par_iter().with_max_len(1);
                summed.par_extend(
                    each.map(|procedure| scenario(model, &block, procedure, &statistics)),
                );
            }
            let (scenarios, outcomes): (_, Vec<_>) = summed.into_iter().unzip();
            sets.iter_mut().for_each(|set| set.add(position, &outcomes));
            models.push(model_results(model, scenarios, &statistics));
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
            sets: sets.into_iter().map(SetScores::results).collect(),
            models,
            procedures: procedures.collect(),
            statistics,
            trade_offs: self.trade_offs.clone(),
            tuned: self.tuned.clone(),
            largest_tacs: self.largest_tacs()?,
            warnings: Vec::new(),
            notes: self.notes(),
            units: self.models[0].truth.units.clone(),
            provenance: self.provenance(),
        };
        results.warnings = self.warnings(&results);
        Ok(results)
    }

    /// What `of` says of the operating models.
    fn of_models(&self, of: impl Fn(&OperatingModel) -> Vec<String>) -> Vec<String> {
        let mut remarks = Remarks::default();
        for model in &self.models {
            of(&model.truth)
                .into_iter()
                .for_each(|remark| remarks.add(remark, &model.name));
        }
        remarks.lines("operating model")
    }

    fn notes(&self) -> Vec<String> {
        let mut forecasts = Remarks::default();
        for model in &self.models {
            for Candidate {
                name,
                manager,
                notes,
                ..
            } in model.candidates.iter().filter(|one| one.manager.assesses())
            {
                let assumed = manager
                    .assumptions()
                    .unwrap_or_else(|| model.truth.assumptions(manager.forecast()));
                forecasts.add(format!("the forecast assumes {assumed}"), name);
                notes
                    .iter()
                    .for_each(|note| forecasts.add(note.clone(), name));
            }
        }
        [
            self.of_models(|truth| truth.notes.clone()),
            forecasts.lines("procedure"),
        ]
        .concat()
    }

    fn warnings(&self, results: &Results) -> Vec<String> {
        let mut warnings = results.provenance.warnings.clone();
        warnings.extend(self.of_models(|truth| {
            let of_fit = truth.fit.iter().flat_map(|fit| &fit.warnings);
            of_fit.chain(&truth.warnings).cloned().collect()
        }));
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

fn model_results(
    model: &PreparedModel,
    mut scenarios: Vec<Scenario>,
    statistics: &[StatisticSummary],
) -> ModelResults {
    let truth = &model.truth;
    rank(
        &mut scenarios
            .iter_mut()
            .map(|scenario| &mut scenario.scores)
            .collect::<Vec<_>>(),
        statistics,
    );
    let assessed = truth.assessed_years();
    let past = model.columns.names[..model.columns.own].iter().enumerate();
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
        ages: truth.ages(),
        past_years: (truth.record.first_year..truth.record.next_year()).collect(),
        past: past
            .filter(|(_, values)| !values.iter().all(|value| value.is_nan()))
            .collect(),
        findings: truth.findings.clone(),
        simulated_msy: truth.simulated_msy.clone(),
        scenarios,
    }
}

fn scenario(
    model: &PreparedModel,
    block: &Block,
    procedure: usize,
    statistics: &[StatisticSummary],
) -> (Scenario, Vec<Outcome>) {
    let (
        runs,
        Layout {
            years,
            quantities: count,
            ..
        },
    ) = (block.runs(procedure), block.layout);
    let in_year = |year| {
        let mut columns: Vec<_> = (0..count).map(|_| Vec::with_capacity(runs.len())).collect();
        for run in runs.iter() {
            let defined = columns
                .iter_mut()
                .zip(run.year(year))
                .filter(|(_, value)| value.is_finite());
            defined.for_each(|(column, &value)| column.push(value));
        }
        Vec::from_iter(
            columns
                .iter_mut()
                .map(|column| quantiles(column, QUANTILES)),
        )
    };
    let spread: Vec<_> = (0..years).into_par_iter().map(in_year).collect();
    let fan = |quantity: usize| {
        let worm = |run: Run| (0..years).map(|year| run.year(year)[quantity]).collect();
        Fan {
            quantity: String::clone(&model.columns.names[quantity]),
            quantiles: spread.iter().map(|year| year[quantity]).collect(),
            worms: runs.iter().step_by(2).take(WORMS).map(worm).collect(),
        }
    };
    let mut fans: Vec<Fan> = (0..count).map(fan).collect();
    let mut numbers_at_age = fans.split_off(model.columns.at_age);
    fans.retain(|fan| fan.quantiles.iter().any(|year| !year[0].is_nan()));
    let p_above_limit = || {
        let (quantity, point) = model.truth.limit.as_ref()?;
        let quantity = model
            .columns
            .names
            .iter()
            .position(|name| name == quantity)?;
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
    let outcomes: Vec<Outcome> = model
        .statistics
        .par_iter()
        .map(|statistic| statistic.outcome(runs))
        .collect();
    let scenario = Scenario {
        scores: outcomes
            .iter()
            .zip(statistics)
            .map(|(outcome, statistic)| outcome.score(statistic.pass))
            .collect(),
        fans,
        f_at_age: numbers_at_age.split_off(numbers_at_age.len() / 2),
        numbers_at_age,
        p_above_limit: p_above_limit().unwrap_or_default(),
        counts: runs.counts(),
        assessment_errors: assessment_errors(
            &model.columns.names,
            runs,
            years,
            model.candidates[procedure].manager.needs_samples(),
        ),
    };
    (scenario, outcomes)
}
