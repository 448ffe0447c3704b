//! What a draft takes from the data themselves: the tables, the years and the ages.

use super::folder::Folder;
use super::role::Role;
use super::selection::Selection;
use super::surveys::Survey;
use crate::error::{all, both};
use crate::stock_file::format::BiologySection;
use crate::table::{Cells, Columns};
use crate::{Result, TableSource};
use std::collections::BTreeMap;

/// The tables that every year of the model needs, if they are given.
const BIOLOGY: [Role; 8] = [
    Role::StockWeight,
    Role::Mortality,
    Role::Maturity,
    Role::FBeforeSpawning,
    Role::MBeforeSpawning,
    Role::Jan1Weight,
    Role::Females,
    Role::Fecundity,
];

/// The files of one stock.
pub(super) struct StockData<'a> {
    pub(super) folder: &'a Folder,
    tables: BTreeMap<Role, (String, Cells)>,
    /// The ages of the catch numbers, from the first to the last that has a value.
    pub(super) catch_ages: Vec<usize>,
    pub(super) surveys: Vec<Survey>,
}

impl<'a> StockData<'a> {
    pub(super) fn new(selection: &Selection<'a>, surveys: Result<Vec<Survey>>) -> Result<Self> {
        let folder = selection.folder;
        let at_age = selection
            .chosen
            .iter()
            .filter(|(role, _)| **role != Role::Bounds);
        let tables = at_age.filter_map(|(role, file)| match &file.file.contents {
            Err(error) => Some(Err(error.clone())),
            Ok(_) => Some(Ok((*role, (file.name.clone(), file.cells()?.clone())))),
        });
        let (tables, surveys) = both(all(tables), surveys)?;
        let tables: BTreeMap<_, _> = tables.into_iter().collect();
        let (_, numbers) = tables.get(&Role::Numbers).ok_or_else(|| {
            folder.error("cannot find the catch numbers").remedy(
                "Name their file cn.dat, canum.txt, catage.csv or catch_numbers.csv, with or without a prefix.",
            )
        })?;
        let catch_ages: Vec<usize> = match recorded_ages(numbers)[..] {
            [first, .., last] if numbers.years.is_some() => (first..=last).collect(),
            _ => {
                return Err(numbers
                    .origin
                    .error("expected catch numbers by year, for two or more ages"));
            }
        };
        Ok(Self {
            folder,
            tables,
            catch_ages,
            surveys,
        })
    }

    pub(super) fn source(&self, role: Role) -> Option<TableSource> {
        self.tables.get(&role).map(|(name, _)| name.as_str().into())
    }

    pub(super) fn is_ever_caught(&self, age: usize) -> bool {
        let numbers = &self.tables[&Role::Numbers].1;
        let mut years = numbers.years.iter().flatten();
        years.any(|&year| numbers.value(year, age) > 0.0)
    }

    pub(super) fn biology(&self) -> BiologySection {
        BiologySection {
            natural_mortality: self.source(Role::Mortality),
            maturity: self.source(Role::Maturity),
            stock_weight: self.source(Role::StockWeight),
            jan1_weight: self.source(Role::Jan1Weight),
            proportion_female: self.source(Role::Females),
            fecundity: self.source(Role::Fecundity),
            m_before_spawning: self.source(Role::MBeforeSpawning),
            f_before_spawning: self.source(Role::FBeforeSpawning),
        }
    }

    fn biology_tables(&self) -> impl Iterator<Item = &(String, Cells)> {
        BIOLOGY.iter().filter_map(|role| self.tables.get(role))
    }

    /// The ages of the catch, and any younger that a survey sees and the biology covers.
    pub(super) fn ages(&self) -> (usize, usize) {
        let covered = |age: &usize| {
            self.biology_tables()
                .all(|(_, cells)| cells.column_of(*age).is_some())
        };
        let surveyed = self
            .surveys
            .iter()
            .flat_map(Survey::ages)
            .copied()
            .filter(covered);
        (
            surveyed.fold(self.catch_ages[0], usize::min),
            self.catch_ages[self.catch_ages.len() - 1],
        )
    }

    /// `first_year` and `last_year`, where the catch or a survey runs beyond the biology of these ages.
    pub(super) fn year_limits(&self, ages: &[usize]) -> (Option<i32>, Option<i32>) {
        let span = |cells: &Cells, ages: &[usize]| {
            let is_whole = |year: &&i32| ages.iter().all(|&age| !cells.value(**year, age).is_nan());
            let years = cells.years.as_ref()?;
            Some([
                *years.iter().find(is_whole)?,
                *years.iter().rfind(is_whole)?,
            ])
        };
        let observed = || {
            self.surveys
                .iter()
                .map(|survey| &survey.cells)
                .chain([&self.tables[&Role::Numbers].1])
        };
        let limit = |end: usize, outward: i32, setting: &str| {
            let wanted = observed()
                .filter_map(|cells| Some(span(cells, &[])?[end]))
                .max_by_key(|year| year * outward)?;
            let ends = self
                .biology_tables()
                .filter_map(|(name, cells)| Some((name, span(cells, ages)?[end])));
            let (name, year) = ends
                .min_by_key(|(_, year)| year * outward)
                .filter(|(_, year)| year * outward < wanted * outward)?;
            self.folder.files.warn(format!("`{setting}` cuts the data at {year}, not {wanted}, since {name} lacks values beyond that year"));
            Some(year)
        };
        (limit(0, -1, "first_year"), limit(1, 1, "last_year"))
    }

    /// The ages that hold the middle half of the catch weight.
    pub(super) fn main_ages(&self) -> (usize, usize) {
        let (numbers, weights) = (
            &self.tables[&Role::Numbers].1,
            self.tables.get(&Role::CatchWeight),
        );
        let caught = |&age: &usize| {
            let weighed = |&year: &i32| {
                numbers.value(year, age) * weights.map_or(1.0, |(_, cells)| cells.value(year, age))
            };
            numbers
                .years
                .iter()
                .flatten()
                .map(weighed)
                .filter(|weight| *weight > 0.0)
                .sum()
        };
        let caught: Vec<f64> = self.catch_ages.iter().map(caught).collect();
        let quantile = |share: f64| {
            let reached = (0..caught.len()).find(|&age| {
                caught[..=age].iter().sum::<f64>() >= share * caught.iter().sum::<f64>()
            });
            self.catch_ages[reached.unwrap_or(0)]
        };
        (quantile(0.25), quantile(0.75))
    }
}

/// The ages of a table that have a value in some year.
pub(super) fn recorded_ages(cells: &Cells) -> Vec<usize> {
    let Columns::Ages(ages) = &cells.columns else {
        return Vec::new();
    };
    let is_recorded = |column: usize| {
        cells
            .values
            .iter()
            .skip(column)
            .step_by(ages.len())
            .any(|value| *value >= 0.0)
    };
    (0..ages.len())
        .filter(|&column| is_recorded(column))
        .map(|column| ages[column])
        .collect()
}
