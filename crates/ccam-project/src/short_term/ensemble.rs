//! All replicates in one year, and the search for the F that meets a target.

use super::member::Member;
use super::summary::{YearForecast, at_age};
use super::target::{Goal, Target};
use crate::numeric::quantiles;
use rayon::prelude::*;
use roots::{SimpleConvergency, find_root_brent};
use std::cell::Cell;

/// A target counts as met within this share of it.
const TOLERANCE: f64 = 1e-9;
/// Fewer replicates than this are not worth a thread.
const LEAST_BATCH: usize = 256;

/// Every replicate on 1 January of one year.
#[derive(Debug)]
pub struct Ensemble<'a> {
    members: Vec<Member<'a>>,
    year: i32,
    max_f: f64,
}

/// Each replicate's F in a year, as a target set it.
#[derive(Debug, Clone)]
pub struct Solved {
    factors: Vec<f64>,
    /// The share of the replicates that cannot meet a target of their own, and come as near as they can.
    pub missed: f64,
}

/// Why no F meets a goal.
#[derive(Clone, Copy)]
enum Miss {
    EvenUnfished,
    EvenAtHighestF,
}

/// Replicates whose F is one multiple of their anchors.
struct Together<'e, 'a>(&'e [Member<'a>]);

impl Together<'_, '_> {
    fn quantile(
        &self,
        probability: f64,
        value: impl Fn(&Member, &mut Vec<f64>) -> f64 + Sync,
    ) -> f64 {
        if let [member] = self.0 {
            return value(member, &mut Vec::new());
        }
        let members = self.0.par_iter().with_min_len(LEAST_BATCH);
        let mut values: Vec<f64> =
            (members.map_init(Vec::new, |f, member| value(member, f))).collect();
        quantiles(&mut values, [probability])[0]
    }

    fn median(&self, value: impl Fn(&Member, &mut Vec<f64>) -> f64 + Sync) -> f64 {
        self.quantile(0.5, value)
    }

    /// How far a multiple overshoots a goal, from -1 to 1. It rises with the multiple.
    fn excess(&self, goal: Goal, times: f64) -> f64 {
        let over = |a: f64, b: f64| if a == b { 0.0 } else { (a - b) / (a + b) };
        let fbar = || self.median(|member, _| member.fbar(times * member.anchor));
        let ssb = || self.median(|member, f| member.fished(times * member.anchor, f).step.ssb());
        let weight = |part: usize| {
            self.median(|member, f| member.fished(times * member.anchor, f).weights()[part])
        };
        let next_ssb = |probability| {
            self.quantile(probability, |member, f| {
                member.next_ssb(times * member.anchor, f)
            })
        };
        match goal {
            Goal::F(f) => over(fbar(), f),
            Goal::FTimes(wanted) => over(times, wanted),
            Goal::Catch(catch) => over(weight(0), catch),
            Goal::Landings(landings) => over(weight(1), landings),
            Goal::Ssb(wanted) => over(wanted, ssb()),
            Goal::NextSsb(wanted) => over(wanted, next_ssb(0.5)),
            Goal::SameSsb => over(ssb(), next_ssb(0.5)),
            Goal::Risk { risk, below } => over(below, next_ssb(risk)),
            Goal::Rule { f, trigger } => over(fbar(), f * (ssb() / trigger).min(1.0)),
        }
    }

    /// The multiple at which the most fished age has an F of `max_f`.
    fn highest(&self, max_f: f64) -> f64 {
        max_f / self.median(|member, _| member.peak_f(member.anchor))
    }

    /// The lowest multiple that meets a goal. Landings can fall again at a very high F.
    fn solve(&self, goal: Goal, max_f: f64) -> Result<f64, Miss> {
        let highest = self.highest(max_f);
        if let Goal::F(f) = goal {
            let times = f / self.median(|member, _| member.fbar(member.anchor));
            return (times <= highest)
                .then_some(times)
                .ok_or(Miss::EvenAtHighestF);
        }
        let at = |times: f64| (times, self.excess(goal, times));
        let (mut low, mut high) = (None, at(highest.min(1.0)));
        while high.1 < 0.0 {
            if high.0 >= highest {
                return Err(Miss::EvenAtHighestF);
            }
            (low, high) = (Some(high), at(highest.min(2.0 * high.0)));
        }
        let low = match low.unwrap_or_else(|| at(0.0)) {
            (times, 0.0) => return Ok(times),
            (_, 0.0..) => return Err(Miss::EvenUnfished),
            low => low,
        };
        // Each value costs a pass over the replicates, so the two ends are not worked out again.
        let latest = Cell::new(high.0);
        let excess = |times: f64| {
            latest.set(times);
            let known = [low, high].into_iter().find(|end| end.0 == times);
            known.unwrap_or_else(|| at(times)).1
        };
        let mut convergency = SimpleConvergency {
            eps: TOLERANCE,
            max_iter: 200,
        };
        Ok(find_root_brent(low.0, high.0, &excess, &mut convergency).unwrap_or(latest.get()))
    }
}

impl<'a> Ensemble<'a> {
    pub(super) fn new(members: Vec<Member<'a>>, year: i32, max_f: f64) -> Self {
        Self {
            members,
            year,
            max_f,
        }
    }

    /// The F that meets a target in this year, or why none does.
    pub fn solve(&self, target: impl Into<Target>) -> Result<Solved, String> {
        let (target, members) = (target.into(), self.members.iter());
        let factors = match target.goal {
            Goal::FTimes(times) => members.map(|member| times * member.last_factor).collect(),
            goal if target.by_replicate => return self.solve_each(goal),
            goal => {
                let times = Together(&self.members).solve(goal, self.max_f);
                let times = times.map_err(|miss| self.explain(miss))?;
                members.map(|member| times * member.anchor).collect()
            }
        };
        Ok(Solved {
            factors,
            missed: 0.0,
        })
    }

    /// A target that most replicates miss counts as out of reach.
    fn solve_each(&self, goal: Goal) -> Result<Solved, String> {
        let of_member = |member: &Member| {
            let alone = Together(std::slice::from_ref(member));
            let solved = alone.solve(goal, self.max_f);
            let times = solved.unwrap_or_else(|miss| match miss {
                Miss::EvenUnfished => 0.0,
                Miss::EvenAtHighestF => alone.highest(self.max_f),
            });
            (times * member.anchor, solved.err())
        };
        let (factors, misses): (Vec<_>, Vec<_>) = self.members.par_iter().map(of_member).unzip();
        let misses = Vec::from_iter(misses.into_iter().flatten());
        match misses.len() as f64 / factors.len() as f64 {
            missed if missed <= 0.5 => Ok(Solved { factors, missed }),
            _ => Err(self.explain(misses[0])),
        }
    }

    fn explain(&self, miss: Miss) -> String {
        let (year, max_f) = (self.year, self.max_f);
        match miss {
            Miss::EvenUnfished => format!("cannot be reached, even with no catch in {year}"),
            Miss::EvenAtHighestF => {
                format!(
                    "cannot be reached in {year}, even with an F of {max_f} at the most fished age"
                )
            }
        }
    }

    /// This year at that F, with the risk of an SSB below a limit.
    pub fn summary(&self, solved: &Solved, limit: Option<f64>, by_age: bool) -> YearForecast {
        let mut year = YearForecast::new(self.year, &self.members, &solved.factors, limit);
        if by_age {
            year.at_age = at_age(&self.members, &solved.factors);
        }
        year
    }

    /// The replicates on the next 1 January, after a year at that F.
    pub fn after(&self, solved: &Solved) -> Self {
        let members = self.members.par_iter().zip(&solved.factors);
        let members = members.map_init(Vec::new, |f, (member, &factor)| member.after(factor, f));
        Self::new(members.collect(), self.year + 1, self.max_f)
    }
}
