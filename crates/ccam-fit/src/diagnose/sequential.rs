//! One-step-ahead residuals as SAM gives them, from the Laplace approximation of the data so far.
//!
//! Where a plus group and its F are poorly known, a linear filter is up to 0.5 from these.

use super::filter::FIRST_SD;
use crate::bounds::has_open_bounds;
use ccam_data::Stock;
use ccam_model::{Model, Place, Sequence};
use rayon::prelude::*;
use statrs::consts::LN_SQRT_2PI;

/// The cost grows with the square of the years, and the fourth power of the states in a year.
/// This is about ten times that of Arctic cod, with its 77 years of 25 states.
const MOST_WORK: f64 = 2e10;
/// Each job takes this many years, in a model that ends with them.
const YEARS_IN_JOB: usize = 4;
const TOLERANCE: f64 = 1e-3;

/// Replaces the filter's residuals, unless the stock is very large, has parts that cannot be
/// taken in turn, or has catch bounds, whose
/// edges make the approximation too rough. Where the states have no mode, the filter's stand.
pub(super) fn refine(
    residuals: &mut [(Place, f64)],
    model: &Model,
    mode: &[f64],
    parameters: &[f64],
) {
    let stock = model.stock();
    if has_open_bounds(stock)
        || !model.is_sequential()
        || (stock.years as f64).powi(2) * (model.block() as f64).powi(4) > MOST_WORK
    {
        return;
    }
    let jobs: Vec<_> = residuals
        .chunk_by_mut(|a, b| a.0.year / YEARS_IN_JOB == b.0.year / YEARS_IN_JOB)
        .collect();
    jobs.into_par_iter()
        .with_max_len(1)
        .for_each(|job| refine_job(job, stock, mode, parameters));
}

fn refine_job(residuals: &mut [(Place, f64)], stock: &Stock, mode: &[f64], parameters: &[f64]) {
    let mut stock = stock.clone();
    stock.years = residuals.last().map_or(0, |last| last.0.year + 1);
    let Ok(model) = Model::new(&stock) else {
        return;
    };
    let mut states = mode[..stock.years * model.block()].to_vec();
    let mut sequence = Sequence::new(&model, &states, parameters, FIRST_SD);
    let mut known = None;
    for (place, residual) in residuals {
        let part = model.sources()[place.source].part;
        let Some(earlier) = sequence
            .observations
            .iter()
            .rposition(|&(of, year, column)| {
                (Some(of), year, column) == (part, place.year, place.column)
            })
        else {
            continue;
        };
        let mut evaluate = |count| sequence.evaluate(count, &mut states, TOLERANCE).ok();
        let before = match known {
            Some((count, before)) if count == earlier => before,
            _ => evaluate(earlier),
        };
        let after = evaluate(earlier + 1);
        if let Some(((before, _), (after, slope))) = before.zip(after) {
            *residual = standardised(after - before, slope);
        }
        known = Some((earlier + 1, after));
    }
}

/// The z at which a normal density has this negative log and this slope of it. They are
/// z^2 / 2 + log(sd) + log(2 pi) / 2 and z / sd, so z^2 + log(z^2) is known.
fn standardised(cost: f64, slope: f64) -> f64 {
    let known = 2.0 * (cost - LN_SQRT_2PI + slope.abs().max(f64::MIN_POSITIVE).ln());
    // Newton's method in log(z^2), from above, where it cannot overshoot.
    let mut log_square = if known > 1.0 { known.ln() } else { known };
    for _ in 0..8 {
        log_square -= (log_square.exp() + log_square - known) / (log_square.exp() + 1.0);
    }
    (log_square / 2.0).exp().copysign(slope)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_normal_density_gives_back_its_z() {
        for (z, sd) in [
            (0.0, 1.0),
            (-0.01, 5.0),
            (1.0, 0.2),
            (-2.5, 0.01),
            (40.0, 3.0),
        ] {
            let found = standardised(z * z / 2.0 + f64::ln(sd) + LN_SQRT_2PI, z / sd);
            approx::assert_abs_diff_eq!(found, z, epsilon = 1e-9);
        }
    }
}
