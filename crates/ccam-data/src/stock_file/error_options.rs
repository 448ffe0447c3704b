//! `[catch.errors]` and `[index.errors]`: what changes the errors of observations.

use super::grouping::Members;
use super::names::Owner;
use super::part_format::{Distribution, ErrorsSection};
use super::reader::Reader;
use crate::error::both;
use crate::source::Shape;
use crate::stock::{AgeErrors, ErrorOptions, ExtraSd, LogRatios, Weights};
use crate::{Result, TableSource, YearAge, YearTable};
use std::collections::BTreeMap;

/// The settings that only lognormal errors by age have.
const BY_AGE: [&str; 3] = ["correlations", "variance_link_groups", "extra_sd"];

/// A table of observations.
pub(super) struct Observations<'a> {
    pub(super) table: &'a YearTable<'a>,
    pub(super) values: &'a YearAge,
    /// The age of each column; none for a series.
    pub(super) ages: &'a [usize],
}

/// The settings of the errors of one fleet or index.
pub(super) struct ErrorSettings<'a> {
    /// The key of the table that holds `errors`.
    pub(super) table: &'a str,
    pub(super) section: Option<&'a ErrorsSection>,
    pub(super) owner: &'a Owner,
    /// `catch` or `index`.
    pub(super) of: &'a str,
}

impl ErrorSettings<'_> {
    fn has_ratios(&self) -> bool {
        self.section.is_some_and(|section| {
            section.distribution == Some(Distribution::AdditiveLogisticNormal)
        })
    }

    /// Those of the observed ages that a correlation spans.
    pub(super) fn correlated<'a>(&self, ages: &'a [usize]) -> &'a [usize] {
        &ages[..ages.len().saturating_sub(self.has_ratios().into())]
    }
}

impl Reader<'_> {
    /// Gives errors that have their SDs their options.
    pub(super) fn with_options(
        &self,
        errors: AgeErrors,
        settings: &ErrorSettings,
        observed: &Observations,
    ) -> Result<AgeErrors> {
        let none = ErrorsSection::default();
        let section = settings.section.unwrap_or(&none);
        let key = format!("{}.errors", settings.table);
        let with_sd = observed
            .ages
            .iter()
            .zip(&errors.sd)
            .filter(|(_, sd)| sd.is_some());
        let ages: Vec<usize> = with_sd.map(|(&age, _)| age).collect();
        let options = match settings.has_ratios() {
            true => self.ratios(&key, section, settings, &errors),
            false => self.lognormal_options(&key, section, settings, observed, &ages),
        }?;
        Ok(AgeErrors { options, ..errors })
    }

    fn lognormal_options(
        &self,
        key: &str,
        section: &ErrorsSection,
        settings: &ErrorSettings,
        observed: &Observations,
        ages: &[usize],
    ) -> Result<ErrorOptions> {
        self.unused(
            key,
            &["sum_sd", "sum_sd_in"],
            "unless distribution = \"additive-logistic-normal\"",
        )?;
        let mut options = ErrorOptions {
            weights: self.weights(
                key,
                [&section.relative_weights, &section.variances],
                observed,
            )?,
            heavy_tails: self.share(
                &format!("{key}.heavy_tails"),
                section.heavy_tails.unwrap_or(0.0),
            )?,
            ..ErrorOptions::default()
        };
        if observed.ages.is_empty() {
            return self
                .unused(key, &BY_AGE, "on an index without ages")
                .map(|()| options);
        }
        if let Some(groups) = &section.variance_link_groups {
            let members = Members {
                needed: &[],
                allowed: ages,
                described: "the observed ages",
            };
            let family = settings.owner.variance_link(settings.of);
            let links = self.grouped(
                &format!("{key}.variance_link_groups"),
                Some(groups),
                Vec::new(),
                &members,
                &family,
            )?;
            let link = |age| links[ages.binary_search(age).ok()?].clone();
            if links.iter().any(Option::is_some) {
                options.variance_links = observed.ages.iter().map(link).collect();
            }
        }
        if let Some(file) = &section.correlations {
            options.given_correlations =
                self.given_correlations(&format!("{key}.correlations"), file, ages)?;
        }
        let mut cells = BTreeMap::new();
        for (number, extra) in (1..).zip(&section.extra_sd) {
            let key = format!("{key}.extra_sd.{number}");
            let parameter = match &extra.parameter {
                Some(name) => self.given_name(&key, name.clone(), "log_extra_sd")?,
                None => {
                    settings
                        .owner
                        .name(&format!("log_extra_sd_{}", settings.of))
                        + &format!("_{number}")
                }
            };
            let (youngest, oldest) = extra.ages.unwrap_or((0, usize::MAX));
            let is_within = |age: &usize| ages.contains(age) && (youngest..=oldest).contains(age);
            let columns: Vec<usize> = (0..observed.ages.len())
                .filter(|&column| is_within(&observed.ages[column]))
                .collect();
            if columns.is_empty() {
                return Err(self
                    .settings
                    .error(&key, "none of these ages is observed")
                    .remedy("Write ages = [first, last]."));
            }
            for year in self
                .year_range(&key, extra.years)?
                .filter_map(|year| self.position(year))
            {
                if let Some(column) = columns
                    .iter()
                    .find(|&&column| cells.insert((year, column), parameter.clone()).is_some())
                {
                    let (age, year) = (observed.ages[*column], self.year(year));
                    return Err(self
                        .settings
                        .error(&key, format!("age {age} of {year} has two extra SDs")));
                }
            }
        }
        let cell = |((year, column), parameter)| ExtraSd {
            year,
            column,
            parameter,
        };
        options.extra_sd = cells.into_iter().map(cell).collect();
        Ok(options)
    }

    fn ratios(
        &self,
        key: &str,
        section: &ErrorsSection,
        settings: &ErrorSettings,
        errors: &AgeErrors,
    ) -> Result<ErrorOptions> {
        let others = [
            &BY_AGE[..],
            &["relative_weights", "variances", "heavy_tails"],
        ]
        .concat();
        self.unused(
            key,
            &others,
            "with distribution = \"additive-logistic-normal\"",
        )?;
        match &Vec::from_iter(errors.sd.iter().flatten())[..] {
            [] | [_] => {
                return Err(self.settings.error(
                    &format!("{key}.distribution"),
                    "this distribution needs two or more ages",
                ));
            }
            [younger @ .., oldest] if !younger.contains(oldest) => {
                return Err(self
                    .settings
                    .error(
                        &format!("{}.sd_groups", settings.table),
                        "the oldest age has no SD of its own, since the others are ratios to it",
                    )
                    .remedy("Put it in a group with a younger age."));
            }
            _ => {}
        }
        let total_sd = match &section.sum_sd {
            Some(name) => self.given_name(&format!("{key}.sum_sd"), name.clone(), "log_sd")?,
            None => settings.owner.name(&format!("log_sd_sum_{}", settings.of)),
        };
        let mut other_total_sd = BTreeMap::new();
        for (year, name) in &section.sum_sd_in {
            let key = format!("{key}.sum_sd_in.{year}");
            let year = year
                .parse()
                .map_err(|_| self.settings.error(&key, "expected a year"))?;
            let ((), name) = both(
                self.check_year(&key, year),
                self.given_name(&key, name.clone(), "log_sd"),
            )?;
            other_total_sd.extend(self.position(year).map(|year| (year, name)));
        }
        Ok(ErrorOptions {
            ratios: Some(LogRatios {
                total_sd,
                other_total_sd,
            }),
            ..ErrorOptions::default()
        })
    }

    /// The settings `relative_weights` and `variances` of a table, of which one may be set.
    pub(super) fn weights(
        &self,
        table: &str,
        sources: [&Option<TableSource>; 2],
        observed: &Observations,
    ) -> Result<Option<Weights>> {
        let (source, are_variances) = match sources {
            [None, None] => return observed.table.refuse_unused_weights(table).map(|()| None),
            [Some(weights), None] => (weights, false),
            [None, Some(variances)] => (variances, true),
            _ => {
                return self
                    .unused(table, &["relative_weights"], "beside `variances`")
                    .map(|()| None);
            }
        };
        let key = format!(
            "{table}.{}",
            if are_variances {
                "variances"
            } else {
                "relative_weights"
            }
        );
        let (shape, first) = observed
            .ages
            .first()
            .map_or((Shape::Series, 0), |&age| (Shape::AtAge, age));
        let table = source.load(self.settings, &key, shape, true)?;
        let given = table.on(
            self.years.clone(),
            first..=first + observed.values.ages() - 1,
        )?;
        let cells =
            (0..given.years()).flat_map(|year| (0..given.ages()).map(move |column| (year, column)));
        let used: Vec<_> = cells
            .filter(|&cell| observed.values[cell] > 0.0 && !given[cell].is_nan())
            .collect();
        let faulty = used.iter().filter(|&&cell| given[cell] <= 0.0);
        let faulty: Vec<_> = faulty
            .map(|&(year, column)| (self.year(year), first + column))
            .collect();
        table.refuse_cells(&faulty, |_, _| {
            "expected a number above 0, or NA".to_owned()
        })?;
        if used.is_empty() {
            self.warn(
                &key,
                "it has no effect, since it has no value where there is an observation",
            );
        }
        Ok(Some(Weights {
            values: given.map(|weight| if weight > 0.0 { weight } else { f64::NAN }),
            are_variances,
        }))
    }
}
