//! Warnings about data that can be read and fitted, but are unlikely to be what was meant.
//!
//! The limits lie between the extremes of some thirty published assessments and the usual slips.

mod biology;
mod coverage;
mod review;
mod slips;
mod totals;

use crate::{Settings, Stock};
use review::Review;

/// Each doubt, with its setting, its years and its file.
pub(crate) fn warnings(stock: &Stock, settings: &Settings) -> Vec<String> {
    let mut review = Review::new(stock, settings);
    // A template's observations only mark the cells to simulate.
    if stock.simulation.is_none() {
        totals::check(&mut review);
        slips::check_observations(&mut review);
        coverage::check(&mut review);
    }
    slips::check_biology(&mut review);
    biology::check(&mut review);
    review.warnings
}
