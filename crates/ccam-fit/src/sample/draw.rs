//! One draw of every parameter and state.

use crate::{Estimate, Fit, Quantity, assemble};
use ccam_data::Result;
use ccam_model::Model;

/// States are logs, so six decimals keep six digits, in half the bytes of all of them.
const STATE_SCALE: f64 = 1e6;

/// One draw from the posterior.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Draw {
    /// Every parameter, in the fit's order.
    pub parameters: Vec<f64>,
    /// Every state, year after year.
    pub states: Vec<f64>,
    /// Their joint negative log likelihood, without priors.
    pub nll: f64,
    /// Whether the chain diverged since the draw before.
    pub divergent: bool,
}

impl Draw {
    /// `values` are the states and then the parameters. `model` has no vague priors.
    pub(super) fn new(model: &Model, values: &[f64], divergent: bool) -> Self {
        let (states, parameters) = values.split_at(model.layout().count());
        let states: Vec<f64> = (states.iter())
            .map(|state| (state * STATE_SCALE).round() / STATE_SCALE)
            .collect();
        Self {
            nll: model.joint_nll(&states, parameters),
            parameters: parameters.to_vec(),
            states,
            divergent,
        }
    }

    /// A fit of the same stock that has this draw for its estimates, and no errors.
    #[doc(hidden)]
    pub fn as_fit(&self, fit: &Fit) -> Result<Fit> {
        let model = fit.model()?;
        let tables = model.layout().tables(&self.states);
        let yearly: Vec<_> = (0..fit.stock.years)
            .map(|year| model.series(year, &self.states, &self.parameters))
            .collect();
        let series = Quantity::all_of(&fit.stock).into_iter().map(|quantity| {
            let years = yearly.iter().enumerate().map(|(year, series)| {
                Some(Estimate::new(*quantity.of(series), None)).filter(|estimate| {
                    estimate.value.is_finite() && quantity.is_defined(&fit.stock, year)
                })
            });
            (quantity, years.collect())
        });
        Ok(Fit {
            parameters: assemble::parameters(&model, &self.parameters, None),
            covariance: None,
            log_n: tables.log_n,
            log_f: tables.log_f,
            other_states: tables.others,
            f_at_age: model.fleet_f(&self.states, &self.parameters),
            series: series.collect(),
            stock: model.stock_with(&self.states, &self.parameters),
            ..fit.clone()
        })
    }
}
