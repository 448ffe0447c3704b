//! Changes to the future of an operating model, each given as a formula: the robustness tests.

use super::start::Start;
use crate::amount::Amount;
use crate::biology::Biology;
use crate::formula::{Formula, Variable};
use crate::past::Past;
use crate::place::Place;
use crate::random::{Purpose, Stream, Streams};
use ccam_data::{Error, Result};
use ccam_model::step::fbar;
use indexmap::IndexMap;
use serde::Deserialize;

/// Changes that the assessment knows nothing of. In any formula, `normal` is a new standard normal draw.
#[derive(Debug, Clone, Default, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ChangeSettings {
    /// M in the projected years, from `m`, `age`, `year` and `weight`.
    natural_mortality: Option<Amount>,
    /// A factor for the numbers from which the projection starts, from `age`.
    numbers_times: Option<Amount>,
    /// A factor for the recruits of the projected years, from `year`.
    recruits_times: Option<Amount>,
    /// A factor for each named fleet's F, from `age`.
    selectivity_times: IndexMap<String, Amount>,
    /// A new selectivity for each named fleet, by age. The fleet keeps its share of Fbar.
    selectivity: IndexMap<String, Vec<f64>>,
}

/// A formula whose variables are known by position.
#[derive(Debug, Clone)]
struct Change {
    amount: Amount,
    /// The place of each of its variables among the values that it is given; `None` for `normal`.
    inputs: Vec<Option<usize>>,
    names: &'static [&'static str],
    /// Points at its setting, should it ever give an unusable value.
    fault: Error,
}

impl Change {
    fn new(
        amount: &Amount,
        names: &'static [&'static str],
        place: &Place,
        key: &str,
    ) -> Result<Self> {
        let variables = match amount {
            Amount::Number(_) => &[],
            Amount::Formula(formula) => Formula::variables(formula),
        };
        let input = |variable: &Variable| {
            let position = names.iter().position(|name| *name == variable.name);
            if variable.subscript.is_some() || (position.is_none() && variable.name != "normal") {
                let remedy = format!(
                    "Use {} or `normal`, without square brackets.",
                    names
                        .iter()
                        .map(|name| format!("`{name}`"))
                        .collect::<Vec<_>>()
                        .join(", ")
                );
                return Err(place
                    .error(key, format!("`{}` cannot be used here", variable.name))
                    .remedy(remedy));
            }
            Ok(position)
        };
        let fault = place.error(key, "the value is negative, too large or undefined");
        Ok(Self {
            amount: amount.clone(),
            inputs: variables.iter().map(input).collect::<Result<_>>()?,
            names,
            fault: fault.remedy("It must be from 0 to 1000 at every age and in every year."),
        })
    }

    fn at(&self, values: &[f64], stream: &mut Stream) -> Result<f64> {
        let value = match &self.amount {
            Amount::Number(number) => *number,
            Amount::Formula(formula) => {
                let inputs = self
                    .inputs
                    .iter()
                    .map(|input| input.map_or_else(|| stream.normal(), |i| values[i]));
                formula.evaluate(&inputs.collect::<Vec<_>>())
            }
        };
        if (0.0..=1000.0).contains(&value) {
            return Ok(value);
        }
        let given = self
            .names
            .iter()
            .zip(values)
            .map(|(name, value)| format!("{name} {value}"));
        Err(self
            .fault
            .clone()
            .context(format!("at {}", given.collect::<Vec<_>>().join(", "))))
    }
}

/// The changes of one operating model. Fleets are known by position.
#[derive(Debug, Clone)]
pub(crate) struct Changes {
    natural_mortality: Option<Change>,
    numbers_times: Option<Change>,
    recruits_times: Option<Change>,
    selectivity_times: Vec<(usize, Change)>,
    selectivity: Vec<(usize, Vec<f64>)>,
}

impl Changes {
    pub(crate) fn new(settings: &ChangeSettings, past: &Past, place: &Place) -> Result<Self> {
        let change = |amount: &Option<Amount>, names, key| {
            amount
                .as_ref()
                .map(|amount| Change::new(amount, names, place, key))
                .transpose()
        };
        let scaled = |(name, amount): (&String, &Amount)| {
            let place = place.under("selectivity_times");
            Ok((
                past.fleet(name, &place, name)?,
                Change::new(amount, &["age"], &place, name)?,
            ))
        };
        let replaced = |(name, given): (&String, &Vec<f64>)| {
            let place = place.under("selectivity");
            let fleet = past.fleet(name, &place, name)?;
            if given.len() != past.ages()
                || given.iter().any(|value| *value < 0.0)
                || fbar(given, past.fbar_ages) <= 0.0
            {
                let remedy = format!(
                    "Give {} values of 0 or more, with one above 0 at an age of Fbar.",
                    past.ages()
                );
                return Err(place
                    .error(name, "this is not a selectivity")
                    .remedy(remedy));
            }
            Ok((fleet, given.clone()))
        };
        Ok(Self {
            natural_mortality: change(
                &settings.natural_mortality,
                &["m", "age", "year", "weight"],
                "natural_mortality",
            )?,
            numbers_times: change(&settings.numbers_times, &["age"], "numbers_times")?,
            recruits_times: change(&settings.recruits_times, &["year"], "recruits_times")?,
            selectivity_times: settings
                .selectivity_times
                .iter()
                .map(scaled)
                .collect::<Result<_>>()?,
            selectivity: settings
                .selectivity
                .iter()
                .map(replaced)
                .collect::<Result<_>>()?,
        })
    }

    /// Changes a replicate's start and biology, and sets the factor for each row's recruits.
    pub(crate) fn apply(
        &self,
        past: &Past,
        start: &mut Start,
        biology: &mut Biology,
        recruits_times: &mut [f64],
        streams: Streams,
    ) -> Result<()> {
        let stream = |name| streams.get(Purpose::Change, name);
        let age = |position: usize| (past.first_age + position) as f64;
        let year = |row: usize| f64::from(past.last_fished_year()) + row as f64;
        let projected = 1..recruits_times.len();
        if let Some(change) = &self.natural_mortality {
            let mut stream = stream("natural_mortality");
            for cell in projected
                .clone()
                .flat_map(|row| (0..past.ages()).map(move |a| (row, a)))
            {
                let values = [
                    biology.natural_mortality[cell],
                    age(cell.1),
                    year(cell.0),
                    biology.stock_weight[cell],
                ];
                biology.natural_mortality[cell] = change.at(&values, &mut stream)?;
            }
        }
        if let Some(change) = &self.recruits_times {
            let mut stream = stream("recruits");
            for row in projected {
                recruits_times[row] = change.at(&[year(row)], &mut stream)?;
            }
            (1..start.numbers.years())
                .for_each(|row| start.numbers[(row, 0)] *= recruits_times[row]);
        }
        let scale = |values: &mut [f64], change: &Change, mut stream: Stream| {
            let mut ages = values.iter_mut().enumerate();
            ages.try_for_each(|(a, value)| {
                change
                    .at(&[age(a)], &mut stream)
                    .map(|times| *value *= times)
            })
        };
        if let Some(change) = &self.numbers_times {
            scale(
                start.numbers.row_mut(past.starting_row()),
                change,
                stream("numbers"),
            )?;
        }

        for (fleet, given) in &self.selectivity {
            let level = |f: &[f64]| fbar(f, past.fbar_ages);
            let times = level(&start.pattern.fleets[*fleet]) / level(given);
            start.pattern.fleets[*fleet] = given.iter().map(|value| value * times).collect();
        }
        for (fleet, change) in &self.selectivity_times {
            scale(
                &mut start.pattern.fleets[*fleet],
                change,
                stream(&past.fleets[*fleet]),
            )?;
            if start
                .pattern
                .usual()
                .iter()
                .all(|f| fbar(f, past.fbar_ages) <= 0.0)
            {
                return Err(change
                    .fault
                    .clone()
                    .context("no age of Fbar is left to fish"));
            }
            start.pattern = std::mem::take(&mut start.pattern).scaled(past.fbar_ages);
        }
        Ok(())
    }
}
