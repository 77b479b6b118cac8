//! Corrections towards the solution of x = Tx + r.

use gluepoll_codegen::layout;

use super::bicgstab::Bicgstab;
use super::gmres::Gmres;
use super::system::Operator;
use crate::arithmetic::{Real, vectorized};
use crate::engine::tables::Lap;
use crate::engine::tables::Runner;
use crate::engine::tables::Step;

/// Up to this many visits a lap costs less than the work that GMRES does on its vectors.
const SHORT_LAP: usize = 10;
/// Up to this many unknowns GMRES ends within a few steps.
const FEW_UNKNOWNS: usize = 20;

/// Solves (I − T) e = r ∘ residual. Rows are divided by r, which makes a small residual small relative
/// to every component; columns are multiplied by r / (1 − d), with d the part of T's diagonal that
/// comes from customers staying put. That removes the slow modes of short glue periods.
pub(super) struct Corrector<A: Real> {
    bicgstab: Bicgstab<A::Value>,
    gmres: Gmres<A>,
    /// The residual in the lanes that are left to GMRES, and its solution.
    left_over: [Vec<A::Value>; 2],
    row_scales: Vec<A::Value>,
    column_scales: Vec<A::Value>,
    scaled: Vec<A::Value>,
    solution: Vec<A::Value>,
}

/// Two factors whose product is a guess at the largest x / r.
pub(super) struct Gains<V> {
    /// The largest 1 / (1 − d).
    pub staying: V,
    /// What heavy traffic adds.
    pub traffic: V,
}

impl<A: Real> Corrector<A> {
    pub fn new(runner: &Runner<A>, restart: usize) -> Self {
        let len = runner.monomials.block(runner.degree).len();
        let vector = || runner.zeros(len);
        Self {
            bicgstab: Bicgstab::new(if A::IS_CHEAP { len } else { 0 }),
            gmres: Gmres::new(len, restart),
            left_over: [Vec::with_capacity(len), Vec::with_capacity(len)],
            row_scales: vector(),
            column_scales: vector(),
            scaled: vector(),
            solution: vector(),
        }
    }

    /// 1 / r, with 0 where r is 0. The refiner sees to it that x is 0 there too.
    pub fn row_scales(&self) -> &[A::Value] {
        &self.row_scales
    }

    /// Sets the scales for `inflow`.
    pub fn prepare(
        &mut self,
        runner: &Runner<A>,
        steps: &[Step<A::Value>],
        degree: usize,
        inflow: &[A::Value],
        slack: &A::Value,
    ) -> Gains<A::Value> {
        let (ar, monomials) = (&runner.ar, &*runner.monomials);
        let (diagonal, staying) = (&mut self.solution[..inflow.len()], &mut self.scaled[..inflow.len()]);
        vectorized!(ar, {
            diagonal.fill(ar.one());
            for step in steps {
                for level in 0..=degree {
                    let (own, terms) = (degree - level, monomials.level(level));
                    let weight: A::Value = step.weights[layout::step(own, own, own)].clone();
                    for (staying, entry) in staying[terms.clone()].iter_mut().zip(&diagonal[terms]) {
                        *staying = ar.mul(entry, &weight);
                    }
                }
                for (entry, &from) in diagonal.iter_mut().zip(monomials.rotation(degree)) {
                    entry.clone_from(&staying[from as usize]);
                }
                step.hand_on(degree, diagonal, staying);
            }
            let mut largest: A::Value = ar.one();
            for (index, (inflow, diagonal)) in inflow.iter().zip(&*diagonal).enumerate() {
                // Where the moments are infinite, the diagonal may be above 1.
                let leaves: A::Value = ar.abs(&ar.sub(&ar.one(), diagonal));
                let gain: A::Value = ar.div(&ar.one(), &ar.max(&leaves, &ar.roundoff()));
                self.row_scales[index] = ar.reciprocal_or_zero(inflow);
                self.column_scales[index] = ar.mul(inflow, &gain);
                largest = ar.max(&largest, &gain);
            }
            let traffic: A::Value = ar.max(&ar.one(), &ar.reciprocal_or_zero(&ar.mul(&ar.count(degree), slack)));
            Gains { staying: largest, traffic }
        })
    }

    /// The correction for a `residual` that was divided by r. It aims to leave one of norm `tolerance`.
    pub fn correction(
        &mut self,
        runner: &mut Runner<A>,
        lap: &mut Lap<A>,
        steps: &[Step<A::Value>],
        degree: usize,
        residual: &[A::Value],
        tolerance: &A::Value,
    ) -> &[A::Value] {
        let ar: A = runner.ar.clone();
        let Self { bicgstab, gmres, left_over: [rest, of_rest], row_scales, column_scales, scaled, solution } = self;
        let (scaled, solution) = (&mut scaled[..residual.len()], &mut solution[..residual.len()]);
        let apply: Operator<A::Value> = &mut |direction, out| {
            vectorized!(ar, {
                for ((scaled, direction), scale) in scaled.iter_mut().zip(direction).zip(&*column_scales) {
                    *scaled = ar.mul(direction, scale);
                }
                let carried: &[A::Value] = lap.transfer(runner, steps, degree, scaled, |_, _| {});
                for (((out, scaled), carried), scale) in out.iter_mut().zip(&*scaled).zip(carried).zip(&*row_scales) {
                    *out = ar.mul(&ar.sub(scaled, carried), scale);
                }
            })
        };
        if const { A::IS_CHEAP } && steps.len() <= SHORT_LAP && residual.len() > FEW_UNKNOWNS {
            let is_solved: A::Mask = bicgstab.solve(&ar, residual, tolerance, solution, apply);
            vectorized!(ar, {
                if ar.any(ar.is_positive(&ar.select(is_solved, &ar.zero(), &ar.one()))) {
                    rest.clear();
                    rest.extend(residual.iter().map(|entry| ar.select(is_solved, &ar.zero(), entry)));
                    of_rest.clone_from(rest);
                    gmres.solve(&ar, rest, tolerance, of_rest, apply);
                    for (entry, by_gmres) in solution.iter_mut().zip(&*of_rest) {
                        *entry = ar.select(is_solved, entry, by_gmres);
                    }
                }
            });
        } else {
            gmres.solve(&ar, residual, tolerance, solution, apply);
        }
        vectorized!(ar, {
            for (entry, scale) in solution.iter_mut().zip(&*column_scales) {
                *entry = ar.mul(entry, scale);
            }
        });
        solution
    }
}
