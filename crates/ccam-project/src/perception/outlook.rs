//! The stock as an assessment sees it, and the short forecast that turns an F into a catch.

use crate::projector::effort::Gear;
use crate::schedule::Schedule;

/// What one assessment found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Perceived {
    /// Its last year with a catch.
    pub year: i32,
    /// The SSB at spawning in that year.
    pub ssb: f64,
    /// The Fbar in that year.
    pub fbar: f64,
    /// The geometric mean of all recruitments so far, which a forecast assumes.
    pub mean_recruits: f64,
    /// Numbers on the next 1 January.
    pub(super) survivors: Vec<f64>,
    /// The latest biology and selectivity.
    pub(super) schedule: Schedule,
    pub(super) max_f: f64,
}

/// A forecast without noise, standing on 1 January of one year.
#[derive(Debug, Clone)]
pub struct Outlook<'a> {
    stock: &'a Perceived,
    n: Vec<f64>,
}

impl Perceived {
    /// A forecast at the start of the year after [`Self::year`].
    pub fn outlook(&self) -> Outlook<'_> {
        Outlook {
            stock: self,
            n: self.survivors.clone(),
        }
    }
}

impl Outlook<'_> {
    fn sum(&self, value: impl Fn(usize, f64) -> f64) -> f64 {
        self.n
            .iter()
            .enumerate()
            .map(|(age, &n)| value(age, n))
            .sum()
    }

    fn gear(&self) -> Gear<'_> {
        let schedule = &self.stock.schedule;
        Gear {
            selectivity: &schedule.selectivity,
            weight: &schedule.catch_weight,
        }
    }

    /// This year's SSB at spawning, if it is fished at this Fbar.
    pub fn ssb(&self, fbar: f64) -> f64 {
        self.sum(|age, n| self.stock.schedule.spawners(age, n, fbar))
    }

    /// SSB on 1 January.
    pub fn ssb_jan1(&self) -> f64 {
        let schedule = &self.stock.schedule;
        self.sum(|age, n| n * schedule.maturity[age] * schedule.jan1_weight[age])
    }

    /// The biomass of all ages on 1 January.
    pub fn total_biomass(&self) -> f64 {
        self.sum(|age, n| n * self.stock.schedule.jan1_weight[age])
    }

    /// This year's catch at an Fbar.
    pub fn catch(&self, fbar: f64) -> f64 {
        self.sum(|age, n| self.stock.schedule.catch(age, n, fbar))
    }

    /// Takes a catch, or as much of it as the stock can give, and moves on a year. Gives the Fbar.
    pub fn take(&mut self, catch: f64) -> f64 {
        let (stock, mut survival) = (self.stock, vec![0.0; self.n.len()]);
        let (fbar, _) = self.gear().solve(
            catch,
            (&self.n, &stock.schedule.m),
            stock.max_f,
            &mut survival,
        );
        advance(&mut self.n, &stock.schedule, fbar, stock.mean_recruits);
        fbar
    }
}

/// Moves numbers on to the next 1 January.
pub(super) fn advance(n: &mut [f64], schedule: &Schedule, fbar: f64, recruits: f64) {
    n.iter_mut()
        .enumerate()
        .for_each(|(age, n)| *n = schedule.survivors(age, *n, fbar));
    crate::projector::grow_older(n, schedule.plus_group);
    n[0] = recruits;
}
