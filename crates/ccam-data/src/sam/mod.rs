//! SAM's settings and data as a [`Stock`](crate::Stock), from a folder or from a saved fit.

mod biology;
mod catch;
mod config;
mod data;
mod entries;
mod errors;
mod index;
mod joint;
mod keys;
mod model;
mod recruitment;
mod saved;
mod translation;

pub(crate) use config::Config;
pub(crate) use data::{CatchTables, Kind, SamData, Series};
pub(crate) use entries::BASIC;
pub(crate) use model::translate;
pub use saved::SavedSam;
