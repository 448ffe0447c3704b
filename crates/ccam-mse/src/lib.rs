//! Management strategy evaluation: procedures, closed-loop simulation and statistics.

pub mod advise;
pub mod results;

pub use results::Results;
