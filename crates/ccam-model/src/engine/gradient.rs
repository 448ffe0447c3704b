//! The joint negative log likelihood with its gradient, and nothing more, for sampling.

use super::derivatives::adjoints;
use super::graph::{ONE, Stage};
use super::joint::Sheet;
use super::laplace::{Field, constants};
use super::program::{Memory, Programs};
use super::schedule::{Output, schedule};
use std::sync::Arc;

/// A compiled joint likelihood with its working memory. A clone shares the program.
#[derive(Clone)]
pub struct JointGradient {
    programs: Arc<Programs>,
    memory: Memory,
    fields: Vec<Field>,
    /// The gradient, then the value.
    results: Vec<f64>,
}

impl JointGradient {
    pub(crate) fn new(
        sheets: Vec<Sheet>,
        fields: Vec<Field>,
        states: usize,
        parameters: usize,
    ) -> Self {
        let (mut programs, mut memory) = (Programs::default(), Vec::new());
        for Sheet { mut graph, nll, .. } in sheets {
            let gradient = adjoints(&mut graph, &[(nll, ONE)], Stage::Parameters);
            let positions = vec![(states + parameters) as u32; graph.years].into();
            let mut outputs = vec![Output {
                stage: Stage::States,
                node: nll,
                positions,
            }];
            for (inputs, offset) in [(Stage::States, 0), (Stage::Parameters, states)] {
                outputs.extend(Output::derivatives(
                    Stage::States,
                    &gradient,
                    &graph.inputs(inputs),
                    offset,
                ));
            }
            let (program, slots) = schedule(&graph, outputs);
            programs.0.push(program);
            memory.push(slots);
        }
        Self {
            programs: Arc::new(programs),
            memory,
            fields,
            results: vec![0.0; states + parameters + 1],
        }
    }

    /// The joint nll, and its gradient in the states and then the parameters. They may not be finite.
    pub fn evaluate(&mut self, states: &[f64], parameters: &[f64]) -> (f64, &[f64]) {
        let (memory, results) = (&mut self.memory, &mut self.results);
        results.fill(0.0);
        self.programs
            .run(Stage::Parameters, memory, parameters, &mut []);
        self.programs.run(Stage::Tuning, memory, &[1.0], &mut []);
        self.programs.run(Stage::States, memory, states, results);
        let count = results.len() - 1;
        let constant = constants(
            &mut self.fields,
            parameters,
            &mut results[states.len()..count],
        );
        (
            results[count] + constant.unwrap_or(f64::NAN),
            &results[..count],
        )
    }
}
