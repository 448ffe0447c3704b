//! Turns a year's advice into removals and fishing mortality.

use super::year::Year;
use crate::effort::FleetSolver;
use crate::future::start::Start;
use crate::landings::TacOn;
use crate::missing::Linear;
use crate::model::OperatingModel;
use crate::pattern::total_f;
use crate::record::{Advice, usable};
use ccam_data::{Error, Result};
use ccam_model::population::mean_survival;
use ccam_model::step::fbar;

/// The fishery of the latest year.
#[derive(Debug, Clone)]
pub(super) struct Fishery {
    /// The F at age of all fleets.
    pub(super) f: Vec<f64>,
    /// Each fleet's multiple of its pattern.
    pub(super) effort: Vec<f64>,
    pub(super) tac: f64,
    /// All removals.
    pub(super) catch: f64,
    pub(super) by_fleet: Vec<f64>,
    /// The landed part of the removals, unless the stock has no discards.
    pub(super) landed: Option<f64>,
    /// The removals as a TAC counts them.
    pub(super) counted: f64,
    /// What was taken of the TAC.
    pub(super) reported: f64,
    /// What each source of missing catch took.
    pub(super) missing: Vec<f64>,
    /// Whether the stock could not give what was asked of it.
    pub(super) is_capped: bool,
    /// The Fbar of the last fished year of the assessment.
    assessed_fbar: f64,
    /// Each age's mean numbers, as a share of those on 1 January.
    mean_survival: Vec<f64>,
    /// What each source set out to land, from this stock and others.
    landings: Vec<Linear>,
    /// The same in the year before.
    last_landings: Vec<Linear>,
}

/// What a year's advice asks of the stock.
#[derive(Clone, Copy, Default)]
struct Demand {
    tac: f64,
    /// The TAC and all missing catch.
    removals: f64,
}

impl Demand {
    fn of(tac: f64, missing: Linear) -> Self {
        Self {
            tac,
            removals: tac + missing.at(tac),
        }
    }
}

impl Fishery {
    pub(super) fn new(model: &OperatingModel, start: &Start) -> Self {
        let (fleets, sources, f) = (start.f.len(), model.missing.len(), total_f(&start.f));
        Self {
            mean_survival: vec![0.0; f.len()],
            assessed_fbar: fbar(&f, model.past.fbar_ages),
            f,
            effort: vec![0.0; fleets],
            tac: 0.0,
            catch: 0.0,
            by_fleet: vec![0.0; fleets],
            landed: None,
            counted: 0.0,
            reported: 0.0,
            missing: vec![0.0; sources],
            is_capped: false,
            landings: vec![Linear::default(); sources],
            last_landings: vec![Linear::default(); sources],
        }
    }

    pub(super) fn begin_year(&mut self) {
        std::mem::swap(&mut self.landings, &mut self.last_landings);
    }

    /// Fishes a year. It may be fished again, which replaces the first result.
    pub(super) fn fish(&mut self, year: &Year, advice: &Advice) -> Result<()> {
        if !year.model.has_discards() {
            return self.follow(year, advice);
        }
        let landed = year.landed();
        let landed = Year {
            counted: Some(&landed),
            ..*year
        };
        let on_landings = year.model.record.tac_on == TacOn::Landings;
        self.follow(if on_landings { &landed } else { year }, advice)?;
        let weigh = |year: &Year, fleet: usize| {
            (year.fleet(fleet)).catch(self.effort[fleet], year.n, &self.mean_survival)
        };
        let fleets = 0..self.effort.len();
        self.landed = Some(fleets.clone().map(|fleet| weigh(&landed, fleet)).sum());
        if on_landings {
            self.by_fleet = fleets.map(|fleet| weigh(year, fleet)).collect();
            self.catch = self.by_fleet.iter().sum();
        }
        Ok(())
    }

    /// Follows the advice, with every catch in the weights that the year counts.
    fn follow(&mut self, year: &Year, advice: &Advice) -> Result<()> {
        self.is_capped = false;
        let missing = self.missing_catch(year);
        let Demand { tac, removals } = match *advice {
            Advice::NoFishing => self.take(year, Demand::default()),
            Advice::Tac(tac) => self.take(year, Demand::of(usable("a TAC", tac)?, missing)),
            Advice::F(f) => self.apply_f(year, usable("an F", f)?, missing),
            Advice::FMultiplier(times) => {
                self.apply_f(year, usable("an F", times * self.assessed_fbar)?, missing)
            }
            Advice::FleetTacs(ref tacs) => self.take_by_fleet(year, tacs, missing)?,
        };
        self.f.fill(0.0);
        for (effort, pattern) in self
            .effort
            .iter()
            .zip(&year.future.pattern(year.row).fleets)
        {
            self.f
                .iter_mut()
                .zip(pattern)
                .for_each(|(f, unit)| *f += effort * unit);
        }
        self.is_capped |= self.catch < removals * (1.0 - 1e-8);
        // A shortfall is shared pro rata.
        let taken = if removals > 0.0 {
            self.catch / removals
        } else {
            0.0
        };
        (self.tac, self.counted, self.reported) = (tac, self.catch, tac * taken);
        for (source, draws) in year.future.missing.iter().enumerate() {
            self.missing[source] = taken * draws.share(year.row) * self.landings[source].at(tac);
        }
        Ok(())
    }

    /// Sets each source's landings, and gives what they ask of this stock together.
    fn missing_catch(&mut self, year: &Year) -> Linear {
        let (mut total, ssb_jan1) = (Linear::default(), || year.vitals.ssb_jan1(year.n));
        for (source, draws) in year.future.missing.iter().enumerate() {
            let last = self.last_landings[source].fixed;
            let landings = year.model.missing[source].landings(draws, year.row, last, ssb_jan1);
            total.fixed += draws.share(year.row) * landings.fixed;
            total.per_tac += draws.share(year.row) * landings.per_tac;
            self.landings[source] = landings;
        }
        total
    }

    /// Takes the removals with the fleets in their usual shares of F.
    fn take(&mut self, year: &Year, demand: Demand) -> Demand {
        let (stock, max_f) = ((year.n, year.vitals.m), year.model.max_f);
        let (effort, catch) =
            year.all_fleets()
                .solve(demand.removals, stock, max_f, &mut self.mean_survival);
        self.share_out(year, effort, catch);
        demand
    }

    fn share_out(&mut self, year: &Year, effort: f64, catch: f64) {
        self.catch = catch;
        for (fleet, &closed) in year.future.start.pattern.closed.iter().enumerate() {
            self.effort[fleet] = if closed { 0.0 } else { effort };
            self.by_fleet[fleet] =
                year.fleet(fleet)
                    .catch(self.effort[fleet], year.n, &self.mean_survival);
        }
    }

    fn apply_f(&mut self, year: &Year, fbar: f64, missing: Linear) -> Demand {
        let gear = year.all_fleets();
        let effort = fbar.min(gear.highest_effort(year.model.max_f));
        for (age, mean) in self.mean_survival.iter_mut().enumerate() {
            *mean = mean_survival(year.vitals.m[age] + effort * gear.selectivity[age]);
        }
        let catch = gear.catch(effort, year.n, &self.mean_survival);
        if catch < missing.fixed {
            return self.take(year, Demand::of(0.0, missing));
        }
        self.share_out(year, effort, catch);
        self.is_capped = effort < fbar;
        Demand {
            tac: (catch - missing.fixed) / (1.0 + missing.per_tac),
            removals: catch,
        }
    }

    fn take_by_fleet(&mut self, year: &Year, tacs: &[f64], missing: Linear) -> Result<Demand> {
        let (count, fleets) = (tacs.len(), self.effort.len());
        if count != fleets {
            return Err(Error::new(format!(
                "the advice has {count} TACs for {fleets} fleets"
            )));
        }
        let total = tacs
            .iter()
            .map(|&tac| usable("a TAC", tac))
            .sum::<Result<f64>>()?;
        let demand = Demand::of(total, missing);
        if total == 0.0 {
            return Ok(self.take(year, demand));
        }
        let mut solver = FleetSolver::new(year.n.len(), fleets);
        solver.targets = tacs
            .iter()
            .map(|own| own / total * demand.removals)
            .collect();
        let solved = (&mut self.effort[..], &mut self.mean_survival[..]);
        solver.solve(
            |fleet| year.fleet(fleet),
            (year.n, year.vitals.m),
            year.model.max_f,
            solved,
        );
        self.catch = solver.taken.iter().sum();
        self.by_fleet = solver.taken;
        Ok(demand)
    }
}
