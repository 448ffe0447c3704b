//! Checks the shapes and values of a stock that was loaded or built in memory.

use super::check::{Check, is_amount, is_observation, is_positive, is_share, require};
use super::{
    AgeCorrelation, AgeErrors, CatchLikelihood, Fishing, Fleet, Index, Measure,
    ReferencePointSettings, Selectivity, Stock, TotalCatch,
};
use crate::{Error, Result, YearAge, limits};

impl Stock {
    /// Checks everything that the documentation of the fields promises, so that no later step can
    /// fail on a shape, a position or a value. [`Stock::read`] has done this already.
    pub fn validate(&self) -> Result<()> {
        self.check()
            .map_err(|what| Error::new(format!("the stock has invalid {what}")))
    }

    fn check(&self) -> Check {
        require(
            (limits::FEWEST_YEARS..=limits::YEARS).contains(&self.years),
            "years",
        )?;
        require((0..=limits::LAST_YEAR).contains(&self.first_year), "years")?;
        require(
            self.ages >= 2 && self.first_age.saturating_add(self.ages - 1) <= limits::AGES,
            "ages",
        )?;
        require(
            self.fbar_ages.0 <= self.fbar_ages.1 && self.fbar_ages.1 < self.ages,
            "Fbar ages",
        )?;
        require(self.process_sd.len() == self.ages, "process SDs")?;
        self.check_biology()?;
        let is_series = |values: &[f64]| {
            values.len() == self.years && values.iter().all(|value| value.is_finite())
        };
        require(
            self.recruitment
                .covariates
                .iter()
                .all(|covariate| is_series(&covariate.values)),
            "covariates",
        )?;
        require((1..=limits::SERIES).contains(&self.fleets.len()), "fleets")?;
        require(self.indices.len() <= limits::SERIES, "indices")?;
        for fleet in &self.fleets {
            self.check_fleet(fleet)
                .map_err(|what| format!("{what} in fleet {}", fleet.name))?;
        }
        for index in &self.indices {
            self.check_index(index)
                .map_err(|what| format!("{what} in index {}", index.name))?;
        }
        self.check_parts()?;
        self.check_effects()?;
        require(
            self.initial
                .values()
                .chain(self.fixed.values())
                .all(|value| value.is_finite()),
            "parameter values",
        )?;
        require(
            self.priors
                .values()
                .all(|prior| prior.mean.is_finite() && is_positive(prior.sd)),
            "priors",
        )?;
        require(
            self.reference_points.faults().next().is_none(),
            "reference point settings",
        )?;
        let starts = self
            .simulation
            .iter()
            .flat_map(|start| start.f.iter().chain([&start.recruits]));
        require(starts.copied().all(is_positive), "simulation settings")
    }

    fn check_biology(&self) -> Check {
        let biology = &self.biology;
        let check =
            |table: &YearAge, is_valid, what| require(self.holds(table, self.ages, is_valid), what);
        check(&biology.natural_mortality, is_amount, "natural mortality")?;
        check(&biology.maturity, is_share, "maturity")?;
        check(&biology.stock_weight, is_amount, "stock weights")?;
        check(&biology.jan1_weight, is_amount, "1 January weights")?;
        check(
            &biology.m_before_spawning,
            is_share,
            "shares of M before spawning",
        )?;
        check(
            &biology.f_before_spawning,
            is_share,
            "shares of F before spawning",
        )?;
        biology
            .proportion_female
            .iter()
            .try_for_each(|table| check(table, is_share, "proportions female"))?;
        biology
            .fecundity
            .iter()
            .try_for_each(|table| check(table, is_amount, "fecundity"))
    }

    fn check_fleet(&self, fleet: &Fleet) -> Check {
        self.check_fishing(&fleet.fishing)?;
        require(
            self.holds(&fleet.numbers, self.ages, is_observation),
            "catch numbers",
        )?;
        require(
            self.holds(&fleet.weight, self.ages, is_observation),
            "catch weights",
        )?;
        require(fleet.closed.len() == self.years, "closed years")?;
        let total_holds = match &fleet.total {
            Some(TotalCatch::Censored { bounds, edge }) => {
                bounds.len() == self.years && is_positive(*edge)
            }
            Some(TotalCatch::Lognormal { values, .. }) => values.len() == self.years,
            None => true,
        };
        require(total_holds, "total catches")?;
        for year in 0..self.years {
            let in_order =
                |(lower, upper)| is_positive(lower) && is_positive(upper) && lower <= upper;
            require(
                fleet.total_bounds(year).is_none_or(in_order),
                "total catches",
            )?;
            let missing = fleet
                .weight
                .row(year)
                .iter()
                .filter(|weight| weight.is_nan())
                .count();
            require(
                missing == 0 || (missing == self.ages && !fleet.has_catch(year)),
                "catch weights",
            )?;
        }
        let fished: Vec<usize> = (0..self.ages)
            .filter(|&age| fleet.fishing.catches(age))
            .collect();
        match &fleet.likelihood {
            CatchLikelihood::Proportions { sd, zero } => {
                let with_sd = (0..sd.len()).filter(|&age| sd[age].is_some());
                require(
                    sd.len() == self.ages && with_sd.eq(fished[..fished.len() - 1].iter().copied()),
                    "catch SDs",
                )?;
                require(is_positive(*zero), "stand-in for a zero")
            }
            CatchLikelihood::Lognormal { errors, scaling } => {
                errors.check(self.ages)?;
                require(
                    scaling
                        .iter()
                        .all(|cell| cell.year < self.years && cell.age < self.ages),
                    "catch scaling",
                )
            }
        }
    }

    fn check_fishing(&self, fishing: &Fishing) -> Check {
        match fishing {
            Fishing::Separable { blocks, .. } => {
                let starts: Vec<usize> = blocks.iter().map(|block| block.from_year).collect();
                let in_order = starts.first() == Some(&0) && starts.is_sorted_by(|a, b| a < b);
                require(
                    in_order && starts.last() < Some(&self.years),
                    "selectivity blocks",
                )?;
                require(
                    blocks.iter().all(|block| block.ages.len() == self.ages),
                    "selectivity",
                )?;
                let agrees = |ages: &[Selectivity]| {
                    (0..self.ages)
                        .all(|age| (ages[age] != Selectivity::Unfished) == fishing.catches(age))
                };
                require(
                    blocks.iter().all(|block| {
                        agrees(&block.ages) && block.ages.contains(&Selectivity::Full)
                    }),
                    "selectivity",
                )
            }
            Fishing::AtAge { states, sd, .. } => {
                let all_used = (0..sd.len()).all(|state| states.contains(&Some(state)));
                let in_range = states.iter().flatten().all(|&state| state < sd.len());
                require(
                    states.len() == self.ages && !sd.is_empty() && all_used && in_range,
                    "F groups",
                )
            }
        }
    }

    fn check_index(&self, index: &Index) -> Check {
        let columns = index.values.ages();
        let ages_hold = match index.measures {
            Measure::NumbersAtAge { first_age, .. } => {
                columns > 0 && first_age.saturating_add(columns) <= self.ages
            }
            _ => columns == 1,
        };
        require(ages_hold, "ages")?;
        require(self.holds(&index.values, columns, is_observation), "values")?;
        require(
            (0..self.years).all(|year| self.can_predict(index, year)),
            "years",
        )?;
        let has_eggs = self.biology.fecundity.is_some() && self.biology.proportion_female.is_some();
        require(
            index.measures != Measure::EggProduction || has_eggs,
            "fecundity",
        )?;
        require(is_share(index.timing) && is_share(index.f_timing), "timing")?;
        require(
            index.catchability.len() == columns && index.power.len() == columns,
            "catchabilities",
        )?;
        require(index.errors.sd.iter().all(Option::is_some), "SDs")?;
        index.errors.check(columns)
    }
}

impl AgeErrors {
    fn check(&self, columns: usize) -> Check {
        require(self.sd.len() == columns, "SDs")?;
        let observed = self.fitted_columns().len();
        let holds = match &self.correlation {
            AgeCorrelation::Independent => true,
            AgeCorrelation::Ar(distances) => distances.len() + 1 == observed,
            AgeCorrelation::Unstructured(entries) => {
                2 * entries.len() + observed == observed * observed
            }
        };
        require(holds, "correlations")
    }
}

impl ReferencePointSettings {
    /// Each setting that is out of range, with what is expected of it.
    pub(crate) fn faults(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let percentages = self.spr.iter().all(|&spr| (1.0..100.0).contains(&spr));
        let distinct = (0..self.spr.len())
            .all(|position| position > 100 || !self.spr[..position].contains(&self.spr[position]));
        let checks = [
            ("biology_years", self.biology_years > 0, "1 or more"),
            ("selectivity_years", self.selectivity_years > 0, "1 or more"),
            (
                "recruitment_years",
                self.recruitment_years
                    .is_none_or(|(first, last)| first <= last),
                "[first, last]",
            ),
            (
                "spr",
                (1..100).contains(&self.spr.len()) && percentages && distinct,
                "different percentages from 1 to 99, as in [40, 30]",
            ),
            ("lrp", is_positive(self.lrp), "a number above 0"),
            (
                "spr_weight",
                self.basis == super::SsbBasis::January || self.spr_weight.is_default(),
                "\"stock\", since the basis is spawning",
            ),
            (
                "usr",
                self.usr.is_finite() && self.usr >= self.lrp,
                "at least `lrp`",
            ),
        ];
        checks
            .into_iter()
            .filter(|(_, holds, _)| !holds)
            .map(|(name, _, expected)| (name, expected))
    }
}
