//! The settings that describe WHAM's parts.

use super::groups::groups;
use super::tables::Tables;
use crate::stock::{
    Composition, Correlations, CurveValue, Fleet, Index, LatentCovariate, Measure, MortalityMean,
    MortalityModel, SelectivityCurve, VaryBy,
};
use crate::stock_file::format::{BlockSection, FleetSection, IndexSection, StockFile};
use crate::stock_file::format_effects::{
    CompositionSection, CovariateProcess, LatentCovariateSection, MeanForm, MortalitySection,
    NumbersSection, SelectivitySection, SurvivalForm, YearlyForm, log_variance,
};
use crate::stock_file::names::{Family, Owner, slug};
use crate::{Stock, YearAge};

impl Stock {
    /// Adds these parts to the settings of the others, in which every fleet is still a `[[fleet]]`.
    pub(super) fn write_effects(&self, file: &mut StockFile, tables: &mut Tables) {
        let numbers = &self.numbers;
        let section = NumbersSection {
            first_year: unless_default(numbers.first_year),
            recruits: numbers.fixed_recruits.then_some(YearlyForm::Parameters),
            survival: numbers.exact_survival.then_some(SurvivalForm::Exact),
            survival_correlated_by: correlated_by(&numbers.survival),
            coupled: unless_default(numbers.coupled),
            autocorrelated_recruits: unless_default(numbers.recruitment_by_year.is_some()),
        };
        file.numbers = unless_default(section);
        if numbers.fixed_recruits && numbers.exact_survival {
            file.process = None;
        }
        if let Some(model) = self
            .mortality
            .as_ref()
            .filter(|model| model.given != self.biology.natural_mortality)
        {
            // In a fit's stock the table holds the estimates.
            tables
                .files
                .retain(|(name, _)| name != "natural_mortality.csv");
            file.biology.natural_mortality =
                Some(tables.compact("natural_mortality", &model.given));
        }
        file.selectivity = self
            .selectivities
            .iter()
            .map(|curve| self.selectivity_section(curve))
            .collect();
        file.mortality = self
            .mortality
            .as_ref()
            .map(|model| self.mortality_section(model));
        file.covariate = self
            .latent_covariates
            .iter()
            .map(|series| covariate_section(series, tables))
            .collect();
        for (fleet, section) in self.fleets.iter().zip(&mut file.fleet) {
            self.write_fleet_effects(fleet, section, tables);
        }
        for (index, section) in self.indices.iter().zip(&mut file.index) {
            self.write_index_effects(index, section, tables);
        }
    }

    fn selectivity_section(&self, curve: &SelectivityCurve) -> SelectivitySection {
        let names = curve
            .form
            .value_names(self.first_age, self.ages)
            .into_iter();
        let fixed = names
            .zip(&curve.values)
            .enumerate()
            .filter_map(|(position, (name, value))| match value {
                CurveValue::Given(value) => {
                    Some((name, value + curve.form.offset(position, self.first_age)))
                }
                CurveValue::Fitted(_) => None,
            });
        let effects = curve.effects.as_ref();
        SelectivitySection {
            name: curve.name.clone(),
            form: curve.form,
            fixed: fixed.collect(),
            varies_by: effects.map(|effects| effects.by),
            correlated_by: effects.and_then(|effects| correlated_by(&effects.correlations)),
        }
    }

    fn mortality_section(&self, model: &MortalityModel) -> MortalitySection {
        let (mean, groups) = match &model.mean {
            MortalityMean::Given => (MeanForm::Given, None),
            MortalityMean::FromWeight => (MeanForm::FromWeight, None),
            MortalityMean::Fitted(names) => (
                MeanForm::ByAge,
                Some(groups(
                    self.first_age,
                    names.iter().map(Some),
                    &Family::mortality(),
                )),
            ),
        };
        let effects = model.effects.as_ref();
        MortalitySection {
            mean: Some(mean),
            groups,
            varies_by: effects.map(|effects| effects.by),
            correlated_by: effects.and_then(|effects| correlated_by(&effects.correlations)),
        }
    }

    fn write_fleet_effects(&self, fleet: &Fleet, section: &mut FleetSection, tables: &mut Tables) {
        let (of, curves) = (
            Owner::fleet(&fleet.name).name("catch"),
            &fleet.separable.curves,
        );
        if let Some(fishing) = &mut section.fishing {
            fishing.yearly_f = fleet
                .separable
                .yearly_f
                .as_ref()
                .map(|_| YearlyForm::Parameters);
            if !curves.is_empty() {
                let name = |year: usize| self.selectivities[curves[year]].name.clone();
                (fishing.selectivity, fishing.blocks) =
                    (Some(name(0)), curve_blocks(self.first_year, curves, name));
                (fishing.fully_selected_from, fishing.unfished_ages) = (None, Vec::new());
            }
        }
        if let Some(total) = &mut section.catch.total {
            let given = &fleet.total_errors.given_sd;
            let cv = |year: usize| {
                Some(shortest_cv(given[year].powi(2), |variance| {
                    variance.sqrt() == given[year]
                }))
            };
            total.cv = (!given.is_empty()).then(|| tables.compact_series(&format!("cv_{of}"), cv));
            total.predicts = unless_default(fleet.total_errors.centre);
        }
        if let Some(composition) = &fleet.composition {
            let catch = &mut section.catch;
            (catch.likelihood, catch.zero, catch.sd_groups) = (None, None, None);
            catch.composition = Some(composition_section(composition, &of, tables));
        }
    }

    fn write_index_effects(&self, index: &Index, section: &mut IndexSection, tables: &mut Tables) {
        let of = format!("index_{}", slug(&index.name));
        section.predicts = unless_default(index.errors.options.centre);
        if let Some(variances) = index.variances_of_cvs() {
            let cv = variances.map(|given| shortest_cv(given, |variance| variance == given));
            section.cv = Some(match index.measures {
                Measure::NumbersAtAge { first_age, .. } => {
                    tables.at_age(&format!("cv_{of}"), &cv, first_age)
                }
                _ => tables.compact_series(&format!("cv_{of}"), |year| Some(cv[(year, 0)])),
            });
        }
        let Some(selection) = &index.selection else {
            return;
        };
        let is_weighed = index.measures == Measure::TotalBiomass
            || selection.ages.iter().any(|ages| ages.are_weights);
        section.selectivity = Some(self.selectivities[selection.curve].name.clone());
        section.weight = selection
            .weight
            .as_ref()
            .filter(|_| is_weighed)
            .map(|weight| tables.compact(&format!("weight_{of}"), weight));
        section.composition = selection.ages.as_ref().map(|ages| CompositionSection {
            values: Some(tables.at_age(&format!("ages_{of}"), &ages.amounts, 0)),
            by_weight: unless_default(ages.are_weights),
            ..composition_section(&ages.composition, &of, tables)
        });
    }
}

impl Index {
    /// The variances of its logs, if every year has them, as CVs give them.
    pub(super) fn variances_of_cvs(&self) -> Option<&YearAge> {
        let weights = self.errors.options.weights.as_ref()?;
        let are_whole = weights
            .values
            .values()
            .iter()
            .all(|variance| variance.exp().is_finite());
        (weights.are_variances && are_whole).then_some(&weights.values)
    }
}

/// A block for each later year in which the curve changes. `name` gives a year's curve.
pub(crate) fn curve_blocks(
    first_year: i32,
    curves: &[usize],
    name: impl Fn(usize) -> String,
) -> Vec<BlockSection> {
    let changes = (1..curves.len()).filter(|&year| curves[year] != curves[year - 1]);
    changes
        .map(|year| BlockSection {
            from: first_year + year as i32,
            fully_selected_from: None,
            selectivity: Some(name(year)),
        })
        .collect()
}

fn composition_section(
    composition: &Composition,
    of: &str,
    tables: &mut Tables,
) -> CompositionSection {
    CompositionSection {
        form: Some(composition.form),
        sample_size: Some(tables.compact_series(&format!("sample_size_{of}"), |year| {
            Some(composition.sample_size[year])
        })),
        pool_zeros: unless_default(composition.pools_zeros),
        correlated: unless_default(composition.correlation.is_some()),
        ..CompositionSection::default()
    }
}

fn covariate_section(series: &LatentCovariate, tables: &mut Tables) -> LatentCovariateSection {
    let observations = &series.observations;
    let cells = YearAge::from_fn(observations.len(), 2, |row, column| {
        [
            observations[row].value,
            observations[row].sd.unwrap_or(f64::NAN),
        ][column]
    });
    let years = observations.iter().map(|observation| observation.year);
    let [values, sd] = tables.columns(
        &format!("observed_{}", slug(&series.name)),
        ["value", "sd"],
        years,
        &cells,
    );
    LatentCovariateSection {
        name: series.name.clone(),
        values,
        sd: observations
            .iter()
            .any(|observation| observation.sd.is_some())
            .then_some(sd),
        process: Some(match series.correlation {
            Some(_) => CovariateProcess::Ar1,
            None => CovariateProcess::RandomWalk,
        }),
        acts_on: series.effect.as_ref().map(|(target, _)| *target),
        lag: Some(series.lag),
    }
}

fn correlated_by(correlations: &Correlations) -> Option<VaryBy> {
    match (&correlations.by_age, &correlations.by_year) {
        (None, None) => None,
        (Some(_), None) => Some(VaryBy::Age),
        (None, Some(_)) => Some(VaryBy::Year),
        (Some(_), Some(_)) => Some(VaryBy::AgeAndYear),
    }
}

/// The CV of about this variance of the log, in the fewest digits that give it back exactly.
fn shortest_cv(variance: f64, is_exact: impl Fn(f64) -> bool) -> f64 {
    let cv = variance.exp_m1().sqrt();
    let rounded = (0..17).flat_map(|digits| format!("{cv:.digits$e}").parse());
    rounded
        .chain([cv.next_down(), cv.next_up()])
        .find(|&cv| is_exact(log_variance(cv)))
        .unwrap_or(cv)
}

pub(crate) fn unless_default<T: Default + PartialEq>(value: T) -> Option<T> {
    (value != T::default()).then_some(value)
}
