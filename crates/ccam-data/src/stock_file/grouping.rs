//! Checks groups of ages, and gives each its parameter.

use super::groups::{Groups, together};
use super::names::{Family, slug};
use super::reader::Reader;
use crate::error::all;
use crate::{Faults, Result, words};

/// The ages that groups are made of.
pub(super) struct Members<'a> {
    /// Those that must be in a group.
    pub(super) needed: &'a [usize],
    /// Those that may be.
    pub(super) allowed: &'a [usize],
    /// Why others may not, as in "the ages of the index".
    pub(super) described: &'a str,
}

impl<'a> Members<'a> {
    pub(super) fn exactly(ages: &'a [usize], described: &'a str) -> Self {
        Self {
            needed: ages,
            allowed: ages,
            described,
        }
    }
}

impl Reader<'_> {
    /// For each allowed age, the parameter of its group.
    pub(super) fn grouped(
        &self,
        key: &str,
        groups: Option<&Groups>,
        default: Vec<Vec<usize>>,
        members: &Members,
        family: &Family,
    ) -> Result<Vec<Option<String>>> {
        let (lists, given): (_, Option<Vec<String>>) = match groups {
            None => (default, None),
            Some(Groups::Listed(lists)) => (lists.clone(), None),
            Some(Groups::Named(named)) => (
                named.values().cloned().collect(),
                Some(named.keys().cloned().collect()),
            ),
            Some(Groups::All(name)) => (together(members.allowed), Some(vec![name.clone()])),
        };
        let positions = self.partition(key, &lists, members)?;
        let names = match given {
            Some(names) => all(names
                .into_iter()
                .map(|name| self.given_name(key, name, family.prefix))),
            None => all(family
                .names(&lists)
                .into_iter()
                .map(|name| self.new_name(key, name))),
        }?;
        Ok(positions
            .into_iter()
            .map(|group| Some(names[group?].clone()))
            .collect())
    }

    /// For each allowed age, the position of its list.
    pub(super) fn partition(
        &self,
        key: &str,
        lists: &[Vec<usize>],
        members: &Members,
    ) -> Result<Vec<Option<usize>>> {
        let runs = |ages: &[usize]| words::runs(ages.iter().map(|&age| age as i64));
        let mut faults = Faults::default();
        let mut refuse = |message: String, remedy: String| {
            faults.push(self.settings.error(key, message).remedy(remedy))
        };
        let mut positions = vec![None; members.allowed.len()];
        for (group, ages) in lists.iter().enumerate() {
            if ages.is_empty() {
                refuse("a group is empty".into(), "Remove it.".into());
            }
            for age in ages.iter().take(2 * crate::limits::AGES) {
                match members.allowed.binary_search(age) {
                    Ok(position) if positions[position].replace(group).is_none() => {}
                    Ok(_) => refuse(
                        format!("age {age} is listed more than once"),
                        "Put each age in one group.".into(),
                    ),
                    Err(_) => refuse(
                        format!("age {age} cannot be in a group"),
                        format!("Group {}: {}.", members.described, runs(members.allowed)),
                    ),
                }
            }
        }
        let unplaced = members
            .allowed
            .iter()
            .zip(&positions)
            .filter(|(age, group)| group.is_none() && members.needed.contains(age));
        let unplaced: Vec<usize> = unplaced.map(|(&age, _)| age).collect();
        if !unplaced.is_empty() {
            refuse(
                format!("no group has age {}", runs(&unplaced)),
                format!(
                    "List every age of a group, as in [[1], [2, 3, 4]]. Group {}: {}.",
                    members.described,
                    runs(members.needed)
                ),
            );
        }
        faults.finish().map(|()| positions)
    }

    /// Claims a made-up name, so that two parameters never become one by chance.
    pub(super) fn new_name(&self, key: &str, name: String) -> Result<String> {
        match self.claimed.borrow_mut().insert(name.clone()) {
            true => Ok(name),
            false => Err(self
                .settings
                .error(
                    key,
                    format!("two different parameters would both be named {name}"),
                )
                .remedy("Rename one of the fleets or indices.")),
        }
    }

    /// Checks a name that the user gave. Its start tells its scale and keeps kinds apart.
    pub(super) fn given_name(&self, key: &str, name: String, prefix: &str) -> Result<String> {
        if slug(&name) == name && (name == prefix || name.starts_with(&format!("{prefix}_"))) {
            return Ok(name);
        }
        Err(self
            .settings
            .error(
                key,
                format!(
                    "{} cannot be the name of this parameter",
                    words::quote(&name)
                ),
            )
            .remedy(format!(
                "Start it with `{prefix}_`, and use lower-case letters, digits and underscores."
            )))
    }
}
