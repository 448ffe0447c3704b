//! The gradient of each log reference point in a fit's states and parameters.

use super::equilibrium::{Equilibrium, Found, slope};
use crate::past::Past;
use crate::past::fitted::{FitAt, fishing_rows};
use crate::pattern::mean_pattern;
use ccam_data::YearAge;
use ccam_data::stock::{Fishing, Selectivity};
use ccam_fit::{Fit, Sensitivity};
use std::ops::Range;

/// The half-width of the differences, on the scale of log F and of the parameters.
const STEP: f64 = 1e-3;

/// The selectivity of the years that the settings average.
pub(crate) fn pattern(values: FitAt, log_f: &YearAge) -> Vec<Vec<f64>> {
    let rows = selectivity_rows(values.fit).into_iter();
    let years: Vec<_> = rows
        .map(|year| values.f(year, log_f.row(year)).usual())
        .collect();
    mean_pattern(&years, values.fit.stock.fbar_ages)
}

fn selectivity_rows(fit: &Fit) -> Vec<usize> {
    fishing_rows(&fit.stock, fit.stock.reference_points.selectivity_years)
}

/// One sensitivity for each reference point; zero for one that does not exist.
pub(super) fn sensitivities(
    fit: &Fit,
    past: &Past,
    base: &Equilibrium,
    roots: &[Found],
    recruitment_rows: Range<usize>,
) -> Vec<Sensitivity> {
    let targets = base.targets();
    let condition_slope = |(&target, root): (_, &Found)| {
        root.map_or(f64::NAN, |f| slope(|f| base.condition(target, f), f))
    };
    let slopes: Vec<f64> = targets.iter().zip(roots).map(condition_slope).collect();
    // One Newton step moves each root; its error is even in the change, so differences cancel it.
    let values_of = |changed: &Equilibrium| {
        let moved = |i: usize| roots[i].map(|f| f - changed.condition(targets[i], f) / slopes[i]);
        changed.values(&(0..roots.len()).map(moved).collect::<Vec<_>>())
    };
    let gradient = |change: &dyn Fn(f64) -> Vec<Found>| -> Vec<f64> {
        let difference = |ends| match ends {
            (Ok::<f64, _>(up), Ok::<f64, _>(down)) => (up / down).ln() / (2.0 * STEP),
            _ => 0.0,
        };
        let ends = change(STEP).into_iter().zip(change(-STEP));
        ends.map(difference).collect()
    };
    let weights = past.catch_weights(base.settings.biology_years);
    let values_at = |parameters: &[f64], log_f: &YearAge| {
        let (values, mut changed) = (FitAt::new(fit, parameters), base.clone());
        changed.schedule.fish(&pattern(values, log_f), &weights);
        changed.curve = values.curve();
        values_of(&changed)
    };

    let parameters = &past.parameters;
    let mut all = vec![Sensitivity::zero(fit); base.values(roots).len()];
    for position in (0..parameters.len()).filter(|&position| matters(fit, position)) {
        let slopes = gradient(&|step| {
            let mut changed = parameters.clone();
            changed[position] += step;
            values_at(&changed, &fit.log_f)
        });
        for (one, slope) in all.iter_mut().zip(slopes) {
            one.parameters[position] = slope;
        }
    }
    // A lone F state sets the level of F, which plays no part.
    let states = fit.log_f.ages();
    for year in selectivity_rows(fit).into_iter().filter(|_| states > 1) {
        for state in 0..states {
            let slopes = gradient(&|step| {
                let mut changed = fit.log_f.clone();
                changed[(year, state)] += step;
                values_at(parameters, &changed)
            });
            for (one, slope) in all.iter_mut().zip(slopes) {
                one.log_f[(year, state)] = slope;
            }
        }
    }
    let slopes = gradient(&|step| {
        let mut changed = base.clone();
        changed.mean_recruits *= step.exp();
        changed.values(roots)
    });
    let total = base.mean_recruits * recruitment_rows.len() as f64;
    for (one, slope) in all.iter_mut().zip(slopes) {
        for year in recruitment_rows.clone() {
            one.log_n[(year, 0)] = slope * past.numbers[(year, 0)] / total;
        }
    }
    all
}

/// Whether a parameter is free, and part of the selectivity or of the stock-recruit curve.
fn matters(fit: &Fit, position: usize) -> bool {
    let (name, stock) = (&fit.parameters[position].name, &fit.stock);
    let selects = |fishing: &Fishing| match fishing {
        Fishing::Separable { blocks, .. } => (blocks.iter().flat_map(|block| &block.ages))
            .any(|age| matches!(age, Selectivity::Fitted(fitted) if fitted == name)),
        Fishing::AtAge { .. } => false,
    };
    let mut covariates = stock.recruitment.covariates.iter();
    !fit.parameters[position].fixed
        && (["log_alpha", "log_beta"].contains(&name.as_str())
            || covariates.any(|covariate| covariate.coefficient == *name)
            || stock.fleets.iter().any(|fleet| selects(&fleet.fishing)))
}
