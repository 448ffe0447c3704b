//! The parameters that a stock's model uses, in the order of `parameters.csv`.

use ccam_data::Stock;
use ccam_data::stock::{
    AgeCorrelation, AgeErrors, CatchLikelihood, Fishing, RecruitmentModel, Selectivity,
    StepCorrelation, TotalCatch,
};
use rustc_hash::FxHashMap;

pub(crate) const LOG_ALPHA: &str = "log_alpha";
pub(crate) const LOG_BETA: &str = "log_beta";

/// What a parameter does, which decides its starting value and the advice when it fails.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// The log catchability of an index.
    Catchability,
    /// The log power of an index.
    Power,
    /// The log SD of the steps of log F.
    FishingSd,
    /// The log SD of recruitment or survival.
    ProcessSd,
    /// The log SD of catch data.
    CatchSd,
    /// The log SD of an index.
    IndexSd,
    /// The log distance between ages in AR errors.
    AgeDistance,
    /// An entry of the factor of an unstructured correlation.
    AgeCorrelation,
    /// The inverse hyperbolic tangent of the correlation of F steps.
    FishingCorrelation,
    /// Log alpha of the stock-recruit curve.
    Productivity,
    /// Log beta of the stock-recruit curve.
    DensityDependence,
    /// The coefficient of a recruitment covariate.
    Covariate,
    /// The logit of a selectivity.
    Selectivity,
    /// The log of a catch scaling factor.
    CatchScale,
}

impl Role {
    /// Whether the parameter shapes a covariance, not a mean.
    pub fn is_spread(self) -> bool {
        (Self::FishingSd..=Self::FishingCorrelation).contains(&self)
    }
}

/// The names and roles of a model's parameters.
#[derive(Debug, Clone)]
pub struct Parameters {
    list: Vec<(String, Role)>,
    positions: FxHashMap<String, usize>,
}

impl Parameters {
    /// Every parameter that the stock's model names.
    pub fn of(stock: &Stock) -> Self {
        let mut uses = uses(stock);
        uses.sort_by_key(|&(_, role)| role);
        let (mut list, mut positions) = (Vec::new(), FxHashMap::default());
        for (name, role) in uses {
            if !positions.contains_key(name) {
                positions.insert(name.to_owned(), list.len());
                list.push((name.to_owned(), role));
            }
        }
        Self { list, positions }
    }

    /// The number of parameters.
    pub fn count(&self) -> usize {
        self.list.len()
    }

    /// The position of a named parameter.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    /// The name at a position.
    pub fn name(&self, position: usize) -> &str {
        &self.list[position].0
    }

    /// The role at a position.
    pub fn role(&self, position: usize) -> Role {
        self.list[position].1
    }

    /// Each name with its role.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Role)> {
        self.list.iter().map(|(name, role)| (name.as_str(), *role))
    }
}

fn uses(stock: &Stock) -> Vec<(&str, Role)> {
    let mut uses = Uses::default();
    uses.add(&stock.process_sd, Role::ProcessSd);
    match stock.recruitment.model {
        RecruitmentModel::BevertonHolt | RecruitmentModel::Ricker => uses.0.extend([
            (LOG_ALPHA, Role::Productivity),
            (LOG_BETA, Role::DensityDependence),
        ]),
        RecruitmentModel::Mean => uses.0.push((LOG_ALPHA, Role::Productivity)),
        RecruitmentModel::RandomWalk => {}
    }
    uses.add(
        stock
            .recruitment
            .covariates
            .iter()
            .map(|covariate| &covariate.coefficient),
        Role::Covariate,
    );
    for fleet in &stock.fleets {
        uses.add_fishing(&fleet.fishing);
        match &fleet.likelihood {
            CatchLikelihood::Proportions { sd, .. } => uses.add(sd.iter().flatten(), Role::CatchSd),
            CatchLikelihood::Lognormal { errors, scaling } => {
                uses.add_errors(errors, Role::CatchSd);
                uses.add(scaling.iter().map(|cell| &cell.parameter), Role::CatchScale);
            }
        }
        if let Some(TotalCatch::Lognormal { sd, .. }) = &fleet.total {
            uses.add([sd], Role::CatchSd);
        }
    }
    for index in &stock.indices {
        uses.add(&index.catchability, Role::Catchability);
        uses.add(index.power.iter().flatten(), Role::Power);
        uses.add_errors(&index.errors, Role::IndexSd);
    }
    uses.0
}

#[derive(Default)]
struct Uses<'a>(Vec<(&'a str, Role)>);

impl<'a> Uses<'a> {
    fn add(&mut self, names: impl IntoIterator<Item = &'a String>, role: Role) {
        self.0
            .extend(names.into_iter().map(|name| (name.as_str(), role)));
    }

    fn add_errors(&mut self, errors: &'a AgeErrors, sd_role: Role) {
        self.add(errors.sd.iter().flatten(), sd_role);
        match &errors.correlation {
            AgeCorrelation::Independent => {}
            AgeCorrelation::Ar(distances) => self.add(distances, Role::AgeDistance),
            AgeCorrelation::Unstructured(entries) => self.add(entries, Role::AgeCorrelation),
        }
    }

    fn add_fishing(&mut self, fishing: &'a Fishing) {
        match fishing {
            Fishing::Separable { sd, blocks } => {
                self.add([sd], Role::FishingSd);
                for selectivity in blocks.iter().flat_map(|block| &block.ages) {
                    if let Selectivity::Fitted(name) = selectivity {
                        self.add([name], Role::Selectivity);
                    }
                }
            }
            Fishing::AtAge {
                sd, correlation, ..
            } => {
                self.add(sd, Role::FishingSd);
                if let StepCorrelation::CompoundSymmetry(name) | StepCorrelation::Ar1(name) =
                    correlation
                {
                    self.add([name], Role::FishingCorrelation);
                }
            }
        }
    }
}
