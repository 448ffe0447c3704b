//! Starting values from the data: a rough cohort analysis, and parameters that suit it.

use crate::unobserved;
use ccam_data::stock::{Fishing, Fleet, Selectivity};
use ccam_data::{Stock, YearAge};
use ccam_model::population::catch_numbers;
use ccam_model::{Model, StateTables, finite_mean as mean};

/// The F at the ends of the cohorts from which a first start works back.
pub(crate) const USUAL_F: f64 = 0.4;

/// States from a cohort analysis with `terminal_f` at the oldest age and in the last year.
pub(crate) fn states(model: &Model, terminal_f: f64) -> Vec<f64> {
    Cohorts::new(model.stock(), terminal_f).states(model)
}

/// Parameters and states that suit the data and each other.
pub(crate) fn parameters_and_states(model: &Model, terminal_f: f64) -> (Vec<f64>, Vec<f64>) {
    let (stock, names) = (model.stock(), model.parameters());
    let cohorts = Cohorts::new(stock, terminal_f);
    let states = cohorts.states(model);
    let mut parameters: Vec<f64> = (0..names.count())
        .map(|position| names.usual_start(position))
        .collect();
    let mut set = |name: &str, value: f64| {
        names
            .position(name)
            .into_iter()
            .for_each(|position| parameters[position] = value)
    };
    for (position, fleet) in stock.fleets.iter().enumerate() {
        if let Fishing::Separable { blocks, .. } = &fleet.fishing {
            let mean_f =
                |age| mean((0..stock.years).map(|year| cohorts.fleet_f(position, year, age).ln()));
            let top = mean(full_ages(fleet).map(mean_f));
            for (age, selectivity) in blocks
                .iter()
                .flat_map(|block| block.ages.iter().enumerate())
            {
                if let Selectivity::Fitted(name) = selectivity {
                    let share = (mean_f(age) - top).exp().clamp(1e-4, 0.8);
                    set(name, (share / (1.0 - share)).ln());
                }
            }
        }
    }
    model.suit_parameters(&states, &mut parameters);
    (parameters, states)
}

/// Numbers and F that reproduce the catches, by Pope's (1972) approximation.
struct Cohorts {
    fleet_catch: Vec<YearAge>,
    catch: YearAge,
    n: YearAge,
    f: YearAge,
}

impl Cohorts {
    fn new(stock: &Stock, terminal_f: f64) -> Self {
        let (years, ages, m) = (stock.years, stock.ages, &stock.biology.natural_mortality);
        let mut fleet_catch: Vec<_> = stock
            .fleets
            .iter()
            .map(|fleet| filled_catch(stock, fleet))
            .collect();
        raise_to_sums(stock, &mut fleet_catch);
        let catch = YearAge::from_fn(years, ages, |year, age| {
            fleet_catch.iter().map(|catch| catch[(year, age)]).sum()
        });
        let oldest = (0..ages)
            .rfind(|&age| catch[(0, age)] > 0.0)
            .unwrap_or(ages - 1);
        let (mut n, mut f) = (
            YearAge::filled(years, ages, 1.0),
            YearAge::filled(years, ages, 0.0),
        );
        let mut last_f = vec![terminal_f; ages];
        // Each pass gives the next its pattern of F in the last year.
        for _ in 0..3 {
            for (year, age) in (0..years)
                .rev()
                .flat_map(|year| (0..ages).map(move |age| (year, age)))
            {
                let (cell, half_survival) = ((year, age), (-m[(year, age)] / 2.0).exp());
                if age > oldest || (year + 1 == years && catch[cell] == 0.0) {
                    n[cell] = if age > oldest {
                        n[(year, age - 1)] * half_survival.powi(2)
                    } else {
                        catch.row(year).iter().sum::<f64>() / terminal_f
                    };
                } else if year + 1 == years
                    || age == oldest
                    || (stock.plus_group && age + 2 == ages && catch[cell] > 0.0)
                {
                    f[cell] = if year + 1 == years {
                        last_f[age]
                    } else {
                        terminal_f
                    };
                    n[cell] = catch[cell] / catch_numbers(1.0, f[cell], f[cell] + m[cell]);
                } else {
                    let mid_year_survivors = n[(year + 1, age + 1)] / half_survival;
                    f[cell] = (catch[cell] / mid_year_survivors).ln_1p();
                    n[cell] = (mid_year_survivors + catch[cell]) / half_survival;
                }
            }
            let recent = years.saturating_sub(10)..years;
            last_f = (0..ages)
                .map(|age| {
                    mean(recent.clone().map(|year| f[(year, age)].ln()))
                        .exp()
                        .clamp(1e-5, 2.0)
                })
                .collect();
        }
        Self {
            fleet_catch,
            catch,
            n,
            f,
        }
    }

    fn fleet_f(&self, fleet: usize, year: usize, age: usize) -> f64 {
        (self.f[(year, age)] * self.fleet_catch[fleet][(year, age)] / self.catch[(year, age)])
            .clamp(1e-6, 3.0)
    }

    fn states(&self, model: &Model) -> Vec<f64> {
        let stock = model.stock();
        let mut log_f_states = YearAge::filled(0, model.block() - stock.ages, 0.0);
        for year in 0..stock.years {
            let mut states = Vec::new();
            for (position, fleet) in stock.fleets.iter().enumerate() {
                let log_f = |age| self.fleet_f(position, year, age).ln();
                match &fleet.fishing {
                    Fishing::Separable { .. } => states.push(mean(full_ages(fleet).map(log_f))),
                    Fishing::AtAge {
                        states: of_age, sd, ..
                    } => {
                        states.extend((0..sd.len()).map(|state| {
                            mean(
                                (0..stock.ages)
                                    .filter(|&age| of_age[age] == Some(state))
                                    .map(log_f),
                            )
                        }));
                    }
                }
            }
            log_f_states.push_year(&states);
        }
        model.layout().states(&StateTables {
            log_n: YearAge::from_fn(stock.years, stock.ages, |year, age| {
                self.n[(year, age)].ln()
            }),
            log_f: log_f_states,
            ..StateTables::default()
        })
    }
}

fn full_ages(fleet: &Fleet) -> impl Iterator<Item = usize> {
    let ages = match &fleet.fishing {
        Fishing::Separable { blocks, .. } => &blocks[0].ages[..],
        Fishing::AtAge { .. } => &[],
    };
    (0..ages.len()).filter(move |&age| ages[age] == Selectivity::Full)
}

/// Makes the fleets' catches add up to those that are known only as sums.
fn raise_to_sums(stock: &Stock, fleet_catch: &mut [YearAge]) {
    for sum in &stock.fleet_sums {
        for cell in (0..stock.years).flat_map(|year| (0..stock.ages).map(move |age| (year, age))) {
            let raising = sum.numbers[cell]
                / sum
                    .fleets
                    .iter()
                    .map(|&fleet| fleet_catch[fleet][cell])
                    .sum::<f64>();
            if raising.is_normal() {
                sum.fleets
                    .iter()
                    .for_each(|&fleet| fleet_catch[fleet][cell] *= raising);
            }
        }
    }
}

/// A fleet's catch numbers, positive at every fished age, and raised to its total catch.
fn filled_catch(stock: &Stock, fleet: &Fleet) -> YearAge {
    let logs = |age: usize| (0..stock.years).map(move |year| fleet.numbers[(year, age)].ln());
    let overall = mean((0..stock.ages).flat_map(logs));
    let typical: Vec<f64> = (0..stock.ages)
        .map(|age| {
            if logs(age).any(f64::is_finite) {
                mean(logs(age)).exp()
            } else {
                overall.exp()
            }
        })
        .collect();
    let mut catch = YearAge::filled(stock.years, stock.ages, 0.0);
    let mut level = 1.0;
    for year in 0..stock.years {
        let numbers = fleet.numbers.row(year);
        let sampled = numbers.iter().any(|&count| count > 0.0);
        if sampled {
            level = mean(
                numbers
                    .iter()
                    .zip(&typical)
                    .map(|(count, typical)| (count / typical).ln()),
            )
            .exp();
        }
        let row = catch.row_mut(year);
        for age in (0..stock.ages).filter(|&age| fleet.fishing.catches(age)) {
            let expected = level * typical[age];
            row[age] = if sampled && unobserved::is_caught(fleet, year, age) {
                numbers[age].max(0.02 * expected)
            } else {
                expected
            };
        }
        let total = fleet
            .total_bounds(year)
            .map(|(lower, upper)| (lower * upper).sqrt());
        let weight: f64 = row
            .iter()
            .zip(fleet.weight.row(year))
            .filter(|(count, _)| **count > 0.0)
            .map(|(count, weight)| count * weight)
            .sum();
        if let Some(raising) = total
            .map(|total| total / weight)
            .filter(|raising| raising.is_normal())
        {
            row.iter_mut().for_each(|count| *count *= raising);
        }
    }
    catch
}
