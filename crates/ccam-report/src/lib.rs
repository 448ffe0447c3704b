//! Tables, figures and HTML reports of stock assessments.
//!
//! A command opens an [`Output`], adds its files, and commits them all or none.

mod csv;
mod figure;
pub mod fit;
pub mod format;
mod labels;
mod output;
mod page;
pub mod prepare;
pub mod study;

pub use csv::{Cell, Csv};
pub use output::{Output, Run, interrupt};
