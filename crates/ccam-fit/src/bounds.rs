//! Catches that are known only between bounds.

use ccam_data::Stock;
use ccam_data::stock::{Approximation, CatchLikelihood, Fleet, TotalCatch};
use ccam_model::observation::log_chance_between;
use ccam_model::{Bounds, Moments, Site};

/// The chance outside a 95% interval, on each side.
const TAIL: f64 = 0.025;
/// Bounds further apart than this factor bind on one side at most.
const ONE_SIDED: f64 = 1e3;
/// The points at which the density of a catch is summed.
const GRID: usize = 400;

/// Whether the likelihood meets catch bounds as walls, which give it several minima.
pub(crate) fn has_walls(stock: &Stock) -> bool {
    stock.approximation == Approximation::Laplace && has_open_bounds(stock)
}

/// Whether any year's catch is known only between bounds.
pub(crate) fn has_open_bounds(stock: &Stock) -> bool {
    narrowest_edge(stock).is_some()
}

/// The narrowest edge of such bounds, if there are any.
pub(crate) fn narrowest_edge(stock: &Stock) -> Option<f64> {
    let edges = stock.fleets.iter().filter_map(|fleet| match &fleet.total {
        Some(TotalCatch::Censored { bounds, edge }) => {
            let is_open = bounds.iter().flatten().any(|(lower, upper)| lower < upper);
            is_open.then_some(*edge)
        }
        _ => None,
    });
    edges.min_by(f64::total_cmp)
}

/// The likely cause of a failed fit, if only bounds could set the stock's scale and none is near another.
pub(crate) fn without_scale(stock: &Stock) -> Option<String> {
    let is_vague = |fleet: &Fleet| {
        let mut years = (0..stock.years).filter_map(|year| fleet.total_bounds(year));
        matches!(fleet.likelihood, CatchLikelihood::Proportions { .. })
            && years.all(|(lower, upper)| upper > ONE_SIDED * lower)
    };
    (has_open_bounds(stock) && stock.fleets.iter().all(is_vague)).then(|| {
        "Most likely the cause is that every year's catch bounds are one-sided, so that nothing sets the size of the stock. Give both bounds in some years, or fix a catchability.".to_owned()
    })
}

/// A year's catch as the fit has it, on the log scale.
pub(crate) struct FittedCatch {
    /// At the estimated parameters.
    pub(crate) log: Moments,
    /// The variance that the parameters' errors add.
    pub(crate) through_parameters: f64,
}

/// The 95% interval of a year's catch, if it has bounds. `sites` are those of the fit.
///
/// With one fleet fishing it comes from what the rest of the model says of the catch, cut by the
/// bounds. With several it is the usual interval, cut by the sums of their bounds.
pub(crate) fn catch_interval(
    stock: &Stock,
    year: usize,
    sites: &[Site],
    catch: &FittedCatch,
    usual: (f64, f64),
) -> Option<(f64, f64)> {
    let open: Vec<usize> = (0..stock.fleets.len())
        .filter(|&fleet| !stock.fleets[fleet].closed[year])
        .collect();
    let bounded: Vec<_> = open
        .iter()
        .filter_map(|&fleet| apart(stock, fleet, year))
        .collect();
    let (lo, hi) = match (&open[..], &bounded[..]) {
        (_, []) => return None,
        (&[fleet], &[(middle, bounds)]) => {
            let earlier = (0..fleet * stock.years + year)
                .filter(|cell| apart(stock, cell / stock.years, cell % stock.years).is_some());
            let marginal = Moments {
                mean: catch.log.mean - middle,
                ..catch.log
            };
            let site = sites
                .get(earlier.count())
                .copied()
                .unwrap_or_else(|| Site::tangent(bounds, marginal.mean));
            let mut rest = site.cavity(marginal);
            rest.variance +=
                (1.0 + site.precision * rest.variance).powi(2) * catch.through_parameters;
            let (lo, hi) = quantiles(rest, bounds)?;
            ((middle + lo).exp(), (middle + hi).exp())
        }
        _ => {
            let ends = open.iter().map(|&fleet| match &stock.fleets[fleet].total {
                Some(TotalCatch::Censored { bounds, .. }) => {
                    bounds[year].unwrap_or((0.0, f64::INFINITY))
                }
                _ => (0.0, f64::INFINITY),
            });
            let (lower, upper) =
                ends.fold((0.0, 0.0), |sum, ends| (sum.0 + ends.0, sum.1 + ends.1));
            (usual.0.max(lower), usual.1.min(upper))
        }
    };
    // A mode on an edge may lie outside the middle 95%.
    let value = catch.log.mean.exp();
    Some((lo.min(value), hi.max(value)))
}

/// The middle of a fleet's log bounds in a year, and the bounds about it, if they are apart.
pub(crate) fn apart(stock: &Stock, fleet: usize, year: usize) -> Option<(f64, Bounds)> {
    let fleet = &stock.fleets[fleet];
    let Some(TotalCatch::Censored { bounds, edge }) = &fleet.total else {
        return None;
    };
    let (lower, upper) = bounds[year].filter(|_| !fleet.closed[year])?;
    let half_width = (upper.ln() - lower.ln()) / 2.0;
    (half_width > 0.0).then(|| {
        (
            lower.ln() + half_width,
            Bounds {
                half_width,
                edge: *edge,
            },
        )
    })
}

/// The middle 95% of a normal quantity, given that it lies between the bounds.
fn quantiles(normal: Moments, Bounds { half_width, edge }: Bounds) -> Option<(f64, f64)> {
    let cost = |d: f64| {
        (d - normal.mean).powi(2) / (2.0 * normal.variance)
            - log_chance_between(d / edge, half_width / edge)
    };
    // The cost is convex, so the mass lies within a few SDs of its lowest point.
    let inside = normal.mean.clamp(-half_width, half_width);
    let mode = inside + (normal.mean - inside) * edge * edge / (edge * edge + normal.variance);
    let (reach, outer) = (
        5.0 * normal.variance.sqrt(),
        half_width.max(mode.abs()) + 5.0 * edge,
    );
    let (first, last) = ((mode - reach).max(-outer), (mode + reach).min(outer));
    let (step, least) = ((last - first) / GRID as f64, cost(mode));
    let mut below = vec![0.0];
    for cell in 0..GRID {
        below.push(below[cell] + (least - cost(first + (cell as f64 + 0.5) * step)).exp());
    }
    let quantile = |share: f64| {
        let mass = share * below[GRID];
        let cell = below.partition_point(|&sum| sum < mass).clamp(1, GRID) - 1;
        first + step * (cell as f64 + (mass - below[cell]) / (below[cell + 1] - below[cell]))
    };
    Some((quantile(TAIL), quantile(1.0 - TAIL))).filter(|(lo, hi)| lo <= hi)
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn quantiles_run_from_those_of_a_normal_to_those_of_a_uniform() {
        let between = |half_width, mean, variance| {
            quantiles(
                Moments { mean, variance },
                Bounds {
                    half_width,
                    edge: 1e-3,
                },
            )
            .unwrap()
        };
        let (lo, hi) = between(7.0, 1.0, 0.04);
        assert_abs_diff_eq!(lo, 1.0 - 0.2 * 1.96, epsilon = 1e-3);
        assert_abs_diff_eq!(hi, 1.0 + 0.2 * 1.96, epsilon = 1e-3);
        let (lo, hi) = between(0.2, 0.0, 100.0);
        assert_abs_diff_eq!(lo, -0.19, epsilon = 1e-3);
        assert_abs_diff_eq!(hi, 0.19, epsilon = 1e-3);
        // Far outside, the density falls away from the nearer bound at about the rate 2 / 0.04.
        let (lo, _) = between(0.5, 2.5, 0.04);
        assert_abs_diff_eq!(lo, 0.5 + 0.025_f64.ln() / 50.0, epsilon = 3e-3);
    }
}
