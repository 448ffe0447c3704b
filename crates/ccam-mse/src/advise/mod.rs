//! Applies a rule to real data: a management procedure, ICES's rule, or catch limits from a biomass.

mod assessment;
mod catch_only;
mod data;
mod ices;
mod limits;
mod procedure;
mod sheet;

#[doc(hidden)]
pub use ices::result::{Assumed, IcesAdvice, IcesPoints, Kind, Scenario};
#[deprecated = "use `SheetCell`"]
#[doc(hidden)]
pub use sheet::SheetCell as Entry;
pub use sheet::{Advice, Sheet, SheetCell};

use crate::study::fits::Sources;
use catch_only::ProjectionSettings;
use ccam_data::{ReadOptions, Result, Settings};
use ccam_project::{ModelSettings, Place};
use data::ProcedureFile;
use limits::LimitRules;
use serde::Deserialize;

/// A rule file that sets limits from a biomass, which is given or projected.
#[derive(Debug, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "Limits from a biomass")]
struct LimitsFile {
    /// The title.
    #[serde(default)]
    name: String,
    /// The constants of the harvest formulas.
    limits: LimitRules,
    /// The biomass, if it is given.
    biomass: Option<f64>,
    /// In place of `biomass`: the assessment to project, with its `biomass_ages`.
    assessment: Option<ModelSettings>,
    /// The catches that move that assessment on.
    projection: Option<ProjectionSettings>,
}

/// The JSON Schema of a rule file, which is one of three kinds.
#[doc(hidden)]
pub fn schema() -> schemars::Schema {
    let mut generator = schemars::SchemaGenerator::default();
    let kinds = [
        generator.subschema_for::<ices::file::IcesFile>(),
        generator.subschema_for::<ProcedureFile>(),
        generator.subschema_for::<LimitsFile>(),
    ];
    let mut definitions = generator.take_definitions(true);
    // A procedure that is `like` a study's gives only part of a table.
    let of_study = crate::Study::schema().to_value();
    for (name, definition) in &mut definitions {
        if let Some(partial) = of_study["$defs"].get(name) {
            definition.clone_from(partial);
        }
    }
    schemars::json_schema!({
        "$schema": generator.settings().meta_schema,
        "title": "ccam advice file",
        "description": "A rule, and the real data to which `ccam advise` applies it.",
        "anyOf": kinds,
        "$defs": definitions,
    })
}

/// Works out the advice that a rule file asks for. `options` are those that it was read with.
pub fn advise(settings: &Settings, options: &ReadOptions) -> Result<Advice> {
    advise_with_progress(settings, options, &|_| {})
}

/// The same. `progress` is called after each of ICES's catch scenarios, with their number.
#[doc(hidden)]
pub fn advise_with_progress(
    settings: &Settings,
    options: &ReadOptions,
    progress: &dyn Fn(usize),
) -> Result<Advice> {
    let sources = Sources {
        data_dir: options.data_dir.clone(),
        starts: None,
    };
    let mut advice = match (settings.get("limits"), settings.get("procedure")) {
        (None, None) if settings.get("ices").is_some() => settings
            .deserialize::<ices::file::IcesFile>()?
            .advise(settings, &sources, progress)?,
        (Some(_), None) => settings
            .deserialize::<LimitsFile>()?
            .advise(settings, &sources)?,
        (None, Some(toml::Value::Table(_))) => settings
            .deserialize::<ProcedureFile>()?
            .advise(settings, &sources)?,
        _ => {
            let remedy = "To apply a study's procedure, write a file with `study`, `year` and `procedure.like`.";
            return Err(settings
                .error(
                    "",
                    "a rule file needs either one [procedure] table or a [limits] table, or an [ices] table",
                )
                .remedy(remedy));
        }
    };
    advice.warnings.extend(settings.files().warnings());
    Ok(advice)
}

impl LimitsFile {
    fn advise(self, settings: &Settings, sources: &Sources) -> Result<Advice> {
        let limits = &self.limits;
        limits.check(settings)?;
        let mut advice = Advice {
            name: self.name,
            sheets: Vec::new(),
            warnings: Vec::new(),
            ices: None,
        };
        match (self.biomass, &self.assessment, &self.projection) {
            (Some(biomass), None, None) => {
                Place::new(settings, "").not_negative("biomass", biomass)?;
                advice.sheets = vec![limits.working(biomass), limits.alternatives(biomass)];
                advice
                    .warnings
                    .extend(limits.at(biomass).warning().map(String::from));
            }
            (None, Some(assessment), Some(projection)) => {
                projection.advise(assessment, limits, (settings, sources), &mut advice)?
            }
            _ => {
                let fault = settings.error("biomass", "the limits need one source of biomass");
                return Err(fault
                    .remedy("Give either `biomass`, or both an [assessment] and a [projection]."));
            }
        }
        Ok(advice)
    }
}
