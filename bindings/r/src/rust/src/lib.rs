//! The compiled part of the R package: it reads R's arguments, and calls the ccam crates.
//!
//! Stocks, fits and studies have functions of their own, since they take tables and rules from R's
//! memory. All else is the command line itself, in `command.rs`.
//! Tables reach R as the CSV files that the command writes, so each is laid out in one place.
//! After a change to a `#[savvy]` function, run `tools/glue`.

// The profiles are the workspace's.
#[cfg(panic = "abort")]
compile_error!("a stopped job unwinds, and an abort would end the user's R session");

mod arguments;
mod assess;
mod command;
mod files;
mod job;
mod rule;
mod study;
mod value;
