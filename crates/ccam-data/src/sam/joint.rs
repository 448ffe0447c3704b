//! The series that SAM calls fleets, and that are neither a catch nor an index: sums of fleets,
//! tags, and the areas of a spawning index.

use super::data::Kind;
use super::translation::{Scale, Translation};
use crate::Result;
use crate::stock::{FleetSum, SpawningArea, SpawningIndex, TagRecord, Tagging};
use crate::stock_file::names::{Owner, SHARE_CORRELATION};
use std::collections::BTreeMap;

impl Translation<'_> {
    pub(super) fn fleet_sums(&self) -> Result<Vec<FleetSum>> {
        let mut sums = Vec::new();
        for (row, series) in self.data.series.iter().enumerate() {
            let Kind::Sum(members) = &series.kind else {
                continue;
            };
            let given = (!series.correlations.is_empty()).then_some("a given correlation");
            if let Some(option) = self.options_at_age(row)?.into_iter().chain(given).next() {
                return Err(self.config.whole_error(format!(
                    "ccam does not have {option} for a sum of fleets, which {} is",
                    series.name
                )));
            }
            self.note_unreached(row, "it is a sum of fleets")?;
            let fleets = self
                .data
                .catches()
                .enumerate()
                .filter(|(_, (row, _))| members.contains(row));
            sums.push(FleetSum {
                name: series.name.clone(),
                fleets: fleets.map(|(position, _)| position).collect(),
                numbers: series.on_ages(&series.values, self.ages),
                weights: self.weights(row, self.ages)?,
            });
        }
        Ok(sums)
    }

    /// The records of every series, gathered by their type.
    pub(super) fn tags(&self) -> Vec<Tagging> {
        let mut types: BTreeMap<usize, Vec<TagRecord>> = BTreeMap::new();
        for series in &self.data.series {
            if let Kind::Tags(records) = &series.kind {
                records
                    .iter()
                    .for_each(|&(kind, record)| types.entry(kind).or_default().push(record));
            }
        }
        let count = types.len();
        let tagging = |(kind, records): (usize, Vec<TagRecord>)| {
            let name = format!("tags_{}", kind + 1);
            let (survival, dispersion) = Owner::index(&name, count).tags();
            Tagging {
                survival: self.name(survival, "logitReleaseSurvival", kind),
                dispersion: self.name(dispersion, "logitRecapturePhi", kind),
                fish_per_unit: 1000.0,
                name,
                records,
            }
        };
        types.into_iter().map(tagging).collect()
    }

    pub(super) fn spawning_index(&self) -> Result<Option<SpawningIndex>> {
        const SHARES: &str = "keyVarLogP";
        let rows = (0..self.rows())
            .filter(|&row| matches!(self.data.series[row].kind, Kind::SpawningArea));
        let areas: Vec<SpawningArea> = rows.map(|row| self.area(row)).collect::<Result<_>>()?;
        let Some((_, later)) = areas.split_first() else {
            self.config.note_unread(SHARES);
            return Ok(None);
        };
        self.config
            .check_count(SHARES, later.len(), ", one for each area but the first")?;
        let keys = self
            .config
            .numbers(SHARES, later.len(), "")?
            .unwrap_or_default();
        let share_sd = keys.iter().map(|&key| {
            let first = keys.iter().position(|&other| other == key).unwrap_or(0);
            let name = Owner::area(&later[first].name).name("log_sd_share");
            self.scaled(name, ("logSdLogP", key), Scale::Times(2.0))
        });
        Ok(Some(SpawningIndex {
            share_sd: share_sd.collect(),
            share_correlation: (later.len() > 1)
                .then(|| self.scaled(SHARE_CORRELATION, ("rhop", 0), Scale::Atanh)),
            areas,
        }))
    }

    fn area(&self, row: usize) -> Result<SpawningArea> {
        let (series, first) = (&self.data.series[row], &self.ages[..1]);
        let owner = Owner::area(&series.name);
        self.note_unreached(row, "it is part of a spawning index")?;
        let needed = |entry, vector, family| match self.keys(entry, vector)? {
            Some(keys) => Ok(keys.names(row, first, &family)?.concat()),
            None => Err(self
                .config
                .error(entry, "a spawning index needs this entry")),
        };
        let powers = self.keys("keyQpow", "logQpow")?;
        Ok(SpawningArea {
            name: series.name.clone(),
            values: series.values.clone(),
            weights: self.weights(row, &series.ages)?,
            catchability: needed("keyLogFpar", "logFpar", owner.catchability())?,
            power: powers.and_then(|keys| keys.where_given(row, first, &owner.power()).remove(0)),
            sd: needed("keyVarObs", "logSdLogObs", owner.sd("index"))?,
            timings: self.name_next(owner.timings(series.ages.len()), "logAlphaSCB"),
        })
    }
}
