//! A fleet's catch weight: reported with error, or known between bounds.

use crate::density::censored::Censored;
use crate::density::normal::Normal;
use crate::engine::sites::Bounds;
use crate::inputs::Value;
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Equations, ModelPart, Source, Target};
use crate::population::centred;
use crate::year::Year;
use crate::{Part, Role};
use ccam_data::Stock;
use ccam_data::stock::{self, Approximation};
use rand::{Rng, RngExt};

#[derive(Debug)]
pub(super) struct TotalCatch {
    fleet: usize,
    spread: Spread,
}

#[derive(Debug, Clone, Copy)]
enum Spread {
    /// None where each year's SD is given.
    LogSd(Option<Parameter>),
    Edge(f64),
}

impl TotalCatch {
    pub(super) fn new(stock: &Stock, fleet: usize, declare: &mut Declared) -> Option<Self> {
        let spread = match stock.fleets[fleet].total.as_ref()? {
            stock::TotalCatch::Lognormal { sd, .. } => {
                let is_fitted = stock.fleets[fleet].total_errors.given_sd.is_empty();
                Spread::LogSd(is_fitted.then(|| {
                    declare
                        .parameters
                        .add(sd, Kind::log_sd(Role::CatchSd, -0.7))
                }))
            }
            stock::TotalCatch::Censored { edge, .. } => Spread::Edge(*edge),
        };
        Some(Self { fleet, spread })
    }
}

fn log_bounds(fleet: &stock::Fleet, year: usize) -> Option<(f64, f64)> {
    let (lower, upper) = fleet.total_bounds(year).filter(|_| !fleet.closed[year])?;
    Some((lower.ln(), upper.ln()))
}

impl<T: Value> Equations<T> for TotalCatch {
    /// The log of `Σ C · catch weight`, against the reported log or the logs of its bounds.
    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        let fleet = &year.stock.fleets[self.fleet];
        let logs = |y: usize| log_bounds(fleet, y);
        let middle = year.observed(0, |y| logs(y).map(|(lower, upper)| lower.midpoint(upper)));
        let predicted = middle.ln(year.fleet_catch_weight(self.fleet));
        vec![match self.spread {
            Spread::LogSd(log_sd) => {
                let errors = &fleet.total_errors;
                let given = year.data(|y| {
                    errors
                        .given_sd
                        .get(y)
                        .filter(|_| logs(y).is_some())
                        .map_or(0.0, |sd| sd.ln())
                });
                let log_sd = year.yearly_parameter(|_| log_sd) + given;
                Comparison::new(
                    Target::Data,
                    [middle.about(centred(predicted, errors.centre, log_sd), log_sd)],
                    Normal::INDEPENDENT,
                )
            }
            Spread::Edge(edge) => {
                let half_width = year
                    .data(|y| logs(y).map_or(0.0, |(lower, upper)| (upper - lower) / (2.0 * edge)));
                Comparison::new(
                    Target::Data,
                    [middle.about(predicted, edge.ln().into())],
                    Censored { half_width },
                )
            }
        }]
    }
}

impl ModelPart for TotalCatch {
    fn source(&self, stock: &Stock) -> Source {
        let has_walls = stock.approximation == Approximation::Laplace
            && self
                .bounds(stock)
                .iter()
                .flatten()
                .any(|bounds| bounds.half_width > 0.0);
        Source {
            is_rough: has_walls,
            ..Source::of_fleet(
                "total catch",
                stock,
                self.fleet,
                Part::TotalCatch(self.fleet),
            )
        }
    }

    fn bounds(&self, stock: &Stock) -> Vec<Option<Bounds>> {
        let Spread::Edge(edge) = self.spread else {
            return Vec::new();
        };
        let years = (0..stock.years).map(|year| log_bounds(&stock.fleets[self.fleet], year));
        years
            .map(|logs| {
                logs.map(|(lower, upper)| Bounds {
                    half_width: (upper - lower) / 2.0,
                    edge,
                })
            })
            .collect()
    }

    /// Bounds keep their ratio and are placed uniformly about the catch, on the log scale, which
    /// makes the censored likelihood the true one.
    fn record(
        &self,
        truth: &Year<f64>,
        drawn: &[(usize, f64)],
        stock: &mut Stock,
        rng: &mut dyn Rng,
    ) {
        let (fleet, year) = (&mut stock.fleets[self.fleet], truth.at.year);
        if let (&[(_, log_catch)], Some((lower, upper))) = (drawn, fleet.total_bounds(year)) {
            let place = match self.spread {
                Spread::Edge(_) => rng.random(),
                Spread::LogSd(_) => 0.0,
            };
            fleet.set_total(
                year,
                Some(bounds_about(log_catch.exp(), upper / lower, place)),
            );
        }
    }
}

/// Bounds in a given ratio, with the catch at `place` from 0 to 1 between their logs.
pub fn bounds_about(catch: f64, ratio: f64, place: f64) -> (f64, f64) {
    let lower = catch / ratio.powf(place);
    (lower, lower * ratio)
}
