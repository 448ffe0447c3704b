//! The order in which the inputs of a graph change.

/// The passes of a program. Each reads one input vector and reuses the passes before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Stage {
    Data,
    Parameters,
    /// Settings of the approximation, in which nothing is differentiated.
    Tuning,
    States,
    Hessian,
    Probe,
    Trace,
    StateDirection,
    ParameterDirection,
}

pub(crate) const STAGES: usize = Stage::ParameterDirection as usize + 1;
