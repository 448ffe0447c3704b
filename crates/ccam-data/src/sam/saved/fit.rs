//! Finds a fit among the objects of a file, and reads its settings.

use crate::r_data::{Object, RData};
use crate::sam::config::Config;
use crate::{Error, Result, words};
use std::path::Path;

/// Fits are sought this deep in lists of lists.
const DEEPEST: usize = 4;

/// A list of class `sam`.
pub(super) struct Fit<'a> {
    pub(super) file: &'a RData,
    pub(super) object: &'a Object,
}

/// The error for parts of a fit that do not belong together.
pub(super) fn changed(what: impl std::fmt::Display) -> Error {
    Error::new(format!("the fit does not hold together: {what}"))
        .remedy("Was it changed after it was fitted? Fit it again with sam.fit(), and save that.")
}

fn is_fit(object: &Object) -> bool {
    ["conf", "data", "pl"]
        .iter()
        .all(|name| object.get(name).is_some())
}

/// Adds each fit at or under an object, named as R would reach it.
fn gather<'a>(
    name: String,
    object: &'a Object,
    depth: usize,
    fits: &mut Vec<(String, &'a Object)>,
) {
    if is_fit(object) {
        return fits.push((name, object));
    }
    let lists = object
        .entries()
        .enumerate()
        .filter(|(_, (_, item))| depth < DEEPEST && !item.items().is_empty());
    for (position, (own, item)) in lists {
        let own = if own.is_empty() {
            (position + 1).to_string()
        } else {
            own.chars().take(100).collect()
        };
        let whole = if name.is_empty() {
            own
        } else {
            format!("{name}${own}")
        };
        gather(whole, item, depth + 1, fits);
    }
}

impl<'a> Fit<'a> {
    pub(super) fn find(file: &'a RData, wanted: Option<&str>) -> Result<Self> {
        let mut fits = Vec::new();
        for (name, object) in &file.objects {
            gather(name.chars().take(100).collect(), object, 0, &mut fits);
        }
        let names = || fits.iter().map(|(name, _)| name.as_str());
        let object = match (wanted, &fits[..]) {
            (_, []) => {
                let others = file.objects.iter().filter(|(name, _)| !name.is_empty());
                let others = words::list(others.map(|(name, _)| words::quote(name)));
                let only = if others.is_empty() {
                    others
                } else {
                    format!(", only {others}")
                };
                return Err(Error::new(format!("the file holds no fit of SAM{only}"))
                    .remedy("Save what sam.fit() returns: saveRDS(fit, \"fit.rds\")."));
            }
            (None, [(_, only)]) => only,
            (None, _) => {
                return Err(Error::new(format!(
                    "the file holds {} fits: {}",
                    fits.len(),
                    words::list(names().map(words::quote))
                ))
                .remedy("Choose one with --object NAME."));
            }
            (Some(wanted), _) => {
                let found = fits.iter().find(|(name, _)| name == wanted);
                &found
                    .ok_or_else(|| {
                        let remedy = match names().all(str::is_empty) {
                            true => {
                                "It holds one fit, without a name: leave out --object.".to_owned()
                            }
                            false => words::suggest(wanted, names()),
                        };
                        Error::new(format!(
                            "the file holds no fit named {}",
                            words::quote(wanted)
                        ))
                        .remedy(remedy)
                    })?
                    .1
            }
        };
        Ok(Self { file, object })
    }

    /// The element at the end of a path of names.
    pub(super) fn at(&self, path: &[&str]) -> Option<&'a Object> {
        path.iter()
            .try_fold(self.object, |object, name| self.file.member(object, name))
    }

    /// Its numbers; none if it is absent.
    pub(super) fn numbers(&self, path: &[&str]) -> &'a [f64] {
        self.at(path).map_or(&[], Object::numbers)
    }

    pub(super) fn nll(&self) -> Result<f64> {
        match self.numbers(&["opt", "objective"]) {
            &[nll] if nll.is_finite() => Ok(nll),
            _ => Err(changed("opt$objective is not a number")),
        }
    }

    pub(super) fn config(&self, path: &Path) -> Result<Config> {
        let entries = self.at(&["conf"]).into_iter().flat_map(Object::entries);
        let config = Config::of_saved(
            path,
            entries.map(|(name, entry)| (name, rows(entry))).collect(),
        );
        match crate::sam::entries::BASIC
            .iter()
            .find(|name| !config.has(name))
        {
            Some(name) => Err(changed(format!("conf${name} is missing"))),
            None => Ok(config),
        }
    }
}

/// A setting as `model.cfg` would have it.
fn rows(entry: &Object) -> Vec<Vec<String>> {
    let count = match entry.dimensions().as_deref() {
        _ if entry.len() == 0 => 0,
        Some(&[rows, _]) => rows,
        _ => 1,
    };
    let word = |position| {
        entry
            .word(position)
            .unwrap_or_else(|| "a list or a function".to_owned())
    };
    let row = |row: usize| (row..entry.len()).step_by(count).map(word).collect();
    (0..count).map(row).collect()
}
