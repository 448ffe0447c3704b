//! The parameters of a stock's model, and whether any observation bears on each.

use super::{
    AgeCorrelation, AgeErrors, CatchLikelihood, Fishing, Fleet, Index, Recruitment,
    RecruitmentModel, Selectivity, SpawningIndex, StepCorrelation, Stock, TableProcess, TotalCatch,
    Weights,
};
use crate::YearAge;
use std::borrow::Cow;
use std::collections::BTreeSet;

/// Every place where a parameter is named, and whether an observation bears on it there.
#[derive(Default)]
struct Uses<'a>(Vec<(&'a str, bool)>);

/// Whether an observation has a weight that passes a test.
fn weighs(weights: Option<&Weights>, cell: (usize, usize), test: fn(&Weights) -> bool) -> bool {
    weights.is_some_and(|weights| test(weights) && !weights.values[cell].is_nan())
}

fn has_column(table: &YearAge, column: usize) -> bool {
    (0..table.years()).any(|year| table[(year, column)] > 0.0)
}

impl<'a> Uses<'a> {
    fn add(&mut self, names: impl IntoIterator<Item = &'a String>, is_informed: bool) {
        (self.0).extend(names.into_iter().map(|name| (name.as_str(), is_informed)));
    }

    fn recruitment(&mut self, recruitment: &'a Recruitment) {
        let names = match (recruitment.curve, recruitment.model) {
            (Some(curve), _) => curve.parameters(),
            (_, RecruitmentModel::RandomWalk) => Vec::new(),
            (_, RecruitmentModel::Mean) => vec!["log_alpha"],
            _ => vec!["log_alpha", "log_beta"],
        };
        self.0.extend(names.into_iter().map(|name| (name, true)));
        self.add(
            recruitment.periods.iter().map(|period| &period.log_alpha),
            true,
        );
        self.add(
            recruitment
                .covariates
                .iter()
                .map(|covariate| &covariate.coefficient),
            true,
        );
    }

    fn fishing(&mut self, fleet: &'a Fleet) {
        self.add(&fleet.steps.first_year_means, true);
        match (&fleet.steps.level_and_pattern, &fleet.fishing) {
            (Some(both), _) => {
                for series in [&both.level, &both.pattern] {
                    self.add(
                        series
                            .intercepts
                            .iter()
                            .chain([&series.correlation, &series.sd]),
                        true,
                    );
                }
            }
            (_, Fishing::Separable { sd, blocks }) => {
                self.add(fleet.separable.yearly_f.is_none().then_some(sd), true);
                for age in blocks.iter().flat_map(|block| &block.ages) {
                    if let Selectivity::Fitted(name) = age {
                        self.add([name], true);
                    }
                }
            }
            (
                _,
                Fishing::AtAge {
                    sd, correlation, ..
                },
            ) => {
                self.add(sd, true);
                if let StepCorrelation::Ar1(rho) | StepCorrelation::CompoundSymmetry(rho) =
                    correlation
                {
                    self.add([rho], true);
                }
            }
        }
    }

    /// Other data borrow the errors of a catch that `is_lent`.
    fn catch(&mut self, fleet: &'a Fleet, is_lent: bool) {
        match &fleet.likelihood {
            _ if fleet.composition.is_some() => {}
            // A zero is data here.
            CatchLikelihood::Proportions { sd, .. } => self.add(
                sd.iter().flatten(),
                fleet.numbers.values().iter().any(|&count| count > 0.0),
            ),
            CatchLikelihood::Lognormal { errors, scaling } => {
                self.errors(errors, &fleet.numbers, is_lent);
                self.add(scaling.iter().map(|cell| &cell.parameter), true);
            }
        }
        if let Some(TotalCatch::Lognormal { sd, .. }) = &fleet.total {
            self.add(fleet.total_errors.given_sd.is_empty().then_some(sd), true);
        }
    }

    fn index(&mut self, index: &'a Index) {
        if index.is_total_catch() {
            return;
        }
        for (column, q) in index.catchability.iter().enumerate() {
            self.add(
                index.power[column].iter().chain([q]),
                has_column(&index.values, column),
            );
        }
        self.errors(&index.errors, &index.values, false);
    }

    fn errors(&mut self, errors: &'a AgeErrors, values: &YearAge, is_lent: bool) {
        let (options, years) = (&errors.options, || 0..values.years());
        let weights = options.weights.as_ref();
        let needs_sd =
            |cell| values[cell] > 0.0 && !weighs(weights, cell, |given| given.are_variances);
        let is_unweighted = |cell| values[cell] > 0.0 && !weighs(weights, cell, |_| true);
        let has_data = |year: &usize| values.row(*year).iter().any(|&value| value > 0.0);
        for column in errors.fitted_columns() {
            self.add(
                &errors.sd[column],
                is_lent || years().any(|year| needs_sd((year, column))),
            );
        }
        if let AgeCorrelation::Ar(names) | AgeCorrelation::Unstructured(names) = &errors.correlation
        {
            let given = &options.given_correlations;
            let is_fitted = || {
                years()
                    .filter(has_data)
                    .any(|year| !given.contains_key(&year))
            };
            self.add(names, is_lent || given.is_empty() || is_fitted());
        }
        for cell in &options.extra_sd {
            self.add(
                [&cell.parameter],
                cell.year < values.years() && is_unweighted((cell.year, cell.column)),
            );
        }
        for (column, link) in options.variance_links.iter().enumerate() {
            self.add(link, years().any(|year| is_unweighted((year, column))));
        }
        if let Some(ratios) = &options.ratios {
            let others = &ratios.other_total_sd;
            self.add(
                [&ratios.total_sd],
                years()
                    .filter(has_data)
                    .any(|year| !others.contains_key(&year)),
            );
            for (year, name) in others {
                self.add([name], *year < values.years() && has_data(year));
            }
        }
    }

    fn spawning(&mut self, index: &'a SpawningIndex) {
        self.add(index.share_sd.iter().chain(&index.share_correlation), true);
        for area in &index.areas {
            let (values, weights) = (&area.values, area.weights.as_ref());
            let cells = || {
                (0..values.years())
                    .flat_map(|year| (0..values.ages()).map(move |period| (year, period)))
            };
            let observed = || cells().filter(|&cell| values[cell] > 0.0);
            self.add(
                area.power.iter().chain([&area.catchability]),
                observed().next().is_some(),
            );
            self.add(
                [&area.sd],
                observed().any(|cell| !weighs(weights, cell, |given| given.are_variances)),
            );
            for (period, name) in (1..).zip(&area.timings) {
                self.add([name], has_column(values, period));
            }
        }
    }

    fn table(&mut self, process: &'a TableProcess) {
        self.add(
            process
                .means
                .iter()
                .chain(&process.ties)
                .chain([&process.sd]),
            true,
        );
        self.add(&process.observation_sd, true);
    }
}

impl Stock {
    fn uses(&self) -> Vec<(&str, bool)> {
        let mut uses = Uses::default();
        uses.add(
            self.fitted_process_sd()
                .iter()
                .chain(&self.process.first_year_means),
            true,
        );
        uses.recruitment(&self.recruitment);
        let has_total = self.indices.iter().any(Index::is_total_catch);
        for (position, fleet) in self.fleets.iter().enumerate() {
            let is_summed = self
                .fleet_sums
                .iter()
                .any(|sum| sum.fleets.contains(&position));
            uses.fishing(fleet);
            uses.catch(fleet, has_total || is_summed);
        }
        self.indices.iter().for_each(|index| uses.index(index));
        for tags in &self.tags {
            uses.add([&tags.survival, &tags.dispersion], true);
        }
        self.spawning_index
            .iter()
            .for_each(|index| uses.spawning(index));
        self.table_processes()
            .for_each(|process| uses.table(process));
        uses.0
    }

    /// Every name that the model's parts use, before any is made one with another.
    pub(crate) fn own_names(&self) -> BTreeSet<Cow<'_, str>> {
        let names = self.uses().into_iter().map(|(name, _)| name.into());
        names.chain(self.effect_parameters()).collect()
    }

    fn standing_for<'a>(&'a self, name: Cow<'a, str>) -> Cow<'a, str> {
        self.shared.get(&*name).map_or(name, Cow::from)
    }

    /// The name of every parameter of the model.
    #[doc(hidden)]
    pub fn parameter_names(&self) -> BTreeSet<Cow<'_, str>> {
        let names = self.own_names().into_iter();
        names.map(|name| self.standing_for(name)).collect()
    }

    /// The parameters that no observation bears on.
    pub(crate) fn idle_parameters(&self) -> Vec<String> {
        let mut idle = self.parameter_names();
        let informed = self
            .uses()
            .into_iter()
            .filter(|(_, is_informed)| *is_informed);
        for name in informed
            .map(|(name, _)| name.into())
            .chain(self.effect_parameters())
        {
            idle.remove(&self.standing_for(name));
        }
        idle.into_iter().map(String::from).collect()
    }
}
