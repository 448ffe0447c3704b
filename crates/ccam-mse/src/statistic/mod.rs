//! Performance statistics: a formula of the yearly quantities, summed up over years and replicates.

pub(crate) mod resample;
mod summary;

use crate::engine::Runs;
use crate::results::{Better, Mark, Score, StatisticSummary};
use ccam_data::{Error, Result};
use ccam_project::{Formula, OperatingModel, Place, Variable};
use resample::Resampled;
use serde::Deserialize;
use summary::{Reduction, Summary};

/// A performance statistic.
#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct StatisticSettings {
    /// Its name in the results.
    pub(crate) name: String,
    /// Your words for it, for the report.
    description: Option<String>,
    /// A formula of yearly quantities and reference points. A comparison gives 1 or 0.
    quantity: Formula,
    /// A year, or a first and last year; every projected year by default. They may start at the last assessed
    /// year.
    years: Option<Years>,
    /// Makes one value of each replicate's years, before the summary.
    per_replicate: Option<Reduction>,
    /// The summary over replicates and years together; the mean by default.
    #[serde(default)]
    summary: Summary,
    /// Takes the summary year by year, and then makes one value of the years.
    over_years: Option<Reduction>,
    /// The pass mark.
    pub(crate) pass: Option<Mark>,
    /// Which way is better; by default, the way of the pass mark.
    better: Option<Better>,
}

#[derive(Debug, Clone, Copy, Deserialize, schemars::JsonSchema)]
#[serde(untagged, expecting = "expected a year, or [first, last]")]
enum Years {
    One(i32),
    Span(i32, i32),
}

impl StatisticSettings {
    /// Whether it is a time that each replicate may or may not reach.
    pub(crate) fn is_waiting_time(&self) -> bool {
        matches!(self.per_replicate, Some(Reduction::Until(_)))
    }

    pub(crate) fn describe(&self) -> StatisticSummary {
        let years = match self.years {
            Some(Years::One(year)) => format!(" in {year}"),
            Some(Years::Span(first, last)) => format!(" in {first} to {last}"),
            None => String::new(),
        };
        let reduce = |how: Option<Reduction>, what: String| {
            how.map_or(what.clone(), |how| format!("{how} {what}"))
        };
        let values = reduce(self.per_replicate, format!("({}){years}", self.quantity));
        let definition = reduce(self.over_years, format!("{} {values}", self.summary));
        let of_mark = |mark| match mark {
            Mark::AtLeast(_) | Mark::Above(_) => Better::Higher,
            Mark::AtMost(_) | Mark::Below(_) => Better::Lower,
        };
        StatisticSummary {
            name: self.name.clone(),
            description: self.description.clone().unwrap_or(definition),
            pass: self.pass,
            better: self.better.or(self.pass.map(of_mark)),
        }
    }
}

/// A statistic whose names are looked up in one operating model.
#[derive(Debug, Clone)]
pub(crate) struct Statistic {
    settings: StatisticSettings,
    inputs: Vec<Input>,
    /// The year of a run's first row.
    first_year: i32,
    years: (i32, i32),
}

#[derive(Debug, Clone, Copy)]
enum Input {
    Constant(f64),
    Year,
    /// A quantity, so many years on from the year at hand.
    Relative(usize, i32),
    /// A quantity in a calendar year.
    Dated(usize, i32),
}

impl Statistic {
    /// `last_year` is the last projected year.
    pub(crate) fn new(
        settings: &StatisticSettings,
        model: &OperatingModel,
        quantities: &[String],
        last_year: i32,
        place: &Place,
    ) -> Result<Self> {
        let first_year = model.record.next_year() - 1;
        if settings.per_replicate.is_some() && settings.over_years.is_some() {
            let fault = place.error("over_years", "`per_replicate` has left no years to go over");
            return Err(fault.remedy("Keep one of the two."));
        }
        if let Summary::Quantile(probability) = settings.summary {
            place.within("summary", probability, 0.0..=1.0)?;
        }
        let inputs = settings
            .quantity
            .variables()
            .iter()
            .map(|v| input(v, model, quantities, last_year));
        let inputs = inputs
            .collect::<Result<Vec<_>>>()
            .map_err(|error| place.locate("quantity", error))?;
        let moves = inputs
            .iter()
            .any(|input| matches!(input, Input::Year | Input::Relative(..)));
        let back = inputs.iter().map(|input| {
            if let Input::Relative(_, on) = input {
                -on
            } else {
                0
            }
        });
        let earliest = first_year + back.max().unwrap_or(0);
        let years = match settings.years {
            Some(Years::One(year)) => (year, year),
            Some(Years::Span(first, last)) => (first, last),
            None if moves => (earliest.max(first_year + 1), last_year),
            None => (last_year, last_year),
        };
        if years.0 > years.1 || years.0 < earliest || years.1 > last_year {
            let fault = place.error(
                "years",
                "the statistic reaches beyond the years of the study",
            );
            return Err(fault.remedy(format!(
                "Give a year, or a first and a last, from {earliest} to {last_year}."
            )));
        }
        Ok(Self {
            settings: settings.clone(),
            inputs,
            first_year,
            years,
        })
    }

    pub(crate) fn outcome(&self, runs: Runs) -> Outcome {
        let (settings, (first, last)) = (&self.settings, self.years);
        let mut width = (last - first + 1) as usize;
        let mut values = Vec::with_capacity(runs.len() * width);
        let mut arguments = vec![0.0; self.inputs.len()];
        for run in runs.iter() {
            let cell = |quantity, year: i32| run.year((year - self.first_year) as usize)[quantity];
            for year in first..=last {
                for (argument, input) in arguments.iter_mut().zip(&self.inputs) {
                    *argument = match *input {
                        Input::Constant(value) => value,
                        Input::Year => year.into(),
                        Input::Relative(quantity, on) => cell(quantity, year + on),
                        Input::Dated(quantity, year) => cell(quantity, year),
                    };
                }
                let value = settings.quantity.evaluate(&arguments);
                values.push(if value.is_finite() { value } else { f64::NAN });
            }
        }
        if let Some(reduction) = settings.per_replicate {
            values = values
                .chunks(width)
                .map(|years| reduction.of(years))
                .collect();
            width = 1;
        }
        let estimate = match settings.over_years {
            Some(reduction) => reduction.of_summaries(settings.summary, &values, width),
            None => settings.summary.of(&values, width),
        };
        let left_out =
            values.iter().filter(|value| value.is_nan()).count() as f64 / values.len() as f64;
        Outcome { estimate, left_out }
    }
}

/// A statistic in one scenario.
#[derive(Debug, Clone, Default)]
pub(crate) struct Outcome {
    pub(crate) estimate: Resampled,
    /// The share of its values that were undefined.
    pub(crate) left_out: f64,
}

impl Outcome {
    pub(crate) fn score(&self, pass: Option<Mark>) -> Score {
        let Resampled { value, se, .. } = self.estimate;
        let value = value.is_finite().then_some(value);
        Score {
            value,
            monte_carlo_se: value.and(se.is_finite().then_some(se)),
            left_out: self.left_out,
            passes: pass.map(|mark| value.is_some_and(|value| mark.is_met_by(value))),
            rank: None,
        }
    }
}

fn input(
    variable: &Variable,
    model: &OperatingModel,
    quantities: &[String],
    last_year: i32,
) -> Result<Input> {
    let Some(quantity) = quantities.iter().position(|name| *name == variable.name) else {
        let others: Vec<&str> = quantities
            .iter()
            .map(String::as_str)
            .chain(["year"])
            .collect();
        let input = match variable.name.as_str() {
            "year" => Input::Year,
            name => Input::Constant(model.reference_points.get(name, &others)?),
        };
        return variable.without_year().map(|()| input);
    };
    let (first_assessed, first_year) = (model.record.first_year, model.record.next_year() - 1);
    let estimate = |year: i32| {
        let row = usize::try_from(year.checked_sub(first_assessed)?).ok()?;
        model
            .assessed_years()
            .get(row)?
            .get(quantity)
            .copied()
            .filter(|value| !value.is_nan())
    };
    match variable.subscript.unwrap_or(0) {
        on if (first_year - last_year..=0).contains(&on) => Ok(Input::Relative(quantity, on)),
        year if (first_year..=last_year).contains(&year) => Ok(Input::Dated(quantity, year)),
        year => estimate(year).map(Input::Constant).ok_or_else(|| {
            let remedy = format!("Count back from 0, or give a year from {first_year} to {last_year}, or an assessed one.");
            Error::new(format!("`{variable}` has no value")).remedy(remedy)
        }),
    }
}
