//! The settings of fitted tables, landings, sums of fleets, tags and a spawning index.

use super::errors::Written;
use super::groups::groups;
use super::tables::Tables;
use crate::stock::{Fleet, FleetSum, SpawningIndex, TableProcess, Tagging};
use crate::stock_file::names::{Owner, TableNames, slug};
use crate::stock_file::part_format::{
    FleetSumSection, LandingsSection, SpawningAreaSection, TAG_COLUMNS, TableProcessSection,
    TagsSection,
};
use crate::{Stock, TableSource, YearAge};

impl Stock {
    /// A table that may be fitted, and its process. What was observed is written, not the estimates.
    pub(super) fn table_and_process(
        &self,
        stem: &str,
        table: &YearAge,
        process: &Option<TableProcess>,
        tables: &mut Tables,
    ) -> (Option<TableSource>, Option<TableProcessSection>) {
        let Some(process) = process else {
            return (Some(tables.compact(stem, table)), None);
        };
        let names = TableNames::of(stem);
        let section = TableProcessSection {
            mean_groups: Some(groups(
                self.first_age,
                process.means.iter().map(Some),
                &names.means(),
            )),
            sd_groups: Some(groups(
                self.first_age,
                process.observation_sd.iter().map(Some),
                &names.observation_sd(),
            )),
            last_age_tie: Some(process.ties.len() > 2),
            years_ahead: Some(process.years_ahead),
        };
        (
            Some(tables.at_age(stem, &process.observed, 0)),
            Some(section),
        )
    }

    pub(super) fn fleet_sum_section(&self, sum: &FleetSum, tables: &mut Tables) -> FleetSumSection {
        let stem = &format!("sum_{}", slug(&sum.name));
        let numbers = tables.at_age(stem, &sum.numbers, 0);
        let written = Written {
            stem,
            first_age: Some(self.first_age),
        };
        let [relative_weights, variances] = written.weights(sum.weights.as_ref(), tables);
        FleetSumSection {
            name: sum.name.clone(),
            fleets: Some(
                sum.fleets
                    .iter()
                    .map(|&fleet| self.fleets[fleet].name.clone())
                    .collect(),
            ),
            numbers,
            relative_weights,
            variances,
        }
    }

    pub(super) fn tags_section(&self, tags: &Tagging, tables: &mut Tables) -> TagsSection {
        let rows = tags.records.iter().map(|record| {
            let (year, age) = (
                self.year(record.year).into(),
                (self.first_age + record.age) as f64,
            );
            [
                year,
                age,
                record.recapture_year.into(),
                record.released,
                record.scanned,
                record.recaptured,
            ]
        });
        TagsSection {
            name: tags.name.clone(),
            records: tables.records(
                &format!("recaptures_{}", slug(&tags.name)),
                TAG_COLUMNS,
                rows,
            ),
            fish_per_unit: tags.fish_per_unit,
        }
    }
}

pub(super) fn landings_section(
    fleet: &Fleet,
    owner: &Owner,
    tables: &mut Tables,
) -> Option<LandingsSection> {
    let landings = fleet.landings.as_ref()?;
    let share = tables.compact(&owner.name("landed_share"), &landings.share);
    let mut weight = |stem: &str, table: &YearAge| {
        (*table != fleet.weight).then(|| tables.compact(&owner.name(stem), table))
    };
    Some(LandingsSection {
        share,
        weight: weight("landed_weight", &landings.weight),
        discard_weight: weight("discard_weight", &landings.discard_weight),
    })
}

pub(super) fn area_sections(
    index: &SpawningIndex,
    tables: &mut Tables,
) -> Vec<SpawningAreaSection> {
    let areas = index.areas.iter().enumerate();
    let sections = areas.map(|(position, area)| {
        let stem = &format!("spawning_{}", slug(&area.name));
        let values = tables.numbered(stem, &area.values, 0);
        let [relative_weights, variances] = Written {
            stem,
            first_age: Some(0),
        }
        .weights(area.weights.as_ref(), tables);
        SpawningAreaSection {
            name: area.name.clone(),
            values,
            relative_weights,
            variances,
            catchability: Some(area.catchability.clone()),
            power: area.power.clone(),
            sd: Some(area.sd.clone()),
            share_sd: position
                .checked_sub(1)
                .map(|later| index.share_sd[later].clone()),
        }
    });
    sections.collect()
}
