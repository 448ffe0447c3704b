//! The instructions of one stage of a program.

use crate::Curve;
use multiversion::multiversion;
use num_dual::Dual3;

/// Given `x` and the shape, writes a curve and its first three derivatives.
pub(crate) type Kernel = fn(&[f64], &[f64], &mut [f64], &mut [f64], &mut [f64], &mut [f64]);

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2+fma"))]
pub(super) fn kernel<C: Curve>(
    x: &[f64],
    shape: &[f64],
    value: &mut [f64],
    first: &mut [f64],
    second: &mut [f64],
    third: &mut [f64],
) {
    let lanes = x.len();
    let (shape, value) = (&shape[..lanes], &mut value[..lanes]);
    let (first, second, third) = (
        &mut first[..lanes],
        &mut second[..lanes],
        &mut third[..lanes],
    );
    let mut all_ordinary = true;
    for lane in 0..lanes {
        let y = C::quickly(Dual3::from_re(x[lane]).derivative(), shape[lane]);
        [value[lane], first[lane], second[lane], third[lane]] = [y.re, y.v1, y.v2, y.v3];
        all_ordinary &= C::is_ordinary(x[lane]);
    }
    if all_ordinary {
        return;
    }
    for lane in (0..lanes).filter(|&lane| !C::is_ordinary(x[lane])) {
        let y = C::at(Dual3::from_re(x[lane]).derivative(), shape[lane]);
        [value[lane], first[lane], second[lane], third[lane]] = [y.re, y.v1, y.v2, y.v3];
    }
}

/// One instruction. Its numbers are slots of a chunk's memory, or places in lists.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// Reads each year's own position.
    Load { to: u32, table: u32 },
    /// Reads one position for all years.
    Fill { to: u32, position: u32 },
    /// Adds to each year's own position.
    Store { from: u32, table: u32 },
    /// Adds all years to one position.
    Total { from: u32, position: u32 },
    /// Adds up products. From `scaled` on, the second factor is the same in every year.
    Sum {
        to: u32,
        start: u32,
        scaled: u32,
        end: u32,
    },
    /// Fills four consecutive slots, which lie after those that it reads.
    Curve {
        to: u32,
        x: u32,
        shape: u32,
        /// Whether all years have the same.
        is_uniform: bool,
        kernel: Kernel,
    },
}

#[derive(Default)]
pub(super) struct Pass {
    pub(super) steps: Vec<Step>,
    /// Pairs of slots.
    pub(super) products: Vec<(u32, u32)>,
}

impl Pass {
    /// The pass for an input that is zero but at `position`. `reads` says whether a table has that.
    /// It computes nothing that is zero or that no output needs, so no later stage may read its slots.
    pub(super) fn pruned(
        &self,
        slots: usize,
        position: usize,
        reads: impl Fn(usize) -> bool,
    ) -> Self {
        let (mut steps, mut is_zero) = (Vec::new(), vec![false; slots]);
        let (mut products, mut count) = (self.products.clone(), 0);
        for &step in &self.steps {
            let kept = match step {
                Step::Load { to, table } => {
                    is_zero[to as usize] = !reads(table as usize);
                    (!is_zero[to as usize]).then_some(step)
                }
                Step::Fill { to, position: own } => {
                    is_zero[to as usize] = own as usize != position;
                    (!is_zero[to as usize]).then_some(step)
                }
                Step::Store { from, .. } | Step::Total { from, .. } => {
                    (!is_zero[from as usize]).then_some(step)
                }
                Step::Sum {
                    to,
                    start,
                    scaled,
                    end,
                } => {
                    let first = count as u32;
                    let mut keep = |from: u32, to: u32| {
                        // No branch, since none could be predicted.
                        for &(a, b) in &self.products[from as usize..to as usize] {
                            products[count] = (a, b);
                            count += usize::from(!(is_zero[a as usize] | is_zero[b as usize]));
                        }
                        count as u32
                    };
                    let (scaled, end) = (keep(start, scaled), keep(scaled, end));
                    is_zero[to as usize] = first == end;
                    (first < end).then_some(Step::Sum {
                        to,
                        start: first,
                        scaled,
                        end,
                    })
                }
                Step::Curve { .. } => Some(step),
            };
            steps.extend(kept);
        }
        let products = products[..count].to_vec();
        Self { steps, products }.without_unread(slots)
    }

    fn without_unread(mut self, slots: usize) -> Self {
        let mut is_read = vec![false; slots];
        self.steps.reverse();
        self.steps.retain(|step| match *step {
            Step::Load { to, .. } | Step::Fill { to, .. } => {
                std::mem::take(&mut is_read[to as usize])
            }
            Step::Store { from, .. } | Step::Total { from, .. } => {
                is_read[from as usize] = true;
                true
            }
            Step::Sum { to, start, end, .. } => {
                let is_needed = std::mem::take(&mut is_read[to as usize]);
                if is_needed {
                    for &(a, b) in &self.products[start as usize..end as usize] {
                        (is_read[a as usize], is_read[b as usize]) = (true, true);
                    }
                }
                is_needed
            }
            Step::Curve { x, shape, .. } => {
                (is_read[x as usize], is_read[shape as usize]) = (true, true);
                true
            }
        });
        self.steps.reverse();
        self.steps.shrink_to_fit();
        self
    }
}
