//! Tables, figures and HTML reports of stock assessments.
//!
//! A command opens an [`Output`], adds its files, and commits them all or none.

mod csv;
pub mod fit;
pub mod format;
mod output;

pub use csv::{Cell, Csv};
pub use output::{Output, Run, interrupt};
