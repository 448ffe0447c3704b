//! The largest inputs that are read. Each is well above real use.

/// Years in a table or a stock.
pub const YEARS: usize = 2000;
/// Ages in a table or a stock, and the oldest age.
pub const AGES: usize = 200;
/// Bytes in a data file, and in a workbook once unpacked.
pub const FILE_BYTES: u64 = 200_000_000;
/// Bytes in a settings file.
pub(crate) const SETTINGS_BYTES: u64 = 5_000_000;
/// Bytes in an ASAP file.
pub(crate) const ASAP_BYTES: u64 = 20_000_000;
/// Cells in a table.
pub(crate) const CELLS: usize = 40_000_000;
/// The latest calendar year.
pub const LAST_YEAR: i32 = 9999;
/// Fleets, indices or covariates in a stock.
pub const SERIES: usize = 100;
/// The fewest years of a stock.
pub const FEWEST_YEARS: usize = 3;
/// Bytes that the contents of an R file take up, once unpacked.
pub(crate) const R_BYTES: u64 = 1_000_000_000;
/// Objects in an R file. A saved fit has about 100,000.
pub(crate) const R_OBJECTS: usize = 5_000_000;
/// Levels of objects within objects in an R file.
pub(crate) const R_DEPTH: usize = 2000;
/// Years that a fitted table may run past its observations.
pub(crate) const YEARS_AHEAD: usize = 100;
