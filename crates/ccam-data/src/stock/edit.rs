//! Stocks with fewer or more data: peels, a dropped index, an added year.

use super::{Biology, CatchLikelihood, Fishing, Fleet, Stock, TotalCatch};
use crate::{Error, Result, YearAge, limits};

impl Stock {
    /// The stock of a retrospective peel: the model, and each fleet and index, loses its own last
    /// `years` years. An index with a selectivity loses only the model's, as in WHAM.
    /// Whatever loses all its data is dropped.
    pub fn peeled(&self, years: usize) -> Result<Self> {
        let too_many = || {
            Error::new(format!(
                "too few years of catch are left after removing {years}"
            ))
            .in_file(&self.provenance.file)
            .remedy("Ask for fewer peels.")
        };
        let kept = self
            .years
            .checked_sub(years)
            .filter(|kept| *kept >= limits::FEWEST_YEARS)
            .ok_or_else(too_many)?;
        let recorded =
            |table: &YearAge, year: usize| table.row(year).iter().any(|value| !value.is_nan());
        let cut = |has_data: &dyn Fn(usize) -> bool| {
            let end = (0..self.years)
                .rfind(|&year| has_data(year))
                .map_or(0, |last| last + 1);
            end.saturating_sub(years)..self.years
        };
        let mut stock = self.clone();
        for fleet in &mut stock.fleets {
            for year in cut(&|year| {
                fleet.closed[year] || fleet.has_catch(year) || recorded(&fleet.numbers, year)
            }) {
                fleet.numbers.row_mut(year).fill(f64::NAN);
                fleet.set_total(year, None);
            }
        }
        for index in stock
            .indices
            .iter_mut()
            .filter(|index| index.selection.is_none())
        {
            index.values.clear_last_recorded(years);
        }
        stock.peel_parts(years);
        if !(0..stock.fleets.len()).all(|fleet| (0..kept).any(|year| stock.has_catch(fleet, year)))
        {
            return Err(too_many());
        }
        stock.resize(kept);
        if years > 0 {
            stock.end_covariates(stock.last_year());
        }
        stock.drop_unobserved();
        Ok(stock)
    }

    /// The stock without the index at a position, or the parameters that only it uses.
    pub fn without_index(&self, position: usize) -> Result<Self> {
        if position >= self.indices.len() {
            return Err(Error::new(format!(
                "the stock has no index {}",
                position + 1
            )));
        }
        let mut stock = self.clone();
        stock.indices.remove(position);
        stock.drop_unobserved();
        Ok(stock)
    }

    /// Adds a year at the end, and returns its position.
    ///
    /// Its biology and catch weights repeat the last known, its covariates are 0, its fisheries are
    /// open, and it has no observations, of a fitted table either. Write those into the tables, and [`Fleet::set_total`].
    pub fn push_year(&mut self) -> usize {
        let year = self.years;
        self.resize(year + 1);
        self.repeat_last_known(year);
        for process in self.table_processes_mut() {
            process.observed.resize(process.observed.years() + 1);
        }
        year
    }

    /// Fills a year's missing rows of biology and catch weights with the last known.
    pub(super) fn repeat_last_known(&mut self, year: usize) {
        let of_fleets = self.fleets.iter_mut().flat_map(Fleet::tables_mut);
        for table in self.biology.tables_mut().chain(of_fleets) {
            if let Some(known) = (0..=year).rfind(|&earlier| !table[(earlier, 0)].is_nan()) {
                let row = table.row(known).to_vec();
                table.row_mut(year).copy_from_slice(&row);
            }
        }
    }

    /// Cuts every yearly table, or lengthens it with missing values.
    fn resize(&mut self, years: usize) {
        self.years = years;
        self.resize_effects(years);
        self.resize_parts(years);
        let mut tables: Vec<&mut YearAge> = self.biology.tables_mut().collect();
        tables.extend(self.indices.iter_mut().map(|index| &mut index.values));
        for fleet in &mut self.fleets {
            fleet.numbers.resize(years);
            fleet.closed.resize(years, false);
            match &mut fleet.total {
                Some(TotalCatch::Censored { bounds, .. }) => bounds.resize(years, None),
                Some(TotalCatch::Lognormal { values, .. }) => values.resize(years, None),
                None => {}
            }
            tables.extend(fleet.tables_mut());
        }
        tables.into_iter().for_each(|table| table.resize(years));
        for covariate in &mut self.recruitment.covariates {
            covariate.values.resize(years, 0.0);
        }
    }

    /// Drops the indices, blocks and scaling that have no data, with their settings, and holds
    /// still the other parameters that no observation bears on. Returns what to tell the user.
    pub(crate) fn drop_unobserved(&mut self) -> Vec<String> {
        let empty = self.indices.iter().filter(|index| !index.has_values());
        let mut notes: Vec<String> = empty
            .map(|index| {
                format!(
                    "index {} has no value in the model's years, and is left out",
                    index.name
                )
            })
            .collect();
        self.indices.retain(super::Index::has_values);
        for fleet in 0..self.fleets.len() {
            let last = (0..self.years).rfind(|&year| self.has_catch(fleet, year));
            self.fleets[fleet].drop_unobserved(last.unwrap_or(0));
        }
        notes.extend(self.drop_unobserved_effects());
        notes.extend(self.drop_unobserved_parts());
        let known: Vec<String> = self
            .parameter_names()
            .into_iter()
            .map(String::from)
            .collect();
        let is_known = |name: &String| known.binary_search(name).is_ok();
        self.initial.retain(|name, _| is_known(name));
        self.fixed.retain(|name, _| is_known(name));
        self.priors.retain(|name, _| is_known(name));
        let mut idle = self.idle_parameters();
        idle.retain(|name| !self.fixed.contains_key(name) && !self.priors.contains_key(name));
        if !idle.is_empty() {
            notes.push(format!(
                "no observation bears on {}, which will not be fitted",
                crate::words::list(&idle)
            ));
        }
        for name in idle {
            let value = self.initial.remove(&name).unwrap_or(0.0);
            self.fixed.insert(name, value);
        }
        let (first, last) = (self.first_year, self.last_year());
        if let Some(years) = &mut self.reference_points.recruitment_years {
            *years = (years.0.clamp(first, last), years.1.clamp(first, last));
        }
        notes
    }
}

impl Biology {
    fn tables_mut(&mut self) -> impl Iterator<Item = &mut YearAge> {
        let always = [
            &mut self.natural_mortality,
            &mut self.maturity,
            &mut self.stock_weight,
            &mut self.jan1_weight,
            &mut self.m_before_spawning,
            &mut self.f_before_spawning,
        ];
        always
            .into_iter()
            .chain(&mut self.proportion_female)
            .chain(&mut self.fecundity)
    }
}

impl Fleet {
    /// Sets a year's bounds on total catch; a lognormal total takes their geometric mean.
    /// A fleet without a total is left as it is.
    pub fn set_total(&mut self, year: usize, between: Option<(f64, f64)>) {
        match &mut self.total {
            Some(TotalCatch::Censored { bounds, .. }) => bounds[year] = between,
            Some(TotalCatch::Lognormal { values, .. }) => {
                values[year] = between.map(|(lower, upper)| lower * (upper / lower).sqrt())
            }
            None => {}
        }
    }

    /// The tables that describe its catch, and are no observations.
    fn tables_mut(&mut self) -> impl Iterator<Item = &mut YearAge> {
        let landings = self.landings.iter_mut().flat_map(|landings| {
            [
                &mut landings.share,
                &mut landings.weight,
                &mut landings.discard_weight,
            ]
        });
        landings
            .chain([&mut self.weight])
            .chain(&mut self.f_before_spawning)
    }

    /// `last` is its last year with a catch.
    fn drop_unobserved(&mut self, last: usize) {
        let years = self.closed.len();
        if let Fishing::Separable { blocks, .. } = &mut self.fishing {
            blocks.retain(|block| block.from_year <= last);
            let superseded = blocks
                .iter()
                .rposition(|block| block.from_year == 0)
                .unwrap_or(0);
            blocks.drain(..superseded);
        }
        if let CatchLikelihood::Lognormal { scaling, .. } = &mut self.likelihood {
            scaling.retain(|cell| {
                cell.year < years
                    && !self.closed[cell.year]
                    && self.numbers[(cell.year, cell.age)] > 0.0
            });
        }
    }
}
