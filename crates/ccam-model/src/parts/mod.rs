//! The parts of the model, and the list of those that a stock has.

mod age_covariance;
mod age_errors;
mod biology;
mod catch_at_age;
pub(crate) mod catch_proportions;
pub(crate) mod first_year;
mod fishing;
mod fleet_sum;
mod index;
mod level_and_pattern;
mod log_table;
mod recruitment;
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
use std::sync::Arc;

/// A stock's parts, with the parameters and states that they declare.
#[derive(Debug, Clone)]
pub(crate) struct Structure {
    /// Observations, then processes. A seed draws them in this order.
    pub(crate) parts: Vec<Arc<dyn ModelPart>>,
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
        let recruitment = recruitment::Recruitment::new(stock, declare);
        let mut processes: Vec<Arc<dyn ModelPart>> = vec![
            Arc::new(first_year::FirstYear::default()),
            Arc::new(survival::Survival::new(stock, declare)),
        ];
        for fleet in fleets.clone() {
            processes.push(Arc::new(fishing::Fishing::new(stock, fleet, declare)));
        }
        processes.push(Arc::new(recruitment));

        let mut parts: Vec<Arc<dyn ModelPart>> = Vec::new();
        for fleet in fleets {
            parts.push(match &stock.fleets[fleet].likelihood {
                CatchLikelihood::Proportions { sd, zero } => Arc::new(
                    catch_proportions::CatchProportions::new(stock, fleet, sd, *zero, declare),
                ),
                CatchLikelihood::Lognormal { errors, scaling } => Arc::new(
                    catch_at_age::CatchAtAge::new(stock, fleet, errors, scaling, declare),
                ),
            });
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
        }
        for position in 0..stock.fleet_sums.len() {
            parts.push(Arc::new(fleet_sum::FleetSum::new(stock, position, declare)));
        }
        for position in 0..stock.tags.len() {
            parts.push(Arc::new(tags::Tags::new(stock, position, declare)));
        }
        if let Some(index) = &stock.spawning_index {
            let shares = spawning_index::Shares::new(stock, index, declare);
            for area in 0..index.areas.len() {
                parts.push(Arc::new(spawning_index::Area::new(
                    index, area, &shares, declare,
                )));
            }
            processes.push(Arc::new(shares));
        }
        for (table, process) in biology::Table::all(stock) {
            let field = biology::Field::new(stock, table, process, declare);
            parts.push(Arc::new(biology::Observed::new(&field, process, declare)));
            processes.push(Arc::new(field));
        }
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

impl Parameters {
    /// Every parameter that the stock's model names.
    pub fn of(stock: &Stock) -> Self {
        Structure::of(stock).parameters
    }
}
