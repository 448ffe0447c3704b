//! What setting up an operating model found, for the report.

/// A small table of estimates or checks.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// A name for its file, such as `stock_recruit_mixture`. Findings of one name share columns.
    pub name: &'static str,
    /// A title for a reader.
    pub title: &'static str,
    /// The column names. The first is of the rows' labels.
    pub columns: &'static [&'static str],
    /// Each row's label and numbers; NaN where there is none.
    pub rows: Vec<(String, Vec<f64>)>,
}

/// Long-term yield and SSB against a constant F.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SimulatedMsy {
    /// The grid of Fbar.
    pub fbar: Vec<f64>,
    /// At each, the median over replicates of the mean yield.
    pub median_yield: Vec<f64>,
    /// The same, smoothed against F.
    pub smooth_yield: Vec<f64>,
    /// The median of the mean SSB at spawning.
    pub median_ssb: Vec<f64>,
    /// The same, smoothed against F.
    pub smooth_ssb: Vec<f64>,
    /// Fmsy, MSY and the SSB there, or the reason why they are undefined.
    pub peak: Result<(f64, f64, f64), String>,
}
