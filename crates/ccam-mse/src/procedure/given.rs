//! Advice that the study file gives outright, as a number or a formula.

use super::Procedure;
use super::context::Context;
use super::observed::Observed;
use super::series::IndexColumn;
use ccam_data::{Error, Result, words};
use ccam_project::{Advice, Amount, Formula, Variable};
use indexmap::IndexMap;
use serde::Deserialize;
use std::sync::Arc;

/// What is fixed in a year. It has exactly one of these.
#[derive(Debug, Clone, Default, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct GivenSettings {
    /// The TAC.
    pub(crate) tac: Option<Amount>,
    /// A TAC for each fleet, by name.
    pub(crate) fleet_tac: Option<IndexMap<String, Amount>>,
    /// The true Fbar.
    pub(crate) f: Option<Amount>,
    /// The true Fbar, as a multiple of the last assessed one.
    pub(crate) f_multiplier: Option<Amount>,
    /// No catch at all, not even missing catch.
    pub(crate) no_fishing: bool,
}

/// Advice that needs no memory.
#[derive(Debug, Clone)]
pub(crate) enum Given {
    One(fn(f64) -> Advice, Expression),
    FleetTacs(Vec<Expression>),
    NoFishing,
}

impl GivenSettings {
    /// Each kind of advice that is set, with its setting's name.
    pub(crate) fn all(&self, context: &Context) -> Result<Vec<(&'static str, Given)>> {
        let mut all = Vec::new();
        for (name, amount, advice) in [
            ("tac", &self.tac, Advice::Tac as fn(f64) -> Advice),
            ("f", &self.f, Advice::F),
            ("f_multiplier", &self.f_multiplier, Advice::FMultiplier),
        ] {
            if let Some(amount) = amount {
                all.push((
                    name,
                    Given::One(advice, Expression::new(amount, context, name)?),
                ));
            }
        }
        if let Some(tacs) = &self.fleet_tac {
            let context = context.under("fleet_tac");
            if let Some(name) = tacs.keys().find(|name| !context.fleets.contains(name)) {
                let remedy = words::suggest(name, context.fleets.iter().map(String::as_str));
                return Err(context
                    .place
                    .error(name, format!("unknown fleet `{name}`"))
                    .remedy(remedy));
            }
            let of_fleet = |name: &String| {
                Expression::new(context.place.require(name, tacs.get(name))?, &context, name)
            };
            all.push((
                "fleet_tac",
                Given::FleetTacs(context.fleets.iter().map(of_fleet).collect::<Result<_>>()?),
            ));
        }
        all.extend(self.no_fishing.then_some(("no_fishing", Given::NoFishing)));
        Ok(all)
    }
}

impl Given {
    pub(crate) fn advice(&self, seen: &Observed) -> Advice {
        match self {
            Self::One(advice, expression) => advice(expression.value(seen)),
            Self::FleetTacs(tacs) => {
                Advice::FleetTacs(tacs.iter().map(|tac| tac.value(seen)).collect())
            }
            Self::NoFishing => Advice::NoFishing,
        }
    }
}

impl Procedure for Arc<Given> {
    fn advise(&mut self, seen: &Observed) -> Result<Advice> {
        Ok(self.advice(seen))
    }
}

/// An amount whose names are looked up.
#[derive(Debug, Clone)]
pub(crate) enum Expression {
    Number(f64),
    Formula(Formula, Vec<Input>),
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Input {
    Constant(f64),
    Year,
    /// A series and its subscript: a calendar year, years back if negative, or else its latest value.
    Series(Source, Option<i32>),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Source {
    Tac,
    Catch,
    Index(IndexColumn),
}

impl Expression {
    fn new(amount: &Amount, context: &Context, name: &str) -> Result<Self> {
        if let Amount::Formula(formula) = amount {
            let inputs = formula
                .variables()
                .iter()
                .map(|variable| input(variable, context));
            let inputs = inputs
                .collect::<Result<Vec<_>>>()
                .map_err(|e| context.place.locate(name, e))?;
            if !inputs
                .iter()
                .all(|input| matches!(input, Input::Constant(_)))
            {
                return Ok(Self::Formula(formula.clone(), inputs));
            }
        }
        context
            .constants
            .resolve(amount, &context.place, name)
            .map(Self::Number)
    }

    fn value(&self, seen: &Observed) -> f64 {
        let (formula, inputs) = match self {
            Self::Number(number) => return *number,
            Self::Formula(formula, inputs) => (formula, inputs),
        };
        let value_of = |(input, variable): (&Input, &Variable)| {
            let value = input.value(seen);
            seen.show(variable, value);
            value
        };
        formula.evaluate(
            &inputs
                .iter()
                .zip(formula.variables())
                .map(value_of)
                .collect::<Vec<_>>(),
        )
    }
}

impl Input {
    fn value(self, seen: &Observed) -> f64 {
        let (series, subscript) = match self {
            Self::Constant(value) => return value,
            Self::Year => return seen.year().into(),
            Self::Series(Source::Tac, None | Some(-1)) => return seen.last_tac(),
            Self::Series(Source::Tac, subscript) => (seen.tac(), subscript),
            Self::Series(Source::Catch, subscript) => (seen.catch(), subscript),
            Self::Series(Source::Index(column), subscript) => (seen.index_at(column), subscript),
        };
        let value = match subscript {
            None => series.latest().next(),
            Some(back @ ..0) => series.get(seen.year() + back),
            Some(year) => series.get(year),
        };
        value.unwrap_or(f64::NAN)
    }
}

fn input(variable: &Variable, context: &Context) -> Result<Input> {
    let indices = IndexColumn::all(context.record)
        .into_iter()
        .map(|(name, column)| {
            (
                Formula::name_from(&format!("index_{name}")),
                Source::Index(column),
            )
        });
    let mut sources = vec![
        ("tac".to_owned(), Source::Tac),
        ("reported_catch".to_owned(), Source::Catch),
    ];
    sources.extend(indices);
    let Some(&(_, source)) = sources.iter().find(|(name, _)| *name == variable.name) else {
        let others: Vec<&str> = sources
            .iter()
            .map(|(name, _)| name.as_str())
            .chain(["year"])
            .collect();
        let input = match variable.name.as_str() {
            "year" => Input::Year,
            name => Input::Constant(context.constants.get(name, &others)?),
        };
        return variable.without_year().map(|()| input);
    };
    if let Source::Index(column) = source {
        context.check_running(column.index)?;
    }
    let lag = if source == Source::Tac {
        1
    } else {
        context.data_lag as i32
    };
    let years = context.record.first_year..=context.last_year - lag;
    let earliest = context.record.first_year - context.record.next_year();
    match variable.subscript {
        Some(n) if !(earliest..=-lag).contains(&n) && !years.contains(&n) => {
            let remedy = format!(
                "Count back from -{lag}, or give a year from {} to {}.",
                years.start(),
                years.end()
            );
            Err(Error::new(format!(
                "`{variable}` is not known when the advice is given"
            ))
            .remedy(remedy))
        }
        subscript => Ok(Input::Series(source, subscript)),
    }
}
