//! Settings that take a number or a formula, and the named values that formulas can use.

use crate::formula::{Formula, Variable};
use crate::place::Place;
use ccam_data::{Error, Result, words};
use serde::{Deserialize, Deserializer, Serialize, de};

/// A number, or a formula in quotes.
#[derive(Debug, Clone, PartialEq, Serialize, schemars::JsonSchema)]
#[serde(untagged)]
pub enum Amount {
    /// A number.
    Number(f64),
    /// A formula.
    Formula(Formula),
}

/// Written by hand, since an untagged enum would hide what is wrong with a formula.
impl<'de> Deserialize<'de> for Amount {
    fn deserialize<D: Deserializer<'de>>(input: D) -> std::result::Result<Self, D::Error> {
        match toml::Value::deserialize(input)? {
            toml::Value::Integer(number) => Ok(Self::Number(number as f64)),
            toml::Value::Float(number) => Ok(Self::Number(number)),
            toml::Value::String(text) => Formula::try_from(text)
                .map(Self::Formula)
                .map_err(de::Error::custom),
            _ => Err(de::Error::custom(
                "expected a number, or a formula in quotes",
            )),
        }
    }
}

/// Named values such as reference points, each with its value or the reason why it has none.
///
/// NaN stands for one that is still to be estimated.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Constants(pub Vec<(String, std::result::Result<f64, String>)>);

impl Constants {
    /// The names.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.0.iter().map(|(name, _)| name.as_str())
    }

    /// Adds a value, in place of any other of its name.
    pub fn set(&mut self, name: &str, value: f64) {
        self.0.retain(|(other, _)| other != name);
        self.0.push((name.to_owned(), Ok(value)));
    }

    /// The value of a name. `others` are further names that the user may have meant.
    pub fn get(&self, name: &str, others: &[&str]) -> Result<f64> {
        match self.0.iter().find(|(known, _)| known == name) {
            Some((_, Ok(value))) => Ok(*value),
            Some((_, Err(why))) => Err(Error::new(format!("`{name}` does not exist, as {why}"))
                .remedy(
                    "Use another reference point, or give its value under `reference_points`.",
                )),
            None => Err(
                Error::new(format!("unknown name `{name}`")).remedy(words::suggest(
                    name,
                    others.iter().copied().chain(self.names()),
                )),
            ),
        }
    }

    /// The value of each name in an amount.
    fn inputs(&self, amount: &Amount) -> Result<Vec<f64>> {
        let Amount::Formula(formula) = amount else {
            return Ok(Vec::new());
        };
        let value = |variable: &Variable| {
            self.get(&variable.name, &[])
                .and_then(|value| variable.without_year().map(|()| value))
        };
        formula.variables().iter().map(value).collect()
    }

    /// The value of an amount, which must be finite.
    pub fn evaluate(&self, amount: &Amount) -> Result<f64> {
        let formula = match amount {
            Amount::Number(number) => return Ok(*number),
            Amount::Formula(formula) => formula,
        };
        match formula.evaluate(&self.inputs(amount)?) {
            value if value.is_finite() => Ok(value),
            _ => Err(Error::new(format!(
                "the formula `{formula}` has no finite value"
            ))),
        }
    }

    /// The value of the setting `name`, which must be 0 or more; NaN if it awaits an estimate.
    pub fn resolve(&self, amount: &Amount, place: &Place, name: &str) -> Result<f64> {
        let locate = |error| place.locate(name, error);
        if self
            .inputs(amount)
            .map_err(locate)?
            .iter()
            .any(|input| input.is_nan())
        {
            return Ok(f64::NAN);
        }
        let value = self.evaluate(amount).map_err(locate)?;
        place.not_negative(name, value)
    }
}
