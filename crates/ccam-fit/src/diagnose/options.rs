//! How much of each diagnostic to run.

/// How much of each diagnostic to run. A count of 0 leaves one out.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// The number of retrospective peels, and of years in each hindcast.
    pub peels: usize,
    /// The number of scattered starts.
    pub jitters: usize,
    /// The number of simulated data sets that are refitted.
    pub self_tests: usize,
    /// The number of simulated data sets that check the Laplace approximation.
    pub laplace_checks: usize,
    /// The parameters to profile. By default all, or one of each kind if there are over 20.
    pub profiles: Option<Vec<String>>,
    /// The seed of every random number.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            peels: 5,
            jitters: 32,
            self_tests: 100,
            laplace_checks: 400,
            profiles: None,
            seed: 0,
        }
    }
}
