//! Figures: panels of marks on a grid, under one legend, as SVG.
//!
//! Only `draw` knows the plotting library. It is `ggplot-rs` rather than `kuva`, which typesets
//! any `$...$` in a label as mathematics and so cannot show every name as the user wrote it.

mod axis;
pub(crate) mod bubbles;
mod draw;
mod legend;
mod panel;
pub(crate) mod style;

pub(crate) use axis::{Axis, span};
pub(crate) use panel::{Mark, Panel, Point};

use ccam_data::{Error, Result};
use maud::{PreEscaped, html};

const HALF_WIDTH: u32 = 490;
const FULL_WIDTH: u32 = 1000;
const FONT: &str = "Helvetica, Arial, sans-serif";
const FONT_SIZE: f64 = 12.5;

/// A figure with its caption and file name.
pub(crate) struct Figure {
    pub(crate) name: String,
    pub(crate) caption: String,
    panels: Vec<Panel>,
    columns: usize,
    width: u32,
    row_height: u32,
}

impl Figure {
    /// One panel, half as wide as the page.
    pub(crate) fn new(name: impl Into<String>, caption: impl Into<String>, panel: Panel) -> Self {
        Self::grid(name, caption, vec![panel], 1)
    }

    /// Panels in rows of at most `columns`. A single panel is half as wide as the page.
    pub(crate) fn grid(
        name: impl Into<String>,
        caption: impl Into<String>,
        panels: Vec<Panel>,
        columns: usize,
    ) -> Self {
        let rows = panels.len().div_ceil(columns).max(1);
        let columns = panels.len().div_ceil(rows).max(1);
        Self {
            name: name.into(),
            caption: caption.into(),
            width: [HALF_WIDTH, FULL_WIDTH][usize::from(panels.len() > 1)],
            row_height: match columns {
                1 | 2 => 300,
                3 => 250,
                _ => 205,
            },
            panels,
            columns,
        }
    }

    /// Makes the figure as wide as the page.
    pub(crate) fn wide(mut self) -> Self {
        self.width = FULL_WIDTH;
        self
    }

    /// Sets the height of each row of panels, in pixels.
    pub(crate) fn row_height(mut self, height: u32) -> Self {
        self.row_height = height;
        self
    }

    /// Gives every panel the same axes, so that they can be compared by eye.
    pub(crate) fn same_axes(mut self) -> Self {
        let extents: Vec<_> = self.panels.iter().flat_map(Panel::extent).collect();
        for panel in &mut self.panels {
            panel.reach(&extents);
        }
        self
    }

    pub(crate) fn is_wide(&self) -> bool {
        self.width == FULL_WIDTH
    }

    /// Whether there is nothing to draw.
    pub(crate) fn is_empty(&self) -> bool {
        self.panels.iter().all(Panel::is_empty)
    }

    /// The figure as a document that also works inside a page. A `stamp` is written on top in red.
    pub(crate) fn svg(&self, stamp: Option<&str>) -> Result<String> {
        let top = if stamp.is_some() { 22 } else { 0 };
        let rows = self.panels.len().div_ceil(self.columns) as u32;
        let cell = (self.width / self.columns as u32, self.row_height);
        let mut drawn = String::new();
        for (position, panel) in self.panels.iter().enumerate() {
            let (row, column) = (position / self.columns, position % self.columns);
            let corner = (column as u32 * cell.0, top + row as u32 * cell.1);
            drawn += &draw::panel(panel, corner, cell).map_err(|error| {
                Error::new(format!("cannot draw the figure {}: {error}", self.name))
                    .remedy("Run with --no-report to get the tables alone.")
            })?;
        }
        let bottom = top + rows * cell.1;
        let (legend, legend_height) = legend::draw(&self.panels, self.width, bottom);
        let (width, height) = (self.width, bottom + legend_height);
        let document = html! {
            svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height)
                viewBox={ "0 0 " (width) " " (height) } role="img"
                font-family=(FONT) font-size=(FONT_SIZE) {
                desc { (printable(&self.caption)) }
                rect width=(width) height=(height) fill="#fff" {}
                @if let Some(stamp) = stamp {
                    text x=(width / 2) y="15" text-anchor="middle" font-weight="bold"
                        fill=(style::hex(style::VERMILION)) { (stamp) }
                }
                (PreEscaped(drawn))
                (legend)
            }
        };
        Ok(document.into_string())
    }
}

/// Text without the control characters that XML forbids.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Text cut to about the width available, in pixels.
fn shortened(text: &str, width: f64) -> String {
    let room = (width / (0.55 * FONT_SIZE)) as usize;
    let text = printable(text);
    match text.char_indices().nth(room) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn svg(name: &str, points: &[(f64, f64)]) -> String {
        let panel = Panel::new(Axis::years(), Axis::from_zero(name))
            .titled(name)
            .with(Mark::line(points.to_vec(), style::BLUE).named(name))
            .with(Mark::points(points.to_vec(), style::BLUE));
        Figure::new("test", name, panel).svg(None).unwrap()
    }

    #[test]
    fn names_stay_text() {
        let svg = svg("<script>$a_1$\u{1}", &[(2000.0, 1.0), (2001.0, 2.0)]);
        assert!(!svg.contains("<script") && !svg.contains('\u{1}'));
        assert_eq!(svg.matches("&lt;script&gt;$a_1$").count(), 4);
    }

    #[test]
    fn odd_data_gives_finite_coordinates() {
        let cases: [&[(f64, f64)]; 4] = [
            &[],
            &[(2000.0, 0.0)],
            &[(2000.0, f64::NAN), (2001.0, 3.0), (2002.0, f64::INFINITY)],
            &[(2000.0, 1e-300), (2001.0, 1e308)],
        ];
        for points in cases {
            let svg = svg("SSB", points);
            assert!(!svg.contains("NaN") && !svg.contains("inf"), "{points:?}");
        }
    }
}
