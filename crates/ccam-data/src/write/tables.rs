//! The tables of a written stock: a number or a list where that says it all, or else a CSV file.

use crate::source::{Numbers, Term};
use crate::{Pick, Stock, TableSource, YearAge};

/// The CSV files written so far.
pub(super) struct Tables<'a> {
    stock: &'a Stock,
    pub(super) files: Vec<(String, String)>,
}

impl<'a> Tables<'a> {
    pub(super) fn new(stock: &'a Stock) -> Self {
        Self {
            stock,
            files: Vec::new(),
        }
    }

    /// Values on all the stock's ages, in their shortest form.
    pub(super) fn compact(&mut self, stem: &str, table: &YearAge) -> TableSource {
        let first = table.row(0);
        if table.values().iter().all(|value| *value == first[0]) {
            first[0].into()
        } else if (0..table.years()).all(|year| table.row(year) == first) {
            Term::of_value(Numbers::Each(first.to_vec())).into()
        } else {
            self.at_age(stem, table, 0)
        }
    }

    /// A file whose first column of values is the age at this position.
    pub(super) fn at_age(&mut self, stem: &str, table: &YearAge, first_age: usize) -> TableSource {
        let ages = (self.stock.first_age + first_age..).take(table.ages());
        let headings: Vec<String> = ages.map(|age| age.to_string()).collect();
        self.add(stem, &headings.join(","), table).as_str().into()
    }

    /// A file with one value for each year.
    pub(super) fn series(
        &mut self,
        stem: &str,
        value: impl Fn(usize) -> Option<f64>,
    ) -> TableSource {
        let table = YearAge::from_fn(self.stock.years, 1, |year, _| {
            value(year).unwrap_or(f64::NAN)
        });
        self.add(stem, "value", &table).as_str().into()
    }

    /// A file of lower and upper bounds.
    pub(super) fn bounds(&mut self, stem: &str, bounds: &[Option<(f64, f64)>]) -> [TableSource; 2] {
        let bound = |year: usize, side: usize| {
            bounds[year].map_or(f64::NAN, |(lower, upper)| [lower, upper][side])
        };
        bound_columns(&self.add(
            stem,
            "lower,upper",
            &YearAge::from_fn(bounds.len(), 2, bound),
        ))
    }

    fn add(&mut self, stem: &str, headings: &str, table: &YearAge) -> String {
        let mut text = format!("year,{headings}\n");
        for year in 0..table.years() {
            let cells: Vec<String> = table.row(year).iter().map(|&value| cell(value)).collect();
            text.push_str(&format!("{},{}\n", self.stock.year(year), cells.join(",")));
        }
        let name = format!("{stem}.csv");
        self.files.push((name.clone(), text));
        name
    }
}

/// The columns `lower` and `upper` of a file.
pub(crate) fn bound_columns(file: &str) -> [TableSource; 2] {
    ["lower", "upper"].map(|side| {
        Term {
            column: Some(Pick::Name(side.into())),
            ..Term::of_file(file)
        }
        .into()
    })
}

/// The shortest text that reads back as the same number.
fn cell(value: f64) -> String {
    match value.is_nan() {
        true => "NA".to_owned(),
        false => format!("{value:?}").trim_end_matches(".0").to_owned(),
    }
}
