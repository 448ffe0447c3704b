//! A [`Stock`] out as a stock file and its tables.

mod effects;
mod errors;
mod fleet;
mod groups;
mod parts;
mod print;
mod scaling;
mod tables;

pub(crate) use effects::{curve_blocks, unless_default};
pub(crate) use print::print;
pub(crate) use scaling::Scaled;
pub(crate) use tables::bound_columns;

use crate::source::Numbers;
use crate::stock::{Index, Measure, OtherMeasure};
use crate::stock_file::format::{
    BiologySection, CovariateSection, FleetSection, IndexSection, MeasureForm, ProcessSection,
    RecruitmentSection, SimulationSection, StockFile,
};
use crate::stock_file::groups::Groups;
use crate::stock_file::names::{Family, ONLY_FLEET, Owner, slug};
use crate::stock_file::part_format::RecruitmentForm;
use crate::{Stock, YearAge};
use errors::Written;
use groups::{correlation, groups};
use std::collections::BTreeMap;
pub(crate) use tables::Tables;

impl Stock {
    /// The names and contents of `stock.toml`, which comes first, and of its CSV tables.
    ///
    /// Reading them gives this stock again. The lines of `header` open `stock.toml` as comments.
    pub fn to_files(&self, header: &str) -> Vec<(String, String)> {
        let (file, mut tables) = self.to_settings();
        tables.insert(0, ("stock.toml".to_owned(), print(&file, header)));
        tables
    }

    /// The settings, and the names and contents of the tables that they name.
    pub(crate) fn to_settings(&self) -> (StockFile, Vec<(String, String)>) {
        let mut tables = Tables::new(self);
        let mut file = StockFile {
            name: Some(self.name.clone()),
            plus_group: Some(self.plus_group),
            fbar_ages: (
                self.first_age + self.fbar_ages.0,
                self.first_age + self.fbar_ages.1,
            ),
            approximation: self.chooses_approximation().then_some(self.approximation),
            units: Some(self.units.clone()),
            biology: self.biology_section(&mut tables),
            recruitment: Some(self.recruitment_section(&mut tables)),
            process: Some(self.process_section()),
            fleet: self
                .fleets
                .iter()
                .map(|fleet| self.fleet_section(fleet, &mut tables))
                .collect(),
            index: self
                .indices
                .iter()
                .map(|index| self.index_section(index, &mut tables))
                .collect(),
            fleet_sum: self
                .fleet_sums
                .iter()
                .map(|sum| self.fleet_sum_section(sum, &mut tables))
                .collect(),
            spawning_area: self
                .spawning_index
                .iter()
                .flat_map(|index| parts::area_sections(index, &mut tables))
                .collect(),
            tags: self
                .tags
                .iter()
                .map(|tags| self.tags_section(tags, &mut tables))
                .collect(),
            shared: (self.by_written_name(&self.shared).into_iter())
                .map(|(name, other)| (name, self.written_name(&other).to_owned()))
                .collect(),
            initial: self.by_written_name(&self.initial),
            fixed: self.by_written_name(&self.fixed),
            prior: self.by_written_name(&self.priors),
            reference_points: Some(self.reference_points.clone())
                .filter(|settings| *settings != Default::default()),
            simulation: self.simulation.as_ref().map(|start| SimulationSection {
                recruits: start.recruits,
                f: Numbers::Each(start.f.clone()),
            }),
            ..StockFile::default()
        };
        self.write_effects(&mut file, &mut tables);
        let is_only = |fleet: &mut FleetSection| self.fleets.len() == 1 && fleet.name == ONLY_FLEET;
        if let Some(only) = file.fleet.pop_if(is_only) {
            (file.fishing, file.catch) = (only.fishing, Some(only.catch));
        }
        (file, tables.files)
    }

    fn process_section(&self) -> ProcessSection {
        let (options, sd) = (&self.process, self.process_sd.iter().map(Some));
        ProcessSection {
            sd_groups: Some(groups(self.first_age, sd, &Family::process(self.first_age))),
            heavy_tails: (!options.heavy_tails.is_empty())
                .then(|| Numbers::Each(options.heavy_tails.clone())),
            recruitment_predicts: unless_default(options.recruitment_centre),
            survival_predicts: unless_default(options.survival_centre),
            first_year_prior: (!options.first_year_means.is_empty()).then_some(true),
        }
    }

    fn biology_section(&self, tables: &mut Tables) -> BiologySection {
        let (biology, fitted) = (&self.biology, &self.biology.processes);
        let (natural_mortality, natural_mortality_process) = self.table_and_process(
            "natural_mortality",
            &biology.natural_mortality,
            &fitted.natural_mortality,
            tables,
        );
        let (maturity, maturity_process) =
            self.table_and_process("maturity", &biology.maturity, &fitted.maturity, tables);
        let (stock_weight, stock_weight_process) = self.table_and_process(
            "stock_weight",
            &biology.stock_weight,
            &fitted.stock_weight,
            tables,
        );
        let mut write = |stem: &str, table: Option<&YearAge>| Some(tables.compact(stem, table?));
        BiologySection {
            natural_mortality,
            natural_mortality_process,
            maturity,
            maturity_process,
            stock_weight,
            stock_weight_process,
            jan1_weight: write(
                "jan1_weight",
                Some(&biology.jan1_weight).filter(|weight| **weight != biology.stock_weight),
            ),
            proportion_female: write("proportion_female", biology.proportion_female.as_ref()),
            fecundity: write("fecundity", biology.fecundity.as_ref()),
            m_before_spawning: write("m_before_spawning", Some(&biology.m_before_spawning)),
            f_before_spawning: write("f_before_spawning", Some(&biology.f_before_spawning)),
        }
    }

    fn recruitment_section(&self, tables: &mut Tables) -> RecruitmentSection {
        let covariates = self
            .recruitment
            .covariates
            .iter()
            .map(|covariate| CovariateSection {
                name: covariate.name.clone(),
                values: tables.series(&format!("covariate_{}", slug(&covariate.name)), |year| {
                    Some(covariate.values[year])
                }),
            });
        RecruitmentSection {
            model: Some(RecruitmentForm::of(&self.recruitment)),
            depensation: self.recruitment.curve.and_then(|curve| curve.depensation),
            new_mean_from: self
                .recruitment
                .periods
                .iter()
                .map(|period| self.year(period.from_year))
                .collect(),
            covariate: covariates.collect(),
        }
    }

    fn index_section(&self, index: &Index, tables: &mut Tables) -> IndexSection {
        let (owner, stem) = (
            Owner::index(&index.name, self.indices.len()),
            format!("index_{}", slug(&index.name)),
        );
        let (values, first_age, plus_group) = match index.measures {
            Measure::NumbersAtAge {
                first_age,
                plus_group,
            } => (
                tables.at_age(&stem, &index.values, first_age),
                Some(self.first_age + first_age),
                Some(plus_group),
            ),
            _ => (
                tables.series(&stem, |year| Some(index.values[(year, 0)])),
                None,
                None,
            ),
        };
        let grouped = |names: Vec<Option<&String>>, family: Family| match first_age {
            Some(first_age) => Some(groups(first_age, names, &family)),
            None if index.is_total_catch() => None,
            None => Groups::of_one(names[0]?, &family),
        };
        let power_groups = match first_age {
            Some(_) => grouped(
                index.power.iter().map(Option::as_ref).collect(),
                owner.power(),
            ),
            // Unlike the other parameters, a power exists only where it is named.
            None => index.power[0].clone().map(Groups::All),
        };
        let (correlation, distance_groups) = correlation(
            &index.errors,
            first_age.unwrap_or(0),
            &owner.distance("index"),
        );
        // Variances that CVs give are written as those.
        let mut errors = index.errors.clone();
        errors
            .options
            .weights
            .take_if(|_| index.variances_of_cvs().is_some());
        IndexSection {
            name: index.name.clone(),
            values: Some(values),
            measures: Some(measure_form(index)),
            timing: index.measures.has_timing().then_some(index.timing),
            f_timing: (index.f_timing != index.timing).then_some(index.f_timing),
            ages: None,
            plus_group,
            catchability_groups: grouped(
                index.catchability.iter().map(Some).collect(),
                owner.catchability(),
            ),
            power_groups,
            sd_groups: grouped(
                index.errors.sd.iter().map(Option::as_ref).collect(),
                owner.sd("index"),
            ),
            correlation,
            distance_groups,
            errors: self.errors_section(
                &errors,
                &Written {
                    stem: &stem,
                    first_age,
                },
                (&owner, "index"),
                tables,
            ),
            ..IndexSection::default()
        }
    }

    fn by_written_name<T: Clone>(&self, settings: &BTreeMap<String, T>) -> BTreeMap<String, T> {
        settings
            .iter()
            .map(|(name, value)| (self.written_name(name).to_owned(), value.clone()))
            .collect()
    }
}

fn measure_form(index: &Index) -> MeasureForm {
    match index.measures {
        Measure::NumbersAtAge { .. } => MeasureForm::NumbersAtAge,
        Measure::EggProduction => MeasureForm::EggProduction,
        Measure::Ssb => MeasureForm::Ssb,
        Measure::Catch => match index.other_measure {
            None => MeasureForm::Catch,
            Some(OtherMeasure::Fbar) => MeasureForm::Fbar,
            Some(OtherMeasure::TotalCatch) => MeasureForm::TotalCatch,
            Some(OtherMeasure::TotalLandings) => MeasureForm::TotalLandings,
        },
        Measure::FishableBiomass => MeasureForm::FishableBiomass,
        Measure::TotalBiomass => MeasureForm::TotalBiomass,
        Measure::TotalNumbers => MeasureForm::TotalNumbers,
    }
}
