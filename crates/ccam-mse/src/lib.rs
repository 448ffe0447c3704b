//! Management strategy evaluation: procedures, closed-loop simulation and statistics.

pub mod advise;
mod engine;
mod procedure;
pub mod results;
pub mod shard;
mod statistic;
mod study;

pub use ccam_project::Advice;
pub use engine::{Block, Progress, Run, Runs};
pub use procedure::{Assessment, CloneProcedure, Observed, Procedure, Series};
pub use results::Results;
#[doc(hidden)]
pub use study::Part;
pub use study::{Study, StudyOptions};
