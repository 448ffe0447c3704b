//! Marks an F that has no catch behind it.

use ccam_data::{Stock, words};

/// The column of a table of series that is `false` in those years. It is there only if one is.
pub(crate) const COLUMN: &str = "f_has_catch";

/// Whether a fleet is open in the year at a position, and yet has no catch data.
pub(crate) fn lacks_catch(stock: &Stock, year: usize) -> bool {
    (0..stock.fleets.len())
        .any(|fleet| !stock.fleets[fleet].closed[year] && !stock.has_catch(fleet, year))
}

/// Whether any year does.
pub(crate) fn any(stock: &Stock) -> bool {
    (0..stock.years).any(|year| lacks_catch(stock, year))
}

/// What follows the F of the year at a position: a star, or nothing.
pub fn mark(stock: &Stock, year: usize) -> &'static str {
    if lacks_catch(stock, year) { "*" } else { "" }
}

/// Says which of the years from a position on have such an F, if any has.
pub fn note(stock: &Stock, from: usize) -> Option<String> {
    let years = (from..stock.years).filter(|&year| lacks_catch(stock, year));
    let years = words::runs(years.map(|year| stock.year(year).into()));
    let whose = if stock.fleets.len() > 1 {
        "At least one fleet has no catch data"
    } else {
        "There are no catch data"
    };
    (!years.is_empty())
        .then(|| format!("{whose} in {years}, so F there is mostly carried over from other years."))
}
