//! The advice rule, and the usual rows of the table of catch scenarios.

use super::result::{IcesPoints, Scenario};
use ccam_project::TacOn;
use ccam_project::short_term::{Ensemble, Goal, Solved, Target, YearForecast};

/// A scenario that is still to be forecast.
pub(super) struct Plan {
    pub(super) name: String,
    pub(super) basis: String,
    /// For the advice year, and any later ones. Without a second, F stays the same for a year.
    pub(super) targets: Vec<Target>,
    pub(super) by_age: bool,
}

impl Plan {
    fn new(name: impl Into<String>, basis: impl Into<String>, goal: Goal) -> Self {
        Self {
            name: name.into(),
            basis: basis.into(),
            targets: vec![goal.into()],
            by_age: false,
        }
    }
}

/// The stock at the start of the advice year, and what its scenarios rest on.
pub(super) struct Table<'a> {
    pub(super) stock: &'a Ensemble<'a>,
    pub(super) year: i32,
    pub(super) points: IcesPoints,
    pub(super) late_spawner: bool,
    pub(super) last_f: f64,
    pub(super) last_tac: Option<f64>,
    pub(super) tac_on: TacOn,
    pub(super) tac_changes: &'a [f64],
}

/// Says how many replicates miss a target of their own, if any do.
pub(super) fn shortfall(solved: &Solved, year: i32) -> Option<String> {
    (solved.missed > 0.0).then(|| {
        let percent = 100.0 * solved.missed;
        format!("{percent:.2}% of the replicates cannot meet the target of {year}, and come as near as they can")
    })
}

impl Table<'_> {
    pub(super) fn forecast(&self, plan: &Plan) -> Scenario {
        let mut notes = Vec::new();
        let years = self.years(plan, &mut notes).unwrap_or_else(|why| {
            notes = vec![format!("The target {why}")];
            Vec::new()
        });
        Scenario {
            name: plan.name.clone(),
            basis: plan.basis.clone(),
            note: notes.join("; "),
            years,
        }
    }

    fn years(&self, plan: &Plan, notes: &mut Vec<String>) -> Result<Vec<YearForecast>, String> {
        let mut targets = plan.targets.clone();
        if targets.len() == 1 {
            targets.push(Goal::FTimes(1.0).into());
        }
        let (mut years, mut later) = (Vec::new(), None);
        for (year, &target) in (self.year..).zip(&targets) {
            let stock = later.as_ref().unwrap_or(self.stock);
            let solved = stock.solve(target)?;
            notes.extend(shortfall(&solved, year));
            years.push(stock.summary(&solved, self.points.blim, plan.by_age));
            later = (years.len() < targets.len()).then(|| stock.after(&solved));
        }
        Ok(years)
    }

    /// The year whose SSB is held against Blim.
    fn judged_year(&self) -> i32 {
        self.year + i32::from(!self.late_spawner)
    }

    fn ssb_goal(&self, ssb: f64) -> Goal {
        match self.late_spawner {
            true => Goal::Ssb(ssb),
            false => Goal::NextSsb(ssb),
        }
    }

    /// `F = Fmsy · min(1, SSB / MSY Btrigger)`, lowered until SSB stays at Blim, or else no catch.
    ///
    /// Gives the advice, and the share of Fmsy that the first step leaves.
    pub(super) fn advice(&self) -> Result<(Scenario, f64), String> {
        let (points, year, judged) = (self.points, self.year, self.judged_year());
        let advise = |basis: String, goal| {
            self.forecast(&Plan {
                by_age: true,
                ..Plan::new("advice", format!("MSY approach: {basis}"), goal)
            })
        };
        let (f, trigger) = (points.fmsy, points.btrigger);
        let mut ruled = advise("Fmsy".into(), Goal::Rule { f, trigger });
        let [now, next, ..] = &ruled.years[..] else {
            return Err(ruled.note);
        };
        let share = (now.ssb.median / trigger).min(1.0);
        let ssb = if self.late_spawner { now } else { next }.ssb.median;
        if share < 1.0 {
            ruled.basis += &format!(" × SSB ({year}) / MSY Btrigger");
        }
        let Some(blim) = points.blim.filter(|&blim| ssb < blim) else {
            return Ok((ruled, share));
        };
        let lowered = advise(format!("SSB ({judged}) = Blim"), self.ssb_goal(blim));
        let (advice, note) = match lowered.years.is_empty() {
            false => (
                lowered,
                "F is below the rule's, which would leave SSB below Blim",
            ),
            true => (
                advise("F = 0".into(), Goal::F(0.0)),
                "Even with no catch, SSB is below Blim",
            ),
        };
        let note = format!("{note} in {judged}");
        Ok((Scenario { note, ..advice }, share))
    }

    /// The rows that follow the advice. `share` is what the rule leaves of Fmsy.
    pub(super) fn usual_plans(&self, share: f64) -> Vec<Plan> {
        let (points, year, judged) = (self.points, self.year, self.judged_year());
        let mut plans = Vec::new();
        let range = [
            ("fmsy", "Fmsy", Some(points.fmsy)),
            ("fmsy_lower", "Fmsy lower", points.fmsy_lower),
            ("fmsy_upper", "Fmsy upper", points.fmsy_upper),
        ];
        let at_f =
            |(name, basis, f): (&str, &str, Option<f64>)| Some(Plan::new(name, basis, Goal::F(f?)));
        plans.extend(range.into_iter().filter_map(at_f));
        for (name, basis, f) in range.into_iter().filter(|_| share < 1.0) {
            let basis = format!("{basis} × SSB ({year}) / MSY Btrigger");
            plans.extend(at_f((
                &format!("{name}_reduced"),
                &basis,
                f.map(|f| f * share),
            )));
        }
        let others = [
            ("f_zero", "F = 0", Some(0.0)),
            ("fpa", "Fpa", points.fpa),
            ("flim", "Flim", points.flim),
        ];
        plans.extend(others.into_iter().filter_map(at_f));
        for (name, label, ssb) in [
            ("blim", "Blim", points.blim),
            ("bpa", "Bpa", points.bpa),
            (
                "btrigger",
                "MSY Btrigger",
                Some(points.btrigger).filter(|ssb| *ssb > 0.0),
            ),
        ] {
            let basis = format!("SSB ({judged}) = {label}");
            plans.extend(ssb.map(|ssb| Plan::new(name, basis, self.ssb_goal(ssb))));
        }
        let same_ssb = format!("SSB ({}) = SSB ({year})", year + 1);
        plans.push(Plan::new("same_ssb", same_ssb, Goal::SameSsb));
        plans.push(Plan::new(
            "same_f",
            format!("F = F ({})", year - 1),
            Goal::F(self.last_f),
        ));
        let changes = std::iter::once(&0.0).chain(self.tac_changes);
        plans.extend(changes.filter_map(|&percent| self.tac_plan(percent)));
        plans
    }

    fn tac_plan(&self, percent: f64) -> Option<Plan> {
        let tac = self.last_tac? * (1.0 + percent / 100.0);
        let goal = match self.tac_on {
            TacOn::Landings => Goal::Landings(tac),
            _ => Goal::Catch(tac),
        };
        let (size, last) = (percent.abs(), format!("TAC ({})", self.year - 1));
        Some(match percent {
            0.0 => Plan::new("same_tac", format!("{last} unchanged"), goal),
            ..0.0 => Plan::new(
                format!("tac_minus_{size}"),
                format!("{last} − {size}%"),
                goal,
            ),
            _ => Plan::new(
                format!("tac_plus_{size}"),
                format!("{last} + {size}%"),
                goal,
            ),
        })
    }
}
