//! The joint uncertainty of a fit's states and parameters, for what is derived from it.

use crate::fitted::Evaluated;
use crate::joint::JointErrors;
use crate::judge::is_vague;
use crate::propagation::Propagation;
use crate::{Fit, Quantity, curvature};
use ccam_data::{Result, YearAge};
use ccam_model::{Laplace, Linearised, Model, StateTables, dot};
use nalgebra::{DMatrix, DVector};
use std::collections::BTreeMap;

/// The gradient of some quantity in a fit's states and parameters.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Sensitivity {
    /// In each log N.
    pub log_n: YearAge,
    /// In each log F state.
    pub log_f: YearAge,
    /// In the states of the other parts, by name; zero for a part that is left out.
    pub other_states: BTreeMap<String, YearAge>,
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
            other_states: BTreeMap::new(),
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
        let rows = fit.covariance.as_ref();
        let rows =
            rows.ok_or_else(|| fit.lacks("uncertainty", "its Hessian is not positive definite"))?;
        let Evaluated {
            model,
            mut objective,
            point,
        } = fit.evaluated("uncertainty")?;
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
        let mut states = vec![0.0; self.model.layout().count()];
        let tables = StateTables {
            log_n: quantity.log_n.clone(),
            log_f: quantity.log_f.clone(),
            others: quantity.other_states.clone(),
        };
        self.model.layout().fill(&mut states, &tables);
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
        let all = self
            .model
            .linearised_series(&self.fit.states(&self.model), &self.fit.estimates());
        series.of(&all).iter().map(in_year).collect()
    }

    /// The covariance of the last year's log N, then its log F states, then every parameter.
    ///
    /// Parameters that the data hardly identify are held at their estimates, vaguest first: they
    /// lie at a boundary, where a normal draw would be absurd.
    pub fn last_year_covariance(&self) -> DMatrix<f64> {
        let (block, count) = (self.model.block(), self.fit.parameters.len());
        let first = self
            .model
            .layout()
            .position(self.fit.stock.years - 1, 0)
            .unwrap_or(0);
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

    /// The distribution as one from which every state can be drawn, with those parameters held too.
    #[doc(hidden)]
    pub fn into_joint(self) -> JointErrors {
        JointErrors {
            parameters: self.identified_covariance(),
            drift: self.propagation.drift,
            laplace: self.laplace,
        }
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
