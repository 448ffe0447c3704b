//! How a year's fish become next year's.

use super::first_year::FIRST_YEAR_MEAN;
use crate::density::normal::Normal;
use crate::inputs::Value;
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Equations, ModelPart, Source, Target, Typical};
use crate::population::centred;
use crate::year::Year;
use crate::{Part, Role};
use ccam_data::Stock;

const LOG_SD: Kind = Kind::log_sd(Role::ProcessSd, -1.2);

#[derive(Debug)]
pub(super) struct Survival {
    /// For each age, the recruits' included.
    log_sd: Vec<Parameter>,
    first_year_means: Vec<Parameter>,
}

impl Survival {
    pub(super) fn new(stock: &Stock, declare: &mut Declared) -> Self {
        Self {
            log_sd: declare.parameters.add_all(&stock.process_sd, LOG_SD),
            first_year_means: declare
                .parameters
                .add_all(&stock.process.first_year_means, FIRST_YEAR_MEAN),
        }
    }
}

impl<T: Value> Equations<T> for Survival {
    /// `log N[y+1, a] ~ Normal(log N[y, a−1] − Z[y, a−1], σ)`, and a plus group keeps its own
    /// survivors (Nielsen and Berg 2014).
    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        let (process, log_sd) = (&year.stock.process, year.parameters(&self.log_sd));
        let members = (1..year.stock.ages).map(|age| {
            let expected = year
                .step()
                .log_next_numbers(&year.log_n, age, year.stock.plus_group);
            year.next(age).about(
                centred(expected, process.survival_centre, log_sd[age]),
                log_sd[age],
            )
        });
        let tails = process.heavy_tails.iter().skip(1).copied().collect();
        let mut terms = vec![Comparison::with_tails(
            Target::States { ahead: 1 },
            members,
            Normal::INDEPENDENT,
            tails,
        )];
        if !self.first_year_means.is_empty() {
            let means = year
                .parameters(&self.first_year_means)
                .into_iter()
                .enumerate();
            let members = means.map(|(age, mean)| year.first(age).about(mean, log_sd[age]));
            terms.push(Comparison::with_tails(
                Target::Prior,
                members,
                Normal::INDEPENDENT,
                process.heavy_tails.clone(),
            ));
        }
        terms
    }
}

impl ModelPart for Survival {
    fn source(&self, stock: &Stock) -> Source {
        Source {
            rank: 2,
            is_rough: stock.process.heavy_tails.iter().any(|&share| share > 0.0),
            ..Source::new("survival", Part::Survival).at_ages(0..stock.ages)
        }
    }

    fn guess(&self, typical: &Typical) -> Vec<(Parameter, f64)> {
        self.first_year_means
            .iter()
            .copied()
            .zip(typical.first_states.iter().copied())
            .collect()
    }
}
