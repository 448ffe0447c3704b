//! The commands, in groups.

pub(crate) mod advice;
pub(crate) mod assess;
pub(crate) mod input;
pub(crate) mod prepare;

/// How a command ended, short of an error.
pub(crate) enum Outcome {
    Done,
    NotConverged,
}
