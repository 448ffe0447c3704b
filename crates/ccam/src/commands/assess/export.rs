//! `ccam export`.

use super::fit::{fit_stock, outcome, read_stock, saved_fit};
use crate::commands::Outcome;
use crate::console;
use crate::options::{InputFlags, RunFlags, write_files};
use ccam_data::{Error, ErrorKind, ReadOptions, Result, Settings};
use ccam_fit::Fit;
use ccam_project::{Place, read_points};
use ccam_report::export::{CatchSource, SagHeader, add_flstock, add_openmse, add_sag};
use ccam_report::{Output, Run};
use std::path::{Path, PathBuf};

#[derive(clap::Subcommand)]
pub(crate) enum Format {
    /// The XML of ICES's Standard Graphs
    Sag(Sag),
    /// The tables of an FLStock, for FLR
    Flstock {
        /// Give the observed catch numbers, and not the fitted ones
        #[arg(long)]
        observed_catch: bool,
        #[command(flatten)]
        shared: Shared,
    },
    /// Joint draws of the whole history, for openMSE's Assess2OM
    Openmse {
        /// Number of draws
        #[arg(long, value_name = "N", default_value_t = 48)]
        draws: usize,
        #[command(flatten)]
        shared: Shared,
    },
}

#[derive(clap::Args)]
pub(crate) struct Shared {
    /// A stock file, or a saved fit
    #[arg(value_name = "STOCK.toml|fit.json")]
    source: PathBuf,
    /// Folder for the files
    #[arg(long, value_name = "DIR", default_value = "export")]
    out: PathBuf,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    run: RunFlags,
}

#[derive(clap::Args)]
pub(crate) struct Sag {
    /// ICES's code of the stock, such as cod.27.47d20
    #[arg(long, value_name = "CODE")]
    stock_code: String,
    /// The e-mail address of the person to ask about it
    #[arg(long, value_name = "ADDRESS")]
    contact: String,
    /// The reference points: an advice file with an [ices] table, or an ices_points.csv
    #[arg(long, value_name = "FILE")]
    points: Option<PathBuf>,
    /// Set any field before the years, as in Purpose=Bench
    #[arg(long, value_name = "NAME=VALUE")]
    field: Vec<String>,
    /// Number of retrospective peels behind Mohn's rho
    #[arg(long, value_name = "N", default_value_t = 5)]
    peels: usize,
    #[command(flatten)]
    shared: Shared,
}

impl Format {
    pub(super) fn run(self) -> Result<Outcome> {
        match &self {
            Self::Sag(sag) => sag.shared.write("sag", |output, fit| sag.add(output, fit)),
            Self::Flstock {
                observed_catch,
                shared,
            } => shared.write("flstock", |output, fit| {
                let (source, word) = match observed_catch {
                    true => (CatchSource::Observed, "observed"),
                    false => (CatchSource::Fitted, "fitted"),
                };
                add_flstock(output, fit, source)?;
                Ok(format!("The FLStock, with the {word} catch, is"))
            }),
            Self::Openmse { draws, shared } => shared.write("openmse", |output, fit| {
                let warning =
                    add_openmse(output, fit, *draws, shared.run.seed.unwrap_or_default())?;
                warning.iter().for_each(console::warn);
                Ok(format!("{draws} draws for openMSE are"))
            }),
        }
    }
}

impl Shared {
    /// `add` gives the start of a sentence that says where its files are.
    fn write(
        &self,
        format: &str,
        add: impl FnOnce(&mut Output, &Fit) -> Result<String>,
    ) -> Result<Outcome> {
        self.run.start_threads()?;
        let (fit, what) = write_files(
            &self.out,
            Run::results(format!("export {format}")),
            |output| {
                output.protect([&self.source]);
                let fit = match saved_fit(&self.source, &self.input.read_options())? {
                    Some(fit) => fit,
                    None => fit_stock(&read_stock(&self.source, &self.input)?, &self.run)?,
                };
                let what = add(output, &fit)?;
                Ok((fit, what))
            },
        )?;
        if !self.quiet {
            console::say(format_args!("{what} in {}.", self.out.display()));
        }
        Ok(outcome(&fit))
    }
}

impl Sag {
    fn add(&self, output: &mut Output, fit: &Fit) -> Result<String> {
        if !fit.converged {
            let fault = Error::new(format!(
                "the fit did not converge, and the XML could not say so. {}",
                fit.problems.join(" ")
            ));
            return Err(fault
                .of_kind(ErrorKind::NoConvergence)
                .in_file(&self.shared.source)
                .remedy("Mend it with `ccam fit` first."));
        }
        output.protect(&self.points);
        let header = self.header(fit)?;
        let peels =
            ccam_fit::diagnose::peels(fit, self.peels, self.shared.run.seed.unwrap_or_default())?;
        for peel in &peels {
            if let Err(reason) = &peel.fit {
                console::warn(format_args!(
                    "the peel to {} is left out. {reason}",
                    peel.label
                ));
            }
        }
        if peels.iter().all(|peel| peel.fit.is_err()) {
            console::warn("there is no Mohn's rho, which ICES requires of categories 1 and 2");
        }
        add_sag(output, fit, &header, &peels)?;
        Ok("The Standard Graphs file sag.xml is".into())
    }

    fn header(&self, fit: &Fit) -> Result<SagHeader> {
        let mut header = SagHeader::new(&fit.stock);
        header.set("StockCode", &self.stock_code)?;
        header.set("ContactPerson", &self.contact)?;
        if let Some(file) = &self.points {
            for (name, value) in points(file)? {
                header
                    .set_point(&name, value)
                    .map_err(|error| error.in_file(file))?;
            }
        }
        for field in &self.field {
            let (name, value) = field.split_once('=').ok_or_else(|| {
                Error::new(format!("--field {field} has no value"))
                    .remedy("Write it as NAME=VALUE.")
            })?;
            header.set(name.trim(), value)?;
        }
        header.check().map(|()| header)
    }
}

/// The reference points of a table, or of an advice file, whose own come after those of its table.
fn points(file: &Path) -> Result<Vec<(String, f64)>> {
    let remedy = "Give --points an advice file with an [ices] table, or the ices_points.csv of `ccam eqsim`.";
    if !file.is_file() {
        return Err(Error::new("there is no such file")
            .in_file(file)
            .remedy(remedy));
    }
    let is_advice = file
        .extension()
        .is_some_and(|ending| ending.eq_ignore_ascii_case("toml"));
    let settings = match is_advice {
        true => Settings::read(file, &ReadOptions::default())?,
        false => Settings::without_file(&ReadOptions::default())?,
    };
    let place = Place::new(&settings, "ices");
    let table = match is_advice {
        true => settings
            .get("ices.points_file")
            .and_then(|name| name.as_str()),
        false => file.to_str(),
    };
    let mut points = table.map_or(Ok(Vec::new()), |table| read_points(table, &place))?;
    for name in SagHeader::point_names() {
        if let Some(value) = settings.get(&format!("ices.{name}")) {
            let number = value
                .as_float()
                .or(value.as_integer().map(|whole| whole as f64));
            points.push((
                name.to_owned(),
                number.ok_or_else(|| place.error(name, "expected a number"))?,
            ));
        }
    }
    settings.files().warnings().iter().for_each(console::warn);
    if !points
        .iter()
        .any(|(name, _)| SagHeader::point_names().any(|known| known == name))
    {
        let fault = Error::new("it has no ICES reference point").in_file(file);
        return Err(fault.remedy(remedy));
    }
    Ok(points)
}
