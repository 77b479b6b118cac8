//! Glue weights by finite differences, g(a, m, n) = g(a, m − 1, n) − g(a + 1, m − 1, n), in long
//! floats with as many extra bits as the subtractions cancel.

use gluepoll_codegen::layout::{retrial, retrial_len};
use num_rational::BigRational;

use crate::arithmetic::{Arithmetic, Field, Irrational, Long, LongFloats, Scalar};

/// Bits beyond the caller's precision, for the roundings that are not cancellation.
const GUARD_BITS: usize = 24;

/// A value, and the size of the terms that were cancelled to get it.
#[derive(Clone)]
struct Tracked {
    value: Long,
    scale: Long,
}

impl Tracked {
    /// The bits lost, at most all that there were.
    fn loss(&self, bits: usize) -> usize {
        match (LongFloats::exponent(&self.scale), LongFloats::exponent(&self.value)) {
            (Some(scale), Some(value)) => ((scale - value + 1).max(0) as usize).min(bits),
            (Some(_), None) => bits,
            (None, _) => 0,
        }
    }
}

/// e^(−x), whose scale shows that it magnifies the rounding of x by x.
fn decay(ar: &LongFloats, x: &Long) -> Tracked {
    let value: Long = ar.exp(&-x);
    Tracked { scale: &value * (x + ar.one()), value }
}

/// For a gamma glue of mean 1, E[e^(−sG) Gⁿ] / n! = (1 + s/α)^(−α) Πₖ (α + k − 1) / (k (α + s)).
pub(super) fn gamma<A: Scalar>(
    target: &A,
    shape: &BigRational,
    rate: &A::Value,
    degree: usize,
    out: &mut [A::Value],
) -> Result<(), Irrational> {
    by_differences(target, rate, degree, out, |ar, s, count| {
        let shape: Long = ar.rational(shape);
        let first: Tracked = decay(ar, &((s / &shape).ln_1p() * &shape));
        let factors = (1..count).map(|k| (&shape + ar.count(k - 1)) / ((&shape + s) * ar.count(k)));
        factors.fold(vec![first], |mut column, factor| {
            let last: &Tracked = &column[column.len() - 1];
            column.push(Tracked { value: &last.value * &factor, scale: &last.scale * &factor });
            column
        })
    })
}

/// For a uniform glue, integration by parts gives s·Iₙ = Iₙ₋₁ + [e^(−st) tⁿ / n!] from max to min,
/// where Iₙ is the integral of e^(−st) tⁿ / n!.
pub(super) fn uniform<A: Scalar>(
    target: &A,
    min: &BigRational,
    max: &BigRational,
    rate: &A::Value,
    degree: usize,
    out: &mut [A::Value],
) -> Result<(), Irrational> {
    by_differences(target, rate, degree, out, |ar, s, count| {
        let density: Long = ar.rational(&(max - min).recip());
        let ends: [Long; 2] = [ar.rational(min), ar.rational(max)];
        let mut terms: [Tracked; 2] = [0, 1].map(|end| decay(ar, &(s * &ends[end])));
        let mut integral = Tracked { value: ar.zero(), scale: ar.zero() };
        let mut column: Vec<Tracked> = Vec::with_capacity(count);
        for n in 0..count {
            let next: [Tracked; 2] = [0, 1].map(|end| {
                let factor: Long = &ends[end] / ar.count(n + 1);
                Tracked { value: &terms[end].value * &factor, scale: &terms[end].scale * &factor }
            });
            integral = if ar.is_zero(s) {
                Tracked { value: &next[1].value - &next[0].value, scale: &next[1].scale + &next[0].scale }
            } else {
                Tracked {
                    value: (integral.value + &terms[0].value - &terms[1].value) / s,
                    scale: (integral.scale + &terms[0].scale + &terms[1].scale) / s,
                }
            };
            column.push(Tracked { value: &integral.value * &density, scale: &integral.scale * &density });
            terms = next;
        }
        column
    })
}

/// `transform(ar, s, count)` gives E[e^(−sG) Gⁿ] / n! for n below `count`.
fn by_differences<A: Scalar>(
    target: &A,
    rate: &A::Value,
    degree: usize,
    out: &mut [A::Value],
    transform: impl Fn(&LongFloats, &Long, usize) -> Vec<Tracked>,
) -> Result<(), Irrational> {
    let needed: usize = target.bits().ok_or(Irrational)? + GUARD_BITS;
    let mut spare: usize = 48;
    loop {
        let ar = LongFloats::new(needed + spare);
        let rate: Long = target.widen(rate, &ar);
        let mut table: Vec<Tracked> = vec![Tracked { value: ar.zero(), scale: ar.zero() }; retrial_len(degree + 1)];
        for stay in (0..=degree).rev() {
            for (n, entry) in transform(&ar, &(&rate * ar.count(stay)), degree - stay + 1).into_iter().enumerate() {
                table[retrial(stay, 0, n)] = entry;
                for stick in 1..=degree - stay - n {
                    let (all, staying) = (&table[retrial(stay, stick - 1, n)], &table[retrial(stay + 1, stick - 1, n)]);
                    table[retrial(stay, stick, n)] =
                        Tracked { value: &all.value - &staying.value, scale: &all.scale + &staying.scale };
                }
            }
        }
        let loss: usize = table.iter().map(|entry| entry.loss(ar.precision())).max().unwrap_or(0);
        if loss <= spare {
            for (weight, entry) in out.iter_mut().zip(&table) {
                *weight = target.narrow(&entry.value)?;
            }
            return Ok(());
        }
        // A loss near the whole precision only shows that the true loss is no smaller.
        spare = if loss + GUARD_BITS > ar.precision() { 2 * loss } else { loss + 8 };
    }
}
