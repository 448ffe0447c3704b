//! A fleet's catch numbers at age, with lognormal errors.

use super::age_errors::AgeErrors;
use super::log_table::record;
use crate::inputs::Value;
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
        stock: &Stock,
        fleet: usize,
        errors: &stock::AgeErrors,
        scaling: &[CatchScale],
        declare: &mut Declared,
    ) -> Self {
        let data = &stock.fleets[fleet];
        let counts = |year: usize, age| !data.closed[year] && data.fishing.catches(age);
        let mut log_scale = FxHashMap::default();
        for cell in scaling {
            let parameter = declare.parameters.add(&cell.parameter, LOG_SCALE);
            log_scale.entry((cell.year, cell.age)).or_insert(parameter);
        }
        Self {
            fleet,
            errors: AgeErrors::new(
                &data.name,
                (&data.numbers, counts),
                errors,
                Role::CatchSd,
                declare,
            ),
            log_scale,
        }
    }
}

impl<T: Value> Equations<T> for CatchAtAge {
    /// `log reported[y, a] ~ Normal(log C[y, a] − log scale[y, a], Σ)` (Nielsen and Berg 2014).
    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        vec![self.errors.compare(year, |reported| {
            let age = reported.column;
            let log_scale = year.yearly_parameter(|y| self.log_scale.get(&(y, age)).copied());
            reported.ln(year.fleet_catch[self.fleet][age]) - log_scale
        })]
    }
}

impl ModelPart for CatchAtAge {
    fn source(&self, stock: &Stock) -> Source {
        let source = Source::of_fleet(
            "catch at age",
            stock,
            self.fleet,
            Part::CatchAtAge(self.fleet),
        );
        self.errors.describe(source.at_ages(0..stock.ages))
    }

    fn record(
        &self,
        truth: &Year<f64>,
        drawn: &[(usize, f64)],
        stock: &mut Stock,
        _: &mut dyn Rng,
    ) {
        record(
            drawn,
            stock.fleets[self.fleet].numbers.row_mut(truth.at.year),
        );
    }
}
