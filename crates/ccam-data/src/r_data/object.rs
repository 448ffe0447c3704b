//! R's objects, as far as they are data.

use std::sync::Arc;

/// A name or a string.
pub(super) type Text = Arc<str>;

/// The contents of a file.
#[derive(Debug)]
pub(crate) struct RData {
    /// Its objects. The one object of `saveRDS` has an empty name.
    pub(crate) objects: Vec<(Text, Object)>,
    /// The variables of each environment. They stand apart, since environments hold each other.
    pub(super) environments: Vec<Vec<(Text, Object)>>,
}

/// A value with its attributes.
#[derive(Debug, Default)]
pub(crate) struct Object {
    pub(super) value: Value,
    pub(super) attributes: Vec<(Text, Object)>,
}

#[derive(Debug, Default)]
pub(super) enum Value {
    #[default]
    Null,
    /// Logicals, integers or reals, with NaN for NA.
    Numbers(Vec<f64>),
    Strings(Vec<Option<Text>>),
    List(Vec<Object>),
    Pairs(Vec<(Text, Object)>),
    Symbol(Text),
    /// A position in [`RData::environments`].
    Environment(usize),
    /// Code, a pointer, or anything else that is read past.
    Other,
}

impl From<Value> for Object {
    fn from(value: Value) -> Self {
        Self {
            value,
            attributes: Vec::new(),
        }
    }
}

fn find<'a>(pairs: &'a [(Text, Object)], name: &str) -> Option<&'a Object> {
    let found = pairs.iter().find(|(tag, _)| **tag == *name);
    found.map(|(_, object)| object)
}

impl RData {
    /// An element of a list, or a variable of an environment.
    pub(crate) fn member<'a>(&'a self, object: &'a Object, name: &str) -> Option<&'a Object> {
        match object.value {
            Value::Environment(position) => find(&self.environments[position], name),
            _ => object.get(name),
        }
    }
}

impl Object {
    pub(crate) fn attribute(&self, name: &str) -> Option<&Self> {
        find(&self.attributes, name)
    }

    /// The elements of a list; none for anything else.
    pub(crate) fn items(&self) -> &[Self] {
        match &self.value {
            Value::List(items) => items,
            _ => &[],
        }
    }

    /// The name of an element; empty if it has none.
    pub(crate) fn name(&self, position: usize) -> &str {
        let names = self.attribute("names");
        names.and_then(|names| names.string(position)).unwrap_or("")
    }

    /// The elements of a list, with their names.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (&str, &Self)> {
        let items = self.items().iter().enumerate();
        items.map(|(position, item)| (self.name(position), item))
    }

    /// The first element of a list that has this name, unless it is NULL.
    pub(crate) fn get(&self, name: &str) -> Option<&Self> {
        let (_, found) = self.entries().find(|(own, _)| *own == name)?;
        (!matches!(found.value, Value::Null)).then_some(found)
    }

    /// The values of a vector or array of numbers, column after column; none for anything else.
    pub(crate) fn numbers(&self) -> &[f64] {
        match &self.value {
            Value::Numbers(numbers) => numbers,
            _ => &[],
        }
    }

    pub(crate) fn string(&self, position: usize) -> Option<&str> {
        match &self.value {
            Value::Strings(strings) => strings.get(position)?.as_deref(),
            _ => None,
        }
    }

    /// The number of elements; 1 for what is not a vector.
    pub(crate) fn len(&self) -> usize {
        match &self.value {
            Value::Null => 0,
            Value::Numbers(numbers) => numbers.len(),
            Value::Strings(strings) => strings.len(),
            Value::List(items) => items.len(),
            _ => 1,
        }
    }

    /// The extents of an array, if they agree with its length.
    pub(crate) fn dimensions(&self) -> Option<Vec<usize>> {
        let extents = self.attribute("dim")?.numbers().iter();
        let extents: Vec<usize> = extents.map(|&extent| extent as usize).collect();
        let size = (extents.iter()).try_fold(1, |size: usize, &extent| size.checked_mul(extent));
        (size == Some(self.len())).then_some(extents)
    }

    /// An element as R prints it, a factor's by its level; `None` in what is not a plain vector.
    pub(crate) fn word(&self, position: usize) -> Option<String> {
        let word = match (&self.value, self.attribute("levels")) {
            (Value::Strings(_), _) => self.string(position).map(str::to_owned),
            (Value::Numbers(numbers), _) if numbers[position].is_nan() => None,
            (Value::Numbers(codes), Some(levels)) => (codes[position] as usize)
                .checked_sub(1)
                .and_then(|level| levels.string(level))
                .map(str::to_owned),
            (Value::Numbers(numbers), None) => Some(numbers[position].to_string()),
            _ => return None,
        };
        Some(word.unwrap_or_else(|| "NA".to_owned()))
    }
}
