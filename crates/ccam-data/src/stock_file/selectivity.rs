//! `[[selectivity]]`, and the fleets and indices that refer to one.

use super::format_effects::SelectivitySection;
use super::names::{curve_parameter, slug};
use super::reader::Reader;
use super::tables::{FleetSettings, entry_key};
use crate::error::all;
use crate::stock::{CurveValue, SelectivityCurve, SelectivityForm, VaryBy};
use crate::{Result, words};

impl Reader<'_> {
    pub(super) fn selectivities(&self) -> Result<Vec<SelectivityCurve>> {
        let sections = self.file.selectivity.iter().enumerate();
        all(sections.map(|(position, section)| {
            self.curve(&entry_key("selectivity", position, &section.name), section)
        }))
    }

    fn curve(&self, key: &str, section: &SelectivitySection) -> Result<SelectivityCurve> {
        let of = format!("selectivity_{}", slug(&section.name));
        let curve = SelectivityCurve {
            name: section.name.clone(),
            form: section.form,
            values: self.curve_values(key, section)?,
            effects: self.random_effects(key, &of, section.varies_by, section.correlated_by)?,
        };
        let (is_by_age, movable) = (
            curve.form == SelectivityForm::ByAge,
            curve.movable_values(self.ages.len()),
        );
        let is_correlated_by_age = section.correlated_by.is_some_and(|by| by != VaryBy::Year);
        let (setting, fault, remedy) = if !(0..self.ages.len()).any(|age| curve.selects(age)) {
            ("fixed", "every age is fixed at 0", "Fix one at 1.")
        } else if section.varies_by == Some(VaryBy::Age) && !is_by_age {
            (
                "varies_by",
                "only a selectivity by age can vary by age alone",
                "Choose `year` or `age-and-year`, or set form = \"by-age\".",
            )
        } else if section.varies_by.is_some() && movable == 0 {
            (
                "varies_by",
                "every value is fixed at a limit, so none can vary",
                "Free a value, or remove this setting.",
            )
        } else if is_correlated_by_age && movable == 1 {
            (
                "correlated_by",
                "only one value can vary, so it has no other to correlate with",
                "Correlate it by year only.",
            )
        } else {
            if is_by_age && section.fixed.values().all(|&value| value == 0.0) {
                self.warn(key, "no age is fixed at 1, so its scale may trade off against F or catchability; set `fixed`");
            }
            return Ok(curve);
        };
        Err(self
            .settings
            .error(&format!("{key}.{setting}"), fault)
            .remedy(remedy))
    }

    fn curve_values(&self, key: &str, section: &SelectivitySection) -> Result<Vec<CurveValue>> {
        let (form, first_age) = (section.form, self.ages[0]);
        let names = form.value_names(first_age, self.ages.len());
        all(section
            .fixed
            .keys()
            .filter(|name| !names.contains(name))
            .map(|name| {
                let error = self.settings.error(
                    &format!("{key}.fixed.{name}"),
                    format!("this form has no value named {}", words::quote(name)),
                );
                Err::<(), _>(error.remedy(format!("Its values are {}.", words::list(&names))))
            }))?;
        // Effects by age alone are each age's distance from one shared value.
        let shared = match section.varies_by {
            Some(VaryBy::Age) => {
                Some(self.new_name(key, curve_parameter(&section.name, "shared"))?)
            }
            _ => None,
        };
        all(names.iter().enumerate().map(|(position, name)| {
            let Some(&given) = section.fixed.get(name) else {
                let own = || self.new_name(key, curve_parameter(&section.name, name));
                return shared.clone().map_or_else(own, Ok).map(CurveValue::Fitted);
            };
            let (least, limit) = (
                form.offset(position, first_age),
                form.limit(self.ages.len()),
            );
            let key = format!("{key}.fixed.{name}");
            if form.is_width(position) {
                self.positive(&key, given)?;
            }
            match (0.0..=limit).contains(&(given - least)) {
                true => Ok(CurveValue::Given(given - least)),
                false => Err(self.settings.error(
                    &key,
                    format!(
                        "expected a number from {least} to {}, found {given}",
                        least + limit
                    ),
                )),
            }
        }))
    }

    /// The position of the selectivity that a setting names.
    pub(super) fn curve_named(&self, key: &str, name: &str) -> Result<usize> {
        let names = || {
            self.file
                .selectivity
                .iter()
                .map(|section| section.name.as_str())
        };
        names().position(|known| known == name).ok_or_else(|| {
            let error = self.settings.error(
                key,
                format!("no [[selectivity]] is named {}", words::quote(name)),
            );
            match self.file.selectivity.is_empty() {
                true => error.remedy("Add one, with `name` and `form`."),
                false => error.remedy(words::suggest(name, names())),
            }
        })
    }

    /// Whether the selectivity at a position selects an age.
    pub(super) fn selects(&self, curve: usize, age: usize) -> bool {
        self.file.selectivity[curve].fixed.get(&format!("age{age}")) != Some(&0.0)
    }

    /// Empty, or the position of a fleet's selectivity in each year.
    pub(super) fn fleet_curves(&self, fleet: &FleetSettings) -> Result<Vec<usize>> {
        let Some(section) = fleet.fishing else {
            return Ok(Vec::new());
        };
        let block_key = |position: usize| fleet.key(&format!("fishing.blocks.{}", position + 1));
        let Some(first) = &section.selectivity else {
            let unused = |position| {
                self.unused(
                    &block_key(position),
                    &["selectivity"],
                    "unless the first block has a `selectivity` too",
                )
            };
            return all((0..section.blocks.len()).map(unused)).map(|_| Vec::new());
        };
        let beside = "beside `selectivity`";
        self.unused(
            &fleet.key("fishing"),
            &["fully_selected_from", "unfished_ages"],
            beside,
        )?;
        let mut curves =
            vec![self.curve_named(&fleet.key("fishing.selectivity"), first)?; self.year_count()];
        for (position, block) in section.blocks.iter().enumerate() {
            let key = block_key(position);
            self.unused(&key, &["fully_selected_from"], beside)?;
            let key = key + ".selectivity";
            let name = block
                .selectivity
                .as_ref()
                .ok_or_else(|| self.missing(&key, "Name the block's [[selectivity]]."))?;
            let curve = self.curve_named(&key, name)?;
            let later = self
                .years
                .clone()
                .zip(&mut curves)
                .filter(|(year, _)| *year >= block.from);
            later.for_each(|(_, slot)| *slot = curve);
        }
        Ok(curves)
    }
}
