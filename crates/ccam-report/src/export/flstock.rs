//! A fit as the slots of an FLStock (Kell and others 2007).

use super::catch::{CATCH, CatchSource, DISCARDS, LANDINGS, Removals};
use crate::fit::tables::mark;
use crate::{Csv, Output};
use ccam_data::{Result, Stock, YearAge};
use ccam_fit::Fit;
use ccam_project::AtAge;

/// A table of an FLStock. A total has one column.
pub(crate) struct Slot<'a> {
    pub(crate) name: &'static str,
    /// The type of its Lowestoft file, by which FLR knows it.
    pub(crate) kind: Option<u8>,
    units: &'a str,
    pub(crate) values: YearAge,
}

pub(crate) fn slots(fit: &Fit, source: CatchSource) -> Vec<Slot<'_>> {
    let (stock, history) = (&fit.stock, AtAge::of_fit(fit));
    let (biomass, numbers) = (stock.units.biomass.as_str(), stock.units.numbers.as_str());
    // FLR's own word for units that are not known.
    let weight = if (biomass, numbers) == ("t", "thousands") {
        "kg"
    } else {
        "NA"
    };
    let [catch, landings, discards] =
        [CATCH, LANDINGS, DISCARDS].map(|part| Removals::new(stock, &history, source, part));
    let total = YearAge::from_fn(stock.years, 1, |year, _| {
        ccam_model::step::weight_of(history.numbers.row(year), history.stock_weight.row(year))
    });
    let slots = [
        ("landings", Some(1), biomass, landings.total),
        ("landings.n", Some(2), numbers, landings.numbers),
        ("landings.wt", Some(3), weight, landings.weight),
        ("stock.wt", Some(4), weight, history.stock_weight),
        ("m", Some(5), "m", history.m),
        ("mat", Some(6), "", history.maturity),
        ("harvest.spwn", Some(7), "", history.f_before_spawning),
        ("m.spwn", Some(8), "", history.m_before_spawning),
        ("discards", Some(21), biomass, discards.total),
        ("discards.n", Some(22), numbers, discards.numbers),
        ("discards.wt", Some(23), weight, discards.weight),
        ("catch", Some(24), biomass, catch.total),
        ("catch.n", Some(25), numbers, catch.numbers),
        ("catch.wt", Some(26), weight, catch.weight),
        ("harvest", Some(27), "f", history.f),
        ("stock.n", Some(28), numbers, history.numbers),
        ("stock", None, biomass, total),
    ];
    slots
        .map(|(name, kind, units, values)| Slot {
            name,
            kind,
            units,
            values,
        })
        .into()
}

/// An FLStock's `range`. Without a plus group, that has no value.
pub(crate) fn range(stock: &Stock) -> [(&'static str, Option<i32>); 7] {
    let age = |position: usize| Some((stock.first_age + position) as i32);
    [
        ("min", age(0)),
        ("max", age(stock.ages - 1)),
        (
            "plusgroup",
            age(stock.ages - 1).filter(|_| stock.plus_group),
        ),
        ("minyear", Some(stock.first_year)),
        ("maxyear", Some(stock.last_year())),
        ("minfbar", age(stock.fbar_ages.0)),
        ("maxfbar", age(stock.fbar_ages.1)),
    ]
}

/// Adds `flstock.csv`, with every slot in one long table, and `flstock_range.csv`.
pub fn add_flstock(output: &mut Output, fit: &Fit, source: CatchSource) -> Result<()> {
    mark(output, fit)?;
    let (stock, mut table) = (
        &fit.stock,
        Csv::new(["slot", "age", "year", "iter", "data", "units"]),
    );
    for Slot {
        name,
        units,
        values,
        ..
    } in slots(fit, source)
    {
        for (year, age) in
            (0..stock.years).flat_map(|year| (0..values.ages()).map(move |age| (year, age)))
        {
            let label = if values.ages() == 1 {
                "all".into()
            } else {
                (stock.first_age + age).to_string()
            };
            table
                .cell(name)
                .cell(label)
                .cell(stock.year(year))
                .cell(1)
                .cell(values[(year, age)])
                .cell(units)
                .end_row();
        }
    }
    output.add_csv("flstock.csv", &table)?;
    let mut table = Csv::new(["name", "value"]);
    for (name, value) in range(stock) {
        table.cell(name).cell(value).end_row();
    }
    output.add_csv("flstock_range.csv", &table)
}
