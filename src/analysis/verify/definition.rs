//! The glue weights from their definition, with no code of the solver.
//!
//! g(a, m, n) = Σₖ (−1)ᵏ C(m, k) T((a + k)ν, n), where T(s, n) = E[e^(−sG) Gⁿ] / n! has a textbook form.

use gluepoll_codegen::layout::{retrial, retrial_len};
use num_rational::BigRational;
use num_traits::Zero;

use crate::arithmetic::{Arithmetic, Extended, Function, Irrational, Long, LongFloats, Scalar};
use crate::model::times::triples;
use crate::{Distribution, ParameterValue};

/// A series, unless it leaves an exact arithmetic.
type Terms<A> = Result<Vec<<A as Arithmetic>::Value>, Irrational>;

/// The table of `glue` at the retrial `rate`, up to `degree`, right to the precision of `ar`.
pub(super) fn glue_weights<A: Scalar>(ar: &A, glue: &Distribution, rate: &BigRational, degree: usize) -> Terms<A> {
    let Some(bits) = ar.bits() else { return alternating_sums(ar, glue, rate, degree) };
    // The sums cancel, so the precision doubles until that changes no weight. Cancellation can leave a
    // false 0 in both, but not in the smallest sum, which is positive.
    let mut wide = LongFloats::new(bits + 64);
    let mut table: Vec<Long> = alternating_sums(&wide, glue, rate, degree)?;
    loop {
        wide = LongFloats::new(2 * wide.precision());
        let rough: Vec<Long> = std::mem::replace(&mut table, alternating_sums(&wide, glue, rate, degree)?);
        let agrees = |(rough, fine): (&Long, &Long)| {
            wide.is_zero(&(rough - fine)) || LongFloats::log2(&(rough - fine)) < LongFloats::log2(fine) - bits as f64
        };
        if rough.iter().zip(&table).all(agrees) && !wide.is_zero(&rough[retrial(0, degree, 0)]) {
            return table.iter().map(|weight| ar.narrow(weight)).collect();
        }
    }
}

fn alternating_sums<A: Scalar>(ar: &A, glue: &Distribution, rate: &BigRational, degree: usize) -> Terms<A> {
    let transforms = (0..=degree).map(|count| transform(ar, glue, &ar.rational(rate), count, degree));
    let transforms: Vec<Vec<A::Value>> = transforms.collect::<Result<_, _>>()?;
    let mut table: Vec<A::Value> = vec![ar.zero(); retrial_len(degree + 1)];
    for [a, m, n] in triples(degree) {
        let mut binomial: A::Value = ar.one();
        for k in 0..=m {
            table[retrial(a, m, n)] = ar.mul_add(&binomial, &transforms[a + k][n], &table[retrial(a, m, n)]);
            binomial = ar.neg(&ar.div(&ar.mul(&binomial, &ar.count(m - k)), &ar.count(k + 1)));
        }
    }
    Ok(table)
}

/// T(`count`·ν, n) for n up to `degree`.
fn transform<A: Scalar>(ar: &A, glue: &Distribution, rate: &A::Value, count: usize, degree: usize) -> Terms<A> {
    let (s, parameters) = (ar.mul(rate, &ar.count(count)), glue.parameters());
    let values = |key: &str| -> Vec<A::Value> {
        let all = parameters.iter().filter(|parameter| parameter.0 == key).flat_map(|parameter| match &parameter.1 {
            ParameterValue::Number(only) => vec![only.clone()],
            ParameterValue::List(items) => items.clone(),
            ParameterValue::Matrix(rows) => rows.concat(),
        });
        all.map(|value| ar.rational(&value)).collect()
    };
    // `first` xⁿ / n!.
    let powers = |first: A::Value, x: &A::Value| scan(ar, first, degree + 1, |n| ar.div(x, &ar.count(n)));
    let constant = |length: &A::Value| {
        Ok(powers(ar.power(&ar.evaluate(Function::Exp, &ar.neg(&ar.mul(rate, length)))?, count), length))
    };
    let gamma = |shape: &A::Value, mean: &A::Value| {
        let scale: A::Value = ar.div(mean, shape);
        let base: A::Value = ar.mul_add(&s, &scale, &ar.one());
        let first: A::Value = match ar.bits() {
            None => ar.div(&ar.one(), &ar.power(&base, ar.approximate(shape) as usize)),
            Some(bits) => {
                let wide = LongFloats::new(bits);
                ar.narrow(&wide.exp(&-(ar.widen(&ar.mul(&s, &scale), &wide).ln_1p() * ar.widen(shape, &wide))))?
            }
        };
        Ok(scan(ar, first, degree, |n| {
            ar.div(&ar.mul(&ar.add(shape, &ar.count(n - 1)), &scale), &ar.mul(&base, &ar.count(n)))
        }))
    };
    let mixture = |sizes: Vec<A::Value>, part: &dyn Fn(&A::Value) -> Terms<A>| {
        let (chances, equal) = (values("probabilities"), ar.div(&ar.one(), &ar.count(sizes.len())));
        sizes.iter().enumerate().try_fold(vec![ar.zero(); degree + 1], |sums, (at, size)| {
            Ok(sums
                .iter()
                .zip(part(size)?)
                .map(|(sum, term)| ar.mul_add(chances.get(at).unwrap_or(&equal), &term, sum))
                .collect())
        })
    };
    let of_base: Vec<A::Value> = match glue.family() {
        "deterministic" => constant(&values("mean")[0]),
        "discrete" => mixture(values("values"), &constant),
        "exponential" => gamma(&ar.one(), &values("mean")[0]),
        "gamma" => gamma(&values("shape")[0], &values("mean")[0]),
        "hyperexponential" => mixture(values("means"), &|mean| gamma(&ar.one(), mean)),
        "phase-type" => Ok(phase_type(ar, &values("initial"), &values("generator"), &s, degree)),
        "uniform" => {
            // The integral of e^(−st) tⁿ / n! from x on is e^(−sx) Σₖ xᵏ / (k! sⁿ⁺¹⁻ᵏ), and for s = 0 minus xⁿ⁺¹ / (n + 1)!.
            let beyond = |x: &A::Value| -> Terms<A> {
                let terms: Vec<A::Value> = powers(ar.evaluate(Function::Exp, &ar.neg(&ar.mul(&s, x)))?, x);
                let by_parts =
                    |n: usize| terms[..=n].iter().fold(ar.zero(), |sum, term| ar.div(&ar.add(&sum, term), &s));
                Ok((0..=degree).map(|n| if count == 0 { ar.neg(&terms[n + 1]) } else { by_parts(n) }).collect())
            };
            let (min, max) = (&values("min")[0], &values("max")[0]);
            Ok(beyond(min)?
                .iter()
                .zip(beyond(max)?)
                .map(|(from, to)| ar.div(&ar.sub(from, &to), &ar.sub(max, min)))
                .collect())
        }
        _ => Err(Irrational),
    }?;
    if glue.shift().is_zero() {
        return Ok(of_base);
    }
    // The series of a sum is the product of the series of its terms.
    let of_shift: Vec<A::Value> = constant(&ar.rational(&glue.shift()))?;
    Ok((0..=degree)
        .map(|n| (0..=n).fold(ar.zero(), |sum, k| ar.mul_add(&of_shift[k], &of_base[n - k], &sum)))
        .collect())
}

/// `first`, and `count` more terms, of which term n is the one before times `ratio(n)`.
fn scan<A: Scalar>(ar: &A, first: A::Value, count: usize, ratio: impl Fn(usize) -> A::Value) -> Vec<A::Value> {
    let mut terms: Vec<A::Value> = vec![first];
    (1..=count).for_each(|n| terms.push(ar.mul(&terms[n - 1], &ratio(n))));
    terms
}

/// initial · (sI − Q)⁻⁽ⁿ⁺¹⁾ · exits, and for n = 0 the chance of a time of 0, by Gauss–Jordan elimination.
fn phase_type<A: Scalar>(
    ar: &A,
    initial: &[A::Value],
    generator: &[A::Value],
    s: &A::Value,
    degree: usize,
) -> Vec<A::Value> {
    let size = initial.len();
    let identity = |row: usize, column: usize| ar.count(usize::from(row == column));
    let entry = |row: usize, column: usize| match column.checked_sub(size) {
        None => ar.sub(&ar.mul(s, &identity(row, column)), &generator[row * size + column]),
        Some(column) => identity(row, column),
    };
    let mut rows: Vec<Vec<A::Value>> =
        (0..size).map(|row| (0..2 * size).map(|column| entry(row, column)).collect()).collect();
    for pivot in 0..size {
        // The pivots of this M-matrix are positive. One that cancelled to 0 gives a table that a finer run refutes.
        let divisor: A::Value = if ar.is_zero(&rows[pivot][pivot]) { ar.one() } else { rows[pivot][pivot].clone() };
        let own: Vec<A::Value> = rows[pivot].iter().map(|value| ar.div(value, &divisor)).collect();
        for row in &mut rows {
            let factor: A::Value = ar.neg(&row[pivot]);
            row.iter_mut().zip(&own).for_each(|(value, own)| *value = ar.mul_add(&factor, own, value));
        }
        rows[pivot] = own;
    }
    let dot = |a: &[A::Value], b: &[A::Value]| a.iter().zip(b).fold(ar.zero(), |sum, (a, b)| ar.mul_add(a, b, &sum));
    let mut vector: Vec<A::Value> = generator.chunks(size).map(|row| ar.neg(&ar.sum(row))).collect();
    let term = |n: usize| {
        vector = rows.iter().map(|row| dot(&row[size..], &vector)).collect();
        ar.add(&dot(initial, &vector), &if n == 0 { ar.sub(&ar.one(), &ar.sum(initial)) } else { ar.zero() })
    };
    (0..=degree).map(term).collect()
}
