//! Draws of a fit's whole past: every state of every year, with the parameters.

use crate::numeric::Gaussian;
use crate::past::Past;
use crate::random::Stream;
use ccam_fit::{JointErrors, Uncertainty};
use std::sync::Arc;

/// The normal approximation of a fit's states and parameters.
#[derive(Debug, Clone)]
pub(crate) struct Joint {
    errors: Arc<JointErrors>,
    parameters: Gaussian,
}

impl Joint {
    pub(crate) fn new(uncertainty: Uncertainty) -> Self {
        let errors = uncertainty.into_joint();
        Self {
            parameters: Gaussian::new(&errors.parameters),
            errors: Arc::new(errors),
        }
    }

    /// A drawn past, which is whole from `first_row` on.
    pub(crate) fn draw(&self, past: &Past, first_row: usize, stream: &mut Stream) -> Past {
        let mut parameters = vec![0.0; past.parameters.len()];
        self.parameters.add_to(&mut parameters, stream);
        let mut states = self.errors.of_states(&parameters, || stream.normal());
        for (errors, estimates) in [
            (&mut states, &past.states),
            (&mut parameters, &past.parameters),
        ] {
            errors
                .iter_mut()
                .zip(estimates)
                .for_each(|(error, estimate)| *error += estimate);
        }
        past.at(states, parameters, first_row)
    }
}
