//! The grammar of formulas.

use super::variable::Variable;

const MAX_NESTING: usize = 20;
const FUNCTIONS: [&str; 8] = ["min", "max", "abs", "exp", "log", "sqrt", "floor", "round"];
const CHOICES: [&str; 2] = ["min", "max"];
const KEYWORDS: [&str; 4] = ["if", "else", "and", "or"];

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
pub(super) fn mark_up(text: &str) -> Result<(String, Vec<Variable>), String> {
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
