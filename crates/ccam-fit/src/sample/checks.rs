//! Whether the chains can be trusted, and how far the posterior leans on its priors.

use super::chain::Chain;
use super::convergence::{Convergence, MAX_R_HAT, MIN_EFFECTIVE_DRAWS};
use super::medians::SeriesDraws;
use super::priors::UsedPrior;
use crate::{Fit, Quantity};
use rayon::prelude::*;

/// With more than this share of divergent iterations, the chains miss a part of the posterior.
const MOST_DIVERGENT: f64 = 0.01;
/// A prior matters if it moves a median by this many posterior SDs,
const PRIOR_PULL: f64 = 0.5;
/// or if the posterior is at least this share as wide.
const PRIOR_WIDTH: f64 = 0.5;

/// How well the chains agree on one quantity.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Check {
    /// A parameter, or a series and year such as `ssb.2018`.
    pub name: String,
    /// Split R-hat of its ranks, which is 1 for chains that agree.
    pub r_hat: f64,
    /// The number of independent draws that would give its median as well.
    pub effective_draws: f64,
}

/// The checks of each free parameter, and of each year's SSB, F and recruits.
pub(super) fn of(fit: &Fit, chains: &[Chain], series: &SeriesDraws) -> Vec<Check> {
    let free = fit
        .parameters
        .iter()
        .enumerate()
        .filter(|(_, one)| !one.fixed);
    let parameters = free.map(|(position, parameter)| {
        let draws = chains.iter().flat_map(|chain| &chain.draws);
        let values = draws.map(|draw| draw.parameters[position]);
        (parameter.name.clone(), values.collect())
    });
    let mut quantities: Vec<(String, Vec<f64>)> = parameters.collect();
    for quantity in [Quantity::Ssb, Quantity::Fbar, Quantity::Recruits] {
        // The F of a closed year is zero in every draw.
        let years = series[&quantity].iter().enumerate();
        for (year, draws) in years.filter(|(_, draws)| draws[0] > 0.0) {
            let name = format!("{}.{}", quantity.name(), fit.stock.year(year));
            quantities.push((name, draws.clone()));
        }
    }
    let check = |(name, draws): (String, Vec<f64>)| {
        let found = Convergence::of_ranks(&draws, chains.len());
        Check {
            name,
            r_hat: found.r_hat,
            effective_draws: found.effective_draws,
        }
    };
    quantities.into_par_iter().map(check).collect()
}

pub(super) fn highest_r_hat(checks: &[Check]) -> Option<&Check> {
    checks.iter().max_by(|a, b| a.r_hat.total_cmp(&b.r_hat))
}

pub(super) fn fewest_effective(checks: &[Check]) -> Option<&Check> {
    (checks.iter()).min_by(|a, b| a.effective_draws.total_cmp(&b.effective_draws))
}

pub(super) fn have_mixed(checks: &[Check]) -> bool {
    problems(checks, &[]).is_empty()
}

/// What keeps the draws from being the posterior, and what to try.
pub(super) fn problems(checks: &[Check], chains: &[Chain]) -> Vec<String> {
    let disagreement = highest_r_hat(checks).filter(|check| check.r_hat >= MAX_R_HAT);
    let disagreement = disagreement.map(|Check { name, r_hat, .. }| {
        format!("The chains disagree, most of all on {name}: its R-hat is {r_hat:.3}, and should be below {MAX_R_HAT}. Run them longer (--thin, --warm-up), or give narrower priors under [prior].")
    });
    let few = fewest_effective(checks).filter(|check| check.effective_draws < MIN_EFFECTIVE_DRAWS);
    let few = few.map(|Check { name, effective_draws, .. }| {
        format!("The draws of {name} are worth {effective_draws:.0} independent ones, and should be worth {MIN_EFFECTIVE_DRAWS}. Run the chains longer (--thin, --draws).")
    });
    let divergent = divergence(chains).filter(|(share, _)| *share > MOST_DIVERGENT);
    let all = [disagreement, few, divergent.map(|(_, text)| text)];
    all.into_iter().flatten().collect()
}

/// The share of iterations that diverged, and what to do, if any did.
fn divergence(chains: &[Chain]) -> Option<(f64, String)> {
    let count: usize = chains.iter().map(|chain| chain.divergences).sum();
    let all: usize = chains.iter().map(|chain| chain.iterations).sum();
    (count > 0).then(|| {
        let text = format!("{count} of {all} iterations diverged, so the draws may miss a narrow part of the posterior. Try --acceptance 0.95 or more, or give an SD that can be near zero a narrower prior.");
        (count as f64 / all as f64, text)
    })
}

/// What the user should know even of chains that pass.
pub(super) fn warnings(
    fit: &Fit,
    medians: &Fit,
    priors: &[UsedPrior],
    chains: &[Chain],
) -> Vec<String> {
    let unconverged = (!fit.converged).then(|| {
        format!("The fit without the default priors did not converge, so the posterior rests on them. {}", fit.problems.join(" "))
    });
    let matters = |prior: &&UsedPrior| {
        let parameter = medians.parameter(&prior.name).filter(|_| !prior.is_given);
        parameter.is_some_and(|parameter| {
            let width = parameter.se.unwrap_or(0.0) / prior.sd;
            let pull = width * (parameter.estimate - prior.mean).abs() / prior.sd;
            width > PRIOR_WIDTH || pull > PRIOR_PULL
        })
    };
    let names: Vec<&String> = priors.iter().filter(matters).map(|one| &one.name).collect();
    let leaning = (!names.is_empty()).then(|| {
        format!("The default prior shapes the posterior of {}. Give your own under [prior], and see what changes.", ccam_data::words::list(names))
    });
    let divergent = divergence(chains).filter(|(share, _)| *share <= MOST_DIVERGENT);
    let all = [unconverged, leaning, divergent.map(|(_, text)| text)];
    all.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_fault_of_the_chains_is_a_problem_by_itself() {
        let found = |r_hat, effective_draws, divergences| {
            let check = Check {
                name: "log_q".into(),
                r_hat,
                effective_draws,
            };
            let chain = Chain {
                iterations: 1000,
                divergences,
                ..Chain::default()
            };
            problems(&[check], &[chain]).concat()
        };
        assert_eq!(found(1.01, 500.0, 10), "");
        assert!(found(1.03, 500.0, 0).starts_with("The chains disagree"));
        assert!(found(1.01, 300.0, 0).starts_with("The draws of log_q"));
        assert!(found(1.01, 500.0, 11).starts_with("11 of 1000"));
    }
}
