//! Draws of all of a fit's states together with its parameters.

use ccam_model::Laplace;
use nalgebra::{DMatrix, DVectorView};

/// The joint normal distribution of the errors of a fit's states and parameters.
pub struct JointErrors {
    /// The covariance of the parameters, with zeros for those that the data hardly identify.
    pub parameters: DMatrix<f64>,
    /// The derivative of the states' mode in the parameters, with a column for each state.
    pub(crate) drift: DMatrix<f64>,
    pub(crate) laplace: Laplace,
}

impl JointErrors {
    /// The errors of the states, given those of the parameters, from standard normal numbers.
    pub fn of_states(&self, parameters: &[f64], normal: impl FnMut() -> f64) -> Vec<f64> {
        let moved = self.drift.tr_mul(&DVectorView::from(parameters));
        let mut errors = self.laplace.draw_errors(normal);
        errors
            .iter_mut()
            .zip(&moved)
            .for_each(|(error, moved)| *error += moved);
        errors
    }
}

impl std::fmt::Debug for JointErrors {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("JointErrors")
    }
}
