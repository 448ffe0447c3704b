//! The parts that a model may have beyond the usual ones. Each is off by default.

/// Whether a setting can be left out of a saved fit.
pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
