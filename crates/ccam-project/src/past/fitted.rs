//! Reads a stock's past out of a fit.

use super::Past;
use super::modelled::pattern_in;
use crate::biology::Biology;
use crate::pattern::{Pattern, total_f};
use crate::schedule::catch_weight;
use ccam_data::stock::{CatchLikelihood, CatchScale, Fleet, TotalCatch};
use ccam_data::{Stock, YearAge};
use ccam_fit::Fit;
use ccam_model::OwnedModel;
use std::sync::Arc;

/// A fitted catch within this share of the reported one counts as the same.
const SAME_CATCH: f64 = 0.01;

impl From<&Fit> for Past {
    fn from(fit: &Fit) -> Self {
        let (stock, model) = (&fit.stock, OwnedModel::new(fit.stock.clone()));
        let mut past = Self {
            numbers: YearAge::from_fn(stock.years, stock.ages, |year, age| {
                fit.log_n[(year, age)].exp()
            }),
            f: fit.f_at_age.clone(),
            parameters: fit.parameters.iter().map(|p| p.estimate).collect(),
            states: model.get().layout().states(&fit.state_tables()),
            ..Self::unfitted(stock)
        };
        past.pattern = pattern_in(
            &model.get(),
            past.fishing_row,
            &past.states,
            &past.parameters,
        )
        .scaled(stock.fbar_ages);
        past.model = Some(Arc::new(model));
        for row in (0..stock.years).filter(|_| has_own_spawning_shares(stock)) {
            past.biology.weigh_spawning_shares(row, &past.f_in(row));
        }
        let fit = FitAt::new(fit, &past.parameters);
        past.catch_over_reported =
            Some(fit.catch_over_reported(&past)).filter(|factor| (factor - 1.0).abs() > SAME_CATCH);
        past
    }
}

fn has_own_spawning_shares(stock: &Stock) -> bool {
    stock
        .fleets
        .iter()
        .any(|fleet| fleet.f_before_spawning.is_some())
}

/// Whether any fleet's catch of a year is observed, alone or with others'.
fn has_catch(stock: &Stock, year: usize) -> bool {
    (0..stock.fleets.len()).any(|fleet| stock.has_catch(fleet, year))
}

/// The number of years up to the last that has catch data, or in which every fleet was closed.
fn fished_years(stock: &Stock) -> usize {
    let is_known = |&year: &usize| {
        let is_recorded = |fleet: &Fleet| {
            fleet.total_bounds(year).is_some()
                || fleet.numbers.row(year).iter().any(|count| !count.is_nan())
        };
        has_catch(stock, year)
            || stock.fleets.iter().all(|fleet| fleet.closed[year])
            || (stock.fleets.iter()).any(|fleet| !fleet.closed[year] && is_recorded(fleet))
    };
    (0..stock.years)
        .rfind(is_known)
        .map_or(stock.years, |last| last + 1)
}

/// The last `count` years with any fishing at the ages of Fbar, latest first; at least one.
pub(crate) fn fishing_rows(stock: &Stock, count: usize) -> Vec<usize> {
    let fleets = || stock.fleets.iter();
    let last = (0..stock.years)
        .rfind(|&year| has_catch(stock, year))
        .unwrap_or(0);
    let sets_fbar = |fleet: &Fleet| {
        (stock.fbar_ages.0..=stock.fbar_ages.1).any(|age| fleet.fishing.catches(age))
    };
    let rows = (0..=last)
        .rev()
        .filter(|&year| fleets().any(|fleet| !fleet.closed[year] && sets_fbar(fleet)));
    let rows: Vec<usize> = rows.take(count).collect();
    if rows.is_empty() { vec![last] } else { rows }
}

/// Whether the model lets the catch of the last year with fishing differ from the reported one.
pub(crate) fn estimates_unreported_catch(stock: &Stock) -> bool {
    let year = fishing_rows(stock, 1)[0];
    (stock.fleets.iter()).any(|fleet| {
        censored_report(fleet, year).is_some() || scaling(fleet, year).next().is_some()
    })
}

/// The lower bound of a year's catch, if it is known only between two.
fn censored_report(fleet: &Fleet, year: usize) -> Option<f64> {
    let Some(TotalCatch::Censored { bounds, .. }) = &fleet.total else {
        return None;
    };
    let (lower, upper) = bounds[year]?;
    (lower < upper && !fleet.closed[year]).then_some(lower)
}

/// The cells of a year whose reported catch is scaled. A total is never scaled, and stands for them.
fn scaling(fleet: &Fleet, year: usize) -> impl Iterator<Item = &CatchScale> {
    let cells = match &fleet.likelihood {
        CatchLikelihood::Lognormal { scaling, .. } if fleet.total_bounds(year).is_none() => {
            &scaling[..]
        }
        _ => &[],
    };
    cells.iter().filter(move |cell| cell.year == year)
}

impl Past {
    /// A stock's years, ages, fleets and biology, with ones in place of its numbers and F.
    pub(crate) fn unfitted(stock: &Stock) -> Self {
        let (ones, fleets) = (
            YearAge::filled(stock.years, stock.ages, 1.0),
            stock.fleets.len(),
        );
        let biology = stock.biology.clone();
        let own_shares = stock
            .fleets
            .iter()
            .filter(|_| has_own_spawning_shares(stock));
        let own_shares = own_shares.map(|fleet| {
            fleet
                .f_before_spawning
                .as_ref()
                .unwrap_or(&stock.biology.f_before_spawning)
                .clone()
        });
        Self {
            first_year: stock.first_year,
            first_age: stock.first_age,
            plus_group: stock.plus_group,
            fbar_ages: stock.fbar_ages,
            numbers: ones.clone(),
            fished_years: fished_years(stock),
            fleets: stock.fleets.iter().map(|f| f.name.clone()).collect(),
            f: vec![ones; fleets],
            pattern: Pattern::open(vec![vec![1.0 / fleets as f64; stock.ages]; fleets]),
            catch_over_reported: None,
            fishing_row: fishing_rows(stock, 1)[0],
            model: None,
            states: Vec::new(),
            parameters: Vec::new(),
            biology: Biology {
                natural_mortality: biology.natural_mortality,
                maturity: biology.maturity,
                stock_weight: biology.stock_weight,
                jan1_weight: biology.jan1_weight,
                proportion_female: biology.proportion_female,
                fecundity: biology.fecundity,
                m_before_spawning: biology.m_before_spawning,
                f_before_spawning: biology.f_before_spawning,
                fleet_f_before_spawning: own_shares.collect(),
                catch_weight: stock.fleets.iter().map(|f| f.weight.clone()).collect(),
                landed_share: crate::landings::landed_shares(stock),
            },
        }
    }
}

/// Some values of a fit's parameters, by name.
#[derive(Clone, Copy)]
pub(crate) struct FitAt<'a> {
    pub(crate) fit: &'a Fit,
    values: &'a [f64],
}

impl<'a> FitAt<'a> {
    pub(crate) fn new(fit: &'a Fit, values: &'a [f64]) -> Self {
        Self { fit, values }
    }

    /// The value of a parameter that the stock names. Making or reading a fit has checked those.
    pub(crate) fn get(&self, name: &str) -> f64 {
        let name = self.fit.stock.shared.get(name).map_or(name, String::as_str);
        match self.fit.parameters.iter().position(|p| p.name == name) {
            Some(position) => self.values[position],
            None => unreachable!("the fit has no parameter `{name}`"),
        }
    }

    /// The estimated catch of the last year with fishing, over what was reported of it.
    pub(crate) fn catch_over_reported(&self, past: &Past) -> f64 {
        let year = past.fishing_row;
        let (f, mut caught, mut reported) = (past.f_in(year), 0.0, 0.0);
        let total = total_f(&f);
        let step = past.biology.step(year, past.numbers.row(year), &total);
        let fleets = self.fit.stock.fleets.iter().zip(&f);
        for (fleet, f) in fleets.filter(|(fleet, _)| fleet.has_catch(year)) {
            let mut weight = fleet.weight.row(year).to_vec();
            caught += catch_weight(&step, f, &weight);
            for cell in scaling(fleet, year) {
                weight[cell.age] /= self.get(&cell.parameter).exp();
            }
            reported +=
                censored_report(fleet, year).unwrap_or_else(|| catch_weight(&step, f, &weight));
        }
        if reported > 0.0 {
            caught / reported
        } else {
            1.0
        }
    }
}
