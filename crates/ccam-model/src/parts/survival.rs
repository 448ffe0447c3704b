//! How a year's fish become next year's.

use crate::density::normal::Normal;
use crate::inputs::Value;
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Equations, ModelPart, Source, Target};
use crate::year::Year;
use crate::{Part, Role};
use ccam_data::Stock;

const LOG_SD: Kind = Kind::log_sd(Role::ProcessSd, -1.2);

#[derive(Debug)]
pub(super) struct Survival {
    /// For each age past the first.
    log_sd: Vec<Parameter>,
}

impl Survival {
    pub(super) fn new(stock: &Stock, declare: &mut Declared) -> Self {
        let names = stock.process_sd[1..].iter();
        Self {
            log_sd: names
                .map(|name| declare.parameters.add(name, LOG_SD))
                .collect(),
        }
    }
}

impl<T: Value> Equations<T> for Survival {
    /// `log N[y+1, a] ~ Normal(log N[y, a−1] − Z[y, a−1], σ)`, and a plus group keeps its own
    /// survivors (Nielsen and Berg 2014).
    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        let members = (1..).zip(&self.log_sd).map(|(age, &log_sd)| {
            let expected = year
                .step()
                .log_next_numbers(&year.log_n, age, year.stock.plus_group);
            year.next(age).about(expected, year.parameter(log_sd))
        });
        vec![Comparison::new(
            Target::States { ahead: 1 },
            members,
            Normal::INDEPENDENT,
        )]
    }
}

impl ModelPart for Survival {
    fn source(&self, stock: &Stock) -> Source {
        Source {
            rank: 2,
            ..Source::new("survival", Part::Survival).at_ages(0..stock.ages)
        }
    }
}
