//! The settings of a stock file. Their comments are also its JSON Schema and its page of the manual.
//! A drafted stock file repeats the first paragraph of each.

use super::format_effects::{
    CompositionSection, LatentCovariateSection, MortalitySection, NumbersSection,
    SelectivitySection, YearlyForm,
};
use super::groups::Groups;
use super::part_format::{
    ErrorsSection, FleetSumSection, LandingsSection, RecruitmentForm, SpawningAreaSection,
    TableProcessSection, TagsSection,
};
use crate::TableSource;
use crate::source::Numbers;
use crate::stock::{
    Approximation, Centre, Depensation, OtherMeasure, Prior, ReferencePointSettings, Units,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The data and the model of a fish stock assessment.
#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "ccam stock file")]
pub(crate) struct StockFile {
    /// The title of the assessment.
    ///
    /// By default, the file's name.
    pub(crate) name: Option<String>,
    /// The folder of the data files, seen from this file. `--data-dir` takes its place.
    ///
    /// By default, the folder of this file.
    pub(crate) data_dir: Option<String>,
    /// The model's first year. By default, the first of any catch or index.
    pub(crate) first_year: Option<i32>,
    /// The model's last year. By default, the last of any catch or index.
    pub(crate) last_year: Option<i32>,
    /// The model's first and last age. By default, those of the catch numbers.
    ///
    /// The first is also the lag from SSB to recruits.
    pub(crate) ages: Option<(usize, usize)>,
    /// Whether the last age holds all older fish. By default it does.
    pub(crate) plus_group: Option<bool>,
    /// The first and last age over which F is averaged.
    pub(crate) fbar_ages: (usize, usize),
    /// For catch bounds: `moment-matched`, which is the more exact, or `laplace` (the default), as in CCAM.
    pub(crate) approximation: Option<Approximation>,
    pub(crate) units: Option<Units>,
    pub(crate) biology: BiologySection,
    pub(crate) recruitment: Option<RecruitmentSection>,
    pub(crate) numbers: Option<NumbersSection>,
    pub(crate) process: Option<ProcessSection>,
    pub(crate) mortality: Option<MortalitySection>,
    /// Yearly series that are seen with error, and may act on recruitment or M.
    ///
    /// The true value is a state. One that acts on nothing still adds its likelihood, so that AICs can be
    /// compared.
    #[serde(default)]
    pub(crate) covariate: Vec<LatentCovariateSection>,
    /// Selectivities, which fleets and indices refer to by name.
    ///
    /// Those that give the same name share one.
    #[serde(default)]
    pub(crate) selectivity: Vec<SelectivitySection>,
    pub(crate) fishing: Option<FishingSection>,
    pub(crate) catch: Option<CatchSection>,
    /// Several catch fleets, in place of `fishing` and `catch`.
    ///
    /// Each has its own F, selectivity and weights.
    #[serde(default)]
    pub(crate) fleet: Vec<FleetSection>,
    /// Catches that are known only for several fleets together.
    ///
    /// Their errors follow from those of the fleets, whose catches must be lognormal.
    #[serde(default)]
    pub(crate) fleet_sum: Vec<FleetSumSection>,
    /// Surveys and other indices of abundance.
    #[serde(default)]
    pub(crate) index: Vec<IndexSection>,
    /// The areas of an index of SSB that is sampled by area and period, such as one of larvae.
    ///
    /// Together, the areas are one index.
    #[serde(default)]
    pub(crate) spawning_area: Vec<SpawningAreaSection>,
    /// Tagged fish and their recaptures.
    #[serde(default)]
    pub(crate) tags: Vec<TagsSection>,
    /// Parameters that are one with another: each name, and the name that stands for both.
    #[serde(default)]
    pub(crate) shared: BTreeMap<String, String>,
    /// Starting values, by the names in parameters.csv.
    #[serde(default)]
    pub(crate) initial: BTreeMap<String, f64>,
    /// Parameters held at a value, by the names in parameters.csv.
    #[serde(default)]
    pub(crate) fixed: BTreeMap<String, f64>,
    /// Normal priors, by the names in parameters.csv.
    #[serde(default)]
    pub(crate) prior: BTreeMap<String, Prior>,
    pub(crate) reference_points: Option<ReferencePointSettings>,
    pub(crate) eqsim: Option<crate::eqsim::EqsimSettings>,
    pub(crate) simulation: Option<SimulationSection>,
}

/// Mortality, maturity and weights, by year and age.
///
/// Each table needs a value for every year and age of the model, unless a process fits it.
#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct BiologySection {
    /// M, per year.
    ///
    /// Required.
    pub(crate) natural_mortality: Option<TableSource>,
    /// The proportion mature.
    ///
    /// Required.
    pub(crate) maturity: Option<TableSource>,
    /// Mean weight at spawning.
    ///
    /// Required.
    pub(crate) stock_weight: Option<TableSource>,
    /// Mean weight on 1 January. By default, the stock weight.
    pub(crate) jan1_weight: Option<TableSource>,
    /// The proportion female, for an index of egg production.
    pub(crate) proportion_female: Option<TableSource>,
    /// Eggs per mature female, for an index of egg production.
    pub(crate) fecundity: Option<TableSource>,
    /// The share of the year's M that comes before spawning. By default 0.
    pub(crate) m_before_spawning: Option<TableSource>,
    /// The share of the year's F that comes before spawning. By default 0.
    pub(crate) f_before_spawning: Option<TableSource>,
    pub(crate) natural_mortality_process: Option<TableProcessSection>,
    pub(crate) maturity_process: Option<TableProcessSection>,
    pub(crate) stock_weight_process: Option<TableProcessSection>,
}

impl BiologySection {
    /// Each table with its name.
    pub(crate) fn tables(&self) -> [(&'static str, &Option<TableSource>); 8] {
        [
            ("natural_mortality", &self.natural_mortality),
            ("maturity", &self.maturity),
            ("stock_weight", &self.stock_weight),
            ("jan1_weight", &self.jan1_weight),
            ("proportion_female", &self.proportion_female),
            ("fecundity", &self.fecundity),
            ("m_before_spawning", &self.m_before_spawning),
            ("f_before_spawning", &self.f_before_spawning),
        ]
    }
}

/// How recruits follow from the stock.
#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct RecruitmentSection {
    /// `random-walk` (the default), `beverton-holt`, `ricker`, `mean`, `hockey-stick` or another curve.
    pub(crate) model: Option<RecruitmentForm>,
    /// What lowers a curve at a low SSB: `hyperbolic` or `logistic`. By default nothing does.
    pub(crate) depensation: Option<Depensation>,
    /// Mean recruitment: the years whose recruits start a period with a mean of its own.
    #[serde(default)]
    pub(crate) new_mean_from: Vec<i32>,
    /// Yearly series that shift the next year's log recruitment.
    #[serde(default)]
    pub(crate) covariate: Vec<CovariateSection>,
}

/// A yearly series whose fitted coefficient is `effect_NAME`.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CovariateSection {
    /// A name for the series.
    pub(crate) name: String,
    /// Its value in each year.
    pub(crate) values: TableSource,
}

/// The process errors of recruitment and survival.
#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ProcessSection {
    /// Ages that share an SD. By default the first age has one, and the others share one.
    pub(crate) sd_groups: Option<Groups>,
    /// The share of errors that come from a t distribution with 3 degrees of freedom: one, or one
    /// for each age. By default 0.
    pub(crate) heavy_tails: Option<Numbers>,
    /// What the recruitment model predicts: the `median` (the default), `mean` or `mode`.
    pub(crate) recruitment_predicts: Option<Centre>,
    /// What survival predicts: the `median` (the default), `mean` or `mode`.
    pub(crate) survival_predicts: Option<Centre>,
    /// Whether the first year's numbers have these errors too, about fitted means. By default not.
    pub(crate) first_year_prior: Option<bool>,
}

/// One of several catch fleets.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FleetSection {
    /// A name for the fleet.
    pub(crate) name: String,
    pub(crate) fishing: Option<FishingSection>,
    pub(crate) catch: CatchSection,
}

/// The model of fishing mortality.
#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FishingSection {
    /// The form of F: `at-age` (the default), `separable` or `level-and-pattern`.
    pub(crate) model: Option<FishingModel>,
    /// Ages whose F is 0. Their catches are left out.
    #[serde(default)]
    pub(crate) unfished_ages: Vec<usize>,
    /// Years in which the fishery was closed, so that F is 0.
    ///
    /// A total catch of 0 also closes a year.
    #[serde(default)]
    pub(crate) closed_years: Vec<i32>,
    /// Separable: the age from which selectivity is 1.
    ///
    /// Give this or `selectivity`.
    pub(crate) fully_selected_from: Option<usize>,
    /// Separable: the name of a `[[selectivity]]`, in place of `fully_selected_from`.
    pub(crate) selectivity: Option<String>,
    /// Separable: the yearly Fs are `random` (the default), on a walk, or free `parameters`.
    ///
    /// With parameters, a year without catch data takes the F of the last year with some.
    pub(crate) yearly_f: Option<YearlyForm>,
    /// Separable: later blocks of years, each with a selectivity of its own.
    ///
    /// As in `[{ from = 1995 }]`.
    #[serde(default)]
    pub(crate) blocks: Vec<BlockSection>,
    /// At age, or level and pattern: ages that share an F. By default only the last two do.
    ///
    /// `ar1` counts distance in the order of these lists.
    pub(crate) groups: Option<Vec<Vec<usize>>>,
    /// At age: ages that share the SD of their steps. By default all do.
    pub(crate) sd_groups: Option<Groups>,
    /// At age: how the yearly steps correlate: `ar1` (the default), `compound-symmetry` or `independent`.
    pub(crate) correlation: Option<StepForm>,
    /// The share of yearly steps that come from a t distribution with 3 degrees of freedom. By default 0.
    ///
    /// Not for `level-and-pattern`.
    pub(crate) heavy_tails: Option<f64>,
    /// Whether the first year's F has the error of a step, about fitted means. By default not.
    ///
    /// Not for `level-and-pattern`.
    pub(crate) first_year_prior: Option<bool>,
    /// The share of this fleet's F that comes before spawning. By default, that under `[biology]`.
    pub(crate) f_before_spawning: Option<TableSource>,
}

/// The form of fishing mortality.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FishingModel {
    /// One random walk, times a selectivity.
    Separable,
    /// A random walk for each group of ages.
    AtAge,
    /// The mean log F of the groups of ages, and each group's distance from it, are autoregressive.
    LevelAndPattern,
}

/// The correlation of the yearly steps of F at age.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum StepForm {
    /// None.
    Independent,
    /// The same between every pair of groups.
    CompoundSymmetry,
    /// Falling with the distance between the groups.
    Ar1,
}

/// A block of years with a selectivity of its own.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct BlockSection {
    /// The block's first year.
    pub(crate) from: i32,
    /// The age from which its selectivity is 1. By default, that of the first block.
    pub(crate) fully_selected_from: Option<usize>,
    /// The name of its `[[selectivity]]`, if the first block has one.
    pub(crate) selectivity: Option<String>,
}

/// Catch data, and how they are observed.
#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CatchSection {
    /// Numbers caught, by year and age.
    ///
    /// Required.
    pub(crate) numbers: Option<TableSource>,
    /// Mean weight in the catch, by year and age.
    ///
    /// Required.
    pub(crate) weight: Option<TableSource>,
    /// How the numbers are observed: `lognormal` (the default) or `proportions`.
    ///
    /// Proportions need a total.
    pub(crate) likelihood: Option<CatchForm>,
    /// Observes only the proportions of the numbers, with a sample size, in place of `likelihood`.
    pub(crate) composition: Option<CompositionSection>,
    /// Ages that share an SD. By default all do. Proportions have none for the oldest fished age.
    pub(crate) sd_groups: Option<Groups>,
    /// Proportions: the count that stands in for a zero. By default 0.5.
    ///
    /// It is in the unit of the table.
    pub(crate) zero: Option<f64>,
    /// Lognormal: how errors correlate across ages: `independent` (the default), `ar` or `unstructured`.
    pub(crate) correlation: Option<ErrorForm>,
    /// AR errors: ages that share the distance to their next age. By default all do.
    pub(crate) distance_groups: Option<Groups>,
    /// Lognormal: years and ages in which the true catch is a fitted multiple of the reported.
    #[serde(default)]
    pub(crate) scaling: Vec<ScalingSection>,
    pub(crate) errors: Option<ErrorsSection>,
    pub(crate) total: Option<TotalSection>,
    pub(crate) landings: Option<LandingsSection>,
    pub(crate) weight_process: Option<TableProcessSection>,
}

/// The likelihood of catch numbers.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum CatchForm {
    /// Only the proportions at age count, as continuation-ratio logits.
    Proportions,
    /// The numbers at age are lognormal.
    Lognormal,
}

/// The correlation of observation errors across the ages of one year.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ErrorForm {
    /// None.
    Independent,
    /// 0.5 to the power of the fitted distance between two ages.
    Ar,
    /// Any correlation matrix.
    Unstructured,
}

/// Catches that are scaled by a fitted factor.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ScalingSection {
    /// The first and last year. Each has its own factor, unless `parameter` is set.
    pub(crate) years: (i32, i32),
    /// The first and last age. By default, all.
    pub(crate) ages: Option<(usize, usize)>,
    /// The name of one factor for all these years, starting with `log_scale`.
    pub(crate) parameter: Option<String>,
}

/// Total catch weight.
///
/// Write NA for a year without a total.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TotalSection {
    /// `censored` (between bounds), `known` or `lognormal`.
    pub(crate) likelihood: TotalForm,
    /// Censored: each year's lower bound.
    ///
    /// A year in which the bounds are equal is known. A lower bound of 0 is taken as a millionth of the
    /// upper.
    pub(crate) lower: Option<TableSource>,
    /// Censored: each year's upper bound.
    pub(crate) upper: Option<TableSource>,
    /// Known or lognormal: each year's catch.
    pub(crate) values: Option<TableSource>,
    /// Censored or known: the SD of the edges, on the log scale. By default 0.01.
    pub(crate) edge: Option<f64>,
    /// Lognormal: the SD on the log scale. By default it is fitted.
    pub(crate) sd: Option<f64>,
    /// Lognormal: each year's CV, in place of `sd`.
    pub(crate) cv: Option<TableSource>,
    /// Lognormal: what the model predicts of it: the `median` (the default), `mean` or `mode`.
    ///
    /// `mean` corrects for lognormal bias.
    pub(crate) predicts: Option<Centre>,
}

impl TotalSection {
    pub(crate) fn new(likelihood: TotalForm) -> Self {
        Self {
            likelihood,
            lower: None,
            upper: None,
            values: None,
            edge: None,
            sd: None,
            cv: None,
            predicts: None,
        }
    }

    pub(crate) fn censored([lower, upper]: [TableSource; 2]) -> Self {
        Self {
            lower: Some(lower),
            upper: Some(upper),
            ..Self::new(TotalForm::Censored)
        }
    }
}

/// The likelihood of total catch.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum TotalForm {
    /// Anywhere between two bounds.
    Censored,
    /// As reported.
    Known,
    /// Lognormal about the reported value.
    Lognormal,
}

/// A survey or other index of abundance.
#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct IndexSection {
    /// A name for the index.
    pub(crate) name: String,
    /// Its values by year, and by age if it measures numbers at age.
    ///
    /// Required.
    pub(crate) values: Option<TableSource>,
    /// What it is proportional to: `numbers-at-age` (the default), `ssb`, `egg-production`,
    /// `total-biomass`, `total-numbers`, `fishable-biomass`, `catch` or `fbar`. Or it is the
    /// `total-catch` or `total-landings` itself, with errors that follow from those of the catch at age.
    pub(crate) measures: Option<MeasureForm>,
    /// The share of the year that has passed. By default, that of a Lowestoft survey file.
    ///
    /// Only for numbers, total biomass and eggs.
    pub(crate) timing: Option<f64>,
    /// The share of the year's F that has been taken. By default, `timing`.
    pub(crate) f_timing: Option<f64>,
    /// The CV of each value. By default an SD is fitted.
    pub(crate) cv: Option<TableSource>,
    /// What the model predicts of it: the `median` (the default), `mean` or `mode`.
    pub(crate) predicts: Option<Centre>,
    /// Total biomass or numbers: the name of a `[[selectivity]]`. By default every age counts in full.
    ///
    /// A peel takes from such an index only the model's last years.
    pub(crate) selectivity: Option<String>,
    /// With a selectivity: the mean weight of its fish. By default, the stock weight.
    pub(crate) weight: Option<TableSource>,
    /// With a selectivity: its proportions at age.
    pub(crate) composition: Option<CompositionSection>,
    /// The first and last age to use. By default, those of the table.
    pub(crate) ages: Option<(usize, usize)>,
    /// Whether its last age also counts all older fish, to which any older ages of the table are added.
    ///
    /// By default it does not, unless the index has no `ages` and runs past the model's plus group.
    pub(crate) plus_group: Option<bool>,
    /// Ages that share a catchability. By default only the last two do.
    pub(crate) catchability_groups: Option<Groups>,
    /// Ages whose abundance is raised to a fitted power. By default none is.
    pub(crate) power_groups: Option<Groups>,
    /// Ages that share an SD. By default all do.
    pub(crate) sd_groups: Option<Groups>,
    /// How errors correlate across ages: `independent` (the default), `ar` or `unstructured`.
    pub(crate) correlation: Option<ErrorForm>,
    /// AR errors: ages that share the distance to their next age. By default all do.
    pub(crate) distance_groups: Option<Groups>,
    pub(crate) errors: Option<ErrorsSection>,
}

/// What an index is proportional to.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum MeasureForm {
    /// Numbers at age at its timing.
    NumbersAtAge,
    /// The eggs of the mature females alive at its timing.
    EggProduction,
    /// Spawning stock biomass.
    Ssb,
    /// Catch weight.
    Catch,
    /// Mid-year biomass, weighted by each age's share of F.
    FishableBiomass,
    /// The biomass of all ages at its timing.
    TotalBiomass,
    /// The numbers of all ages at its timing.
    TotalNumbers,
    /// The mean F of `fbar_ages`.
    Fbar,
    /// The catch weight itself, without a catchability or an SD of its own.
    TotalCatch,
    /// The same for the landings.
    TotalLandings,
}

impl MeasureForm {
    /// The measure that stands in place of [`Measure::Catch`](crate::stock::Measure), if any.
    pub(crate) fn other(self) -> Option<OtherMeasure> {
        match self {
            Self::Fbar => Some(OtherMeasure::Fbar),
            Self::TotalCatch => Some(OtherMeasure::TotalCatch),
            Self::TotalLandings => Some(OtherMeasure::TotalLandings),
            _ => None,
        }
    }
}

/// Makes the file a template for `ccam simulate`, which needs no catch numbers or index values.
///
/// Those that are given, and any totals, only mark the cells to simulate and the ratio of the bounds.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SimulationSection {
    /// Recruits in the first year. Older ages start in equilibrium with them.
    pub(crate) recruits: f64,
    /// The first year's F: one value, or one for each F group of each fleet.
    pub(crate) f: Numbers,
}
