//! Bubble plots of a table by year and age.

use super::style::BLUE;
use super::{Axis, Mark, Panel, Point, span};

/// Bubbles whose areas are in proportion to values, each at its year and age.
pub(crate) fn amounts(cells: &[(Point, f64)]) -> Panel {
    let largest = span(cells.iter().map(|cell| cell.1)).map_or(1.0, |ends| ends.1);
    let shares = cells.iter().map(|&(at, value)| (at, value / largest));
    Panel::new(Axis::years().margin(0.03), age_axis(cells)).with(Mark::bubbles(shares, 13.0, BLUE))
}

/// The ages of the cells, with room for their bubbles.
pub(super) fn age_axis(cells: &[(Point, f64)]) -> Axis {
    let (youngest, oldest) = span(cells.iter().map(|cell| cell.0.1)).unwrap_or_default();
    let ends = [youngest - 0.7, oldest + 0.7];
    Axis::whole("Age").covering(ends).margin(0.0)
}
