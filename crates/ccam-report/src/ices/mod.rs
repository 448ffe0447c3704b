//! The tables and pages of ICES's advice and reference points.

mod eqsim;
mod rounded;
mod sheet;
mod standard_graphs;

pub use eqsim::{add_eqsim_report, add_eqsim_tables, point_rows};
pub use rounded::{Rounded, add_rounded_scenarios, headline};
pub use sheet::add_sheet;
