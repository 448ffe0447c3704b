//! Prints a stock file as a person would lay it out, with the help of each setting as a comment.

use crate::Stock;
use crate::stock_file::format::StockFile;
use serde_json::Value as Schema;
use std::collections::BTreeSet;
use toml::{Table, Value};

/// Comments are wrapped, and tables parted into lines, beyond this.
const WIDTH: usize = 100;

/// The text of a stock file, under the lines of `header` as comments.
pub(crate) fn print(file: &StockFile, header: &str) -> String {
    let schema = Stock::schema();
    let mut printer = Printer {
        root: schema.as_value(),
        text: String::new(),
        explained: BTreeSet::new(),
    };
    header.lines().for_each(|line| printer.comment(line));
    if !header.is_empty() {
        printer.text.push('\n');
    }
    let settings = Table::try_from(file).expect("every setting has a TOML form");
    printer.section("", &settings, schema.as_value());
    printer.text
}

struct Printer<'a> {
    root: &'a Schema,
    text: String,
    /// The settings whose help has been printed, which a later entry of a list does not repeat.
    explained: BTreeSet<String>,
}

impl<'a> Printer<'a> {
    fn section(&mut self, prefix: &str, settings: &Table, schema: &'a Schema) {
        let mut sections = Vec::new();
        for (name, value) in settings.iter().filter(|(_, value)| !is_empty(value)) {
            let (key, property) = (format!("{prefix}{name}"), &schema["properties"][name]);
            let kind = type_of(property).unwrap_or_default();
            let definition = &self.root["$defs"][kind];
            let help = property["description"]
                .as_str()
                .or(definition["description"].as_str())
                .and_then(|help| help.split("\n\n").next());
            if kind.ends_with("Section") || (prefix.is_empty() && value.is_table()) {
                sections.push((key, value, definition, help));
            } else {
                self.explain(&key, help);
                self.assign(name, value);
            }
        }
        for (key, value, definition, help) in sections {
            let (heading, entries) = match value {
                Value::Array(entries) => (format!("[[{key}]]\n"), entries.as_slice()),
                table => (format!("[{key}]\n"), std::slice::from_ref(table)),
            };
            for entry in entries.iter().filter_map(Value::as_table) {
                self.text.push('\n');
                self.explain(&key, help);
                self.text.push_str(&heading);
                self.section(&format!("{key}."), entry, definition);
            }
        }
    }

    fn assign(&mut self, name: &str, value: &Value) {
        let is_bare = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let name = if is_bare {
            name.to_owned()
        } else {
            Value::from(name).to_string()
        };
        let line = format!("{name} = {value}\n");
        match value {
            Value::Table(parts) if line.len() > WIDTH && name.ends_with("groups") => {
                for (part, value) in parts {
                    self.text.push_str(&format!("{name}."));
                    self.assign(part, value);
                }
            }
            _ => self.text.push_str(&line),
        }
    }

    fn explain(&mut self, key: &str, help: Option<&str>) {
        if let Some(help) = help.filter(|_| self.explained.insert(key.to_owned())) {
            self.comment(help);
        }
    }

    fn comment(&mut self, text: &str) {
        let mut line = String::from("#");
        for word in text
            .split(|c: char| c.is_whitespace() || c.is_control())
            .filter(|word| !word.is_empty())
        {
            if line.len() > 1 && line.len() + word.len() >= WIDTH {
                self.text.push_str(&format!("{line}\n"));
                line.truncate(1);
            }
            line.push_str(&format!(" {word}"));
        }
        self.text.push_str(&format!("{line}\n"));
    }
}

fn is_empty(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.is_empty(),
        Value::Table(table) => table.is_empty(),
        _ => false,
    }
}

/// The name of the type that a setting holds, whether alone, optionally or in a list.
fn type_of(property: &Schema) -> Option<&str> {
    let places = [property, &property["anyOf"][0], &property["items"]];
    places
        .iter()
        .find_map(|place| place["$ref"].as_str()?.strip_prefix("#/$defs/"))
}
