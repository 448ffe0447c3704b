//! The settings of an operating model.

use crate::amount::Amount;
use crate::future::biology::BiologySettings;
use crate::future::changes::ChangeSettings;
use crate::landings::TacOn;
use crate::missing::MissingSettings;
use crate::past::tables::TableSettings;
use crate::perception::PerceptionSettings;
use crate::recruitment::settings::RecruitmentSettings;
use crate::simulated_msy::MsySettings;
use crate::survey::settings::SurveySettings;
use indexmap::IndexMap;
use serde::Deserialize;

/// An operating model: an assessed past, and how the stock goes on from there.
#[derive(Debug, Clone, Default, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ModelSettings {
    /// Its name in the results.
    pub name: Option<String>,
    /// Your words for it, for the report.
    pub description: String,
    /// A stock file to fit, named from the folder of this file. `--data-dir` says where its data are.
    pub stock: Option<String>,
    /// Changes to the settings of the `stock` file.
    #[schemars(with = "serde_json::Map<String, serde_json::Value>")]
    pub change: toml::Table,
    /// The number of starting points of the fit of `stock`.
    pub starts: Option<usize>,
    /// A saved fit.json, named from the folder of this file. It needs no data files.
    pub fit: Option<String>,
    /// The draws.csv of `ccam sample` for `stock` or `fit`, named from the folder of this file.
    /// Each replicate starts from one of its draws.
    pub(crate) draws: Option<String>,
    /// The estimates of another assessment program.
    pub(crate) tables: Option<TableSettings>,
    /// Accepts a fit, or draws, that did not converge. The results are then marked.
    pub allow_unconverged: bool,
    /// The highest F of any age; 5 by default. Under `fleet_tac` it holds for each fleet. A catch that needs
    /// more is cut, pro rata among its sources, and counted.
    pub(crate) max_f: Option<f64>,
    /// What a TAC and the reported catch count: the `catch` (the default), or the `landings`.
    pub(crate) tac_on: TacOn,
    /// Once SSB at spawning falls below this, a replicate has no more recruits.
    pub(crate) extinct_below: f64,
    /// False puts every draw at the middle of its distribution, with no bias correction. True by default.
    pub(crate) noise: Option<bool>,
    /// The SD of log survival; by default the fitted one, and 0 for tables. It has no bias correction.
    pub(crate) survival_sd: Option<f64>,
    /// The first and last age of the quantity `biomass`, on 1 January.
    pub(crate) biomass_ages: Option<(usize, usize)>,
    /// A table of further reference points, with `name` and `estimate`, such as the ices_points.csv of `ccam
    /// eqsim`. It is named from the folder of this file.
    pub(crate) points_file: Option<String>,
    /// Further reference points, or other values for the usual ones, as in `{ blim = 2800, bpa = "1.4 * blim"
    /// }`.
    pub(crate) reference_points: IndexMap<String, Amount>,
    /// The quantity and the reference point that the report shows as the stock's limit, as in `["ssb",
    /// "blim"]`. By default, the LRP.
    pub(crate) limit: Option<(String, String)>,
    /// Future weights, maturity, fecundity and M.
    pub(crate) biology: BiologySettings,
    /// Future recruitment.
    pub(crate) recruitment: RecruitmentSettings,
    /// The sources of catch beyond the TAC, by name.
    pub(crate) missing_catch: IndexMap<String, MissingSettings>,
    /// The future of the indices, by name.
    pub(crate) index: IndexMap<String, SurveySettings>,
    /// Changes to M, selectivity, starting numbers and recruits that the assessment knows nothing of.
    pub(crate) future: ChangeSettings,
    /// Gives the manager the true stock with errors, in place of an assessment.
    pub(crate) perception: Option<PerceptionSettings>,
    /// Finds MSY by simulation.
    pub(crate) simulated_msy: Option<MsySettings>,
    /// The fitted year that a short-term forecast fishes first.
    #[serde(skip)]
    pub(crate) base_row: Option<usize>,
}

impl ModelSettings {
    /// The same with all chance off, unless `noise` is set.
    pub fn without_noise(&self) -> Self {
        Self {
            noise: self.noise.or(Some(false)),
            ..self.clone()
        }
    }

    /// The same for a model that will not be projected, whose tables then need no `recruitment`.
    #[doc(hidden)]
    pub fn unprojected(&self) -> Self {
        let mut settings = self.without_noise();
        if settings.has_tables() {
            settings.recruitment.do_without_fit();
        }
        settings
    }

    /// The model of a short-term forecast of the same fit.
    pub(crate) fn for_short_term(&self, base_row: usize) -> Self {
        let mut settings = Self {
            fit: self.fit.clone(),
            allow_unconverged: self.allow_unconverged,
            max_f: self.max_f,
            base_row: Some(base_row),
            ..Self::default()
        };
        settings.recruitment.do_without_fit();
        settings
    }

    /// Whether its `recruitment` is a stock-recruit curve that gives tables their MSY.
    #[doc(hidden)]
    pub fn gives_msy_curve(&self) -> bool {
        self.has_tables() && self.recruitment.is_curve()
    }

    /// Whether it has the estimates of another program.
    pub fn has_tables(&self) -> bool {
        self.tables.is_some()
    }
}
