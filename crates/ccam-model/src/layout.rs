//! Where each state lies. States are ordered by year, and within a year by block. Those that all
//! years share come last.

use crate::parameters::Parameter;
use ccam_data::YearAge;
use std::collections::BTreeMap;

/// A part's handle on a named table of states. Only declaring the block gives one.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Block {
    first_column: usize,
    pub(crate) width: usize,
    is_shared: bool,
}

impl Block {
    /// Where the block's `i`th column lies among those of all blocks.
    pub(crate) fn column(self, i: usize) -> usize {
        self.first_column + i
    }
}

/// The blocks that the parts have declared so far: log N, each fleet's log F, then any others.
#[derive(Default)]
pub(crate) struct DeclaredBlocks {
    blocks: Vec<(String, Block, YearAge)>,
    pins: BTreeMap<(usize, usize), Parameter>,
}

impl DeclaredBlocks {
    /// Adds a block with a state for each value of `start`. A missing value has no state, so a
    /// block may differ between years, and may outlast the model's.
    pub(crate) fn add(&mut self, name: &str, start: YearAge) -> Block {
        self.push(name, start, false)
    }

    /// Adds one row of states that all years share.
    pub(crate) fn add_shared(&mut self, name: &str, width: usize) -> Block {
        self.push(name, YearAge::filled(1, width, 0.0), true)
    }

    fn push(&mut self, name: &str, start: YearAge, is_shared: bool) -> Block {
        let first_column = self
            .blocks
            .last()
            .map_or(0, |(_, block, _)| block.column(block.width));
        let block = Block {
            first_column,
            width: start.ages(),
            is_shared,
        };
        self.blocks.push((name.to_owned(), block, start));
        block
    }

    /// Makes a parameter take the place of a year's state.
    pub(crate) fn pin(&mut self, year: usize, column: usize, parameter: Parameter) {
        self.pins.insert((year, column), parameter);
    }

    pub(crate) fn finish(self, fleets: usize) -> Layout {
        let years = self.blocks.iter().map(|(.., start)| start.years()).max();
        let mut layout = Layout {
            fleets,
            pins: self.pins,
            ..Layout::default()
        };
        for year in 0..years.unwrap_or(0) {
            let mut positions = Vec::new();
            for (_, block, start) in &self.blocks {
                for i in 0..start.ages() {
                    let is_state =
                        !block.is_shared && year < start.years() && !start[(year, i)].is_nan();
                    positions.push(is_state.then_some(layout.start.len()));
                    layout.start.extend(is_state.then(|| start[(year, i)]));
                }
            }
            layout.positions.push(positions);
            layout.year_ends.push(layout.start.len());
        }
        for (_, block, start) in self.blocks.iter().filter(|(_, block, _)| block.is_shared) {
            for (i, &value) in start.values().iter().enumerate() {
                layout
                    .positions
                    .iter_mut()
                    .for_each(|year| year[block.column(i)] = Some(layout.start.len()));
                layout.start.push(value);
            }
        }
        layout.blocks = self.blocks;
        layout
    }
}

/// The states of a model, as a table with a row for each year and the blocks side by side.
#[derive(Debug, Clone, Default)]
pub struct Layout {
    blocks: Vec<(String, Block, YearAge)>,
    fleets: usize,
    positions: Vec<Vec<Option<usize>>>,
    year_ends: Vec<usize>,
    /// The parameters that take the place of states, by year and column.
    pub(crate) pins: BTreeMap<(usize, usize), Parameter>,
    start: Vec<f64>,
}

/// States by block, which outlive a change in the model's years.
#[derive(Debug, Clone, Default)]
pub struct StateTables {
    /// Log numbers at age.
    pub log_n: YearAge,
    /// The log F states, fleet after fleet.
    pub log_f: YearAge,
    /// Every other block, by its name.
    pub others: BTreeMap<String, YearAge>,
}

impl Layout {
    /// The position of the state in a year and column, if there is one.
    pub fn position(&self, year: usize, column: usize) -> Option<usize> {
        *self.positions.get(year)?.get(column)?
    }

    /// The year and column of a state; the first year for one that all share.
    pub fn place(&self, state: usize) -> (usize, usize) {
        let year = self.year_ends.partition_point(|&end| end <= state) % self.year_ends.len();
        let column = self.positions[year]
            .iter()
            .position(|&at| at == Some(state));
        (year, column.unwrap_or(0))
    }

    /// The name of the block that has a column.
    pub fn block_name(&self, column: usize) -> &str {
        let after = self
            .blocks
            .partition_point(|(_, block, _)| block.first_column <= column);
        &self.blocks[after - 1].0
    }

    /// The number of states.
    pub fn count(&self) -> usize {
        self.start.len()
    }

    /// The states' declared starting values.
    pub fn start(&self) -> Vec<f64> {
        self.start.clone()
    }

    pub(crate) fn pin(&self, year: usize, column: usize) -> Option<Parameter> {
        self.pins.get(&(year, column)).copied()
    }

    /// The number of states up to the end of each year, and of all states.
    pub(crate) fn counts(&self) -> (&[usize], usize) {
        (&self.year_ends, self.count())
    }

    pub(crate) fn log_n(&self) -> Block {
        self.blocks[0].1
    }

    /// The column of a fleet's first F state; past the last fleet, where the F states end.
    pub(crate) fn first_f_column(&self, fleet: usize) -> usize {
        let (_, before, _) = self.blocks[fleet];
        before.column(before.width)
    }

    /// The layout of one block's states alone, in the same columns.
    pub(crate) fn only(&self, kept: Block) -> Self {
        let mut blocks = self.blocks.clone();
        for (_, _, start) in blocks
            .iter_mut()
            .filter(|(_, block, _)| block.first_column != kept.first_column)
        {
            start.truncate(0);
        }
        DeclaredBlocks {
            blocks,
            pins: BTreeMap::new(),
        }
        .finish(self.fleets)
    }

    /// The states as tables.
    pub fn tables(&self, states: &[f64]) -> StateTables {
        let table = |years: usize, columns: std::ops::Range<usize>| {
            YearAge::from_fn(years, columns.len(), |year, i| {
                self.position(year, columns.start + i)
                    .map_or(f64::NAN, |at| states[at])
            })
        };
        let (years, ages) = (self.blocks[0].2.years(), self.log_n().width);
        let others = self.blocks[self.fleets + 1..]
            .iter()
            .map(|(name, block, start)| {
                (
                    name.clone(),
                    table(start.years(), block.column(0)..block.column(block.width)),
                )
            });
        StateTables {
            log_n: table(years, 0..ages),
            log_f: table(years, ages..self.first_f_column(self.fleets)),
            others: others.collect(),
        }
    }

    /// Writes into `states` every value of the tables that has a state here.
    pub fn fill(&self, states: &mut [f64], tables: &StateTables) {
        let mut known = vec![(&tables.log_n, 0), (&tables.log_f, self.log_n().width)];
        for (name, block, _) in &self.blocks[self.fleets + 1..] {
            let table = tables
                .others
                .get(name)
                .filter(|table| table.ages() == block.width);
            known.extend(table.map(|table| (table, block.first_column)));
        }
        for (table, first_column) in known {
            for (cell, &value) in table.values().iter().enumerate() {
                let position =
                    self.position(cell / table.ages(), first_column + cell % table.ages());
                if let Some(position) = position.filter(|_| !value.is_nan()) {
                    states[position] = value;
                }
            }
        }
    }

    /// The states of the tables, and their declared starts where the tables have none.
    pub fn states(&self, tables: &StateTables) -> Vec<f64> {
        let mut states = self.start();
        self.fill(&mut states, tables);
        states
    }
}
