//! Reads a stock's past, its selectivity and its stock-recruit curve out of a fit.

use super::Past;
use crate::biology::Biology;
use crate::numeric::mean;
use crate::pattern::{Pattern, total_f};
use crate::schedule::catch_weight;
use crate::stock_recruit::{Form, StockRecruit};
use ccam_data::stock::{CatchLikelihood, CatchScale, Fleet, RecruitmentModel, TotalCatch};
use ccam_data::{Stock, YearAge};
use ccam_fit::Fit;
use ccam_model::population::f_at_age;

/// A fitted catch within this share of the reported one counts as the same.
const SAME_CATCH: f64 = 0.01;

impl From<&Fit> for Past {
    fn from(fit: &Fit) -> Self {
        let (stock, row) = (&fit.stock, fishing_rows(&fit.stock, 1)[0]);
        let mut past = Self {
            numbers: YearAge::from_fn(stock.years, stock.ages, |year, age| {
                fit.log_n[(year, age)].exp()
            }),
            f: fit.f_at_age.clone(),
            parameters: fit.parameters.iter().map(|p| p.estimate).collect(),
            ..Self::unfitted(stock)
        };
        let fit = FitAt::new(fit, &past.parameters);
        past.pattern = fit.f(row, fit.fit.log_f.row(row)).scaled(stock.fbar_ages);
        past.catch_over_reported =
            Some(fit.catch_over_reported(&past)).filter(|factor| (factor - 1.0).abs() > SAME_CATCH);
        past
    }
}

/// The number of years up to the last that has catch data, or in which every fleet was closed.
fn fished_years(stock: &Stock) -> usize {
    let is_known = |&year: &usize| {
        let is_recorded = |fleet: &Fleet| {
            fleet.total_bounds(year).is_some()
                || fleet.numbers.row(year).iter().any(|count| !count.is_nan())
        };
        stock.fleets.iter().all(|fleet| fleet.closed[year])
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
        .rfind(|&year| fleets().any(|fleet| fleet.has_catch(year)))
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
                catch_weight: stock.fleets.iter().map(|f| f.weight.clone()).collect(),
            },
        }
    }
}

/// A fit's model at some values of its parameters.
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
        match self.fit.parameters.iter().position(|p| p.name == name) {
            Some(position) => self.values[position],
            None => unreachable!("the fit has no parameter `{name}`"),
        }
    }

    /// The SD of the process error of an age: of recruitment, and then of survival.
    pub(crate) fn process_sd(&self, age: usize) -> f64 {
        self.get(&self.fit.stock.process_sd[age]).exp()
    }

    /// Each fleet's F at age from a year's log F states, unscaled.
    pub(crate) fn f(&self, year: usize, mut log_f: &[f64]) -> Pattern {
        let (stock, mut pattern) = (&self.fit.stock, Pattern::default());
        for fleet in &stock.fleets {
            let (states, others) = log_f.split_at(fleet.fishing.states());
            log_f = others;
            let at_age = |age| f_at_age(&fleet.fishing, year, age, states, |name| self.get(name));
            pattern.fleets.push((0..stock.ages).map(at_age).collect());
            pattern.closed.push(fleet.closed[year]);
        }
        pattern
    }

    /// The estimated catch of the last year with fishing, over what was reported of it.
    pub(crate) fn catch_over_reported(&self, past: &Past) -> f64 {
        let year = fishing_rows(&self.fit.stock, 1)[0];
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

    /// log alpha, with each recruitment covariate at its mean.
    pub(crate) fn log_alpha(&self) -> f64 {
        let stock = &self.fit.stock;
        let shifts = stock.recruitment.covariates.iter().map(|covariate| {
            let used = &covariate.values[..stock.years - 1];
            self.get(&covariate.coefficient) * mean(used.iter().copied())
        });
        self.get("log_alpha") + shifts.sum::<f64>()
    }

    /// The stock-recruit curve, if recruits depend on SSB.
    pub(crate) fn curve(&self) -> Option<StockRecruit> {
        let form = match self.fit.stock.recruitment.model {
            RecruitmentModel::BevertonHolt => Form::BevertonHolt,
            RecruitmentModel::Ricker => Form::Ricker,
            RecruitmentModel::Mean | RecruitmentModel::RandomWalk => return None,
        };
        Some(StockRecruit {
            form,
            log_alpha: self.log_alpha(),
            log_beta: self.get("log_beta"),
        })
    }
}
