//! The words in which a stock is checked.

use super::Stock;
use crate::YearAge;

/// What is wrong, if anything.
pub(super) type Check = Result<(), String>;

pub(super) fn require(holds: bool, what: &str) -> Check {
    if holds { Ok(()) } else { Err(what.to_owned()) }
}

pub(super) fn is_positive(value: f64) -> bool {
    value > 0.0 && value.is_finite()
}

pub(super) fn is_share(value: f64) -> bool {
    (0.0..=1.0).contains(&value)
}

pub(super) fn is_amount(value: f64) -> bool {
    value >= 0.0 && value.is_finite()
}

pub(super) fn is_observation(value: f64) -> bool {
    value.is_nan() || is_amount(value)
}

impl Stock {
    /// Whether a table has the model's years, this many columns, and valid values.
    pub(super) fn holds(&self, table: &YearAge, columns: usize, is_valid: fn(f64) -> bool) -> bool {
        (table.years(), table.ages()) == (self.years, columns)
            && table.values().iter().copied().all(is_valid)
    }
}
