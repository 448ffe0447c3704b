//! The proportions at age of a catch or an index, under WHAM's distributions (Stock and Miller 2021).

use crate::Role;
use crate::density::constant::Constant;
use crate::density::counts::Counts;
use crate::density::dirichlet::Dirichlet;
use crate::density::normal::Normal;
use crate::inputs::Value;
use crate::observation::chained;
use crate::parameters::{Kind, Parameter};
use crate::part::{Comparison, Declared, Equations, ModelPart, Source, Target};
use crate::population::{alive, logistic};
use crate::year::Year;
use ccam_data::stock::{self, CompositionForm};
use ccam_data::{Stock, YearAge};
use rand::Rng;

const REMEDY: &str = "Use multinomial compositions";
const LOGIT_RHO: Kind = Kind {
    role: Role::AgeCorrelation,
    start: 0.0,
    remedy: "Make the errors independent",
};

/// Whose ages they are.
#[derive(Debug, Clone, Copy)]
pub(super) enum Sampled {
    Fleet(usize),
    Index(usize),
}

#[derive(Debug)]
pub(super) struct Composition {
    sampled: Sampled,
    settings: stock::Composition,
    /// Missing at the ages that are not compared, and so in the years that have no composition.
    proportions: YearAge,
    /// For each year, the ages that are selected.
    selected: Vec<Vec<usize>>,
    log_dispersion: Option<Parameter>,
    logit_rho: Option<Parameter>,
}

impl Composition {
    /// Those of a fleet or index, if it has any.
    pub(super) fn new(stock: &Stock, sampled: Sampled, declare: &mut Declared) -> Option<Self> {
        let (settings, amounts) = match sampled {
            Sampled::Fleet(fleet) => (
                stock.fleets[fleet].composition.as_ref()?,
                &stock.fleets[fleet].numbers,
            ),
            Sampled::Index(index) => {
                let ages = stock.indices[index].selection.as_ref()?.ages.as_ref()?;
                (&ages.composition, &ages.amounts)
            }
        };
        let selected: Vec<Vec<usize>> = (0..stock.years)
            .map(|year| {
                (0..stock.ages)
                    .filter(|&age| sampled.selects(stock, year, age))
                    .collect()
            })
            .collect();
        let zero_is_data = !matches!(
            settings.form,
            CompositionForm::Dirichlet | CompositionForm::LogisticNormal
        );
        let mut proportions = YearAge::filled(stock.years, stock.ages, f64::NAN);
        for (year, ages) in selected.iter().enumerate() {
            let amount = |&age: &usize| amounts[(year, age)].max(0.0);
            let (sum, positive): (f64, _) = (
                ages.iter().map(amount).sum(),
                ages.iter().filter(|age| amount(age) > 0.0).count(),
            );
            for age in ages.iter().filter(|age| {
                positive > 1
                    && settings.sample_size[year] > 0.0
                    && (zero_is_data || amount(age) > 0.0)
            }) {
                proportions[(year, *age)] = amount(age) / sum;
            }
        }
        let start = match settings.form {
            CompositionForm::LinearDirichletMultinomial => 0.0,
            CompositionForm::LogisticNormal => 1.5,
            _ => 3.0,
        };
        let mut add = |name: &Option<String>, kind| {
            name.as_ref().map(|name| declare.parameters.add(name, kind))
        };
        Some(Self {
            sampled,
            log_dispersion: add(
                &settings.dispersion,
                Kind {
                    role: Role::CatchSd,
                    start,
                    remedy: REMEDY,
                },
            ),
            logit_rho: add(&settings.correlation, LOGIT_RHO),
            settings: settings.clone(),
            proportions,
            selected,
        })
    }

    fn proportion(&self, year: usize, age: usize) -> Option<f64> {
        Some(self.proportions[(year, age)]).filter(|share| !share.is_nan())
    }

    /// The oldest age that a year compares; none if it has no composition.
    fn oldest(&self, year: usize) -> Option<usize> {
        (0..self.proportions.ages()).rfind(|&age| self.proportion(year, age).is_some())
    }

    /// The compared age whose prediction holds that of `age`, if any does.
    fn pooled_into(&self, year: usize, age: usize) -> Option<usize> {
        let next =
            (age..self.proportions.ages()).find(|&older| self.proportion(year, older).is_some());
        let is_pooled = self.settings.pools_zeros && self.selected[year].contains(&age);
        next.or(self.oldest(year))
            .filter(|&into| into == age || is_pooled)
    }

    /// What the model predicts of each compared age, on any scale.
    fn amounts<T: Value>(&self, year: &Year<T>) -> Vec<T> {
        let each = self.sampled.amounts(year);
        let pooled = (0..each.len()).map(|into| {
            let parts = each.iter().enumerate().map(|(age, &amount)| {
                amount * year.when(|y| self.pooled_into(y, age) == Some(into))
            });
            parts.sum()
        });
        pooled.collect()
    }

    /// `log(x[a] / x[oldest]) ~ Normal(log(p[a] / p[oldest]), θ / √n)`, as a density of the proportions.
    fn logistic_normal<T: Value>(&self, year: &Year<T>, log_sd: T) -> Vec<Comparison<T>> {
        let amounts = self.amounts(year);
        let of_oldest = amounts
            .iter()
            .enumerate()
            .map(|(age, &amount)| amount * year.when(|y| self.oldest(y) == Some(age)));
        let log_oldest = (of_oldest.sum::<T>() + year.when(|y| self.oldest(y).is_none())).ln();
        let members = (0..amounts.len() - 1).map(|age| {
            let ratio = year.observed(age, |y| {
                let oldest = self.oldest(y).filter(|&oldest| oldest != age)?;
                Some((self.proportion(y, age)? / self.proportions[(y, oldest)]).ln())
            });
            ratio.about(ratio.ln(amounts[age]) - log_oldest, log_sd)
        });
        let correlations = self
            .logit_rho
            .map(|rho| chained(&vec![logistic(year.parameter(rho)); amounts.len() - 2]));
        let log_jacobian = year.data(|y| {
            (0..amounts.len())
                .filter_map(|age| self.proportion(y, age))
                .map(f64::ln)
                .sum()
        });
        vec![
            Comparison::new(
                Target::Data,
                members,
                Normal(correlations.unwrap_or_default()),
            ),
            Comparison::new(Target::Prior, [], Constant(log_jacobian)),
        ]
    }
}

impl Sampled {
    fn selects(self, stock: &Stock, year: usize, age: usize) -> bool {
        match self {
            Self::Fleet(fleet) => {
                let fleet = &stock.fleets[fleet];
                let curve = fleet
                    .separable
                    .curves
                    .get(year)
                    .map(|&curve| &stock.selectivities[curve]);
                !fleet.closed[year]
                    && fleet.fishing.catches(age)
                    && curve.is_none_or(|curve| curve.selects(age))
            }
            Self::Index(index) => stock.indices[index]
                .selection
                .iter()
                .all(|selection| stock.selectivities[selection.curve].selects(age)),
        }
    }

    /// The catch at age; or `selectivity · N · exp(−Z · timing)`, in numbers or weight.
    fn amounts<T: Value>(self, year: &Year<T>) -> Vec<T> {
        let index = match self {
            Self::Fleet(fleet) => return year.fleet_catch[fleet].clone(),
            Self::Index(index) => &year.stock.indices[index],
        };
        let Some(selection) = &index.selection else {
            return Vec::new();
        };
        let per_fish = year.selected(
            selection,
            selection.ages.as_ref().is_some_and(|ages| ages.are_weights),
        );
        let amounts = per_fish.into_iter().enumerate().map(|(age, per_fish)| {
            alive(
                year.n[age],
                year.conditions.m[age],
                year.f[age],
                index.timing.into(),
                index.f_timing.into(),
            ) * per_fish
        });
        amounts.collect()
    }
}

impl<T: Value> Equations<T> for Composition {
    fn terms(&self, year: &Year<T>) -> Vec<Comparison<T>> {
        let size = |y: usize| self.oldest(y).map(|_| self.settings.sample_size[y]);
        let (form, log_dispersion) = (
            self.settings.form,
            year.yearly_parameter(|_| self.log_dispersion),
        );
        let log_sd = year.data(|y| size(y).map_or(0.0, |size| -size.ln() / 2.0));
        if form == CompositionForm::LogisticNormal {
            return self.logistic_normal(year, log_sd + log_dispersion);
        }
        let (amounts, sample) = (self.amounts(year), year.observed(0, size));
        let log_sum = sample.ln(amounts.iter().copied().sum());
        let members = amounts.iter().enumerate().map(|(age, &amount)| {
            let seen = year.observed(age, |y| {
                self.proportion(y, age).map(|share| {
                    if form == CompositionForm::Dirichlet {
                        share.ln()
                    } else {
                        share
                    }
                })
            });
            seen.about(seen.ln(amount) - log_sum, log_sd)
        });
        let precision = log_dispersion.exp();
        let precision = match form {
            CompositionForm::Dirichlet => {
                return vec![Comparison::new(
                    Target::Data,
                    members,
                    Dirichlet {
                        is_sampled: sample.present,
                        precision,
                    },
                )];
            }
            CompositionForm::DirichletMultinomial => Some(precision),
            CompositionForm::LinearDirichletMultinomial => {
                Some(precision * sample.positive(sample.value))
            }
            _ => None,
        };
        vec![Comparison::new(
            Target::Data,
            members,
            Counts {
                size: sample.value,
                precision,
            },
        )]
    }
}

impl ModelPart for Composition {
    fn source(&self, stock: &Stock) -> Source {
        let source = match self.sampled {
            Sampled::Fleet(fleet) => Source::of_fleet("catch proportions", stock, fleet, None),
            Sampled::Index(index) => {
                Source::new(format!("{} proportions", stock.indices[index].name), None)
            }
        };
        source.at_ages(0..stock.ages)
    }

    fn amounts_at_age(&self, year: &Year<f64>) -> Option<[Vec<f64>; 2]> {
        let observed = self.proportions.row(year.at.year).iter();
        let observed = observed.map(|share| share.max(0.0)).collect();
        self.oldest(year.at.year)
            .map(|_| [observed, self.sampled.amounts(year)])
    }

    fn record(
        &self,
        truth: &Year<f64>,
        drawn: &[(usize, f64)],
        stock: &mut Stock,
        _: &mut dyn Rng,
    ) {
        let (year, mut amounts) = (truth.at.year, vec![0.0; stock.ages]);
        let Some(oldest) = self.oldest(year) else {
            return;
        };
        let are_logs = matches!(
            self.settings.form,
            CompositionForm::Dirichlet | CompositionForm::LogisticNormal
        );
        amounts[oldest] = 1.0;
        drawn
            .iter()
            .for_each(|&(age, value)| amounts[age] = if are_logs { value.exp() } else { value });
        let scale = self.sampled.amounts(truth).iter().sum::<f64>() / amounts.iter().sum::<f64>();
        let table = match self.sampled {
            Sampled::Fleet(fleet) => Some(&mut stock.fleets[fleet].numbers),
            Sampled::Index(index) => stock.indices[index]
                .selection
                .as_mut()
                .and_then(|selection| Some(&mut selection.ages.as_mut()?.amounts)),
        };
        if let Some(table) = table {
            self.selected[year]
                .iter()
                .for_each(|&age| table[(year, age)] = amounts[age] * scale);
        }
    }
}
