//! The compiled part of the R package: it reads R's arguments, and calls the ccam crates.
//!
//! Tables reach R as the CSV files that the command writes, so each is laid out in one place.
//! After a change to a `#[savvy]` function, run `tools/glue`.

mod arguments;
mod assess;
mod export;
mod files;
mod job;
mod rule;
mod sample;
mod study;
mod value;
