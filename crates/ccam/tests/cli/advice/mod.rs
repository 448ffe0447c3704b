//! Tests of `forecast`, `advise` and `mse`.

mod atlantic_mackerel;
mod engine;
mod feedback;
mod harness;
mod limits;
mod projector;
mod shards;
mod study_file;
