//! Fits a stock model, with its uncertainty and diagnostics.

mod assemble;
mod average;
mod bounds;
mod comparable;
mod confounding;
mod curvature;
pub mod diagnose;
mod fitted;
mod guess;
mod joint;
mod judge;
mod matched;
mod objective;
mod optimiser;
mod options;
mod pipeline;
mod propagation;
mod random;
mod result;
mod sam_import;
pub mod sample;
mod saved;
mod search;
mod simulate;
mod start;
#[doc(hidden)]
pub mod stop;
mod uncertainty;
mod unobserved;
mod update;

#[doc(hidden)]
pub use average::{quantile, sorted};
pub use comparable::data_difference;
#[doc(hidden)]
pub use joint::JointErrors;
pub use options::FitOptions;
pub use pipeline::{fit, fit_counting_work};
pub use result::{Estimate, Fit, Minimum, Natural, Parameter, Quantity};
#[doc(hidden)]
pub use sam_import::SamImport;
pub use simulate::{Simulation, Truth};
pub use start::Start;
pub use uncertainty::{Sensitivity, Uncertainty};
#[doc(hidden)]
pub use update::Updatable;
