//! Simulated stocks of every model form.

use ccam_data::{Files, Stock};
use ccam_fit::{Fit, FitOptions, Simulation, fit};
use ccam_model::{Model, Role};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

pub(crate) const RECRUITMENTS: [&str; 5] = [
    "model = 'beverton-holt'",
    "model = 'ricker'",
    "model = 'mean'",
    "model = 'random-walk'",
    "model = 'mean', covariate = [{ name = 'warmth', values = 'warmth.csv' }]",
];

/// `FULL` stands for the third age.
pub(crate) const FISHINGS: [&str; 5] = [
    "model = 'separable', fully_selected_from = FULL",
    "model = 'separable', fully_selected_from = FULL, blocks = [{ from = 1985 }]",
    "model = 'at-age', correlation = 'ar1'",
    "model = 'at-age', correlation = 'compound-symmetry'",
    "model = 'at-age', correlation = 'independent'",
];

pub(crate) const CATCHES: [&str; 7] = [
    "likelihood = 'proportions', total = { likelihood = 'censored', lower = 1, upper = 1.4 }",
    "likelihood = 'proportions', total = { likelihood = 'known' }",
    "likelihood = 'proportions', total = { likelihood = 'lognormal', sd = 0.1 }",
    "likelihood = 'lognormal'",
    "likelihood = 'lognormal', correlation = 'ar'",
    "likelihood = 'lognormal', scaling = [{ years = [1985, 1987] }]",
    "likelihood = 'lognormal', total = { likelihood = 'lognormal' }",
];

/// The first five make an assessment by themselves.
pub(crate) const INDICES: [&str; 10] = [
    "measures = 'egg-production', timing = 0.4",
    "measures = 'numbers-at-age', timing = 0.5",
    "measures = 'numbers-at-age', timing = 0.2, correlation = 'ar'",
    "measures = 'ssb'",
    "measures = 'total-biomass', timing = 0.7",
    "measures = 'numbers-at-age', timing = 0.5, ages = [1, FULL], plus_group = true, correlation = 'unstructured'",
    "measures = 'numbers-at-age', timing = 0.5, ages = [1, 2], power_groups = [[1], [2]]",
    "measures = 'fishable-biomass'",
    "measures = 'total-numbers', timing = 0.3",
    "measures = 'catch'",
];

/// The settings in which simulated stocks differ.
#[derive(Debug, Clone)]
pub(crate) struct Form {
    pub(crate) years: usize,
    pub(crate) first_age: usize,
    pub(crate) ages: usize,
    pub(crate) recruitment: &'static str,
    /// The fishing and the catch of each fleet.
    pub(crate) fleets: Vec<(&'static str, &'static str)>,
    pub(crate) indices: Vec<&'static str>,
}

impl Form {
    /// Like the mackerel assessment: separable F, censored catch and an egg survey.
    pub(crate) fn censored() -> Self {
        Self {
            years: 40,
            first_age: 1,
            ages: 7,
            recruitment: RECRUITMENTS[2],
            fleets: vec![(FISHINGS[0], CATCHES[0])],
            indices: vec![INDICES[0]],
        }
    }

    /// Like a SAM assessment: F, catch and a survey, all at age.
    pub(crate) fn at_age() -> Self {
        Self {
            fleets: vec![(FISHINGS[2], CATCHES[3])],
            indices: vec![INDICES[1]],
            ..Self::censored()
        }
    }

    pub(crate) fn random(seed: u64) -> Self {
        let rng = &mut rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        let mut indices = vec![*INDICES[..5].choose(rng).unwrap()];
        indices.extend(INDICES.choose(rng).filter(|_| rng.random_bool(0.5)));
        let fleets = if rng.random_bool(0.15) { 2 } else { 1 };
        Self {
            years: rng.random_range(22..=45),
            first_age: rng.random_range(0..=1),
            ages: rng.random_range(5..=9),
            recruitment: RECRUITMENTS.choose(rng).unwrap(),
            fleets: (0..fleets)
                .map(|_| {
                    (
                        *FISHINGS.choose(rng).unwrap(),
                        *CATCHES.choose(rng).unwrap(),
                    )
                })
                .collect(),
            indices,
        }
    }

    /// The stock without data, with its true parameters as initial values.
    pub(crate) fn template(&self) -> Stock {
        let by_age = |value: fn(f64) -> f64| {
            (0..self.ages)
                .map(|age| value(age as f64))
                .collect::<Vec<_>>()
        };
        let (weight, maturity) = (
            by_age(|age| 0.15 + 0.1 * age),
            by_age(|age| (0.4 * age).min(1.0)),
        );
        let (first, last) = (self.first_age, self.first_age + self.ages - 1);
        let fleets = (1..).zip(&self.fleets).map(|(number, (fishing, catch))| {
            format!("{{ name = 'fleet{number}', fishing = {{ {fishing} }}, catch = {{ weight = {weight:?}, {catch} }} }}")
        });
        let indices = (1..)
            .zip(&self.indices)
            .map(|(number, index)| format!("{{ name = 'survey{number}', {index} }}"));
        let text = format!(
            "first_year = 1971\nlast_year = {}\nages = [{first}, {last}]\nfbar_ages = [FULL, {last}]\n\
             recruitment = {{ {} }}\nfleet = [{}]\nindex = [{}]\nsimulation = {{ recruits = 2e5, f = {} }}\n\
             [biology]\nnatural_mortality = 0.25\nmaturity = {maturity:?}\nstock_weight = {weight:?}\n\
             proportion_female = 0.5\nfecundity = {weight:?}\nm_before_spawning = 0.4\nf_before_spawning = 0.3\n",
            1970 + self.years,
            self.recruitment,
            fleets.collect::<Vec<_>>().join(", "),
            indices.collect::<Vec<_>>().join(", "),
            0.3 / self.fleets.len() as f64,
        );
        let warmth =
            (0..self.years).map(|year| format!("{},{}\n", 1971 + year, (year as f64).sin()));
        let warmth: String = ["year,warmth\n".to_owned()]
            .into_iter()
            .chain(warmth)
            .collect();
        let files = Files::in_memory([("warmth.csv", warmth)]);
        let mut stock =
            Stock::parse(&text.replace("FULL", &(first + 2).to_string()), files).unwrap();
        let model = Model::new(&stock).unwrap();
        let free = model
            .parameters()
            .iter()
            .filter(|(name, _)| !stock.fixed.contains_key(*name));
        stock.initial = free
            .map(|(name, role)| (name.to_owned(), self.true_value(name, role)))
            .collect();
        stock
    }

    fn true_value(&self, name: &str, role: Role) -> f64 {
        let is = |model| self.recruitment.contains(model);
        match role {
            Role::Catchability => -2.0,
            Role::Power => 0.1,
            // A longer walk takes shorter steps, so that F stays in a usual range.
            Role::FishingSd => (0.9 / (self.years as f64).sqrt()).min(0.2).ln(),
            Role::ProcessSd if name.contains("recruitment") && !is("walk") => -0.6,
            Role::ProcessSd if name.contains("recruitment") => -1.3,
            Role::ProcessSd => -2.0,
            Role::CatchSd if name.contains("total") => -2.0,
            Role::CatchSd | Role::IndexSd => -1.2,
            Role::AgeDistance | Role::AgeCorrelation | Role::CatchScale | Role::Covariate => 0.3,
            Role::FishingCorrelation => 0.9,
            Role::Productivity if is("mean") => 12.2,
            Role::Productivity => 2.0,
            Role::DensityDependence if is("ricker") => -11.3,
            Role::DensityDependence => -10.5,
            Role::Selectivity => -0.5,
        }
    }

    pub(crate) fn simulate(&self, seed: u64) -> Simulation {
        Simulation::of_template(&self.template(), seed).unwrap()
    }
}

/// A fit from the default starts.
pub(crate) fn fit_by_default(stock: &Stock) -> Fit {
    fit(stock, &FitOptions::default()).unwrap()
}

/// The same, which must converge.
#[track_caller]
pub(crate) fn converged(stock: &Stock) -> Fit {
    let fit = fit_by_default(stock);
    assert!(fit.converged, "{:?}", fit.problems);
    fit
}
