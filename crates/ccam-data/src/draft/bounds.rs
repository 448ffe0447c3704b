//! Turns a first model into one with a censored catch.

use super::role::Role;
use super::selection::Selection;
use crate::Pick;
use crate::source::{Shape, Term, read_cells};
use crate::stock::Approximation;
use crate::stock_file::format::{CatchForm, FishingModel, FishingSection, StockFile, TotalSection};
use crate::write::bound_columns;

impl Selection<'_> {
    /// Censors the catch if the file of bounds does hold them, and otherwise says what it lacks.
    pub(super) fn censor(&mut self, file: &mut StockFile) {
        let (Some(&source), Some(catch), Some(fishing)) = (
            self.chosen.get(&Role::Bounds),
            &mut file.catch,
            &mut file.fishing,
        ) else {
            return;
        };
        let bounds = &source.name;
        let lacking = ["upper", "lower"].into_iter().find_map(|side| {
            let term = Term {
                column: Some(Pick::Name(side.into())),
                ..Term::default()
            };
            match read_cells(&self.folder.files.afresh(), bounds, &term, Shape::Series) {
                Ok(cells) if cells.values.iter().any(|value| *value >= 0.0) => None,
                Ok(_) => Some(format!("it has no {side} bound in any year")),
                Err(error) => Some(format!(
                    "its {side} bounds cannot be read ({})",
                    error.message()
                )),
            }
        });
        if let Some(reason) = lacking {
            self.warn(format!(
                "{bounds} is not used, since {reason}, so the model has no total catch. To censor the catch, \
                 give the file a lower and an upper bound for each year and run `ccam init` again, or add \
                 [catch.total] with `lower`, and an `upper` such as {{ file = {bounds:?}, column = 1, times = 1.25 }}"
            ));
            self.passed_over.insert(bounds.clone(), reason);
            return;
        }
        self.use_file(source, "catch bounds, by its name and columns".into());
        catch.total = Some(TotalSection::censored(bound_columns(bounds)));
        (catch.likelihood, catch.sd_groups, catch.correlation) =
            (Some(CatchForm::Proportions), None, None);
        file.approximation = Some(Approximation::MomentMatched);
        let full = file.fbar_ages.0.midpoint(file.fbar_ages.1);
        *fishing = FishingSection {
            model: Some(FishingModel::Separable),
            unfished_ages: std::mem::take(&mut fishing.unfished_ages),
            fully_selected_from: Some(full),
            ..FishingSection::default()
        };
        self.warn(format!("{bounds} holds catch bounds, so the catch is censored and F is separable; `fully_selected_from` is a guess: age {full}"));
    }
}
