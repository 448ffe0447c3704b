//! Excel workbooks, read cell by cell so that a sheet's claimed size costs nothing.

use super::grid::Grid;
use super::markup::Markup;
use super::number::UNSAVED_FORMULA;
use super::options::{Pick, TableOptions};
use crate::{Error, Result, limits, words};
use calamine::{DataRef, Reader, Xlsx};
use std::fmt::Display;
use std::io::{Cursor, Read};
use std::path::Path;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// Whether the bytes are a workbook, of today's format or the binary one before it.
pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0")
}

pub(super) fn read(path: &Path, bytes: &[u8], options: &TableOptions) -> Result<Grid> {
    let markup = unpack(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let names = workbook.sheet_names();
    if let Some(pick) = &options.sheet {
        let sheet = pick.find("sheet", &names)?;
        return read_sheet(&mut workbook, &markup, path, &names[sheet], options);
    }
    let mut found = None;
    for name in &names {
        let grid = read_sheet(&mut workbook, &markup, path, name, options)?;
        if grid.rows() > 0 && found.replace(grid).is_some() {
            return Err(
                Error::new("the workbook has several sheets").remedy(Pick::ask("sheet", &names))
            );
        }
    }
    found.ok_or_else(|| Error::new("the workbook is empty"))
}

fn unreadable(error: impl Display) -> Error {
    Error::new(format!("cannot read this as an xlsx workbook: {error}"))
        .remedy("Save it again as .xlsx, without a password, or as CSV.")
}

/// Unpacks every part before calamine does, since the sizes that an archive declares may be false.
fn unpack(bytes: &[u8]) -> Result<Markup> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let (mut left, mut markup) = (limits::FILE_BYTES, Markup::default());
    for entry in 0..archive.len() {
        let entry = archive.by_index(entry).map_err(unreadable)?;
        let mut part = Vec::new();
        let size = match entry.size() {
            declared if declared > left => declared,
            _ => (entry.take(left + 1).read_to_end(&mut part)).map_err(unreadable)? as u64,
        };
        left = left.checked_sub(size).ok_or_else(|| {
            let megabytes = limits::FILE_BYTES / 1_000_000;
            Error::new(format!(
                "the workbook unpacks to more than the limit of {megabytes} MB"
            ))
            .remedy("Save the one sheet that is needed as CSV.")
        })?;
        markup.scan(&part);
    }
    Ok(markup)
}

fn read_sheet(
    workbook: &mut Workbook,
    markup: &Markup,
    path: &Path,
    name: &str,
    options: &TableOptions,
) -> Result<Grid> {
    let mut grid = Grid::new(path, None, options);
    grid.origin.sheet = Some(words::quote(name));
    let mut cells = match workbook.worksheet_cells_reader(name) {
        Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(grid),
        other => other.map_err(unreadable)?,
    };
    let mut open_row = 0;
    while let Some(cell) = cells
        .next_cell_with_formula_metadata()
        .map_err(unreadable)?
    {
        let (text, is_number) = match &cell.value {
            // Scripts write formulas without working them out, and those are no gaps in the data.
            DataRef::Empty if cell.formula.is_some() => (UNSAVED_FORMULA.to_owned(), false),
            DataRef::Float(0.0) if cell.formula.is_some() && markup.is_uncalculated => {
                (UNSAVED_FORMULA.to_owned(), false)
            }
            DataRef::Empty => continue,
            DataRef::Int(number) => (number.to_string(), true),
            DataRef::Float(number) => (number.to_string(), true),
            DataRef::SharedString(text) => (markup.as_seen(text), false),
            DataRef::String(text) => (markup.as_seen(text), false),
            DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => (text.clone(), false),
            DataRef::Bool(truth) => (truth.to_string(), false),
            DataRef::Error(error) => (error.to_string(), false),
            DataRef::DateTime(date) => {
                let (year, month, day, ..) = date.to_ymd_hms_milli();
                (format!("{year:04}-{month:02}-{day:02}"), false)
            }
        };
        let (row, column) = cell.pos;
        let (row, column) = (row as usize, column as usize);
        if row > open_row {
            grid.end_row(open_row + 1);
            open_row = row;
        }
        if row < open_row || column < grid.open_cells() {
            return Err(unreadable("its cells are out of order"));
        }
        while grid.open_cells() < column {
            grid.push("", false)?;
        }
        grid.push(&text, is_number)?;
    }
    grid.end_row(open_row + 1);
    Ok(grid)
}
