//! The indices that a folder's files hold.

use super::evidence::{Candidate, Standing};
use super::folder::{is_table, stem_and_ending};
use super::role::Role;
use super::selection::Selection;
use crate::lowestoft::Content;
use crate::source::{Contents, Term};
use crate::stock_file::names::slug;
use crate::table::{Cells, Columns, labels};
use crate::{Pick, Result, limits, words};
use std::path::Path;

/// One fleet of a survey file, or a table of one index.
pub(super) struct Survey {
    /// A name that no other has.
    pub(super) name: String,
    pub(super) source: Term,
    pub(super) cells: Cells,
}

impl Survey {
    /// Whether both have one name and share years.
    fn is_version_of(&self, other: &Self) -> bool {
        let mut years = self.cells.years.iter().flatten();
        self.name == other.name && years.any(|&year| other.cells.row_of(year).is_some())
    }

    /// The ages of its table; none for an index of biomass.
    pub(super) fn ages(&self) -> &[usize] {
        match &self.cells.columns {
            Columns::Ages(ages) => ages,
            _ => &[],
        }
    }
}

impl<'a> Selection<'a> {
    fn survey_files(&self) -> Vec<&'a Candidate> {
        let holds_fleets = |file: &&Candidate| match file.file.lowestoft {
            Some(Content::Surveys | Content::SsbIndices) => {
                is_table(&file.name) || file.standing <= Standing::ListedElsewhere
            }
            // One whose header is damaged must not be passed over.
            Some(_) => file.file.contents.is_err() && is_named_survey(file),
            None => false,
        };
        self.evidence.files.iter().filter(holds_fleets).collect()
    }

    /// The surveys of the one file that SAM would read.
    pub(super) fn sam_surveys(&mut self) -> Result<Vec<Survey>> {
        let mut files: Vec<_> = self
            .evidence
            .files
            .iter()
            .filter(|file| is_named_survey(file))
            .collect();
        if files.is_empty() {
            files = self.survey_files();
        }
        if files.iter().any(|file| file.file.lowestoft.is_some()) {
            files.retain(|file| file.file.lowestoft.is_some());
        }
        if files.len() > 1 {
            return Err(self
                .folder
                .ambiguity("surveys", files.iter().map(|file| &file.name)));
        }
        for file in self.survey_files() {
            self.passed_over.insert(
                file.name.clone(),
                "surveys, but SAM reads one such file".into(),
            );
        }
        self.surveys_of(files)
    }

    /// The surveys of every survey file, and of every table that is named like an index.
    pub(super) fn all_surveys(&mut self) -> Result<Vec<Survey>> {
        let mut files = self.survey_files();
        let is_listed = |file: &&Candidate| file.standing <= Standing::ListedElsewhere;
        if files.iter().any(is_listed) {
            for file in files.extract_if(.., |file| !is_listed(file)) {
                let name = &file.name;
                self.warn(format!("{name} holds surveys, but the index lists others. Add them as [[index]] if they belong"));
                self.passed_over
                    .insert(name.clone(), "surveys, but not listed in the index".into());
            }
        }
        for file in self
            .evidence
            .files
            .iter()
            .filter(|file| is_index_table(file))
        {
            match &file.file.contents {
                _ if self.used.contains_key(&file.name) => {}
                Ok(_) => files.push(file),
                Err(error) => {
                    let (name, fault) = (&file.name, error.message());
                    self.warn(format!(
                        "{name} is left out ({fault}). Add it as an [[index]] if it is one"
                    ));
                    self.passed_over.insert(
                        name.clone(),
                        "perhaps an index, but it needs settings to be read".into(),
                    );
                }
            }
        }
        self.surveys_of(files)
    }

    fn surveys_of(&mut self, files: Vec<&Candidate>) -> Result<Vec<Survey>> {
        let mut surveys: Vec<Survey> = Vec::new();
        for file in files {
            let of_other_files = surveys.len();
            for mut survey in surveys_in(file)? {
                let earlier = &surveys[..of_other_files];
                if let Some(same) = earlier
                    .iter()
                    .find(|other| other.cells.has_values_of(&survey.cells))
                {
                    self.passed_over.insert(
                        file.name.clone(),
                        format!("the same values as index {}", same.name),
                    );
                    continue;
                }
                if let Some(other) = earlier.iter().find(|other| other.is_version_of(&survey)) {
                    let (name, other) = (
                        &survey.name,
                        other.source.file.as_deref().unwrap_or_default(),
                    );
                    return Err(self
                        .folder
                        .error(format!(
                            "{other} and {} both hold survey {name}, with other values",
                            file.name
                        ))
                        .remedy(
                            "Keep one in the folder, or give different surveys different names.",
                        ));
                }
                let stem = Some(survey.name)
                    .filter(|name| !name.is_empty())
                    .unwrap_or("survey".into());
                let numbered = (2..).map(|number| format!("{stem}_no{number}"));
                survey.name = std::iter::once(stem.clone())
                    .chain(numbered)
                    .find(|name| surveys.iter().all(|other| other.name != *name))
                    .unwrap_or_default();
                surveys.push(survey);
                if surveys.len() > limits::SERIES {
                    return Err(self.folder.error(format!(
                        "the surveys are over the limit of {}",
                        limits::SERIES
                    )));
                }
            }
            let names = words::list(surveys[of_other_files..].iter().map(|survey| &survey.name));
            if !names.is_empty() {
                let ground = if file.file.lowestoft.is_some() {
                    "layout"
                } else {
                    "name"
                };
                self.use_file(file, format!("index {names}, by its {ground}"));
            }
        }
        if surveys.is_empty() {
            self.warn(
                "no survey or other index was found, so nothing but catch informs the last years, \
                and their SSB and F cannot be trusted. Add an [[index]] to stock.toml",
            );
        }
        Ok(surveys)
    }
}

fn is_named_survey(file: &Candidate) -> bool {
    file.named == Some(Role::Surveys) && file.standing <= Standing::Plain
}

/// Whether a table is named like an index, and not like a survey's weights or errors.
fn is_index_table(file: &Candidate) -> bool {
    const BESIDE_AN_INDEX: [&str; 12] = [
        "weight",
        "weights",
        "wt",
        "maturity",
        "cv",
        "sd",
        "se",
        "var",
        "effort",
        "residuals",
        "fit",
        "lengths",
    ];
    let stem = stem_and_ending(&file.name).0;
    file.file.lowestoft.is_none()
        && ["survey", "index", "indice", "cpue", "releve"]
            .iter()
            .any(|word| stem.contains(word))
        && !labels::mentions(&file.name, &BESIDE_AN_INDEX)
}

fn surveys_in(file: &Candidate) -> Result<Vec<Survey>> {
    let source = Term::of_file(&file.name);
    match file.file.contents.as_ref().map_err(Clone::clone)? {
        Contents::List(_) => Ok(Vec::new()),
        Contents::Table { cells, .. } => {
            let stem = slug(
                &Path::new(&file.name)
                    .file_stem()
                    .unwrap_or_default()
                    .to_string_lossy(),
            );
            let name = stem.trim_start_matches("index_").to_owned();
            Ok(vec![Survey {
                name,
                source,
                cells: cells.clone(),
            }])
        }
        Contents::Surveys(fleets) => {
            let folded: Vec<String> = fleets
                .iter()
                .map(|fleet| words::fold(&fleet.name))
                .collect();
            let fleets = fleets.iter().enumerate().take(limits::SERIES + 1);
            let surveys = fleets.map(|(position, fleet)| {
                let alike = folded.iter().filter(|other| **other == folded[position]);
                let pick = match folded[position].is_empty() || alike.count() > 1 {
                    true => Pick::Position(position + 1),
                    false => Pick::Name(fleet.name.clone()),
                };
                let source = Term {
                    fleet: Some(pick),
                    ..source.clone()
                };
                Survey {
                    name: slug(&fleet.name),
                    source,
                    cells: fleet.cells.clone(),
                }
            });
            Ok(surveys.collect())
        }
    }
}
