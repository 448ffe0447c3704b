//! Where the terms get their numbers: every year at once as a graph, or one year as plain values.

use crate::Number;
use crate::engine::expr::Expr;
use crate::engine::graph::{ABSENT, Graph, Stage};
use std::cell::RefCell;

/// The inputs of a year's terms, each given as a function of the year's position.
pub(crate) trait Years {
    type Value: Number;

    /// A known number.
    fn data(&self, value: impl Fn(usize) -> f64) -> Self::Value;

    /// The parameter at a position, or zero.
    fn parameter(&self, position: impl Fn(usize) -> Option<usize>) -> Self::Value;

    /// The state at a position, or zero.
    fn state(&self, position: impl Fn(usize) -> Option<usize>) -> Self::Value;

    /// One for the model proper, and zero while a cold start warms up.
    fn dial(&self) -> Self::Value;

    /// One in the years where a condition holds, otherwise zero.
    fn when(&self, holds: impl Fn(usize) -> bool) -> Self::Value {
        self.data(|year| f64::from(u8::from(holds(year))))
    }
}

pub(crate) struct AllYears<'g> {
    pub(crate) graph: &'g RefCell<Graph>,
    /// The position of the engine's dial, which follows the parameters.
    pub(crate) dial: usize,
}

impl<'g> AllYears<'g> {
    fn input(&self, stage: Stage, position: impl Fn(usize) -> Option<usize>) -> Expr<'g> {
        let graph = &mut self.graph.borrow_mut();
        let positions = (0..graph.years)
            .map(|year| position(year).map_or(ABSENT, |position| position as u32))
            .collect();
        Expr::Node(self.graph, graph.input(stage, positions))
    }
}

impl<'g> Years for AllYears<'g> {
    type Value = Expr<'g>;

    fn data(&self, value: impl Fn(usize) -> f64) -> Expr<'g> {
        let graph = &mut self.graph.borrow_mut();
        let values: Vec<f64> = (0..graph.years).map(value).collect();
        if values.iter().all(|&value| value == values[0]) {
            Expr::Constant(values[0])
        } else {
            Expr::Node(self.graph, graph.data(values))
        }
    }

    fn parameter(&self, position: impl Fn(usize) -> Option<usize>) -> Expr<'g> {
        self.input(Stage::Parameters, position)
    }

    fn state(&self, position: impl Fn(usize) -> Option<usize>) -> Expr<'g> {
        self.input(Stage::States, position)
    }

    fn dial(&self) -> Expr<'g> {
        self.parameter(|_| Some(self.dial))
    }
}

pub(crate) struct OneYear<'a> {
    pub(crate) year: usize,
    pub(crate) states: &'a [f64],
    pub(crate) parameters: &'a [f64],
}

impl Years for OneYear<'_> {
    type Value = f64;

    fn data(&self, value: impl Fn(usize) -> f64) -> f64 {
        value(self.year)
    }

    fn parameter(&self, position: impl Fn(usize) -> Option<usize>) -> f64 {
        position(self.year).map_or(0.0, |position| self.parameters[position])
    }

    fn state(&self, position: impl Fn(usize) -> Option<usize>) -> f64 {
        position(self.year).map_or(0.0, |position| self.states[position])
    }

    fn dial(&self) -> f64 {
        1.0
    }
}
