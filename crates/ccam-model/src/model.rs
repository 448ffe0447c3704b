//! A stock's model: its parts, put together.

use crate::engine::expr::{Expr, record};
use crate::engine::gradient::JointGradient;
use crate::engine::joint::{Joint, Sheet};
use crate::engine::laplace::{Field, constants};
use crate::engine::outputs::linearise;
use crate::inputs::{At, Inputs, Value};
use crate::layout::Layout;
use crate::matching::sheet;
use crate::part::{Equations, ModelPart, Source, SourcedTerm, Target};
use crate::parts::Structure;
use crate::parts::first_year::FirstYear;
use crate::year::{Conditions, Year};
use crate::{Density, Laplace, Linearised, Member, Parameters, Part, Series, Term};
use ccam_data::stock::Approximation;
use ccam_data::{Result, Stock, YearAge};
use std::borrow::Cow;
use std::marker::PhantomData;
use std::sync::Arc;

/// The model of a stock. Each year's states are log N at age, each fleet's log F states, and then
/// those of any other part.
///
/// ```
/// # use ccam_data::{Files, Stock};
/// # let text = "first_year = 2001\nlast_year = 2020\nages = [1, 3]\nfbar_ages = [2, 3]\n\
/// #   recruitment = { model = 'mean' }\nsimulation = { recruits = 1e5, f = 0.3 }\n\
/// #   fishing = { model = 'separable', fully_selected_from = 2 }\n\
/// #   catch = { likelihood = 'lognormal', weight = 1 }\n\
/// #   biology = { natural_mortality = 0.2, maturity = 1, stock_weight = 1 }";
/// # let stock = Stock::parse(text, Files::in_memory([("", ""); 0]))?;
/// let model = ccam_model::Model::new(&stock)?;
/// // Three ages and one F.
/// assert_eq!(model.block(), 4);
/// assert!(model.parameters().position("log_alpha").is_some());
/// # Ok::<(), ccam_data::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Model<'a> {
    pub(crate) stock: &'a Stock,
    pub(crate) structure: Cow<'a, Structure>,
    /// First-year ages that have a vague prior, with its mean.
    pub(crate) vague_priors: Vec<(usize, f64)>,
}

/// Rows whose terms have one form.
pub(crate) struct Page {
    /// The part that has them; none for the model's years.
    pub(crate) owner: Option<usize>,
    /// The year of each row; none before the model's.
    pub(crate) years: Vec<Option<usize>>,
}

impl Page {
    /// Each row that is not before the model's years, with its year.
    pub(crate) fn dated_rows(&self) -> impl Iterator<Item = (usize, usize)> {
        self.years
            .iter()
            .enumerate()
            .filter_map(|(row, year)| Some((row, (*year)?)))
    }
}

impl<'a> Model<'a> {
    /// The model that the stock describes.
    pub fn new(stock: &'a Stock) -> Result<Self> {
        let structure = Structure::of(stock);
        structure
            .parts
            .iter()
            .try_for_each(|part| part.check(stock))?;
        Ok(Self {
            stock,
            structure: Cow::Owned(structure),
            vague_priors: Vec::new(),
        })
    }

    /// Gives the first year's log numbers at one age a vague normal prior about `centre`.
    pub fn add_vague_prior(&mut self, age: usize, centre: f64) {
        self.vague_priors.push((age, centre));
        let vague_priors = self.vague_priors.clone();
        let structure = self.structure.to_mut();
        structure.parts[structure.first_year] = Arc::new(FirstYear { vague_priors });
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
        &self.structure.parameters
    }

    /// Where its states lie.
    #[doc(hidden)]
    pub fn layout(&self) -> &Layout {
        &self.structure.layout
    }

    /// The names of its parts, in order.
    #[doc(hidden)]
    pub fn sources(&self) -> &[Source] {
        &self.structure.sources
    }

    /// The number of log N and log F states in a year.
    pub fn block(&self) -> usize {
        self.first_f_state(self.stock.fleets.len())
    }

    /// The position within a year of a fleet's first F state.
    pub fn first_f_state(&self, fleet: usize) -> usize {
        self.layout().first_f_column(fleet)
    }

    /// Compiles the stock's approximation of the likelihood.
    pub fn laplace(&self) -> Laplace {
        self.compile(self.parameters().count(), |year| self.comparisons(year))
    }

    /// Compiles the sum of some terms, which read this many parameters.
    pub(crate) fn compile(
        &self,
        parameters: usize,
        terms: impl FnOnce(&Year<Expr>) -> Vec<SourcedTerm<Expr>>,
    ) -> Laplace {
        let sheets = self.sheets(self.stock.approximation, terms);
        let mut laplace = Laplace::new(Joint::new(sheets, self.layout().counts(), parameters));
        laplace.fields = self.fields();
        laplace.set_stiff(self.is_stiff());
        laplace
    }

    /// Compiles the exact joint likelihood of states and parameters.
    #[doc(hidden)]
    pub fn joint_gradient(&self) -> JointGradient {
        let sheets = self.sheets(Approximation::Laplace, |year| self.comparisons(year));
        JointGradient::new(
            sheets,
            self.fields(),
            self.layout().count(),
            self.parameters().count(),
        )
    }

    fn sheets(
        &self,
        approximation: Approximation,
        terms: impl FnOnce(&Year<Expr>) -> Vec<SourcedTerm<Expr>>,
    ) -> Vec<Sheet> {
        let bounds = |source: usize| match approximation {
            Approximation::MomentMatched => self.structure.parts[source].bounds(self.stock),
            _ => Vec::new(),
        };
        let mut sheets = vec![sheet(
            self.stock.years,
            || terms(&self.year(At::default())),
            bounds,
        )];
        for page in self.pages().skip(1) {
            sheets.push(sheet(
                page.years.len(),
                || self.page_terms(&page, At::default()),
                bounds,
            ));
        }
        sheets
    }

    /// The priors that lack their constants, in the order of their parts.
    pub(crate) fn fields(&self) -> Vec<Field> {
        let fields = self
            .sources()
            .iter()
            .enumerate()
            .filter_map(|(position, source)| {
                let layout = self.layout().only(source.field?);
                let inputs = Inputs {
                    layout: &layout,
                    ..self.inputs(At::default())
                };
                let prior = sheet(
                    source.own_rows.len(),
                    || self.own_terms(position, &inputs),
                    |_| Vec::new(),
                );
                let joint = Joint::new(vec![prior], layout.counts(), self.parameters().count());
                Some(Field {
                    prior: Laplace::new(joint),
                    start: layout.start(),
                })
            });
        fields.collect()
    }

    /// Whether a cold start should first find the mode at a sharpness of 0.
    #[doc(hidden)]
    pub fn is_rough(&self) -> bool {
        self.sources().iter().any(|source| source.is_rough)
    }

    /// Whether a [`Sequence`](crate::Sequence) can take every observation in turn.
    #[doc(hidden)]
    pub fn is_sequential(&self) -> bool {
        let is_plain = self.layout().count() == self.stock.years * self.block()
            && self.layout().pins.is_empty();
        let mut sources = self.sources()[..self.structure.first_year].iter();
        is_plain
            && !self.is_stiff()
            && sources.all(|source| source.is_divisible && source.part.is_some())
    }

    /// Whether some states have no error, so that their terms act as constraints.
    #[doc(hidden)]
    pub fn is_stiff(&self) -> bool {
        self.sources().iter().any(|source| source.is_stiff)
    }

    /// The positions of the log SDs of random effects that the model could do without.
    #[doc(hidden)]
    pub fn effect_sds(&self) -> Vec<usize> {
        self.sources()
            .iter()
            .filter_map(|source| Some(self.parameters().locate(source.effects_sd?)))
            .collect()
    }

    /// Whether any term ties three years.
    #[doc(hidden)]
    pub fn looks_back(&self) -> bool {
        self.sources().iter().any(|source| source.looks_back)
    }

    /// The columns whose states a filter can follow from year to year.
    #[doc(hidden)]
    pub fn filtered_columns(&self) -> Vec<usize> {
        let blocks = self.sources().iter().filter_map(|source| source.filtered);
        (0..self.block())
            .chain(blocks.flat_map(|block| block.column(0)..block.column(block.width)))
            .collect()
    }

    /// The stock, with the model's values in each table of biology or weights that is fitted.
    #[doc(hidden)]
    pub fn stock_with(&self, states: &[f64], parameters: &[f64]) -> Stock {
        let mut stock = self.stock.clone();
        let is_fitted = self.sources().iter().any(|source| source.shapes_tables);
        for year in (0..stock.years).filter(|_| is_fitted) {
            let (fitted, biology) = (
                self.year::<f64>(At {
                    year,
                    states,
                    parameters,
                })
                .conditions,
                &mut stock.biology,
            );
            let tables = [
                (&mut biology.natural_mortality, &fitted.m),
                (&mut biology.maturity, &fitted.maturity),
                (&mut biology.stock_weight, &fitted.stock_weight),
                (&mut biology.jan1_weight, &fitted.jan1_weight),
            ];
            let weights = stock
                .fleets
                .iter_mut()
                .zip(&fitted.fleets)
                .map(|(fleet, fitted)| (&mut fleet.weight, &fitted.weight));
            // A year without catch weights has zeros here, and stays missing.
            let weights = weights.filter(|(_, values)| values.iter().any(|&weight| weight > 0.0));
            tables
                .into_iter()
                .chain(weights)
                .for_each(|(table, values)| table.row_mut(year).copy_from_slice(values));
        }
        stock
    }

    /// The terms of one year, as plain numbers.
    pub fn terms(&self, year: usize, states: &[f64], parameters: &[f64]) -> Vec<Term<f64>> {
        self.published(&self.year(At {
            year,
            states,
            parameters,
        }))
    }

    /// The joint negative log likelihood in plain arithmetic, apart from the compiled program.
    pub fn joint_nll(&self, states: &[f64], parameters: &[f64]) -> f64 {
        let constant = constants(&mut self.fields(), parameters, &mut []);
        let mut sum = constant.unwrap_or(f64::NAN);
        for page in self.pages() {
            for year in 0..page.years.len() {
                let terms = self.page_terms::<f64>(
                    &page,
                    At {
                        year,
                        states,
                        parameters,
                    },
                );
                sum += terms.iter().map(|(_, term)| term.nll()).sum::<f64>();
            }
        }
        sum
    }

    /// The reported quantities of one year.
    pub fn series(&self, year: usize, states: &[f64], parameters: &[f64]) -> Series<f64> {
        self.year(At {
            year,
            states,
            parameters,
        })
        .series()
    }

    /// SSB at spawning in the last year.
    pub fn final_ssb(&self, states: &[f64], parameters: &[f64]) -> f64 {
        self.series(self.stock.years - 1, states, parameters).ssb
    }

    /// Each fleet's F by year and age.
    #[doc(hidden)]
    pub fn fleet_f(&self, states: &[f64], parameters: &[f64]) -> Vec<YearAge> {
        let mut tables = vec![YearAge::filled(0, self.stock.ages, 0.0); self.stock.fleets.len()];
        for year in 0..self.stock.years {
            let fleet_f = self
                .year::<f64>(At {
                    year,
                    states,
                    parameters,
                })
                .fleet_f;
            tables
                .iter_mut()
                .zip(&fleet_f)
                .for_each(|(table, f)| table.push_year(f));
        }
        tables
    }

    /// The reported quantities of every year, with their gradients.
    pub fn linearised_series(&self, states: &[f64], parameters: &[f64]) -> Series<Vec<Linearised>> {
        let series = self.linearised(states, parameters, |year| year.series().into_array().into());
        let mut series = series.into_iter();
        Series::from_fn(|| series.next().unwrap_or_default())
    }

    /// For each member of each term, in the order of [`Self::terms`], its yearly residuals with
    /// their gradients.
    pub fn linearised_residuals(&self, states: &[f64], parameters: &[f64]) -> Vec<Vec<Linearised>> {
        self.linearised(states, parameters, |year| {
            let terms = self.published(year);
            terms
                .iter()
                .flat_map(|term| &term.members)
                .map(Member::residual)
                .collect()
        })
    }

    fn linearised(
        &self,
        states: &[f64],
        parameters: &[f64],
        quantities: impl FnOnce(&Year<Expr>) -> Vec<Expr>,
    ) -> Vec<Vec<Linearised>> {
        let (graph, nodes) = record(self.stock.years, || quantities(&self.year(At::default())));
        linearise(graph, &nodes, states, parameters)
    }

    pub(crate) fn inputs<'s, T>(&'s self, at: At<'s>) -> Inputs<'s, T> {
        Inputs {
            stock: self.stock,
            layout: self.layout(),
            names: self.parameters(),
            at,
            lag: 0,
            number: PhantomData,
        }
    }

    /// The model's years, and then the rows of each part that has its own.
    pub(crate) fn pages(&self) -> impl Iterator<Item = Page> {
        let own = self
            .sources()
            .iter()
            .enumerate()
            .filter(|(_, source)| !source.own_rows.is_empty());
        let own = own.map(|(position, source)| Page {
            owner: Some(position),
            years: source.own_rows.clone(),
        });
        [Page {
            owner: None,
            years: (0..self.stock.years).map(Some).collect(),
        }]
        .into_iter()
        .chain(own)
    }

    /// The terms of a page's row, which `at` gives as its year.
    pub(crate) fn page_terms<T: Value>(&self, page: &Page, at: At) -> Vec<SourcedTerm<T>>
    where
        dyn ModelPart: Equations<T>,
    {
        match page.owner {
            Some(owner) => self.own_terms(owner, &self.inputs(at)),
            None => self.comparisons(&self.year(at)),
        }
    }

    fn own_terms<T: Value>(&self, owner: usize, row: &Inputs<T>) -> Vec<SourcedTerm<T>>
    where
        dyn ModelPart: Equations<T>,
    {
        let terms = Equations::<T>::own_terms(&*self.structure.parts[owner], row);
        terms.into_iter().map(|term| (owner, term)).collect()
    }

    /// Whether a state stands in for a part's observation of this year and column.
    pub(crate) fn is_missing(&self, source: usize, year: usize, column: usize) -> bool {
        let block = self.sources()[source].missing;
        block.is_some_and(|block| self.layout().position(year, block.column(column)).is_some())
    }

    pub(crate) fn year<'s, T: Value>(&'s self, at: At<'s>) -> Year<'s, T>
    where
        dyn ModelPart: Equations<T>,
    {
        let mut year = self.shaped(self.inputs(at));
        year.previous = self.looks_back().then(|| {
            Box::new(self.shaped(Inputs {
                lag: 1,
                ..self.inputs(at)
            }))
        });
        year
    }

    fn shaped<'s, T: Value>(&'s self, inputs: Inputs<'s, T>) -> Year<'s, T>
    where
        dyn ModelPart: Equations<T>,
    {
        Year::new(inputs, self.conditions(&inputs))
    }

    pub(crate) fn conditions<T: Value>(&self, inputs: &Inputs<T>) -> Conditions<T>
    where
        dyn ModelPart: Equations<T>,
    {
        let mut conditions = Conditions::of_tables(inputs);
        for part in &self.structure.parts {
            Equations::<T>::shape(&**part, inputs, &mut conditions);
        }
        conditions
    }

    pub(crate) fn comparisons<T: Value>(&self, year: &Year<T>) -> Vec<SourcedTerm<T>>
    where
        dyn ModelPart: Equations<T>,
    {
        let mut terms = Vec::new();
        for (source, part) in self.structure.parts.iter().enumerate() {
            terms.extend(
                Equations::<T>::terms(&**part, year)
                    .into_iter()
                    .map(|term| (source, term)),
            );
        }
        terms
    }

    /// The terms that [`Part`] has a name for. One whose errors are not normal is shown as if they were.
    fn published<T: Value>(&self, year: &Year<T>) -> Vec<Term<T>>
    where
        dyn ModelPart: Equations<T>,
    {
        let sources = self.sources();
        let terms = self
            .comparisons(year)
            .into_iter()
            .filter_map(|(source, mut term)| {
                if sources[source].missing.is_some() {
                    for member in &mut term.members {
                        member.present = member.present
                            * year.when(|y| !self.is_missing(source, y, member.column));
                    }
                }
                let part = match (sources[source].part?, term.target) {
                    (Part::Recruitment { .. }, Target::States { ahead }) => {
                        Part::Recruitment { ahead }
                    }
                    (_, Target::Prior) => Part::FirstYear,
                    (part, _) => part,
                };
                let density = term
                    .density
                    .published()
                    .unwrap_or(Density::Normal(Vec::new()));
                Some(Term {
                    part,
                    members: term.members,
                    density,
                })
            });
        terms.collect()
    }
}
