//! A number type whose arithmetic records a graph.

use super::graph::{ABSENT, Graph, Id, ONE, Stage};
use crate::curves::{Exp, Ln, Reciprocal};
use crate::{Curve, Number};
use std::cell::RefCell;
use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};

thread_local! {
    /// The graph being recorded. Keeping it here spares every equation a lifetime.
    static RECORDING: RefCell<Graph> = RefCell::default();
}

/// The graph of the arithmetic that `build` does for `years` years, and the nodes of its results.
pub(crate) fn record(years: usize, build: impl FnOnce() -> Vec<Expr>) -> (Graph, Vec<Id>) {
    let outer = RECORDING.replace(Graph::new(years));
    let results = build();
    let mut graph = RECORDING.replace(outer);
    let nodes = results.iter().map(|result| result.id(&mut graph)).collect();
    (graph, nodes)
}

/// A quantity in every year at once. Constants stay outside the graph, so that zeros cost nothing.
#[derive(Clone, Copy)]
pub(crate) enum Expr {
    Constant(f64),
    Node(Id),
}

impl Expr {
    pub(crate) fn id(self, graph: &mut Graph) -> Id {
        match self {
            Self::Constant(value) => graph.constant(value),
            Self::Node(id) => id,
        }
    }

    /// The node that `add` puts in the graph being recorded.
    pub(crate) fn build(add: impl FnOnce(&mut Graph) -> Id) -> Self {
        match RECORDING.with_borrow_mut(add) {
            id if id <= ONE => Self::Constant(f64::from(id)),
            id => Self::Node(id),
        }
    }

    /// The value of each year.
    pub(crate) fn data(value: impl Fn(usize) -> f64) -> Self {
        let years = RECORDING.with_borrow(|graph| graph.years);
        let values: Vec<f64> = (0..years).map(value).collect();
        if values.iter().all(|&value| value == values[0]) {
            return Self::Constant(values[0]);
        }
        Self::build(|graph| graph.data(values))
    }

    /// In each year, the entry at a position of a stage's input, or zero.
    pub(crate) fn input(stage: Stage, position: impl Fn(usize) -> Option<usize>) -> Self {
        let years = RECORDING.with_borrow(|graph| graph.years);
        let positions = (0..years).map(|year| position(year).map_or(ABSENT, |at| at as u32));
        let positions = positions.collect();
        Self::build(|graph| graph.input(stage, positions))
    }

    /// The sum of the products of the pairs.
    fn combine(pairs: &[(Self, Self)]) -> Self {
        let (mut constant, mut varying) = (0.0, Vec::with_capacity(pairs.len() + 1));
        for &pair in pairs {
            match pair {
                (Self::Constant(a), Self::Constant(b)) => constant += a * b,
                _ => varying.push(pair),
            }
        }
        if varying.is_empty() {
            return Self::Constant(constant);
        }
        varying.push((constant.into(), 1.0.into()));
        Self::build(|graph| {
            let ids = varying.iter().map(|(a, b)| (a.id(graph), b.id(graph)));
            let products: Vec<_> = ids.collect();
            graph.sum(&products)
        })
    }
}

impl Number for Expr {
    fn shaped<C: Curve>(self, shape: Self) -> Self {
        if let (Self::Constant(x), Self::Constant(shape)) = (self, shape) {
            return Self::Constant(C::at(x, shape));
        }
        Self::build(|graph| {
            let (x, shape) = (self.id(graph), shape.id(graph));
            graph.curve::<C>(x, shape)
        })
    }

    fn exp(self) -> Self {
        self.through::<Exp>()
    }

    fn ln(self) -> Self {
        self.through::<Ln>()
    }
}

impl From<f64> for Expr {
    fn from(value: f64) -> Self {
        Self::Constant(value)
    }
}

impl<T: Into<Self>> Add<T> for Expr {
    type Output = Self;
    fn add(self, other: T) -> Self {
        Self::combine(&[(self, 1.0.into()), (other.into(), 1.0.into())])
    }
}

impl Sub for Expr {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::combine(&[(self, 1.0.into()), (other, (-1.0).into())])
    }
}

impl<T: Into<Self>> Mul<T> for Expr {
    type Output = Self;
    fn mul(self, other: T) -> Self {
        Self::combine(&[(self, other.into())])
    }
}

impl Div for Expr {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        Self::combine(&[(self, other.through::<Reciprocal>())])
    }
}

impl Neg for Expr {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Sum for Expr {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        Self::combine(&terms.map(|term| (term, 1.0.into())).collect::<Vec<_>>())
    }
}
