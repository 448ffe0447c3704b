//! Submits the shards of a study to Slurm as job arrays, their tuning before them, and their merge after them.

mod array;
mod scripts;

use super::study;
use crate::console;
use array::{Array, UserOptions};
use ccam_data::{Error, Result, words};
use ccam_mse::shard::Share;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// Submits the `unfinished` ones of so many shards, the merge and any tuning: all of them, or none.
pub(super) fn submit(
    study: &study::Arguments,
    sbatch_options: &[String],
    (shards, unfinished): (usize, &[Share]),
    must_tune: bool,
) -> Result<()> {
    let options = UserOptions::parse(sbatch_options, shards)?;
    let numbers = Vec::from_iter(unfinished.iter().map(|share| share.number()));
    let arrays = array::split(&numbers, array::highest_index(&cluster_config()))?;
    let scripts = scripts::scripts(study, shards)?;
    let (output, logs) = (&study.results.output, study.results.shard_folder());
    let mut queue = Queue::in_folder(&logs, options)?;
    queue.save_script("shard", &scripts.shard)?;
    queue.save_script("merge", &scripts.merge)?;
    if must_tune {
        queue.save_script("tune", &scripts.tune)?;
        queue.tuning_job = Some(job_number(
            "tune",
            &mut queue.sbatch("tune", "tune.log", None),
        )?);
    }
    let merge = queue.submit_all(&arrays).inspect_err(|_| queue.cancel())?;
    if output.quiet {
        return Ok(());
    }
    if let Some(job) = &queue.tuning_job {
        console::say(format_args!("Submitted the tuning as job {job}."));
    }
    if !arrays.is_empty() {
        console::say(format_args!(
            "Submitted {} of {shards} shards as job {}.",
            unfinished.len(),
            words::list(&queue.array_jobs)
        ));
    }
    console::say(format_args!(
        "Submitted the merge as job {merge}. The results will be in {}, and the logs in {}.",
        output.out.display(),
        logs.display()
    ));
    Ok(())
}

/// The settings of the cluster, or nothing if it does not tell them.
fn cluster_config() -> String {
    let answer = Command::new("scontrol").args(["show", "config"]).output();
    answer.map_or(String::new(), |answer| {
        String::from_utf8_lossy(&answer.stdout).into_owned()
    })
}

/// The jobs of one study.
struct Queue {
    /// Holds the scripts and the logs.
    folder: PathBuf,
    options: UserOptions,
    tuning_job: Option<String>,
    array_jobs: Vec<String>,
}

impl Queue {
    fn in_folder(folder: &Path, options: UserOptions) -> Result<Self> {
        let made = std::fs::create_dir_all(folder).and_then(|()| std::path::absolute(folder));
        let folder = made.map_err(|error| {
            Error::new(format!("cannot write to this folder: {error}"))
                .of_kind(ccam_data::ErrorKind::File)
                .in_file(folder)
        })?;
        Ok(Self {
            folder,
            options,
            tuning_job: None,
            array_jobs: Vec::new(),
        })
    }

    fn script(&self, name: &str) -> PathBuf {
        self.folder.join(format!("{name}.sh"))
    }

    fn save_script(&self, name: &str, text: &str) -> Result<()> {
        let file = self.script(name);
        std::fs::write(&file, text).map_err(|error| {
            Error::new(format!("cannot write the job script: {error}"))
                .of_kind(ccam_data::ErrorKind::File)
                .in_file(&file)
        })
    }

    /// Gives the number of the merge's job.
    fn submit_all(&mut self, arrays: &[Array]) -> Result<String> {
        for Array { offset, indices } in arrays {
            let limit = self.options.throttle.map(|limit| format!("%{limit}"));
            let mut ours = vec![format!(
                "--array={indices}{}",
                limit.as_deref().unwrap_or("")
            )];
            let tuned = self.tuning_job.as_ref().map(|job| format!("afterok:{job}"));
            // If tuning fails the shards are cancelled, where they would otherwise wait for ever.
            ours.extend(tuned.as_ref().map(|_| "--kill-on-invalid-dep=yes".into()));
            // A throttle holds within one array, so the arrays take turns.
            ours.extend(dependency(
                tuned.into_iter().chain(limit.and(self.after_the_arrays())),
            ));
            let log = match offset {
                0 => "shard-%a.log".to_owned(),
                _ => format!("shard-{offset}+%a.log"),
            };
            let mut command = self.sbatch("shard", &log, ours);
            let job = job_number("shard", command.arg(offset.to_string()))?;
            self.array_jobs.push(job);
        }
        job_number(
            "merge",
            &mut self.sbatch("merge", "merge.log", dependency(self.after_the_arrays())),
        )
    }

    /// After any ending, so that the merge names the shards that failed and does not wait for ever.
    fn after_the_arrays(&self) -> Option<String> {
        let jobs = self.array_jobs.join(":");
        (!jobs.is_empty()).then(|| format!("afterany:{jobs}"))
    }

    /// The user's options win over the name and the log.
    fn sbatch(&self, name: &str, log: &str, ours: impl IntoIterator<Item = String>) -> Command {
        let mut command = Command::new("sbatch");
        command
            .current_dir(&self.folder)
            .args([format!("--job-name=ccam-{name}"), format!("--output={log}")])
            .args(&self.options.passed_on)
            .args(ours)
            .arg("--parsable")
            .arg(self.script(name))
            .stdin(Stdio::null());
        command
    }

    fn cancel(&self) {
        let jobs = Vec::from_iter(self.tuning_job.iter().chain(&self.array_jobs));
        if jobs.is_empty() {
            return;
        }
        let status = Command::new("scancel").args(&jobs).status();
        let fate = if status.is_ok_and(|status| status.success()) {
            "have been cancelled"
        } else {
            "could not be cancelled"
        };
        console::warn(format_args!(
            "the jobs that were already submitted {fate}: {}",
            words::list(&jobs)
        ));
    }
}

/// The option by which a job waits for all of some conditions, if there are any.
fn dependency(conditions: impl IntoIterator<Item = String>) -> Option<String> {
    let all = Vec::from_iter(conditions).join(",");
    (!all.is_empty()).then(|| format!("--dependency={all}"))
}

/// Runs `sbatch`, and reads its answer.
fn job_number(name: &str, sbatch: &mut Command) -> Result<String> {
    let answer = sbatch.output().map_err(|error| {
        Error::new(format!("cannot run sbatch: {error}"))
            .remedy("Run this where Slurm's commands are, or use --shards without --slurm.")
    })?;
    let text = String::from_utf8_lossy(&answer.stdout);
    let notes = String::from_utf8_lossy(&answer.stderr);
    let job = text
        .lines()
        .last()
        .and_then(|line| line.split(';').next()?.trim().parse::<u64>().ok());
    let job = job.filter(|_| answer.status.success()).ok_or_else(|| {
        Error::new(format!("sbatch did not take the {name} job: {}", notes.trim())).remedy(
            "Check the options after --, and give each as --name=value. If the cluster limits your jobs, use fewer --shards.",
        )
    })?;
    notes.lines().for_each(console::note);
    Ok(job.to_string())
}
