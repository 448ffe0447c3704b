//! Formulas against plain arithmetic, and their faults.

use super::*;

fn value(text: &str, values: &[f64]) -> f64 {
    Formula::try_from(text.to_owned()).unwrap().evaluate(values)
}

#[test]
fn arithmetic_follows_the_usual_rules() {
    for (text, expected) in [
        ("-x^2", -9.0),
        ("1 - x - 2", -4.0),
        ("12 / x * 2", 8.0),
        ("12 / x / 2 - 1 + 5", 6.0),
        ("2 * x^(-1) * 3", 2.0),
        ("x * 1e-1 + 2.5E+1", 25.3),
        ("min(x, 2) * 10", 20.0),
        ("10 - max(min(x, 2), min(1, max(x, 7))) * 2", 6.0),
        ("max(0, min(25, 2 * (x - 1))) + 1", 5.0),
        ("-min(x, 5)^2", -9.0),
        ("sqrt(max(x, 16)) + log(exp(x))", 7.0),
        ("abs(1 - x) / 4", 0.5),
        ("exp(x - 3)^2 * 2", 2.0),
        ("1 if x < 2 else 2 if x < 4 else 3", 2.0),
        ("1 if x > 2 else 2 if x < 4 else 3", 1.0),
        ("x > 2 and x < 3 or x == 3", 1.0),
        ("x - 1 >= 2 and x != 3", 0.0),
    ] {
        approx::assert_relative_eq!(value(text, &[3.0]), expected, epsilon = 1e-12);
    }
}

/// A random formula with no needless brackets, its value at x = 3, and how tightly it binds.
fn random(stream: &mut crate::random::Stream, depth: u32) -> (String, f64, u32) {
    let kind = stream.position(if depth == 0 { 2 } else { 12 });
    let mut part = |binding: u32| match random(stream, depth - 1) {
        (text, value, own) if own < binding => (format!("({text})"), value),
        (text, value, _) => (text, value),
    };
    let mut infix = |sign: &str, binding, apply: fn(f64, f64) -> f64| {
        let (a, b) = (part(binding), part(binding + 1));
        (format!("{} {sign} {}", a.0, b.0), apply(a.1, b.1), binding)
    };
    match kind {
        0 => ("x".into(), 3.0, 9),
        1 => ("0.7".into(), 0.7, 9),
        2 => infix("+", 2, |a, b| a + b),
        3 | 4 => infix("-", 2, |a, b| a - b),
        5 => infix("*", 3, |a, b| a * b),
        6 => infix("/", 3, |a, b| a / b),
        7 => infix("<", 1, |a, b| truth(a, b, a < b)),
        _ => match (kind, part(1), part(1), part(0)) {
            (8, a, _, b) => (
                format!("min({}, {})", a.0, b.0),
                a.1.min(b.1) + 0.0 * a.1 * b.1,
                9,
            ),
            (9, b, _, a) => (
                format!("max({}, {})", a.0, b.0),
                a.1.max(b.1) + 0.0 * a.1 * b.1,
                9,
            ),
            (10, _, _, a) => (format!("abs({})", a.0), a.1.abs(), 9),
            (_, a, test, b) => {
                let chosen = if test.1 == 0.0 {
                    b.1
                } else {
                    a.1 + 0.0 * test.1
                };
                (format!("{} if {} else {}", a.0, test.0, b.0), chosen, 0)
            }
        },
    }
}

#[test]
fn random_formulas_agree_with_plain_arithmetic() {
    let streams = crate::random::Streams {
        seed: 1,
        replicate: 0,
        noise: true,
    };
    let mut stream = streams.get(crate::random::Purpose::Start, "");
    for _ in 0..3000 {
        let (text, expected, _) = random(&mut stream, 4);
        let arguments = if text.replace("max", "").contains('x') {
            &[3.0][..]
        } else {
            &[]
        };
        let found = value(&text, arguments);
        assert!(
            found == expected || !expected.is_finite(),
            "{text}: {found}, not {expected}"
        );
    }
}

#[test]
fn variables_come_in_order_of_appearance_whatever_their_names() {
    let text = "minimum - exploitation[-1] * order[2025] + minimum";
    let formula = Formula::try_from(text.to_owned()).unwrap();
    let subscripts: Vec<_> = formula.variables().iter().map(|v| v.subscript).collect();
    assert_eq!(subscripts, [None, Some(-1), Some(2025)]);
    assert_eq!(formula.evaluate(&[1.0, 2.0, 3.0]), -4.0);
}

#[test]
fn an_undefined_value_is_never_taken_for_false() {
    for text in ["x > 1", "min(x, 1)", "max(1, x)", "1 if x else 2"] {
        assert!(value(text, &[f64::NAN]).is_nan(), "{text}");
    }
}

#[test]
fn faults_are_named() {
    let deep = format!("{}1{}", "(".repeat(30), ")".repeat(30));
    for (text, expected) in [
        ("", "ends where a value"),
        ("1 +", "ends where a value"),
        ("2 x", "expected an operator at `x`"),
        ("(1", "brackets do not match"),
        ("1) + (2", "has no `(`"),
        ("sin(1)", "not one of the functions"),
        ("min(1, 2, 3)", "two values"),
        ("1 if x", "has no `else`"),
        ("x[y]", "whole number"),
        ("x = 1", "not an operator"),
        ("1e999", "not a number"),
        (&deep, "nest at most"),
        (&"1+".repeat(600), "at most 1000"),
    ] {
        let error = Formula::try_from(text.to_owned()).unwrap_err();
        assert!(error.contains(expected), "{text}: {error}");
    }
}
