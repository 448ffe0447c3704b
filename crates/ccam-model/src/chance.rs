//! Draws for a projection, which may have no noise or mirror another.

use crate::part::Comparison;
use rand::Rng;

/// A source of chance.
pub struct Chance<'a> {
    /// Without one, every draw is its prediction.
    pub rng: Option<&'a mut dyn Rng>,
    /// Whether symmetric errors have their signs turned.
    pub is_mirrored: bool,
}

impl Chance<'_> {
    /// The column and a drawn value of each member that is present.
    pub(crate) fn draw(&mut self, term: &Comparison<f64>) -> Vec<(usize, f64)> {
        let present = term.members.iter().filter(|member| member.present > 0.0);
        let Some(rng) = &mut self.rng else {
            return present
                .map(|member| (member.column, term.density.middle(member)))
                .collect();
        };
        let mut drawn = term.draw(*rng);
        if self.is_mirrored && term.density.published().is_some() {
            for ((_, value), member) in drawn.iter_mut().zip(present) {
                *value = 2.0 * member.predicted - *value;
            }
        }
        drawn
    }
}
