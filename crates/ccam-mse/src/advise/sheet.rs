//! Advice as tables that show its working.

/// Catch advice, with the steps that led to it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Advice {
    /// The rule file's title; may be empty.
    pub name: String,
    /// The advice and its working, in reading order.
    pub sheets: Vec<Sheet>,
    /// What the user should know.
    pub warnings: Vec<String>,
    /// What an ICES advice sheet shows, if the file asks for one.
    #[doc(hidden)]
    pub ices: Option<Box<super::ices::result::IcesAdvice>>,
}

/// One table of the advice.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Sheet {
    /// A name for its file, such as `advice`.
    pub name: &'static str,
    /// A title for a reader.
    pub title: String,
    /// The column names.
    pub columns: Vec<String>,
    /// The rows, each with an entry for every column.
    pub rows: Vec<Vec<SheetCell>>,
}

/// One cell of a [`Sheet`].
#[derive(Debug, Clone, PartialEq)]
pub enum SheetCell {
    /// A label or an explanation.
    Text(String),
    /// A value at full precision; NaN where there is none.
    Number(f64),
}

impl Sheet {
    pub(super) fn new(name: &'static str, title: impl Into<String>, columns: &[&str]) -> Self {
        Self {
            name,
            title: title.into(),
            columns: columns.iter().map(|&column| column.into()).collect(),
            rows: Vec::new(),
        }
    }

    /// An empty `advice` sheet, to be filled by [`Self::step`].
    pub(super) fn of_steps(title: impl Into<String>) -> Self {
        Self::new("advice", title, &["quantity", "value", "working"])
    }

    pub(super) fn step(&mut self, quantity: &str, value: f64, working: impl Into<String>) {
        let (quantity, working) = (
            SheetCell::Text(quantity.into()),
            SheetCell::Text(working.into()),
        );
        self.rows
            .push(vec![quantity, SheetCell::Number(value), working]);
    }

    /// Adds a row of labels followed by numbers.
    pub(super) fn row(&mut self, labels: &[&dyn ToString], numbers: impl IntoIterator<Item = f64>) {
        let labels = labels
            .iter()
            .map(|label| SheetCell::Text(label.to_string()));
        self.rows.push(
            labels
                .chain(numbers.into_iter().map(SheetCell::Number))
                .collect(),
        );
    }
}
