//! Files and settings in, a validated [`Stock`] out.

mod error;
pub mod stock;
mod year_age;

pub use error::{Error, Result};
pub use stock::Stock;
pub use year_age::YearAge;
