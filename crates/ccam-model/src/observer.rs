//! Draws the observations of a projected year from the model's own terms.

use crate::chance::Chance;
use crate::inputs::At;
use crate::onward::OwnedModel;
use crate::part::{Equations, Target};
use crate::step::Vitals;
use crate::year::{Conditions, Year};
use crate::{Model, Parameters, Part};
use ccam_data::Stock;
use ccam_data::stock::NumbersOptions;
use rand::SeedableRng;

/// A stock's observation model, for a year that is sampled in full and as precisely as it last was.
#[derive(Debug, Clone)]
pub struct Observer {
    /// Its last year stands for any projected one.
    model: OwnedModel,
    /// The position of each of its parameters among the fit's.
    fitted: Vec<Option<usize>>,
}

/// A projected year. Vectors run over fleets or curves, and then ages.
pub struct Truth<'a> {
    /// Its biology.
    pub vitals: Vitals<'a, f64>,
    /// Numbers on 1 January.
    pub n: &'a [f64],
    /// SSB at spawning.
    pub ssb: f64,
    /// Each fleet's F when it fishes, on any scale that they share.
    pub pattern: Vec<&'a [f64]>,
    /// Each fleet's multiple of that.
    pub effort: &'a [f64],
    /// Each fleet's catch weights.
    pub catch_weight: Vec<&'a [f64]>,
    /// The stock's selectivity curves.
    pub selectivities: &'a [Vec<f64>],
    /// The fit's parameters.
    pub parameters: &'a [f64],
}

/// A year that is ready to be observed.
pub struct Seen<'a> {
    model: &'a Model<'a>,
    year: Year<'a, f64>,
}

impl Observer {
    /// The observer of a stock whose fit has these parameters.
    pub fn new(mut stock: Stock, fitted: &Parameters) -> Self {
        stock.numbers = NumbersOptions::default();
        stock.mark_last_year();
        let model = OwnedModel::new(stock);
        let fitted = model
            .get()
            .parameters()
            .iter()
            .map(|(name, _)| fitted.position(name))
            .collect();
        Self { model, fitted }
    }

    /// What `observe` makes of a year.
    pub fn with<T>(&self, truth: &Truth, observe: impl FnOnce(&Seen) -> T) -> T {
        let model = self.model.get();
        let (last, mut states) = (model.stock.years - 1, model.layout().start());
        for (age, n) in truth.n.iter().enumerate() {
            model
                .layout()
                .position(last, age)
                .into_iter()
                .for_each(|at| states[at] = n.ln());
        }
        let parameters: Vec<f64> = self
            .fitted
            .iter()
            .map(|at| at.map_or(0.0, |at| truth.parameters[at]))
            .collect();
        let inputs = model.inputs(At {
            year: last,
            states: &states,
            parameters: &parameters,
        });
        let mut conditions = Conditions::of_tables(&inputs);
        conditions.set_vitals(truth.vitals);
        conditions.selectivities = truth.selectivities.to_vec();
        for (position, fleet) in conditions.fleets.iter_mut().enumerate() {
            fleet.potential_f = truth.pattern[position]
                .iter()
                .map(|unit| truth.effort[position] * unit)
                .collect();
            fleet.weight = truth.catch_weight[position].to_vec();
        }
        let mut year = Year::new(inputs, conditions);
        year.ssb = truth.ssb;
        for (fleet, pattern) in year.conditions.fleets.iter_mut().zip(&truth.pattern) {
            fleet.potential_f = pattern.to_vec();
        }
        observe(&Seen {
            model: &model,
            year,
        })
    }
}

impl Seen<'_> {
    /// The log value in each column of an index. `sd` replaces the SDs of its errors.
    pub fn index(&self, index: usize, sd: Option<f64>, chance: &mut Chance) -> Vec<(usize, f64)> {
        self.find(Part::Index(index))
            .map_or(Vec::new(), |source| self.draw(source, sd, chance))
    }

    /// The amounts at age of an index, if it has a composition.
    pub fn index_ages(&self, index: usize, chance: &mut Chance) -> Option<Vec<f64>> {
        self.model.stock.indices[index]
            .selection
            .as_ref()?
            .ages
            .as_ref()?;
        // An index's composition is the part after it.
        let mut stock = self.record(self.find(Part::Index(index))? + 1, chance);
        let ages = stock.indices.swap_remove(index).selection?.ages?;
        Some(ages.amounts.row(self.year.at.year).to_vec())
    }

    /// A fleet's catch weight with its error, if that is observed.
    pub fn total_catch(&self, fleet: usize, chance: &mut Chance) -> Option<f64> {
        let drawn = self.draw(self.find(Part::TotalCatch(fleet))?, None, chance);
        Some(drawn.first()?.1.exp())
    }

    /// A fleet's catch at age, missing where it does not fish.
    pub fn catch_at_age(&self, fleet: usize, chance: &mut Chance) -> Vec<f64> {
        // The parts begin with each fleet's ages, and its total if it has one.
        let totals = self.model.stock.fleets[..fleet]
            .iter()
            .filter(|fleet| fleet.total.is_some());
        self.record(fleet + totals.count(), chance).fleets[fleet]
            .numbers
            .row(self.year.at.year)
            .to_vec()
    }

    fn find(&self, part: Part) -> Option<usize> {
        self.model
            .sources()
            .iter()
            .position(|source| source.part == Some(part))
    }

    fn draw(&self, source: usize, sd: Option<f64>, chance: &mut Chance) -> Vec<(usize, f64)> {
        let terms = Equations::<f64>::terms(&*self.model.structure.parts[source], &self.year);
        let Some(mut term) = terms.into_iter().find(|term| term.target == Target::Data) else {
            return Vec::new();
        };
        if let Some(sd) = sd {
            term.members
                .iter_mut()
                .for_each(|member| member.log_sd = sd.ln());
        }
        chance.draw(&term)
    }

    /// The stock with a part's draws in its last year. Only bounds need chance to be recorded.
    fn record(&self, source: usize, chance: &mut Chance) -> Stock {
        let (mut stock, drawn) = (self.model.stock.clone(), self.draw(source, None, chance));
        let unused = &mut rand::rngs::Xoshiro256PlusPlus::seed_from_u64(0);
        self.model.structure.parts[source].record(&self.year, &drawn, &mut stock, unused);
        stock
    }
}
