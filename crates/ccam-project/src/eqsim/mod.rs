//! EqSim: ICES's reference points from long simulations at each F of a grid (ICES 2021, Technical
//! Guidelines: fisheries management reference points for category 1 and 2 stocks).

mod conditions;
mod curve;
mod history;
mod options;
mod replicate;
mod result;
mod scan;
mod steps;
mod yield_curve;

pub use curve::Curve;
pub use history::Pair;
pub use result::{Eqsim, Point};
pub use scan::AtF;
pub use steps::{check, eqsim};
