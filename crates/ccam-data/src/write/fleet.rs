//! The settings that describe a fleet.

use super::errors::Written;
use super::groups::{correlation, groups};
use super::parts::landings_section;
use super::scaling::{Scaled, scaling_sections};
use super::tables::Tables;
use crate::Stock;
use crate::stock::{
    CatchLikelihood, Fishing, Fleet, Selectivity, SelectivityBlock, StepCorrelation, TotalCatch,
};
use crate::stock_file::format::{
    BlockSection, CatchForm, CatchSection, FishingModel, FishingSection, FleetSection, StepForm,
    TotalForm, TotalSection,
};
use crate::stock_file::names::Owner;

impl Stock {
    pub(super) fn fleet_section(&self, fleet: &Fleet, tables: &mut Tables) -> FleetSection {
        let owner = Owner::fleet(&fleet.name);
        let stem = &owner.name("catch_numbers");
        let numbers = Some(tables.at_age(stem, &fleet.numbers, 0));
        let (weight, weight_process) = self.table_and_process(
            &owner.name("catch_weight"),
            &fleet.weight,
            &fleet.weight_process,
            tables,
        );
        let mut catch = CatchSection {
            numbers,
            weight,
            weight_process,
            landings: landings_section(fleet, &owner, tables),
            total: fleet
                .total
                .as_ref()
                .map(|total| total_section(total, &owner.name("catch_total"), tables)),
            ..CatchSection::default()
        };
        let sd = match &fleet.likelihood {
            CatchLikelihood::Proportions { sd, zero } => {
                (catch.likelihood, catch.zero) = (Some(CatchForm::Proportions), Some(*zero));
                sd
            }
            CatchLikelihood::Lognormal { errors, scaling } => {
                catch.likelihood = Some(CatchForm::Lognormal);
                (catch.correlation, catch.distance_groups) =
                    correlation(errors, self.first_age, &owner.distance("catch"));
                let cells = scaling.iter().map(|cell| {
                    (
                        (self.year(cell.year), self.first_age + cell.age),
                        cell.parameter.clone(),
                    )
                });
                let fished: Vec<usize> = self.ages_where(|age| fleet.fishing.catches(age));
                catch.scaling = scaling_sections(Scaled::runs(cells.collect(), &fished), &owner);
                let written = Written {
                    stem,
                    first_age: Some(self.first_age),
                };
                catch.errors = self.errors_section(errors, &written, (&owner, "catch"), tables);
                &errors.sd
            }
        };
        catch.sd_groups = Some(groups(
            self.first_age,
            sd.iter().map(Option::as_ref),
            &owner.sd("catch"),
        ));
        FleetSection {
            name: fleet.name.clone(),
            fishing: Some(self.fishing_section(fleet, &owner, tables)),
            catch,
        }
    }

    fn fishing_section(&self, fleet: &Fleet, owner: &Owner, tables: &mut Tables) -> FishingSection {
        let (steps, share) = (&fleet.steps, fleet.f_before_spawning.as_ref());
        let walks = steps.level_and_pattern.is_none();
        let section = FishingSection {
            unfished_ages: self.ages_where(|age| !fleet.fishing.catches(age)),
            closed_years: (0..self.years)
                .filter(|&year| fleet.closed[year])
                .map(|year| self.year(year))
                .collect(),
            heavy_tails: Some(steps.heavy_tails).filter(|&share| share > 0.0),
            first_year_prior: (!steps.first_year_means.is_empty()).then_some(true),
            f_before_spawning: share
                .map(|share| tables.compact(&owner.name("fleet_f_before_spawning"), share)),
            ..FishingSection::default()
        };
        match &fleet.fishing {
            Fishing::Separable { blocks, .. } => {
                let full = |block: &SelectivityBlock| {
                    self.ages_where(|age| block.ages[age] == Selectivity::Full)
                        .first()
                        .copied()
                };
                let later = blocks[1..].iter().map(|block| BlockSection {
                    from: self.year(block.from_year),
                    fully_selected_from: full(block),
                    selectivity: None,
                });
                FishingSection {
                    model: Some(FishingModel::Separable),
                    fully_selected_from: full(&blocks[0]),
                    blocks: later.collect(),
                    ..section
                }
            }
            Fishing::AtAge {
                states,
                sd,
                correlation,
            } => FishingSection {
                model: Some(if walks {
                    FishingModel::AtAge
                } else {
                    FishingModel::LevelAndPattern
                }),
                groups: Some(
                    (0..sd.len())
                        .map(|state| self.ages_where(|age| states[age] == Some(state)))
                        .collect(),
                ),
                sd_groups: walks.then(|| {
                    groups(
                        self.first_age,
                        states.iter().map(|state| state.map(|state| &sd[state])),
                        &owner.sd("f"),
                    )
                }),
                correlation: walks.then_some(match correlation {
                    StepCorrelation::Independent => StepForm::Independent,
                    StepCorrelation::CompoundSymmetry(_) => StepForm::CompoundSymmetry,
                    StepCorrelation::Ar1(_) => StepForm::Ar1,
                }),
                ..section
            },
        }
    }

    fn ages_where(&self, holds: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.ages)
            .filter(|&age| holds(age))
            .map(|age| self.first_age + age)
            .collect()
    }

    /// A later block that `first_year` made the first loses the year in its names when written.
    pub(super) fn written_name<'a>(&self, name: &'a str) -> &'a str {
        let is_in_first_block = self.fleets.iter().any(|fleet| match &fleet.fishing {
            Fishing::Separable { blocks, .. } => blocks[0]
                .ages
                .contains(&Selectivity::Fitted(name.to_owned())),
            Fishing::AtAge { .. } => false,
        });
        match name.rsplit_once("_from_") {
            Some((stem, year)) if is_in_first_block && year.parse::<i32>().is_ok() => stem,
            _ => name,
        }
    }
}

fn total_section(total: &TotalCatch, stem: &str, tables: &mut Tables) -> TotalSection {
    match total {
        TotalCatch::Lognormal { values, .. } => TotalSection {
            values: Some(tables.series(stem, |year| values[year])),
            ..TotalSection::new(TotalForm::Lognormal)
        },
        TotalCatch::Censored { bounds, edge } => TotalSection {
            edge: Some(*edge),
            ..TotalSection::censored(tables.bounds(stem, bounds))
        },
    }
}
