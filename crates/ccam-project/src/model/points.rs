//! The reference points of an operating model.

use crate::reference::equilibrium::{Equilibrium, Target};
use crate::reference::fitted_equilibrium;
use crate::{ModelSettings, OperatingModel, Place};
use ccam_data::stock::SsbBasis;
use ccam_data::{Result, words};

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
        place.positive("biology_years", settings.biology_years as f64)?;
        place.positive("selectivity_years", settings.selectivity_years as f64)?;
        place.within("lrp", settings.lrp, 0.0..=settings.usr)?;
        for &percent in &settings.spr {
            place.within("spr", percent, 1.0..=99.0)?;
        }
        place.require("spr", settings.spr.first())?;
        let rows = past.rows(settings.recruitment_years);
        Ok(Equilibrium {
            schedule: past.schedule(settings.biology_years, &pattern),
            curve: self.recruitment.curve(None),
            mean_recruits: past
                .mean_recruits(rows.map_err(|e| place.locate("recruitment_years", e))?),
            settings,
        })
    }

    pub(super) fn set_reference_points(
        &mut self,
        settings: &ModelSettings,
        place: &Place,
    ) -> Result<()> {
        let equilibrium = self.equilibrium(settings, place)?;
        let mut points = equilibrium.constants();
        if let Some((from, to)) = self.biomass_ages {
            let counted = |age: usize, n: f64| {
                if (from..=to).contains(&age) {
                    n * equilibrium.schedule.jan1_weight[age]
                } else {
                    0.0
                }
            };
            let fmsy = equilibrium.solve(Target::Msy).map_err(String::from);
            let biomass = fmsy
                .map(|f| equilibrium.schedule.per_recruit(f, counted) * equilibrium.recruits(f));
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
        let quantities = self.quantities();
        for (name, amount) in &settings.reference_points {
            let place = place.under("reference_points");
            if quantities.contains(name) || name == "year" {
                let fault = place.error(name, format!("`{name}` is the name of a yearly quantity"));
                return Err(fault.remedy("Choose another name."));
            }
            points.set(name, points.resolve(amount, &place, name)?);
        }
        let usual = match equilibrium.settings.basis {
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
        self.reference_points = points;
        Ok(())
    }
}
