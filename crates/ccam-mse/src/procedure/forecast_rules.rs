//! Rules that choose an F from the forecast SSB, and advise the catch at that F
//! (Brunel and Hintzen 2013).

use super::Procedure;
use super::context::Context;
use super::observed::{Assessment, Observed};
use crate::results::Shape;
use ccam_data::{Error, Result};
use ccam_project::{Advice, Amount, Formula, Outlook, Perceived, Variable};
use serde::Deserialize;
use std::sync::Arc;

/// An F that runs straight from `lowest_f` at `limit` to `f` at `trigger`.
#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct HockeyStickSettings {
    /// The Fbar at the trigger and above.
    f: Amount,
    /// The SSB below which F falls.
    trigger: Amount,
    /// The SSB at which F reaches its lowest; 0 by default.
    limit: Option<Amount>,
    /// The Fbar at the limit and below; 0 by default.
    lowest_f: Option<Amount>,
}

/// An F that is cut each year until the stock is above its precautionary level.
#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct RecoverySettings {
    /// The Fbar at the precautionary SSB and above.
    f: Amount,
    /// The limit SSB.
    limit: Amount,
    /// The precautionary SSB.
    precautionary: Amount,
    /// The factor for last year's F below the limit.
    below_limit: f64,
    /// The factor for last year's F from the limit up to the precautionary SSB.
    below_precautionary: f64,
}

/// ICES's MSY approach: Fmsy, reduced below MSY Btrigger, and further if SSB would end below Blim.
#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct IcesRuleSettings {
    /// The Fbar at MSY Btrigger and above.
    fmsy: Amount,
    /// The SSB in the year of the advice below which F falls.
    btrigger: Amount,
    /// The SSB that must be left in the year after; none by default.
    blim: Option<Amount>,
    /// Whether Blim is held against the SSB of the year of the advice itself.
    #[serde(default)]
    late_spawner: bool,
}

/// The advice year, as a forecast sees it.
#[derive(Clone, Copy)]
pub(super) struct Forecast {
    /// At spawning, under the F of the year before.
    ssb: f64,
    ssb_jan1: f64,
    total_biomass: f64,
    last_f: f64,
}

impl Forecast {
    /// What a formula for F may use beside reference points, in the order of [`Self::values`].
    pub(super) const NAMES: [&str; 4] = ["ssb", "ssb_jan1", "total_biomass", "last_f"];

    pub(super) fn of(outlook: &Outlook, last_f: f64) -> Self {
        Self {
            ssb: outlook.ssb(last_f),
            ssb_jan1: outlook.ssb_jan1(),
            total_biomass: outlook.total_biomass(),
            last_f,
        }
    }

    /// One of which only the SSB is known, to draw a rule by.
    pub(super) fn at(ssb: f64, last_f: f64) -> Self {
        Self {
            ssb,
            ssb_jan1: ssb,
            total_biomass: f64::NAN,
            last_f,
        }
    }

    pub(super) fn values(self) -> [f64; 4] {
        [self.ssb, self.ssb_jan1, self.total_biomass, self.last_f]
    }
}

#[derive(Debug)]
pub(crate) enum ForecastRule {
    Constant(f64),
    /// Each variable is a position in the forecast, or else a constant.
    Formula(Formula, Vec<(Option<usize>, f64)>),
    /// The SSB and the F at each end of the slope.
    HockeyStick {
        low: (f64, f64),
        high: (f64, f64),
    },
    /// Below each SSB, in rising order, the factor for last year's F.
    Recovery {
        cuts: [(f64, f64); 2],
        f: f64,
    },
    Ices {
        fmsy: f64,
        btrigger: f64,
        blim: f64,
        late_spawner: bool,
    },
}

impl ForecastRule {
    pub(crate) fn target(amount: &Amount, context: &Context) -> Result<Self> {
        let position = |variable: &Variable| {
            Forecast::NAMES
                .iter()
                .position(|name| *name == variable.name)
        };
        let input = |variable: &Variable| {
            variable.without_year().map_err(|_| {
                Error::new(format!("`{variable}` cannot have square brackets here"))
            })?;
            match position(variable) {
                None => Ok((
                    None,
                    context.constants.get(&variable.name, &Forecast::NAMES)?,
                )),
                known => Ok((known, f64::NAN)),
            }
        };
        match amount {
            Amount::Formula(formula)
                if formula.variables().iter().any(|v| position(v).is_some()) =>
            {
                let inputs = formula.variables().iter().map(input).collect::<Result<_>>();
                Ok(Self::Formula(
                    formula.clone(),
                    inputs.map_err(|error| context.place.locate("", error))?,
                ))
            }
            _ => resolve(Some(amount), context, "").map(Self::Constant),
        }
    }

    pub(crate) fn hockey_stick(settings: &HockeyStickSettings, context: &Context) -> Result<Self> {
        let low = (
            resolve(settings.limit.as_ref(), context, "limit")?,
            resolve(settings.lowest_f.as_ref(), context, "lowest_f")?,
        );
        let high = (
            resolve(Some(&settings.trigger), context, "trigger")?,
            resolve(Some(&settings.f), context, "f")?,
        );
        at_most(context, "limit", low.0, high.0)?;
        at_most(context, "lowest_f", low.1, high.1)?;
        Ok(Self::HockeyStick { low, high })
    }

    pub(crate) fn recovery(settings: &RecoverySettings, context: &Context) -> Result<Self> {
        let (place, precautionary) = (
            &context.place,
            resolve(Some(&settings.precautionary), context, "precautionary")?,
        );
        let limit = resolve(Some(&settings.limit), context, "limit")?;
        at_most(context, "limit", limit, precautionary)?;
        let factor = |name, factor| place.within(name, factor, 0.0..=1.0);
        Ok(Self::Recovery {
            cuts: [
                (limit, factor("below_limit", settings.below_limit)?),
                (
                    precautionary,
                    factor("below_precautionary", settings.below_precautionary)?,
                ),
            ],
            f: resolve(Some(&settings.f), context, "f")?,
        })
    }

    pub(crate) fn ices(settings: &IcesRuleSettings, context: &Context) -> Result<Self> {
        if settings.late_spawner {
            context.place.require("blim", settings.blim.as_ref())?;
        }
        Ok(Self::Ices {
            fmsy: resolve(Some(&settings.fmsy), context, "fmsy")?,
            btrigger: resolve(Some(&settings.btrigger), context, "btrigger")?,
            blim: resolve(settings.blim.as_ref(), context, "blim")?,
            late_spawner: settings.late_spawner,
        })
    }

    /// The rule as a procedure, provided that there will be assessments to forecast from.
    pub(crate) fn boxed_for(self, context: &Context) -> Result<Box<dyn Procedure>> {
        if context.record.assessments.is_empty() {
            let remedy = "In a study, give the operating model a [base.perception] table. For advice, give an [assessment] with an F.";
            return Err(context
                .place
                .error(
                    "",
                    "this rule forecasts from an assessment, and there is none",
                )
                .remedy(remedy));
        }
        Ok(Box::new(Arc::new(self)))
    }

    /// The Fbar to advise. Only ICES's rule looks at what that F itself would do to the stock.
    pub(super) fn choose(&self, outlook: &Outlook, forecast: Forecast) -> f64 {
        match *self {
            Self::Ices {
                fmsy,
                btrigger,
                blim,
                late_spawner,
            } => outlook.f_sparing(blim, outlook.sliding_f(fmsy, btrigger), !late_spawner),
            _ => self.fbar(forecast),
        }
    }

    pub(super) fn curve(&self) -> Option<Shape> {
        let (label, trigger, last_f) = match *self {
            Self::HockeyStick { high, .. } => ("Fbar", high.0, 0.0),
            Self::Recovery { cuts, f } => ("Fbar, after a year at the target", cuts[1].0, f),
            Self::Ices { btrigger, .. } if btrigger > 0.0 => {
                ("Fbar, unless Blim lowers it", btrigger, 0.0)
            }
            _ => return None,
        };
        Some(Shape::of("Forecast SSB", label, 1.5 * trigger, |ssb| {
            self.fbar(Forecast::at(ssb, last_f))
        }))
    }

    fn fbar(&self, forecast: Forecast) -> f64 {
        let Forecast { ssb, last_f, .. } = forecast;
        match *self {
            Self::Constant(f) => f,
            Self::Formula(ref formula, ref inputs) => {
                let values = inputs.iter().map(|(position, constant)| {
                    position.map_or(*constant, |i| forecast.values()[i])
                });
                formula.evaluate(&values.collect::<Vec<_>>())
            }
            Self::HockeyStick { high, .. } if ssb >= high.0 => high.1,
            Self::HockeyStick { low, .. } if ssb <= low.0 => low.1,
            Self::HockeyStick { low, high } => {
                low.1 + (ssb - low.0) * (high.1 - low.1) / (high.0 - low.0)
            }
            Self::Ices { fmsy, btrigger, .. } => fmsy * (ssb / btrigger).min(1.0),
            Self::Recovery { cuts, f } => cuts
                .iter()
                .find(|cut| ssb < cut.0)
                .map_or(f, |cut| cut.1 * last_f),
        }
    }
}

/// The value of a setting that is 0 by default.
fn resolve(amount: Option<&Amount>, context: &Context, name: &str) -> Result<f64> {
    amount.map_or(Ok(0.0), |amount| {
        context.constants.resolve(amount, &context.place, name)
    })
}

/// Either value may still await an estimate.
fn at_most(context: &Context, name: &str, value: f64, highest: f64) -> Result<()> {
    if value > highest {
        context.place.within(name, value, 0.0..=highest)?;
    }
    Ok(())
}

/// Forecasts to the year of the advice, and gives the TAC at the Fbar that `rule` makes of that.
pub(super) fn advise_catch(
    stock: &Perceived,
    seen: &Observed,
    rule: impl Fn(&Outlook, Forecast) -> Result<f64>,
) -> Result<f64> {
    seen.assessed(Some(Assessment {
        year: stock.year,
        ssb: stock.ssb,
        fbar: stock.fbar,
    }));
    seen.show(format_args!("assessed SSB in {}", stock.year), stock.ssb);
    seen.show(format_args!("assessed Fbar in {}", stock.year), stock.fbar);
    let removals_per_tac = stock.assumptions.removals_per_tac.unwrap_or(1.0);
    explain_assumptions(stock, seen);
    let (mut outlook, mut last_f) = (stock.outlook(), stock.fbar);
    for year in stock.year + 1..seen.year() {
        let tac = if year + 1 == seen.year() {
            Some(seen.last_tac())
        } else {
            seen.tac().get(year)
        };
        let unknown = || {
            Error::new(format!("the forecast needs the TAC of {year}"))
                .remedy("Give it under `tac`.")
        };
        last_f = outlook.take(removals_per_tac * tac.ok_or_else(unknown)?);
        seen.show(format_args!("Fbar in {year}, if its TAC is taken"), last_f);
    }
    let forecast = Forecast::of(&outlook, last_f);
    let fbar = rule(&outlook, forecast)?;
    seen.show(
        format_args!("SSB on 1 January {}", seen.year()),
        forecast.ssb_jan1,
    );
    seen.show(
        format_args!("SSB in {} at that Fbar", seen.year()),
        forecast.ssb,
    );
    seen.show("advised Fbar", fbar);
    if !(0.0..f64::INFINITY).contains(&fbar) {
        return Err(
            Error::new("the rule gave an F that is negative or not a finite number")
                .remedy("Check the formula, or use max(0, ...)."),
        );
    }
    Ok(outlook.catch(fbar) / removals_per_tac)
}

fn explain_assumptions(stock: &Perceived, seen: &Observed) {
    let Some(working) = &seen.working else { return };
    let (mut working, assumed) = (working.borrow_mut(), &stock.assumptions);
    let recruits = format!("{} (forecast.recruitments)", assumed.recruits_in_words());
    working.add("assumed recruits", stock.mean_recruits, recruits);
    working.add(
        "assumed years of biology",
        assumed.biology_years as f64,
        "their mean weights, maturity and M (forecast.biology_years)",
    );
    working.add(
        "assumed years of selectivity",
        1.0,
        "the last year with any fishing",
    );
    working.add(
        "assumed removals per TAC",
        assumed.removals_per_tac.unwrap_or(1.0),
        "missing catch included (forecast.removals_per_tac)",
    );
    if let Some(factor) = stock
        .catch_over_reported
        .filter(|_| assumed.removals_per_tac.is_none())
    {
        working.warnings.push(format!(
            "the fit puts its last catch at {factor:.2} times the reported, and the TAC leaves no room for that; \
             to carry the factor on, set procedure.forecast.removals_per_tac = {factor:.2}"
        ));
    }
}

impl Procedure for Arc<ForecastRule> {
    fn advise(&mut self, seen: &Observed) -> Result<Advice> {
        // The TAC of a year that comes too soon after the first assessment was set before it.
        let Some(stock) = seen.perceived() else {
            return Ok(Advice::Tac(seen.last_tac()));
        };
        advise_catch(stock, seen, |outlook, forecast| {
            Ok(self.choose(outlook, forecast))
        })
        .map(Advice::Tac)
    }

    fn shape(&self) -> Option<Shape> {
        self.curve()
    }

    fn assesses(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn the_rules_give_the_worked_values() {
        let stick = |limit| ForecastRule::HockeyStick {
            low: (limit, 0.0),
            high: (10.6, 0.14),
        };
        let plan = ForecastRule::Recovery {
            cuts: [(2.8, 0.75), (3.891, 0.85)],
            f: 0.14,
        };
        for (rule, cases) in [
            (
                stick(0.0),
                [(2.8, 0.03698), (5.3, 0.07), (10.6, 0.14), (20.0, 0.14)],
            ),
            (
                stick(2.8),
                [(6.7, 0.07), (2.8, 0.0), (1.0, 0.0), (10.6, 0.14)],
            ),
            (plan, [(2.0, 0.15), (2.8, 0.17), (3.0, 0.17), (4.0, 0.14)]),
        ] {
            for (ssb, f) in cases {
                assert_abs_diff_eq!(rule.fbar(Forecast::at(ssb, 0.2)), f, epsilon = 5e-6);
            }
        }
    }
}
