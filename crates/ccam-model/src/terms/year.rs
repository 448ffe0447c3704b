//! The stock in one year: what follows from that year's states before any data are compared.

use crate::population::{alive, catch_numbers, selectivity};
use crate::years::Years;
use crate::{Model, Number};
use ccam_data::stock::{Fishing, SelectivityBlock};
use ccam_data::{Stock, YearAge};

/// Vectors run over ages, and `fleet_` ones over fleets first.
pub(crate) struct Year<'a, Y: Years> {
    pub(crate) model: &'a Model<'a>,
    pub(crate) stock: &'a Stock,
    pub(crate) years: Y,
    pub(crate) log_n: Vec<Y::Value>,
    pub(crate) n: Vec<Y::Value>,
    pub(crate) m: Vec<Y::Value>,
    pub(crate) f: Vec<Y::Value>,
    pub(crate) z: Vec<Y::Value>,
    /// The F that each fleet's states imply, even in a year when it is closed.
    pub(crate) fleet_potential_f: Vec<Vec<Y::Value>>,
    pub(crate) fleet_catch: Vec<Vec<Y::Value>>,
    pub(crate) fleet_catch_weight: Vec<Y::Value>,
    pub(crate) ssb: Y::Value,
}

impl<'a, Y: Years> Year<'a, Y> {
    pub(crate) fn new(model: &'a Model<'a>, years: Y) -> Self {
        let (stock, none) = (model.stock, Vec::new);
        let mut year = Self {
            model,
            stock,
            years,
            log_n: none(),
            n: none(),
            m: none(),
            f: none(),
            z: none(),
            fleet_potential_f: Vec::new(),
            fleet_catch: Vec::new(),
            fleet_catch_weight: none(),
            ssb: 0.0.into(),
        };
        let (ages, fleets, biology) = (0..stock.ages, 0..stock.fleets.len(), &stock.biology);
        year.log_n = ages.clone().map(|age| year.state(0, age)).collect();
        year.n = year.log_n.iter().map(|log_n| log_n.exp()).collect();
        year.m = ages
            .clone()
            .map(|age| year.cell(&biology.natural_mortality, age))
            .collect();

        year.fleet_potential_f = fleets
            .clone()
            .map(|fleet| year.potential_f(fleet))
            .collect();
        let if_open = |fleet: usize| {
            let open = year.years.when(|y| !stock.fleets[fleet].closed[y]);
            year.fleet_potential_f[fleet]
                .iter()
                .map(|&f| f * open)
                .collect()
        };
        let fleet_f: Vec<Vec<Y::Value>> = fleets.clone().map(if_open).collect();
        year.f = ages
            .clone()
            .map(|age| fleet_f.iter().map(|f| f[age]).sum())
            .collect();
        year.z = ages.clone().map(|age| year.f[age] + year.m[age]).collect();

        let caught = |f: &Vec<Y::Value>| {
            ages.clone()
                .map(|age| catch_numbers(year.n[age], f[age], year.z[age]))
                .collect()
        };
        year.fleet_catch = fleet_f.iter().map(caught).collect();
        let weighed = |fleet: usize| {
            ages.clone()
                .map(|age| {
                    year.fleet_catch[fleet][age] * year.cell(&stock.fleets[fleet].weight, age)
                })
                .sum()
        };
        year.fleet_catch_weight = fleets.map(weighed).collect();

        let spawners = |age: usize| {
            let (m_share, f_share) = (
                year.cell(&biology.m_before_spawning, age),
                year.cell(&biology.f_before_spawning, age),
            );
            alive(year.n[age], year.m[age], year.f[age], m_share, f_share)
                * year.mature(&biology.stock_weight, age)
        };
        year.ssb = ages.map(spawners).sum();
        year
    }

    fn potential_f(&self, fleet: usize) -> Vec<Y::Value> {
        let f_state = |state: usize| self.state(0, self.model.first_f_state(fleet) + state).exp();
        match &self.stock.fleets[fleet].fishing {
            Fishing::Separable { blocks, .. } => (0..self.stock.ages)
                .map(|age| self.selectivity(blocks, age) * f_state(0))
                .collect(),
            Fishing::AtAge { states, .. } => states
                .iter()
                .map(|state| state.map_or(0.0.into(), f_state))
                .collect(),
        }
    }

    fn selectivity(&self, blocks: &[SelectivityBlock], age: usize) -> Y::Value {
        let in_block = |(position, block): (usize, &SelectivityBlock)| {
            let end = blocks
                .get(position + 1)
                .map_or(usize::MAX, |next| next.from_year);
            self.years.when(|y| (block.from_year..end).contains(&y))
                * selectivity(&block.ages[age], |name| self.parameter(name))
        };
        blocks.iter().enumerate().map(in_block).sum()
    }

    /// The state at a position within a year, `ahead` years later.
    pub(crate) fn state(&self, ahead: usize, column: usize) -> Y::Value {
        self.years.state(|y| {
            (y + ahead < self.stock.years).then(|| (y + ahead) * self.model.block() + column)
        })
    }

    /// The named parameter, or zero if the model lacks it.
    pub(crate) fn parameter(&self, name: &str) -> Y::Value {
        let position = self.model.parameters().position(name);
        self.years.parameter(|_| position)
    }

    /// A table's value at an age, or zero where it is missing.
    pub(crate) fn cell(&self, table: &YearAge, age: usize) -> Y::Value {
        self.years.data(|y| {
            Some(table[(y, age)])
                .filter(|value| !value.is_nan())
                .unwrap_or(0.0)
        })
    }

    /// A table's value at an age, times the proportion mature.
    pub(crate) fn mature(&self, table: &YearAge, age: usize) -> Y::Value {
        self.cell(&self.stock.biology.maturity, age) * self.cell(table, age)
    }

    /// Whether an observation is present, and its value or else zero.
    pub(crate) fn observed(&self, value: impl Fn(usize) -> Option<f64>) -> (Y::Value, Y::Value) {
        (
            self.years.when(|y| value(y).is_some()),
            self.years.data(|y| value(y).unwrap_or(0.0)),
        )
    }
}

/// The log of an observation; a missing, zero or negative one has none and is left out.
pub(crate) fn log_if_positive(value: f64) -> Option<f64> {
    (value > 0.0).then(|| value.ln())
}

/// The log of a prediction, kept finite in the years where it is not used and may be zero.
pub(crate) fn log_where<T: Number>(present: T, value: T) -> T {
    (value + (T::from(1.0) - present)).ln()
}
