//! The weight of the catch or landings, in years when it was not sampled for age.

use super::age_covariance::AgeCovariance;
use super::log_table::{LogTable, record};
use crate::Part;
use crate::density::heavy_tailed::HeavyTailed;
use crate::density::normal::Normal;
use crate::inputs::Value;
use crate::part::{Comparison, Declared, Equations, ModelPart, Source, Target};
use crate::year::Year;
use ccam_data::Stock;
use ccam_data::stock::OtherMeasure;
use rand::Rng;

#[derive(Debug)]
pub(super) struct WeighedCatch {
    /// Among the stock's indices.
    position: usize,
    table: LogTable,
    errors: Vec<Option<AgeCovariance>>,
}

impl WeighedCatch {
    pub(super) fn new(stock: &Stock, position: usize, declare: &mut Declared) -> Self {
        let index = &stock.indices[position];
        Self {
            position,
            table: LogTable::with_missing_states(
                &index.name,
                &index.values,
                None,
                |_, _| true,
                declare,
            ),
            errors: stock
                .fleets
                .iter()
                .map(|fleet| AgeCovariance::of_fleet(fleet, declare))
                .collect(),
        }
    }

    /// What one fish of each age that a fleet catches adds to the total.
    fn weights<T: Value>(&self, year: &Year<T>, fleet: usize) -> Vec<T> {
        let is_landed =
            year.stock.indices[self.position].other_measure == Some(OtherMeasure::TotalLandings);
        match year.stock.fleets[fleet]
            .landings
            .as_ref()
            .filter(|_| is_landed)
        {
            Some(landings) => year
                .row(&landings.share)
                .into_iter()
                .zip(year.row(&landings.weight))
                .map(|(share, weight)| share * weight)
                .collect(),
            None => year.conditions.fleets[fleet].weight.clone(),
        }
    }
}

impl<T: Value> Equations<T> for WeighedCatch {
    /// `log total ~ Normal(log Σ C w, √(Σ σ² (C w)²) / Σ C w)`, with the SDs of the catch at age.
    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        let (mut weights, mut variances) = (Vec::new(), Vec::new());
        for (fleet, errors) in self.errors.iter().enumerate() {
            let covariance = errors
                .as_ref()
                .map(|errors| errors.matrix(year, year.stock.ages));
            for (age, weight) in self.weights(year, fleet).into_iter().enumerate() {
                let caught = year.fleet_catch[fleet][age] * weight;
                weights.push(caught);
                variances.extend(
                    covariance
                        .as_ref()
                        .map(|matrix| caught * caught * matrix[age][age]),
                );
            }
        }
        let reported = self.table.actual(year, 0);
        let predicted = reported.ln(weights.into_iter().sum());
        let log_sd = reported.ln(variances.into_iter().sum()) * 0.5 - predicted;
        let density = HeavyTailed {
            normal: Normal::INDEPENDENT,
            shares: Vec::new(),
        };
        vec![Comparison::new(
            Target::Data,
            [reported.about(predicted, log_sd)],
            density,
        )]
    }
}

impl ModelPart for WeighedCatch {
    fn source(&self, stock: &Stock) -> Source {
        let source = Source::new(
            &stock.indices[self.position].name,
            Part::Index(self.position),
        );
        Source {
            missing: self.table.missing,
            ..source
        }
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
