//! Each comparison of a model as a standard normal number, from its density's own residuals.

use crate::engine::expr::record;
use crate::engine::outputs::linearise;
use crate::inputs::At;
use crate::part::{Comparison, SourcedTerm, Target};
use crate::{Linearised, Model};

/// The step, in SDs, by which the slopes of a density's residuals are measured.
const STEP: f64 = 1e-5;

/// Where a comparison stands in the model.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Place {
    /// The position of its part among [`Model::sources`].
    pub source: usize,
    /// What it predicts.
    pub target: Target,
    /// The year whose states predict it.
    pub year: usize,
    /// The member's column.
    pub column: usize,
}

/// A comparison to first order, given those before it in its term, so that it is standard normal.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Standardised {
    /// Which comparison it is.
    pub place: Place,
    /// Its value, or the middle of the values that it may have.
    pub value: f64,
    /// Half the range of those values.
    pub half_width: f64,
    /// Its derivatives in the states, by their positions.
    pub slopes: Vec<(usize, f64)>,
    /// The SD of its error, on the scale of the comparison.
    pub sd: f64,
}

impl Model<'_> {
    /// Every observation by itself against its prediction, in SDs. One that is known only between
    /// bounds counts by how far the prediction lies outside them.
    #[doc(hidden)]
    pub fn plain_residuals(&self, states: &[f64], parameters: &[f64]) -> Vec<(Place, f64)> {
        let mut residuals = Vec::new();
        for page in self.pages() {
            for (row, year) in page.dated_rows() {
                let terms = self.page_terms::<f64>(
                    &page,
                    At {
                        year: row,
                        states,
                        parameters,
                    },
                );
                for (source, term) in terms.iter().filter(|(_, term)| term.target == Target::Data) {
                    residuals.extend(
                        present(term).map(|i| (place(*source, term, year, i), plain(term, i))),
                    );
                }
            }
        }
        residuals.retain(|(place, residual)| residual.is_finite() && self.is_seen(place));
        residuals
    }

    /// For each of the model's years, every comparison that it has, but for priors.
    #[doc(hidden)]
    pub fn standardised(&self, states: &[f64], parameters: &[f64]) -> Vec<Vec<Standardised>> {
        let mut years = vec![Vec::new(); self.stock.years];
        for page in self.pages() {
            let (graph, nodes) = record(page.years.len(), || {
                let terms = self
                    .page_terms(&page, At::default())
                    .into_iter()
                    .filter(is_no_prior);
                terms
                    .flat_map(|(_, term)| term.members)
                    .map(|member| member.residual())
                    .collect()
            });
            let linearised = linearise(graph, &nodes, states, parameters);
            for (row, year) in page
                .dated_rows()
                .filter(|&(_, year)| year < self.stock.years)
            {
                let mut differences = linearised.iter().map(|rows| &rows[row]);
                let terms = self.page_terms::<f64>(
                    &page,
                    At {
                        year: row,
                        states,
                        parameters,
                    },
                );
                for (source, term) in terms.into_iter().filter(is_no_prior) {
                    let own: Vec<_> = differences.by_ref().take(term.members.len()).collect();
                    years[year].extend(
                        standardise(source, &term, year, &own)
                            .into_iter()
                            .filter(|row| self.is_seen(&row.place)),
                    );
                }
            }
        }
        years
    }

    fn is_seen(&self, place: &Place) -> bool {
        !self.is_missing(place.source, place.year, place.column)
    }
}

fn is_no_prior<T>((_, term): &SourcedTerm<T>) -> bool {
    term.target != Target::Prior
}

/// A member's residual without the members before it.
fn plain(term: &Comparison<f64>, member: usize) -> f64 {
    let mut alone = term.members.clone();
    alone[..member]
        .iter_mut()
        .for_each(|earlier| earlier.present = 0.0);
    let z = term.density.residuals(&alone)[member];
    z.middle - z.middle.clamp(-z.half_width, z.half_width)
}

fn present(term: &Comparison<f64>) -> impl Iterator<Item = usize> {
    (0..term.members.len()).filter(|&i| term.members[i].present > 0.0)
}

fn place(source: usize, term: &Comparison<f64>, year: usize, member: usize) -> Place {
    Place {
        source,
        target: term.target,
        year,
        column: term.members[member].column,
    }
}

/// `differences` has each member's actual value less the predicted, with its gradient.
fn standardise(
    source: usize,
    term: &Comparison<f64>,
    year: usize,
    differences: &[&Linearised],
) -> Vec<Standardised> {
    let (mut members, deviates) = (term.members.clone(), term.density.residuals(&term.members));
    let mut rows: Vec<Standardised> = present(term)
        .map(|i| Standardised {
            place: place(source, term, year, i),
            value: deviates[i].middle,
            half_width: deviates[i].half_width,
            slopes: Vec::new(),
            sd: members[i].log_sd.exp(),
        })
        .collect();
    for j in present(term) {
        let step = STEP * members[j].log_sd.exp().max(1e-2);
        members[j].predicted -= step;
        let moved = term.density.residuals(&members);
        members[j].predicted = term.members[j].predicted;
        for (row, i) in rows.iter_mut().zip(present(term)) {
            let weight = (moved[i].middle - deviates[i].middle) / step;
            let slopes = differences[j].states.iter().filter(|_| weight != 0.0);
            row.slopes
                .extend(slopes.map(|&(state, slope)| (state, weight * slope)));
        }
    }
    rows.retain(|row| row.value.is_finite());
    rows
}
