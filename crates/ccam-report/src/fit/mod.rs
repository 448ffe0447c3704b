//! The tables and report of a fit.

mod tables;

pub use tables::add_tables;
