//! Where each search begins.

use crate::objective::{Objective, TIGHT};
use crate::random::{Purpose, stream};
use crate::{Fit, guess};
use ccam_data::YearAge;
use ccam_model::{Model, NoMode, Part, Point, Role, StateTables};
use rand::RngExt;
use rand_distr::StandardNormal;
use std::collections::BTreeMap;

/// The SD by which starts from the data scatter, in each log or logit parameter and in log F.
const SCATTER_SD: f64 = 0.5;
/// The same for starts near a minimum.
const HOP_SD: f64 = 0.3;
/// The log SD of random effects that are as good as absent.
const NO_EFFECT: f64 = -6.0;
/// Beyond this log distance ages hardly correlate, and a scattered start would find no slope.
const FURTHEST_DISTANCE: f64 = 2.0;

/// Parameters and states to start a fit from, such as those of an earlier fit.
///
/// The stock may since have gained or lost years at its end, or parameters.
#[derive(Debug, Clone)]
pub struct Start {
    parameters: BTreeMap<String, f64>,
    pub(crate) tables: StateTables,
    pub(crate) unobserved_ages: Vec<usize>,
}

impl Start {
    /// A start at the named parameters, log numbers at age and log F states.
    pub fn new(parameters: BTreeMap<String, f64>, log_n: &YearAge, log_f: &YearAge) -> Self {
        Self {
            parameters,
            tables: StateTables {
                log_n: log_n.clone(),
                log_f: log_f.clone(),
                ..StateTables::default()
            },
            unobserved_ages: Vec::new(),
        }
    }

    /// The start's values for a model, or `None` if its states are laid out otherwise.
    pub(crate) fn values(&self, model: &Model) -> Option<(Vec<f64>, Vec<f64>)> {
        let (stock, StateTables { log_n, log_f, .. }) = (model.stock(), &self.tables);
        let known_years = log_n.years().min(log_f.years());
        if (log_n.ages(), log_f.ages()) != (stock.ages, model.block() - stock.ages)
            || known_years == 0
        {
            return None;
        }
        let known = |name: &str| stock.fixed.get(name).or(self.parameters.get(name)).copied();
        let parameters = model
            .parameters()
            .iter()
            .map(|(name, _)| known(name))
            .collect::<Option<Vec<f64>>>()
            .unwrap_or_else(|| {
                let guessed = guess::parameters_and_states(model, guess::USUAL_F).0;
                model
                    .parameters()
                    .iter()
                    .zip(guessed)
                    .map(|((name, _), guessed)| known(name).unwrap_or(guessed))
                    .collect()
            });
        let (layout, mut states) = (model.layout(), model.layout().states(&self.tables));
        for year in known_years..stock.years {
            let (last, first) = (layout.position(year - 1, 0)?, layout.position(year, 0)?);
            states.copy_within(last..last + model.block(), first);
            let terms = model.terms(year - 1, &states, &parameters);
            for member in &terms
                .iter()
                .find(|term| term.part == Part::Survival)?
                .members
            {
                states[first + member.column] = member.predicted;
            }
        }
        Some((parameters, states))
    }
}

impl From<&Fit> for Start {
    fn from(fit: &Fit) -> Self {
        let parameters = fit
            .parameters
            .iter()
            .map(|parameter| (parameter.name.clone(), parameter.estimate))
            .collect();
        Self {
            parameters,
            tables: fit.state_tables(),
            unobserved_ages: fit.unobserved_ages.clone(),
        }
    }
}

/// What a search starts from.
#[derive(Clone, Copy)]
pub(crate) enum Origin<'a> {
    /// The data and the stock's initial values.
    Data,
    /// The same, with next to no random effects on M or selectivity. Those can draw a search to
    /// where the states' Hessian is singular, and the nll falls without limit.
    WithoutEffects,
    /// Given values, or the data if the model cannot be evaluated at those.
    Given(&'a Start),
    /// The neighbourhood of a minimum, where others often lie.
    Near(&'a Point),
}

/// The first evaluation of the start numbered `number`. Start 0 is not random.
pub(crate) fn first_point(
    model: &Model,
    objective: &mut Objective,
    origin: Origin,
    seed: u64,
    number: usize,
) -> Result<Point, NoMode> {
    if let Origin::Given(start) = origin
        && let Some((parameters, states)) = start.values(model)
        && let Ok(point) = objective.evaluate(&parameters, states, &[], TIGHT)
    {
        return Ok(point);
    }
    let stock = model.stock();
    let mut rng = stream(seed, Purpose::Starts, number as u64);
    let mut jitter = |sd: f64| {
        if number == 0 {
            0.0
        } else {
            sd * rng.sample::<f64, _>(StandardNormal)
        }
    };
    let (mut parameters, mut states, spread) = if let Origin::Near(point) = origin {
        (point.parameters.clone(), point.states.clone(), HOP_SD)
    } else {
        let (mut parameters, states) =
            guess::parameters_and_states(model, guess::USUAL_F * jitter(SCATTER_SD).exp());
        for (value, (name, _)) in parameters.iter_mut().zip(model.parameters().iter()) {
            *value = *stock
                .fixed
                .get(name)
                .or(stock.initial.get(name))
                .unwrap_or(value);
        }
        let effects = model
            .effect_sds()
            .into_iter()
            .filter(|_| matches!(origin, Origin::WithoutEffects));
        for position in
            effects.filter(|&position| objective.free.iter().any(|free| free.0 == position))
        {
            parameters[position] = NO_EFFECT;
        }
        (parameters, states, SCATTER_SD)
    };
    for &(position, role) in &objective.free {
        // These three multiply or shift other things, so that a usual jitter would be a wild one.
        if !matches!(role, Role::Covariate | Role::Power | Role::CatchScale) {
            parameters[position] += jitter(spread);
        }
        if role == Role::AgeDistance && number > 0 {
            parameters[position] = parameters[position].min(FURTHEST_DISTANCE);
        }
    }
    warm_up(model, objective, &parameters, &mut states)?;
    objective.evaluate(&parameters, states, &[], 1e-4)
}

/// Between its bounds a catch pulls on nothing, and a heavy tail pulls little, so cold states
/// first settle under normal errors.
pub(crate) fn warm_up(
    model: &Model,
    objective: &mut Objective,
    parameters: &[f64],
    states: &mut Vec<f64>,
) -> Result<(), NoMode> {
    if model.is_rough() {
        objective.laplace.set_sharpness(0.0);
        let settled = objective.laplace.find_mode(parameters, states, 0.1);
        objective.laplace.set_sharpness(1.0);
        settled?;
    }
    Ok(())
}
