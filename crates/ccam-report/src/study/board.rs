//! A study's scores, cut into the boards that its tables and plots show.

use super::Kind;
use ccam_mse::Results;
use ccam_mse::results::{Score, SetResults};

/// With no more operating models than this, procedures are always what is compared.
const FEW_MODELS: usize = 3;

/// Named rows, each with a score on every statistic.
pub(super) struct Board<'a> {
    pub(super) name: &'a str,
    pub(super) caption: String,
    /// What each row is.
    pub(super) row_kind: &'static str,
    pub(super) rows: Vec<(&'a str, &'a [Score])>,
    /// Whether the scores' ranks are among these rows.
    pub(super) is_ranked: bool,
}

impl<'a> Board<'a> {
    fn of_procedures(
        results: &'a Results,
        kind: Kind,
        (name, caption): (&'a str, String),
        scores: impl Iterator<Item = &'a [Score]>,
    ) -> Self {
        let names = results.procedures.iter().map(|procedure| &*procedure.name);
        Self {
            name,
            caption,
            row_kind: kind.procedure(),
            rows: names.zip(scores).collect(),
            is_ranked: kind == Kind::Mse && results.procedures.len() > 1,
        }
    }

    /// A board for each set of operating models.
    pub(super) fn of_sets(results: &'a Results, kind: Kind) -> Vec<Self> {
        let board = |set: &'a SetResults| {
            let caption = format!(
                "Set {}: weighted mean over {}.",
                set.name,
                members(results, set)
            );
            let scores = set.scores.iter().map(Vec::as_slice);
            Self::of_procedures(results, kind, (&set.name, caption), scores)
        };
        results.sets.iter().map(board).collect()
    }

    /// Every scenario: a board for each operating model, or, where a few procedures are tried on
    /// many models, for each procedure.
    pub(super) fn of_scenarios(results: &'a Results, kind: Kind) -> Vec<Self> {
        let (models, procedures) = (&results.models, &results.procedures);
        if results.sets.is_empty() && models.len() > procedures.len().max(FEW_MODELS) {
            let boards = procedures
                .iter()
                .enumerate()
                .map(|(position, procedure)| Self {
                    name: &procedure.name,
                    caption: caption(kind.procedure(), &procedure.name, &procedure.description),
                    row_kind: "Operating model",
                    rows: Vec::from_iter(
                        models
                            .iter()
                            .map(|model| (&*model.name, &model.scenarios[position].scores[..])),
                    ),
                    is_ranked: false,
                });
            return boards.collect();
        }
        let boards = models.iter().map(|model| {
            let caption = caption("Operating model", &model.name, &model.description);
            let scores = model.scenarios.iter().map(|scenario| &scenario.scores[..]);
            Self::of_procedures(results, kind, (&model.name, caption), scores)
        });
        boards.collect()
    }

    pub(super) fn names(&self) -> impl DoubleEndedIterator<Item = String> {
        self.rows.iter().map(|row| row.0.to_owned())
    }

    /// Each row's value of a statistic; NaN where it is undefined.
    pub(super) fn values(&self, statistic: usize) -> impl Iterator<Item = f64> + Clone {
        self.rows
            .iter()
            .map(move |row| row.1[statistic].value.unwrap_or(f64::NAN))
    }
}

fn caption(kind: &str, name: &str, description: &str) -> String {
    match description.trim().trim_end_matches('.') {
        "" => format!("{kind} {name}."),
        description => format!("{kind} {name}. {description}."),
    }
}

/// The names of a set's operating models.
pub(super) fn members(results: &Results, set: &SetResults) -> String {
    let names = set
        .members
        .iter()
        .map(|&(model, _)| &*results.models[model].name);
    Vec::from_iter(names).join(", ")
}
