//! A table of a report.

use maud::{Markup, html};

/// Rows beyond this are left to the CSV files.
const MOST_ROWS: usize = 400;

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
pub(crate) struct Entry(pub(crate) String, pub(crate) Option<Tone>);

impl<T: Into<String>> From<T> for Entry {
    fn from(text: T) -> Self {
        Self(text.into(), None)
    }
}

/// A captioned table. Columns of words are aligned left, and columns of numbers right.
pub(crate) struct Table {
    caption: String,
    header: Vec<String>,
    rows: Vec<Vec<Entry>>,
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
        }
    }

    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item = impl Into<Entry>>) {
        self.rows.push(cells.into_iter().map(Into::into).collect());
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub(super) fn html(&self) -> Markup {
        let is_word = |entry: &Entry| entry.0.starts_with(char::is_alphabetic);
        let has_words = |column| {
            self.rows
                .iter()
                .flat_map(|row| row.get(column))
                .any(is_word)
        };
        let is_text: Vec<bool> = (0..self.header.len())
            .map(|column: usize| column == 0 || has_words(column))
            .collect();
        html! {
            div.table {
                p.caption { (self.caption) }
                table.dense[self.header.len() > 9] {
                    thead { tr {
                        @for (name, &is_text) in self.header.iter().zip(&is_text) {
                            th.text[is_text] { (name) }
                        }
                    } }
                    @for row in self.rows.iter().take(MOST_ROWS) {
                        tr {
                            @for (Entry(text, tone), &is_text) in row.iter().zip(&is_text) {
                                td.text[is_text] .(tone.map_or("", Tone::class)) { (text) }
                            }
                        }
                    }
                }
                @if self.rows.len() > MOST_ROWS {
                    p { "The first " (MOST_ROWS) " of " (self.rows.len()) " rows. The CSV files hold them all." }
                }
            }
        }
    }
}
