//! Tables, figures and HTML reports of stock assessments.
//!
//! A command opens an [`Output`], adds its files, and commits them all or none.

pub mod compare;
mod csv;
pub mod diagnose;
#[doc(hidden)]
pub mod export;
mod figure;
pub mod fit;
pub mod format;
#[doc(hidden)]
pub mod ices;
mod labels;
mod output;
mod overlay;
mod page;
pub mod prepare;
#[doc(hidden)]
pub mod sample;
mod simulation;
pub mod study;

pub use csv::{Cell, Csv};
#[doc(hidden)]
pub use labels::ssb_name;
pub use output::{Output, Run, interrupt};
pub use simulation::add_simulation;
