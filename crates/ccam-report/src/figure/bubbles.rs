//! Bubble plots of a table by year and age.

use super::panel::Point;
use super::style::{BLUE, VERMILION};
use super::{Axis, Mark, Panel, span};

/// The size of a standardised residual that fills the largest bubble.
const LARGEST_RESIDUAL: f64 = 4.0;

/// Bubbles whose areas are in proportion to values, each at its year and age.
pub(crate) fn amounts(cells: &[(Point, f64)]) -> Panel {
    let largest = span(cells.iter().map(|cell| cell.1)).map_or(1.0, |ends| ends.1);
    let shares = cells.iter().map(|&(at, value)| (at, value / largest));
    frame(cells, "Age").with(Mark::bubbles(shares, 13.0, BLUE))
}

/// Bubbles of standardised residuals, coloured by sign, on a scale that every such panel shares.
pub(crate) fn residuals(cells: &[(Point, f64)], y_label: &str) -> Panel {
    let signs = [(1.0, BLUE, "Positive"), (-1.0, VERMILION, "Negative")];
    frame(cells, y_label).with_all(signs.map(|(sign, colour, name)| {
        let shares = cells
            .iter()
            .map(|&(at, z)| (at, sign * z / LARGEST_RESIDUAL));
        Mark::bubbles(shares, 10.0, colour).named(name)
    }))
}

fn frame(cells: &[(Point, f64)], y_label: &str) -> Panel {
    let (youngest, oldest) = span(cells.iter().map(|cell| cell.0.1)).unwrap_or_default();
    let ages = Axis::whole(y_label).covering([youngest - 0.6, oldest + 0.6]);
    Panel::new(Axis::years().margin(0.03), ages.margin(0.0))
}
