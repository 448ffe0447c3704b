//! Questions about a stock's data and parameters.

use super::{
    AgeCorrelation, AgeErrors, Biology, CatchLikelihood, Fishing, Fleet, Index, Measure,
    RecruitmentModel, Selectivity, StepCorrelation, Stock, TotalCatch,
};
use crate::YearAge;
use std::collections::BTreeSet;

impl Stock {
    /// The name of every parameter of the model.
    pub(crate) fn parameter_names(&self) -> BTreeSet<&str> {
        let mut names: Vec<&String> = self.process_sd.iter().collect();
        names.extend(
            self.recruitment
                .covariates
                .iter()
                .map(|covariate| &covariate.coefficient),
        );
        for fleet in &self.fleets {
            names.extend(fleet.fishing.parameter_names());
            match &fleet.likelihood {
                CatchLikelihood::Proportions { sd, .. } => names.extend(sd.iter().flatten()),
                CatchLikelihood::Lognormal { errors, scaling } => {
                    names.extend(
                        errors
                            .parameter_names()
                            .chain(scaling.iter().map(|cell| &cell.parameter)),
                    );
                }
            }
            if let Some(TotalCatch::Lognormal { sd, .. }) = &fleet.total {
                names.push(sd);
            }
        }
        for index in &self.indices {
            names.extend(
                index
                    .catchability
                    .iter()
                    .chain(index.power.iter().flatten())
                    .chain(index.errors.parameter_names()),
            );
        }
        let curve: &[&str] = match self.recruitment.model {
            RecruitmentModel::BevertonHolt | RecruitmentModel::Ricker => &["log_alpha", "log_beta"],
            RecruitmentModel::Mean => &["log_alpha"],
            RecruitmentModel::RandomWalk => &[],
        };
        names
            .into_iter()
            .map(String::as_str)
            .chain(curve.iter().copied())
            .collect()
    }

    /// Whether the model can predict the value, if any, that an index has in a year.
    pub(crate) fn can_predict(&self, index: &Index, year: usize) -> bool {
        let weighed = |fleet: &Fleet| !fleet.weight[(year, 0)].is_nan();
        let fleets = || self.fleets.iter();
        match index.measures {
            Measure::Catch if index.values[(year, 0)] > 0.0 => {
                fleets().all(|fleet| weighed(fleet) || fleet.closed[year])
                    && fleets().any(|fleet| !fleet.closed[year])
            }
            Measure::FishableBiomass if index.values[(year, 0)] > 0.0 => fleets().all(weighed),
            _ => true,
        }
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

impl Fishing {
    fn parameter_names(&self) -> Vec<&String> {
        match self {
            Self::Separable { sd, blocks } => {
                let fitted =
                    blocks
                        .iter()
                        .flat_map(|block| &block.ages)
                        .filter_map(|age| match age {
                            Selectivity::Fitted(name) => Some(name),
                            _ => None,
                        });
                fitted.chain([sd]).collect()
            }
            Self::AtAge {
                sd,
                correlation: StepCorrelation::Independent,
                ..
            } => sd.iter().collect(),
            Self::AtAge {
                sd,
                correlation: StepCorrelation::Ar1(rho) | StepCorrelation::CompoundSymmetry(rho),
                ..
            } => sd.iter().chain([rho]).collect(),
        }
    }
}

impl AgeErrors {
    fn parameter_names(&self) -> impl Iterator<Item = &String> {
        let correlation = match &self.correlation {
            AgeCorrelation::Independent => &[][..],
            AgeCorrelation::Ar(names) | AgeCorrelation::Unstructured(names) => names,
        };
        self.sd.iter().flatten().chain(correlation)
    }
}

impl Fleet {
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
