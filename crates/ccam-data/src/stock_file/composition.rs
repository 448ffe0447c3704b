//! Totals with given CVs, and the compositions that go with them, of catches and indices alike.

use super::format_effects::{CompositionSection, YearlyForm, log_variance};
use super::names::slug;
use super::reader::Reader;
use super::tables::{FleetSettings, entry_key};
use crate::error::both;
use crate::stock::{
    CatchLikelihood, Composition, CompositionForm, Fleet, Index, IndexAges, Measure, Selection,
    TotalCatch, Weights,
};
use crate::{Result, Stock, YearAge};
use std::ops::RangeInclusive;

impl Reader<'_> {
    /// What stands in for the likelihood of a catch that is observed as a composition.
    pub(super) fn unused_proportions(
        &self,
        fleet: &FleetSettings,
        numbers: &YearAge,
        fished: &[usize],
    ) -> Result<CatchLikelihood> {
        let catch = fleet.key("catch");
        let others = [
            "likelihood",
            "sd_groups",
            "zero",
            "correlation",
            "distance_groups",
            "scaling",
            "errors",
        ];
        let table = self.table(&fleet.key("catch.numbers"))?;
        both(
            self.unused(&catch, &others, "beside [catch.composition]"),
            self.check_range(table, numbers, f64::INFINITY, "0 or more, or NA"),
        )?;
        let younger = &fished[..fished.len() - 1];
        Ok(CatchLikelihood::Proportions {
            sd: self.spread(
                younger,
                &vec![Some(fleet.owner.name("log_sd_catch")); younger.len()],
            ),
            zero: 1.0,
        })
    }

    /// Gives a fleet its yearly F, its curves, its composition and the errors of its total.
    pub(super) fn add_fleet_effects(
        &self,
        settings: &FleetSettings,
        fleet: &mut Fleet,
    ) -> Result<()> {
        fleet.separable.curves = self.fleet_curves(settings)?;
        if settings.fishing.and_then(|section| section.yearly_f) == Some(YearlyForm::Parameters) {
            fleet.separable.yearly_f = Some(self.new_name(
                &settings.key("fishing.yearly_f"),
                settings.owner.name("log_f"),
            )?);
        }
        if let Some(section) = &settings.catch.composition {
            let key = settings.key("catch.composition");
            self.unused(
                &key,
                &["values", "by_weight"],
                "for a catch, whose `numbers` are its composition",
            )?;
            let composition =
                self.composition(&key, section, &settings.owner.name("catch"), &fleet.numbers)?;
            // Without a total or a composition that counts, nothing would tell the year's F.
            for year in 0..self.year_count() {
                let seen = fleet
                    .numbers
                    .row(year)
                    .iter()
                    .filter(|&&count| count > 0.0)
                    .count();
                if fleet.total_bounds(year).is_none()
                    && seen > 0
                    && (seen < 2 || composition.sample_size[year] == 0.0)
                {
                    fleet.numbers.row_mut(year).fill(f64::NAN);
                }
            }
            fleet.composition = Some(composition);
        }
        let (key, Some(section)) = (settings.key("catch.total"), &settings.catch.total) else {
            return Ok(());
        };
        let Some(TotalCatch::Lognormal { values, .. }) = &fleet.total else {
            return self.unused(
                &key,
                &["cv", "predicts"],
                "unless likelihood = \"lognormal\"",
            );
        };
        fleet.total_errors.centre = section.predicts.unwrap_or_default();
        if section.cv.is_some() {
            self.unused(&key, &["sd"], "beside `cv`")?;
            let totals =
                YearAge::from_fn(values.len(), 1, |year, _| values[year].unwrap_or(f64::NAN));
            let variances = self.variances(&format!("{key}.cv"), &totals, 0..=0)?;
            fleet.total_errors.given_sd = variances.map(f64::sqrt).values().to_vec();
        }
        Ok(())
    }

    /// The variance of the log of each observation, from a table of CVs. A cell without an
    /// observation needs no CV, and takes the nearest one.
    fn variances(
        &self,
        key: &str,
        observed: &YearAge,
        ages: RangeInclusive<usize>,
    ) -> Result<YearAge> {
        let (table, first_age) = (self.table(key)?, *ages.start());
        let cv = table.on(self.years.clone(), ages)?;
        let is_usable = |cv: f64| cv > 0.0 && log_variance(cv).is_normal();
        let cells =
            (0..cv.years()).flat_map(|year| (0..cv.ages()).map(move |column| (year, column)));
        let lacking = cells.filter(|&cell| observed[cell] > 0.0 && !is_usable(cv[cell]));
        let lacking: Vec<_> = lacking
            .map(|(year, column)| (self.year(year), first_age + column))
            .collect();
        table.refuse_cells(&lacking, |_, _| {
            "the observation needs a CV above 0".to_owned()
        })?;
        let variances = cv.map(|cv| {
            if is_usable(cv) {
                log_variance(cv)
            } else {
                f64::NAN
            }
        });
        // With no CV at all there is no observation either.
        Ok(variances
            .with_gaps_filled()
            .map(|variance| if variance.is_nan() { 1.0 } else { variance }))
    }

    fn composition(
        &self,
        key: &str,
        section: &CompositionSection,
        of: &str,
        amounts: &YearAge,
    ) -> Result<Composition> {
        let form = section.form.unwrap_or_default();
        let (dispersion, unused): (_, &[&str]) = match form {
            CompositionForm::Multinomial => (None, &["pool_zeros", "correlated"]),
            CompositionForm::LogisticNormal => (Some("log_sd_ages"), &[]),
            CompositionForm::Dirichlet => (Some("log_precision"), &["correlated"]),
            _ => (Some("log_precision"), &["pool_zeros", "correlated"]),
        };
        self.unused(key, unused, "with this form")?;
        let name = |stem: &str| self.new_name(key, format!("{stem}_{of}"));
        let sample_size = match (form, &section.sample_size) {
            (CompositionForm::Dirichlet, None) => vec![1.0; self.year_count()],
            _ => self.sample_sizes(&format!("{key}.sample_size"), amounts)?,
        };
        Ok(Composition {
            form,
            pools_zeros: section.pool_zeros == Some(true),
            sample_size,
            dispersion: dispersion.map(name).transpose()?,
            correlation: (section.correlated == Some(true))
                .then(|| name("logit_rho_ages"))
                .transpose()?,
        })
    }

    fn sample_sizes(&self, key: &str, amounts: &YearAge) -> Result<Vec<f64>> {
        let table = self.table(key)?;
        let sizes = table.on(self.years.clone(), 0..=0)?;
        let is_sampled = |year: usize| amounts.row(year).iter().any(|&amount| amount > 0.0);
        let gaps = (0..sizes.years()).filter(|&year| is_sampled(year) && sizes[(year, 0)].is_nan());
        both(
            table.refuse_gaps(gaps.map(|year| (self.year(year), 0))),
            self.check_range(table, &sizes, f64::INFINITY, "0 or more"),
        )?;
        Ok(sizes.values().iter().map(|size| size.max(0.0)).collect())
    }

    /// Gives the index at a position its CVs, its selectivity and its composition.
    pub(super) fn add_index_effects(&self, position: usize, index: &mut Index) -> Result<()> {
        let section = &self.file.index[position];
        let key = &entry_key("index", position, &section.name);
        if index.is_total_catch() || index.errors.options.ratios.is_some() {
            self.unused(key, &["cv", "predicts"], "on errors of this kind")?;
        }
        index.errors.options.centre = section.predicts.unwrap_or_default();
        let first_age = match index.measures {
            Measure::NumbersAtAge { first_age, .. } => self.ages[first_age],
            _ => 0,
        };
        if section.cv.is_some() {
            self.unused(
                key,
                &["errors.relative_weights", "errors.variances"],
                "beside `cv`",
            )?;
            index.errors.options.weights = Some(Weights {
                values: self.variances(
                    &format!("{key}.cv"),
                    &index.values,
                    first_age..=first_age + index.values.ages() - 1,
                )?,
                are_variances: true,
            });
        }
        if !matches!(
            index.measures,
            Measure::TotalBiomass | Measure::TotalNumbers
        ) {
            return self.unused(
                key,
                &["selectivity", "weight", "composition"],
                "unless the index measures total-biomass or total-numbers",
            );
        }
        let Some(name) = &section.selectivity else {
            return self.unused(
                key,
                &["weight", "composition"],
                "unless the index has a `selectivity`",
            );
        };
        let ages = section
            .composition
            .as_ref()
            .map(|ages| self.index_ages(key, ages, &section.name))
            .transpose()?;
        if index.measures == Measure::TotalNumbers
            && !ages.as_ref().is_some_and(|ages| ages.are_weights)
        {
            self.unused(key, &["weight"], "for an index of numbers")?;
        }
        index.selection = Some(Selection {
            curve: self.curve_named(&format!("{key}.selectivity"), name)?,
            weight: self.index_weight(key, &index.values, ages.as_ref())?,
            ages,
        });
        Ok(())
    }

    fn index_ages(
        &self,
        index_key: &str,
        section: &CompositionSection,
        name: &str,
    ) -> Result<IndexAges> {
        let key = format!("{index_key}.composition");
        let table = self.table(&format!("{key}.values"))?;
        table.require_ages()?;
        let amounts = match self.has_plus_group() {
            true => self.summed(table, self.all_ages()),
            false => table.on(self.years.clone(), self.all_ages()),
        }?;
        self.check_range(table, &amounts, f64::INFINITY, "0 or more, or NA")?;
        Ok(IndexAges {
            are_weights: section.by_weight == Some(true),
            composition: self.composition(
                &key,
                section,
                &format!("index_{}", slug(name)),
                &amounts,
            )?,
            amounts,
        })
    }

    /// A year without an observation needs no weights, and takes the nearest.
    fn index_weight(
        &self,
        key: &str,
        totals: &YearAge,
        ages: Option<&IndexAges>,
    ) -> Result<Option<YearAge>> {
        let Some(table) = self.optional_table(&format!("{key}.weight")) else {
            return Ok(None);
        };
        let weight = self.averaged(table, &[], f64::INFINITY, "0 or more")?;
        let is_observed = |year: i32| {
            let row = (year - self.years.start()) as usize;
            let amounts = ages.into_iter().flat_map(|ages| ages.amounts.row(row));
            amounts.chain(totals.row(row)).any(|&value| value > 0.0)
        };
        table.refuse_gaps(
            self.cells(&weight, f64::is_nan)
                .into_iter()
                .filter(|(year, _)| is_observed(*year)),
        )?;
        Ok(Some(weight.with_gaps_filled()))
    }

    /// Holds still the SDs that CVs take the place of.
    pub(super) fn fix_replaced_sds(&self, stock: &mut Stock) {
        let with_cv = self
            .file
            .index
            .iter()
            .zip(&stock.indices)
            .filter(|(section, _)| section.cv.is_some());
        let replaced: Vec<&String> = with_cv
            .flat_map(|(_, index)| index.errors.sd.iter().flatten())
            .collect();
        for name in stock
            .idle_parameters()
            .into_iter()
            .filter(|name| replaced.contains(&name))
        {
            stock.fixed.entry(name).or_insert(0.0);
        }
    }
}
