//! A fit of a changed stock, started from the original's.

use crate::bounds::has_walls;
use crate::{Fit, FitOptions, fit};
use ccam_data::{Result, Stock};

/// The fit of a stock with some data removed.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Refit {
    /// What was removed.
    pub label: String,
    /// The converged fit, or why there is none.
    pub fit: std::result::Result<Fit, String>,
}

impl Refit {
    pub(super) fn new(label: &str, stock: Result<Stock>, original: &Fit, seed: u64) -> Self {
        let fit = match stock.and_then(|stock| search(&stock, original, seed)) {
            Ok(fit) if fit.converged => Ok(fit),
            Ok(fit) => Err(format!("Did not converge. {}", fit.problems.join(" "))),
            Err(error) => Err(format!("Cannot be fitted: {}.", error.message())),
        };
        Self {
            label: label.to_owned(),
            fit,
        }
    }
}

/// The warm start alone will do, unless it fails or catch bounds may have moved the lowest minimum.
fn search(stock: &Stock, original: &Fit, seed: u64) -> Result<Fit> {
    let warm = FitOptions {
        seed,
        ..FitOptions::warm(original)
    };
    if !has_walls(stock)
        && let Ok(found) = fit(stock, &warm)
        && found.converged
    {
        return Ok(found);
    }
    fit(
        stock,
        &FitOptions {
            starts: None,
            ..warm
        },
    )
}
