//! The two kinds of study, which differ only in their reports.

/// Which command ran the study.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Short-term catch options.
    Forecast,
    /// Procedures in closed loop.
    Mse,
}

impl Kind {
    /// What a reader calls one of the study's procedures.
    pub(super) fn procedure(self) -> &'static str {
        match self {
            Self::Forecast => "Catch option",
            Self::Mse => "Procedure",
        }
    }
}
