//! One-step-ahead residuals from an iterated extended Kalman filter.
//!
//! Observations are taken by year, source and age. Each pass linearises the model's own terms at
//! the filtered states of the pass before. A censored catch updates the filter by its moments.

use super::residuals::Placed;
use ccam_model::observation::censored_slopes;
use ccam_model::{Density, Linearised, Model, Part, Term};
use nalgebra::{DMatrix, DVector};
use rand::{Rng, RngExt};
use statrs::distribution::{ContinuousCDF, Normal};

/// The prior SD of the first year's states.
pub(super) const FIRST_SD: f64 = 10.0;
/// A prediction vaguer than this rests on that prior, so its residual says nothing.
const VAGUEST_SD: f64 = 3.0;
const PASSES: usize = 4;
/// Early filtered states are too vague to linearise at, so none goes further than this from the fit.
const MAX_SHIFT: f64 = 1.0;

/// A comparison to first order, scaled and decorrelated so that its error is standard normal.
#[derive(Clone)]
pub(super) struct Row {
    pub(super) part: Part,
    pub(super) year: usize,
    pub(super) column: usize,
    pub(super) value: f64,
    slopes: Vec<(usize, f64)>,
    half_width: f64,
    sd: f64,
}

/// For each year, the rows of its terms at the given states.
pub(super) fn rows(model: &Model, states: &[f64], parameters: &[f64]) -> Vec<Vec<Row>> {
    let linearised = model.linearised_residuals(states, parameters);
    let of_year = |year: usize| {
        let mut members = linearised.iter().map(|years| &years[year]);
        let terms = model.terms(year, states, parameters);
        terms
            .iter()
            .flat_map(|term| {
                whitened(
                    term,
                    year,
                    members.by_ref().take(term.members.len()).collect(),
                )
            })
            .collect()
    };
    (0..model.stock().years).map(of_year).collect()
}

/// Each member that is present, less what the members before it say of its error.
fn whitened(term: &Term<f64>, year: usize, residuals: Vec<&Linearised>) -> Vec<Row> {
    let (correlations, half_width) = match &term.density {
        Density::Normal(correlations) => (&correlations[..], 0.0),
        Density::Censored { half_width } => (&[][..], *half_width),
    };
    let present: Vec<usize> = (0..term.members.len())
        .filter(|&i| term.members[i].present > 0.0)
        .collect();
    let correlation = |i: usize, j: usize| match correlations.get(present[i.max(j)]) {
        Some(row) if i != j => row[present[i.min(j)]],
        _ => f64::from(u8::from(i == j)),
    };
    let count = present.len();
    let factor = DMatrix::from_fn(count, count, correlation).cholesky();
    let weights = factor.and_then(|factor| {
        factor
            .l()
            .solve_lower_triangular(&DMatrix::identity(count, count))
    });
    let Some(weights) = weights else {
        return Vec::new();
    };
    let row = |i: usize| {
        let member = &term.members[present[i]];
        let mut row = Row {
            part: term.part,
            year,
            column: member.column,
            value: 0.0,
            slopes: Vec::new(),
            half_width,
            sd: member.log_sd.exp(),
        };
        for j in (0..=i).filter(|&j| weights[(i, j)] != 0.0) {
            let (weight, residual) = (
                weights[(i, j)] / term.members[present[j]].log_sd.exp(),
                residuals[present[j]],
            );
            row.value += weight * residual.value;
            row.slopes.extend(
                residual
                    .states
                    .iter()
                    .map(|&(state, slope)| (state, weight * slope)),
            );
        }
        row
    };
    (0..count).map(row).collect()
}

/// The residual of each observation that earlier ones predict.
pub(super) fn one_step_ahead(
    model: &Model,
    mode: &[f64],
    parameters: &[f64],
    rng: &mut impl Rng,
) -> Vec<Placed> {
    let block = model.block();
    let (mut anchor, mut surprises) = (mode.to_vec(), Vec::new());
    for _ in 0..PASSES {
        let mut filter = Filter::new(model);
        (0..block).for_each(|state| filter.start(state, mode[state] - anchor[state]));
        surprises.clear();
        for (year, mut rows) in rows(model, &anchor, parameters).into_iter().enumerate() {
            rows.retain(|row| row.part != Part::FirstYear);
            // Recruits of age 0 arrive before the year's observations, and all other states after.
            rows.sort_by_key(|row| row.part.years_ahead().map_or(1, |ahead| 2 * ahead.min(1)));
            for row in rows {
                match row.part.years_ahead() {
                    Some(ahead) => filter.predict(&row, (year + ahead) * block + row.column),
                    None => surprises.extend(filter.observe(&row).map(|surprise| (row, surprise))),
                }
            }
            for state in year * block..(year + 1) * block {
                let filtered = anchor[state] + filter.mean[filter.slot(state)];
                anchor[state] = mode[state] + (filtered - mode[state]).clamp(-MAX_SHIFT, MAX_SHIFT);
            }
        }
    }
    let residual = |(row, (middle, half_width)): (Row, _)| {
        (
            row.part,
            row.year,
            row.column,
            quantile_residual(middle, half_width, rng.random()),
        )
    };
    surprises
        .into_iter()
        .map(residual)
        .filter(|placed| placed.3.is_finite())
        .collect()
}

/// The quantile, at `share`, of a standard normal that lies within `half_width` of `middle`
/// (Dunn and Smyth 1996).
fn quantile_residual(middle: f64, half_width: f64, share: f64) -> f64 {
    // The lower tail keeps its precision.
    let (sign, normal) = (-middle.signum(), Normal::standard());
    let (far, near) = (sign * middle - half_width, sign * middle + half_width);
    let chance = normal.cdf(far) * (1.0 - share) + normal.cdf(near) * share;
    sign * if half_width > 0.0 && chance > 0.0 {
        normal.inverse_cdf(chance.min(1.0)).clamp(far, near)
    } else {
        near
    }
}

/// The distribution of the states about the anchor: two years of them, and the recruits to come.
struct Filter {
    block: usize,
    recruit_slots: usize,
    mean: DVector<f64>,
    covariance: DMatrix<f64>,
}

impl Filter {
    fn new(model: &Model) -> Self {
        let (block, recruit_slots) = (model.block(), model.stock().first_age + 2);
        let size = 2 * block + recruit_slots;
        Self {
            block,
            recruit_slots,
            mean: DVector::zeros(size),
            covariance: DMatrix::zeros(size, size),
        }
    }

    fn slot(&self, state: usize) -> usize {
        match state % self.block {
            0 => 2 * self.block + state / self.block % self.recruit_slots,
            _ => state % (2 * self.block),
        }
    }

    fn start(&mut self, state: usize, mean: f64) {
        let slot = self.slot(state);
        (self.mean[slot], self.covariance[(slot, slot)]) = (mean, FIRST_SD * FIRST_SD);
    }

    /// The mean and variance of a row with its error, and its covariance with the states.
    fn moments(&self, row: &Row, without: Option<usize>) -> (f64, f64, DVector<f64>) {
        let mut slopes = DVector::zeros(self.mean.len());
        row.slopes
            .iter()
            .filter(|slope| Some(slope.0) != without)
            .for_each(|&(state, slope)| slopes[self.slot(state)] += slope);
        let with_states = &self.covariance * &slopes;
        (
            row.value + slopes.dot(&self.mean),
            slopes.dot(&with_states).max(0.0) + 1.0,
            with_states,
        )
    }

    /// Brings in a new state, by solving its row for it.
    fn predict(&mut self, row: &Row, state: usize) {
        let own: f64 = row
            .slopes
            .iter()
            .filter(|slope| slope.0 == state)
            .map(|slope| slope.1)
            .sum();
        let (mean, variance, mut with_states) = self.moments(row, Some(state));
        let slot = self.slot(state);
        with_states /= -own;
        with_states[slot] = variance / (own * own);
        self.mean[slot] = -mean / own;
        self.covariance.set_column(slot, &with_states);
        self.covariance.set_row(slot, &with_states.transpose());
    }

    /// Takes in an observation. Gives its middle and half width, in SDs of its prediction.
    fn observe(&mut self, row: &Row) -> Option<(f64, f64)> {
        let (mean, variance, with_states) = self.moments(row, None);
        let sd = variance.sqrt();
        let surprise = (mean / sd, row.half_width / sd);
        let (slope, curvature) = censored_slopes(surprise.0, surprise.1);
        self.mean.axpy(-slope / sd, &with_states, 1.0);
        self.covariance
            .ger(-curvature / variance, &with_states, &with_states, 1.0);
        ((variance - 1.0).sqrt() * row.sd < VAGUEST_SD).then_some(surprise)
    }
}

#[cfg(test)]
mod tests {
    use super::quantile_residual;
    use approx::assert_abs_diff_eq;

    #[test]
    fn a_quantile_residual_stays_between_its_bounds() {
        assert_eq!(quantile_residual(1.5, 0.0, 0.3), 1.5);
        assert_abs_diff_eq!(
            quantile_residual(0.0, 9.0, 0.975).abs(),
            1.959964,
            epsilon = 1e-5
        );
        assert_eq!(quantile_residual(500.0, 2.0, 0.5), 498.0);
        assert!((-12.0..-11.0).contains(&quantile_residual(-12.0, 1.0, 0.5)));
    }
}
