//! Catch at age and total catch.

use super::year::{Year, log_if_positive, log_where};
use super::{Density, Member, Part, Term};
use crate::Number;
use crate::observation::age_correlations;
use crate::years::Years;
use ccam_data::stock::{AgeErrors, CatchLikelihood, CatchScale, TotalCatch};

impl<Y: Years> Year<'_, Y> {
    pub(super) fn catch_at_age(&self, fleet: usize) -> Term<Y::Value> {
        match &self.stock.fleets[fleet].likelihood {
            CatchLikelihood::Proportions { sd, .. } => self.catch_proportions(fleet, sd),
            CatchLikelihood::Lognormal { errors, scaling } => {
                self.lognormal_catch(fleet, errors, scaling)
            }
        }
    }

    /// Continuation-ratio logits: each age's catch against that of all the older ages sampled.
    fn catch_proportions(&self, fleet: usize, sd: &[Option<String>]) -> Term<Y::Value> {
        let (data, logits) = (&self.stock.fleets[fleet], &self.model.logits[fleet]);
        let mut older = Y::Value::from(0.0);
        let mut members = Vec::new();
        for (age, &caught) in self.fleet_catch[fleet].iter().enumerate().rev() {
            if let Some(sd) = &sd[age] {
                let (present, actual) =
                    self.observed(|y| Some(logits[(y, age)]).filter(|logit| !logit.is_nan()));
                let predicted = log_where(present, caught) - log_where(present, older);
                members.push(Member {
                    column: age,
                    present,
                    actual,
                    predicted,
                    log_sd: self.parameter(sd),
                });
            }
            older = older + caught * self.years.when(|y| !data.numbers[(y, age)].is_nan());
        }
        members.reverse();
        Term::independent(Part::CatchLogits(fleet), members)
    }

    fn lognormal_catch(
        &self,
        fleet: usize,
        errors: &AgeErrors,
        scaling: &[CatchScale],
    ) -> Term<Y::Value> {
        let data = &self.stock.fleets[fleet];
        let member = |(age, sd): (usize, &Option<String>)| {
            let log_sd = self.parameter(sd.as_ref()?);
            let (present, actual) = self.observed(|y| {
                log_if_positive(data.numbers[(y, age)])
                    .filter(|_| !data.closed[y] && data.fishing.catches(age))
            });
            let scaled: Vec<_> = scaling.iter().filter(|cell| cell.age == age).collect();
            let log_scale = self.years.parameter(|y| {
                self.model
                    .parameters()
                    .position(&scaled.iter().find(|cell| cell.year == y)?.parameter)
            });
            let predicted = log_where(present, self.fleet_catch[fleet][age]) - log_scale;
            Some(Member {
                column: age,
                present,
                actual,
                predicted,
                log_sd,
            })
        };
        let members: Vec<_> = errors.sd.iter().enumerate().filter_map(member).collect();
        let correlations = age_correlations(&errors.correlation, members.len(), |name| {
            self.parameter(name)
        });
        Term {
            part: Part::CatchAtAge(fleet),
            members,
            density: Density::Normal(correlations),
        }
    }

    pub(super) fn total_catch(&self, fleet: usize) -> Option<Term<Y::Value>> {
        let data = &self.stock.fleets[fleet];
        let open = |y: usize| !data.closed[y];
        let ((present, actual), log_sd, density) = match data.total.as_ref()? {
            TotalCatch::Lognormal { values, sd } => (
                self.observed(|y| values[y].filter(|_| open(y)).map(f64::ln)),
                self.parameter(sd),
                Density::Normal(Vec::new()),
            ),
            TotalCatch::Censored { bounds, edge } => {
                let logs = |y: usize| {
                    bounds[y]
                        .filter(|_| open(y))
                        .map(|(lower, upper)| (lower.ln(), upper.ln()))
                };
                let half_width = self
                    .years
                    .data(|y| logs(y).map_or(0.0, |(lower, upper)| (upper - lower) / (2.0 * edge)));
                let middle = self.observed(|y| logs(y).map(|(lower, upper)| lower.midpoint(upper)));
                (
                    middle,
                    Number::ln(*edge).into(),
                    Density::Censored { half_width },
                )
            }
        };
        let predicted = log_where(present, self.fleet_catch_weight[fleet]);
        Some(Term {
            part: Part::TotalCatch(fleet),
            members: vec![Member {
                column: 0,
                present,
                actual,
                predicted,
                log_sd,
            }],
            density,
        })
    }
}
