//! R, the sum of the other stations' variables, at each step of a walk.
//!
//! Taking a station's variable from a running total would subtract, and lose small terms. So R is the sum of the
//! positions that the lap has yet to reach, plus that of those which it has passed. Both are summed in blocks of
//! about √N positions, which keeps each chain of roundings short.
//!
//! Every sum is a series of `degree` terms. The callers pass the degree, so that a constant one unrolls the loops.

use std::ops::Range;

use crate::arithmetic::Arithmetic;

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
}

impl<V: Clone> OtherSums<V> {
    pub fn new<A: Arithmetic<Value = V>>(ar: &A, positions: usize, degree: usize) -> Self {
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
        }
    }

    #[inline(always)]
    pub fn block_count(&self) -> usize {
        self.positions.div_ceil(self.block_len)
    }

    /// The additions that a variable goes through on its way into R.
    pub fn roundings(&self) -> usize {
        self.block_len + self.positions / self.block_len + 4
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
        positions
    }

    /// The term `n` of R, at the `offset`th position of the current block.
    #[inline(always)]
    pub fn term<A: Arithmetic<Value = V>>(&self, ar: &A, degree: usize, offset: usize, n: usize) -> V {
        ar.add(&self.outside[offset * degree + n], &self.passed[n])
    }

    /// Moves on past a position that now has `variable`.
    #[inline(always)]
    pub fn pass<A: Arithmetic<Value = V>>(&mut self, ar: &A, degree: usize, variable: &[V]) {
        for (sum, term) in self.passed[..degree].iter_mut().zip(variable) {
            *sum = ar.add(sum, term);
        }
    }

    #[inline(always)]
    pub fn finish_block<A: Arithmetic<Value = V>>(&mut self, ar: &A, degree: usize, block: usize) {
        for n in 0..degree {
            self.finished_blocks[n] = ar.add(&self.finished_blocks[n], &self.passed[n]);
            self.totals[block * degree + n] = self.passed[n].clone();
        }
    }
}
