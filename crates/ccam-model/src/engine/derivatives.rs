//! The chain rule: adds the derivatives of a graph to the graph itself.

use super::graph::{Graph, Id, Node, ONE, Stage, ZERO};
use std::collections::BTreeMap;
use std::rc::Rc;

/// Pairs of nodes whose products are to be summed.
type Products = Vec<(Id, Id)>;

/// Reverse mode: for each node, the derivative of the sum of `node * weight` over the seeds.
///
/// Weights are held fixed, and so are nodes that are known before the stage `from`.
pub(super) fn adjoints(graph: &mut Graph, seeds: &[(Id, Id)], from: Stage) -> Vec<Id> {
    let count = graph.nodes.len();
    let mut pending = Pending {
        heads: vec![u32::MAX; count],
        links: Vec::new(),
    };
    for &(node, weight) in seeds {
        pending.push(node, (weight, ONE));
    }
    let mut adjoints = vec![ZERO; count];
    let mut pairs = Vec::new();
    for id in (0..count as Id).rev() {
        if !pending.take(id, &mut pairs) || graph.stage(id) < from {
            continue;
        }
        let adjoint = graph.sum(&pairs);
        adjoints[id as usize] = adjoint;
        if let Node::Curve { x, .. } | Node::Derivative { x, .. } = graph.nodes[id as usize] {
            pending.push(x, (adjoint, id + 1));
        }
        for &(a, b) in graph.products(id) {
            pending.push(a, (adjoint, b));
            pending.push(b, (adjoint, a));
        }
    }
    adjoints
}

/// The products owed to each node's adjoint, as linked lists in one allocation.
struct Pending {
    heads: Vec<u32>,
    links: Vec<((Id, Id), u32)>,
}

impl Pending {
    fn push(&mut self, node: Id, pair: (Id, Id)) {
        let previous = std::mem::replace(&mut self.heads[node as usize], self.links.len() as u32);
        self.links.push((pair, previous));
    }

    fn take(&self, node: Id, pairs: &mut Vec<(Id, Id)>) -> bool {
        pairs.clear();
        let mut next = self.heads[node as usize];
        while let Some(&(pair, previous)) = self.links.get(next as usize) {
            pairs.push(pair);
            next = previous;
        }
        !pairs.is_empty()
    }
}

/// The Hessian in the states of the function whose `adjoints` are given, by pairs of state inputs.
///
/// Each curve and each product of two varying nodes adds an outer product of gradients. A gradient
/// is kept as a scale times a shared direction, so that a chain of curves costs one outer product.
///
/// A node whose adjoint varies lies inside a residual. Its part is multiplied by `exactness`, so
/// that 1 gives the Hessian, and 0 the Gauss-Newton matrix, which is never indefinite.
pub(super) fn hessian(graph: &mut Graph, adjoints: &[Id], exactness: Id) -> Vec<((Id, Id), Id)> {
    let mut gradients = Gradients {
        graph,
        known: vec![None; adjoints.len()],
        directions: Vec::new(),
    };
    let weights = gradients.outer_product_weights(adjoints);
    let Gradients {
        graph, directions, ..
    } = gradients;
    let mut entries: BTreeMap<(Id, Id), Vec<(Id, Id)>> = BTreeMap::new();
    for ((first, second), [mut outer, inner]) in weights {
        outer.push((graph.sum(&inner), exactness));
        let weight = graph.sum(&outer);
        let (mut short, mut long) = (&directions[first], &directions[second]);
        if short.len() > long.len() {
            (short, long) = (long, short);
        }
        for &(i, slope) in short.iter() {
            let scaled = graph.product(weight, slope);
            for &(j, other) in long.iter().filter(|&&(j, _)| first != second || j <= i) {
                let copies = if first != second && i == j { 2 } else { 1 };
                let entry = entries.entry((i.max(j), i.min(j))).or_default();
                entry.extend(std::iter::repeat_n((scaled, other), copies));
            }
        }
    }
    entries
        .into_iter()
        .map(|(states, pairs)| (states, graph.sum(&pairs)))
        .collect()
}

/// A node's gradient in the states: `scale` times a direction.
#[derive(Clone, Copy)]
struct Gradient {
    scale: Id,
    direction: usize,
}

struct Gradients<'a> {
    graph: &'a mut Graph,
    known: Vec<Option<Gradient>>,
    /// Sparse vectors of (state input, slope).
    directions: Vec<Rc<[(Id, Id)]>>,
}

impl Gradients<'_> {
    fn varies(&self, id: Id) -> bool {
        self.graph.stage(id) == Stage::States
    }

    /// For each pair of directions, the products that sum to the weight of their outer product:
    /// those of outermost nodes, and those of nodes inside residuals.
    fn outer_product_weights(
        &mut self,
        adjoints: &[Id],
    ) -> BTreeMap<(usize, usize), [Products; 2]> {
        let mut weights: BTreeMap<_, [Vec<_>; 2]> = BTreeMap::new();
        for (id, &adjoint) in (0..).zip(adjoints) {
            if adjoint == ZERO || !self.varies(id) {
                continue;
            }
            let inside = usize::from(self.varies(adjoint));
            if let Node::Curve { x, .. } = self.graph.nodes[id as usize] {
                let Gradient { scale, direction } = self.of(x);
                let pair = (
                    self.graph.product(adjoint, id + 2),
                    self.graph.product(scale, scale),
                );
                weights.entry((direction, direction)).or_default()[inside].push(pair);
            }
            for (a, b) in self.graph.products(id).to_vec() {
                if self.varies(a) && self.varies(b) {
                    let (a, b) = (self.of(a), self.of(b));
                    let both_ways =
                        self.graph
                            .constant(if a.direction == b.direction { 2.0 } else { 1.0 });
                    let pair = (
                        self.graph.product(adjoint, both_ways),
                        self.graph.product(a.scale, b.scale),
                    );
                    let key = (a.direction.max(b.direction), a.direction.min(b.direction));
                    weights.entry(key).or_default()[inside].push(pair);
                }
            }
        }
        weights
    }

    fn of(&mut self, id: Id) -> Gradient {
        if let Some(gradient) = self.known[id as usize] {
            return gradient;
        }
        let gradient = match self.graph.nodes[id as usize] {
            Node::Curve { x, .. } => {
                let inner = self.of(x);
                Gradient {
                    scale: self.graph.product(id + 1, inner.scale),
                    ..inner
                }
            }
            Node::Sum(..) => self.of_sum(id),
            _ => self.along(Rc::new([(id, ONE)])),
        };
        self.known[id as usize] = Some(gradient);
        gradient
    }

    fn of_sum(&mut self, id: Id) -> Gradient {
        let mut by_direction: BTreeMap<usize, Vec<(Id, Id)>> = BTreeMap::new();
        for (a, b) in self.graph.products(id).to_vec() {
            for (factor, other) in [(a, b), (b, a)] {
                if self.varies(factor) {
                    let Gradient { scale, direction } = self.of(factor);
                    by_direction
                        .entry(direction)
                        .or_default()
                        .push((scale, other));
                }
            }
        }
        let parts: Vec<_> = by_direction
            .iter()
            .map(|(&direction, pairs)| Gradient {
                scale: self.graph.sum(pairs),
                direction,
            })
            .collect();
        if let [only] = parts[..] {
            return only;
        }
        let mut slopes: BTreeMap<Id, Vec<(Id, Id)>> = BTreeMap::new();
        for part in parts {
            for &(state, slope) in self.directions[part.direction].iter() {
                slopes.entry(state).or_default().push((part.scale, slope));
            }
        }
        let direction = slopes
            .iter()
            .map(|(&state, pairs)| (state, self.graph.sum(pairs)))
            .collect();
        self.along(direction)
    }

    fn along(&mut self, direction: Rc<[(Id, Id)]>) -> Gradient {
        self.directions.push(direction);
        Gradient {
            scale: ONE,
            direction: self.directions.len() - 1,
        }
    }
}
