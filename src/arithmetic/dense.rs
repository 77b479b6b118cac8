//! Dense linear systems in two-word floats, which nalgebra's scalars do not cover. In `f64` its LU serves.

use super::Real;
use super::vectors::{add_multiple, dot};

/// An LU decomposition with partial pivoting. Both triangles share `rows`, whose diagonal holds reciprocals.
pub(crate) struct Lu<V> {
    rows: Vec<Vec<V>>,
    /// The row of the matrix that each row came from.
    order: Vec<usize>,
}

impl<V: Clone> Lu<V> {
    /// `None` if a pivot is 0.
    pub fn new<A: Real<Value = V, Mask = bool>>(ar: &A, mut rows: Vec<Vec<V>>) -> Option<Self> {
        let mut order: Vec<usize> = (0..rows.len()).collect();
        for step in 0..rows.len() {
            let size = |row: usize| ar.abs(&rows[row][step]);
            let largest =
                (step..rows.len()).reduce(|best, row| if ar.above(&size(row), &size(best)) { row } else { best });
            let pivot: usize = largest.filter(|&row| ar.is_positive(&size(row)))?;
            rows.swap(step, pivot);
            order.swap(step, pivot);
            let (top, below) = rows[step..].split_first_mut()?;
            top[step] = ar.div(&ar.one(), &top[step]);
            for row in below.iter_mut().filter(|row| ar.is_positive(&ar.abs(&row[step]))) {
                row[step] = ar.mul(&row[step], &top[step]);
                let factor: V = ar.neg(&row[step]);
                add_multiple(ar, &mut row[step + 1..], &factor, &top[step + 1..]);
            }
        }
        Some(Self { rows, order })
    }

    pub fn solve<A: Real<Value = V>>(&self, ar: &A, rhs: &[V]) -> Vec<V> {
        let mut x: Vec<V> = Vec::with_capacity(rhs.len());
        for (row, &source) in self.rows.iter().zip(&self.order) {
            x.push(ar.sub(&rhs[source], &dot(ar, &row[..x.len()], &x)));
        }
        for (index, row) in self.rows.iter().enumerate().rev() {
            x[index] = ar.mul(&ar.sub(&x[index], &dot(ar, &row[index + 1..], &x[index + 1..])), &row[index]);
        }
        x
    }
}
