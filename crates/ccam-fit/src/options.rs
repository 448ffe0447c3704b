//! How a stock is fitted.

use crate::bounds::has_walls;
use crate::{Fit, Start};
use ccam_data::{Error, Result, Stock};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Under the Laplace approximation, catch bounds give the likelihood several minima; other models seldom have more than one.
const STARTS_WITH_BOUNDS: usize = 16;
const STARTS_WITHOUT_BOUNDS: usize = 4;
const MAX_STARTS: usize = 10_000;

/// How a stock is fitted.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FitOptions {
    /// The number of starting points. By default 4, or 16 for catch bounds under the Laplace approximation.
    pub starts: Option<usize>,
    /// The seed from which every start but the first is drawn.
    pub seed: u64,
    /// The first start. By default it comes from the data and the stock's initial values.
    pub start: Option<Start>,
    /// Once another thread sets this, no further start begins and the fit ends in an error.
    pub stop: Arc<AtomicBool>,
    /// Whether a start runs to its end even when it is on its way to a minimum that another found.
    #[doc(hidden)]
    pub finishes_every_start: bool,
}

impl Default for FitOptions {
    fn default() -> Self {
        Self {
            finishes_every_start: false,
            starts: None,
            seed: 0,
            start: None,
            stop: crate::stop::flag(),
        }
    }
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

    pub(crate) fn starts_for(&self, stock: &Stock) -> Result<usize> {
        let usual = if has_walls(stock) {
            STARTS_WITH_BOUNDS
        } else {
            STARTS_WITHOUT_BOUNDS
        };
        match self.starts.unwrap_or(usual) {
            starts @ 1..=MAX_STARTS => Ok(starts),
            starts => Err(Error::new(format!("cannot fit from {starts} starts"))
                .remedy(format!("Ask for 1 to {MAX_STARTS}."))),
        }
    }
}
