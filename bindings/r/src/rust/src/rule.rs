//! A harvest rule that is an R function.

use crate::job::Caller;
use crate::value::Value;
use ccam_data::{Error, Result};
use ccam_mse::{Advice, Observed, Series};
use std::ops::Range;

/// Asks R for one year's advice in every replicate.
pub(crate) fn advise(caller: &Caller, rule: &str, seen: &[Observed]) -> Result<Vec<Advice>> {
    let Some(first) = seen.first() else {
        return Ok(Vec::new());
    };
    let question = Value::list([("rule", Value::text(rule)), ("seen", data(first, seen)?)]);
    let (kind, values) = caller.ask(question)?.pop().unwrap_or_default();
    let advice = match kind.as_str() {
        "tac" => Advice::Tac,
        "f" => Advice::F,
        "f_multiplier" => Advice::FMultiplier,
        _ => return Err(Error::new(format!("`{kind}` is not a kind of advice"))),
    };
    Ok(values.into_iter().map(advice).collect())
}

/// What the managers of all replicates see. The years and names are the same for each.
fn data(first: &Observed, seen: &[Observed]) -> Result<Value> {
    let each = |value: &dyn Fn(&Observed) -> Option<f64>| {
        let values = seen.iter().map(|one| value(one).unwrap_or(f64::NAN));
        Value::Numbers(values.collect())
    };
    let last = first.last_data_year();
    let index = |(name, _)| {
        let series: Result<Vec<_>> = seen.iter().map(|one| one.index(name)).collect();
        Ok((name, by_year(&series?, last)))
    };
    let indices = first.indices().map(index).collect::<Result<Vec<_>>>()?;
    let surveys = first.indices_at_age();
    let surveys = surveys.map(|(name, ages)| Ok((name, by_age(seen, name, ages, last)?)));
    let surveys = surveys.collect::<Result<Vec<_>>>()?;
    let catches: Vec<_> = seen.iter().map(Observed::catch).collect();
    let tacs: Vec<_> = seen.iter().map(Observed::tac).collect();
    let perceived = first.perceived().map(|stock| {
        let entries = [
            ("year", Value::number(stock.year)),
            ("ssb", each(&|one| Some(one.perceived()?.ssb))),
            ("fbar", each(&|one| Some(one.perceived()?.fbar))),
        ];
        ("perceived", Value::list(entries))
    });
    let entries = [
        ("year", Value::number(first.year())),
        ("last_data_year", Value::number(last)),
        ("last_tac", each(&|one| Some(one.last_tac()))),
        ("tac", by_year(&tacs, first.year() - 1)),
        ("catch", by_year(&catches, last)),
        ("index", Value::list(indices)),
        ("index_at_age", Value::list(surveys)),
    ];
    Ok(Value::list(entries.into_iter().chain(perceived)))
}

/// The `years` from the first with a value, and the `values` of a matrix of replicates by years.
fn by_year(replicates: &[Series], last: i32) -> Value {
    Value::list(table(replicates, replicates.len(), last))
}

/// The same for a survey's array of replicates by years by `ages`.
fn by_age(seen: &[Observed], name: &str, ages: Range<usize>, last: i32) -> Result<Value> {
    let of_age = |age| seen.iter().map(move |one| one.index_at_age(name, age));
    let series: Result<Vec<_>> = ages.clone().flat_map(of_age).collect();
    let ages = ("ages", Value::Numbers(ages.map(|age| age as f64).collect()));
    let entries = table(&series?, seen.len(), last).into_iter();
    Ok(Value::list(entries.chain([ages])))
}

/// `series` holds so many `replicates` of each layer in turn.
fn table(series: &[Series], replicates: usize, last: i32) -> [(&'static str, Value); 2] {
    let starts = series.iter().filter_map(|series| series.iter().next());
    let years = starts.map(|(year, _)| year).min().unwrap_or(last)..=last;
    let mut values = Vec::new();
    for layer in series.chunks(replicates) {
        for year in years.clone() {
            values.extend(layer.iter().map(|one| one.get(year).unwrap_or(f64::NAN)));
        }
    }
    [
        ("years", Value::Numbers(years.map(f64::from).collect())),
        ("values", Value::Numbers(values)),
    ]
}
