//! The `[ices]` of an advice file: the reference points, and what else the rule and the table need.

use super::result::IcesPoints;
use ccam_data::Result;
use ccam_project::{Place, TacOn, read_points};
use serde::Deserialize;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct IcesSettings {
    /// A table of reference points. Those given here take the place of its.
    points_file: Option<String>,
    fmsy: Option<f64>,
    fmsy_lower: Option<f64>,
    fmsy_upper: Option<f64>,
    fpa: Option<f64>,
    flim: Option<f64>,
    btrigger: Option<f64>,
    blim: Option<f64>,
    bpa: Option<f64>,
    /// Whether the stock is judged on its SSB in the advice year, and not in the year after.
    pub(super) late_spawner: bool,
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
