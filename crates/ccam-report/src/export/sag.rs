//! A fit as the XML that ICES's Standard Graphs (SAG) database takes, laid out as by icesSAG 1.6.5.

use crate::Output;
use crate::fit::tables::mark;
use ccam_data::{Error, Result, Stock, words};
use ccam_fit::diagnose::Refit;
use ccam_fit::{Fit, Quantity};
use ccam_project::{catch_parts, has_discards, last_catch_year};
use std::collections::BTreeMap;

/// The fields before the years, in order. `NAME:N` stands for `NAME1` to `NAMEN`.
const FIELDS: &str = "StockCode AssessmentYear AssessmentComponent StockCategory BMGT_lower BMGT BMGT_upper \
    BMGTrange_low BMGTrange_high FMGTrange_low FMGTrange_high FMGT_lower FMGT FMGT_upper HRMGT MSYBtrigger FMSY MSYBesc \
    Fcap Blim Bpa Flim Fpa Fage Flength RecruitmentLength CatchesLandingsUnits ConfidenceIntervalDefinition \
    RecruitmentAge RecruitmentDescription RecruitmentUnits FishingPressureDescription FishingPressureUnits \
    StockSizeDescription StockSizeUnits NameSystemProducedFile ContactPerson CustomLimitValue:5 CustomLimitName:5 \
    CustomLimitNotes:5 CustomSeriesName:20 CustomSeriesUnits:20 Purpose ModelType ModelName";

/// The field of each reference point of an advice file.
const POINTS: [(&str, &str); 8] = [
    ("btrigger", "MSYBtrigger"),
    ("fmsy", "FMSY"),
    ("blim", "Blim"),
    ("bpa", "Bpa"),
    ("flim", "Flim"),
    ("fpa", "Fpa"),
    ("fmsy_lower", "FMGTrange_low"),
    ("fmsy_upper", "FMGTrange_high"),
];

fn fields() -> Vec<String> {
    let spelt_out = FIELDS
        .split_whitespace()
        .flat_map(|field| match field.split_once(':') {
            Some((name, count)) => (1..=count.parse().unwrap_or(0))
                .map(|number: u8| format!("{name}{number}"))
                .collect(),
            None => vec![field.to_owned()],
        });
    spelt_out.collect()
}

fn is_number(field: &str) -> bool {
    [
        "BMGT",
        "FMGT",
        "HRMGT",
        "MSYB",
        "Fcap",
        "CustomLimitValue",
        "AssessmentYear",
        "StockCategory",
        "RecruitmentAge",
    ]
    .iter()
    .any(|start| field.starts_with(start))
        || POINTS.iter().any(|(_, point)| *point == field)
}

/// What the file says of the assessment as a whole.
#[derive(Debug, Clone)]
pub struct SagHeader(BTreeMap<String, String>);

impl SagHeader {
    /// What a stock settles, and the usual codes.
    pub fn new(stock: &Stock) -> Self {
        let biomass = if matches!(stock.units.biomass.as_str(), "t" | "tonnes") {
            "t"
        } else {
            ""
        };
        let numbers = if stock.units.numbers == "thousands" {
            "NE3"
        } else {
            ""
        };
        let [low, high] = [stock.fbar_ages.0, stock.fbar_ages.1].map(|age| stock.first_age + age);
        let usual = [
            ("AssessmentYear", &*(last_catch_year(stock) + 1).to_string()),
            ("StockCategory", "1"),
            ("Fage", &format!("{low}-{high}")),
            ("CatchesLandingsUnits", biomass),
            ("ConfidenceIntervalDefinition", "95%"),
            ("RecruitmentAge", &stock.first_age.to_string()),
            ("RecruitmentDescription", "Recruitment"),
            ("RecruitmentUnits", numbers),
            ("FishingPressureDescription", "F"),
            ("StockSizeDescription", "SSB"),
            ("StockSizeUnits", biomass),
            (
                "NameSystemProducedFile",
                concat!("ccam ", env!("CARGO_PKG_VERSION")),
            ),
            ("Purpose", "Advice"),
            ("ModelType", "A"),
            ("ModelName", "Other"),
        ]
        .map(|(field, value)| (field.to_owned(), value.to_owned()));
        Self(usual.into())
    }

    /// The names of the reference points that have a field.
    pub fn point_names() -> impl Iterator<Item = &'static str> {
        POINTS.into_iter().map(|(name, _)| name)
    }

    /// Sets a reference point by its name in an advice file. Other names are passed over.
    pub fn set_point(&mut self, name: &str, value: f64) -> Result<()> {
        let field = POINTS.iter().find(|(known, _)| *known == name);
        field.map_or(Ok(()), |(_, field)| self.set(field, &value.to_string()))
    }

    /// Sets a field; an empty value leaves it out.
    pub fn set(&mut self, field: &str, value: &str) -> Result<()> {
        let (known, value) = (fields(), value.trim());
        if !known.iter().any(|name| name == field) {
            let fault = Error::new(format!("the Standard Graphs have no field `{field}`"));
            return Err(fault.remedy(words::suggest(field, known.iter().map(String::as_str))));
        }
        // XML 1.0 has no way to write these, escaped or not.
        if value.contains(|letter: char| {
            letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}')
        }) {
            return Err(Error::new(format!("{field} has a control character"))
                .remedy("Give it as one line of text."));
        }
        let number = value
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite() && *number >= 0.0);
        let value = match number {
            _ if value.is_empty() || !is_number(field) => value.to_owned(),
            Some(number) => number.to_string(),
            None => {
                let fault = Error::new(format!("{field} cannot be `{value}`"));
                return Err(fault.remedy("Give a number of 0 or more, with a decimal point."));
            }
        };
        self.0.insert(field.to_owned(), value);
        Ok(())
    }

    /// Refuses a header that lacks a field which the database requires.
    pub fn check(&self) -> Result<()> {
        let required = "StockCode AssessmentYear StockCategory ContactPerson Purpose ModelType ModelName \
            CatchesLandingsUnits RecruitmentUnits StockSizeUnits";
        let lacking: Vec<_> = required
            .split_whitespace()
            .filter(|field| self.0.get(*field).is_none_or(String::is_empty))
            .collect();
        match lacking.first() {
            Some(first) => Err(Error::new(format!(
                "the Standard Graphs need {}",
                words::list(&lacking)
            ))
            .remedy(format!(
                "Give ICES's code for each, as in --field {first}=VALUE."
            ))),
            None => Ok(()),
        }
    }
}

/// XML, element by element.
struct Xml(String);

impl Xml {
    fn text(&mut self, indent: &str, name: &str, text: &str) {
        if !text.is_empty() {
            // HTML's escapes of text are XML's too.
            let escaped = maud::html! { (text) }.into_string();
            self.0 += &format!("{indent}<{name}>{escaped}</{name}>\n");
        }
    }

    fn group(&mut self, name: &str, children: &[(String, String)]) {
        self.0 += &format!("  <{name}>\n");
        children
            .iter()
            .for_each(|(name, text)| self.text("    ", name, text));
        self.0 += &format!("  </{name}>\n");
    }
}

/// An element with a plain decimal of seven digits; empty if there is no number.
fn number(name: &str, value: Option<f64>) -> (String, String) {
    let rounded = value
        .filter(|value| value.is_finite())
        .and_then(|value| format!("{value:.6e}").parse::<f64>().ok());
    (
        name.to_owned(),
        rounded.map_or(String::new(), |value| (value + 0.0).to_string()),
    )
}

fn years(fit: &Fit) -> impl Iterator<Item = Vec<(String, String)>> {
    let (stock, last_catch) = (&fit.stock, last_catch_year(&fit.stock));
    catch_parts(fit)
        .into_iter()
        .enumerate()
        .map(move |(row, catch)| {
            let series = |name: &str, quantity| {
                let estimate = fit.series(quantity)[row];
                let (low, high) = estimate.and_then(|estimate| estimate.interval()).unzip();
                [
                    number(&format!("Low_{name}"), low),
                    number(name, estimate.map(|estimate| estimate.value)),
                    number(&format!("High_{name}"), high),
                ]
            };
            let mut year = vec![("Year".to_owned(), stock.year(row).to_string())];
            year.extend(series("Recruitment", Quantity::Recruits));
            year.extend(series("TBiomass", Quantity::TotalBiomass));
            year.extend(series("StockSize", Quantity::Ssb));
            if stock.year(row) <= last_catch {
                let part = |name, value| number(name, has_discards(stock).then_some(value));
                year.push(number("Catches", Some(catch.observed.total)));
                year.extend([
                    part("Landings", catch.observed.landings),
                    part("Discards", catch.observed.discards()),
                ]);
                year.extend(series("FishingPressure", Quantity::Fbar));
                year.extend([
                    part("FishingPressure_Landings", catch.fbar.landings),
                    part("FishingPressure_Discards", catch.fbar.discards()),
                ]);
            }
            year
        })
}

/// Mohn's (1999) rho of F in each peel's last year of catch, and of SSB and recruits in its last year.
fn retrospective(fit: &Fit, peels: &[&Fit]) -> Vec<(String, String)> {
    let (stock, last_catch) = (&fit.stock, last_catch_year(&fit.stock));
    let rho = |quantity, last_year: fn(&Stock) -> i32| {
        let errors = peels.iter().filter_map(|peel| {
            let row = usize::try_from(last_year(&peel.stock) - stock.first_year).ok()?;
            Some(peel.series(quantity)[row]?.value / fit.series(quantity)[row]?.value - 1.0)
        });
        Some(ccam_project::numeric::mean(
            errors.filter(|error| error.is_finite()),
        ))
    };
    let ends_in_interim = if stock.last_year() > last_catch {
        "Y"
    } else {
        "N"
    };
    vec![
        number("TerminalYear", Some(last_catch.into())),
        number("RetroAssessment", Some(peels.len() as f64)),
        number("Fbarrho", rho(Quantity::Fbar, last_catch_year)),
        ("SSBrhoYear".into(), ends_in_interim.into()),
        number("SSBrho", rho(Quantity::Ssb, Stock::last_year)),
        ("RecruitmentrhoYear".into(), ends_in_interim.into()),
        number("Recruitmentrho", rho(Quantity::Recruits, Stock::last_year)),
    ]
}

/// Adds `sag.xml`. Peels that failed are left out.
pub fn add_sag(output: &mut Output, fit: &Fit, header: &SagHeader, peels: &[Refit]) -> Result<()> {
    header.check()?;
    mark(output, fit)?;
    let mut xml = Xml(String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Assessment xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" \
         xsi:noNamespaceSchemaLocation=\"ICES_Standard_Graphs.xsd\">\n",
    ));
    for field in fields() {
        xml.text(
            "  ",
            &field,
            header.0.get(&field).map_or("", String::as_str),
        );
    }
    years(fit).for_each(|year| xml.group("Fish_Data", &year));
    let peels: Vec<&Fit> = peels.iter().flat_map(|peel| &peel.fit).collect();
    if !peels.is_empty() {
        xml.group("Assessment_retro-bias", &retrospective(fit, &peels));
    }
    output.add("sag.xml", xml.0 + "</Assessment>\n")
}
