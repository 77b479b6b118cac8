//! The linear equations of [`random_glue`](super::random_glue), with a bound on their solution's error.

use super::couplings::Equation;
use super::product::Series;
use crate::arithmetic::vectors::dot;
use crate::arithmetic::{Real, Scalar};
use crate::request::Meter;

/// Sweeps for each bit of precision. A sweep commonly gains one or two.
const MOST_SWEEPS: usize = 20;

/// Solves x = c + Ax for the terms of degree 2. As A is nonnegative, any e ≥ |residual| + Ae bounds the error.
pub(super) fn correct<S: Scalar + Real>(
    ar: &S,
    variances: &[S::Value],
    series: &mut [Series<S::Value>],
    meter: &Meter,
) -> Option<()> {
    let mut rows: Vec<Equation<S::Value>> =
        series.iter_mut().map(|series| series.equation.take()).collect::<Option<_>>()?;
    for row in &mut rows {
        row.squares.iter_mut().zip(variances).for_each(|(entry, variance)| *entry = ar.mul(entry, variance));
    }
    meter.start("mean waits", ar.bits()?);
    // Gauss–Seidel, until no entry moves by more than its `slack`.
    let settle = |constants: &[S::Value], slack: &dyn Fn(usize, &S::Value) -> S::Value| {
        let mut x: Vec<S::Value> = constants.to_vec();
        for _ in 0..MOST_SWEEPS * ar.bits()? {
            let mut is_settled = true;
            for (index, row) in rows.iter().enumerate() {
                let next: S::Value = ar.add(&constants[index], &dot(ar, &row.squares, &x));
                is_settled &= !ar.above(&ar.abs(&ar.sub(&next, &x[index])), &slack(index, &next));
                x[index] = next;
                meter.pulse();
            }
            meter.advance(1);
            if is_settled {
                return Some(x);
            }
        }
        None
    };
    let constants: Vec<S::Value> =
        series.iter().zip(&rows).map(|(series, row)| ar.add(&series.terms[2], &row.cross)).collect();
    let summing: S::Value = ar.roundings(rows.len() as f64 + 8.0);
    let x: Vec<S::Value> = settle(&constants, &|_, value| ar.mul(&summing, &ar.abs(value)))?;

    let most_spread: S::Value = x.iter().zip(&*series).fold(ar.zero(), |most, (x, series)| {
        ar.max(&most, &ar.mul(x, &ar.reciprocal_or_zero(&ar.mul(&series.terms[1], &series.terms[1]))))
    });
    let residual = |index: usize| {
        let (row, series, inflow) = (&rows[index], &series[index], dot(ar, &rows[index].squares, &x));
        let left: S::Value = ar.abs(&ar.sub(&ar.add(&constants[index], &inflow), &x[index]));
        let of_terms: S::Value = ar.mul(&ar.add(&series.error, &summing), &ar.add(&series.terms[2], &inflow));
        ar.mul_add(&most_spread, &row.square_error, &ar.add(&ar.add(&left, &of_terms), &row.cross_error))
    };
    let residuals: Vec<S::Value> = (0..rows.len()).map(residual).collect();
    let padded: Vec<S::Value> = residuals.iter().map(|residual| ar.mul(residual, &ar.float(1.25))).collect();
    let errors: Vec<S::Value> = settle(&padded, &|index, _| ar.mul(&residuals[index], &ar.float(0.01)))?;
    for (index, series) in series.iter_mut().enumerate() {
        let is_bound = !ar.above(&ar.add(&residuals[index], &dot(ar, &rows[index].squares, &errors)), &errors[index]);
        // A term is 0 only where no time has passed since an exhaustive visit.
        (is_bound && (ar.is_positive(&x[index]) || ar.is_zero(&errors[index]))).then_some(())?;
        series.error = ar.max(&series.error, &ar.mul(&errors[index], &ar.reciprocal_or_zero(&x[index])));
        series.terms[2] = x[index].clone();
    }
    Some(())
}
