//! Turns marks into the layers of a plot.

use super::callouts;
use super::panel::{Mark, Point, Shape, is_finite};
use super::style::GREY;
use super::text::{self, FONT_SIZE, shortened};
use ggplot_rs::prelude::*;

type Data = Vec<(String, Vec<Value>)>;

/// A path takes its pattern only from a scale, so each pattern is a level of one.
pub(super) fn dash_level(mark: &Mark) -> String {
    format!("{:?}", mark.dash)
}

/// The ranges of a panel's axes. Points outside are drawn at the edge.
pub(super) struct Frame {
    pub(super) x: Point,
    pub(super) y: Point,
    /// Its width and height, roughly.
    pub(super) pixels: Point,
}

impl Frame {
    fn columns(&self, [x, y]: [&str; 2], points: impl Iterator<Item = Point>) -> Data {
        let inside = |value: f64, (low, high): Point| Value::Float(value.clamp(low, high));
        let (xs, ys) = points
            .map(|point| (inside(point.0, self.x), inside(point.1, self.y)))
            .unzip();
        vec![(x.to_owned(), xs), (y.to_owned(), ys)]
    }

    pub(super) fn data(&self, points: &[Point]) -> Data {
        self.columns(["x", "y"], points.iter().copied())
    }

    pub(super) fn draw(&self, plot: GGPlot, mark: &Mark) -> GGPlot {
        let ((left, right), (bottom, top)) = (self.x, self.y);
        match &mark.shape {
            Shape::Line(points) => self.line(plot, mark, points),
            Shape::Horizontal(y) if *y <= top => self.line(plot, mark, &[(left, *y), (right, *y)]),
            Shape::Vertical(x) if *x <= right => self.line(plot, mark, &[(*x, bottom), (*x, top)]),
            Shape::Horizontal(_) | Shape::Vertical(_) => plot,
            Shape::Points(points) => self.points(plot, mark, mark.size, points),
            Shape::Bubbles(bubbles) => self.bubbles(plot, mark, bubbles),
            Shape::Band(ends) => self.band(plot, mark, ends),
            Shape::Zone(from, to) => {
                let ends = (from.max(bottom), to.min(top));
                self.band(plot, mark, &[(left, ends), (right, ends)])
            }
            Shape::Segments(ends) => self.segments(plot, mark, ends),
            Shape::Labels(labels) => self.labels(plot, mark, labels),
        }
    }

    fn line(&self, mut plot: GGPlot, mark: &Mark, points: &[Point]) -> GGPlot {
        for run in points.split(|point| !is_finite(point)) {
            if run.len() < 2 {
                plot = self.points(plot, mark, mark.size, run);
                continue;
            }
            let path = GeomPath::default().color(mark.colour).alpha(mark.opacity);
            plot = plot.geom_path_with(path.linewidth(mark.size));
            let mut data = self.data(run);
            if !mark.dash.is_empty() {
                let level = Value::Str(dash_level(mark));
                data.push(("dash".to_owned(), vec![level; run.len()]));
                plot = plot.layer_aes(Aes::new().linetype("dash"));
            }
            plot = plot.layer_data(data).decorative();
        }
        plot
    }

    fn points(&self, plot: GGPlot, mark: &Mark, size: f64, points: &[Point]) -> GGPlot {
        let points: Vec<_> = points.iter().copied().filter(is_finite).collect();
        layer(plot, self.data(&points), Aes::new(), |plot| {
            plot.geom_point_with(circles(mark, size))
        })
    }

    fn bubbles(&self, plot: GGPlot, mark: &Mark, bubbles: &[(Point, f64)]) -> GGPlot {
        let shown = bubbles
            .iter()
            .filter(|(at, share)| is_finite(at) && *share > 0.0);
        let mut data = self.columns(["x", "y"], shown.clone().map(|bubble| bubble.0));
        let shares = shown.map(|bubble| Value::Float(bubble.1.min(1.0)));
        data.push(("share".to_owned(), shares.collect()));
        layer(plot, data, Aes::new().size("share"), |plot| {
            plot.geom_point_with(circles(mark, mark.size))
        })
    }

    fn band(&self, mut plot: GGPlot, mark: &Mark, ends: &[(f64, Point)]) -> GGPlot {
        for run in ends.split(|(x, ends)| !x.is_finite() || !is_finite(ends)) {
            let lower = run.iter().map(|&(x, (low, _))| (x, low));
            let upper = run.iter().map(|&(x, (_, high))| (x, high));
            if run.len() == 1 {
                let bar = Mark::segments([], mark.colour)
                    .size(5.0)
                    .opacity(mark.opacity);
                plot = self.segments(plot, &bar, &Vec::from_iter(lower.zip(upper)));
                continue;
            }
            let mut data = self.columns(["x", "y"], lower);
            data.extend(self.columns(["", "high"], upper).pop());
            plot = layer(plot, data, Aes::new().ymin("y").ymax("high"), |plot| {
                plot.geom_ribbon_with(GeomRibbon {
                    fill: mark.colour,
                    alpha: mark.opacity,
                    ..Default::default()
                })
            });
        }
        plot
    }

    fn segments(&self, plot: GGPlot, mark: &Mark, ends: &[(Point, Point)]) -> GGPlot {
        let shown = ends.iter().filter(|(a, b)| is_finite(a) && is_finite(b));
        let mut data = self.columns(["x", "y"], shown.clone().map(|ends| ends.0));
        data.extend(self.columns(["xend", "yend"], shown.map(|ends| ends.1)));
        layer(plot, data, Aes::new().xend("xend").yend("yend"), |plot| {
            plot.geom_segment_with(GeomSegment {
                color: mark.colour,
                width: mark.size,
                alpha: mark.opacity,
                ..Default::default()
            })
        })
    }

    fn labels(&self, plot: GGPlot, mark: &Mark, labels: &[(Point, String)]) -> GGPlot {
        let (left, bottom) = (self.x.0, self.y.0);
        let per_pixel = (
            (self.x.1 - left) / self.pixels.0,
            (self.y.1 - bottom) / self.pixels.1,
        );
        let in_pixels = |(x, y): Point| ((x - left) / per_pixel.0, (y - bottom) / per_pixel.1);
        let in_units = |(x, y): Point| (left + x * per_pixel.0, bottom + y * per_pixel.1);
        let shown = labels.iter().filter(|label| is_finite(&label.0));
        let shown = Vec::from_iter(shown.map(|(at, name)| (*at, shortened(name, 190.0))));
        let sizes = shown
            .iter()
            .map(|(at, name)| (in_pixels(*at), text::width(name) * mark.size / FONT_SIZE));
        let placed = callouts::place(&Vec::from_iter(sizes), self.pixels);

        let leaders = shown.iter().zip(&placed);
        let leaders =
            leaders.filter_map(|(label, placed)| Some((label.0, in_units(placed.leader?))));
        let plot = self.draw(plot, &Mark::segments(leaders, GREY).size(0.6));
        let mut data = self.columns(
            ["x", "y"],
            placed.iter().map(|placed| in_units(placed.centre)),
        );
        let texts = shown.into_iter().map(|label| Value::Str(label.1));
        data.push(("text".to_owned(), texts.collect()));
        layer(plot, data, Aes::new().label("text"), |plot| {
            plot.geom_text_with(GeomText {
                size: mark.size,
                color: mark.colour,
                ..Default::default()
            })
        })
    }
}

fn circles(mark: &Mark, size: f64) -> GeomPoint {
    GeomPoint {
        size,
        color: mark.colour,
        alpha: mark.opacity,
        ..Default::default()
    }
}

/// Adds a layer unless it has no rows. As decoration it carries no tooltips, which halves its size.
fn layer(plot: GGPlot, data: Data, aes: Aes, geom: impl FnOnce(GGPlot) -> GGPlot) -> GGPlot {
    if data[0].1.is_empty() {
        return plot;
    }
    geom(plot).layer_data(data).layer_aes(aes).decorative()
}
