//! Turns a graph into a program: what each stage computes, and where it keeps the results.

use super::aligned::Aligned;
use super::graph::{Graph, Id, Node, ONE, Positions, STAGES, Stage, ZERO};
use super::pass::Step;
use super::program::Program;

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
pub(super) fn schedule(graph: &Graph, mut outputs: Vec<Output>) -> (Program, Aligned) {
    outputs.retain(|output| output.node != ZERO);
    outputs.sort_by_key(|output| (output.stage, output.node));
    let count = graph.nodes.len();
    let mut scheduler = Scheduler {
        graph,
        uses: usage(graph, &outputs),
        slots: vec![0; count],
        free: Vec::new(),
        is_uniform: uniform_nodes(graph),
        program: Program::for_years(graph.years),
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

/// For each node, whether it is the same in every year.
fn uniform_nodes(graph: &Graph) -> Vec<bool> {
    let mut is_uniform: Vec<bool> = Vec::with_capacity(graph.nodes.len());
    for (id, node) in (0..).zip(&graph.nodes) {
        let mut own = match node {
            Node::Data(_) => false,
            Node::Input(positions) => only_position(positions).is_some(),
            _ => true,
        };
        graph.for_operands(id, |operand| own &= is_uniform[operand as usize]);
        is_uniform.push(own);
    }
    is_uniform
}

fn only_position(positions: &[u32]) -> Option<u32> {
    let first = *positions.first()?;
    positions
        .iter()
        .all(|&other| other == first)
        .then_some(first)
}

struct Scheduler<'a> {
    graph: &'a Graph,
    uses: Vec<Usage>,
    slots: Vec<u32>,
    free: Vec<u32>,
    is_uniform: Vec<bool>,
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
            Node::Input(ref positions) => match (self.claim(id), only_position(positions)) {
                (to, Some(position)) => Step::Fill { to, position },
                (to, None) => Step::Load {
                    to,
                    table: self.table(positions),
                },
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
                    is_uniform: self.is_uniform[id as usize],
                    kernel,
                }
            }
            Node::Sum(..) => {
                let start = self.program.passes[stage].products.len() as u32;
                let scaled = self.push_products(stage, id, false);
                let end = self.push_products(stage, id, true);
                Step::Sum {
                    to: self.claim(id),
                    start,
                    scaled,
                    end,
                }
            }
        };
        self.program.passes[stage].steps.push(step);
    }

    /// Adds a sum's products that have a uniform factor, and gives their end; or those that have none.
    fn push_products(&mut self, stage: usize, sum: Id, scaled: bool) -> u32 {
        for &(a, b) in self.graph.products(sum) {
            let (a, b) = if self.is_uniform[b as usize] {
                (a, b)
            } else {
                (b, a)
            };
            if self.uses[a as usize].spliced {
                self.push_products(stage, a, scaled);
            } else if self.is_uniform[b as usize] == scaled {
                let pair = (self.read(a), self.read(b));
                self.program.passes[stage].products.push(pair);
            }
        }
        self.program.passes[stage].products.len() as u32
    }

    fn store(&mut self, output: &Output) {
        let from = self.read(output.node);
        let step = match only_position(&output.positions) {
            Some(position) => Step::Total { from, position },
            None => Step::Store {
                from,
                table: self.table(&output.positions),
            },
        };
        self.program.passes[output.stage as usize].steps.push(step);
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

    /// Lanes past a chunk's last year read as that year does, to stay finite.
    fn table(&mut self, positions: &[u32]) -> u32 {
        let Program { chunks, lanes, .. } = &mut self.program;
        let table = chunks
            .first()
            .map_or(0, |chunk| chunk.positions.len() / *lanes);
        for (chunk, years) in chunks.iter_mut().zip(positions.chunks(*lanes)) {
            chunk.positions.extend(years);
            chunk
                .positions
                .resize((table + 1) * *lanes, years[years.len() - 1]);
        }
        table as u32
    }

    fn memory(&mut self, data_nodes: &[Id]) -> Aligned {
        self.program.slots = self.program.slots.max(1);
        let Program {
            chunks,
            lanes,
            slots,
            ..
        } = &self.program;
        let mut memory = Aligned::zeros(slots * lanes * chunks.len());
        for (chunk, slots) in chunks.iter().zip(memory.chunks_exact_mut(slots * lanes)) {
            for &id in data_nodes {
                let slot = &mut slots[self.slots[id as usize] as usize * lanes..][..*lanes];
                match &self.graph.nodes[id as usize] {
                    Node::Constant(value) => slot.fill(*value),
                    Node::Data(values) => {
                        let years = &values[chunk.first_year..][..chunk.years];
                        slot.fill(years[chunk.years - 1]);
                        slot[..chunk.years].copy_from_slice(years);
                    }
                    _ => {}
                }
            }
        }
        self.program.run(Stage::Data, &mut memory, &[], &mut []);
        memory
    }
}
