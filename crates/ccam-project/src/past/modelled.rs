//! What a fit's own model makes of its past, at the estimates or at other states and parameters.

use super::Past;
use crate::biology::Biology;
use crate::curve::Curve;
use crate::numeric::mean;
use crate::pattern::{Pattern, mean_catch_weight};
use ccam_data::{Stock, YearAge};
use ccam_model::{Dynamics, Model, Rates};

impl Biology {
    /// Writes a row of each table that the stock's model fits. Catch weights that it lacks stay missing.
    pub(crate) fn set_fitted(&mut self, stock: &Stock, row: usize, rates: &Rates) {
        let fitted = &stock.biology.processes;
        let weighs_alike = || stock.biology.jan1_weight == stock.biology.stock_weight;
        let own = [
            (
                fitted.natural_mortality.is_some() || stock.mortality.is_some(),
                &mut self.natural_mortality,
                &rates.m,
            ),
            (
                fitted.maturity.is_some(),
                &mut self.maturity,
                &rates.maturity,
            ),
            (
                fitted.stock_weight.is_some(),
                &mut self.stock_weight,
                &rates.stock_weight,
            ),
            (
                fitted.stock_weight.is_some() && weighs_alike(),
                &mut self.jan1_weight,
                &rates.jan1_weight,
            ),
        ];
        let of_fleets = stock
            .fleets
            .iter()
            .zip(&mut self.catch_weight)
            .zip(&rates.catch_weight);
        let of_fleets = of_fleets.map(|((fleet, table), values)| {
            (
                fleet.weight_process.is_some() && values[0] > 0.0,
                table,
                values,
            )
        });
        for (_, table, values) in own
            .into_iter()
            .chain(of_fleets)
            .filter(|(is_fitted, ..)| *is_fitted)
        {
            table.row_mut(row).copy_from_slice(values);
        }
    }

    /// Sets a row's share of F before spawning from the fleets' own, if they have any.
    pub(crate) fn weigh_spawning_shares(&mut self, row: usize, f: &[Vec<f64>]) {
        let own = &self.fleet_f_before_spawning;
        for age in (0..self.f_before_spawning.ages()).filter(|_| !own.is_empty()) {
            self.f_before_spawning[(row, age)] =
                mean_catch_weight(f, age, |fleet| own[fleet][(row, age)]);
        }
    }
}

/// Each fleet's F at age in a year, unscaled.
pub(crate) fn pattern_in(
    model: &Model,
    year: usize,
    states: &[f64],
    parameters: &[f64],
) -> Pattern {
    Pattern {
        fleets: model.rates(year, states, parameters).potential_f,
        closed: model
            .stock()
            .fleets
            .iter()
            .map(|fleet| fleet.closed[year])
            .collect(),
    }
}

impl Past {
    /// The model that was fitted, if one was.
    pub(crate) fn model(&self) -> Option<Model<'_>> {
        self.model.as_ref().map(|model| model.get())
    }

    /// The fitted recruitment and process errors.
    pub(crate) fn dynamics(&self) -> Option<Dynamics> {
        Some(self.model()?.dynamics(&self.states, &self.parameters))
    }

    /// The fitted stock-recruit curve, with every covariate at its mean.
    pub(crate) fn curve(&self, typical_ssb: f64) -> Option<Curve> {
        let (model, curve) = (
            self.model()?,
            Curve::fitted(&self.dynamics()?, typical_ssb)?,
        );
        if model.stock().latent_covariates.is_empty() {
            return Some(curve);
        }
        let rates: Vec<Rates> = (0..self.years() - 1)
            .map(|year| model.rates(year, &self.states, &self.parameters))
            .collect();
        Some(curve.shifted(
            mean(rates.iter().map(|year| year.log_alpha_shift)),
            mean(rates.iter().map(|year| year.log_beta_shift)),
        ))
    }

    /// Makes the fitted tables of biology follow its states and parameters, from a row on.
    pub(crate) fn update_biology(&mut self, first_row: usize) {
        let Some(model) = self
            .model
            .as_ref()
            .map(|model| model.get())
            .filter(Model::shapes_tables)
        else {
            return;
        };
        for row in first_row..self.numbers.years() {
            self.biology.set_fitted(
                model.stock(),
                row,
                &model.rates(row, &self.states, &self.parameters),
            );
        }
    }

    /// The past at other states and parameters. Before `first_row`, only its numbers are new.
    pub(crate) fn at(&self, states: Vec<f64>, parameters: Vec<f64>, first_row: usize) -> Self {
        let mut past = Self {
            states,
            parameters,
            ..self.clone()
        };
        let Some(model) = self.model() else {
            return past;
        };
        past.numbers = YearAge::from_fn(self.years(), self.ages(), |year, age| {
            model
                .layout()
                .position(year, age)
                .map_or(f64::NAN, |at| past.states[at].exp())
        });
        past.update_biology(first_row);
        for row in first_row.min(self.fishing_row)..self.years() {
            let pattern = pattern_in(&model, row, &past.states, &past.parameters);
            let f = pattern.usual();
            past.f
                .iter_mut()
                .zip(&f)
                .for_each(|(table, f)| table.row_mut(row).copy_from_slice(f));
            past.biology.weigh_spawning_shares(row, &f);
            if row == self.fishing_row {
                past.pattern = pattern.scaled(self.fbar_ages);
            }
        }
        past
    }
}
