//! `ccam init` and `ccam import`: a first stock file.

use crate::console;
use crate::options::write_files;
use ccam_data::{Draft, ReadOptions, Result, Stock, words};
use ccam_report::Run;
use std::path::{Path, PathBuf};

const STOCK_FILE: &str = "stock.toml";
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
    /// Write the simulated demo stock, with its tables, in place of reading a folder
    #[arg(long, conflicts_with = "folder")]
    demo: bool,
    #[command(flatten)]
    to: Destination,
}

#[derive(clap::Subcommand)]
pub(crate) enum Import {
    /// Import a folder of SAM's data files, with its model.cfg if it has one
    Sam {
        /// The folder
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        #[command(flatten)]
        to: Destination,
    },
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
        let draft = self.to.write("init", &folder, Draft::of_folder)?;
        // A first file is there to be edited, so its faults are no failure.
        if let Err(error) = self.to.read_back(&draft) {
            console::error(&error);
        }
        Ok(())
    }
}

impl Import {
    pub(super) fn run(self) -> Result<()> {
        let Self::Sam { folder, to } = self;
        to.read_back(&to.write("import sam", &folder, Draft::import_sam)?)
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
            Ok(draft)
        })?;
        draft.notes.iter().for_each(console::warn);
        if !self.quiet && !draft.unused.is_empty() {
            console::say(format_args!(
                "Files that are not used: {}.",
                words::list(&draft.unused)
            ));
        }
        Ok(draft)
    }

    /// Reads the new file as a fit would, and tells the user what comes next.
    fn read_back(&self, draft: &Draft) -> Result<()> {
        let path = self.out.join(STOCK_FILE);
        let stock = Stock::read(&path, &ReadOptions::default()).inspect_err(|_| {
            console::warn(format_args!(
                "{} is written, but cannot be fitted until this is mended:",
                path.display()
            ));
        })?;
        let warnings = stock.provenance.warnings.iter();
        warnings
            .filter(|warning| !draft.notes.contains(warning))
            .for_each(console::warn);
        self.say_next();
        Ok(())
    }

    fn say_next(&self) {
        if !self.quiet {
            let path = self.out.join(STOCK_FILE).display().to_string();
            let quoted = shlex::try_quote(&path).unwrap_or_default();
            console::say(format_args!("Wrote {path}. Fit it with: ccam fit {quoted}"));
        }
    }
}
