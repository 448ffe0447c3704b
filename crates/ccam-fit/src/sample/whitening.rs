//! Finds the coordinates in which the sampler moves, from a fit under the priors.

use super::priors::UsedPrior;
use crate::fitted::Evaluated;
use crate::objective::{Objective, moved};
use crate::{Fit, FitOptions, fit};
use ccam_data::stock::{Approximation, Prior};
use ccam_data::{Error, ErrorKind, Result};
use ccam_model::{Axis, Point, Site, Whitened};
use nalgebra::DMatrix;

/// How closely the states are solved for, in SDs, where only their widths are wanted.
const LOOSE: f64 = 1e-2;

/// The moment-matched fit under all the priors, which is near the middle of the posterior.
pub(super) fn guide(earlier: &Fit, priors: &[UsedPrior]) -> Result<Fit> {
    let mut stock = earlier.stock.clone();
    stock.approximation = Approximation::MomentMatched;
    stock.priors = (priors.iter())
        .map(|prior| (prior.name.clone(), Prior::new(prior.mean, prior.sd)))
        .collect();
    match fit(&stock, &FitOptions::warm(earlier)) {
        Ok(guide) if guide.converged => Ok(guide),
        _ => fit(&stock, &FitOptions::default()),
    }
}

/// The exact posterior, whitened by a fit.
pub(super) fn whiten(guide: &Fit) -> Result<Whitened> {
    let Evaluated {
        model,
        mut objective,
        point,
    } = guide.evaluated("posterior")?;
    let free: Vec<usize> = objective.free.iter().map(|free| free.0).collect();
    let factor = (guide.covariance.as_ref())
        .and_then(|rows| {
            DMatrix::from_fn(free.len(), free.len(), |i, j| rows[free[i]][free[j]]).cholesky()
        })
        .ok_or_else(|| no_peak(guide))?
        .unpack();
    let mut probe = objective.clone();
    let axes = factor.column_iter().map(|column| {
        let step = objective.spread_out(column.iter().copied(), point.parameters.len());
        let drift = objective.laplace.response(&step).states;
        Axis {
            stretch: stretch(&mut probe, &point, &step, &drift),
            shift: [drift, step].concat(),
        }
    });
    let axes = axes.collect();
    let priors = model.parameters().iter().map(|(name, _)| {
        let prior = guide.stock.priors.get(name);
        prior.map_or(Site::default(), |prior| Site {
            precision: prior.sd.powi(-2),
            shift: prior.mean * prior.sd.powi(-2),
        })
    });
    Ok(Whitened::new(
        model.joint_gradient(),
        objective.laplace,
        [point.states, point.parameters].concat(),
        axes,
        priors.collect(),
    ))
}

/// How a step in the parameters changes the log width of each state. Any answer leaves the
/// posterior exact, so it is zero where the states have no mode.
fn stretch(objective: &mut Objective, point: &Point, step: &[f64], drift: &[f64]) -> Vec<f64> {
    let ends = [1.0, -1.0].map(|length| {
        let parameters = moved(&point.parameters, length, step);
        let states = moved(&point.states, length, drift);
        (objective.evaluate(&parameters, states, &point.sites, LOOSE))
            .map(|_| objective.laplace.conditional_sds())
    });
    match ends {
        [Ok(ahead), Ok(behind)] => (ahead.iter().zip(behind))
            .map(|(ahead, behind)| (ahead / behind).ln() / 2.0)
            .collect(),
        _ => vec![0.0; drift.len()],
    }
}

fn no_peak(guide: &Fit) -> Error {
    let problems = guide.problems.join(" ");
    Error::new(format!(
        "the sampler has nowhere to start, since the fit fails even with priors. {problems}"
    ))
    .of_kind(ErrorKind::NoConvergence)
    .in_file(&guide.stock.provenance.file)
    .remedy("Mend the fit first.")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Simulation;
    use ccam_data::{Files, Stock};

    #[test]
    fn the_gradient_is_that_of_the_whitened_density() {
        let text = "first_year = 2001\nlast_year = 2015\nages = [1, 4]\nfbar_ages = [2, 4]\n\
            recruitment = { model = 'mean' }\nsimulation = { recruits = 1e5, f = 0.3 }\n\
            fishing = { model = 'separable', fully_selected_from = 1 }\n\
            catch = { likelihood = 'lognormal', weight = 1 }\n\
            biology = { natural_mortality = 0.2, maturity = 1, stock_weight = 1 }\n\
            index = [{ name = 'survey', measures = 'numbers-at-age', timing = 0.5, catchability_groups = [[1, 2, 3, 4]] }]\n\
            fixed = { log_sd_catch = -1.5 }\n\
            initial = { log_q = -2, log_sd_f = -2, log_sd_recruitment = -1, log_sd_survival = -2, \
            log_sd_index = -1, log_alpha = 11.5 }";
        let template = Stock::parse(text, Files::in_memory([("", ""); 0])).unwrap();
        let stock = Simulation::of_template(&template, 1).unwrap().stock;
        let fitted = fit(&stock, &FitOptions::default()).unwrap();
        let priors = crate::sample::priors::of(&fitted, &fitted.model().unwrap());
        let mut target = whiten(&guide(&fitted, &priors).unwrap()).unwrap();
        let count = target.dimension();
        assert_eq!(count, 15 * 5 + 6);
        let position: Vec<f64> = (0..count).map(|i| (i as f64).sin()).collect();
        let (mut gradient, mut unused) = (vec![0.0; count], vec![0.0; count]);
        target.log_density(&position, &mut gradient);
        for (i, slope) in gradient.into_iter().enumerate() {
            let along = crate::objective::unit(count, i);
            let [ahead, behind] = [1e-5, -1e-5]
                .map(|step| target.log_density(&moved(&position, step, &along), &mut unused));
            approx::assert_abs_diff_eq!(slope, (ahead - behind) / 2e-5, epsilon = 1e-5);
        }
    }
}
