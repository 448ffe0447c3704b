//! Stock-recruit curves, fitted by least squares on log recruits. Each fit is the global one.

use super::history::Pair;
use crate::numeric::mean;
use ccam_data::eqsim::EqsimCurve;

/// A curve beats an earlier one only if its sum of squares is smaller by this share.
const TIE: f64 = 1e-10;

/// A fitted curve.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Curve {
    /// Its form.
    pub form: EqsimCurve,
    /// Its slope at the origin.
    pub a: f64,
    /// The breakpoint of a segmented curve, or the density dependence of another.
    pub b: f64,
    /// The root of the mean squared log residual.
    pub sigma: f64,
}

/// `R / a`: `S exp(−b S)` (Ricker 1954), `min(S, b)` (Barrowman and Myers 2000) or
/// `S / (1 + b S)` (Beverton and Holt 1957).
///
/// The model's curves take logs, which would double the cost of a simulated year.
fn shape(form: EqsimCurve, b: f64, ssb: f64) -> f64 {
    match form {
        EqsimCurve::Ricker => ssb * (-b * ssb).exp(),
        EqsimCurve::Segmented => ssb.min(b),
        EqsimCurve::BevertonHolt => ssb / (1.0 + b * ssb),
    }
}

impl Curve {
    /// The median recruits of an SSB.
    pub fn recruits(&self, ssb: f64) -> f64 {
        self.a * shape(self.form, self.b, ssb)
    }

    /// Whether recruits rise with SSB for ever.
    pub(super) fn is_unbounded(&self) -> bool {
        self.b == 0.0
    }

    /// The best curve that has this `b`.
    fn with_b(form: EqsimCurve, b: f64, pairs: &[Pair]) -> Self {
        let logs = pairs
            .iter()
            .map(|pair| (pair.recruits / shape(form, b, pair.ssb)).ln());
        let logs = Vec::from_iter(logs);
        let log_a = mean(logs.iter().copied());
        Self {
            form,
            a: log_a.exp(),
            b,
            sigma: mean(logs.iter().map(|log| (log - log_a).powi(2))).sqrt(),
        }
    }

    fn or_better(self, other: Self) -> Self {
        match other.sigma < self.sigma * (1.0 - TIE) {
            true => other,
            false => self,
        }
    }

    /// The best curve of a form. A `breakpoint` holds that of a segmented one.
    pub(super) fn fit(form: EqsimCurve, breakpoint: Option<f64>, pairs: &[Pair]) -> Self {
        let b = match form {
            EqsimCurve::Ricker => ricker_b(pairs),
            EqsimCurve::Segmented => breakpoint.unwrap_or_else(|| best_breakpoint(pairs)),
            EqsimCurve::BevertonHolt => return beverton_holt(pairs),
        };
        Self::with_b(form, b, pairs)
    }

    /// The best curve of any of the forms, of which there must be one.
    pub(super) fn best(forms: &[EqsimCurve], breakpoint: Option<f64>, pairs: &[Pair]) -> Self {
        let fit = |form: &EqsimCurve| Self::fit(*form, breakpoint, pairs);
        (forms[1..].iter().map(fit)).fold(fit(&forms[0]), Self::or_better)
    }

    /// The correlation of the log residuals of successive years; 0 if it has no value.
    pub(super) fn autocorrelation(&self, pairs: &[Pair]) -> f64 {
        let residual = |pair: &Pair| (pair.recruits / self.recruits(pair.ssb)).ln();
        let successive = pairs
            .windows(2)
            .filter(|two| two[1].year == two[0].year + 1);
        let both = Vec::from_iter(successive.map(|two| [&two[0], &two[1]].map(residual)));
        let products = Products::of(&both);
        match products.xy / (products.xx * products.yy).sqrt() {
            rho if rho.is_finite() => rho.clamp(-1.0, 1.0),
            _ => 0.0,
        }
    }
}

/// The sums of products of two variables about their means.
#[derive(Default)]
struct Products {
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Products {
    fn of(points: &[[f64; 2]]) -> Self {
        let centre = [0, 1].map(|i| mean(points.iter().map(|point| point[i])));
        let mut sums = Self::default();
        for point in points {
            let (x, y) = (point[0] - centre[0], point[1] - centre[1]);
            sums.xx += x * x;
            sums.xy += x * y;
            sums.yy += y * y;
        }
        sums
    }
}

/// `log(R / S)` is linear in S.
fn ricker_b(pairs: &[Pair]) -> f64 {
    let point = |pair: &Pair| [pair.ssb, (pair.recruits / pair.ssb).ln()];
    let products = Products::of(&Vec::from_iter(pairs.iter().map(point)));
    // The maximum also turns the NaN of equal SSBs into 0.
    (-products.xy / products.xx).max(0.0)
}

/// Between two neighbouring SSBs the sum of squares is a parabola in the log breakpoint, whose
/// lowest point is the mean `log R` above less the mean `log(R / S)` below (Hudson 1966).
fn best_breakpoint(pairs: &[Pair]) -> f64 {
    let logs = pairs.iter().map(|pair| [pair.ssb.ln(), pair.recruits.ln()]);
    let mut logs = Vec::from_iter(logs);
    logs.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
    let squares = |log_b: f64| {
        let residuals = || logs.iter().map(|[ssb, recruits]| recruits - ssb.min(log_b));
        let centre = mean(residuals());
        residuals().map(|log| (log - centre).powi(2)).sum::<f64>()
    };
    let best_in = |split: usize| {
        let (below, above) = logs.split_at(split);
        let free =
            mean(above.iter().map(|log| log[1])) - mean(below.iter().map(|log| log[1] - log[0]));
        let log_b = free.clamp(logs[split - 1][0], logs[split][0]);
        (log_b, squares(log_b))
    };
    let best = (1..logs.len())
        .map(best_in)
        .min_by(|a, b| a.1.total_cmp(&b.1));
    best.map_or(logs[0][0], |best| best.0).exp()
}

/// A scan of log b finds the valley, and golden sections (Kiefer 1953) its floor.
fn beverton_holt(pairs: &[Pair]) -> Curve {
    const SECTION: f64 = 0.618_033_988_749_895;
    let typical = mean(pairs.iter().map(|pair| pair.ssb));
    let at = |log_b: f64| Curve::with_b(EqsimCurve::BevertonHolt, log_b.exp() / typical, pairs);
    let scan = (-9..=12)
        .map(f64::from)
        .map(|log_b| (log_b, at(log_b).sigma));
    let valley = scan
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .map_or(0.0, |best| best.0);
    let (mut near, mut far) = (valley - 1.0, valley + 1.0);
    let mut inner = near + SECTION * (far - near);
    let mut best = at(inner);
    for _ in 0..28 {
        let probe = near + SECTION * (inner - near);
        match at(probe) {
            curve if curve.sigma < best.sigma => (far, inner, best) = (inner, probe, curve),
            _ => (near, far) = (far, probe),
        }
    }
    at(f64::NEG_INFINITY).or_better(best)
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    fn pairs(recruits: impl Fn(i32, f64) -> f64) -> Vec<Pair> {
        let pair = |year: i32| {
            let ssb = 10.0 + f64::from(year * 37 % 101);
            Pair {
                year,
                ssb,
                recruits: recruits(year, ssb),
            }
        };
        (0..30).map(pair).collect()
    }

    #[test]
    fn recovers_each_curve_from_exact_data() {
        for (form, b) in EqsimCurve::ALL.into_iter().zip([47.5, 0.02, 0.03]) {
            let exact = pairs(|_, ssb| 3.0 * shape(form, b, ssb));
            let found = Curve::best(&EqsimCurve::ALL, None, &exact);
            assert_eq!(found.form, form);
            assert_relative_eq!(found.a, 3.0, max_relative = 1e-4);
            assert_relative_eq!(found.b, b, max_relative = 1e-4);
        }
    }

    #[test]
    fn no_breakpoint_beats_the_one_that_is_found() {
        let noisy = pairs(|year, ssb| ssb.min(60.0) * (f64::from(year * year).sin()).exp());
        let found = Curve::fit(EqsimCurve::Segmented, None, &noisy);
        for b in (100..1100).map(|tenths| f64::from(tenths) / 10.0) {
            assert!(Curve::with_b(EqsimCurve::Segmented, b, &noisy).sigma >= found.sigma - 1e-12);
        }
    }

    #[test]
    fn density_dependence_is_never_negative() {
        let convex = pairs(|_, ssb| ssb * ssb);
        for form in [EqsimCurve::Ricker, EqsimCurve::BevertonHolt] {
            assert!(Curve::fit(form, None, &convex).is_unbounded());
        }
    }
}
