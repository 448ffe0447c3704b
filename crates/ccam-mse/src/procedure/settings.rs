//! The settings of a procedure.

use super::Procedure;
use super::assessment::{AssessmentSettings, First};
use super::context::Context;
use super::forecast_rules::{
    ForecastRule, HockeyStickSettings, IcesRuleSettings, RecoverySettings,
};
use super::given::{Given, GivenSettings};
use super::index_rules::{Ratio, RatioSettings, Target, TargetSettings};
use super::manager::{Frame, Limits, Manager};
use super::refit::Refit;
use super::target_slope::{TargetSlope, TargetSlopeSettings};
use ccam_data::Result;
use ccam_project::{Amount, ForecastSettings};
use indexmap::IndexMap;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::sync::Arc;

/// What is fixed in some years, by calendar year.
pub(crate) type FixedYears = IndexMap<String, GivenSettings>;

/// A procedure. It has exactly one rule.
#[derive(Debug, Clone, Default, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ProcedureSettings {
    /// Its name in the results.
    name: Option<String>,
    /// Your words for it, for the report.
    pub(crate) description: String,
    /// An earlier procedure whose settings it takes, where it has none of its own.
    like: Option<String>,
    /// Rule: the TAC, as a number or a formula.
    tac: Option<Amount>,
    /// Rule: a TAC for each fleet, by name.
    fleet_tac: Option<IndexMap<String, Amount>>,
    /// Rule: the true Fbar.
    f: Option<Amount>,
    /// Rule: the true Fbar, as a multiple of the last assessed one.
    f_multiplier: Option<Amount>,
    /// Rule: no catch at all, not even missing catch.
    no_fishing: bool,
    /// Rule: the last TAC times a ratio of indices.
    index_ratio: Option<RatioSettings>,
    /// Rule: a TAC that rises with the index.
    index_target: Option<TargetSettings>,
    /// Rule: the last TAC, moved by the level and the trend of several indices.
    target_and_slope: Option<TargetSlopeSettings>,
    /// Rule: the forecast catch at this Fbar, which may be a formula of `ssb`, `ssb_jan1`, `last_f` and `total_biomass`.
    f_target: Option<Amount>,
    /// Rule: the forecast catch at an Fbar that falls with the forecast SSB.
    hockey_stick: Option<HockeyStickSettings>,
    /// Rule: the forecast catch at an Fbar that is cut each year while the forecast SSB is low.
    recovery_plan: Option<RecoverySettings>,
    /// Rule: the forecast catch under ICES's MSY approach.
    ices_rule: Option<IcesRuleSettings>,
    /// An assessment of the simulated data, for `f_target`, `hockey_stick`, `recovery_plan` or `ices_rule`; or
    /// a rule itself, with its `f`.
    pub(crate) assessment: Option<AssessmentSettings>,
    /// What a rule that advises a forecast catch assumes.
    pub(crate) forecast: ForecastSettings,
    /// Named numbers for its formulas.
    pub(crate) parameters: IndexMap<String, f64>,
    /// The TAC of the year before the first; by default that year's reported catch. Where catch has bounds,
    /// that is the lower one.
    initial_tac: Option<f64>,
    /// The lowest TAC. It acts last.
    min_tac: Option<f64>,
    /// The highest TAC. It acts last.
    max_tac: Option<f64>,
    /// The largest rise of the TAC, as a share of the last one. It does not act after a TAC of 0.
    max_increase: Option<f64>,
    /// The largest fall of the TAC, as a share of the last one. It does not act after a TAC of 0.
    max_decrease: Option<f64>,
    /// A factor for the TAC after the limits on its change, and before `min_tac` and `max_tac`.
    tac_times: Option<f64>,
    /// The years from one decision to the next; 1 by default. The advice stands in between.
    interval: Option<usize>,
    /// The years from the last data to the year of the advice; 1 by default.
    data_lag: Option<usize>,
    /// Years whose advice is fixed, and not the rule's, as in `in_year.2026.f = "f40"`. No limit acts on it.
    in_year: FixedYears,
}

/// Where a procedure's rule comes from.
pub(crate) enum Rule {
    FromSettings,
    /// From the calling program; `None` if it is called for all replicates together.
    Supplied(Option<Box<dyn Procedure>>),
}

impl ProcedureSettings {
    /// The same TAC in every year.
    pub(crate) fn constant(tac: f64) -> Self {
        Self {
            tac: Some(Amount::Number(tac)),
            ..Self::default()
        }
    }

    /// Each rule that is set, with its setting's name.
    fn rules(
        &self,
        context: &Context,
        first: Option<&First>,
    ) -> Result<Vec<(&'static str, Box<dyn Procedure>)>> {
        let given = GivenSettings {
            tac: self.tac.clone(),
            fleet_tac: self.fleet_tac.clone(),
            f: self.f.clone(),
            f_multiplier: self.f_multiplier.clone(),
            no_fishing: self.no_fishing,
        };
        let mut rules: Vec<(&str, Box<dyn Procedure>)> = Vec::new();
        for (name, given) in given.all(context)? {
            rules.push((name, Box::new(Arc::new(given))));
        }
        if let Some(rule) = &self.index_ratio {
            rules.push((
                "index_ratio",
                Box::new(Ratio::new(rule, &context.under("index_ratio"))?),
            ));
        }
        if let Some(rule) = &self.index_target {
            rules.push((
                "index_target",
                Box::new(Target::new(rule, &context.under("index_target"))?),
            ));
        }
        if let Some(rule) = &self.target_and_slope {
            rules.push((
                "target_and_slope",
                Box::new(Arc::new(TargetSlope::new(
                    rule,
                    &context.under("target_and_slope"),
                )?)),
            ));
        }
        let mut forecasts = self.forecast_rules(context)?;
        if let Some((settings, first)) = self.assessment.as_ref().zip(first) {
            let given = settings.f.is_none().then(|| forecasts.pop()).flatten();
            let (name, given) = given.unzip();
            let refit = Refit::boxed_for(
                (settings, first),
                given,
                &self.parameters,
                self.forecast,
                &context.under("assessment"),
            );
            rules.push((name.unwrap_or("assessment"), refit?));
        }
        for (name, rule) in forecasts {
            // Beside another rule it is refused in any case, and for the better reason.
            let rule = match rules.is_empty() {
                true => rule.boxed_for(&context.under(name))?,
                false => Box::new(Arc::new(rule)),
            };
            rules.push((name, rule));
        }
        Ok(rules)
    }

    /// Each rule that is set and picks an F from a forecast, with its setting's name.
    fn forecast_rules(&self, context: &Context) -> Result<Vec<(&'static str, ForecastRule)>> {
        let mut rules = Vec::new();
        let mut add = |name, build: &dyn Fn(&Context) -> Option<Result<ForecastRule>>| {
            let rule = build(&context.under(name)).transpose();
            rule.map(|rule| rules.extend(rule.map(|rule| (name, rule))))
        };
        add("f_target", &|context| {
            Some(ForecastRule::target(self.f_target.as_ref()?, context))
        })?;
        add("hockey_stick", &|context| {
            Some(ForecastRule::hockey_stick(
                self.hockey_stick.as_ref()?,
                context,
            ))
        })?;
        add("recovery_plan", &|context| {
            Some(ForecastRule::recovery(
                self.recovery_plan.as_ref()?,
                context,
            ))
        })?;
        add("ices_rule", &|context| {
            Some(ForecastRule::ices(self.ices_rule.as_ref()?, context))
        })?;
        Ok(rules)
    }

    /// `interim` holds the years that are fixed for every procedure.
    pub(crate) fn build(
        &self,
        rule: Rule,
        mut context: Context,
        interim: &BTreeMap<i32, Given>,
    ) -> Result<Manager> {
        let place = context.place.clone();
        let count =
            |name, count: Option<usize>| place.within(name, count.unwrap_or(1) as f64, 1.0..=100.0);
        context.data_lag = count("data_lag", self.data_lag)? as usize;
        for (name, &value) in &self.parameters {
            context.constants.set(name, value);
        }
        let limits = self.limits(&context)?;
        self.forecast
            .check(context.record.catch.len(), &place.under("forecast"))?;
        let first = self
            .assessment
            .as_ref()
            .map(|own| (context.first_fit)(own, &place.under("assessment")))
            .transpose()?;
        let rule = match (rule, self.rules(&context, first.as_ref())?) {
            (Rule::Supplied(rule), rules) if rules.is_empty() => rule,
            (Rule::Supplied(_), rules) => {
                let fault = place.error(
                    rules[0].0,
                    "the calling program supplies this procedure's rule",
                );
                return Err(fault.remedy("Remove it, or rename the procedure."));
            }
            (Rule::FromSettings, rules) => {
                match only_one(
                    rules,
                    &context,
                    "index_ratio, index_target, target_and_slope, f_target, hockey_stick, recovery_plan, ices_rule, assessment",
                )? {
                    (name @ ("f" | "f_multiplier" | "fleet_tac" | "no_fishing"), _)
                        if limits != Limits::default() =>
                    {
                        let fault =
                            place.error(name, "the limits on the TAC cannot act on this rule");
                        return Err(fault.remedy(
                            "Remove min_tac, max_tac, tac_times, max_increase and max_decrease.",
                        ));
                    }
                    (name, rule)
                        if !rule.assesses() && self.forecast != ForecastSettings::default() =>
                    {
                        let fault =
                            place.error("forecast", format!("the rule `{name}` makes no forecast"));
                        return Err(fault.remedy("Remove it, or choose f_target, hockey_stick, recovery_plan, ices_rule or assessment."));
                    }
                    (_, rule) => Some(rule),
                }
            }
        };
        let mut fixed = interim.clone();
        fixed.extend(fixed_years(&self.in_year, &context.under("in_year"))?);
        let last_catch = context.record.catch.last().copied().unwrap_or(f64::NAN);
        let initial_tac = self
            .initial_tac
            .map(|tac| place.not_negative("initial_tac", tac));

        let frame = Frame {
            assumptions: first.as_ref().map(|first| {
                self.forecast
                    .assumptions(Some(first.stock()), context.max_f)
            }),
            needs_samples: self.assessment.is_some(),
            forecast: self.forecast,
            fixed,
            interval: count("interval", self.interval)? as usize,
            data_lag: context.data_lag,
            initial_tac: initial_tac.unwrap_or(Ok(last_catch))?,
            limits,
        };
        Ok(Manager::new(rule, frame))
    }

    fn limits(&self, context: &Context) -> Result<Limits> {
        let check = |name, value: Option<f64>, low: f64, high: f64| {
            value
                .map(|value| context.place.within(name, value, low..=high))
                .transpose()
        };
        Ok(Limits {
            max_increase: check("max_increase", self.max_increase, 0.0, f64::INFINITY)?,
            max_decrease: check("max_decrease", self.max_decrease, 0.0, 1.0)?,
            tac_times: check("tac_times", self.tac_times, 0.0, f64::INFINITY)?,
            min_tac: check("min_tac", self.min_tac, 0.0, f64::INFINITY)?,
            max_tac: check(
                "max_tac",
                self.max_tac,
                self.min_tac.unwrap_or(0.0),
                f64::INFINITY,
            )?,
        })
    }
}

/// The advice of each fixed year, which must be a projected one.
pub(crate) fn fixed_years(years: &FixedYears, context: &Context) -> Result<BTreeMap<i32, Given>> {
    let (first, last) = (context.record.next_year(), context.last_year);
    let fixed = |(key, settings): (&String, &GivenSettings)| {
        let Some(year) = key
            .parse()
            .ok()
            .filter(|year| (first..=last).contains(year))
        else {
            let fault = context
                .place
                .error(key, format!("`{key}` is not a projected year"));
            return Err(fault.remedy(format!("Give a year from {first} to {last}.")));
        };
        let context = context.under(key);
        Ok((year, only_one(settings.all(&context)?, &context, "")?.1))
    };
    years.iter().map(fixed).collect()
}

/// `others` names the further rules that the table could have had.
fn only_one<T>(
    mut rules: Vec<(&'static str, T)>,
    context: &Context,
    others: &str,
) -> Result<(&'static str, T)> {
    if let [(first, _), (second, _), ..] = rules[..] {
        let fault = context.place.error(
            second,
            format!("both `{first}` and `{second}` set the catch"),
        );
        return Err(fault.remedy("Keep one of the two."));
    }
    rules.pop().ok_or_else(|| {
        let choices = format!("tac, fleet_tac, f, f_multiplier, no_fishing, {others}");
        let remedy = format!("Give one of: {}.", choices.trim_end_matches([',', ' ']));
        context
            .place
            .error("", "nothing sets the catch")
            .remedy(remedy)
    })
}
