//! How long, and how carefully, the posterior is sampled.

use ccam_data::{Error, Result};

/// The most numbers that the draws may hold: 4 GB.
const MOST_VALUES: usize = 500_000_000;
const FIRST_THIN: usize = 2;
const LONGEST_THIN: usize = 20;
/// The effective draws that a second run aims for.
const WANTED_DRAWS: f64 = 1000.0;

/// How the posterior is sampled.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// The number of chains.
    pub chains: usize,
    /// The draws that each chain keeps.
    pub draws: usize,
    /// The iterations in which each chain first tunes itself.
    pub warm_up: usize,
    /// The iterations for each draw that is kept. By default 2, and if that proves too few, the
    /// chains are run again with more.
    pub thin: Option<usize>,
    /// The share of steps that tuning aims to accept. A higher one gives shorter steps.
    pub acceptance: f64,
    /// The seed of the random numbers.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            chains: 4,
            draws: 1000,
            warm_up: 400,
            thin: None,
            acceptance: 0.9,
            seed: 0,
        }
    }
}

impl Options {
    pub(super) fn thinning(&self) -> usize {
        self.thin.unwrap_or(FIRST_THIN)
    }

    /// A longer run, after one whose chains had not mixed, unless its length was chosen.
    pub(super) fn longer(&self, effective_draws: f64) -> Option<Self> {
        let needed = (FIRST_THIN as f64 * WANTED_DRAWS / effective_draws).ceil() as usize;
        let could_do = (self.chains * self.draws) as f64 >= WANTED_DRAWS;
        (self.thin.is_none() && could_do).then(|| Self {
            thin: Some(needed.clamp(2 * FIRST_THIN, LONGEST_THIN)),
            ..self.clone()
        })
    }

    /// The iterations of one chain.
    pub(super) fn iterations(&self) -> usize {
        self.warm_up + self.draws * self.thinning()
    }

    /// `values` is the number of states and parameters in a draw.
    pub(super) fn check(&self, values: usize) -> Result<()> {
        for (flag, value, least, most) in [
            ("chains", self.chains, 1, 64),
            ("draws", self.draws, 10, 1_000_000),
            ("warm-up", self.warm_up, 20, 1_000_000),
            ("thin", self.thinning(), 1, 1000),
        ] {
            if !(least..=most).contains(&value) {
                return Err(Error::new(format!("cannot sample with --{flag} {value}"))
                    .remedy(format!("Give {least} to {most}.")));
            }
        }
        if !(0.5..=0.999).contains(&self.acceptance) {
            let message = format!("cannot sample with --acceptance {}", self.acceptance);
            return Err(Error::new(message).remedy("Give 0.5 to 0.999."));
        }
        let most = MOST_VALUES / values / self.chains;
        if self.draws > most {
            return Err(
                Error::new("so many draws would take over 4 GB of memory").remedy(format!(
                    "Give --draws {most} or fewer, and a larger --thin."
                )),
            );
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_run_of_no_chosen_length_is_made_longer() {
        let thin = |options: &Options, effective| options.longer(effective)?.thin;
        let usual = Options::default();
        assert_eq!(
            [900.0, 250.0, 0.0].map(|effective| thin(&usual, effective)),
            [Some(4), Some(8), Some(20)]
        );
        assert_eq!(
            thin(
                &Options {
                    thin: Some(2),
                    ..usual
                },
                250.0
            ),
            None
        );
        assert_eq!(thin(&Options { draws: 50, ..usual }, 50.0), None);
    }
}
