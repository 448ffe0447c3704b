//! The short-term forecast, which turns an F into a catch. Every rule that needs one takes this.

use crate::effort::Gear;
use crate::landings::TacOn;
use crate::numeric::Average;
use crate::place::Place;
use crate::schedule::{Schedule, catch_weight};
use ccam_data::stock::RecruitmentModel;
use ccam_data::{Result, Stock};
use ccam_model::step::Step;
use roots::{SimpleConvergency, find_root_brent};
use serde::Deserialize;

/// The highest F of any age, unless a setting says otherwise.
#[doc(hidden)]
pub const DEFAULT_MAX_F: f64 = 5.0;

/// What a rule's forecast assumes.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ForecastSettings {
    /// The number of last years whose mean weights, maturity and M it takes; 3 for a fit, and 1 for tables.
    biology_years: Option<usize>,
    /// The number of last recruitments whose average it takes; all, or 1 if the fit's are a random walk.
    recruitments: Option<usize>,
    /// The kind of average of the `recruitments`; geometric by default.
    average: Option<Average>,
    /// The removals that come of each unit of TAC, missing catch included; 1 by default. The advice is the
    /// catch at the Fbar, over this.
    removals_per_tac: Option<f64>,
    #[serde(skip)]
    tac_on: TacOn,
}

/// The same with every default filled in.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Assumptions {
    /// The number of last years of biology.
    pub biology_years: usize,
    /// The number of last recruitments.
    pub recruitments: usize,
    /// Their average.
    pub average: Average,
    /// The removals for each unit of TAC, if they were given.
    pub removals_per_tac: Option<f64>,
    /// The highest F of any age.
    pub max_f: f64,
    /// What its catches count.
    pub tac_on: TacOn,
}

impl ForecastSettings {
    /// The same for a forecast whose catches count what a TAC does.
    pub fn counting(self, tac_on: TacOn) -> Self {
        Self { tac_on, ..self }
    }

    /// Checks the settings against an assessment of so many years.
    pub fn check(&self, years: usize, place: &Place) -> Result<()> {
        for (name, count) in [
            ("biology_years", self.biology_years),
            ("recruitments", self.recruitments),
        ] {
            place.within(name, count.unwrap_or(1) as f64, 1.0..=years.max(1) as f64)?;
        }
        place
            .within(
                "removals_per_tac",
                self.removals_per_tac.unwrap_or(1.0),
                0.01..=100.0,
            )
            .map(drop)
    }

    /// The assumptions for a fitted stock, or for tables.
    pub fn assumptions(&self, stock: Option<&Stock>, max_f: f64) -> Assumptions {
        let walks = stock.is_some_and(|stock| {
            stock.recruitment.model == RecruitmentModel::RandomWalk && !stock.numbers.fixed_recruits
        });
        let period = stock
            .and_then(Stock::last_period)
            .map(|(first, last)| (last + 1 - first) as usize);
        Assumptions {
            biology_years: self
                .biology_years
                .unwrap_or(if stock.is_some() { 3 } else { 1 }),
            recruitments: self.recruitments.unwrap_or(if walks {
                1
            } else {
                period.unwrap_or(usize::MAX)
            }),
            average: self.average.unwrap_or(Average::Geometric),
            removals_per_tac: self.removals_per_tac,
            max_f,
            tac_on: self.tac_on,
        }
    }
}

impl Assumptions {
    /// The recruits that are assumed, for a reader.
    pub fn recruits_in_words(&self) -> String {
        match self.recruitments {
            1 => "the last recruitment".into(),
            usize::MAX => format!("the {} mean of all recruitments", self.average),
            count => format!("the {} mean of the last {count} recruitments", self.average),
        }
    }
}

impl std::fmt::Display for Assumptions {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&self.recruits_in_words())?;
        match self.biology_years {
            1 => write!(out, ", the last year's biology")?,
            count => write!(out, ", the mean biology of the last {count} years")?,
        }
        let removals = self.removals_per_tac.unwrap_or(1.0);
        write!(
            out,
            ", the selectivity of the last year with fishing, and removals of {removals} times the TAC"
        )
    }
}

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
    /// The recruits that a forecast assumes.
    pub mean_recruits: f64,
    /// What a forecast assumes.
    #[doc(hidden)]
    pub assumptions: Assumptions,
    /// The catch that a fit found in its last year of fishing, over the reported catch, if they differ.
    #[doc(hidden)]
    pub catch_over_reported: Option<f64>,
    /// Numbers on the next 1 January.
    pub(crate) survivors: Vec<f64>,
    /// For each assessed year after that: its recruits, then the process error of each older age.
    pub(crate) later_years: Vec<Vec<f64>>,
    pub(crate) schedule: Schedule,
}

/// A forecast without noise, standing on 1 January of one year.
#[derive(Debug, Clone)]
pub struct Outlook<'a> {
    stock: &'a Perceived,
    n: Vec<f64>,
    later_years: std::slice::Iter<'a, Vec<f64>>,
}

impl Perceived {
    /// A forecast at the start of the year after [`Self::year`].
    pub fn outlook(&self) -> Outlook<'_> {
        Outlook {
            stock: self,
            n: self.survivors.clone(),
            later_years: self.later_years.iter(),
        }
    }
}

impl Outlook<'_> {
    fn fished<T>(&self, fbar: f64, value: impl FnOnce(Step<f64>) -> T) -> T {
        let schedule = &self.stock.schedule;
        value(Step {
            vitals: schedule.vitals(),
            n: &self.n,
            f: &schedule.f(fbar),
        })
    }

    /// This year's SSB at spawning, if it is fished at this Fbar.
    pub fn ssb(&self, fbar: f64) -> f64 {
        self.fished(fbar, |step| step.ssb())
    }

    /// SSB on 1 January.
    pub fn ssb_jan1(&self) -> f64 {
        self.stock.schedule.vitals().ssb_jan1(&self.n)
    }

    /// The biomass of all ages on 1 January.
    pub fn total_biomass(&self) -> f64 {
        self.stock.schedule.vitals().total_biomass(&self.n)
    }

    /// This year's catch at an Fbar.
    pub fn catch(&self, fbar: f64) -> f64 {
        self.fished(fbar, |step| {
            catch_weight(&step, step.f, &self.stock.schedule.catch_weight)
        })
    }

    /// Takes a catch, or as much of it as the stock can give, and moves on a year. Gives the Fbar.
    pub fn take(&mut self, catch: f64) -> f64 {
        let (schedule, mut scratch) = (&self.stock.schedule, self.n.clone());
        let gear = Gear {
            selectivity: &schedule.selectivity,
            weight: &schedule.catch_weight,
        };
        let (fbar, _) = gear.solve(
            catch,
            (&self.n, &schedule.m),
            self.stock.assumptions.max_f,
            &mut scratch,
        );
        *self = self.after(fbar);
        fbar
    }

    /// The next 1 January, if this year is fished at an Fbar.
    fn after(&self, fbar: f64) -> Self {
        let mut next = self.clone();
        self.fished(fbar, |step| {
            step.survive(self.stock.schedule.plus_group, &mut next.n)
        });
        next.n[0] = self.stock.mean_recruits;
        if let Some(assessed) = next.later_years.next() {
            next.n[0] = 1.0;
            next.n
                .iter_mut()
                .zip(assessed)
                .for_each(|(n, times)| *n *= times);
        }
        next
    }

    /// The Fbar that solves `F = fmsy · min(1, SSB(F) / btrigger)`, with this year's SSB at spawning.
    #[doc(hidden)]
    pub fn sliding_f(&self, fmsy: f64, btrigger: f64) -> f64 {
        highest_f(fmsy, |f| fmsy * self.ssb(f) - f * btrigger)
    }

    /// The highest Fbar up to `most` that leaves next year's SSB, or else this year's, at `limit`; 0 if none does.
    #[doc(hidden)]
    pub fn f_sparing(&self, limit: f64, most: f64, is_next_year: bool) -> f64 {
        highest_f(most, |f| match is_next_year {
            true => self.after(f).ssb(f) - limit,
            false => self.ssb(f) - limit,
        })
    }
}

/// The highest F up to `most` at which a margin that falls with F is not negative; 0 if there is none.
fn highest_f(most: f64, margin: impl Fn(f64) -> f64) -> f64 {
    if margin(most) >= 0.0 {
        return most;
    }
    let mut convergency = SimpleConvergency {
        eps: 1e-10,
        max_iter: 100,
    };
    find_root_brent(0.0, most, &margin, &mut convergency).unwrap_or(0.0)
}
