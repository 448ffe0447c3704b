//! The indices that a folder's files hold.

use super::folder::Folder;
use crate::lowestoft::{Content, Lowestoft};
use crate::source::{Cells, Columns, Shape, Term, read_cells};
use crate::stock_file::names::slug;
use crate::{Pick, Result, TableOptions, text, words};
use std::path::Path;

/// One fleet of a survey file, or a table of one index.
pub(super) struct Survey {
    /// A name that no other has.
    pub(super) name: String,
    pub(super) source: Term,
    pub(super) cells: Cells,
}

impl Survey {
    /// The ages of its table; none for an index of biomass.
    pub(super) fn ages(&self) -> &[usize] {
        match &self.cells.columns {
            Columns::Ages(ages) => ages,
            _ => &[],
        }
    }
}

impl Folder {
    /// The surveys in these files, in order.
    pub(super) fn surveys(&self, names: &[String]) -> Result<Vec<Survey>> {
        let mut surveys: Vec<Survey> = Vec::new();
        for name in names {
            for mut survey in self.surveys_in(name)? {
                let stem = if survey.name.is_empty() {
                    "survey".to_owned()
                } else {
                    survey.name.clone()
                };
                let mut numbered = std::iter::once(stem.clone())
                    .chain((2..).map(|number| format!("{stem}_no{number}")));
                survey.name = numbered
                    .find(|name| surveys.iter().all(|other| other.name != *name))
                    .unwrap_or_default();
                surveys.push(survey);
                if surveys.len() > crate::limits::SERIES {
                    return Err(self.error(format!(
                        "the surveys are over the limit of {}",
                        crate::limits::SERIES
                    )));
                }
            }
        }
        Ok(surveys)
    }

    fn surveys_in(&self, name: &str) -> Result<Vec<Survey>> {
        let source = Term::of_file(name);
        if self.content(name) != Some(Content::Surveys) {
            let stem = slug(
                &Path::new(name)
                    .file_stem()
                    .unwrap_or_default()
                    .to_string_lossy(),
            );
            let cells = read_cells(&self.files, name, &source, Shape::AtAge)?;
            return Ok(vec![Survey {
                name: stem.trim_start_matches("index_").to_owned(),
                source,
                cells,
            }]);
        }
        let text = text::decode(&self.files.read(name)?)?;
        let fleets =
            Lowestoft::new(&self.files.path(name), &text, &TableOptions::default())?.surveys()?;
        let folded: Vec<String> = fleets
            .iter()
            .map(|fleet| words::fold(&fleet.name))
            .collect();
        let survey = |(position, fleet): (usize, crate::lowestoft::Survey)| {
            let is_distinct = !folded[position].is_empty()
                && folded
                    .iter()
                    .filter(|other| **other == folded[position])
                    .count()
                    == 1;
            let pick = if is_distinct {
                Pick::Name(fleet.name.clone())
            } else {
                Pick::Position(position + 1)
            };
            Survey {
                name: slug(&fleet.name),
                source: Term {
                    fleet: Some(pick),
                    ..source.clone()
                },
                cells: fleet.cells,
            }
        };
        Ok(fleets
            .into_iter()
            .enumerate()
            .take(crate::limits::SERIES + 1)
            .map(survey)
            .collect())
    }
}
