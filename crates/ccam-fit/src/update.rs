//! A fit brought up to date with a little more data, as a simulated assessment is each year.

use crate::assemble::assemble;
use crate::bounds::has_walls;
use crate::fitted::model_holding;
use crate::judge::Judgement;
use crate::objective::{GRADIENT_LIMIT, Objective};
use crate::optimiser::minimise_knowing;
use crate::result::AllSeries;
use crate::{Estimate, Fit, FitOptions, Quantity, Start, fit};
use ccam_data::{Result, Stock};
use ccam_model::{Model, Point};
use nalgebra::DMatrix;

/// A log parameter of a mean that moves this far may be running off, which only its error shows.
const SUSPECT_MOVE: f64 = 1.0;
/// How closely the states are first solved for, in standard deviations.
const FIRST_TOLERANCE: f64 = 1e-3;

/// A fit, with what its search learnt for the next.
#[derive(Debug, Clone)]
pub struct Updatable {
    /// The fit. It has no standard errors, unless it was fitted in full.
    pub fit: Fit,
    /// The Hessian in its free parameters.
    curvature: Option<DMatrix<f64>>,
}

impl From<Fit> for Updatable {
    fn from(fit: Fit) -> Self {
        let free: Vec<usize> = (0..fit.parameters.len())
            .filter(|&position| !fit.parameters[position].fixed)
            .collect();
        let covariance = fit
            .covariance
            .as_ref()
            .map(|rows| DMatrix::from_fn(free.len(), free.len(), |i, j| rows[free[i]][free[j]]));
        Self {
            curvature: covariance
                .and_then(DMatrix::cholesky)
                .map(|factor| factor.inverse()),
            fit,
        }
    }
}

impl Updatable {
    /// The fit of much the same stock. Its errors are computed only where there is doubt that it
    /// has converged, since they cost several times the search.
    pub fn update(&self, stock: &Stock) -> Result<Self> {
        let model = model_holding(stock, &self.fit.unobserved_ages)?;
        match self.search(&model, Objective::new(&model)?) {
            Some(updated) => Ok(updated),
            None => fit(stock, &FitOptions::warm(&self.fit)).map(Self::from),
        }
    }

    fn search(&self, model: &Model, mut objective: Objective) -> Option<Self> {
        let (parameters, states) = Start::from(&self.fit).values(model)?;
        let first = objective
            .evaluate(&parameters, states, &[], FIRST_TOLERANCE)
            .ok()?;
        // At a wall the Hessian holds for no step at all.
        let known = self
            .curvature
            .clone()
            .filter(|known| known.nrows() == objective.free.len() && !has_walls(model.stock()));
        let descent = minimise_knowing(&mut objective, first, GRADIENT_LIMIT, known);
        let point = descent.point;
        let is_steady = objective.free.iter().all(|&(position, role)| {
            role.is_spread()
                || (point.parameters[position] - parameters[position]).abs() < SUSPECT_MOVE
        });
        if !(is_steady && objective.max_gradient(&point) < GRADIENT_LIMIT) {
            return None;
        }
        let series = plain_series(model, &point);
        let judgement = Judgement {
            point,
            responses: Vec::new(),
            covariance: None,
            problems: Vec::new(),
            warnings: Vec::new(),
        };
        Some(Self {
            fit: Fit {
                converged: true,
                ..assemble(model, &objective, judgement, series)
            },
            curvature: descent.curvature,
        })
    }
}

fn plain_series(model: &Model, point: &Point) -> AllSeries {
    let stock = model.stock();
    let years: Vec<_> = (0..stock.years)
        .map(|year| model.series(year, &point.states, &point.parameters))
        .collect();
    let all = Quantity::all_of(stock).into_iter().map(|quantity| {
        let values = years.iter().enumerate().map(|(year, series)| {
            let value = *quantity.of(series);
            (value.is_finite() && quantity.is_defined(stock, year))
                .then(|| Estimate::new(value, None))
        });
        (quantity, values.collect())
    });
    all.collect()
}
