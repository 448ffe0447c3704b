//! What the optimiser minimises: the Laplace approximation plus priors, over the free parameters.

use ccam_data::stock::Prior;
use ccam_data::{Error, Result};
use ccam_model::{Laplace, Model, NoMode, Point, Role, Site};
use nalgebra::DVector;
use statrs::consts::LN_SQRT_2PI;

/// A fit has converged only if every component of the gradient is below this.
pub(crate) const GRADIENT_LIMIT: f64 = 1e-4;
/// How closely the states are solved for, in standard deviations, wherever a result is reported.
pub(crate) const TIGHT: f64 = 1e-9;

#[derive(Clone)]
pub(crate) struct Objective {
    pub(crate) laplace: Laplace,
    /// The positions and roles of the parameters that are not fixed.
    pub(crate) free: Vec<(usize, Role)>,
    priors: Vec<(usize, Prior)>,
    /// Whether states without error leave rounding in the nll and its gradient.
    pub(crate) is_stiff: bool,
}

impl Objective {
    pub(crate) fn new(model: &Model) -> Result<Self> {
        check_settings(model)?;
        let (stock, parameters) = (model.stock(), model.parameters());
        let free = parameters
            .iter()
            .enumerate()
            .filter(|(_, (name, _))| !stock.fixed.contains_key(*name));
        Ok(Self {
            laplace: model.laplace(),
            is_stiff: model.is_stiff(),
            free: free.map(|(position, (_, role))| (position, role)).collect(),
            priors: stock
                .priors
                .iter()
                .filter_map(|(name, prior)| Some((parameters.position(name)?, *prior)))
                .collect(),
        })
    }

    /// `sites` are those of a point nearby, if there is one.
    pub(crate) fn evaluate(
        &mut self,
        parameters: &[f64],
        states: Vec<f64>,
        sites: &[Site],
        tolerance: f64,
    ) -> std::result::Result<Point, NoMode> {
        let mut point = self
            .laplace
            .evaluate_from(parameters, states, sites, tolerance)?;
        for &(position, prior) in &self.priors {
            let z = (parameters[position] - prior.mean) / prior.sd;
            point.nll += 0.5 * z * z + prior.sd.ln() + LN_SQRT_2PI;
            point.gradient[position] += z / prior.sd;
        }
        Ok(point)
    }

    /// An evaluation with no Newton step left untaken, since differences would magnify it.
    pub(crate) fn settle(&mut self, point: &Point) -> std::result::Result<Point, NoMode> {
        let near = self.again(point)?;
        self.again(&near)
    }

    /// Returns the engine to a point.
    pub(crate) fn again(&mut self, point: &Point) -> std::result::Result<Point, NoMode> {
        self.evaluate(&point.parameters, point.states.clone(), &point.sites, TIGHT)
    }

    /// A vector over all `count` parameters, from its free entries.
    pub(crate) fn spread_out(&self, free: impl Iterator<Item = f64>, count: usize) -> Vec<f64> {
        let mut all = vec![0.0; count];
        self.free
            .iter()
            .zip(free)
            .for_each(|(&(position, _), value)| all[position] = value);
        all
    }

    /// The curvature that its prior adds to a parameter.
    pub(crate) fn prior_precision(&self, position: usize) -> f64 {
        self.priors
            .iter()
            .filter(|prior| prior.0 == position)
            .map(|(_, prior)| prior.sd.powi(-2))
            .sum()
    }

    /// The free entries of a vector over all parameters.
    pub(crate) fn free_part(&self, all: &[f64]) -> DVector<f64> {
        DVector::from_iterator(
            self.free.len(),
            self.free.iter().map(|&(position, _)| all[position]),
        )
    }

    /// The largest gradient of a free parameter, in size.
    pub(crate) fn max_gradient(&self, point: &Point) -> f64 {
        self.free
            .iter()
            .map(|&(position, _)| point.gradient[position].abs())
            .fold(0.0, f64::max)
    }
}

/// `from + length * direction`
pub(crate) fn moved(from: &[f64], length: f64, direction: &[f64]) -> Vec<f64> {
    from.iter()
        .zip(direction)
        .map(|(from, slope)| from + length * slope)
        .collect()
}

/// A step of 1 in one of `count` parameters.
pub(crate) fn unit(count: usize, position: usize) -> Vec<f64> {
    (0..count)
        .map(|other| f64::from(u8::from(other == position)))
        .collect()
}

/// Refuses an initial, fixed or prior setting that would have no effect.
pub(crate) fn check_settings(model: &Model) -> Result<()> {
    let stock = model.stock();
    let tables: [(&str, Vec<&String>); 3] = [
        ("initial", stock.initial.keys().collect()),
        ("fixed", stock.fixed.keys().collect()),
        ("prior", stock.priors.keys().collect()),
    ];
    for (table, names) in tables {
        for name in names {
            let locate = |error: Error| {
                error
                    .in_file(&stock.provenance.file)
                    .at(format!("{table}.{name}"))
            };
            position_of(model, name).map_err(locate)?;
            if table != "fixed" && stock.fixed.contains_key(name) {
                let error = Error::new(format!(
                    "{name} is also under [fixed], so this setting would have no effect"
                ));
                return Err(locate(error.remedy("Remove one of the two.")));
            }
        }
    }
    Ok(())
}

/// The position of a parameter that the user named.
pub(crate) fn position_of(model: &Model, name: &str) -> Result<usize> {
    model.parameters().position(name).ok_or_else(|| {
        let names: Vec<&str> = model.parameters().iter().map(|(name, _)| name).collect();
        let nearest = names
            .iter()
            .min_by_key(|known| strsim::damerau_levenshtein(known, name))
            .unwrap_or(&"");
        Error::new(format!("the model has no parameter named {name}")).remedy(format!(
            "Did you mean {nearest}? Its parameters are: {}.",
            names.join(", ")
        ))
    })
}
