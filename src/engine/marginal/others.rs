//! R, the sum of the other stations' variables, at each step of a walk.
//!
//! Taking a station's variable from a running total would subtract, and lose small terms. So R is the sum of the
//! positions that the lap has yet to reach, plus that of those which it has passed. Both are summed in blocks of
//! about the square root of all positions, which keeps each chain of roundings short.
//!
//! Every sum is a series of `degree` terms. The callers pass the degree, so that a constant one unrolls the loops.

use std::ops::Range;

use crate::arithmetic::{Arithmetic, vectorized};

pub(super) struct OtherSums<V> {
    positions: usize,
    block_len: usize,
    /// For each block, the sum of its variables.
    totals: Vec<V>,
    /// For each block, the sum of the blocks before it.
    earlier_blocks: Vec<V>,
    /// The sum of the blocks that this lap has finished.
    finished_blocks: Vec<V>,
    /// For each position of the current block, the sum of all variables outside the block or before that position.
    outside: Vec<V>,
    /// The sum of the variables that this lap has passed in the current block.
    passed: Vec<V>,
    current: Range<usize>,
    /// Whether any station has several visits, so that variables change their positions.
    has_moves: bool,
    /// Whether a variable has left the current block for another.
    has_left_block: bool,
}

impl<V: Clone> OtherSums<V> {
    pub fn new<A: Arithmetic<Value = V>>(ar: &A, positions: usize, degree: usize, has_moves: bool) -> Self {
        let block_len: usize = positions.isqrt() + 1;
        let series = |count: usize| vec![ar.zero(); count * degree];
        Self {
            positions,
            block_len,
            totals: series(positions.div_ceil(block_len)),
            earlier_blocks: series(positions.div_ceil(block_len)),
            finished_blocks: series(1),
            outside: series(block_len),
            passed: series(1),
            current: 0..0,
            has_moves,
            has_left_block: false,
        }
    }

    #[inline(always)]
    pub fn block_count(&self) -> usize {
        self.positions.div_ceil(self.block_len)
    }

    /// The additions that a variable goes through on its way into R: within its own block, over the blocks, and within the
    /// current one. Variables that move can double the first and the last.
    pub fn roundings(&self) -> usize {
        let in_blocks: usize = 2 * self.block_len * (1 + usize::from(self.has_moves));
        in_blocks + self.positions / self.block_len
    }

    /// Sums each block of `variables`. Later laps find these totals left by the lap before.
    #[inline(always)]
    pub fn add_up<A: Arithmetic<Value = V>>(&mut self, ar: &A, degree: usize, variables: &[V]) {
        self.totals.fill(ar.zero());
        for (total, block) in self.totals.chunks_mut(degree).zip(variables.chunks(self.block_len * degree)) {
            for (at, term) in block.iter().enumerate() {
                total[at % degree] = ar.add(&total[at % degree], term);
            }
        }
    }

    #[inline(always)]
    pub fn start_lap<A: Arithmetic<Value = V>>(&mut self, ar: &A, degree: usize) {
        for at in degree..self.earlier_blocks.len() {
            self.earlier_blocks[at] = ar.add(&self.earlier_blocks[at - degree], &self.totals[at - degree]);
        }
        self.finished_blocks.fill(ar.zero());
    }

    /// Returns the positions of `block`, which are to be passed from the last to the first.
    #[inline(always)]
    pub fn start_block<A: Arithmetic<Value = V>>(
        &mut self,
        ar: &A,
        degree: usize,
        block: usize,
        variables: &[V],
    ) -> Range<usize> {
        let positions: Range<usize> = block * self.block_len..self.positions.min((block + 1) * self.block_len);
        for n in 0..degree {
            self.outside[n] = ar.add(&self.earlier_blocks[block * degree + n], &self.finished_blocks[n]);
            self.passed[n] = ar.zero();
        }
        for (at, term) in variables[positions.start * degree..(positions.end - 1) * degree].iter().enumerate() {
            self.outside[at + degree] = ar.add(&self.outside[at], term);
        }
        self.current = positions.clone();
        positions
    }

    /// The terms of R at the `offset`th position of the current block.
    #[inline(always)]
    pub fn terms<A: Arithmetic<Value = V>>(&self, ar: &A, degree: usize, offset: usize) -> impl Fn(usize) -> V {
        // Slicing once spares each term a check of its bounds.
        let outside: &[V] = &self.outside[offset * degree..][..degree];
        let passed: &[V] = &self.passed[..degree];
        #[inline(always)]
        move |n| ar.add(&outside[n], &passed[n])
    }

    /// Moves on past a position that now has `variable`.
    #[inline(always)]
    pub fn pass<A: Arithmetic<Value = V>>(&mut self, ar: &A, degree: usize, variable: &[V]) {
        add_series(ar, &mut self.passed[..degree], variable);
    }

    /// Notes that the step at `position` has put a `variable` at the position `to`, which is another.
    #[inline(always)]
    pub fn hand_back<A: Arithmetic<Value = V>>(&mut self, ar: &A, position: usize, to: usize, variable: &[V]) {
        let degree: usize = variable.len();
        let first: usize = self.current.start;
        if (first..position).contains(&to) {
            // The steps between the two will see it before them.
            for offset in to + 1 - first..position - first {
                add_series(ar, &mut self.outside[offset * degree..], variable);
            }
            return;
        }
        add_series(ar, &mut self.passed, variable);
        if !self.current.contains(&to) {
            add_series(ar, &mut self.totals[to / self.block_len * degree..], variable);
            self.has_left_block = true;
        }
    }

    #[inline(always)]
    pub fn finish_block<A: Arithmetic<Value = V>>(&mut self, ar: &A, degree: usize, block: usize, variables: &[V]) {
        if std::mem::take(&mut self.has_left_block) {
            return self.sum_again(ar, degree, block, variables);
        }
        for n in 0..degree {
            self.finished_blocks[n] = ar.add(&self.finished_blocks[n], &self.passed[n]);
            self.totals[block * degree + n] = self.passed[n].clone();
        }
    }

    /// Finishes a `block` whose steps have changed the totals of others.
    #[inline(never)]
    fn sum_again<A: Arithmetic<Value = V>>(&mut self, ar: &A, degree: usize, block: usize, variables: &[V]) {
        vectorized!(ar, {
            let total: &mut [V] = &mut self.totals[block * degree..][..degree];
            total.fill(ar.zero());
            for variable in variables[self.current.start * degree..self.current.end * degree].chunks(degree) {
                add_series(ar, total, variable);
            }
            self.start_lap(ar, degree);
            for total in self.totals[block * degree..].chunks(degree) {
                add_series(ar, &mut self.finished_blocks, total);
            }
        });
    }
}

#[inline(always)]
fn add_series<A: Arithmetic>(ar: &A, sums: &mut [A::Value], terms: &[A::Value]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum = ar.add(sum, term);
    }
}
