//! `[numbers]`, `[mortality]` and `[[covariate]]`.

use super::format_effects::{
    CovariateProcess, LatentCovariateSection, MeanForm, MortalitySection, SurvivalForm, YearlyForm,
    default_lag,
};
use super::grouping::Members;
use super::names::{Family, slug};
use super::reader::Reader;
use super::tables::{FleetSettings, entry_key};
use crate::error::{all, both};
use crate::stock::{
    ActsOn, Correlations, CovariateObservation, LatentCovariate, MortalityMean, MortalityModel,
    NumbersOptions, RandomEffects, VaryBy,
};
use crate::{Result, Stock, limits, words};

fn correlations(by: Option<VaryBy>, of: &str) -> Correlations {
    let along = |other: VaryBy, axis: &str| {
        by.filter(|&by| by != other)
            .map(|_| format!("atanh_rho_{axis}_{of}"))
    };
    Correlations {
        by_age: along(VaryBy::Year, "age"),
        by_year: along(VaryBy::Age, "year"),
    }
}

impl Reader<'_> {
    /// Adds WHAM's parts, and refuses those that cannot work together.
    pub(super) fn add_effects(&self, fleets: &[FleetSettings], stock: &mut Stock) -> Result<()> {
        let covariates = self
            .file
            .covariate
            .iter()
            .enumerate()
            .map(|(position, section)| {
                self.latent_covariate(&entry_key("covariate", position, &section.name), section)
            });
        (
            (stock.numbers, stock.selectivities),
            stock.latent_covariates,
        ) = both(both(self.numbers(), self.selectivities()), all(covariates))?;
        let of_fleets = fleets
            .iter()
            .zip(&mut stock.fleets)
            .map(|(settings, fleet)| self.add_fleet_effects(settings, fleet));
        let of_indices = stock
            .indices
            .iter_mut()
            .enumerate()
            .map(|(position, index)| self.add_index_effects(position, index));
        all(of_fleets.chain(of_indices))?;
        if self.years.end() < self.data_years.end() {
            stock.end_covariates(*self.years.end());
        }
        stock.mortality = self.mortality(stock)?;
        self.fix_replaced_sds(stock);
        let conflicts = stock.conflicts().into_iter();
        all(conflicts.map(|conflict| {
            Err::<(), _>(
                self.settings
                    .error(&conflict.key, conflict.message)
                    .remedy(conflict.remedy),
            )
        }))
        .map(drop)
    }

    fn numbers(&self) -> Result<NumbersOptions> {
        let Some(section) = &self.file.numbers else {
            return Ok(NumbersOptions::default());
        };
        let numbers = NumbersOptions {
            first_year: section.first_year.unwrap_or_default(),
            fixed_recruits: section.recruits == Some(YearlyForm::Parameters),
            exact_survival: section.survival == Some(SurvivalForm::Exact),
            survival: correlations(section.survival_correlated_by, "survival"),
            coupled: section.coupled == Some(true),
            recruitment_by_year: (section.autocorrelated_recruits == Some(true))
                .then(|| "atanh_rho_year_recruitment".to_owned()),
        };
        if numbers.coupled && section.survival_correlated_by.is_none() {
            self.unused("numbers", &["coupled"], "without `survival_correlated_by`")?;
        }
        if numbers.fixed_recruits && numbers.exact_survival {
            self.unused(
                "process",
                &["sd_groups"],
                "where neither recruits nor survival are random",
            )?;
        }
        Ok(numbers)
    }

    /// The settings `varies_by` and `correlated_by` of a table. The names end in `of`.
    pub(super) fn random_effects(
        &self,
        key: &str,
        of: &str,
        varies_by: Option<VaryBy>,
        correlated_by: Option<VaryBy>,
    ) -> Result<Option<RandomEffects>> {
        let Some(by) = varies_by else {
            return self
                .unused(key, &["correlated_by"], "without `varies_by`")
                .map(|()| None);
        };
        let effects = RandomEffects {
            by,
            sd: self.new_name(key, format!("log_sd_{of}"))?,
            correlations: correlations(correlated_by, of),
        };
        match effects.is_valid() {
            true => Ok(Some(effects)),
            false => Err(self
                .settings
                .error(&format!("{key}.correlated_by"), "the effects can correlate only along what they vary by")
                .remedy("Give `correlated_by` the value of `varies_by`, or let them vary by `age-and-year`.")),
        }
    }

    fn mortality(&self, stock: &Stock) -> Result<Option<MortalityModel>> {
        let default = MortalitySection::default();
        let section = self.file.mortality.as_ref().unwrap_or(&default);
        if section.mean != Some(MeanForm::ByAge) {
            self.unused("mortality", &["groups"], "unless mean = \"by-age\"")?;
        }
        let mean = match section.mean {
            None | Some(MeanForm::Given) => MortalityMean::Given,
            Some(MeanForm::FromWeight) => MortalityMean::FromWeight,
            Some(MeanForm::Constant) => {
                MortalityMean::Fitted(vec!["log_m".to_owned(); self.ages.len()])
            }
            Some(MeanForm::ByAge) => {
                let names = self.grouped(
                    "mortality.groups",
                    section.groups.as_ref(),
                    self.ages.iter().map(|&age| vec![age]).collect(),
                    &Members::exactly(&self.ages, "the model's ages"),
                    &Family::mortality(),
                )?;
                MortalityMean::Fitted(names.into_iter().flatten().collect())
            }
        };
        let effects =
            self.random_effects("mortality", "m", section.varies_by, section.correlated_by)?;
        let is_fitted = mean != MortalityMean::Given
            || effects.is_some()
            || stock.has_effect_on(&[ActsOn::Mortality]);
        Ok(is_fitted.then(|| MortalityModel {
            given: stock.biology.natural_mortality.clone(),
            mean,
            effects,
        }))
    }

    fn latent_covariate(
        &self,
        key: &str,
        section: &LatentCovariateSection,
    ) -> Result<LatentCovariate> {
        let lag = section.lag.unwrap_or(default_lag(section.acts_on));
        if lag > limits::AGES {
            return Err(self.settings.error(
                &format!("{key}.lag"),
                format!("expected a lag from 0 to {}, found {lag}", limits::AGES),
            ));
        }
        let observations = self.covariate_observations(key)?;
        let name = |stem: &str| self.new_name(key, format!("{stem}_{}", slug(&section.name)));
        let walks = section.process == Some(CovariateProcess::RandomWalk);
        let lacks_sd = observations
            .iter()
            .any(|observation| observation.sd.is_none());
        Ok(LatentCovariate {
            name: section.name.clone(),
            observations,
            observation_sd: lacks_sd.then(|| name("log_sd_observed")).transpose()?,
            level: name(if walks { "first" } else { "mean" })?,
            sd: name("log_sd_covariate")?,
            correlation: (!walks).then(|| name("atanh_rho_covariate")).transpose()?,
            lag,
            effect: section
                .acts_on
                .map(|target| name("effect").map(|name| (target, name)))
                .transpose()?,
        })
    }

    fn covariate_observations(&self, key: &str) -> Result<Vec<CovariateObservation>> {
        let table = self.table(&format!("{key}.values"))?;
        let years = table.years().unwrap_or(self.years.clone());
        let sd_table = self.optional_table(&format!("{key}.sd"));
        let sds = sd_table
            .map(|table| table.series_on(years.clone()))
            .transpose()?;
        let values = years
            .clone()
            .zip(table.series_on(years.clone())?)
            .enumerate();
        let observations: Vec<CovariateObservation> = values
            .filter_map(|(row, (year, value))| {
                Some(CovariateObservation {
                    year,
                    value: value?,
                    sd: sds.as_ref().and_then(|sds| sds[row]),
                })
            })
            .collect();
        let span = years.end().max(self.years.end()) - years.start().min(self.years.start());
        if observations.is_empty() || span as usize >= limits::YEARS {
            return Err(self
                .settings
                .error(
                    table.key(),
                    "the covariate has no value, or its years are far from the model's",
                )
                .remedy("Check its table."));
        }
        if let Some(table) = sd_table {
            let without = observations.iter().filter(|seen| seen.sd.is_none());
            let without = words::runs(without.map(|seen| seen.year.into()));
            if !without.is_empty() {
                self.warn(
                    table.key(),
                    format!("there is none in {without}, so one is fitted for those years"),
                );
            }
            let wrong = observations
                .iter()
                .filter(|seen| seen.sd.is_some_and(|sd| sd <= 0.0));
            let wrong: Vec<_> = wrong.map(|seen| (seen.year, 0)).collect();
            table.refuse_cells(&wrong, |_, _| "expected an SD above 0".to_owned())?;
        }
        Ok(observations)
    }
}
