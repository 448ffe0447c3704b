//! Groups of ages that share a parameter.

use super::Reader;
use super::names::Family;
use crate::error::all;
use crate::{Faults, Result, words};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Ages that share a parameter. Places that give the same name share it too.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(
    untagged,
    expecting = "expected lists of ages such as [[1], [2, 3]], a table such as { name = [1, 2] }, or one name in quotes"
)]
pub(crate) enum Groups {
    /// A list of ages for each group.
    Listed(Vec<Vec<usize>>),
    /// A list of ages for each parameter's name.
    Named(IndexMap<String, Vec<usize>>),
    /// The name of one parameter for all ages.
    All(String),
}

impl Groups {
    /// The plainest groups that give each of these ages its named parameter.
    pub(crate) fn of<'a>(
        names: impl IntoIterator<Item = (usize, &'a str)>,
        family: &Family,
    ) -> Self {
        let mut named: IndexMap<String, Vec<usize>> = IndexMap::new();
        for (age, name) in names {
            named.entry(name.to_owned()).or_default().push(age);
        }
        // Numbered names may follow the order of the user's list, not that of the ages.
        let mut by_number = named.clone();
        by_number.sort_by(|a, _, b, _| (a.len(), a).cmp(&(b.len(), b)));
        for order in [&named, &by_number] {
            let lists: Vec<Vec<usize>> = order.values().cloned().collect();
            if family.names(&lists).iter().eq(order.keys()) {
                return Self::Listed(lists);
            }
        }
        Self::Named(named)
    }

    /// The setting, if one is needed, that names the parameter of an index without ages.
    pub(crate) fn of_one(name: &str, family: &Family) -> Option<Self> {
        (family.names(&[vec![0]]) != [name]).then(|| Self::All(name.to_owned()))
    }
}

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

/// Every age in one group.
pub(crate) fn together(ages: &[usize]) -> Vec<Vec<usize>> {
    ages.chunks(ages.len().max(1))
        .map(<[usize]>::to_vec)
        .collect()
}

/// A group for each age, but one for the last two.
pub(crate) fn last_two_shared(ages: &[usize]) -> Vec<Vec<usize>> {
    let (younger, last) = ages.split_at(ages.len().saturating_sub(2));
    younger
        .iter()
        .map(|&age| vec![age])
        .chain(together(last))
        .collect()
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
}
