//! How one year's states lead to later ones.

use super::year::Year;
use super::{Density, Member, Part, Term};
use crate::Number;
use crate::observation::chained;
use crate::parameters::{LOG_ALPHA, LOG_BETA};
use crate::population::{log_next_numbers, log_recruits, logistic};
use crate::years::Years;
use ccam_data::stock::{Fishing, RecruitmentModel, StepCorrelation};

/// The SD of the prior on log numbers that nothing observes: a factor of 400 either way. Under a
/// wider one the Hessian of the states can turn singular, which draws the search there.
const VAGUE_SD: f64 = 3.0;

impl<Y: Years> Year<'_, Y> {
    /// The comparison of one of next year's states with its prediction.
    fn next(&self, column: usize, predicted: Y::Value, sd: &str) -> Member<Y::Value> {
        let present = self.years.when(|y| y + 1 < self.stock.years);
        Member {
            column,
            present,
            actual: self.state(1, column),
            predicted,
            log_sd: self.parameter(sd),
        }
    }

    pub(super) fn survival(&self) -> Term<Y::Value> {
        let log_survivors: Vec<_> = self
            .log_n
            .iter()
            .zip(&self.z)
            .map(|(&log_n, &z)| log_n - z)
            .collect();
        let member = |age| {
            self.next(
                age,
                log_next_numbers(&log_survivors, age, self.stock.plus_group),
                &self.stock.process_sd[age],
            )
        };
        Term::independent(Part::Survival, (1..self.stock.ages).map(member).collect())
    }

    /// Log F walks at random (Nielsen and Berg 2014).
    pub(super) fn fishing_step(&self, fleet: usize) -> Term<Y::Value> {
        let (sd, correlation) = match &self.stock.fleets[fleet].fishing {
            Fishing::Separable { sd, .. } => {
                (std::slice::from_ref(sd), &StepCorrelation::Independent)
            }
            Fishing::AtAge {
                sd, correlation, ..
            } => (&sd[..], correlation),
        };
        let tanh = |name| logistic(self.parameter(name) * 2.0) * 2.0 + -1.0;
        let correlations = match correlation {
            StepCorrelation::Independent => Vec::new(),
            StepCorrelation::CompoundSymmetry(name) => {
                (0..sd.len()).map(|row| vec![tanh(name); row]).collect()
            }
            StepCorrelation::Ar1(name) => chained(&vec![tanh(name); sd.len() - 1]),
        };
        let members = (self.model.first_f_state(fleet)..)
            .zip(sd)
            .map(|(column, sd)| self.next(column, self.state(0, column), sd));
        Term {
            part: Part::FishingStep(fleet),
            members: members.collect(),
            density: Density::Normal(correlations),
        }
    }

    /// The recruits that this year gives rise to. The first year's SSB also stands in for the
    /// parents of the recruits that were spawned before the data begin.
    pub(super) fn recruitment(&self) -> Vec<Term<Y::Value>> {
        let (stock, form) = (self.stock, self.stock.recruitment.model);
        let lag = match form {
            RecruitmentModel::BevertonHolt | RecruitmentModel::Ricker => {
                stock.first_age.min(stock.years)
            }
            RecruitmentModel::Mean | RecruitmentModel::RandomWalk => 1,
        };
        let expected = log_recruits(
            form,
            self.parameter(LOG_ALPHA),
            self.parameter(LOG_BETA),
            self.ssb,
            self.log_n[0],
        );
        let term = |ahead: usize| {
            let recruiting = |y: usize| {
                Some(y + ahead)
                    .filter(|later| (1..stock.years).contains(later) && (ahead == lag || y == 0))
            };
            let shifts = stock.recruitment.covariates.iter().map(|covariate| {
                self.parameter(&covariate.coefficient)
                    * self
                        .years
                        .data(|y| recruiting(y).map_or(0.0, |later| covariate.values[later - 1]))
            });
            let actual = if ahead == 0 {
                self.log_n[0]
            } else {
                self.years
                    .state(|y| recruiting(y).map(|later| later * self.model.block()))
            };
            let present = self.years.when(|y| recruiting(y).is_some());
            let member = Member {
                column: 0,
                present,
                actual,
                predicted: expected + shifts.sum::<Y::Value>(),
                log_sd: self.parameter(&stock.process_sd[0]),
            };
            Term::independent(Part::Recruitment { ahead }, vec![member])
        };
        (lag.min(1)..=lag).map(term).collect()
    }

    pub(super) fn first_year_prior(&self) -> Term<Y::Value> {
        let member = |&(age, centre): &(usize, f64)| Member {
            column: age,
            present: self.years.when(|y| y == 0),
            actual: self.log_n[age],
            predicted: centre.into(),
            log_sd: Number::ln(VAGUE_SD).into(),
        };
        Term::independent(
            Part::FirstYear,
            self.model.vague_priors.iter().map(member).collect(),
        )
    }
}
