//! Finds the years and ages in a table that is wide, long or transposed.

use super::term::{Shape, Term};
use super::view::{View, is_calendar_year, view};
use crate::table::{Cells, Columns, Table, labels, number, pick_column};
use crate::{Error, Faults, Result, limits, words};
use std::collections::BTreeSet;

/// One number of the table: its year and age, where the table has them, and its row and column.
struct LabelledCell {
    year: Option<i32>,
    age: Option<usize>,
    at: (usize, usize),
}

pub(super) fn read(
    table: &Table,
    term: &Term,
    shape: Shape,
    warnings: &mut Vec<String>,
) -> Result<Cells> {
    warnings.extend(table.doubtful_point());
    let view = view(table, term, warnings)?;
    let (rows, columns) = view.size();
    let heading = |column: usize| view.text(0, column);
    let year_column = year_column(&view)?;
    let age_column = age_column(&view, year_column, shape);
    // FLR gives a series the age `all`.
    let ageless = age_column.filter(|&c| view.below(c).all(|age| age.eq_ignore_ascii_case("all")));
    let age_column = age_column.filter(|_| ageless.is_none());
    let season = year_column.and_then(|c| {
        view.below(c)
            .find_map(|text| Some((text, labels::season(text)?)))
    });
    warnings.extend(season.map(|(text, year)| {
        format!(
            "a season counts as its first year, so {} is {year}",
            words::quote(text)
        )
    }));
    let Some(key) = year_column
        .or(age_column)
        .or((rows == 2 && shape == Shape::AtAge).then_some(0))
    else {
        return Err(view
            .error(0, 0, "cannot find the years".into())
            .remedy("Start the table with a row of headings, one of them `year`."));
    };
    // An unnamed column before the years holds row numbers.
    let is_values = |&c: &usize| {
        ![year_column, age_column, ageless].contains(&Some(c))
            && (c >= key || !heading(c).is_empty())
    };
    let others: Vec<usize> = (0..columns).filter(is_values).collect();
    let has_header = !is_calendar_year(heading(key));
    let is_wide = shape == Shape::AtAge
        && has_header
        && age_column.is_none()
        && term.column.is_none()
        && others.iter().any(|&c| labels::age(heading(c)).is_some());
    let values = match is_wide {
        true => age_columns(&view, &others)?,
        false if !has_header && others.len() > 1 && term.column.is_none() => {
            return Err(view
                .error(0, key, "the table has no header".into())
                .remedy("Add a first row of headings: `year`, then the ages."));
        }
        false => vec![(value_column(&view, &others, term)?, None)],
    };
    if year_column.is_none() && age_column.is_none() && !is_wide {
        return Err(view
            .error(0, 0, "cannot find years or ages".into())
            .remedy("Head a column `year` or `age`."));
    }
    let (mut entries, mut faults) = (Vec::new(), Faults::default());
    for row in usize::from(has_header)..rows {
        let mut keys = year_column.iter().chain(&age_column);
        let is_summary = keys.any(|&column| labels::is_summary(view.text(row, column)));
        // A row of units, or a remark.
        let is_text = !(0..columns).any(|column| {
            view.text(row, column)
                .starts_with(|c: char| c.is_ascii_digit())
                || number::is_number(view.text(row, column))
        });
        if is_summary
            || (is_text
                && labels::year(view.text(row, key)).is_none()
                && labels::age(view.text(row, key)).is_none())
        {
            continue;
        }
        let year = year_column
            .map(|column| view.label(row, column, "a year", labels::year))
            .transpose();
        let age = age_column.map(|column| view.age(row, column)).transpose();
        if let (Some(year), Some(age)) = (faults.keep(year), faults.keep(age)) {
            entries.extend(values.iter().map(|&(column, heading)| LabelledCell {
                year,
                age: age.or(heading),
                at: (row, column),
            }));
        }
        if entries.len() > 2 * limits::YEARS * limits::AGES {
            break;
        }
    }
    faults.keep(check_years(&view, &entries, key));
    let cells = fill(&view, &entries, key, &mut faults);
    // Without its labels, a table also seems to have no rows.
    faults.finish().and(cells)
}

fn year_column(view: &View) -> Result<Option<usize>> {
    let (columns, heading) = (0..view.size().1, |column| view.text(0, column));
    let has_years = |&column: &usize| view.below(column).take(2).any(is_calendar_year);
    let is_like_year = |&column: &usize| {
        labels::mentions(
            heading(column),
            &["year", "yr", "annee", "season", "saison"],
        ) && !labels::is_cohort_heading(heading(column))
    };
    let is_named = |&column: &usize| {
        labels::is_year_heading(heading(column))
            && (has_years(&column) || !labels::is_age_heading(heading(column)))
    };
    let is_no_age = labels::age(heading(0)).is_none() || is_calendar_year(heading(0));
    let found = (columns.clone().find(is_named))
        .or_else(|| columns.filter(is_like_year).find(has_years))
        .or(Some(0).filter(|first| is_no_age && has_years(first)));
    match found {
        Some(0) if labels::is_cohort_heading(heading(0)) => Err(view
            .error(0, 0, "the rows are year classes, not years".into())
            .remedy("Give each value under the year in which it was observed, in a column headed `year`.")),
        _ => Ok(found),
    }
}

fn age_column(view: &View, year_column: Option<usize>, shape: Shape) -> Option<usize> {
    let others = (0..view.size().1).filter(|&column| Some(column) != year_column);
    let heading = |column| view.text(0, column);
    if let Some(named) = others.clone().find(|&c| labels::is_age_heading(heading(c))) {
        return Some(named);
    }
    // A column such as `f_AGE` may also hold values, unless the years need it to tell rows apart.
    let is_needed = year_column
        .is_none_or(|column| view.below(column).collect::<BTreeSet<_>>().len() + 1 < view.size().0);
    let mut alike = others.filter(|&column| {
        labels::mentions(heading(column), &["age", "ages", "alder", "edad"])
            && labels::age(heading(column)).is_none()
            && view.has_numbers(column)
            && view
                .below(column)
                .all(|text| labels::age(text).is_some() || !number::is_number(text))
    });
    (alike.next()).filter(|_| shape == Shape::AtAge && is_needed && alike.next().is_none())
}

/// Refuses a year that has lost digits, among calendar years.
fn check_years(view: &View, entries: &[LabelledCell], key: usize) -> Result<()> {
    let short = entries
        .iter()
        .find(|entry| entry.year.is_some_and(|year| year < 300));
    match short.filter(|_| entries.iter().any(|entry| entry.year > Some(1500))) {
        Some(&LabelledCell { at: (row, _), .. }) => {
            let found = words::quote(view.text(row, key));
            Err(view.error(
                row,
                key,
                format!("expected a year of four digits, found {found}"),
            ))
        }
        None => Ok(()),
    }
}

/// The columns of a wide table with their ages. Totals and columns of text are passed over.
fn age_columns(view: &View, others: &[usize]) -> Result<Vec<(usize, Option<usize>)>> {
    let mut columns: Vec<(usize, Option<usize>)> = Vec::new();
    for &column in others {
        let heading = view.text(0, column);
        if labels::age(heading).is_none()
            && (labels::is_summary(heading) || !view.has_numbers(column))
        {
            continue;
        }
        let plus_group = columns
            .last()
            .and_then(|(_, age)| labels::plus_group(heading, (*age)?));
        let age = plus_group
            .map_or_else(|| view.age(0, column), Ok)
            .map_err(|error| {
                error.remedy(
                    "Head each column of numbers with its age, as 1, age1 or 10+, or remove it.",
                )
            })?;
        if columns.iter().any(|(_, earlier)| *earlier == Some(age)) {
            return Err(view
                .error(
                    0,
                    column,
                    format!("duplicate: an earlier column is also of age {age}"),
                )
                .remedy("Give each age once. To pick one of several tables, set `range`."));
        }
        columns.push((column, Some(age)));
    }
    Ok(columns)
}

/// The one column of values of a long table or a series.
fn value_column(view: &View, others: &[usize], term: &Term) -> Result<usize> {
    let mut candidates = others.to_vec();
    if term.column.is_none() && candidates.len() > 1 {
        candidates.retain(|&column| view.has_numbers(column));
    }
    // FLR's long form numbers its iterations.
    if let (None, &[first, second]) = (&term.column, &candidates[..])
        && [first, second].map(|column| view.text(0, column)) == ["iter", "data"]
    {
        return Ok(second);
    }
    // A total beside a single column repeats it.
    if let (None, &[first, second]) = (&term.column, &candidates[..])
        && (1..view.size().0).all(|row| view.text(row, first) == view.text(row, second))
    {
        candidates.pop();
    }
    let names: Vec<&str> = candidates
        .iter()
        .map(|&column| view.text(0, column))
        .collect();
    Ok(candidates[pick_column(term.column.as_ref(), &names)?])
}

fn fill(view: &View, entries: &[LabelledCell], key: usize, faults: &mut Faults) -> Result<Cells> {
    fn distinct<T: Ord>(labels: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
        let labels: Option<BTreeSet<T>> = labels.collect();
        labels.map(Vec::from_iter)
    }
    if entries.is_empty() {
        return Err(Error::new("the table has no rows of data"));
    }
    let years = distinct(entries.iter().map(|entry| entry.year));
    let ages = distinct(entries.iter().map(|entry| entry.age));
    if let Some(&[first, .., last]) = years.as_deref()
        && (last - first) as usize >= limits::YEARS
    {
        return Err(Error::new(format!(
            "years {first} to {last} are more than the limit of {} years",
            limits::YEARS
        )));
    }
    let grid = &view.table.grid;
    let mut cells = Cells::new(
        grid.origin.clone(),
        years,
        ages.map_or(Columns::One, Columns::Ages),
    );
    let mut repeats = Vec::new();
    for entry in entries {
        let LabelledCell {
            year,
            age,
            at: (row, column),
        } = *entry;
        let (line, field) = view.in_grid(row, column);
        let value = faults.keep(grid.number(line, field)).flatten();
        let target = (
            cells.row_of(year.unwrap_or(0)),
            cells.column_of(age.unwrap_or(0)),
        );
        if let (Some(to_row), Some(to_column)) = target
            && cells
                .set(to_row, to_column, value, grid.place(line, field))
                .is_some()
        {
            repeats.push(entry);
        }
    }
    repeats.dedup_by_key(|entry| entry.at.0);
    if let Some(repeat) = repeats.first() {
        faults.push(duplicate(view, entries, repeat, repeats.len(), key));
    }
    Ok(cells)
}

/// The one error for `count` rows that repeat a year and age, of which `repeat` is the first.
fn duplicate(
    view: &View,
    entries: &[LabelledCell],
    repeat: &LabelledCell,
    count: usize,
    key: usize,
) -> Error {
    let is_same = |entry: &&LabelledCell| (entry.year, entry.age) == (repeat.year, repeat.age);
    let (row, earlier) = (
        repeat.at.0,
        entries.iter().find(is_same).unwrap_or(repeat).at.0,
    );
    let (line, field) = view.in_grid(earlier, key);
    let (line, column) = view.table.grid.place(line, field);
    let year = repeat.year.map(|year| format!("year {year}"));
    let labels = words::list(
        year.into_iter()
            .chain(repeat.age.map(|age| format!("age {age}"))),
    );
    let mut message = format!("duplicate: {labels} is also at line {line}, column {column}");
    if count > 1 {
        message += &format!(" (and likewise {} more)", count - 1);
    }
    let values: BTreeSet<usize> = entries.iter().map(|entry| entry.at.1).collect();
    let differing = (0..view.size().1).find(|&column| {
        !values.contains(&column)
            && !view.text(0, column).is_empty()
            && view.text(row, column) != view.text(earlier, column)
    });
    let Some(column) = differing.filter(|_| count > 1) else {
        return view
            .error(row, key, message)
            .remedy("Give each year and age once.");
    };
    let (name, value) = (view.text(0, column), view.text(earlier, column));
    let pick = format!("set where = {{ {name:?} = {value:?} }} beside `file`");
    match repeat.age {
        None => view
            .error(
                row,
                key,
                format!("no column of ages was found, and the years repeat, as {labels} does here"),
            )
            .remedy(format!(
                "If {} holds the ages, head it `age`. To pick some of the rows, {pick}.",
                words::quote(name)
            )),
        Some(_) => view
            .error(row, key, message)
            .remedy(format!("To pick one of each, {pick}.")),
    }
}
