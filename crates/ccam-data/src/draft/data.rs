//! What a draft takes from the data themselves: the tables, the years and the ages.

use super::fleets::{Found, LaterFleets, Sum};
use super::folder::Folder;
use super::role::Role;
use super::selection::Selection;
use super::surveys::Survey;
use crate::error::{all, both};
use crate::stock_file::format::BiologySection;
use crate::table::{Cells, Columns};
use crate::{Result, TableSource, limits};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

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
    /// Those of the stock, and of its first fleet.
    pub(super) tables: BTreeMap<Role, Found>,
    /// Each fleet's own, its catch numbers among them.
    pub(super) fleets: Vec<BTreeMap<Role, Found>>,
    pub(super) sums: Vec<Sum>,
    /// The ages of the catch numbers, from the first to the last that has a value.
    catch_ages: Vec<usize>,
    pub(super) surveys: Vec<Survey>,
}

impl<'a> StockData<'a> {
    pub(super) fn new(
        selection: &mut Selection<'a>,
        later: &LaterFleets,
        surveys: Result<Vec<Survey>>,
    ) -> Result<Self> {
        let folder = selection.folder;
        let at_age = selection
            .chosen
            .iter()
            .filter(|(role, _)| **role != Role::Bounds);
        let tables = at_age.map(|(role, file)| Ok(Found::of(file)?.map(|found| (*role, found))));
        let (tables, surveys) = both(all(tables), surveys)?;
        let fleets = later.tables(selection)?;
        let ages_of = |files: &BTreeMap<Role, Found>| {
            let numbers = &files.get(&Role::Numbers).ok_or_else(|| {
                folder.error("cannot find the catch numbers").remedy(
                    "Name their file cn.dat, canum.txt, catage.csv or catch_numbers.csv, with or without a prefix.",
                )
            })?.cells;
            match recorded_ages(numbers)[..] {
                [first, .., last] if numbers.years.is_some() => Ok((first, last)),
                _ => Err(numbers
                    .origin
                    .error("expected catch numbers by year, for two or more ages")),
            }
        };
        let spans = all(fleets.iter().map(ages_of))?.into_iter();
        let (first, last) = spans.fold((usize::MAX, 0), |all, own| {
            (all.0.min(own.0), all.1.max(own.1))
        });
        Ok(Self {
            folder,
            tables: tables.into_iter().flatten().collect(),
            sums: later.sums(selection, fleets.len())?,
            fleets,
            catch_ages: (first..=last).collect(),
            surveys,
        })
    }

    fn source(&self, role: Role) -> Option<TableSource> {
        self.tables.get(&role).map(Found::source)
    }

    /// The tables of the catches and the surveys.
    fn observed(&self) -> impl Iterator<Item = &Cells> {
        let catches = self.fleets.iter().map(|files| &files[&Role::Numbers]);
        let catches = catches.chain(self.sums.iter().map(|sum| &sum.numbers));
        (catches.map(|found| &found.cells)).chain(self.surveys.iter().map(|survey| &survey.cells))
    }

    /// The model's years, within any limits.
    pub(super) fn years(&self, first: Option<i32>, last: Option<i32>) -> RangeInclusive<i32> {
        let listed = || {
            self.observed()
                .flat_map(|cells| cells.years.iter().flatten().copied())
        };
        let (first, last) = (
            first.or(listed().min()).unwrap_or(0),
            last.or(listed().max()).unwrap_or(0),
        );
        first..=last.clamp(first, first + limits::YEARS as i32)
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
            ..BiologySection::default()
        }
    }

    fn biology_tables(&self) -> impl Iterator<Item = (&Role, &Found)> {
        BIOLOGY
            .iter()
            .filter_map(|role| self.tables.get_key_value(role))
    }

    /// The ages of the catch, and any younger that a survey sees and the biology covers.
    pub(super) fn ages(&self) -> (usize, usize) {
        let covered = |age: &usize| {
            self.biology_tables()
                .all(|(_, found)| found.cells.column_of(*age).is_some())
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
    /// A table that is fitted may have gaps.
    pub(super) fn year_limits(
        &self,
        ages: &[usize],
        is_fitted: impl Fn(Role) -> bool,
    ) -> (Option<i32>, Option<i32>) {
        let span = |cells: &Cells, ages: &[usize]| {
            let is_whole = |year: &&i32| ages.iter().all(|&age| !cells.value(**year, age).is_nan());
            let years = cells.years.as_ref()?;
            Some([
                *years.iter().find(is_whole)?,
                *years.iter().rfind(is_whole)?,
            ])
        };
        let limit = |end: usize, outward: i32, setting: &str| {
            let wanted = self
                .observed()
                .filter_map(|cells| Some(span(cells, &[])?[end]))
                .max_by_key(|year| year * outward)?;
            let ends = self
                .biology_tables()
                .filter(|(role, _)| !is_fitted(**role))
                .filter_map(|(_, found)| Some((&found.name, span(&found.cells, ages)?[end])));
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
        let of_fleet = |files: &BTreeMap<Role, Found>, age: usize| -> f64 {
            let (numbers, weights) = (&files[&Role::Numbers].cells, files.get(&Role::CatchWeight));
            let weighed = |&year: &i32| {
                numbers.value(year, age) * weights.map_or(1.0, |found| found.cells.value(year, age))
            };
            numbers
                .years
                .iter()
                .flatten()
                .map(weighed)
                .filter(|weight| *weight > 0.0)
                .sum()
        };
        let caught = |&age: &usize| self.fleets.iter().map(|files| of_fleet(files, age)).sum();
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
