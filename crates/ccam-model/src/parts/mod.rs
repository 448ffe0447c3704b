//! The parts of the model, and the list of those that a stock has.

mod age_covariance;
mod age_errors;
mod autoregression;
mod biology;
mod catch_at_age;
pub(crate) mod catch_proportions;
mod composition;
mod covariate;
pub(crate) mod first_year;
mod fishing;
mod fixed_effects;
mod fleet_sum;
mod index;
mod level_and_pattern;
mod log_table;
mod mortality;
mod recruitment;
mod selectivity;
mod spawning_index;
mod survival;
mod tags;
pub(crate) mod total_catch;
mod weighed_catch;

use crate::Parameters;
use crate::layout::Layout;
use crate::part::{Declared, ModelPart, Source};
use ccam_data::stock::{CatchLikelihood, OtherMeasure};
use ccam_data::{Stock, YearAge};
use composition::{Composition, Sampled};
use std::sync::Arc;

type Parts = Vec<Arc<dyn ModelPart>>;

/// A stock's parts, with the parameters and states that they declare.
#[derive(Debug, Clone)]
pub(crate) struct Structure {
    /// Observations, then processes. A seed draws them in this order.
    pub(crate) parts: Parts,
    pub(crate) sources: Vec<Source>,
    /// Where the first year's prior stands among the parts.
    pub(crate) first_year: usize,
    pub(crate) parameters: Parameters,
    pub(crate) layout: Layout,
}

impl Structure {
    pub(crate) fn of(stock: &Stock) -> Self {
        let mut declared = Declared::default();
        let (declare, fleets) = (&mut declared, 0..stock.fleets.len());
        declare
            .states
            .add("numbers", YearAge::filled(stock.years, stock.ages, 0.0));
        let recruitment = (!stock.numbers.fixed_recruits)
            .then(|| Arc::new(recruitment::Recruitment::new(stock, declare)));
        let mut processes: Parts = vec![
            Arc::new(first_year::FirstYear::default()),
            Arc::new(fixed_effects::FixedEffects::new(stock, declare)),
            Arc::new(survival::Survival::new(
                stock,
                recruitment.as_ref(),
                declare,
            )),
        ];
        // The states of F come right after those of N, but F is shaped after its selectivity.
        let fishing: Vec<_> = fleets
            .map(|fleet| fishing::Fishing::new(stock, fleet, declare))
            .collect();
        for position in 0..stock.selectivities.len() {
            processes.push(Arc::new(selectivity::Selectivity::new(
                stock, position, declare,
            )));
        }
        fishing
            .into_iter()
            .for_each(|part| processes.push(Arc::new(part)));
        recruitment
            .into_iter()
            .for_each(|part| processes.push(part));

        let mut parts = observations(stock, declare);
        add_observed_processes(stock, declare, &mut parts, &mut processes);
        let first_year = parts.len();
        parts.append(&mut processes);
        Self {
            sources: parts.iter().map(|part| part.source(stock)).collect(),
            parts,
            first_year,
            parameters: declared.parameters.finish(&stock.shared),
            layout: declared.states.finish(stock.fleets.len()),
        }
    }
}

/// The parts that are data and no more.
fn observations(stock: &Stock, declare: &mut Declared) -> Parts {
    let mut parts: Parts = Vec::new();
    for fleet in 0..stock.fleets.len() {
        parts.push(
            match (
                Composition::new(stock, Sampled::Fleet(fleet), declare),
                &stock.fleets[fleet].likelihood,
            ) {
                (Some(composition), _) => Arc::new(composition),
                (_, CatchLikelihood::Proportions { sd, zero }) => Arc::new(
                    catch_proportions::CatchProportions::new(stock, fleet, sd, *zero, declare),
                ),
                (_, CatchLikelihood::Lognormal { errors, scaling }) => Arc::new(
                    catch_at_age::CatchAtAge::new(stock, fleet, errors, scaling, declare),
                ),
            },
        );
        if let Some(total) = total_catch::TotalCatch::new(stock, fleet, declare) {
            parts.push(Arc::new(total));
        }
    }
    for position in 0..stock.indices.len() {
        parts.push(match stock.indices[position].other_measure {
            Some(OtherMeasure::TotalCatch | OtherMeasure::TotalLandings) => {
                Arc::new(weighed_catch::WeighedCatch::new(stock, position, declare))
            }
            _ => Arc::new(index::Index::new(stock, position, declare)),
        });
        if let Some(composition) = Composition::new(stock, Sampled::Index(position), declare) {
            parts.push(Arc::new(composition));
        }
    }
    for position in 0..stock.fleet_sums.len() {
        parts.push(Arc::new(fleet_sum::FleetSum::new(stock, position, declare)));
    }
    for position in 0..stock.tags.len() {
        parts.push(Arc::new(tags::Tags::new(stock, position, declare)));
    }
    parts
}

/// The further processes, each with any data of its own. A later one shapes what an earlier one has.
fn add_observed_processes(
    stock: &Stock,
    declare: &mut Declared,
    observations: &mut Parts,
    processes: &mut Parts,
) {
    if let Some(index) = &stock.spawning_index {
        let shares = spawning_index::Shares::new(stock, index, declare);
        for area in 0..index.areas.len() {
            observations.push(Arc::new(spawning_index::Area::new(
                index, area, &shares, declare,
            )));
        }
        processes.push(Arc::new(shares));
    }
    for (table, process) in biology::Table::all(stock) {
        let field = biology::Field::new(stock, table, process, declare);
        observations.push(Arc::new(biology::Observed::new(&field, process, declare)));
        processes.push(Arc::new(field));
    }
    if let Some(model) = &stock.mortality {
        processes.push(Arc::new(mortality::Mortality::new(stock, model, declare)));
    }
    for position in 0..stock.latent_covariates.len() {
        let (process, observed) = covariate::new(stock, position, declare);
        observations.push(Arc::new(observed));
        processes.push(Arc::new(process));
    }
}

impl Parameters {
    /// Every parameter that the stock's model names.
    pub fn of(stock: &Stock) -> Self {
        Structure::of(stock).parameters
    }
}
