//! Full feedback: a rule that fits the assessment model anew at each decision.

use super::Procedure;
use super::assessment::{AssessmentSettings, CatchData, Fallback, First};
use super::context::Context;
use super::forecast_rules::{Forecast, ForecastRule, advise_catch};
use super::observed::Observed;
use crate::results::Shape;
use ccam_data::{Result, Stock};
use ccam_fit::{Fit, FitOptions, Updatable};
use ccam_project::{Advice, Amount, Constants, ForecastSettings, Perceived};
use indexmap::IndexMap;

use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Refit {
    fixed: Arc<Fixed>,
    /// The last fit that converged.
    last: Arc<Updatable>,
}

/// What is the same in every replicate and year.
struct Fixed {
    settings: AssessmentSettings,
    parameters: IndexMap<String, f64>,
    forecast: ForecastSettings,
    max_f: f64,
    /// The fit to the real data.
    first: Arc<Fit>,
}

impl Refit {
    pub(crate) fn boxed_for(
        settings: &AssessmentSettings,
        first: &First,
        parameters: &IndexMap<String, f64>,
        forecast: ForecastSettings,
        context: &Context,
    ) -> Result<Box<dyn Procedure>> {
        let place = &context.place;
        place.not_negative("allowance", settings.allowance)?;
        let first = match first {
            First::Fitted(fit) => Arc::clone(fit),
            First::Unfitted(stock) => {
                let mut known = Constants::unestimated(&stock.reference_points);
                for name in parameters.keys().map(String::as_str).chain(Forecast::NAMES) {
                    known.set(name, f64::NAN);
                }
                known.resolve(&settings.f, place, "f")?;
                // It stands in as a rule that assesses the stock, and is never run.
                return Ok(Box::new(Arc::new(ForecastRule::Constant(0.0))));
            }
        };
        if !first.converged {
            let fault = place.error(
                "",
                format!(
                    "the assessment does not converge on the real data. {}",
                    first.problems.join(" ")
                ),
            );
            return Err(fault
                .of_kind(ccam_data::ErrorKind::NoConvergence)
                .remedy("Mend it with `ccam fit` first."));
        }
        let (perceived, _) = Perceived::of_fit(&first)?;
        if perceived.year >= context.record.next_year() {
            return Err(place
                .error(
                    "",
                    format!(
                        "the assessment has the catch of {}, for which advice is due",
                        perceived.year
                    ),
                )
                .remedy("End its data earlier."));
        }
        let rule = Self {
            fixed: Arc::new(Fixed {
                settings: settings.clone(),
                parameters: parameters.clone(),
                forecast: forecast.counting(context.record.tac_on),
                max_f: context.max_f,
                first: Arc::clone(&first),
            }),
            last: Arc::new(Fit::clone(&first).into()),
        };
        rule.trial().map_err(|error| place.locate("f", error))?;
        Ok(Box::new(rule))
    }

    fn estimates(&self) -> Result<(Perceived, Constants)> {
        let (perceived, mut constants) =
            Perceived::of_fit_assuming(&self.last.fit, &self.fixed.forecast, self.fixed.max_f)?;
        self.fixed
            .parameters
            .iter()
            .for_each(|(name, &value)| constants.set(name, value));
        Ok((perceived, constants))
    }

    fn fbar(&self, constants: &Constants, forecast: Forecast) -> Result<f64> {
        let mut constants = constants.clone();
        Forecast::NAMES
            .iter()
            .zip(forecast.values())
            .for_each(|(name, value)| constants.set(name, value));
        constants.evaluate(&self.fixed.settings.f)
    }

    /// The Fbar for the year after the last fit, which shows whether the fit has all that the rule needs.
    fn trial(&self) -> Result<f64> {
        let (perceived, constants) = self.estimates()?;
        self.fbar(
            &constants,
            Forecast::of(&perceived.outlook(), perceived.fbar),
        )
    }

    /// Starts from the last fit, and failing that from the data. A fit must also give what the rule needs.
    fn refit(&self, stock: &Stock) -> Option<Self> {
        let mut afresh = FitOptions::default();
        afresh.starts = Some(1);
        let accept = |found: Result<Updatable>| {
            let last = Arc::new(found.ok().filter(|found| found.fit.converged)?);
            let rule = Self {
                fixed: Arc::clone(&self.fixed),
                last,
            };
            rule.trial().ok().map(|_| rule)
        };
        accept(self.last.update(stock))
            .or_else(|| accept(ccam_fit::fit(stock, &afresh).map(Updatable::from)))
    }
}

impl Procedure for Refit {
    fn advise(&mut self, seen: &Observed) -> Result<Advice> {
        let fixed = Arc::clone(&self.fixed);
        let Fixed {
            settings, first, ..
        } = &*fixed;
        let stock = seen.record.extend(
            &first.stock,
            seen.last_data_year(),
            settings.catch_data == CatchData::Reported,
        );
        let has_failed = stock != first.stock
            && self
                .refit(&stock)
                .map(|refitted| *self = refitted)
                .is_none();
        if has_failed && settings.on_failure == Fallback::LastTac {
            seen.assessed(None);
            return Ok(Advice::Tac(seen.last_tac()));
        }
        let (perceived, constants) = self.estimates()?;
        // The TAC of a year that comes too soon after the first assessment was set before it.
        if perceived.year > seen.last_data_year() {
            return Ok(Advice::Tac(seen.last_tac()));
        }
        if let Amount::Formula(formula) = &settings.f {
            let names = formula.variables().iter().map(|variable| &variable.name);
            names.for_each(|name| {
                constants
                    .get(name, &[])
                    .into_iter()
                    .for_each(|value| seen.show(name, value))
            });
        }
        let catch = advise_catch(&perceived, seen, |forecast| self.fbar(&constants, forecast))?;
        if has_failed {
            seen.assessed(None);
        }
        Ok(Advice::Tac((catch - settings.allowance).max(0.0)))
    }

    fn shape(&self) -> Option<Shape> {
        let (_, constants) = self.estimates().ok()?;
        let end = 1.5 * constants.get("usr", &[]).ok()?;
        let curve = |ssb| {
            self.fbar(&constants, Forecast::at(ssb, f64::NAN))
                .unwrap_or(f64::NAN)
        };
        curve(end)
            .is_finite()
            .then(|| Shape::of("Forecast SSB", "Fbar, at the first assessment", end, curve))
    }

    fn assesses(&self) -> bool {
        true
    }
}
