//! Formulas in settings files, parsed and evaluated by `exmex`.

mod grammar;
mod variable;

pub use variable::Variable;

use exmex::{BinOp, Express, FlatEx, MakeOperators, Operator};
use serde::{Deserialize, Serialize};

const MAX_LENGTH: usize = 1000;

/// An arithmetic expression in named values. A comparison gives 1 or 0.
#[derive(Debug, Clone, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(try_from = "String", into = "String")]
#[schemars(with = "String")]
pub struct Formula {
    text: String,
    expression: Box<FlatEx<f64, Operators>>,
    variables: Vec<Variable>,
}

impl Formula {
    /// Its variables, in the order that [`Self::evaluate`] takes them.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// Its value; NaN where it is undefined.
    pub fn evaluate(&self, values: &[f64]) -> f64 {
        self.expression.eval(values).unwrap_or(f64::NAN)
    }

    /// The text as a name that a formula can use.
    pub fn name_from(text: &str) -> String {
        text.replace(|letter: char| !letter.is_alphanumeric(), "_")
    }
}

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl std::fmt::Display for Formula {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl From<Formula> for String {
    fn from(formula: Formula) -> Self {
        formula.text
    }
}

impl TryFrom<String> for Formula {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        if text.len() > MAX_LENGTH {
            return Err(format!(
                "a formula may have at most {MAX_LENGTH} characters"
            ));
        }
        let fault = |why: String| format!("cannot read the formula `{text}`: {why}");
        let (marked, variables) = grammar::mark_up(&text).map_err(fault)?;
        let expression = FlatEx::parse(&marked)
            .map_err(|_| fault("each operator needs a value on both sides".into()))?;
        Ok(Self {
            text,
            expression: Box::new(expression),
            variables,
        })
    }
}

/// What `a if condition` gives when the condition fails: a NaN that no arithmetic makes.
const NOT_CHOSEN: u64 = 0x7ff8_0000_0000_0e15;

/// 1 or 0, or NaN if either side is undefined.
fn truth(a: f64, b: f64, holds: bool) -> f64 {
    if a.is_nan() || b.is_nan() {
        f64::NAN
    } else {
        f64::from(holds)
    }
}

#[derive(Debug, Clone)]
struct Operators;

impl MakeOperators<f64> for Operators {
    fn make<'a>() -> Vec<Operator<'a, f64>> {
        let binary = |name, prio, apply| {
            let is_commutative = false;
            Operator::make_bin(
                name,
                BinOp {
                    apply,
                    prio,
                    is_commutative,
                },
            )
        };
        vec![
            binary("^", 8, f64::powf),
            binary("*", 7, |a, b| a * b),
            binary("/", 7, |a, b| a / b),
            binary("+", 6, |a, b| a + b),
            binary("-", 6, |a, b| a - b),
            binary("<=", 5, |a, b| truth(a, b, a <= b)),
            binary(">=", 5, |a, b| truth(a, b, a >= b)),
            binary("<", 5, |a, b| truth(a, b, a < b)),
            binary(">", 5, |a, b| truth(a, b, a > b)),
            binary("==", 5, |a, b| truth(a, b, a == b)),
            binary("!=", 5, |a, b| truth(a, b, a != b)),
            binary("and", 4, |a, b| truth(a, b, a != 0.0 && b != 0.0)),
            binary("or", 3, |a, b| truth(a, b, a != 0.0 || b != 0.0)),
            binary("if", 2, |value, condition| match condition {
                0.0 => f64::from_bits(NOT_CHOSEN),
                _ if condition.is_nan() => f64::NAN,
                _ => value,
            }),
            binary(
                "else",
                1,
                |a, b| if a.to_bits() == NOT_CHOSEN { b } else { a },
            ),
            binary("min", 0, |a, b| if a.is_nan() || a < b { a } else { b }),
            binary("max", 0, |a, b| if a.is_nan() || a > b { a } else { b }),
            Operator::make_unary("abs", f64::abs),
            Operator::make_unary("exp", f64::exp),
            Operator::make_unary("log", f64::ln),
            Operator::make_unary("sqrt", f64::sqrt),
            Operator::make_unary("floor", f64::floor),
            Operator::make_unary("round", f64::round),
        ]
    }
}

#[cfg(test)]
mod tests;
