//! Cells of catch scaling, gathered into the fewest `[[catch.scaling]]` entries.

use crate::stock_file::format::ScalingSection;
use crate::stock_file::names::Owner;
use std::collections::BTreeMap;

/// Neighbouring ages of one year that share a factor.
pub(crate) struct Scaled {
    pub(crate) year: i32,
    /// The first and last age, unless it is all the fished ages.
    pub(crate) ages: Option<(usize, usize)>,
    pub(crate) parameter: String,
}

impl Scaled {
    /// The runs of cells, which are given by calendar year and age.
    pub(crate) fn runs(cells: BTreeMap<(i32, usize), String>, fished: &[usize]) -> Vec<Self> {
        let cells: Vec<_> = cells.into_iter().collect();
        let runs = cells.chunk_by(|((year, age), name), (next, next_name)| {
            (*year, age + 1) == *next && name == next_name
        });
        let scaled = |run: &[((i32, usize), String)]| {
            let (((year, first), parameter), count) = (run[0].clone(), run.len());
            Self {
                year,
                ages: (count < fished.len()).then_some((first, first + count - 1)),
                parameter,
            }
        };
        runs.map(scaled).collect()
    }

    /// The name that the stock file gives the factor if it gives none.
    pub(crate) fn own_name(&self, owner: &Owner) -> String {
        owner.scale(self.year, self.ages.map(|(first, _)| first))
    }
}

pub(crate) fn scaling_sections(runs: Vec<Scaled>, owner: &Owner) -> Vec<ScalingSection> {
    let mut sections: Vec<ScalingSection> = Vec::new();
    for run in runs {
        let parameter = (run.parameter != run.own_name(owner)).then_some(run.parameter);
        let continued = |section: &&mut ScalingSection| {
            section.years.1 + 1 == run.year
                && section.ages == run.ages
                && section.parameter == parameter
        };
        match sections.iter_mut().rfind(continued) {
            Some(section) => section.years.1 = run.year,
            None => sections.push(ScalingSection {
                years: (run.year, run.year),
                ages: run.ages,
                parameter,
            }),
        }
    }
    sections
}
