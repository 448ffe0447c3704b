//! The model as a projection asks it: a year's rates, and those of the years after its last.

use crate::Model;
use crate::chance::Chance;
use crate::dynamics::Dynamics;
use crate::inputs::At;
use crate::layout::Block;
use crate::part::{Equations, Target};
use crate::parts::Structure;
use crate::year::Conditions;
use ccam_data::Stock;
use std::borrow::Cow;

/// A model that has its own copy of its stock, so that it can be kept.
#[derive(Debug, Clone)]
pub struct OwnedModel {
    stock: Stock,
    structure: Structure,
}

impl OwnedModel {
    /// The model of a stock that has been fitted, and so needs no checks.
    pub fn new(stock: Stock) -> Self {
        Self {
            structure: Structure::of(&stock),
            stock,
        }
    }

    /// The model, at no cost.
    pub fn get(&self) -> Model<'_> {
        Model {
            stock: &self.stock,
            structure: Cow::Borrowed(&self.structure),
            vague_priors: Vec::new(),
        }
    }
}

/// What the parts of a model make of a year, by age.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Rates {
    /// Natural mortality.
    pub m: Vec<f64>,
    /// The proportion mature.
    pub maturity: Vec<f64>,
    /// Weight at spawning.
    pub stock_weight: Vec<f64>,
    /// Weight on 1 January.
    pub jan1_weight: Vec<f64>,
    /// Each fleet's F, even if it is closed.
    pub potential_f: Vec<Vec<f64>>,
    /// Each fleet's catch weights; zeros if it has none.
    pub catch_weight: Vec<Vec<f64>>,
    /// The stock's selectivity curves.
    pub selectivities: Vec<Vec<f64>>,
    /// What covariates that are states add to next year's log recruits.
    pub log_alpha_shift: f64,
    /// And to the log beta of their curve.
    pub log_beta_shift: f64,
    /// The newest value of each such covariate, which may be of a later year. Only for years onward.
    pub covariates: Vec<f64>,
}

impl From<Conditions<f64>> for Rates {
    fn from(year: Conditions<f64>) -> Self {
        let (potential_f, catch_weight) = year
            .fleets
            .into_iter()
            .map(|fleet| (fleet.potential_f, fleet.weight))
            .unzip();
        Self {
            m: year.m,
            maturity: year.maturity,
            stock_weight: year.stock_weight,
            jan1_weight: year.jan1_weight,
            potential_f,
            catch_weight,
            selectivities: year.selectivities,
            log_alpha_shift: year.log_alpha_shift,
            log_beta_shift: year.log_beta_shift,
            covariates: Vec::new(),
        }
    }
}

#[doc(hidden)]
impl Model<'_> {
    /// The rates of one of the model's years.
    pub fn rates(&self, year: usize, states: &[f64], parameters: &[f64]) -> Rates {
        self.conditions(&self.inputs(At {
            year,
            states,
            parameters,
        }))
        .into()
    }

    /// Whether any part takes the place of a table of biology or weights.
    pub fn shapes_tables(&self) -> bool {
        self.sources().iter().any(|source| source.shapes_tables)
    }

    /// The rates of some years, which may run past the model's. There, random effects and covariates
    /// go on by their own terms, and a fitted table by its states, of which the last hold on.
    pub fn rates_onward(
        &self,
        years: std::ops::Range<usize>,
        states: &[f64],
        parameters: &[f64],
        chance: &mut Chance,
    ) -> Vec<Rates> {
        let (last, mut states) = (self.stock.years - 1, states.to_vec());
        let in_year = |year: usize| {
            if year > last {
                self.roll(&mut states, parameters, chance);
            }
            let inputs = self.inputs(At {
                year: year.min(last),
                states: &states,
                parameters,
            });
            let mut conditions = self.conditions(&inputs);
            for part in &self.structure.parts {
                part.forecast(&inputs, year, &mut conditions);
            }
            Rates {
                covariates: self.newest_covariates(&states),
                ..conditions.into()
            }
        };
        years.map(in_year).collect()
    }

    fn newest_covariates(&self, states: &[f64]) -> Vec<f64> {
        let parts = self.structure.parts.iter().zip(self.sources());
        let newest = parts.filter_map(|(part, source)| {
            let (block, end) = part.series().zip(*source.own_rows.last()?)?;
            self.layout().position(end, block.column(block.width - 1))
        });
        newest.map(|position| states[position]).collect()
    }

    /// Its recruitment and process errors.
    pub fn dynamics(&self, states: &[f64], parameters: &[f64]) -> Dynamics {
        let at = At {
            year: self.stock.years - 1,
            states,
            parameters,
        };
        let before = self.looks_back().then(|| {
            self.year(At {
                year: at.year - 1,
                ..at
            })
        });
        let mut dynamics = Dynamics::without_errors(self.stock.ages);
        // Survival comes first in the list, and has the last word on recruits that are coupled to it.
        for part in self.structure.parts[self.structure.first_year..]
            .iter()
            .rev()
        {
            part.describe(&self.inputs(at), before.as_ref(), &mut dynamics);
        }
        dynamics
    }

    /// Moves random effects and covariates a year back and draws their last, so that the model's
    /// last year stands for the one after it.
    fn roll(&self, states: &mut [f64], parameters: &[f64], chance: &mut Chance) {
        let (layout, last) = (self.layout(), self.stock.years - 1);
        for (part, source) in self.structure.parts.iter().zip(self.sources()) {
            if let Some(block) = source.filtered {
                self.move_back(block, last..last + 1, states);
                let before = self.year(At {
                    year: last - 1,
                    states,
                    parameters,
                });
                let terms = Equations::<f64>::terms(&**part, &before);
                let steps = terms
                    .iter()
                    .filter(|term| term.target == Target::States { ahead: 1 });
                for (column, value) in steps.flat_map(|term| chance.draw(term)) {
                    layout
                        .position(last, column)
                        .into_iter()
                        .for_each(|at| states[at] = value);
                }
            }
            if let Some((block, &Some(end))) = part.series().zip(source.own_rows.last()) {
                self.move_back(block, 1..end + 1, states);
                let row = self.inputs(At {
                    year: source.own_rows.len() - 1,
                    states,
                    parameters,
                });
                let terms = Equations::<f64>::own_terms(&**part, &row);
                for (_, value) in terms.iter().flat_map(|term| chance.draw(term)) {
                    layout
                        .position(end, block.column(block.width - 1))
                        .into_iter()
                        .for_each(|at| states[at] = value);
                }
            }
        }
    }

    /// Copies a block's states of each of some years into the year before.
    fn move_back(&self, block: Block, years: std::ops::Range<usize>, states: &mut [f64]) {
        for year in years {
            for column in block.column(0)..block.column(block.width) {
                let [from, to] = [year, year - 1].map(|year| self.layout().position(year, column));
                if let Some((from, to)) = from.zip(to) {
                    states[to] = states[from];
                }
            }
        }
    }
}
