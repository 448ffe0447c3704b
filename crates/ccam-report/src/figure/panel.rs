//! What a panel shows: marks in the units of its axes. A point that is not finite is a gap.

use super::Axis;
use super::style::{Colour, Dash};

pub(crate) type Point = (f64, f64);

/// One pair of axes and what is drawn on them, first mark lowest.
pub(crate) struct Panel {
    pub(super) title: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) marks: Vec<Mark>,
    /// The length of a unit of y over that of a unit of x, for a map.
    pub(super) aspect: Option<f64>,
}

impl Panel {
    pub(crate) fn new(x: Axis, y: Axis) -> Self {
        Self {
            title: String::new(),
            x,
            y,
            marks: Vec::new(),
            aspect: None,
        }
    }

    pub(crate) fn titled(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    pub(crate) fn aspect(mut self, ratio: f64) -> Self {
        self.aspect = Some(ratio);
        self
    }

    pub(crate) fn with(self, mark: Mark) -> Self {
        self.with_all([mark])
    }

    pub(crate) fn with_all(mut self, marks: impl IntoIterator<Item = Mark>) -> Self {
        self.marks.extend(marks);
        self
    }

    pub(super) fn is_empty(&self) -> bool {
        let mut points = self.marks.iter().flat_map(Mark::extent);
        !points.any(|(x, y)| x.is_finite() && y.is_finite())
    }

    /// The lower left and upper right corner of the data.
    pub(super) fn extent(&self) -> [Point; 2] {
        let (x, y): (Vec<_>, Vec<_>) = self.marks.iter().flat_map(Mark::extent).unzip();
        let [x, y] = [x, y].map(|values| super::span(values).unwrap_or((f64::NAN, f64::NAN)));
        [(x.0, y.0), (x.1, y.1)]
    }

    /// Makes the axes cover these points.
    pub(super) fn reach(&mut self, points: &[Point]) {
        self.x.covers.extend(points.iter().map(|point| point.0));
        self.y.covers.extend(points.iter().map(|point| point.1));
    }
}

/// Something drawn in one style.
pub(crate) struct Mark {
    pub(super) shape: Shape,
    pub(super) colour: Colour,
    pub(super) opacity: f64,
    /// The width of a line, or the radius of a point or of the largest bubble, in pixels.
    pub(super) size: f64,
    pub(super) dash: Dash,
    /// Its entry in the legend.
    pub(super) name: Option<String>,
}

pub(super) enum Shape {
    Line(Vec<Point>),
    Points(Vec<Point>),
    /// Centres, each with its area as a share of the largest.
    Bubbles(Vec<(Point, f64)>),
    /// Each x with its lower and upper y.
    Band(Vec<(f64, Point)>),
    Segments(Vec<(Point, Point)>),
    Labels(Vec<(Point, String)>),
    Horizontal(f64),
    Vertical(f64),
    /// A stripe across the panel between two values of y, which may be infinite.
    Zone(f64, f64),
}

impl Mark {
    fn new(shape: Shape, colour: Colour, opacity: f64, size: f64) -> Self {
        Self {
            shape,
            colour,
            opacity,
            size,
            dash: &[],
            name: None,
        }
    }

    pub(crate) fn line(points: impl IntoIterator<Item = Point>, colour: Colour) -> Self {
        Self::new(Shape::Line(Vec::from_iter(points)), colour, 1.0, 1.8)
    }

    /// The graph of a function between two values of x.
    pub(crate) fn curve((from, to): Point, function: impl Fn(f64) -> f64, colour: Colour) -> Self {
        const STEPS: u32 = 80;
        let x = (0..=STEPS).map(|step| from + (to - from) * f64::from(step) / f64::from(STEPS));
        Self::line(x.map(|x| (x, function(x))), colour)
    }

    pub(crate) fn points(points: impl IntoIterator<Item = Point>, colour: Colour) -> Self {
        Self::new(Shape::Points(Vec::from_iter(points)), colour, 0.9, 2.6)
    }

    /// Circles whose areas are shares of that of a circle of `radius` pixels.
    pub(crate) fn bubbles(
        shares: impl IntoIterator<Item = (Point, f64)>,
        radius: f64,
        colour: Colour,
    ) -> Self {
        Self::new(Shape::Bubbles(Vec::from_iter(shares)), colour, 0.6, radius)
    }

    pub(crate) fn band(ends: impl IntoIterator<Item = (f64, Point)>, colour: Colour) -> Self {
        Self::new(Shape::Band(Vec::from_iter(ends)), colour, 0.22, 0.0)
    }

    /// Bars, each between a lower and an upper y, at values of x that are 1 or more apart.
    pub(crate) fn bars(ends: impl IntoIterator<Item = (f64, Point)>, colour: Colour) -> Self {
        let bar = |(x, ends): (f64, Point)| [(x - 0.42, ends), (x + 0.42, ends), (f64::NAN, ends)];
        Self::band(ends.into_iter().flat_map(bar), colour).opacity(1.0)
    }

    pub(crate) fn segments(ends: impl IntoIterator<Item = (Point, Point)>, colour: Colour) -> Self {
        Self::new(Shape::Segments(Vec::from_iter(ends)), colour, 1.0, 1.2)
    }

    /// Text beside points, moved so that labels do not cover one another.
    pub(crate) fn labels(texts: impl IntoIterator<Item = (Point, String)>, colour: Colour) -> Self {
        Self::new(Shape::Labels(Vec::from_iter(texts)), colour, 1.0, 11.0)
    }

    pub(crate) fn horizontal(y: f64, colour: Colour) -> Self {
        Self::new(Shape::Horizontal(y), colour, 1.0, 1.2)
    }

    pub(crate) fn vertical(x: f64, colour: Colour) -> Self {
        Self::new(Shape::Vertical(x), colour, 1.0, 1.2)
    }

    pub(crate) fn zone(from: f64, to: f64, colour: Colour) -> Self {
        Self::new(Shape::Zone(from, to), colour, 0.12, 0.0)
    }

    pub(crate) fn named(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    pub(crate) fn size(mut self, size: f64) -> Self {
        self.size = size;
        self
    }

    pub(crate) fn opacity(mut self, opacity: f64) -> Self {
        self.opacity = opacity;
        self
    }

    pub(crate) fn dash(mut self, dash: Dash) -> Self {
        self.dash = dash;
        self
    }

    /// The points that the axes must cover. NaN leaves an axis free.
    pub(super) fn extent(&self) -> Vec<Point> {
        let mut points: Vec<Point> = match &self.shape {
            Shape::Horizontal(y) => return vec![(f64::NAN, *y)],
            Shape::Vertical(x) => return vec![(*x, f64::NAN)],
            Shape::Zone(..) => Vec::new(),
            Shape::Line(points) | Shape::Points(points) => points.clone(),
            Shape::Bubbles(bubbles) => bubbles.iter().map(|bubble| bubble.0).collect(),
            Shape::Labels(labels) => labels.iter().map(|label| label.0).collect(),
            Shape::Segments(ends) => ends.iter().flat_map(|&(a, b)| [a, b]).collect(),
            Shape::Band(ends) => {
                let corners = |&(x, (low, high)): &(f64, Point)| [(x, low), (x, high)];
                ends.iter().flat_map(corners).collect()
            }
        };
        points.retain(is_finite);
        points
    }
}

pub(super) fn is_finite((x, y): &Point) -> bool {
    x.is_finite() && y.is_finite()
}
