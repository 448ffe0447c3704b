//! The shell scripts that Slurm runs.

use crate::commands::advice::study;
use ccam_data::{Error, Result};
use std::ffi::OsStr;
use std::path::Path;

pub(super) struct Scripts {
    /// Runs the shard whose number is the array's index plus the script's argument.
    pub(super) shard: String,
    pub(super) tune: String,
    pub(super) merge: String,
}

pub(super) fn scripts(study: &study::Arguments, shards: usize) -> Result<Scripts> {
    let results = &study.results;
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

    let mut run = format!("{start} {}{shared}", path(study.file())?);
    for folder in study.input.data_dir.iter() {
        run += &format!(" --data-dir={}", quoted(folder)?);
    }
    for assignment in &study.input.set {
        run += &format!(" --set={}", quoted(assignment)?);
    }
    run.extend(study.run.seed.map(|seed| format!(" --seed={seed}")));
    run.extend(study.run.starts.map(|starts| format!(" --starts={starts}")));
    let tune = if study.tune { " --tune" } else { "" };

    // The folder may also hold the shards of another count, which the pattern leaves out.
    let mut merge = format!(
        "{start} merge {}/*-of-{}.shard{shared}",
        path(&results.shard_folder())?,
        shards
    );
    merge.extend(results.trajectories.then_some(" --trajectories"));
    merge.extend(results.output.no_report.then_some(" --no-report"));
    Ok(Scripts {
        shard: format!("{run}{tune} --shard=\"$((${{1:-0}} + SLURM_ARRAY_TASK_ID))/{shards}\"\n"),
        tune: run + " --tune-only\n",
        merge: merge + "\n",
    })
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
