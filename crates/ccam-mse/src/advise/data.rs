//! The real data on which a procedure gives advice.

use crate::study::fits::Sources;
use ccam_data::{Result, TableSource, YearAge, limits};
use ccam_project::{ForecastSettings, ModelSettings, OperatingModel, Place, Record, read_index};
use indexmap::IndexMap;
use serde::Deserialize;
use toml::Table;

/// A rule file that applies a procedure.
#[derive(Debug, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "A procedure")]
pub(super) struct ProcedureFile {
    /// The title.
    #[serde(default)]
    pub(super) name: String,
    /// The year that the advice is for.
    pub(super) year: i32,
    /// The procedure, as in a study file.
    #[schemars(with = "crate::procedure::settings::ProcedureSettings")]
    pub(super) procedure: Table,
    /// A study file, named from this file's folder. `procedure.like` names one of its procedures, which the
    /// other settings of `[procedure]` change.
    pub(super) study: Option<String>,
    /// In place of `assessment`: an operating model of the study, whose assessment is the real one.
    pub(super) operating_model: Option<String>,
    /// A `stock` to fit, a saved `fit`, or `tables`. It gives the data, the reference points, and the stock
    /// that a rule's forecast starts from.
    pub(super) assessment: Option<ModelSettings>,
    /// In place of `assessment`: a stock file, for its indices and catches alone. It is not fitted.
    pub(super) stock: Option<String>,
    /// Yearly indices by name, in place of the stock's. A value must be above 0, or empty.
    #[serde(default)]
    pub(super) index: IndexMap<String, TableSource>,
    /// The yearly reported catch, in place of the stock's.
    pub(super) reported_catch: Option<TableSource>,
    /// The TAC of the year before. If the rule needs it, it must be given: no catch stands in for it.
    pub(super) last_tac: Option<f64>,
    /// The TACs of earlier years.
    pub(super) tac: Option<TableSource>,
}

/// What a manager has in the year before the advice year.
pub(super) struct Data {
    pub(super) record: Record,
    pub(super) fleets: Vec<String>,
}

impl Data {
    /// The record of the assessment or the stock, with the rule file's own series in place of its.
    pub(super) fn read(
        file: &ProcedureFile,
        model: Option<&OperatingModel>,
        forecast: &ForecastSettings,
        sources: &Sources,
        top: &Place,
    ) -> Result<Self> {
        let stock = file
            .stock
            .as_ref()
            .map(|stock| sources.stock((top.settings(), stock), &[], top))
            .transpose()?;
        let mut record = match (model, &stock) {
            (Some(model), _) => model.record.clone(),
            (_, Some(stock)) => Record::from(stock),
            _ => Record::starting_in(file.year - 1),
        };
        record.assessments = model
            .and_then(|model| model.assessment_assuming(forecast))
            .into_iter()
            .collect();
        top.within(
            "year",
            file.year.into(),
            f64::from(record.first_year + 1)..=f64::from(record.first_year) + limits::YEARS as f64,
        )?;
        let mut first_year = record.first_year;
        let indices = file
            .index
            .iter()
            .map(|(name, source)| (format!("index.{name}"), Some(source)));
        let others = [
            ("reported_catch".to_owned(), file.reported_catch.as_ref()),
            ("tac".to_owned(), file.tac.as_ref()),
        ];
        for (key, source) in indices.chain(others) {
            let years = source
                .map(|source| source.series(top.settings(), &key))
                .transpose()?
                .and_then(|table| table.years());
            first_year = years.map_or(first_year, |years| first_year.min(*years.start()));
        }
        record.span(first_year, file.year);
        for (name, source) in &file.index {
            let values: YearAge = read_index(source, first_year, &top.under("index"), name)?;
            record.indices.retain(|(known, _)| known != name);
            record.first_ages.remove(name);
            record.indices.push((name.clone(), values));
        }
        let amounts = |source: &TableSource, name: &str| {
            let table = source.series(top.settings(), name)?;
            top.require(&format!("{name}.file"), table.years())?;
            let values = table
                .on(first_year..=file.year - 1, 0..=0)?
                .values()
                .to_vec();
            match values.iter().position(|value| *value < 0.0) {
                Some(row) => Err(table.error(first_year + row as i32, 0, "the value is negative")),
                None => Ok(values),
            }
        };
        if let Some(source) = &file.reported_catch {
            record.catch = amounts(source, "reported_catch")?;
        }
        if let Some(source) = &file.tac {
            record.tac = amounts(source, "tac")?;
        }
        if let (Some(given), Some(last)) = (file.last_tac, record.tac.last_mut()) {
            if !last.is_nan() && *last != given {
                return Err(top
                    .error(
                        "last_tac",
                        format!("`tac` has {last} for {}", file.year - 1),
                    )
                    .remedy("Make the two agree, or remove one."));
            }
            *last = top.not_negative("last_tac", given)?;
        }
        let fleets = stock
            .iter()
            .flat_map(|stock| &stock.fleets)
            .map(|fleet| fleet.name.clone());
        Ok(Self {
            record,
            fleets: fleets.collect(),
        })
    }
}
