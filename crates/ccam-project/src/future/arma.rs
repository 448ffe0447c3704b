//! ARMA models of short yearly series, fitted by least squares and chosen by AIC.

use crate::numeric::{mean, variance};
use crate::random::Stream;
use nalgebra::{DMatrix, DVector};

/// The highest order of each part.
const MAX_ORDER: usize = 2;
/// Partial autocorrelations stay within this, which keeps a model stationary and invertible.
const MAX_PARTIAL: f64 = 0.98;

/// x[t] - mean = sum ar[i] (x[t-i] - mean) + e[t] + sum ma[j] e[t-j].
#[derive(Debug, Clone, Default)]
pub(crate) struct Arma {
    pub(crate) orders: (usize, usize),
    pub(crate) mean: f64,
    pub(crate) ar: [f64; MAX_ORDER],
    pub(crate) ma: [f64; MAX_ORDER],
    pub(crate) sd: f64,
    /// The last deviations from the mean, latest first.
    deviations: [f64; MAX_ORDER],
    /// The last innovations, latest first.
    innovations: [f64; MAX_ORDER],
}

impl Arma {
    /// The model of lowest AIC, ready to continue the series. A constant series stays constant.
    pub(crate) fn fit(series: &[f64]) -> Self {
        let mut best = Self::with(series, (0, 0), &[]).0;
        if variance(series).sqrt() <= 1e-9 * best.mean.abs() {
            best.sd = 0.0;
            return best;
        }
        let aic = |model: &Self| {
            series.len() as f64 * model.sd.ln() + (model.orders.0 + model.orders.1) as f64
        };
        for p in 0..=MAX_ORDER {
            for q in (0..=MAX_ORDER).filter(|q| p + q > 0 && 3 * (p + q) < series.len()) {
                let model = Self::least_squares(series, (p, q));
                if aic(&model) < aic(&best) {
                    best = model;
                }
            }
        }
        best
    }

    /// The next value of the series.
    pub(crate) fn draw(&mut self, stream: &mut Stream) -> f64 {
        let innovation = self.sd * stream.normal();
        let deviation = self.predicted() + innovation;
        self.push(deviation, innovation);
        self.mean + deviation
    }

    fn predicted(&self) -> f64 {
        let term = |i: usize| self.ar[i] * self.deviations[i] + self.ma[i] * self.innovations[i];
        (0..MAX_ORDER).map(term).sum()
    }

    fn push(&mut self, deviation: f64, innovation: f64) {
        self.deviations = [deviation, self.deviations[0]];
        self.innovations = [innovation, self.innovations[0]];
    }

    /// The model at unbounded parameters, run through the series from its mean, and its innovations.
    fn with(series: &[f64], orders: (usize, usize), free: &[f64]) -> (Self, DVector<f64>) {
        let coefficients = |free: &[f64]| {
            let partial = |i: usize| free.get(i).map_or(0.0, |x: &f64| MAX_PARTIAL * x.tanh());
            [partial(0) * (1.0 - partial(1)), partial(1)]
        };
        let mut model = Self {
            orders,
            mean: mean(series.iter().copied()),
            ar: coefficients(&free[..orders.0]),
            ma: coefficients(&free[orders.0..]).map(|coefficient| 0.0 - coefficient),
            ..Self::default()
        };
        let innovations = DVector::from_fn(series.len(), |year, _| {
            let deviation = series[year] - model.mean;
            let innovation = deviation - model.predicted();
            model.push(deviation, innovation);
            innovation
        });
        model.sd = innovations.norm() / (series.len() as f64).sqrt();
        (model, innovations)
    }

    /// Levenberg-Marquardt, from white noise.
    fn least_squares(series: &[f64], orders: (usize, usize)) -> Self {
        let at = |free: &DVector<f64>| Self::with(series, orders, free.as_slice());
        let mut free = DVector::zeros(orders.0 + orders.1);
        let ((mut model, mut innovations), mut damping) = (at(&free), 0.1);
        for _ in 0..60 {
            let column = |i| {
                let mut moved = free.clone();
                moved[i] += 1e-6;
                (at(&moved).1 - &innovations) / 1e-6
            };
            let slopes = DMatrix::from_columns(&(0..free.len()).map(column).collect::<Vec<_>>());
            let ridge = DMatrix::identity(free.len(), free.len()) * innovations.norm_squared();
            let Some(normal) = (slopes.tr_mul(&slopes) + ridge * damping).cholesky() else {
                break;
            };
            let trial = &free - normal.solve(&slopes.tr_mul(&innovations));
            let (next, next_innovations) = at(&trial);
            let gain = 1.0 - next.sd / model.sd;
            if gain > 0.0 {
                (free, model, innovations) = (trial, next, next_innovations);
            }
            damping *= if gain > 0.0 { 0.3 } else { 5.0 };
            if gain.abs() < 1e-8 {
                break;
            }
        }
        model
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Streams};

    #[test]
    fn recovers_a_simulated_process() {
        let streams = Streams {
            seed: 1,
            replicate: 0,
            noise: true,
        };
        let mut stream = streams.get(Purpose::Biology, "");
        let mut truth = Arma {
            mean: 3.0,
            ar: [0.5, -0.4],
            ma: [0.6, 0.0],
            sd: 0.2,
            ..Arma::default()
        };
        let series: Vec<f64> = (0..4000).map(|_| truth.draw(&mut stream)).collect();
        let fitted = Arma::fit(&series);
        assert!(fitted.orders.0 == 2 && fitted.orders.1 > 0, "{fitted:?}");
        approx::assert_abs_diff_eq!(&fitted.ar[..], &truth.ar[..], epsilon = 0.1);
        approx::assert_abs_diff_eq!(&fitted.ma[..], &truth.ma[..], epsilon = 0.1);
        approx::assert_abs_diff_eq!(fitted.sd, 0.2, epsilon = 0.01);
        approx::assert_abs_diff_eq!(fitted.predicted(), truth.predicted(), epsilon = 0.03);
    }

    #[test]
    fn a_constant_series_stays_constant() {
        let fitted = Arma::fit(&[0.1; 20]);
        assert_eq!((fitted.sd, fitted.orders), (0.0, (0, 0)));
    }
}
