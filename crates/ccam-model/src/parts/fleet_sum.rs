//! The catch at age of several fleets together.

use super::age_covariance::AgeCovariance;
use super::log_table::{LogTable, record};
use crate::density::heavy_tailed::HeavyTailed;
use crate::density::normal::Normal;
use crate::inputs::Value;
use crate::part::{Comparison, Declared, Equations, ModelPart, Source, Target};
use crate::year::Year;
use ccam_data::Stock;
use rand::Rng;

#[derive(Debug)]
pub(super) struct FleetSum {
    position: usize,
    ages: Vec<usize>,
    table: LogTable,
    /// Each fleet, with its errors.
    fleets: Vec<(usize, AgeCovariance)>,
}

impl FleetSum {
    pub(super) fn new(stock: &Stock, position: usize, declare: &mut Declared) -> Self {
        let sum = &stock.fleet_sums[position];
        let fleets: Vec<_> = sum
            .fleets
            .iter()
            .filter_map(|&fleet| {
                Some((
                    fleet,
                    AgeCovariance::of_fleet(&stock.fleets[fleet], declare)?,
                ))
            })
            .collect();
        let is_recorded =
            |&age: &usize| (0..stock.years).any(|year| !sum.numbers[(year, age)].is_nan());
        let has_errors = |age: &usize| {
            fleets.iter().any(|(fleet, errors)| {
                errors.columns.contains(age) && stock.fleets[*fleet].fishing.catches(*age)
            })
        };
        let ages: Vec<usize> = (0..stock.ages)
            .filter(is_recorded)
            .filter(has_errors)
            .collect();
        let table = LogTable::with_missing_states(
            &sum.name,
            &sum.numbers,
            sum.weights.as_ref(),
            |_, age| ages.contains(&age),
            declare,
        );
        Self {
            position,
            ages,
            table,
            fleets,
        }
    }
}

impl<T: Value> Equations<T> for FleetSum {
    /// `log sum ~ Normal(log Σ C[f], Σ)`, where `Σ[a, b] = Σ s[f, a] · s[f, b] · V[f][a, b]`, `s` is a
    /// fleet's share of the catch and `V` its own covariance (Nielsen and others 2021).
    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        let own: Vec<_> = self
            .fleets
            .iter()
            .map(|(_, errors)| errors.matrix(year, year.stock.ages))
            .collect();
        // Shares of the catch are those of F. A year without the sum may have every fleet closed.
        let f = |fleet: usize, age: usize| {
            let absent = T::from(1.0) - self.table.actual(year, age).present;
            year.fleet_f[fleet][age] + absent
        };
        let of_f = |a: usize, b: usize| -> T {
            self.fleets
                .iter()
                .zip(&own)
                .map(|(&(fleet, _), own)| f(fleet, a) * f(fleet, b) * own[a][b])
                .sum()
        };
        let log_roots: Vec<T> = self
            .ages
            .iter()
            .map(|&age| of_f(age, age).ln() * 0.5)
            .collect();
        let members = self.ages.iter().zip(&log_roots).map(|(&age, &log_root)| {
            let reported = self.table.actual(year, age);
            let total_f: T = self.fleets.iter().map(|&(fleet, _)| f(fleet, age)).sum();
            let caught: T = self
                .fleets
                .iter()
                .map(|&(fleet, _)| year.fleet_catch[fleet][age])
                .sum();
            reported.about(
                reported.ln(caught),
                self.table.weighted(year, age, log_root - total_f.ln()),
            )
        });
        let mut correlations = Vec::new();
        if !self
            .fleets
            .iter()
            .all(|(_, errors)| errors.is_independent())
        {
            for (i, &a) in self.ages.iter().enumerate() {
                let row = (0..i)
                    .map(|j| of_f(a, self.ages[j]) * (-log_roots[i]).exp() * (-log_roots[j]).exp());
                correlations.push(row.collect());
            }
        }
        vec![Comparison::new(
            Target::Data,
            members,
            HeavyTailed {
                normal: Normal(correlations),
                shares: Vec::new(),
            },
        )]
    }
}

impl ModelPart for FleetSum {
    fn source(&self, stock: &Stock) -> Source {
        let source =
            Source::new(&stock.fleet_sums[self.position].name, None).at_ages(0..stock.ages);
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
            stock.fleet_sums[self.position]
                .numbers
                .row_mut(truth.at.year),
        );
    }
}
