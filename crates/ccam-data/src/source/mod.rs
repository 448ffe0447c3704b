//! Tables by year and age, and yearly series: from their settings to their values.

mod data_file;
mod layout;
mod load;
mod refuse;
mod term;
mod view;
mod year_table;

pub(crate) use data_file::{Contents, DataFile, read_cells};
pub use term::TableSource;
pub(crate) use term::{Block, Numbers, Shape, Term};
pub use year_table::YearTable;
