//! The numbers of one file, by year and by age or name, each with its place.

use super::grid::{Origin, Place};
use super::options::Pick;
use crate::{Error, Result};

/// What the columns of a file stand for.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Columns {
    /// A single column, which holds for every age.
    One,
    /// Rising ages.
    Ages(Vec<usize>),
    Named(Vec<String>),
}

impl Columns {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::One => 1,
            Self::Ages(ages) => ages.len(),
            Self::Named(names) => names.len(),
        }
    }

    pub(crate) fn names(&self) -> Vec<String> {
        match self {
            Self::One => vec!["value".to_owned()],
            Self::Ages(ages) => ages.iter().map(usize::to_string).collect(),
            Self::Named(names) => names.clone(),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Cells {
    pub(crate) origin: Origin,
    /// Rising years, or `None` for one row that holds for every year.
    pub(crate) years: Option<Vec<i32>>,
    pub(crate) columns: Columns,
    /// Row after row; NaN where missing.
    pub(crate) values: Vec<f64>,
    places: Vec<Option<Place>>,
    /// The time of year that a survey file gives.
    pub(crate) timing: Option<f64>,
    /// For each value, the weight that a block of comments gives it.
    pub(crate) weights: Option<Vec<f64>>,
}

impl Cells {
    /// Cells that are all missing.
    pub(crate) fn new(origin: Origin, years: Option<Vec<i32>>, columns: Columns) -> Self {
        let size = years.as_ref().map_or(1, Vec::len) * columns.len();
        Self {
            origin,
            years,
            columns,
            values: vec![f64::NAN; size],
            places: vec![None; size],
            timing: None,
            weights: None,
        }
    }

    pub(crate) fn rows(&self) -> usize {
        self.years.as_ref().map_or(1, Vec::len)
    }

    /// Fills a cell, and returns the place from which it was filled before, if any.
    pub(crate) fn set(
        &mut self,
        row: usize,
        column: usize,
        value: Option<f64>,
        place: Place,
    ) -> Option<Place> {
        let cell = row * self.columns.len() + column;
        self.values[cell] = value.unwrap_or(f64::NAN);
        self.places[cell].replace(place)
    }

    pub(crate) fn row_of(&self, year: i32) -> Option<usize> {
        self.years
            .as_ref()
            .map_or(Some(0), |years| years.binary_search(&year).ok())
    }

    pub(crate) fn column_of(&self, age: usize) -> Option<usize> {
        match &self.columns {
            Columns::Ages(ages) => ages.binary_search(&age).ok(),
            _ => Some(0),
        }
    }

    fn cell(&self, year: i32, age: usize) -> Option<usize> {
        Some(self.row_of(year)? * self.columns.len() + self.column_of(age)?)
    }

    /// NaN where the file has no value.
    pub(crate) fn value(&self, year: i32, age: usize) -> f64 {
        self.cell(year, age)
            .map_or(f64::NAN, |cell| self.values[cell])
    }

    pub(crate) fn has_values_of(&self, other: &Self) -> bool {
        let is_same =
            |(a, b): (&f64, &f64)| (a.is_nan() && b.is_nan()) || (a - b).abs() <= 1e-9 * a.abs();
        self.years == other.years
            && self.columns == other.columns
            && self.values.iter().zip(&other.values).all(is_same)
    }

    pub(crate) fn error(&self, year: i32, age: usize, message: String) -> Error {
        match self.cell(year, age).and_then(|cell| self.places[cell]) {
            Some(place) => self.origin.error_at(place, message),
            None => self.origin.error(message),
        }
    }

    /// The weights in place of the values, if there are any.
    pub(crate) fn into_weights(mut self) -> Option<Self> {
        self.values = self.weights.take()?;
        self.places.fill(None);
        Some(self)
    }

    /// Keeps one column: the pick, or else the only one.
    pub(crate) fn into_column(self, pick: Option<&Pick>) -> Result<Self> {
        let column = pick_column(pick, &self.columns.names())?;
        let width = self.columns.len();
        Ok(Self {
            columns: Columns::One,
            weights: (self.weights.as_ref()).map(|weights| {
                weights
                    .iter()
                    .copied()
                    .skip(column)
                    .step_by(width)
                    .collect()
            }),
            values: self
                .values
                .into_iter()
                .skip(column)
                .step_by(width)
                .collect(),
            places: self
                .places
                .into_iter()
                .skip(column)
                .step_by(width)
                .collect(),
            ..self
        })
    }
}

/// The position of the picked column of values, or of the only one.
pub(crate) fn pick_column(pick: Option<&Pick>, names: &[impl AsRef<str>]) -> Result<usize> {
    match (pick, names.len()) {
        (_, 0) => Err(Error::new("the file has no column of values")),
        (Some(pick), _) => pick.find("column", names),
        (None, 1) => Ok(0),
        (None, _) => Err(
            Error::new("the file has several columns of values, and one is needed")
                .remedy(Pick::ask("column", names)),
        ),
    }
}
