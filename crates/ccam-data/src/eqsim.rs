//! The `[eqsim]` table of a stock file.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// What `ccam eqsim` assumes. No other command uses it.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct EqsimSettings {
    /// The SSB below which recruitment is impaired. Without it, only Fmsy and candidates for it are found.
    pub blim: Option<f64>,
    /// The SSB below which the advice rule lowers F; Bpa by default, and 0 for no rule.
    pub btrigger: Option<f64>,
    /// The SD of the last log SSB, for Bpa. By default the fit's, or 0.2 if that is below 0.1.
    pub last_ssb_sd: Option<f64>,
    /// The stock-recruit curves to choose from; all three by default.
    pub curves: Option<Vec<EqsimCurve>>,
    /// Holds the breakpoint of the segmented curve: at an SSB, at `blim` or at `lowest-ssb`.
    ///
    /// By default it is fitted.
    pub breakpoint: Option<Breakpoint>,
    /// The first and last year of the SSBs that the curves are fitted to; all by default.
    ///
    /// Recruits after the last catch year are never used.
    pub ssb_years: Option<(i32, i32)>,
    /// Years whose SSB, with the recruits that came of it, is left out.
    pub leave_out: Vec<i32>,
    /// The autocorrelation of recruitment's errors; by default each replicate's own.
    pub rho: Option<f64>,
    /// Recruitment's errors are cut off at this many SDs; 3 by default.
    pub clip: Option<f64>,
    /// The first and last year of weights, maturity and M; by default the five before the last catch year.
    pub biology_years: Option<(i32, i32)>,
    /// The first and last year of selectivity and the landed share; by default the five before the last
    /// catch year.
    pub selectivity_years: Option<(i32, i32)>,
    /// Takes the mean of the biology years, and not one at random each year.
    pub mean_biology: bool,
    /// Takes the mean of the selectivity years, and not one at random each year.
    pub mean_selectivity: bool,
    /// The SD of the yearly innovation in the log error of advised F; 0.212 by default.
    pub f_cv: Option<f64>,
    /// The autocorrelation of the error of advised F; 0.423 by default.
    pub f_phi: Option<f64>,
    /// The SD of the log error in the SSB that the rule sees; 0 by default.
    pub ssb_cv: Option<f64>,
    /// Fmsy gives the highest median catch, and not the highest median landings.
    pub maximise_catch: bool,
    /// Each replicate draws its SSBs, recruits and selectivity from the errors of the fit.
    ///
    /// Blim stays as given.
    pub assessment_uncertainty: bool,
    /// The highest Fbar of the grid, which starts at 0; 1 by default.
    ///
    /// A risk that lies beyond it is sought in the same steps, up to an F of 5.
    pub highest_f: Option<f64>,
    /// The number of steps of the grid; 40 by default.
    pub steps: Option<usize>,
    /// The number of replicates; 1000 by default.
    pub replicates: Option<usize>,
    /// The number of simulated years; 200 by default.
    pub years: Option<usize>,
    /// The number of last years that are pooled over all replicates; 50 by default.
    pub kept_years: Option<usize>,
    /// The seed of the random numbers; 1 by default.
    ///
    /// `--seed` sets it too.
    pub seed: Option<u64>,
}

/// A stock-recruit curve of EqSim.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum EqsimCurve {
    /// a S exp(-b S).
    Ricker,
    /// a min(S, b).
    Segmented,
    /// a S / (1 + b S).
    BevertonHolt,
}

impl EqsimCurve {
    /// All of them, in the order in which they win a tie: first the one that always has a bound.
    pub const ALL: [Self; 3] = [Self::Segmented, Self::Ricker, Self::BevertonHolt];

    /// Its name in the settings.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ricker => "ricker",
            Self::Segmented => "segmented",
            Self::BevertonHolt => "beverton-holt",
        }
    }
}

/// Where the segmented curve is made to level off.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected an SSB, \"blim\" or \"lowest-ssb\"")]
pub enum Breakpoint {
    /// At this SSB.
    Ssb(f64),
    /// At an SSB that has a name.
    Named(NamedBreakpoint),
}

/// An SSB that has a name.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum NamedBreakpoint {
    /// Blim.
    Blim,
    /// The lowest SSB of the pairs.
    LowestSsb,
}
