//! Log N and log F that are parameters, and not random.
//!
//! The equations read the parameter. The state in its place only follows it, under a tight normal
//! that integrates to 1, so that every model has a whole table of states.

use crate::Role;
use crate::density::normal::Normal;
use crate::inputs::{Actual, Value};
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Equations, ModelPart, Source, Target, Typical};
use crate::year::Year;
use ccam_data::Stock;
use ccam_data::stock::FirstNumbers;

pub(super) const FIXED_EFFECT: Kind = Kind {
    role: Role::CatchScale,
    start: 0.0,
    remedy: "Let it be random, or add data on its year and age",
};
const FOLLOWING_SD: f64 = 1e-4;

#[derive(Debug)]
pub(super) struct FixedEffects;

impl FixedEffects {
    /// Declares those of log N. Each fleet declares its own.
    pub(super) fn new(stock: &Stock, declare: &mut Declared) -> Self {
        let mut cells = match stock.numbers.first_year {
            FirstNumbers::Parameters => (0..stock.ages)
                .map(|age| (0, age, format!("log_n_first_age{}", stock.first_age + age)))
                .collect(),
            FirstNumbers::Equilibrium => vec![(0, 0, "log_recruits_first".to_owned())],
            _ => Vec::new(),
        };
        let later = (1..stock.years).filter(|_| stock.numbers.fixed_recruits);
        cells.extend(later.map(|year| (year, 0, format!("log_recruits_{}", stock.year(year)))));
        for (year, age, name) in cells {
            declare
                .states
                .pin(year, age, declare.parameters.add(&name, FIXED_EFFECT));
        }
        Self
    }
}

impl<T: Value> Equations<T> for FixedEffects {
    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        let layout = year.layout;
        let columns =
            (0..layout.first_f_column(year.stock.fleets.len())).filter(|_| !layout.pins.is_empty());
        let members = columns.map(|column| {
            let follower = Actual {
                column,
                present: year.when(|y| layout.pin(y, column).is_some()),
                value: T::state(&year.at, |y| {
                    layout.pin(y, column).and(layout.position(y, column))
                }),
            };
            follower.about(
                year.yearly_parameter(|y| layout.pin(y, column)),
                FOLLOWING_SD.ln().into(),
            )
        });
        vec![Comparison::new(Target::Prior, members, Normal::INDEPENDENT)]
    }
}

impl ModelPart for FixedEffects {
    fn source(&self, _: &Stock) -> Source {
        Source::new("fixed effects", None)
    }

    fn guess(&self, typical: &Typical) -> Vec<(Parameter, f64)> {
        // Where years share a parameter, the first is its own.
        let pins = typical.layout.pins.iter().rev();
        pins.map(|(&(year, column), &parameter)| (parameter, typical.state(year, column)))
            .collect()
    }
}
