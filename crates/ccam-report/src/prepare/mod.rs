//! The tables and reports of the steps from samples to inputs.
//!
//! The steps' files have different names, so that they can share the folder of a stock file.

mod catch;
mod eggs;
mod fecundity;
mod maturity;
mod smooth;

pub use catch::add_catch_at_age;
pub use eggs::add_egg_index;
pub use fecundity::add_fecundity;
pub use maturity::add_maturity;
pub use smooth::add_smoothed;

use crate::figure::style::{BLUE, INK};
use crate::figure::{Axis, Figure, Mark, Panel};
use crate::format::fixed;
use crate::page::{Page, Table};
use crate::{Csv, Output};
use ccam_data::{Result, Settings};
use ccam_prepare::{ByAge, Tally};

/// Where a step's results go, and what they were made from.
pub struct Destination<'a> {
    /// The files of the run.
    pub output: &'a mut Output,
    /// The step's settings, with its inputs and warnings.
    pub settings: &'a Settings,
    /// Whether to add the report and its figures.
    pub with_report: bool,
}

/// A step's main results, short enough for the terminal.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The names of the columns.
    pub header: Vec<String>,
    /// The cells of each row.
    pub rows: Vec<Vec<String>>,
}

impl Summary {
    fn new<const N: usize>(header: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> Self {
        Self {
            header: header.map(String::from).into(),
            rows: rows.into_iter().map(Vec::from).collect(),
        }
    }

    fn table(&self, caption: &str) -> Table {
        let mut table = Table::new(caption, &self.header);
        self.rows.iter().for_each(|row| table.row(row));
        table
    }
}

impl Destination<'_> {
    /// Adds a table by year and age, in the layout that a stock file reads.
    fn add_by_age(&mut self, name: &str, values: &ByAge) -> Result<()> {
        let ages = values.ages().map(|age| age.to_string());
        let mut table = Csv::new(["year".to_owned()].into_iter().chain(ages));
        for (row, year) in values.years().enumerate() {
            table.cell(year).cells(values.values.row(row)).end_row();
        }
        self.output.add_csv(name, &table)
    }

    /// Adds `STEM_rows.csv`, which says what became of the rows, and `STEM_report.html`.
    fn finish(
        self,
        stem: &str,
        [title, subtitle]: [&str; 2],
        tallies: &[Tally],
        describe: impl FnOnce(&mut Page),
    ) -> Result<()> {
        let mut csv = Csv::new(["table", "treatment", "rows", "first_line"]);
        let header = ["Table", "Treatment", "Rows", "First on line"];
        let mut table = Table::new("What became of the rows of each table.", header);
        for Tally {
            table: name,
            treatment,
            rows,
            first_line,
            ..
        } in tallies
        {
            csv.cells([name, treatment])
                .cells([rows, first_line])
                .end_row();
            table.row([
                name,
                treatment,
                &fixed(*rows as f64, 0),
                &first_line.to_string(),
            ]);
        }
        if !tallies.is_empty() {
            self.output.add_csv(&format!("{stem}_rows.csv"), &csv)?;
        }
        if !self.with_report {
            return Ok(());
        }
        let files = self.settings.files();
        let mut page = Page::new(title, subtitle);
        page.warnings(&files.warnings());
        describe(&mut page);
        page.section("Rows read");
        page.table(table);
        page.sources(&[("Settings", &self.settings.to_toml())], &files.inputs());
        page.add_to(self.output, &format!("{stem}_report.html"))
    }
}

/// A panel for each age, with the values that were `found` as points and the `table` as a line.
fn panels_by_age(found: (&ByAge, &str), table: (&ByAge, &str), y: &Axis) -> Vec<Panel> {
    let panel = |age| {
        Panel::new(Axis::years(), y.clone())
            .titled(format!("Age {age}"))
            .with(
                Mark::points(found.0.known(age), INK)
                    .size(2.0)
                    .opacity(0.7)
                    .named(found.1),
            )
            .with(Mark::line(table.0.known(age), BLUE).named(table.1))
    };
    table.0.ages().map(panel).collect()
}

/// A line for each age of a table.
fn lines_by_age(name: &str, caption: &str, table: &ByAge, y: Axis) -> Figure {
    let lines = table.ages().enumerate().map(|(position, age)| {
        let colour = crate::figure::style::ordered(position, table.values.ages());
        let points = table
            .years()
            .map(|year| (year.into(), table.get(year, age)));
        Mark::line(points, colour).named(format!("Age {age}"))
    });
    Figure::new(name, caption, Panel::new(Axis::years(), y).with_all(lines)).wide()
}
