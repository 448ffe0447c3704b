//! Searches from several starts.

use crate::fitted::hold;
use crate::objective::{GRADIENT_LIMIT, Objective};
use crate::optimiser::minimise_among;
use crate::start::{Origin, first_point};
use crate::{FitOptions, Minimum, unobserved};
use ccam_data::{Error, ErrorKind, Result};
use ccam_model::{Model, NoMode, Point, Work};
use rayon::prelude::*;
use std::sync::atomic::Ordering;

/// Where the search aims, so that a converged fit is not at the limit itself.
const GRADIENT_GOAL: f64 = GRADIENT_LIMIT / 2.0;
/// Searches that end this close in nll found the same minimum.
pub(crate) const SAME_MINIMUM: f64 = 1e-3;

/// Searches, and searches again with a vague prior on any first-year cohort that ran away.
pub(crate) fn search_holding_unobserved(
    model: &mut Model,
    options: &FitOptions,
    starts: usize,
) -> Result<(Objective, Searches)> {
    loop {
        let objective = Objective::new(model)?;
        let searches = search(model, &objective, options, starts);
        if searches.0.len() < starts {
            return Err(Error::new("the fit was stopped").of_kind(ErrorKind::Stopped));
        }
        match &in_need_of_priors(model, &searches.0)[..] {
            [] => return Ok((objective, searches)),
            ages => hold(model, ages),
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

/// The outcome of one start.
struct Search {
    end: std::result::Result<Point, NoMode>,
    is_flat: bool,
    runaways: Vec<usize>,
    work: Work,
}

/// Half the starts come from the data, and the rest from near the best point that those reach.
///
/// The second half stop early at the minima of the first, but not at one another's, which would
/// depend on the threads.
pub(crate) fn search(
    model: &Model,
    objective: &Objective,
    options: &FitOptions,
    starts: usize,
) -> Searches {
    let from_data = starts.div_ceil(2);
    let mut searches = Searches(Vec::new());
    for round in [0..from_data, from_data..starts] {
        let minima: Vec<&Point> = searches
            .grouped_ends(true)
            .iter()
            .map(|ends| ends[0])
            .collect();
        let known = if options.finishes_every_start {
            &[]
        } else {
            &minima[..]
        };
        let run = |number| {
            let origin = match (&options.start, minima.first()) {
                (Some(given), _) if number == 0 => Origin::Given(given),
                _ if number < from_data => Origin::Data,
                (_, Some(best)) => Origin::Near(best),
                (_, None) => Origin::WithoutEffects,
            };
            let mut objective = objective.clone();
            let first = first_point(model, &mut objective, origin, options.seed, number);
            Search::run(first, objective, known)
        };
        let numbers = round.into_par_iter().with_max_len(1);
        let ends: Vec<Search> = numbers
            .filter(|_| !options.stop.load(Ordering::Relaxed))
            .map(run)
            .collect();
        searches.0.extend(ends);
    }
    searches
}

impl Search {
    fn run(
        first: std::result::Result<Point, NoMode>,
        mut objective: Objective,
        known: &[&Point],
    ) -> Self {
        let (end, runaways) =
            match first.map(|point| minimise_among(&mut objective, point, GRADIENT_GOAL, known)) {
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

/// The outcomes of all the starts.
pub(crate) struct Searches(Vec<Search>);

impl Searches {
    /// The lowest flat point, or failing that the lowest point, and how many starts reached it.
    pub(crate) fn best(&self) -> std::result::Result<(&Point, usize), NoMode> {
        let groups = self.grouped_ends(self.0.iter().any(|search| search.is_flat));
        let fault = self.0.iter().find_map(|search| search.end.as_ref().err());
        let best = groups.first().map(|group| (group[0], group.len()));
        best.ok_or(*fault.unwrap_or(&NoMode::Stalled))
    }

    /// The minima that were reached, lowest first.
    pub(crate) fn minima(&self, model: &Model) -> Vec<Minimum> {
        let minima = self.grouped_ends(true).into_iter().map(|group| Minimum {
            nll: group[0].nll,
            final_ssb: model.final_ssb(&group[0].states, &group[0].parameters),
            starts: group.len(),
        });
        minima.collect()
    }

    pub(crate) fn work(&self) -> Vec<Work> {
        self.0.iter().map(|search| search.work).collect()
    }

    /// The ends of the searches that are flat, or of the others, grouped by minimum, lowest first.
    fn grouped_ends(&self, flat: bool) -> Vec<Vec<&Point>> {
        let searches = self.0.iter().filter(|search| search.is_flat == flat);
        let mut ends: Vec<&Point> = searches.flat_map(|search| &search.end).collect();
        ends.sort_by(|a, b| a.nll.total_cmp(&b.nll));
        ends.chunk_by(|a, b| b.nll - a.nll < SAME_MINIMUM)
            .map(<[_]>::to_vec)
            .collect()
    }
}
