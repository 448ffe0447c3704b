//! `[catch]`: a fleet's numbers and weights at age, and their likelihood.

use super::error_options::{ErrorSettings, Observations};
use super::errors::CorrelationSettings;
use super::format::CatchForm;
use super::grouping::Members;
use super::groups::together;
use super::names::TableNames;
use super::reader::Reader;
use super::tables::FleetSettings;
use crate::error::{all, both};
use crate::stock::{AgeErrors, CatchLikelihood, CatchScale, Fleet, TableProcess};
use crate::{Result, YearAge, words};
use std::collections::BTreeMap;

/// The count that stands in for a zero among proportions.
pub(crate) const DEFAULT_ZERO: f64 = 0.5;
/// The stand-ins for a year's zeros must stay below this share of its total.
const LARGEST_STAND_IN: f64 = 0.25;

impl Reader<'_> {
    pub(super) fn fleet(&self, settings: &FleetSettings) -> Result<Fleet> {
        let fished = self.fished_ages(settings)?;
        let catch = both(
            self.catch_numbers(settings, &fished),
            self.closed_years(settings),
        )
        .and_then(|(mut numbers, closed)| {
            let likelihood = match settings.catch.likelihood {
                _ if settings.catch.composition.is_some() => {
                    self.unused_proportions(settings, &numbers, &fished)
                }
                Some(CatchForm::Proportions) => self.proportions(settings, &numbers, &fished),
                Some(CatchForm::Lognormal) | None => {
                    self.lognormal(settings, &mut numbers, &fished, &closed)
                }
            }?;
            Ok((numbers, closed, likelihood))
        });
        let ((fishing, (weight, weight_process)), (numbers, closed, likelihood)) = both(
            both(self.fishing(settings, &fished), self.catch_weight(settings)),
            catch,
        )?;
        let name = settings.name.to_owned();
        let mut fleet = Fleet {
            steps: self.step_options(settings, &fishing)?,
            f_before_spawning: self.f_before_spawning(settings)?,
            landings: None,
            weight_process,
            separable: Default::default(),
            total_errors: Default::default(),
            composition: Default::default(),
            name,
            fishing,
            numbers,
            weight,
            likelihood,
            total: None,
            closed,
        };
        self.add_total(settings, &mut fleet)?;
        self.fill_weights(settings, &mut fleet)?;
        fleet.landings = self.landings(settings, &fleet)?;
        Ok(fleet)
    }

    fn catch_numbers(&self, fleet: &FleetSettings, fished: &[usize]) -> Result<YearAge> {
        let key = fleet.key("catch.numbers");
        let table = self.table(&key)?;
        table.require_ages()?;
        let oldest = *self.all_ages().end();
        let is_summed = self.has_plus_group() && fished.contains(&oldest);
        let mut numbers = match is_summed {
            true => self.summed(table, self.all_ages()),
            false => table.on(self.years.clone(), self.all_ages()),
        }?;
        let mut left_out = Vec::new();
        for age in table
            .ages()
            .into_iter()
            .flatten()
            .filter(|age| !(fished.contains(age) || is_summed && *age > oldest))
        {
            if table
                .on(self.years.clone(), age..=age)
                .is_ok_and(|column| column.values().iter().any(|&value| value > 0.0))
            {
                left_out.push(age);
            }
        }
        if !left_out.is_empty() {
            let ages = words::runs(left_out.iter().map(|&age| age as i64));
            self.warn(
                &key,
                format!(
                    "the catches of age {ages} are left out, since the model does not fish them"
                ),
            );
        }
        for age in (0..self.ages.len()).filter(|&age| !fished.contains(&self.ages[age])) {
            (0..numbers.years()).for_each(|year| numbers[(year, age)] = f64::NAN);
        }
        Ok(numbers)
    }

    fn catch_weight(&self, fleet: &FleetSettings) -> Result<(YearAge, Option<TableProcess>)> {
        let table = self.table(&fleet.key("catch.weight"))?;
        let given = self.averaged(
            table,
            std::slice::from_ref(fleet),
            f64::INFINITY,
            "0 or more",
        )?;
        let Some(section) = &fleet.catch.weight_process else {
            return Ok((given, None));
        };
        let names = TableNames::of(&fleet.owner.name("catch_weight"));
        let process = self.table_process(section, &names, table, &given)?;
        let mut weight = process.stand_in(process.observed.years());
        weight.resize(self.year_count());
        Ok((weight, Some(process)))
    }

    /// Makes each year's weights whole, unless the year has neither weights nor catch.
    fn fill_weights(&self, settings: &FleetSettings, fleet: &mut Fleet) -> Result<()> {
        let key = settings.key("catch.weight");
        let given = fleet.weight.clone();
        let mean = |age: usize| {
            let known: Vec<f64> = (0..given.years())
                .map(|year| given[(year, age)])
                .filter(|weight| *weight > 0.0)
                .collect();
            known.iter().sum::<f64>() / known.len() as f64
        };
        let means: Vec<f64> = (0..given.ages()).map(mean).collect();
        let (mut gaps, mut filled) = (Vec::new(), 0);
        for year in 0..given.years() {
            let unweighed = given.row(year).iter().all(|weight| weight.is_nan());
            if unweighed && !fleet.has_catch(year) {
                continue;
            }
            for age in (0..given.ages()).filter(|&age| given[(year, age)].is_nan()) {
                if !fleet.fishing.catches(age) {
                    fleet.weight[(year, age)] = 0.0;
                } else if unweighed || fleet.numbers[(year, age)] > 0.0 || means[age].is_nan() {
                    gaps.push((self.year(year), self.ages[age]));
                } else {
                    fleet.weight[(year, age)] = means[age];
                    filled += 1;
                }
            }
        }
        if filled > 0 {
            let count = words::count(filled, "missing weight");
            self.warn(
                &key,
                format!("{count} of ages without catch replaced by the mean of the age"),
            );
        }
        self.table(&key)?.refuse_gaps(gaps.into_iter())
    }

    fn proportions(
        &self,
        fleet: &FleetSettings,
        numbers: &YearAge,
        fished: &[usize],
    ) -> Result<CatchLikelihood> {
        let younger = &fished[..fished.len() - 1];
        let zero = self.positive(
            &fleet.key("catch.zero"),
            fleet.catch.zero.unwrap_or(DEFAULT_ZERO),
        )?;
        let table = self.table(&fleet.key("catch.numbers"))?;
        let (sd, _) = both(
            self.grouped(
                &fleet.key("catch.sd_groups"),
                fleet.catch.sd_groups.as_ref(),
                together(younger),
                &Members::exactly(
                    younger,
                    "the fished ages but the oldest, which has no logit",
                ),
                &fleet.owner.sd("catch"),
            ),
            all([
                self.unused(
                    &fleet.key("catch"),
                    &["correlation", "distance_groups", "scaling", "errors"],
                    "with likelihood = \"proportions\"",
                ),
                self.check_range(table, numbers, f64::INFINITY, "0 or more, or NA"),
                self.check_zero(fleet, numbers, zero),
                table.refuse_unused_weights("the `errors` of a lognormal catch"),
            ]),
        )?;
        Ok(CatchLikelihood::Proportions {
            sd: self.spread(younger, &sd),
            zero,
        })
    }

    fn check_zero(&self, fleet: &FleetSettings, numbers: &YearAge, zero: f64) -> Result<()> {
        let too_small = |&year: &usize| {
            let total: f64 = numbers.row(year).iter().filter(|count| **count > 0.0).sum();
            let zeros = numbers
                .row(year)
                .iter()
                .filter(|count| **count == 0.0)
                .count();
            total > 0.0 && zero * zeros as f64 >= LARGEST_STAND_IN * total
        };
        match self.name_years((0..numbers.years()).filter(too_small)) {
            years if years.is_empty() => Ok(()),
            years => Err(self
                .settings
                .error(
                    &fleet.key("catch.numbers"),
                    format!(
                        "the numbers of {years} are too small for {zero} to stand in for a zero"
                    ),
                )
                .remedy(
                    "Give numbers, not proportions, or set `zero` well below the smallest count.",
                )),
        }
    }

    fn lognormal(
        &self,
        fleet: &FleetSettings,
        numbers: &mut YearAge,
        fished: &[usize],
        closed: &[bool],
    ) -> Result<CatchLikelihood> {
        let table = fleet.key("catch");
        self.unused(&table, &["zero"], "unless likelihood = \"proportions\"")?;
        self.leave_out_non_positive(&fleet.key("catch.numbers"), numbers, |year| !closed[year]);
        let recorded = |age: &usize| {
            (0..numbers.years()).any(|year| !numbers[(year, age - self.ages[0])].is_nan())
        };
        let needed: Vec<usize> = fished.iter().copied().filter(recorded).collect();
        let members = Members {
            needed: &needed,
            allowed: fished,
            described: "the fished ages",
        };
        let (sd, scaling) = both(
            self.grouped(
                &fleet.key("catch.sd_groups"),
                fleet.catch.sd_groups.as_ref(),
                together(&needed),
                &members,
                &fleet.owner.sd("catch"),
            ),
            self.scaling(fleet, fished),
        )?;
        let observed: Vec<usize> = fished
            .iter()
            .zip(&sd)
            .filter(|(_, sd)| sd.is_some())
            .map(|(&age, _)| age)
            .collect();
        let correlation = CorrelationSettings {
            table: &table,
            form: fleet.catch.correlation,
            distance_groups: fleet.catch.distance_groups.as_ref(),
            distances: fleet.owner.distance("catch"),
            entries: fleet.owner.catch_correlation(),
        };
        let options = ErrorSettings {
            table: &table,
            section: fleet.catch.errors.as_ref(),
            owner: &fleet.owner,
            of: "catch",
        };
        let errors = AgeErrors {
            sd: self.spread(fished, &sd),
            correlation: self.age_correlation(&correlation, options.correlated(&observed))?,
            options: Default::default(),
        };
        let errors = self.with_options(
            errors,
            &options,
            &Observations {
                table: self.table(&fleet.key("catch.numbers"))?,
                values: numbers,
                ages: &self.ages,
            },
        )?;
        Ok(CatchLikelihood::Lognormal { errors, scaling })
    }

    /// The scaled cells. Those cut off by `first_year` or `last_year` lie past the last year.
    fn scaling(&self, fleet: &FleetSettings, fished: &[usize]) -> Result<Vec<CatchScale>> {
        let mut cells = BTreeMap::new();
        for (position, section) in (1..).zip(&fleet.catch.scaling) {
            let key = fleet.key(&format!("catch.scaling.{position}"));
            let years = self.year_range(&key, section.years)?;
            let (youngest, oldest) = section.ages.map_or(Ok((0, self.ages.len() - 1)), |ages| {
                self.age_range(&key, ages)
            })?;
            for year in years {
                let parameter = match &section.parameter {
                    Some(name) => self.given_name(&key, name.clone(), "log_scale")?,
                    None => fleet
                        .owner
                        .scale(year, section.ages.map(|(first, _)| first)),
                };
                for age in (youngest..=oldest).filter(|&age| fished.contains(&self.ages[age])) {
                    if cells.insert((year, age), parameter.clone()).is_some() {
                        return Err(self.settings.error(
                            &key,
                            format!("age {} of {year} is scaled twice", self.ages[age]),
                        ));
                    }
                }
            }
        }
        let position = |year: i32| usize::try_from(year - self.years.start()).unwrap_or(usize::MAX);
        Ok(cells
            .into_iter()
            .map(|((year, age), parameter)| CatchScale {
                year: position(year),
                age,
                parameter,
            })
            .collect())
    }
}
