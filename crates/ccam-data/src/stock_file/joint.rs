//! `[[fleet_sum]]` and `[[spawning_area]]`: observations of several fleets or areas together.

use super::error_options::Observations;
use super::names::{Owner, SHARE_CORRELATION, SPAWNING_CATCHABILITY};
use super::part_format::{FleetSumSection, SpawningAreaSection};
use super::reader::Reader;
use super::tables::entry_key;
use crate::error::all;
use crate::stock::{FleetSum, SpawningArea, SpawningIndex};
use crate::{Result, Stock, words};

impl Reader<'_> {
    pub(super) fn fleet_sums(&self, stock: &Stock) -> Result<Vec<FleetSum>> {
        let sections = self.file.fleet_sum.iter().enumerate();
        all(sections.map(|(position, section)| {
            self.fleet_sum(
                &entry_key("fleet_sum", position, &section.name),
                section,
                stock,
            )
        }))
    }

    fn fleet_sum(&self, key: &str, section: &FleetSumSection, stock: &Stock) -> Result<FleetSum> {
        let table = self.table(&format!("{key}.numbers"))?;
        table.require_ages()?;
        let mut numbers = match self.has_plus_group() {
            true => self.summed(table, self.all_ages()),
            false => table.on(self.years.clone(), self.all_ages()),
        }?;
        self.leave_out_non_positive(table.key(), &mut numbers, |_| true);
        let observed = Observations {
            table,
            values: &numbers,
            ages: &self.ages,
        };
        let sum = FleetSum {
            name: section.name.clone(),
            fleets: self.summed_fleets(&format!("{key}.fleets"), section, stock)?,
            weights: self.weights(
                key,
                [&section.relative_weights, &section.variances],
                &observed,
            )?,
            numbers,
        };
        let cells = stock.cells_without_errors(&sum).into_iter();
        let cells: Vec<_> = cells
            .map(|(year, age)| (self.year(year), self.ages[age]))
            .collect();
        table.refuse_cells(&cells, |_, _| {
            "none of its fleets is open then, fishes this age and has an SD for it".to_owned()
        })?;
        Ok(sum)
    }

    fn summed_fleets(
        &self,
        key: &str,
        section: &FleetSumSection,
        stock: &Stock,
    ) -> Result<Vec<usize>> {
        let known = || stock.fleets.iter().map(|fleet| fleet.name.as_str());
        let names = section
            .fleets
            .clone()
            .unwrap_or_else(|| known().map(str::to_owned).collect());
        if names.is_empty() {
            return Err(self
                .settings
                .error(key, "the list is empty")
                .remedy("Name its fleets, or remove the setting."));
        }
        all(names.iter().enumerate().map(|(listed, name)| {
            match known().position(|own| own == name) {
                None => Err(self
                    .settings
                    .error(key, format!("there is no fleet {}", words::quote(name)))
                    .remedy(words::suggest(name, known()))),
                Some(_) if names[..listed].contains(name) => {
                    Err(self.settings.error(key, format!("{name} is listed twice")))
                }
                Some(fleet) => self.check_lender(key, stock, fleet).map(|()| fleet),
            }
        }))
    }

    /// Refuses a fleet whose errors cannot make up those of a sum or a total.
    pub(super) fn check_lender(&self, key: &str, stock: &Stock, fleet: usize) -> Result<()> {
        match &stock.fleets[fleet] {
            fleet if fleet.can_lend_errors() => Ok(()),
            fleet => Err(self
                .settings
                .error(key, format!("this takes its errors from those of the catch at age, which in fleet {} are not lognormal", fleet.name))
                .remedy("Make that catch lognormal, or give its size under [catch.total] instead.")),
        }
    }

    pub(super) fn spawning_index(&self) -> Result<Option<SpawningIndex>> {
        let sections = &self.file.spawning_area;
        let key = |position: usize| entry_key("spawning_area", position, &sections[position].name);
        if sections.is_empty() {
            return Ok(None);
        }
        self.unused(
            &key(0),
            &["share_sd"],
            "in the first area, against which the others are measured",
        )?;
        let share_sd = (1..sections.len()).map(|position| {
            let default = Owner::area(&sections[position].name).name("log_sd_share");
            self.given_or(
                &format!("{}.share_sd", key(position)),
                &sections[position].share_sd,
                default,
                "log_sd",
            )
        });
        Ok(Some(SpawningIndex {
            areas: all(
                (0..sections.len()).map(|position| self.area(&key(position), &sections[position]))
            )?,
            share_sd: all(share_sd)?,
            share_correlation: (sections.len() > 2).then(|| SHARE_CORRELATION.to_owned()),
        }))
    }

    fn area(&self, key: &str, section: &SpawningAreaSection) -> Result<SpawningArea> {
        let (table, owner) = (
            self.table(&format!("{key}.values"))?,
            Owner::area(&section.name),
        );
        let periods = table.ages().unwrap_or(0..=0);
        let mut values = table.on(self.years.clone(), periods.clone())?;
        self.leave_out_non_positive(table.key(), &mut values, |_| true);
        let observed = Observations {
            table,
            values: &values,
            ages: &Vec::from_iter(periods),
        };
        let power = section
            .power
            .clone()
            .map(|name| self.given_name(&format!("{key}.power"), name, "log_power"));
        let catchability = section
            .catchability
            .clone()
            .unwrap_or(SPAWNING_CATCHABILITY.to_owned());
        Ok(SpawningArea {
            name: section.name.clone(),
            weights: self.weights(
                key,
                [&section.relative_weights, &section.variances],
                &observed,
            )?,
            catchability: self.given_name(&format!("{key}.catchability"), catchability, "log_q")?,
            power: power.transpose()?,
            sd: self.given_or(
                &format!("{key}.sd"),
                &section.sd,
                owner.name("log_sd_index"),
                "log_sd",
            )?,
            timings: owner.timings(values.ages()),
            values,
        })
    }

    fn given_or(
        &self,
        key: &str,
        given: &Option<String>,
        default: String,
        prefix: &str,
    ) -> Result<String> {
        match given {
            Some(name) => self.given_name(key, name.clone(), prefix),
            None => self.new_name(key, default),
        }
    }
}
