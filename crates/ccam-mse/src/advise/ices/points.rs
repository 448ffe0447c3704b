//! The `[ices]` of an advice file: the reference points, and what else the rule and the table need.

use super::result::IcesPoints;
use ccam_data::Result;
use ccam_project::{Place, TacOn, read_points};
use serde::Deserialize;

#[derive(Debug, Default, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct IcesSettings {
    /// A table of `name` and `estimate`, such as the ices_points.csv of `ccam eqsim`, named from this
    /// file's folder. Points that are given here win.
    points_file: Option<String>,
    /// The F of the rule. Required, here or in `points_file`.
    fmsy: Option<f64>,
    /// The lower end of Fmsy's range. It adds its rows.
    fmsy_lower: Option<f64>,
    /// The upper end of Fmsy's range. It adds its rows.
    fmsy_upper: Option<f64>,
    /// Fpa. It adds a row.
    fpa: Option<f64>,
    /// Flim. It adds a row.
    flim: Option<f64>,
    /// MSY Btrigger, below which the rule lowers F. Required, here or in `points_file`.
    btrigger: Option<f64>,
    /// Blim, for the rule's second step and the column of risk. Without it there is a warning.
    blim: Option<f64>,
    /// Bpa. It adds a row.
    bpa: Option<f64>,
    /// Whether the rule's second step, and the rows for Blim, Bpa and MSY Btrigger, judge the SSB of Y, and
    /// not of Y + 1.
    pub(super) late_spawner: bool,
    /// What the TAC rows aim at, and the TAC change compares: the `catch` (the default) or the `landings`.
    pub(super) tac_on: Option<TacOn>,
    /// Changes to the last TAC, in percent, that each get a row.
    pub(super) tac_changes: Vec<f64>,
}

impl IcesSettings {
    pub(super) fn points(&self, place: &Place) -> Result<IcesPoints> {
        let read = match &self.points_file {
            Some(file) => read_points(file, place)?,
            None => Vec::new(),
        };
        let point = |name: &str, own: Option<f64>| {
            let in_file = read.iter().find(|(known, _)| known == name);
            let value = own.or(in_file.map(|(_, value)| *value));
            value
                .map(|value| place.not_negative(name, value))
                .transpose()
        };
        let needed = |name: &str, own| {
            point(name, own)?.ok_or_else(|| {
                place.error(name, format!("the advice rule needs `{name}`")).remedy(
                    "Give the stock's agreed value under [ices], or name the ices_points.csv of `ccam eqsim` as `points_file`.",
                )
            })
        };
        let points = IcesPoints {
            fmsy: needed("fmsy", self.fmsy)?,
            btrigger: needed("btrigger", self.btrigger)?,
            fmsy_lower: point("fmsy_lower", self.fmsy_lower)?,
            fmsy_upper: point("fmsy_upper", self.fmsy_upper)?,
            fpa: point("fpa", self.fpa)?,
            flim: point("flim", self.flim)?,
            blim: point("blim", self.blim)?,
            bpa: point("bpa", self.bpa)?,
        };
        for ((low_name, low), (high_name, high)) in [
            (
                ("fmsy_lower", points.fmsy_lower),
                ("fmsy", Some(points.fmsy)),
            ),
            (
                ("fmsy", Some(points.fmsy)),
                ("fmsy_upper", points.fmsy_upper),
            ),
            (("blim", points.blim), ("bpa", points.bpa)),
        ] {
            if let Some((low, high)) = low.zip(high).filter(|(low, high)| low > high) {
                let message =
                    format!("`{low_name}` is {low}, which is above `{high_name}` at {high}");
                return Err(place.error(low_name, message).remedy("Check both values."));
            }
        }
        Ok(points)
    }
}
