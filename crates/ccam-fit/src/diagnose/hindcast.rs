//! Hindcast cross-validation: how well each index is predicted a year ahead (Kell and others 2016).

use super::jobs::Jobs;
use crate::Fit;
use crate::average::mean;
use crate::fitted::model_holding;
use crate::objective::{GRADIENT_LIMIT, Objective, TIGHT};
use crate::optimiser::minimise;
use ccam_data::stock::Measure;
use ccam_data::{Result, Stock};
use ccam_model::{Part, StateTables};
use std::collections::BTreeSet;

/// An index needs this many earlier years before it is predicted.
const FEWEST_EARLIER: usize = 3;

/// The predictions of one index, each by a refit that has that year's catch but none of its indices.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Hindcast {
    /// The index.
    pub index: String,
    /// The mean absolute error of the log predictions, over that of repeating the last
    /// observation. Below 1, the model predicts better.
    pub mase: Option<f64>,
    /// The predictions.
    pub predictions: Vec<Prediction>,
}

/// One prediction of an index.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Prediction {
    /// The calendar year.
    pub year: i32,
    /// The age, for an index at age.
    pub age: Option<usize>,
    /// What was observed.
    pub observed: f64,
    /// What the refit predicted.
    pub predicted: f64,
    /// The observation before it.
    pub previous: f64,
}

/// Each year to predict, with the indices that have it among their last `count`.
pub(super) fn years(stock: &Stock, count: usize) -> Vec<(usize, Vec<usize>)> {
    let of_index = |index: &ccam_data::stock::Index| {
        let observed: Vec<usize> = (0..stock.years)
            .filter(|&year| index.values.row(year).iter().any(|&value| value > 0.0))
            .collect();
        observed
            .into_iter()
            .skip(FEWEST_EARLIER)
            .rev()
            .take(count)
            .collect()
    };
    let chosen: Vec<Vec<usize>> = stock.indices.iter().map(of_index).collect();
    let all: BTreeSet<usize> = chosen.iter().flatten().copied().collect();
    all.into_iter()
        .map(|year| {
            (
                year,
                (0..chosen.len())
                    .filter(|&index| chosen[index].contains(&year))
                    .collect(),
            )
        })
        .collect()
}

pub(super) fn run(fit: &Fit, years: &[(usize, Vec<usize>)], jobs: &Jobs) -> Result<Vec<Hindcast>> {
    let (stock, model) = (&fit.stock, fit.model()?);
    let refits = jobs.run(years.len(), |number| refit_before(fit, years[number].0))?;
    let hindcast = |(position, index): (usize, &ccam_data::stock::Index)| {
        let mut predictions = Vec::new();
        for ((year, indices), point) in years.iter().zip(&refits) {
            let Some((tables, parameters)) = point.as_ref().filter(|_| indices.contains(&position))
            else {
                continue;
            };
            let terms = model.terms(*year, &model.layout().states(tables), parameters);
            let members = terms
                .iter()
                .filter(|term| term.part == Part::Index(position))
                .flat_map(|term| &term.members);
            predictions.extend(members.filter(|member| member.present > 0.0).filter_map(
                |member| {
                    Some(Prediction {
                        year: stock.year(*year),
                        age: match index.measures {
                            Measure::NumbersAtAge { first_age, .. } => {
                                Some(stock.first_age + first_age + member.column)
                            }
                            _ => None,
                        },
                        observed: index.values[(*year, member.column)],
                        predicted: member.predicted.exp(),
                        previous: (0..*year)
                            .map(|earlier| index.values[(earlier, member.column)])
                            .rfind(|&value| value > 0.0)?,
                    })
                },
            ));
        }
        let error = |guess: fn(&Prediction) -> f64| {
            mean(
                predictions
                    .iter()
                    .map(|one| (one.observed / guess(one)).ln().abs()),
            )
        };
        let mase = error(|one| one.predicted)
            .zip(error(|one| one.previous))
            .map(|(model, naive)| model / naive);
        Hindcast {
            index: index.name.clone(),
            mase: mase.filter(|mase| mase.is_finite()),
            predictions,
        }
    };
    Ok(stock.indices.iter().enumerate().map(hindcast).collect())
}

/// The minimum without the indices from `year` on and the catches after it. The later states stay
/// in the model, where they integrate out.
fn refit_before(fit: &Fit, year: usize) -> Option<(StateTables, Vec<f64>)> {
    let mut stock = fit.stock.clone();
    for later in year..stock.years {
        stock
            .indices
            .iter_mut()
            .for_each(|index| index.values.row_mut(later).fill(f64::NAN));
        for fleet in stock.fleets.iter_mut().filter(|_| later > year) {
            fleet.numbers.row_mut(later).fill(f64::NAN);
            fleet.set_total(later, None);
        }
    }
    let model = model_holding(&stock, &fit.unobserved_ages).ok()?;
    let mut objective = Objective::new(&model).ok()?;
    let first = objective
        .evaluate(&fit.estimates(), fit.states(&model), &[], TIGHT)
        .ok()?;
    let point = minimise(&mut objective, first, GRADIENT_LIMIT).point;
    (objective.max_gradient(&point) < GRADIENT_LIMIT)
        .then(|| (model.layout().tables(&point.states), point.parameters))
}
