//! Dotted keys, and the paths through the settings that they stand for.

use toml::Value;

/// One step into a table or a list.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Step {
    Key(String),
    Item(usize),
}

/// The parts of a dotted key. Quotes protect dots, and `a[2]` is `a.2`.
fn parts(key: &str) -> Vec<String> {
    let mut parts = vec![String::new()];
    let mut quote = None;
    for letter in key.chars() {
        match (letter, quote) {
            ('"' | '\'', None) => quote = Some(letter),
            (_, Some(open)) if open == letter => quote = None,
            ('.' | '[', None) => parts.push(String::new()),
            (']', None) => {}
            _ => parts.last_mut().into_iter().for_each(|p| p.push(letter)),
        }
    }
    let parts = parts.iter().map(|part| part.trim().to_owned());
    parts.filter(|part| !part.is_empty()).collect()
}

/// The `name` of an entry in a list of tables.
pub(super) fn name_of(item: &Value) -> Option<&str> {
    item.get("name")?.as_str()
}

/// The path of a key. Parts that match nothing stay as keys.
pub(super) fn resolve(root: &Value, key: &str) -> Vec<Step> {
    let mut here = Some(root);
    let resolve_part = |part: String| {
        let item = here.and_then(Value::as_array).and_then(|items| {
            let named = items.iter().position(|item| name_of(item) == Some(&part));
            named.or(part.parse::<usize>().ok().and_then(|n| n.checked_sub(1)))
        });
        let step = item.map_or(Step::Key(part), Step::Item);
        here = here.and_then(|value| get(value, std::slice::from_ref(&step)));
        step
    };
    parts(key).into_iter().map(resolve_part).collect()
}

pub(super) fn get<'a>(root: &'a Value, path: &[Step]) -> Option<&'a Value> {
    path.iter().try_fold(root, |value, step| match step {
        Step::Key(key) => value.get(key),
        Step::Item(item) => value.get(item),
    })
}

pub(super) fn get_mut<'a>(root: &'a mut Value, path: &[Step]) -> Option<&'a mut Value> {
    path.iter().try_fold(root, |value, step| match step {
        Step::Key(key) => value.get_mut(key),
        Step::Item(item) => value.get_mut(item),
    })
}

/// The dotted key of a path, as `--set` would take it.
pub(super) fn dotted(root: &Value, path: &[Step]) -> String {
    let part = |(depth, step): (usize, &Step)| match step {
        Step::Key(key) => key.clone(),
        Step::Item(item) => get(root, &path[..=depth])
            .and_then(name_of)
            .filter(|name| !name.is_empty() && !name.contains(['.', '[', ']', '"', '\'']))
            .map_or_else(|| (item + 1).to_string(), str::to_owned),
    };
    let parts: Vec<_> = path.iter().enumerate().map(part).collect();
    parts.join(".")
}
