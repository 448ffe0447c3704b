//! Positions on the plane of a survey.

/// East, then north.
pub(super) type Position = (f64, f64);

pub(super) fn distance(a: Position, b: Position) -> f64 {
    ((a.0 - b.0).powi(2) + (a.1 - b.1).powi(2)).sqrt()
}
