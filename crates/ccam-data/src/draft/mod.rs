//! Writes a first stock file for a folder of data files, with or without SAM's settings.

mod catch;
mod config;
mod data;
mod folder;
mod index;
mod keys;
mod model;
mod surveys;

use crate::lowestoft::Content;
use crate::source::{Shape, Term, read_cells};
use crate::stock_file::format::{CatchForm, FishingModel, FishingSection, StockFile, TotalSection};
use crate::write::{bound_columns, print};
use crate::{Error, Pick, Result, words};
use config::Config;
use data::Data;
use folder::{Folder, Role, stem_and_ending};
use model::Model;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The tables without which no stock can be fitted, beside the catch numbers, and their settings.
const NEEDED: [(Role, &str); 4] = [
    (Role::CatchWeight, "`weight` under [catch]"),
    (Role::StockWeight, "`stock_weight` under [biology]"),
    (Role::Mortality, "`natural_mortality` under [biology]"),
    (Role::Maturity, "`maturity` under [biology]"),
];
/// The tables that SAM does not read.
const BEYOND_SAM: [Role; 5] = [
    Role::Landings,
    Role::Jan1Weight,
    Role::Females,
    Role::Fecundity,
    Role::Bounds,
];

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
}

impl Draft {
    /// The model of a SAM folder, for a stock file that will lie in the folder `out`.
    pub fn import_sam(folder: &Path, out: &Path) -> Result<Self> {
        let folder = Folder::open(folder)?;
        let mut roles = folder.by_name()?;
        roles.retain(|role, _| !BEYOND_SAM.contains(role));
        let survey_files = match roles.get(&Role::Surveys) {
            Some(name) => Some(name.clone()),
            None => folder.only("surveys", folder.survey_files())?,
        };
        let config = folder.config_file()?.map(|name| {
            Ok((
                Config::parse(&folder.files.path(&name), &folder.files.read(&name)?)?,
                name,
            ))
        });
        let (config, data) = crate::error::both(
            config.transpose(),
            Data::read(&folder, &roles, survey_files.as_slice()),
        )?;
        match &config {
            None => folder
                .files
                .warn("there is no model.cfg, so the model is SAM's default"),
            Some((config, name)) => {
                for entry in config::BASIC.iter().filter(|entry| !config.has(entry)) {
                    folder
                        .files
                        .warn(format!("{name} has no ${entry}, so SAM's default is used"));
                }
            }
        }
        folder.note_missing(&roles, None)?;
        let file = Model::new(&config.unwrap_or_default().0, &data)?.stock_file()?;
        folder.draft(file, out, "Imported from SAM by `ccam import sam`.")
    }

    /// SAM's default model for a folder of data files, or a censored catch if it has catch bounds.
    pub fn of_folder(folder: &Path, out: &Path) -> Result<Self> {
        let folder = Folder::open(folder)?;
        let (index, roles) = match folder.by_index()? {
            Some((index, roles)) => (Some(index), roles),
            None => (None, folder.by_name()?),
        };
        let is_index_table = |name: &&String| {
            let stem = stem_and_ending(name).0;
            let named = ["survey", "index", "indice", "cpue", "releve"]
                .iter()
                .any(|word| stem.contains(word));
            named
                && folder.content(name).is_none()
                && !roles
                    .iter()
                    .any(|(role, other)| other == *name && *role != Role::Surveys)
        };
        let survey_files: Vec<String> = folder
            .survey_files()
            .chain(
                folder
                    .tables()
                    .filter(is_index_table)
                    .filter(|name| folder.reads_unaided(name)),
            )
            .cloned()
            .collect();
        let data = Data::read(&folder, &roles, &survey_files)?;
        if let Some(index) = &index {
            folder.files.read(index)?;
        }
        folder.note_missing(&roles, index.as_deref())?;
        if let Ok(Some(name)) = folder.config_file() {
            folder.files.warn(format!(
                "{name} is not used; `ccam import sam` reads SAM's settings"
            ));
        }
        let mut file = Model::new(&Config::default(), &data)?.stock_file()?;
        if let Some(bounds) = roles.get(&Role::Bounds) {
            folder.censor(&mut file, bounds);
        }
        folder.draft(file, out, "A first model, written by `ccam init`.")
    }
}

impl Folder {
    fn survey_files(&self) -> impl Iterator<Item = &String> {
        self.tables()
            .filter(|name| self.content(name) == Some(Content::Surveys))
    }

    /// Whether a table can be read with no further setting; if not, it is noted.
    fn reads_unaided(&self, name: &str) -> bool {
        let cells = read_cells(&self.files.afresh(), name, &Term::default(), Shape::AtAge);
        cells
            .inspect_err(|error| {
                self.files.warn(format!(
                    "{name} is left out ({}). Add it as an [[index]] if it is one",
                    error.message()
                ))
            })
            .is_ok()
    }

    fn config_file(&self) -> Result<Option<String>> {
        let configs = || {
            self.names
                .iter()
                .filter(|name| stem_and_ending(name).1 == "cfg")
        };
        let usual = self.only(
            "SAM settings",
            configs().filter(|name| stem_and_ending(name).0 == "model"),
        )?;
        usual.map_or_else(
            || self.only("SAM settings", configs()),
            |name| Ok(Some(name)),
        )
    }

    /// Notes each needed table that was not found, or not listed in the index.
    fn note_missing(&self, roles: &BTreeMap<Role, String>, index: Option<&str>) -> Result<()> {
        for (role, setting) in NEEDED.iter().filter(|(role, _)| !roles.contains_key(role)) {
            let what = role.described();
            let (reason, hint) = match index {
                Some(index) => (
                    format!("{index} lists no file of it"),
                    self.by_name()?.remove(role),
                ),
                None => (
                    format!("there is no file such as {}", role.usual_name()),
                    None,
                ),
            };
            let hint = hint.map_or(String::new(), |name| format!(", perhaps to \"{name}\""));
            self.files
                .warn(format!("{what} is missing: {reason}. Set {setting}{hint}"));
        }
        for role in [Role::FBeforeSpawning, Role::MBeforeSpawning] {
            if !roles.contains_key(&role) {
                self.files.warn(format!(
                    "no file gives the share of {}, so it is 0",
                    role.described()
                ));
            }
        }
        Ok(())
    }

    /// Turns to the censored-catch model, if a file does hold bounds.
    fn censor(&self, file: &mut StockFile, bounds: &str) {
        let upper = Term {
            column: Some(Pick::Name("upper".into())),
            ..Term::default()
        };
        let cells = read_cells(&self.files.afresh(), bounds, &upper, Shape::Series);
        let has_bounds = cells.is_ok_and(|cells| cells.values.iter().any(|value| *value > 0.0))
            && self.files.read(bounds).is_ok();
        let (true, Some(catch), Some(fishing)) = (has_bounds, &mut file.catch, &mut file.fishing)
        else {
            return;
        };
        catch.total = Some(TotalSection::censored(bound_columns(bounds)));
        (catch.likelihood, catch.sd_groups, catch.correlation) =
            (Some(CatchForm::Proportions), None, None);
        let full = file.fbar_ages.0.midpoint(file.fbar_ages.1);
        *fishing = FishingSection {
            model: Some(FishingModel::Separable),
            unfished_ages: std::mem::take(&mut fishing.unfished_ages),
            fully_selected_from: Some(full),
            ..FishingSection::default()
        };
        self.files.warn(format!("{bounds} holds catch bounds, so the catch is censored and F is separable; `fully_selected_from` is a guess: age {full}"));
    }

    fn draft(&self, mut file: StockFile, out: &Path, origin: &str) -> Result<Draft> {
        let whole = |path: &Path| {
            let found = Path::new(".").join(path).canonicalize();
            found.map_err(|error| {
                Error::new(format!("cannot find this folder: {error}")).in_file(path)
            })
        };
        let data = whole(&self.path)?;
        file.name = data.file_name().map(|name| name.to_string_lossy().into());
        file.data_dir = way(&whole(out)?, &data);
        let inputs = self.files.inputs();
        let is_unused = |name: &&String| {
            inputs.iter().all(|input| input.name != **name) && stem_and_ending(name).1 != "toml"
        };
        let unused: Vec<String> = self.names.iter().filter(is_unused).cloned().collect();
        let notes = self.files.warnings();
        let mut header = format!("{origin} `ccam check` shows how this file is understood.\n");
        header.extend(notes.iter().map(|note| format!("CHECK: {note}.\n")));
        if !unused.is_empty() {
            header += &format!("Files that are not used: {}.\n", words::list(&unused));
        }
        Ok(Draft {
            text: print(&file, &header),
            notes,
            unused,
            inputs: inputs.into_iter().map(|input| input.path).collect(),
        })
    }
}

/// The way from one folder to another: relative if they have a folder in common, so that they can
/// be moved together, and `None` if they are the same.
fn way(from: &Path, to: &Path) -> Option<String> {
    let common = from
        .ancestors()
        .find(|folder| to.starts_with(folder) && folder.parent().is_some());
    let Some(common) = common else {
        return Some(to.to_string_lossy().trim_start_matches(r"\\?\").to_owned());
    };
    let depth = common.components().count();
    let up = from.components().skip(depth).map(|_| "..".into());
    let steps: Vec<_> = up
        .chain(to.iter().skip(depth).map(|step| step.to_string_lossy()))
        .collect();
    (!steps.is_empty()).then(|| steps.join("/"))
}
