//! Changes to settings, from `--set` or from another file.

use super::key::{self, Step};
use super::parsed::Settings;
use crate::{Error, Result, words};
use toml::{Table, Value};

/// The most parts in a key; it bounds the depth of the settings.
const DEEPEST_KEY: usize = 32;

impl Settings {
    /// Applies `dotted.key=value`. The value is TOML, or else a bare string; none removes the key.
    pub fn set(&mut self, assignment: &str) -> Result<()> {
        let refuse = |message: &str, remedy: &str| {
            let place = format!("--set {}", words::quote(assignment));
            Err(Error::new(message).at(place).remedy(remedy))
        };
        let Some((key, text)) = assignment.split_once('=') else {
            let remedy = "Write KEY=VALUE, as in biology.natural_mortality=0.2.";
            return refuse("there is no `=`", remedy);
        };
        let text = text.trim();
        let value = match text.parse::<Value>() {
            _ if text.is_empty() => None,
            Ok(Value::Datetime(_)) => Some(text.into()),
            Ok(value) => Some(value),
            Err(error) if text.starts_with(['[', '{', '"', '\'']) => {
                let remedy = "Write the value as in a TOML file, and quote it from the shell.";
                return refuse(error.message(), remedy);
            }
            Err(_) => Some(text.parse::<f64>().map_or(text.into(), Value::Float)),
        };
        self.change(key, value)
            .map_err(|error| error.at(format!("--set {}", key.trim())))
    }

    /// Replaces the value at a dotted key, or adds it.
    pub fn set_value(&mut self, key: &str, value: Value) -> Result<()> {
        self.change(key, Some(value))
            .map_err(|error| error.context(key))
    }

    /// Applies a table of changes. Nested tables are merged key by key, but a quoted dotted key,
    /// as in `"biology.maturity" = { file = "mo.dat" }`, replaces the whole value. An empty
    /// string removes a setting.
    pub fn apply(&mut self, changes: &Table) -> Result<()> {
        self.apply_under("", changes)
    }

    fn apply_under(&mut self, prefix: &str, changes: &Table) -> Result<()> {
        changes.iter().try_for_each(|(key, value)| match value {
            Value::Table(inner) if !key.contains('.') => {
                self.apply_under(&format!("{prefix}{key}."), inner)
            }
            Value::String(text)
                if text.is_empty() && self.get(&format!("{prefix}{key}")).is_some() =>
            {
                self.change(&format!("{prefix}{key}"), None)
            }
            _ => self.set_value(&format!("{prefix}{key}"), value.clone()),
        })
    }

    fn change(&mut self, key: &str, value: Option<Value>) -> Result<()> {
        let path = key::resolve(&self.root, key);
        let Some((last, parents)) = path.split_last().filter(|_| path.len() <= DEEPEST_KEY) else {
            return Err(Error::new("this is not the name of a setting"));
        };
        if value.is_none() && key::get(&self.root, &path).is_none() {
            return Err(Error::new("this is not set, so it cannot be removed")
                .remedy("Give a value after the `=`."));
        }
        let parent = parents.iter().try_fold(&mut self.root, enter)?;
        let mut changed = path.as_slice();
        match (value, parent, last) {
            (Some(value), parent, _) => *enter(parent, last)? = value,
            (None, Value::Table(table), Step::Key(key)) => drop(table.remove(key)),
            (None, Value::Array(items), Step::Item(item)) => {
                items.remove(*item);
                // The later entries have moved, so their places in the file no longer hold.
                changed = parents;
            }
            (None, ..) => {}
        }
        self.overridden.push(changed.to_vec());
        Ok(())
    }
}

/// Steps into a value, making the table or key if it is not there.
fn enter<'a>(value: &'a mut Value, step: &Step) -> Result<&'a mut Value> {
    // A file name or a number is short for a table, so `maturity.smooth=0.5` can add to it.
    let short_for = match value {
        Value::String(_) => Some("file"),
        Value::Integer(_) | Value::Float(_) => Some("value"),
        _ => None,
    };
    if let Some(key) = short_for {
        *value = Table::from_iter([(key.to_owned(), value.clone())]).into();
    }
    match (value, step) {
        (Value::Table(table), Step::Key(key)) => {
            Ok(table.entry(key).or_insert(Table::new().into()))
        }
        (Value::Array(items), Step::Item(item)) => {
            let length = items.len();
            items.get_mut(*item).ok_or_else(|| {
                Error::new(format!(
                    "there is no entry {} in a list of {length}",
                    item + 1
                ))
            })
        }
        (Value::Array(items), Step::Key(key)) => {
            let names = words::list(items.iter().filter_map(key::name_of));
            let by_position = format!("Pick an entry by its position, 1 to {}", items.len());
            let remedy = match names.is_empty() {
                true => format!("{by_position}."),
                false => format!("{by_position}, or by its name: {names}."),
            };
            Err(Error::new(format!("the list has no entry named `{key}`")).remedy(remedy))
        }
        (other, _) => Err(Error::new(format!(
            "a {} has no settings inside it",
            other.type_str()
        ))),
    }
}
