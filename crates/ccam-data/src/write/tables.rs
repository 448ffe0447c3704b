//! The tables of a written stock: a number or a list where that says it all, or else a CSV file.

use crate::source::{Numbers, Term};
use crate::{Pick, Stock, TableSource, YearAge};

/// The CSV files written so far.
pub(crate) struct Tables {
    first_year: i32,
    years: usize,
    first_age: usize,
    pub(crate) files: Vec<(String, String)>,
}

impl Tables {
    pub(super) fn new(stock: &Stock) -> Self {
        Self::spanning(stock.first_year, stock.years, stock.first_age)
    }

    pub(crate) fn spanning(first_year: i32, years: usize, first_age: usize) -> Self {
        Self {
            first_year,
            years,
            first_age,
            files: Vec::new(),
        }
    }

    /// A series, as one number if that says it all.
    pub(crate) fn compact_series(
        &mut self,
        stem: &str,
        value: impl Fn(usize) -> Option<f64>,
    ) -> TableSource {
        let mut known = (0..self.years).filter_map(&value);
        match known
            .next()
            .filter(|&first| known.all(|other| other == first))
        {
            Some(only) => only.into(),
            None => self.series(stem, value),
        }
    }

    /// The named columns of a file with years of its own.
    pub(super) fn columns<const N: usize>(
        &mut self,
        stem: &str,
        names: [&str; N],
        years: impl Iterator<Item = i32>,
        table: &YearAge,
    ) -> [TableSource; N] {
        let mut text = format!("year,{}\n", names.join(","));
        for (row, year) in years.enumerate() {
            let cells: Vec<String> = table.row(row).iter().map(|&value| cell(value)).collect();
            text.push_str(&format!("{year},{}\n", cells.join(",")));
        }
        let file = format!("{stem}.csv");
        self.files.push((file.clone(), text));
        names.map(|name| {
            Term {
                column: Some(Pick::Name(name.into())),
                ..Term::of_file(&file)
            }
            .into()
        })
    }

    /// Values on all the stock's ages, in their shortest form.
    pub(crate) fn compact(&mut self, stem: &str, table: &YearAge) -> TableSource {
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
    pub(crate) fn at_age(&mut self, stem: &str, table: &YearAge, first_age: usize) -> TableSource {
        self.numbered(stem, table, self.first_age + first_age)
    }

    /// A file whose columns of values are numbered from `first`.
    pub(super) fn numbered(&mut self, stem: &str, table: &YearAge, first: usize) -> TableSource {
        let headings: Vec<String> = (first..)
            .take(table.ages())
            .map(|age| age.to_string())
            .collect();
        self.add(stem, &headings.join(","), table).as_str().into()
    }

    /// A file with a record on each row.
    pub(super) fn records<const N: usize>(
        &mut self,
        stem: &str,
        headings: [&str; N],
        rows: impl IntoIterator<Item = [f64; N]>,
    ) -> String {
        let mut text = headings.join(",") + "\n";
        text.extend(rows.into_iter().map(|row| row.map(cell).join(",") + "\n"));
        self.keep(stem, text)
    }

    /// A file with one value for each year.
    pub(crate) fn series(
        &mut self,
        stem: &str,
        value: impl Fn(usize) -> Option<f64>,
    ) -> TableSource {
        let table = YearAge::from_fn(self.years, 1, |year, _| value(year).unwrap_or(f64::NAN));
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
            text.push_str(&format!(
                "{},{}\n",
                self.first_year + year as i32,
                cells.join(",")
            ));
        }
        self.keep(stem, text)
    }

    /// Users' names make up the stems, so two may be the same.
    fn keep(&mut self, stem: &str, text: String) -> String {
        let (mut name, mut number) = (format!("{stem}.csv"), 1);
        while self.files.iter().any(|(taken, _)| *taken == name) {
            number += 1;
            name = format!("{stem}-{number}.csv");
        }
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
