//! The legend under a figure: one key for each named mark, in rows.

use super::panel::{Mark, Panel, Shape};
use super::style::hex;
use super::text::{self, shortened};
use maud::{Markup, html};

const ROW_HEIGHT: u32 = 19;
const KEY_WIDTH: f64 = 22.0;
const GAP: f64 = 16.0;

/// The legend, centred below `top`, and its height.
pub(super) fn draw(panels: &[Panel], width: u32, top: u32) -> (Markup, u32) {
    let width = f64::from(width);
    let mut rows: Vec<Vec<(&Mark, String)>> = Vec::new();
    let mut seen = Vec::new();
    for mark in panels.iter().flat_map(|panel| &panel.marks) {
        if matches!(mark.shape, Shape::Band(_) | Shape::Line(_)) && mark.extent().is_empty() {
            continue;
        }
        let Some(name) = mark.name.as_ref().filter(|name| !seen.contains(name)) else {
            continue;
        };
        seen.push(name);
        let name = shortened(name, width - 60.0);
        match rows.last_mut() {
            Some(row) if row_width(row) + entry_width(&name) < width => row.push((mark, name)),
            _ => rows.push(vec![(mark, name)]),
        }
    }
    let mut entries = Vec::new();
    for (position, row) in (0..).zip(&rows) {
        let mut x = (width - row_width(row) + GAP) / 2.0;
        for (mark, name) in row {
            entries.push((x.round(), top + position * ROW_HEIGHT + 9, mark, name));
            x += entry_width(name);
        }
    }
    let legend = html! {
        @for (x, y, mark, name) in entries {
            g transform={ "translate(" (x) " " (y) ")" } {
                (key(mark))
                text x=(KEY_WIDTH + 5.0) y="4" fill="#222" { (name) }
            }
        }
    };
    (legend, rows.len() as u32 * ROW_HEIGHT + 3)
}

fn entry_width(name: &str) -> f64 {
    KEY_WIDTH + 5.0 + text::width(name) + GAP
}

fn row_width(row: &[(&Mark, String)]) -> f64 {
    row.iter().map(|(_, name)| entry_width(name)).sum()
}

fn key(mark: &Mark) -> Markup {
    let colour = hex(mark.colour);
    let radius = match mark.shape {
        Shape::Points(_) => mark.size.clamp(2.5, 9.0),
        _ => 4.0,
    };
    let dashes = mark.dash.iter().map(|(dash, gap)| format!("{dash} {gap}"));
    let dashes = Some(dashes.collect::<Vec<_>>().join(" ")).filter(|text| !text.is_empty());
    html! {
        @match mark.shape {
            Shape::Band(_) | Shape::Zone(..) => {
                rect y="-6" width=(KEY_WIDTH) height="12" fill=(colour) opacity=(mark.opacity) {}
            }
            Shape::Points(_) | Shape::Bubbles(_) | Shape::Labels(_) => {
                circle cx=(KEY_WIDTH - 7.0) r=(format!("{radius:.1}")) fill=(colour)
                    opacity=(mark.opacity) {}
            }
            _ => {
                line x2=(KEY_WIDTH) stroke=(colour) stroke-width=(mark.size)
                    stroke-dasharray=[dashes] opacity=(mark.opacity) {}
            }
        }
    }
}
