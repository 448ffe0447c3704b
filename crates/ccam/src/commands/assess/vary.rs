//! The values of `--vary`.

const MOST_VALUES: usize = 1000;

/// A setting, and the values that it takes in turn.
#[derive(Debug, Clone)]
pub(super) struct Variation {
    pub(super) key: String,
    pub(super) values: Vec<String>,
}

impl std::str::FromStr for Variation {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (key, list) = text
            .split_once('=')
            .ok_or("write KEY=VALUE,VALUE,... or KEY=FROM:TO:STEP")?;
        let mut values = Vec::new();
        for item in items(list) {
            match item
                .split(':')
                .map(|part| part.trim().parse())
                .collect::<Result<Vec<f64>, _>>()
                .as_deref()
            {
                _ if item.is_empty() => return Err("a value is empty".into()),
                Ok(&[from, to, step]) => values.extend(range(from, to, step)?),
                Ok([_, _]) => {
                    return Err(format!(
                        "the range {item} needs a step, as in 0.15:0.30:0.01"
                    ));
                }
                _ => values.push(item.to_owned()),
            }
        }
        Ok(Self {
            key: key.trim().to_owned(),
            values,
        })
    }
}

/// Splits at the commas that are outside brackets and quotes.
fn items(list: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut quote) = (0, None);
    let separates = move |letter| {
        match (quote, letter) {
            (Some(open), _) if open == letter => quote = None,
            (None, '"' | '\'') => quote = Some(letter),
            (None, '[' | '{') => depth += 1,
            (None, ']' | '}') => depth -= 1,
            _ => {}
        }
        letter == ',' && depth == 0 && quote.is_none()
    };
    list.split(separates).map(str::trim)
}

fn range(from: f64, to: f64, step: f64) -> Result<Vec<String>, String> {
    // The allowance keeps the last value when the step has no exact binary form.
    let steps = ((to - from) / step + 1e-9).floor();
    if !(0.0..MOST_VALUES as f64).contains(&steps) {
        return Err(format!(
            "steps of {step} must lead from {from} to {to}, in at most {MOST_VALUES} values"
        ));
    }
    let decimals = |number: f64| {
        number
            .to_string()
            .split_once('.')
            .map_or(0, |(_, digits)| digits.len())
    };
    let decimals = decimals(from).max(decimals(step));
    Ok((0..=steps as u32)
        .map(|count| format!("{:.decimals$}", from + f64::from(count) * step))
        .collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(text: &str) -> Result<Vec<String>, String> {
        text.parse().map(|variation: Variation| variation.values)
    }

    #[test]
    fn ranges_keep_both_ends_and_lists_keep_their_brackets() {
        let m = values("m=0.15:0.30:0.01,nm.dat").unwrap();
        assert_eq!(
            (m.len(), &*m[5], &*m[15], &*m[16]),
            (17, "0.20", "0.30", "nm.dat")
        );
        assert_eq!(
            values("last_year=2018:2016:-1").unwrap(),
            ["2018", "2017", "2016"]
        );
        assert_eq!(
            values("a=[1, 2], {b='x,]'}").unwrap(),
            ["[1, 2]", "{b='x,]'}"]
        );
        for bad in [
            "m",
            "m=",
            "m=1,,2",
            "m=1:2",
            "m=1:2:0",
            "m=2:1:1",
            "m=0:1:1e-9",
            "m=nan:1:1",
        ] {
            assert!(values(bad).is_err(), "{bad}");
        }
    }
}
