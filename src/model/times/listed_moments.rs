//! Whether listed moments can be those of a nonnegative time, exactly or but for rounding.
//!
//! Moments are possible exactly when 1 + Σ rawₙ xⁿ is a continued fraction
//! 1 / (1 − c₁x / (1 − c₂x / …)) whose cₙ are positive until it ends (Stieltjes).

use std::iter::successors;

use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::repair::{FLOAT_NOISE, PRINTED_ROUNDING, Repairs};
use crate::arithmetic::{Arithmetic, Field, Long, LongFloats, Masks, Rationals, Real, Scalar};
use crate::error::{Error, Result};

/// A fraction of this many terms is a time of four values. Longer ones magnify rounding too much to be found.
const MOST_TERMS: usize = 8;
/// Up to this order an impossible moment is a mistake, such as a variance, unless a time of few values
/// explains those moments. Predicting the last of them magnifies rounding by about this factor.
const PLAIN_ORDER: usize = 4;
const PLAIN_MAGNIFICATION: f64 = 6.0;

/// `raw`, or the possible moments that it is a rounding of.
pub(super) fn possible(raw: Vec<BigRational>, repairs: &mut Repairs) -> Result<Vec<BigRational>> {
    let (terms, Some(order)) = continued_fraction(&raw) else { return Ok(raw) };
    // The tightest tolerance that serves keeps the result as accurate as the digits given.
    let tolerances = successors(Some(FLOAT_NOISE), |tolerance| Some(3.0 * tolerance));
    for tolerance in tolerances.take_while(|&tolerance| tolerance < PRINTED_ROUNDING).chain([PRINTED_ROUNDING]) {
        let is_noise = tolerance == FLOAT_NOISE;
        if let Some((len, moments)) =
            (1..=terms.len().min(MOST_TERMS)).find_map(|len| Some((len, moments_near(&terms[..len], &raw, tolerance)?)))
        {
            let time: String =
                if len == 1 { "a constant".to_owned() } else { format!("a time of {} values", len / 2 + 1) };
            repairs.record(format!("`raw` is a rounding of the moments of {time}, and was taken as those"), is_noise);
            return Ok(moments);
        }
        // Every result is a sum of products of moments, so it is as accurate as they are.
        let plain: &[BigRational] = &raw[..raw.len().min(PLAIN_ORDER)];
        let is_explained = |len: usize| moments_near(&terms[..len], plain, PLAIN_MAGNIFICATION * tolerance).is_some();
        if (order > PLAIN_ORDER || (1..=terms.len()).any(is_explained))
            && (0..2).all(|shift| is_nearly_definite(&raw, shift, tolerance))
        {
            repairs.record(
                format!("from moment {order} on, `raw` is possible only but for rounding, and was used as given"),
                is_noise,
            );
            return Ok(raw);
        }
    }
    let complaint = format!("is impossible: no nonnegative time has moment {order} together with the ones before it");
    Err(Error::value("raw", complaint).amend(|error| error.entry = vec![order]))
}

/// The leading cₙ that are positive, and the order of the first moment that is impossible.
fn continued_fraction(raw: &[BigRational]) -> (Vec<BigRational>, Option<usize>) {
    // The rest of the fraction is (1 + x·top) / (1 + x·bottom).
    let (mut top, mut terms): (Vec<BigRational>, Vec<BigRational>) = (raw.to_vec(), Vec::new());
    let mut bottom = vec![BigRational::zero(); raw.len()];
    for order in 1..=raw.len() {
        let difference: Vec<BigRational> = top.iter().zip(&bottom).map(|(a, b)| Rationals.sub(a, b)).collect();
        if !difference[0].is_positive() {
            return (terms, difference.iter().position(|term| !term.is_zero()).map(|offset| order + offset));
        }
        bottom = std::mem::replace(
            &mut top,
            difference[1..].iter().map(|term| Rationals.div(term, &difference[0])).collect(),
        );
        terms.push(difference[0].clone());
    }
    (terms, None)
}

/// The moments of the fraction that ends after `terms`, if each is within `tolerance` of that in `raw`.
/// Moment n sums the walks of 2n steps from 0 to 0, where a step down from height h weighs cₕ.
fn moments_near(terms: &[BigRational], raw: &[BigRational], tolerance: f64) -> Option<Vec<BigRational>> {
    let mut walks = vec![BigRational::zero(); terms.len() + 1];
    walks[0] = Rationals.one();
    let moment = |given: &BigRational| {
        for parity in [1, 0] {
            for height in (parity..walks.len()).step_by(2) {
                let up: BigRational = if height > 0 { walks[height - 1].clone() } else { BigRational::zero() };
                walks[height] =
                    terms.get(height).map_or(up.clone(), |term| Rationals.mul_add(term, &walks[height + 1], &up));
            }
        }
        let gap: f64 = Rationals.approximate(&Rationals.div(&Rationals.sub(given, &walks[0]), &walks[0]));
        (gap.abs() <= tolerance).then(|| walks[0].clone())
    };
    raw.iter().map(moment).collect()
}

/// Whether the Hankel matrix from moment `shift` on is positive definite once its diagonal has grown by `tolerance`.
fn is_nearly_definite(raw: &[BigRational], shift: usize, tolerance: f64) -> bool {
    // Every pivot is then at least `tolerance` of its entry, so 128 bits decide its sign.
    let (ar, size) = (LongFloats::new(128), (raw.len() - shift) / 2 + 1);
    let moments: Vec<Long> = [ar.one()].into_iter().chain(raw.iter().map(|moment| ar.rational(moment))).collect();
    let mut rows: Vec<Vec<Long>> = (0..size).map(|row| moments[shift + row..][..size].to_vec()).collect();
    (0..size).for_each(|row| rows[row][row] *= ar.one() + ar.float(tolerance));
    (0..size).all(|pivot| {
        let (done, rest) = rows.split_at_mut(pivot + 1);
        let is_positive = ar.is_positive(&done[pivot][pivot]);
        for row in rest.iter_mut().filter(|_| is_positive) {
            let factor: Long = &row[pivot] / &done[pivot][pivot];
            row.iter_mut().zip(&done[pivot]).skip(pivot).for_each(|(entry, above)| *entry -= &factor * above);
        }
        is_positive
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn impossible_moments_are_found_at_their_order() {
        let check = |raw: &[u32]| continued_fraction(&raw.iter().map(|&n| Rationals.integer(n)).collect::<Vec<_>>()).1;
        assert_eq!(check(&[1, 2, 6, 24, 120]), None);
        assert_eq!(check(&[2, 4, 8, 16]), None);
        assert_eq!(check(&[1, 2, 4, 8]), None);
        assert_eq!(check(&[2, 3]), Some(2));
        assert_eq!(check(&[0, 1]), Some(2));
        assert_eq!(check(&[1, 1, 5]), Some(3));
        assert_eq!(check(&[1, 2, 3]), Some(3));
        // Log-convex, yet the Hankel determinant is negative.
        assert_eq!(check(&[1, 2, 6, 19]), Some(4));
    }
}
