//! Surveys at age and other indices.

use super::age_errors::AgeErrors;
use super::log_table::record;
use crate::inputs::{Actual, Value};
use crate::observation::log_index;
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Equations, ModelPart, Source};
use crate::step::fbar;
use crate::year::Year;
use crate::{Part, Role};
use ccam_data::Stock;
use ccam_data::stock::{Measure, OtherMeasure};
use rand::Rng;

pub(super) const LOG_Q: Kind = Kind {
    role: Role::Catchability,
    start: 0.0,
    remedy: "Group its ages with their neighbours, or drop an index that has too few values",
};
pub(super) const LOG_POWER: Kind = Kind {
    role: Role::Power,
    start: 0.0,
    remedy: "Remove the power, or group its ages",
};

#[derive(Debug)]
pub(super) struct Index {
    position: usize,
    log_q: Vec<Parameter>,
    log_power: Vec<Option<Parameter>>,
    errors: AgeErrors,
}

impl Index {
    pub(super) fn new(stock: &Stock, position: usize, declare: &mut Declared) -> Self {
        let (index, parameters) = (&stock.indices[position], &mut declare.parameters);
        Self {
            position,
            log_q: index
                .catchability
                .iter()
                .map(|name| parameters.add(name, LOG_Q))
                .collect(),
            log_power: index
                .power
                .iter()
                .map(|name| Some(parameters.add(name.as_ref()?, LOG_POWER)))
                .collect(),
            errors: AgeErrors::new(
                &index.name,
                (&index.values, |_, _| true),
                &index.errors,
                Role::IndexSd,
                declare,
            ),
        }
    }

    /// The log of what a column is proportional to.
    fn log_level<T: Value>(&self, year: &Year<T>, seen: &Actual<T>) -> T {
        let (index, step) = (&year.stock.indices[self.position], year.step());
        if index.other_measure == Some(OtherMeasure::Fbar) {
            return seen.ln(fbar(&year.f, year.stock.fbar_ages));
        }
        let (measure, columns) = (index.measures, index.values.ages());
        let summed_ages = match measure {
            Measure::NumbersAtAge { .. } | Measure::Ssb | Measure::Catch => 0..0,
            _ => 0..year.stock.ages,
        };
        // A year without the index may also lack a catch or catch weights.
        let mut per_fish: Vec<T> = summed_ages
            .map(|age| {
                seen.positive(
                    step.vitals
                        .per_fish(measure, age, || fishable_weight(year, age)),
                )
            })
            .collect();
        if let Some(selection) = &index.selection {
            let selected = year.selected(selection, measure == Measure::TotalBiomass);
            per_fish = selected
                .into_iter()
                .map(|share| seen.positive(share))
                .collect();
        }
        let catch = if measure == Measure::Catch {
            seen.positive(year.catch_weight())
        } else {
            0.0.into()
        };
        step.surveyed(&year.log_n, &per_fish, seen.positive(year.ssb), catch)
            .log_level(
                measure,
                (index.timing, index.f_timing),
                seen.column,
                columns,
            )
    }
}

/// `Σ over fleets of F[a] · catch weight[a] / Σ F`
fn fishable_weight<T: Value>(year: &Year<T>, age: usize) -> T {
    let fleets = year.conditions.fleets.iter();
    let total_f: T = fleets
        .clone()
        .flat_map(|fleet| &fleet.potential_f)
        .copied()
        .sum();
    fleets
        .map(|fleet| fleet.potential_f[age] * fleet.weight[age])
        .sum::<T>()
        / total_f
}

impl<T: Value> Equations<T> for Index {
    /// `log I[y, a] ~ Normal(log q + power · log X[y, a], Σ)` (Nielsen and Berg 2014).
    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        vec![self.errors.compare(year, |seen| {
            let log_power = self.log_power[seen.column].map(|power| year.parameter(power));
            log_index(
                year.parameter(self.log_q[seen.column]),
                log_power,
                self.log_level(year, seen),
            )
        })]
    }
}

impl ModelPart for Index {
    fn source(&self, stock: &Stock) -> Source {
        let index = &stock.indices[self.position];
        let source = self
            .errors
            .describe(Source::new(&index.name, Part::Index(self.position)));
        match index.measures {
            Measure::NumbersAtAge { first_age, .. } => source.at_ages(first_age..stock.ages),
            _ => source,
        }
    }

    fn intercept(&self, _: usize, column: usize) -> Option<Parameter> {
        Some(self.log_q[column])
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
            stock.indices[self.position].values.row_mut(truth.at.year),
        );
    }
}
