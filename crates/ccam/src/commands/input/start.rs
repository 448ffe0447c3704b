//! `ccam init` and `ccam import`: a first stock file.

use crate::console;
use crate::options::write_files;
use ccam_data::{AsapImport, Draft, Error, ReadOptions, Result, SavedSam, Stock, WhamVariant};
use ccam_fit::SamImport;
use ccam_model::Model;
use ccam_report::Run;
use clap::builder::PossibleValuesParser;
use std::path::{Path, PathBuf};

const STOCK_FILE: &str = "stock.toml";
const IMPORT_SAM: &str = "import sam";
/// The name and text of the draft of ICES's advice, which an import from SAM adds.
const ADVICE_DRAFT: (&str, &str) = ("advice.toml", include_str!("advice.toml"));
/// The names and contents of the demo's files, as the build script lists them.
const DEMO: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/demo.rs"));

#[derive(clap::Args)]
pub(crate) struct Destination {
    /// Folder for stock.toml
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

#[derive(clap::Args)]
pub(crate) struct Init {
    /// Folder of Lowestoft, CSV or xlsx files
    #[arg(value_name = "DIR", required_unless_present = "demo")]
    folder: Option<PathBuf>,
    /// Write the simulated demo stock, and files to try each import on, in place of reading a folder
    #[arg(long, conflicts_with = "folder")]
    demo: bool,
    #[command(flatten)]
    to: Destination,
}

#[derive(clap::Subcommand)]
pub(crate) enum Import {
    /// Import a saved fit of SAM, or a folder of its data files with its model.cfg
    Sam {
        /// An .RData or .rds file that holds what sam.fit() returns, or a folder
        #[arg(value_name = "FILE|DIR")]
        source: PathBuf,
        /// The fit to import, if the file holds several
        #[arg(long, value_name = "NAME")]
        object: Option<String>,
        #[command(flatten)]
        to: Destination,
    },
    /// Import an ASAP3 .dat file as WHAM's model of it, with its tables
    Asap(Asap),
}

#[derive(clap::Args)]
pub(crate) struct Asap {
    /// The file
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// The numbers at age that are random effects
    #[arg(long, default_value = "rec+1", value_parser = PossibleValuesParser::new(WhamVariant::NUMBERS))]
    numbers: String,
    /// How those correlate: not at all, by age, by year, or by both
    #[arg(long, default_value = "iid", value_parser = PossibleValuesParser::new(WhamVariant::CORRELATIONS))]
    correlation: String,
    /// Let the recruits correlate with the older ages, as in WHAM 1
    #[arg(long)]
    coupled: bool,
    /// Correct the process and the observed totals for lognormal bias, as in WHAM 1
    #[arg(long)]
    bias_correct: bool,
    /// The distribution of every age composition
    #[arg(long, default_value = "multinomial", value_parser = PossibleValuesParser::new(WhamVariant::COMPOSITIONS))]
    composition: String,
    #[command(flatten)]
    to: Destination,
}

impl Asap {
    fn run(self) -> Result<()> {
        let mut variant = WhamVariant::default();
        (variant.numbers, variant.correlation) = (self.numbers, self.correlation);
        (variant.coupled, variant.bias_correct) = (self.coupled, self.bias_correct);
        variant.composition = self.composition;
        let import = AsapImport::read(&self.file, &variant)?;
        write_files(&self.to.out, Run::inputs("import asap"), |output| {
            output.protect(std::slice::from_ref(&self.file));
            import
                .files
                .iter()
                .try_for_each(|(name, contents)| output.add(name, contents))
        })?;
        import.notes.iter().for_each(console::warn);
        self.to.read_back(&import.notes)
    }
}

impl Init {
    pub(super) fn run(self) -> Result<()> {
        let Some(folder) = self.folder.filter(|_| !self.demo) else {
            write_files(&self.to.out, Run::inputs("init --demo"), |output| {
                DEMO.iter()
                    .try_for_each(|(name, contents)| output.add(name, contents))
            })?;
            self.to.say_next();
            return Ok(());
        };
        self.to
            .read_back(&self.to.write("init", &folder, Draft::of_folder)?.notes)
    }
}

impl Import {
    pub(super) fn run(self) -> Result<()> {
        let (source, object, to) = match self {
            Self::Sam { source, object, to } => (source, object, to),
            Self::Asap(asap) => return asap.run(),
        };
        if !source.is_dir() {
            return to.import_saved_sam(&source, object.as_deref());
        }
        if object.is_some() {
            return Err(Error::new("--object has no effect on a folder")
                .in_file(source)
                .remedy("Name the file that holds the fit."));
        }
        let draft = to.write(IMPORT_SAM, &source, Draft::import_sam)?;
        console::warn(Draft::SAM_CAVEAT);
        to.read_back(&draft.notes)
    }
}

impl Destination {
    fn write(
        &self,
        command: &str,
        folder: &Path,
        draft: fn(&Path, &Path) -> Result<Draft>,
    ) -> Result<Draft> {
        let draft = write_files(&self.out, Run::inputs(command), |output| {
            let draft = draft(folder, &self.out)?;
            output.protect(&draft.inputs);
            output.add(STOCK_FILE, &draft.text)?;
            if command == IMPORT_SAM {
                output.add(ADVICE_DRAFT.0, ADVICE_DRAFT.1)?;
            }
            Ok(draft)
        })?;
        if !self.quiet {
            draft.choices.iter().for_each(console::say);
        }
        draft.notes.iter().for_each(console::warn);
        Ok(draft)
    }

    fn import_saved_sam(&self, file: &Path, object: Option<&str>) -> Result<()> {
        let import = write_files(&self.out, Run::inputs(IMPORT_SAM), |output| {
            let import = SamImport::new(&SavedSam::read(file, object)?)?;
            output.protect([file]);
            output.add(ADVICE_DRAFT.0, ADVICE_DRAFT.1)?;
            (import.files.iter()).try_for_each(|(name, contents)| output.add(name, contents))?;
            Ok(import)
        })?;
        let warnings = import.notes.iter().chain(&import.stock.provenance.warnings);
        warnings.for_each(console::warn);
        if let Some(nll) = import.nll.filter(|_| !self.quiet) {
            let verdict = if import.mismatch.is_none() {
                "They agree"
            } else {
                "THEY DIFFER"
            };
            console::say(format_args!(
                "Negative log likelihood at SAM's estimates: {nll:.6} here, {:.6} in SAM. {verdict}.",
                import.sam_nll
            ));
        }
        self.say_next();
        import.mismatch.iter().for_each(console::warn);
        Ok(())
    }

    /// Reads the new file as a fit would, and tells the user what comes next.
    fn read_back(&self, notes: &[String]) -> Result<()> {
        let path = self.out.join(STOCK_FILE);
        let stock = Stock::read(&path, &ReadOptions::default());
        let stock = stock.and_then(|stock| Model::new(&stock).map(drop).map(|()| stock));
        let stock = stock.inspect_err(|_| {
            console::warn(format_args!(
                "{} is written, but cannot be fitted until this is mended:",
                path.display()
            ));
        })?;
        let warnings = stock.provenance.warnings.iter();
        warnings
            .filter(|warning| !notes.contains(warning))
            // The draft has its own note on having no index.
            .filter(|warning| !(stock.indices.is_empty() && warning.starts_with("index:")))
            .for_each(console::warn);
        self.say_next();
        Ok(())
    }

    fn say_next(&self) {
        if !self.quiet {
            let path = self.out.join(STOCK_FILE).display().to_string();
            let quoted = console::shell_word(&path);
            console::say(format_args!("Wrote {path}. Fit it with: ccam fit {quoted}"));
        }
    }
}
