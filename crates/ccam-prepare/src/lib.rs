//! Turns port samples and survey tows into stock assessment inputs.
//!
//! Each step has a `prepare` function that takes [`ccam_data::Settings`]. Warnings go to the
//! settings' [`ccam_data::Files`], and every row that is read is accounted for in a [`Tally`].

mod by_age;
pub mod catch;
pub mod eggs;
pub mod fecundity;
pub mod maturity;
mod ogive;
mod records;
mod regression;
pub mod smooth;
mod source;

pub use by_age::ByAge;
pub use records::Tally;
pub use regression::Regression;
