//! The schemas and the pages of settings are made from the doc comments of the settings.

use super::settings_page::Pages;
use crate::support::root;
use ccam_data::Stock;
use ccam_mse::{Study, advise};
use std::fs;

const RENEW: &str = "CCAM_RENEW=1 cargo test --workspace --test cli manual::generated";

/// Each generated file's path and text.
fn files() -> Vec<(String, String)> {
    let mut pages = Pages::default();
    let mut files = Vec::new();
    for (kind, schema, guides) in [
        (
            "stock",
            Stock::schema(),
            "[The stock file](stock-file.md) shows how to write one, and [the model](model.md) has the equations.",
        ),
        (
            "study",
            Study::schema(),
            "[The study file](study-file.md) and its [further parts](study-parts.md) show how they work together.",
        ),
        (
            "advice",
            advise::schema(),
            "[ICES advice](../tasks/ices-advice.md) and [Advice from a rule](../tasks/advice.md) show how to write one.",
        ),
    ] {
        let (schema, name) = (schema.as_value(), format!("{kind}-settings.md"));
        let head = format!(
            "<!-- Made from the doc comments of the settings. To renew it: {RENEW} -->\n\
             # Settings of the {kind} file\n\n\
             {guides}\n`ccam schema {kind}` gives the same to [an editor](stock-file.md#help-in-an-editor-or-a-shell).\n"
        );
        let text = head + &pages.write(&name, schema);
        files.push((format!("docs/reference/{name}"), text));
        files.push((
            format!("schemas/{kind}.schema.json"),
            format!("{schema:#}\n"),
        ));
    }
    files
}

#[test]
fn the_schemas_and_the_pages_of_settings_are_current() {
    for (name, text) in files() {
        let path = root().join(&name);
        if std::env::var_os("CCAM_RENEW").is_some() {
            fs::write(&path, &text).unwrap();
        }
        let kept = fs::read_to_string(path).unwrap_or_default();
        assert!(
            kept.lines().eq(text.lines()),
            "{name} is stale. Run: {RENEW}"
        );
    }
}

#[test]
fn every_setting_has_a_row_that_says_what_it_means() {
    let files = files();
    let (pages, schemas): (Vec<_>, Vec<_>) = files.iter().partition(|file| file.0.ends_with("md"));
    let rows = Vec::from_iter(pages.iter().flat_map(|page| page.1.lines()));
    let blank = Vec::from_iter(rows.iter().filter(|row| row.ends_with("|  |")));
    assert!(blank.is_empty(), "these need a doc comment: {blank:#?}");
    for (name, text) in schemas {
        let schema: serde_json::Value = serde_json::from_str(text).unwrap();
        let tables = schema["$defs"]
            .as_object()
            .unwrap()
            .values()
            .chain([&schema]);
        for (key, setting) in tables
            .flat_map(|table| table["properties"].as_object())
            .flatten()
        {
            let start = format!("| `{key}` |");
            let help = setting["description"].as_str().unwrap_or_default();
            let word = help.split(|c: char| !c.is_alphabetic()).next().unwrap();
            assert!(
                rows.iter()
                    .any(|row| row.starts_with(&start) && row.contains(word)),
                "{name}: {key}"
            );
        }
    }
}
