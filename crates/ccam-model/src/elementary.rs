//! The exponential and the logarithm without branches or calls, so that the compiler vectorises
//! them. Both are good to two units in the last place, for the ordinary arguments that they take.

use num_dual::DualNum;
use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};

/// ln 2 in two parts, the first so short that its product with an exponent is exact.
const LN_2_HEAD: f64 = 0.693_147_180_369_123_8;
const LN_2_TAIL: f64 = 1.908_214_929_270_587_7e-10;
/// Adding this rounds to a whole number, and leaves that number in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;
const MANTISSA_BITS: u32 = 52;

/// The largest size of argument that [`exp`] takes.
pub(crate) const EXP_LIMIT: f64 = 700.0;

/// The exponential, lifted to dual numbers as its Taylor polynomial.
#[inline(always)]
pub(crate) fn exp<D: DualNum<Primitive = f64> + Copy>(x: D) -> D {
    let rounded = x.re() * LOG2_E + ROUNDER;
    let exponent = rounded - ROUNDER;
    let r = (x.re() - exponent * LN_2_HEAD) - exponent * LN_2_TAIL;
    let series = polynomial(
        r,
        [
            2.0,
            6.0,
            24.0,
            120.0,
            720.0,
            5040.0,
            40_320.0,
            362_880.0,
            3_628_800.0,
            39_916_800.0,
            479_001_600.0,
            6_227_020_800.0,
        ],
    );
    let power_of_two =
        f64::from_bits((rounded.to_bits() << MANTISSA_BITS).wrapping_add(1f64.to_bits()));
    let h = x - x.re();
    (h * h * (h * (1.0 / 6.0) + 0.5) + h + 1.0) * ((1.0 + (r + r * r * series)) * power_of_two)
}

/// The logarithm of a positive normal number, lifted in the same way.
#[inline(always)]
pub(crate) fn ln<D: DualNum<Primitive = f64> + Copy>(x: D) -> D {
    // x = 2^exponent * m, with m within a factor of root 2 from 1.
    let bits = x.re().to_bits();
    let biased = bits.wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits()) >> MANTISSA_BITS;
    let m = f64::from_bits(
        bits.wrapping_sub(biased << MANTISSA_BITS)
            .wrapping_add(1f64.to_bits()),
    );
    let exponent = f64::from_bits(ROUNDER.to_bits() + biased) - (ROUNDER + 1023.0);
    let s = (m - 1.0) / (m + 1.0);
    let series = polynomial(
        s * s,
        [3.0, 5.0, 7.0, 9.0, 11.0, 13.0, 15.0, 17.0, 19.0, 21.0],
    );
    let value =
        exponent * LN_2_HEAD + (2.0 * s + (2.0 * s * (s * s) * series + exponent * LN_2_TAIL));
    let h = (x - x.re()) * (1.0 / x.re());
    h * h * (h * (1.0 / 3.0) - 0.5) + h + value
}

/// The sum of x^k / divisors[k], two terms at a time to shorten the chain of dependent operations.
#[inline(always)]
fn polynomial<const N: usize>(x: f64, divisors: [f64; N]) -> f64 {
    let pair = |k: usize| 1.0 / divisors[k] + x * (1.0 / divisors[k + 1]);
    let mut sum = pair(N - 2);
    for k in (0..N / 2 - 1).rev() {
        sum = sum * (x * x) + pair(2 * k);
    }
    sum
}

#[cfg(test)]
mod tests {
    use approx::assert_ulps_eq;

    #[test]
    fn both_match_the_standard_library() {
        for step in -100_000..=100_000 {
            for x in [f64::from(step) * 7e-3, f64::from(step) * 1e-5] {
                assert_ulps_eq!(super::exp(x), x.exp(), epsilon = 0.0, max_ulps = 2);
                assert_ulps_eq!(
                    super::ln(x.exp()),
                    x.exp().ln(),
                    epsilon = 0.0,
                    max_ulps = 2
                );
            }
        }
    }
}
