//! Submits the shards of a study to Slurm as a job array, and their merge after it.

use super::mse::{Arguments, FOLDER};
use crate::console;
use ccam_data::{Error, Result};
use ccam_mse::shard::Share;
use std::ffi::OsStr;
use std::path::Path;
use std::process::{Command, Stdio};

pub(super) fn submit(arguments: &Arguments, all: &[Share], unfinished: &[Share]) -> Result<()> {
    let is_ours = |option: &&String| {
        ["--array", "-a", "--wrap"]
            .iter()
            .any(|ours| option.starts_with(ours))
    };
    if let Some(option) = arguments.sbatch.iter().find(is_ours) {
        return Err(
            Error::new(format!("`{option}` cannot be passed on to sbatch")).remedy(
                "ccam writes the script and the array; set the array's size with --shards.",
            ),
        );
    }
    let output = &arguments.study.results.output;
    let folder = std::path::absolute(output.out.join(FOLDER))
        .and_then(|folder| std::fs::create_dir_all(&folder).map(|()| folder));
    let folder = folder.map_err(|error| {
        Error::new(format!("cannot write to this folder: {error}")).in_file(&output.out)
    })?;
    let (shard, merge) = scripts(arguments, all)?;
    let say = |text: String| (!output.quiet).then(|| console::say(text));
    let mut after = Vec::new();
    if !unfinished.is_empty() {
        let array = [format!("--array={}", ranges(unfinished))];
        let job = sbatch(
            &folder,
            ("shard", "shard-%a.log"),
            &shard,
            &arguments.sbatch,
            &array,
        )?;
        say(format!(
            "Submitted {} of {} shards as job {job}.",
            unfinished.len(),
            all.len()
        ));
        // After any ending, so that the merge names the shards that failed and does not wait for ever.
        after.push(format!("--dependency=afterany:{job}"));
    }
    let job = sbatch(
        &folder,
        ("merge", "merge.log"),
        &merge,
        &arguments.sbatch,
        &after,
    )?;
    say(format!(
        "Submitted the merge as job {job}. The results will be in {}, and the logs in its folder {FOLDER}.",
        output.out.display()
    ));
    Ok(())
}

/// The script of a shard, and that of the merge.
fn scripts(arguments: &Arguments, all: &[Share]) -> Result<(String, String)> {
    let (study, results) = (&arguments.study, &arguments.study.results);
    let lost = |error| {
        Error::new(format!(
            "cannot find this program or its working folder: {error}"
        ))
    };
    let (program, here) = (
        std::env::current_exe().map_err(lost)?,
        std::env::current_dir().map_err(lost)?,
    );
    let start = format!(
        "#!/bin/sh\ncd {} || exit 1\nexec {} mse",
        quoted(here)?,
        quoted(program)?
    );
    let threads = study
        .run
        .threads
        .map_or("\"${SLURM_CPUS_PER_TASK:-1}\"".to_owned(), |count| {
            count.to_string()
        });
    let shared = format!(
        " --threads={threads} --out={}",
        quoted(&results.output.out)?
    );

    let mut shard = format!(
        "{start} {}{shared} --shard=\"$SLURM_ARRAY_TASK_ID/{}\"",
        path(study.file())?,
        all.len()
    );
    for folder in study.input.data_dir.iter() {
        shard += &format!(" --data-dir={}", quoted(folder)?);
    }
    for assignment in &study.input.set {
        shard += &format!(" --set={}", quoted(assignment)?);
    }
    shard.extend(study.run.seed.map(|seed| format!(" --seed={seed}")));
    shard.extend(study.run.starts.map(|starts| format!(" --starts={starts}")));

    // The folder may also hold the shards of another count, which the pattern leaves out.
    let mut merge = format!(
        "{start} merge {}/*-of-{}.shard{shared}",
        path(&results.output.out.join(FOLDER))?,
        all.len()
    );
    merge.extend(results.trajectories.then_some(" --trajectories"));
    merge.extend(results.output.no_report.then_some(" --no-report"));
    Ok((shard + "\n", merge + "\n"))
}

/// Text as one word of a shell script.
fn quoted(text: impl AsRef<OsStr>) -> Result<String> {
    let word = text
        .as_ref()
        .to_str()
        .and_then(|text| shlex::try_quote(text).ok());
    let fault = || {
        Error::new(format!(
            "`{}` cannot be written into a job script",
            text.as_ref().display()
        ))
    };
    word.map(String::from)
        .ok_or_else(|| fault().remedy("Use a name that is valid Unicode."))
}

/// The same for a path, which must not pass for a flag.
fn path(path: &Path) -> Result<String> {
    match path.as_os_str().as_encoded_bytes() {
        [b'-', ..] => quoted(Path::new(".").join(path)),
        _ => quoted(path),
    }
}

/// The numbers of the shares, as in `1-4,7-7`.
fn ranges(shares: &[Share]) -> String {
    let runs = shares.chunk_by(|a, b| a.number() + 1 == b.number());
    let runs = runs.map(|run| format!("{}-{}", run[0].number(), run[run.len() - 1].number()));
    runs.collect::<Vec<_>>().join(",")
}

/// Saves and submits a script, and gives the job's number. The user's options win over the name and the log.
fn sbatch(
    folder: &Path,
    (name, log): (&str, &str),
    script: &str,
    users: &[String],
    ours: &[String],
) -> Result<String> {
    let file = folder.join(format!("{name}.sh"));
    std::fs::write(&file, script).map_err(|error| {
        Error::new(format!("cannot write the job script: {error}")).in_file(&file)
    })?;
    let mut command = Command::new("sbatch");
    command
        .current_dir(folder)
        .args([format!("--job-name=ccam-{name}"), format!("--output={log}")]);
    command
        .args(users)
        .args(ours)
        .arg("--parsable")
        .arg(&file)
        .stdin(Stdio::null());
    let answer = command.output().map_err(|error| {
        Error::new(format!("cannot run sbatch: {error}"))
            .remedy("Run this where Slurm's commands are, or use --shards without --slurm.")
    })?;
    let (text, notes) = (
        String::from_utf8_lossy(&answer.stdout),
        String::from_utf8_lossy(&answer.stderr),
    );
    let job = text
        .lines()
        .last()
        .and_then(|line| line.split(';').next()?.trim().parse::<u64>().ok());
    let job = job.filter(|_| answer.status.success()).ok_or_else(|| {
        Error::new(format!(
            "sbatch did not take the {name} job: {}",
            notes.trim()
        ))
        .remedy("Check the options after --, and give each as --name=value.")
    })?;
    notes.lines().for_each(console::note);
    Ok(job.to_string())
}
