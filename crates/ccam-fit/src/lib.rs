//! Fits a stock model, with its uncertainty and diagnostics.

mod assemble;
mod comparable;
mod curvature;
pub mod diagnose;
mod guess;
mod identify;
mod objective;
mod optimiser;
mod result;
mod saved;
mod search;
mod simulate;
mod start;
mod uncertainty;
mod unobserved;

pub use comparable::data_difference;
pub use result::{Estimate, Fit, Minimum, Natural, Parameter, Quantity};
pub use search::{FitOptions, fit, fit_counting_work};
pub use simulate::{Simulation, Truth};
pub use start::Start;
pub use uncertainty::{Sensitivity, Uncertainty};
