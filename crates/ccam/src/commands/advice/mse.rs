//! `ccam mse`: a study in one go, or in shards that are merged.

use super::slurm;
use super::study::{self, ResultFlags, SHARD_FOLDER};
use crate::commands::Outcome;
use crate::console;
use crate::options::RunFlags;
use ccam_data::{Error, Result};
use ccam_mse::shard::{EXTENSION, Shards, Share};
use ccam_mse::{Study, StudyOptions};
use ccam_report::study::Kind;
use ccam_report::{Output, Run};
use std::path::{Path, PathBuf};

const SLURM_SHARDS: usize = 10;

#[derive(clap::Args)]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    disable_help_subcommand = true
)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    step: Option<Step>,
    #[command(flatten)]
    study: study::Arguments,
    /// Run only this share of the replicates, into DIR/shards
    #[arg(long, value_name = "I/N", value_parser = |text: &str| Share::try_from(text.to_owned()),
        conflicts_with_all = ["shards", "slurm", "trajectories", "no_report"])]
    shard: Option<Share>,
    /// Run in N shards and merge them, keeping those that an earlier run finished
    #[arg(long, value_name = "N")]
    shards: Option<usize>,
    /// Submit the shards (10 by default) and their merge to Slurm
    #[arg(long)]
    slurm: bool,
    /// Only solve the [tune] table, into DIR/shards, where shards that run with --tune find it
    #[arg(long, conflicts_with_all = ["shard", "shards", "slurm", "trajectories", "no_report"])]
    tune_only: bool,
    /// Options for sbatch, after --; --array=%N runs at most N shards at once
    #[arg(last = true, value_name = "SBATCH OPTIONS", requires = "slurm")]
    sbatch: Vec<String>,
}

#[derive(clap::Subcommand)]
enum Step {
    /// Join the shards of a study into the results of one run
    Merge(Merge),
}

#[derive(clap::Args)]
struct Merge {
    /// Shard files, or folders of them [default: the folder of the results]
    #[arg(value_name = "SHARDS")]
    shards: Vec<PathBuf>,
    /// The study file, if it has moved since the shards ran
    #[arg(long, value_name = "STUDY.toml")]
    study: Option<PathBuf>,
    /// Folder of the data files, if they have moved
    #[arg(long, value_name = "DIR")]
    data_dir: Option<PathBuf>,
    #[command(flatten)]
    results: ResultFlags,
    /// Number of threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Arguments {
    pub(crate) fn run(self) -> Result<Outcome> {
        if let Some(Step::Merge(merge)) = self.step {
            return merge.run();
        }
        if self.shard.is_none() && self.shards.is_none() && !self.slurm && !self.tune_only {
            return self.study.run(Kind::Mse);
        }
        self.study.run.start_threads()?;
        if self.slurm && crate::host::is_present() {
            let fault = Error::new("--slurm needs the ccam program, which its jobs run");
            return Err(fault.remedy("Submit the study from a shell."));
        }
        let (results, folder) = (&self.study.results, self.study.results.shard_folder());
        if self.tune_only {
            self.read(&folder)?;
            if !results.output.quiet {
                console::say(format_args!(
                    "The tuned value is in {}, for shards that run with --tune.",
                    folder.display()
                ));
            }
            return Ok(Outcome::Done);
        }
        if let Some(share) = self.shard {
            let study = self.read(&folder)?;
            self.compute(
                &study,
                &self.unfinished(&study, &[share], &folder)?,
                &folder,
            )?;
            if !results.output.quiet {
                console::say(format_args!(
                    "Shard {share} is in {}.",
                    share.path(&folder).display()
                ));
            }
            return Ok(Outcome::Done);
        }
        let shares = Share::all(self.shards.unwrap_or(SLURM_SHARDS))
            .map_err(|error| error.at("--shards"))?;
        if self.slurm {
            return self.submit(&shares, &folder);
        }
        results.produce(Kind::Mse, |output| {
            let study = self.read(&folder)?;
            self.compute(&study, &self.unfinished(&study, &shares, &folder)?, &folder)?;
            let paths: Vec<_> = shares.iter().map(|share| share.path(&folder)).collect();
            results.write(
                &study,
                Kind::Mse,
                output,
                Shards::open(&paths)?.parts(&study)?,
            )
        })
    }

    /// The study, tuned if that was asked for.
    fn read(&self, folder: &Path) -> Result<Study> {
        let mut study = self.study.read()?;
        if self.study.tune || self.tune_only {
            study.tune_in(folder, &mut |_| crate::host::go_on())?;
        }
        Ok(study)
    }

    fn submit(&self, shares: &[Share], folder: &Path) -> Result<Outcome> {
        let out = &self.study.results.output.out;
        // Opened and never committed, which marks earlier results until the merge replaces them.
        if Output::open(out, Run::results("mse"))?
            .failure_notice()
            .is_some()
        {
            console::warn(format_args!(
                "the results in {} are from an earlier run; UNFINISHED.txt marks them until the merge is done",
                out.display()
            ));
        }
        let mut study = self.study.read()?;
        let must_tune = self.study.tune && !study.resume_tuned(folder)?;
        let mut paths = shares.iter().map(|share| share.path(folder));
        // The merge would take them for the tuned study's.
        if let Some(path) = paths.find(|path| must_tune && path.exists()) {
            let fault =
                Error::new("this shard is of an earlier run, and the study is still to be tuned");
            return Err(fault
                .in_file(path)
                .remedy("Give another --out, or delete the old shards."));
        }
        let unfinished = self.unfinished(&study, shares, folder)?;
        slurm::submit(
            &self.study,
            &self.sbatch,
            (shares.len(), &unfinished),
            must_tune,
        )?;
        Ok(Outcome::Done)
    }

    fn unfinished(&self, study: &Study, shares: &[Share], folder: &Path) -> Result<Vec<Share>> {
        let mut unfinished = Vec::new();
        for &share in shares {
            unfinished.extend((!study.has_shard(share, folder)?).then_some(share));
        }
        if unfinished.len() < shares.len() && !self.study.results.output.quiet {
            console::note(format_args!(
                "finished earlier: {} of {} shards",
                shares.len() - unfinished.len(),
                shares.len()
            ));
        }
        Ok(unfinished)
    }

    fn compute(&self, study: &Study, shares: &[Share], folder: &Path) -> Result<()> {
        let replicates: usize = shares
            .iter()
            .map(|share| share.of(study.replicates()).len())
            .sum();
        self.study
            .results
            .with_progress(replicates * study.models().len(), |progress| {
                shares
                    .iter()
                    .try_for_each(|&share| study.write_shard(share, folder, progress))
            })
    }
}

impl Merge {
    fn run(self) -> Result<Outcome> {
        RunFlags {
            starts: None,
            seed: None,
            threads: self.threads,
        }
        .start_threads()?;
        self.results.produce(Kind::Mse, |output| {
            let shards = Shards::open(&self.paths()?)?;
            let origin = shards.origin();
            // In the same folder the paths stay as they were given, and so do the messages that name them.
            let is_here = std::env::current_dir().is_ok_and(|here| here == origin.folder);
            let locate = |path: &PathBuf| {
                if is_here {
                    path.clone()
                } else {
                    origin.folder.join(path)
                }
            };
            let mut options = StudyOptions::default();
            options.read.data_dir = self
                .data_dir
                .clone()
                .or(origin.data_dir.as_ref().map(locate));
            options.read.set = origin.set.clone();
            (options.seed, options.starts) = (origin.seed, origin.starts);
            let file = self.study.clone().unwrap_or_else(|| locate(&origin.study));
            if !file.exists() {
                let fault = Error::new("the study file of the shards is not here").in_file(file);
                return Err(fault.remedy("Name it with --study, and its data with --data-dir."));
            }
            let mut study = Study::read(file, &options)?;
            shards.tune(&mut study)?;
            self.results
                .write(&study, Kind::Mse, output, shards.parts(&study)?)
        })
    }

    /// A folder stands for the shards in it, or in its own folder of shards.
    fn paths(&self) -> Result<Vec<PathBuf>> {
        let (mut paths, usual) = (Vec::new(), [self.results.output.out.clone()]);
        for path in if self.shards.is_empty() {
            &usual[..]
        } else {
            &self.shards
        } {
            let Some(folder) = [path.join(SHARD_FOLDER), path.clone()]
                .into_iter()
                .find(|path| path.is_dir())
            else {
                paths.push(path.clone());
                continue;
            };
            let unreadable =
                |error| Error::new(format!("cannot list this folder: {error}")).in_file(&folder);
            for entry in folder.read_dir().map_err(unreadable)? {
                let path = entry.map_err(unreadable)?.path();
                paths.extend(
                    path.extension()
                        .is_some_and(|ending| ending == EXTENSION)
                        .then_some(path),
                );
            }
        }
        paths.sort();
        Ok(paths)
    }
}
