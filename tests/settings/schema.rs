//! The settings that a JSON Schema lists, each named as `Table.key`.

use serde_json::Value;
use std::collections::BTreeSet;

const TOP: &str = "top level";

/// Every setting.
pub(super) fn all(schema: &Value) -> BTreeSet<String> {
    let definitions = schema["$defs"].as_object().unwrap().iter();
    let tables = definitions.map(|(name, table)| (name.as_str(), table));
    let mut settings = BTreeSet::new();
    for (name, table) in tables.chain([(TOP, schema)]) {
        let keys = table["properties"].as_object().into_iter().flatten();
        settings.extend(keys.map(|(key, _)| format!("{name}.{key}")));
    }
    settings
}

/// The settings that a dotted key passes through.
pub(super) fn along(schema: &Value, key: &str) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    follow(
        schema,
        TOP,
        schema,
        &Vec::from_iter(key.split('.')),
        &mut found,
    );
    found
}

fn follow(schema: &Value, table: &str, node: &Value, path: &[&str], found: &mut BTreeSet<String>) {
    let (Some((step, rest)), true) = (path.split_first(), node.is_object()) else {
        return;
    };
    if let Some(name) = node["$ref"]
        .as_str()
        .and_then(|to| to.strip_prefix("#/$defs/"))
    {
        follow(schema, name, &schema["$defs"][name], path, found);
    }
    for choice in ["anyOf", "oneOf", "allOf"]
        .iter()
        .filter_map(|kind| node[kind].as_array())
        .flatten()
    {
        follow(schema, table, choice, path, found);
    }
    if node["properties"].get(step).is_some() {
        found.insert(format!("{table}.{step}"));
    }
    for inner in [
        &node["properties"][step],
        &node["additionalProperties"],
        &node["items"],
    ] {
        follow(schema, table, inner, rest, found);
    }
}
