//! The settings of a model's optional parts. Their comments are also the help of the JSON Schema.

use super::groups::Groups;
use crate::TableSource;
use crate::stock::{CurveForm, Recruitment, RecruitmentModel};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// How recruits follow from the SSB S, with parameters alpha, beta and gamma.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum RecruitmentForm {
    /// alpha S / (1 + beta S).
    BevertonHolt,
    /// alpha S exp(-beta S).
    Ricker,
    /// alpha, whatever the SSB.
    Mean,
    /// Last year's recruits.
    RandomWalk,
    /// Log recruits return toward log alpha, whatever the SSB.
    Autoregressive,
    /// alpha min(S, beta) / beta.
    HockeyStick,
    /// A hockey stick of slope alpha, whose corner at beta is rounded by gamma.
    LogisticHockeyStick,
    /// A hockey stick of slope 2 beta, whose corner at alpha is rounded by gamma.
    BentHyperbola,
    /// alpha S^beta, with beta between 0 and 1.
    Power,
    /// alpha S^(beta + 1.0001).
    ConvexPower,
    /// alpha S / (1 + (S / beta)^gamma).
    Shepherd,
    /// alpha S / (1 + beta gamma S)^gamma.
    Hassell,
    /// alpha S^gamma exp(-beta S).
    SailaLorda,
    /// alpha S^gamma / (1 + beta S^gamma).
    SigmoidBevertonHolt,
}

impl RecruitmentForm {
    const CURVES: [(Self, CurveForm); 12] = [
        (Self::BevertonHolt, CurveForm::BevertonHolt),
        (Self::Ricker, CurveForm::Ricker),
        (Self::Autoregressive, CurveForm::Autoregressive),
        (Self::HockeyStick, CurveForm::HockeyStick),
        (Self::LogisticHockeyStick, CurveForm::LogisticHockeyStick),
        (Self::BentHyperbola, CurveForm::BentHyperbola),
        (Self::Power, CurveForm::Power),
        (Self::ConvexPower, CurveForm::ConvexPower),
        (Self::Shepherd, CurveForm::Shepherd),
        (Self::Hassell, CurveForm::Hassell),
        (Self::SailaLorda, CurveForm::SailaLorda),
        (Self::SigmoidBevertonHolt, CurveForm::SigmoidBevertonHolt),
    ];

    pub(crate) fn curve(self) -> Option<CurveForm> {
        let found = Self::CURVES.iter().find(|(own, _)| *own == self);
        found.map(|(_, form)| *form)
    }

    pub(crate) fn of(recruitment: &Recruitment) -> Self {
        let form = recruitment.curve.map(|curve| curve.form);
        match (
            Self::CURVES.iter().find(|(_, own)| Some(*own) == form),
            recruitment.model,
        ) {
            (Some((own, _)), _) => *own,
            (_, RecruitmentModel::BevertonHolt) => Self::BevertonHolt,
            (_, RecruitmentModel::Ricker) => Self::Ricker,
            (_, RecruitmentModel::Mean) => Self::Mean,
            (_, RecruitmentModel::RandomWalk) => Self::RandomWalk,
        }
    }
}

/// Fits the table: its values become observations, which may be missing, of true values that are
/// smooth along ages and cohorts.
///
/// An empty table of settings turns it on. A weight or an M of 0 counts as missing.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TableProcessSection {
    /// Ages that share a mean. By default each has its own.
    pub(crate) mean_groups: Option<Groups>,
    /// Ages that share the SD of their observations, or for maturity the precision. By default all do.
    pub(crate) sd_groups: Option<Groups>,
    /// Whether the last age has a further tie from year to year. By default it has none.
    pub(crate) last_age_tie: Option<bool>,
    /// The years that are predicted past the table, up to 100. By default 10.
    pub(crate) years_ahead: Option<usize>,
}

/// The part of the catch that is landed. By default, all of it.
///
/// A missing value takes its default, with a warning where there is a catch.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct LandingsSection {
    /// The share of the numbers caught that is landed, by year and age.
    ///
    /// Where it is missing, 1.
    pub(crate) share: TableSource,
    /// Mean weight in the landings. By default, that in the catch.
    pub(crate) weight: Option<TableSource>,
    /// Mean weight in the discards. By default, that in the catch.
    pub(crate) discard_weight: Option<TableSource>,
}

/// What changes these errors. A cell's SD follows the first that it has of a weight, an extra SD and
/// a link.
///
/// They are those of a lognormal catch or of an index. An index without ages takes only weights and heavy
/// tails.
#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ErrorsSection {
    /// `lognormal` (the default) or `additive-logistic-normal`.
    ///
    /// The second takes only `sum_sd` and `sum_sd_in`, and its oldest age must share its SD group.
    pub(crate) distribution: Option<Distribution>,
    /// A weight for each observation, which divides its variance. NA where it has none.
    pub(crate) relative_weights: Option<TableSource>,
    /// The variance of each observation's log, in place of the fitted one. NA where it has none.
    ///
    /// It excludes `relative_weights`.
    pub(crate) variances: Option<TableSource>,
    /// A file with the columns year, age, other_age and correlation, in place of the fitted
    /// correlations in its years.
    ///
    /// Each of those years needs every pair of ages.
    pub(crate) correlations: Option<String>,
    /// Ages whose variance follows the prediction, by a fitted power. By default none does.
    pub(crate) variance_link_groups: Option<Groups>,
    /// The share of errors that come from a t distribution with 3 degrees of freedom. By default 0.
    pub(crate) heavy_tails: Option<f64>,
    /// Additive logistic normal: the name of the SD of the sum over ages.
    ///
    /// By default it has its own.
    pub(crate) sum_sd: Option<String>,
    /// Additive logistic normal: years in which that sum has another SD, as in `{ 2015 = "log_sd_odd" }`.
    #[serde(default)]
    pub(crate) sum_sd_in: BTreeMap<String, String>,
    /// Years and ages whose SD is multiplied by a fitted factor.
    #[serde(default)]
    pub(crate) extra_sd: Vec<ExtraSdSection>,
}

/// The distribution of numbers at age.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Distribution {
    /// The log of each number is normal.
    Lognormal,
    /// The log of each over that of the oldest age is normal, and so is the log of their sum.
    AdditiveLogisticNormal,
}

/// Observations whose SD is multiplied by one fitted factor.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ExtraSdSection {
    /// The first and last year.
    pub(crate) years: (i32, i32),
    /// The first and last age. By default, all.
    pub(crate) ages: Option<(usize, usize)>,
    /// The name of the factor, starting with `log_extra_sd`. Entries of one name share it.
    pub(crate) parameter: Option<String>,
}

/// The catch at age of several fleets together, in years when it was not split.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FleetSumSection {
    /// A name for the sum.
    pub(crate) name: String,
    /// The names of its fleets. By default, all.
    pub(crate) fleets: Option<Vec<String>>,
    /// Numbers caught, by year and age.
    pub(crate) numbers: TableSource,
    /// A weight for each observation, which divides its variance. NA where it has none.
    pub(crate) relative_weights: Option<TableSource>,
    /// The variance of each observation's log, in place of that of its fleets. NA where it has none.
    pub(crate) variances: Option<TableSource>,
}

/// Tagged fish of one type, with a survival and a dispersion of their own.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TagsSection {
    /// A name for the type.
    pub(crate) name: String,
    /// A file with the columns release_year, release_age, recapture_year, released, scanned and
    /// recaptured.
    ///
    /// An age above the model's last counts as the last.
    pub(crate) records: String,
    /// The fish in one unit of the catch numbers: 1000 if they are in thousands.
    pub(crate) fish_per_unit: f64,
}

/// One area of an index of SSB that is sampled by area and period, such as one of larvae.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SpawningAreaSection {
    /// A name for the area.
    pub(crate) name: String,
    /// Its values by year, with a column for each period, numbered as ages would be.
    pub(crate) values: TableSource,
    /// A weight for each observation, which divides its variance. NA where it has none.
    pub(crate) relative_weights: Option<TableSource>,
    /// The variance of each observation's log, in place of the fitted one. NA where it has none.
    pub(crate) variances: Option<TableSource>,
    /// The name of its catchability. By default all areas share `log_q_spawning`.
    pub(crate) catchability: Option<String>,
    /// The name of a fitted power on its prediction. By default it has none.
    pub(crate) power: Option<String>,
    /// The name of its SD. By default it has its own.
    pub(crate) sd: Option<String>,
    /// The name of the SD of the steps of its share of the SSB; not for the first area. By default
    /// it has its own.
    pub(crate) share_sd: Option<String>,
}

/// The columns of a file of tags.
pub(crate) const TAG_COLUMNS: [&str; 6] = [
    "release_year",
    "release_age",
    "recapture_year",
    "released",
    "scanned",
    "recaptured",
];
/// The columns of a file of given correlations.
pub(crate) const CORRELATION_COLUMNS: [&str; 4] = ["year", "age", "other_age", "correlation"];
