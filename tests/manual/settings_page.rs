//! Writes a JSON Schema as a page: a section for each table of settings, and one for each choice.

use super::links::anchor;
use serde_json::Value;
use std::collections::BTreeMap;

/// Kinds of value that a written page explains.
const EXPLAINED: [(&str, &str); 3] = [
    ("TableSource", "[data](stock-file.md#tables)"),
    ("Groups", "[groups](stock-file.md#groups-of-ages)"),
    ("Formula", "[formula](study-file.md#formulas)"),
];
/// Tables whose keys are years, and not names.
const BY_YEAR: [&str; 2] = ["interim", "in_year"];

/// The pages of several schemas, which describe a definition once and link to it from then on.
#[derive(Default)]
pub(super) struct Pages {
    /// The page and the anchor of each definition, by its JSON.
    described: BTreeMap<String, (String, String)>,
}

impl Pages {
    pub(super) fn write(&mut self, name: &str, schema: &Value) -> String {
        let mut page = Page {
            described: &mut self.described,
            name,
            schema,
            sections: Vec::new(),
        };
        match schema["anyOf"].as_array() {
            None => drop(page.section("Top level", "", schema)),
            Some(kinds) => {
                for kind in kinds {
                    let kind = page.resolve(kind);
                    page.section(kind["title"].as_str().unwrap(), "", kind);
                }
            }
        }
        // Only data lead to it, and they link to a written page.
        page.section("A part of a table", "", &schema["$defs"]["Term"]);
        page.sections.concat()
    }
}

struct Page<'a> {
    described: &'a mut BTreeMap<String, (String, String)>,
    name: &'a str,
    schema: &'a Value,
    sections: Vec<String>,
}

/// Where a value stands in the file.
#[derive(Clone, Copy)]
struct Place<'a> {
    path: &'a str,
    in_list: bool,
}

impl<'a> Page<'a> {
    /// The definition behind a setting, whether or not it is optional.
    fn resolve(&self, node: &'a Value) -> &'a Value {
        match (definition(node), alternatives(node).as_slice()) {
            (Some(name), _) => &self.schema["$defs"][name],
            (None, [only]) => self.resolve(only),
            _ => node,
        }
    }

    /// Describes a table or a choice, unless that is done, and returns the link to it.
    fn section(&mut self, title: &str, path: &str, node: &'a Value) -> String {
        if let Some((page, anchor)) = self.described.get(&node.to_string()) {
            let page = if page == self.name { "" } else { page };
            return format!("{page}#{anchor}");
        }
        let place = (self.name.to_owned(), anchor(title));
        self.described.insert(node.to_string(), place);
        let position = self.sections.len();
        self.sections.push(String::new());
        self.sections[position] = if node["properties"].is_object() {
            let about = paragraphs(node).join("\n\n");
            let gap = if about.is_empty() { "" } else { "\n\n" };
            format!("\n## {title}\n\n{about}{gap}{}", self.settings(path, node))
        } else {
            format!("\n### {title}\n\n{}", self.choices(path, node))
        };
        format!("#{}", anchor(title))
    }

    fn settings(&mut self, prefix: &str, table: &'a Value) -> String {
        let required = table["required"].as_array().cloned().unwrap_or_default();
        let mut settings = Vec::from_iter(table["properties"].as_object().unwrap());
        // Plain values come before tables, as in a file. So each choice follows its own table.
        settings.sort_by_key(|(key, node)| (self.holds_table(node), *key != "name"));
        let mut text = String::from("| Setting | Takes | Meaning |\n|---|---|---|\n");
        for (key, node) in settings {
            let path = format!("{prefix}.{key}");
            let (path, in_list) = (path.trim_start_matches('.'), false);
            let takes = self.takes(node, Place { path, in_list });
            let mut meaning = paragraphs(node);
            if meaning.is_empty() {
                meaning.extend(paragraphs(self.resolve(node)).into_iter().take(1));
            }
            let mut meaning = meaning.join(" ").replace('|', "\\|");
            if required.contains(&key.as_str().into()) {
                meaning += " Required.";
            } else if let Some(value) = default(node).filter(|_| !meaning.contains("default")) {
                meaning += &format!(" By default `{value}`.");
            }
            text += &format!("| `{key}` | {takes} | {meaning} |\n");
        }
        text
    }

    fn choices(&mut self, path: &str, choice: &'a Value) -> String {
        let mut text = String::from("| Value | Meaning |\n|---|---|\n");
        for option in choice["oneOf"].as_array().unwrap() {
            let value = match option["properties"].as_object() {
                None => format!("`{}`", option["const"]),
                Some(only) => {
                    let (key, node) = only.iter().next().unwrap();
                    let (path, in_list) = (&format!("{path}.{key}"), false);
                    let takes = self.takes(node, Place { path, in_list });
                    format!("`{{ {key} = ... }}` with a {takes}")
                }
            };
            text += &format!("| {value} | {} |\n", paragraphs(option).join(" "));
        }
        text
    }

    fn holds_table(&self, node: &'a Value) -> bool {
        let places = [node, &node["items"], &node["additionalProperties"]];
        (places.iter()).any(|place| self.resolve(place)["properties"].is_object())
    }

    /// The kind of value in words, with a link to any section that says more.
    fn takes(&mut self, node: &'a Value, place: Place) -> String {
        let Place { path, in_list } = place;
        if let Some(name) = definition(node) {
            let explained = EXPLAINED.iter().find(|(known, _)| *known == name);
            return match explained {
                Some((_, link)) => (*link).into(),
                None => self.takes(&self.schema["$defs"][name], place),
            };
        }
        if node["anyOf"].is_array() {
            let kinds = alternatives(node).into_iter();
            return Vec::from_iter(kinds.map(|kind| self.takes(kind, place))).join(" or ");
        }
        if node["oneOf"].is_array() {
            return format!(
                "[choice]({})",
                self.section(&format!("`{path}`"), path, node)
            );
        }
        if node["properties"].is_object() {
            let title = match in_list {
                true => format!("`[[{path}]]`"),
                false => format!("`[{path}]`"),
            };
            return format!("[table]({})", self.section(&title, path, node));
        }
        let (inner, entries) = (&node["additionalProperties"], &node["items"]);
        match node["type"].as_str().or(node["type"][0].as_str()) {
            Some("boolean") => "true or false".into(),
            Some("string") => "text".into(),
            Some("integer") => "integer".into(),
            Some("number") => "number".into(),
            Some("array") if entries.is_object() => {
                let in_list = true;
                format!(
                    "list of {}",
                    plural(&self.takes(entries, Place { path, in_list }))
                )
            }
            Some("array") => {
                format!(
                    "pair of {}",
                    plural(&self.takes(&node["prefixItems"][0], place))
                )
            }
            Some("object") if inner.is_object() => {
                let by_year = BY_YEAR.iter().any(|key| path.ends_with(key));
                let key = if by_year { "year" } else { "name" };
                let path = &format!("{path}.{}", key.to_uppercase());
                let values = plural(&self.takes(inner, Place { path, in_list }));
                match values.ends_with("by name") {
                    true => format!("{values}, for each {key}"),
                    false => format!("{values} by {key}"),
                }
            }
            Some("object") => "table".into(),
            _ => panic!("{path}: no words for {node}"),
        }
    }
}

fn definition(node: &Value) -> Option<&str> {
    node["$ref"].as_str()?.strip_prefix("#/$defs/")
}

/// What a value may be, other than absent.
fn alternatives(node: &Value) -> Vec<&Value> {
    let all = node["anyOf"].as_array().into_iter().flatten();
    all.filter(|kind| kind["type"] != "null").collect()
}

/// A default that is more than nothing.
fn default(node: &Value) -> Option<&Value> {
    Some(&node["default"]).filter(|value| match value {
        Value::Null | Value::Object(_) => false,
        Value::String(text) => !text.is_empty(),
        Value::Array(items) => !items.is_empty(),
        _ => true,
    })
}

fn paragraphs(node: &Value) -> Vec<String> {
    let text = node["description"].as_str().unwrap_or_default();
    let paragraphs = text.split_terminator("\n\n");
    paragraphs.map(|lines| lines.replace('\n', " ")).collect()
}

fn plural(kind: &str) -> String {
    let nouns = [
        "integer", "number", "text", "list", "pair", "[table", "[choice", "[formula",
    ];
    let one = |kind: &str| match nouns.iter().find(|noun| kind.starts_with(**noun)) {
        Some(noun) if !kind[noun.len()..].starts_with('s') => {
            kind.replacen(noun, &format!("{noun}s"), 1)
        }
        _ => kind.to_owned(),
    };
    Vec::from_iter(kind.split(" or ").map(one)).join(" or ")
}
