//! The model behind a fit, and the point at which it was fitted.

use crate::objective::{Objective, TIGHT};
use crate::{Fit, guess};
use ccam_data::{Error, ErrorKind, Result, Stock};
use ccam_model::{AtAge, Model, Point, StateTables, Term};

/// A stock's model, with a vague prior on the first year's numbers at `ages`.
pub(crate) fn model_holding<'a>(stock: &'a Stock, ages: &[usize]) -> Result<Model<'a>> {
    let mut model = Model::new(stock)?;
    hold(&mut model, ages);
    Ok(model)
}

/// Centres a vague prior on the cohort analysis' numbers at each of the first-year `ages`.
pub(crate) fn hold(model: &mut Model, ages: &[usize]) {
    for age in (0..model.stock().ages).filter(|age| ages.contains(age)) {
        model.add_vague_prior(age, guess::states(model, guess::USUAL_F)[age]);
    }
}

/// A fit's model, evaluated at its estimates.
pub(crate) struct Evaluated<'a> {
    pub(crate) model: Model<'a>,
    pub(crate) objective: Objective,
    pub(crate) point: Point,
}

impl Fit {
    /// Each year's terms of the likelihood: what was observed, and what the fit predicts of it.
    pub fn terms(&self) -> Result<Vec<Vec<Term<f64>>>> {
        let model = self.model()?;
        let (states, estimates) = (self.states(&model), self.estimates());
        Ok((0..self.stock.years)
            .map(|year| model.terms(year, &states, &estimates))
            .collect())
    }

    /// The fitted selectivity curves, and the compositions against their predictions.
    #[doc(hidden)]
    pub fn at_age(&self) -> Result<AtAge> {
        let model = self.model()?;
        Ok(model.at_age(&self.states(&model), &self.estimates()))
    }

    /// The model that was fitted.
    pub(crate) fn model(&self) -> Result<Model<'_>> {
        model_holding(&self.stock, &self.unobserved_ages)
    }

    /// `wanted` names what the caller cannot have if this fails.
    pub(crate) fn evaluated(&self, wanted: &str) -> Result<Evaluated<'_>> {
        let model = self.model()?;
        let mut objective = Objective::new(&model)?;
        let point = objective
            .evaluate(&self.estimates(), self.states(&model), &[], TIGHT)
            .map_err(|cause| self.lacks(wanted, cause))?;
        Ok(Evaluated {
            model,
            objective,
            point,
        })
    }

    pub(crate) fn lacks(&self, wanted: &str, cause: impl std::fmt::Display) -> Error {
        Error::new(format!("the fit has no {wanted}: {cause}"))
            .of_kind(ErrorKind::NoConvergence)
            .in_file(&self.stock.provenance.file)
            .remedy("Fit the stock again, until it converges.")
    }

    pub(crate) fn estimates(&self) -> Vec<f64> {
        self.parameters
            .iter()
            .map(|parameter| parameter.estimate)
            .collect()
    }

    /// Its states, by block.
    #[doc(hidden)]
    pub fn state_tables(&self) -> StateTables {
        StateTables {
            log_n: self.log_n.clone(),
            log_f: self.log_f.clone(),
            others: self.other_states.clone(),
        }
    }

    /// The states, laid out for a model of this stock or of a changed one.
    pub(crate) fn states(&self, model: &Model) -> Vec<f64> {
        model.layout().states(&self.state_tables())
    }
}
