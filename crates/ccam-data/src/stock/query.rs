//! Questions about a stock's data.

use super::{
    AgeErrors, Biology, CatchLikelihood, Fleet, Index, Measure, OtherMeasure, Stock, TableProcess,
    TotalCatch,
};
use crate::YearAge;

impl Stock {
    /// Whether its settings choose an approximation, and do not leave it at the default.
    #[doc(hidden)]
    pub fn chooses_approximation(&self) -> bool {
        let settings = self.provenance.settings.parse::<toml::Table>();
        self.approximation != Default::default()
            || settings.is_ok_and(|settings| settings.contains_key("approximation"))
    }

    /// Whether the model can predict the value, if any, that an index has in a year.
    pub(crate) fn can_predict(&self, index: &Index, year: usize) -> bool {
        let weighed = |fleet: &Fleet| !fleet.weight[(year, 0)].is_nan();
        let fleets = || self.fleets.iter();
        let value = index.values[(year, 0)];
        // A zero among total catches is a state.
        let counts = value > 0.0 || (value == 0.0 && index.is_total_catch());
        let is_open = || fleets().any(|fleet| !fleet.closed[year]);
        match index.measures {
            _ if !counts => true,
            _ if index.other_measure == Some(OtherMeasure::Fbar) => is_open(),
            Measure::Catch => {
                fleets().all(|fleet| weighed(fleet) || fleet.closed[year]) && is_open()
            }
            Measure::FishableBiomass => fleets().all(weighed),
            _ => true,
        }
    }

    /// Whether the fleet at a position is open in a year, and its catch is observed: alone, in a
    /// sum of fleets, or in the total of all fleets.
    #[doc(hidden)]
    pub fn has_catch(&self, fleet: usize, year: usize) -> bool {
        let sums = self
            .fleet_sums
            .iter()
            .filter(|sum| sum.fleets.contains(&fleet));
        let totals = self.indices.iter().filter(|index| index.is_total_catch());
        let mut joint = (sums.map(|sum| &sum.numbers)).chain(totals.map(|index| &index.values));
        let fleet = &self.fleets[fleet];
        fleet.has_catch(year)
            || (!fleet.closed[year]
                && joint.any(|table| table.row(year).iter().any(|&value| value > 0.0)))
    }

    /// The first and last year of the last period of mean recruitment, if there are several.
    #[doc(hidden)]
    pub fn last_period(&self) -> Option<(i32, i32)> {
        let period = self.recruitment.periods.last()?;
        Some((self.year(period.from_year), self.last_year()))
    }

    /// Each table that is fitted.
    #[doc(hidden)]
    pub fn table_processes(&self) -> impl Iterator<Item = &TableProcess> {
        let fitted = &self.biology.processes;
        let own = [
            &fitted.natural_mortality,
            &fitted.maturity,
            &fitted.stock_weight,
        ];
        let of_fleets = self.fleets.iter().map(|fleet| &fleet.weight_process);
        own.into_iter().chain(of_fleets).flatten()
    }
}

impl Biology {
    /// Each table that is present, with the name of its setting.
    pub fn tables(&self) -> impl Iterator<Item = (&'static str, &YearAge)> {
        let tables = [
            ("natural_mortality", Some(&self.natural_mortality)),
            ("maturity", Some(&self.maturity)),
            ("stock_weight", Some(&self.stock_weight)),
            ("jan1_weight", Some(&self.jan1_weight)),
            ("proportion_female", self.proportion_female.as_ref()),
            ("fecundity", self.fecundity.as_ref()),
            ("m_before_spawning", Some(&self.m_before_spawning)),
            ("f_before_spawning", Some(&self.f_before_spawning)),
        ];
        tables
            .into_iter()
            .filter_map(|(name, table)| Some((name, table?)))
    }
}

impl AgeErrors {
    /// The columns whose SD is a parameter, and that the correlation spans.
    pub(crate) fn fitted_columns(&self) -> Vec<usize> {
        let observed = (0..self.sd.len()).filter(|&column| self.sd[column].is_some());
        let mut columns: Vec<usize> = observed.collect();
        columns.pop_if(|_| self.options.ratios.is_some());
        columns
    }
}

impl Fleet {
    pub(crate) fn lognormal_errors(&self) -> Option<&AgeErrors> {
        match &self.likelihood {
            CatchLikelihood::Lognormal { errors, .. } => Some(errors),
            CatchLikelihood::Proportions { .. } => None,
        }
    }

    /// Whether its errors can make up those of a sum of fleets or of a total catch.
    pub(crate) fn can_lend_errors(&self) -> bool {
        (self.lognormal_errors()).is_some_and(|errors| errors.options.ratios.is_none())
    }

    /// A year's bounds on total catch, which are equal unless it is censored.
    pub fn total_bounds(&self, year: usize) -> Option<(f64, f64)> {
        match self.total.as_ref()? {
            TotalCatch::Censored { bounds, .. } => bounds[year],
            TotalCatch::Lognormal { values, .. } => values[year].map(|value| (value, value)),
        }
    }

    /// Whether a year is open, and has a total or a catch at age above 0.
    pub fn has_catch(&self, year: usize) -> bool {
        !self.closed[year]
            && (self.total_bounds(year).is_some()
                || self.numbers.row(year).iter().any(|&count| count > 0.0))
    }
}

impl Index {
    /// Whether it is the catch or the landings themselves, without parameters of its own.
    pub(crate) fn is_total_catch(&self) -> bool {
        use OtherMeasure::{TotalCatch, TotalLandings};
        matches!(self.other_measure, Some(TotalCatch | TotalLandings))
    }

    pub(crate) fn has_values(&self) -> bool {
        self.values.values().iter().any(|&value| value > 0.0)
    }
}

impl Measure {
    /// Whether an index's timing plays a part.
    pub fn has_timing(self) -> bool {
        !matches!(self, Self::Ssb | Self::Catch | Self::FishableBiomass)
    }
}
