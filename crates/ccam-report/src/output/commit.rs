//! Swaps staged files for earlier ones by renaming, and undoes the swap if any step fails.

use super::faults::{held_open, overwrites_input, write_fault};
use super::in_use::{is_in_use, patiently};
use super::manifest::{self, WrittenFile};
use super::names;
use super::run::Run;
use super::staging::{self, Staging};
use super::unfinished;
use ccam_data::{Error, Result, words};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// Files that stand for all the results beside them. When another command takes the name of one,
/// those results would pass for its own, so they make way together.
const MAIN_RESULTS: [&str; 2] = ["fit.json", "performance.csv"];

/// `fs::rename`, or a test's stand-in for that of another system.
pub(super) type Rename<'a> = &'a dyn Fn(&Path, &Path) -> io::Result<()>;

/// The staged files of a run, and the folder that they go into.
pub(super) struct Commit<'a> {
    pub(super) folder: &'a Path,
    pub(super) run: &'a Run,
    pub(super) staging: &'a Staging,
    /// The SHA-256 of each staged file, by name.
    pub(super) files: &'a BTreeMap<String, String>,
    pub(super) is_input: &'a dyn Fn(&Path) -> bool,
    pub(super) rename: Rename<'a>,
}

/// What a commit will do.
#[derive(Default)]
struct Plan {
    /// Renames from and to, in order: earlier files leave before any new one arrives.
    moves: Vec<(PathBuf, PathBuf)>,
    manifest: Vec<WrittenFile>,
    warnings: Vec<String>,
}

impl Commit<'_> {
    /// Returns warnings about the files that it moved or kept.
    pub(super) fn carry_out(&self) -> Result<Vec<String>> {
        let (staging, folder) = (self.staging, self.folder);
        let _alone = staging::exclusive(folder);
        let mut earlier = manifest::read(folder);
        earlier.retain(|file| folder.join(&file.name).exists());
        let mut by_command = BTreeMap::<&str, Vec<&WrittenFile>>::new();
        for file in &earlier {
            by_command.entry(&file.run.command).or_default().push(file);
        }
        let mut plan = Plan::default();
        for (command, files) in &by_command {
            if *command == self.run.command {
                self.clear_own(files, &mut plan);
            } else {
                self.keep_others(files, &mut plan);
            }
        }
        self.make_room(&earlier, &mut plan)?;

        let record = staging.new_path(manifest::NAME);
        staging::make_parent(&record)
            .and_then(|()| fs::write(&record, manifest::text(plan.manifest.clone())))
            .map_err(|error| write_fault(&folder.join(manifest::NAME), &error))?;
        for name in self.files.keys() {
            plan.moves.push((staging.new_path(name), folder.join(name)));
        }
        plan.moves.push((record, folder.join(manifest::NAME)));
        self.rename_all(&plan.moves)?;

        let _ = unfinished::retain(folder, |command| {
            let mut in_place = plan.manifest.iter().filter(|file| !file.is_set_aside());
            command != self.run.command && in_place.any(|file| file.run.command == command)
        });
        remove_empty_subfolders(folder, &earlier);
        Ok(plan.warnings)
    }

    /// Clears away the files of this command's last run that it does not write again.
    fn clear_own(&self, files: &[&WrittenFile], plan: &mut Plan) {
        for &file in files.iter().filter(|file| !self.writes(file)) {
            let path = self.folder.join(&file.name);
            if (self.is_input)(&path) {
                plan.manifest.push(file.clone());
            } else if file.is_unchanged(self.folder) {
                plan.moves.push((path, self.staging.old_path(&file.name)));
            } else {
                plan.warnings.push(format!(
                    "{} is from an earlier run; it was kept because it has been edited",
                    path.display()
                ));
            }
        }
    }

    /// Keeps the files of one other command, in a subfolder where they would be in the way.
    fn keep_others(&self, files: &[&WrittenFile], plan: &mut Plan) {
        let is_superseded = files
            .iter()
            .any(|file| self.writes(file) && MAIN_RESULTS.contains(&file.name.as_str()));
        let mut moved = Vec::new();
        for &file in files {
            let (mut kept, path) = (file.clone(), self.folder.join(&file.name));
            let is_in_the_way = self.writes(file) || (is_superseded && !file.is_set_aside());
            if is_in_the_way && !(self.is_input)(&path) {
                kept.name.insert_str(0, &file.run.refuge());
                let new_path = self.folder.join(&kept.name);
                if new_path.symlink_metadata().is_ok() {
                    plan.back_up(new_path.clone());
                }
                plan.moves.push((path, new_path));
                moved.push(file.name.as_str());
            }
            plan.manifest.push(kept);
        }
        if !moved.is_empty() {
            let run = &files[0].run;
            let what = if is_superseded {
                "all its results".to_owned()
            } else {
                words::list(moved)
            };
            plan.warnings.push(format!(
                "to keep what an earlier `ccam {}` wrote, these were moved to {}: {what}",
                run.command,
                self.folder.join(run.refuge()).display()
            ));
        }
    }

    /// Moves aside whatever still has the name of a new file.
    fn make_room(&self, earlier: &[WrittenFile], plan: &mut Plan) -> Result<()> {
        for (name, sha256) in self.files {
            let path = self.folder.join(name);
            let new = WrittenFile {
                name: name.clone(),
                sha256: sha256.clone(),
                run: self.run.clone(),
            };
            if (self.is_input)(&path) {
                return Err(overwrites_input(&path));
            }
            if path.is_dir() {
                return Err(Error::new("a folder has the name of this result")
                    .in_file(path)
                    .remedy("Move it, or give another --out."));
            }
            let is_leaving = plan
                .moves
                .iter()
                .any(|(from, _)| names::are_one(from, &path));
            if !is_leaving && path.symlink_metadata().is_ok() {
                let recorded = earlier.iter().filter(|file| file.name == *name);
                let mut known = recorded.chain([&new]);
                if known.any(|file| file.is_unchanged(self.folder)) {
                    plan.moves.push((path, self.staging.old_path(name)));
                } else {
                    plan.back_up(path);
                }
            }
            plan.manifest.push(new);
        }
        Ok(())
    }

    fn rename_all(&self, moves: &[(PathBuf, PathBuf)]) -> Result<()> {
        for (done, (from, to)) in moves.iter().enumerate() {
            if let Err(error) = staging::make_parent(to).and_then(|()| self.rename(from, to)) {
                for (from, to) in moves[..done].iter().rev() {
                    let _ = self.rename(to, from);
                    // A subfolder that was made for the file goes too, once it is empty.
                    let _ = to.parent().map(fs::remove_dir);
                }
                let visible = if self.staging.holds(from) { to } else { from };
                return Err(match is_in_use(&error) {
                    true => held_open(visible, self.keep_unplaced()),
                    false => write_fault(visible, &error),
                });
            }
        }
        Ok(())
    }

    /// Moves the finished files to a subfolder, so that an open spreadsheet does not cost the run.
    fn keep_unplaced(&self) -> Option<PathBuf> {
        let mut places = (1..).map(|number| self.folder.join(format!("unplaced-{number}")));
        let place = places.find(|place| place.symlink_metadata().is_err())?;
        let moved = self.rename(&self.staging.new_folder(), &place);
        moved.is_ok().then_some(place)
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        patiently(|| (self.rename)(from, to))
    }

    fn writes(&self, earlier: &WrittenFile) -> bool {
        self.files.contains_key(&earlier.name)
    }
}

impl Plan {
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

fn remove_empty_subfolders(folder: &Path, files: &[WrittenFile]) {
    for file in files {
        let subfolders = Path::new(&file.name).ancestors().skip(1);
        for subfolder in subfolders.filter(|path| !path.as_os_str().is_empty()) {
            // This fails, as it should, unless the folder is now empty.
            let _ = fs::remove_dir(folder.join(subfolder));
        }
    }
}
