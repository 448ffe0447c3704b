//! The stock file that has the model of a SAM configuration, and points at a folder's files.

use super::data::{StockData, recorded_ages};
use super::fleets::Found;
use super::role::Role;
use super::surveys::Survey;
use crate::sam::{CatchTables, Config, Kind, SamData, Series, translate};
use crate::source::{Block, Term};
use crate::stock::{Landings, Measure};
use crate::stock_file::format::{BiologySection, CatchSection, FishingSection, StockFile};
use crate::stock_file::names::ONLY_FLEET;
use crate::stock_file::part_format::LandingsSection;
use crate::table::{Cells, Columns};
use crate::{Result, TableSource, YearAge};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// Values on these years and ages, or in one column if there are no ages.
fn table(cells: Option<&Cells>, years: &RangeInclusive<i32>, ages: &[usize]) -> YearAge {
    YearAge::from_fn(years.clone().count(), ages.len().max(1), |year, column| {
        let age = ages.get(column).copied().unwrap_or(0);
        cells.map_or(f64::NAN, |cells| {
            cells.value(years.start() + year as i32, age)
        })
    })
}

fn series(
    name: String,
    kind: Kind,
    cells: &Cells,
    ages: Vec<usize>,
    years: &RangeInclusive<i32>,
) -> Series {
    let weights = cells.clone().into_weights();
    Series {
        values: table(Some(cells), years, &ages),
        weights: weights.map(|weights| table(Some(&weights), years, &ages)),
        correlations: BTreeMap::new(),
        name,
        kind,
        ages,
    }
}

/// The ages from the first to the last that has a value.
fn span_of_ages(cells: &Cells) -> Vec<usize> {
    let recorded = recorded_ages(cells);
    (recorded.first().zip(recorded.last()))
        .map_or(Vec::new(), |(&first, &last)| (first..=last).collect())
}

/// Points whichever of `relative_weights` and `variances` is set at the block under a table.
fn point_weights(settings: [&mut Option<TableSource>; 2], table: Term) {
    let block = Term {
        block: Some(Block::Weight),
        ..table
    };
    for source in settings.into_iter().flatten() {
        *source = block.clone().into();
    }
}

/// Whether a process fills the gaps of a table.
fn is_fitted(config: &Config, role: Role) -> bool {
    let switch = match role {
        Role::StockWeight => "stockWeightModel",
        Role::Maturity => "matureModel",
        Role::Mortality => "mortalityModel",
        _ => return false,
    };
    matches!(config.number(switch), Ok(Some(1..)))
}

impl StockData<'_> {
    pub(super) fn stock_file(&self, config: &Config) -> Result<StockFile> {
        let ages = config.ages(self.ages())?;
        let (first_year, last_year) = self.year_limits(&ages, |role| is_fitted(config, role));
        let data = self.for_sam(ages, self.years(first_year, last_year));
        let stock = translate(config, &data)?;
        let (mut file, _) = stock.to_settings();
        (file.first_year, file.last_year) = (first_year, last_year);
        file.ages = Some((data.ages[0], data.ages[data.ages.len() - 1]));
        file.biology = BiologySection {
            natural_mortality_process: file.biology.natural_mortality_process,
            maturity_process: file.biology.maturity_process,
            stock_weight_process: file.biology.stock_weight_process,
            ..self.biology()
        };
        let several = file
            .fleet
            .iter_mut()
            .map(|fleet| (&mut fleet.catch, &mut fleet.fishing));
        let only = file.catch.iter_mut().zip([&mut file.fishing]);
        for ((catch, fishing), files) in only.chain(several).zip(&self.fleets) {
            point_fleet(catch, fishing.as_mut(), files);
        }
        for (section, sum) in file.fleet_sum.iter_mut().zip(&self.sums) {
            section.numbers = sum.numbers.source();
            point_weights(
                [&mut section.relative_weights, &mut section.variances],
                Term::of_file(&sum.numbers.name),
            );
        }
        for ((section, index), survey) in
            file.index.iter_mut().zip(&stock.indices).zip(&self.surveys)
        {
            if let Measure::NumbersAtAge { first_age, .. } = index.measures {
                section.ages = Some((
                    data.ages[first_age],
                    data.ages[first_age + index.values.ages() - 1],
                ));
            }
            section.values = Some(survey.source.clone().into());
            section.timing.take_if(|_| survey.cells.timing.is_some());
            if let Some(errors) = &mut section.errors {
                point_weights(
                    [&mut errors.relative_weights, &mut errors.variances],
                    survey.source.clone(),
                );
            }
        }
        Ok(file)
    }

    /// The tables give the model its shape. They are checked when the stock file is read.
    fn for_sam(&self, ages: Vec<usize>, years: RangeInclusive<i32>) -> SamData {
        let at_age = |found: Option<&Found>| table(found.map(|found| &found.cells), &years, &ages);
        let mut all = Vec::new();
        for (number, files) in (1..).zip(&self.fleets) {
            let (of, numbers) = (
                |role| at_age(files.get(&role)),
                &files[&Role::Numbers].cells,
            );
            let tables = CatchTables {
                weight: of(Role::CatchWeight),
                f_before_spawning: of(Role::FBeforeSpawning),
                landings: Landings {
                    share: of(Role::LandedShare),
                    weight: of(Role::LandedWeight),
                    discard_weight: of(Role::DiscardWeight),
                },
            };
            let name = if self.fleets.len() == 1 {
                ONLY_FLEET.to_owned()
            } else {
                format!("fleet_{number}")
            };
            all.push(series(
                name,
                Kind::Catch(Box::new(tables)),
                numbers,
                span_of_ages(numbers),
                &years,
            ));
        }
        for survey in &self.surveys {
            let kind = Kind::Survey {
                timing: survey.cells.timing,
                likely: self.likely_measure(survey),
            };
            all.push(series(
                survey.name.clone(),
                kind,
                &survey.cells,
                survey.ages().to_vec(),
                &years,
            ));
        }
        for (number, sum) in (1..).zip(&self.sums) {
            let cells = &sum.numbers.cells;
            let ages = if let Columns::Ages(own) = &cells.columns {
                own
            } else {
                &ages
            };
            all.push(series(
                format!("sum_{number}"),
                Kind::Sum(sum.fleets.clone()),
                cells,
                ages.clone(),
                &years,
            ));
        }
        SamData {
            first_year: *years.start(),
            years: years.clone().count(),
            main_ages: self.main_ages(),
            natural_mortality: at_age(self.tables.get(&Role::Mortality)),
            maturity: at_age(self.tables.get(&Role::Maturity)),
            stock_weight: at_age(self.tables.get(&Role::StockWeight)),
            m_before_spawning: at_age(self.tables.get(&Role::MBeforeSpawning)),
            series: all,
            ages,
        }
    }

    fn likely_measure(&self, survey: &Survey) -> Measure {
        let is_eggs = survey
            .name
            .split('_')
            .any(|word| ["egg", "eggs", "tep"].contains(&word))
            && !survey.name.contains("ssb")
            && [Role::Fecundity, Role::Females]
                .iter()
                .all(|role| self.tables.contains_key(role));
        if is_eggs {
            Measure::EggProduction
        } else {
            Measure::Ssb
        }
    }
}

fn point_fleet(
    catch: &mut CatchSection,
    fishing: Option<&mut FishingSection>,
    files: &BTreeMap<Role, Found>,
) {
    let source = |role| files.get(&role).map(Found::source);
    (catch.numbers, catch.weight) = (source(Role::Numbers), source(Role::CatchWeight));
    if let Some(errors) = &mut catch.errors {
        point_weights(
            [&mut errors.relative_weights, &mut errors.variances],
            Term::of_file(&files[&Role::Numbers].name),
        );
    }
    if let Some(fishing) = fishing.filter(|fishing| fishing.f_before_spawning.is_some()) {
        fishing.f_before_spawning = source(Role::FBeforeSpawning);
    }
    // As SAM does, this takes a value outside its range as the nearest within.
    let within = |role, most: f64| {
        let found = files.get(&role)?;
        let has = |test: &dyn Fn(&f64) -> bool| found.cells.values.iter().any(test);
        let term = Term {
            min: has(&|value| *value < 0.0).then_some(0.0),
            max: has(&|value| *value > most).then_some(most),
            ..Term::of_file(&found.name)
        };
        Some(term.into())
    };
    catch.landings = catch.landings.take().and_then(|_| {
        Some(LandingsSection {
            share: within(Role::LandedShare, 1.0)?,
            weight: within(Role::LandedWeight, f64::MAX),
            discard_weight: within(Role::DiscardWeight, f64::MAX),
        })
    });
}
