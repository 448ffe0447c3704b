//! The cubic smoothing spline, with the knots and smoothing parameter of R's `smooth.spline`.

use crate::{Error, Result};
use nalgebra::{DMatrix, DVector};

/// R's default search range for `spar` ends here; far beyond it the equations lose all precision.
const LARGEST_SPAR: f64 = 1.5;

/// Fits a cubic smoothing spline to points with strictly rising `x`, and evaluates it `at`.
///
/// The spline minimises `sum (y - f)^2 + lambda * integral f''^2`, where `lambda` follows from `spar`
/// as in R. Beyond the points it continues in a straight line.
pub fn smoothing_spline(x: &[f64], y: &[f64], spar: f64, at: &[f64]) -> Result<Vec<f64>> {
    if !(0.0..=LARGEST_SPAR).contains(&spar) {
        return Err(Error::new(format!(
            "expected a smoothing factor from 0 to {LARGEST_SPAR}, found {spar}"
        )));
    }
    if x.len() < 4 || x.len() != y.len() {
        return Err(Error::new(format!(
            "a spline needs at least 4 values, found {}",
            y.len()
        )));
    }
    if !x.is_sorted_by(|a, b| a < b) || x.iter().chain(y).any(|value| !value.is_finite()) {
        return Err(Error::new(
            "a spline needs finite values in distinct, rising years",
        ));
    }
    let scale = |value: &f64| (value - x[0]) / (x[x.len() - 1] - x[0]);
    let scaled: Vec<f64> = x.iter().map(scale).collect();
    let basis = Basis::new(&scaled);
    let size = basis.size();
    // Smoothing departures from the first value keeps a constant series exactly constant.
    let (mut normal, mut right) = (DMatrix::zeros(size, size), DVector::zeros(size));
    for (&point, value) in scaled.iter().zip(y) {
        let span = basis.span(point);
        let b = basis.values(span, point, 0);
        for i in 0..4 {
            right[span + i] += b[i] * (value - y[0]);
            (0..4).for_each(|j| normal[(span + i, span + j)] += b[i] * b[j]);
        }
    }
    let penalty = basis.penalty();
    let inner_trace = |matrix: &DMatrix<f64>| (2..size - 3).map(|i| matrix[(i, i)]).sum::<f64>();
    let lambda = inner_trace(&normal) / inner_trace(&penalty) * 256f64.powf(3.0 * spar - 1.0);
    let factor = (normal + penalty * lambda).cholesky();
    let factor = factor.ok_or_else(|| {
        Error::new("the spline cannot be fitted").remedy("Use a smaller smoothing factor.")
    })?;
    let coefficients = factor.solve(&right);
    let evaluate = |point: f64| {
        let inside = point.clamp(0.0, 1.0);
        let span = basis.span(inside);
        let (value, slope) = (basis.values(span, inside, 0), basis.values(span, inside, 1));
        let term = |i: usize| coefficients[span + i] * (value[i] + slope[i] * (point - inside));
        y[0] + (0..4).map(term).sum::<f64>()
    };
    Ok(at.iter().map(scale).map(evaluate).collect())
}

/// R's number of knots for n points: all of them below 50, then ever fewer.
fn knot_count(n: usize) -> usize {
    let between = |(from, low): (f64, f64), (to, high): (f64, f64)| {
        (low.log2() + (high.log2() - low.log2()) * (n as f64 - from) / (to - from)).exp2()
    };
    match n {
        0..50 => n,
        50..200 => between((50.0, 50.0), (200.0, 100.0)) as usize,
        200..800 => between((200.0, 100.0), (800.0, 140.0)) as usize,
        800..3200 => between((800.0, 140.0), (3200.0, 200.0)) as usize,
        _ => 200 + ((n - 3200) as f64).powf(0.2) as usize,
    }
}

/// Cubic B-splines on [0, 1], with the end knots four times over.
struct Basis {
    knots: Vec<f64>,
}

impl Basis {
    fn new(points: &[f64]) -> Self {
        let count = knot_count(points.len());
        let inner = (0..count).map(|knot| points[knot * (points.len() - 1) / (count - 1)]);
        Self {
            knots: [0.0; 3].into_iter().chain(inner).chain([1.0; 3]).collect(),
        }
    }

    fn size(&self) -> usize {
        self.knots.len() - 4
    }

    /// The first of the four splines that are not zero at a point.
    fn span(&self, point: f64) -> usize {
        self.knots
            .partition_point(|knot| *knot <= point)
            .clamp(4, self.size())
            - 4
    }

    /// A derivative of those four splines, by the Cox-de Boor recursion.
    fn values(&self, span: usize, point: f64, derivative: usize) -> [f64; 4] {
        let knots = &self.knots[span..];
        let mut values = [0.0, 0.0, 0.0, 1.0];
        for degree in 1..=3 {
            let mut next = [0.0; 4];
            for i in 4 - degree..4 {
                let share = values[i] / (knots[i + degree] - knots[i]);
                let (up, down) = match degree + derivative > 3 {
                    true => (degree as f64, -(degree as f64)),
                    false => (point - knots[i], knots[i + degree] - point),
                };
                next[i] += up * share;
                next[i - 1] += down * share;
            }
            values = next;
        }
        values
    }

    /// The integrals of the products of the splines' second derivatives.
    fn penalty(&self) -> DMatrix<f64> {
        // R integrates with this in place of 1/3, and its results are the ones to match.
        const THIRD: f64 = 0.333;
        let mut penalty = DMatrix::zeros(self.size(), self.size());
        for span in 0..self.size() - 3 {
            let (from, to) = (self.knots[span + 3], self.knots[span + 4]);
            let (start, end) = (self.values(span, from, 2), self.values(span, to, 2));
            let rise = |i: usize| end[i] - start[i];
            for (i, j) in (0..16).map(|pair| (pair / 4, pair % 4)) {
                let mixed = (start[i] * rise(j) + start[j] * rise(i)) / 2.0;
                penalty[(span + i, span + j)] +=
                    (to - from) * (start[i] * start[j] + mixed + THIRD * rise(i) * rise(j));
            }
        }
        penalty
    }
}
