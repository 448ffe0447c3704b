//! Adds a harvest rule of one's own to the demo study.

use ccam_data::Result;
use ccam_mse::{Advice, Observed, Procedure, Study, StudyOptions};

/// A TAC in proportion to a running mean of the egg index.
#[derive(Clone)]
struct Smoothed {
    level: Option<f64>,
}

impl Procedure for Smoothed {
    fn advise(&mut self, seen: &Observed) -> Result<Advice> {
        let latest = seen.index("egg_survey")?.latest().next().unwrap_or(0.0);
        let level = self.level.map_or(latest, |old| 0.7 * old + 0.3 * latest);
        self.level = Some(level);
        Ok(Advice::Tac(0.25 * level))
    }
}

fn main() -> Result<()> {
    let options = StudyOptions::default().with_procedure("smoothed", Smoothed { level: None });
    let study = Study::read("data/demo/mse.toml", &options)?;
    let score = study.score("reference", "smoothed", "p_above_lrp", &mut |_| Ok(()))?;
    println!("{score:?}");
    Ok(())
}
