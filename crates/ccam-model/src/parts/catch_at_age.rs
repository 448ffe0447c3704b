//! A fleet's catch numbers at age, with lognormal errors.

use super::age_errors::AgeErrors;
use crate::inputs::{Value, log_if_positive};
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Equations, ModelPart, Source};
use crate::year::Year;
use crate::{Part, Role};
use ccam_data::Stock;
use ccam_data::stock::{self, CatchScale};
use rand::Rng;
use rustc_hash::FxHashMap;

const LOG_SCALE: Kind = Kind {
    role: Role::CatchScale,
    start: 0.0,
    remedy: "Share the scaling between years or ages",
};

#[derive(Debug)]
pub(super) struct CatchAtAge {
    fleet: usize,
    errors: AgeErrors,
    /// By year and age.
    log_scale: FxHashMap<(usize, usize), Parameter>,
}

impl CatchAtAge {
    pub(super) fn new(
        fleet: usize,
        errors: &stock::AgeErrors,
        scaling: &[CatchScale],
        declare: &mut Declared,
    ) -> Self {
        let mut log_scale = FxHashMap::default();
        for cell in scaling {
            let parameter = declare.parameters.add(&cell.parameter, LOG_SCALE);
            log_scale.entry((cell.year, cell.age)).or_insert(parameter);
        }
        Self {
            fleet,
            errors: AgeErrors::new(errors, Role::CatchSd, declare),
            log_scale,
        }
    }
}

impl<T: Value> Equations<T> for CatchAtAge {
    /// `log reported[y, a] ~ Normal(log C[y, a] − log scale[y, a], Σ)` (Nielsen and Berg 2014).
    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        let (fleet, caught) = (
            &year.stock.fleets[self.fleet],
            &year.fleet_catch[self.fleet],
        );
        vec![self.errors.compare(
            year,
            |y, age| {
                log_if_positive(fleet.numbers[(y, age)])
                    .filter(|_| !fleet.closed[y] && fleet.fishing.catches(age))
            },
            |reported| {
                let age = reported.column;
                reported.ln(caught[age])
                    - year.yearly_parameter(|y| self.log_scale.get(&(y, age)).copied())
            },
        )]
    }
}

impl ModelPart for CatchAtAge {
    fn source(&self, stock: &Stock) -> Source {
        Source::of_fleet(
            "catch at age",
            stock,
            self.fleet,
            Part::CatchAtAge(self.fleet),
        )
        .at_ages(0..stock.ages)
    }

    fn record(
        &self,
        truth: &Year<f64>,
        drawn: &[(usize, f64)],
        stock: &mut Stock,
        _: &mut dyn Rng,
    ) {
        let numbers = stock.fleets[self.fleet].numbers.row_mut(truth.at.year);
        drawn
            .iter()
            .for_each(|&(age, log_catch)| numbers[age] = log_catch.exp());
    }
}
