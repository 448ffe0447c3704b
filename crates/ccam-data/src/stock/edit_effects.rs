//! How WHAM's parts follow a stock's years.

use super::{CatchLikelihood, Composition, CompositionForm, Fishing, Fleet, Selectivity, Stock};
use crate::YearAge;

/// Cuts a yearly setting, or lengthens it with its last value. An empty one stays so.
fn carry<T: Copy>(values: &mut Vec<T>, years: usize) {
    if let Some(&last) = values.last() {
        values.resize(years, last);
    }
}

fn carry_rows(table: &mut YearAge, years: usize) {
    let last = table.years() - 1;
    *table = YearAge::from_fn(years, table.ages(), |year, age| {
        table[(year.min(last), age)]
    });
}

impl Composition {
    /// Later years take the last sample size that is above 0.
    fn resize(&mut self, years: usize) {
        let last = self.sample_size.iter().copied().rfind(|&size| size > 0.0);
        self.sample_size.resize(years, last.unwrap_or(0.0));
    }
}

impl Stock {
    /// Cuts the yearly tables of these parts, or lengthens them: observations are missing in the
    /// new years, and what describes them goes on as it last was.
    pub(super) fn resize_effects(&mut self, years: usize) {
        for fleet in &mut self.fleets {
            carry(&mut fleet.separable.curves, years);
            carry(&mut fleet.total_errors.given_sd, years);
            fleet
                .composition
                .iter_mut()
                .for_each(|ages| ages.resize(years));
        }
        for index in &mut self.indices {
            let weights = index.errors.options.weights.iter_mut();
            for variances in weights.filter(|weights| weights.are_variances) {
                carry_rows(&mut variances.values, years);
            }
            if let Some(selection) = &mut index.selection {
                selection
                    .weight
                    .iter_mut()
                    .for_each(|weight| carry_rows(weight, years));
                if let Some(ages) = &mut selection.ages {
                    ages.amounts.resize(years);
                    ages.composition.resize(years);
                }
            }
        }
        self.mortality
            .iter_mut()
            .for_each(|model| carry_rows(&mut model.given, years));
    }

    /// Drops the observations of covariates after a calendar year.
    pub(crate) fn end_covariates(&mut self, last_year: i32) {
        for series in &mut self.latent_covariates {
            series
                .observations
                .retain(|observation| observation.year <= last_year);
        }
    }

    /// Drops the curves, compositions and covariates that are left without data, and says which.
    pub(super) fn drop_unobserved_effects(&mut self) -> Vec<String> {
        let mut notes = self.drop_unused_curves();
        notes.extend(self.drop_empty_compositions());
        let unseen = self
            .latent_covariates
            .extract_if(.., |series| series.observations.is_empty());
        notes.extend(unseen.map(|series| {
            format!(
                "covariate {} has no value up to the model's last year, and is left out",
                series.name
            )
        }));
        for series in &mut self.latent_covariates {
            let are_given = series
                .observations
                .iter()
                .all(|observation| observation.sd.is_some());
            series.observation_sd.take_if(|_| are_given);
        }
        notes
    }

    fn drop_unused_curves(&mut self) -> Vec<String> {
        for fleet in self
            .fleets
            .iter_mut()
            .filter(|fleet| !fleet.separable.curves.is_empty())
        {
            // A block that starts after the last catch has nothing to be fitted to.
            let last = (0..self.years)
                .rfind(|&year| fleet.has_catch(year))
                .unwrap_or(self.years - 1);
            let curves = &mut fleet.separable.curves;
            curves.truncate(last + 1);
            carry(curves, self.years);
            let is_selected = |age| {
                curves
                    .iter()
                    .any(|&curve| self.selectivities[curve].selects(age))
            };
            let unselected: Vec<usize> = (0..self.ages).filter(|&age| !is_selected(age)).collect();
            fleet.stop_fishing(&unselected);
        }
        let mut is_used = vec![false; self.selectivities.len()];
        self.curve_positions_mut()
            .for_each(|curve| is_used[*curve] = true);
        for curve in self.curve_positions_mut() {
            *curve = is_used[..*curve].iter().filter(|&&is_used| is_used).count();
        }
        let mut is_used = is_used.into_iter();
        let unused = self
            .selectivities
            .extract_if(.., |_| is_used.next() == Some(false));
        let note = |name| {
            format!(
                "no catch or index in the model's years has selectivity {name}, which is left out"
            )
        };
        unused.map(|curve| note(curve.name)).collect()
    }

    fn curve_positions_mut(&mut self) -> impl Iterator<Item = &mut usize> {
        let selections = self
            .indices
            .iter_mut()
            .flat_map(|index| &mut index.selection);
        let of_fleets = self
            .fleets
            .iter_mut()
            .flat_map(|fleet| &mut fleet.separable.curves);
        of_fleets.chain(selections.map(|selection| &mut selection.curve))
    }

    fn drop_empty_compositions(&mut self) -> Vec<String> {
        let mut owners = Vec::new();
        for position in 0..self.fleets.len() {
            let is_seen = (0..self.years)
                .any(|year| self.has_catch_composition(&self.fleets[position], year));
            let fleet = &mut self.fleets[position];
            if let Some(ages) = fleet.composition.as_mut().filter(|_| !is_seen) {
                // The multinomial has no parameter to leave without data.
                *ages = Composition {
                    form: CompositionForm::Multinomial,
                    sample_size: std::mem::take(&mut ages.sample_size),
                    ..Composition::default()
                };
                owners.push(format!("fleet {}", fleet.name));
            }
        }
        for position in 0..self.indices.len() {
            let is_seen = (0..self.years)
                .any(|year| self.has_index_composition(&self.indices[position], year));
            let index = &mut self.indices[position];
            let dropped = index
                .selection
                .as_mut()
                .and_then(|selection| selection.ages.take_if(|_| !is_seen));
            owners.extend(dropped.map(|_| format!("index {}", index.name)));
        }
        let note = |owner| {
            format!(
                "{owner} has no year with a sample size and two ages above 0, so it has no composition"
            )
        };
        owners.into_iter().map(note).collect()
    }
}

impl Fleet {
    /// Only a fleet with a composition has curves that select different ages.
    fn stop_fishing(&mut self, ages: &[usize]) {
        let (Fishing::Separable { blocks, .. }, CatchLikelihood::Proportions { sd, .. }) =
            (&mut self.fishing, &mut self.likelihood)
        else {
            return;
        };
        for &age in ages {
            (blocks[0].ages[age], sd[age]) = (Selectivity::Unfished, None);
            (0..self.numbers.years()).for_each(|year| self.numbers[(year, age)] = f64::NAN);
        }
        if let Some(oldest) = blocks[0]
            .ages
            .iter()
            .rposition(|age| *age == Selectivity::Full)
        {
            sd[oldest] = None;
        }
    }
}
