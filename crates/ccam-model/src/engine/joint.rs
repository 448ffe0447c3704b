//! Compiles a joint negative log likelihood f(u, theta) with every derivative that Laplace needs.

use super::band::Band;
use super::derivatives::{adjoints, hessian};
use super::graph::{ABSENT, Graph, Id, ONE, Positions, Stage};
use super::program::{Lanes, Program};
use super::schedule::{Output, schedule};

/// The compiled likelihood. Its stages write to a vector laid out as the padded states, then the
/// parameters, then one value:
///
/// | Stage | Reads | Writes |
/// |---|---|---|
/// | `Tuning` | the sharpness | nothing |
/// | `States` | u | df/du, and f |
/// | `Hessian` | 1, or 0 for Gauss-Newton | H, into the band |
/// | `Trace` | W, the band of H's inverse | both gradients of f + sum(W H) / 2 |
/// | `StateDirection` | v | the gradient in theta of v df/du |
/// | `ParameterDirection` | d | both gradients of d df/dtheta |
pub(crate) struct Joint {
    pub(super) program: Program,
    pub(super) band: Band,
    pub(super) states: usize,
    pub(super) parameters: usize,
}

impl Joint {
    /// Compiles the sum over years of the node `nll`, where `year_ends` counts the states
    /// up to the end of each year.
    pub(crate) fn new(
        mut graph: Graph,
        nll: Id,
        year_ends: &[usize],
        parameters: usize,
    ) -> (Self, Vec<Lanes>) {
        let graph = &mut graph;
        let state_inputs = graph.inputs(Stage::States);
        let parameter_inputs = graph.inputs(Stage::Parameters);
        let gradient = adjoints(graph, &[(nll, ONE)], Stage::Parameters);
        let exactness = graph.input(Stage::Hessian, vec![0; graph.years].into());
        let positions_of =
            |id: Id| &state_inputs[state_inputs.partition_point(|input| input.0 < id)].1;
        let entries: Vec<_> = hessian(graph, &gradient, exactness)
            .into_iter()
            .map(|((i, j), node)| HessianEntry {
                rows: positions_of(i),
                columns: positions_of(j),
                node,
            })
            .collect();
        let states = year_ends.last().copied().unwrap_or(0);
        let band = band_of(&entries, year_ends);

        let past_states = |position: &u32| position.saturating_add(band.padded() as u32);
        let parameter_outputs: Vec<(Id, Positions)> = parameter_inputs
            .iter()
            .map(|(id, positions)| (*id, positions.iter().map(past_states).collect()))
            .collect();
        let value = vec![(band.padded() + parameters) as u32; graph.years];
        let mut outputs = vec![Output {
            stage: Stage::States,
            node: nll,
            positions: value.into(),
        }];

        let half = graph.constant(0.5);
        let mut trace = vec![(nll, ONE)];
        for entry in &entries {
            let positions = entry.positions(&band, |_, _| true);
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
                outputs.push(Output {
                    stage: Stage::Hessian,
                    node: entry.node,
                    positions: entry.positions(&band, |i, j| i == j),
                });
            }
            trace.push((entry.node, weight));
        }
        let trace = adjoints(graph, &trace, Stage::Parameters);
        let mut along = |stage, inputs: &[(Id, Positions)]| {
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
        };
        let along_states = along(Stage::StateDirection, &state_inputs);
        let along_parameters = along(Stage::ParameterDirection, &parameter_inputs);

        for (stage, derivatives, inputs) in [
            (Stage::States, &gradient, &state_inputs),
            (Stage::Trace, &trace, &state_inputs),
            (Stage::Trace, &trace, &parameter_outputs),
            (Stage::StateDirection, &along_states, &parameter_outputs),
            (Stage::ParameterDirection, &along_parameters, &state_inputs),
            (
                Stage::ParameterDirection,
                &along_parameters,
                &parameter_outputs,
            ),
        ] {
            outputs.extend(inputs.iter().map(|(id, positions)| Output {
                stage,
                node: derivatives[*id as usize],
                positions: positions.clone(),
            }));
        }
        let (program, memory) = schedule(graph, outputs);
        (
            Self {
                program,
                band,
                states,
                parameters,
            },
            memory,
        )
    }
}

/// One entry of a year's Hessian, with the two states that it joins in each year.
struct HessianEntry<'a> {
    rows: &'a Positions,
    columns: &'a Positions,
    node: Id,
}

impl HessianEntry<'_> {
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

/// The band holds each year's whole block too, for the variances of yearly quantities.
fn band_of(entries: &[HessianEntry], year_ends: &[usize]) -> Band {
    let mut last_rows = Vec::new();
    for &end in year_ends {
        last_rows.resize(end, end.saturating_sub(1));
    }
    for (i, j) in entries.iter().flat_map(HessianEntry::cells).flatten() {
        last_rows[i.min(j)] = last_rows[i.min(j)].max(i.max(j));
    }
    Band::new(&last_rows)
}
