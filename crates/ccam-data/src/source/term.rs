//! The setting that says where a table by year and age, or a yearly series, comes from.

use crate::table::{Decimal, Pick};
use schemars::JsonSchema;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::collections::BTreeMap;

/// A number, a list of numbers, a file name, `{ file = ..., ... }`, or a list of those to add up.
#[derive(Debug, Clone, PartialEq)]
pub struct TableSource(pub(crate) Vec<Term>);

/// One part of a sum. It has exactly one of `file`, `value` and `from`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Term {
    /// A Lowestoft, CSV, TSV or xlsx file.
    pub(crate) file: Option<String>,
    /// A number, or a list with one for each age; in a series, for each year of the model.
    pub(crate) value: Option<Numbers>,
    /// In a total catch: values worked out from other tables.
    pub(crate) from: Option<Derived>,
    /// The column of values, by name or by position after the year.
    pub(crate) column: Option<Pick>,
    /// The fleet of a Lowestoft survey file, by name or position.
    pub(crate) fleet: Option<Pick>,
    /// `weight` reads the `#'@weight` block under a Lowestoft table, in place of the table.
    pub(crate) block: Option<Block>,
    /// The sheet of a workbook, by name or position.
    pub(crate) sheet: Option<Pick>,
    /// The cells that hold the table and its headings, as in `"B4:M60"`.
    pub(crate) range: Option<String>,
    /// Keeps the rows that have these values in these columns, as in `{ area = "4T" }`.
    #[serde(rename = "where", skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) filter: BTreeMap<String, Pick>,
    /// The decimal mark, where the file does not settle it.
    pub(crate) decimal: Option<Decimal>,
    /// Further cell texts that mean no value, as in `["-", "-999"]`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) missing: Vec<String>,
    /// A factor for every value, applied after smoothing.
    pub(crate) times: Option<f64>,
    /// The first and last year in which this part counts.
    pub(crate) years: Option<(i32, i32)>,
    /// Smooths each age over the file's years, and fills its gaps, with the cubic spline of R's
    /// `smooth.spline`. The value is its `spar`.
    pub(crate) smooth: Option<f64>,
    /// The first year to which the spline is fitted. Earlier years continue it in a straight line.
    pub(crate) fit_from: Option<i32>,
    /// Lower values are raised to this, last of all.
    pub(crate) min: Option<f64>,
    /// Higher values are lowered to this, last of all.
    pub(crate) max: Option<f64>,
}

/// A block of comments under a Lowestoft table.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Block {
    /// The weights of its observations.
    Weight,
}

/// Whether values by age are wanted, or one for each year.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    AtAge,
    Series,
}

/// One number for all, or one for each.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected a number or a list of numbers")]
pub(crate) enum Numbers {
    One(f64),
    Each(Vec<f64>),
}

/// A series worked out from other tables.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Derived {
    /// The fleet's catch numbers times its catch weights, summed over ages.
    NumbersTimesWeight,
}

impl Term {
    pub(crate) fn of_file(file: &str) -> Self {
        Self {
            file: Some(file.to_owned()),
            ..Self::default()
        }
    }

    pub(crate) fn of_value(value: Numbers) -> Self {
        Self {
            value: Some(value),
            ..Self::default()
        }
    }
}

impl From<Term> for TableSource {
    fn from(term: Term) -> Self {
        Self(vec![term])
    }
}

impl From<f64> for TableSource {
    fn from(value: f64) -> Self {
        Term::of_value(Numbers::One(value)).into()
    }
}

impl From<&str> for TableSource {
    fn from(file: &str) -> Self {
        Term::of_file(file).into()
    }
}

/// Writes the shortest form.
impl Serialize for TableSource {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match &self.0[..] {
            [
                term @ Term {
                    file: Some(file), ..
                },
            ] if *term == Term::of_file(file) => file.serialize(out),
            [
                term @ Term {
                    value: Some(value), ..
                },
            ] if *term == Term::of_value(value.clone()) => value.serialize(out),
            [term] => term.serialize(out),
            terms => terms.serialize(out),
        }
    }
}

impl<'de> Deserialize<'de> for TableSource {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(SourceVisitor)
    }
}

/// Written by hand, since an untagged enum would hide which key is misspelt.
struct SourceVisitor;

impl<'de> Visitor<'de> for SourceVisitor {
    type Value = TableSource;

    fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("a number, a list of numbers, a file name or { file = ... }")
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<TableSource, E> {
        Ok((value as f64).into())
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<TableSource, E> {
        Ok((value as f64).into())
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<TableSource, E> {
        Ok(value.into())
    }

    fn visit_str<E: de::Error>(self, file: &str) -> Result<TableSource, E> {
        Ok(file.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<TableSource, A::Error> {
        Ok(TableSource(vec![Term::deserialize(
            MapAccessDeserializer::new(map),
        )?]))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<TableSource, A::Error> {
        let items = Vec::<TableSource>::deserialize(SeqAccessDeserializer::new(items))?;
        let bare_number = |item: &TableSource| match item.0[..] {
            [
                Term {
                    value: Some(Numbers::One(number)),
                    ..
                },
            ] if *item == number.into() => Some(number),
            _ => None,
        };
        match items.iter().map(bare_number).collect::<Option<Vec<f64>>>() {
            _ if items.is_empty() => Err(de::Error::custom("the list is empty")),
            Some(numbers) => Ok(Term::of_value(Numbers::Each(numbers)).into()),
            None => Ok(TableSource(
                items.into_iter().flat_map(|item| item.0).collect(),
            )),
        }
    }
}

impl JsonSchema for TableSource {
    fn schema_name() -> Cow<'static, str> {
        "TableSource".into()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        let (term, itself) = (
            generator.subschema_for::<Term>(),
            generator.subschema_for::<Self>(),
        );
        schemars::json_schema!({
            "description": "A number, a list of numbers, a file name, { file = ... }, or a list of those to add up.",
            "anyOf": [{ "type": "number" }, { "type": "string" }, term, { "type": "array", "items": itself, "minItems": 1 }],
        })
    }
}
