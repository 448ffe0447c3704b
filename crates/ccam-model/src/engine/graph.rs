//! The expression graph of one year.

use super::pass::{Kernel, kernel};
pub(crate) use super::stage::{STAGES, Stage};
use crate::Curve;
use rustc_hash::FxHashMap;
use std::any::TypeId;
use std::rc::Rc;

/// A node's position. Operands always come before the node that uses them.
pub(crate) type Id = u32;

pub(crate) const ZERO: Id = 0;
pub(crate) const ONE: Id = 1;

/// For each year, a position in some vector, or [`ABSENT`].
pub(crate) type Positions = Rc<[u32]>;

/// Reading this position gives zero, and writing to it does nothing.
pub(crate) const ABSENT: u32 = u32::MAX;

pub(crate) enum Node {
    Constant(f64),
    Data(Vec<f64>),
    /// An entry of the input vector of the node's stage.
    Input(Positions),
    /// A sum of products, as a range of the graph's pool.
    Sum(u32, u32),
    /// A curve's value. The next three nodes are its derivatives.
    Curve {
        kernel: Kernel,
        x: Id,
        shape: Id,
    },
    /// A derivative of the curve `order` nodes back.
    Derivative {
        order: u32,
        x: Id,
    },
}

#[derive(Default)]
pub(crate) struct Graph {
    pub(crate) years: usize,
    pub(crate) nodes: Vec<Node>,
    /// For each node, the first stage at which all its inputs are known.
    pub(crate) known_at: Vec<Stage>,
    products: Vec<(Id, Id)>,
    constants: FxHashMap<u64, Id>,
    data: FxHashMap<Vec<u64>, Id>,
    inputs: FxHashMap<(Stage, Positions), Id>,
    sums: FxHashMap<[(Id, Id); 2], Id>,
    curves: FxHashMap<(TypeId, Id, Id), Id>,
}

impl Graph {
    pub(crate) fn new(years: usize) -> Self {
        let mut graph = Self {
            years,
            ..Self::default()
        };
        graph.constant(0.0);
        graph.constant(1.0);
        graph
    }

    fn push(&mut self, node: Node, known_at: Stage) -> Id {
        self.nodes.push(node);
        self.known_at.push(known_at);
        (self.nodes.len() - 1) as Id
    }

    pub(crate) fn constant(&mut self, value: f64) -> Id {
        // Adding zero turns -0 into 0.
        let key = (value + 0.0).to_bits();
        if let Some(&id) = self.constants.get(&key) {
            return id;
        }
        let id = self.push(Node::Constant(value), Stage::Data);
        self.constants.insert(key, id);
        id
    }

    pub(crate) fn data(&mut self, values: Vec<f64>) -> Id {
        let key: Vec<u64> = values.iter().map(|value| value.to_bits()).collect();
        if let Some(&id) = self.data.get(&key) {
            return id;
        }
        let id = self.push(Node::Data(values), Stage::Data);
        self.data.insert(key, id);
        id
    }

    pub(crate) fn input(&mut self, stage: Stage, positions: Positions) -> Id {
        if positions.iter().all(|&position| position == ABSENT) {
            return ZERO;
        }
        let key = (stage, positions);
        if let Some(&id) = self.inputs.get(&key) {
            return id;
        }
        let id = self.push(Node::Input(key.1.clone()), stage);
        self.inputs.insert(key, id);
        id
    }

    /// The inputs of a stage, in the order they were made.
    pub(crate) fn inputs(&self, stage: Stage) -> Vec<(Id, Positions)> {
        let input = |(id, node): (usize, &Node)| match node {
            Node::Input(positions) if self.known_at[id] == stage => {
                Some((id as Id, positions.clone()))
            }
            _ => None,
        };
        self.nodes.iter().enumerate().filter_map(input).collect()
    }

    /// The sum of the products of the pairs. Short sums are made only once.
    pub(crate) fn sum(&mut self, pairs: &[(Id, Id)]) -> Id {
        let start = self.products.len();
        let live = pairs
            .iter()
            .map(|&(a, b)| (a.max(b), a.min(b)))
            .filter(|&(_, b)| b != ZERO);
        self.products.extend(live);
        let key = match self.products[start..] {
            [] => return ZERO,
            [(only, ONE)] => {
                self.products.truncate(start);
                return only;
            }
            [only] => Some([only, (ZERO, ZERO)]),
            [first, second] => Some([first.max(second), first.min(second)]),
            _ => None,
        };
        if let Some(&id) = key.and_then(|key| self.sums.get(&key)) {
            self.products.truncate(start);
            return id;
        }
        let stages = self.products[start..]
            .iter()
            .map(|&(a, b)| self.stage(a).max(self.stage(b)));
        let known_at = stages.fold(Stage::Data, Stage::max);
        let id = self.push(
            Node::Sum(start as u32, self.products.len() as u32),
            known_at,
        );
        if let Some(key) = key {
            self.sums.insert(key, id);
        }
        id
    }

    pub(crate) fn product(&mut self, a: Id, b: Id) -> Id {
        self.sum(&[(a, b)])
    }

    /// The curve `C` at `x`. Nothing is differentiated with respect to `shape`.
    pub(crate) fn curve<C: Curve>(&mut self, x: Id, shape: Id) -> Id {
        let key = (TypeId::of::<C>(), x, shape);
        if let Some(&id) = self.curves.get(&key) {
            return id;
        }
        let known_at = self.stage(x).max(self.stage(shape));
        let id = self.push(
            Node::Curve {
                kernel: kernel::<C>,
                x,
                shape,
            },
            known_at,
        );
        for order in 1..=3 {
            self.push(Node::Derivative { order, x }, known_at);
        }
        self.curves.insert(key, id);
        id
    }

    pub(crate) fn stage(&self, id: Id) -> Stage {
        self.known_at[id as usize]
    }

    /// The pairs of a sum; none for any other node.
    pub(crate) fn products(&self, id: Id) -> &[(Id, Id)] {
        match self.nodes[id as usize] {
            Node::Sum(start, end) => &self.products[start as usize..end as usize],
            _ => &[],
        }
    }

    /// Calls `visit` with each node that must be computed before this one.
    pub(crate) fn for_operands(&self, id: Id, mut visit: impl FnMut(Id)) {
        match self.nodes[id as usize] {
            Node::Curve { x, shape, .. } => [x, shape].into_iter().for_each(visit),
            Node::Derivative { order, .. } => visit(id - order),
            _ => self
                .products(id)
                .iter()
                .flat_map(|&(a, b)| [a, b])
                .for_each(visit),
        }
    }
}
