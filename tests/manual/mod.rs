//! The manual: its examples run, its links lead somewhere, and what is generated is current.

mod examples;
mod generated;
mod links;
mod settings_page;

use crate::support::root;
use std::fs;

/// The README and every page under `docs`, as paths from the root.
fn pages() -> Vec<String> {
    let (mut pages, mut folders) = (vec!["README.md".to_owned()], vec!["docs".to_owned()]);
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(root().join(&folder)).unwrap() {
            let path = format!("{folder}/{}", entry.unwrap().file_name().display());
            if root().join(&path).is_dir() {
                folders.push(path);
            } else if path.ends_with(".md") {
                pages.push(path);
            }
        }
    }
    pages.sort();
    pages
}

fn read(page: &str) -> String {
    fs::read_to_string(root().join(page)).unwrap()
}

/// Each line of a page, with the language of the fenced block that holds it, if one does.
fn lines(text: &str) -> impl Iterator<Item = (Option<&str>, &str)> {
    let mut fence = None;
    text.lines().filter_map(move |line| {
        let Some(language) = line.trim_start().strip_prefix("```") else {
            return Some((fence, line));
        };
        fence = fence.is_none().then_some(language);
        None
    })
}
