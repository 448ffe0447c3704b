//! Full feedback: a rule that fits the assessment model anew at each decision.

use super::Procedure;
use super::assessment::{AssessmentSettings, CatchData, Fallback, First};
use super::context::Context;
use super::forecast_rules::{Forecast, ForecastRule, advise_catch};
use super::observed::Observed;
use crate::results::Shape;
use ccam_data::{ErrorKind, Result, Stock, words};
use ccam_fit::{Fit, FitOptions, Updatable};
use ccam_project::{Advice, Amount, Constants, ForecastSettings, Outlook, Perceived};
use indexmap::IndexMap;
use std::sync::Arc;

/// How near a refit comes to its minimum by default, in standard errors.
const TOLERANCE: f64 = 0.02;

#[derive(Clone)]
pub(crate) struct Refit {
    fixed: Arc<Fixed>,
    /// The last assessment that gave the rule all it needs.
    last: Arc<Assessed>,
}

/// What is the same in every replicate and year.
struct Fixed {
    settings: AssessmentSettings,
    rule: Rule,
    forecast: ForecastSettings,
    max_f: f64,
    /// The fit to the real data.
    first: Arc<Fit>,
}

enum Rule {
    /// One whose reference points stay as they were given.
    Given(ForecastRule),
    /// An F that may name each assessment's own reference points, and the procedure's parameters.
    Estimated(Amount, IndexMap<String, f64>),
}

/// A fit, with what the rule reads of it.
struct Assessed {
    fit: Updatable,
    stock: Perceived,
    constants: Constants,
}

impl Refit {
    /// `given` is the procedure's own rule, if the assessment has no `f`.
    pub(crate) fn boxed_for(
        (settings, first): (&AssessmentSettings, &First),
        given: Option<ForecastRule>,
        parameters: &IndexMap<String, f64>,
        forecast: ForecastSettings,
        context: &Context,
    ) -> Result<Box<dyn Procedure>> {
        let place = &context.place;
        check(settings, first.stock(), context)?;
        let rule = match (given, &settings.f) {
            (Some(rule), _) => Rule::Given(rule),
            (_, Some(f)) => Rule::Estimated(f.clone(), parameters.clone()),
            _ => {
                let remedy = "Give it an `f`, or give the procedure f_target, hockey_stick, recovery_plan or ices_rule.";
                return Err(place
                    .error("", "no rule turns this assessment into advice")
                    .remedy(remedy));
            }
        };
        let first = match first {
            First::Fitted(fit) => Arc::clone(fit),
            First::Unfitted(stock) => {
                let mut known = Constants::unestimated(&stock.reference_points);
                for name in parameters.keys().map(String::as_str).chain(Forecast::NAMES) {
                    known.set(name, f64::NAN);
                }
                settings
                    .f
                    .iter()
                    .try_for_each(|f| known.resolve(f, place, "f").map(drop))?;
                // It stands in as a rule that assesses the stock, and is never run.
                return Ok(Box::new(Arc::new(ForecastRule::Constant(0.0))));
            }
        };
        if !first.converged {
            let problems = first.problems.join(" ");
            let fault = place.error(
                "",
                format!("the assessment does not converge on the real data. {problems}"),
            );
            return Err(fault
                .of_kind(ErrorKind::NoConvergence)
                .remedy("Mend it with `ccam fit` first."));
        }
        let fixed = Fixed {
            settings: settings.clone(),
            rule,
            forecast: forecast.counting(context.record.tac_on),
            max_f: context.max_f,
            first,
        };
        let last = fixed
            .read(Fit::clone(&fixed.first).into())
            .map_err(|error| place.locate("f", error))?;
        if last.stock.year >= context.record.next_year() {
            let fault = format!(
                "the assessment has the catch of {}, for which advice is due",
                last.stock.year
            );
            return Err(place.error("", fault).remedy("End its data earlier."));
        }
        Ok(Box::new(Self {
            fixed: Arc::new(fixed),
            last: Arc::new(last),
        }))
    }
}

fn check(settings: &AssessmentSettings, stock: &Stock, context: &Context) -> Result<()> {
    let place = &context.place;
    place.not_negative("allowance", settings.allowance)?;
    place.within(
        "tolerance",
        settings.tolerance.unwrap_or(TOLERANCE),
        0.0..=0.5,
    )?;
    if settings.tolerance.is_some() && !Updatable::takes_tolerance(stock) {
        let fault = place.error(
            "tolerance",
            "with catch bounds and the Laplace approximation, every refit is exact",
        );
        return Err(
            fault.remedy("Remove it, or set the stock's approximation to \"moment-matched\".")
        );
    }
    let names = || stock.indices.iter().map(|index| index.name.as_str());
    for name in &settings.early_indices {
        let (fault, remedy) = if !names().any(|known| known == name) {
            (
                format!("the assessment has no index `{name}`"),
                words::suggest(name, names()),
            )
        } else if context.data_lag < 2 {
            (
                format!("`{name}` would be of the year of the advice itself, which is not yet simulated"),
                "Give the procedure data_lag = 2, so that a year lies between the last catch and the advice.".into(),
            )
        } else {
            continue;
        };
        return Err(place.error("early_indices", fault).remedy(remedy));
    }
    Ok(())
}

impl Fixed {
    /// The real data, with the simulated ones that a manager has by now.
    fn data(&self, seen: &Observed) -> Stock {
        let (record, last_year) = (seen.record, seen.last_data_year());
        let is_reported = self.settings.catch_data == CatchData::Reported;
        let mut stock = record.extend(&self.first.stock, last_year, is_reported);
        record.add_early_indices(&mut stock, last_year + 1, &self.settings.early_indices);
        stock
    }

    /// Starts from the last fit, and failing that from the data.
    fn refit(&self, last: &Updatable, stock: &Stock) -> Option<Assessed> {
        let mut afresh = FitOptions::default();
        afresh.starts = Some(1);
        let accept = |found: Result<Updatable>| {
            self.read(found.ok().filter(|found| found.fit.converged)?)
                .ok()
        };
        accept(last.update(stock, self.settings.tolerance.unwrap_or(TOLERANCE)))
            .or_else(|| accept(ccam_fit::fit(stock, &afresh).map(Updatable::from)))
    }

    /// What the rule reads of a fit. It is an error if a reference point that it needs does not exist.
    fn read(&self, fit: Updatable) -> Result<Assessed> {
        let wants_points = matches!(self.rule, Rule::Estimated(Amount::Formula(_), _));
        let (stock, mut constants) =
            Perceived::of_fit_assuming(&fit.fit, &self.forecast, self.max_f, wants_points)?;
        if let Rule::Estimated(f, parameters) = &self.rule {
            parameters
                .iter()
                .for_each(|(name, &value)| constants.set(name, value));
            evaluate(f, &constants, Forecast::of(&stock.outlook(), stock.fbar))?;
        }
        Ok(Assessed {
            fit,
            stock,
            constants,
        })
    }
}

fn evaluate(f: &Amount, constants: &Constants, forecast: Forecast) -> Result<f64> {
    let mut constants = constants.clone();
    Forecast::NAMES
        .iter()
        .zip(forecast.values())
        .for_each(|(name, value)| constants.set(name, value));
    constants.evaluate(f)
}

impl Procedure for Refit {
    fn advise(&mut self, seen: &Observed) -> Result<Advice> {
        let (fixed, data) = (&*self.fixed, self.fixed.data(seen));
        let mut has_failed = false;
        if data != fixed.first.stock {
            match fixed.refit(&self.last.fit, &data) {
                Some(assessed) => self.last = Arc::new(assessed),
                None => has_failed = true,
            }
        }
        if has_failed && fixed.settings.on_failure == Fallback::LastTac {
            seen.assessed(None);
            return Ok(Advice::Tac(seen.last_tac()));
        }
        let Assessed {
            stock, constants, ..
        } = &*self.last;
        // The TAC of a year that comes too soon after the first assessment was set before it.
        if stock.year > seen.last_data_year() {
            return Ok(Advice::Tac(seen.last_tac()));
        }
        if let Rule::Estimated(Amount::Formula(formula), _) = &fixed.rule {
            for (name, value) in formula
                .variables()
                .iter()
                .filter_map(|variable| constants.0.iter().find(|(name, _)| *name == variable.name))
            {
                value.iter().for_each(|&value| seen.show(name, value));
            }
        }
        let rule = |outlook: &Outlook, forecast| match &fixed.rule {
            Rule::Given(rule) => Ok(rule.choose(outlook, forecast)),
            Rule::Estimated(f, _) => evaluate(f, constants, forecast),
        };
        let catch = advise_catch(stock, seen, rule)?;
        if has_failed {
            seen.assessed(None);
        }
        Ok(Advice::Tac((catch - fixed.settings.allowance).max(0.0)))
    }

    fn shape(&self) -> Option<Shape> {
        let (f, constants) = match &self.fixed.rule {
            Rule::Given(rule) => return rule.curve(),
            Rule::Estimated(f, _) => (f, &self.last.constants),
        };
        let end = 1.5 * constants.get("usr", &[]).ok()?;
        let curve = |ssb| evaluate(f, constants, Forecast::at(ssb, f64::NAN)).unwrap_or(f64::NAN);
        curve(end)
            .is_finite()
            .then(|| Shape::of("Forecast SSB", "Fbar, at the first assessment", end, curve))
    }

    fn assesses(&self) -> bool {
        true
    }
}
