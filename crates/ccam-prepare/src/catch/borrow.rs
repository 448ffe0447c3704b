//! Finds samples for a stratum that has too few of its own, by widening in steps.

use super::options::Options;
use super::raised::{Borrowed, Raised, Step};
use super::samples::{Data, Pool, Pools, Stratum};
use crate::source::{Allowed, Label};
use ccam_data::{Result, Settings, words};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Lengths,
    Ages,
}

/// Samples pooled at one step.
pub(super) struct Loan {
    pub(super) pool: Rc<Pool>,
    pub(super) record: Borrowed,
}

/// Lends samples to strata.
pub(super) struct Lender<'a> {
    options: &'a Options,
    data: &'a Data,
    quarters: Vec<Vec<u8>>,
    /// The pools of the year in hand, which many of its strata share.
    pooled: BTreeMap<(Kind, Vec<&'a Stratum>), Rc<Pool>>,
    year: i32,
}

impl<'a> Lender<'a> {
    pub(super) fn new(settings: &Settings, options: &'a Options, data: &'a Data) -> Result<Self> {
        let adjacent = || vec![vec![1, 2], vec![2, 3], vec![3, 4]];
        let quarters = options
            .neighbouring_quarters
            .clone()
            .unwrap_or_else(adjacent);
        for &quarter in quarters.iter().flatten() {
            Allowed::Whole(1, 4).setting(settings, "neighbouring_quarters", quarter.into())?;
        }
        let strata = || {
            data.landings
                .keys()
                .chain(data.lengths.keys())
                .chain(data.ages.keys())
        };
        let gears = strata().filter_map(|stratum| stratum.gear.as_deref());
        warn_of_unknown(
            settings,
            "similar_gears",
            &options.similar_gears,
            gears.collect(),
        );
        let divisions = strata().filter_map(|stratum| stratum.division.as_deref());
        let groups = &options.neighbouring_divisions;
        warn_of_unknown(
            settings,
            "neighbouring_divisions",
            groups,
            divisions.collect(),
        );
        Ok(Self {
            options,
            data,
            quarters,
            pooled: BTreeMap::new(),
            year: 0,
        })
    }

    fn pools(&self, kind: Kind) -> &'a Pools {
        match kind {
            Kind::Lengths => &self.data.lengths,
            Kind::Ages => &self.data.ages,
        }
    }

    /// The narrowest step at which one stratum of a year lends to another.
    fn distance(&self, to: &Stratum, from: &Stratum) -> Step {
        fn step<T: PartialEq, M>(
            parts: (&Option<T>, &Option<T>),
            groups: &[Vec<M>],
            is: impl Fn(&M, &T) -> bool,
            grouped: Step,
        ) -> Step {
            let holds = |group: &[M], part| group.iter().any(|member| is(member, part));
            match parts {
                (a, b) if a == b => Step::Own,
                (Some(a), Some(b)) if groups.iter().any(|g| holds(g, a) && holds(g, b)) => grouped,
                _ => Step::WholeYear,
            }
        }
        let named = |label: &Label, name: &String| label.matches(name);
        let (gears, divisions) = (
            &self.options.similar_gears,
            &self.options.neighbouring_divisions,
        );
        step((&to.gear, &from.gear), gears, named, Step::SimilarGears)
            .max(step(
                (&to.division, &from.division),
                divisions,
                named,
                Step::NeighbouringDivisions,
            ))
            .max(step(
                (&to.quarter, &from.quarter),
                &self.quarters,
                u8::eq,
                Step::NeighbouringQuarters,
            ))
    }

    /// The samples within a step of a stratum.
    pub(super) fn lend(&mut self, kind: Kind, to: &Stratum, step: Step) -> Loan {
        if std::mem::replace(&mut self.year, to.year) != to.year {
            self.pooled.clear();
        }
        let first_of = |year| Stratum {
            year,
            quarter: None,
            division: None,
            gear: None,
        };
        let pools = self.pools(kind);
        let of_year = pools
            .range(first_of(to.year)..first_of(to.year + 1))
            .map(|entry| entry.0);
        let from: Vec<_> = of_year
            .filter(|from| self.distance(to, from) <= step)
            .collect();
        let pool = self.pooled.entry((kind, from.clone())).or_insert_with(|| {
            let mut pool = Pool::default();
            from.iter().for_each(|stratum| pool.add(&pools[stratum]));
            Rc::new(pool)
        });
        let (least_samples, least_fish) = match kind {
            Kind::Lengths => (self.options.min_length_samples, 0),
            Kind::Ages => (
                self.options.min_age_samples,
                self.options.min_aged_fish.unwrap_or(5),
            ),
        };
        let (samples, fish) = (pool.samples, pool.fish());
        let has_samples = samples.is_none_or(|samples| samples >= least_samples.unwrap_or(2));
        Loan {
            pool: Rc::clone(pool),
            record: Borrowed {
                step,
                enough: has_samples && fish > 0.0 && fish >= least_fish.into(),
                samples,
                fish,
                from: from.into_iter().cloned().collect(),
            },
        }
    }

    /// Warns of years with too few samples, and of samples that no stratum used.
    pub(super) fn warn(&self, settings: &Settings, strata: &[Raised]) {
        let thin = strata
            .iter()
            .filter(|raised| !(raised.lengths.enough && raised.key.enough));
        let years: BTreeSet<_> = thin.map(|raised| i64::from(raised.stratum.year)).collect();
        if !years.is_empty() {
            let years = words::runs(years);
            settings.files().warn(format!(
                "even the whole year has too few samples in {years}"
            ));
        }
        let lent = |loan: fn(&Raised) -> &Borrowed| -> BTreeSet<_> {
            strata
                .iter()
                .flat_map(|raised| &loan(raised).from)
                .collect()
        };
        for (pools, lent, kind) in [
            (
                &self.data.lengths,
                lent(|raised| &raised.lengths),
                "measured",
            ),
            (&self.data.ages, lent(|raised| &raised.key), "aged"),
        ] {
            let unused: Vec<_> = pools
                .iter()
                .filter(|entry| !lent.contains(entry.0))
                .collect();
            if let Some((first, _)) = unused.first() {
                let fish: f64 = unused.iter().map(|entry| entry.1.fish()).sum();
                settings.files().warn(format!(
                    "{fish} {kind} fish are from strata that have no landings and lend to none \
                     (first: {first})"
                ));
            }
        }
    }
}

fn warn_of_unknown(settings: &Settings, key: &str, groups: &[Vec<Label>], known: BTreeSet<&str>) {
    for label in groups.iter().flatten() {
        if !known.iter().any(|name| label.matches(name)) {
            let hint = words::suggest(&label.to_string(), known.iter().copied());
            settings.files().warn(format!(
                "`{key}` names `{label}`, which no table has. {hint}"
            ));
        }
    }
}
