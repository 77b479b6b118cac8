//! BiCGSTAB, in which each lane stops on its own.
//!
//! It takes a few more laps than GMRES, but its work on vectors does not grow with them. It may fail, and says so.

use super::system::Operator;
use crate::arithmetic::vectors::{add_multiple, add_multiple_then_dot, dot};
use crate::arithmetic::{Real, vectorized};

/// An ordinary system takes 6 to 12. Each has two laps.
const MOST_ITERATIONS: usize = 24;

/// The work space.
pub(super) struct Bicgstab<V> {
    vectors: Vec<V>,
}

/// 0 where the divisor is, so that a breakdown only stalls its lane.
#[inline(always)]
fn ratio<A: Real>(ar: &A, active: A::Mask, dividend: &A::Value, divisor: &A::Value) -> A::Value {
    let is_defined: A::Mask = ar.and(active, ar.is_positive(&ar.abs(divisor)));
    ar.select(is_defined, &ar.div(dividend, &ar.select(is_defined, divisor, &ar.one())), &ar.zero())
}

impl<V: Clone> Bicgstab<V> {
    /// For vectors of up to `len`; memory is touched only as needed.
    pub fn new(len: usize) -> Self {
        Self { vectors: Vec::with_capacity(4 * len) }
    }

    /// Writes to `solution` a z with ‖`rhs` − Mz‖ below `tolerance`, in the lanes that it returns. `apply(z, out)` computes Mz.
    #[inline(always)]
    pub fn solve<A: Real<Value = V>>(
        &mut self,
        ar: &A,
        rhs: &[V],
        tolerance: &V,
        solution: &mut [V],
        apply: Operator<V>,
    ) -> A::Mask {
        let len: usize = rhs.len();
        vectorized!(ar, {
            if self.vectors.len() < 4 * len {
                self.vectors.resize(4 * len, ar.zero());
            }
            let (residual, rest) = self.vectors.split_at_mut(len);
            let (direction, rest) = rest.split_at_mut(len);
            let (of_direction, rest) = rest.split_at_mut(len);
            let of_residual: &mut [V] = &mut rest[..len];
            residual.clone_from_slice(rhs);
            direction.clone_from_slice(rhs);
            solution.fill(ar.zero());
            let goal: V = ar.mul(tolerance, tolerance);
            // The residual's squared norm, and its product with `rhs`.
            let mut square: V = dot(ar, rhs, rhs);
            let mut overlap: V = square.clone();
            for _ in 0..MOST_ITERATIONS {
                let active: A::Mask = ar.above(&square, &goal);
                if !ar.any(active) {
                    break;
                }
                apply(direction, of_direction);
                let step: V = ratio(ar, active, &overlap, &dot(ar, rhs, of_direction));
                add_multiple(ar, solution, &step, direction);
                add_multiple(ar, residual, &ar.neg(&step), of_direction);
                square = dot(ar, residual, residual);
                let active: A::Mask = ar.above(&square, &goal);
                if !ar.any(active) {
                    break;
                }

                apply(residual, of_residual);
                let smoothing: V =
                    ratio(ar, active, &dot(ar, of_residual, residual), &dot(ar, of_residual, of_residual));
                add_multiple(ar, solution, &smoothing, residual);
                let next: V = add_multiple_then_dot(ar, residual, &ar.neg(&smoothing), of_residual, rhs);
                square = dot(ar, residual, residual);

                let kept: V = ratio(ar, active, &ar.mul(&next, &step), &ar.mul(&overlap, &smoothing));
                let removed: V = ar.neg(&smoothing);
                for ((direction, of_direction), residual) in direction.iter_mut().zip(&*of_direction).zip(&*residual) {
                    *direction = ar.mul_add(&kept, &ar.mul_add(&removed, of_direction, direction), residual);
                }
                overlap = next;
            }
            ar.above(&ar.add(&goal, &goal), &square)
        })
    }
}
