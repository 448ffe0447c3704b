//! Swaps staged files for earlier ones by renaming, and undoes the swap if any step fails.

use super::manifest::{self, Entry};
use super::staging::{self, Staging};
use super::{Output, UNFINISHED, overwrites_input, write_fault};
use ccam_data::{Error, Result};
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// What a commit will do.
#[derive(Default)]
struct Plan {
    /// Renames from and to, in order: earlier files leave before any new one arrives.
    moves: Vec<(PathBuf, PathBuf)>,
    manifest: Vec<Entry>,
    warnings: Vec<String>,
}

pub(super) fn commit(output: Output) -> Result<Vec<String>> {
    let _alone = staging::exclusive(&output.folder);
    let mut plan = Plan::default();
    let earlier = manifest::read(&output.folder);
    plan.clear_earlier_results(&output, &earlier);
    plan.make_room(&output, &earlier)?;

    let (staging, folder) = (&output.staging, &output.folder);
    let record = staging.new_path(manifest::NAME);
    staging::make_parent(&record)
        .and_then(|()| fs::write(&record, manifest::text(plan.manifest)))
        .map_err(|error| write_fault(&folder.join(manifest::NAME), &error))?;
    for name in output.files.keys().map(String::as_str) {
        plan.moves.push((staging.new_path(name), folder.join(name)));
    }
    plan.moves.push((record, folder.join(manifest::NAME)));

    rename_all(&plan.moves, staging)?;
    let _ = fs::remove_file(folder.join(UNFINISHED));
    for entry in &earlier {
        let subfolders = Path::new(&entry.name).ancestors().skip(1);
        for subfolder in subfolders.filter(|path| !path.as_os_str().is_empty()) {
            // This fails, as it should, unless the folder is now empty.
            let _ = fs::remove_dir(folder.join(subfolder));
        }
    }
    Ok(plan.warnings)
}

impl Plan {
    /// Decides the fate of each earlier file that this run does not write again.
    fn clear_earlier_results(&mut self, output: &Output, earlier: &[Entry]) {
        let is_input = |entry: &Entry| output.is_input(&output.folder.join(&entry.name));
        let sources: Vec<_> = earlier
            .iter()
            .filter(|entry| entry.run != output.run && is_input(entry))
            .map(|entry| &entry.run)
            .collect();
        let mut cleared_commands = BTreeSet::new();
        for entry in earlier {
            let path = output.folder.join(&entry.name);
            if output.files.contains_key(&entry.name) || !path.exists() {
                continue;
            }
            if !output.run.replaces(&entry.run) || sources.contains(&&entry.run) || is_input(entry)
            {
                self.manifest.push(entry.clone());
            } else if entry.is_unchanged(&output.folder) {
                self.moves
                    .push((path, output.staging.old_path(&entry.name)));
                cleared_commands.insert(&entry.run.command);
            } else {
                self.warnings.push(format!(
                    "{} is from an earlier run; it was kept because it has been edited",
                    path.display()
                ));
            }
        }
        cleared_commands.remove(&output.run.command);
        self.warnings.extend(cleared_commands.iter().map(|command| {
            let folder = output.folder.display();
            format!("the results of an earlier `ccam {command}` in {folder} were replaced")
        }));
    }

    /// Moves aside whatever has the name of a new file.
    fn make_room(&mut self, output: &Output, earlier: &[Entry]) -> Result<()> {
        for (name, sha256) in &output.files {
            let path = output.folder.join(name);
            let new = Entry {
                name: name.clone(),
                sha256: sha256.clone(),
                run: output.run.clone(),
            };
            if output.is_input(&path) {
                return Err(overwrites_input(&path));
            }
            if path.is_dir() {
                return Err(Error::new("a folder has the name of this result")
                    .in_file(path)
                    .remedy("Move it, or give another --out."));
            }
            if path.symlink_metadata().is_ok() {
                let recorded = earlier.iter().filter(|entry| entry.name == *name);
                let mut known = recorded.chain([&new]);
                if known.any(|entry| entry.is_unchanged(&output.folder)) {
                    self.moves.push((path, output.staging.old_path(name)));
                } else {
                    self.back_up(path);
                }
            }
            self.manifest.push(new);
        }
        Ok(())
    }

    fn back_up(&mut self, path: PathBuf) {
        let mut backup = path.with_added_extension("bak");
        for copy in 2.. {
            if backup.symlink_metadata().is_err() {
                break;
            }
            backup = path.with_added_extension(format!("bak{copy}"));
        }
        self.warnings.push(format!(
            "{} was not written by ccam, or has been edited; it is kept as {}",
            path.display(),
            backup.display()
        ));
        self.moves.push((path, backup));
    }
}

fn rename_all(moves: &[(PathBuf, PathBuf)], staging: &Staging) -> Result<()> {
    for (done, (from, to)) in moves.iter().enumerate() {
        if let Err(error) = staging::make_parent(to).and_then(|()| fs::rename(from, to)) {
            for (from, to) in moves[..done].iter().rev() {
                let _ = fs::rename(to, from);
            }
            let visible = if staging.holds(to) { from } else { to };
            return Err(write_fault(visible, &error));
        }
    }
    Ok(())
}
