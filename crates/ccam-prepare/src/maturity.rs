//! Maturity ogives: at age for each year, and at length for each cohort.

pub use crate::ogive::{Class, Ogive};

use crate::records::{Field, Records, Row};
use crate::source::{Allowed, Source, refuse, required};
use crate::{ByAge, Tally, by_age};
use ccam_data::{Error, Result, Settings};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Options {
    fish: Option<Source>,
    first_age: Option<usize>,
    plus_age: Option<usize>,
    years: Option<(i32, i32)>,
    months: Option<Vec<u8>>,
    min_fish: Option<u32>,
}

/// Maturity by year and age, and the ogives behind it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Maturity {
    /// The proportion mature, with gaps filled; `None` if no year has an ogive at age.
    pub table: Option<ByAge>,
    /// The ogive at age of each year.
    pub at_age: Vec<Group>,
    /// The ogive at length of each cohort.
    pub at_length: Vec<Group>,
    /// What became of the rows.
    pub tallies: Vec<Tally>,
}

/// The fish of one year or cohort.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Group {
    /// The year or cohort; `None` where the table does not give it, and all fish are one group.
    pub year: Option<i32>,
    /// The fish, by rising age or length.
    pub classes: Vec<Class>,
    /// The ogive, or the reason why there is none.
    pub ogive: std::result::Result<Ogive, String>,
}

impl Group {
    /// The numbers of mature and of immature fish.
    pub fn fish(&self) -> (f64, f64) {
        let add =
            |sums: (f64, f64), class: &Class| (sums.0 + class.mature, sums.1 + class.immature);
        self.classes.iter().fold((0.0, 0.0), add)
    }

    /// The year or cohort, for a reader.
    pub fn label(&self) -> String {
        self.year
            .map_or("all fish".to_owned(), |year| year.to_string())
    }
}

/// Classes by group, then by the bits of an age or length, which sort as the number does.
#[derive(Default)]
struct Classes(BTreeMap<Option<i32>, BTreeMap<u64, Class>>);

impl Classes {
    fn add(&mut self, group: Option<i32>, x: f64, is_mature: bool, count: f64) {
        let empty = Class {
            x,
            mature: 0.0,
            immature: 0.0,
        };
        let class = self
            .0
            .entry(group)
            .or_default()
            .entry(x.to_bits())
            .or_insert(empty);
        *(if is_mature {
            &mut class.mature
        } else {
            &mut class.immature
        }) += count;
    }

    fn fit(self, min_fish: u32) -> Vec<Group> {
        let fit = |(year, classes): (Option<i32>, BTreeMap<u64, Class>)| {
            let mut group = Group {
                year,
                classes: classes.into_values().collect(),
                ogive: Err(format!(
                    "fewer than {min_fish} mature or {min_fish} immature fish"
                )),
            };
            let (mature, immature) = group.fish();
            if mature.min(immature) >= min_fish.into() {
                group.ogive = Ogive::fit(&group.classes).map_err(String::from);
            }
            group
        };
        self.0.into_iter().map(fit).collect()
    }
}

/// Fits the ogives that the settings describe.
pub fn prepare(settings: &Settings) -> Result<Maturity> {
    let options: Options = settings.deserialize()?;
    let ages = by_age::ages(settings, options.first_age, options.plus_age)?;
    let mut tallies = Vec::new();
    let [at_age, at_length] = read(settings, &options, *ages.end(), &mut tallies)?
        .map(|classes| classes.fit(options.min_fish.unwrap_or(10).max(1)));
    let failures = [
        failures(&at_age, "at age"),
        failures(&at_length, "at length"),
    ]
    .concat();
    if at_age
        .iter()
        .chain(&at_length)
        .all(|group| group.ogive.is_err())
    {
        let reasons = failures.iter().map(|failure| format!("; {failure}"));
        let error = Error::new(format!(
            "no ogive can be fitted{}",
            String::from_iter(reasons)
        ));
        return Err(error
            .in_file(
                settings
                    .files()
                    .path(&required(settings, "fish", &options.fish)?.file),
            )
            .remedy("Check `months` and `min_fish`, or pool years with `fish.constants.year`."));
    }
    failures
        .iter()
        .for_each(|failure| settings.files().warn(failure));
    let table = table(settings, &options, &at_age, ages)?;
    if table.is_none() {
        settings
            .files()
            .warn("no year has an ogive at age, so there is no table by year and age");
    }
    Ok(Maturity {
        table,
        at_age,
        at_length,
        tallies,
    })
}

/// The fish by year and age, and by cohort and length.
fn read(
    settings: &Settings,
    options: &Options,
    plus_age: usize,
    tallies: &mut Vec<Tally>,
) -> Result<[Classes; 2]> {
    let records = Records::open(settings, "fish", required(settings, "fish", &options.fish)?)?;
    let mature = records.required("mature")?;
    let [year, month, day, length, count] =
        ["year", "month", "day", "length", "count"].map(|name| records.optional(name));
    let (year, month, day, length, count) = (year?, month?, day?, length?, count?);
    let age = match length {
        Some(_) => records.optional("age")?,
        None => Some(records.required("age")?),
    };
    if year.is_none() || age.is_none() {
        refuse(
            settings,
            &["years", "first_age"],
            "the fish have no year or no age",
        )?;
    }
    if month.is_none() && day.is_none() {
        refuse(
            settings,
            &["months"],
            "the fish have no `month` or `day` column",
        )?;
    }
    let months = options.months.clone().unwrap_or(vec![6, 7]);
    for &month in &months {
        Allowed::Whole(1, 12).setting(settings, "months", month.into())?;
    }
    let [mut at_age, mut at_length] = [Classes::default(), Classes::default()];
    records.read(tallies, |row| {
        let Some(is_mature) = is_mature(row, &mature)? else {
            row.flag("left out: no maturity");
            return Ok(());
        };
        let count = row.count(count.as_ref())?;
        let year = year.as_ref().map(|year| row.year(year)).transpose()?;
        let fish_age = row.age(age.as_ref(), plus_age)?;
        let fish_month = match &month {
            Some(month) => row
                .number(month, Allowed::Whole(1, 12))?
                .map(|month| month as u8),
            None => row
                .number(day.as_ref(), Allowed::DAY)?
                .map(|day| month_of(day, year)),
        };
        match (fish_age, fish_month) {
            _ if age.is_none() => {}
            (None, _) => row.flag("left out of the ogives at age: no age"),
            (_, None) if month.is_some() || day.is_some() => {
                row.flag("left out of the ogives at age: no date");
            }
            (_, Some(month)) if !months.contains(&month) => {
                row.note("left out of the ogives at age: outside `months`");
            }
            (Some(age), _) => at_age.add(year, age as f64, is_mature, count),
        }
        let cohort = year.zip(fish_age).map(|(year, age)| year - age as i32);
        match row.number(length.as_ref(), Allowed::Positive)? {
            _ if length.is_none() => {}
            None => row.flag("left out of the ogives at length: no length"),
            Some(_) if year.is_some() && age.is_some() && cohort.is_none() => {
                row.flag("left out of the ogives at length: no age, so no cohort");
            }
            Some(length) => at_length.add(cohort, length, is_mature, count),
        }
        Ok(())
    })?;
    Ok([at_age, at_length])
}

fn is_mature(row: Row, field: &Field) -> Result<Option<bool>> {
    match row.text(field) {
        Some(text) if text.eq_ignore_ascii_case("true") => Ok(Some(true)),
        Some(text) if text.eq_ignore_ascii_case("false") => Ok(Some(false)),
        _ => match row.number(field, Allowed::Whole(0, 1)) {
            Ok(value) => Ok(value.map(|value| value == 1.0)),
            Err(error) => {
                Err(error.remedy("Turn maturity stages into 0, immature, and 1, mature."))
            }
        },
    }
}

fn month_of(day_of_year: f64, year: Option<i32>) -> u8 {
    const LAST_DAYS: [u16; 11] = [31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
    let is_leap = year.is_some_and(|year| year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
    let day = day_of_year as u16 - u16::from(is_leap && day_of_year >= 60.0);
    1 + LAST_DAYS.iter().filter(|&&last| day > last).count() as u8
}

/// One sentence for each reason for which groups have no ogive.
fn failures(groups: &[Group], kind: &str) -> Vec<String> {
    let mut by_reason: BTreeMap<&String, Vec<String>> = BTreeMap::new();
    for group in groups {
        if let Err(reason) = &group.ogive {
            by_reason.entry(reason).or_default().push(group.label());
        }
    }
    let sentence = |(reason, labels): (&String, Vec<String>)| {
        format!("no ogive {kind} for {}: {reason}", labels.join(", "))
    };
    by_reason.into_iter().map(sentence).collect()
}

fn table(
    settings: &Settings,
    options: &Options,
    groups: &[Group],
    ages: RangeInclusive<usize>,
) -> Result<Option<ByAge>> {
    let fitted = |group: &Group| Some((group.year?, *group.ogive.as_ref().ok()?));
    let ogives: BTreeMap<i32, Ogive> = groups.iter().filter_map(fitted).collect();
    let year_of = |group: Option<&Group>| group?.year;
    let (Some(&first_fitted), Some(first), Some(last)) = (
        ogives.keys().next(),
        year_of(groups.first()),
        year_of(groups.last()),
    ) else {
        return Ok(None);
    };
    let observed = ByAge::from_fn(first..=last, ages.clone(), |year, age| {
        ogives
            .get(&year)
            .map_or(f64::NAN, |ogive| ogive.at(age as f64))
    });
    let years = by_age::years(settings, options.years, first..=last)?;
    Ok(Some(ByAge::from_fn(years, ages, |year, age| {
        // Maturity at age 1 varies too much from year to year for its neighbours to tell anything.
        if age <= 1 && year > first_fitted && !ogives.contains_key(&year) {
            observed.mean(age)
        } else {
            observed.interpolated(year, age)
        }
    })))
}
