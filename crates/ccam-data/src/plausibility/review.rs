//! The stock under review, and the files that its tables came from.

use crate::stock::Fleet;
use crate::{Settings, Stock, YearAge, words};
use toml::Value;

pub(super) struct Review<'a> {
    pub(super) stock: &'a Stock,
    pub(super) settings: &'a Settings,
    pub(super) warnings: Vec<String>,
}

impl<'a> Review<'a> {
    pub(super) fn new(stock: &'a Stock, settings: &'a Settings) -> Self {
        Self {
            stock,
            settings,
            warnings: Vec::new(),
        }
    }

    /// Warns of a finding about a setting, and names its files and those of the `related` ones.
    pub(super) fn warn(&mut self, key: &str, related: &[&str], finding: &str, check: &str) {
        let mut files = Vec::new();
        for name in [key].iter().chain(related).flat_map(|key| self.files(key)) {
            if !files.contains(&name) {
                files.push(name);
            }
        }
        let files = files.join(" and ");
        self.warnings
            .push(format!("{key}: {finding}; check {check} in {files}"));
    }

    /// The files that a setting names, or else the stock file.
    pub(super) fn files(&self, key: &str) -> Vec<String> {
        let mut files = self.settings.get(key).map_or(Vec::new(), named_files);
        if files.is_empty() {
            files.push(self.stock_file());
        }
        files
    }

    pub(super) fn stock_file(&self) -> String {
        let name = self.settings.file().file_name().unwrap_or_default();
        name.to_string_lossy().into_owned()
    }

    /// The full key of a fleet's setting, such as `catch.weight`.
    pub(super) fn fleet_key(&self, fleet: usize, setting: &str) -> String {
        match self.settings.get("catch") {
            Some(_) => setting.to_owned(),
            None => self.key_in("fleet", &self.stock.fleets[fleet].name, setting),
        }
    }

    /// The key of an index's values.
    pub(super) fn index_key(&self, index: usize) -> String {
        self.key_in("index", &self.stock.indices[index].name, "values")
    }

    /// By the name of an entry in a list, or by its position if a key cannot hold the name.
    fn key_in(&self, list: &str, name: &str, setting: &str) -> String {
        let is_it = |entry: &Value| entry.get("name").and_then(Value::as_str) == Some(name);
        let by_name = format!("{list}.{name}");
        let entries = self.settings.get(list).and_then(Value::as_array);
        match entries.and_then(|entries| entries.iter().position(is_it)) {
            Some(position) if !self.settings.get(&by_name).is_some_and(is_it) => {
                format!("{list}.{}.{setting}", position + 1)
            }
            _ => format!("{by_name}.{setting}"),
        }
    }

    /// The years at these rising positions, as in "1968-1970, 1975".
    pub(super) fn years(&self, positions: impl IntoIterator<Item = usize>) -> String {
        words::runs(
            positions
                .into_iter()
                .map(|year| self.stock.year(year).into()),
        )
    }

    /// The years in which a condition holds, unless there are none.
    pub(super) fn years_where(&self, holds: impl Fn(usize) -> bool) -> Option<String> {
        let years = self.years((0..self.stock.years).filter(|&year| holds(year)));
        (!years.is_empty()).then_some(years)
    }
}

fn named_files(value: &Value) -> Vec<String> {
    match value {
        Value::String(file) => vec![file.clone()],
        Value::Array(parts) => parts.iter().flat_map(named_files).collect(),
        Value::Table(table) => ["file", "values", "lower", "upper"]
            .iter()
            .filter_map(|key| table.get(*key))
            .flat_map(named_files)
            .collect(),
        _ => Vec::new(),
    }
}

/// A fleet's table without its closed years, whose catch the model does not use.
pub(super) fn while_open(fleet: &Fleet, table: &YearAge) -> YearAge {
    YearAge::from_fn(table.years(), table.ages(), |year, age| {
        match fleet.closed[year] {
            true => f64::NAN,
            false => table[(year, age)],
        }
    })
}

/// The middle one of those ratios that are above 0 and finite.
pub(super) fn typical(ratios: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut ratios = Vec::from_iter(ratios.into_iter().filter(|r| *r > 0.0 && r.is_finite()));
    ratios.sort_by(f64::total_cmp);
    let [low, high] = [ratios.len().checked_sub(1)? / 2, ratios.len() / 2];
    // Of two, the nearer to 1, so that one odd value of a pair does not condemn both.
    [ratios[low], ratios[high]]
        .into_iter()
        .min_by(|a, b| fold(*a).total_cmp(&fold(*b)))
}

/// How many times a ratio is off 1, in either direction.
pub(super) fn fold(ratio: f64) -> f64 {
    ratio.max(1.0 / ratio)
}

/// A ratio in words, as in "about 980 times below".
pub(super) fn times(ratio: f64) -> String {
    let (side, fold) = (if ratio > 1.0 { "above" } else { "below" }, fold(ratio));
    let rounded = format!("{fold:.1e}").parse().unwrap_or(fold);
    match rounded {
        ..1e12 => format!("about {rounded} times {side}"),
        _ => format!("many times {side}"),
    }
}
