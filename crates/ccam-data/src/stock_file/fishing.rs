//! `[fishing]`: the model of a fleet's F.

use super::format::{FishingModel, FishingSection, StepForm};
use super::grouping::Members;
use super::groups::{last_two_shared, together};
use super::reader::Reader;
use super::tables::FleetSettings;
use crate::Result;
use crate::error::{all, both};
use crate::stock::{Fishing, Selectivity, SelectivityBlock, StepCorrelation};

const FISHED: &str = "the fished ages";

impl Reader<'_> {
    /// The ages that a fleet catches.
    pub(super) fn fished_ages(&self, fleet: &FleetSettings) -> Result<Vec<usize>> {
        let key = fleet.key("fishing.unfished_ages");
        let unfished = fleet
            .fishing
            .map_or(&[][..], |section| &section.unfished_ages);
        all(unfished.iter().map(|&age| self.age(&key, age)))?;
        let curves = self.fleet_curves(fleet)?;
        let fished: Vec<usize> = self
            .all_ages()
            .filter(|age| !unfished.contains(age))
            .filter(|&age| {
                curves.is_empty() || curves.iter().any(|&curve| self.selects(curve, age))
            })
            .collect();
        match fished.is_empty() {
            true => Err(self.settings.error(&key, "no age is left to fish")),
            false => Ok(fished),
        }
    }

    /// For each year, whether it is listed as closed.
    pub(super) fn closed_years(&self, fleet: &FleetSettings) -> Result<Vec<bool>> {
        let key = fleet.key("fishing.closed_years");
        let closed = fleet
            .fishing
            .map_or(&[][..], |section| &section.closed_years);
        all(closed.iter().map(|&year| self.check_year(&key, year)))?;
        Ok(self
            .years
            .clone()
            .map(|year| closed.contains(&year))
            .collect())
    }

    pub(super) fn fishing(&self, fleet: &FleetSettings, fished: &[usize]) -> Result<Fishing> {
        let (table, default) = (fleet.key("fishing"), FishingSection::default());
        let section = fleet.fishing.unwrap_or(&default);
        let (fishing, ()) = match section.model {
            Some(FishingModel::Separable) => both(
                self.separable(fleet, section, fished),
                self.unused(
                    &table,
                    &["groups", "sd_groups", "correlation"],
                    "with model = \"separable\"",
                ),
            ),
            Some(FishingModel::AtAge | FishingModel::LevelAndPattern) | None => both(
                self.at_age(fleet, section, fished),
                self.unused(
                    &table,
                    &["fully_selected_from", "blocks", "selectivity", "yearly_f"],
                    "unless model = \"separable\"",
                ),
            ),
        }?;
        Ok(fishing)
    }

    fn separable(
        &self,
        fleet: &FleetSettings,
        section: &FishingSection,
        fished: &[usize],
    ) -> Result<Fishing> {
        let key = fleet.key("fishing.fully_selected_from");
        let full = section
            .fully_selected_from
            // Curves take the place of one block that selects every fished age in full.
            .or(section.selectivity.as_ref().map(|_| fished[0]))
            .ok_or_else(|| {
                self.missing(
                    &key,
                    "Give the age from which selectivity is 1, or name a `selectivity`.",
                )
            })?;
        let block = |key: &str, from: Option<i32>, full: usize| {
            if !fished.contains(&full) {
                self.age(key, full)?;
                return Err(self
                    .settings
                    .error(key, format!("age {full} is not fished")));
            }
            let ending = from.map_or(String::new(), |year| format!("_from_{year}"));
            let selectivity = |age: usize| match age {
                _ if !fished.contains(&age) => Ok(Selectivity::Unfished),
                _ if age >= full => Ok(Selectivity::Full),
                _ => self
                    .new_name(
                        key,
                        format!("{}_{age}{ending}", fleet.owner.name("logit_selectivity")),
                    )
                    .map(Selectivity::Fitted),
            };
            Ok(SelectivityBlock {
                from_year: from.map_or(0, |year| (year - self.years.start()).max(0) as usize),
                ages: all(self.all_ages().map(selectivity))?,
            })
        };
        let mut blocks = vec![block(&key, None, full)?];
        let mut previous = *self.data_years.start();
        for (position, later) in (1..).zip(&section.blocks) {
            let key = fleet.key(&format!("fishing.blocks.{position}"));
            self.check_year(&key, later.from)?;
            if later.from <= previous {
                let error = self.settings.error(
                    &key,
                    format!("expected a block that starts after {previous}"),
                );
                return Err(error.remedy(
                    "List the later blocks in order. The first block starts with the data.",
                ));
            }
            previous = later.from;
            blocks.push(block(
                &key,
                Some(later.from),
                later.fully_selected_from.unwrap_or(full),
            )?);
        }
        if section.selectivity.is_some() {
            blocks.truncate(1);
        }
        Ok(Fishing::Separable {
            sd: self.new_name(&key, fleet.owner.name("log_sd_f"))?,
            blocks,
        })
    }

    fn at_age(
        &self,
        fleet: &FleetSettings,
        section: &FishingSection,
        fished: &[usize],
    ) -> Result<Fishing> {
        let (members, sd_key) = (
            Members::exactly(fished, FISHED),
            fleet.key("fishing.sd_groups"),
        );
        let groups = section
            .groups
            .clone()
            .unwrap_or_else(|| last_two_shared(fished));
        let (states, sd_of_age) = both(
            self.partition(&fleet.key("fishing.groups"), &groups, &members),
            self.grouped(
                &sd_key,
                section.sd_groups.as_ref(),
                together(fished),
                &members,
                &fleet.owner.sd("f"),
            ),
        )?;
        let mut sd = vec![None; groups.len()];
        for ((state, name), age) in states.iter().flatten().zip(sd_of_age).zip(fished) {
            if sd[*state].is_some() && sd[*state] != name {
                let message = format!("age {age} shares its F with a younger age, but not its SD");
                return Err(self
                    .settings
                    .error(&sd_key, message)
                    .remedy("Put both in one SD group, or part them in `groups`."));
            }
            sd[*state] = name;
        }
        let rho = fleet.owner.name("atanh_rho_f");
        let correlation = match section.correlation {
            _ if section.model == Some(FishingModel::LevelAndPattern) => {
                StepCorrelation::Independent
            }
            None | Some(StepForm::Independent) if groups.len() == 1 => StepCorrelation::Independent,
            Some(_) if groups.len() == 1 => {
                return Err(self
                    .settings
                    .error(
                        &fleet.key("fishing.correlation"),
                        "one group has nothing to correlate with",
                    )
                    .remedy("Remove this setting."));
            }
            Some(StepForm::Independent) => StepCorrelation::Independent,
            Some(StepForm::CompoundSymmetry) => StepCorrelation::CompoundSymmetry(rho),
            Some(StepForm::Ar1) | None => StepCorrelation::Ar1(rho),
        };
        Ok(Fishing::AtAge {
            states: self.spread(fished, &states),
            sd: sd.into_iter().flatten().collect(),
            correlation,
        })
    }

    /// The values of some ages, laid on all the model's.
    pub(super) fn spread<T: Clone>(&self, ages: &[usize], values: &[Option<T>]) -> Vec<Option<T>> {
        self.all_ages()
            .map(|age| values[ages.binary_search(&age).ok()?].clone())
            .collect()
    }
}
