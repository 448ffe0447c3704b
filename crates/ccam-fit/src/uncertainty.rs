//! The delta method over states and parameters.
//!
//! With V the covariance of the parameters and D the derivative of the mode in them,
//! `Var(h) = h_u H^-1 h_u' + (h_theta + h_u D) V (h_theta + h_u D)'`.

use crate::identify::is_vague;
use crate::objective::{Objective, TIGHT};
use crate::search::add_vague_priors;
use crate::start::interleave;
use crate::{Fit, Quantity, curvature};
use ccam_data::{Error, Result, YearAge};
use ccam_model::{Laplace, Linearised, Model, Response, Series, dot};
use nalgebra::{DMatrix, DVector};

pub(crate) fn quantity_of<T>(series: &Series<T>, quantity: Quantity) -> &T {
    match quantity {
        Quantity::Ssb => &series.ssb,
        Quantity::SsbJan1 => &series.ssb_jan1,
        Quantity::Fbar => &series.fbar,
        Quantity::Recruits => &series.recruits,
        Quantity::Catch => &series.catch,
        Quantity::TotalBiomass => &series.total_biomass,
        Quantity::ExploitationRate => &series.exploitation_rate,
    }
}

/// D and V, over all parameters, with zeros for the fixed ones.
pub(crate) struct Propagation {
    /// The transpose of D: a column for each state.
    drift: DMatrix<f64>,
    covariance: DMatrix<f64>,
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
    fn total_gradient(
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

    fn of_yearly(&self, quantity: &Linearised) -> DVector<f64> {
        self.total_gradient(
            quantity.states.iter().copied(),
            quantity.parameters.iter().copied(),
        )
    }

    /// The variance of a quantity of one year's states, at the engine's last evaluation.
    pub(crate) fn variance(&self, laplace: &Laplace, quantity: &Linearised) -> f64 {
        let row = |&(i, slope): &(usize, f64)| {
            slope
                * quantity
                    .states
                    .iter()
                    .map(|&(j, other)| laplace.covariance(i, j) * other)
                    .sum::<f64>()
        };
        let total = self.of_yearly(quantity);
        quantity.states.iter().map(row).sum::<f64>() + total.dot(&(&self.covariance * &total))
    }
}

/// The gradient of some quantity in a fit's states and parameters.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Sensitivity {
    /// In each log N.
    pub log_n: YearAge,
    /// In each log F state.
    pub log_f: YearAge,
    /// In each parameter, in the fit's order.
    pub parameters: Vec<f64>,
}

impl Sensitivity {
    /// The gradient of a constant, to be filled in.
    pub fn zero(fit: &Fit) -> Self {
        let like = |table: &YearAge| YearAge::filled(table.years(), table.ages(), 0.0);
        Self {
            log_n: like(&fit.log_n),
            log_f: like(&fit.log_f),
            parameters: vec![0.0; fit.parameters.len()],
        }
    }
}

/// The joint normal distribution of all of a fit's states and parameters.
pub struct Uncertainty<'a> {
    fit: &'a Fit,
    model: Model<'a>,
    laplace: Laplace,
    propagation: Propagation,
}

impl<'a> Uncertainty<'a> {
    /// Rebuilds the distribution from a fit, which must have standard errors.
    pub fn new(fit: &'a Fit) -> Result<Self> {
        let fault = |what: &str| {
            Error::new(format!("the fit has no uncertainty: {what}"))
                .in_file(&fit.stock.provenance.file)
                .remedy("Fit the stock again, until it converges.")
        };
        let rows = fit
            .covariance
            .as_ref()
            .ok_or_else(|| fault("its Hessian is not positive definite"))?;
        let model = fit.model()?;
        let mut objective = Objective::new(&model)?;
        let point = objective
            .evaluate(&fit.estimates(), fit.states(), TIGHT)
            .map_err(|cause| fault(&cause.to_string()))?;
        let responses = curvature::responses(&mut objective, &point);
        let propagation = Propagation::new(
            &objective,
            &responses,
            DMatrix::from_fn(rows.len(), rows.len(), |i, j| rows[i][j]),
        );
        Ok(Self {
            fit,
            model,
            laplace: objective.laplace,
            propagation,
        })
    }

    /// A quantity's gradient in the states, and its total gradient in the parameters.
    fn gradients(&self, quantity: &Sensitivity) -> (Vec<f64>, DVector<f64>) {
        let states = interleave(&quantity.log_n, &quantity.log_f);
        let total = self.propagation.total_gradient(
            states.iter().copied().enumerate(),
            quantity.parameters.iter().copied().enumerate(),
        );
        (states, total)
    }

    /// The covariance of several quantities.
    pub fn covariance(&self, quantities: &[Sensitivity]) -> DMatrix<f64> {
        let gradients: Vec<_> = quantities
            .iter()
            .map(|quantity| self.gradients(quantity))
            .collect();
        let mut covariance = DMatrix::zeros(quantities.len(), quantities.len());
        for (i, (states, total)) in gradients.iter().enumerate() {
            let (with_states, with_parameters) = (
                self.laplace.covariance_times(states),
                &self.propagation.covariance * total,
            );
            for (j, (states, total)) in gradients[..=i].iter().enumerate() {
                covariance[(i, j)] = dot(&with_states, states) + with_parameters.dot(total);
                covariance[(j, i)] = covariance[(i, j)];
            }
        }
        covariance
    }

    /// For each year, the covariance of a quantity with the log of a series; 0 where that is 0.
    pub fn covariance_with_log_series(&self, quantity: &Sensitivity, series: Quantity) -> Vec<f64> {
        let (states, total) = self.gradients(quantity);
        let (with_states, with_parameters) = (
            self.laplace.covariance_times(&states),
            &self.propagation.covariance * total,
        );
        let in_year = |year: &Linearised| {
            let direct: f64 = year
                .states
                .iter()
                .map(|&(state, slope)| slope * with_states[state])
                .sum();
            if year.value > 0.0 {
                (direct + self.propagation.of_yearly(year).dot(&with_parameters)) / year.value
            } else {
                0.0
            }
        };
        quantity_of(
            &self
                .model
                .linearised_series(&self.fit.states(), &self.fit.estimates()),
            series,
        )
        .iter()
        .map(in_year)
        .collect()
    }

    /// The covariance of the last year's log N, then its log F states, then every parameter.
    ///
    /// Parameters that the data hardly identify are held at their estimates, vaguest first: they
    /// lie at a boundary, where a normal draw would be absurd.
    pub fn last_year_covariance(&self) -> DMatrix<f64> {
        let (block, count) = (self.model.block(), self.fit.parameters.len());
        let first = (self.fit.stock.years - 1) * block;
        let total = |i: usize| {
            self.propagation.total_gradient(
                (i < block).then_some((first + i, 1.0)).into_iter(),
                i.checked_sub(block)
                    .map(|position| (position, 1.0))
                    .into_iter(),
            )
        };
        let totals = DMatrix::from_columns(&(0..block + count).map(total).collect::<Vec<_>>());
        let through_parameters = totals.transpose() * self.identified_covariance() * totals;
        DMatrix::from_fn(block + count, block + count, |i, j| {
            through_parameters[(i.max(j), i.min(j))]
                + if i.max(j) < block {
                    self.laplace.covariance(first + i, first + j)
                } else {
                    0.0
                }
        })
    }

    fn identified_covariance(&self) -> DMatrix<f64> {
        let mut covariance = self.propagation.covariance.clone();
        let variance = |covariance: &DMatrix<f64>, i: usize| covariance[(i, i)];
        while let Some(vaguest) = (0..covariance.nrows())
            .filter(|&i| {
                is_vague(
                    self.model.parameters().role(i),
                    variance(&covariance, i).sqrt(),
                )
            })
            .max_by(|&a, &b| variance(&covariance, a).total_cmp(&variance(&covariance, b)))
        {
            let column = covariance.column(vaguest).into_owned();
            covariance.ger(-1.0 / column[vaguest], &column, &column, 1.0);
            covariance.fill_row(vaguest, 0.0);
            covariance.fill_column(vaguest, 0.0);
        }
        covariance
    }
}

impl Fit {
    /// Each year's terms of the likelihood: what was observed, and what the fit predicts of it.
    pub fn terms(&self) -> Result<Vec<Vec<ccam_model::Term<f64>>>> {
        let (model, states, estimates) = (self.model()?, self.states(), self.estimates());
        let in_year = |year| model.terms(year, &states, &estimates);
        Ok((0..self.stock.years).map(in_year).collect())
    }

    /// The model that was fitted.
    pub(crate) fn model(&self) -> Result<Model<'_>> {
        let mut model = Model::new(&self.stock)?;
        add_vague_priors(&mut model, &self.unobserved_ages);
        Ok(model)
    }

    pub(crate) fn estimates(&self) -> Vec<f64> {
        self.parameters
            .iter()
            .map(|parameter| parameter.estimate)
            .collect()
    }

    pub(crate) fn states(&self) -> Vec<f64> {
        interleave(&self.log_n, &self.log_f)
    }
}
