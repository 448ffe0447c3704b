//! The one reader of tables with named columns: CSV, TSV and xlsx.

mod cells;
mod delimited;
mod grid;
pub(crate) mod labels;
mod markup;
mod named;
pub(crate) mod number;
mod options;
mod range;
mod workbook;

pub(crate) use cells::{Cells, Columns, pick_column};
pub(crate) use grid::Grid;
pub use named::Table;
pub use number::Decimal;
pub use options::{Pick, TableOptions};
pub(crate) use range::CellRange;
pub(crate) use workbook::is_workbook;
