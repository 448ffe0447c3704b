//! What EqSim takes from a fit: its SSBs with their recruits, and its recent F at age.

use crate::past::Past;

/// A year's SSB at spawning, and the recruits that came of it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Pair {
    /// The year of the SSB.
    pub year: i32,
    /// The SSB.
    pub ssb: f64,
    /// The recruits, at the first age.
    pub recruits: f64,
}

/// The estimates, or one draw of them.
#[derive(Debug, Clone)]
pub(super) struct History {
    pub(super) pairs: Vec<Pair>,
    /// F by selectivity year, fleet and age.
    pub(super) f: Vec<Vec<Vec<f64>>>,
}

impl History {
    /// `pair_rows` are those of the SSBs.
    pub(super) fn new(past: &Past, pair_rows: &[usize], f_rows: &[usize]) -> Self {
        let ssb = past.ssb();
        let pair = |&row: &usize| Pair {
            year: past.first_year + row as i32,
            ssb: ssb[row],
            recruits: past.numbers[(row + past.first_age, 0)],
        };
        Self {
            pairs: pair_rows.iter().map(pair).collect(),
            f: f_rows.iter().map(|&row| past.f_in(row)).collect(),
        }
    }
}
