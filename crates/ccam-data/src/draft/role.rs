//! What a file of a stock can hold, and the names, titles, codes and values that tell of it.

use crate::table::{Cells, Columns};
use crate::words;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Total,
    Numbers,
    CatchWeight,
    StockWeight,
    Mortality,
    Maturity,
    FBeforeSpawning,
    MBeforeSpawning,
    Jan1Weight,
    Females,
    Fecundity,
    Bounds,
    Surveys,
    LandedNumbers,
    LandedWeight,
    LandedShare,
    DiscardNumbers,
    DiscardWeight,
    Estimates,
}

use Role::*;

/// Each role, what messages call it, and its names in SAM, CCAM, Lowestoft sets, FLR and TAF.
#[rustfmt::skip]
const ROLES: [(Role, &str, &[&str]); 19] = [
    (Total, "yearly totals", &["caton", "laton", "diton"]),
    (Numbers, "catch numbers", &["cn", "canum", "catage", "catch_numbers", "catch_at_age", "catch_n"]),
    (CatchWeight, "catch weights", &["cw", "weca", "wcatch", "catch_weight", "catch_weights", "catch_wt"]),
    (StockWeight, "stock weights", &["sw", "west", "wstock", "stock_weight", "stock_weights", "stock_wt"]),
    (Mortality, "natural mortality", &["nm", "natmor", "natmort", "natural_mortality"]),
    (Maturity, "maturity", &["mo", "matprop", "maturity", "mat", "propmat"]),
    (FBeforeSpawning, "F before spawning", &["pf", "fprop", "propf", "f_before_spawning", "harvest_spwn"]),
    (MBeforeSpawning, "M before spawning", &["pm", "mprop", "propm", "m_before_spawning", "m_spwn"]),
    (Jan1Weight, "1 January weights", &["sw0", "jan1_weight"]),
    (Females, "proportion female", &["propfemale", "proportion_female"]),
    (Fecundity, "fecundity", &["fec", "fecundity"]),
    (Bounds, "catch bounds", &["ct", "catch_bounds", "catch_total"]),
    (Surveys, "surveys", &["survey", "surveys"]),
    (LandedNumbers, "landed numbers", &["ln", "lanum", "latage", "landings_numbers", "landings_n"]),
    (LandedWeight, "landed weights", &["lw", "weland", "wela", "wlandings", "landings_weight", "landings_wt"]),
    (LandedShare, "the landed share", &["lf", "landfrac"]),
    (DiscardNumbers, "discarded numbers", &["dn", "dinum", "disnum", "datage", "discard_numbers", "discards_n"]),
    (DiscardWeight, "discard weights", &["dw", "wedis", "wedi", "wdiscards", "discard_weight", "discards_wt"]),
    (Estimates, "an assessment's estimates", &["natage", "fatage", "stock_n"]),
];
/// The order of a Lowestoft index, which is also that of the type codes from 1.
pub(super) const LOWESTOFT_ORDER: [Role; 8] = [
    Total,
    Numbers,
    CatchWeight,
    StockWeight,
    Mortality,
    Maturity,
    FBeforeSpawning,
    MBeforeSpawning,
];
/// FLR's type codes for the whole catch. Beside them, 2 and 3 mean the landings.
pub(super) const WHOLE_CATCH_CODES: [i64; 2] = [25, 26];

impl Role {
    pub(super) fn all() -> impl Iterator<Item = Self> {
        ROLES.iter().map(|(role, ..)| *role)
    }

    pub(super) fn described(self) -> &'static str {
        ROLES[self as usize].1
    }

    pub(super) fn usual_names(self) -> &'static [&'static str] {
        ROLES[self as usize].2
    }

    /// Whether a stock file has a setting for it, other than an index.
    pub(super) fn is_modelled(self) -> bool {
        (Numbers..=Bounds).contains(&self)
    }

    /// The role whose place and code it has in a Lowestoft set.
    pub(super) fn slot(self) -> Self {
        match self {
            LandedNumbers => Numbers,
            LandedWeight => CatchWeight,
            other => other,
        }
    }

    /// The same table for the landings alone.
    pub(super) fn landed(self) -> Self {
        match self {
            Numbers => LandedNumbers,
            CatchWeight => LandedWeight,
            other => other,
        }
    }

    /// Whether assessments often use one table for both.
    pub(super) fn is_twin_of(self, other: Self) -> bool {
        let both = |roles: &[Role]| roles.contains(&self) && roles.contains(&other);
        both(&[
            CatchWeight,
            StockWeight,
            Jan1Weight,
            LandedWeight,
            DiscardWeight,
        ]) || both(&[FBeforeSpawning, MBeforeSpawning])
    }

    pub(super) fn of_code(code: i64) -> Option<Self> {
        match code {
            1..=8 => Some(LOWESTOFT_ORDER[code as usize - 1]),
            9 | 10 | 12 | 13 => Some(Estimates),
            21 | 24 => Some(Total),
            22 => Some(DiscardNumbers),
            23 => Some(DiscardWeight),
            25 => Some(Numbers),
            26 => Some(CatchWeight),
            _ => None,
        }
    }

    /// Everything that a title could be speaking of.
    pub(super) fn of_title(title: &str) -> Vec<Self> {
        let words = words::split(title);
        let has = |wanted: &[&str]| words.iter().any(|word| wanted.contains(&word.as_str()));
        let starts = |start: &str| words.iter().any(|word| word.starts_with(start));
        let weights = has(&["weight", "weights", "wt"]) && !has(&["total", "tonnes", "tons"]);
        let numbers = !weights && has(&["number", "numbers", "no", "n"]);
        let mature = starts("matur");
        let share = !mature && (starts("prop") || has(&["before", "spwn"]));
        let (catch, landed) = (
            starts("catch"),
            has(&["land", "landed", "landing", "landings"]),
        );
        let discarded = starts("discard") || has(&["dis"]);
        let signs = [
            (Numbers, numbers && catch),
            (CatchWeight, weights && catch),
            (StockWeight, weights && has(&["stock", "population"])),
            (Mortality, !share && has(&["natural"]) && starts("mort")),
            (Maturity, mature && !weights),
            (FBeforeSpawning, share && has(&["f", "fishing", "harvest"])),
            (MBeforeSpawning, share && has(&["m", "natural"])),
            (LandedNumbers, numbers && landed && !discarded),
            (LandedWeight, weights && landed && !discarded),
            (DiscardNumbers, numbers && discarded && !landed),
            (DiscardWeight, weights && discarded && !landed),
        ];
        signs
            .into_iter()
            .filter(|(_, holds)| *holds)
            .map(|(role, _)| role)
            .collect()
    }

    /// Why values cannot be of this role. Only shapes that no stock has count.
    pub(super) fn misfit(self, cells: &Cells) -> Option<&'static str> {
        let means = means_by_age(cells);
        let half = means.len() / 2;
        let sum = |means: &[f64]| means.iter().sum::<f64>();
        let falls = half > 1 && sum(&means[means.len() - half..]) < 0.8 * sum(&means[..half]);
        let grows = matches!(means[..], [first, _, _, .., last] if last > 3.0 * first && last < 100.0)
            && means.is_sorted_by(|younger, older| younger < older);
        let is_ogive =
            matches!(means[..], [first, .., 1.0, 1.0] if first < 1.0) && means.is_sorted();
        match self.slot() {
            Total if matches!(cells.columns, Columns::Ages(_)) => Some("are by age"),
            Numbers if cells.years.is_none() || cells.columns.len() < 2 => {
                Some("are not by year and age")
            }
            Numbers | CatchWeight | StockWeight | Mortality if is_ogive => {
                Some("rise to exactly 1, as maturity does")
            }
            Numbers | Mortality if grows => Some("rise with every age, as weights do"),
            CatchWeight | StockWeight | Maturity if falls => Some("fall with age"),
            _ => None,
        }
    }
}

/// The mean of the values above 0, for each age that has any.
fn means_by_age(cells: &Cells) -> Vec<f64> {
    let width = cells.columns.len();
    let mean = |column: usize| {
        let values = cells
            .values
            .iter()
            .skip(column)
            .step_by(width)
            .filter(|value| **value > 0.0);
        values.clone().sum::<f64>() / values.count() as f64
    };
    (0..width).map(mean).filter(|mean| !mean.is_nan()).collect()
}
