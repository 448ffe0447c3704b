//! `ccam advise`: applies a rule to real data, and shows the working.

use crate::commands::Outcome;
use crate::console;
use crate::options::{InputFlags, write_files};
use ccam_data::{Result, Settings};
use ccam_mse::advise::{Advice, Sheet, SheetCell, advise};
use ccam_report::{Csv, Run, format};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The rule file
    #[arg(value_name = "RULE.toml")]
    rule: PathBuf,
    #[command(flatten)]
    input: InputFlags,
    /// Also write the tables into this folder, at full precision
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print only warnings and errors
    #[arg(long, short, requires = "out")]
    quiet: bool,
}

impl Arguments {
    fn read(&self) -> Result<(Advice, Settings)> {
        let options = self.input.read_options();
        let settings = Settings::read(&self.rule, &options)?;
        Ok((advise(&settings, &options)?, settings))
    }

    pub(crate) fn run(self) -> Result<Outcome> {
        let advice = match &self.out {
            None => self.read()?.0,
            Some(folder) => write_files(folder, Run::results("advise"), |output| {
                let (advice, settings) = self.read()?;
                output.protect(settings.files().inputs().iter().map(|input| &input.path));
                for sheet in &advice.sheets {
                    output.add_csv(&format!("{}.csv", sheet.name), &csv(sheet))?;
                }
                Ok(advice)
            })?,
        };
        if !self.quiet {
            if !advice.name.is_empty() {
                console::say(&advice.name);
            }
            advice.sheets.iter().for_each(show);
        }
        advice.warnings.iter().for_each(console::warn);
        Ok(Outcome::Done)
    }
}

fn csv(sheet: &Sheet) -> Csv {
    let mut table = Csv::new(&sheet.columns);
    for row in &sheet.rows {
        for entry in row {
            match entry {
                SheetCell::Text(text) => table.cell(text),
                SheetCell::Number(number) => table.cell(number),
            };
        }
        table.end_row();
    }
    table
}

fn show(sheet: &Sheet) {
    let text = |entry: &SheetCell| match entry {
        SheetCell::Text(text) => text.clone(),
        SheetCell::Number(number) if number.fract() == 0.0 => format::fixed(*number, 0),
        SheetCell::Number(number) => format::significant(*number, 4),
    };
    let rows: Vec<_> = sheet
        .rows
        .iter()
        .map(|row| row.iter().map(text).collect())
        .collect();
    console::say(format_args!("\n{}", sheet.title));
    console::table(&sheet.columns, &rows);
}
