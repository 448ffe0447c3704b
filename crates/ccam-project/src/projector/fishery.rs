//! Turns a year's advice into removals and fishing mortality.

use super::Projection;
use super::effort::{FleetSolver, Gear};
use crate::missing::Linear;
use crate::past::fbar;
use crate::{Advice, OperatingModel};
use ccam_data::{Error, Result};
use ccam_model::population::mean_survival;

/// The fishery of the latest year.
#[derive(Debug, Clone)]
pub(super) struct Fishery {
    /// The F at age of all fleets.
    pub(super) f: Vec<f64>,
    pub(super) fbar: f64,
    /// Each fleet's multiple of its pattern.
    pub(super) effort: Vec<f64>,
    /// Each age's mean numbers, as a share of those on 1 January.
    pub(super) mean_survival: Vec<f64>,
    pub(super) tac: f64,
    /// All removals.
    pub(super) catch: f64,
    pub(super) by_fleet: Vec<f64>,
    /// What was taken of the TAC.
    pub(super) reported: f64,
    /// What each source of missing catch took.
    pub(super) missing: Vec<f64>,
    /// What each source set out to land, from this stock and others.
    pub(super) landings: Vec<Linear>,
}

impl Fishery {
    pub(super) fn new(model: &OperatingModel, f: Vec<f64>) -> Self {
        let (fleets, sources) = (model.past.fleets.len(), model.missing.len());
        Self {
            mean_survival: vec![0.0; f.len()],
            f,
            fbar: 0.0,
            effort: vec![0.0; fleets],
            tac: 0.0,
            catch: 0.0,
            by_fleet: vec![0.0; fleets],
            reported: 0.0,
            missing: vec![0.0; sources],
            landings: vec![Linear::default(); sources],
        }
    }
}

impl<'a> Projection<'a> {
    pub(super) fn fish(&mut self, advice: &Advice) -> Result<()> {
        let missing = self.missing_catch();
        // Each arm gives the TAC, and the removals that were sought.
        let with_missing = |tac: f64| (tac, tac + missing.at(tac));
        let (tac, sought) = match *advice {
            Advice::NoFishing => self.take((0.0, 0.0)),
            Advice::Tac(tac) => self.take(with_missing(usable("a TAC", tac)?)),
            Advice::F(f) => self.apply_f(usable("an F", f)?, missing),
            Advice::FMultiplier(times) => {
                self.apply_f(usable("an F", times * self.future.start.fbar)?, missing)
            }
            Advice::FleetTacs(ref tacs) if tacs.len() != self.fishery.effort.len() => {
                let fleets = self.fishery.effort.len();
                return Err(Error::new(format!(
                    "the advice has {} TACs for {fleets} fleets",
                    tacs.len()
                )));
            }
            Advice::FleetTacs(ref tacs) => {
                match tacs
                    .iter()
                    .map(|&tac| usable("a TAC", tac))
                    .sum::<Result<f64>>()?
                {
                    0.0 => self.take(with_missing(0.0)),
                    total => self.take_by_fleet(tacs, with_missing(total)),
                }
            }
        };
        let (fishery, pattern) = (&mut self.fishery, &self.future.start.pattern);
        fishery.f.fill(0.0);
        for (effort, pattern) in fishery.effort.iter().zip(pattern) {
            fishery
                .f
                .iter_mut()
                .zip(pattern)
                .for_each(|(f, unit)| *f += effort * unit);
        }
        fishery.fbar = fbar(&[&fishery.f], self.model.past.fbar_ages);
        self.events.capped_years += u32::from(fishery.catch < sought * (1.0 - 1e-8));
        // A shortfall is shared pro rata.
        let taken = if sought > 0.0 {
            fishery.catch / sought
        } else {
            0.0
        };
        (fishery.tac, fishery.reported) = (tac, tac * taken);
        for (source, draws) in self.future.missing.iter().enumerate() {
            fishery.missing[source] =
                taken * draws[self.years].1 * fishery.landings[source].at(tac);
        }
        Ok(())
    }

    /// Moves each source's landings on a year, and gives what they ask of this stock together.
    fn missing_catch(&mut self) -> Linear {
        let mut total = Linear::default();
        let ssb_jan1 = self.future.biology.ssb_jan1(self.row, &self.n);
        let sources = self.model.missing.iter().zip(&self.future.missing);
        for ((source, draws), landings) in sources.zip(&mut self.fishery.landings) {
            let (error, share) = draws[self.years];
            *landings = source.landings(self.years, error, landings.fixed, ssb_jan1);
            total.fixed += share * landings.fixed;
            total.per_tac += share * landings.per_tac;
        }
        total
    }

    fn all_fleets(&self) -> Gear<'a> {
        Gear {
            selectivity: &self.future.selectivity,
            weight: self.future.catch_weight.row(self.row),
        }
    }

    fn fleet(&self, fleet: usize) -> Gear<'a> {
        let weight = self.future.biology.catch_weight[fleet].row(self.row);
        Gear {
            selectivity: &self.future.start.pattern[fleet],
            weight,
        }
    }

    /// Takes the removals with the fleets in their usual shares of F.
    fn take(&mut self, (tac, sought): (f64, f64)) -> (f64, f64) {
        let (gear, m) = (
            self.all_fleets(),
            self.future.biology.natural_mortality.row(self.row),
        );
        let (effort, catch) = gear.solve(
            sought,
            (&self.n, m),
            self.model.max_f,
            &mut self.fishery.mean_survival,
        );
        self.share_out(effort, catch);
        (tac, sought)
    }

    fn share_out(&mut self, effort: f64, catch: f64) {
        self.fishery.catch = catch;
        self.fishery.effort.fill(effort);
        for fleet in 0..self.fishery.by_fleet.len() {
            self.fishery.by_fleet[fleet] =
                self.fleet(fleet)
                    .catch(effort, &self.n, &self.fishery.mean_survival);
        }
    }

    fn apply_f(&mut self, fbar: f64, missing: Linear) -> (f64, f64) {
        let (gear, m) = (
            self.all_fleets(),
            self.future.biology.natural_mortality.row(self.row),
        );
        let effort = fbar.min(gear.highest_effort(self.model.max_f));
        for (age, mean) in self.fishery.mean_survival.iter_mut().enumerate() {
            *mean = mean_survival(m[age] + effort * gear.selectivity[age]);
        }
        let catch = gear.catch(effort, &self.n, &self.fishery.mean_survival);
        if catch < missing.fixed {
            return self.take((0.0, missing.fixed));
        }
        self.share_out(effort, catch);
        self.events.capped_years += u32::from(effort < fbar);
        ((catch - missing.fixed) / (1.0 + missing.per_tac), catch)
    }

    fn take_by_fleet(&mut self, tacs: &[f64], (tac, sought): (f64, f64)) -> (f64, f64) {
        let gears: Vec<Gear> = (0..tacs.len()).map(|fleet| self.fleet(fleet)).collect();
        let mut solver = FleetSolver::new(self.n.len(), tacs.len());
        solver.targets = tacs.iter().map(|own| own / tac * sought).collect();
        let (fishery, m) = (
            &mut self.fishery,
            self.future.biology.natural_mortality.row(self.row),
        );
        let solved = (&mut fishery.effort[..], &mut fishery.mean_survival[..]);
        solver.solve(|fleet| gears[fleet], (&self.n, m), self.model.max_f, solved);
        fishery.catch = solver.taken.iter().sum();
        fishery.by_fleet = solver.taken;
        (tac, sought)
    }
}

impl Advice {
    /// Refuses what a projection would refuse: a value that is negative or not finite.
    pub fn check(&self) -> Result<()> {
        match self {
            Self::Tac(tac) => usable("a TAC", *tac).map(drop),
            Self::FleetTacs(tacs) => tacs
                .iter()
                .try_for_each(|&tac| usable("a TAC", tac).map(drop)),
            Self::F(f) | Self::FMultiplier(f) => usable("an F", *f).map(drop),
            Self::NoFishing => Ok(()),
        }
    }
}

/// Refuses advice that is negative, or too large to add up.
fn usable(what: &str, value: f64) -> Result<f64> {
    let fault = match value {
        0.0..1e300 => return Ok(value.abs()),
        ..0.0 => format!("the rule gave {what} of {value}, which is negative"),
        _ => format!("the rule gave {what} that is not a finite number"),
    };
    Err(Error::new(fault).remedy(
        "A rule must give 0 or more in every year. Look for a division by 0 or a year without data, or use max(0, ...).",
    ))
}
