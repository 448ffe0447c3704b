//! Normal errors with a share of Student's t, and normal errors whose SDs move with the states.

use super::normal::{Normal, about_predictions, correlated, standard_normals, whitened};
use super::{Deviate, ErrorDensity, normal_quantile};
use crate::curves::HALF_LOG_TWO_PI;
use crate::inputs::Value;
use crate::{Curve, Density, Member};
use num_dual::DualNum;
use rand::{Rng, RngExt};
use std::f64::consts::{FRAC_1_SQRT_2, PI};

const ROOT_3: f64 = 1.732_050_807_568_877_2;

/// Each whitened error has the density `(1 − p) · normal + p · t₃`.
///
/// With no shares this is [`Normal`], as a sum of squares. That form keeps the Gauss-Newton matrix
/// positive where the covariance depends on the states.
pub(crate) struct HeavyTailed<T> {
    pub(crate) normal: Normal<T>,
    /// Each member's `p`; 0 past the end.
    pub(crate) shares: Vec<f64>,
}

impl<T> HeavyTailed<T> {
    fn share(&self, member: usize) -> f64 {
        self.shares.get(member).copied().unwrap_or(0.0)
    }
}

impl<T: Value> ErrorDensity<T> for HeavyTailed<T> {
    /// `−Σ log density(L⁻¹ r) + log det L`, where `L L'` is the covariance.
    fn nll(&self, members: &[Member<T>]) -> T {
        let (errors, log_determinant) = whitened(members, &self.normal.0);
        let costs = errors
            .into_iter()
            .enumerate()
            .map(|(i, z)| match self.share(i) {
                0.0 => z * z * 0.5 + members[i].present * HALF_LOG_TWO_PI,
                share => members[i].present * z.shaped::<Mixture>(T::sharpness() * share),
            });
        costs.sum::<T>() + log_determinant
    }

    fn draw(&self, members: &[Member<f64>], rng: &mut dyn Rng) -> Vec<f64>
    where
        T: Into<f64>,
    {
        let mut errors = standard_normals(members.len(), rng);
        for (i, error) in errors.iter_mut().enumerate() {
            if rng.random_bool(self.share(i)) {
                let chi_squared: f64 = standard_normals(3, rng).iter().map(|z| z * z).sum();
                *error /= (chi_squared / 3.0).sqrt();
            }
        }
        about_predictions(members, correlated(&self.normal.plain(), &errors))
    }

    fn residuals(&self, members: &[Member<f64>]) -> Vec<Deviate>
    where
        T: Into<f64>,
    {
        let (errors, _) = whitened(members, &self.normal.plain());
        let deviates = errors
            .into_iter()
            .enumerate()
            .map(|(i, z)| match self.share(i) {
                0.0 => z,
                share => -normal_quantile(chance_beyond(z.abs(), share)).copysign(-z),
            });
        deviates.map(Deviate::exactly).collect()
    }

    fn published(&self) -> Option<Density<T>> {
        self.normal.published()
    }
}

/// The chance that the mixture lies above `z`.
fn chance_beyond(z: f64, share: f64) -> f64 {
    let of_t = ((ROOT_3 / z).atan() - ROOT_3 * z / (3.0 + z * z)) / PI;
    (1.0 - share) * 0.5 * libm::erfc(z * FRAC_1_SQRT_2) + share * of_t
}

/// Minus the log density of the mixture whose share of t is the shape.
struct Mixture;

impl Curve for Mixture {
    #[inline]
    fn at<D: DualNum<Primitive = f64> + Copy>(z: D, share: f64) -> D {
        let normal_cost = z * z * 0.5 + HALF_LOG_TWO_PI;
        if share == 0.0 {
            return normal_cost;
        }
        let t = (z * z + 3.0).powi(-2) * (6.0 * ROOT_3 / PI);
        -((-normal_cost).exp() * (1.0 - share) + t * share).ln()
    }
}
