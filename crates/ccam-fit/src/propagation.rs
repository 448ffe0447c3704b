//! The delta method over states and parameters.
//!
//! With V the covariance of the parameters and D the derivative of the mode in them,
//! `Var(h) = h_u H^-1 h_u' + (h_theta + h_u D) V (h_theta + h_u D)'`.

use crate::judge::Judgement;
use crate::objective::Objective;
use ccam_model::{Laplace, Linearised, Model, Response, Series};
use nalgebra::{DMatrix, DVector};

/// The yearly series to first order, and how errors reach them if the fit has any.
pub(crate) struct SeriesErrors {
    pub(crate) linearised: Series<Vec<Linearised>>,
    pub(crate) propagation: Option<Propagation>,
}

impl SeriesErrors {
    pub(crate) fn new(model: &Model, objective: &Objective, judgement: &Judgement) -> Self {
        let covariance = judgement.covariance.clone();
        Self {
            linearised: model
                .linearised_series(&judgement.point.states, &judgement.point.parameters),
            propagation: covariance
                .map(|covariance| Propagation::new(objective, &judgement.responses, covariance)),
        }
    }
}

/// D and V, over all parameters, with zeros for the fixed ones.
pub(crate) struct Propagation {
    /// The transpose of D: a column for each state.
    pub(crate) drift: DMatrix<f64>,
    pub(crate) covariance: DMatrix<f64>,
}

impl Propagation {
    pub(crate) fn new(
        objective: &Objective,
        responses: &[Response],
        covariance: DMatrix<f64>,
    ) -> Self {
        let mut drift = DMatrix::zeros(
            covariance.nrows(),
            responses
                .first()
                .map_or(0, |response| response.states.len()),
        );
        for (&(position, _), response) in objective.free.iter().zip(responses) {
            drift.row_mut(position).copy_from_slice(&response.states);
        }
        Self { drift, covariance }
    }

    /// `h_theta + h_u D`
    pub(crate) fn total_gradient(
        &self,
        states: impl Iterator<Item = (usize, f64)>,
        parameters: impl Iterator<Item = (usize, f64)>,
    ) -> DVector<f64> {
        let mut total = DVector::zeros(self.covariance.nrows());
        parameters.for_each(|(position, slope)| total[position] += slope);
        for (state, slope) in
            states.filter(|&(state, slope)| slope != 0.0 && state < self.drift.ncols())
        {
            total.axpy(slope, &self.drift.column(state), 1.0);
        }
        total
    }

    pub(crate) fn of_yearly(&self, quantity: &Linearised) -> DVector<f64> {
        self.total_gradient(
            quantity.states.iter().copied(),
            quantity.parameters.iter().copied(),
        )
    }

    /// The variance of a quantity of one year's states, at the engine's last evaluation.
    pub(crate) fn variance(&self, laplace: &Laplace, quantity: &Linearised) -> f64 {
        given_parameters(laplace, quantity) + self.through_parameters(quantity)
    }

    /// The correlation of two quantities of one year.
    pub(crate) fn correlation(&self, laplace: &Laplace, a: &Linearised, b: &Linearised) -> f64 {
        let through_parameters = self
            .of_yearly(a)
            .dot(&(&self.covariance * self.of_yearly(b)));
        (together(laplace, a, b) + through_parameters)
            / (self.variance(laplace, a) * self.variance(laplace, b)).sqrt()
    }

    /// The part of a variance which comes from the parameters' errors.
    pub(crate) fn through_parameters(&self, quantity: &Linearised) -> f64 {
        let total = self.of_yearly(quantity);
        total.dot(&(&self.covariance * &total))
    }
}

/// `h_u H^-1 h_u'`
pub(crate) fn given_parameters(laplace: &Laplace, quantity: &Linearised) -> f64 {
    together(laplace, quantity, quantity)
}

fn together(laplace: &Laplace, a: &Linearised, b: &Linearised) -> f64 {
    let pairs = a
        .states
        .iter()
        .flat_map(|a| b.states.iter().map(move |b| (a, b)));
    pairs
        .map(|(&(i, slope), &(j, other))| slope * other * laplace.covariance(i, j))
        .sum()
}
