//! The streams of random numbers that one seed gives.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

/// What random numbers are for, so that one seed gives each job its own.
pub(crate) enum Purpose {
    Starts,
    Simulation,
    Residuals,
    Posterior,
}

/// The random numbers of one replicate, whatever else is drawn and on whichever thread.
pub(crate) fn stream(seed: u64, purpose: Purpose, replicate: u64) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(replicate ^ ((purpose as u64) << 56));
    rng
}
