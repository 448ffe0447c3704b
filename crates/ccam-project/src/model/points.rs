//! The reference points of an operating model.

use super::OperatingModel;
use super::quantities::biomass_of;
use super::settings::ModelSettings;
use crate::amount::Constants;
use crate::curve::Curve;
use crate::place::Place;
use crate::reference::equilibrium::{Equilibrium, Target};
use crate::reference::fitted_equilibrium;
use crate::simulated_msy;
use ccam_data::stock::{ReferencePointSettings, SprWeight, SsbBasis};
use ccam_data::{Result, Stock, words};

/// How reference points are worked out. A stock has checked its own settings.
pub(super) fn point_settings<'a>(
    settings: &'a ModelSettings,
    stock: Option<&'a Stock>,
    place: &Place,
) -> Result<&'a ReferencePointSettings> {
    if let Some(stock) = stock {
        return Ok(&stock.reference_points);
    }
    let settings = &place
        .require("tables", settings.tables.as_ref())?
        .reference_points;
    let place = place.under("tables").under("reference_points");
    place.positive("biology_years", settings.biology_years as f64)?;
    place.positive("selectivity_years", settings.selectivity_years as f64)?;
    place.within("lrp", settings.lrp, 0.0..=settings.usr)?;
    for &percent in &settings.spr {
        place.within("spr", percent, 1.0..=99.0)?;
    }
    place.require("spr", settings.spr.first())?;
    if settings.basis == SsbBasis::Spawning && settings.spr_weight == SprWeight::Jan1 {
        let fault = place.error(
            "spr_weight",
            "SSB at spawning takes the weights at spawning",
        );
        return Err(fault.remedy("Remove it, or choose the basis \"january\"."));
    }
    Ok(settings)
}

impl OperatingModel {
    /// The stock at equilibrium, as its assessment sees it. Tables borrow the future's curve.
    fn equilibrium<'a>(
        &'a self,
        settings: &'a ModelSettings,
        place: &Place,
    ) -> Result<Equilibrium<'a>> {
        if let Some(fit) = &self.fit {
            return fitted_equilibrium(fit, &self.past);
        }
        let tables = place.require("tables", settings.tables.as_ref())?;
        let (settings, past) = (&tables.reference_points, &self.past);
        let pattern = tables.pattern(past, settings.selectivity_years, &place.under("tables"))?;
        let place = place.under("tables").under("reference_points");
        let rows = past.rows(settings.recruitment_years);
        Ok(Equilibrium {
            schedule: past.schedule(settings.biology_years, &pattern),
            curve: self.recruitment.curve().map(Curve::Simple),
            mean_recruits: past
                .mean_recruits(rows.map_err(|e| place.locate("recruitment_years", e))?),
            settings,
        })
    }

    /// The points, and any remark on them.
    fn estimated_points(
        &self,
        settings: &ModelSettings,
        place: &Place,
    ) -> Result<(Constants, Option<String>)> {
        let equilibrium = self.equilibrium(settings, place)?;
        let mut points = equilibrium.constants();
        if let Some(ages) = self.biomass_ages {
            let fmsy = equilibrium.solve(Target::Msy).map_err(String::from);
            let biomass = fmsy.map(|f| {
                equilibrium
                    .schedule
                    .per_recruit(f, |step| biomass_of(&step, ages))
                    * equilibrium.recruits(f)
            });
            points.0.push(("biomass_msy".into(), biomass));
        }
        points.0.extend(
            self.recruitment
                .breakpoint()
                .map(|ssb| ("breakpoint".into(), Ok(ssb))),
        );
        points
            .0
            .extend(self.simulated_msy.iter().flat_map(|msy| msy.points()));
        Ok((points, equilibrium.weights_remark()))
    }

    /// The names that [`Self::estimated_points`] may have.
    fn unestimated_points(
        &self,
        settings: &ModelSettings,
        usual: &ReferencePointSettings,
    ) -> Constants {
        let mut points = Constants::unestimated(usual);
        let simulated = settings
            .simulated_msy
            .iter()
            .flat_map(|_| simulated_msy::POINTS);
        let others = [
            self.biomass_ages.map(|_| "biomass_msy"),
            settings.recruitment.is_mixture().then_some("breakpoint"),
        ];
        for name in simulated.chain(others.into_iter().flatten()) {
            points.set(name, f64::NAN);
        }
        points
    }

    pub(super) fn set_reference_points(
        &mut self,
        settings: &ModelSettings,
        point_settings: &ReferencePointSettings,
        is_draft: bool,
        place: &Place,
    ) -> Result<()> {
        let (mut points, remark) = if is_draft {
            (self.unestimated_points(settings, point_settings), None)
        } else {
            self.estimated_points(settings, place)?
        };
        if let Some(file) = &settings.points_file {
            for (name, value) in crate::points_file::read_points(file, place)? {
                points.set(&name, value);
            }
        }
        let quantities = self.quantities();
        for (name, amount) in &settings.reference_points {
            let place = place.under("reference_points");
            if quantities.contains(name) || name == "year" {
                let fault = place.error(name, format!("`{name}` is the name of a yearly quantity"));
                return Err(fault.remedy("Choose another name."));
            }
            points.set(name, points.resolve(amount, &place, name)?);
        }
        let usual = match point_settings.basis {
            SsbBasis::January => "ssb_jan1",
            SsbBasis::Spawning => "ssb",
        };
        self.limit = match &settings.limit {
            Some((quantity, _)) if !quantities.contains(quantity) => {
                let remedy = words::suggest(quantity, quantities.iter().map(String::as_str));
                return Err(place
                    .error("limit", format!("unknown quantity `{quantity}`"))
                    .remedy(remedy));
            }
            Some((_, point)) => {
                points
                    .get(point, &[])
                    .map_err(|error| place.locate("limit", error))?;
                settings.limit.clone()
            }
            None => points
                .get("lrp", &[])
                .ok()
                .map(|_| (usual.to_owned(), "lrp".to_owned())),
        };
        let limits_by_lrp = self.limit.as_ref().is_some_and(|(_, point)| point == "lrp");
        self.notes.extend(
            remark.filter(|_| limits_by_lrp && !settings.reference_points.contains_key("lrp")),
        );
        self.reference_points = points;
        Ok(())
    }
}
