//! The future of the parts that a fit has beyond numbers and F: biology, selectivity and covariates.

use super::start::Start;
use crate::biology::Biology;
use crate::past::Past;
use crate::pattern::Pattern;
use crate::random::{Purpose, Streams};
use ccam_data::Stock;
use ccam_model::{Dynamics, Rates};

/// One replicate of a fit's model, carried on.
pub(crate) struct Carried<'a> {
    past: &'a Past,
    stock: &'a Stock,
    pub(crate) dynamics: Dynamics,
    /// The rates of each year from `first_year` on; none if the model has no part that needs them.
    rates: Vec<Rates>,
    first_year: usize,
}

impl<'a> Carried<'a> {
    /// None if the past is not that of a fit.
    pub(crate) fn draw(
        past: &'a Past,
        start: &Start,
        rows: usize,
        streams: Streams,
    ) -> Option<Self> {
        let model = past.model()?;
        let (stock, states) = (model.stock(), start.states.as_ref().unwrap_or(&past.states));
        let first_year = past.fishing_row.min(past.years() - 2).min(past.row_of(0));
        let has_rates = model.shapes_tables()
            || !stock.selectivities.is_empty()
            || !stock.latent_covariates.is_empty();
        let rates = has_rates.then(|| {
            let mut stream = streams.get(Purpose::Effects, "");
            model.rates_onward(
                first_year..past.row_of(rows),
                states,
                &start.parameters,
                &mut stream.chance(),
            )
        });
        Some(Self {
            past,
            stock,
            dynamics: model.dynamics(states, &start.parameters),
            rates: rates.unwrap_or_default(),
            first_year,
        })
    }

    /// The rates of each row of the future, if it has any.
    fn rows(&self) -> &[Rates] {
        self.rates
            .get(self.past.row_of(0) - self.first_year..)
            .unwrap_or_default()
    }

    /// Puts the model's own values in each table that it fits.
    pub(crate) fn set_biology(&self, biology: &mut Biology) {
        for (row, rates) in self.rows().iter().enumerate() {
            biology.set_fitted(self.stock, row, rates);
        }
    }

    /// What covariates add to the log recruits and the log beta of a year, counted from the last assessed.
    pub(crate) fn shifts(&self, year: usize) -> (f64, f64) {
        let before = self
            .rates
            .get(self.past.years() + year - 2 - self.first_year);
        before.map_or((0.0, 0.0), |rates| {
            (rates.log_alpha_shift, rates.log_beta_shift)
        })
    }

    /// A pattern for each row, if any fleet's selectivity is random. Each has an Fbar of 1.
    pub(crate) fn patterns(&self, last: &Pattern) -> Vec<Pattern> {
        let curve_of = |fleet: usize| {
            let curve = *self.stock.fleets[fleet]
                .separable
                .curves
                .get(self.past.fishing_row)?;
            self.stock.selectivities[curve]
                .effects
                .as_ref()
                .map(|_| curve)
        };
        if (0..last.fleets.len()).all(|fleet| curve_of(fleet).is_none()) {
            return Vec::new();
        }
        let fitted = &self.rates[self.past.fishing_row - self.first_year].selectivities;
        let in_row = |rates: &Rates| {
            let mut pattern = last.clone();
            for (fleet, f) in pattern.fleets.iter_mut().enumerate() {
                let Some(curve) = curve_of(fleet) else {
                    continue;
                };
                let ages = f
                    .iter_mut()
                    .zip(&rates.selectivities[curve])
                    .zip(&fitted[curve]);
                ages.filter(|(_, then)| **then > 0.0)
                    .for_each(|((f, now), then)| *f *= now / then);
            }
            pattern.scaled(self.past.fbar_ages)
        };
        self.rows().iter().map(in_row).collect()
    }

    /// The newest value of each covariate in each row; none if the stock has none.
    pub(crate) fn covariates(&self) -> Vec<Vec<f64>> {
        let rows = self
            .rows()
            .iter()
            .filter(|rates| !rates.covariates.is_empty());
        rows.map(|rates| rates.covariates.clone()).collect()
    }

    /// The stock's selectivity curves in each row; none if it has none.
    pub(crate) fn selectivities(&self) -> Vec<Vec<Vec<f64>>> {
        let rows = self
            .rows()
            .iter()
            .filter(|rates| !rates.selectivities.is_empty());
        rows.map(|rates| rates.selectivities.clone()).collect()
    }
}
