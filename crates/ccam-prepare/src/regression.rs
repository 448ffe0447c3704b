//! Least squares of a log response on a few predictors.

use nalgebra::{DMatrix, DVector};
use std::f64::consts::TAU;

/// Predictors that correlate more closely than this to 1 cannot be told apart.
const COLLINEAR: f64 = 1e-10;

/// A fitted regression, ln y = b0 + b1 x1 + ... + normal error.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Regression {
    /// The intercept, then the slopes.
    pub coefficients: Vec<f64>,
    /// Their standard errors.
    pub standard_errors: Vec<f64>,
    /// The number of observations.
    pub count: f64,
    /// The residual standard deviation, s.
    pub sd: f64,
    /// The root mean square error, which divides by the count and not the degrees of freedom.
    pub rmse: f64,
    /// The share of the variance of ln y that is explained.
    pub r_squared: f64,
}

/// The means and centred products of `N` variables, the last of which is the log response.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Moments<const N: usize> {
    count: f64,
    means: [f64; N],
    products: [[f64; N]; N],
}

impl<const N: usize> Default for Moments<N> {
    fn default() -> Self {
        Self::of([0.0; N], 0.0)
    }
}

impl<const N: usize> Moments<N> {
    /// The moments of `count` equal observations.
    pub(crate) fn of(values: [f64; N], count: f64) -> Self {
        Self {
            count,
            means: values,
            products: [[0.0; N]; N],
        }
    }

    /// Pools another set of observations with these.
    pub(crate) fn add(&mut self, other: &Self) {
        if other.count == 0.0 {
            return;
        }
        let share = other.count / (self.count + other.count);
        let gap: [f64; N] = std::array::from_fn(|i| other.means[i] - self.means[i]);
        for i in 0..N {
            for j in 0..N {
                self.products[i][j] += other.products[i][j] + gap[i] * gap[j] * self.count * share;
            }
            self.means[i] += gap[i] * share;
        }
        self.count += other.count;
    }

    /// The least squares fit, unless there are too few observations or a predictor adds nothing.
    pub(crate) fn fit(&self) -> Option<Regression> {
        let (slopes, freedom) = (N - 1, self.count - N as f64);
        let normal = DMatrix::from_fn(slopes, slopes, |i, j| self.products[i][j]);
        let independent = normal.determinant() / normal.diagonal().product() > COLLINEAR;
        if freedom <= 0.0 || !independent {
            return None;
        }
        let inverse = normal.cholesky()?.inverse();
        let with_response = DVector::from_fn(slopes, |i, _| self.products[i][slopes]);
        let means = DVector::from_column_slice(&self.means[..slopes]);
        let b = &inverse * &with_response;
        let total = self.products[slopes][slopes];
        let residual = (total - b.dot(&with_response)).max(0.0);
        let sd = (residual / freedom).sqrt();
        let intercept = self.means[slopes] - b.dot(&means);
        let of_intercept = 1.0 / self.count + means.dot(&(&inverse * &means));
        let variances = [of_intercept]
            .into_iter()
            .chain((0..slopes).map(|i| inverse[(i, i)]));
        Some(Regression {
            coefficients: [intercept].iter().chain(&b).copied().collect(),
            standard_errors: variances.map(|variance| sd * variance.sqrt()).collect(),
            count: self.count,
            sd,
            rmse: (residual / self.count).sqrt(),
            r_squared: 1.0 - residual / total,
        })
    }
}

impl Regression {
    /// A relation that was not fitted here, and so has no error.
    pub(crate) fn given(coefficients: Vec<f64>) -> Self {
        Self {
            standard_errors: vec![f64::NAN; coefficients.len()],
            coefficients,
            count: 0.0,
            sd: 0.0,
            rmse: 0.0,
            r_squared: f64::NAN,
        }
    }

    /// The predicted log response.
    pub fn log_prediction(&self, predictors: &[f64]) -> f64 {
        let terms = self.coefficients[1..].iter().zip(predictors);
        self.coefficients[0] + terms.map(|(b, x)| b * x).sum::<f64>()
    }

    /// The mean response, exp(prediction + s^2 / 2).
    pub fn mean(&self, predictors: &[f64]) -> f64 {
        (self.log_prediction(predictors) + self.sd.powi(2) / 2.0).exp()
    }

    /// Akaike's information criterion, counting the variance as a parameter.
    pub fn aic(&self) -> f64 {
        let parameters = self.coefficients.len() as f64 + 1.0;
        self.count * ((TAU * self.rmse.powi(2)).ln() + 1.0) + 2.0 * parameters
    }
}
