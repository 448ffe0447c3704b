//! A report: one HTML page that needs no network, with each figure also as a file.

mod table;

pub(crate) use table::{Table, TableCell, Tone};

use crate::Output;
use crate::figure::Figure;
use ccam_data::Result;
use ccam_data::stock::InputFile;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use rayon::prelude::*;

/// Lets the browser fetch and run nothing, whatever a name holds.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

/// A page under construction.
pub(crate) struct Page {
    title: String,
    subtitle: String,
    /// What the reader must see before anything else.
    alerts: Vec<Markup>,
    blocks: Vec<Block>,
    stamp: Option<&'static str>,
}

enum Block {
    Heading(String),
    Html(Markup),
    Table(Table),
    Figure(Figure),
}

impl Page {
    pub(crate) fn new(title: impl Into<String>, subtitle: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            subtitle: subtitle.into(),
            alerts: Vec::new(),
            blocks: Vec::new(),
            stamp: None,
        }
    }

    /// Says at the top, and on every figure, that a fit did not converge.
    pub(crate) fn unconverged(&mut self, problems: &[String]) {
        self.stamp = Some("UNCONVERGED FIT: NOT FOR ADVICE");
        let heading = "The fit did not converge. Do not base advice on this page.";
        self.alerts.push(notice(Tone::Bad, heading, problems));
    }

    /// The same for the chains of a sampler.
    pub(crate) fn unmixed(&mut self, problems: &[String]) {
        self.stamp = Some("UNCONVERGED CHAINS: NOT FOR ADVICE");
        let heading = "The chains did not converge. Do not base advice on this page.";
        self.alerts.push(notice(Tone::Bad, heading, problems));
    }

    /// Lists warnings, if there are any.
    pub(crate) fn warnings<'a>(&mut self, warnings: impl IntoIterator<Item = &'a String>) {
        let warnings: Vec<_> = warnings.into_iter().cloned().collect();
        if !warnings.is_empty() {
            self.html(notice(Tone::Doubtful, "Warnings", &warnings));
        }
    }

    /// Starts a section. One that stays empty is left out.
    pub(crate) fn section(&mut self, heading: impl Into<String>) {
        if let Some(Block::Heading(_)) = self.blocks.last() {
            self.blocks.pop();
        }
        self.blocks.push(Block::Heading(heading.into()));
    }

    pub(crate) fn text(&mut self, text: impl AsRef<str>) {
        self.html(html! { p { (text.as_ref()) } });
    }

    /// Shows a few headline figures, each as a label, a value and a note.
    pub(crate) fn headlines(&mut self, headlines: &[[String; 3]]) {
        self.html(html! {
            dl.headlines {
                @for [label, value, note] in headlines {
                    div { dt { (label) } dd.value { (value) } dd { (note) } }
                }
            }
        });
    }

    /// Adds a table, unless it has no rows.
    pub(crate) fn table(&mut self, table: Table) {
        if !table.is_empty() {
            self.blocks.push(Block::Table(table));
        }
    }

    /// Adds a figure, unless it has nothing to show.
    pub(crate) fn figure(&mut self, figure: Figure) {
        if !figure.is_empty() {
            self.blocks.push(Block::Figure(figure));
        }
    }

    /// Ends the page with what is needed to repeat the run.
    pub(crate) fn sources<'a>(
        &mut self,
        settings: &[(&str, &str)],
        inputs: impl IntoIterator<Item = &'a InputFile>,
    ) {
        self.section("Settings and inputs");
        for (heading, text) in settings {
            self.html(html! { h3 { (heading) } pre { (text) } });
        }
        let mut files = Vec::new();
        for input in inputs {
            if !files.contains(&(&input.name, &input.sha256)) {
                files.push((&input.name, &input.sha256));
            }
        }
        self.html(html! {
            h3 { "Input files" }
            table.hashes {
                thead { tr { th.text { "File" } th.text { "SHA-256" } } }
                @for (name, hash) in files {
                    tr { td.text { (name) } td.text { code { (hash) } } }
                }
            }
        });
    }

    fn html(&mut self, markup: Markup) {
        self.blocks.push(Block::Html(markup));
    }

    /// Adds the page under this name, and its figures under `figures/`.
    pub(crate) fn add_to(self, output: &mut Output, name: &str) -> Result<()> {
        let draw = |block: &Block| match block {
            Block::Figure(figure) => figure.svg(self.stamp),
            _ => Ok(String::new()),
        };
        let drawings: Vec<_> = self.blocks.par_iter().map(draw).collect::<Result<_>>()?;
        let mut body = Vec::new();
        let mut headings = Vec::new();
        let (mut tables, mut figures) = (0, 0);
        for (block, svg) in self.blocks.iter().zip(&drawings) {
            body.push(match block {
                Block::Heading(heading) => {
                    headings.push(heading);
                    html! { h2 #{ "section-" (headings.len()) } { (heading) } }
                }
                Block::Html(markup) => markup.clone(),
                Block::Table(table) => {
                    tables += 1;
                    table.html(tables)
                }
                Block::Figure(figure) => {
                    let file = format!("figures/{}.svg", figure.name);
                    output.add(&file, svg)?;
                    figures += 1;
                    html! {
                        figure.wide[figure.is_wide()] {
                            (PreEscaped(svg))
                            figcaption {
                                b { "Figure " (figures) ". " } (figure.caption) " "
                                span.file { (file) }
                            }
                        }
                    }
                }
            });
        }
        output.add(name, self.document(&headings, &body).into_string())
    }

    fn document(&self, headings: &[&String], body: &[Markup]) -> Markup {
        html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta http-equiv="Content-Security-Policy" content=(POLICY);
                    link rel="icon" href="data:,";
                    title { (self.title) }
                    style { (PreEscaped(include_str!("style.css"))) }
                }
                body {
                    header {
                        h1 { (self.title) }
                        p { (self.subtitle) }
                        nav {
                            @for (number, heading) in (1..).zip(headings) {
                                a href={ "#section-" (number) } { (heading) } " "
                            }
                        }
                    }
                    main { @for block in self.alerts.iter().chain(body) { (block) } }
                    footer { "Made by ccam " (env!("CARGO_PKG_VERSION")) "." }
                }
            }
        }
    }
}

fn notice(tone: Tone, heading: &str, points: &[String]) -> Markup {
    html! {
        aside.(tone.class()) {
            b { (heading) }
            ul { @for point in points { li { (point) } } }
        }
    }
}

/// A part of a file name for the item at `position` of a list, unique whatever its name.
pub(crate) fn slug(position: usize, name: &str) -> String {
    let words = name.split(|letter: char| !letter.is_ascii_alphanumeric());
    let mut slug = (position + 1).to_string();
    slug.extend(
        words
            .filter(|word| !word.is_empty())
            .flat_map(|word| ["_", word]),
    );
    slug.truncate(40);
    slug.to_ascii_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Run;
    use crate::figure::{Axis, Mark, Panel, style};

    #[test]
    fn a_figure_of_an_unconverged_fit_says_so_away_from_its_page() {
        let folder = tempfile::tempdir().unwrap();
        let mut output = Output::open(folder.path(), Run::results("fit")).unwrap();
        let mut page = Page::new("Stock", "");
        page.unconverged(&["log_q is flat".into()]);
        let panel = Panel::new(Axis::years(), Axis::new("SSB"));
        page.figure(Figure::new(
            "ssb",
            "",
            panel.with(Mark::points([(2020.0, 1.0)], style::BLUE)),
        ));
        page.add_to(&mut output, "report.html").unwrap();
        output.commit().unwrap();
        let text = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
        assert!(text("figures/ssb.svg").contains("UNCONVERGED"));
        assert!(text("report.html").contains("log_q is flat"));
    }
}
