//! Writes a first stock file for a folder of data files, with or without SAM's settings.

mod bounds;
mod data;
mod evidence;
mod fleets;
mod folder;
mod model;
mod role;
mod selection;
mod surveys;

use crate::files::read_file;
use crate::sam::{BASIC, Config};
use crate::stock_file::format::StockFile;
use crate::write::print;
use crate::{Error, Result, limits, words};
use data::StockData;
use evidence::Evidence;
use fleets::LaterFleets;
use folder::{Folder, stem_and_ending};
use indexmap::IndexMap;
use role::Role;
use selection::Selection;
use std::path::{Path, PathBuf};

/// A commented stock file that points at the data where they lie.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Draft {
    /// The text of the file.
    pub text: String,
    /// What was guessed, left out or not found. The file opens with these too.
    pub notes: Vec<String>,
    /// The files of the folder that the stock file does not use.
    pub unused: Vec<String>,
    /// The files that it does use.
    pub inputs: Vec<PathBuf>,
    /// Lines that say what each file was taken for, or why it is not used.
    pub choices: Vec<String>,
}

impl Draft {
    /// What no import of a SAM folder can see.
    #[doc(hidden)]
    pub const SAM_CAVEAT: &str = "only the files were read. Weights of observations, given correlations and \
        parameters held by `map` are set in R, and write.data.files() and saveConf() drop them. \
        If the assessment has any, the results will differ from SAM's: import its saved fit instead";

    /// The model of a SAM folder, for a stock file that will lie in the folder `out`.
    pub fn import_sam(folder: &Path, out: &Path) -> Result<Self> {
        let folder = Folder::open(folder)?;
        let mut evidence = Evidence::gather(&folder, false)?;
        let later = LaterFleets::take_from(&mut evidence);
        let mut selection = Selection::new(&folder, &evidence, Role::MBeforeSpawning)?;
        let (name, surveys) = (folder.config_file()?, selection.sam_surveys());
        let config = name
            .map(|name| Config::read(&folder.files, name))
            .transpose();
        let (config, data) =
            crate::error::both(config, StockData::new(&mut selection, &later, surveys))?;
        match name.zip(config.as_ref()) {
            None => selection.warn("there is no model.cfg, so the model is SAM's default"),
            Some((name, config)) => {
                selection
                    .used
                    .insert(name.clone(), vec!["SAM's settings".into()]);
                for entry in BASIC.iter().filter(|entry| !config.has(entry)) {
                    selection.warn(format!("{name} has no ${entry}, so SAM's default is used"));
                }
            }
        }
        note_scripts(&folder);
        let file = data.stock_file(&config.unwrap_or_else(|| Config::defaults(&folder.files)))?;
        note_landings(&mut selection, &later, &data, &file);
        let origin = format!(
            "Imported from SAM by `ccam import sam`: {}.",
            Self::SAM_CAVEAT
        );
        Self::new(&selection, file, out, &origin)
    }

    /// SAM's default model for a folder of data files, or a censored catch if it has catch bounds.
    pub fn of_folder(folder: &Path, out: &Path) -> Result<Self> {
        let folder = Folder::open(folder)?;
        let mut evidence = Evidence::gather(&folder, true)?;
        let later = LaterFleets::take_from(&mut evidence);
        let mut selection = Selection::new(&folder, &evidence, Role::Bounds)?;
        let surveys = selection.all_surveys();
        let data = StockData::new(&mut selection, &later, surveys)?;
        if let Ok(Some(name)) = folder.config_file() {
            selection.warn(format!(
                "{name} is not used; `ccam import sam` reads SAM's settings"
            ));
            selection
                .passed_over
                .insert(name.clone(), "SAM's settings".into());
        }
        let mut file = data.stock_file(&Config::defaults(&folder.files))?;
        note_landings(&mut selection, &later, &data, &file);
        selection.censor(&mut file);
        Self::new(
            &selection,
            file,
            out,
            "A first model, written by `ccam init`.",
        )
    }

    fn new(selection: &Selection, mut file: StockFile, out: &Path, origin: &str) -> Result<Self> {
        let whole = |path: &Path| {
            let found = Path::new(".").join(path).canonicalize();
            found.map_err(|error| {
                Error::new(format!("cannot find this folder: {error}")).in_file(path)
            })
        };
        let folder = selection.folder;
        let data = whole(&folder.path)?;
        file.name = data.file_name().map(|name| name.to_string_lossy().into());
        file.data_dir = way(&whole(out)?, &data);
        let mut unused = folder.names.clone();
        unused.retain(|name| !selection.used.contains_key(name));
        let (notes, choices) = (folder.files.warnings(), choices(selection, &unused));
        let mut header = format!("{origin} `ccam check` shows how this file is understood.\n");
        header.extend(notes.iter().map(|note| format!("CHECK: {note}.\n")));
        header.extend(choices.iter().map(|choice| format!("\n{choice}")));
        Ok(Self {
            text: print(&file, &header),
            notes,
            unused,
            inputs: folder
                .files
                .inputs()
                .into_iter()
                .map(|input| input.path)
                .collect(),
            choices,
        })
    }
}

/// Notes the files of each fleet that does not land all its catch.
fn note_landings(
    selection: &mut Selection,
    later: &LaterFleets,
    data: &StockData,
    file: &StockFile,
) {
    let catches = file
        .catch
        .iter()
        .chain(file.fleet.iter().map(|fleet| &fleet.catch));
    for (_, files) in catches
        .zip(&data.fleets)
        .filter(|(catch, _)| catch.landings.is_some())
    {
        for (&role, found) in files.range(Role::LandedWeight..) {
            later.use_landings(selection, role, &found.name);
        }
    }
}

/// A line for each file that is used, then one for each reason not to use the others.
fn choices(selection: &Selection, unused: &[String]) -> Vec<String> {
    let mut by_reason: IndexMap<String, Vec<&String>> = IndexMap::new();
    for name in unused {
        by_reason
            .entry(selection.reason_against(name))
            .or_default()
            .push(name);
    }
    let used = selection
        .used
        .iter()
        .map(|(name, purposes)| format!("Used {name}: {}.", purposes.join("; ")));
    let others = by_reason
        .iter()
        .map(|(reason, names)| format!("Not used {}: {reason}.", words::list(names)));
    used.chain(others).collect()
}

/// Notes each R script that seems to give SAM what the files do not hold.
fn note_scripts(folder: &Folder) {
    const SIGNS: [(&str, &str); 5] = [
        (",'weight')<-", "weights of observations"),
        ("$weight[", "weights of observations"),
        (",'cov')<-", "given covariances"),
        (",'cor')<-", "given correlations"),
        ("map=", "a `map` of parameters"),
    ];
    for name in folder
        .names
        .iter()
        .filter(|name| stem_and_ending(name).1 == "r")
    {
        let bytes = read_file(&folder.files.path(name), limits::SETTINGS_BYTES).unwrap_or_default();
        let text = String::from_utf8_lossy(&bytes)
            .replace([' ', '\t'], "")
            .replace('"', "'");
        let code: String = text
            .lines()
            .filter_map(|line| line.split('#').next())
            .collect();
        for (_, what) in SIGNS.iter().filter(|(sign, _)| code.contains(sign)) {
            folder.files.warn(format!(
                "{name} seems to set {what}, which the import lacks; import the saved fit instead"
            ));
        }
    }
}

/// The way from one folder to another: relative if they have a folder in common, so that they can
/// be moved together, and `None` if they are the same.
fn way(from: &Path, to: &Path) -> Option<String> {
    let common = from
        .ancestors()
        .find(|folder| to.starts_with(folder) && folder.parent().is_some());
    let Some(common) = common else {
        return Some(as_typed(&to.to_string_lossy()));
    };
    let depth = common.components().count();
    let up = from.components().skip(depth).map(|_| "..".into());
    let steps: Vec<_> = up
        .chain(to.iter().skip(depth).map(|step| step.to_string_lossy()))
        .collect();
    (!steps.is_empty()).then(|| steps.join("/"))
}

/// A canonical path of Windows as people write it, without its `\\?\`.
fn as_typed(path: &str) -> String {
    match path.strip_prefix(r"\\?\UNC\") {
        Some(share) => format!(r"\\{share}"),
        None => path.trim_start_matches(r"\\?\").to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::as_typed;

    #[test]
    fn a_folder_on_another_drive_or_a_share_is_named_whole() {
        assert_eq!(as_typed(r"\\?\D:\cod"), r"D:\cod");
        assert_eq!(as_typed(r"\\?\UNC\host\wg\cod"), r"\\host\wg\cod");
    }
}
