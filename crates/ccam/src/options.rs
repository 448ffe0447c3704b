//! Flags that several commands share.

use ccam_data::{Error, Result};
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// Where data files are, and changes to the settings.
#[derive(clap::Args)]
pub(crate) struct InputFlags {
    /// Folder of the data files [default: beside the TOML file]
    #[arg(long, value_name = "DIR")]
    pub(crate) data_dir: Option<PathBuf>,
    /// Override a setting by its dotted name, as in biology.natural_mortality=0.2
    #[arg(long, value_name = "KEY=VALUE")]
    pub(crate) set: Vec<String>,
}

/// Where results go.
#[derive(clap::Args)]
pub(crate) struct OutputFlags {
    /// Folder for the results
    #[arg(long, value_name = "DIR", default_value = "results")]
    pub(crate) out: PathBuf,
    /// Skip report.html and the figures
    #[arg(long)]
    pub(crate) no_report: bool,
    /// Print only warnings and errors
    #[arg(long, short)]
    pub(crate) quiet: bool,
}

/// How the work is run.
#[derive(clap::Args)]
pub(crate) struct RunFlags {
    /// Number of starting points for each fit
    #[arg(long, value_name = "N")]
    pub(crate) starts: Option<NonZeroUsize>,
    /// Seed of the random numbers
    #[arg(long, value_name = "N")]
    pub(crate) seed: Option<u64>,
    /// Number of threads; results do not depend on it [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
}

impl RunFlags {
    /// Sizes the thread pool. Call it once, before any parallel work.
    pub(crate) fn start_threads(&self) -> Result<()> {
        rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.map_or(0, usize::from))
            .use_current_thread()
            .build_global()
            .map_err(|error| {
                Error::new(format!("cannot start threads: {error}"))
                    .remedy("Give a smaller --threads.")
            })
    }
}
