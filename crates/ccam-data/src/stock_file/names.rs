//! The names that parameters get when the stock file gives none.

use crate::words;

/// The name of the fleet of a stock file that has no `[[fleet]]`.
pub(crate) const ONLY_FLEET: &str = "catch";

/// A name in lower case, with underscores for its spaces and punctuation.
pub(crate) fn slug(name: &str) -> String {
    let parts = name.split(|c: char| !c.is_alphanumeric()).map(words::fold);
    parts
        .filter(|part| !part.is_empty())
        .collect::<Vec<_>>()
        .join("_")
}

/// The fleet or index that a parameter belongs to, as the ending that it gives to names.
#[derive(Debug, Clone)]
pub(crate) struct Owner(String);

/// Parameters of one kind and owner, one for each group of ages.
pub(crate) struct Family {
    /// What every name of this kind starts with.
    pub(crate) prefix: &'static str,
    stem: String,
    numbering: Numbering,
}

enum Numbering {
    ByPosition,
    ByFirstAge,
    /// The group of this age is recruitment; the others are survival.
    Process(usize),
}

impl Owner {
    pub(crate) fn fleet(name: &str) -> Self {
        Self(if name == ONLY_FLEET {
            String::new()
        } else {
            format!("_{}", slug(name))
        })
    }

    /// One of `count` indices. An only index leaves its name out.
    pub(crate) fn index(name: &str, count: usize) -> Self {
        Self(if count == 1 {
            String::new()
        } else {
            format!("_{}", slug(name))
        })
    }

    pub(crate) fn name(&self, stem: &str) -> String {
        format!("{stem}{}", self.0)
    }

    fn family(&self, prefix: &'static str, rest: &str, numbering: Numbering) -> Family {
        Family {
            prefix,
            stem: self.name(&format!("{prefix}{rest}")),
            numbering,
        }
    }

    /// The SDs of `f`, `catch` or `index`.
    pub(crate) fn sd(&self, of: &str) -> Family {
        self.family("log_sd", &format!("_{of}"), Numbering::ByPosition)
    }

    /// The AR distances of `catch` or `index`.
    pub(crate) fn distance(&self, of: &str) -> Family {
        self.family("log_distance", &format!("_{of}"), Numbering::ByPosition)
    }

    pub(crate) fn catchability(&self) -> Family {
        self.family("log_q", "", Numbering::ByFirstAge)
    }

    pub(crate) fn power(&self) -> Family {
        self.family("log_power", "", Numbering::ByFirstAge)
    }

    /// The scaling of one year's catch: of all ages, or of those from `age`.
    pub(crate) fn scale(&self, year: i32, age: Option<usize>) -> String {
        let age = age.map_or(String::new(), |age| format!("_age{age}"));
        format!("{}_{year}{age}", self.name("log_scale"))
    }
}

impl Family {
    pub(crate) fn process(first_age: usize) -> Self {
        Owner(String::new()).family("log_sd", "_survival", Numbering::Process(first_age))
    }

    /// The name of each group.
    pub(crate) fn names(&self, groups: &[Vec<usize>]) -> Vec<String> {
        let (stem, mut number) = (&self.stem, 0);
        let numbered = groups
            .len()
            .saturating_sub(usize::from(matches!(self.numbering, Numbering::Process(_))));
        let name = |ages: &Vec<usize>| match self.numbering {
            Numbering::Process(_) if groups.len() == 1 => "log_sd_process".to_owned(),
            Numbering::Process(first) if ages.contains(&first) => "log_sd_recruitment".to_owned(),
            _ if numbered == 1 => stem.clone(),
            Numbering::ByFirstAge => format!("{stem}_age{}", ages.iter().min().unwrap_or(&0)),
            _ => {
                number += 1;
                format!("{stem}_{number}")
            }
        };
        groups.iter().map(name).collect()
    }
}
