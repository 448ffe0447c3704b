//! Tells the format of a file, reads it, and picks a table from it.

use super::layout;
use super::term::{Shape, Term};
use crate::lowestoft::{Content, Lowestoft, Survey};
use crate::table::{CellRange, Cells, Columns, Pick, Table, TableOptions, is_workbook, labels};
use crate::{Error, Files, Result, text};

/// What a file holds.
#[expect(clippy::large_enum_variant, reason = "there is one for each file")]
pub(crate) enum Contents {
    Table {
        cells: Cells,
        /// The title of a Lowestoft file.
        title: String,
        /// Its type code, which may well be wrong.
        type_code: Option<i64>,
    },
    Surveys(Vec<Survey>),
    /// The names that a Lowestoft index lists.
    List(Vec<String>),
}

/// A file of any format, which is told from its content.
pub(crate) struct DataFile {
    /// What its header says that it holds, if it is a Lowestoft file.
    pub(crate) lowestoft: Option<Content>,
    pub(crate) contents: Result<Contents>,
}

impl DataFile {
    pub(crate) fn read(files: &Files, name: &str, term: &Term, shape: Shape) -> Result<Self> {
        let range = term.range.as_deref().map(CellRange::parse).transpose()?;
        let sheet = range.as_ref().and_then(|range| range.sheet.clone());
        if sheet.is_some() && term.sheet.is_some() {
            return Err(
                Error::new("both `range` and `sheet` name the sheet").remedy("Remove `sheet`.")
            );
        }
        let options = TableOptions {
            sheet: sheet.map(Pick::Name).or(term.sheet.clone()),
            decimal: term.decimal,
            missing: term.missing.clone(),
        };
        let (bytes, path) = (files.read(name)?, files.path(name));
        let text = match is_workbook(&bytes) {
            true => String::new(),
            false => text::decode(&bytes).map_err(|error| error.in_file(&path))?,
        };
        let mut file = Lowestoft::open(&path, &text, &options)?;
        let damaged = is_damaged_lowestoft(name, &text).then_some(Content::YearAge);
        let lowestoft = match file.content().or(damaged) {
            Some(Content::YearAge) if term.fleet.is_some() => Some(Content::Surveys),
            content => content,
        };
        let contents = match lowestoft {
            Some(_) if options.sheet.is_some() || range.is_some() || !term.filter.is_empty() => {
                Err(
                    Error::new("`sheet`, `range` and `where` have no effect on a Lowestoft file")
                        .remedy("Remove them."),
                )
            }
            Some(Content::YearAge) => file.year_age().map(|cells| Contents::Table {
                cells,
                title: file.title(),
                type_code: file.type_code(),
            }),
            Some(Content::Surveys) => file.surveys().map(Contents::Surveys),
            Some(Content::SsbIndices) => file.ssb_indices().map(Contents::Surveys),
            Some(Content::Index) => Ok(Contents::List(file.listed_files())),
            None if term.fleet.is_some() => Err(Error::new(
                "`fleet` is set, but this is not a Lowestoft survey file",
            )
            .remedy("Pick from a table with `column` or `where`.")),
            None => Table::parse_range(&path, &bytes, &options, range.as_ref())
                .and_then(|table| layout::read(&table, term, shape, &mut file.warnings))
                .map(|cells| Contents::Table {
                    cells,
                    title: String::new(),
                    type_code: None,
                }),
        };
        for warning in &file.warnings {
            files.warn(format!("{name}: {warning}"));
        }
        let contents = contents.map_err(|error| error.in_file(&path));
        Ok(Self {
            lowestoft,
            contents,
        })
    }

    /// The one table that a term picks.
    fn pick(self, term: &Term, shape: Shape) -> Result<Cells> {
        let mut column = term.column.as_ref();
        let cells = match self.contents? {
            Contents::List(_) => {
                return Err(Error::new("this is an index of other files, not a table")
                    .remedy("Name one of those files, or let `ccam init` write the stock file."));
            }
            Contents::Table { cells, .. } => cells,
            Contents::Surveys(mut surveys) => {
                let names: Vec<&str> = surveys.iter().map(|survey| survey.name.as_str()).collect();
                let are_columns = self.lowestoft == Some(Content::SsbIndices);
                let position = match term
                    .fleet
                    .as_ref()
                    .or_else(|| column.take_if(|_| are_columns))
                {
                    Some(pick) => pick.find("fleet", &names)?,
                    None if names.len() == 1 => 0,
                    None => {
                        return Err(Error::new("the file holds several fleets")
                            .remedy(Pick::ask("fleet", &names)));
                    }
                };
                surveys.swap_remove(position).cells
            }
        };
        let is_named = matches!(cells.columns, Columns::Named(_));
        if self.lowestoft.is_some() && (shape == Shape::Series || column.is_some() || is_named) {
            return cells.into_column(column);
        }
        match (&cells.columns, shape) {
            (Columns::Ages(ages), Shape::Series) if ages.len() > 1 => Err(Error::new(
                "the table is by age, but one value for each year is needed",
            )),
            (_, Shape::Series) => cells.into_column(None),
            _ => Ok(cells),
        }
    }
}

/// Reads the table that a term picks from a file.
pub(crate) fn read_cells(files: &Files, name: &str, term: &Term, shape: Shape) -> Result<Cells> {
    let cells = DataFile::read(files, name, term, shape)?.pick(term, shape);
    cells.map_err(|error| error.in_file(files.path(name)))
}

/// Whether a file that fits no Lowestoft header was still meant to have one.
fn is_damaged_lowestoft(name: &str, text: &str) -> bool {
    let name = name.to_lowercase();
    let is_heading = |word: &str| labels::is_year_heading(word) || labels::is_age_heading(word);
    let is_header = |line: &str| line.split([' ', '\t', ',', ';']).take(2).any(is_heading);
    let codes = text
        .lines()
        .nth(1)
        .and_then(|line| line.split_whitespace().next()?.parse::<u32>().ok());
    (name.ends_with(".dat") || name.ends_with(".txt"))
        && codes.is_some_and(|code| code < 1000)
        && !text.lines().take(1).any(is_header)
}
