//! Standardised residuals by year: bubbles where they have ages, and stems where they do not.

use super::style::{BLUE, Colour, GREY, VERMILION};
use super::{Axis, Figure, Mark, Panel, Point, bubbles, span};

/// The size of a residual that fills the largest bubble, and that bubble's radius in pixels.
const LARGEST: f64 = 4.0;
const RADIUS: f64 = 10.0;
const SIGNS: [(f64, Colour, &str); 2] = [(1.0, BLUE, "Positive"), (-1.0, VERMILION, "Negative")];
/// Over more years than this, bubbles need the whole width of the page.
const MOST_YEARS_IN_HALF: f64 = 30.0;

/// The title of a panel, and each of its residuals at its year and age.
pub(crate) type Source = (String, Vec<(Point, f64)>);

/// A panel for each source that has residuals, all on the same years and the same scale.
pub(crate) fn figure(name: &str, caption: &str, sources: &[Source]) -> Figure {
    let sources = || sources.iter().filter(|source| !source.1.is_empty());
    let years = sources().flat_map(|source| &source.1).map(|cell| cell.0.0);
    let (first, last) = span(years).unwrap_or_default();
    let age_span = |cells: &[(Point, f64)]| {
        span(cells.iter().map(|cell| cell.0.1)).map_or(0.0, |(young, old)| old - young)
    };
    let panel = |(title, cells): &Source| {
        let x = Axis::years().covering([first, last]).margin(0.025);
        let panel = match age_span(cells) {
            0.0 => stems(x, cells),
            _ => signed_bubbles(x, cells),
        };
        panel.titled(title)
    };
    let ages = sources()
        .map(|source| age_span(&source.1))
        .fold(5.0, f64::max);
    let columns = if last - first > MOST_YEARS_IN_HALF {
        1
    } else {
        2
    };
    Figure::grid(name, caption, sources().map(panel).collect(), columns)
        .wide()
        .row_height(110 + 14 * ages.min(30.0) as u32)
}

fn signed_bubbles(x: Axis, cells: &[(Point, f64)]) -> Panel {
    let bubbles = SIGNS.map(|(sign, colour, name)| {
        let shares = cells.iter().map(|&(at, z)| (at, sign * z / LARGEST));
        Mark::bubbles(shares, RADIUS, colour).named(name)
    });
    let keys = [(1.0, "1 SD"), (3.0, "3 SDs")].map(|(z, name): (f64, _)| {
        let key = Mark::points([], GREY).opacity(0.5).named(name);
        key.size(RADIUS * (z / LARGEST).sqrt())
    });
    Panel::new(x, bubbles::age_axis(cells))
        .with_all(bubbles)
        .with_all(keys)
}

fn stems(x: Axis, cells: &[(Point, f64)]) -> Panel {
    let marks = SIGNS.map(|(sign, colour, name)| {
        let points = cells.iter().map(|&((year, _), z)| (year, z));
        let points = points.filter(move |point| point.1.signum() == sign);
        let stems = points.clone().map(|point| ((point.0, 0.0), point));
        [
            Mark::segments(stems, colour).opacity(0.5),
            Mark::points(points, colour).named(name),
        ]
    });
    Panel::new(x, Axis::new("Residual (SDs)").covering([-3.0, 3.0]))
        .with(Mark::horizontal(0.0, GREY))
        .with_all(marks.into_iter().flatten())
}
