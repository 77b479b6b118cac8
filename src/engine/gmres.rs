//! One cycle of GMRES, in which each lane stops on its own.

use gluepoll_codegen::layout::triangle;

use crate::arithmetic::{Real, vectorized};

/// Independent partial sums in a dot product. They hide the latency of an addition, and give
/// single values and lanes the same order of summation, hence the same bits.
const PARTIAL_SUMS: usize = 8;

#[inline(always)]
pub(super) fn dot<A: Real>(ar: &A, a: &[A::Value], b: &[A::Value]) -> A::Value {
    let zero: A::Value = ar.zero();
    let mut sums: [A::Value; PARTIAL_SUMS] = std::array::from_fn(|_| zero.clone());
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<PARTIAL_SUMS>(), b.as_chunks::<PARTIAL_SUMS>());
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..PARTIAL_SUMS {
            sums[lane] = ar.mul_add(&a[lane], &b[lane], &sums[lane]);
        }
    }
    let mut rest: A::Value = zero;
    for (a, b) in a_rest.iter().zip(b_rest) {
        rest = ar.mul_add(a, b, &rest);
    }
    let [a, b, c, d, e, f, g, h] = sums;
    let (even, odd) = (ar.add(&ar.add(&a, &e), &ar.add(&c, &g)), ar.add(&ar.add(&b, &f), &ar.add(&d, &h)));
    ar.add(&ar.add(&even, &odd), &rest)
}

/// `sums` += `factor` · `terms`.
#[inline(always)]
fn add_multiple<A: Real>(ar: &A, sums: &mut [A::Value], factor: &A::Value, terms: &[A::Value]) {
    let factor: A::Value = factor.clone();
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum = ar.mul_add(&factor, term, sum);
    }
}

#[inline(always)]
fn scale<A: Real>(ar: &A, vector: &mut [A::Value], factor: A::Value) {
    for entry in vector {
        *entry = ar.mul(entry, &factor);
    }
}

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
        mut apply: impl FnMut(&[A::Value], &mut [A::Value]),
    ) {
        let len: usize = rhs.len();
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
                let active: A::Value = ar.above(&ar.abs(&residual), tolerance);
                if !ar.any(&active) {
                    break;
                }
                if basis.len() < (step + 2) * len {
                    basis.resize((step + 2) * len, ar.zero());
                }
                let (known, fresh) = basis[..(step + 2) * len].split_at_mut((step + 1) * len);
                apply(&known[step * len..], fresh);
                for vector in known.chunks_exact(len) {
                    let overlap: A::Value = dot(ar, vector, fresh);
                    add_multiple(ar, fresh, &ar.neg(&overlap), vector);
                    upper.push(overlap);
                }
                let norm: A::Value = ar.sqrt(&dot(ar, fresh, fresh));
                scale(ar, fresh, ar.mul(&active, &ar.reciprocal_or_zero(&norm)));

                let column: &mut [A::Value] = &mut upper[triangle(0, step)..];
                for (row, [cosine, sine]) in rotations.iter().enumerate() {
                    let top: A::Value = ar.mul_add(cosine, &column[row], &ar.mul(sine, &column[row + 1]));
                    column[row + 1] = ar.sub(&ar.mul(cosine, &column[row + 1]), &ar.mul(sine, &column[row]));
                    column[row] = top;
                }
                let length: A::Value = ar.sqrt(&ar.mul_add(&column[step], &column[step], &ar.mul(&norm, &norm)));
                let reciprocal: A::Value = ar.mul(&active, &ar.reciprocal_or_zero(&length));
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
