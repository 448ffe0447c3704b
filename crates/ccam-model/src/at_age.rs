//! A fit's selectivities and compositions by year and age, for those who show them.

use crate::Model;
use crate::inputs::At;
use ccam_data::YearAge;

/// What a model has by year and age, beyond numbers and F.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct AtAge {
    /// Each of the stock's selectivity curves.
    pub selectivities: Vec<YearAge>,
    /// The composition of each fleet and index that has one.
    pub compositions: Vec<Proportions>,
}

/// The proportions at age of a fleet or an index; missing in a year that has none.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Proportions {
    /// The name of their residuals.
    pub name: String,
    /// As observed.
    pub observed: YearAge,
    /// As predicted, before any age is pooled or left out.
    pub predicted: YearAge,
}

impl Model<'_> {
    /// The selectivities and compositions at these states and parameters.
    #[doc(hidden)]
    pub fn at_age(&self, states: &[f64], parameters: &[f64]) -> AtAge {
        let stock = self.stock();
        let years: Vec<_> = (0..stock.years)
            .map(|year| {
                self.year::<f64>(At {
                    year,
                    states,
                    parameters,
                })
            })
            .collect();
        let selectivity = |curve: usize| {
            YearAge::from_fn(stock.years, stock.ages, |year, age| {
                years[year].conditions.selectivities[curve][age]
            })
        };
        let compositions =
            self.structure
                .parts
                .iter()
                .zip(self.sources())
                .filter_map(|(part, source)| {
                    let rows: Vec<_> = years.iter().map(|year| part.amounts_at_age(year)).collect();
                    let shares = |side: usize| {
                        YearAge::from_fn(stock.years, stock.ages, |year, age| {
                            rows[year].as_ref().map_or(f64::NAN, |pair| {
                                pair[side][age] / pair[side].iter().sum::<f64>()
                            })
                        })
                    };
                    rows.iter().any(Option::is_some).then(|| Proportions {
                        name: source.name.clone(),
                        observed: shares(0),
                        predicted: shares(1),
                    })
                });
        AtAge {
            selectivities: (0..stock.selectivities.len()).map(selectivity).collect(),
            compositions: compositions.collect(),
        }
    }
}
