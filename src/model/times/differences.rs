//! Glue weights by finite differences, g(a, m, n) = g(a, m − 1, n) − g(a + 1, m − 1, n), in long
//! floats with as many extra bits as the subtractions cancel.

use gluepoll_codegen::layout::{self, retrial, retrial_len};
use num_rational::BigRational;

use super::triples;
use crate::arithmetic::{Arithmetic, Extended, Field, Irrational, Long, LongFloats, Scalar};

/// Bits beyond the caller's precision, for the roundings that are not cancellation.
const GUARD_BITS: usize = 24;
/// Enough for degree 5 and νG down to 0.01, at about eight bits a degree.
const FIRST_SPARE_BITS: usize = 48;

/// What to compute.
#[derive(Clone, Copy)]
pub(super) enum Table {
    /// g up to this degree.
    Retrials(usize),
    /// The integrals of a customer who retries, at `layout::sticking`, up to this order.
    Sticking(usize),
}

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
    wanted: Table,
    out: &mut [A::Value],
) -> Result<(), Irrational> {
    by_differences(target, rate, wanted, out, |ar, s, count| {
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
    wanted: Table,
    out: &mut [A::Value],
) -> Result<(), Irrational> {
    by_differences(target, rate, wanted, out, |ar, s, count| {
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
    wanted: Table,
    out: &mut [A::Value],
    transform: impl Fn(&LongFloats, &Long, usize) -> Vec<Tracked>,
) -> Result<(), Irrational> {
    let needed: usize = target.bits().ok_or(Irrational)? + GUARD_BITS;
    let (degree, mut spare): (usize, usize) = (
        match wanted {
            Table::Retrials(degree) => degree,
            Table::Sticking(order) => order + 1,
        },
        FIRST_SPARE_BITS,
    );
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
        if let Table::Sticking(order) = wanted {
            table = sticking(&ar, &rate, order, &table);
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

/// With J(m, a, c) for the integrals of a customer who retries, integration by parts gives
/// (m + 1) J(m, a, c) = [m = a = 0] E[Gᶜ] / c! + m J(m − 1, a, c) + (J(m, a − 1, c) − J(m, a, c − 1)) / ν,
/// where J(m, a, −1) is ν g(1, m, a).
fn sticking(ar: &LongFloats, rate: &Long, order: usize, retrials: &[Tracked]) -> Vec<Tracked> {
    let zero = Tracked { value: ar.zero(), scale: ar.zero() };
    let mut table: Vec<Tracked> = vec![zero.clone(); layout::sticking_len(order + 1)];
    let (at, per_rate) = (|m: usize, a: usize, c: usize| layout::sticking(true, m, a, c), ar.one() / rate);
    for [m, a, c] in triples(order) {
        let terms = [
            (m + a == 0).then(|| (&retrials[retrial(0, 0, c)], ar.one())),
            (m > 0).then(|| (&table[at(m - 1, a, c)], ar.count(m))),
            (a > 0).then(|| (&table[at(m, a - 1, c)], per_rate.clone())),
            Some(if c > 0 { (&table[at(m, a, c - 1)], -&per_rate) } else { (&retrials[retrial(1, m, a)], -ar.one()) }),
        ];
        table[at(m, a, c)] = terms.into_iter().flatten().fold(zero.clone(), |sum, (term, factor)| {
            let factor: Long = factor / ar.count(m + 1);
            Tracked { value: sum.value + &term.value * &factor, scale: sum.scale + &term.scale * ar.abs(&factor) }
        });
    }
    table
}
