//! Builds the result at the point where the search ended.

use crate::objective::Objective;
use crate::result::Z_95;
use crate::saved::FORMAT_VERSION;
use crate::start::narrowest_edge;
use crate::uncertainty::{Propagation, quantity_of};
use crate::{Estimate, Fit, Natural, Parameter, Quantity, curvature, identify, unobserved};
use ccam_data::YearAge;
use ccam_model::population::{f_at_age, logistic};
use ccam_model::{Linearised, Model, Point};
use nalgebra::DMatrix;

/// With a gradient this large, the curvature says nothing of what the data identify.
const FAR_GRADIENT: f64 = 1.0;

/// The fit at a point, as if one start had found it.
pub(crate) fn assemble(model: &Model, objective: &mut Objective, end: &Point) -> Fit {
    let stock = model.stock();
    let settled = objective.settle(&end.parameters, end.states.clone());
    let point = settled.as_ref().unwrap_or(end);
    let mut responses = Vec::new();
    let hessian = settled.as_ref().map_err(|fault| *fault).and_then(|point| {
        responses = curvature::responses(objective, point);
        curvature::exact(objective, point, &responses, narrowest_edge(stock))
    });
    let mut problems: Vec<String> = identify::steep(model, objective, point)
        .into_iter()
        .collect();
    let inverse = match hessian {
        Ok(hessian) => identify::invert(model, objective, &hessian),
        Err(fault) => Err(vec![format!(
            "Next to the estimates, {fault}. Try more starts (--starts), or a simpler model."
        )]),
    };
    let covariance = match inverse {
        Ok(inverse) => Some(over_all_parameters(
            objective,
            &inverse,
            point.parameters.len(),
        )),
        Err(_) if objective.max_gradient(point) > FAR_GRADIENT => None,
        Err(more) => {
            problems.extend(more);
            None
        }
    };
    if let Some(cause) = unobserved::f_without_catch(stock).filter(|_| !problems.is_empty()) {
        problems.insert(
            0,
            format!(
                "Most likely the cause is that {cause}. {}",
                unobserved::F_REMEDY
            ),
        );
    }

    let parameters = parameters(model, point, covariance.as_ref());
    let vague = parameters
        .iter()
        .enumerate()
        .filter_map(|(position, parameter)| {
            identify::vague(model, position, parameter.estimate, parameter.se?)
        });
    let warnings = model
        .vague_ages()
        .into_iter()
        .map(|age| unobserved::cohort_warning(stock, age))
        .chain(vague)
        .collect();
    let propagation = covariance
        .as_ref()
        .map(|covariance| Propagation::new(objective, &responses, covariance.clone()));
    let estimate = |quantity: &Linearised| {
        let se = propagation
            .as_ref()
            .map(|propagation| propagation.variance(&objective.laplace, quantity).sqrt());
        let log_se = se.map(|se| {
            if quantity.value > 0.0 {
                se / quantity.value
            } else {
                0.0
            }
        });
        quantity.value.is_finite().then_some(Estimate {
            value: quantity.value,
            log_se: log_se.filter(|se| se.is_finite()),
        })
    };
    let linearised = model.linearised_series(&point.states, &point.parameters);
    let series = Quantity::ALL.iter().map(|&quantity| {
        let years = quantity_of(&linearised, quantity).iter().enumerate();
        (
            quantity,
            years
                .map(|(year, value)| estimate(value).filter(|_| is_defined(model, quantity, year)))
                .collect(),
        )
    });
    let (log_n, log_f) = split_states(model, &point.states);
    Fit {
        format_version: FORMAT_VERSION,
        program_version: env!("CARGO_PKG_VERSION").to_owned(),
        converged: problems.is_empty() && covariance.is_some(),
        nll: point.nll,
        aic: 2.0 * point.nll + 2.0 * objective.free.len() as f64,
        max_gradient: objective.max_gradient(point),
        problems,
        warnings,
        starts: 1,
        starts_at_best: 1,
        other_minima: Vec::new(),
        series: series.collect(),
        parameters,
        covariance: covariance.map(|matrix| {
            matrix
                .row_iter()
                .map(|row| row.iter().copied().collect())
                .collect()
        }),
        log_n,
        log_f,
        unobserved_ages: model.vague_ages(),
        f_at_age: fleet_f_at_age(model, &point.states, &point.parameters),
        stock: stock.clone(),
    }
}

fn over_all_parameters(objective: &Objective, free: &DMatrix<f64>, count: usize) -> DMatrix<f64> {
    let mut all = DMatrix::zeros(count, count);
    for (i, &(row, _)) in objective.free.iter().enumerate() {
        for (j, &(column, _)) in objective.free.iter().enumerate() {
            all[(row, column)] = free[(i, j)];
        }
    }
    all
}

/// Catch has no value in a year when an open fleet has no catch weights.
pub(crate) fn is_defined(model: &Model, quantity: Quantity, year: usize) -> bool {
    let weighed = |fleet: &ccam_data::stock::Fleet| {
        fleet.closed[year] || fleet.weight.row(year).iter().any(|weight| !weight.is_nan())
    };
    !matches!(quantity, Quantity::Catch | Quantity::ExploitationRate)
        || model.stock().fleets.iter().all(weighed)
}

fn parameters(model: &Model, point: &Point, covariance: Option<&DMatrix<f64>>) -> Vec<Parameter> {
    let parameter = |(position, (name, _)): (usize, (&str, _))| {
        let (estimate, fixed) = (
            point.parameters[position],
            model.stock().fixed.contains_key(name),
        );
        let se = covariance
            .filter(|_| !fixed)
            .map(|covariance| covariance[(position, position)].sqrt());
        let natural = |value: f64| match name.split_once('_') {
            Some(("log", _)) => value.exp().min(f64::MAX),
            Some(("logit", _)) => logistic(value),
            Some(("atanh", _)) => value.tanh(),
            _ => value,
        };
        let interval = se
            .map(|se| (natural(estimate - Z_95 * se), natural(estimate + Z_95 * se)))
            .filter(|(_, hi)| *hi < f64::MAX);
        Parameter {
            name: name.to_owned(),
            estimate,
            se,
            fixed,
            natural: Natural {
                value: natural(estimate),
                interval,
            },
        }
    };
    model
        .parameters()
        .iter()
        .enumerate()
        .map(parameter)
        .collect()
}

/// The tables of log N and log F.
pub(crate) fn split_states(model: &Model, states: &[f64]) -> (YearAge, YearAge) {
    let (years, ages, block) = (model.stock().years, model.stock().ages, model.block());
    (
        YearAge::from_fn(years, ages, |year, age| states[year * block + age]),
        YearAge::from_fn(years, block - ages, |year, state| {
            states[year * block + ages + state]
        }),
    )
}

fn fleet_f_at_age(model: &Model, states: &[f64], parameters: &[f64]) -> Vec<YearAge> {
    let stock = model.stock();
    let parameter = |name: &str| {
        model
            .parameters()
            .position(name)
            .map_or(0.0, |position| parameters[position])
    };
    let table = |(position, fleet): (usize, &ccam_data::stock::Fleet)| {
        YearAge::from_fn(stock.years, stock.ages, |year, age| {
            let log_f = &states[year * model.block() + model.first_f_state(position)..];
            if fleet.closed[year] {
                0.0
            } else {
                f_at_age(&fleet.fishing, year, age, log_f, parameter)
            }
        })
    };
    stock.fleets.iter().enumerate().map(table).collect()
}
