//! Checks the shapes and values of WHAM's parts.

use super::check::{Check, is_amount, is_observation, is_positive, require};
use super::{
    ActsOn, CatchLikelihood, Composition, CompositionForm, CurveValue, Fishing, Fleet, Index,
    LatentCovariate, Measure, MortalityMean, MortalityModel, RandomEffects, Selectivity,
    SelectivityCurve, SelectivityForm, Stock, TotalCatch, TotalErrors, VaryBy,
};
use crate::limits;

impl Stock {
    /// Follows the checks of the usual parts.
    pub(super) fn check_effects(&self) -> Check {
        require(
            self.selectivities.len().max(self.latent_covariates.len()) <= limits::SERIES,
            "selectivities or covariates",
        )?;
        for curve in &self.selectivities {
            require(
                self.is_valid_curve(curve),
                &format!("selectivity {}", curve.name),
            )?;
        }
        for fleet in &self.fleets {
            self.check_fleet_effects(fleet)
                .map_err(|what| format!("{what} in fleet {}", fleet.name))?;
        }
        for index in &self.indices {
            self.check_selection(index)
                .map_err(|what| format!("{what} in index {}", index.name))?;
        }
        for series in &self.latent_covariates {
            require(
                self.is_valid_covariate(series),
                &format!("covariate {}", series.name),
            )?;
        }
        let mortality_holds = match &self.mortality {
            Some(model) => self.is_valid_mortality(model),
            None => !self.has_effect_on(&[ActsOn::Mortality]),
        };
        require(mortality_holds, "model of M")?;
        match self.conflicts().first() {
            Some(conflict) => Err(format!("parts: {}", conflict.message)),
            None => Ok(()),
        }
    }

    fn is_valid_curve(&self, curve: &SelectivityCurve) -> bool {
        let form = curve.form;
        let is_in_range = |(position, value): (usize, &CurveValue)| match *value {
            CurveValue::Given(0.0) => !form.is_width(position),
            CurveValue::Given(value) => (0.0..=form.limit(self.ages)).contains(&value),
            CurveValue::Fitted(_) => true,
        };
        let can_vary = |effects: &RandomEffects| {
            effects.is_valid()
                && curve.movable_values(self.ages) > 0
                && (effects.by != VaryBy::Age || form == SelectivityForm::ByAge)
        };
        curve.values.len() == form.value_names(self.first_age, self.ages).len()
            && curve.values.iter().enumerate().all(is_in_range)
            && (0..self.ages).any(|age| curve.selects(age))
            && curve.effects.iter().all(can_vary)
    }

    fn check_fleet_effects(&self, fleet: &Fleet) -> Check {
        let curves = &fleet.separable.curves;
        let is_selected = |age| {
            curves
                .iter()
                .any(|&curve| self.selectivities[curve].selects(age))
        };
        let fishing_holds = match &fleet.fishing {
            Fishing::AtAge { .. } => fleet.separable == Default::default(),
            Fishing::Separable { .. } if curves.is_empty() => true,
            Fishing::Separable { blocks, .. } => {
                let expected = |age| {
                    if is_selected(age) {
                        Selectivity::Full
                    } else {
                        Selectivity::Unfished
                    }
                };
                (curves.len(), blocks.len()) == (self.years, 1)
                    && curves.iter().all(|&curve| curve < self.selectivities.len())
                    && (0..self.ages).all(|age| blocks[0].ages[age] == expected(age))
            }
        };
        require(fishing_holds, "yearly F or selectivity curves")?;
        let given = &fleet.total_errors.given_sd;
        let total_holds = match fleet.total {
            Some(TotalCatch::Lognormal { .. }) => {
                [0, self.years].contains(&given.len()) && given.iter().copied().all(is_positive)
            }
            _ => fleet.total_errors == TotalErrors::default(),
        };
        require(total_holds, "errors of the total")?;
        let is_proportions = matches!(fleet.likelihood, CatchLikelihood::Proportions { .. });
        require(
            fleet
                .composition
                .iter()
                .all(|ages| is_proportions && self.is_valid_composition(ages)),
            "composition",
        )
    }

    fn check_selection(&self, index: &Index) -> Check {
        let Some(selection) = &index.selection else {
            return Ok(());
        };
        let is_total = matches!(
            index.measures,
            Measure::TotalBiomass | Measure::TotalNumbers
        );
        require(
            is_total && selection.curve < self.selectivities.len(),
            "selectivity",
        )?;
        require(
            selection
                .weight
                .iter()
                .all(|weight| self.holds(weight, self.ages, is_amount)),
            "weights",
        )?;
        require(
            selection.ages.iter().all(|ages| {
                self.holds(&ages.amounts, self.ages, is_observation)
                    && self.is_valid_composition(&ages.composition)
            }),
            "composition",
        )
    }

    fn is_valid_composition(&self, ages: &Composition) -> bool {
        ages.sample_size.len() == self.years
            && ages.sample_size.iter().copied().all(is_amount)
            && ages.dispersion.is_none() == (ages.form == CompositionForm::Multinomial)
            && (ages.correlation.is_none() || ages.form == CompositionForm::LogisticNormal)
    }

    fn is_valid_covariate(&self, series: &LatentCovariate) -> bool {
        let observations = &series.observations;
        let near = self.first_year - limits::YEARS as i32..=self.last_year() + limits::YEARS as i32;
        series.lag <= limits::AGES
            && !observations.is_empty()
            && observations.is_sorted_by(|a, b| a.year < b.year)
            && observations.iter().all(|seen| {
                let has_sd = seen.sd.map_or(series.observation_sd.is_some(), is_positive);
                has_sd && seen.value.is_finite() && near.contains(&seen.year)
            })
    }

    fn is_valid_mortality(&self, model: &MortalityModel) -> bool {
        self.holds(&model.given, self.ages, is_amount)
            && model.effects.iter().all(RandomEffects::is_valid)
            && !matches!(&model.mean, MortalityMean::Fitted(names) if names.len() != self.ages)
    }
}

impl RandomEffects {
    /// Whether it correlates only along what it varies by.
    pub(crate) fn is_valid(&self) -> bool {
        match self.by {
            VaryBy::AgeAndYear => true,
            VaryBy::Age => self.correlations.by_year.is_none(),
            VaryBy::Year => self.correlations.by_age.is_none(),
        }
    }
}
