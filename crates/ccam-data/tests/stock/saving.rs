//! Saves a table as people and their spreadsheets do.

use ccam_data::YearAge;
use proptest::prelude::*;
use proptest::sample::select;
use std::io::{Cursor, Write};

/// A table by year, whose columns are ages from `first_age` or else have names.
pub(crate) struct Table<'a> {
    pub(crate) first_year: i32,
    pub(crate) first_age: usize,
    pub(crate) names: &'a [&'a str],
    pub(crate) values: &'a YearAge,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    Wide,
    Long,
    Transposed,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Encoding {
    Utf8,
    Utf8Marked,
    Windows1252,
    Utf16Little,
    Utf16Big,
}

pub(crate) const ENCODINGS: [Encoding; 5] = [
    Encoding::Utf8,
    Encoding::Utf8Marked,
    Encoding::Windows1252,
    Encoding::Utf16Little,
    Encoding::Utf16Big,
];

impl Encoding {
    pub(crate) fn encode(self, text: &str) -> Vec<u8> {
        let marked = format!("\u{feff}{text}");
        match self {
            Self::Utf8 => text.into(),
            Self::Utf8Marked => marked.into(),
            Self::Windows1252 => encoding_rs::WINDOWS_1252.encode(text).0.into(),
            Self::Utf16Little => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Self::Utf16Big => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

/// One way to save a table.
#[derive(Debug, Clone)]
pub(crate) struct Style {
    layout: Layout,
    /// None for a workbook.
    delimiter: Option<&'static str>,
    decimal: &'static str,
    thousands: &'static str,
    missing: &'static str,
    encoding: Encoding,
    line_end: &'static str,
    year_heading: &'static str,
    age_prefix: &'static str,
    title: bool,
    empty_rows: bool,
    total_row: bool,
    total_column: bool,
    reversed: bool,
}

pub(crate) fn styles() -> impl Strategy<Value = Style> {
    (
        select(vec![Layout::Wide, Layout::Long, Layout::Transposed]),
        select(vec![Some(","), Some(";"), Some("\t"), None]),
        select(vec![".", ","]),
        select(vec!["", " ", "\u{a0}"]),
        select(vec!["", "NA"]),
        select(ENCODINGS.to_vec()),
        select(vec!["\n", "\r\n", "\r"]),
        select(vec!["Year", "YEAR", "année"]),
        select(vec!["", "X", "age", "Age ", "Âge "]),
        any::<[bool; 5]>(),
    )
        .prop_map(|way| {
            let [title, empty_rows, total_row, total_column, reversed] = way.9;
            Style {
                layout: way.0,
                delimiter: way.1,
                decimal: way.2,
                thousands: way.3,
                missing: way.4,
                encoding: way.5,
                line_end: way.6,
                year_heading: way.7,
                age_prefix: way.8,
                title,
                empty_rows,
                total_row,
                total_column,
                reversed,
            }
        })
}

impl Style {
    pub(crate) fn save(&self, table: &Table) -> Vec<u8> {
        let mut rows = self.rows(table);
        if self.empty_rows {
            rows.insert(2, vec![String::new(); rows[0].len()]);
            rows.push(Vec::new());
        }
        if self.title {
            rows.splice(
                0..0,
                [
                    vec!["Maquereau bleu, régions 3 et 4".to_owned()],
                    Vec::new(),
                ],
            );
        }
        let Some(delimiter) = self.delimiter else {
            return workbook(&rows);
        };
        let quoted = |cell: &String| {
            if cell.contains(delimiter) {
                format!("\"{cell}\"")
            } else {
                cell.clone()
            }
        };
        let lines: Vec<String> = rows
            .iter()
            .map(|row| row.iter().map(quoted).collect::<Vec<_>>().join(delimiter))
            .collect();
        self.encoding.encode(&lines.join(self.line_end))
    }

    /// The setting that says which decimal mark this is.
    pub(crate) fn decimal_setting(&self) -> String {
        format!(", decimal = \"{}\"", self.decimal)
    }

    fn rows(&self, table: &Table) -> Vec<Vec<String>> {
        let (values, by_age) = (table.values, table.names.is_empty());
        let mut years: Vec<usize> = (0..values.years()).collect();
        if self.reversed {
            years.reverse();
        }
        let year = |row: usize| (table.first_year + row as i32).to_string();
        let age = |column: usize| {
            format!(
                "{}{}",
                table.first_age + column,
                if column + 1 == values.ages() { "+" } else { "" }
            )
        };
        let columns = || 0..values.ages();
        if self.layout == Layout::Long && by_age {
            let cells = years
                .iter()
                .flat_map(|&row| columns().map(move |column| (row, column)));
            let body = cells.map(|(row, column)| {
                vec![year(row), age(column), self.number(values[(row, column)])]
            });
            return [[self.year_heading, "âge", "valeur"]
                .map(str::to_owned)
                .to_vec()]
            .into_iter()
            .chain(body)
            .collect();
        }
        let heading = |column: usize| {
            table.names.get(column).map_or_else(
                || format!("{}{}", self.age_prefix, age(column)),
                |name| name.to_string(),
            )
        };
        let total = |values: &mut dyn Iterator<Item = f64>| {
            self.number(values.filter(|value| !value.is_nan()).sum::<f64>().round())
        };
        let line = |first: String, cells: Vec<String>, last: String| -> Vec<String> {
            [first]
                .into_iter()
                .chain(cells)
                .chain((self.total_column && by_age).then_some(last))
                .collect()
        };
        let mut rows = vec![line(
            self.year_heading.into(),
            columns().map(heading).collect(),
            "Total".into(),
        )];
        for row in years {
            let cells = values.row(row).iter().map(|&value| self.number(value));
            rows.push(line(
                year(row),
                cells.collect(),
                total(&mut values.row(row).iter().copied()),
            ));
        }
        if self.total_row {
            let totals = columns()
                .map(|column| total(&mut (0..values.years()).map(|row| values[(row, column)])));
            rows.push(line(
                "Total".into(),
                totals.collect(),
                total(&mut values.values().iter().copied()),
            ));
        }
        match self.layout {
            Layout::Transposed => (0..rows[0].len())
                .map(|column| rows.iter().map(|row| row[column].clone()).collect())
                .collect(),
            _ => rows,
        }
    }

    fn number(&self, value: f64) -> String {
        let text = (value + 0.0).to_string();
        if value.is_nan() || self.delimiter.is_none() {
            return text.replace("NaN", self.missing);
        }
        let (whole, fraction) = text.split_at(text.find('.').unwrap_or(text.len()));
        let groups: Vec<_> = whole
            .as_bytes()
            .rchunks(3)
            .rev()
            .map(String::from_utf8_lossy)
            .collect();
        groups.join(self.thousands) + &fraction.replace('.', self.decimal)
    }
}

/// A workbook of one sheet, whose numbers are stored as numbers.
fn workbook(rows: &[Vec<String>]) -> Vec<u8> {
    let cell = |(column, text): (usize, &String), line: usize| {
        let letter = |position: usize| char::from(b'A' + position as u8);
        let place = format!(
            "{}{}{line}",
            String::from_iter((column / 26).checked_sub(1).map(letter)),
            letter(column % 26)
        );
        match text.parse::<f64>() {
            Ok(_) => format!("<c r=\"{place}\"><v>{text}</v></c>"),
            Err(_) if text.is_empty() => String::new(),
            Err(_) => format!("<c r=\"{place}\" t=\"inlineStr\"><is><t>{text}</t></is></c>"),
        }
    };
    let row = |(line, row): (usize, &Vec<String>)| {
        format!(
            "<row r=\"{line}\">{}</row>",
            row.iter()
                .enumerate()
                .map(|entry| cell(entry, line))
                .collect::<String>()
        )
    };
    let rows: String = (1..).zip(rows).map(row).collect();
    pack_sheet(format!("<worksheet><sheetData>{rows}</sheetData></worksheet>").as_bytes())
}

pub(crate) fn pack_sheet(sheet: &[u8]) -> Vec<u8> {
    let relation = |kind: &str, target: &str| {
        let kind =
            format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(
            "<Relationships><Relationship Id=\"rId1\" Type=\"{kind}\" Target=\"{target}\"/></Relationships>"
        )
    };
    let (root, links) = (
        relation("officeDocument", "xl/workbook.xml"),
        relation("worksheet", "worksheets/sheet1.xml"),
    );
    let parts = [
        ("xl/worksheets/sheet1.xml", sheet),
        ("_rels/.rels", root.as_bytes()),
        ("xl/_rels/workbook.xml.rels", links.as_bytes()),
        ("xl/workbook.xml", b"<workbook><sheets><sheet name=\"Data\" sheetId=\"1\" r:id=\"rId1\"/></sheets></workbook>"),
    ];
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in parts {
        archive
            .start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(contents).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
