//! SAM's settings and data as a [`Stock`](crate::Stock), from a folder or from a saved fit.

mod biology;
mod catch;
#[expect(dead_code, reason = "folders do not use it yet")]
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

pub use saved::SavedSam;
