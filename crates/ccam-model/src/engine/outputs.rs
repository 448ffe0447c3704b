//! Yearly quantities with their gradients, for the delta method.

use super::derivatives::adjoints;
use super::graph::{ABSENT, Graph, Id, ONE, Positions, Stage};
use super::schedule::{Output, schedule};

/// A quantity of one year, to first order.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Linearised {
    /// Its value.
    pub value: f64,
    /// Its derivatives in the states that it depends on, by their positions.
    pub states: Vec<(usize, f64)>,
    /// Its derivatives in the parameters that it depends on, by their positions.
    pub parameters: Vec<(usize, f64)>,
}

/// For each node and year, its value and gradient at the given states and parameters.
pub(crate) fn linearise(
    mut graph: Graph,
    nodes: &[Id],
    states: &[f64],
    parameters: &[f64],
) -> Vec<Vec<Linearised>> {
    let years = graph.years;
    let inputs = [graph.inputs(Stage::States), graph.inputs(Stage::Parameters)].concat();
    let mut wanted = Vec::new();
    for &node in nodes {
        let gradient = adjoints(&mut graph, &[(node, ONE)], Stage::Parameters);
        wanted.push(node);
        wanted.extend(inputs.iter().map(|(id, _)| gradient[*id as usize]));
    }
    let run_of = |run: usize| {
        (run * years..(run + 1) * years)
            .map(|position| position as u32)
            .collect::<Positions>()
    };
    let outputs = wanted.iter().enumerate().map(|(run, &node)| Output {
        stage: Stage::States,
        node,
        positions: run_of(run),
    });
    let (program, mut memory) = schedule(&graph, outputs.collect());
    let mut results = vec![0.0; wanted.len() * years];
    program.run(Stage::Parameters, &mut memory, parameters, &mut []);
    program.run(Stage::States, &mut memory, states, &mut results);

    let in_year = |runs: &[f64], year: usize| {
        let mut quantity = Linearised {
            value: runs[year],
            ..Linearised::default()
        };
        for ((id, positions), slopes) in inputs.iter().zip(runs[years..].chunks(years)) {
            if positions[year] != ABSENT && slopes[year] != 0.0 {
                let list = if graph.stage(*id) == Stage::States {
                    &mut quantity.states
                } else {
                    &mut quantity.parameters
                };
                list.push((positions[year] as usize, slopes[year]));
            }
        }
        quantity
    };
    results
        .chunks((inputs.len() + 1) * years)
        .map(|runs| (0..years).map(|year| in_year(runs, year)).collect())
        .collect()
}
