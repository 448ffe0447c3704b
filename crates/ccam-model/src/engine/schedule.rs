//! Turns a graph into a program: what each stage computes, and where it keeps the results.

use super::graph::{ABSENT, Graph, Id, Node, ONE, Positions, STAGES, Stage, ZERO};
use super::program::{LANES, Lanes, Program, Step};

/// A node whose values a stage adds to its output vector.
pub(super) struct Output {
    pub(super) stage: Stage,
    pub(super) node: Id,
    pub(super) positions: Positions,
}

impl Output {
    /// The derivative in each input, at the input's own positions moved on by `offset`.
    pub(super) fn derivatives(
        stage: Stage,
        adjoints: &[Id],
        inputs: &[(Id, Positions)],
        offset: usize,
    ) -> Vec<Self> {
        let outputs = inputs.iter().map(|(id, positions)| Self {
            stage,
            node: adjoints[*id as usize],
            positions: positions
                .iter()
                .map(|position| position.saturating_add(offset as u32))
                .collect(),
        });
        outputs.collect()
    }
}

/// The program that computes the outputs, and its memory with the data stage done.
pub(super) fn schedule(graph: &Graph, mut outputs: Vec<Output>) -> (Program, Vec<Lanes>) {
    outputs.retain(|output| output.node != ZERO);
    outputs.sort_by_key(|output| (output.stage, output.node));
    let count = graph.nodes.len();
    let mut scheduler = Scheduler {
        graph,
        uses: usage(graph, &outputs),
        slots: vec![0; count],
        free: Vec::new(),
        program: Program {
            positions: vec![Vec::new(); graph.years.div_ceil(LANES)],
            ..Program::default()
        },
    };
    let mut by_stage: [Vec<Id>; STAGES] = Default::default();
    for (id, usage) in (0..).zip(&scheduler.uses) {
        if let Some(stage) = usage.stage.filter(|_| !usage.spliced) {
            by_stage[stage as usize].push(id);
        }
    }
    for (stage, nodes) in by_stage.iter().enumerate() {
        // Computing each output's operands just before it keeps the working set in the cache.
        for output in outputs
            .iter()
            .filter(|output| output.stage as usize == stage)
        {
            scheduler.compute(stage, output.node);
            scheduler.store(output);
        }
        for &id in nodes {
            scheduler.compute(stage, id);
        }
    }
    let memory = scheduler.memory(&by_stage[Stage::Data as usize]);
    (scheduler.program, memory)
}

#[derive(Clone, Copy, Default)]
struct Usage {
    /// The stage that computes the node; `None` if nothing needs it.
    stage: Option<Stage>,
    first_reader: Option<Stage>,
    last_reader: Option<Stage>,
    reads_left: u32,
    computed: bool,
    /// Whether the node is a sum whose products become part of the one sum that adds it.
    spliced: bool,
}

impl Usage {
    fn read_by(&mut self, stage: Stage) {
        self.first_reader = Some(self.first_reader.map_or(stage, |first| first.min(stage)));
        self.last_reader = self.last_reader.max(Some(stage));
        self.reads_left += 1;
    }

    fn is_temporary(&self) -> bool {
        self.stage == self.last_reader && self.stage != Some(Stage::Data)
    }
}

fn usage(graph: &Graph, outputs: &[Output]) -> Vec<Usage> {
    let mut uses = vec![Usage::default(); graph.nodes.len()];
    for output in outputs {
        uses[output.node as usize].read_by(output.stage);
    }
    for id in (0..graph.nodes.len()).rev() {
        let Some(first_reader) = uses[id].first_reader else {
            continue;
        };
        // What depends on no state is hoisted out of the inner iterations.
        let hoisted =
            graph.known_at[id] < Stage::States || matches!(graph.nodes[id], Node::Input(_));
        let stage = if hoisted {
            graph.known_at[id]
        } else {
            first_reader
        };
        uses[id].stage = Some(stage);
        graph.for_operands(id as Id, |operand| uses[operand as usize].read_by(stage));
    }
    for id in 0..graph.nodes.len() {
        for &(term, _) in graph.products(id as Id).iter().filter(|pair| pair.1 == ONE) {
            let usage = uses[term as usize];
            if usage.reads_left == 1
                && usage.stage == uses[id].stage
                && !graph.products(term).is_empty()
            {
                uses[term as usize].spliced = true;
            }
        }
    }
    uses
}

struct Scheduler<'a> {
    graph: &'a Graph,
    uses: Vec<Usage>,
    slots: Vec<u32>,
    free: Vec<u32>,
    program: Program,
}

impl Scheduler<'_> {
    /// Adds the steps for a node and its operands, unless they are there already.
    fn compute(&mut self, stage: usize, id: Id) {
        if std::mem::replace(&mut self.uses[id as usize].computed, true) {
            return;
        }
        self.graph
            .for_operands(id, |operand| self.compute(stage, operand));
        let step = match self.graph.nodes[id as usize] {
            Node::Constant(_) | Node::Data(_) => {
                self.claim(id);
                return;
            }
            Node::Derivative { .. } => return,
            Node::Sum(..) if self.uses[id as usize].spliced => return,
            Node::Input(ref positions) => Step::Load {
                to: self.claim(id),
                table: self.table(positions, true),
            },
            Node::Curve { kernel, x, shape } => {
                let to = self.program.slots as u32;
                self.program.slots += 4;
                for order in 0..4 {
                    self.slots[(id + order) as usize] = to + order;
                    self.uses[(id + order) as usize].last_reader = None;
                }
                Step::Curve {
                    to,
                    x: self.read(x),
                    shape: self.read(shape),
                    kernel,
                }
            }
            Node::Sum(..) => {
                let start = self.program.products.len();
                self.push_products(id);
                let to = self.claim(id);
                if let [pair] = self.program.products[start..] {
                    self.program.products.pop();
                    Step::Product { to, pair }
                } else {
                    Step::Sum {
                        to,
                        start: start as u32,
                        end: self.program.products.len() as u32,
                    }
                }
            }
        };
        self.program.steps[stage].push(step);
    }

    fn push_products(&mut self, sum: Id) {
        for &(a, b) in self.graph.products(sum) {
            if self.uses[a as usize].spliced {
                self.push_products(a);
            } else {
                let pair = (self.read(a), self.read(b));
                self.program.products.push(pair);
            }
        }
    }

    fn store(&mut self, output: &Output) {
        let step = Step::Store {
            from: self.read(output.node),
            table: self.table(&output.positions, false),
        };
        self.program.steps[output.stage as usize].push(step);
    }

    /// A slot for a node. One that outlives its stage is never shared, since stages are rerun.
    fn claim(&mut self, id: Id) -> u32 {
        let reused = self.uses[id as usize]
            .is_temporary()
            .then(|| self.free.pop())
            .flatten();
        self.slots[id as usize] = reused.unwrap_or_else(|| {
            self.program.slots += 1;
            self.program.slots as u32 - 1
        });
        self.slots[id as usize]
    }

    fn read(&mut self, id: Id) -> u32 {
        let usage = &mut self.uses[id as usize];
        usage.reads_left -= 1;
        if usage.reads_left == 0 && usage.is_temporary() {
            self.free.push(self.slots[id as usize]);
        }
        self.slots[id as usize]
    }

    /// Lanes past the last year read as that year does, to stay finite, and write nothing.
    fn table(&mut self, positions: &[u32], is_read: bool) -> u32 {
        let padding = if is_read {
            positions[positions.len() - 1]
        } else {
            ABSENT
        };
        for (tables, years) in self
            .program
            .positions
            .iter_mut()
            .zip(positions.chunks(LANES))
        {
            let mut table = [padding; LANES];
            table[..years.len()].copy_from_slice(years);
            tables.push(table);
        }
        self.program.positions[0].len() as u32 - 1
    }

    fn memory(&mut self, data_nodes: &[Id]) -> Vec<Lanes> {
        self.program.slots = self.program.slots.max(1);
        let mut memory = vec![Lanes::default(); self.program.slots * self.program.positions.len()];
        for (chunk, slots) in memory.chunks_exact_mut(self.program.slots).enumerate() {
            let year = |lane: usize| (chunk * LANES + lane).min(self.graph.years - 1);
            for &id in data_nodes {
                slots[self.slots[id as usize] as usize].0 = match &self.graph.nodes[id as usize] {
                    Node::Constant(value) => [*value; LANES],
                    Node::Data(values) => std::array::from_fn(|lane| values[year(lane)]),
                    _ => continue,
                };
            }
        }
        self.program.run(Stage::Data, &mut memory, &[], &mut []);
        memory
    }
}
