//! Dixon's p-adic lifting: factor once modulo a prime, then gain one p-adic digit per step.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::reconstruction::{Expansion, SAFETY_BITS, reconstruct};
use crate::arithmetic::{Arithmetic, Residues};
use crate::request::Reporter;

/// A nonsingular matrix is singular modulo a 56-bit prime about once in 2⁵⁶ tries.
const MAX_PRIMES: usize = 32;
/// The right-hand side enters the residual this many digits at a time, which keeps the residual short.
const PIECE: usize = 8;

/// A square integer matrix A.
pub(super) trait IntegerSystem {
    /// Ax.
    fn apply(&mut self, x: &[BigInt]) -> Vec<BigInt>;
    /// The same for x ≥ 0 of single words, which lifting needs thousands of times; `None` if there is no quicker way.
    fn apply_to_digits(&mut self, _x: &[u64]) -> Option<Vec<BigInt>> {
        None
    }
    /// A function that gives each column of A modulo a prime.
    fn columns(&self, field: Residues) -> impl FnMut(usize) -> Vec<u64>;
}

/// The numerators and the positive common denominator of the x with Ax = `rhs`, checked exactly; `None` if A is singular.
pub(super) fn solve(
    system: &mut impl IntegerSystem,
    rhs: &[BigInt],
    primes: impl Iterator<Item = u64>,
    progress: &Reporter,
) -> Option<(Vec<BigInt>, BigInt)> {
    let factors: Factors = primes
        .take(MAX_PRIMES)
        .find_map(|prime| Factors::new(Residues { prime }, rhs.len(), system.columns(Residues { prime }), progress))?;
    let bits = |values: &[BigInt]| values.iter().map(BigInt::bits).max().unwrap_or(0);
    // Numerators are longer than the denominator by about the size of x itself.
    let surplus: u64 = bits(rhs).saturating_sub(bits(&system.apply(&vec![BigInt::one(); rhs.len()])));

    let (prime, mut unused): (u64, Vec<BigInt>) = (factors.field.prime, rhs.to_vec());
    let (mut residual, mut expansion) = (vec![BigInt::zero(); rhs.len()], Expansion::new(prime, rhs.len()));
    let (mut modulus, piece): (BigInt, BigInt) = (BigInt::one(), BigInt::from(prime).pow(PIECE as u32));
    // Reconstruction first tries denominators of 36 bits, and then an eighth more each time.
    let mut next_attempt: u64 = surplus + 4 * SAFETY_BITS;
    loop {
        while modulus.bits() < next_attempt {
            progress.report("lifting", modulus.bits() as usize, next_attempt as usize);
            if expansion.len() % PIECE == 0 {
                for (residual, unused) in residual.iter_mut().zip(&mut unused).filter(|entry| !entry.1.is_zero()) {
                    let (rest, lowest) = unused.div_rem(&piece);
                    (*residual, *unused) = (std::mem::take(residual) + lowest, rest);
                }
            }
            let digits: Vec<u64> = factors.solve(&residual);
            let images: Vec<BigInt> = system
                .apply_to_digits(&digits)
                .unwrap_or_else(|| system.apply(&Vec::from_iter(digits.iter().map(|&digit| digit.into()))));
            for (residual, image) in residual.iter_mut().zip(images) {
                *residual = (std::mem::take(residual) - image) / prime;
            }
            expansion.push(&digits);
            modulus *= prime;
        }
        let told = |(index, value): (usize, BigInt)| {
            progress.report("fractions", index, rhs.len());
            value
        };
        if let Some((numerators, denominator)) =
            reconstruct(expansion.values().enumerate().map(told), &modulus, surplus)
            && system.apply(&numerators).iter().zip(rhs).all(|(image, rhs)| *image == rhs * &denominator)
        {
            return Some((numerators, denominator));
        }
        next_attempt = modulus.bits() + (modulus.bits() - surplus) / 8 + 1;
    }
}

/// An LU decomposition modulo a prime. Both triangles share `rows`, whose diagonal holds inverses.
struct Factors {
    field: Residues,
    rows: Vec<Vec<u64>>,
    /// The row of A that each row came from.
    order: Vec<usize>,
}

impl Factors {
    /// `None` if the prime is unlucky: it divides the determinant.
    fn new(
        field: Residues,
        len: usize,
        mut columns: impl FnMut(usize) -> Vec<u64>,
        progress: &Reporter,
    ) -> Option<Self> {
        let mut factors = Self { field, rows: vec![vec![0; len]; len], order: (0..len).collect() };
        for step in 0..len {
            progress.report("factoring", step, len);
            let original: Vec<u64> = columns(step);
            let mut column: Vec<u64> = factors.forward(|row| original[row], step);
            let pivot: usize = (step..len).find(|&row| column[row] != 0)?;
            column.swap(step, pivot);
            factors.rows.swap(step, pivot);
            factors.order.swap(step, pivot);
            column[step] = field.inverse(column[step]);
            for (index, row) in factors.rows.iter_mut().enumerate() {
                row[step] = if index > step { field.mul(&column[index], &column[step]) } else { column[index] };
            }
        }
        Some(factors)
    }

    /// Eliminates with the first `known` columns of L.
    fn forward(&self, entry: impl Fn(usize) -> u64, known: usize) -> Vec<u64> {
        let mut values: Vec<u64> = Vec::with_capacity(self.rows.len());
        for (row, &source) in self.rows.iter().zip(&self.order) {
            let len: usize = values.len().min(known);
            values.push(self.field.sub(entry(source), self.field.dot(&row[..len], &values[..len])));
        }
        values
    }

    fn solve(&self, rhs: &[BigInt]) -> Vec<u64> {
        let mut values: Vec<u64> = self.forward(|row| self.field.reduce(&rhs[row]), rhs.len());
        for (index, row) in self.rows.iter().enumerate().rev() {
            let rest: u64 = self.field.dot(&row[index + 1..], &values[index + 1..]);
            values[index] = self.field.mul(&self.field.sub(values[index], rest), &row[index]);
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Dense(Vec<Vec<i64>>);

    impl IntegerSystem for Dense {
        fn apply(&mut self, x: &[BigInt]) -> Vec<BigInt> {
            self.0.iter().map(|row| row.iter().zip(x).map(|(a, x)| a * x).sum()).collect()
        }

        fn columns(&self, field: Residues) -> impl FnMut(usize) -> Vec<u64> {
            move |column| self.0.iter().map(|row| field.reduce(&row[column].into())).collect()
        }
    }

    #[test]
    fn an_unlucky_prime_is_survived() {
        // The determinant is minus the first prime, and the corner forces a row swap.
        let prime = Residues::primes().next().unwrap() as i64;
        let mut system = Dense(vec![vec![0, 1], vec![prime, 3]]);
        let rhs = [BigInt::from(2), BigInt::from(5)];
        let only_unlucky = solve(&mut system, &rhs, Residues::primes().take(1), &Reporter::default());
        assert!(only_unlucky.is_none());
        let solution = solve(&mut system, &rhs, Residues::primes(), &Reporter::default()).unwrap();
        assert_eq!(solution, (vec![BigInt::from(-1), BigInt::from(2 * prime)], BigInt::from(prime)));
    }

    #[test]
    fn a_short_fraction_that_agrees_for_many_digits_is_rejected() {
        // x = 1 / (1 + 3³⁹)⁴ at the end of a chain; modulo powers of 3 it looks like 1 at first.
        let big = 1 + 3i64.pow(39);
        let mut system = Dense(
            (0..4).map(|i| (0..4).map(|j| if i == j { big } else { -i64::from(i == j + 1) }).collect()).collect(),
        );
        let rhs = [1, 0, 0, 0].map(BigInt::from);
        let (numerators, denominator) = solve(&mut system, &rhs, [3].into_iter(), &Reporter::default()).unwrap();
        assert_eq!((&numerators[3], denominator), (&BigInt::one(), BigInt::from(big).pow(4)));
    }
}
