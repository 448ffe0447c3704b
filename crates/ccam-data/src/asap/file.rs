//! The contents of an ASAP3 `.dat` file (Legault and Restrepo 1998; NOAA Fisheries Toolbox).

use super::fields::{Fields, Setting};
use crate::stock::SelectivityForm;
use crate::{Result, YearAge, limits};

const CHECK_VALUE: f64 = -23456.0;
pub(super) const FORMS: [SelectivityForm; 3] = [
    SelectivityForm::ByAge,
    SelectivityForm::Logistic,
    SelectivityForm::DoubleLogistic,
];

#[derive(Default)]
pub(super) struct AsapFile {
    pub(super) years: usize,
    pub(super) first_year: i32,
    pub(super) ages: usize,
    pub(super) natural_mortality: YearAge,
    pub(super) fecundity_option: f64,
    pub(super) spawning_time: f64,
    pub(super) maturity: YearAge,
    pub(super) weights: Vec<YearAge>,
    /// Positions in `weights`.
    pub(super) ssb_weight: usize,
    pub(super) jan1_weight: usize,
    pub(super) blocks: Vec<Block>,
    pub(super) fbar_ages: (usize, usize),
    pub(super) fbar_weighting: f64,
    pub(super) fleets: Vec<AsapFleet>,
    pub(super) indices: Vec<AsapIndex>,
}

pub(super) struct Block {
    pub(super) form: SelectivityForm,
    /// A row for each age, then a50, k, a1, k1, a2 and k2; the value and the phase come first.
    pub(super) table: YearAge,
}

#[derive(Default)]
pub(super) struct AsapFleet {
    pub(super) name: String,
    /// A position in `weights`.
    pub(super) weight: usize,
    /// Each year's position in `blocks`.
    pub(super) blocks: Vec<usize>,
    pub(super) age_range: (f64, f64),
    /// Numbers at age, then the total weight.
    pub(super) catch: YearAge,
    pub(super) has_discards: bool,
    pub(super) cv: Vec<f64>,
    pub(super) sample_size: Vec<f64>,
}

pub(super) struct AsapIndex {
    pub(super) name: String,
    pub(super) units: Setting,
    pub(super) composition_units: Setting,
    pub(super) weight: Setting,
    pub(super) month: Setting,
    pub(super) fleet_link: f64,
    pub(super) form: Setting,
    pub(super) age_range: (f64, f64),
    pub(super) uses_composition: bool,
    pub(super) is_used: bool,
    pub(super) selectivity: YearAge,
    /// The year, the value, its CV, the amounts at age and the sample size.
    pub(super) data: YearAge,
}

impl AsapFile {
    pub(super) fn parse(text: &str) -> Result<Self> {
        let fields = &mut Fields::new(text);
        let mut file = Self {
            years: fields
                .whole_number("the number of years", limits::FEWEST_YEARS..=limits::YEARS)?,
            first_year: fields.whole_number("the first year", 0..=limits::LAST_YEAR as usize)?
                as i32,
            ages: fields.whole_number("the number of ages", 2..=limits::AGES)?,
            ..Self::default()
        };
        let fleets = fields.whole_number("the number of fleets", 1..=limits::SERIES)?;
        let blocks = fields.whole_number("the number of selectivity blocks", 1..=limits::SERIES)?;
        let indices = fields.whole_number("the number of indices", 0..=limits::SERIES)?;
        file.fleets.resize_with(fleets, AsapFleet::default);
        file.read_biology(fields)?;
        file.read_selectivity(fields, blocks)?;
        file.read_catches(fields)?;
        file.read_indices(fields, indices)?;
        file.read_errors(fields)?;
        file.skip_to_the_end(fields)?;
        file.read_names(text.lines().skip(fields.line()));
        Ok(file)
    }

    fn read_biology(&mut self, fields: &mut Fields) -> Result<()> {
        let (years, ages) = (self.years, self.ages);
        self.natural_mortality = fields.table("natural mortality", years, ages)?;
        self.fecundity_option = fields.list("the fecundity option", 1)?[0];
        let is_share = |share: f64| (0.0..=1.0).contains(&share);
        self.spawning_time = fields.checked(
            "the fraction of the year before spawning",
            1,
            "a number from 0 to 1",
            is_share,
        )?[0];
        self.maturity = fields.table("maturity", years, ages)?;
        let count = fields.whole_number("the number of weight matrices", 1..=4 * limits::SERIES)?;
        for number in 1..=count {
            self.weights
                .push(fields.table(&format!("weight matrix {number}"), years, ages)?);
        }
        // The pointers come one to a line or all on one, so they are one field.
        let pointers =
            fields.settings("the pointers to weight matrices", 2 * self.fleets.len() + 4)?;
        let pointer = |position: usize| {
            pointers[position].choice(count).map_err(|error| {
                error.remedy("Correct it, or count the numbers of the weight matrices.")
            })
        };
        for (position, fleet) in self.fleets.iter_mut().enumerate() {
            fleet.weight = pointer(2 * position)?;
        }
        (self.ssb_weight, self.jan1_weight) =
            (pointer(pointers.len() - 2)?, pointer(pointers.len() - 1)?);
        Ok(())
    }

    fn read_selectivity(&mut self, fields: &mut Fields, blocks: usize) -> Result<()> {
        for (number, fleet) in (1..).zip(&mut self.fleets) {
            let chosen = fields.whole_numbers(
                &format!("the selectivity blocks of fleet {number}"),
                self.years,
                1..=blocks,
            )?;
            fleet.blocks = chosen.into_iter().map(|block| block - 1).collect();
        }
        for (number, form) in
            (1..).zip(fields.whole_numbers("the forms of the selectivity blocks", blocks, 1..=3)?)
        {
            let table = fields.table(&format!("selectivity block {number}"), self.ages + 6, 4)?;
            self.blocks.push(Block {
                form: FORMS[form - 1],
                table,
            });
        }
        let count = self.fleets.len();
        let (first, last) = (
            fields.list("the fleets' first ages", count)?,
            fields.list("the fleets' last ages", count)?,
        );
        for (fleet, range) in self.fleets.iter_mut().zip(first.into_iter().zip(last)) {
            fleet.age_range = range;
        }
        let fbar = fields.whole_numbers("the ages of average F", 2, 1..=self.ages)?;
        self.fbar_ages = (fbar[0], fbar[1]);
        self.fbar_weighting = fields.list("the weighting of average F", 1)?[0];
        fields.skip("the flag for likelihood constants", &[1])?;
        fields.skip("release mortality", &[count])
    }

    fn read_catches(&mut self, fields: &mut Fields) -> Result<()> {
        let (years, ages) = (self.years, self.ages);
        for (number, fleet) in (1..).zip(&mut self.fleets) {
            fleet.catch = fields.table(&format!("the catch of fleet {number}"), years, ages + 1)?;
        }
        for (field, columns) in [("discards", ages + 1), ("releases", ages)] {
            for (number, fleet) in (1..).zip(&mut self.fleets) {
                let table =
                    fields.table(&format!("the {field} of fleet {number}"), years, columns)?;
                fleet.has_discards |= table.values().iter().any(|&value| value > 0.0);
            }
        }
        Ok(())
    }

    fn read_indices(&mut self, fields: &mut Fields, count: usize) -> Result<()> {
        let units = fields.settings("the indices' units", count)?;
        let composition_units = fields.settings("the units of the indices' compositions", count)?;
        let weights = fields.settings("the indices' weight matrices", count)?;
        let months = fields.settings("the indices' months", count)?;
        let links = fields.list("the indices' links to fleets", count)?;
        let forms = fields.settings("the forms of the indices' selectivities", count)?;
        let first_ages = fields.list("the indices' first ages", count)?;
        let last_ages = fields.list("the indices' last ages", count)?;
        let compositions =
            fields.whole_numbers("the flags to use each index's composition", count, 0..=1)?;
        let used = fields.whole_numbers("the flags to use each index", count, 0..=1)?;
        for position in 0..count {
            self.indices.push(AsapIndex {
                name: String::new(),
                units: units[position],
                composition_units: composition_units[position],
                weight: weights[position],
                month: months[position],
                fleet_link: links[position],
                form: forms[position],
                age_range: (first_ages[position], last_ages[position]),
                uses_composition: compositions[position] == 1,
                is_used: used[position] == 1,
                selectivity: fields.table(
                    &format!("the selectivity of index {}", position + 1),
                    self.ages + 6,
                    4,
                )?,
                data: YearAge::default(),
            });
        }
        for (number, index) in (1..).zip(&mut self.indices) {
            index.data = fields.table(
                &format!("the data of index {number}"),
                self.years,
                self.ages + 4,
            )?;
        }
        Ok(())
    }

    fn read_errors(&mut self, fields: &mut Fields) -> Result<()> {
        let (years, fleets) = (self.years, self.fleets.len());
        fields.skip("the phases", &[1; 8])?;
        fields.table("the recruitment CVs", years, 1)?;
        fields.skip(
            "the lambdas of indices, catch and discards",
            &[self.indices.len(), fleets, fleets],
        )?;
        let cv = fields.table("the catch CVs", years, fleets)?;
        fields.table("the discard CVs", years, fleets)?;
        let sample_size = fields.table("the catch sample sizes", years, fleets)?;
        fields.table("the discard sample sizes", years, fleets)?;
        for (position, fleet) in self.fleets.iter_mut().enumerate() {
            fleet.cv = (0..years).map(|year| cv[(year, position)]).collect();
            fleet.sample_size = (0..years)
                .map(|year| sample_size[(year, position)])
                .collect();
        }
        Ok(())
    }

    fn skip_to_the_end(&self, fields: &mut Fields) -> Result<()> {
        let (fleets, indices) = (self.fleets.len(), self.indices.len());
        let penalties = [&[fleets; 4][..], &[1; 3], &[indices; 4], &[1; 5]].concat();
        fields.skip("the lambdas and CVs of the penalties", &penalties)?;
        fields.skip(
            "the starting values",
            &[self.ages, fleets, indices, 1, 1, 1, 1, 1],
        )?;
        fields.skip("the projection's flags", &[1, fleets])?;
        // This year sets a size, so a wrong one could make up for five numbers that are missing.
        let earliest = if fields.seems_miscounted() {
            self.first_year as usize
        } else {
            0
        };
        let last = fields.whole_number(
            "the last year of the projection",
            earliest..=limits::LAST_YEAR as usize,
        )?;
        fields.table(
            "the projection",
            (last + 1).saturating_sub(self.first_year as usize + self.years),
            5,
        )?;
        fields.skip("the settings of MCMC and export", &[1; 9])?;
        fields
            .checked("the check value", 1, "-23456", |value| value == CHECK_VALUE)
            .map(drop)
    }

    /// Takes the names that follow the check value, if there is one for each fleet and index.
    fn read_names<'a>(&mut self, lines: impl Iterator<Item = &'a str>) {
        let names: Vec<&str> = lines
            .filter_map(|line| {
                let bare = || {
                    line.split('#')
                        .next()
                        .filter(|name| !name.trim().is_empty())
                };
                line.trim().strip_prefix("#$").or_else(bare)
            })
            .collect();
        if names.len() == self.fleets.len() + self.indices.len() {
            let of_fleets = self.fleets.iter_mut().map(|fleet| &mut fleet.name);
            let slots = of_fleets.chain(self.indices.iter_mut().map(|index| &mut index.name));
            slots
                .zip(names)
                .for_each(|(slot, name)| name.trim().clone_into(slot));
        }
    }
}
