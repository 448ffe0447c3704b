//! ICES's yearly advice: its MSY rule, the assumptions and the table of catch scenarios (ICES 2023,
//! Advice on fishing opportunities).

pub(super) mod file;
mod points;
pub(super) mod result;
mod scenarios;
mod sheets;
