//! The names that parameters get when the stock file gives none.

use crate::stock::{Autoregression, LevelAndPattern};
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

/// The parameter of one value of a selectivity.
pub(crate) fn curve_parameter(curve: &str, value: &str) -> String {
    format!("logit_selectivity_{}_{value}", slug(curve))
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
    pub(crate) fn mortality() -> Self {
        Owner(String::new()).family("log_m", "", Numbering::ByFirstAge)
    }

    pub(crate) fn process(first_age: usize) -> Self {
        Owner(String::new()).family("log_sd", "_survival", Numbering::Process(first_age))
    }

    /// The name of one that several owners share. The SDs of F are numbered apart from other SDs.
    pub(crate) fn shared(&self, number: usize, is_of_f: bool) -> String {
        let of = if is_of_f { "_f" } else { "" };
        format!("{}{of}_shared_{number}", self.prefix)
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

/// The names of the parameters of the optional parts.
impl Owner {
    /// An area of a spawning index.
    pub(crate) fn area(name: &str) -> Self {
        Self(format!("_{}", slug(name)))
    }

    /// What the entries of an unstructured correlation of a fleet's catch start with.
    pub(crate) fn catch_correlation(&self) -> String {
        self.name("correlation_catch")
    }

    /// The powers by which the variances of `catch` or `index` follow the prediction.
    pub(crate) fn variance_link(&self, of: &str) -> Family {
        self.family(
            "log_variance_link",
            &format!("_{of}"),
            Numbering::ByPosition,
        )
    }

    /// The mean of the first year's log F in each of these groups of ages.
    pub(crate) fn first_f(&self, groups: &[Vec<usize>]) -> Vec<String> {
        (self.family("log_first_f", "", Numbering::ByFirstAge)).names(groups)
    }

    /// The parameters of F as a level and a pattern over these groups of ages.
    pub(crate) fn level_and_pattern(&self, groups: &[Vec<usize>]) -> LevelAndPattern {
        let series = |of: &str, intercepts| Autoregression {
            intercepts,
            correlation: self.name(&format!("atanh_rho_f_{of}")),
            sd: self.name(&format!("log_sd_f_{of}")),
        };
        let mut pattern =
            (self.family("intercept_f_pattern", "", Numbering::ByFirstAge)).names(groups);
        pattern.pop();
        LevelAndPattern {
            level: series("level", vec![self.name("intercept_f_level")]),
            pattern: series("pattern", pattern),
        }
    }

    /// The survival of tagged fish, and the dispersion of their recaptures.
    pub(crate) fn tags(&self) -> (String, String) {
        (
            self.name("logit_tag_survival"),
            self.name("logit_tag_dispersion"),
        )
    }

    /// The share of each period but the first, in an area of a spawning index.
    pub(crate) fn timings(&self, periods: usize) -> Vec<String> {
        let stem = self.name("log_timing");
        (1..periods)
            .map(|period| format!("{stem}_period{period}"))
            .collect()
    }
}

/// The catchability that the areas of a spawning index share by default.
pub(crate) const SPAWNING_CATCHABILITY: &str = "log_q_spawning";
/// The correlation of the steps of the areas' shares of the SSB.
pub(crate) const SHARE_CORRELATION: &str = "atanh_rho_share";

/// The mean of the first year's log N at an age.
pub(crate) fn first_numbers(age: usize) -> String {
    format!("log_first_n_age{age}")
}

/// The mean recruitment from a year on.
pub(crate) fn later_recruitment(year: i32) -> String {
    format!("log_alpha_from_{year}")
}

/// What the entries of an unstructured correlation of an index start with.
pub(crate) fn index_correlation(name: &str) -> String {
    format!("correlation_index_{}", slug(name))
}

/// The entries of an unstructured correlation over these ages, row by row.
pub(crate) fn correlation_entries(stem: &str, ages: &[usize]) -> Vec<String> {
    let pairs = (0..ages.len()).flat_map(|row| (0..row).map(move |column| (row, column)));
    (pairs.map(|(row, column)| format!("{stem}_{}_{}", ages[row], ages[column]))).collect()
}

/// The names of the parameters of a fitted table, which is named as in `stock_weight`.
pub(crate) struct TableNames(Owner);

impl TableNames {
    pub(crate) fn of(table: &str) -> Self {
        Self(Owner(format!("_{table}")))
    }

    pub(crate) fn is_maturity(&self) -> bool {
        self.0.0 == "_maturity"
    }

    pub(crate) fn means(&self) -> Family {
        let prefix = if self.is_maturity() {
            "logit_mean"
        } else {
            "log_mean"
        };
        self.0.family(prefix, "", Numbering::ByFirstAge)
    }

    pub(crate) fn observation_sd(&self) -> Family {
        match self.is_maturity() {
            true => self.0.family("logit_precision", "", Numbering::ByPosition),
            false => self.0.sd("observed"),
        }
    }

    pub(crate) fn sd(&self) -> String {
        self.0.name("log_sd_true")
    }

    pub(crate) fn ties(&self, has_last_age_tie: bool) -> Vec<String> {
        let ties = ["log_tie_age", "log_tie_cohort", "log_tie_last_age"];
        let used = &ties[..2 + usize::from(has_last_age_tie)];
        used.iter().map(|tie| self.0.name(tie)).collect()
    }
}
