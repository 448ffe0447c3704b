//! The yearly quantities of a projection, and the same for the assessed years.

use super::OperatingModel;
use crate::biology::Biology;
use crate::formula::Formula;
use crate::landings::TacOn;
use crate::past::Past;
use crate::pattern::total_f;
use crate::place::Place;
use crate::record::Record;
use ccam_data::Result;
use ccam_model::step::{Step, fbar, weight_of};

/// A year's removals.
pub(crate) struct Catches<'a> {
    pub(crate) total: f64,
    pub(crate) by_fleet: &'a [f64],
    /// The landed part of the total, unless the stock has no discards.
    pub(crate) landings: Option<f64>,
    /// What each source of missing catch took.
    pub(crate) missing: &'a [f64],
}

/// The biomass on 1 January from a first to a last age.
pub(super) fn biomass_of(step: &Step<f64>, (from, to): (usize, usize)) -> f64 {
    weight_of(&step.n[from..=to], &step.vitals.jan1_weight[from..=to])
}

impl Past {
    /// The record of a stock that is known only from estimates.
    pub(crate) fn record(&self) -> Record {
        let catches = |row| {
            self.biology
                .catches(row, self.numbers.row(row), &self.f_in(row))
        };
        Record {
            catch: (0..self.years())
                .map(|row| catches(row).iter().sum())
                .collect(),
            tac: vec![f64::NAN; self.years()],
            ..Record::starting_in(self.first_year)
        }
    }
}

impl OperatingModel {
    pub(crate) fn has_discards(&self) -> bool {
        !self.past.biology.landed_share.is_empty()
    }

    /// Makes the record count what a TAC does. A reported catch is split as the fitted one is.
    pub(super) fn count_for_tac(&mut self, tac_on: TacOn, place: &Place) -> Result<()> {
        tac_on.check(self.has_discards(), place)?;
        self.record.tac_on = tac_on;
        let (past, biology) = (&self.past, &self.past.biology);
        let reported = self.record.catch.iter_mut().enumerate();
        for (row, catch) in reported.filter(|(_, catch)| tac_on == TacOn::Landings && **catch > 0.0)
        {
            let (n, f) = (past.numbers.row(row), &past.f_in(row));
            *catch *= biology.landings(row, n, f).iter().sum::<f64>()
                / biology.catches(row, n, f).iter().sum::<f64>();
        }
        Ok(())
    }

    /// The names of the values that a projection gives for each year, in order.
    pub fn quantities(&self) -> Vec<String> {
        let always = [
            "ssb",
            "ssb_jan1",
            "total_biomass",
            "fbar",
            "recruits",
            "catch",
        ];
        let mut names: Vec<String> = always.map(String::from).into();
        names.extend(self.biomass_ages.map(|_| "biomass".to_owned()));
        let fleets = self
            .past
            .fleets
            .iter()
            .filter(|_| self.past.fleets.len() > 1);
        names.extend(fleets.map(|fleet| format!("catch_{fleet}")));
        if self.has_discards() {
            names.extend(["landings", "discards"].map(String::from));
        }
        names.extend(["tac", "reported_catch"].map(String::from));
        names.extend(
            self.missing
                .iter()
                .map(|source| format!("missing_{}", source.name)),
        );
        let indices = self
            .record
            .indices
            .iter()
            .filter(|(_, values)| values.ages() == 1);
        names.extend(indices.map(|(name, _)| format!("index_{name}")));
        names.iter().map(|name| Formula::name_from(name)).collect()
    }

    /// Writes the values of [`Self::quantities`]. `position` is the year's place in the record.
    pub(crate) fn write_year(
        &self,
        step: &Step<f64>,
        ssb: f64,
        catches: Catches,
        (record, position): (&Record, usize),
        values: &mut [f64],
    ) {
        let Step { vitals, n, f } = *step;
        let always = [
            ssb,
            vitals.ssb_jan1(n),
            vitals.total_biomass(n),
            fbar(f, self.past.fbar_ages),
            n[0],
            catches.total,
        ];
        let by_fleet = if catches.by_fleet.len() > 1 {
            catches.by_fleet
        } else {
            &[]
        };
        let indices = record.indices.iter().filter(|(_, index)| index.ages() == 1);
        let all = (always.into_iter())
            .chain(self.biomass_ages.map(|ages| biomass_of(step, ages)))
            .chain(by_fleet.iter().copied())
            .chain(
                catches
                    .landings
                    .into_iter()
                    .flat_map(|landed| [landed, catches.total - landed]),
            )
            .chain([record.tac[position], record.catch[position]])
            .chain(catches.missing.iter().copied())
            .chain(indices.map(|(_, index)| index[(position, 0)]));
        let mut slots = values.iter_mut();
        all.for_each(|value| slots.next().into_iter().for_each(|slot| *slot = value));
    }

    /// The same for an assessed year, from its numbers and each fleet's F.
    pub(crate) fn write_assessed_year(
        &self,
        (biology, row): (&Biology, usize),
        n: &[f64],
        f: &[Vec<f64>],
        position: usize,
        values: &mut [f64],
    ) {
        let (by_fleet, total) = (&biology.catches(row, n, f), total_f(f));
        let (step, missing) = (
            biology.step(row, n, &total),
            &vec![f64::NAN; self.missing.len()],
        );
        let catches = Catches {
            total: by_fleet.iter().sum(),
            landings: self
                .has_discards()
                .then(|| biology.landings(row, n, f).iter().sum()),
            by_fleet,
            missing,
        };
        self.write_year(&step, step.ssb(), catches, (&self.record, position), values);
    }

    /// The estimates of [`Self::quantities`] in each year before the projection.
    pub fn assessed_years(&self) -> Vec<Vec<f64>> {
        let (past, count) = (&self.past, self.quantities().len());
        let in_row = |row| {
            let (mut values, n) = (vec![0.0; count], past.numbers.row(row));
            self.write_assessed_year((&past.biology, row), n, &past.f_in(row), row, &mut values);
            values
        };
        (0..self.record.catch.len()).map(in_row).collect()
    }
}
