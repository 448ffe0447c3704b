//! A stock's model: the layout of its states and parameters, and its terms.

use crate::engine::expr::Expr;
use crate::engine::graph::{Graph, Id};
use crate::engine::joint::Joint;
use crate::engine::outputs::linearise;
use crate::terms::logits::observed_logits;
use crate::terms::year::Year;
use crate::years::{AllYears, OneYear};
use crate::{Laplace, Linearised, Member, Parameters, Series, Term};
use ccam_data::{Result, Stock, YearAge};
use std::cell::RefCell;

/// The model of a stock. Each year's states are log N at age, then each fleet's log F states.
#[derive(Debug, Clone)]
pub struct Model<'a> {
    pub(crate) stock: &'a Stock,
    parameters: Parameters,
    /// Where each fleet's F states start within a year, and where the last end.
    f_states: Vec<usize>,
    pub(crate) logits: Vec<YearAge>,
    /// First-year ages that have a vague prior, with its mean.
    pub(crate) vague_priors: Vec<(usize, f64)>,
}

impl<'a> Model<'a> {
    /// The model that the stock describes.
    pub fn new(stock: &'a Stock) -> Result<Self> {
        let mut f_states = vec![stock.ages];
        for (position, fleet) in stock.fleets.iter().enumerate() {
            f_states.push(f_states[position] + fleet.fishing.states());
        }
        let logits = stock
            .fleets
            .iter()
            .map(|fleet| observed_logits(stock, fleet))
            .collect::<Result<_>>()?;
        Ok(Self {
            stock,
            parameters: Parameters::of(stock),
            f_states,
            logits,
            vague_priors: Vec::new(),
        })
    }

    /// Gives the first year's log numbers at one age a vague normal prior about `centre`.
    pub fn add_vague_prior(&mut self, age: usize, centre: f64) {
        self.vague_priors.push((age, centre));
    }

    /// The ages that have a vague prior.
    pub fn vague_ages(&self) -> Vec<usize> {
        self.vague_priors.iter().map(|&(age, _)| age).collect()
    }

    /// The stock.
    pub fn stock(&self) -> &'a Stock {
        self.stock
    }

    /// Its parameters.
    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    /// The number of states in a year.
    pub fn block(&self) -> usize {
        self.f_states[self.stock.fleets.len()]
    }

    /// The position within a year of a fleet's first F state.
    pub fn first_f_state(&self, fleet: usize) -> usize {
        self.f_states[fleet]
    }

    /// Compiles the Laplace approximation. With its dial at 0, a censored catch is lognormal.
    pub fn laplace(&self) -> Laplace {
        self.compile(self.parameters.count(), |year| year.terms())
    }

    /// Compiles the sum of some terms, which read this many parameters.
    pub(crate) fn compile(
        &self,
        parameters: usize,
        terms: impl for<'g> FnOnce(&Year<'_, AllYears<'g>>) -> Vec<Term<Expr<'g>>>,
    ) -> Laplace {
        let (graph, nll) = self.graph(parameters, |year| {
            vec![terms(year).iter().map(|term| term.nll(&year.years)).sum()]
        });
        Laplace::new(Joint::new(graph, nll[0], self.block(), parameters))
    }

    /// The terms of one year, as plain numbers.
    pub fn terms(&self, year: usize, states: &[f64], parameters: &[f64]) -> Vec<Term<f64>> {
        self.one_year(year, states, parameters).terms()
    }

    /// The joint negative log likelihood in plain arithmetic, apart from the compiled program.
    pub fn joint_nll(&self, states: &[f64], parameters: &[f64]) -> f64 {
        let years = (0..self.stock.years).map(|year| self.one_year(year, states, parameters));
        years
            .map(|year| {
                year.terms()
                    .iter()
                    .map(|term| term.nll(&year.years))
                    .sum::<f64>()
            })
            .sum()
    }

    /// The reported quantities of one year.
    pub fn series(&self, year: usize, states: &[f64], parameters: &[f64]) -> Series<f64> {
        self.one_year(year, states, parameters).series()
    }

    /// SSB at spawning in the last year.
    pub fn final_ssb(&self, states: &[f64], parameters: &[f64]) -> f64 {
        self.series(self.stock.years - 1, states, parameters).ssb
    }

    /// The reported quantities of every year, with their gradients.
    pub fn linearised_series(&self, states: &[f64], parameters: &[f64]) -> Series<Vec<Linearised>> {
        let (graph, nodes) = self.graph(parameters.len(), |year| year.series().into_array().into());
        let mut results = linearise(graph, &nodes, states, parameters).into_iter();
        Series::from_fn(|| results.next().unwrap_or_default())
    }

    /// For each member of each term, in the order of [`Self::terms`], its yearly residuals with
    /// their gradients.
    pub fn linearised_residuals(&self, states: &[f64], parameters: &[f64]) -> Vec<Vec<Linearised>> {
        let (graph, nodes) = self.graph(parameters.len(), |year| {
            year.terms()
                .iter()
                .flat_map(|term| &term.members)
                .map(Member::residual)
                .collect()
        });
        linearise(graph, &nodes, states, parameters)
    }

    pub(crate) fn one_year<'s>(
        &'s self,
        year: usize,
        states: &'s [f64],
        parameters: &'s [f64],
    ) -> Year<'s, OneYear<'s>> {
        Year::new(
            self,
            OneYear {
                year,
                states,
                parameters,
            },
        )
    }

    fn graph(
        &self,
        parameters: usize,
        build: impl for<'g> FnOnce(&Year<'_, AllYears<'g>>) -> Vec<Expr<'g>>,
    ) -> (Graph, Vec<Id>) {
        let graph = RefCell::new(Graph::new(self.stock.years));
        let outputs = build(&Year::new(
            self,
            AllYears {
                graph: &graph,
                dial: parameters,
            },
        ));
        let nodes = outputs
            .into_iter()
            .map(|output| output.id(&mut graph.borrow_mut()))
            .collect();
        (graph.into_inner(), nodes)
    }
}
