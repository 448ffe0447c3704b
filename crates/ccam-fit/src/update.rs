//! A fit brought up to date with a little more data, as a simulated assessment is each year.

use crate::assemble::assemble;
use crate::bounds::{apart, has_walls};
use crate::curvature::approximate;
use crate::fitted::model_holding;
use crate::judge::Judgement;
use crate::objective::{GRADIENT_LIMIT, Objective, moved};
use crate::optimiser::{Descent, minimise_knowing, update};
use crate::result::AllSeries;
use crate::{Fit, FitOptions, Start, fit};
use ccam_data::{Result, Stock};
use ccam_model::{Bounds, Model, Point, Site};
use nalgebra::DMatrix;
use std::collections::BTreeMap;

/// A log parameter of a mean that moves this far may be running off, which only its error shows.
const SUSPECT_MOVE: f64 = 1.0;
/// How closely the states are first solved for, in standard deviations.
const FIRST_TOLERANCE: f64 = 1e-3;
/// Newton's steps that have not arrived after so many are left to the usual search.
const MOST_STEPS: usize = 12;
/// Added to every curvature, so that no standard error counts as more than 5. Without it, a
/// parameter that the data say nothing of could take any step at all.
const LEAST_CURVATURE: f64 = 0.04;
/// On the quick way, the states are solved for to this share of the tolerance.
const STATES_SHARE: f64 = 0.5;

/// A fit, with what its search learnt for the next.
#[derive(Debug, Clone)]
pub struct Updatable {
    /// The fit. It has no series and no standard errors, unless it was fitted in full.
    pub fit: Fit,
    /// The Hessian in its free parameters.
    curvature: Option<DMatrix<f64>>,
    /// The sites of its catch bounds, by fleet and year.
    sites: BTreeMap<(usize, usize), Site>,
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
            sites: BTreeMap::new(),
        }
    }
}

impl Updatable {
    /// Whether a stock's updates can stop at a tolerance. At a wall the Hessian holds for no step at all.
    pub fn takes_tolerance(stock: &Stock) -> bool {
        !has_walls(stock)
    }

    /// The fit of much the same stock, within `tolerance` standard errors of its minimum; at 0, as
    /// near as any fit. Errors are computed only where there is doubt that it has converged, since
    /// they cost several times the search.
    pub fn update(&self, stock: &Stock, tolerance: f64) -> Result<Self> {
        let model = model_holding(stock, &self.fit.unobserved_ages)?;
        match self.search(&model, Objective::new(&model)?, tolerance) {
            Some(updated) => Ok(updated),
            None => fit(stock, &FitOptions::warm(&self.fit)).map(Self::from),
        }
    }

    fn search(&self, model: &Model, mut objective: Objective, tolerance: f64) -> Option<Self> {
        let (mut parameters, states) = Start::from(&self.fit).values(model)?;
        let earlier = self.earlier_rows(model, &objective);
        for (&(position, _), row) in objective.free.iter().zip(&earlier) {
            if row.is_none() {
                follow_last_year(model, position, &mut parameters);
            }
        }
        let bounded = bounded_catches(model.stock());
        let site = |(cell, bounds): &(_, Bounds)| {
            self.sites
                .get(cell)
                .copied()
                .unwrap_or(Site::start(*bounds))
        };
        let sites = Vec::from_iter(bounded.iter().map(site));
        let has_curvature = Self::takes_tolerance(model.stock());
        let is_quick = tolerance > 0.0 && has_curvature;
        let closeness = if is_quick {
            tolerance * STATES_SHARE
        } else {
            FIRST_TOLERANCE
        };
        let point = objective
            .evaluate(&parameters, states, &sites, closeness)
            .ok()?;
        let mut descent = Descent {
            curvature: has_curvature.then(|| self.curvature_at(&point, &mut objective, &earlier)),
            point,
            runaways: Vec::new(),
        };
        if !is_quick || approach(&mut objective, &mut descent, tolerance).is_none() {
            let mut point = descent.point;
            // A step that was turned down has left the engine elsewhere.
            if is_quick {
                point = objective.again(&point).ok()?;
            }
            descent = minimise_knowing(&mut objective, point, GRADIENT_LIMIT, descent.curvature);
            (objective.max_gradient(&descent.point) < GRADIENT_LIMIT).then_some(())?;
        }
        let point = descent.point;
        let is_steady = objective
            .free
            .iter()
            .zip(&earlier)
            .all(|(&(position, role), row)| {
                role.is_spread()
                    || row.is_none()
                    || (point.parameters[position] - parameters[position]).abs() < SUSPECT_MOVE
            });
        let cells = bounded.into_iter().map(|(cell, _)| cell);
        is_steady.then(|| Self {
            sites: cells.zip(point.sites.iter().copied()).collect(),
            fit: bare_fit(model, &objective, point),
            curvature: descent.curvature,
        })
    }

    /// Each free parameter's row of the last curvature. A new one, such as a year's own F, has none.
    fn earlier_rows(&self, model: &Model, objective: &Objective) -> Vec<Option<usize>> {
        let free = self.fit.parameters.iter().filter(|one| !one.fixed);
        let rows: BTreeMap<&str, usize> = free.map(|one| &*one.name).zip(0..).collect();
        let row =
            |&(position, _): &(usize, _)| rows.get(model.parameters().name(position)).copied();
        objective.free.iter().map(row).collect()
    }

    /// The last curvature, with guessed rows for the new parameters. Profiling those out gives it back.
    fn curvature_at(
        &self,
        point: &Point,
        objective: &mut Objective,
        earlier: &[Option<usize>],
    ) -> DMatrix<f64> {
        let Some(known) = &self.curvature else {
            return approximate(objective, point);
        };
        let count = earlier.len();
        let kept = DMatrix::from_fn(count, count, |i, j| {
            earlier[i].zip(earlier[j]).map_or(0.0, |cell| known[cell])
        });
        let new = Vec::from_iter((0..count).filter(|&i| earlier[i].is_none()));
        if new.is_empty() {
            return kept;
        }
        let guess = approximate(objective, point);
        let rows = guess.select_rows(&new);
        match rows.select_columns(&new).cholesky() {
            Some(own) => kept + rows.tr_mul(&own.solve(&rows)),
            None => guess,
        }
    }
}

/// Starts a parameter such as `log_f_2031` at the value of `log_f_2030`, which comes just before it.
fn follow_last_year(model: &Model, position: usize, parameters: &mut [f64]) {
    let stem = |position| Some(model.parameters().name(position).rsplit_once('_')?.0);
    if position > 0 && stem(position) == stem(position - 1) {
        parameters[position] = parameters[position - 1];
    }
}

/// The fleet and year of each catch that is known between bounds, in the order of their sites.
fn bounded_catches(stock: &Stock) -> Vec<((usize, usize), Bounds)> {
    let cells =
        (0..stock.fleets.len()).flat_map(|fleet| (0..stock.years).map(move |year| (fleet, year)));
    cells
        .filter_map(|(fleet, year)| Some(((fleet, year), apart(stock, fleet, year)?.1)))
        .collect()
}

/// Takes Newton's steps until `√(g' H⁻¹ g)` is below `tolerance`. That is the distance to the minimum in
/// standard errors, and no smooth quantity is further from its own value there. The last step is taken
/// without an evaluation. `None` if they do not arrive, and then `descent` has the lowest point so far.
fn approach(objective: &mut Objective, descent: &mut Descent, tolerance: f64) -> Option<()> {
    let (point, curvature) = (&mut descent.point, descent.curvature.as_mut()?);
    let floor =
        DMatrix::from_diagonal_element(curvature.nrows(), curvature.nrows(), LEAST_CURVATURE);
    for _ in 0..MOST_STEPS {
        let gradient = objective.free_part(&point.gradient);
        let step = -(&*curvature + &floor).cholesky()?.solve(&gradient);
        let distance = (-gradient.dot(&step)).sqrt();
        (step.amax() < SUSPECT_MOVE).then_some(())?;
        let direction = objective.spread_out(step.iter().copied(), point.parameters.len());
        let parameters = moved(&point.parameters, 1.0, &direction);
        let states = moved(
            &point.states,
            1.0,
            &objective.laplace.response(&direction).states,
        );
        if distance < tolerance {
            (point.parameters, point.states) = (parameters, states);
            return Some(());
        }
        let next = objective
            .evaluate(&parameters, states, &point.sites, tolerance * STATES_SHARE)
            .ok()?;
        update(
            curvature,
            &step,
            objective.free_part(&next.gradient) - gradient,
        );
        // Sites and loosely found states leave some noise in the nll.
        (next.nll < point.nll + tolerance).then_some(())?;
        *point = next;
    }
    None
}

fn bare_fit(model: &Model, objective: &Objective, point: Point) -> Fit {
    let judgement = Judgement {
        point,
        responses: Vec::new(),
        covariance: None,
        problems: Vec::new(),
        warnings: Vec::new(),
    };
    Fit {
        converged: true,
        ..assemble(model, objective, judgement, AllSeries::new())
    }
}
