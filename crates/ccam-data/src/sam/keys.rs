//! SAM's keys, in which equal numbers share a parameter, as the names of parameters.

use super::config::Key;
use super::translation::{Translation, lists};
use crate::Result;
use crate::stock_file::names::Family;

/// An entry with a row for each series and a column for each age.
pub(super) struct Keys<'a> {
    translation: &'a Translation<'a>,
    name: &'static str,
    /// SAM's parameter whose elements the keys number.
    vector: &'static str,
    rows: Vec<Vec<Key>>,
}

impl<'a> Translation<'a> {
    /// An entry of keys, if it is present.
    pub(super) fn keys(
        &'a self,
        name: &'static str,
        vector: &'static str,
    ) -> Result<Option<Keys<'a>>> {
        let columns = self.ages.len() - usize::from(name == "keyCorObs");
        Ok(self.matrix(name, columns)?.map(|rows| Keys {
            translation: self,
            name,
            vector,
            rows,
        }))
    }

    /// The same for an option, which is off if it has no key.
    pub(super) fn optional_keys(
        &'a self,
        name: &'static str,
        vector: &'static str,
    ) -> Result<Option<Keys<'a>>> {
        match self.config.is_used(name) {
            true => self.keys(name, vector),
            false => Ok(None),
        }
    }

    /// The parameter of each of the model's ages, from an entry with a key for each.
    pub(super) fn by_age(
        &self,
        name: &str,
        vector: &'static str,
        family: &Family,
    ) -> Result<Option<Vec<String>>> {
        let Some(keys) = self
            .config
            .numbers(name, self.ages.len(), ", one for each age")?
        else {
            return Ok(None);
        };
        let names = named(self.ages, &keys, family).into_iter().zip(keys);
        Ok(Some(
            names
                .map(|(name, key)| self.name(name, vector, key))
                .collect(),
        ))
    }
}

/// The parameter of each age, where those of one key share one.
pub(super) fn named(ages: &[usize], keys: &[usize], family: &Family) -> Vec<String> {
    let (distinct, groups): (Vec<usize>, Vec<Vec<usize>>) =
        lists(ages.iter().copied().zip(keys.iter().copied()))
            .into_iter()
            .unzip();
    let names = family.names(&groups);
    let name = |key: &usize| names[distinct.partition_point(|other| other < key)].clone();
    keys.iter().map(name).collect()
}

/// One parameter for all these ages.
pub(super) fn one_for(ages: &[usize], family: &Family) -> Vec<String> {
    named(ages, &vec![0; ages.len()], family)
}

impl Keys<'_> {
    pub(super) fn get(&self, row: usize, age: usize) -> Key {
        *self.rows[row].get(age.checked_sub(self.translation.ages[0])?)?
    }

    pub(super) fn needed(&self, row: usize, age: usize) -> Result<usize> {
        self.get(row, age).ok_or_else(|| {
            let message = format!("row {} has no key for age {age}, which needs one", row + 1);
            (self.translation.config.error(self.name, message)).remedy("Give it a number from 0.")
        })
    }

    /// The parameter of each of these ages.
    pub(super) fn names(&self, row: usize, ages: &[usize], family: &Family) -> Result<Vec<String>> {
        let keys = ages.iter().map(|&age| self.needed(row, age));
        Ok(self.names_of(ages, &keys.collect::<Result<Vec<_>>>()?, family))
    }

    /// The same, given their keys. One that another row shares is named for its key.
    pub(super) fn names_of(&self, ages: &[usize], keys: &[usize], family: &Family) -> Vec<String> {
        let name = |(own, &key): (String, &usize)| {
            let name = match self
                .rows
                .iter()
                .filter(|row| row.contains(&Some(key)))
                .count()
            {
                0 | 1 => own,
                _ => family.shared(key + 1, self.name == "keyVarF"),
            };
            self.translation.name(name, self.vector, key)
        };
        named(ages, keys, family)
            .into_iter()
            .zip(keys)
            .map(name)
            .collect()
    }

    /// The parameter of each of these ages that has a key.
    pub(super) fn where_given(
        &self,
        row: usize,
        ages: &[usize],
        family: &Family,
    ) -> Vec<Option<String>> {
        let keyed = ages
            .iter()
            .filter_map(|&age| Some((age, self.get(row, age)?)));
        let (keyed, keys): (Vec<usize>, Vec<usize>) = keyed.unzip();
        let mut names = self.names_of(&keyed, &keys, family).into_iter();
        let name = |&age: &usize| self.get(row, age).and_then(|_| names.next());
        ages.iter().map(name).collect()
    }
}
