//! Says which parameters keep a fit from converging or are poorly known, and what to try.

use crate::objective::Objective;
use crate::search::GRADIENT_LIMIT;
use crate::unobserved;
use ccam_data::Error;
use ccam_model::{Model, NoMode, Point, Role};
use nalgebra::DMatrix;

/// A curvature below this is within the error of the differences that gave it.
const FLAT: f64 = 1e-8;
/// With this standard error, a log or logit parameter is unknown by a factor of thousands.
const VAGUE_SE: f64 = 4.0;
const MOST_NAMED: usize = 5;

/// The problem with a gradient that is not flat.
pub(crate) fn steep(model: &Model, objective: &Objective, point: &Point) -> Option<String> {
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
pub(crate) fn invert(
    model: &Model,
    objective: &Objective,
    hessian: &DMatrix<f64>,
) -> Result<DMatrix<f64>, Vec<String>> {
    let count = hessian.nrows();
    if (hessian - DMatrix::identity(count, count) * FLAT)
        .cholesky()
        .is_some()
        && let Some(cholesky) = hessian.clone().cholesky()
    {
        return Ok(cholesky.inverse());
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
    let simpler = match model.parameters().role(position) {
        Role::Catchability => {
            "Group its ages with their neighbours, or drop an index that has too few values"
        }
        Role::Power => "Remove the power, or group its ages",
        Role::FishingSd | Role::ProcessSd | Role::CatchSd | Role::IndexSd => {
            "Group its ages with others so that they share an SD"
        }
        Role::AgeDistance => "Group its pairs of ages with others, or make the errors independent",
        Role::AgeCorrelation => "Use AR or independent errors",
        Role::FishingCorrelation => {
            "Make F separable if the correlation nears 1, or else independent"
        }
        Role::Productivity | Role::DensityDependence => "Use mean or random-walk recruitment",
        Role::Covariate => "Drop the covariate",
        Role::Selectivity => {
            "Lower fully_selected_from if the selectivity nears 1, or merge selectivity blocks"
        }
        Role::CatchScale => "Share the scaling between years or ages",
    };
    format!("{simpler}; or set {name} under [fixed], or give it a [prior].")
}

/// The error when no start gives a likelihood at all.
pub(crate) fn cannot_start(model: &Model, fault: NoMode) -> Error {
    let stock = model.stock();
    let error = |cause: String| {
        Error::new(format!(
            "the model cannot be evaluated from any start: {cause}"
        ))
        .in_file(&stock.provenance.file)
    };
    if let Some(cause) = unobserved::f_without_catch(stock) {
        return error(cause).remedy(unobserved::F_REMEDY);
    }
    let cause = match fault {
        NoMode::Runaway(state) => {
            let (year, column) = (stock.year(state / model.block()), state % model.block());
            let what = if column < stock.ages {
                format!("the numbers at age {}", stock.first_age + column)
            } else {
                "the fishing mortality".to_owned()
            };
            format!("nothing in the data holds {what} in {year}")
        }
        _ => fault.to_string(),
    };
    error(cause)
        .remedy("Check the values under [initial] and [fixed], that every year has mature fish, and that an index or a total catch sets the scale of the stock.")
}
