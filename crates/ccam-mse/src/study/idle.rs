//! Warns of settings that do nothing in this study. Stored files may have them, so they are not refused.

use super::Study;
use ccam_project::Place;
use indexmap::IndexMap;
use toml::Value;

/// For each setting that is given, why it does nothing; `None` once it acts for anything that takes it.
#[derive(Default)]
struct Idle(IndexMap<String, Option<&'static str>>);

impl Idle {
    fn judge(&mut self, place: &Place, name: &str, is_idle: bool, reason: &'static str) {
        if value(place, name).is_some() {
            let verdict = self.0.entry(place.key(name)).or_insert(Some(reason));
            *verdict = verdict.filter(|_| is_idle);
        }
    }

    fn judge_model(&mut self, place: &Place, is_assessed: bool) {
        let is_set = |name: &str| value(place, name).is_some();
        self.judge(
            place,
            "perception",
            !is_assessed,
            "no procedure rests on an assessment",
        );
        self.judge(
            place,
            "allow_unconverged",
            is_set("tables"),
            "tables are not fitted",
        );
        let is_given = ["alpha", "unfished_ssb"]
            .iter()
            .any(|name| is_set(&format!("recruitment.{name}")));
        let takes_nothing = is_given && is_set("recruitment.rho");
        self.judge(
            place,
            "recruitment.years",
            takes_nothing,
            "the curve and `rho` are both given",
        );
        for source in keys(place, "missing_catch") {
            let source = place.under(&format!("missing_catch.\"{source}\""));
            let is_whole = value(&source, "share").is_none();
            self.judge(&source, "share_sd", is_whole, "there is no `share` to vary");
        }
    }

    fn judge_procedure(&mut self, place: &Place, formulas: &[&str]) {
        let is_closed = value(place, "no_fishing") == Some(&true.into());
        for name in ["interval", "data_lag", "initial_tac"] {
            self.judge(place, name, is_closed, "there is no fishing");
        }
        for name in keys(place, "parameters") {
            let is_separator = |letter: char| !letter.is_alphanumeric() && letter != '_';
            let is_named = formulas
                .iter()
                .any(|text| text.split(is_separator).any(|word| word == name));
            self.judge(
                place,
                &format!("parameters.{name}"),
                !is_named,
                "no formula names it",
            );
        }
    }
}

impl Study {
    pub(super) fn warn_of_idle_settings(&self) {
        let (settings, mut idle) = (&self.settings, Idle::default());
        for model in &self.models {
            let is_assessed = model.candidates.iter().any(|one| one.manager.assesses());
            idle.judge_model(&model.entry.place(settings), is_assessed);
        }
        for procedure in &self.procedures {
            let tables = procedure.keys.iter().filter_map(|key| settings.get(key));
            let formulas = Vec::from_iter(tables.flat_map(formulas_in));
            idle.judge_procedure(&procedure.place(settings), &formulas);
        }
        for (key, reason) in idle.0 {
            if let Some(reason) = reason {
                settings
                    .files()
                    .warn(format!("{key}: this setting has no effect, since {reason}"));
            }
        }
    }
}

fn value<'a>(place: &Place<'a>, name: &str) -> Option<&'a Value> {
    place.settings().get(&place.key(name))
}

fn keys<'a>(place: &Place<'a>, table: &str) -> impl Iterator<Item = &'a String> + use<'a> {
    let table = value(place, table).and_then(Value::as_table);
    table.into_iter().flat_map(|table| table.keys())
}

/// Every text in a procedure that is no label.
fn formulas_in(value: &Value) -> Vec<&str> {
    match value {
        Value::String(text) => vec![text],
        Value::Table(table) => table
            .iter()
            .filter(|(key, _)| !["name", "description", "like"].contains(&key.as_str()))
            .flat_map(|(_, value)| formulas_in(value))
            .collect(),
        _ => Vec::new(),
    }
}
