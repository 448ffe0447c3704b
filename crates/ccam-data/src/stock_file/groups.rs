//! Groups of ages that share a parameter.

use super::names::Family;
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
