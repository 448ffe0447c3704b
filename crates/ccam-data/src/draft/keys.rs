//! SAM's matrices of keys, in which equal numbers share a parameter, as groups of ages.

use super::config::Key;
use super::translation::{Translation, lists};
use crate::Result;
use crate::stock_file::format::ErrorForm;
use crate::stock_file::groups::{Groups, together};
use crate::stock_file::names::Family;

/// The catchability of the ages that have no key for one. It is fixed at 0 on the log scale.
pub(super) const ABSOLUTE: &str = "log_q_absolute";

/// An entry with a row for each fleet and a column for each age.
pub(super) struct Keys<'a> {
    translation: &'a Translation<'a>,
    name: &'static str,
    rows: Vec<Vec<Key>>,
}

impl<'a> Keys<'a> {
    pub(super) fn read(
        translation: &'a Translation,
        name: &'static str,
        columns: usize,
    ) -> Result<Option<Self>> {
        Ok(translation.matrix(name, columns)?.map(|rows| Self {
            translation,
            name,
            rows,
        }))
    }

    pub(super) fn get(&self, fleet: usize, age: usize) -> Key {
        *self.rows[fleet].get(age.checked_sub(self.translation.ages[0])?)?
    }

    pub(super) fn needed(&self, fleet: usize, age: usize) -> Result<usize> {
        self.get(fleet, age).ok_or_else(|| {
            let error = self.translation.config.error(
                self.name,
                format!(
                    "row {} has no key for age {age}, which needs one",
                    fleet + 1
                ),
            );
            error.remedy("Give it a number from 0.")
        })
    }

    /// The groups of these ages. A parameter that another fleet shares gets a name.
    pub(super) fn groups(&self, fleet: usize, ages: &[usize], family: &Family) -> Result<Groups> {
        let keys: Vec<usize> = ages
            .iter()
            .map(|&age| self.needed(fleet, age))
            .collect::<Result<_>>()?;
        let lists = lists(ages.iter().copied().zip(keys));
        let name = |(own, ages): (String, &Vec<usize>)| match self.get(fleet, ages[0]) {
            Some(key)
                if self
                    .rows
                    .iter()
                    .filter(|row| row.contains(&Some(key)))
                    .count()
                    > 1 =>
            {
                format!("{}_shared_{}", family.prefix, key + 1)
            }
            _ => own,
        };
        let own = family.names(&lists);
        let names: Vec<String> = own.iter().cloned().zip(&lists).map(name).collect();
        Ok(match names == own {
            true => Groups::Listed(lists),
            false => Groups::Named(names.into_iter().zip(lists).collect()),
        })
    }

    /// The same for catchabilities, where an age without a key counts the stock absolutely.
    pub(super) fn catchabilities(
        &self,
        fleet: usize,
        ages: &[usize],
        family: &Family,
    ) -> Result<Groups> {
        let (keyed, absolute): (Vec<usize>, Vec<usize>) = ages
            .iter()
            .partition(|&&age| self.get(fleet, age).is_some());
        let mut named = match self.groups(fleet, &keyed, family)? {
            Groups::Listed(lists) if !absolute.is_empty() => {
                family.names(&lists).into_iter().zip(lists).collect()
            }
            Groups::Named(named) if !absolute.is_empty() => named,
            groups => return Ok(groups),
        };
        named.insert(ABSOLUTE.to_owned(), absolute);
        self.translation.warn(format!(
            "row {} of ${} lacks a key where the survey has data, so its catchability there is fixed at 1, as in SAM",
            fleet + 1,
            self.name
        ));
        Ok(Groups::Named(named))
    }
}

impl Translation<'_> {
    pub(super) fn observation_sd(
        &self,
        fleet: usize,
        ages: &[usize],
        family: &Family,
    ) -> Result<Groups> {
        match Keys::read(self, "keyVarObs", self.ages.len())? {
            Some(keys) => keys.groups(fleet, ages, family),
            None => Ok(Groups::Listed(together(ages))),
        }
    }

    /// The settings `correlation` and `distance_groups` of a fleet.
    pub(super) fn correlation(
        &self,
        fleet: usize,
        ages: &[usize],
        distances: &Family,
    ) -> Result<(Option<ErrorForm>, Option<Groups>)> {
        const NAME: &str = "obsCorStruct";
        const KEYS: &str = "keyCorObs";
        if self.config.words(NAME).any(|word| word != "ID") {
            self.config
                .check_count(NAME, self.fleets(), ", one for each fleet")?;
        }
        let form = match self.config.words(NAME).nth(fleet) {
            None | Some("ID") => ErrorForm::Independent,
            Some("AR") => ErrorForm::Ar,
            Some("US") => ErrorForm::Unstructured,
            Some(other) => {
                return Err(self.config.error(
                    NAME,
                    format!(
                        "expected ID, AR or US, found {}",
                        crate::words::quote(other)
                    ),
                ));
            }
        };
        let keys = Keys::read(self, KEYS, self.ages.len() - 1)?;
        let [younger @ .., last] = ages else {
            return Ok((None, None));
        };
        let keys = keys.filter(|keys| younger.iter().any(|&age| keys.get(fleet, age).is_some()));
        let row = fleet + 1;
        match (form, keys) {
            _ if younger.is_empty() => Ok((None, None)),
            (ErrorForm::Ar, None) => {
                self.warn(format!("row {row} of ${KEYS} has no key, so its AR errors are independent, here as in SAM"));
                Ok((Some(ErrorForm::Independent), None))
            }
            (ErrorForm::Ar, _) if last - ages[0] >= ages.len() => Err(self.config.error(
                NAME,
                "ccam has no AR errors across an age that is not fished",
            )),
            (ErrorForm::Ar, Some(keys)) => {
                Ok((Some(form), Some(keys.groups(fleet, younger, distances)?)))
            }
            (_, keys) => {
                if keys.is_some() {
                    self.warn(format!("row {row} of ${KEYS} has no effect, here as in SAM, since its ${NAME} is not AR"));
                }
                Ok((Some(form), None))
            }
        }
    }
}
