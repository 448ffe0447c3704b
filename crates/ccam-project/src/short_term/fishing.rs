//! A replicate's F at age before any target scales it.

use super::biology::Averaged;
use crate::biology::Biology;
use crate::numeric::Gaussian;
use crate::past::Past;
use crate::pattern::{fbar, mean_catch_weight, total_f};
use crate::random::Stream;
use crate::span::Span;
use ccam_data::YearAge;
use ccam_data::stock::{Fishing, Stock};
use ccam_fit::Fit;
use ccam_model::{Density, Part};
use nalgebra::DMatrix;

/// Tables with the rows of a future, for all fleets together.
#[derive(Debug)]
pub(super) struct Unscaled {
    pub(super) f: YearAge,
    /// The part of that F whose catch is landed.
    pub(super) landed_f: YearAge,
    /// The mean weight of a fish that is caught.
    pub(super) catch_weight: YearAge,
    /// The part of that weight that is landed.
    pub(super) landed_weight: YearAge,
}

/// How F at age goes on from the base year.
pub(super) struct FishingModel {
    /// Each fleet's F at age in the base year, or if nothing was fished then, in the last year with fishing.
    fitted: Vec<Vec<f64>>,
    pub(super) is_closed: bool,
    /// For each fleet and age, the position of its log F state.
    states: Vec<Vec<usize>>,
    /// The yearly steps of those states, if they take any.
    pub(super) steps: Option<Gaussian>,
    /// The F at age of the years after the base year, at an Fbar of 1.
    later_pattern: Option<Vec<Vec<f64>>>,
    fbar_ages: (usize, usize),
}

/// For each fleet and age, the position of its log F state; any of the fleet's for an unfished age.
fn states_by_age(stock: &Stock) -> Vec<Vec<usize>> {
    let (mut first, mut all) = (0, Vec::new());
    for fleet in &stock.fleets {
        let of_age = |age: usize| match &fleet.fishing {
            Fishing::Separable { .. } => first,
            Fishing::AtAge { states, .. } => first + states[age].unwrap_or(0),
        };
        all.push((0..stock.ages).map(of_age).collect());
        first += fleet.fishing.states();
    }
    all
}

/// The fitted covariance of the steps of log F, unless no fleet's F takes steps.
fn step_covariance(fit: &Fit) -> ccam_data::Result<Option<DMatrix<f64>>> {
    let (terms, count) = (fit.terms()?, fit.log_f.ages());
    let (mut covariance, mut first) = (DMatrix::zeros(count, count), 0);
    for (position, fleet) in fit.stock.fleets.iter().enumerate() {
        let states = fleet.fishing.states();
        let step = (terms[fit.stock.years - 2].iter())
            .find(|term| term.part == Part::FishingStep(position) && term.members.len() == states);
        for (i, j) in (0..states).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let Some(step) = step else { break };
            let correlation = match &step.density {
                _ if i == j => 1.0,
                Density::Normal(below) => below.get(i).map_or(0.0, |row| row[j]),
                _ => 0.0,
            };
            let value = correlation * (step.members[i].log_sd + step.members[j].log_sd).exp();
            covariance[(first + i, first + j)] = value;
            covariance[(first + j, first + i)] = value;
        }
        first += states;
    }
    Ok((covariance.trace() > 0.0).then_some(covariance))
}

/// `mean F at age / its Fbar`, by fleet; `None` if nothing was fished in those years.
pub(super) fn mean_selectivity(past: &Past, span: &Span) -> Option<Vec<Vec<f64>>> {
    let mut means = Vec::from_iter(past.f.iter().map(|f| span.mean(f)));
    let level = Some(fbar(&means, past.fbar_ages)).filter(|level| *level > 0.0)?;
    means.iter_mut().flatten().for_each(|f| *f /= level);
    Some(means)
}

impl FishingModel {
    pub(super) fn new(
        fit: &Fit,
        past: &Past,
        base_row: usize,
        later_pattern: Option<Vec<Vec<f64>>>,
        has_noise: bool,
    ) -> ccam_data::Result<Self> {
        let is_closed = fbar(&past.f_in(base_row), past.fbar_ages) <= 0.0;
        let steps = match has_noise && later_pattern.is_none() {
            true => step_covariance(fit)?,
            false => None,
        };
        Ok(Self {
            fitted: past.f_in(match is_closed {
                true => past.fishing_row,
                false => base_row,
            }),
            is_closed,
            states: states_by_age(&fit.stock),
            steps: steps.as_ref().map(Gaussian::new),
            later_pattern,
            fbar_ages: past.fbar_ages,
        })
    }

    fn with_errors(&self, errors: &[f64], f: &mut [Vec<f64>]) {
        for ((f, fitted), states) in f.iter_mut().zip(&self.fitted).zip(&self.states) {
            for (age, f) in f.iter_mut().enumerate() {
                *f = fitted[age] * errors[states[age]].exp();
            }
        }
    }

    /// `log F[y] = log F[y−1] + Normal(0, Σ)`, from the base year's log F with its `errors`.
    pub(super) fn draw(
        &self,
        errors: &mut [f64],
        (biology, averaged): (&Biology, &Averaged),
        stream: &mut Stream,
    ) -> Unscaled {
        let (rows, ages) = (biology.maturity.years(), biology.maturity.ages());
        let empty = || YearAge::filled(rows, ages, 0.0);
        let mut drawn = Unscaled {
            f: empty(),
            landed_f: empty(),
            catch_weight: empty(),
            landed_weight: empty(),
        };
        let mut f = self.fitted.clone();
        self.with_errors(errors, &mut f);
        for row in 1..rows {
            if let (2, Some(pattern)) = (row, &self.later_pattern) {
                let level = fbar(&f, self.fbar_ages);
                f.clone_from(pattern);
                f.iter_mut().flatten().for_each(|f| *f *= level);
            }
            if let (2.., Some(steps)) = (row, &self.steps) {
                steps.add_to(errors, stream);
                self.with_errors(errors, &mut f);
            }
            drawn.f.row_mut(row).copy_from_slice(&total_f(&f));
            for cell in (0..ages).map(|age| (row, age)) {
                let weight = |fleet: usize| biology.catch_weight[fleet][cell];
                let landed = |fleet: usize| weight(fleet) * averaged.landed_shares[fleet][cell];
                let fleets = f.iter().zip(&averaged.landed_numbers);
                drawn.landed_f[cell] = fleets.map(|(f, share)| f[cell.1] * share[cell]).sum();
                drawn.catch_weight[cell] = mean_catch_weight(&f, cell.1, weight);
                drawn.landed_weight[cell] = mean_catch_weight(&f, cell.1, landed);
            }
        }
        drawn
    }
}
