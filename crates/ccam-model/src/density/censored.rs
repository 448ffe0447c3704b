//! A value that is known only between bounds with soft edges.

use super::normal::{about_predictions, standard_normals};
use super::{Deviate, ErrorDensity};
use crate::inputs::Value;
use crate::{Curve, Density, Member, curves};
use rand::Rng;

/// Each member's actual value is the middle of its bounds, and its SD is the width of their edges.
pub(crate) struct Censored<T> {
    /// Half the distance between the bounds, in edge widths; zero for a known value.
    pub(crate) half_width: T,
}

impl<T: Value> ErrorDensity<T> for Censored<T> {
    /// `−log(Φ((log U − log C) / e) − Φ((log L − log C) / e))` (Cadigan 2016).
    fn nll(&self, members: &[Member<T>]) -> T {
        let (half_width, sharpness) = (self.half_width, T::sharpness());
        // With no sharpness this is the normal with the same variance, which is smooth and convex.
        let softened = ((half_width * half_width * (1.0 / 3.0) + 1.0).ln() * -0.5).exp();
        let scale = sharpness + softened * (T::from(1.0) - sharpness);
        let nll = |member: &Member<T>| {
            let z = member.residual() * (member.inverse_sd() * scale);
            // A known catch has a density, which is per edge width; a censored one has a probability.
            let per_width = half_width.through::<IsZero>() * member.log_sd;
            member.present * (z.shaped::<curves::Censored>(half_width * sharpness) + per_width)
        };
        members.iter().map(nll).sum()
    }

    /// The value about which new bounds are to be placed.
    fn draw(&self, members: &[Member<f64>], rng: &mut dyn Rng) -> Vec<f64> {
        about_predictions(members, standard_normals(members.len(), rng))
    }

    fn residuals(&self, members: &[Member<f64>]) -> Vec<Deviate>
    where
        T: Into<f64>,
    {
        let deviate = |member: &Member<f64>| Deviate {
            middle: member.residual() * member.inverse_sd(),
            half_width: self.half_width.into(),
        };
        members.iter().map(deviate).collect()
    }

    fn published(&self) -> Option<Density<T>> {
        Some(Density::Censored {
            half_width: self.half_width,
        })
    }
}

struct IsZero;

impl Curve for IsZero {
    fn at<D: num_dual::DualNum<Primitive = f64> + Copy>(x: D, _: f64) -> D {
        D::from(f64::from(u8::from(x.re() == 0.0)))
    }
}
