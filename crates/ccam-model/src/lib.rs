//! The state-space stock model, its derivatives and its Laplace approximation.

mod number;
pub mod population;

pub use number::{Curve, Number};
