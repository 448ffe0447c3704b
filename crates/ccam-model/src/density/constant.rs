//! A constant of the likelihood, such as the Jacobian of a change of variables.

use super::{Deviate, ErrorDensity};
use crate::Member;
use rand::Rng;

/// It has no members.
pub(crate) struct Constant<T>(pub(crate) T);

impl<T: Copy> ErrorDensity<T> for Constant<T> {
    fn nll(&self, _: &[Member<T>]) -> T {
        self.0
    }

    fn draw(&self, _: &[Member<f64>], _: &mut dyn Rng) -> Vec<f64> {
        Vec::new()
    }

    fn residuals(&self, _: &[Member<f64>]) -> Vec<Deviate> {
        Vec::new()
    }
}
