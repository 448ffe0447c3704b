//! Compiles a joint negative log likelihood f(u, theta) with every derivative that Laplace needs.

use super::band::Band;
use super::derivatives::{adjoints, hessian};
use super::graph::{ABSENT, Graph, Id, ONE, Positions, Stage, ZERO};
use super::pass::Pass;
use super::program::{Memory, Programs};
use super::schedule::{Output, schedule};
use super::sites::Bounds;
use std::sync::OnceLock;

/// A part of f: the sum over the graph's years of the node `nll`.
pub(crate) struct Sheet {
    pub(crate) graph: Graph,
    pub(crate) nll: Id,
    /// Nodes that have a site, with their bounds in the years that have one. Sites are numbered
    /// in this order.
    pub(crate) bounded: Vec<(Id, Vec<Option<Bounds>>)>,
}

/// A quantity that has a site.
pub(super) struct Probe {
    pub(super) bounds: Bounds,
    /// Where the `Probe` stage writes its value. Its slopes in `states` follow.
    pub(super) output: usize,
    pub(super) states: Vec<usize>,
}

/// The compiled likelihood. Its stages write to a vector laid out as the padded states, then the
/// parameters, then one value:
///
/// | Stage | Reads | Writes |
/// |---|---|---|
/// | `Tuning` | the sharpness, then each site's precision and shift | nothing |
/// | `States` | u | df/du, and f |
/// | `Hessian` | 1, or 0 for Gauss-Newton | H, into the band |
/// | `Probe` | nothing | each probe's value and gradient, into a vector of their own |
/// | `Trace` | W, the band of H's inverse | both gradients of f + sum(W H) / 2 |
/// | `StateDirection` | v | the gradient in theta of v df/du |
/// | `ParameterDirection` | d | both gradients of d df/dtheta |
pub(crate) struct Joint {
    pub(super) programs: Programs,
    pub(super) band: Band,
    pub(super) probes: Vec<Probe>,
    pub(super) states: usize,
    pub(super) parameters: usize,
    /// For each parameter, `ParameterDirection` along it alone, which reaches few of the terms.
    single_directions: Vec<OnceLock<Vec<Pass>>>,
}

impl Joint {
    /// Compiles the sum of the sheets. `year_ends` counts the states up to the end of each year,
    /// and those that all years share follow, up to `states`.
    pub(crate) fn new(
        sheets: Vec<Sheet>,
        (year_ends, states): (&[usize], usize),
        parameters: usize,
    ) -> (Self, Memory) {
        let sheets: Vec<_> = sheets.into_iter().map(Differentiated::new).collect();
        let band = band_of(
            sheets.iter().flat_map(|sheet| &sheet.hessian),
            year_ends,
            states,
        );
        let (mut programs, mut memory, mut probes) = (Programs::default(), Vec::new(), Vec::new());
        for mut sheet in sheets {
            let mut outputs = sheet.laplace_outputs(&band, parameters);
            outputs.extend(sheet.probe_outputs(&mut probes));
            let (program, slots) = schedule(&sheet.sheet.graph, outputs);
            programs.0.push(program);
            memory.push(slots);
        }
        (
            Self {
                programs,
                band,
                probes,
                states,
                parameters,
                single_directions: (0..parameters).map(|_| OnceLock::new()).collect(),
            },
            memory,
        )
    }

    /// The passes of `ParameterDirection` for a step in one parameter.
    pub(super) fn along_parameter(&self, position: usize) -> &[Pass] {
        self.single_directions[position].get_or_init(|| {
            self.programs
                .passes_reading_only(Stage::ParameterDirection, position)
        })
    }
}

/// A sheet with its gradient and its Hessian in the states.
struct Differentiated {
    sheet: Sheet,
    states: Vec<(Id, Positions)>,
    parameters: Vec<(Id, Positions)>,
    gradient: Vec<Id>,
    hessian: Vec<HessianEntry>,
}

impl Differentiated {
    fn new(mut sheet: Sheet) -> Self {
        let graph = &mut sheet.graph;
        let (states, parameters) = (graph.inputs(Stage::States), graph.inputs(Stage::Parameters));
        let gradient = adjoints(graph, &[(sheet.nll, ONE)], Stage::Parameters);
        let exactness = graph.input(Stage::Hessian, vec![0; graph.years].into());
        let positions_of = |id: Id| {
            states[states.partition_point(|input| input.0 < id)]
                .1
                .clone()
        };
        let hessian = hessian(graph, &gradient, exactness)
            .into_iter()
            .map(|((i, j), node)| HessianEntry {
                rows: positions_of(i),
                columns: positions_of(j),
                node,
            })
            .collect();
        Self {
            sheet,
            states,
            parameters,
            gradient,
            hessian,
        }
    }

    fn laplace_outputs(&mut self, band: &Band, parameters: usize) -> Vec<Output> {
        let (graph, nll) = (&mut self.sheet.graph, self.sheet.nll);
        let value = vec![(band.padded() + parameters) as u32; graph.years];
        let mut outputs = vec![Output {
            stage: Stage::States,
            node: nll,
            positions: value.into(),
        }];

        let half = graph.constant(0.5);
        let mut trace = vec![(nll, ONE)];
        for entry in &self.hessian {
            let positions = entry.positions(band, |_, _| true);
            let mut weight = graph.input(Stage::Trace, positions.clone());
            outputs.push(Output {
                stage: Stage::Hessian,
                node: entry.node,
                positions,
            });
            if entry.rows == entry.columns {
                weight = graph.product(weight, half);
            } else if entry.cells().flatten().any(|(i, j)| i == j) {
                // Two inputs that are one state in some year meet on the diagonal from both sides.
                let positions = entry.positions(band, |i, j| i == j);
                outputs.push(Output {
                    stage: Stage::Hessian,
                    node: entry.node,
                    positions,
                });
            }
            trace.push((entry.node, weight));
        }
        let trace = adjoints(graph, &trace, Stage::Parameters);
        let along_states = along(graph, &self.gradient, Stage::StateDirection, &self.states);
        let along_parameters = along(
            graph,
            &self.gradient,
            Stage::ParameterDirection,
            &self.parameters,
        );

        for (stage, derivatives) in [
            (Stage::States, &self.gradient),
            (Stage::Trace, &trace),
            (Stage::ParameterDirection, &along_parameters),
        ] {
            outputs.extend(Output::derivatives(stage, derivatives, &self.states, 0));
        }
        for (stage, derivatives) in [
            (Stage::Trace, &trace),
            (Stage::StateDirection, &along_states),
            (Stage::ParameterDirection, &along_parameters),
        ] {
            outputs.extend(Output::derivatives(
                stage,
                derivatives,
                &self.parameters,
                band.padded(),
            ));
        }
        outputs
    }

    fn probe_outputs(&mut self, probes: &mut Vec<Probe>) -> Vec<Output> {
        let mut outputs = Vec::new();
        for (node, bounds) in &self.sheet.bounded {
            let gradient = adjoints(&mut self.sheet.graph, &[(*node, ONE)], Stage::States);
            let inputs: Vec<_> = self
                .states
                .iter()
                .filter(|(id, _)| gradient[*id as usize] != ZERO)
                .collect();
            let mut positions = vec![vec![ABSENT; bounds.len()]; inputs.len() + 1];
            for (year, bounds) in bounds.iter().enumerate() {
                let Some(bounds) = *bounds else { continue };
                let output = probes.last().map_or(0, Probe::end);
                let mut probe = Probe {
                    bounds,
                    output,
                    states: Vec::new(),
                };
                positions[0][year] = output as u32;
                for (slope, (_, states)) in positions[1..].iter_mut().zip(&inputs) {
                    if states[year] != ABSENT {
                        slope[year] = probe.end() as u32;
                        probe.states.push(states[year] as usize);
                    }
                }
                probes.push(probe);
            }
            let nodes = [*node]
                .into_iter()
                .chain(inputs.iter().map(|(id, _)| gradient[*id as usize]));
            outputs.extend(nodes.zip(positions).map(|(node, positions)| Output {
                stage: Stage::Probe,
                node,
                positions: positions.into(),
            }));
        }
        outputs
    }
}

impl Probe {
    /// Where the next probe's output starts.
    pub(super) fn end(&self) -> usize {
        self.output + 1 + self.states.len()
    }
}

/// The derivatives of the gradient in `inputs` times a direction, which `stage` reads.
fn along(graph: &mut Graph, gradient: &[Id], stage: Stage, inputs: &[(Id, Positions)]) -> Vec<Id> {
    let seeds: Vec<_> = inputs
        .iter()
        .map(|(id, positions)| {
            (
                gradient[*id as usize],
                graph.input(stage, positions.clone()),
            )
        })
        .collect();
    adjoints(graph, &seeds, Stage::Parameters)
}

/// One entry of a year's Hessian, with the two states that it joins in each year.
struct HessianEntry {
    rows: Positions,
    columns: Positions,
    node: Id,
}

impl HessianEntry {
    fn cells(&self) -> impl Iterator<Item = Option<(usize, usize)>> {
        let cell = |(&i, &j): (&u32, &u32)| {
            (i != ABSENT && j != ABSENT).then_some((i as usize, j as usize))
        };
        self.rows.iter().zip(self.columns.iter()).map(cell)
    }

    fn positions(&self, band: &Band, keep: impl Fn(usize, usize) -> bool) -> Positions {
        let position = |(i, j)| band.position(i, j) as u32;
        self.cells()
            .map(|cell| cell.filter(|&(i, j)| keep(i, j)).map_or(ABSENT, position))
            .collect()
    }
}

/// The band holds each year's whole block and the shared states' whole rows too, for the variances of yearly quantities.
fn band_of<'a>(
    entries: impl Iterator<Item = &'a HessianEntry>,
    year_ends: &[usize],
    states: usize,
) -> Band {
    let mut first_columns = Vec::new();
    for &end in year_ends {
        first_columns.resize(end, first_columns.len());
    }
    first_columns.resize(states, 0);
    for (i, j) in entries.flat_map(HessianEntry::cells).flatten() {
        first_columns[i.max(j)] = first_columns[i.max(j)].min(i.min(j));
    }
    Band::new(&first_columns)
}
