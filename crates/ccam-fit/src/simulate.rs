//! Simulated data sets, from a fit or from a stock's own true values.

use crate::bounds::has_walls;
use crate::objective::check_settings;
use crate::random::{Purpose, stream};
use crate::{Fit, Quantity, Start};
use ccam_data::stock::Approximation;
use ccam_data::{Error, Result, Stock, YearAge};
use ccam_model::Model;
use ccam_model::simulate::{self, draw_data, draw_states, redraw_states};
use rand_chacha::ChaCha8Rng;
use std::collections::BTreeMap;

/// A simulated data set, and the truth behind it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Simulation {
    /// The stock, with each observation drawn anew.
    pub stock: Stock,
    /// What a fit should recover.
    pub truth: Truth,
}

/// The true values of a simulated stock.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Truth {
    /// The parameters, in the model's order.
    pub parameters: Vec<(String, f64)>,
    /// Log numbers at age.
    pub log_n: YearAge,
    /// The log F states.
    pub log_f: YearAge,
    /// The states of the model's other parts, by name.
    pub other_states: BTreeMap<String, YearAge>,
    /// The yearly series; `None` where one has no value.
    pub series: BTreeMap<Quantity, Vec<Option<f64>>>,
}

impl From<&Truth> for Start {
    fn from(truth: &Truth) -> Self {
        let mut start = Self::new(
            truth.parameters.iter().cloned().collect(),
            &truth.log_n,
            &truth.log_f,
        );
        start.tables.others = truth.other_states.clone();
        start
    }
}

impl Simulation {
    /// Gives a stock with catch bounds moment matching, unless its settings choose otherwise.
    #[doc(hidden)]
    pub fn prefer_moment_matching(&mut self) {
        if has_walls(&self.stock) && !self.stock.chooses_approximation() {
            self.stock.approximation = Approximation::MomentMatched;
        }
    }

    /// New observations of the fitted history. Each `replicate` of a seed is independent.
    pub fn of_fitted_history(fit: &Fit, seed: u64, replicate: u64) -> Result<Self> {
        let model = fit.model()?;
        Self::observe(
            &model,
            &fit.states(&model),
            &fit.estimates(),
            &mut stream(seed, Purpose::Simulation, replicate),
        )
    }

    /// A new history from the fit's first year and parameters, and observations of it.
    pub fn of_new_history(fit: &Fit, seed: u64, replicate: u64) -> Result<Self> {
        let (model, parameters, mut rng) = (
            fit.model()?,
            fit.estimates(),
            stream(seed, Purpose::Simulation, replicate),
        );
        let states = redraw_states(&model, fit.states(&model), &parameters, &mut rng);
        Self::observe(&model, &states, &parameters, &mut rng)
    }

    /// A history from the stock's `[simulation]` table, at its `[fixed]` and `[initial]` parameters.
    pub fn of_template(stock: &Stock, seed: u64) -> Result<Self> {
        let model = Model::new(stock)?;
        check_settings(&model)?;
        let given = |name: &str| stock.fixed.get(name).or(stock.initial.get(name)).copied();
        let missing: Vec<&str> = model
            .parameters()
            .iter()
            .map(|(name, _)| name)
            .filter(|name| given(name).is_none())
            .collect();
        if !missing.is_empty() {
            let error = Error::new(format!(
                "a simulation needs the true value of {}",
                missing.join(", ")
            ));
            return Err(error
                .in_file(&stock.provenance.file)
                .at("initial")
                .remedy("Give each under [initial]."));
        }
        let parameters: Vec<f64> = model
            .parameters()
            .iter()
            .filter_map(|(name, _)| given(name))
            .collect();
        let mut rng = stream(seed, Purpose::Simulation, 0);
        let states = draw_states(
            &model,
            &first_year(&model, &parameters)?,
            &parameters,
            &mut rng,
        );
        let mut simulation = Self::observe(&model, &states, &parameters, &mut rng)?;
        // A fit of the result should not be handed the answer.
        simulation.stock.initial.clear();
        simulation.stock.simulation = None;
        Ok(simulation)
    }

    fn observe(
        model: &Model,
        states: &[f64],
        parameters: &[f64],
        rng: &mut ChaCha8Rng,
    ) -> Result<Self> {
        let stock = model.stock();
        if let Some(state) = states
            .iter()
            .position(|state| state.is_nan() || state.abs() > 100.0)
        {
            return Err(Error::new(format!(
                "the simulated stock dies out or explodes by {}",
                stock.year(model.layout().place(state).0)
            ))
            .in_file(&stock.provenance.file)
            .remedy("Try another --seed, fewer years, or smaller SDs for F and recruitment."));
        }
        let yearly: Vec<_> = (0..stock.years)
            .map(|year| model.series(year, states, parameters))
            .collect();
        let series = |&quantity: &Quantity| {
            let value = |(year, series)| {
                Some(*quantity.of(series))
                    .filter(|value: &f64| value.is_finite() && quantity.is_defined(stock, year))
            };
            (quantity, yearly.iter().enumerate().map(value).collect())
        };
        let tables = model.layout().tables(states);
        let named = model
            .parameters()
            .iter()
            .zip(parameters)
            .map(|((name, _), &value)| (name.to_owned(), value));
        let truth = Truth {
            parameters: named.collect(),
            log_n: tables.log_n,
            log_f: tables.log_f,
            other_states: tables.others,
            series: Quantity::all_of(stock).iter().map(series).collect(),
        };
        Ok(Self {
            stock: draw_data(model, states, parameters, rng),
            truth,
        })
    }
}

/// The first year's states: the given F, and numbers in equilibrium with it.
fn first_year(model: &Model, parameters: &[f64]) -> Result<Vec<f64>> {
    let stock = model.stock();
    let count = model.block() - stock.ages;
    let start = stock
        .simulation
        .as_ref()
        .filter(|start| start.f.len() == 1 || start.f.len() == count)
        .ok_or_else(|| {
            Error::new(format!(
                "a simulation needs the first year's recruits, and one F or {count}"
            ))
            .in_file(&stock.provenance.file)
            .at("simulation")
            .remedy("Give them as `recruits` and `f` under [simulation].")
        })?;
    let log_f: Vec<f64> = start.f.iter().cycle().take(count).map(|f| f.ln()).collect();
    Ok(simulate::first_year(
        model,
        start.recruits,
        &log_f,
        parameters,
    ))
}
