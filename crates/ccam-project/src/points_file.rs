//! Reads reference points from a table, such as the one that `ccam eqsim` writes.

use crate::place::Place;
use ccam_data::{Files, Result, TableOptions};
use std::path::Path;

/// Each `name` that has an `estimate`, in the file that the setting `points_file` of a place names.
#[doc(hidden)]
pub fn read_points(file: &str, place: &Place) -> Result<Vec<(String, f64)>> {
    let settings = place.settings();
    let files = Files::in_folder(settings.file().parent().unwrap_or(Path::new("")));
    if !files.path(file).exists() {
        let message = format!("cannot find {}", files.path(file).display());
        let remedy = "Name the ices_points.csv of `ccam eqsim`, from the folder of this file.";
        return Err(place.error("points_file", message).remedy(remedy));
    }
    let table = files.table(file, &TableOptions::default())?;
    settings.files().add_inputs(files.inputs());
    let (names, estimates) = (table.column("name")?, table.column("estimate")?);
    if table.names().iter().any(|name| name == "converged") {
        (settings.files()).warn(format!("{file} rests on a fit that did not converge"));
    }
    let mut points: Vec<(String, f64)> = Vec::new();
    for row in 0..table.rows() {
        let (Some(name), Some(value)) = (table.text(row, names), table.number(row, estimates)?)
        else {
            continue;
        };
        if value < 0.0 {
            return Err(table.error(row, estimates, "a reference point cannot be negative"));
        }
        if points.iter().any(|(known, _)| known == name) {
            return Err(table.error(row, names, format!("`{name}` is given twice")));
        }
        points.push((name.to_owned(), value));
    }
    Ok(points)
}
