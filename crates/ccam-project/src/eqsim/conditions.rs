//! The years of biology and of selectivity that a simulated year draws from.

use super::options::Options;
use crate::biology::Biology;
use crate::landings::{landed_numbers, landed_weight};
use crate::past::Past;
use crate::pattern::{mean_pattern, total_f};
use crate::schedule::Schedule;
use crate::span::Span;
use ccam_data::{Stock, YearAge};

/// One year's weights, maturity and M.
pub(super) struct BiologyYear {
    pub(super) schedule: Schedule,
    /// By fleet and age.
    pub(super) catch_weight: Vec<Vec<f64>>,
    pub(super) landed_weight: Vec<Vec<f64>>,
}

/// One year's F at age, at an Fbar of 1.
pub(super) struct SelectivityYear {
    pub(super) total: Vec<f64>,
    /// By fleet and age.
    pub(super) caught: Vec<Vec<f64>>,
    /// The part of that whose catch is landed.
    pub(super) landed: Vec<Vec<f64>>,
}

/// What all replicates share.
pub(super) struct Conditions {
    pub(super) biology: Vec<BiologyYear>,
    /// The landed share of the numbers, by selectivity year, fleet and age.
    landed_numbers: Vec<Vec<Vec<f64>>>,
    is_mean_selectivity: bool,
    fbar_ages: (usize, usize),
    /// The years from an SSB to its recruits.
    pub(super) lag: usize,
}

/// Each of some rows, or just `None` for their mean.
fn choices(rows: impl Iterator<Item = usize>, is_mean: bool) -> Vec<Option<usize>> {
    match is_mean {
        true => vec![None],
        false => rows.map(Some).collect(),
    }
}

fn pick(span: &Span, table: &YearAge, row: Option<usize>) -> Vec<f64> {
    row.map_or_else(|| span.mean(table), |row| span.row_or_mean(table, row))
}

impl Conditions {
    pub(super) fn new(stock: &Stock, past: &Past, options: &Options) -> Self {
        let (span, tables, fleets) = (&options.biology, &past.biology, stock.fleets.iter());
        let biology_year = |row| {
            let mut schedule = Biology::schedule(past.plus_group, |of| pick(span, of(tables), row));
            schedule.m_before_spawning = span.mean(&tables.m_before_spawning);
            schedule.f_before_spawning = span.mean(&tables.f_before_spawning);
            BiologyYear {
                schedule,
                catch_weight: (tables.catch_weight.iter())
                    .map(|table| pick(span, table, row))
                    .collect(),
                landed_weight: (fleets.clone())
                    .map(|fleet| pick(span, &landed_weight(fleet), row))
                    .collect(),
            }
        };
        let landed_in = |row| {
            let of_fleet = |fleet| pick(&options.selectivity, &landed_numbers(fleet), row);
            fleets.clone().map(of_fleet).collect()
        };
        let biology_rows = choices(span.rows.clone(), options.given.mean_biology);
        let is_mean_selectivity = options.given.mean_selectivity;
        let selectivity_rows = choices(
            options.selectivity_rows.iter().copied(),
            is_mean_selectivity,
        );
        Self {
            biology: biology_rows.into_iter().map(biology_year).collect(),
            landed_numbers: selectivity_rows.into_iter().map(landed_in).collect(),
            is_mean_selectivity,
            fbar_ages: past.fbar_ages,
            lag: past.first_age,
        }
    }

    /// The selectivity years, from their F by year, fleet and age.
    pub(super) fn selectivity(&self, f: &[Vec<Vec<f64>>]) -> Vec<SelectivityYear> {
        let years = f.chunks(if self.is_mean_selectivity { f.len() } else { 1 });
        let of_year = |(f, shares): (&[Vec<Vec<f64>>], &Vec<Vec<f64>>)| {
            let caught = mean_pattern(f, self.fbar_ages);
            let mut landed = caught.clone();
            let cells = landed.iter_mut().flatten().zip(shares.iter().flatten());
            cells.for_each(|(f, share)| *f *= share);
            SelectivityYear {
                total: total_f(&caught),
                caught,
                landed,
            }
        };
        years.zip(&self.landed_numbers).map(of_year).collect()
    }
}
