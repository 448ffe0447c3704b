//! Where the equations get their numbers: every year at once as a graph, or one year as plain values.

use crate::engine::expr::Expr;
use crate::engine::graph::Stage;
use crate::layout::{Block, Layout};
use crate::parameters::Parameter;
use crate::{Member, Number, Parameters};
use ccam_data::{Stock, YearAge};
use std::marker::PhantomData;

/// The year, states and parameters at which plain values are read. A graph needs none of them.
#[derive(Clone, Copy, Default)]
pub(crate) struct At<'a> {
    pub(crate) year: usize,
    pub(crate) states: &'a [f64],
    pub(crate) parameters: &'a [f64],
}

/// A number that can be read from the inputs, each given as a function of the year's position.
pub(crate) trait Value: Number + 'static {
    fn data(at: &At, value: impl Fn(usize) -> f64) -> Self;

    /// The parameter at a position, or zero.
    fn parameter(at: &At, position: impl Fn(usize) -> Option<usize>) -> Self;

    /// The state at a position, or zero.
    fn state(at: &At, position: impl Fn(usize) -> Option<usize>) -> Self;

    /// One for the model proper, and zero while a cold start warms up.
    fn sharpness() -> Self;
}

impl Value for Expr {
    fn data(_: &At, value: impl Fn(usize) -> f64) -> Self {
        Self::data(value)
    }

    fn parameter(_: &At, position: impl Fn(usize) -> Option<usize>) -> Self {
        Self::input(Stage::Parameters, position)
    }

    fn state(_: &At, position: impl Fn(usize) -> Option<usize>) -> Self {
        Self::input(Stage::States, position)
    }

    fn sharpness() -> Self {
        Self::input(Stage::Tuning, |_| Some(0))
    }
}

impl Value for f64 {
    fn data(at: &At, value: impl Fn(usize) -> f64) -> Self {
        value(at.year)
    }

    fn parameter(at: &At, position: impl Fn(usize) -> Option<usize>) -> Self {
        position(at.year).map_or(0.0, |position| at.parameters[position])
    }

    fn state(at: &At, position: impl Fn(usize) -> Option<usize>) -> Self {
        position(at.year).map_or(0.0, |position| at.states[position])
    }

    fn sharpness() -> Self {
        1.0
    }
}

/// The data, parameters and states of a year, or of a row of a part that has rows of its own.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a, T> {
    pub(crate) stock: &'a Stock,
    pub(crate) layout: &'a Layout,
    pub(crate) names: &'a Parameters,
    pub(crate) at: At<'a>,
    /// How many years earlier everything is read; the first year stands in for any before it.
    pub(crate) lag: usize,
    pub(crate) number: PhantomData<T>,
}

impl<T: Value> Inputs<'_, T> {
    pub(crate) fn data(&self, value: impl Fn(usize) -> f64) -> T {
        T::data(&self.at, |year| value(year.saturating_sub(self.lag)))
    }

    /// One in the years where a condition holds, otherwise zero.
    pub(crate) fn when(&self, holds: impl Fn(usize) -> bool) -> T {
        self.data(|year| f64::from(u8::from(holds(year))))
    }

    /// `then` in the years where a condition holds, and `otherwise` in the others. Both must be finite.
    pub(crate) fn choose(&self, holds: impl Fn(usize) -> bool, then: T, otherwise: T) -> T {
        self.when(&holds) * then + self.when(|year| !holds(year)) * otherwise
    }

    /// The year's row of a table, with zero where it is missing.
    pub(crate) fn row(&self, table: &YearAge) -> Vec<T> {
        let or_zero = |value: f64| if value.is_nan() { 0.0 } else { value };
        (0..table.ages())
            .map(|age| self.data(|year| or_zero(table[(year, age)])))
            .collect()
    }

    pub(crate) fn parameter(&self, parameter: Parameter) -> T {
        self.yearly_parameter(|_| Some(parameter))
    }

    pub(crate) fn parameters(&self, parameters: &[Parameter]) -> Vec<T> {
        parameters
            .iter()
            .map(|&parameter| self.parameter(parameter))
            .collect()
    }

    /// The parameter that each year has, or zero.
    pub(crate) fn yearly_parameter(&self, of_year: impl Fn(usize) -> Option<Parameter>) -> T {
        T::parameter(&self.at, |year| {
            Some(self.names.locate(of_year(year.saturating_sub(self.lag))?))
        })
    }

    /// This year's states of a block.
    pub(crate) fn states(&self, block: Block) -> Vec<T> {
        (0..block.width)
            .map(|i| self.state(block.column(i), Some))
            .collect()
    }

    /// The state in a column, in the year that each year refers to; zero if there is none.
    pub(crate) fn state(&self, column: usize, in_year: impl Fn(usize) -> Option<usize>) -> T {
        self.state_at(|year| Some((in_year(year)?, column)))
    }

    /// The state in the year and column that each row refers to; zero if there is none.
    pub(crate) fn state_at(&self, cell: impl Fn(usize) -> Option<(usize, usize)>) -> T {
        let state = T::state(&self.at, |row| {
            self.random_state(cell(row.saturating_sub(self.lag))?)
        });
        if self.layout.pins.is_empty() {
            return state;
        }
        state
            + self.yearly_parameter(|row| {
                cell(row).and_then(|(year, column)| self.layout.pin(year, column))
            })
    }

    /// The position of a year and column's state, unless a parameter takes its place.
    fn random_state(&self, (year, column): (usize, usize)) -> Option<usize> {
        self.layout
            .position(year, column)
            .filter(|_| self.layout.pin(year, column).is_none())
    }

    /// An observation, which some years may lack.
    pub(crate) fn observed(
        &self,
        column: usize,
        value: impl Fn(usize) -> Option<f64>,
    ) -> Actual<T> {
        Actual {
            column,
            present: self.when(|year| value(year).is_some()),
            value: self.data(|year| value(year).unwrap_or(0.0)),
        }
    }

    /// The state in a column, as the outcome of each year that refers to a year with that state.
    pub(crate) fn outcome(
        &self,
        column: usize,
        in_year: impl Fn(usize) -> Option<usize>,
    ) -> Actual<T> {
        let position = |year| self.random_state((in_year(year)?, column));
        Actual {
            column,
            present: self.when(|year| position(year).is_some()),
            value: T::state(&self.at, |year| position(year.saturating_sub(self.lag))),
        }
    }

    /// The first year's state in a column, which later years lack.
    pub(crate) fn first(&self, column: usize) -> Actual<T> {
        self.outcome(column, |year| (year == 0).then_some(0))
    }

    /// Next year's state in a column, which the last year lacks.
    pub(crate) fn next(&self, column: usize) -> Actual<T> {
        self.outcome(column, |year| Some(year + 1))
    }
}

/// What a prediction is compared with. It keeps the years that lack it out of the equations.
#[derive(Clone, Copy)]
pub(crate) struct Actual<T> {
    pub(crate) column: usize,
    pub(crate) present: T,
    pub(crate) value: T,
}

impl<T: Number> Actual<T> {
    /// An amount whose log is needed, kept above zero in the years where it is not.
    pub(crate) fn positive(&self, amount: T) -> T {
        amount + (T::from(1.0) - self.present)
    }

    pub(crate) fn ln(&self, amount: T) -> T {
        self.positive(amount).ln()
    }

    pub(crate) fn about(&self, predicted: T, log_sd: T) -> Member<T> {
        Member {
            column: self.column,
            present: self.present,
            actual: self.value,
            predicted,
            log_sd,
        }
    }
}

/// The log of an observation; a missing, zero or negative one has none and is left out.
pub(crate) fn log_if_positive(value: f64) -> Option<f64> {
    (value > 0.0).then(|| value.ln())
}
