//! The errors of a catch or an index: their SDs, their correlation and their options.

use super::data::Kind;
use super::keys::one_for;
use super::translation::Translation;
use crate::stock::{AgeCorrelation, AgeErrors, ErrorOptions, ExtraSd, LogRatios, Weights};
use crate::stock_file::names::{Owner, correlation_entries};
use crate::{Result, YearAge, words};
use std::collections::BTreeMap;

const LIKELIHOOD: &str = "obsLikelihoodFlag";
const EXTRA_SD: &str = "keyXtraSd";
const LINK: &str = "predVarObsLink";
const TAILS: &str = "fracMixObs";

/// A catch or an index, as far as its errors need it.
pub(super) struct Observed<'a> {
    pub(super) row: usize,
    pub(super) owner: &'a Owner,
    /// `catch` or `index`.
    pub(super) of: &'a str,
    /// What the names of an unstructured correlation's entries start with.
    pub(super) entries: String,
    /// The age of each column of its table.
    pub(super) columns: &'a [usize],
    /// Those that are observed.
    pub(super) ages: &'a [usize],
}

impl Observed<'_> {
    /// What each observed age has, laid on the columns.
    fn spread(&self, values: Vec<Option<String>>) -> Vec<Option<String>> {
        let value = |age| values[self.ages.binary_search(age).ok()?].clone();
        self.columns.iter().map(value).collect()
    }
}

impl Translation<'_> {
    pub(super) fn errors(&self, observed: &Observed) -> Result<AgeErrors> {
        let (row, ages) = (observed.row, observed.ages);
        let has_ratios = self.has_ratios(row)?;
        if has_ratios && ages.len() < 2 {
            let name = &self.data.series[row].name;
            return Err(self.config.error(
                LIKELIHOOD,
                format!("\"ALN\" needs two or more ages, and {name} has one"),
            ));
        }
        let fitted = &ages[..ages.len() - usize::from(has_ratios)];
        let family = observed.owner.sd(observed.of);
        let mut sd = match self.keys("keyVarObs", "logSdLogObs")? {
            Some(keys) => keys.names(row, fitted, &family)?,
            None => one_for(fitted, &family),
        };
        sd.extend(sd.last().cloned().filter(|_| has_ratios));
        Ok(AgeErrors {
            sd: observed.spread(sd.into_iter().map(Some).collect()),
            correlation: self.correlation(observed, fitted)?,
            options: match has_ratios {
                true => self.ratios(observed)?,
                false => self.options(observed)?,
            },
        })
    }

    /// The word of a series in an entry that has one for each, unless all are the default.
    fn word(&self, name: &str, row: usize, default: &'static str) -> Result<&str> {
        if self
            .config
            .words(name)
            .any(|word| word != default && word != "NA")
        {
            self.config
                .check_count(name, self.rows(), ", one for each fleet")?;
        }
        Ok(self
            .config
            .words(name)
            .nth(row)
            .filter(|word| *word != "NA")
            .unwrap_or(default))
    }

    fn has_ratios(&self, row: usize) -> Result<bool> {
        match self.word(LIKELIHOOD, row, "LN")? {
            "LN" => Ok(false),
            "ALN" => Ok(true),
            other => Err(self
                .config
                .error(
                    LIKELIHOOD,
                    format!(
                        "ccam does not have this option, which is set to {}",
                        words::quote(other)
                    ),
                )
                .remedy("It has \"LN\" and \"ALN\".")),
        }
    }

    fn correlation(&self, observed: &Observed, ages: &[usize]) -> Result<AgeCorrelation> {
        const NAME: &str = "obsCorStruct";
        const KEYS: &str = "keyCorObs";
        let (row, form) = (observed.row, self.word(NAME, observed.row, "ID")?);
        if !["ID", "AR", "US"].contains(&form) {
            return Err(self.config.error(
                NAME,
                format!("expected ID, AR or US, found {}", words::quote(form)),
            ));
        }
        let younger = &ages[..ages.len().saturating_sub(1)];
        let keys = self.keys(KEYS, "transfIRARdist")?;
        let keys = keys.filter(|keys| younger.iter().any(|&age| keys.get(row, age).is_some()));
        let number = row + 1;
        match (form, keys) {
            _ if younger.is_empty() => {}
            ("AR", None) => self.config.warn(format!(
                "row {number} of ${KEYS} has no key, so its AR errors are independent, here as in SAM"
            )),
            ("AR", _) if ages[younger.len()] - ages[0] >= ages.len() => {
                return Err(self.config.error(NAME, "ccam has no AR errors across an age that is not fished"));
            }
            ("AR", Some(keys)) => {
                let family = observed.owner.distance(observed.of);
                return keys.names(row, younger, &family).map(AgeCorrelation::Ar);
            }
            (_, keys) => {
                if keys.is_some() {
                    self.config.warn(format!("row {number} of ${KEYS} has no effect, here as in SAM, since its ${NAME} is not AR"));
                }
                if form == "US" {
                    let names = correlation_entries(&observed.entries, ages);
                    return Ok(AgeCorrelation::Unstructured(self.name_next(names, "sigmaObsParUS")));
                }
            }
        }
        Ok(AgeCorrelation::Independent)
    }

    /// The weights of a series, on these ages.
    pub(super) fn weights(&self, row: usize, ages: &[usize]) -> Result<Option<Weights>> {
        let series = &self.data.series[row];
        let are_variances = self.one_of("fixVarToWeight", row, self.rows(), "fleet")? == 1.0;
        Ok(series.weights.as_ref().map(|weights| Weights {
            values: series.on_ages(weights, ages),
            are_variances,
        }))
    }

    fn heavy_tails(&self, row: usize) -> Result<f64> {
        self.share(TAILS, row, self.rows(), "fleet")
    }

    fn options(&self, observed: &Observed) -> Result<ErrorOptions> {
        let (row, series) = (observed.row, &self.data.series[observed.row]);
        let weights = self.weights(row, observed.columns)?;
        if series.ages.is_empty() {
            self.note_unreached(row, "it has no ages")?;
            return Ok(ErrorOptions {
                weights,
                ..ErrorOptions::default()
            });
        }
        let family = observed.owner.variance_link(observed.of);
        let links = self.optional_keys(LINK, "predVarObs")?;
        let links =
            links.map(|keys| observed.spread(keys.where_given(row, observed.ages, &family)));
        let within = |matrix: &YearAge| {
            let own = |position: usize| {
                series
                    .ages
                    .partition_point(|&age| age < observed.ages[position])
            };
            YearAge::from_fn(observed.ages.len(), observed.ages.len(), |a, b| {
                matrix[(own(a), own(b))]
            })
        };
        let given = series
            .correlations
            .iter()
            .filter(|_| observed.ages.len() > 1);
        Ok(ErrorOptions {
            weights,
            extra_sd: self.extra_sd(observed)?,
            variance_links: links
                .filter(|links| links.iter().any(Option::is_some))
                .unwrap_or_default(),
            given_correlations: given
                .map(|(&year, matrix)| (year, within(matrix)))
                .collect(),
            heavy_tails: self.heavy_tails(row)?,
            ..ErrorOptions::default()
        })
    }

    /// Each row of `keyXtraSd`: a series counted from 1, a year, an age and a key.
    fn extra_rows(&self) -> Result<Vec<[usize; 4]>> {
        let rows = self.config.rows(EXTRA_SD)?.into_iter();
        let used = rows.filter(|row| row.iter().any(Option::is_some));
        used.map(|row| match row[..] {
            [Some(series), Some(year), Some(age), Some(key)] => Ok([series, year, age, key]),
            _ => Err(self.config.error(
                EXTRA_SD,
                "expected rows of a fleet, a year, an age and a key",
            )),
        })
        .collect()
    }

    fn extra_sd(&self, observed: &Observed) -> Result<Vec<ExtraSd>> {
        let rows = self.extra_rows()?;
        let mut cells = BTreeMap::new();
        for &[_, year, age, key] in rows.iter().filter(|row| row[0] == observed.row + 1) {
            let column = observed
                .columns
                .binary_search(&age)
                .ok()
                .filter(|_| observed.ages.contains(&age));
            if let Some(cell) = self.data.position(year).zip(column) {
                cells.entry(cell).or_insert(key);
            }
        }
        let cell = |((year, column), key): ((usize, usize), usize)| ExtraSd {
            year,
            column,
            parameter: self.name(format!("log_extra_sd_{}", key + 1), "logXtraSd", key),
        };
        Ok(cells.into_iter().map(cell).collect())
    }

    /// The entries that are set for a series, and that only lognormal numbers at age read.
    pub(super) fn options_at_age(&self, row: usize) -> Result<Vec<&'static str>> {
        let links = self.optional_keys(LINK, "predVarObs")?;
        let are_set = [
            (
                EXTRA_SD,
                self.extra_rows()?.iter().any(|extra| extra[0] == row + 1),
            ),
            (
                LINK,
                links.is_some_and(|keys| self.ages.iter().any(|&age| keys.get(row, age).is_some())),
            ),
        ];
        Ok(are_set
            .into_iter()
            .filter_map(|(name, is_set)| is_set.then_some(name))
            .collect())
    }

    /// Tells of those entries, and of heavy tails, where SAM ignores them.
    pub(super) fn note_unreached(&self, row: usize, reason: &str) -> Result<()> {
        let tails = (self.heavy_tails(row)? > 0.0).then_some(TAILS);
        let series = &self.data.series[row].name;
        for name in self.options_at_age(row)?.into_iter().chain(tails) {
            self.config.warn(format!(
                "${name} has no effect on {series}, here as in SAM, since {reason}"
            ));
        }
        Ok(())
    }

    /// Each year, SAM deals the SDs of the sums out to those series that have rows in it.
    fn ratios(&self, observed: &Observed) -> Result<ErrorOptions> {
        let (row, all) = (observed.row, &self.data.series);
        if self.heavy_tails(row)? > 0.0 {
            let message = format!(
                "ccam has no heavy tails in \"ALN\" errors, which {} has",
                all[row].name
            );
            return Err(self
                .config
                .error(TAILS, message)
                .remedy("Use one of the two."));
        }
        self.note_unreached(row, "its errors are \"ALN\"")?;
        if all[row].weights.is_some() || !all[row].correlations.is_empty() {
            self.config.warn(format!(
                "the weights and given correlations of {} have no effect, here as in SAM, since its errors are \"ALN\"",
                all[row].name
            ));
        }
        let is_dealt = |&other: &usize| {
            matches!(all[other].kind, Kind::Catch(_) | Kind::Survey { .. })
                && self.has_ratios(other).unwrap_or(false)
        };
        let earlier: Vec<usize> = (0..row).filter(is_dealt).collect();
        let name = |element: usize| {
            self.name(
                format!("log_sd_sum_{}", element + 1),
                "logSdLogTotalObs",
                element,
            )
        };
        let other = |year: usize| {
            let element = earlier
                .iter()
                .filter(|&&other| all[other].has_rows(year))
                .count();
            (all[row].has_rows(year) && element < earlier.len()).then(|| (year, name(element)))
        };
        Ok(ErrorOptions {
            ratios: Some(LogRatios {
                total_sd: name(earlier.len()),
                other_total_sd: (0..self.data.years).filter_map(other).collect(),
            }),
            ..ErrorOptions::default()
        })
    }
}
