//! A saved fit of SAM as a stock file, checked against SAM's own likelihood.

use ccam_data::{Files, Result, SavedSam, Stock};
use ccam_model::{Model, Point, StateTables};

/// Likelihoods that differ by less are the same, but for the tolerance of SAM's inner search.
const SAME: f64 = 1e-3;
/// At a minimum of SAM's, no slope is as steep.
const STEEP: f64 = 0.1;
/// In standard deviations of the states.
const MODE_TOLERANCE: f64 = 1e-8;

/// The files of an imported assessment.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SamImport {
    /// The names and contents of `stock.toml`, which comes first, and of its tables.
    pub files: Vec<(String, String)>,
    /// What those files give when they are read.
    pub stock: Stock,
    /// The negative log likelihood that SAM saved.
    pub sam_nll: f64,
    /// Ours for that stock at SAM's estimates, unless its states have no mode there.
    pub nll: Option<f64>,
    /// What was changed or left out.
    pub notes: Vec<String>,
    /// If the two likelihoods differ: by how much, and the likely cause.
    pub mismatch: Option<String>,
}

impl SamImport {
    /// The likelihood is that of the files as read back, so it vouches for them too.
    pub fn new(saved: &SavedSam) -> Result<Self> {
        let mut files = saved.stock.to_files("");
        let stock = Stock::parse(&files[0].1, Files::in_memory(files[1..].to_vec()))?;
        let model = Model::new(&stock)?;
        let point = at_estimates(&model, saved);
        let nll = point.as_ref().map(|point| point.nll);
        let mismatch = match &point {
            Some(point) if (point.nll - saved.nll).abs() < SAME => None,
            point => Some(mismatch(&model, saved, point.as_ref())),
        };
        let mut header = format!(
            "Imported by `ccam import sam` from a saved fit, whose negative log likelihood is {:.6}. \
             `ccam check` shows how this file is understood.\n",
            saved.nll
        );
        header.extend(
            mismatch
                .iter()
                .chain(&saved.notes)
                .map(|note| format!("CHECK: {note}.\n")),
        );
        files = saved.stock.to_files(&header);
        Ok(Self {
            files,
            sam_nll: saved.nll,
            nll,
            notes: saved.notes.clone(),
            mismatch,
            stock,
        })
    }
}

fn at_estimates(model: &Model, saved: &SavedSam) -> Option<Point> {
    let names = model.parameters().iter();
    let parameters: Option<Vec<f64>> = names
        .map(|(name, _)| saved.parameters.get(name).copied())
        .collect();
    let states = model.layout().states(&StateTables {
        log_n: saved.log_n.clone(),
        log_f: saved.log_f.clone(),
        others: saved.other_states.clone(),
    });
    model
        .laplace()
        .evaluate(&parameters?, states, MODE_TOLERANCE)
        .ok()
}

fn mismatch(model: &Model, saved: &SavedSam, point: Option<&Point>) -> String {
    let finding = match point {
        Some(point) => format!(
            "at SAM's estimates its negative log likelihood is {:.6}, where SAM saved {:.6}",
            point.nll, saved.nll
        ),
        None => "its likelihood cannot be evaluated at SAM's estimates".to_owned(),
    };
    let mut causes = saved.doubts.clone();
    causes.push("the fit's data or settings were changed after it was fitted, or another version of SAM reads them differently".into());
    let mut text = format!(
        "THIS IS NOT THE MODEL THAT SAM FITTED: {finding}. The likely cause: {}",
        causes.join("; or ")
    );
    let slopes = point
        .into_iter()
        .flat_map(|point| model.parameters().iter().zip(&point.gradient));
    let free = slopes.filter(|((name, _), _)| !model.stock().fixed.contains_key(*name));
    match free.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
        Some(((name, _), slope)) if slope.abs() > STEEP => {
            text += &format!(". The parameter that disagrees most is {name}")
        }
        Some(_) => {
            text += ". The estimates still lie at a minimum here, so only a constant may differ"
        }
        None => {}
    }
    text
}
