//! How far an x is from solving x = Tx + r, with what rounding may hide of that.

use super::staying::SplitLap;
use super::system::System;
use crate::arithmetic::vectors::dot;
use crate::arithmetic::{Real, vectorized};
use crate::engine::tables::{Lap, Runner};

/// An x, with the r of its system.
pub(super) struct Candidate<'a, V> {
    pub x: &'a [V],
    pub inflow: &'a [V],
    /// 1 / r.
    pub scales: &'a [V],
}

/// The size of a residual.
pub(super) struct Sizes<V> {
    pub largest: V,
    pub norm: V,
    /// The largest term that the lap's own roundings can hide.
    pub floor: V,
}

pub(super) struct Residual<A: Real> {
    /// (r + Tx − x) / r.
    pub terms: Vec<A::Value>,
    /// What the latest x has become at each visit, as far as the series keep it.
    pub carried: Vec<Vec<A::Value>>,
    split: SplitLap<A::Value>,
}

impl<A: Real> Residual<A> {
    /// The series of the `visits` keep `kept` terms of the top degree.
    pub fn new(runner: &Runner<A>, visits: usize, kept: usize) -> Self {
        Self {
            terms: runner.zeros(runner.monomials.block(runner.degree).len()),
            carried: vec![runner.zeros(kept); visits],
            split: SplitLap::new(runner),
        }
    }

    /// Takes the `candidate` round a lap, and writes its residual. In the lanes of `splits` that comes from a [`SplitLap`].
    pub fn measure(
        &mut self,
        runner: &mut Runner<A>,
        lap: &mut Lap<A>,
        system: &System<A::Value>,
        candidate: &Candidate<A::Value>,
        splits: A::Mask,
    ) -> Sizes<A::Value> {
        let ar: A = runner.ar.clone();
        let keep = |visit: usize, block: &[A::Value]| {
            let len: usize = block.len().min(self.carried[visit].len());
            self.carried[visit][..len].clone_from_slice(&block[..len]);
        };
        let returned: &[A::Value] = lap.transfer(runner, system.steps, system.degree, candidate.x, keep);
        let mut floor: A::Value = vectorized!(ar, { self.write_from_whole_lap(&ar, system, candidate, returned) });
        if ar.any(splits) {
            let error: A::Value = self.split.run(runner, lap, system, candidate.x);
            floor = vectorized!(ar, {
                ar.select(splits, &self.write_from_split_lap(&ar, candidate, splits, &error), &floor)
            });
        }
        vectorized!(ar, {
            let terms: &[A::Value] = &self.terms[..candidate.x.len()];
            let mut largest: A::Value = ar.zero();
            for term in terms {
                largest = ar.max(&largest, &ar.abs(term));
            }
            Sizes { largest, norm: ar.sqrt(&dot(&ar, terms, terms)), floor }
        })
    }

    /// `returned` is Tx. Returns the floor, as does the next.
    #[inline(always)]
    fn write_from_whole_lap(
        &mut self,
        ar: &A,
        system: &System<A::Value>,
        &Candidate { x, inflow, scales }: &Candidate<A::Value>,
        returned: &[A::Value],
    ) -> A::Value {
        let mut amplification: A::Value = ar.one();
        for (index, scale) in scales.iter().enumerate() {
            self.terms[index] = ar.mul(&ar.add(&inflow[index], &ar.sub(&returned[index], &x[index])), scale);
            amplification = ar.max(&amplification, &ar.abs(&ar.mul(&x[index], scale)));
        }
        ar.mul(&system.lap_error, &amplification)
    }

    /// For the lanes of `splits`, after the split lap has run with this relative `error`.
    #[inline(always)]
    fn write_from_split_lap(
        &mut self,
        ar: &A,
        &Candidate { inflow, scales, .. }: &Candidate<A::Value>,
        splits: A::Mask,
        error: &A::Value,
    ) -> A::Value {
        let SplitLap { moved, left, .. } = &self.split;
        let mut amplification: A::Value = ar.one();
        for (index, scale) in scales.iter().enumerate() {
            let term: A::Value = ar.mul(&ar.add(&inflow[index], &ar.sub(&moved[index], &left[index])), scale);
            self.terms[index] = ar.select(splits, &term, &self.terms[index]);
            amplification = ar.max(&amplification, &ar.abs(&ar.mul(&left[index], scale)));
        }
        ar.mul(error, &amplification)
    }
}
