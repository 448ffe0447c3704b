//! An ASAP file as the settings and tables of WHAM's model of it.

use super::file::{AsapFile, AsapFleet, AsapIndex, FORMS};
use super::variant::WhamVariant;
use crate::stock::SelectivityForm;
use crate::stock_file::format::{
    BiologySection, CatchSection, FishingModel, FishingSection, FleetSection, IndexSection,
    MeasureForm, ProcessSection, RecruitmentSection, StockFile, TotalForm, TotalSection,
};
use crate::stock_file::format_effects::{CompositionSection, SelectivitySection, YearlyForm};
use crate::stock_file::names::{ONLY_FLEET, Owner, slug};
use crate::stock_file::part_format::RecruitmentForm;
use crate::write::{Tables, curve_blocks, unless_default};
use crate::{Result, TableSource, YearAge, words};
use std::collections::BTreeSet;

/// What WHAM takes for a CV of 0 or less.
const UNKNOWN_CV: f64 = 100.0;
/// What a width of 0 becomes: a knife edge that does not divide by 0.
const LEAST_WIDTH: f64 = 1e-3;

pub(super) struct Translation<'a> {
    asap: &'a AsapFile,
    variant: &'a WhamVariant,
    pub(super) file: StockFile,
    pub(super) tables: Tables,
    pub(super) notes: Vec<String>,
    /// The names in use, as they stand in those of parameters.
    names: BTreeSet<String>,
}

/// Amounts at age with their sample sizes.
struct Samples {
    amounts: YearAge,
    sizes: Vec<f64>,
}

impl Samples {
    /// The amounts start at a column of a table. A negative one is 0.
    fn new(table: &YearAge, first_column: usize, ages: usize, size: impl Fn(usize) -> f64) -> Self {
        let row = |year: usize| &table.row(year)[first_column..first_column + ages];
        Self {
            amounts: YearAge::from_fn(table.years(), ages, |year, age| {
                match row(year).iter().any(|&amount| amount > 0.0) {
                    true => row(year)[age].max(0.0),
                    false => f64::NAN,
                }
            }),
            sizes: (0..table.years()).map(|year| size(year).max(0.0)).collect(),
        }
    }

    fn counts(&self, year: usize) -> bool {
        self.sizes[year] > 0.0
            && self
                .amounts
                .row(year)
                .iter()
                .filter(|&&amount| amount > 0.0)
                .count()
                >= 2
    }

    fn rows(&self) -> impl Iterator<Item = (usize, &[f64])> {
        (0..self.sizes.len())
            .filter(|&year| self.counts(year))
            .map(|year| (year, self.amounts.row(year)))
    }
}

fn above_zero(value: f64) -> Option<f64> {
    (value > 0.0).then_some(value)
}

fn block_name(block: usize) -> String {
    format!("block{}", block + 1)
}

impl<'a> Translation<'a> {
    pub(super) fn new(asap: &'a AsapFile, variant: &'a WhamVariant) -> Result<Self> {
        let mut translation = Self {
            asap,
            variant,
            file: StockFile::default(),
            tables: Tables::spanning(asap.first_year, asap.years, 1),
            notes: Vec::new(),
            names: (0..asap.blocks.len()).map(block_name).collect(),
        };
        translation.add_population();
        translation.add_fleets();
        for (position, index) in asap
            .indices
            .iter()
            .enumerate()
            .filter(|(_, index)| index.is_used)
        {
            translation.add_index(position, index)?;
        }
        Ok(translation)
    }

    fn add_population(&mut self) {
        let (asap, variant, file, tables) =
            (self.asap, self.variant, &mut self.file, &mut self.tables);
        let mut write = |stem: &str, table: &YearAge| Some(tables.compact(stem, table));
        (file.first_year, file.last_year) = (
            Some(asap.first_year),
            Some(asap.first_year + asap.years as i32 - 1),
        );
        file.fbar_ages = asap.fbar_ages;
        file.biology = BiologySection {
            natural_mortality: write("natural_mortality", &asap.natural_mortality),
            maturity: write("maturity", &asap.maturity),
            stock_weight: write("stock_weight", &asap.weights[asap.ssb_weight]),
            jan1_weight: write("jan1_weight", &asap.weights[asap.jan1_weight]),
            m_before_spawning: Some(asap.spawning_time.into()),
            f_before_spawning: Some(asap.spawning_time.into()),
            ..BiologySection::default()
        };
        file.numbers = Some(variant.numbers_section());
        if variant.has_random_recruits() {
            file.recruitment = Some(RecruitmentSection {
                model: Some(RecruitmentForm::Mean),
                ..RecruitmentSection::default()
            });
            file.process = variant.centre().map(|centre| ProcessSection {
                recruitment_predicts: Some(centre),
                survival_predicts: variant.has_random_survival().then_some(centre),
                ..ProcessSection::default()
            });
        }
        for (holds, note) in [
            (
                asap.fecundity_option == 1.0,
                "the fecundity option is 1, but SSB is maturity times weight here, as in WHAM",
            ),
            (
                asap.fbar_weighting > 1.0,
                "the file weights its average F, but Fbar is the plain mean here",
            ),
            (
                variant.coupled && !variant.couples(),
                "coupling changes nothing unless the numbers are rec+1 and correlated",
            ),
        ] {
            self.notes.extend(holds.then(|| note.to_owned()));
        }
    }

    /// The file's name, unless it is blank or taken.
    fn claim_name(&mut self, given: &str, kind: &str, position: usize) -> String {
        let mut name: String = given
            .chars()
            .filter(|letter| !letter.is_control())
            .take(60)
            .collect();
        let mut number = position;
        while slug(&name).is_empty() || !self.names.insert(slug(&name)) {
            number += 1;
            name = format!("{kind}{number}");
        }
        name
    }

    fn name_years(&self, holds: impl Fn(usize) -> bool) -> String {
        let years = (0..self.asap.years).filter(|&year| holds(year));
        words::runs(years.map(|year| i64::from(self.asap.first_year) + year as i64))
    }

    fn add_fleets(&mut self) {
        let asap = self.asap;
        let samples = |fleet: &AsapFleet| {
            Samples::new(&fleet.catch, 0, asap.ages, |year| fleet.sample_size[year])
        };
        let samples: Vec<Samples> = asap.fleets.iter().map(samples).collect();
        for (position, block) in asap.blocks.iter().enumerate() {
            if asap
                .fleets
                .iter()
                .any(|fleet| fleet.blocks.contains(&position))
            {
                let rows = asap
                    .fleets
                    .iter()
                    .zip(&samples)
                    .flat_map(|(fleet, samples)| {
                        samples
                            .rows()
                            .filter(|(year, _)| fleet.blocks[*year] == position)
                            .map(|(_, row)| row)
                    });
                self.add_selectivity(
                    &block_name(position),
                    block.form,
                    &block.table,
                    &rows.collect::<Vec<_>>(),
                );
            }
        }
        for (position, (fleet, samples)) in asap.fleets.iter().zip(&samples).enumerate() {
            let name = match asap.fleets.len() {
                1 => ONLY_FLEET.to_owned(),
                _ => self.claim_name(&fleet.name, "fleet", position),
            };
            let section = self.fleet(name, fleet, samples);
            match asap.fleets.len() {
                1 => (self.file.fishing, self.file.catch) = (section.fishing, Some(section.catch)),
                _ => self.file.fleet.push(section),
            }
        }
    }

    fn fleet(&mut self, name: String, fleet: &AsapFleet, samples: &Samples) -> FleetSection {
        let (asap, owner) = (self.asap, Owner::fleet(&name));
        let (who, of) = (
            if name == ONLY_FLEET {
                "the fleet".to_owned()
            } else {
                format!("fleet {name}")
            },
            owner.name("catch"),
        );
        let total = |year: usize| fleet.catch[(year, asap.ages)];
        let is_closed = |year: usize| total(year) == 0.0 && !samples.counts(year);
        let closed = self.name_years(is_closed);
        if !closed.is_empty() {
            self.notes.push(format!("{who} has a total of 0 and no ages in {closed}, so it is closed then; WHAM fits an F even so"));
        }
        if fleet.has_discards {
            self.notes.push(format!("{who} has discards or releases, which are left out, as in WHAM; add dead discards to its catch"));
        }
        self.note_age_range(&who, fleet.age_range);
        let fishing = FishingSection {
            model: Some(FishingModel::Separable),
            yearly_f: Some(YearlyForm::Parameters),
            selectivity: Some(block_name(fleet.blocks[0])),
            blocks: curve_blocks(asap.first_year, &fleet.blocks, |year| {
                block_name(fleet.blocks[year])
            }),
            closed_years: (0..asap.years)
                .filter(|&year| is_closed(year))
                .map(|year| asap.first_year + year as i32)
                .collect(),
            ..FishingSection::default()
        };
        let catch = CatchSection {
            numbers: Some(
                self.tables
                    .at_age(&owner.name("catch_numbers"), &samples.amounts, 0),
            ),
            weight: Some(
                self.tables
                    .compact(&owner.name("catch_weight"), &asap.weights[fleet.weight]),
            ),
            total: Some(TotalSection {
                values: Some(
                    self.tables
                        .series(&owner.name("catch_total"), |year| above_zero(total(year))),
                ),
                cv: Some(self.cv(&who, &of, total, |year| fleet.cv[year])),
                predicts: self.variant.centre(),
                ..TotalSection::new(TotalForm::Lognormal)
            }),
            composition: Some(self.composition(&of, samples)),
            ..CatchSection::default()
        };
        FleetSection {
            name,
            fishing: Some(fishing),
            catch,
        }
    }

    fn note_age_range(&mut self, who: &str, (first, last): (f64, f64)) {
        if first > 1.0 || last < self.asap.ages as f64 {
            self.notes.push(format!(
                "the file limits {who} to ages {first} to {last}, which is ignored, as in WHAM; to leave an age out, fix its selectivity at 0"
            ));
        }
    }

    fn cv(
        &mut self,
        who: &str,
        of: &str,
        total: impl Fn(usize) -> f64,
        cv: impl Fn(usize) -> f64,
    ) -> TableSource {
        let unknown = self.name_years(|year| total(year) > 0.0 && cv(year) <= 0.0);
        if !unknown.is_empty() {
            self.notes.push(format!(
                "{who} has no CV above 0 in {unknown}, so it is {UNKNOWN_CV} there, as in WHAM"
            ));
        }
        self.tables.compact_series(&format!("cv_{of}"), |year| {
            above_zero(total(year)).map(|_| above_zero(cv(year)).unwrap_or(UNKNOWN_CV))
        })
    }

    fn composition(&mut self, of: &str, samples: &Samples) -> CompositionSection {
        CompositionSection {
            sample_size: Some(
                self.tables
                    .compact_series(&format!("sample_size_{of}"), |year| {
                        Some(samples.sizes[year])
                    }),
            ),
            ..self.variant.composition_section()
        }
    }

    fn add_index(&mut self, position: usize, index: &AsapIndex) -> Result<()> {
        let (asap, data) = (self.asap, &index.data);
        let name = self.claim_name(&index.name, "index", position);
        let (who, of) = (format!("index {name}"), format!("index_{}", slug(&name)));
        let total = |year: usize| data[(year, 1)];
        if (0..asap.years).all(|year| total(year) <= 0.0) {
            self.notes
                .push(format!("{who} has no value above 0, and is left out"));
            return Ok(());
        }
        self.note_index(&who, index);
        let samples = Samples::new(data, 3, asap.ages, |year| data[(year, asap.ages + 3)]);
        let rows: Vec<&[f64]> = samples
            .rows()
            .filter(|_| index.uses_composition)
            .map(|(_, row)| row)
            .collect();
        self.add_selectivity(
            &slug(&name),
            FORMS[index.form.choice(FORMS.len())?],
            &index.selectivity,
            &rows,
        );
        let is_biomass = index.units.choice(2)? == 0;
        let by_weight = !rows.is_empty() && index.composition_units.choice(2)? == 0;
        let weight = (is_biomass || by_weight)
            .then(|| index.weight.choice(asap.weights.len()))
            .transpose()?;
        let section = IndexSection {
            values: Some(self.tables.series(&of, |year| above_zero(total(year)))),
            measures: Some(if is_biomass {
                MeasureForm::TotalBiomass
            } else {
                MeasureForm::TotalNumbers
            }),
            timing: Some(self.timing(&who, index)?),
            cv: Some(self.cv(&who, &of, total, |year| data[(year, 2)])),
            predicts: self.variant.centre(),
            selectivity: Some(slug(&name)),
            weight: weight.map(|weight| {
                self.tables
                    .compact(&format!("weight_{of}"), &asap.weights[weight])
            }),
            composition: (!rows.is_empty()).then(|| CompositionSection {
                values: Some(
                    self.tables
                        .at_age(&format!("ages_{of}"), &samples.amounts, 0),
                ),
                by_weight: unless_default(by_weight),
                ..self.composition(&of, &samples)
            }),
            name,
            ..IndexSection::default()
        };
        self.file.index.push(section);
        Ok(())
    }

    fn note_index(&mut self, who: &str, index: &AsapIndex) {
        self.note_age_range(who, index.age_range);
        if index.fleet_link > 0.0 {
            self.notes.push(format!(
                "the file links {who} to fleet {}, which is ignored, as in WHAM; to share a selectivity, give both the same name",
                index.fleet_link
            ));
        }
        let first_year = f64::from(self.asap.first_year);
        let mislabelled = self.name_years(|year| index.data[(year, 0)] != first_year + year as f64);
        if !mislabelled.is_empty() {
            self.notes.push(format!("the rows of {who} that stand for {mislabelled} name other years; they are taken in order, as in WHAM"));
        }
    }

    fn timing(&mut self, who: &str, index: &AsapIndex) -> Result<f64> {
        let month = index.month.value;
        if !(0.0..=13.0).contains(&month) {
            return Err(index.month.error(&format!("a month from 1 to 12 for {who}")).remedy(
                "ASAP's -1, the mean over the year, has no counterpart here or in WHAM. Give a month: 7 is the middle of the year.",
            ));
        }
        if month < 1.0 {
            self.notes.push(format!(
                "{who} is in month {month}, which is taken as 1 January"
            ));
        }
        Ok((month - 1.0).max(0.0) / 12.0)
    }

    /// `rows` are the compositions that inform it.
    fn add_selectivity(
        &mut self,
        name: &str,
        form: SelectivityForm,
        table: &YearAge,
        rows: &[&[f64]],
    ) {
        let ages = self.asap.ages;
        let (first_row, limit) = match form {
            SelectivityForm::ByAge => (0, 1.0),
            SelectivityForm::Logistic => (ages, ages as f64),
            SelectivityForm::DoubleLogistic => (ages + 2, ages as f64),
        };
        let mut section = SelectivitySection {
            name: name.to_owned(),
            form,
            ..SelectivitySection::default()
        };
        let (mut unseen, mut clamped) = (Vec::new(), Vec::new());
        for (position, label) in form.value_names(1, ages).into_iter().enumerate() {
            let (given, is_free) = (
                table[(first_row + position, 0)],
                table[(first_row + position, 1)] > 0.0,
            );
            let value = if form.is_width(position) && given <= 0.0 {
                LEAST_WIDTH
            } else {
                given.clamp(0.0, limit)
            };
            if is_free
                && form == SelectivityForm::ByAge
                && !rows.iter().any(|row| row[position] > 0.0)
            {
                section
                    .fixed
                    .insert(label.clone(), if rows.is_empty() { value } else { 0.0 });
                unseen.push(label);
            } else if !is_free {
                clamped.extend((value != given).then(|| format!("{label} = {given} as {value}")));
                section.fixed.insert(label, value);
            }
        }
        if !unseen.is_empty() {
            let held = if rows.is_empty() {
                "the file's values"
            } else {
                "0"
            };
            self.notes.push(format!(
                "no composition informs {} of selectivity {name}, fixed here at {held}",
                words::list(unseen)
            ));
        }
        if !clamped.is_empty() {
            self.notes.push(format!(
                "selectivity {name} has values out of range, and takes {}",
                words::list(clamped)
            ));
        }
        self.file.selectivity.push(section);
    }
}
