//! Sets a figure's panels on their grid, and writes once what they have in common.

use super::draw::{self, Cell};
use super::text::{FONT, FONT_SIZE, printable, shortened};
use super::{Axis, Figure, Panel, legend, style};
use ccam_data::{Error, Result};
use maud::{PreEscaped, html};
use rayon::prelude::*;

/// The room for a stamp, or for an axis title that the panels share.
const STRIP: u32 = 22;

impl Figure {
    /// The figure as a document that also works inside a page. A `stamp` is written on top in red.
    pub(crate) fn svg(&self, stamp: Option<&str>) -> Result<String> {
        let x_title = self.shared_title(|panel| &panel.x);
        let y_title = self.shared_title(|panel| &panel.y);
        let [top, below] = [stamp, x_title].map(|text| text.map_or(0, |_| STRIP));
        let cells = self.cells(top, x_title.is_none(), y_title.is_none());
        let drawn = self
            .panels
            .par_iter()
            .zip(&cells)
            .map(|(panel, cell)| draw::panel(panel, cell));
        let drawn = drawn
            .collect::<std::result::Result<String, _>>()
            .map_err(|error| {
                Error::new(format!("cannot draw the figure {}: {error}", self.name))
                    .remedy("Run with --no-report to get the tables alone.")
            })?;
        let bottom = cells.last().map_or(top, |cell| cell.top + cell.height);
        let (legend, legend_height) = legend::draw(&self.panels, self.width, bottom + below);
        let (width, height) = (self.width, bottom + below + legend_height);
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
                @if let Some(title) = x_title {
                    text x=(width / 2 + 28) y=(bottom + 12) text-anchor="middle" fill="#222" {
                        (shortened(title, f64::from(width - 60)))
                    }
                }
                @if let Some(title) = y_title {
                    text transform={ "translate(16 " ((top + bottom) / 2) ") rotate(-90)" }
                        text-anchor="middle" fill="#222" { (shortened(title, f64::from(bottom - top))) }
                }
                (legend)
            }
        };
        Ok(document.into_string())
    }

    /// The title of an axis, if it is the same in so many panels that it is best written once.
    fn shared_title(&self, axis: fn(&Panel) -> &Axis) -> Option<&str> {
        let title = &axis(self.panels.get(2)?).label;
        let mut panels = self.panels.iter();
        panels
            .all(|panel| axis(panel).label == *title)
            .then_some(title)
    }

    fn cells(&self, top: u32, x_title: bool, y_title: bool) -> Vec<Cell> {
        let [below, left] = [x_title, y_title].map(|is_own| if is_own { 0 } else { STRIP });
        let height = self.row_height - below;
        let scales: Vec<_> = self
            .panels
            .iter()
            .map(|panel| draw::y_scale(panel, height))
            .collect();
        // Labels of one length line the panels of a column up.
        let letters = |column: usize| {
            let labels = scales
                .iter()
                .skip(column)
                .step_by(self.columns)
                .flat_map(|scale| &scale.labels);
            labels.map(|label| label.chars().count()).max().unwrap_or(0)
        };
        let letters: Vec<_> = (0..self.columns).map(letters).collect();
        let is_one_scale = !y_title && scales.iter().all(|scale| *scale == scales[0]);
        let gutter = if is_one_scale {
            draw::label_room(letters[0]) as u32
        } else {
            0
        };
        let width = (self.width - left - gutter) / self.columns as u32;
        let cell = |position: usize| {
            let (row, column) = (position / self.columns, position % self.columns);
            let (before, within) = if column == 0 {
                (0, gutter)
            } else {
                (gutter, 0)
            };
            Cell {
                left: left + before + column as u32 * width,
                top: top + row as u32 * height,
                width: width + within,
                height,
                x_title,
                y_title,
                y_letters: (column == 0 || !is_one_scale).then_some(letters[column]),
            }
        };
        (0..self.panels.len()).map(cell).collect()
    }
}
