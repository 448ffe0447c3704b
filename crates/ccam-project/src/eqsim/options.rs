//! EqSim's settings, checked against a stock and with every default filled in.

use crate::past::Past;
use crate::place::Place;
use crate::span::{Span, last_rows};
use ccam_data::eqsim::{Breakpoint, EqsimCurve, EqsimSettings, NamedBreakpoint};
use ccam_data::{Result, Stock, words};

/// Fewer pairs than this cannot be resampled to any purpose.
const FEWEST_PAIRS: usize = 5;
const USUAL_YEARS: usize = 5;
/// The most simulated years of all replicates together, which keeps a run within a gigabyte.
const MOST_YEARS_IN_ALL: f64 = 1e7;

pub(super) struct Options {
    pub(super) given: EqsimSettings,
    pub(super) curves: Vec<EqsimCurve>,
    /// The rows of the SSBs that are paired with recruits.
    pub(super) pair_rows: Vec<usize>,
    pub(super) biology: Span,
    pub(super) selectivity: Span,
    /// Those of the selectivity years that had any fishing.
    pub(super) selectivity_rows: Vec<usize>,
    pub(super) clip: f64,
    pub(super) f_cv: f64,
    pub(super) f_phi: f64,
    pub(super) ssb_cv: f64,
    pub(super) highest_f: f64,
    pub(super) steps: usize,
    pub(super) replicates: usize,
    pub(super) years: usize,
    pub(super) kept_years: usize,
    pub(super) seed: u64,
}

impl Options {
    pub(super) fn new(given: EqsimSettings, stock: &Stock, place: &Place) -> Result<Self> {
        let past = Past::unfitted(stock);
        check_biomasses(&given, place)?;
        let number = |name, value: Option<f64>, usual, range| {
            place.within(name, value.unwrap_or(usual), range)
        };
        let count = |name, value: Option<usize>, usual, least: f64, most: f64| {
            let count = value.unwrap_or(usual);
            place
                .within(name, count as f64, least..=most)
                .map(|_| count)
        };
        let span = |years, name| {
            let usual = last_rows(USUAL_YEARS, past.fished_years - 1);
            Span::new(&past, years, usual, place, name)
        };
        number("rho", given.rho, 0.0, -0.99..=0.99)?;
        let selectivity = span(given.selectivity_years, "selectivity_years")?;
        let is_fished =
            |row: &usize| (0..stock.fleets.len()).any(|fleet| stock.has_catch(fleet, *row));
        let selectivity_rows = Vec::from_iter(selectivity.rows.clone().filter(is_fished));
        if selectivity_rows.is_empty() {
            let fault = place.error(
                "selectivity_years",
                format!("there is no catch in {selectivity}"),
            );
            return Err(fault.remedy("Give `selectivity_years` in which the stock was fished."));
        }
        let years = count("years", given.years, 200, 20.0, 2000.0)?;
        let most_replicates = (MOST_YEARS_IN_ALL / years as f64).floor();
        Ok(Self {
            curves: curves(&given, place)?,
            pair_rows: pair_rows(&given, &past, place)?,
            biology: span(given.biology_years, "biology_years")?,
            selectivity,
            selectivity_rows,
            clip: number("clip", given.clip, 3.0, 0.1..=10.0)?,
            f_cv: number("f_cv", given.f_cv, 0.212, 0.0..=2.0)?,
            f_phi: number("f_phi", given.f_phi, 0.423, -0.99..=0.99)?,
            ssb_cv: number("ssb_cv", given.ssb_cv, 0.0, 0.0..=2.0)?,
            highest_f: number("highest_f", given.highest_f, 1.0, 0.01..=5.0)?,
            steps: count("steps", given.steps, 40, 10.0, 400.0)?,
            replicates: count("replicates", given.replicates, 1000, 20.0, most_replicates)?,
            kept_years: count(
                "kept_years",
                given.kept_years,
                50.min(years / 2),
                1.0,
                years as f64,
            )?,
            years,
            seed: given.seed.unwrap_or(1),
            given,
        })
    }

    /// The Fbar of a step of the grid, which may lie beyond its end.
    pub(super) fn f(&self, step: usize) -> f64 {
        self.highest_f * step as f64 / self.steps as f64
    }

    pub(super) fn breakpoint(&self, lowest_ssb: f64) -> Option<f64> {
        match self.given.breakpoint? {
            Breakpoint::Ssb(ssb) => Some(ssb),
            Breakpoint::Named(NamedBreakpoint::Blim) => self.given.blim,
            Breakpoint::Named(NamedBreakpoint::LowestSsb) => Some(lowest_ssb),
        }
    }
}

fn check_biomasses(given: &EqsimSettings, place: &Place) -> Result<()> {
    let at_blim = given.breakpoint == Some(Breakpoint::Named(NamedBreakpoint::Blim));
    let needs_blim = [given.btrigger, given.last_ssb_sd, given.ssb_cv];
    if at_blim || needs_blim.iter().any(Option::is_some) {
        place.require("blim", given.blim)?;
    }
    place.positive("blim", given.blim.unwrap_or(1.0))?;
    place.within("last_ssb_sd", given.last_ssb_sd.unwrap_or(0.0), 0.0..=2.0)?;
    if let Some(Breakpoint::Ssb(ssb)) = given.breakpoint {
        place.positive("breakpoint", ssb)?;
    }
    place.not_negative("btrigger", given.btrigger.unwrap_or(0.0))?;
    if given.btrigger == Some(0.0) && given.ssb_cv.is_some_and(|cv| cv > 0.0) {
        let fault = place.error("ssb_cv", "`ssb_cv` plays no part without a rule");
        return Err(fault.remedy("Remove it, or give a `btrigger` above 0."));
    }
    Ok(())
}

fn curves(given: &EqsimSettings, place: &Place) -> Result<Vec<EqsimCurve>> {
    let is_chosen =
        |curve: &EqsimCurve| given.curves.as_ref().is_none_or(|own| own.contains(curve));
    let curves = Vec::from_iter(EqsimCurve::ALL.into_iter().filter(is_chosen));
    if curves.is_empty() {
        let remedy = "Give one or more of \"segmented\", \"ricker\" and \"beverton-holt\".";
        return Err(place.error("curves", "there is no curve").remedy(remedy));
    }
    if given.breakpoint.is_some() && !curves.contains(&EqsimCurve::Segmented) {
        let fault = place.error("breakpoint", "only the segmented curve has a breakpoint");
        return Err(fault.remedy("Remove it, or add \"segmented\" to `curves`."));
    }
    Ok(curves)
}

/// The recruits of a year after the last catch rest on a survey alone, and are left out.
fn pair_rows(given: &EqsimSettings, past: &Past, place: &Place) -> Result<Vec<usize>> {
    let end = past.fished_years.saturating_sub(past.first_age);
    let span = Span::new(past, given.ssb_years, 0..end, place, "ssb_years")?;
    let year = |row: usize| past.first_year + row as i32;
    let mut rows = Vec::from_iter(span.rows.filter(|&row| row < end));
    let is_paired = |wanted: i32| rows.iter().any(|&row| year(row) == wanted);
    if let Some(absent) = given.leave_out.iter().find(|&&year| !is_paired(year)) {
        let paired = words::runs(rows.iter().map(|&row| year(row).into()));
        let fault = place.error("leave_out", format!("no pair has the SSB of {absent}"));
        return Err(fault.remedy(format!("Give years among {paired}.")));
    }
    rows.retain(|&row| !given.leave_out.contains(&year(row)));
    if rows.len() < FEWEST_PAIRS {
        let message = format!(
            "only {} of SSB have recruits",
            words::count(rows.len(), "year")
        );
        let remedy = format!("A stock-recruit curve needs {FEWEST_PAIRS} or more.");
        return Err(place.error("ssb_years", message).remedy(remedy));
    }
    Ok(rows)
}
