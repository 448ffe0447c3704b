//! A table of a report.

use maud::{Markup, html};

/// Rows beyond this are left to the CSV files.
const MOST_ROWS: usize = 400;
/// A table of numbers that needs more letters than this to a line is shown in parts, to print whole.
const MOST_LETTERS: usize = 145;

/// In a table that stays whole, a first column with more letters than this is given room.
const WORDY_LETTERS: usize = 20;

/// How a result should be read. The text of a cell always says so too, for print and colour-blind readers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tone {
    Good,
    Doubtful,
    Bad,
}

impl Tone {
    pub(super) fn class(self) -> &'static str {
        match self {
            Self::Good => "good",
            Self::Doubtful => "doubtful",
            Self::Bad => "bad",
        }
    }
}

/// The text of a cell, with its tone if it has one.
pub(crate) struct TableCell(pub(crate) String, pub(crate) Option<Tone>);

impl<T: Into<String>> From<T> for TableCell {
    fn from(text: T) -> Self {
        Self(text.into(), None)
    }
}

/// A captioned table. Columns of words are aligned left, columns of numbers right, and
/// empty columns are left out.
pub(crate) struct Table {
    caption: String,
    header: Vec<String>,
    rows: Vec<Vec<TableCell>>,
    is_whole: bool,
    notes: Vec<String>,
}

impl Table {
    pub(crate) fn new(
        caption: impl Into<String>,
        header: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self {
            caption: caption.into(),
            header: header.into_iter().map(Into::into).collect(),
            rows: Vec::new(),
            is_whole: false,
            notes: Vec::new(),
        }
    }

    /// Keeps the table in one piece, however wide, so that it can be copied into a document.
    pub(crate) fn whole(mut self) -> Self {
        self.is_whole = true;
        self
    }

    pub(crate) fn with_notes(mut self, notes: Vec<String>) -> Self {
        self.notes = notes;
        self
    }

    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item = impl Into<TableCell>>) {
        self.rows.push(cells.into_iter().map(Into::into).collect());
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows
            .iter()
            .filter_map(move |row| Some(row.get(column)?.0.as_str()))
    }

    /// The width that a column needs, with its padding.
    fn letters(&self, column: usize) -> usize {
        let texts = self.header[column]
            .split(['_', ' '])
            .chain(self.cells(column));
        2 + texts.map(|text| text.chars().count()).max().unwrap_or(0)
    }

    pub(super) fn html(&self, number: usize) -> Markup {
        let is_filled = |column: &usize| self.cells(*column).any(|text| !text.is_empty());
        let columns: Vec<_> = (1..self.header.len()).filter(is_filled).collect();
        let is_dense = columns.len() > 7;
        let needed: usize = columns.iter().map(|&column| self.letters(column)).sum();
        let room = MOST_LETTERS - self.letters(0).min(MOST_LETTERS / 2);
        let parts = if is_dense && !self.is_whole {
            needed.div_ceil(room).min(columns.len())
        } else {
            1
        };
        let in_each = columns.len().div_ceil(parts);
        html! {
            div.table {
                p.caption { b { "Table " (number) ". " } (self.caption) }
                @for part in 0..parts {
                    (self.part(columns.iter().copied().skip(part * in_each).take(in_each), is_dense))
                }
                @for note in &self.notes { p.caption { (note) } }
                @if self.rows.len() > MOST_ROWS {
                    p { "The first " (MOST_ROWS) " of " (self.rows.len()) " rows. The CSV files hold them all." }
                }
            }
        }
    }

    /// The first column and these others.
    fn part(&self, others: impl Iterator<Item = usize>, is_dense: bool) -> Markup {
        let kind = |column| match self
            .cells(column)
            .any(|text| text.starts_with(char::is_alphabetic))
        {
            true => "text",
            false => "number",
        };
        let others = others.map(|column| (column, kind(column)));
        let columns: Vec<_> = [(0, "text")].into_iter().chain(others).collect();
        html! {
            table.dense[is_dense].wordy[self.is_whole && self.letters(0) > WORDY_LETTERS] {
                thead { tr {
                    @for &(column, kind) in &columns {
                        th.(kind) { @for word in self.header[column].split_inclusive('_') { (word) wbr; } }
                    }
                } }
                @for row in self.rows.iter().take(MOST_ROWS) {
                    tr {
                        @for &(column, kind) in &columns {
                            @if let Some(TableCell(text, tone)) = row.get(column) {
                                td class={ (kind) @if let Some(tone) = tone { " " (tone.class()) } } { (text) }
                            }
                        }
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_keeps_its_tone_and_an_empty_column_goes() {
        let mut table = Table::new("", ["Check", "Note", "p"]);
        let toned = |text: &str| TableCell(text.into(), Some(Tone::Bad));
        table.row([toned("fail"), "".into(), toned("0.01")]);
        let html = table.html(1).into_string();
        assert!(html.contains(r#"<td class="text bad">fail</td><td class="number bad">0.01"#));
        assert!(!html.contains("Note"));
    }

    #[test]
    fn a_wide_table_is_split_and_loses_no_column() {
        let mut table = Table::new("", (0..31).map(|column| column.to_string()));
        table.row(["first"].into_iter().chain(["123,456"; 30]));
        let html = table.html(1).into_string();
        let counts = ["<table", "first", "123,456"].map(|text| html.matches(text).count());
        assert_eq!(counts, [2, 2, 30]);
    }
}
