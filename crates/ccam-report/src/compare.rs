//! The tables and report of several fits side by side.

use crate::figure::style::BLUE;
use crate::figure::{Axis, Figure, Mark, Panel};
use crate::fit::tables::{protect_inputs, series_table};
use crate::fit::without_catch;
use crate::format::{MISSING, fixed, significant};
use crate::labels::{self, counted};
use crate::page::{Page, Table, slug};
use crate::{Csv, Output, overlay};
use ccam_data::Result;
use ccam_fit::{Fit, Quantity, data_difference};
use ccam_project::{ReferencePoints, reference_points};
use rayon::prelude::*;

/// Several fits, each with its reference points.
#[derive(Debug)]
pub struct Comparison {
    models: Vec<Compared>,
    /// The setting whose values label the models.
    varied: Option<String>,
}

#[derive(Debug)]
struct Compared {
    label: String,
    fit: Fit,
    points: ReferencePoints,
    /// The position of the first model with the same data.
    first_alike: usize,
}

impl Comparison {
    /// Compares labelled fits, which may be the values of one `varied` setting.
    pub fn new(fits: Vec<(String, Fit)>, varied: Option<String>) -> Result<Self> {
        let points: Vec<_> = fits
            .par_iter()
            .map(|(_, fit)| reference_points(fit))
            .collect();
        let mut models: Vec<Compared> = Vec::new();
        for ((label, fit), points) in fits.into_iter().zip(points) {
            let same = models
                .iter()
                .position(|earlier| data_difference(&earlier.fit.stock, &fit.stock).is_none());
            models.push(Compared {
                first_alike: same.unwrap_or(models.len()),
                points: points.map_err(|error| error.context(&label))?,
                label,
                fit,
            });
        }
        Ok(Self { models, varied })
    }

    /// Whether every fit converged.
    pub fn all_converged(&self) -> bool {
        self.models.iter().all(|model| model.fit.converged)
    }

    /// What the reader must know: data that differ, fits that failed, and each fit's own warnings.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        let own = |model: &Compared| {
            [
                &model.fit.stock.provenance.warnings[..],
                &model.fit.warnings,
            ]
            .concat()
        };
        for (position, model) in self.models.iter().enumerate() {
            let (label, first) = (&model.label, &self.models[0]);
            if let Some(what) = data_difference(&first.fit.stock, &model.fit.stock)
                .filter(|_| model.first_alike == position)
            {
                warnings.push(format!("the {what} of {label} differ from those of {}, so their likelihoods and AICs cannot be compared", first.label));
            }
            if !model.fit.converged {
                warnings.push(format!(
                    "{label} did not converge; do not base advice on it. {}",
                    model.fit.problems.join(" ")
                ));
            }
            for warning in own(model) {
                let is_general = self
                    .models
                    .iter()
                    .all(|other| own(other).contains(&warning));
                let warning = if is_general {
                    warning
                } else {
                    format!("{label}: {warning}")
                };
                if !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
        }
        warnings
    }

    /// The number of a model's data set, from 1.
    fn data_set(&self, model: &Compared) -> usize {
        (0..=model.first_alike)
            .filter(|&position| self.models[position].first_alike == position)
            .count()
    }

    /// A converged model's AIC above the lowest of those with the same data, if there are others.
    fn delta_aic(&self, model: &Compared) -> Option<f64> {
        let rivals = || {
            self.models
                .iter()
                .filter(|other| other.first_alike == model.first_alike && other.fit.converged)
        };
        let lowest = rivals().map(|other| other.fit.aic).min_by(f64::total_cmp)?;
        (model.fit.converged && rivals().count() > 1).then_some(model.fit.aic - lowest)
    }

    /// A header, and a row for each model, for people to read.
    pub fn overview(&self) -> (Vec<&'static str>, Vec<Vec<String>>) {
        let header = vec![
            "Model",
            "Converged",
            "Data set",
            "nll",
            "Parameters",
            "AIC",
            "ΔAIC",
            "Year",
            "SSB",
            "Fbar",
            "SSB / LRP",
            "Zone",
        ];
        let row = |model: &Compared| {
            let (fit, status) = (&model.fit, model.points.status.last());
            let last = |quantity| significant(model.last(quantity).unwrap_or(f64::NAN), 3);
            vec![
                model.label.clone(),
                if fit.converged { "yes" } else { "NO" }.to_owned(),
                self.data_set(model).to_string(),
                fixed(fit.nll, 3),
                model.free_parameters().to_string(),
                fixed(fit.aic, 1),
                fixed(self.delta_aic(model).unwrap_or(f64::NAN), 1),
                fit.stock.last_year().to_string(),
                last(labels::ssb_on(self.models[0].points.basis)),
                last(Quantity::Fbar) + without_catch::mark(&fit.stock, fit.stock.years - 1),
                fixed(
                    status.map_or(f64::NAN, |status| status.ssb_over_lrp.value),
                    2,
                ),
                status
                    .map_or(MISSING, |status| status.zone.name())
                    .to_owned(),
            ]
        };
        (header, self.models.iter().map(row).collect())
    }

    /// What the SSB of the overview is, and what a star on its F means.
    #[doc(hidden)]
    pub fn overview_note(&self) -> String {
        let mut bases = self.models.iter().map(|model| model.points.basis);
        let Some(basis) = bases.next() else {
            return String::new();
        };
        let mut note = format!("SSB is {}.", labels::ssb_name(basis));
        if bases.any(|other| other != basis) {
            note += " SSB / LRP is on each model's own basis, which is not always that one.";
        }
        if self.models.iter().any(Compared::ends_without_catch) {
            note += " * This F is not backed by catch data.";
        }
        note
    }

    /// Adds the tables and each fit, and protects the input files.
    pub fn add_tables(&self, output: &mut Output) -> Result<()> {
        let header = "model converged data_set nll parameters aic delta_aic last_year ssb ssb_jan1 fbar lrp ssb_over_lrp zone p_below_lrp";
        let marks_f = self.models.iter().any(Compared::ends_without_catch);
        let mut table = Csv::new(
            header
                .split(' ')
                .chain(marks_f.then_some(without_catch::COLUMN)),
        );
        let mut parameters = Csv::new(["model", "converged", "name", "estimate", "se"]);
        self.models
            .iter()
            .for_each(|model| protect_inputs(output, &model.fit.stock));
        for (position, model) in self.models.iter().enumerate() {
            let (fit, status) = (&model.fit, model.points.status.last());
            table
                .cells(model.keys())
                .cell(self.data_set(model))
                .cell(fit.nll)
                .cell(model.free_parameters());
            table
                .cell(fit.aic)
                .cell(self.delta_aic(model))
                .cell(fit.stock.last_year());
            table.cells(
                [Quantity::Ssb, Quantity::SsbJan1, Quantity::Fbar]
                    .map(|quantity| model.last(quantity)),
            );
            table
                .cell(model.points.get("lrp").map(|lrp| lrp.value))
                .cell(status.map(|status| status.ssb_over_lrp.value));
            table
                .cell(status.map(|status| status.zone.name()))
                .cell(status.and_then(|status| status.p_below_lrp))
                .cells(marks_f.then(|| !model.ends_without_catch()))
                .end_row();
            for parameter in &fit.parameters {
                parameters
                    .cells(model.keys())
                    .cell(&parameter.name)
                    .cell(parameter.estimate)
                    .cell(parameter.se)
                    .end_row();
            }
            output.add(
                &format!("fits/{}.json", slug(position, &model.label)),
                fit.to_json()?,
            )?;
        }
        let (keys, models) = (["model", "converged"], || self.models.iter());
        output.add_csv("comparison.csv", &table)?;
        output.add_csv("comparison_parameters.csv", &parameters)?;
        output.add_csv(
            "comparison_series.csv",
            &series_table(keys, models().map(|model| (model.keys(), &model.fit))),
        )?;
        output.add_csv(
            "comparison_reference_points.csv",
            &overlay::reference_table(keys, models().map(|model| (model.keys(), &model.points))),
        )
    }

    /// Adds `report.html` and its figures.
    pub fn add_report(&self, output: &mut Output) -> Result<()> {
        let Some(first) = self.models.first() else {
            return Ok(());
        };
        let varied = self
            .varied
            .as_ref()
            .map(|key| format!(", named by their value of {key}"));
        let mut page = Page::new(
            &first.fit.stock.name,
            format!(
                "A comparison of {}{}.",
                counted(self.models.len(), "model"),
                varied.unwrap_or_default()
            ),
        );
        page.warnings(&self.warnings());
        page.section("Fit and status");
        let (header, rows) = self.overview();
        let mut table = Table::new(
            format!(
                "Each model in its last year, with biomass in {}. AICs can be compared only within a data set. {}",
                first.fit.stock.units.biomass,
                self.overview_note()
            ),
            header,
        );
        rows.into_iter().for_each(|row| table.row(row));
        page.table(table);
        page.figure(self.dot_plot(
            "delta_aic",
            "AIC above the lowest of the models with the same data.",
            "ΔAIC",
            |model| self.delta_aic(model),
        ));
        let status = |model: &Compared| {
            Some(
                model
                    .points
                    .status
                    .last()
                    .filter(|_| model.fit.converged)?
                    .ssb_over_lrp
                    .value,
            )
        };
        page.figure(self.dot_plot(
            "status",
            "The last year's SSB over the model's own limit reference point.",
            "SSB / LRP",
            status,
        ));
        page.section("Series");
        let converged: Vec<_> = self
            .models
            .iter()
            .filter(|model| model.fit.converged)
            .map(|model| (model.label.as_str(), &model.fit))
            .collect();
        if let Some((&base, others)) = converged.split_first() {
            page.figure(overlay::figure(
                "series",
                "Every model that converged, over the 95% interval of the first.",
                base,
                others,
            ));
        }
        let provenances = || {
            self.models
                .iter()
                .map(|model| (model.label.as_str(), &model.fit.stock.provenance))
        };
        let settings: Vec<_> = provenances()
            .map(|(label, source)| {
                (
                    label,
                    changed_lines(&first.fit.stock.provenance.settings, &source.settings),
                )
            })
            .collect();
        let settings: Vec<_> = settings
            .iter()
            .map(|(label, text)| (*label, text.as_str()))
            .collect();
        page.sources(
            &settings,
            provenances().flat_map(|(_, source)| &source.inputs),
        );
        page.add_to(output, "report.html")
    }

    fn dot_plot(
        &self,
        name: &str,
        caption: &str,
        label: &str,
        value: impl Fn(&Compared) -> Option<f64>,
    ) -> Figure {
        let top_down = || self.models.iter().rev();
        let dots: Vec<_> = (0..)
            .map(f64::from)
            .zip(top_down())
            .filter_map(|(row, model)| Some((value(model)?, row)))
            .collect();
        let names = Axis::names("", top_down().map(|model| model.label.clone()).collect());
        let panel = Panel::new(Axis::from_zero(label), names)
            .with(Mark::segments(dots.iter().map(|&dot| ((0.0, dot.1), dot)), BLUE).opacity(0.4))
            .with(Mark::points(dots, BLUE).size(3.5));
        Figure::new(name, caption, panel).row_height(110 + 18 * self.models.len() as u32)
    }
}

impl Compared {
    fn keys(&self) -> [String; 2] {
        [self.label.clone(), self.fit.converged.to_string()]
    }

    fn last(&self, quantity: Quantity) -> Option<f64> {
        Some((*self.fit.series(quantity).last()?)?.value)
    }

    fn ends_without_catch(&self) -> bool {
        without_catch::lacks_catch(&self.fit.stock, self.fit.stock.years - 1)
    }

    fn free_parameters(&self) -> usize {
        self.fit
            .parameters
            .iter()
            .filter(|parameter| !parameter.fixed)
            .count()
    }
}

/// The one line in which settings differ from the first model's, or else all of them.
fn changed_lines(first: &str, settings: &str) -> String {
    let changed: Vec<_> = first
        .lines()
        .zip(settings.lines())
        .filter(|(a, b)| a != b)
        .collect();
    match changed[..] {
        [(before, after)] if first.lines().count() == settings.lines().count() => {
            format!("# As the first model, but in place of `{before}`:\n{after}")
        }
        _ => settings.to_owned(),
    }
}
