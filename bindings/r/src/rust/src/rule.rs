//! A harvest rule that is an R function.

use crate::job::Caller;
use crate::value::Value;
use ccam_data::{Error, Result};
use ccam_mse::{Advice, Observed, Series};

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
    ];
    Ok(Value::list(entries.into_iter().chain(perceived)))
}

/// The `years` from the first with a value, and the `values` of a matrix of replicates by years.
fn by_year(replicates: &[Series], last: i32) -> Value {
    let starts = replicates.iter().filter_map(|series| series.iter().next());
    let years = starts.map(|(year, _)| year).min().unwrap_or(last)..=last;
    let column = |year| replicates.iter().map(move |series| series.get(year));
    let values = years.clone().flat_map(column);
    let values = values.map(|value| value.unwrap_or(f64::NAN));
    Value::list([
        ("years", Value::Numbers(years.map(f64::from).collect())),
        ("values", Value::Numbers(values.collect())),
    ])
}
