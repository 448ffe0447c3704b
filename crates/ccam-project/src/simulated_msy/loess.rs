//! Loess (Cleveland 1979), and the peak of a smoothed yield curve.

/// A peak counts only if the curve later falls by this share of it.
const LEAST_FALL: f64 = 0.02;
/// The peak is sought on this many points between those of the grid.
const SUBDIVISIONS: usize = 100;

/// A local quadratic regression with tricube weights, on the nearest `span` share of the points.
pub(crate) struct Loess<'a> {
    pub(crate) x: &'a [f64],
    pub(crate) y: &'a [f64],
    pub(crate) span: f64,
}

impl Loess<'_> {
    /// The fewest points in a window, of which the two furthest may have no weight.
    pub(crate) const FEWEST_POINTS: usize = 5;

    pub(crate) fn at(&self, centre: f64) -> f64 {
        let distances = crate::numeric::sorted(self.x.iter().map(|x| (x - centre).abs()));
        let count = ((self.span * self.x.len() as f64) as usize).max(Self::FEWEST_POINTS);
        let reach = distances[count.min(distances.len()) - 1];
        let (mut normal, mut right) = (nalgebra::Matrix3::zeros(), nalgebra::Vector3::zeros());
        for (x, y) in self.x.iter().zip(self.y) {
            let offset = (x - centre) / reach;
            let weight = (1.0 - offset.abs().powi(3)).max(0.0).powi(3);
            let powers = nalgebra::Vector3::new(1.0, offset, offset * offset);
            normal += weight * powers * powers.transpose();
            right += weight * y * powers;
        }
        normal.lu().solve(&right).map_or(f64::NAN, |fit| fit[0])
    }

    /// Where the curve peaks; `None` if it rises or levels off to the end, or falls from the start.
    pub(crate) fn peak(&self) -> Option<f64> {
        let between = |pair: &[f64]| {
            let (start, step) = (pair[0], (pair[1] - pair[0]) / SUBDIVISIONS as f64);
            (0..=SUBDIVISIONS).map(move |part| start + step * part as f64)
        };
        let curve = self.x.windows(2).flat_map(between).map(|x| (x, self.at(x)));
        let (place, height) = curve.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let falls = |(x, y): (&f64, &f64)| *x > place && *y < (1.0 - LEAST_FALL) * height;
        let last = self.x.iter().zip(self.y).next_back()?;
        (height > 0.0 && place > self.x[0] && falls(last)).then_some(place)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn peak(curve: fn(f64) -> f64) -> Option<f64> {
        let x: Vec<f64> = (0..=40).map(|step| 0.01 * f64::from(step)).collect();
        let y: Vec<f64> = x.iter().map(|&x| curve(x)).collect();
        Loess {
            x: &x,
            y: &y,
            span: 0.3,
        }
        .peak()
    }

    #[test]
    fn agrees_with_r() {
        // loess(y ~ x, span = 0.6, surface = "direct")
        let x: Vec<f64> = (1..=12).map(f64::from).collect();
        let y = [2.0, 5.0, 4.0, 8.0, 9.0, 7.0, 11.0, 10.0, 6.0, 7.0, 3.0, 4.0];
        let fitted = [1.0, 6.5, 12.0].map(|centre| {
            Loess {
                x: &x,
                y: &y,
                span: 0.6,
            }
            .at(centre)
        });
        approx::assert_abs_diff_eq!(
            &fitted[..],
            &[2.2219455, 9.4325007, 3.5981857][..],
            epsilon = 1e-6
        );
    }

    #[test]
    fn finds_a_peak_between_grid_points() {
        approx::assert_abs_diff_eq!(peak(|f| f * (0.406 - f)).unwrap(), 0.203, epsilon = 1e-4);
    }

    #[test]
    fn a_curve_that_rises_levels_off_or_is_zero_has_no_peak() {
        assert_eq!(peak(|f| f), None);
        assert_eq!(peak(|f| f.min(0.2) - 0.001 * f), None);
        assert_eq!(peak(|_| 0.0), None);
        assert_eq!(peak(|f| 1.0 - f), None);
    }
}
