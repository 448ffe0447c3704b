//! Several fits in one table or figure.

use crate::Csv;
use crate::figure::style::{self, Colour, Dash, GREY, INK};
use crate::figure::{Figure, Mark, span};
use crate::fit::series::{axes_for, intervals, values};
use crate::labels;
use ccam_fit::{Fit, Quantity};
use ccam_project::ReferencePoints;

/// Beyond this many lines, distinct colours run out.
const MOST_DISTINCT: usize = 7;
const CLOSE_UP_YEARS: usize = 12;

/// The series that are overlaid, with SSB as the stock's reference points count it.
pub(crate) fn shown(fit: &Fit) -> [Quantity; 3] {
    [
        labels::ssb_on(fit.stock.reference_points.basis),
        Quantity::Fbar,
        Quantity::Recruits,
    ]
}

/// The reference points of each fit, after the `keys` that tell the fits apart.
pub(crate) fn reference_table<'a, const N: usize>(
    keys: [&str; N],
    fits: impl IntoIterator<Item = ([String; N], &'a ReferencePoints)>,
) -> Csv {
    let mut table = Csv::new([&keys[..], &["name", "estimate", "lo", "hi"]].concat());
    for (keys, points) in fits {
        for point in &points.points {
            let estimate = point.estimate.as_ref().ok();
            table
                .cells(&keys)
                .cell(&point.name)
                .cell(estimate.map(|estimate| estimate.value));
            table
                .interval(estimate.and_then(|estimate| estimate.interval()))
                .end_row();
        }
    }
    table
}

/// Many fits labelled by numbers get colours in their order, and named ones among them a pattern.
fn looks(fits: &[(&str, &Fit)]) -> Vec<(Colour, Dash)> {
    let is_ordered = |label: &str| fits.len() > MOST_DISTINCT && label.parse::<f64>().is_ok();
    let count = fits.iter().filter(|fit| is_ordered(fit.0)).count();
    let mut ordered = (0..count).map(|position| (style::ordered(position, count), &[][..]));
    // Ink is the first fit's.
    let mut distinct = (0..)
        .map(style::series)
        .filter(|look| look.0 != INK && (count == 0 || !look.1.is_empty()));
    let look = |fit: &(&str, &Fit)| {
        if is_ordered(fit.0) {
            ordered.next()
        } else {
            distinct.next()
        }
    };
    fits.iter().filter_map(look).collect()
}

/// The lines of `others` over the estimate and interval of `base`, with a point at the end of each.
pub(crate) fn figure(
    name: &str,
    caption: &str,
    base: (&str, &Fit),
    others: &[(&str, &Fit)],
) -> Figure {
    let looks = looks(others);
    let panel = |(quantity, from): (Quantity, f64)| {
        let values = |fit, quantity| {
            Vec::from_iter(
                values(fit, quantity)
                    .into_iter()
                    .filter(|point| point.0 >= from),
            )
        };
        let all = others.iter().flat_map(|(_, fit)| values(fit, quantity));
        let highest = span(all.map(|point| point.1)).map_or(0.0, |ends| ends.1);
        let lines = others
            .iter()
            .enumerate()
            .flat_map(|(position, (label, fit))| {
                let (colour, dash) = looks[position];
                let points = values(fit, quantity);
                [
                    Mark::points(points.last().copied(), colour),
                    Mark::line(points, colour)
                        .size(1.4)
                        .dash(dash)
                        .named(*label),
                ]
            });
        let own = span(values(base.1, quantity).iter().map(|point| point.1)).unwrap_or_default();
        let ends = intervals(base.1, quantity).filter(|ends| ends.0 >= from);
        axes_for(base.1, quantity, highest.max(own.1))
            .with(Mark::band(ends, GREY))
            .with(Mark::line(values(base.1, quantity), INK).named(base.0))
            .with_all(lines)
    };
    // The fits part at their ends, which a long series would hide.
    let stock = &base.1.stock;
    let mut starts = vec![f64::NEG_INFINITY];
    if stock.years > 2 * CLOSE_UP_YEARS {
        starts.push(stock.year(stock.years - CLOSE_UP_YEARS).into());
    }
    let quantities = shown(base.1).into_iter().filter(|_| !others.is_empty());
    let views = quantities.flat_map(|quantity| starts.iter().map(move |&from| (quantity, from)));
    let close_up = if starts.len() > 1 {
        " The latest years are enlarged on the right."
    } else {
        ""
    };
    Figure::grid(
        name,
        format!("{caption}{close_up}"),
        views.map(panel).collect(),
        starts.len(),
    )
    .wide()
    .row_height(260)
}
