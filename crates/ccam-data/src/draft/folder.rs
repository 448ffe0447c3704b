//! The files of a stock's folder, and what their names tell.

use super::role::Role;
use crate::files::names_in;
use crate::{Error, Files, Result, words};
use std::path::{Path, PathBuf};

/// Where stockassessment.org and TAF keep a stock's files.
const INNER: [&str; 3] = ["data", "conf", "config"];
/// Where TAF keeps what those are made from.
const TAF_SOURCES: [&str; 4] = [
    "boot/data",
    "bootstrap/data",
    "boot/initial/data",
    "bootstrap/initial/data",
];
const TABLE_ENDINGS: [&str; 7] = ["", "dat", "txt", "tun", "csv", "tsv", "xlsx"];
const BACKUP_WORDS: [&str; 8] = [
    "bak", "backup", "old", "orig", "copy", "copie", "kopi", "kopie",
];

pub(super) struct Folder {
    pub(super) path: PathBuf,
    pub(super) files: Files,
    pub(super) names: Vec<String>,
}

impl Folder {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let mut names = names_in(path).map_err(|error| {
            Error::new(format!("cannot read this as a folder: {error}"))
                .in_file(path)
                .remedy("Name the folder that holds the data files.")
        })?;
        let within = |inner: &'static str| {
            let found = names_in(&path.join(inner)).unwrap_or_default();
            found.into_iter().map(move |name| format!("{inner}/{name}"))
        };
        names.extend(INNER.into_iter().flat_map(within));
        for inner in TAF_SOURCES {
            let is_catch = |naming: &Naming| naming.role.slot() == Role::Numbers;
            let has_catch = names
                .iter()
                .any(|name| is_table(name) && Naming::all_in(name).iter().any(is_catch));
            let has_config = names.iter().any(|name| is_config(name));
            names.extend(within(inner).filter(|name| {
                if is_config(name) {
                    !has_config
                } else {
                    !has_catch
                }
            }));
        }
        // Hidden files, the locks of open workbooks, and stock files.
        names.retain(|name| {
            !base_name(name).starts_with(['.', '~']) && stem_and_ending(name).1 != "toml"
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

    pub(super) fn ambiguity(
        &self,
        what: &str,
        names: impl IntoIterator<Item = impl std::fmt::Display>,
    ) -> Error {
        self.error(format!("several files could hold the {what}: {}", words::list(names)))
            .remedy("Keep one in the folder. Several fleets are listed in the stock file by hand, as [[fleet]].")
    }

    /// Whether a file is an editor's backup, or is named as a copy of another.
    pub(super) fn is_backup(&self, name: &str) -> bool {
        let (base, ending) = (base_name(name), stem_and_ending(name).1);
        if base.ends_with(['~', '#']) || BACKUP_WORDS.contains(&ending.as_str()) {
            return true;
        }
        let words = words::split(base);
        if !words
            .iter()
            .any(|word| BACKUP_WORDS.contains(&word.as_str()))
            && !base.contains(").")
        {
            return false;
        }
        let unnumbered = base.split_once('(').zip(base.rsplit_once(')'));
        let unnumbered = unnumbered.map_or(base.to_owned(), |((start, _), (_, end))| {
            format!("{start}{end}")
        });
        let mut original = words::split(&unnumbered);
        original.retain(|word| !BACKUP_WORDS.contains(&word.as_str()) && word != "of");
        self.names
            .iter()
            .any(|other| other != name && words::split(base_name(other)) == original)
    }

    /// The file of SAM's settings, if there is one.
    pub(super) fn config_file(&self) -> Result<Option<&String>> {
        let mut found: Vec<&String> = self
            .names
            .iter()
            .filter(|name| is_config(name) && !self.is_backup(name))
            .collect();
        let is_usual = |name: &&String| stem_and_ending(name).0 == "model";
        if found.iter().any(is_usual) {
            found.retain(is_usual);
        }
        match found[..] {
            [_, _, ..] => Err(self
                .error(format!(
                    "several files could hold the SAM settings: {}",
                    words::list(found)
                ))
                .remedy("Keep one in the folder.")),
            _ => Ok(found.pop()),
        }
    }
}

/// A usual name within the name of a file, such as `cn` in `cod_cn_2020.dat`.
#[derive(Debug, Clone)]
pub(super) struct Naming {
    pub(super) role: Role,
    pub(super) affixes: Affixes,
    /// Whether it is a word of its own, unlike `mo` in `demo`.
    pub(super) is_word: bool,
}

/// What comes before and after a usual name. The files of one stock share them.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Affixes {
    pub(super) prefix: String,
    pub(super) suffix: String,
}

impl Naming {
    /// Every usual name in that of a file, the last first, but none that is part of another.
    pub(super) fn all_in(name: &str) -> Vec<Self> {
        let words = words::split(
            &Path::new(name)
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy(),
        );
        let stem = words.concat();
        let mut breaks = vec![0];
        words
            .iter()
            .for_each(|word| breaks.push(breaks[breaks.len() - 1] + word.len()));
        let mut found = Vec::new();
        for role in Role::all() {
            for usual in role.usual_names().iter().map(|usual| words::fold(usual)) {
                let ends = breaks.iter().filter(|&&end| stem[..end].ends_with(&usual));
                found.extend(ends.map(|&end| (role, end - usual.len()..end)));
            }
        }
        found.sort_by_key(|(_, span)| std::cmp::Reverse(span.end));
        let whole = found.iter().filter(|(_, span)| {
            !found.iter().any(|(_, other)| {
                other != span && other.start <= span.start && span.end <= other.end
            })
        });
        whole
            .map(|(role, span)| Self {
                role: *role,
                affixes: Affixes {
                    prefix: stem[..span.start].to_owned(),
                    suffix: stem[span.end..].to_owned(),
                },
                is_word: breaks.contains(&span.start),
            })
            .collect()
    }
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

pub(super) fn base_name(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or_default()
}

pub(super) fn is_table(name: &str) -> bool {
    TABLE_ENDINGS.contains(&stem_and_ending(name).1.as_str())
}

pub(super) fn is_config(name: &str) -> bool {
    stem_and_ending(name).1 == "cfg"
}
