//! The Laplace engine. It knows blocks of states and sums of terms, and nothing about fish.
//!
//! A model's terms are written once for a typical year, as a [`graph`] of sums of products and
//! curves of one variable. `num-dual` differentiates the curves and [`derivatives`] composes them
//! by the chain rule. A [`program`] then runs the result for many years at once, with the years as
//! vector lanes.

mod aligned;
mod band;
mod derivatives;
pub(crate) mod expr;
pub(crate) mod gradient;
pub(crate) mod graph;
pub(crate) mod joint;
#[cfg(test)]
mod kalman_test;
pub(crate) mod laplace;
pub(crate) mod mode;
pub(crate) mod outputs;
mod pass;
mod program;
mod schedule;
pub(crate) mod sites;
mod stage;
mod tile;
pub(crate) mod whitened;
