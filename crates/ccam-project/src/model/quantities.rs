//! The yearly quantities of a projection, and the same for the assessed years.

use crate::past::{Biology, fbar, total_f};
use crate::{Formula, OperatingModel, Past, Record};
use ccam_model::population::catch_numbers;

/// The true stock and its fishery in one year.
pub(crate) struct Year<'a> {
    pub(crate) biology: &'a Biology,
    pub(crate) row: usize,
    pub(crate) n: &'a [f64],
    pub(crate) ssb: f64,
    pub(crate) fbar: f64,
    /// The catch of all fleets, and of each.
    pub(crate) catch: (f64, &'a [f64]),
}

impl Biology {
    pub(crate) fn ssb_jan1(&self, row: usize, n: &[f64]) -> f64 {
        let ages = n
            .iter()
            .zip(self.maturity.row(row))
            .zip(self.jan1_weight.row(row));
        ages.map(|((n, maturity), weight)| n * maturity * weight)
            .sum()
    }

    /// The catch weight of each fleet, from its F at age.
    pub(crate) fn catches(&self, row: usize, n: &[f64], f: &[Vec<f64>]) -> Vec<f64> {
        let (m, total) = (self.natural_mortality.row(row), total_f(f));
        let of_fleet = |(f, weight): (&Vec<f64>, &ccam_data::YearAge)| {
            let fished = (0..n.len()).filter(|&age| f[age] != 0.0);
            let of_age = |a: usize| catch_numbers(n[a], f[a], total[a] + m[a]) * weight[(row, a)];
            fished.map(of_age).fold(0.0, |sum, catch| sum + catch)
        };
        f.iter().zip(&self.catch_weight).map(of_fleet).collect()
    }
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
        year: &Year,
        missing: impl Iterator<Item = f64>,
        (record, position): (&Record, usize),
        values: &mut [f64],
    ) {
        let (biology, n, (catch, by_fleet)) = (year.biology, year.n, year.catch);
        let weight = biology.jan1_weight.row(year.row);
        let biomass =
            |(from, to): (usize, usize)| (from..=to).map(|a| n[a] * weight[a]).sum::<f64>();
        let mut slots = values.iter_mut();
        let mut put = |value: f64| slots.next().into_iter().for_each(|slot| *slot = value);
        let (ssb_jan1, total_biomass) = (biology.ssb_jan1(year.row, n), biomass((0, n.len() - 1)));
        [year.ssb, ssb_jan1, total_biomass, year.fbar, n[0], catch]
            .into_iter()
            .for_each(&mut put);
        self.biomass_ages
            .map(biomass)
            .into_iter()
            .for_each(&mut put);
        by_fleet
            .iter()
            .copied()
            .filter(|_| by_fleet.len() > 1)
            .for_each(&mut put);
        put(record.tac[position]);
        put(record.catch[position]);
        missing.for_each(&mut put);
        let indices = record
            .indices
            .iter()
            .filter(|(_, values)| values.ages() == 1);
        indices.for_each(|(_, values)| put(values[(position, 0)]));
    }

    /// The same for an assessed year, from its numbers and each fleet's F.
    pub(crate) fn write_assessed_year(
        &self,
        (biology, row): (&Biology, usize),
        (n, f): (&[f64], &[Vec<f64>]),
        position: usize,
        values: &mut [f64],
    ) {
        let by_fleet = biology.catches(row, n, f);
        let year = Year {
            biology,
            row,
            n,
            ssb: biology.ssb(row, n, &total_f(f)),
            fbar: fbar(f, self.past.fbar_ages),
            catch: (by_fleet.iter().sum(), &by_fleet),
        };
        let missing = self.missing.iter().map(|_| f64::NAN);
        self.write_year(&year, missing, (&self.record, position), values);
    }

    /// The estimates of [`Self::quantities`] in each year before the projection.
    pub fn assessed_years(&self) -> Vec<Vec<f64>> {
        let (past, count) = (&self.past, self.quantities().len());
        let in_row = |row| {
            let (mut values, state) = (
                vec![0.0; count],
                (past.numbers.row(row), &past.f_in(row)[..]),
            );
            self.write_assessed_year((&past.biology, row), state, row, &mut values);
            values
        };
        (0..self.record.catch.len()).map(in_row).collect()
    }
}
