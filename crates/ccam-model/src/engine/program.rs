//! Runs a scheduled graph over flat arrays, many years at a time.

use super::aligned::{Aligned, LINE};
use super::pass::{Pass, Step};
use super::stage::{STAGES, Stage};
use multiversion::multiversion;
use multiversion::target::target_cfg_f;

/// The most years that are computed together. AVX2's registers can just hold their sums.
const MOST_LANES: usize = 7 * LINE;

/// Consecutive years, which are computed together as the lanes of vectors.
pub(super) struct Chunk {
    pub(super) first_year: usize,
    pub(super) years: usize,
    /// Table after table, the position that each lane reads or writes.
    pub(super) positions: Vec<u32>,
}

pub(super) struct Program {
    pub(super) passes: [Pass; STAGES],
    pub(super) chunks: Vec<Chunk>,
    /// The numbers in a slot, which holds one node's values in a chunk's years.
    pub(super) lanes: usize,
    /// The number of slots in a chunk's memory.
    pub(super) slots: usize,
}

impl Program {
    /// A program without steps, with its years in the fewest chunks of one length.
    pub(super) fn for_years(years: usize) -> Self {
        let even_share = years.div_ceil(years.div_ceil(MOST_LANES).max(1));
        let lanes = even_share.max(1).next_multiple_of(LINE);
        let chunk = |first_year| Chunk {
            first_year,
            years: lanes.min(years - first_year),
            positions: Vec::new(),
        };
        Self {
            passes: Default::default(),
            chunks: (0..years).step_by(lanes).map(chunk).collect(),
            lanes,
            slots: 0,
        }
    }

    /// Runs one stage for all years. It reads `input` and adds its results to `output`.
    pub(super) fn run(&self, stage: Stage, memory: &mut [f64], input: &[f64], output: &mut [f64]) {
        self.run_pass(&self.passes[stage as usize], memory, input, output);
    }

    fn run_pass(&self, pass: &Pass, memory: &mut [f64], input: &[f64], output: &mut [f64]) {
        let run = match self.lanes / LINE {
            1 => run_chunk::<8>,
            2 => run_chunk::<16>,
            3 => run_chunk::<24>,
            4 => run_chunk::<32>,
            5 => run_chunk::<40>,
            6 => run_chunk::<48>,
            _ => run_chunk::<MOST_LANES>,
        };
        let memories = memory.chunks_exact_mut(self.slots * self.lanes);
        for (chunk, slots) in self.chunks.iter().zip(memories) {
            run(pass, chunk, slots, input, output);
        }
    }

    /// What remains of a stage when its input is zero but at one position.
    fn pass_reading_only(&self, stage: Stage, position: usize) -> Pass {
        let has = |chunk: &Chunk, table: usize| {
            chunk.positions[table * self.lanes..][..chunk.years].contains(&(position as u32))
        };
        self.passes[stage as usize].pruned(self.slots, position, |table| {
            self.chunks.iter().any(|chunk| has(chunk, table))
        })
    }
}

/// Programs whose results add up.
#[derive(Default)]
pub(super) struct Programs(pub(super) Vec<Program>);

/// The memory of each program.
pub(crate) type Memory = Vec<Aligned>;

impl Programs {
    pub(super) fn run(&self, stage: Stage, memory: &mut Memory, input: &[f64], output: &mut [f64]) {
        for (program, memory) in self.0.iter().zip(memory) {
            program.run(stage, memory, input, output);
        }
    }

    /// For each program, what remains of a stage when its input is zero but at one position.
    pub(super) fn passes_reading_only(&self, stage: Stage, position: usize) -> Vec<Pass> {
        let programs = self.0.iter();
        programs
            .map(|program| program.pass_reading_only(stage, position))
            .collect()
    }

    /// Runs such passes in the place of their stage.
    pub(super) fn run_passes(
        &self,
        passes: &[Pass],
        memory: &mut Memory,
        input: &[f64],
        output: &mut [f64],
    ) {
        for ((program, pass), memory) in self.0.iter().zip(passes).zip(memory) {
            program.run_pass(pass, memory, input, output);
        }
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+fma", "x86_64+avx2+fma"))]
fn run_chunk<const LANES: usize>(
    pass: &Pass,
    chunk: &Chunk,
    memory: &mut [f64],
    input: &[f64],
    output: &mut [f64],
) {
    // Without the instruction, a fused product would be a slow call.
    let fuses = target_cfg_f!(any(target_feature = "fma", target_arch = "aarch64"));
    let add_product = |total: &mut f64, a: f64, b: f64| {
        *total = if fuses {
            a.mul_add(b, *total)
        } else {
            a * b + *total
        }
    };
    let slots = memory.as_chunks_mut::<LANES>().0;
    let tables = chunk.positions.as_chunks::<LANES>().0;
    let read = |position: u32| input.get(position as usize).copied().unwrap_or(0.0);
    for step in &pass.steps {
        match *step {
            Step::Load { to, table } => {
                for (value, &position) in slots[to as usize].iter_mut().zip(&tables[table as usize])
                {
                    *value = read(position);
                }
            }
            Step::Fill { to, position } => slots[to as usize] = [read(position); LANES],
            Step::Store { from, table } => {
                let values = &slots[from as usize][..chunk.years];
                for (value, &position) in values.iter().zip(&tables[table as usize]) {
                    if let Some(total) = output.get_mut(position as usize) {
                        *total += value;
                    }
                }
            }
            Step::Total { from, position } => {
                if let Some(total) = output.get_mut(position as usize) {
                    *total += sum(&slots[from as usize][..chunk.years]);
                }
            }
            Step::Sum {
                to,
                start,
                scaled,
                end,
            } => {
                let mut sum = [0.0; LANES];
                for &(a, b) in &pass.products[start as usize..scaled as usize] {
                    let (a, b) = (&slots[a as usize], &slots[b as usize]);
                    for lane in 0..LANES {
                        add_product(&mut sum[lane], a[lane], b[lane]);
                    }
                }
                for &(a, b) in &pass.products[scaled as usize..end as usize] {
                    let (a, b) = (&slots[a as usize], slots[b as usize][0]);
                    for lane in 0..LANES {
                        add_product(&mut sum[lane], a[lane], b);
                    }
                }
                slots[to as usize] = sum;
            }
            Step::Curve {
                to,
                x,
                shape,
                is_uniform,
                kernel,
            } => {
                let (earlier, own) = slots.split_at_mut(to as usize);
                let (x, shape) = (&earlier[x as usize], &earlier[shape as usize]);
                let Some(orders) = own.first_chunk_mut::<4>() else {
                    continue;
                };
                let lanes = if is_uniform { 1 } else { LANES };
                let parts = orders.each_mut().map(|order| &mut order[..lanes]);
                let [value, first, second, third] = parts;
                kernel(&x[..lanes], &shape[..lanes], value, first, second, third);
                if is_uniform {
                    for order in orders {
                        *order = [order[0]; LANES];
                    }
                }
            }
        }
    }
}

/// In four running sums that the compiler can vectorise.
#[inline(always)]
fn sum(values: &[f64]) -> f64 {
    let (fours, rest) = values.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for four in fours {
        for i in 0..4 {
            sums[i] += four[i];
        }
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest.iter().sum::<f64>()
}
