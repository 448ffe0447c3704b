//! Reads landings and samples, and tallies them by stratum and length class.

use super::options::Options;
use crate::Tally;
use crate::records::{Field, Records, Row};
use crate::regression::Moments;
use crate::source::{Allowed, Source, refuse, required};
use ccam_data::{Result, Settings};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::RangeInclusive;

/// A class wider than this share of the mean length suggests lengths in another unit.
const WIDEST_CLASS: f64 = 0.1;

/// A year, quarter, division and gear. A part that the landings do not give is `None`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Stratum {
    /// The year.
    pub year: i32,
    /// The quarter, from 1 to 4.
    pub quarter: Option<u8>,
    /// The division.
    pub division: Option<String>,
    /// The gear.
    pub gear: Option<String>,
}

impl fmt::Display for Stratum {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let quarter = self.quarter.map(|quarter| format!("Q{quarter}"));
        write!(formatter, "{}", self.year)?;
        let mut parts = [&quarter, &self.division, &self.gear].into_iter().flatten();
        parts.try_for_each(|part| write!(formatter, " {part}"))
    }
}

/// The fish of one length class.
#[derive(Debug, Clone, Default)]
pub(super) struct Class {
    pub(super) fish: f64,
    pub(super) summed_length: f64,
    /// The fish of each age; empty in a length sample.
    pub(super) at_age: Vec<f64>,
}

/// Samples of one kind, pooled.
#[derive(Debug, Clone, Default)]
pub(super) struct Pool {
    /// The number of samples, if the table names them.
    pub(super) samples: Option<usize>,
    pub(super) classes: BTreeMap<i64, Class>,
}

impl Pool {
    pub(super) fn fish(&self) -> f64 {
        self.classes
            .values()
            .fold(0.0, |sum, class| sum + class.fish)
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.samples = other
            .samples
            .map(|samples| samples + self.samples.unwrap_or(0));
        for (number, from) in &other.classes {
            let class = self.classes.entry(*number).or_default();
            class.fish += from.fish;
            class.summed_length += from.summed_length;
            class.at_age.resize(from.at_age.len(), 0.0);
            class
                .at_age
                .iter_mut()
                .zip(&from.at_age)
                .for_each(|(sum, fish)| *sum += fish);
        }
    }

    fn mean_length(pools: &Pools) -> f64 {
        let classes = || pools.values().flat_map(|pool| pool.classes.values());
        let summed: f64 = classes().map(|class| class.summed_length).sum();
        summed / classes().map(|class| class.fish).sum::<f64>()
    }
}

/// A year and quarter.
pub(super) type Period = (i32, Option<u8>);
pub(super) type Pools = BTreeMap<Stratum, Pool>;

/// Everything that was read.
#[derive(Default)]
pub(super) struct Data {
    pub(super) landings: BTreeMap<Stratum, f64>,
    pub(super) lengths: Pools,
    pub(super) ages: Pools,
    /// Log length and log weight, by year and quarter.
    pub(super) weighed: BTreeMap<Period, Moments<2>>,
    pub(super) tallies: Vec<Tally>,
}

/// The columns that place a row in a stratum.
struct Placing {
    year: Field,
    parts: [Option<Field>; 3],
}

impl Placing {
    const PARTS: [&str; 3] = ["quarter", "division", "gear"];

    /// The columns of the landings decide which parts a stratum has.
    fn new(records: &Records, landings: Option<&Self>) -> Result<Self> {
        let mut parts = [None, None, None];
        for (position, name) in Self::PARTS.into_iter().enumerate() {
            parts[position] = match landings.map(|landings| &landings.parts[position]) {
                None => records.optional(name)?,
                Some(Some(_)) => Some(records.required(name)?),
                Some(None) => None,
            };
        }
        let year = records.required("year")?;
        Ok(Self { year, parts })
    }

    fn stratum(&self, row: Row) -> Result<Stratum> {
        let [quarter, division, gear] = self.parts.each_ref().map(Option::as_ref);
        if self
            .parts
            .iter()
            .flatten()
            .any(|part| row.text(part).is_none())
        {
            row.flag("with no quarter, division or gear kept in a stratum apart");
        }
        Ok(Stratum {
            year: row.year(&self.year)?,
            quarter: row
                .number(quarter, Allowed::Whole(1, 4))?
                .map(|quarter| quarter as u8),
            division: row.text(division).map(str::to_owned),
            gear: row.text(gear).map(str::to_owned),
        })
    }
}

/// Gathers the fish of a table of samples.
struct Gatherer {
    placing: Placing,
    length: Field,
    sample: Option<Field>,
    count: Option<Field>,
    width: f64,
    strata: BTreeMap<Stratum, (Pool, BTreeSet<String>)>,
}

impl Gatherer {
    fn new(records: &Records, landings: &Placing, width: f64) -> Result<Self> {
        Ok(Self {
            placing: Placing::new(records, Some(landings))?,
            length: records.required("length")?,
            sample: records.optional("sample")?,
            count: records.optional("count")?,
            width,
            strata: BTreeMap::new(),
        })
    }

    /// The stratum, length and count of a row, unless it holds no measured fish.
    fn fish(&self, row: Row) -> Result<Option<(Stratum, f64, f64)>> {
        let (stratum, count) = (self.placing.stratum(row)?, row.count(self.count.as_ref())?);
        let length = row.number(&self.length, Allowed::Positive)?;
        if length.is_none() {
            row.flag("left out: no length");
        }
        Ok(length
            .filter(|_| count > 0.0)
            .map(|length| (stratum, length, count)))
    }

    fn add(&mut self, row: Row, (stratum, length, count): (Stratum, f64, f64)) -> &mut Class {
        let (pool, names) = self.strata.entry(stratum).or_default();
        let name = row.text(self.sample.as_ref()).unwrap_or("");
        if !names.contains(name) {
            names.insert(name.to_owned());
            pool.samples = self.sample.as_ref().map(|_| names.len());
        }
        // The nudge keeps 0.3 / 0.1 in class 3.
        let class = pool
            .classes
            .entry((length / self.width + 1e-9) as i64)
            .or_default();
        class.fish += count;
        class.summed_length += count * length;
        class
    }

    fn finish(self, settings: &Settings, minimum: &str) -> Result<Pools> {
        if self.sample.is_none() {
            refuse(settings, &[minimum], "the table has no `sample` column")?;
            settings.files().warn(format!(
                "`{minimum}` is not applied, since its table has no `sample` column"
            ));
        }
        Ok(self
            .strata
            .into_iter()
            .map(|(stratum, (pool, _))| (stratum, pool))
            .collect())
    }
}

impl Data {
    pub(super) fn read(
        settings: &Settings,
        options: &Options,
        ages: RangeInclusive<usize>,
        width: f64,
    ) -> Result<Self> {
        let mut data = Self::default();
        let source = required(settings, "landings", &options.landings)?;
        let placing = data.read_landings(settings, source)?;
        let groupings = [
            "neighbouring_quarters",
            "neighbouring_divisions",
            "similar_gears",
        ];
        for ((part, name), key) in placing.parts.iter().zip(Placing::PARTS).zip(groupings) {
            if part.is_none() {
                refuse(
                    settings,
                    &[key],
                    &format!("the landings have no `{name}` column"),
                )?;
            }
        }
        if let Some(source) = &options.lengths {
            let records = Records::open(settings, "lengths", source)?;
            let mut gatherer = Gatherer::new(&records, &placing, width)?;
            records.read(&mut data.tallies, |row| {
                if let Some(fish) = gatherer.fish(row)? {
                    gatherer.add(row, fish);
                }
                Ok(())
            })?;
            data.lengths = gatherer.finish(settings, "min_length_samples")?;
        } else {
            refuse(
                settings,
                &["min_length_samples"],
                "there is no table of `lengths`",
            )?;
        }
        let records = Records::open(settings, "ages", required(settings, "ages", &options.ages)?)?;
        let mut gatherer = Gatherer::new(&records, &placing, width)?;
        data.read_ages(
            &records,
            &mut gatherer,
            options.weight_length.is_none(),
            ages,
        )?;
        data.ages = gatherer.finish(settings, "min_age_samples")?;
        data.check_units(settings, width)?;
        Ok(data)
    }

    /// The strata with landings above zero.
    pub(super) fn landed(&self) -> impl Iterator<Item = (&Stratum, f64)> {
        let strata = self
            .landings
            .iter()
            .map(|(stratum, &weight)| (stratum, weight));
        strata.filter(|(_, weight)| *weight > 0.0)
    }

    fn read_landings(&mut self, settings: &Settings, source: &Source) -> Result<Placing> {
        let records = Records::open(settings, "landings", source)?;
        let (placing, weight) = (Placing::new(&records, None)?, records.required("landings")?);
        records.read(&mut self.tallies, |row| {
            let weight = row.needed(&weight, Allowed::NotNegative)?;
            *self.landings.entry(placing.stratum(row)?).or_default() += weight;
            Ok(())
        })?;
        if self.landed().next().is_none() {
            return Err(records.error("every landing is zero"));
        }
        Ok(placing)
    }

    fn read_ages(
        &mut self,
        records: &Records,
        gatherer: &mut Gatherer,
        needs_weights: bool,
        ages: RangeInclusive<usize>,
    ) -> Result<()> {
        let (first, last) = ages.into_inner();
        let age = records.required("age")?;
        let weight = needs_weights
            .then(|| records.required("weight"))
            .transpose()?;
        records.read(&mut self.tallies, |row| {
            let Some((stratum, length, count)) = gatherer.fish(row)? else {
                return Ok(());
            };
            match row.number(weight.as_ref(), Allowed::Positive)? {
                Some(weight) => {
                    let moments = self
                        .weighed
                        .entry((stratum.year, stratum.quarter))
                        .or_default();
                    moments.add(&Moments::of([length.ln(), weight.ln()], count));
                }
                None if needs_weights => row.flag("left out of weight at length: no weight"),
                None => {}
            }
            let Some(age) = row.age(Some(&age), last)? else {
                row.flag("left out of the age-length key: no age");
                return Ok(());
            };
            if age < first {
                row.flag("younger than `first_age` counted at that age");
            } else if age > last {
                row.note("older than `plus_age` counted at that age");
            }
            let class = gatherer.add(row, (stratum, length, count));
            class.at_age.resize(last - first + 1, 0.0);
            class.at_age[age.clamp(first, last) - first] += count;
            Ok(())
        })
    }

    fn check_units(&self, settings: &Settings, width: f64) -> Result<()> {
        let [measured, aged] = [&self.lengths, &self.ages].map(Pool::mean_length);
        if (measured / aged).max(aged / measured) > 5.0 {
            let message = format!(
                "measured fish average {measured:.1} in length and aged fish {aged:.1}, so their units differ"
            );
            let error = settings.error("lengths", message);
            return Err(error.remedy("Convert one of them, as with `lengths.times.length = 10`."));
        }
        if width > WIDEST_CLASS * aged {
            settings.files().warn(format!(
                "length classes of {width} are wide for fish that average {aged:.1}; \
                 set `length_class` in the unit of the lengths"
            ));
        }
        Ok(())
    }
}
