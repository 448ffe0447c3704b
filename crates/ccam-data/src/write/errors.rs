//! The settings that change the errors of observations.

use super::groups::groups;
use super::scaling::{Scaled, scaling_sections};
use super::tables::Tables;
use crate::stock::{AgeErrors, ErrorOptions, Weights};
use crate::stock_file::names::Owner;
use crate::stock_file::part_format::{
    CORRELATION_COLUMNS, Distribution, ErrorsSection, ExtraSdSection,
};
use crate::{Stock, TableSource};

/// A table of observations that has been written.
pub(super) struct Written<'a> {
    /// The name of its file, without the ending.
    pub(super) stem: &'a str,
    /// The heading of its first column of values; none for a series.
    pub(super) first_age: Option<usize>,
}

impl Written<'_> {
    /// The settings `relative_weights` and `variances`.
    pub(super) fn weights(
        &self,
        weights: Option<&Weights>,
        tables: &mut Tables,
    ) -> [Option<TableSource>; 2] {
        [(false, "relative_weights"), (true, "variances")].map(|(are_variances, ending)| {
            let values = &weights
                .filter(|weights| weights.are_variances == are_variances)?
                .values;
            let stem = format!("{}_{ending}", self.stem);
            Some(match self.first_age {
                Some(first) => tables.numbered(&stem, values, first),
                None => tables.series(&stem, |year| Some(values[(year, 0)])),
            })
        })
    }
}

impl Stock {
    /// `of` is `catch` or `index`.
    pub(super) fn errors_section(
        &self,
        errors: &AgeErrors,
        written: &Written,
        (owner, of): (&Owner, &str),
        tables: &mut Tables,
    ) -> Option<ErrorsSection> {
        let (options, first_age) = (&errors.options, written.first_age.unwrap_or(0));
        let centre = options.centre;
        if *options
            == (ErrorOptions {
                centre,
                ..ErrorOptions::default()
            })
        {
            return None;
        }
        let with_sd = (first_age..).zip(&errors.sd).filter(|(_, sd)| sd.is_some());
        let ages: Vec<usize> = with_sd.map(|(age, _)| age).collect();
        let cells = options.extra_sd.iter().rev();
        let cells = cells.map(|cell| {
            (
                (self.year(cell.year), first_age + cell.column),
                cell.parameter.clone(),
            )
        });
        let extra_sd = scaling_sections(Scaled::runs(cells.collect(), &ages), owner).into_iter();
        let [relative_weights, variances] = written.weights(options.weights.as_ref(), tables);
        let (ratios, links) = (options.ratios.as_ref(), &options.variance_links);
        let other_years = ratios.into_iter().flat_map(|ratios| &ratios.other_total_sd);
        Some(ErrorsSection {
            distribution: ratios.map(|_| Distribution::AdditiveLogisticNormal),
            relative_weights,
            variances,
            correlations: self.correlations_file(options, written, &ages, tables),
            variance_link_groups: (!links.is_empty()).then(|| {
                groups(
                    first_age,
                    links.iter().map(Option::as_ref),
                    &owner.variance_link(of),
                )
            }),
            heavy_tails: Some(options.heavy_tails).filter(|&share| share > 0.0),
            sum_sd: ratios.map(|ratios| ratios.total_sd.clone()),
            sum_sd_in: other_years
                .map(|(&year, name)| (self.year(year).to_string(), name.clone()))
                .collect(),
            extra_sd: extra_sd
                .map(|run| ExtraSdSection {
                    years: run.years,
                    ages: run.ages,
                    parameter: run.parameter,
                })
                .collect(),
        })
    }

    fn correlations_file(
        &self,
        options: &ErrorOptions,
        written: &Written,
        ages: &[usize],
        tables: &mut Tables,
    ) -> Option<String> {
        let mut rows = Vec::new();
        for (&year, matrix) in &options.given_correlations {
            for (a, b) in (0..ages.len()).flat_map(|a| (a + 1..ages.len()).map(move |b| (a, b))) {
                rows.push([
                    self.year(year).into(),
                    ages[a] as f64,
                    ages[b] as f64,
                    matrix[(b, a)],
                ]);
            }
        }
        let stem = format!("{}_correlations", written.stem);
        (!rows.is_empty()).then(|| tables.records(&stem, CORRELATION_COLUMNS, rows))
    }
}
