//! Draws a panel with `ggplot-rs`.

use super::axis::Scale;
use super::layers::{Frame, dash_level};
use super::panel::{Mark, Panel, Shape};
use super::style::{GREY, INK};
use super::text::{self, FONT, FONT_SIZE, shortened};
use ggplot_rs::prelude::*;

const RIGHT_MARGIN: f64 = 16.0;

/// Where a panel lies in its figure, and which of its texts it writes itself.
pub(super) struct Cell {
    pub(super) left: u32,
    pub(super) top: u32,
    pub(super) width: u32,
    pub(super) height: u32,
    pub(super) x_title: bool,
    pub(super) y_title: bool,
    /// The letters to make room for in the labels of y; `None` leaves the labels out.
    pub(super) y_letters: Option<usize>,
}

pub(super) fn y_scale(panel: &Panel, height: u32) -> Scale {
    let data = panel.extent().map(|corner| corner.1);
    panel.y.scale(data, f64::from(height) - 50.0, |_| 24.0)
}

/// The pixels that the library keeps for labels of y of so many letters and a space.
pub(super) fn label_room(letters: usize) -> f64 {
    (FONT_SIZE - 1.0) * (0.6 * (letters + 1) as f64).max(3.5) + 4.0
}

/// A panel as a nested `<svg>`.
pub(super) fn panel(panel: &Panel, cell: &Cell) -> Result<String, GGError> {
    let (across, down) = (f64::from(cell.width), f64::from(cell.height));
    let margin =
        24.0 + cell.y_letters.map_or(0.0, label_room) + if cell.y_title { 20.0 } else { 0.0 };
    let data = panel.extent().map(|corner| corner.0);
    let mut x = panel
        .x
        .scale(data, across - margin, |label| text::width(label) + 12.0);
    // A label that the cell's edge would cut could be misread, so it goes.
    let length = across - margin;
    for (tick, label) in x.ticks.iter().zip(&mut x.labels) {
        let along = (tick - x.range.0) / (x.range.1 - x.range.0) * length;
        let room = (along + margin - RIGHT_MARGIN).min(length - along + RIGHT_MARGIN);
        if text::width(label) / 2.0 > room + 1.0 {
            label.clear();
        }
    }
    let mut y = y_scale(panel, cell.height);
    for label in &mut y.labels {
        *label = format!(" {label:>0$}", cell.y_letters.unwrap_or(0));
    }
    let frame = Frame {
        x: x.range,
        y: y.range,
        pixels: (length, down - 65.0),
    };
    let mut theme = theme();
    (theme.axis_title_x.visible, theme.axis_title_y.visible) = (cell.x_title, cell.y_title);
    theme.axis_text_y.visible = cell.y_letters.is_some();
    let mut plot = GGPlot::new(frame.data(&[(frame.x.0, frame.y.0), (frame.x.1, frame.y.1)]))
        .aes(Aes::new().x("x").y("y"))
        .geom_blank()
        .theme(theme)
        .svg_root_data(false)
        .scale_x_continuous(scale(x))
        .scale_y_continuous(scale(y))
        .scale_size(
            ScaleSizeContinuous::new()
                .with_limits(0.0, 1.0)
                .area(bubble_radius(panel)),
        )
        .xlab(&shortened(&panel.x.label, across - 30.0))
        .ylab(&shortened(&panel.y.label, down));
    let dashes: Vec<_> = panel
        .marks
        .iter()
        .map(|mark| (dash_level(mark), mark.dash))
        .collect();
    let patterns = dashes.iter().filter(|(_, dash)| !dash.is_empty());
    let patterns = patterns.map(|(level, dash)| (level.as_str(), Linetype::Custom(dash.to_vec())));
    plot = plot.scale_linetype_manual(patterns.collect());
    if !panel.title.is_empty() {
        plot = plot.title(&shortened(&panel.title, (across - margin) / 1.08));
    }
    if let Some(ratio) = panel.aspect {
        plot = plot.aspect_ratio(ratio * (frame.y.1 - frame.y.0) / (frame.x.1 - frame.x.0));
    }
    let plot = panel
        .marks
        .iter()
        .fold(plot, |plot, mark| frame.draw(plot, mark));
    plot.render_svg_native_at(cell.left.into(), cell.top.into(), cell.width, cell.height)
}

fn bubble_radius(panel: &Panel) -> f64 {
    let is_bubbles = |mark: &&Mark| matches!(mark.shape, Shape::Bubbles(_));
    let radius = panel.marks.iter().find(is_bubbles).map(|mark| mark.size);
    radius.unwrap_or(1.0)
}

fn scale(
    Scale {
        range,
        ticks,
        labels,
    }: Scale,
) -> ScaleContinuous {
    ScaleContinuous::new()
        .with_limits(range.0, range.1)
        .with_expand(0.0, 0.0)
        .with_breaks(ticks)
        .with_labels(labels)
}

fn theme() -> Theme {
    let mut theme = theme_bw();
    for (text, size) in [
        (&mut theme.text, FONT_SIZE),
        (&mut theme.title, FONT_SIZE),
        (&mut theme.axis_title_x, FONT_SIZE),
        (&mut theme.axis_title_y, FONT_SIZE),
        (&mut theme.axis_text_x, FONT_SIZE - 1.0),
        (&mut theme.axis_text_y, FONT_SIZE - 1.0),
    ] {
        (text.family, text.size, text.color) = (FONT.to_owned(), size, INK);
    }
    (theme.title.face, theme.title.hjust) = (FontFace::Bold, 0.0);
    theme.panel_grid_minor = ElementLine::blank();
    theme.panel_grid_major.width = 0.8;
    (theme.panel_border.color, theme.panel_border.width) = (GREY, 0.8);
    theme.legend_position = LegendPosition::None;
    theme.plot_margin.right = RIGHT_MARGIN;
    theme
}
