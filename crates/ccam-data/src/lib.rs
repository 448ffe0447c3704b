//! Files and settings in, a validated [`Stock`] out.

mod asap;
mod draft;
#[doc(hidden)]
pub mod eqsim;
mod error;
mod files;
pub mod limits;
mod lowestoft;
#[doc(hidden)]
pub mod normal;
mod plausibility;
mod r_data;
mod sam;
mod settings;
mod source;
mod spline;
pub mod stock;
mod stock_file;
mod table;
mod text;
pub mod words;
mod write;
mod year_age;

#[doc(hidden)]
pub use asap::{AsapImport, WhamVariant};
pub use draft::Draft;
pub use error::{Error, ErrorKind, Faults, Result};
pub use files::Files;
#[doc(hidden)]
pub use sam::SavedSam;
pub use settings::{ReadOptions, Settings};
pub use source::{TableSource, YearTable};
pub use spline::smoothing_spline;
pub use stock::Stock;
pub use table::{Decimal, Pick, Table, TableOptions};
pub use year_age::YearAge;
