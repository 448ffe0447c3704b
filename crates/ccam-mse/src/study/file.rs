//! The study file, and how its tables build on one another.

use crate::procedure::settings::{FixedYears, ProcedureSettings};
use crate::results::Mark;
use crate::statistic::StatisticSettings;
use ccam_data::{Faults, Result, Settings, words};
use ccam_project::{ModelSettings, Place};
use indexmap::IndexMap;
use serde::Deserialize;
use toml::{Table, Value};

/// The settings of an operating model that say where its past comes from.
const SOURCES: [&str; 3] = ["stock", "fit", "tables"];

/// A forecast or a management strategy evaluation.
#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct StudyFile {
    /// The title of the study. By default, the file's name.
    pub(crate) name: Option<String>,
    /// The number of projected years, up to 1000. The first is the year after the last catch.
    pub(crate) years: usize,
    /// The number of replicates of each scenario; 1000 by default.
    pub(crate) replicates: Option<usize>,
    /// The seed of the random numbers; 0 by default. `--seed` overrides it.
    #[serde(default)]
    pub(crate) seed: u64,
    /// The most memory that the replicates of one operating model may take, in GB; 4 by default. A study that
    /// needs more is refused.
    pub(crate) max_memory_gb: Option<f64>,
    /// Whether numbers and F at age are kept and written; by default in a forecast, but not in an MSE. Unless
    /// this is given, they are left out, with a warning, if they would pass `max_memory_gb`.
    pub(crate) at_age: Option<bool>,
    /// The operating model that all others change.
    pub(crate) base: ModelSettings,
    /// The operating models, each a name and its changes to the base; the base alone by default.
    #[serde(default)]
    #[schemars(with = "Vec<ModelSettings>")]
    operating_model: Vec<Table>,
    /// Sets of operating models by name, each with the weight of each member.
    #[serde(default)]
    pub(crate) set: IndexMap<String, IndexMap<String, f64>>,
    /// Years whose catch is the same under every procedure.
    #[serde(default)]
    pub(crate) interim: FixedYears,
    /// Constant TACs, each of which becomes a procedure named as in `tac2000`.
    #[serde(default)]
    pub(crate) tac_options: Vec<f64>,
    /// The procedures, or catch options.
    #[serde(default)]
    #[schemars(with = "Vec<ProcedureSettings>")]
    procedure: Vec<Table>,
    /// The performance statistics.
    #[serde(default)]
    pub(crate) statistic: Vec<StatisticSettings>,
    /// Pairs of statistics to plot against each other.
    #[serde(default)]
    pub(crate) trade_offs: Vec<(String, String)>,
    /// Searches for the largest constant TAC at which a statistic passes.
    #[serde(default)]
    pub(crate) largest_tac: Vec<LargestTacSettings>,
    /// What `--tune` solves for.
    pub(crate) tune: Option<TuneSettings>,
}

#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct LargestTacSettings {
    /// The name of the statistic.
    pub(crate) statistic: String,
    /// The mark that it must meet; its own pass mark by default.
    pub(crate) pass: Option<Mark>,
}

/// What `ccam mse --tune` solves for.
#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TuneSettings {
    /// The name of the procedure.
    pub(super) procedure: String,
    /// The dotted name of its setting, such as `parameters.gain`.
    pub(super) setting: String,
    /// The lowest and highest value to try.
    pub(super) range: (f64, f64),
    /// Whether the setting takes only whole numbers.
    #[serde(default)]
    pub(super) whole_numbers: bool,
    /// The operating model or set; the first operating model by default.
    pub(super) operating_model: Option<String>,
    /// The name of the statistic.
    pub(super) statistic: String,
    /// The value that it is to take.
    pub(super) target: f64,
    /// How near is near enough; 0.2% of the target by default.
    pub(super) tolerance: Option<f64>,
}

/// Settings that were put together from several tables.
#[derive(Debug, Clone)]
pub(crate) struct Merged<T> {
    pub(crate) name: String,
    pub(crate) settings: T,
    /// The dotted keys of the tables: its own, then those that it builds on.
    pub(crate) keys: Vec<String>,
}

impl<T> Merged<T> {
    pub(crate) fn place<'a>(&self, settings: &'a Settings) -> Place<'a> {
        self.keys[1..]
            .iter()
            .fold(Place::new(settings, &self.keys[0]), Place::or)
    }
}

impl StudyFile {
    pub(crate) fn models(&self, settings: &Settings) -> Result<Vec<Merged<ModelSettings>>> {
        if self.operating_model.is_empty() {
            let name = self.base.name.clone().unwrap_or_else(|| "base".into());
            return Ok(vec![Merged {
                name,
                settings: self.base.clone(),
                keys: vec!["base".into()],
            }]);
        }
        let base = settings
            .get("base")
            .and_then(Value::as_table)
            .cloned()
            .unwrap_or_default();
        let mut faults = Faults::default();
        let entry = |(position, own): (usize, &Table)| {
            let (key, mut merged) = (format!("operating_model.{}", position + 1), base.clone());
            let has_source = SOURCES.iter().any(|source| own.contains_key(*source));
            let is_replaced = |name: &str| match name {
                "change" | "starts" => has_source && !own.contains_key("stock"),
                _ => has_source && SOURCES.contains(&name) && !own.contains_key(name),
            };
            merged.retain(|name, _| name != "name" && !is_replaced(name));
            merge(&mut merged, own, true);
            let model: ModelSettings = settings.deserialize_at(&key, merged.into())?;
            let name = Place::new(settings, &key).require("name", model.name.clone())?;
            Ok(Merged {
                name,
                settings: model,
                keys: vec![key, "base".into()],
            })
        };
        let entries = self.operating_model.iter().enumerate().map(entry);
        let entries = entries.filter_map(|entry| faults.keep(entry)).collect();
        faults.finish().map(|()| entries)
    }

    /// Each procedure's table, over that of the one it is `like`.
    pub(crate) fn procedure_tables(&self, settings: &Settings) -> Result<Vec<Merged<Table>>> {
        let (mut faults, mut tables) = (Faults::default(), Vec::<Merged<Table>>::new());
        for (position, own) in self.procedure.iter().enumerate() {
            let (mut keys, mut merged) =
                (vec![format!("procedure.{}", position + 1)], Table::new());
            if let Some(like) = own.get("like").and_then(Value::as_str) {
                let Some(earlier) = tables.iter().find(|earlier| earlier.name == like) else {
                    let fault = Place::new(settings, &keys[0])
                        .error("like", format!("no earlier procedure is named `{like}`"));
                    faults.push(fault.remedy(words::suggest(
                        like,
                        tables.iter().map(|entry| entry.name.as_str()),
                    )));
                    continue;
                };
                merged = earlier.settings.clone();
                merged.retain(|name, _| name != "name" && name != "description");
                keys.extend(earlier.keys.iter().cloned());
            }
            merge(&mut merged, own, false);
            let name = own
                .get("name")
                .and_then(Value::as_str)
                .unwrap_or_default()
                .to_owned();
            tables.push(Merged {
                name,
                settings: merged,
                keys,
            });
        }
        faults.finish().map(|()| tables)
    }

    pub(crate) fn procedures(&self, settings: &Settings) -> Result<Vec<Merged<ProcedureSettings>>> {
        let (mut faults, tables) = (Faults::default(), self.procedure_tables(settings)?);
        let mut entries = Vec::new();
        for (position, &tac) in self.tac_options.iter().enumerate() {
            let key = format!("tac_options.{}", position + 1);
            faults.keep(Place::new(settings, &key).not_negative("", tac));
            entries.push(Merged {
                name: format!("tac{tac}"),
                settings: ProcedureSettings::constant(tac),
                keys: vec![key],
            });
        }
        for Merged {
            name,
            settings: table,
            keys,
        } in tables
        {
            let procedure = settings.deserialize_at::<ProcedureSettings>(&keys[0], table.into());
            entries.extend(faults.keep(procedure).map(|settings| Merged {
                name,
                settings,
                keys,
            }));
        }
        faults.finish().map(|()| entries)
    }

    /// An entry may give only part of a table, so the schema requires nothing inside one.
    pub(crate) fn schema() -> schemars::Schema {
        let mut schema = schemars::schema_for!(Self);
        let definitions = schema.get_mut("$defs").and_then(|all| all.as_object_mut());
        for (name, definition) in definitions.into_iter().flatten() {
            if let Some(table) = definition
                .as_object_mut()
                .filter(|_| !name.starts_with("Statistic"))
            {
                table.remove("required");
            }
        }
        schema
    }
}

/// Merges tables key by key. With `by_model`, one that names another `model` replaces the old.
pub(crate) fn merge(table: &mut Table, changes: &Table, by_model: bool) {
    for (key, change) in changes {
        match (table.get_mut(key), change) {
            (Some(Value::Table(inner)), Value::Table(change)) => {
                // Inside these two, `model` is a word of the stock file or of the user's tables.
                let by_model = by_model && key != "change" && key != "tables";
                let models = inner.get("model").zip(change.get("model"));
                let names_one = change.contains_key("model");
                if by_model && names_one && models.is_none_or(|(old, new)| old != new) {
                    inner.clear();
                }
                merge(inner, change, by_model);
            }
            _ => drop(table.insert(key.clone(), change.clone())),
        }
    }
}

/// Refuses a name that is empty, unprintable or given twice. Each comes with its dotted key.
pub(crate) fn check_names<'a>(
    settings: &Settings,
    names: impl IntoIterator<Item = (&'a str, String)>,
    faults: &mut Faults,
) {
    let mut seen = std::collections::BTreeSet::new();
    for (name, key) in names {
        let fault = if name.trim().is_empty() || name.contains(char::is_control) {
            "this needs a `name`, on one line".to_owned()
        } else if !seen.insert(name) {
            format!("the name `{name}` is given twice")
        } else {
            continue;
        };
        faults.push(
            Place::new(settings, key)
                .error("name", fault)
                .remedy("Give each a name of its own."),
        );
    }
}

/// The position of a name of some kind, which the setting at `key` gives.
pub(crate) fn find<'a>(
    settings: &Settings,
    key: &str,
    (kind, name): (&str, &str),
    known: impl Iterator<Item = &'a str> + Clone,
) -> Result<usize> {
    let unknown = || {
        settings
            .error(key, format!("unknown {kind} `{name}`"))
            .remedy(words::suggest(name, known.clone()))
    };
    known
        .clone()
        .position(|other| other == name)
        .ok_or_else(unknown)
}
