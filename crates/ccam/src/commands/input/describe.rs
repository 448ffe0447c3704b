//! A stock's model and tables, in rows of words.

use super::describe_effects::{self as effects, spelt as setting};
use super::describe_parts as parts;
use ccam_data::stock::{
    AgeCorrelation, AgeErrors, CatchLikelihood, Fishing, Fleet, Index, Measure, Selectivity,
    SelectivityBlock, StepCorrelation, TotalCatch,
};
use ccam_data::{Stock, YearAge, words};
use ccam_report::format::significant;

pub(super) fn outline(stock: &Stock) -> Vec<Vec<String>> {
    let plus = if stock.plus_group {
        "+"
    } else {
        ", with no plus group"
    };
    let covariates = stock
        .recruitment
        .covariates
        .iter()
        .map(|covariate| format!("shifted by {}", covariate.name));
    let mut rows = vec![
        ["years".into(), years(stock, |_| true)],
        ["ages".into(), ages(stock, 0..stock.ages) + plus],
        [
            "Fbar ages".into(),
            ages(stock, stock.fbar_ages.0..=stock.fbar_ages.1),
        ],
        [
            "units".into(),
            format!(
                "biomass in {}, numbers in {}",
                stock.units.biomass, stock.units.numbers
            ),
        ],
        [
            "recruitment".into(),
            words::list([parts::recruitment(stock)].into_iter().chain(covariates)),
        ],
    ];
    rows.retain(|[name, _]| name != "recruitment" || !stock.numbers.fixed_recruits);
    rows.extend(parts::process_rows(stock));
    rows.extend(effects::rows(stock));
    for fleet in &stock.fleets {
        rows.push([of_fleet(stock, fleet, "fishing"), fishing(stock, fleet)]);
        rows.push([
            of_fleet(stock, fleet, "catch at age"),
            catch_at_age(stock, fleet) + &parts::catch(fleet),
        ]);
        rows.extend(fleet.total.as_ref().map(|total| {
            [
                of_fleet(stock, fleet, "total catch"),
                total_catch(stock, total) + &effects::total_errors(fleet),
            ]
        }));
    }
    rows.extend(stock.indices.iter().map(|index| {
        [
            format!("index {}", index.name),
            measure(index) + &effects::selection(stock, index),
        ]
    }));
    rows.extend(parts::data_rows(stock));
    rows.into_iter().map(Vec::from).collect()
}

fn fishing(stock: &Stock, fleet: &Fleet) -> String {
    let form = match &fleet.fishing {
        Fishing::Separable { blocks, .. } => {
            let block = |block: &SelectivityBlock| {
                let full = (0..stock.ages).filter(|&age| block.ages[age] == Selectivity::Full);
                format!(
                    "ages {} from {}",
                    ages(stock, full),
                    stock.year(block.from_year)
                )
            };
            format!(
                "separable, fully selecting {}",
                words::list(blocks.iter().map(block))
            )
        }
        Fishing::AtAge { sd, .. } if fleet.steps.level_and_pattern.is_some() => {
            format!(
                "a level and a pattern of {}",
                words::count(sd.len(), "group")
            )
        }
        Fishing::AtAge {
            sd, correlation, ..
        } => {
            let steps = match correlation {
                StepCorrelation::Independent => "independent",
                StepCorrelation::CompoundSymmetry(_) => "equally correlated",
                StepCorrelation::Ar1(_) => "AR1",
            };
            format!(
                "at age, {} with {steps} steps",
                words::count(sd.len(), "group")
            )
        }
    };
    let mut form = effects::curves(stock, fleet).unwrap_or(form);
    if fleet.separable.yearly_f.is_some() {
        form += "; F fitted by year";
    }
    let unfished = ages(
        stock,
        (0..stock.ages).filter(|&age| !fleet.fishing.catches(age)),
    );
    form + &clause("no F at age", unfished)
        + &clause("closed in", years(stock, |year| fleet.closed[year]))
        + &parts::fishing(fleet)
}

fn catch_at_age(stock: &Stock, fleet: &Fleet) -> String {
    if let Some(ages) = &fleet.composition {
        return effects::composition(
            ages,
            (0..stock.years).filter(|&year| stock.has_catch_composition(fleet, year)),
        );
    }
    match &fleet.likelihood {
        CatchLikelihood::Proportions { zero, .. } => {
            format!("proportions, with {zero} standing in for a zero")
        }
        CatchLikelihood::Lognormal { errors, scaling } => {
            let scaled = years(stock, |year| scaling.iter().any(|cell| cell.year == year));
            format!(
                "lognormal{}{}",
                age_errors(errors),
                clause("scaled in", scaled)
            )
        }
    }
}

fn total_catch(stock: &Stock, total: &TotalCatch) -> String {
    match total {
        TotalCatch::Lognormal { .. } => "lognormal".to_owned(),
        TotalCatch::Censored { bounds, edge } => {
            let known = |known: bool| {
                years(stock, |year| {
                    bounds[year].is_some_and(|(lower, upper)| (lower == upper) == known)
                })
            };
            format!(
                "edge {edge}{}{}",
                clause("between bounds in", known(false)),
                clause("known in", known(true))
            )
        }
    }
}

fn measure(index: &Index) -> String {
    let mut text = match index.measures {
        _ if index.other_measure.is_some() => setting(serde_json::json!(index.other_measure)),
        Measure::NumbersAtAge {
            plus_group: true, ..
        } => "numbers-at-age with a plus group".to_owned(),
        Measure::NumbersAtAge { .. } => "numbers-at-age".to_owned(),
        other => setting(serde_json::json!(other)),
    };
    if index.measures.has_timing() {
        text += &format!("; timing {}", significant(index.timing, 3));
    }
    if index.f_timing != index.timing {
        text += &format!(", but {} for F", significant(index.f_timing, 3));
    }
    text + &age_errors(&index.errors)
}

fn age_errors(errors: &AgeErrors) -> String {
    let correlation = match errors.correlation {
        AgeCorrelation::Independent => "",
        AgeCorrelation::Ar(_) => "; AR errors",
        AgeCorrelation::Unstructured(_) => "; unstructured errors",
    };
    correlation.to_owned() + &parts::errors(&errors.options)
}

/// The extent and range of each table, in which a wrong file or unit shows.
pub(super) fn tables(stock: &Stock) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    let mut add = |name: String, table: &YearAge, first_age: Option<usize>| {
        let known = || {
            table
                .values()
                .iter()
                .copied()
                .filter(|value| !value.is_nan())
        };
        let has_values =
            |column: &usize| (0..stock.years).any(|year| !table[(year, *column)].is_nan());
        let extreme = |pick| {
            known()
                .reduce(pick)
                .map_or(String::new(), |value| significant(value, 4))
        };
        let filled: Vec<usize> = (0..stock.years)
            .filter(|&year| table.row(year).iter().any(|value| !value.is_nan()))
            .collect();
        rows.push(vec![
            name,
            years(stock, |year| {
                filled.first().is_some_and(|first| *first <= year) && filled.last() >= Some(&year)
            }),
            filled.len().to_string(),
            first_age.map_or(String::new(), |first| {
                ages(
                    stock,
                    (0..table.ages())
                        .filter(has_values)
                        .map(|column| first + column),
                )
            }),
            extreme(f64::min as fn(f64, f64) -> f64),
            known()
                .reduce(|sum, value| sum + value)
                .map_or(String::new(), |sum| {
                    significant(sum / known().count() as f64, 4)
                }),
            extreme(f64::max),
        ]);
    };
    stock
        .biology
        .tables()
        .for_each(|(name, table)| add(name.to_owned(), table, Some(0)));
    let series = |value: &dyn Fn(usize) -> Option<f64>| {
        YearAge::from_fn(stock.years, 1, |year, _| value(year).unwrap_or(f64::NAN))
    };
    for covariate in &stock.recruitment.covariates {
        add(
            format!("covariate {}", covariate.name),
            &series(&|year| Some(covariate.values[year])),
            None,
        );
    }
    for fleet in &stock.fleets {
        add(
            of_fleet(stock, fleet, "catch numbers"),
            &fleet.numbers,
            Some(0),
        );
        add(
            of_fleet(stock, fleet, "catch weight"),
            &fleet.weight,
            Some(0),
        );
        if fleet.total.is_some() {
            add(
                of_fleet(stock, fleet, "total catch, lower"),
                &series(&|year| Some(fleet.total_bounds(year)?.0)),
                None,
            );
            add(
                of_fleet(stock, fleet, "total catch, upper"),
                &series(&|year| Some(fleet.total_bounds(year)?.1)),
                None,
            );
        }
    }
    for index in &stock.indices {
        let first_age = match index.measures {
            Measure::NumbersAtAge { first_age, .. } => Some(first_age),
            _ => None,
        };
        add(format!("index {}", index.name), &index.values, first_age);
    }
    rows
}

fn of_fleet(stock: &Stock, fleet: &Fleet, what: &str) -> String {
    match stock.fleets.len() {
        1 => what.to_owned(),
        _ => format!("{}: {what}", fleet.name),
    }
}

fn years(stock: &Stock, holds: impl Fn(usize) -> bool) -> String {
    words::runs(
        (0..stock.years)
            .filter(|&year| holds(year))
            .map(|year| stock.year(year).into()),
    )
}

fn ages(stock: &Stock, positions: impl Iterator<Item = usize>) -> String {
    words::runs(positions.map(|age| (stock.first_age + age) as i64))
}

/// A further clause about some years or ages, unless there are none.
fn clause(start: &str, which: String) -> String {
    if which.is_empty() {
        which
    } else {
        format!("; {start} {which}")
    }
}
