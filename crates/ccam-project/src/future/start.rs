//! The assessed years from which a replicate starts.

use crate::past::Past;
use crate::pattern::{Pattern, total_f};
use ccam_data::YearAge;

/// One replicate's state, from the last fished year to the last assessed one.
#[derive(Debug, Clone)]
pub(crate) struct Start {
    /// Numbers on 1 January of those years.
    pub(crate) numbers: YearAge,
    /// From the third of them on, the numbers at each age over the survivors that were expected.
    ///
    /// A projection keeps these, so that it is the fit if it fishes as the fit supposed.
    pub(crate) process_errors: Vec<Vec<f64>>,
    /// Each fleet's F at age in the last fished year.
    pub(crate) f: Vec<Vec<f64>>,
    pub(crate) pattern: Pattern,
    /// The parameters of the fit, if there is one.
    pub(crate) parameters: Vec<f64>,
    /// Its states, if they were all drawn.
    pub(crate) states: Option<Vec<f64>>,
    /// The recruitments before the last assessed year, if they were drawn too.
    pub(crate) earlier_recruits: Option<Vec<f64>>,
}

impl Start {
    pub(crate) fn at_estimates(past: &Past) -> Self {
        let estimate = |row, age| past.numbers[(past.row_of(row), age)];
        let mut start = Self {
            numbers: YearAge::from_fn(past.unfished_years() + 1, past.ages(), estimate),
            process_errors: Vec::new(),
            f: past.f_in(past.row_of(0)),
            pattern: past.pattern.clone(),
            parameters: past.parameters.clone(),
            states: None,
            earlier_recruits: None,
        };
        start.find_process_errors(past, |row| past.f_in(row));
        start
    }

    /// The start of a past whose states were all drawn.
    pub(crate) fn of_drawn(past: Past) -> Self {
        let start = Self::at_estimates(&past);
        Self {
            earlier_recruits: Some(past.recruits(0..past.years() - 1)),
            states: Some(past.states),
            ..start
        }
    }

    /// `f_in` gives each fleet's F in a row of the past.
    pub(super) fn find_process_errors(
        &mut self,
        past: &Past,
        f_in: impl Fn(usize) -> Vec<Vec<f64>>,
    ) {
        let leaving = |row: usize| {
            let f = total_f(&f_in(past.row_of(row)));
            let step = past
                .biology
                .step(past.row_of(row), self.numbers.row(row), &f);
            let error =
                |age| self.numbers[(row + 1, age)] / step.next_numbers(age, past.plus_group);
            std::iter::once(1.0)
                .chain((1..past.ages()).map(error))
                .collect()
        };
        self.process_errors = (1..past.unfished_years()).map(leaving).collect();
    }

    /// The recruits of the last assessed year.
    pub(crate) fn last_recruits(&self) -> f64 {
        self.numbers[(self.numbers.years() - 1, 0)]
    }
}
