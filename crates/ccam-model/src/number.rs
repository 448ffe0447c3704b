//! The number type that model equations are written over.

use num_dual::DualNum;
use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A smooth function of one variable, which `num-dual` differentiates.
pub trait Curve: 'static {
    /// The function at `x`. `shape` is a piece of data that some curves need.
    fn at<D: DualNum<Primitive = f64> + Copy>(x: D, shape: f64) -> D;
}

/// A plain `f64`, or an expression whose derivatives the Laplace engine will need.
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
    /// The curve `C` at this number.
    fn through<C: Curve>(self) -> Self;

    /// The exponential.
    fn exp(self) -> Self;

    /// The natural logarithm.
    fn ln(self) -> Self;
}

impl Number for f64 {
    #[inline]
    fn through<C: Curve>(self) -> Self {
        C::at(self, 0.0)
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
