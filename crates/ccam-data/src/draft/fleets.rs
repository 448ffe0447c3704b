//! The files of the catch fleets. SAM numbers those of several, as in `cn_00001.dat`.

use super::evidence::{Candidate, Evidence};
use super::folder::stem_and_ending;
use super::role::Role;
use super::selection::Selection;
use crate::files::read_file;
use crate::table::Cells;
use crate::{Result, TableSource, limits, text, words};
use std::collections::{BTreeMap, BTreeSet};

const DIGITS: usize = 5;
/// The tables that each fleet has.
const OWN: [Role; 3] = [Role::Numbers, Role::CatchWeight, Role::FBeforeSpawning];
const LANDINGS: [Role; 3] = [Role::LandedShare, Role::LandedWeight, Role::DiscardWeight];

/// A file's name and its table.
pub(super) struct Found {
    pub(super) name: String,
    pub(super) cells: Cells,
}

impl Found {
    pub(super) fn of(file: &Candidate) -> Result<Option<Self>> {
        file.file.contents.as_ref().map_err(Clone::clone)?;
        Ok(file.cells().map(|cells| Self {
            name: file.name.clone(),
            cells: cells.clone(),
        }))
    }

    pub(super) fn source(&self) -> TableSource {
        self.name.as_str().into()
    }
}

/// The catch of several fleets together, and their positions.
pub(super) struct Sum {
    pub(super) numbers: Found,
    pub(super) fleets: Vec<usize>,
}

/// What a file's name has before its number, and that number.
fn numbered(file: &Candidate) -> Option<(String, usize)> {
    let stem = stem_and_ending(&file.name).0;
    let start = stem.trim_end_matches(|c: char| c.is_ascii_digit());
    let number = &stem[start.len()..];
    (number.len() == DIGITS && number.starts_with("00"))
        .then_some((start.to_owned(), number.parse().ok()?))
}

fn is_sum(file: &Candidate) -> bool {
    numbered(file).is_some_and(|(start, _)| start.ends_with("cnsum"))
}

/// The files of every fleet but the first, and of the sums.
pub(super) struct LaterFleets(Vec<Candidate>);

impl LaterFleets {
    /// Takes them out of a folder that has no index, so that the first fleet's are chosen as if alone.
    pub(super) fn take_from(evidence: &mut Evidence) -> Self {
        let is_catch = |file: &&Candidate| file.role == Some(Role::Numbers) && !is_sum(file);
        let numbers: Option<Vec<usize>> = evidence
            .files
            .iter()
            .filter(is_catch)
            .map(|file| Some(numbered(file)?.1))
            .collect();
        let Some(first) = numbers
            .into_iter()
            .flatten()
            .min()
            .filter(|_| evidence.index.is_none())
        else {
            return Self(Vec::new());
        };
        let is_later = |file: &mut Candidate| {
            is_sum(file) || numbered(file).is_some_and(|(_, number)| number != first)
        };
        Self(evidence.files.extract_if(.., is_later).collect())
    }

    /// The tables of each fleet. A later fleet shares a table whose file has no number.
    pub(super) fn tables(&self, selection: &mut Selection) -> Result<Vec<BTreeMap<Role, Found>>> {
        let mut first: BTreeMap<Role, &Candidate> = OWN
            .iter()
            .filter_map(|role| Some((*role, *selection.chosen.get(role)?)))
            .collect();
        // The landings change no fit, so files that are in doubt are passed over.
        let landings = LANDINGS
            .iter()
            .filter_map(|role| Some((*role, selection.best(*role).ok()??)));
        let landings: BTreeMap<_, _> = landings
            .filter(|(_, file)| file.cells().is_some())
            .collect();
        if landings.contains_key(&Role::LandedShare) {
            first.extend(landings);
        }
        let catches = self
            .0
            .iter()
            .filter(|file| file.role == Some(Role::Numbers) && !is_sum(file));
        let numbers: BTreeSet<usize> = catches.filter_map(|file| Some(numbered(file)?.1)).collect();
        for file in &self.0 {
            selection
                .passed_over
                .insert(file.name.clone(), "of a later fleet, and not needed".into());
        }
        let mut fleets = vec![first.clone()];
        for number in numbers.into_iter().take(limits::SERIES) {
            let mut own = BTreeMap::new();
            for (&role, &file) in &first {
                let wanted = numbered(file).map(|(start, _)| (start, number));
                let found = wanted
                    .is_none()
                    .then_some(file)
                    .or(self.0.iter().find(|other| numbered(other) == wanted));
                match found {
                    Some(found) => own.extend([(role, found)]),
                    None if LANDINGS.contains(&role) => {}
                    None => {
                        let message = format!(
                            "fleet {number} has no file of {} like {}",
                            role.described(),
                            file.name
                        );
                        return Err(selection
                            .folder
                            .error(message)
                            .remedy("Add it, with that fleet's number."));
                    }
                }
            }
            for (role, file) in own
                .iter()
                .filter(|(role, file)| OWN.contains(role) && numbered(file).is_some())
            {
                selection.use_file(
                    file,
                    format!(
                        "{} of fleet {}, by its name",
                        role.described(),
                        fleets.len() + 1
                    ),
                );
            }
            fleets.push(own);
        }
        let read = |files: BTreeMap<Role, &Candidate>| {
            let found = files
                .into_iter()
                .map(|(role, file)| Ok(Found::of(file)?.map(|found| (role, found))));
            found.filter_map(Result::transpose).collect()
        };
        fleets.into_iter().map(read).collect()
    }

    /// Notes that a file of landings is used.
    pub(super) fn use_landings(&self, selection: &mut Selection, role: Role, name: &str) {
        let mut files = selection.evidence.files.iter().chain(&self.0);
        if let Some(file) = files
            .find(|file| file.name == name)
            .filter(|_| !selection.used.contains_key(name))
        {
            selection.use_file(
                file,
                format!("{}, by its {}", role.described(), file.grounds(role)),
            );
        }
    }

    pub(super) fn sums(&self, selection: &mut Selection, fleets: usize) -> Result<Vec<Sum>> {
        let mut sums = Vec::new();
        for file in self.0.iter().filter(|file| is_sum(file)) {
            let path = selection.folder.files.path(&file.name);
            let members = match summed_in(&text::decode(&read_file(&path, limits::FILE_BYTES)?)?) {
                Some(members) if members.iter().all(|member| (1..=fleets).contains(member)) => {
                    members
                }
                _ => {
                    selection.warn(format!(
                        "{} is taken as the sum of all fleets; if it is not, set its `fleets`",
                        file.name
                    ));
                    (1..=fleets).collect()
                }
            };
            selection.use_file(
                file,
                format!(
                    "the catch numbers of fleets {} together, by its name",
                    words::list(&members)
                ),
            );
            let fleets = members.iter().map(|member| member - 1).collect();
            sums.extend(Found::of(file)?.map(|numbers| Sum { numbers, fleets }));
        }
        Ok(sums)
    }
}

/// The fleets that a comment such as `attr(x, "sumof") <- c(1, 3:4)` lists.
fn summed_in(text: &str) -> Option<Vec<usize>> {
    let (_, list) = text.lines().find_map(|line| line.split_once("sumof"))?;
    let mut members = BTreeSet::new();
    for run in list
        .split(|c: char| !c.is_ascii_digit() && c != ':')
        .filter(|run| !run.is_empty())
    {
        let (first, last) = run.split_once(':').unwrap_or((run, run));
        members.extend(usize::from(first.parse::<u8>().ok()?)..=last.parse::<u8>().ok()?.into());
    }
    (!members.is_empty()).then(|| members.into_iter().collect())
}
