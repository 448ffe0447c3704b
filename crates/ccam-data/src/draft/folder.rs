//! Tells the files of a folder apart, by their usual names or by a Lowestoft index.

use crate::files::{names_in, read_file};
use crate::lowestoft::{Content, Lowestoft};
use crate::{Error, Files, Result, TableOptions, limits, text, words};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// What a file holds. The first eight are in the order of their Lowestoft type codes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Landings,
    Numbers,
    CatchWeight,
    StockWeight,
    Mortality,
    Maturity,
    FBeforeSpawning,
    MBeforeSpawning,
    Jan1Weight,
    Females,
    Fecundity,
    Bounds,
    Surveys,
}

/// Each role, what messages call it, and its usual file names; the first name is SAM's or DFO's.
const ROLES: [(Role, &str, &[&str]); 13] = [
    (Role::Landings, "landings", &["caton"]),
    (
        Role::Numbers,
        "catch numbers",
        &["cn", "canum", "catch_numbers", "catch_at_age"],
    ),
    (
        Role::CatchWeight,
        "catch weights",
        &["cw", "weca", "catch_weight", "catch_weights"],
    ),
    (
        Role::StockWeight,
        "stock weights",
        &["sw", "west", "stock_weight", "stock_weights"],
    ),
    (
        Role::Mortality,
        "natural mortality",
        &["nm", "natmor", "natural_mortality"],
    ),
    (Role::Maturity, "maturity", &["mo", "matprop", "maturity"]),
    (
        Role::FBeforeSpawning,
        "F before spawning",
        &["pf", "fprop", "f_before_spawning"],
    ),
    (
        Role::MBeforeSpawning,
        "M before spawning",
        &["pm", "mprop", "m_before_spawning"],
    ),
    (
        Role::Jan1Weight,
        "1 January weights",
        &["sw0", "jan1_weight"],
    ),
    (
        Role::Females,
        "proportion female",
        &["propfemale", "proportion_female"],
    ),
    (Role::Fecundity, "fecundity", &["fec", "fecundity"]),
    (
        Role::Bounds,
        "catch bounds",
        &["ct", "catch_bounds", "catch_total"],
    ),
    (Role::Surveys, "surveys", &["survey", "surveys"]),
];
const TYPE_CODES: usize = 8;
const TABLE_ENDINGS: [&str; 7] = ["", "dat", "txt", "tun", "csv", "tsv", "xlsx"];

impl Role {
    pub(super) fn described(self) -> &'static str {
        ROLES[self as usize].1
    }

    pub(super) fn usual_name(self) -> String {
        format!("{}.dat", ROLES[self as usize].2[0])
    }
}

/// A folder's files, with those in `data` and `conf`, where stockassessment.org keeps them.
pub(super) struct Folder {
    pub(super) path: PathBuf,
    pub(super) files: Files,
    pub(super) names: Vec<String>,
}

/// A file's name without its folder and ending, folded, and its ending in lower case.
pub(super) fn stem_and_ending(name: &str) -> (String, String) {
    let part =
        |part: Option<&std::ffi::OsStr>| words::fold(&part.unwrap_or_default().to_string_lossy());
    (
        part(Path::new(name).file_stem()),
        part(Path::new(name).extension()),
    )
}

fn is_table(name: &str) -> bool {
    TABLE_ENDINGS.contains(&stem_and_ending(name).1.as_str())
}

impl Folder {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let mut names = names_in(path).map_err(|error| {
            Error::new(format!("cannot read this as a folder: {error}"))
                .in_file(path)
                .remedy("Name the folder that holds the data files.")
        })?;
        for inner in ["data", "conf"] {
            let found = names_in(&path.join(inner)).unwrap_or_default();
            names.extend(found.iter().map(|name| format!("{inner}/{name}")));
        }
        // Hidden files, and the locks of open workbooks.
        names.retain(|name| {
            !name
                .rsplit('/')
                .next()
                .unwrap_or_default()
                .starts_with(['.', '~'])
        });
        Ok(Self {
            path: path.to_owned(),
            files: Files::in_folder(path),
            names,
        })
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        Error::new(message).in_file(&self.path)
    }

    pub(super) fn tables(&self) -> impl Iterator<Item = &String> {
        self.names.iter().filter(|name| is_table(name))
    }

    /// The only one of the files that could hold something, if there is any.
    pub(super) fn only<'a>(
        &self,
        what: &str,
        found: impl Iterator<Item = &'a String>,
    ) -> Result<Option<String>> {
        match found.collect::<Vec<_>>()[..] {
            [] => Ok(None),
            [only] => Ok(Some(only.clone())),
            ref several => Err(self
                .error(format!("several files could hold the {what}: {}", words::list(several)))
                .remedy("Keep one in the folder. Several fleets are listed in the stock file by hand, as [[fleet]].")),
        }
    }

    /// The files that have usual names, with the prefix of the catch numbers or with none.
    pub(super) fn by_name(&self) -> Result<BTreeMap<Role, String>> {
        let prefix_of = |name: &str, role: Role| {
            let stem = stem_and_ending(name).0;
            ROLES[role as usize]
                .2
                .iter()
                .find_map(|usual| stem.strip_suffix(&words::fold(usual)).map(str::to_owned))
        };
        let with_prefix = |role: Role, prefix: &str| {
            self.only(
                role.described(),
                self.tables()
                    .filter(|name| prefix_of(name, role).as_deref() == Some(prefix)),
            )
        };
        let numbers = match with_prefix(Role::Numbers, "")? {
            None => self.only(
                Role::Numbers.described(),
                self.tables()
                    .filter(|name| prefix_of(name, Role::Numbers).is_some()),
            )?,
            found => found,
        };
        let prefix = numbers
            .and_then(|name| prefix_of(&name, Role::Numbers))
            .unwrap_or_default();
        let mut found = BTreeMap::new();
        for (role, ..) in ROLES {
            let name = with_prefix(role, &prefix)?
                .map_or_else(|| with_prefix(role, ""), |name| Ok(Some(name)))?;
            found.extend(name.map(|name| (role, name)));
        }
        Ok(found)
    }

    /// The files that the folder's Lowestoft index lists, if it has one.
    pub(super) fn by_index(&self) -> Result<Option<(String, BTreeMap<Role, String>)>> {
        let lists_files = |name: &&String| {
            self.content(name) == Some(Content::Index)
                && self.listed(name).iter().any(|(_, found)| found.is_some())
        };
        let Some(index) = self.only("index", self.names.iter().filter(lists_files))? else {
            return Ok(None);
        };
        let fault = |message: String| Error::new(message).in_file(self.files.path(&index));
        let mut names = Vec::new();
        for (listed, found) in self.listed(&index) {
            match found {
                Some(name) if self.content(&name) == Some(Content::YearAge) => names.push(name),
                Some(_) => {}
                None => self.files.warn(format!(
                    "{index} lists {}, which is not in the folder",
                    words::quote(&listed)
                )),
            }
        }
        let codes: Vec<Option<i64>> = names
            .iter()
            .map(|name| self.lowestoft(name, |file| file.type_code()).flatten())
            .collect();
        let is_whole = names.len() >= TYPE_CODES
            && self
                .listed(&index)
                .iter()
                .take(TYPE_CODES)
                .map(|(_, found)| found.as_ref())
                .eq(names.iter().take(TYPE_CODES).map(Some));
        let mut roles = BTreeMap::new();
        for (position, (name, code)) in (1..).zip(names.into_iter().zip(codes)) {
            // Type codes are often wrong, so they decide only where the order cannot.
            let code = if is_whole {
                position
            } else {
                code.unwrap_or(0)
            };
            let Some((role, what, _)) = ROLES[..TYPE_CODES]
                .iter()
                .find(|(role, ..)| *role as i64 + 1 == code)
            else {
                continue;
            };
            if let Some(earlier) = roles.insert(*role, name.clone()) {
                let error = fault(format!(
                    "the list is short, and both {earlier} and {name} have type code {code}, for {what}"
                ));
                return Err(error.remedy("Correct the second number on line 2 of one of them."));
            }
        }
        Ok(Some((index, roles)))
    }

    /// The names that an index lists, each with the file of that name, whatever its case.
    fn listed(&self, index: &str) -> Vec<(String, Option<String>)> {
        let base = |name: &str| {
            name.rsplit(['/', '\\'])
                .next()
                .unwrap_or_default()
                .to_lowercase()
        };
        let listed = self
            .lowestoft(index, |file| file.listed_files())
            .unwrap_or_default();
        let find = |listed: String| {
            let found = self.names.iter().find(|name| base(name) == base(&listed));
            (listed, found.cloned())
        };
        listed.into_iter().take(100).map(find).collect()
    }

    /// What a file holds, if it is a Lowestoft file.
    pub(super) fn content(&self, name: &str) -> Option<Content> {
        Lowestoft::sniff(&self.peek(name)?)
    }

    fn lowestoft<T>(&self, name: &str, ask: impl Fn(&Lowestoft) -> T) -> Option<T> {
        Some(ask(&Lowestoft::new(
            Path::new(name),
            &self.peek(name)?,
            &TableOptions::default(),
        )
        .ok()?))
    }

    /// The text of a file, which does not thereby count as an input.
    fn peek(&self, name: &str) -> Option<String> {
        let limit = if is_table(name) {
            limits::FILE_BYTES
        } else {
            limits::SETTINGS_BYTES
        };
        text::decode(&read_file(&self.files.path(name), limit).ok()?).ok()
    }
}
