//! Flags that several commands share.

use crate::{console, host};
use ccam_data::{Error, ReadOptions, Result, Settings};
use ccam_fit::FitOptions;
use ccam_report::{Output, Run};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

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

impl InputFlags {
    pub(crate) fn read_options(&self) -> ReadOptions {
        ReadOptions {
            data_dir: self.data_dir.clone(),
            set: self.set.clone(),
        }
    }

    /// The settings of a file with these changes, or the changes alone.
    pub(crate) fn settings(&self, file: Option<&Path>) -> Result<Settings> {
        match file {
            Some(file) => Settings::read(file, &self.read_options()),
            None => Settings::without_file(&self.read_options()),
        }
    }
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

impl OutputFlags {
    /// See [`write_files`].
    pub(crate) fn write<T>(
        &self,
        run: Run,
        job: impl FnOnce(&mut Output) -> Result<T>,
    ) -> Result<T> {
        write_files(&self.out, run, job)
    }

    /// Prints where the results are.
    pub(crate) fn say_where(&self) {
        let report = if self.no_report {
            ""
        } else {
            "; open report.html there"
        };
        console::say(format_args!(
            "The results are in {}{report}.",
            self.out.display()
        ));
    }
}

/// Runs a job that reads its input and adds files, then puts them in the folder, all or none.
pub(crate) fn write_files<T>(
    folder: &Path,
    run: Run,
    job: impl FnOnce(&mut Output) -> Result<T>,
) -> Result<T> {
    let mut output = Output::open(folder, run)?;
    let failure_notice = output.failure_notice();
    let finish = || {
        let value = job(&mut output)?;
        host::go_on()?;
        let names = Vec::from_iter(output.names().map(str::to_owned));
        output.commit()?.iter().for_each(console::warn);
        for name in names {
            host::tell(|to| &mut to.files, name);
        }
        Ok(value)
    };
    finish().inspect_err(|_| failure_notice.iter().for_each(console::warn))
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
    pub(crate) fn fit_options(&self) -> FitOptions {
        let mut options = FitOptions::default();
        options.starts = self.starts.map(usize::from);
        options.seed = self.seed.unwrap_or_default();
        options
    }

    /// Sizes the thread pool. Call it once, before any parallel work.
    pub(crate) fn start_threads(&self) -> Result<()> {
        if host::is_present() {
            let fault = Error::new("--threads cannot size the host's pool of threads");
            return self.threads.map_or(Ok(()), |_| Err(fault));
        }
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
