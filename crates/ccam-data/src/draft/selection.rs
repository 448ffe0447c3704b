//! Chooses the file of each role, stops where the evidence conflicts, and keeps the reasons.

use super::evidence::{Candidate, Evidence, Standing};
use super::folder::Folder;
use super::role::{LOWESTOFT_ORDER, Role};
use crate::error::all;
use crate::lowestoft::Content;
use crate::source::Contents;
use crate::{Error, Result};
use indexmap::IndexMap;
use std::collections::BTreeMap;

/// The tables without which no stock can be fitted, beside the catch numbers, and their settings.
const NEEDED: [(Role, &str); 4] = [
    (Role::CatchWeight, "`weight` under [catch]"),
    (Role::StockWeight, "`stock_weight` under [biology]"),
    (Role::Mortality, "`natural_mortality` under [biology]"),
    (Role::Maturity, "`maturity` under [biology]"),
];
const RENAME: &str = "Correct whichever is wrong, or name the files in a stock file of your own.";

pub(super) struct Selection<'a> {
    pub(super) folder: &'a Folder,
    pub(super) evidence: &'a Evidence,
    pub(super) chosen: BTreeMap<Role, &'a Candidate>,
    /// What each file that is used stands for, and why.
    pub(super) used: IndexMap<String, Vec<String>>,
    /// Why a file is not used, where that is more than its role.
    pub(super) passed_over: BTreeMap<String, String>,
}

impl<'a> Selection<'a> {
    /// The files of the roles up to `last`.
    pub(super) fn new(folder: &'a Folder, evidence: &'a Evidence, last: Role) -> Result<Self> {
        let mut selection = Self {
            folder,
            evidence,
            chosen: BTreeMap::new(),
            used: IndexMap::new(),
            passed_over: BTreeMap::new(),
        };
        if let Some(index) = evidence.index {
            selection.use_file(
                &evidence.files[index],
                "the list of the stock's files".into(),
            );
        }
        let roles = Role::all().filter(|role| role.is_modelled() && *role <= last);
        all(roles.map(|role| selection.choose(role)))?;
        all(selection
            .chosen
            .iter()
            .map(|(role, file)| selection.check(*role, file)))?;
        selection.check_whole_catch()?;
        selection.note_missing();
        for (role, file) in selection.chosen.clone() {
            if role != Role::Bounds {
                let own = file.role.filter(|own| own.slot() == role).unwrap_or(role);
                selection.use_file(
                    file,
                    format!("{}, by its {}", own.described(), file.grounds(own)),
                );
            }
        }
        Ok(selection)
    }

    pub(super) fn use_file(&mut self, file: &Candidate, purpose: String) {
        self.folder.files.add_inputs(file.record.inputs());
        file.record
            .warnings()
            .iter()
            .for_each(|warning| self.warn(warning));
        self.used
            .entry(file.name.clone())
            .or_default()
            .push(purpose);
    }

    pub(super) fn warn(&self, note: impl ToString) {
        self.folder.files.warn(note);
    }

    fn claimants(&self, role: Role) -> impl Iterator<Item = &'a Candidate> + Clone + use<'a> {
        self.evidence.files.iter().filter(move |file| {
            // An index may list one file in two places.
            let is_also = file.placed.len() > 1
                && file.placed.contains(&role)
                && file.role.is_some_and(|own| own.is_twin_of(role));
            let is_table = file
                .file
                .lowestoft
                .is_none_or(|content| content == Content::YearAge);
            is_table && (file.role == Some(role) || is_also)
        })
    }

    /// The file with the strongest claim. Among weak claims there is no choosing.
    pub(super) fn best(&self, role: Role) -> Result<Option<&'a Candidate>> {
        let weakest = if LOWESTOFT_ORDER.contains(&role.slot()) {
            Standing::Likely
        } else {
            Standing::Plain
        };
        let claimants = self.claimants(role).filter(|file| file.standing <= weakest);
        let Some(first) = claimants.clone().min_by_key(|file| file.standing) else {
            return Ok(None);
        };
        let equals: Vec<&Candidate> = claimants
            .filter(|file| file.standing == first.standing)
            .collect();
        match equals[1..].iter().all(|other| other.has_values_of(first)) {
            true => Ok(Some(first)),
            false => Err(self
                .folder
                .ambiguity(role.described(), equals.iter().map(|file| &file.name))),
        }
    }

    fn choose(&mut self, role: Role) -> Result<()> {
        let file = match self.best(role)? {
            None if role.landed() != role => self.best(role.landed())?,
            found => found,
        };
        let Some(file) = file else {
            return Ok(());
        };
        let (name, what) = (&file.name, role.described());
        if role.landed() != role && file.role == Some(role.landed()) {
            self.warn(format!(
                "{name} is of the landings alone, and is taken for the {what}"
            ));
        } else if file.standing == Standing::Likely {
            self.warn(format!(
                "{name} is taken for the {what}, though that is not quite its usual name"
            ));
        }
        self.chosen.insert(role, file);
        Ok(())
    }

    /// Refuses a file whose values or header belie its role.
    fn check(&self, role: Role, file: &Candidate) -> Result<()> {
        let conflict = |against: String| {
            let (what, grounds) = (role.described(), file.grounds(file.role.unwrap_or(role)));
            let error = Error::new(format!("by its {grounds} this holds {what}, but {against}"));
            Err(error
                .in_file(self.folder.files.path(&file.name))
                .remedy(RENAME))
        };
        if let Some(misfit) = file.cells().and_then(|cells| role.misfit(cells)) {
            return conflict(format!("its values {misfit}"));
        }
        let Some(other) = file.dissent(role) else {
            return Ok(());
        };
        // Headers are copied from file to file, so one counts only if no other file bears it out.
        let holder = self
            .claimants(other)
            .find(|holder| holder.dissent(other).is_none());
        let is_copy = holder.is_some_and(|holder| holder.has_values_of(file));
        let against = format!(
            "by its {} it holds {}",
            file.grounds(other),
            other.described()
        );
        match holder {
            _ if is_copy && role.is_twin_of(other) => {}
            Some(holder) if is_copy => {
                return conflict(format!(
                    "{against}, and it has the values of {}",
                    holder.name
                ));
            }
            None if !file.is_coded(role) => return conflict(against),
            _ => self.warn(format!(
                "{} is taken for the {}, though {against}",
                file.name,
                role.described()
            )),
        }
        Ok(())
    }

    /// Refuses numbers that are plainly not the whole catch, and notes those that may not be.
    fn check_whole_catch(&self) -> Result<()> {
        let Some(&catch) = self.chosen.get(&Role::Numbers) else {
            return Ok(());
        };
        let sum = |file: &Candidate, both: &Candidate| {
            let Some((cells, both)) = file.cells().zip(both.cells()) else {
                return 0.0;
            };
            let rows = cells
                .values
                .chunks(cells.columns.len())
                .zip(cells.years.iter().flatten());
            let rows = rows.filter(|(_, year)| both.row_of(**year).is_some());
            rows.flat_map(|(row, _)| row)
                .filter(|value| **value > 0.0)
                .sum()
        };
        let of_stock = |role| {
            self.claimants(role)
                .filter(|file| file.standing != Standing::Foreign)
        };
        let discards = of_stock(Role::DiscardNumbers).find(|file| sum(file, catch) > 0.0);
        let landings = of_stock(Role::LandedNumbers).find(|file| file.name != catch.name);
        let refuse = |message: String, remedy: &str| Err(self.folder.error(message).remedy(remedy));
        let name = &catch.name;
        if catch.role == Some(Role::LandedNumbers) {
            if let Some(whole) = of_stock(Role::Numbers).next() {
                return refuse(
                    format!(
                        "the index lists the landings, {name}, but not the catch, {}",
                        whole.name
                    ),
                    "List the catch numbers and weights in it, or take them out of the folder.",
                );
            }
            if let Some(discards) = discards {
                return refuse(
                    format!(
                        "{name} holds the landings and {} the discards, but no file holds the catch",
                        discards.name
                    ),
                    "Add their sum as cn.dat, with its mean weights as cw.dat; or, to fit the landings, take the discards out of the folder.",
                );
            }
        } else if let Some(landings) = landings {
            // A far larger sum is in another unit.
            if (1.05..100.0).contains(&(sum(landings, catch) / sum(catch, landings))) {
                return refuse(
                    format!(
                        "the catch, {name}, has fewer fish than the landings, {}",
                        landings.name
                    ),
                    RENAME,
                );
            }
        } else if let Some(discards) = discards.filter(|_| catch.code == Some(2)) {
            self.warn(format!("{name} is taken to include the discards of {}, though its type code, 2, is also that of landings", discards.name));
        }
        Ok(())
    }

    /// Notes each table that was not found, with any file that may hold it.
    fn note_missing(&self) {
        let hint = |role: Role| self.claimants(role).next().map(|file| &file.name);
        for (role, setting) in NEEDED
            .iter()
            .filter(|(role, _)| !self.chosen.contains_key(role))
        {
            let reason = match self.evidence.index {
                Some(index) => format!("{} lists no file of it", self.evidence.files[index].name),
                None => format!("there is no file such as {}.dat", role.usual_names()[0]),
            };
            let hint = hint(*role).map_or(String::new(), |name| format!(", perhaps to \"{name}\""));
            self.warn(format!(
                "{} is missing: {reason}. Set {setting}{hint}",
                role.described()
            ));
        }
        for role in [Role::FBeforeSpawning, Role::MBeforeSpawning] {
            if !self.chosen.contains_key(&role) {
                let hint =
                    hint(role).map_or(String::new(), |name| format!("; perhaps {name} should"));
                self.warn(format!(
                    "no file gives the share of {}, so it is 0{hint}",
                    role.described()
                ));
            }
        }
    }

    /// Why a file of the folder is not used.
    pub(super) fn reason_against(&self, name: &str) -> String {
        if let Some(reason) = self.passed_over.get(name) {
            return reason.clone();
        }
        let Some(file) = self.evidence.files.iter().find(|file| file.name == name) else {
            return if self.folder.is_backup(name) {
                "a backup"
            } else {
                "not a table"
            }
            .into();
        };
        let Some(role) = file.role else {
            return match &file.file.contents {
                Err(error) if file.file.lowestoft.is_some() => {
                    format!("cannot be read ({})", error.message())
                }
                Ok(Contents::Surveys(_)) => "surveys, but its ending is not dat, txt or tun".into(),
                _ => {
                    "neither its name nor its header is that of a table that the model needs".into()
                }
            };
        };
        let what = role.described();
        match self.chosen.get(&role.slot()) {
            Some(chosen) if role != role.slot() => {
                format!("{what}; the whole catch is fitted, from {}", chosen.name)
            }
            Some(chosen) if chosen.has_values_of(file) => {
                format!("the same values as {}", chosen.name)
            }
            _ if !role.slot().is_modelled() => format!("{what}, which the model does not need"),
            _ if file.standing == Standing::Unlisted => {
                format!("{what}, but not listed in the index")
            }
            Some(chosen) => format!("perhaps {what}, but {} has the better claim", chosen.name),
            None if file.standing > Standing::Plain => {
                format!("perhaps {what}, but not named like the catch numbers")
            }
            None => format!("{what}, which SAM does not read"),
        }
    }
}
