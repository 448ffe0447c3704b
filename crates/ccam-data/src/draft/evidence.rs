//! What each file of a folder is likely to hold, by its name, title, type code and place in an index.

use super::folder::{Affixes, Folder, Naming, base_name, is_config, is_table};
use super::role::{LOWESTOFT_ORDER, Role, WHOLE_CATCH_CODES};
use crate::source::{Contents, DataFile, Shape, Term};
use crate::table::Cells;
use crate::{Files, Result, limits, words};

/// How strong a file's claim to its role is, from the strongest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Standing {
    /// In the index, in its place or under its name.
    Listed,
    ListedElsewhere,
    /// Named with the prefix and suffix of the catch numbers.
    Family,
    /// Named with neither.
    Plain,
    /// Named with another suffix, or known by its title and code alone.
    Likely,
    /// Named with another prefix.
    Foreign,
    /// Left out of the folder's index.
    Unlisted,
}

/// A file, read once, and the evidence of what it holds.
pub(super) struct Candidate {
    pub(super) name: String,
    pub(super) file: DataFile,
    /// Its hash and warnings, which count only if it is used.
    pub(super) record: Files,
    pub(super) named: Option<Role>,
    pub(super) titled: Vec<Role>,
    pub(super) code: Option<i64>,
    /// The roles of its places in the index, if that has the usual order.
    pub(super) placed: Vec<Role>,
    /// What it holds, on the whole of the evidence.
    pub(super) role: Option<Role>,
    pub(super) standing: Standing,
}

impl Candidate {
    fn read(folder: &Folder, name: &str) -> Option<Self> {
        let size = std::fs::metadata(folder.files.path(name)).map_or(0, |file| file.len());
        if is_config(name) || !(is_table(name) || size <= limits::SETTINGS_BYTES) {
            return None;
        }
        let record = folder.files.afresh();
        let file =
            DataFile::read(&record, name, &Term::default(), Shape::AtAge).unwrap_or_else(|error| {
                DataFile {
                    lowestoft: None,
                    contents: Err(error),
                }
            });
        let (titled, code) = match &file.contents {
            Ok(Contents::Table {
                title, type_code, ..
            }) => (Role::of_title(title), *type_code),
            _ => Default::default(),
        };
        (is_table(name) || file.lowestoft.is_some()).then(|| Self {
            name: name.to_owned(),
            file,
            record,
            named: None,
            titled,
            code,
            placed: Vec::new(),
            role: None,
            standing: Standing::Likely,
        })
    }

    pub(super) fn cells(&self) -> Option<&Cells> {
        match &self.file.contents {
            Ok(Contents::Table { cells, .. }) => Some(cells),
            _ => None,
        }
    }

    pub(super) fn has_values_of(&self, other: &Self) -> bool {
        self.cells()
            .zip(other.cells())
            .is_some_and(|(own, other)| own.has_values_of(other))
    }

    fn coded(&self) -> Option<Role> {
        Role::of_code(self.code?)
    }

    /// The role of the title, which needs the type code if it could be of several.
    fn title_role(&self) -> Option<Role> {
        let mut roles = self.titled.iter().copied();
        match self.titled[..] {
            [only] => Some(only),
            _ => roles.find(|role| Some(role.slot()) == self.coded()),
        }
    }

    /// What the file says of itself.
    fn own_word(&self) -> Option<Role> {
        self.named
            .or(self.title_role())
            .or(self.coded())
            .map(Role::slot)
    }

    fn is_titled(&self, role: Role) -> bool {
        self.titled
            .iter()
            .any(|titled| titled.slot() == role.slot())
    }

    pub(super) fn is_coded(&self, role: Role) -> bool {
        self.coded() == Some(role.slot())
    }

    /// The other role that its title speaks of, or its type code together with its place.
    pub(super) fn dissent(&self, role: Role) -> Option<Role> {
        let by_place = self
            .coded()
            .filter(|code| self.placed.contains(code) && *code != role.slot());
        (self.titled.first().copied().or(by_place)).filter(|_| !self.is_titled(role))
    }

    /// The evidence for a role, as in "its name, type code 25".
    pub(super) fn grounds(&self, role: Role) -> String {
        let code = format!("type code {}", self.code.unwrap_or_default());
        let grounds = [
            (self.named == Some(role), "name"),
            (self.is_titled(role), "title"),
            (self.is_coded(role), &code),
            (self.placed.contains(&role.slot()), "place in the index"),
        ];
        words::list(
            grounds
                .iter()
                .filter(|(holds, _)| *holds)
                .map(|(_, ground)| ground),
        )
    }
}

/// The files of a folder that could hold data, and which of them is its index.
pub(super) struct Evidence {
    pub(super) files: Vec<Candidate>,
    pub(super) index: Option<usize>,
}

impl Evidence {
    pub(super) fn gather(folder: &Folder, follows_index: bool) -> Result<Self> {
        let names = folder.names.iter().filter(|name| !folder.is_backup(name));
        let files = names
            .filter_map(|name| Candidate::read(folder, name))
            .collect();
        let mut evidence = Self { files, index: None };
        let list = if follows_index {
            evidence.find_index(folder)?
        } else {
            Vec::new()
        };
        evidence.read_names(&list);
        evidence.read_order(folder, &list)?;
        let has_whole_catch = |file: &Candidate| {
            file.code
                .is_some_and(|code| WHOLE_CATCH_CODES.contains(&code))
        };
        let whole: Vec<Role> = evidence
            .files
            .iter()
            .filter(|file| has_whole_catch(file))
            .filter_map(Candidate::coded)
            .collect();
        for (position, file) in evidence.files.iter_mut().enumerate() {
            let is_listed = list.contains(&Some(position));
            let unnamed = match is_listed {
                true => file
                    .placed
                    .first()
                    .copied()
                    .or(file.title_role())
                    .or(file.coded()),
                false => file.title_role().filter(|&role| file.is_coded(role)),
            };
            file.role = file.named.or(unnamed.map(|role| {
                let is_landed = whole.contains(&role) || file.titled == [role.landed()];
                if is_landed && !has_whole_catch(file) {
                    role.landed()
                } else {
                    role
                }
            }));
            if is_listed {
                let is_sure =
                    file.named.is_some() || !file.placed.is_empty() || has_whole_catch(file);
                file.standing = if is_sure {
                    Standing::Listed
                } else {
                    Standing::ListedElsewhere
                };
            } else if !list.is_empty()
                && file
                    .role
                    .is_some_and(|role| LOWESTOFT_ORDER.contains(&role.slot()))
            {
                file.standing = Standing::Unlisted;
            }
        }
        Ok(evidence)
    }

    /// The files that the folder's index lists, in its order; `None` for one that is not there.
    fn find_index(&mut self, folder: &Folder) -> Result<Vec<Option<usize>>> {
        let find = |listed: &String| {
            let listed = base_name(listed).to_lowercase();
            self.files
                .iter()
                .position(|file| base_name(&file.name).to_lowercase() == listed)
        };
        let lists = self
            .files
            .iter()
            .enumerate()
            .filter_map(|(position, file)| match &file.file.contents {
                Ok(Contents::List(names)) if names.iter().any(|name| find(name).is_some()) => {
                    Some((position, names))
                }
                _ => None,
            });
        match lists.collect::<Vec<_>>()[..] {
            [] => Ok(Vec::new()),
            [(index, names)] => {
                for name in names.iter().filter(|name| find(name).is_none()) {
                    let (index, name) = (&self.files[index].name, words::quote(name));
                    folder
                        .files
                        .warn(format!("{index} lists {name}, which is not in the folder"));
                }
                let list = names.iter().map(find).collect();
                self.index = Some(index);
                Ok(list)
            }
            ref several => Err(folder.ambiguity(
                "index",
                several.iter().map(|(index, _)| &self.files[*index].name),
            )),
        }
    }

    /// Reads each name in the light of that of the catch numbers.
    fn read_names(&mut self, list: &[Option<usize>]) {
        let namings: Vec<Vec<Naming>> = (self.files.iter().enumerate())
            .map(
                |(position, file)| match is_table(&file.name) || list.contains(&Some(position)) {
                    true => Naming::all_in(&file.name),
                    false => Vec::new(),
                },
            )
            .collect();
        let of_catch = namings.iter().enumerate().flat_map(|(position, namings)| {
            let is_unlisted = !list.contains(&Some(position));
            namings
                .iter()
                .filter(|naming| naming.role.slot() == Role::Numbers)
                .map(move |naming| {
                    let Affixes { prefix, suffix } = &naming.affixes;
                    let rank = [
                        is_unlisted,
                        naming.role != Role::Numbers,
                        !suffix.is_empty(),
                        !prefix.is_empty(),
                        !naming.is_word,
                    ];
                    (rank, &naming.affixes)
                })
        });
        // Catch numbers of equal rank all count, so that the choice between them is seen.
        let best = of_catch.clone().map(|(rank, _)| rank).min();
        let families: Vec<&Affixes> = of_catch
            .filter(|(rank, _)| Some(*rank) == best)
            .map(|(_, affixes)| affixes)
            .collect();
        let standing = |naming: &Naming| match &naming.affixes {
            own if families.contains(&own) => Some(Standing::Family),
            own if *own == Affixes::default() => Some(Standing::Plain),
            own if families.iter().any(|family| family.prefix == own.prefix) => {
                Some(Standing::Likely)
            }
            _ => naming.is_word.then_some(Standing::Foreign),
        };
        for (file, namings) in self.files.iter_mut().zip(&namings) {
            let claims = namings
                .iter()
                .filter_map(|naming| Some((standing(naming)?, naming.role)));
            if let Some((standing, role)) = claims.min_by_key(|(standing, _)| *standing) {
                // In `west_cod_4.dat` the usual name is likely part of the stock's.
                if standing < Standing::Foreign
                    || file.dissent(role).is_none()
                        && file
                            .code
                            .is_none_or(|_| file.is_coded(role) || file.is_titled(role))
                {
                    (file.standing, file.named) = (standing, Some(role));
                }
            }
        }
    }

    /// Gives the listed files their places, unless they show that the list has another order.
    fn read_order(&mut self, folder: &Folder, list: &[Option<usize>]) -> Result<()> {
        let Some(index) = self.index.filter(|_| list.len() >= LOWESTOFT_ORDER.len()) else {
            return Ok(());
        };
        let places = list
            .iter()
            .zip(LOWESTOFT_ORDER)
            .filter_map(|(file, role)| Some(((*file)?, role)));
        let places: Vec<(usize, Role)> = places.collect();
        // A header that another file also has was copied, and says nothing.
        let is_misplaced = |&&(position, role): &&(usize, Role)| {
            let word = self.files[position].own_word();
            let alike = places
                .iter()
                .filter(|(other, _)| self.files[*other].own_word() == word);
            word.is_some_and(|word| word != role) && alike.count() == 1
        };
        let misplaced: Vec<usize> = places
            .iter()
            .filter(is_misplaced)
            .map(|(position, _)| *position)
            .collect();
        let is_told = |position: &usize| {
            self.files[*position]
                .named
                .or(self.files[*position].title_role())
                .is_some()
        };
        let values_fit = places.iter().all(|(position, role)| {
            self.files[*position]
                .cells()
                .is_none_or(|cells| role.misfit(cells).is_none())
        });
        let index = &self.files[index].name;
        if misplaced.len() > 1 {
            if values_fit && !misplaced.iter().any(is_told) {
                let names =
                    words::list(misplaced.iter().map(|position| &self.files[*position].name));
                return Err(folder
                    .error(format!("the order of {index} and the type codes disagree on what these hold: {names}"))
                    .remedy("Correct the order, or the second number on line 2 of each file."));
            }
            folder.files.warn(format!("{index} does not have the usual order, so the files' names, titles and type codes are followed"));
            return Ok(());
        }
        let overruled = misplaced.first().copied().filter(is_told);
        for (position, role) in places {
            if Some(position) != overruled || self.files[position].is_coded(role) {
                self.files[position].placed.push(role);
            }
        }
        Ok(())
    }
}
