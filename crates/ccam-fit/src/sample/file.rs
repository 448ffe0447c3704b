//! The columns of `draws.csv`, and reading it back.

use super::draw::Draw;
use crate::Fit;
use ccam_data::{Error, Result, Table};
use ccam_model::Model;

/// A draw is of another model if its nll differs by more than this.
const SAME_NLL: f64 = 1e-3;
const SAMPLE_AGAIN: &str = "Run `ccam sample` on this stock, with the same settings.";

/// The names of a draw's parameters, and then of its states: `log_n.YEAR.AGE`, `log_f.YEAR.NUMBER`,
/// and the others by their block.
pub fn columns(fit: &Fit) -> Result<Vec<String>> {
    let (model, stock) = (fit.model()?, &fit.stock);
    let layout = model.layout();
    let states = (0..layout.count()).map(|state| {
        let (row, column) = layout.place(state);
        let year = stock.year(row);
        if column < stock.ages {
            format!("log_n.{year}.{}", stock.first_age + column)
        } else if column < model.block() {
            format!("log_f.{year}.{}", column - stock.ages + 1)
        } else {
            let name = layout.block_name(column);
            let number = (0..=column).filter(|&other| layout.block_name(other) == name);
            format!("{}.{year}.{}", name.replace(' ', "_"), number.count())
        }
    });
    let parameters = fit.parameters.iter().map(|one| one.name.clone());
    Ok(parameters.chain(states).collect())
}

/// The rows of a `draws.csv`, which must be of this fit's data and model.
pub fn read_draws(fit: &Fit, table: &Table) -> Result<Vec<Draw>> {
    let fault = |message: String| {
        Error::new(message)
            .in_file(table.path())
            .remedy(SAMPLE_AGAIN)
    };
    let (model, mut names) = (Model::new(&fit.stock)?, columns(fit)?);
    names.push("nll".to_owned());
    let positions = names.iter().map(|name| {
        let position = table.names().iter().position(|column| column == name);
        position.ok_or_else(|| fault(format!("the draws have no column {name}")))
    });
    let positions = positions.collect::<Result<Vec<usize>>>()?;
    if table.rows() == 0 {
        return Err(fault("the file has no draws".to_owned()));
    }
    let read = |row: usize| {
        let number = |&column: &usize| {
            (table.number(row, column)?)
                .ok_or_else(|| table.error(row, column, "expected a number"))
        };
        let values = positions.iter().map(number).collect::<Result<Vec<f64>>>()?;
        let (parameters, rest) = values.split_at(fit.parameters.len());
        let (states, nll) = (&rest[..rest.len() - 1], rest[rest.len() - 1]);
        let is_same = (model.joint_nll(states, parameters) - nll).abs() < SAME_NLL
            && (fit.parameters.iter().zip(parameters))
                .all(|(own, drawn)| !own.fixed || (own.estimate - drawn).abs() < 1e-9);
        if !is_same {
            return Err(fault(format!(
                "the draw on line {} is of other data or settings than {}, or was changed",
                table.line(row),
                fit.stock.provenance.file.display()
            )));
        }
        Ok(Draw {
            parameters: parameters.to_vec(),
            states: states.to_vec(),
            nll,
            divergent: false,
        })
    };
    (0..table.rows()).map(read).collect()
}
