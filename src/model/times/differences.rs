//! Glue weights by finite differences, g(a, m, n) = g(a, m − 1, n) − g(a + 1, m − 1, n), in long
//! floats with as many extra bits as the subtractions cancel.

use gluepoll_codegen::layout::{self, retrial, retrial_len};
use num_rational::BigRational;

use super::quadrature::{self, Fitted};
use super::{Shape, Shifted, triples};
use crate::arithmetic::{Arithmetic, Extended, Field, Irrational, Long, LongFloats, Real, Scalar};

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
    fn rounded(ar: &LongFloats, value: Long, roundings: f64) -> Self {
        Self { scale: &value * ar.float(roundings.max(1.0)), value }
    }

    /// For a `factor` that is not negative.
    fn times(&self, factor: &Long) -> Self {
        Self { value: &self.value * factor, scale: &self.scale * factor }
    }

    fn plus(self, other: &Self) -> Self {
        Self { value: self.value + &other.value, scale: self.scale + &other.scale }
    }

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

/// For each a from 0 to the degree, E[e^(−aνG) Gⁿ] / n! for n up to the degree less a.
type Transforms = Vec<Vec<Tracked>>;

/// Those of a glue of mean 1 with this `shape`.
fn transforms(ar: &LongFloats, shape: &Shape, rate: &Long, degree: usize) -> Result<Transforms, Irrational> {
    let each = |column: &dyn Fn(&Long, usize) -> Vec<Tracked>| {
        Ok((0..=degree).map(|stay| column(&(rate * ar.count(stay)), degree - stay + 1)).collect())
    };
    match shape {
        Shape::Gamma { shape, .. } => each(&|s, count| gamma(ar, &shape.exact, s, count)),
        Shape::Uniform { min, max } => each(&|s, count| uniform(ar, &min.exact, &max.exact, s, count)),
        Shape::Lognormal(spread) => integrated(ar, shape, Fitted::Lognormal(spread), rate, degree),
        Shape::Weibull { shape: power } => integrated(ar, shape, Fitted::Weibull(power), rate, degree),
        Shape::Pareto { shape: power, .. } => integrated(ar, shape, Fitted::Pareto(power), rate, degree),
        Shape::Shifted(parts) => shifted(ar, parts, rate, degree),
        Shape::Deterministic | Shape::Discrete(_) | Shape::Hyperexponential(_) | Shape::PhaseType(_) => {
            let mut table: Vec<Long> = vec![ar.zero(); retrial_len(degree + 1)];
            let of_table = shape.retrials(ar, Some(rate), 1.0, degree, &mut table, &mut Vec::new())?;
            let roundings: f64 = of_table.fixed + of_table.per_degree * degree as f64;
            let column = |stay: usize| {
                (0..=degree - stay)
                    .map(|n| Tracked::rounded(ar, table[retrial(stay, 0, n)].clone(), roundings))
                    .collect()
            };
            Ok((0..=degree).map(column).collect())
        }
        Shape::Moments(_) => Err(Irrational),
    }
}

/// For a gamma glue of mean 1, E[e^(−sG) Gⁿ] / n! = (1 + s/α)^(−α) Πₖ (α + k − 1) / (k (α + s)).
fn gamma(ar: &LongFloats, shape: &BigRational, s: &Long, count: usize) -> Vec<Tracked> {
    let shape: Long = ar.rational(shape);
    let first: Tracked = decay(ar, &((s / &shape).ln_1p() * &shape));
    let factors = (1..count).map(|k| (&shape + ar.count(k - 1)) / ((&shape + s) * ar.count(k)));
    factors.fold(vec![first], |mut column, factor| {
        column.push(column[column.len() - 1].times(&factor));
        column
    })
}

/// For a uniform glue, integration by parts gives s·Iₙ = Iₙ₋₁ + [e^(−st) tⁿ / n!] from max to min,
/// where Iₙ is the integral of e^(−st) tⁿ / n!.
fn uniform(ar: &LongFloats, min: &BigRational, max: &BigRational, s: &Long, count: usize) -> Vec<Tracked> {
    let density: Long = ar.rational(&(max - min).recip());
    let ends: [Long; 2] = [ar.rational(min), ar.rational(max)];
    let mut terms: [Tracked; 2] = [0, 1].map(|end| decay(ar, &(s * &ends[end])));
    let mut integral = Tracked { value: ar.zero(), scale: ar.zero() };
    let mut column: Vec<Tracked> = Vec::with_capacity(count);
    for n in 0..count {
        let next: [Tracked; 2] = [0, 1].map(|end| terms[end].times(&(&ends[end] / ar.count(n + 1))));
        integral = if ar.is_zero(s) {
            Tracked { value: &next[1].value - &next[0].value, scale: &next[1].scale + &next[0].scale }
        } else {
            Tracked {
                value: (integral.value + &terms[0].value - &terms[1].value) / s,
                scale: (integral.scale + &terms[0].scale + &terms[1].scale) / s,
            }
        };
        column.push(integral.times(&density));
        terms = next;
    }
    column
}

/// For s = 0 the transforms are the moments. Those have closed forms, so no integral has to follow a heavy tail.
fn integrated(
    ar: &LongFloats,
    shape: &Shape,
    fitted: Fitted,
    rate: &Long,
    degree: usize,
) -> Result<Transforms, Irrational> {
    let mut moments: Vec<Long> = vec![ar.zero(); degree + 1];
    let roundings: f64 = degree as f64 * shape.moment_series(ar, &mut moments, &mut Vec::new())?;
    if !roundings.is_finite() {
        return Err(Irrational);
    }
    let track = |column: Vec<Long>, roundings: f64| {
        column.into_iter().map(|value| Tracked::rounded(ar, value, roundings)).collect()
    };
    let integrals = quadrature::transforms(ar, fitted, rate, degree)?.into_iter().map(|column| track(column, 1.0));
    Ok([track(moments, roundings)].into_iter().chain(integrals).collect())
}

/// For G = d + B, the transform is e^(−sd) Σₖ dᵏ / k! · E[e^(−sB) Bⁿ⁻ᵏ] / (n − k)!.
fn shifted(ar: &LongFloats, parts: &Shifted, rate: &Long, degree: usize) -> Result<Transforms, Irrational> {
    let (shift, base_mean): (Long, Long) = (ar.parameter(&parts.shift), parts.base.mean_in(ar)?);
    let mean: Long = &shift + &base_mean;
    let (shift, base_mean): (Long, Long) = (shift / &mean, base_mean / &mean);
    let mut all: Transforms = transforms(ar, &parts.base.shape, &(rate * &base_mean), degree)?;
    for (stay, column) in all.iter_mut().enumerate() {
        let of_base: Vec<Tracked> = (0..).zip(&*column).map(|(n, term)| term.times(&ar.power(&base_mean, n))).collect();
        let missed: Tracked = decay(ar, &(rate * &shift * ar.count(stay)));
        for (n, entry) in column.iter_mut().enumerate() {
            // By Horner's rule, from the highest power of the shift.
            let sum: Tracked =
                (1..=n).fold(of_base[0].clone(), |sum, k| sum.times(&(&shift / ar.count(n + 1 - k))).plus(&of_base[k]));
            let scale: Long = sum.scale * &missed.value + &sum.value * &missed.scale;
            *entry = Tracked { value: sum.value * &missed.value, scale };
        }
    }
    Ok(all)
}

/// Writes the table that is `wanted`, for a glue of mean 1 with this `shape`.
pub(super) fn by_differences<A: Scalar>(
    target: &A,
    shape: &Shape,
    rate: &A::Value,
    wanted: Table,
    out: &mut [A::Value],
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
        for (stay, column) in transforms(&ar, shape, &rate, degree)?.into_iter().enumerate().rev() {
            for (n, entry) in column.into_iter().enumerate() {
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
