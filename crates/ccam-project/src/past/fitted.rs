//! Reads a stock's past, its selectivity and its stock-recruit curve out of a fit.

use super::{Biology, Past, pattern_of};
use crate::numeric::mean;
use crate::stock_recruit::{Form, StockRecruit};
use ccam_data::stock::RecruitmentModel;
use ccam_data::{Stock, YearAge};
use ccam_fit::Fit;
use ccam_model::population::f_at_age;

impl From<&Fit> for Past {
    fn from(fit: &Fit) -> Self {
        let (stock, last) = (&fit.stock, fit.stock.years - 1);
        Self {
            numbers: YearAge::from_fn(stock.years, stock.ages, |year, age| {
                fit.log_n[(year, age)].exp()
            }),
            f: fit.f_at_age.clone(),
            pattern: Values::new(fit, &estimates(fit)).pattern(last, fit.log_f.row(last)),
            ..Self::unfitted(stock)
        }
    }
}

impl Past {
    /// A stock's years, ages, fleets and biology, with ones in place of its numbers and F.
    pub(crate) fn unfitted(stock: &Stock) -> Self {
        let (ones, fleets) = (
            YearAge::filled(stock.years, stock.ages, 1.0),
            stock.fleets.len(),
        );
        let last = stock.years - 1;
        let without_catch = stock.fleets.iter().all(|fleet| {
            let total = fleet.total.as_ref().is_some_and(|total| match total {
                ccam_data::stock::TotalCatch::Censored { bounds, .. } => bounds[last].is_some(),
                ccam_data::stock::TotalCatch::Lognormal { values, .. } => values[last].is_some(),
            });
            !total && fleet.numbers.row(last).iter().all(|count| count.is_nan())
        });
        let all_closed = stock.fleets.iter().all(|fleet| fleet.closed[last]);
        let biology = stock.biology.clone();
        Self {
            first_year: stock.first_year,
            first_age: stock.first_age,
            plus_group: stock.plus_group,
            fbar_ages: stock.fbar_ages,
            numbers: ones.clone(),
            open_last_year: without_catch && !all_closed,
            fleets: stock.fleets.iter().map(|f| f.name.clone()).collect(),
            f: vec![ones; fleets],
            pattern: vec![vec![1.0 / fleets as f64; stock.ages]; fleets],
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

/// The estimates of a fit's parameters, in order.
pub(crate) fn estimates(fit: &Fit) -> Vec<f64> {
    fit.parameters.iter().map(|p| p.estimate).collect()
}

/// A fit's model at some values of its parameters.
#[derive(Clone, Copy)]
pub(crate) struct Values<'a> {
    pub(crate) fit: &'a Fit,
    values: &'a [f64],
}

impl<'a> Values<'a> {
    pub(crate) fn new(fit: &'a Fit, values: &'a [f64]) -> Self {
        Self { fit, values }
    }

    /// The value of a parameter; 0 for one that the model lacks.
    pub(crate) fn get(&self, name: &str) -> f64 {
        let position = self.fit.parameters.iter().position(|p| p.name == name);
        position.map_or(0.0, |position| self.values[position])
    }

    /// Each fleet's F at age from a year's log F states.
    ///
    /// A closed fleet takes nothing, unless all are closed: then this is the F of a reopened fishery.
    pub(crate) fn f(&self, year: usize, mut log_f: &[f64]) -> Vec<Vec<f64>> {
        let stock = &self.fit.stock;
        let any_open = stock.fleets.iter().any(|fleet| !fleet.closed[year]);
        let mut fleets = Vec::with_capacity(stock.fleets.len());
        for fleet in &stock.fleets {
            let (states, others) = log_f.split_at(fleet.fishing.states());
            log_f = others;
            let at_age = |age| f_at_age(&fleet.fishing, year, age, states, |name| self.get(name));
            fleets.push(if any_open && fleet.closed[year] {
                vec![0.0; stock.ages]
            } else {
                (0..stock.ages).map(at_age).collect()
            });
        }
        fleets
    }

    /// The same, scaled to an Fbar of 1.
    pub(crate) fn pattern(&self, year: usize, log_f: &[f64]) -> Vec<Vec<f64>> {
        pattern_of(self.f(year, log_f), self.fit.stock.fbar_ages)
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
