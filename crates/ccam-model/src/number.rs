//! The number type that model equations are written over.

use num_dual::DualNum;
use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A smooth function of one variable, which `num-dual` differentiates.
pub trait Curve: 'static {
    /// The function at `x`. `shape` is a piece of data that some curves need.
    fn at<D: DualNum<Primitive = f64> + Copy>(x: D, shape: f64) -> D;

    /// Whether [`Self::quickly`] holds at `x`.
    #[inline(always)]
    fn is_ordinary(_x: f64) -> bool {
        true
    }

    /// The function at an ordinary `x`, in a form without branches, which runs in vector lanes.
    #[inline(always)]
    fn quickly<D: DualNum<Primitive = f64> + Copy>(x: D, shape: f64) -> D {
        Self::at(x, shape)
    }
}

/// A plain `f64`, or an expression that the Laplace engine will differentiate.
pub trait Number:
    Copy
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Sum
{
    /// The curve `C` of the given shape at this number. The shape is held fixed in derivatives.
    fn shaped<C: Curve>(self, shape: Self) -> Self;

    /// The curve `C`, which has no shape, at this number.
    #[inline]
    fn through<C: Curve>(self) -> Self {
        self.shaped::<C>(Self::from(0.0))
    }

    /// The exponential.
    fn exp(self) -> Self;

    /// The natural logarithm.
    fn ln(self) -> Self;
}

/// `Σ a · b`, over the shorter of the two.
pub(crate) fn inner<T: Number>(a: &[T], b: &[T]) -> T {
    a.iter().zip(b).map(|(&a, &b)| a * b).sum()
}

impl Number for f64 {
    #[inline]
    fn shaped<C: Curve>(self, shape: Self) -> Self {
        C::at(self, shape)
    }

    #[inline]
    fn exp(self) -> Self {
        f64::exp(self)
    }

    #[inline]
    fn ln(self) -> Self {
        f64::ln(self)
    }
}

/// The mean of the finite values, or zero.
#[doc(hidden)]
pub fn finite_mean(values: impl Iterator<Item = f64>) -> f64 {
    let finite = values.filter(|value| value.is_finite());
    let (sum, count) = finite.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / f64::max(count, 1.0)
}
