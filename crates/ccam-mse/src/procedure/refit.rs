//! Full feedback: a rule that fits the assessment model anew at each decision.

use super::forecast_rules::{ForecastRule, advise_catch};
use super::{Context, Observed, Procedure};
use crate::results::Shape;
use ccam_data::{Error, Result, Stock};
use ccam_fit::{Fit, FitOptions};
use ccam_project::{Advice, Amount, Constants, Outlook, Perceived, Place};
use indexmap::IndexMap;
use serde::Deserialize;
use std::sync::Arc;

/// What the formula for F may use beside the estimated reference points.
const FORECAST_NAMES: [&str; 4] = ["ssb", "ssb_jan1", "total_biomass", "last_f"];

/// An assessment, a forecast, and the catch at an F.
#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct AssessmentSettings {
    /// The Fbar to advise: a formula of the estimated reference points, `ssb`, `ssb_jan1`, `total_biomass` and `last_f`.
    f: Amount,
    /// The stock file of the assessment; by default that of the base, with the base's changes.
    pub(crate) stock: Option<String>,
    /// Changes to its settings, such as another M.
    #[serde(default)]
    #[schemars(with = "serde_json::Map<String, serde_json::Value>")]
    pub(crate) change: toml::Table,
    /// The catch data of the simulated years.
    #[serde(default)]
    catch_data: CatchData,
    /// A catch that is taken off the advice, for missing catch; 0 by default.
    #[serde(default)]
    allowance: f64,
    /// The advice when the fit does not converge.
    #[serde(default)]
    on_failure: Fallback,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum CatchData {
    /// All removals, as the operating model's fit says that they are observed.
    #[default]
    Removals,
    /// Only what was taken of the TAC, believed to be exact.
    Reported,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Fallback {
    /// The last TAC.
    #[default]
    LastTac,
    /// The rule, on a forecast from the last fit that converged.
    LastAssessment,
}

/// A procedure's assessment of the real data.
pub(crate) enum First {
    Fitted(Arc<Fit>),
    /// Only its stock, while a study is being checked.
    Awaited(Box<Stock>),
}

/// Gives that assessment.
pub(crate) type FirstFit<'a> = &'a dyn Fn(&AssessmentSettings, &Place) -> Result<First>;

#[derive(Clone)]
pub(crate) struct Refit {
    /// The settings, the procedure's parameters, and the fit to the real data.
    fixed: Arc<(AssessmentSettings, IndexMap<String, f64>, Arc<Fit>)>,
    /// The last fit that converged.
    last: Arc<Fit>,
}

impl Refit {
    pub(crate) fn boxed_for(
        settings: &AssessmentSettings,
        parameters: &IndexMap<String, f64>,
        context: &Context,
    ) -> Result<Box<dyn Procedure>> {
        let place = &context.place;
        place.not_negative("allowance", settings.allowance)?;
        let first = match (context.first_fit)(settings, place)? {
            First::Fitted(fit) => fit,
            First::Awaited(stock) => {
                let mut known = Constants::awaited(&stock.reference_points);
                for name in parameters.keys().map(String::as_str).chain(FORECAST_NAMES) {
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
            return Err(fault.remedy("Mend it with `ccam fit` first."));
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
            fixed: Arc::new((settings.clone(), parameters.clone(), Arc::clone(&first))),
            last: first,
        };
        rule.trial().map_err(|error| place.locate("f", error))?;
        Ok(Box::new(rule))
    }

    fn estimates(&self) -> Result<(Perceived, Constants)> {
        let (perceived, mut constants) = Perceived::of_fit(&self.last)?;
        self.fixed
            .1
            .iter()
            .for_each(|(name, &value)| constants.set(name, value));
        Ok((perceived, constants))
    }

    fn fbar(&self, constants: &Constants, forecast: [f64; 4]) -> Result<f64> {
        let mut constants = constants.clone();
        FORECAST_NAMES
            .iter()
            .zip(forecast)
            .for_each(|(name, value)| constants.set(name, value));
        constants.evaluate(&self.fixed.0.f)
    }

    /// The Fbar for the year after the last fit, which shows whether the fit has all that the rule needs.
    fn trial(&self) -> Result<f64> {
        let (perceived, constants) = self.estimates()?;
        self.fbar(&constants, forecast(&perceived.outlook(), perceived.fbar))
    }

    /// Starts from the last fit, and failing that from the data. A fit must also give what the rule needs.
    fn refit(&self, stock: &Stock) -> Option<Self> {
        let mut afresh = FitOptions::default();
        afresh.starts = Some(1);
        [FitOptions::warm(&self.last), afresh]
            .iter()
            .find_map(|options| {
                let fit = ccam_fit::fit(stock, options)
                    .ok()
                    .filter(|fit| fit.converged)?;
                let rule = Self {
                    fixed: Arc::clone(&self.fixed),
                    last: Arc::new(fit),
                };
                rule.trial().ok().map(|_| rule)
            })
    }
}

impl Procedure for Refit {
    fn advise(&mut self, seen: &Observed) -> Result<Advice> {
        let fixed = Arc::clone(&self.fixed);
        let (settings, _, first) = &*fixed;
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
        let catch = advise_catch(&perceived, seen, |outlook, last_f| {
            let forecast = forecast(outlook, last_f);
            seen.show(
                format_args!("SSB on 1 January {}", seen.year()),
                forecast[1],
            );
            self.fbar(&constants, forecast)
        })?;
        if has_failed {
            seen.assessed(None);
        }
        Ok(Advice::Tac((catch - settings.allowance).max(0.0)))
    }

    fn shape(&self) -> Option<Shape> {
        let (_, constants) = self.estimates().ok()?;
        let end = 1.5 * constants.get("usr", &[]).ok()?;
        let curve = |ssb| {
            self.fbar(&constants, [ssb, ssb, f64::NAN, f64::NAN])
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

/// The values of [`FORECAST_NAMES`].
fn forecast(outlook: &Outlook, last_f: f64) -> [f64; 4] {
    [
        outlook.ssb(last_f),
        outlook.ssb_jan1(),
        outlook.total_biomass(),
        last_f,
    ]
}

/// Refuses an assessment that cannot take the data that the truth will give.
pub(crate) fn check_matches(assessed: &Stock, truth: &Stock) -> Result<()> {
    let fleets = |stock: &Stock| {
        stock
            .fleets
            .iter()
            .map(|fleet| fleet.name.clone())
            .collect::<Vec<_>>()
    };
    let is_simulated = |index: &ccam_data::stock::Index| {
        truth
            .indices
            .iter()
            .any(|own| own.name == index.name && own.values.ages() == index.values.ages())
    };
    let what = if (assessed.first_age, assessed.ages) != (truth.first_age, truth.ages) {
        "ages"
    } else if assessed.last_year() != truth.last_year() {
        "last year"
    } else if fleets(assessed) != fleets(truth) {
        "fleets"
    } else if !assessed.indices.iter().all(is_simulated) {
        "indices"
    } else {
        return Ok(());
    };
    Err(Error::new(format!("the assessment and the operating model differ in their {what}"))
        .remedy("Give both the same ages, fleets and last year. The assessment may leave indices out, but not add any."))
}
