//! The parameters that a stock's model uses, in the order of `parameters.csv`.

use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// What a parameter does, which decides its place in the list and how it is searched for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// The log catchability of an index.
    Catchability,
    /// The log power of an index, or another parameter that multiplies a state.
    Power,
    /// The log SD of the steps of log F.
    FishingSd,
    /// The log SD of recruitment, survival or another process.
    ProcessSd,
    /// The log SD of catch data.
    CatchSd,
    /// The log SD of an index, or the spread of other observations.
    IndexSd,
    /// The log distance between ages in AR errors.
    AgeDistance,
    /// An entry of the factor of an unstructured correlation.
    AgeCorrelation,
    /// The inverse hyperbolic tangent of the correlation of F steps.
    FishingCorrelation,
    /// Log alpha of the stock-recruit curve.
    Productivity,
    /// Log beta of the stock-recruit curve, or another parameter of its shape.
    DensityDependence,
    /// The coefficient of a recruitment covariate, or the mean of a process.
    Covariate,
    /// The logit of a selectivity.
    Selectivity,
    /// The log of a catch scaling factor, or another fixed effect such as a year's F.
    CatchScale,
}

impl Role {
    /// Whether the parameter shapes a covariance, not a mean.
    pub fn is_spread(self) -> bool {
        (Self::FishingSd..=Self::FishingCorrelation).contains(&self)
    }
}

/// What the fit needs to know of a parameter.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Kind {
    pub(crate) role: Role,
    pub(crate) start: f64,
    /// The advice when the data cannot identify it.
    pub(crate) remedy: &'static str,
}

impl Kind {
    /// A mean that enters a prediction linearly.
    pub(crate) const fn mean(start: f64, remedy: &'static str) -> Self {
        Self {
            role: Role::Covariate,
            start,
            remedy,
        }
    }

    /// The log SD of a group of ages.
    pub(crate) const fn log_sd(role: Role, start: f64) -> Self {
        let remedy = "Group its ages with others so that they share an SD";
        Self {
            role,
            start,
            remedy,
        }
    }
}

/// A part's handle on a parameter. Only declaring the parameter gives one.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Parameter(usize);

/// The parameters that the parts have declared so far. Those of one name are one parameter.
#[derive(Default)]
pub(crate) struct DeclaredParameters(Vec<(String, Kind)>);

impl DeclaredParameters {
    pub(crate) fn add(&mut self, name: &str, kind: Kind) -> Parameter {
        self.0.push((name.to_owned(), kind));
        Parameter(self.0.len() - 1)
    }

    pub(crate) fn add_all<'a>(
        &mut self,
        names: impl IntoIterator<Item = &'a String>,
        kind: Kind,
    ) -> Vec<Parameter> {
        names.into_iter().map(|name| self.add(name, kind)).collect()
    }

    /// Lists them by role, and within a role as they were declared. A name in `shared` is one
    /// with the name that stands for it.
    pub(crate) fn finish(self, shared: &BTreeMap<String, String>) -> Parameters {
        let mut sorted: Vec<_> = self.0.into_iter().enumerate().collect();
        sorted.sort_by_key(|(_, (_, kind))| kind.role);
        let (mut list, mut positions) = (Vec::new(), FxHashMap::default());
        let mut of_handles = vec![0; sorted.len()];
        for (handle, (name, kind)) in sorted {
            let name = shared.get(&name).cloned().unwrap_or(name);
            of_handles[handle] = *positions.entry(name.clone()).or_insert_with(|| {
                list.push((name, kind));
                list.len() - 1
            });
        }
        for (name, other) in shared {
            if let Some(&position) = positions.get(other) {
                positions.insert(name.clone(), position);
            }
        }
        Parameters {
            list,
            positions,
            of_handles,
        }
    }
}

/// The names and roles of a model's parameters.
#[derive(Debug, Clone)]
pub struct Parameters {
    list: Vec<(String, Kind)>,
    positions: FxHashMap<String, usize>,
    of_handles: Vec<usize>,
}

impl Parameters {
    pub(crate) fn locate(&self, parameter: Parameter) -> usize {
        self.of_handles[parameter.0]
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
        self.list[position].1.role
    }

    /// Each name with its role.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Role)> {
        self.list
            .iter()
            .map(|(name, kind)| (name.as_str(), kind.role))
    }

    /// The value from which the parameter at a position usually starts.
    #[doc(hidden)]
    pub fn usual_start(&self, position: usize) -> f64 {
        self.list[position].1.start
    }

    /// How to do without the parameter at a position, if the data cannot identify it.
    #[doc(hidden)]
    pub fn remedy(&self, position: usize) -> &'static str {
        self.list[position].1.remedy
    }
}
