//! Tests of `forecast`, `advise` and `mse`.

mod assumptions;
mod atlantic_mackerel;
mod carried;
mod engine;
mod eqsim;
mod feedback;
mod forms;
mod further_parts;
mod halibut;
mod harness;
mod ices;
mod ices_references;
mod jack_mackerel;
mod limits;
mod parts;
mod procedures;
mod projector;
mod shards;
mod stocks;
mod study_file;
mod surveys_at_age;
mod tuning;
mod written;
