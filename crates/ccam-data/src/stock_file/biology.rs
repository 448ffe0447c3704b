//! `[biology]`, `[recruitment]` and `[process]`.

use super::format::{CovariateSection, MeasureForm};
use super::grouping::Members;
use super::names::{Family, TableNames, slug};
use super::reader::Reader;
use super::tables::{FleetSettings, entry_key};
use crate::error::all;
use crate::stock::{Biology, BiologyProcesses, Covariate, Recruitment};
use crate::{Faults, Result, YearAge};

/// The largest value of a table, and what is expected of it.
type Range = (f64, &'static str);
const PROPORTION: Range = (1.0, "a proportion from 0 to 1");
const AMOUNT: Range = (f64::INFINITY, "0 or more");
/// Above this nothing survives a year; most likely the value is a percentage.
const MORTALITY: Range = (10.0, "a yearly rate from 0 to 10");

impl Reader<'_> {
    pub(super) fn biology(&self, fleets: &[FleetSettings]) -> Result<Biology> {
        let mut faults = Faults::default();
        let (section, mut processes) = (&self.file.biology, BiologyProcesses::default());
        let mut read = |name: &str, (most, expected): Range, needed: bool| {
            let key = format!("biology.{name}");
            if !needed && self.optional_table(&key).is_none() {
                return None;
            }
            let fitted = match name {
                "natural_mortality" => Some((
                    &section.natural_mortality_process,
                    &mut processes.natural_mortality,
                )),
                "maturity" => Some((&section.maturity_process, &mut processes.maturity)),
                "stock_weight" => {
                    Some((&section.stock_weight_process, &mut processes.stock_weight))
                }
                _ => None,
            };
            faults.keep(self.table(&key).and_then(|table| {
                let values = self.averaged(table, fleets, most, expected)?;
                if let Some((Some(section), process)) = fitted {
                    let found =
                        self.table_process(section, &TableNames::of(name), table, &values)?;
                    return Ok(process.insert(found).stand_in(self.year_count()));
                }
                table.refuse_gaps(self.cells(&values, f64::is_nan).into_iter())?;
                Ok(values)
            }))
        };
        let eggs = self
            .file
            .index
            .iter()
            .any(|index| index.measures == Some(MeasureForm::EggProduction));
        let zeros = || YearAge::filled(self.year_count(), self.ages.len(), 0.0);
        let stock_weight = read("stock_weight", AMOUNT, true).unwrap_or_default();
        let biology = Biology {
            natural_mortality: read("natural_mortality", MORTALITY, true).unwrap_or_default(),
            maturity: read("maturity", PROPORTION, true).unwrap_or_default(),
            jan1_weight: read("jan1_weight", AMOUNT, false).unwrap_or_else(|| stock_weight.clone()),
            stock_weight,
            proportion_female: read("proportion_female", PROPORTION, eggs),
            fecundity: read("fecundity", AMOUNT, eggs),
            m_before_spawning: read("m_before_spawning", PROPORTION, false).unwrap_or_else(zeros),
            f_before_spawning: read("f_before_spawning", PROPORTION, false).unwrap_or_else(zeros),
            processes,
        };
        faults.finish()?;
        self.check_spawners(&biology).map(|()| biology)
    }

    fn check_spawners(&self, biology: &Biology) -> Result<()> {
        let spawns =
            |year, age| biology.maturity[(year, age)] * biology.stock_weight[(year, age)] > 0.0;
        let barren = (0..self.year_count())
            .filter(|&year| !(0..self.ages.len()).any(|age| spawns(year, age)));
        match self.name_years(barren) {
            years if years.is_empty() => Ok(()),
            years => Err(self
                .settings
                .error("biology.maturity", format!("SSB would be 0 in {years}"))
                .remedy("Every year needs an age whose maturity and stock weight are above 0.")),
        }
    }

    pub(super) fn recruitment(&self) -> Result<Recruitment> {
        let section = self.file.recruitment.as_ref();
        let covariates = section.iter().flat_map(|section| &section.covariate);
        Ok(Recruitment {
            covariates: all(covariates
                .enumerate()
                .map(|(position, section)| self.covariate(position, section)))?,
            ..self.recruitment_form()?
        })
    }

    fn covariate(&self, position: usize, section: &CovariateSection) -> Result<Covariate> {
        let table =
            self.table(&(entry_key("recruitment.covariate", position, &section.name) + ".values"))?;
        let values = table.series_on(self.years.clone())?;
        // The last year's value would shift recruits that lie beyond the model.
        let gaps = (0..values.len() - 1).filter(|&year| values[year].is_none());
        table.refuse_gaps(gaps.map(|year| (self.year(year), 0)))?;
        Ok(Covariate {
            name: section.name.clone(),
            coefficient: format!("effect_{}", slug(&section.name)),
            values: values.into_iter().map(Option::unwrap_or_default).collect(),
        })
    }

    pub(super) fn process_sd(&self) -> Result<Vec<String>> {
        let names = self.grouped(
            "process.sd_groups",
            self.file
                .process
                .as_ref()
                .and_then(|section| section.sd_groups.as_ref()),
            vec![self.ages[..1].to_vec(), self.ages[1..].to_vec()],
            &Members::exactly(&self.ages, "the model's ages"),
            &Family::process(self.ages[0]),
        )?;
        Ok(names.into_iter().flatten().collect())
    }
}
