//! Formulas in settings files, parsed and evaluated by `exmex`.

use exmex::{BinOp, Express, FlatEx, MakeOperators, Operator};
use serde::{Deserialize, Serialize};

const MAX_LENGTH: usize = 1000;
const MAX_NESTING: usize = 20;
const FUNCTIONS: [&str; 8] = ["min", "max", "abs", "exp", "log", "sqrt", "floor", "round"];
const CHOICES: [&str; 2] = ["min", "max"];
const KEYWORDS: [&str; 4] = ["if", "else", "and", "or"];

/// An arithmetic expression in named values. A comparison gives 1 or 0.
#[derive(Debug, Clone, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(try_from = "String", into = "String")]
#[schemars(with = "String")]
pub struct Formula {
    text: String,
    expression: Box<FlatEx<f64, Operators>>,
    variables: Vec<Variable>,
}

/// A name in a formula, such as `ssb`, `ssb[-1]` or `ssb[2025]`.
#[derive(Debug, Clone, PartialEq)]
pub struct Variable {
    /// The name.
    pub name: String,
    /// The number in square brackets, if there is one.
    pub subscript: Option<i32>,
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

impl std::fmt::Display for Variable {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.name)?;
        self.subscript
            .map_or(Ok(()), |subscript| write!(formatter, "[{subscript}]"))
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
        let (marked, variables) = mark_up(&text).map_err(fault)?;
        let expression = FlatEx::parse(&marked)
            .map_err(|_| fault("each operator needs a value on both sides".into()))?;
        Ok(Self {
            text,
            expression: Box::new(expression),
            variables,
        })
    }
}

/// What an open bracket is waiting for.
struct Bracket<'a> {
    /// `min` or `max`, if it holds their two values.
    choice: Option<&'a str>,
    commas: usize,
    open_ifs: usize,
}

/// Checks the grammar, so that a fault is named in the user's words, and rewrites the text for
/// `exmex`: variables get numbered names, which no operator's name can start, and -x becomes 0 - x,
/// so that -x^2 is negative. min(a, b) becomes ((a) min (b)), since `exmex` loses track of nested calls.
fn mark_up(text: &str) -> Result<(String, Vec<Variable>), String> {
    let bracket = |choice: Option<_>| Bracket {
        choice,
        commas: choice.is_some().into(),
        open_ifs: 0,
    };
    let (mut marked, mut variables) = (String::new(), Vec::new());
    let (mut brackets, mut previous, mut wants_value) = (vec![bracket(None)], "(", true);
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let token = next_token(rest);
        rest = rest[token.len()..].trim_start();
        let is_name = token.starts_with(|c: char| c.is_alphabetic() || c == '_');
        let is_number = token.starts_with(|c: char| c.is_ascii_digit() || c == '.');
        let is_operator = KEYWORDS.contains(&token) || !(is_name || is_number || token == "(");
        if is_operator == wants_value && token != "-" {
            let wanted = if wants_value {
                "a value"
            } else {
                "an operator"
            };
            return Err(format!("expected {wanted} at `{token}`"));
        }
        let inner = brackets.last_mut().ok_or("a `)` has no `(`")?;
        let mut written = token.to_owned();
        match token {
            "(" if CHOICES.contains(&previous) => {
                written = "( (".into();
                brackets.push(bracket(Some(previous)));
            }
            "(" => brackets.push(bracket(None)),
            ")" | "," if inner.open_ifs > 0 => return Err("an `if` has no `else`".into()),
            ")" if inner.commas == 0 => {
                written.extend(inner.choice.map(|_| " )"));
                brackets.pop();
            }
            "," if inner.commas == 1 => {
                inner.commas = 0;
                written = format!(") {} (", inner.choice.unwrap_or_default());
            }
            ")" | "," => return Err("min and max take two values, other functions one".into()),
            "if" if inner.open_ifs == 0 => inner.open_ifs = 1,
            "else" if inner.open_ifs == 1 => inner.open_ifs = 0,
            "if" | "else" => return Err("write a choice as `a if condition else b`".into()),
            "-" if wants_value && ["*", "/", "^", "-"].contains(&previous) => {
                return Err(format!(
                    "put the negative value after `{previous}` in brackets"
                ));
            }
            "-" if wants_value => written = "0 -".into(),
            "+" | "-" | "*" | "/" | "^" | "<" | "<=" | ">" | ">=" | "==" | "!=" | "and" | "or" => {}
            _ if is_number => {
                let number = token.parse().ok().filter(|n: &f64| n.is_finite());
                written = number
                    .ok_or(format!("`{token}` is not a number"))?
                    .to_string();
            }
            _ if is_name && rest.starts_with('(') => {
                if !FUNCTIONS.contains(&token) {
                    let known = FUNCTIONS.join(", ");
                    return Err(format!("`{token}` is not one of the functions {known}"));
                }
                if CHOICES.contains(&token) {
                    written.clear();
                }
            }
            _ if is_name => {
                let variable = read_variable(token, &mut rest)?;
                let known = variables.iter().position(|other| *other == variable);
                written = format!("{{v{:04}}}", known.unwrap_or(variables.len()));
                variables.extend(known.is_none().then_some(variable));
            }
            _ => return Err(format!("`{token}` is not an operator")),
        }
        if brackets.len() > MAX_NESTING {
            return Err(format!("brackets may nest at most {MAX_NESTING} deep"));
        }
        wants_value = !(is_number || token == ")" || written.starts_with('{'));
        marked += &(written + " ");
        previous = token;
    }
    match &brackets[..] {
        _ if wants_value => Err("it ends where a value should come".into()),
        [Bracket { open_ifs: 0, .. }] => Ok((marked, variables)),
        [_] => Err("an `if` has no `else`".into()),
        _ => Err("its brackets do not match".into()),
    }
}

/// The name, number or operator that a text starts with.
fn next_token(text: &str) -> &str {
    let in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
    let word_end =
        |from: usize| (text[from..].find(|c| !in_word(c))).map_or(text.len(), |n| from + n);
    let end = word_end(0);
    let has_exponent = text.starts_with(|c: char| c.is_ascii_digit() || c == '.')
        && text[..end].ends_with(['e', 'E'])
        && text[end..].starts_with(['+', '-']);
    let end = match end {
        0 if ["<=", ">=", "==", "!="]
            .iter()
            .any(|pair| text.starts_with(pair)) =>
        {
            2
        }
        0 => text.chars().next().map_or(0, char::len_utf8),
        _ if has_exponent => word_end(end + 1),
        _ => end,
    };
    &text[..end]
}

/// A variable, with the subscript that `rest` may start with.
fn read_variable(name: &str, rest: &mut &str) -> Result<Variable, String> {
    let mut subscript = None;
    if let Some(inside) = rest.strip_prefix('[') {
        let fault = || format!("`{name}[` needs a whole number and then `]`");
        let (number, after) = inside.split_once(']').ok_or_else(fault)?;
        subscript = Some(number.trim().parse().map_err(|_| fault())?);
        *rest = after.trim_start();
    }
    let name = name.to_owned();
    Ok(Variable { name, subscript })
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
