//! Catches that are known only between bounds.

use ccam_data::Stock;
use ccam_data::stock::TotalCatch;

/// Whether any year's catch is known only between bounds.
pub(crate) fn has_open_bounds(stock: &Stock) -> bool {
    narrowest_edge(stock).is_some()
}

/// The narrowest edge of such bounds, if there are any.
pub(crate) fn narrowest_edge(stock: &Stock) -> Option<f64> {
    let edges = stock.fleets.iter().filter_map(|fleet| match &fleet.total {
        Some(TotalCatch::Censored { bounds, edge }) => {
            let is_open = bounds.iter().flatten().any(|(lower, upper)| lower < upper);
            is_open.then_some(*edge)
        }
        _ => None,
    });
    edges.min_by(f64::total_cmp)
}
