//! A retrospective peel, as the tables and figures show it.

use ccam_fit::Fit;
use ccam_project::ReferencePoints;

/// A retrospective peel that converged, or the full fit as peel 0.
pub(super) struct Peel<'a> {
    pub(super) number: usize,
    pub(super) fit: &'a Fit,
    /// On the peel's own averaging years.
    pub(super) points: ReferencePoints,
}
