//! Fits a stock model, with its uncertainty and diagnostics.

mod result;

pub use result::{Estimate, Fit, Minimum, Natural, Parameter, Quantity};
