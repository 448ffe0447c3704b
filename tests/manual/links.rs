//! Every link leads to a file and a heading, and the book lists every page.

use super::{lines, pages, read};
use crate::support::root;
use std::fs;

/// What a heading is called in a link, by GitHub and by mdBook.
pub(super) fn anchor(heading: &str) -> String {
    heading
        .trim_start_matches('#')
        .trim()
        .to_lowercase()
        .replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "")
        .replace(' ', "-")
}

fn prose(text: &str) -> impl Iterator<Item = &str> {
    lines(text).filter_map(|(fence, line)| fence.is_none().then_some(line))
}

/// The links in the text of a page that lead nowhere.
fn broken(page: &str, text: &str) -> Vec<String> {
    let leads_somewhere = |link: &str| {
        let (file, heading) = link.split_once('#').unwrap_or((link, ""));
        let target = root().join(page).with_file_name(file);
        let has_heading =
            |text: &str| prose(text).any(|line| line.starts_with('#') && anchor(line) == heading);
        match (file, heading) {
            ("", _) => has_heading(text),
            (_, "") => target.exists(),
            _ => fs::read_to_string(target).is_ok_and(|text| has_heading(&text)),
        }
    };
    prose(text)
        .flat_map(|line| line.split("](").skip(1))
        .filter_map(|rest| rest.split(')').next())
        .filter(|link| !link.starts_with("http") && !leads_somewhere(link))
        .map(|link| format!("{page}: {link}"))
        .collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut pages = pages();
    pages.push("data/demo/samples/README.md".into());
    let found = Vec::from_iter(pages.iter().flat_map(|page| broken(page, &read(page))));
    assert!(found.is_empty(), "{found:#?}");

    let text = "# A `b`\n[1](#a-b) [2](#c) [3](absent.md) [4](README.md#absent)\n```sh\n# c\n```";
    assert_eq!(broken("README.md", text).len(), 3);
}

#[test]
fn the_book_lists_every_page() {
    let contents = read("docs/SUMMARY.md");
    for page in pages().iter().filter_map(|page| page.strip_prefix("docs/")) {
        assert!(
            page == "SUMMARY.md" || contents.contains(&format!("]({page})")),
            "add {page} to docs/SUMMARY.md"
        );
    }
}
