//! One-step-ahead residuals from an iterated extended Kalman filter.
//!
//! Observations are taken by year, source and age. Each pass linearises the model's own terms at
//! the filtered states of the pass before. A censored catch updates the filter by its moments.

use ccam_model::observation::censored_slopes;
use ccam_model::{Layout, Model, Place, Standardised, Target};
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

/// The residual of each observation that earlier ones predict.
pub(super) fn one_step_ahead(
    model: &Model,
    mode: &[f64],
    parameters: &[f64],
    rng: &mut impl Rng,
) -> Vec<(Place, f64)> {
    let (mut anchor, mut surprises) = (mode.to_vec(), Vec::new());
    for _ in 0..PASSES {
        let mut filter = Filter::new(model);
        (0..model.block()).for_each(|state| filter.start(state, mode[state] - anchor[state]));
        surprises.clear();
        let linearised_at = anchor.clone();
        for (year, mut rows) in model
            .standardised(&anchor, parameters)
            .into_iter()
            .enumerate()
        {
            // Recruits of age 0 arrive before the year's observations, and all other states after.
            rows.sort_by_key(|row| match row.place.target {
                Target::States { ahead } => 2 * ahead.min(1),
                _ => 1,
            });
            for row in rows {
                match row.place.target {
                    Target::States { ahead } => filter.predict(&row, year + ahead),
                    Target::Data => surprises.extend(filter.observe(&row)),
                    Target::Prior => {}
                }
            }
            for state in model
                .filtered_columns()
                .into_iter()
                .filter_map(|column| filter.layout.position(year, column))
            {
                let filtered = linearised_at[state]
                    + filter.slots[state].map_or(0.0, |slot| filter.mean[slot]);
                anchor[state] = mode[state] + (filtered - mode[state]).clamp(-MAX_SHIFT, MAX_SHIFT);
            }
        }
    }
    let residuals = surprises.iter().map(|one| {
        (
            one.place,
            quantile_residual(one.middle, one.half_width, rng.random()),
        )
    });
    residuals
        .filter(|(_, residual)| residual.is_finite())
        .collect()
}

/// An observation's range, in SDs of its prediction.
struct Surprise {
    place: Place,
    middle: f64,
    half_width: f64,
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

/// The distribution of the yearly states about the anchor: two or three years of them, and the recruits to
/// come. Any other state is held at the anchor.
struct Filter<'a> {
    layout: &'a Layout,
    /// For each state, its place in the mean.
    slots: Vec<Option<usize>>,
    mean: DVector<f64>,
    covariance: DMatrix<f64>,
}

impl<'a> Filter<'a> {
    fn new(model: &'a Model) -> Self {
        let (layout, columns) = (model.layout(), model.filtered_columns());
        let (depth, recruit_slots) = (
            2 + usize::from(model.looks_back()),
            model.stock().first_age + 3,
        );
        let slots = (0..layout.count()).map(|state| match layout.place(state) {
            (year, 0) => Some(depth * columns.len() + year % recruit_slots),
            (year, column) => Some(
                year % depth * columns.len() + columns.iter().position(|&other| other == column)?,
            ),
        });
        let size = depth * columns.len() + recruit_slots;
        Self {
            layout,
            slots: slots.collect(),
            mean: DVector::zeros(size),
            covariance: DMatrix::zeros(size, size),
        }
    }

    fn start(&mut self, state: usize, mean: f64) {
        if let Some(slot) = self.slots[state] {
            (self.mean[slot], self.covariance[(slot, slot)]) = (mean, FIRST_SD * FIRST_SD);
        }
    }

    /// The mean and variance of a row with its error, and its covariance with the states.
    fn moments(&self, row: &Standardised, without: Option<usize>) -> (f64, f64, DVector<f64>) {
        let mut slopes = DVector::zeros(self.mean.len());
        for &(state, slope) in row.slopes.iter().filter(|slope| Some(slope.0) != without) {
            self.slots[state]
                .into_iter()
                .for_each(|slot| slopes[slot] += slope);
        }
        let with_states = &self.covariance * &slopes;
        (
            row.value + slopes.dot(&self.mean),
            slopes.dot(&with_states).max(0.0) + 1.0,
            with_states,
        )
    }

    /// Brings in a state of `year`, by solving its row for it.
    fn predict(&mut self, row: &Standardised, year: usize) {
        let state = self.layout.position(year, row.place.column);
        let Some(slot) = state.and_then(|state| self.slots[state]) else {
            return;
        };
        let own: f64 = row
            .slopes
            .iter()
            .filter(|slope| Some(slope.0) == state)
            .map(|slope| slope.1)
            .sum();
        let (mean, variance, mut with_states) = self.moments(row, state);
        with_states /= -own;
        with_states[slot] = variance / (own * own);
        self.mean[slot] = -mean / own;
        self.covariance.set_column(slot, &with_states);
        self.covariance.set_row(slot, &with_states.transpose());
    }

    /// Takes in an observation, and gives its surprise unless the prediction was too vague.
    fn observe(&mut self, row: &Standardised) -> Option<Surprise> {
        // An observation of held states alone has no prediction apart from itself.
        if !row.slopes.is_empty() {
            row.slopes
                .iter()
                .find_map(|&(state, _)| self.slots[state])?;
        }
        let (mean, variance, with_states) = self.moments(row, None);
        let sd = variance.sqrt();
        let surprise = Surprise {
            place: row.place,
            middle: mean / sd,
            half_width: row.half_width / sd,
        };
        let (slope, curvature) = censored_slopes(surprise.middle, surprise.half_width);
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
