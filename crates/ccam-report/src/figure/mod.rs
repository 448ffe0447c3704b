//! Figures: panels of marks on a grid, under one legend, as SVG.
//!
//! Only `draw` and `layers` know the plotting library. It is `ggplot-rs` rather than `kuva`, which typesets
//! any `$...$` in a label as mathematics and so cannot show every name as the user wrote it.

mod axis;
pub(crate) mod bubbles;
mod callouts;
mod draw;
mod layers;
mod layout;
mod legend;
mod panel;
pub(crate) mod residuals;
pub(crate) mod style;
mod text;

pub(crate) use axis::{Axis, span};
pub(crate) use panel::{Mark, Panel, Point};

const HALF_WIDTH: u32 = 490;
const FULL_WIDTH: u32 = 1000;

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
