//! `[catch.landings]`: the part of a fleet's catch that is landed.

use super::reader::Reader;
use super::tables::FleetSettings;
use crate::source::Shape;
use crate::stock::{Fleet, Landings};
use crate::{Result, TableSource, YearAge};

impl Reader<'_> {
    /// The fleet has its catch weights.
    pub(super) fn landings(
        &self,
        settings: &FleetSettings,
        fleet: &Fleet,
    ) -> Result<Option<Landings>> {
        let Some(section) = &settings.catch.landings else {
            return Ok(None);
        };
        let all = fleet
            .weight
            .map(|weight| if weight.is_nan() { weight } else { 1.0 });
        let share = self.landed(settings, fleet, ("share", &section.share), &all, |_| true)?;
        let weight = |name, source: &Option<TableSource>, unused_at: f64| match source {
            Some(source) => self.landed(settings, fleet, (name, source), &fleet.weight, |cell| {
                share[cell] != unused_at
            }),
            None => Ok(fleet.weight.clone()),
        };
        Ok(Some(Landings {
            weight: weight("weight", &section.weight, 0.0)?,
            discard_weight: weight("discard_weight", &section.discard_weight, 1.0)?,
            share,
        }))
    }

    /// One table on the years of the catch weights. A gap takes the default, with a warning if it matters.
    fn landed(
        &self,
        settings: &FleetSettings,
        fleet: &Fleet,
        (name, source): (&str, &TableSource),
        default: &YearAge,
        matters: impl Fn((usize, usize)) -> bool,
    ) -> Result<YearAge> {
        let key = settings.key(&format!("catch.landings.{name}"));
        let (most, expected, stand_in) = match name {
            "share" => (
                1.0,
                "a share from 0 to 1",
                "the whole catch is taken as landed",
            ),
            _ => (
                f64::INFINITY,
                "0 or more",
                "the weight in the catch is taken",
            ),
        };
        let table = source.load(self.settings, &key, Shape::AtAge, true)?;
        let given = self.averaged(&table, std::slice::from_ref(settings), most, expected)?;
        let is_gap = |cell| given[cell].is_nan() && fleet.numbers[cell] > 0.0 && matters(cell);
        let gaps = self.name_years(
            (0..given.years()).filter(|&year| (0..given.ages()).any(|age| is_gap((year, age)))),
        );
        if !gaps.is_empty() {
            self.warn(
                &key,
                format!("values are missing in {gaps}, so {stand_in} there"),
            );
        }
        Ok(YearAge::from_fn(
            given.years(),
            given.ages(),
            |year, age| match (given[(year, age)], default[(year, age)]) {
                (given, default) if given.is_nan() || default.is_nan() => default,
                (given, _) => given,
            },
        ))
    }
}
