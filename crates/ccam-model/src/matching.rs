//! The sum of a year's terms, with sites in place of bounds where moments are matched.

use crate::engine::expr::{Expr, record};
use crate::engine::graph::Stage;
use crate::engine::joint::Sheet;
use crate::engine::sites::Bounds;
use crate::part::SourcedTerm;

/// Records the sum of some terms over `years`. A term whose part has `bounds` gets a site in each
/// year where they are apart.
pub(crate) fn sheet(
    years: usize,
    terms: impl FnOnce() -> Vec<SourcedTerm<Expr>>,
    bounds: impl Fn(usize) -> Vec<Option<Bounds>>,
) -> Sheet {
    let mut all_bounds: Vec<Vec<Option<Bounds>>> = Vec::new();
    let (graph, nodes) = record(years, || {
        let (mut costs, mut bounded) = (Vec::new(), Vec::new());
        for (source, mut term) in terms() {
            let own = bounds(source);
            let apart: Vec<_> = own
                .iter()
                .map(|year| year.filter(|bounds| bounds.half_width > 0.0))
                .collect();
            if let [member] = &mut term.members[..]
                && apart.iter().any(Option::is_some)
            {
                let is_known = |year: usize| own[year].is_some() && apart[year].is_none();
                member.present = Expr::data(|year| f64::from(u8::from(is_known(year))));
                let earlier = all_bounds.iter().flatten().flatten().count();
                let above_middle = member.predicted - member.actual;
                costs.push(site_nll(above_middle, &apart, earlier));
                bounded.push(above_middle);
                all_bounds.push(apart);
            }
            costs.push(term.nll());
        }
        [costs.into_iter().sum()]
            .into_iter()
            .chain(bounded)
            .collect()
    });
    Sheet {
        graph,
        nll: nodes[0],
        bounded: nodes[1..].iter().copied().zip(all_bounds).collect(),
    }
}

/// `precision · d² / 2 − shift · d`, where so many sites come `earlier`.
fn site_nll(d: Expr, bounds: &[Option<Bounds>], earlier: usize) -> Expr {
    let site =
        |year: usize| bounds[year].map(|_| earlier + bounds[..year].iter().flatten().count());
    let [precision, shift] =
        [1, 2].map(|offset| Expr::input(Stage::Tuning, |year| Some(2 * site(year)? + offset)));
    d * d * (precision * 0.5) - shift * d
}
