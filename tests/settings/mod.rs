//! No setting is accepted and ignored: under each command, it changes the result or is refused.
//!
//! A new setting needs one line under a `try` in `stock.toml`, `study.toml` or `rule.toml` here.
//! Each `[[group]]` of those files has:
//!
//! | Key | Meaning |
//! |---|---|
//! | `run`, `file` | The command, and the `[file.NAME]` that it starts from |
//! | `with` | Overrides of that file, as for `--set` |
//! | `at` | The table whose settings are tried |
//! | `forms` | Ways to fill that table. Every setting is tried on each, and must act on at least one |
//! | `try` | Each setting, with a value that differs from the usual one |
//! | `refused` | The same, for settings that no form may accept |
//!
//! A form's `idle` lists settings that rightly do nothing there, with the reason in a comment.

mod commands;
mod schema;

use crate::support::root;
use ccam::mse::Study;
use ccam::{Files, Stock};
use ccam_data::Settings;
use commands::Found;
use rayon::prelude::*;
use serde::Deserialize;
use std::collections::{BTreeMap, BTreeSet};
use toml::{Table, Value};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Cases {
    file: BTreeMap<String, StartingFile>,
    group: Vec<Group>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StartingFile {
    /// The folder of its data, from the root of the repository.
    folder: String,
    text: String,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Group {
    run: String,
    file: String,
    with: Vec<String>,
    at: String,
    forms: Vec<Table>,
    #[serde(rename = "try")]
    tried: Table,
    refused: Table,
}

enum Effect {
    Acts,
    /// With an error, or a warning that it is not used.
    Refused(String),
    Ignored,
}

impl Group {
    fn key(&self, setting: &str) -> String {
        format!("{}.{setting}", self.at)
            .trim_start_matches('.')
            .to_owned()
    }

    fn settings(
        &self,
        file: &StartingFile,
        form: &Table,
        change: Option<(&str, &Value)>,
    ) -> Settings {
        let folder = root().join(&file.folder);
        let mut settings = Settings::parse(
            folder.join("tried.toml"),
            &file.text,
            Files::in_folder(&folder),
        )
        .unwrap();
        self.with
            .iter()
            .for_each(|change| settings.set(change).unwrap());
        let filled = form.iter().map(|(name, value)| (name.as_str(), value));
        for (name, value) in filled.filter(|(name, _)| *name != "idle").chain(change) {
            settings.set_value(&self.key(name), value.clone()).unwrap();
        }
        settings
    }

    fn effect(&self, before: &Found, changed: Settings) -> Effect {
        let after = match commands::run(&self.run, changed) {
            Ok(after) => after,
            Err(error) => return Effect::Refused(error.to_string()),
        };
        let says_unused =
            |warning: &&String| warning.contains("not used") || warning.contains("no effect");
        let mut new = after
            .warnings
            .iter()
            .filter(|warning| !before.warnings.contains(warning));
        match new.find(says_unused) {
            _ if after.result != before.result => Effect::Acts,
            Some(warning) => Effect::Refused(warning.clone()),
            None => Effect::Ignored,
        }
    }

    fn faults(&self, file: &StartingFile) -> Vec<String> {
        let plain = [Table::new()];
        let forms = if self.forms.is_empty() {
            &plain[..]
        } else {
            &self.forms
        };
        let mut faults = Vec::new();
        let mut inert: BTreeMap<&String, String> = self
            .tried
            .keys()
            .map(|name| (name, String::new()))
            .collect();
        for form in forms {
            let place = format!(
                "{} on {}, at `{}` = {}",
                self.run,
                self.file,
                self.at,
                Value::from(form.clone())
            );
            let before = match commands::run(&self.run, self.settings(file, form, None)) {
                Ok(found) => found,
                Err(error) => return vec![format!("{place}: {}", error.plain())],
            };
            let idle = form.get("idle").and_then(Value::as_array);
            for (name, value) in self.tried.iter().chain(&self.refused) {
                if form.get(name) == Some(value)
                    || idle.is_some_and(|idle| idle.contains(&name.as_str().into()))
                {
                    continue;
                }
                match self.effect(&before, self.settings(file, form, Some((name, value)))) {
                    Effect::Ignored => faults.push(format!("{place}: `{name}` is ignored")),
                    Effect::Acts if self.refused.contains_key(name) => {
                        faults.push(format!("{place}: `{name}` is not refused"))
                    }
                    Effect::Acts => drop(inert.remove(name)),
                    Effect::Refused(why) => drop(inert.entry(name).and_modify(|last| *last = why)),
                }
            }
        }
        let never = |(name, why): (&String, String)| {
            format!(
                "{} on {}: `{}` never acts. {why}",
                self.run,
                self.file,
                self.key(name)
            )
        };
        faults
            .into_iter()
            .chain(inert.into_iter().map(never))
            .collect()
    }
}

impl Cases {
    fn read(name: &str) -> Self {
        let text = std::fs::read_to_string(root().join("tests/settings").join(name)).unwrap();
        toml::from_str(&text).unwrap_or_else(|error| panic!("{error}"))
    }

    fn keys(&self) -> impl Iterator<Item = String> {
        self.group.iter().flat_map(|group| {
            let names = group.tried.keys().chain(group.refused.keys());
            names.map(|name| group.key(name))
        })
    }

    fn faults(&self) -> Vec<String> {
        let groups = self.group.par_iter().with_max_len(1);
        groups
            .flat_map(|group| group.faults(&self.file[&group.file]))
            .collect()
    }
}

/// The settings among `wanted` that no key reaches.
fn untried(
    schema: &serde_json::Value,
    mut wanted: BTreeSet<String>,
    keys: impl Iterator<Item = String>,
) -> Vec<String> {
    for setting in keys.flat_map(|key| schema::along(schema, &key)) {
        wanted.remove(&setting);
    }
    let fault =
        |setting| format!("{setting} is in the schema, but under no `try` in tests/settings");
    wanted.into_iter().map(fault).collect()
}

#[track_caller]
fn assert_none(faults: [Vec<String>; 2]) {
    let faults = faults.concat();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn every_setting_of_a_stock_file_acts_or_is_refused() {
    let (cases, schema) = (Cases::read("stock.toml"), Stock::schema().to_value());
    assert_none([
        untried(&schema, schema::all(&schema), cases.keys()),
        cases.faults(),
    ]);
}

#[test]
fn every_setting_of_a_study_file_acts_or_is_refused() {
    let (cases, schema) = (Cases::read("study.toml"), Study::schema().to_value());
    let mut wanted = schema::all(&schema);
    // The tables that the two files share are read by the same code.
    let of_stock = schema::all(&Stock::schema().to_value());
    wanted.retain(|setting| setting.starts_with("top level") || !of_stock.contains(setting));
    assert_none([untried(&schema, wanted, cases.keys()), cases.faults()]);
}

/// A rule file takes a study's settings of a procedure, and those of an operating model.
#[test]
fn every_setting_of_a_study_acts_or_is_refused_in_a_rule_file() {
    let (cases, schema) = (Cases::read("rule.toml"), Study::schema().to_value());
    let mut wanted = schema::all(&schema);
    wanted.retain(|setting| {
        setting.starts_with("ModelSettings.") || setting.starts_with("ProcedureSettings.")
    });
    assert!(wanted.len() > 40);
    let keys = cases.keys().map(|key| match key.split_once('.') {
        Some(("assessment", rest)) => format!("base.{rest}"),
        Some(("procedure", rest)) => format!("procedure.1.{rest}"),
        _ => key,
    });
    assert_none([untried(&schema, wanted, keys), cases.faults()]);
}

#[test]
fn a_setting_that_changes_nothing_or_is_not_tried_is_reported() {
    let mut cases = Cases::read("stock.toml");
    let usual = "run = 'check'\nfile = 'one_fleet'\ntry = { plus_group = true }";
    cases.group = vec![toml::from_str(usual).unwrap()];
    assert!(cases.faults()[0].ends_with("`plus_group` is ignored"));
    let schema = Stock::schema().to_value();
    let missed = untried(&schema, schema::all(&schema), cases.keys()).concat();
    assert!(missed.contains("IndexSection.timing") && !missed.contains("top level.plus_group"));
}
