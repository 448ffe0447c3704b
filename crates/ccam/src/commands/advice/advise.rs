//! `ccam advise`: applies a rule to real data, and shows the working.

use crate::commands::Outcome;
use crate::console;
use crate::options::{InputFlags, write_files};
use ccam_data::{Result, Settings};
use ccam_mse::advise::{Advice, IcesAdvice, Sheet, SheetCell, advise_with_progress};
use ccam_report::ices::{self, Rounded};
use ccam_report::{Csv, Output, Run, format};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The rule file; without one, give all its settings with --set
    #[arg(value_name = "RULE.toml", required_unless_present = "set")]
    rule: Option<PathBuf>,
    #[command(flatten)]
    input: InputFlags,
    /// Also write the tables into this folder, at full precision, with the sheet of ICES's advice
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Skip the report.html of ICES's advice, and its figures
    #[arg(long, requires = "out")]
    no_report: bool,
    /// Print only warnings and errors
    #[arg(long, short, requires = "out")]
    quiet: bool,
}

impl Arguments {
    fn read(&self) -> Result<(Advice, Settings)> {
        let options = self.input.read_options();
        let settings = self.input.settings(self.rule.as_deref())?;
        let bar = console::progress(0, self.quiet).with_message("scenarios");
        let advice = advise_with_progress(&settings, &options, &|total| {
            bar.set_length(total as u64);
            bar.inc(1);
        });
        bar.finish_and_clear();
        Ok((advice?, settings))
    }

    fn add(&self, output: &mut Output, advice: &Advice) -> Result<()> {
        if let Some(ices) = &advice.ices {
            if !ices.fit.converged {
                output.mark_unconverged(&ices.fit.problems)?;
            }
            ices::add_rounded_scenarios(output, ices)?;
            if !self.no_report {
                ices::add_sheet(output, ices, &advice.name, &advice.warnings)?;
            }
        }
        for sheet in &advice.sheets {
            output.add_csv(&format!("{}.csv", sheet.name), &csv(sheet))?;
        }
        Ok(())
    }

    fn show_ices(&self, advice: &IcesAdvice) {
        for table in [
            Rounded::assumptions(advice),
            Rounded::scenarios(advice, true),
        ] {
            console::say(format_args!("\n{}", table.caption));
            console::table(&table.header, &table.rows);
            table.notes.iter().for_each(console::say);
        }
        console::say(format_args!("\n{}", ices::headline(advice)));
        match &self.out {
            Some(folder) if !self.no_report => console::say(format_args!(
                "The advice sheet is {}.",
                folder.join("report.html").display()
            )),
            Some(_) => {}
            None => console::say("For the advice sheet and the tables, give --out."),
        }
    }

    pub(crate) fn run(self) -> Result<Outcome> {
        let advice = match &self.out {
            None => self.read()?.0,
            Some(folder) => write_files(folder, Run::results("advise"), |output| {
                let (advice, settings) = self.read()?;
                output.protect(settings.files().inputs().iter().map(|input| &input.path));
                self.add(output, &advice)?;
                Ok(advice)
            })?,
        };
        if !self.quiet {
            if !advice.name.is_empty() {
                console::say(&advice.name);
            }
            match &advice.ices {
                Some(ices) => self.show_ices(ices),
                None => advice.sheets.iter().for_each(show),
            }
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
