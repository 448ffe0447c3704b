//! Judges the point where the search ended: what keeps it from being a fit, and what to try.

use crate::bounds::{narrowest_edge, without_scale};
use crate::curvature::NEARLY_FLAT;
use crate::objective::{GRADIENT_LIMIT, Objective};
use crate::optimiser::NEAR_BOUNDARY;
use crate::result::{AllSeries, Z_95};
use crate::{Quantity, curvature, unobserved};
use ccam_data::stock::RecruitmentModel;
use ccam_data::{Error, ErrorKind};
use ccam_model::{Model, NoMode, Point, Response, Role};
use nalgebra::DMatrix;

/// A curvature below this is within the error of the differences that gave it.
const FLAT: f64 = 1e-8;
/// With this standard error, a log or logit parameter is unknown by a factor of thousands.
const VAGUE_SE: f64 = 4.0;
const MOST_NAMED: usize = 5;
/// With a gradient this large, the curvature says nothing of what the data identify.
const FAR_GRADIENT: f64 = 1.0;
/// A biomass with this standard error of its log is unknown by a factor of 100 either way.
const UNKNOWN_SIZE_SE: f64 = 2.35;

/// The end of a search, with its curvature and its faults.
pub(crate) struct Judgement {
    pub(crate) point: Point,
    /// How the mode responds to each free parameter.
    pub(crate) responses: Vec<Response>,
    /// Of all parameters, if the Hessian is positive definite.
    pub(crate) covariance: Option<DMatrix<f64>>,
    pub(crate) problems: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

/// Leaves the engine at the judged point.
pub(crate) fn judge(model: &Model, objective: &mut Objective, end: &Point) -> Judgement {
    let (settled, mut responses) = (objective.settle(end), Vec::new());
    let hessian = settled.as_ref().map_err(|fault| *fault).and_then(|point| {
        responses = curvature::responses(objective, point);
        curvature::exact(objective, point, &responses, narrowest_edge(model.stock()))
    });
    let point = settled.unwrap_or_else(|_| end.clone());
    let mut held = Vec::new();
    let inverse = match hessian {
        Ok(hessian) => invert(model, objective, &hessian).or_else(|problems| {
            held = at_limits(objective, &point, &hessian);
            held.extend(flat_curve(model, objective, &point));
            invert_holding(&hessian, &held).ok_or(problems)
        }),
        Err(fault) => Err(vec![format!(
            "Next to the estimates, {fault}. Try more starts (--starts), or a simpler model."
        )]),
    };
    let mut problems = Vec::from_iter(steep(model, objective, &point));
    if objective.max_gradient(&point) <= FAR_GRADIENT {
        problems.extend(inverse.clone().err().unwrap_or_default());
    }
    if let Some(cause) = unobserved::f_without_catch(model.stock()).filter(|_| !problems.is_empty())
    {
        problems.insert(
            0,
            format!(
                "Most likely the cause is that {cause}. {}",
                unobserved::F_REMEDY
            ),
        );
    }
    if let Some(cause) = without_scale(model.stock()).filter(|_| !problems.is_empty()) {
        problems.insert(0, cause);
    }
    let covariance = inverse
        .ok()
        .map(|inverse| over_all_parameters(objective, &inverse, point.parameters.len()));
    let held = held
        .iter()
        .filter(|_| covariance.is_some())
        .map(|&i| objective.free[i].0);
    let warnings = held
        .map(|position| at_limit(model, position, point.parameters[position]))
        .collect();
    Judgement {
        warnings,
        point,
        responses,
        covariance,
        problems,
    }
}

/// The free SDs, correlations and selectivities in which the likelihood is flat, if any has run to a
/// limit. The others go with it, as the correlation of errors does when their SD is 0.
fn at_limits(objective: &Objective, point: &Point, hessian: &DMatrix<f64>) -> Vec<usize> {
    let has_limit = |role: Role| role.is_spread() || role == Role::Selectivity;
    let flat: Vec<usize> = (0..objective.free.len())
        .filter(|&i| has_limit(objective.free[i].1) && hessian[(i, i)].abs() < NEARLY_FLAT)
        .collect();
    let any_far = flat
        .iter()
        .any(|&i| point.parameters[objective.free[i].0].abs() > NEAR_BOUNDARY);
    if any_far { flat } else { Vec::new() }
}

/// The free log beta of a Beverton-Holt curve that is level over every SSB. Alpha and beta then run
/// off together, and only their ratio, the mean recruitment, counts.
fn flat_curve(model: &Model, objective: &Objective, point: &Point) -> Option<usize> {
    let (stock, position) = (model.stock(), model.parameters().position("log_beta")?);
    let is_level = |year| {
        point.parameters[position]
            + model
                .series(year, &point.states, &point.parameters)
                .ssb
                .ln()
            > NEAR_BOUNDARY
    };
    let is_plain = stock.recruitment.model == RecruitmentModel::BevertonHolt
        && stock.recruitment.curve.is_none();
    objective
        .free
        .iter()
        .position(|free| free.0 == position)
        .filter(|_| is_plain && (0..stock.years).all(is_level))
}

/// The inverse of the Hessian of the others, with zeros for those that are `held`.
fn invert_holding(hessian: &DMatrix<f64>, held: &[usize]) -> Option<DMatrix<f64>> {
    let mut apart = hessian.clone();
    for &i in held {
        apart.fill_row(i, 0.0);
        apart.fill_column(i, 0.0);
        apart[(i, i)] = 1.0;
    }
    let mut inverse = inverse_if_curved(&apart)?;
    held.iter().for_each(|&i| inverse[(i, i)] = 0.0);
    Some(inverse)
}

fn inverse_if_curved(hessian: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let factor = curvature::is_curved_by(hessian, FLAT).then(|| hessian.clone().cholesky());
    Some(factor??.inverse())
}

fn at_limit(model: &Model, position: usize, estimate: f64) -> String {
    let cause = if estimate.abs() > NEAR_BOUNDARY
        || model.parameters().role(position) == Role::DensityDependence
    {
        "has run to its limit"
    } else {
        "has no effect while another parameter is at its limit"
    };
    format!(
        "{} {cause}, and is held at {estimate:.2}. {}",
        model.parameters().name(position),
        remedy(model, position)
    )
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

/// The problem with a stock that could as well be a hundred times larger or smaller, in most years
/// or in the last. Its likelihood is flat because the fishery seems to take nothing from it.
pub(crate) fn unfixed_size(series: &AllSeries) -> Option<String> {
    let years = series.get(&Quantity::Ssb)?.iter().flatten();
    let mut errors: Vec<f64> = years.filter_map(|year| year.log_se).collect();
    let last = *errors.last()?;
    errors.sort_by(f64::total_cmp);
    let (when, error) = match errors[errors.len() / 2] {
        median if median > UNKNOWN_SIZE_SE => ("most years", median),
        _ => ("the last year", last),
    };
    (error > UNKNOWN_SIZE_SE).then(|| {
        format!(
            "The data do not fix the size of the stock: in {when} its SSB is unknown by a factor of 10^{:.0} either way. Check that natural mortality is not too high for the ages in the catch, and that an index spans years of both high and low catch; or fix a catchability, or give it a [prior].",
            Z_95 * error / std::f64::consts::LN_10
        )
    })
}

/// The problem with a gradient that is not flat.
fn steep(model: &Model, objective: &Objective, point: &Point) -> Option<String> {
    let mut steep: Vec<usize> = objective
        .free
        .iter()
        .map(|free| free.0)
        .filter(|&position| point.gradient[position].abs() >= GRADIENT_LIMIT)
        .collect();
    steep.sort_by(|&a, &b| point.gradient[b].abs().total_cmp(&point.gradient[a].abs()));
    let describe = |&position: &usize| {
        format!(
            "{} (gradient {:.2e} at {:.3})",
            model.parameters().name(position),
            point.gradient[position],
            point.parameters[position]
        )
    };
    let worst = *steep.first()?;
    Some(format!(
        "The likelihood still slopes, most of all in {}. Try more starts (--starts), or give values under [initial]. Failing that: {}",
        steep
            .iter()
            .take(MOST_NAMED)
            .map(describe)
            .collect::<Vec<_>>()
            .join(", "),
        remedy(model, worst)
    ))
}

/// The inverse of the Hessian, or a problem for each direction in which it does not curve upward.
fn invert(
    model: &Model,
    objective: &Objective,
    hessian: &DMatrix<f64>,
) -> Result<DMatrix<f64>, Vec<String>> {
    let count = hessian.nrows();
    if let Some(inverse) = inverse_if_curved(hessian) {
        return Ok(inverse);
    }
    let eigen = hessian.clone().symmetric_eigen();
    let flat: Vec<usize> = (0..count)
        .filter(|&k| eigen.eigenvalues[k] <= 2.0 * FLAT)
        .collect();
    // Flat directions mix at random, so parameters are judged by their share in all of them.
    let projection = eigen.eigenvectors.select_columns(&flat)
        * eigen.eigenvectors.select_columns(&flat).transpose();
    let mut left: Vec<usize> = (0..count).collect();
    left.sort_by(|&a, &b| projection[(b, b)].total_cmp(&projection[(a, a)]));
    let least_share = left
        .first()
        .map_or(0.0, |&first| 0.1 * projection[(first, first)]);
    left.retain(|&i| projection[(i, i)] > least_share);
    let mut problems = Vec::new();
    while let Some(&first) = left.first() {
        let together: Vec<usize> = left
            .extract_if(.., |&mut other| {
                projection[(first, other)].abs() > least_share
            })
            .collect();
        let names: Vec<&str> = together
            .iter()
            .take(MOST_NAMED)
            .map(|&i| model.parameters().name(objective.free[i].0))
            .collect();
        let fault = match names[..] {
            [name] => format!("identify {name}: the likelihood has no minimum in it"),
            _ => format!(
                "tell apart {}: the likelihood has no minimum along a combination of them",
                names.join(", ")
            ),
        };
        problems.push(format!(
            "The data cannot {fault}. {}",
            remedy(model, objective.free[first].0)
        ));
    }
    Err(problems)
}

/// Whether a parameter's standard error is so large that the data hardly identify it.
pub(crate) fn is_vague(role: Role, se: f64) -> bool {
    se > VAGUE_SE && role != Role::Covariate
}

/// The warning for a parameter that the data hardly identify.
pub(crate) fn vague(model: &Model, position: usize, estimate: f64, se: f64) -> Option<String> {
    let names = model.parameters();
    is_vague(names.role(position), se).then(|| {
        format!(
            "The data hardly identify {} (estimate {estimate:.2}, standard error {se:.1}). {}",
            names.name(position),
            remedy(model, position)
        )
    })
}

fn remedy(model: &Model, position: usize) -> String {
    let name = model.parameters().name(position);
    let simpler = model.parameters().remedy(position);
    format!("{simpler}; or set {name} under [fixed], or give it a [prior].")
}

/// The error when no start gives a likelihood at all.
pub(crate) fn cannot_start(model: &Model, fault: NoMode) -> Error {
    let stock = model.stock();
    let error = |cause: String| {
        Error::new(format!(
            "the model cannot be evaluated from any start: {cause}"
        ))
        .of_kind(ErrorKind::NoConvergence)
        .in_file(&stock.provenance.file)
    };
    if let Some(cause) = unobserved::f_without_catch(stock) {
        return error(cause).remedy(unobserved::F_REMEDY);
    }
    let cause = match fault {
        NoMode::Runaway(state) => {
            let (year, column) = model.layout().place(state);
            let what = if column < stock.ages {
                format!("the numbers at age {}", stock.first_age + column)
            } else {
                format!("the {}", model.layout().block_name(column))
            };
            format!("nothing in the data holds {what} in {}", stock.year(year))
        }
        _ => fault.to_string(),
    };
    error(cause)
        .remedy("Check the values under [initial] and [fixed], that every year has mature fish, and that an index or a total catch sets the scale of the stock.")
}
