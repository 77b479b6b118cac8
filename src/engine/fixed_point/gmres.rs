//! One cycle of GMRES, in which each lane stops on its own.

use gluepoll_codegen::layout::triangle;

use super::system::Operator;
use crate::arithmetic::vectors::{add_multiple, add_multiple_then_dot, dot, scale};
use crate::arithmetic::{Real, vectorized};

/// The work space of GMRES with modified Gram–Schmidt and Givens rotations.
pub(super) struct Gmres<A: Real> {
    restart: usize,
    basis: Vec<A::Value>,
    /// The rotated Hessenberg matrix, by columns, with reciprocals on its diagonal.
    upper: Vec<A::Value>,
    /// The cosine and sine of each rotation.
    rotations: Vec<[A::Value; 2]>,
    projected: Vec<A::Value>,
}

impl<A: Real> Gmres<A> {
    /// Reserves room for `restart` iterations on vectors of `len`; memory is touched only as needed.
    pub fn new(len: usize, restart: usize) -> Self {
        let restart: usize = restart.min(len);
        Self {
            restart,
            basis: Vec::with_capacity((restart + 1) * len),
            upper: Vec::with_capacity(triangle(0, restart)),
            rotations: Vec::with_capacity(restart),
            projected: Vec::with_capacity(restart),
        }
    }

    /// Writes to `solution` a z with ‖`rhs` − Mz‖ ≤ `tolerance`, or the best that one cycle finds.
    /// `apply(z, out)` computes Mz. A lane that has converged gets no further terms, so its result does
    /// not depend on the other lanes.
    pub fn solve(
        &mut self,
        ar: &A,
        rhs: &[A::Value],
        tolerance: &A::Value,
        solution: &mut [A::Value],
        apply: Operator<A::Value>,
    ) {
        let len = rhs.len();
        let Self { restart, basis, upper, rotations, projected } = self;
        upper.clear();
        rotations.clear();
        projected.clear();
        vectorized!(ar, {
            if basis.len() < len {
                basis.resize(len, ar.zero());
            }
            basis[..len].clone_from_slice(rhs);
            let mut residual: A::Value = ar.sqrt(&dot(ar, rhs, rhs));
            scale(ar, &mut basis[..len], ar.reciprocal_or_zero(&residual));
            for step in 0..len.min(*restart) {
                let active: A::Mask = ar.above(&ar.abs(&residual), tolerance);
                if !ar.any(active) {
                    break;
                }
                if basis.len() < (step + 2) * len {
                    basis.resize((step + 2) * len, ar.zero());
                }
                let (known, fresh) = basis[..(step + 2) * len].split_at_mut((step + 1) * len);
                apply(&known[step * len..], fresh);
                upper.push(dot(ar, &known[..len], fresh));
                for index in 0..step {
                    let (factor, pair) = (ar.neg(&upper[upper.len() - 1]), &known[index * len..]);
                    upper.push(add_multiple_then_dot(ar, fresh, &factor, pair, &pair[len..]));
                }
                add_multiple(ar, fresh, &ar.neg(&upper[upper.len() - 1]), &known[step * len..]);
                let norm: A::Value = ar.sqrt(&dot(ar, fresh, fresh));
                scale(ar, fresh, ar.select(active, &ar.reciprocal_or_zero(&norm), &ar.zero()));

                let column: &mut [A::Value] = &mut upper[triangle(0, step)..];
                for (row, [cosine, sine]) in rotations.iter().enumerate() {
                    let top: A::Value = ar.mul_add(cosine, &column[row], &ar.mul(sine, &column[row + 1]));
                    column[row + 1] = ar.sub(&ar.mul(cosine, &column[row + 1]), &ar.mul(sine, &column[row]));
                    column[row] = top;
                }
                let length: A::Value = ar.sqrt(&ar.mul_add(&column[step], &column[step], &ar.mul(&norm, &norm)));
                let reciprocal: A::Value = ar.select(active, &ar.reciprocal_or_zero(&length), &ar.zero());
                let (cosine, sine) = (ar.mul(&column[step], &reciprocal), ar.mul(&norm, &reciprocal));
                column[step] = reciprocal;
                projected.push(ar.mul(&cosine, &residual));
                residual = ar.neg(&ar.mul(&sine, &residual));
                rotations.push([cosine, sine]);
            }
            solution.fill(ar.zero());
            for step in (0..projected.len()).rev() {
                let column: &[A::Value] = &upper[triangle(0, step)..];
                let weight: A::Value = ar.mul(&projected[step], &column[step]);
                add_multiple(ar, &mut projected[..step], &ar.neg(&weight), column);
                add_multiple(ar, solution, &weight, &basis[step * len..]);
            }
        });
    }
}
