//! ICES's advice as tables at full precision.

use super::result::IcesAdvice;
use crate::advise::sheet::{Sheet, SheetCell};
use ccam_project::short_term::YearForecast;

impl IcesAdvice {
    pub(super) fn sheets(&self) -> Vec<Sheet> {
        vec![
            self.scenario_sheet(),
            self.assumption_sheet(),
            self.forecast_sheet(),
            self.sheet_at_age(),
        ]
    }

    fn scenario_sheet(&self) -> Sheet {
        let values = Self::COLUMNS.map(|(name, _)| name);
        let columns = [&["scenario", "basis"][..], &values, &["note"]].concat();
        let mut sheet = Sheet::new("advice", "Catch scenarios", &columns);
        for (row, scenario) in self.scenarios.iter().enumerate() {
            sheet.row(&[&scenario.name, &scenario.basis], self.values(scenario));
            sheet.rows[row].push(SheetCell::Text(scenario.note.clone()));
        }
        sheet
    }

    fn assumption_sheet(&self) -> Sheet {
        let columns = ["quantity", "year", "value", "basis"];
        let mut sheet = Sheet::new("assumptions", "Assumptions", &columns);
        let values = (self.assumed.iter()).map(|one| {
            (
                one.quantity.to_owned(),
                one.year.to_string(),
                one.value,
                &one.basis,
            )
        });
        let words = (self.method.iter()).map(|(topic, text)| {
            (
                topic.to_lowercase().replace(' ', "_"),
                String::new(),
                f64::NAN,
                text,
            )
        });
        for (row, (quantity, year, value, basis)) in values.chain(words).enumerate() {
            sheet.row(&[&quantity, &year], [value]);
            sheet.rows[row].push(SheetCell::Text(basis.clone()));
        }
        sheet
    }

    /// Each year of each scenario that was reached, from the base year on.
    fn years(&self) -> impl Iterator<Item = (&String, &YearForecast)> {
        let reached = self.scenarios.iter().filter(|one| !one.years.is_empty());
        reached.flat_map(|one| {
            (self.interim.iter().chain(&one.years)).map(move |year| (&one.name, year))
        })
    }

    fn forecast_sheet(&self) -> Sheet {
        let columns = ["scenario", "year", "quantity", "median", "low", "high"];
        let mut sheet = Sheet::new("forecast", "Every scenario, with 95% intervals", &columns);
        for (name, year) in self.years() {
            for (quantity, spread) in year.quantities() {
                sheet.row(
                    &[name, &year.year, &quantity],
                    [spread.median, spread.low, spread.high],
                );
            }
            if let Some(risk) = year.risk {
                sheet.row(
                    &[name, &year.year, &"p_ssb_below_blim"],
                    [risk, f64::NAN, f64::NAN],
                );
            }
        }
        sheet
    }

    fn sheet_at_age(&self) -> Sheet {
        let columns = [
            "scenario", "year", "age", "quantity", "median", "low", "high",
        ];
        let mut sheet = Sheet::new("forecast_at_age", "The forecast at age", &columns);
        let has_ages = |name: &String| {
            let mut scenarios = self.scenarios.iter();
            scenarios.any(|one| one.name == *name && !one.years[0].at_age.is_empty())
        };
        for (name, year) in self.years().filter(|(name, _)| has_ages(name)) {
            for (age, at) in (self.fit.stock.first_age..).zip(&year.at_age) {
                for (quantity, spread) in [
                    ("numbers", at.numbers),
                    ("f", at.f),
                    ("catch_numbers", at.caught),
                ] {
                    sheet.row(
                        &[name, &year.year, &age, &quantity],
                        [spread.median, spread.low, spread.high],
                    );
                }
            }
        }
        sheet
    }
}
