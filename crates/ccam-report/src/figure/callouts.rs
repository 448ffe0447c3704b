//! Finds room for the labels of points, in pixels.
//!
//! The plotting library's own search leaves labels on top of points that crowd or line up.

use super::Point;
use std::f64::consts::TAU;

const DIRECTIONS: u32 = 16;
/// The distances from a point to its label's box that are tried.
const GAPS: [f64; 9] = [6.0, 14.0, 24.0, 36.0, 50.0, 66.0, 84.0, 104.0, 126.0];
const HALF_HEIGHT: f64 = 6.5;
const DOT: Point = (5.0, 5.0);

/// Where a label goes.
pub(super) struct Callout {
    pub(super) centre: Point,
    /// Where a line from the point meets the label, if they are far enough apart to need one.
    pub(super) leader: Option<Point>,
}

/// A centre, and half the width and height.
type Rectangle = (Point, Point);

fn overlap((a, half_a): Rectangle, (b, half_b): Rectangle) -> bool {
    (a.0 - b.0).abs() < half_a.0 + half_b.0 && (a.1 - b.1).abs() < half_a.1 + half_b.1
}

/// Gives each point, with its label's width, the nearest free place in a panel of this size.
pub(super) fn place(points: &[(Point, f64)], size: Point) -> Vec<Callout> {
    let mut labels: Vec<Rectangle> = Vec::new();
    let mut leaders: Vec<Rectangle> = Vec::new();
    let place = |&((x, y), width): &(Point, f64)| {
        let half = (width / 2.0 + 1.0, HALF_HEIGHT);
        let candidate = |(gap, direction): (f64, u32)| {
            let (up, across) = (TAU * f64::from(direction) / f64::from(DIRECTIONS)).sin_cos();
            let (end, longer) = ((x + gap * across, y + gap * up), across.abs().max(up.abs()));
            let centre = (
                end.0 + half.0 * across / longer,
                end.1 + half.1 * up / longer,
            );
            let steps = (3..gap as u32).step_by(4).map(f64::from);
            let path = steps.map(|step| ((x + step * across, y + step * up), (0.5, 0.5)));
            (gap, end, (centre, half), Vec::from_iter(path))
        };
        let cost = |(gap, _, label, path): &(f64, Point, Rectangle, Vec<Rectangle>)| {
            let dots = points.iter().map(|point| (point.0, DOT));
            let covered = dots
                .chain(labels.iter().copied())
                .filter(|&other| overlap(*label, other));
            let crosses = |path: &[Rectangle], label| path.iter().any(|&step| overlap(step, label));
            let crossed = labels.iter().filter(|&&other| crosses(path, other)).count();
            let crossed = crossed + usize::from(crosses(&leaders, *label));
            let (centre, _) = label;
            let is_inside = (half.0..=size.0 - half.0).contains(&centre.0)
                && (half.1..=size.1 - half.1).contains(&centre.1);
            *gap as usize + 60 * crossed + 500 * (covered.count() + 2 * usize::from(!is_inside))
        };
        let rings = GAPS
            .into_iter()
            .flat_map(|gap| (0..DIRECTIONS).map(move |turn| (gap, turn)));
        let best = rings.map(candidate).min_by_key(cost);
        let (gap, end, label, path) = best.unwrap_or_else(|| candidate((GAPS[0], 0)));
        labels.push(label);
        leaders.extend(path);
        Callout {
            centre: label.0,
            leader: (gap > GAPS[0]).then_some(end),
        }
    };
    points.iter().map(place).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_labels_of_one_spot_in_a_corner_stay_apart_and_inside() {
        let placed = place(&[((20.0, 20.0), 30.0); 10], (400.0, 300.0));
        let boxes = Vec::from_iter(placed.iter().map(|label| (label.centre, (15.0, 6.0))));
        for (position, &label) in boxes.iter().enumerate() {
            assert!(label.0.0 >= 15.0 && label.0.1 >= 6.0);
            assert!(!overlap(label, ((20.0, 20.0), DOT)));
            assert!(
                boxes[..position]
                    .iter()
                    .all(|&other| !overlap(label, other))
            );
        }
    }
}
