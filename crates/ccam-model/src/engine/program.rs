//! Runs a scheduled graph over flat arrays, several years at a time.

use super::stage::{STAGES, Stage};
use crate::Curve;
use multiversion::multiversion;
use num_dual::Dual3;

/// The number of years computed together.
pub(super) const LANES: usize = 16;

/// One node's values in consecutive years.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Lanes(pub(super) [f64; LANES]);

/// Writes a curve and its first three derivatives, given `x` and the shape.
pub(crate) type Kernel = fn(&Lanes, &Lanes, &mut [Lanes; 4]);

// No version fuses a multiply with an add, so every processor gives the same bits.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub(super) fn kernel<C: Curve>(x: &Lanes, shape: &Lanes, out: &mut [Lanes; 4]) {
    let variable = |lane: usize| Dual3::from_re(x.0[lane]).derivative();
    let mut write = |lane: usize, y: Dual3<f64>| {
        [
            out[0].0[lane],
            out[1].0[lane],
            out[2].0[lane],
            out[3].0[lane],
        ] = [y.re, y.v1, y.v2, y.v3]
    };
    if x.0.iter().fold(true, |all, &x| all & C::is_ordinary(x)) {
        for lane in 0..LANES {
            write(lane, C::quickly(variable(lane), shape.0[lane]));
        }
    } else {
        for lane in 0..LANES {
            write(lane, C::at(variable(lane), shape.0[lane]));
        }
    }
}

/// One instruction. Its numbers are slots of a chunk's memory, or places in the program's lists.
pub(super) enum Step {
    Load {
        to: u32,
        table: u32,
    },
    Store {
        from: u32,
        table: u32,
    },
    Product {
        to: u32,
        pair: (u32, u32),
    },
    Sum {
        to: u32,
        start: u32,
        end: u32,
    },
    /// Fills four consecutive slots.
    Curve {
        to: u32,
        x: u32,
        shape: u32,
        kernel: Kernel,
    },
}

#[derive(Default)]
pub(super) struct Program {
    pub(super) steps: [Vec<Step>; STAGES],
    pub(super) products: Vec<(u32, u32)>,
    /// For each chunk of years and each table, the positions that its lanes read or write.
    pub(super) positions: Vec<Vec<[u32; LANES]>>,
    /// The number of slots in a chunk's memory.
    pub(super) slots: usize,
}

impl Program {
    /// Runs one stage for all years. It reads `input` and adds its results to `output`.
    pub(super) fn run(
        &self,
        stage: Stage,
        memory: &mut [Lanes],
        input: &[f64],
        output: &mut [f64],
    ) {
        for (slots, tables) in memory.chunks_exact_mut(self.slots).zip(&self.positions) {
            run_chunk(
                &self.steps[stage as usize],
                &self.products,
                tables,
                slots,
                input,
                output,
            );
        }
    }
}

/// Programs whose results add up. Their memories lie one after another.
#[derive(Default)]
pub(super) struct Programs(pub(super) Vec<Program>);

impl Programs {
    pub(super) fn run(
        &self,
        stage: Stage,
        mut memory: &mut [Lanes],
        input: &[f64],
        output: &mut [f64],
    ) {
        for program in &self.0 {
            let (own, rest) = memory.split_at_mut(program.slots * program.positions.len());
            program.run(stage, own, input, output);
            memory = rest;
        }
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn run_chunk(
    steps: &[Step],
    products: &[(u32, u32)],
    tables: &[[u32; LANES]],
    slots: &mut [Lanes],
    input: &[f64],
    output: &mut [f64],
) {
    for step in steps {
        match *step {
            Step::Load { to, table } => {
                for (value, &position) in
                    slots[to as usize].0.iter_mut().zip(&tables[table as usize])
                {
                    *value = input.get(position as usize).copied().unwrap_or(0.0);
                }
            }
            Step::Store { from, table } => {
                for (value, &position) in slots[from as usize].0.iter().zip(&tables[table as usize])
                {
                    if let Some(total) = output.get_mut(position as usize) {
                        *total += value;
                    }
                }
            }
            Step::Product { to, pair: (a, b) } => {
                let mut product = slots[a as usize];
                for (value, factor) in product.0.iter_mut().zip(&slots[b as usize].0) {
                    *value *= factor;
                }
                slots[to as usize] = product;
            }
            Step::Sum { to, start, end } => {
                let mut sum = Lanes::default();
                for &(a, b) in &products[start as usize..end as usize] {
                    let (a, b) = (&slots[a as usize].0, &slots[b as usize].0);
                    for lane in 0..LANES {
                        sum.0[lane] += a[lane] * b[lane];
                    }
                }
                slots[to as usize] = sum;
            }
            Step::Curve {
                to,
                x,
                shape,
                kernel,
            } => {
                let (x, shape) = (slots[x as usize], slots[shape as usize]);
                if let Some(out) = slots[to as usize..].first_chunk_mut() {
                    kernel(&x, &shape, out);
                }
            }
        }
    }
}
