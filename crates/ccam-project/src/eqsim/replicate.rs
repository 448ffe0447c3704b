//! One replicate of EqSim: a curve from the bootstrap, and years of chance that every F shares.

use super::conditions::{BiologyYear, Conditions, SelectivityYear};
use super::curve::Curve;
use super::history::{History, Pair};
use super::options::Options;
use crate::future::joint::Joint;
use crate::numeric::mean;
use crate::past::Past;
use crate::random::{Purpose, Streams};
use ccam_data::eqsim::EqsimCurve;
use ccam_model::step::Step;

/// Keeps a stock whose curve has no bound within the range of numbers.
const MOST_RECRUITS: f64 = 1e100;

/// How F is applied.
#[derive(Debug, Clone, Copy)]
pub(super) struct Policy {
    pub(super) has_error: bool,
    /// The SSB below which F is lowered; 0 for no rule.
    pub(super) trigger: f64,
}

/// What chance decides in one year.
struct Chance {
    /// Factors for the recruits, for F, and for the SSB that the rule sees.
    recruits: f64,
    f: f64,
    ssb: f64,
    /// Positions among the years of each kind.
    biology: u32,
    selectivity: u32,
}

/// One simulated year.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Outcome {
    pub(super) ssb: f64,
    pub(super) recruits: f64,
    pub(super) catch: f64,
    pub(super) landings: f64,
}

pub(super) struct Replicate {
    pub(super) curve: Curve,
    pub(super) rho: f64,
    mean_recruits: f64,
    selectivity: Vec<SelectivityYear>,
    years: Vec<Chance>,
}

/// What replicates are drawn from.
#[derive(Clone, Copy)]
pub(super) struct Bootstrap<'a> {
    pub(super) options: &'a Options,
    pub(super) conditions: &'a Conditions,
    pub(super) history: &'a History,
    /// The past behind that history and its errors, if they are carried.
    pub(super) errors: Option<(&'a Past, &'a Joint)>,
    pub(super) curves: &'a [EqsimCurve],
    pub(super) breakpoint: Option<f64>,
}

impl Bootstrap<'_> {
    /// The best curve for a resample of the pairs (Buckland et al. 1997), and stationary errors:
    ///
    /// `e[y] = ρ e[y−1] + √(1 − ρ²) Normal(0, σ)` in log recruits, and
    /// `u[y] = φ u[y−1] + Normal(0, cv)` in log F.
    pub(super) fn draw(&self, replicate: usize) -> Replicate {
        let options = self.options;
        let streams = Streams {
            seed: options.seed,
            replicate: replicate as u64,
            noise: true,
        };
        let drawn = self.errors.map(|(past, joint)| {
            let past = joint.draw(past, 0, &mut streams.get(Purpose::Eqsim, "history"));
            History::new(&past, &options.pair_rows, &options.selectivity_rows)
        });
        let history = drawn.as_ref().unwrap_or(self.history);
        let (pairs, mut stream) = (&history.pairs, streams.get(Purpose::Eqsim, "pairs"));
        let resampled: Vec<Pair> =
            (pairs.iter().map(|_| pairs[stream.position(pairs.len())])).collect();
        let curve = Curve::best(self.curves, self.breakpoint, &resampled);
        let rho = (options.given.rho).unwrap_or_else(|| curve.autocorrelation(pairs));
        let selectivity = self.conditions.selectivity(&history.f);

        let mut stream = streams.get(Purpose::Eqsim, "years");
        let mut e = stream.normal();
        let mut u = options.f_cv * stream.normal() / (1.0 - options.f_phi.powi(2)).sqrt();
        let next_year = |_| {
            e = rho * e + (1.0 - rho * rho).sqrt() * stream.normal();
            u = options.f_phi * u + options.f_cv * stream.normal();
            Chance {
                recruits: (curve.sigma * e.clamp(-options.clip, options.clip)).exp(),
                f: u.exp(),
                ssb: (options.ssb_cv * stream.normal()).exp(),
                biology: stream.position(self.conditions.biology.len()) as u32,
                selectivity: stream.position(selectivity.len()) as u32,
            }
        };
        Replicate {
            years: (0..options.years).map(next_year).collect(),
            mean_recruits: mean(pairs.iter().map(|pair| pair.recruits)),
            curve,
            rho,
            selectivity,
        }
    }
}

impl Replicate {
    /// The recruits that an SSB would give in one of its years.
    pub(super) fn recruits(&self, ssb: f64, year: usize) -> f64 {
        (self.curve.recruits(ssb) * self.years[year].recruits).min(MOST_RECRUITS)
    }

    /// Runs from the equilibrium of an Fbar, and keeps as many last years as there is room for.
    ///
    /// `Fbar[y] = F · min(1, SSB[y] · error / trigger) · exp(u[y])`, where SSB is taken at last year's F.
    pub(super) fn run(
        &self,
        conditions: &Conditions,
        policy: Policy,
        target: f64,
        kept: &mut [Outcome],
    ) {
        let start = &conditions.biology[0].schedule;
        let mut f = Vec::from_iter(self.selectivity[0].total.iter().map(|unit| target * unit));
        let (mut n, mut next) = (f.clone(), f.clone());
        start.vitals().equilibrium(&f, start.plus_group, &mut n);
        n.iter_mut().for_each(|n| *n *= self.mean_recruits);
        let mut parents = Vec::with_capacity(conditions.lag + self.years.len());
        parents.resize(conditions.lag, step(&conditions.biology[0], &n, &f).ssb());
        let first_kept = self.years.len() - kept.len();
        for (year, chance) in self.years.iter().enumerate() {
            let biology = &conditions.biology[chance.biology as usize];
            let selectivity = &self.selectivity[chance.selectivity as usize];
            n[0] = parents
                .get(year)
                .map_or(0.0, |&ssb| self.recruits(ssb, year));
            let mut ssb = step(biology, &n, &f).ssb();
            if conditions.lag == 0 {
                n[0] = self.recruits(ssb, year);
                ssb += step(biology, &n, &f).spawners(0);
            }
            parents.push(ssb);
            let (seen, error) = match policy.has_error {
                true => (ssb * chance.ssb, chance.f),
                false => (ssb, 1.0),
            };
            let lowered = if seen < policy.trigger {
                seen / policy.trigger
            } else {
                1.0
            };
            let fbar = target * lowered * error;
            for (f, unit) in f.iter_mut().zip(&selectivity.total) {
                *f = fbar * unit;
            }
            let fished = step(biology, &n, &f);
            if year >= first_kept {
                kept[year - first_kept] = Outcome::new(&fished, ssb, fbar, biology, selectivity);
            }
            fished.survive(start.plus_group, &mut next);
            std::mem::swap(&mut n, &mut next);
        }
    }
}

#[inline]
fn step<'a>(biology: &'a BiologyYear, n: &'a [f64], f: &'a [f64]) -> Step<'a, f64> {
    Step {
        vitals: biology.schedule.vitals(),
        n,
        f,
    }
}

impl Outcome {
    fn new(
        step: &Step<f64>,
        ssb: f64,
        fbar: f64,
        biology: &BiologyYear,
        selectivity: &SelectivityYear,
    ) -> Self {
        let (mut catch, mut landings) = (0.0, 0.0);
        for age in 0..step.n.len() {
            let caught = step.caught(age, fbar);
            for fleet in 0..selectivity.caught.len() {
                catch += caught * selectivity.caught[fleet][age] * biology.catch_weight[fleet][age];
                landings +=
                    caught * selectivity.landed[fleet][age] * biology.landed_weight[fleet][age];
            }
        }
        Self {
            ssb,
            recruits: step.n[0],
            catch,
            landings,
        }
    }
}
