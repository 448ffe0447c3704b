//! Questions about WHAM's parts: which compositions count, and what the parameters are called.

use super::{
    ActsOn, Composition, Correlations, CurveForm, CurveValue, FirstNumbers, Fleet, Index,
    MortalityMean, RandomEffects, RecruitmentModel, SelectivityCurve, SelectivityForm, Stock,
};
use std::borrow::Cow;

impl Composition {
    /// Whether a year with these amounts at age is an observation.
    fn counts(&self, year: usize, amounts: &[f64], selects: impl Fn(usize) -> bool) -> bool {
        let seen = (0..amounts.len()).filter(|&age| amounts[age] > 0.0 && selects(age));
        self.sample_size[year] > 0.0 && seen.count() >= 2
    }

    fn parameters(&self) -> impl Iterator<Item = &String> {
        self.dispersion.iter().chain(&self.correlation)
    }
}

impl Correlations {
    pub(crate) fn parameters(&self) -> impl Iterator<Item = &String> {
        self.by_age.iter().chain(&self.by_year)
    }
}

impl RandomEffects {
    fn parameters(&self) -> impl Iterator<Item = &String> {
        [&self.sd].into_iter().chain(self.correlations.parameters())
    }
}

impl SelectivityForm {
    /// What each value of such a curve is called, over the ages from `first_age` on.
    pub(crate) fn value_names(self, first_age: usize, ages: usize) -> Vec<String> {
        let names: &[&str] = match self {
            Self::ByAge => {
                return (first_age..first_age + ages)
                    .map(|age| format!("age{age}"))
                    .collect();
            }
            Self::Logistic => &["a50", "k"],
            Self::DoubleLogistic => &["a1", "k1", "a2", "k2"],
        };
        names.iter().map(|&name| name.to_owned()).collect()
    }

    /// The upper limit of its values.
    pub(crate) fn limit(self, ages: usize) -> f64 {
        if self == Self::ByAge {
            1.0
        } else {
            ages as f64
        }
    }

    /// Whether the value at a position is a width, which divides.
    pub(crate) fn is_width(self, position: usize) -> bool {
        self != Self::ByAge && position % 2 == 1
    }

    /// What a stock file adds to the value at a position, since it gives ages as they are.
    pub(crate) fn offset(self, position: usize, first_age: usize) -> f64 {
        match self == Self::ByAge || self.is_width(position) {
            true => 0.0,
            false => first_age as f64 - 1.0,
        }
    }
}

impl SelectivityCurve {
    /// How many of its values random effects can move.
    pub(crate) fn movable_values(&self, ages: usize) -> usize {
        let limits = [0.0, self.form.limit(ages)].map(CurveValue::Given);
        self.values
            .iter()
            .filter(|value| !limits.contains(value))
            .count()
    }

    fn parameters(&self) -> impl Iterator<Item = &String> {
        let fitted = self.values.iter().filter_map(|value| match value {
            CurveValue::Fitted(name) => Some(name),
            CurveValue::Given(_) => None,
        });
        fitted.chain(self.effects.iter().flat_map(RandomEffects::parameters))
    }
}

impl Stock {
    /// Whether a fleet has a composition that counts in a year.
    #[doc(hidden)]
    pub fn has_catch_composition(&self, fleet: &Fleet, year: usize) -> bool {
        let selects = |age| match fleet.separable.curves.get(year) {
            Some(&curve) => self.selectivities[curve].selects(age),
            None => fleet.fishing.catches(age),
        };
        let counts = |ages: &Composition| ages.counts(year, fleet.numbers.row(year), selects);
        !fleet.closed[year] && fleet.composition.as_ref().is_some_and(counts)
    }

    /// Whether an index has a composition that counts in a year.
    #[doc(hidden)]
    pub fn has_index_composition(&self, index: &Index, year: usize) -> bool {
        index.selection.as_ref().is_some_and(|selection| {
            let selects = |age| self.selectivities[selection.curve].selects(age);
            let mut ages = selection.ages.iter();
            ages.any(|ages| {
                ages.composition
                    .counts(year, ages.amounts.row(year), selects)
            })
        })
    }

    /// Whether a covariate that is seen with error acts on one of these.
    pub(crate) fn has_effect_on(&self, targets: &[ActsOn]) -> bool {
        let mut effects = self
            .latent_covariates
            .iter()
            .flat_map(|series| &series.effect);
        effects.any(|(target, _)| targets.contains(target))
    }

    /// Whether each year's recruits follow from the year before.
    pub(super) fn predicts_recruits_a_year_ahead(&self) -> bool {
        let has_parents = match self.recruitment.curve {
            Some(curve) => curve.form != CurveForm::Autoregressive,
            None => matches!(
                self.recruitment.model,
                RecruitmentModel::BevertonHolt | RecruitmentModel::Ricker
            ),
        };
        !has_parents || self.first_age == 1
    }

    /// The process SDs that are parameters.
    pub(super) fn fitted_process_sd(&self) -> &[String] {
        let end = if self.numbers.exact_survival {
            1
        } else {
            self.ages
        };
        &self.process_sd[usize::from(self.numbers.fixed_recruits)..end]
    }

    /// The parameters of WHAM's parts.
    pub(super) fn effect_parameters(&self) -> Vec<Cow<'_, str>> {
        let numbers = &self.numbers;
        let mut named: Vec<&String> = numbers.survival.parameters().collect();
        named.extend(&numbers.recruitment_by_year);
        named.extend(
            self.selectivities
                .iter()
                .flat_map(SelectivityCurve::parameters),
        );
        let of_fleets = self.fleets.iter().flat_map(|fleet| &fleet.composition);
        let selections = self.indices.iter().flat_map(|index| &index.selection);
        let of_indices = selections
            .flat_map(|selection| &selection.ages)
            .map(|ages| &ages.composition);
        named.extend(
            of_fleets
                .chain(of_indices)
                .flat_map(Composition::parameters),
        );
        for series in &self.latent_covariates {
            named.extend([&series.level, &series.sd]);
            named.extend(series.correlation.iter().chain(&series.observation_sd));
            named.extend(series.effect.iter().map(|(_, coefficient)| coefficient));
        }
        let mut implied = self.parameters_of_numbers_and_f();
        if let Some(model) = &self.mortality {
            named.extend(model.effects.iter().flat_map(RandomEffects::parameters));
            match &model.mean {
                MortalityMean::Given => {}
                MortalityMean::Fitted(names) => named.extend(names),
                MortalityMean::FromWeight => {
                    implied.extend(["log_m", "log_m_exponent"].map(String::from))
                }
            }
        }
        named
            .into_iter()
            .map(Cow::from)
            .chain(implied.into_iter().map(Cow::from))
            .collect()
    }

    fn parameters_of_numbers_and_f(&self) -> Vec<String> {
        let ages = self.first_age..self.first_age + self.ages;
        let mut names: Vec<String> = match self.numbers.first_year {
            FirstNumbers::States => Vec::new(),
            FirstNumbers::Parameters => ages.map(|age| format!("log_n_first_age{age}")).collect(),
            FirstNumbers::Equilibrium => vec!["log_recruits_first".into(), "log_f_first".into()],
        };
        if self.numbers.fixed_recruits {
            names.extend((1..self.years).map(|year| format!("log_recruits_{}", self.year(year))));
        }
        for fleet in &self.fleets {
            if let Some(stem) = &fleet.separable.yearly_f {
                let fished = (0..self.years).filter(|&year| fleet.has_catch(year));
                names.extend(fished.map(|year| format!("{stem}_{}", self.year(year))));
            }
        }
        names
    }
}
