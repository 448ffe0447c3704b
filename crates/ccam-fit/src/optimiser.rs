//! A quasi-Newton solver for `argmin` that retreats from points where the states have no mode.

use crate::curvature;
use crate::objective::{Objective, TIGHT, moved};
use argmin::core::{
    Error, Executor, IterState, KV, Problem, Solver, TerminationReason, TerminationStatus,
};
use ccam_model::{NoMode, Point, Role, dot};
use nalgebra::{DMatrix, DVector};

/// No log or logit parameter moves further than this in one step.
const MAX_MOVE: f64 = 1.0;
/// Nor does a distance between ages grow by more than this. Its correlation fades so fast that a
/// longer step can pass the minimum and land where no slope leads back.
const MAX_DISTANCE_GAIN: f64 = 3.0;
const SUFFICIENT_DECREASE: f64 = 1e-4;
/// A change in nll this small may be rounding, so the slope judges the step.
const ROUNDING: f64 = 1e-5;
/// The same with states that have no error; or with sites, which the gradient holds fixed, so that
/// its root is not quite the minimum.
const SITE_NOISE: f64 = 1e-2;
/// A step that gains this much started far from the minimum.
const FAR_GAIN: f64 = 3.0;
/// The states are solved for to this many standard deviations for each unit of gradient.
const LOOSENESS: f64 = 5e-4;
/// Added to every curvature. Toward a boundary, such as an SD of zero, slope and curvature fade
/// together; this stops the search while both can still be measured.
const BRAKE: f64 = 1e-4;
/// Beyond this, an SD or correlation whose gradient is flat has reached its boundary. It is held
/// there, since nearer still the states' Hessian is too ill-conditioned to solve.
pub(crate) const NEAR_BOUNDARY: f64 = 4.0;
const HOLD: f64 = 1e12;
/// How far above a minimum, and how unlike a parabola, its bowl may be. Catch bounds make minima
/// so close together that a deeper or looser bowl would hide some.
const BOWL_DEPTH: f64 = 0.1;
const BOWL_MISFIT: f64 = 0.1;
const MAX_RETREATS: usize = 8;
/// After this many trials in which a state ran away, the search is being drawn to that edge.
const MAX_RUNAWAYS: usize = 3;

/// Where a search ended.
pub(crate) struct Descent {
    pub(crate) point: Point,
    /// The states that ran off to infinity at trial points.
    pub(crate) runaways: Vec<usize>,
    /// What the search has learnt of the Hessian.
    pub(crate) curvature: Option<DMatrix<f64>>,
}

impl Descent {
    /// Whether it is in the bowl of a minimum. There the nll is a parabola along the line between
    /// them, so that its height is half the slope times the distance.
    fn leads_to(&self, objective: &Objective, minimum: &Point) -> bool {
        let Some(curvature) = &self.curvature else {
            return false;
        };
        let height = self.point.nll - minimum.nll;
        let away =
            objective.free_part(&self.point.parameters) - objective.free_part(&minimum.parameters);
        let by_slope = objective.free_part(&self.point.gradient).dot(&away) / 2.0;
        height < BOWL_DEPTH
            && (by_slope - height).abs() < BOWL_MISFIT * height
            && away.dot(&(curvature * &away)) / 2.0 < 2.0 * height
    }
}

/// Descends from the last evaluation until the largest gradient is below `goal`, or no step helps.
pub(crate) fn minimise(objective: &mut Objective, point: Point, goal: f64) -> Descent {
    minimise_knowing(objective, point, goal, None)
}

/// The same, but a search that is sure to end at one of the `known` minima goes straight there.
pub(crate) fn minimise_among(
    objective: &mut Objective,
    point: Point,
    goal: f64,
    known: &[&Point],
) -> Descent {
    descend(objective, point, goal, None, known)
}

/// The same, with the Hessian of a minimum nearby if there is one.
pub(crate) fn minimise_knowing(
    objective: &mut Objective,
    point: Point,
    goal: f64,
    curvature: Option<DMatrix<f64>>,
) -> Descent {
    descend(objective, point, goal, curvature, &[])
}

fn descend(
    objective: &mut Objective,
    point: Point,
    goal: f64,
    curvature: Option<DMatrix<f64>>,
    known: &[&Point],
) -> Descent {
    let max_steps = 200 + 10 * objective.free.len() as u64;
    let mut descent = Descent {
        point,
        runaways: Vec::new(),
        curvature,
    };
    if objective.max_gradient(&descent.point) >= goal {
        let solver = Bfgs {
            descent: &mut descent,
            goal,
            known,
            failures: 0,
        };
        // The solver reports no errors: every outcome is a point, which the caller judges.
        let _ = Executor::new(objective, solver)
            .configure(|state: Progress| state.max_iters(max_steps))
            .timer(false)
            .run();
    }
    descent
}

type Progress = IterState<(), (), (), (), (), f64>;

/// BFGS with Powell's damping, which keeps the curvature positive without a Wolfe search.
struct Bfgs<'a> {
    descent: &'a mut Descent,
    goal: f64,
    known: &'a [&'a Point],
    failures: usize,
}

impl Solver<&mut Objective, Progress> for Bfgs<'_> {
    fn name(&self) -> &str {
        "damped BFGS"
    }

    fn next_iter(
        &mut self,
        problem: &mut Problem<&mut Objective>,
        state: Progress,
    ) -> Result<(Progress, Option<KV>), Error> {
        let objective = problem
            .problem
            .as_mut()
            .ok_or_else(|| Error::msg("the objective is missing"))?;
        let stepped = self.step(objective);
        let mut known = self.known.iter();
        let joined = known.find(|minimum| self.descent.leads_to(objective, minimum));
        if let Some(&minimum) = joined {
            self.descent.point = minimum.clone();
        }
        let status = if joined.is_some() || objective.max_gradient(&self.descent.point) < self.goal
        {
            TerminationStatus::Terminated(TerminationReason::SolverConverged)
        } else if self.descent.runaways.len() >= MAX_RUNAWAYS
            || !(stepped || self.restart(objective))
        {
            TerminationStatus::Terminated(TerminationReason::SolverExit(
                "no step lowers the likelihood".into(),
            ))
        } else {
            TerminationStatus::NotTerminated
        };
        let mut state = state.cost(self.descent.point.nll);
        state.termination_status = status;
        Ok((state, None))
    }
}

impl Bfgs<'_> {
    /// Takes one step, and says whether it found one.
    fn step(&mut self, objective: &mut Objective) -> bool {
        let point = &self.descent.point;
        let mut curvature = self
            .descent
            .curvature
            .take()
            .unwrap_or_else(|| curvature::approximate(objective, point));
        let gradient = objective.free_part(&point.gradient);
        let brake = DVector::from_fn(gradient.len(), |i, _| {
            let (position, role) = objective.free[i];
            let is_far_out = role.is_spread() && point.parameters[position].abs() > NEAR_BOUNDARY;
            if is_far_out && gradient[i].abs() < self.goal {
                HOLD
            } else {
                BRAKE
            }
        });
        let Some(cholesky) = (&curvature + DMatrix::from_diagonal(&brake)).cholesky() else {
            return false;
        };
        let newton = -cholesky.solve(&gradient);
        let stretch = |(&(position, role), &step): (&(usize, Role), &f64)| {
            step.abs() / longest_move(role, point.parameters[position], step)
        };
        let longest = objective
            .free
            .iter()
            .zip(&newton)
            .map(stretch)
            .fold(0.0, f64::max);
        let direction = objective.spread_out(
            newton.iter().map(|step| step * (1.0 / longest).min(1.0)),
            point.parameters.len(),
        );
        let Some(next) = self.search_line(objective, &direction, &mut curvature) else {
            return false;
        };
        // Far from the minimum the curvature changes too fast to learn, and a new guess is better.
        // A guess costs more with many parameters, and so takes a larger gain.
        let far_gain = FAR_GAIN.max(objective.free.len() as f64 / 2.0);
        self.descent.curvature =
            (self.descent.point.nll - next.nll < far_gain).then_some(curvature);
        self.descent.point = next;
        true
    }

    fn search_line(
        &mut self,
        objective: &mut Objective,
        direction: &[f64],
        curvature: &mut DMatrix<f64>,
    ) -> Option<Point> {
        let Descent {
            point, runaways, ..
        } = &mut *self.descent;
        let slope = dot(&point.gradient, direction);
        // Each inner search starts from the last mode, moved as its derivative predicts.
        let drift = objective.laplace.response(direction).states;
        let tolerance = (LOOSENESS * objective.max_gradient(point)).clamp(TIGHT, 10.0 * LOOSENESS);
        let noise = if point.sites.is_empty() && !objective.is_stiff {
            ROUNDING
        } else {
            SITE_NOISE
        };
        let mut length = 1.0;
        for _ in 0..MAX_RETREATS {
            match objective.evaluate(
                &moved(&point.parameters, length, direction),
                moved(&point.states, length, &drift),
                &point.sites,
                tolerance,
            ) {
                Ok(trial) => {
                    let (change, end_slope) =
                        (trial.nll - point.nll, dot(&trial.gradient, direction));
                    let secant = |of: fn(&Point) -> &[f64]| {
                        objective.free_part(of(&trial)) - objective.free_part(of(point))
                    };
                    // A rejected trial tells as much about the curvature as an accepted one.
                    update(
                        curvature,
                        &secant(|point| &point.parameters),
                        secant(|point| &point.gradient),
                    );
                    if change <= SUFFICIENT_DECREASE * length * slope
                        || (change < noise && end_slope.abs() < slope.abs())
                    {
                        return Some(trial);
                    }
                    // The minimum of the parabola through what is known.
                    length *= (slope * length / (2.0 * (slope * length - change))).clamp(0.1, 0.5);
                }
                Err(fault) => {
                    if let NoMode::Runaway(state) = fault {
                        runaways.push(state);
                    }
                    length *= 0.25;
                }
            }
        }
        None
    }

    /// After a failed step, returns the engine to the current point to guess the curvature afresh.
    fn restart(&mut self, objective: &mut Objective) -> bool {
        self.failures += 1;
        let point = &mut self.descent.point;
        self.failures <= 2 && objective.again(point).map(|again| *point = again).is_ok()
    }
}

/// How far a parameter may move from `value` in the direction of `step`.
fn longest_move(role: Role, value: f64, step: f64) -> f64 {
    match role {
        // Its coefficient has no natural scale.
        Role::Covariate => f64::INFINITY,
        Role::AgeDistance if step > 0.0 && value < NEAR_BOUNDARY => {
            (MAX_DISTANCE_GAIN / value.exp()).ln_1p().min(MAX_MOVE)
        }
        _ => MAX_MOVE,
    }
}

pub(crate) fn update(curvature: &mut DMatrix<f64>, step: &DVector<f64>, mut change: DVector<f64>) {
    let expected = &*curvature * step;
    let (predicted, found) = (step.dot(&expected), step.dot(&change));
    if found < 0.2 * predicted {
        let weight = 0.8 * predicted / (predicted - found);
        change = change * weight + &expected * (1.0 - weight);
    }
    if predicted > 0.0 {
        curvature.ger(-1.0 / predicted, &expected, &expected, 1.0);
        curvature.ger(1.0 / step.dot(&change), &change, &change, 1.0);
    }
}
