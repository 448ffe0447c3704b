//! What a forecast or a management strategy evaluation found.

pub use ccam_project::{Finding, SimulatedMsy};
use serde::{Deserialize, Serialize};

/// The probabilities of the yearly quantiles.
pub const QUANTILES: [f64; 7] = [0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95];

/// The results of a study. A forecast is a study whose procedures are catch options.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Results {
    /// The study's title.
    pub name: String,
    /// The number of replicates of each scenario.
    pub replicates: usize,
    /// The seed of the random numbers.
    pub seed: u64,
    /// The years of every trajectory: the last assessed year, then the projected ones.
    pub years: Vec<i32>,
    /// The operating models, in the study's order.
    pub models: Vec<ModelResults>,
    /// The weighted sets of operating models.
    pub sets: Vec<SetResults>,
    /// The procedures, in the study's order.
    pub procedures: Vec<ProcedureSummary>,
    /// The statistics, in the study's order.
    pub statistics: Vec<StatisticSummary>,
    /// The pairs of statistics to plot against each other, as positions in `statistics`: x, then y.
    pub trade_offs: Vec<(usize, usize)>,
    /// What tuning found, if it was asked for.
    pub tuned: Option<Tuned>,
    /// For each operating model, the largest TAC that meets a statistic's mark, if asked for.
    pub largest_tacs: Vec<LargestTac>,
    /// What the user should know.
    pub warnings: Vec<String>,
    /// What the results take for granted.
    pub notes: Vec<String>,
    /// The labels of biomass and numbers.
    pub units: ccam_data::stock::Units,
    /// The study file and every input.
    pub provenance: ccam_data::stock::Provenance,
}

/// One operating model under every procedure.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ModelResults {
    /// Its name.
    pub name: String,
    /// The user's words for it; may be empty.
    pub description: String,
    /// Whether it rests on a converged fit, or on tables.
    pub converged: bool,
    /// Its reference points, each with its value or the reason why it has none.
    pub reference_points: Vec<(String, Result<f64, String>)>,
    /// The quantity and the reference point that mark the stock's limit, such as `ssb_jan1` and `lrp`.
    pub limit: Option<(String, String)>,
    /// Its ages.
    pub ages: std::ops::Range<usize>,
    /// The assessed years.
    pub past_years: Vec<i32>,
    /// Point estimates in those years, by quantity; NaN where there is none.
    pub past: Vec<(String, Vec<f64>)>,
    /// Tables of what was estimated in setting it up.
    pub findings: Vec<Finding>,
    /// Yield against F, if MSY was sought by simulation.
    pub simulated_msy: Option<SimulatedMsy>,
    /// Its results under each procedure.
    pub scenarios: Vec<Scenario>,
}

/// One operating model under one procedure.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// The score on each statistic.
    pub scores: Vec<Score>,
    /// The spread of each quantity: `ssb`, `ssb_jan1`, `fbar`, `recruits`, `catch`, `missing_us`, ...
    pub fans: Vec<Fan>,
    /// The spread of the numbers on 1 January at each age, if the study keeps them.
    pub numbers_at_age: Vec<Fan>,
    /// The same for F.
    pub f_at_age: Vec<Fan>,
    /// In each year, the share of replicates above the model's limit; empty if it has none.
    pub p_above_limit: Vec<f64>,
    /// How often things went out of the ordinary.
    pub counts: Counts,
    /// How far its assessments were from the true SSB, and from the true Fbar; empty if it made none.
    pub assessment_errors: Vec<AssessmentError>,
}

/// How assessments of simulated years erred in one quantity, in their last year with a catch.
/// NaN stands for undefined.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct AssessmentError {
    /// `ssb` or `fbar`.
    pub quantity: String,
    /// Whether the model was fitted anew, or else the truth was seen with errors: a shortcut.
    pub is_refitted: bool,
    /// The number of assessments that could be compared.
    pub count: usize,
    /// The [`QUANTILES`] of assessed / true − 1.
    pub quantiles: [f64; QUANTILES.len()],
    /// The same for each year.
    pub by_year: Vec<[f64; QUANTILES.len()]>,
    /// The mean of log(assessed / true).
    pub log_mean: f64,
    /// Its standard deviation.
    pub log_sd: f64,
    /// Its correlation between one assessment and the next.
    pub autocorrelation: f64,
}

/// The spread of one quantity over the replicates, year by year. NaN stands for undefined.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Fan {
    /// The quantity's name.
    pub quantity: String,
    /// For each year, the [`QUANTILES`].
    pub quantiles: Vec<[f64; QUANTILES.len()]>,
    /// The trajectories of the first few replicates.
    pub worms: Vec<Vec<f64>>,
}

/// Events in one scenario, summed over its replicates and years.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Years in which the stock could not give the catch that was asked of it.
    pub capped_years: u64,
    /// Replicates that went extinct.
    pub extinct_replicates: u64,
    /// Recruitments that came out at zero or less, and were drawn again or raised to the floor.
    pub adjusted_recruitments: u64,
    /// Assessments that the procedure made.
    pub assessments: u64,
    /// Those of them that failed.
    pub failed_assessments: u64,
}

/// The value of one statistic.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// The value, unless it is undefined.
    pub value: Option<f64>,
    /// Its Monte Carlo standard error.
    pub monte_carlo_se: Option<f64>,
    /// The share of the values behind it that were undefined, and so left out.
    pub left_out: f64,
    /// Whether it meets the pass mark, if there is one. An undefined value does not.
    pub passes: Option<bool>,
    /// The procedure's rank, from 1 and shared in ties, if the statistic has a better direction.
    pub rank: Option<usize>,
}

/// A weighted set of operating models.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SetResults {
    /// Its name.
    pub name: String,
    /// The position and weight of each member. The weights sum to 1.
    pub members: Vec<(usize, f64)>,
    /// For each procedure and statistic, the weighted mean of the members' scores.
    pub scores: Vec<Vec<Score>>,
    /// For each procedure and statistic, the number of members that pass, if it has a pass mark.
    pub passes: Vec<Vec<Option<usize>>>,
}

/// A procedure, for a reader.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ProcedureSummary {
    /// Its name.
    pub name: String,
    /// The user's words for it; may be empty.
    pub description: String,
    /// Its rule as a curve, if it has one.
    pub shape: Option<Shape>,
}

/// A rule's answer against the one thing that it mainly responds to.
#[derive(Debug, Clone, PartialEq)]
pub struct Shape {
    /// What it responds to.
    pub x_label: String,
    /// What it sets.
    pub y_label: String,
    /// The curve, in order of x.
    pub points: Vec<(f64, f64)>,
}

/// A statistic, for a reader.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct StatisticSummary {
    /// Its name.
    pub name: String,
    /// The user's words for it, or else its definition.
    pub description: String,
    /// Its pass mark.
    pub pass: Option<Mark>,
    /// Which way is better.
    pub better: Option<Better>,
}

/// A pass mark.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Mark {
    /// This value or more.
    AtLeast(f64),
    /// This value or less.
    AtMost(f64),
    /// More than this value.
    Above(f64),
    /// Less than this value.
    Below(f64),
}

impl Mark {
    /// Whether a value passes.
    pub(crate) fn is_met_by(self, value: f64) -> bool {
        match self {
            Self::AtLeast(mark) => value >= mark,
            Self::AtMost(mark) => value <= mark,
            Self::Above(mark) => value > mark,
            Self::Below(mark) => value < mark,
        }
    }

    /// The value at which passing turns to failing.
    pub fn level(self) -> f64 {
        let (Self::AtLeast(mark) | Self::AtMost(mark) | Self::Above(mark) | Self::Below(mark)) =
            self;
        mark
    }
}

impl std::fmt::Display for Mark {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let words = match self {
            Self::AtLeast(_) => "at least",
            Self::AtMost(_) => "at most",
            Self::Above(_) => "above",
            Self::Below(_) => "below",
        };
        write!(formatter, "{words} {}", self.level())
    }
}

/// The direction in which a statistic improves.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Better {
    /// Upwards.
    Higher,
    /// Downwards.
    Lower,
}

/// A setting that was tuned. The study's results use it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Tuned {
    /// The procedure.
    pub procedure: String,
    /// Its setting.
    pub setting: String,
    /// The operating model, or the set, on which it was tuned.
    pub operating_model: String,
    /// The statistic.
    pub statistic: String,
    /// The value that the statistic was to take.
    pub target: f64,
    /// The setting's tuned value.
    pub value: f64,
    /// The statistic at that value.
    pub achieved: f64,
    /// Every value that was tried, in rising order, with its statistic; NaN if undefined.
    pub trials: Vec<(f64, f64)>,
}

/// The largest constant TAC at which a statistic meets a mark.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LargestTac {
    /// The operating model or set.
    pub operating_model: String,
    /// The statistic.
    pub statistic: String,
    /// The mark.
    pub mark: Mark,
    /// The TAC and the statistic at it, or the reason why there is none.
    pub found: Result<(f64, f64), String>,
}
