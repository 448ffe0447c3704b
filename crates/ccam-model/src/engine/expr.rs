//! A number type whose arithmetic builds a graph.

use super::graph::{Graph, Id, ONE};
use crate::curves::{Exp, Ln, Reciprocal};
use crate::{Curve, Number};
use std::cell::RefCell;
use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A quantity in every year at once. Constants stay outside the graph, so that zeros cost nothing.
#[derive(Clone, Copy)]
pub(crate) enum Expr<'g> {
    Constant(f64),
    Node(&'g RefCell<Graph>, Id),
}

impl<'g> Expr<'g> {
    pub(crate) fn id(self, graph: &mut Graph) -> Id {
        match self {
            Self::Constant(value) => graph.constant(value),
            Self::Node(_, id) => id,
        }
    }

    fn graph(self) -> Option<&'g RefCell<Graph>> {
        match self {
            Self::Constant(_) => None,
            Self::Node(graph, _) => Some(graph),
        }
    }

    fn build(cell: &'g RefCell<Graph>, node: impl FnOnce(&mut Graph) -> Id) -> Self {
        match node(&mut cell.borrow_mut()) {
            id if id <= ONE => Self::Constant(f64::from(id)),
            id => Self::Node(cell, id),
        }
    }

    /// The sum of the products of the pairs.
    fn combine(pairs: &[(Self, Self)]) -> Self {
        let mut constant = 0.0;
        let mut cell = None;
        let mut products = Vec::with_capacity(pairs.len() + 1);
        for &(a, b) in pairs {
            if let (Self::Constant(a), Self::Constant(b)) = (a, b) {
                constant += a * b;
            } else if let Some(owner) = a.graph().or(b.graph()) {
                let graph = &mut owner.borrow_mut();
                products.push((a.id(graph), b.id(graph)));
                cell = Some(owner);
            }
        }
        let Some(cell) = cell else {
            return Self::Constant(constant);
        };
        Self::build(cell, |graph| {
            products.push((graph.constant(constant), ONE));
            graph.sum(&products)
        })
    }
}

impl Number for Expr<'_> {
    fn shaped<C: Curve>(self, shape: Self) -> Self {
        match (self, shape) {
            (Self::Constant(x), Self::Constant(shape)) => Self::Constant(C::at(x, shape)),
            (Self::Node(cell, _), _) | (_, Self::Node(cell, _)) => Self::build(cell, |graph| {
                let (x, shape) = (self.id(graph), shape.id(graph));
                graph.curve::<C>(x, shape)
            }),
        }
    }

    fn exp(self) -> Self {
        self.through::<Exp>()
    }

    fn ln(self) -> Self {
        self.through::<Ln>()
    }
}

impl From<f64> for Expr<'_> {
    fn from(value: f64) -> Self {
        Self::Constant(value)
    }
}

impl<T: Into<Self>> Add<T> for Expr<'_> {
    type Output = Self;
    fn add(self, other: T) -> Self {
        Self::combine(&[(self, 1.0.into()), (other.into(), 1.0.into())])
    }
}

impl Sub for Expr<'_> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::combine(&[(self, 1.0.into()), (other, (-1.0).into())])
    }
}

impl<T: Into<Self>> Mul<T> for Expr<'_> {
    type Output = Self;
    fn mul(self, other: T) -> Self {
        Self::combine(&[(self, other.into())])
    }
}

impl Div for Expr<'_> {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        Self::combine(&[(self, other.through::<Reciprocal>())])
    }
}

impl Neg for Expr<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Sum for Expr<'_> {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        Self::combine(&terms.map(|term| (term, 1.0.into())).collect::<Vec<_>>())
    }
}
