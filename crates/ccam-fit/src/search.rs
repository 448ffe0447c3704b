//! The fit: searches from several starts, and keeps the best.

use crate::assemble::assemble;
use crate::objective::Objective;
use crate::optimiser::minimise;
use crate::start::{Origin, Start, first_point, has_open_bounds};
use crate::{Fit, Minimum, guess, unobserved};
use ccam_data::{Error, Result, Stock};
use ccam_model::{Model, NoMode, Point, Work};
use rayon::prelude::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A fit has converged only if every component of the gradient is below this.
pub(crate) const GRADIENT_LIMIT: f64 = 1e-4;
/// Where the search aims, so that a converged fit is not at the limit itself.
pub(crate) const GRADIENT_GOAL: f64 = GRADIENT_LIMIT / 2.0;
/// Searches that end this close in nll found the same minimum.
pub(crate) const SAME_MINIMUM: f64 = 1e-3;
/// Catch bounds give the likelihood several minima; other models seldom have more than one.
const STARTS_WITH_BOUNDS: usize = 16;
const STARTS_WITHOUT_BOUNDS: usize = 4;
const MAX_STARTS: usize = 10_000;

/// How a stock is fitted.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct FitOptions {
    /// The number of starting points. By default 16 if any catch is censored, otherwise 4.
    pub starts: Option<usize>,
    /// The seed from which every start but the first is drawn.
    pub seed: u64,
    /// The first start. By default it comes from the data and the stock's initial values.
    pub start: Option<Start>,
    /// Once another thread sets this, no further start begins and the fit ends in an error.
    pub stop: Arc<AtomicBool>,
}

impl FitOptions {
    /// One start, from an earlier fit of much the same stock.
    pub fn warm(earlier: &Fit) -> Self {
        Self {
            starts: Some(1),
            start: Some(earlier.into()),
            ..Self::default()
        }
    }
}

/// Fits a stock. A fit that does not converge is still returned, marked, with its problems.
pub fn fit(stock: &Stock, options: &FitOptions) -> Result<Fit> {
    fit_counting_work(stock, options).map(|(fit, _)| fit)
}

/// [`fit`], with the work that each start's search took.
pub fn fit_counting_work(stock: &Stock, options: &FitOptions) -> Result<(Fit, Vec<Work>)> {
    let mut model = Model::new(stock)?;
    let starts = options.starts.unwrap_or(if has_open_bounds(stock) {
        STARTS_WITH_BOUNDS
    } else {
        STARTS_WITHOUT_BOUNDS
    });
    if !(1..=MAX_STARTS).contains(&starts) {
        return Err(Error::new(format!("cannot fit from {starts} starts"))
            .remedy(format!("Ask for 1 to {MAX_STARTS}.")));
    }
    let mut vague = options
        .start
        .as_ref()
        .map_or(Vec::new(), |start| start.unobserved_ages.clone());
    loop {
        add_vague_priors(&mut model, &vague);
        let objective = Objective::new(&model)?;
        let searches = search(&model, &objective, options, starts);
        if searches.len() < starts {
            return Err(Error::new("the fit was stopped"));
        }
        vague = in_need_of_priors(&model, &searches);
        if vague.is_empty() {
            let work = searches.iter().map(|search| search.work).collect();
            return Ok((conclude(&model, objective, searches)?, work));
        }
    }
}

/// The first-year ages to hold next, if no search converged: those whose cohort ran away, or else
/// all that nothing observes, since two such cohorts make a ridge on which a search stalls.
fn in_need_of_priors(model: &Model, searches: &[Search]) -> Vec<usize> {
    if searches.iter().any(|search| search.is_flat) {
        return Vec::new();
    }
    let held = model.vague_ages();
    let mut ages = unobserved::cohorts(model.stock());
    ages.retain(|age| !held.contains(age));
    let runaways = searches.iter().flat_map(|search| &search.runaways);
    let ran_away: Vec<usize> = runaways
        .filter_map(|&state| unobserved::cohort_of(model, state))
        .filter(|age| !held.contains(age))
        .collect();
    if ran_away.is_empty() { ages } else { ran_away }
}

/// Centres a vague prior on the cohort analysis' numbers at each of the first-year `ages`.
pub(crate) fn add_vague_priors(model: &mut Model, ages: &[usize]) {
    let mut ages = ages.to_vec();
    ages.sort_unstable();
    ages.dedup();
    ages.retain(|&age| age < model.stock().ages);
    for age in ages {
        model.add_vague_prior(age, guess::states(model, guess::USUAL_F)[age]);
    }
}

/// The outcome of one start.
struct Search {
    end: std::result::Result<Point, NoMode>,
    is_flat: bool,
    runaways: Vec<usize>,
    work: Work,
}

/// Half the starts come from the data, and the rest from near the best point that those reach.
fn search(
    model: &Model,
    objective: &Objective,
    options: &FitOptions,
    starts: usize,
) -> Vec<Search> {
    let run = |number, origin| {
        (!options.stop.load(Ordering::Relaxed))
            .then(|| Search::run(model, objective.clone(), origin, options.seed, number))
    };
    let first_round = starts.div_ceil(2);
    let origin = |number| {
        options
            .start
            .as_ref()
            .filter(|_| number == 0)
            .map_or(Origin::Data, Origin::Given)
    };
    let first: Vec<Search> = (0..first_round)
        .into_par_iter()
        .with_max_len(1)
        .filter_map(|number| run(number, origin(number)))
        .collect();
    let flat = first
        .iter()
        .filter(|search| search.is_flat)
        .filter_map(|search| search.end.as_ref().ok());
    let origin = flat
        .min_by(|a, b| a.nll.total_cmp(&b.nll))
        .map_or(Origin::Data, Origin::Near);
    let second: Vec<Search> = (first_round..starts)
        .into_par_iter()
        .with_max_len(1)
        .filter_map(|number| run(number, origin))
        .collect();
    first.into_iter().chain(second).collect()
}

impl Search {
    fn run(
        model: &Model,
        mut objective: Objective,
        origin: Origin,
        seed: u64,
        number: usize,
    ) -> Self {
        let first = first_point(model, &mut objective, origin, seed, number);
        let (end, runaways) =
            match first.map(|point| minimise(&mut objective, point, GRADIENT_GOAL)) {
                Ok(descent) => (Ok(descent.point), descent.runaways),
                Err(fault @ NoMode::Runaway(state)) => (Err(fault), vec![state]),
                Err(fault) => (Err(fault), Vec::new()),
            };
        let is_flat = end
            .as_ref()
            .is_ok_and(|point| objective.max_gradient(point) < GRADIENT_LIMIT);
        Self {
            end,
            is_flat,
            runaways,
            work: objective.laplace.work(),
        }
    }
}

/// The minima that scattered starts reach, lowest first.
pub(crate) fn jitter(fit: &Fit, starts: usize, seed: u64) -> Result<Vec<Minimum>> {
    let model = fit.model()?;
    let options = FitOptions {
        seed,
        ..FitOptions::default()
    };
    let searches = search(&model, &Objective::new(&model)?, &options, starts);
    Ok(grouped_ends(&searches, true)
        .iter()
        .map(|group| minimum(&model, group))
        .collect())
}

/// The ends of the searches that are flat, or of the others, grouped by minimum, lowest first.
fn grouped_ends(searches: &[Search], flat: bool) -> Vec<Vec<&Point>> {
    let mut ends: Vec<&Point> = searches
        .iter()
        .filter(|search| search.is_flat == flat)
        .flat_map(|search| &search.end)
        .collect();
    ends.sort_by(|a, b| a.nll.total_cmp(&b.nll));
    ends.chunk_by(|a, b| b.nll - a.nll < SAME_MINIMUM)
        .map(<[_]>::to_vec)
        .collect()
}

fn minimum(model: &Model, group: &[&Point]) -> Minimum {
    Minimum {
        nll: group[0].nll,
        final_ssb: model.final_ssb(&group[0].states, &group[0].parameters),
        starts: group.len(),
    }
}

/// The fit at the lowest flat point, or failing that the lowest point, with the other minima.
fn conclude(model: &Model, mut objective: Objective, searches: Vec<Search>) -> Result<Fit> {
    let any_flat = searches.iter().any(|search| search.is_flat);
    let groups = grouped_ends(&searches, any_flat);
    let Some((best, others)) = groups.split_first() else {
        let fault = searches.iter().find_map(|search| search.end.as_ref().err());
        return Err(crate::identify::cannot_start(
            model,
            *fault.unwrap_or(&NoMode::Stalled),
        ));
    };
    let others = others.iter().filter(|_| any_flat);
    Ok(Fit {
        starts: searches.len(),
        starts_at_best: best.len(),
        other_minima: others.map(|group| minimum(model, group)).collect(),
        ..assemble(model, &mut objective, best[0])
    })
}
