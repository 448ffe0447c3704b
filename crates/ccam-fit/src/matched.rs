//! What moment matching makes of a stock that was fitted by the Laplace approximation.

use crate::bounds::has_walls;
use crate::{Fit, FitOptions, fit};
use ccam_data::Result;
use ccam_data::stock::Approximation;

impl Fit {
    /// The moment-matched fit, from one start at this one, if this is a Laplace fit with catch bounds.
    #[doc(hidden)]
    pub fn moment_matched(&self) -> Option<Result<Fit>> {
        has_walls(&self.stock).then(|| {
            let mut stock = self.stock.clone();
            stock.approximation = Approximation::MomentMatched;
            fit(&stock, &FitOptions::warm(self))
        })
    }
}
