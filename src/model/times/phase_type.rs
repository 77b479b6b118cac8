//! Phase-type times, without a subtraction.

use gluepoll_codegen::layout;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use crate::arithmetic::{Arithmetic, Field, Parameter, Rationals, Scalar};
use crate::error::{Error, Result};
use crate::limits::MAX_PHASES;
use crate::number::quantity::show;

/// An absorbing Markov chain. The diagonal of its generator Q is implied by the other rates.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PhaseType {
    pub initial: Vec<Parameter>,
    /// The rates between phases, row by row, with zeros on the diagonal.
    pub moves: Vec<Parameter>,
    /// The rate of absorption from each phase.
    pub exits: Vec<Parameter>,
}

impl PhaseType {
    /// Checks a generator, and returns its chain scaled to mean 1, with the mean it had.
    pub(super) fn normalised(
        initial: Vec<BigRational>,
        generator: Vec<Vec<BigRational>>,
    ) -> Result<(Self, BigRational)> {
        let phases = initial.len();
        let invalid = |complaint: String| Err(Error::value("generator", complaint));
        if phases > MAX_PHASES {
            return invalid(format!("has {phases} phases, and the limit is {MAX_PHASES}"));
        }
        if generator.len() != phases || generator.iter().any(|row| row.len() != phases) {
            return invalid(format!("must have {phases} rows of {phases} rates, as `initial` has {phases} entries"));
        }
        let (mut moves, mut exits): (Vec<BigRational>, Vec<BigRational>) = (Vec::new(), Vec::new());
        for (phase, mut row) in generator.into_iter().enumerate() {
            let sum: BigRational = Rationals.sum(&row);
            row[phase] = BigRational::zero();
            if row.iter().any(Signed::is_negative) {
                return invalid(format!("has a negative rate off the diagonal, in row {}", phase + 1));
            }
            if sum.is_positive() {
                return invalid(format!("row {} sums to {}; no row may sum to more than 0", phase + 1, show(&sum)));
            }
            moves.append(&mut row);
            exits.push(-sum);
        }
        let mut ends: Vec<bool> = exits.iter().map(Signed::is_positive).collect();
        for _ in 0..phases {
            for from in 0..phases {
                ends[from] |= (0..phases).any(|to| ends[to] && moves[from * phases + to].is_positive());
            }
        }
        if let Some(trapped) = ends.iter().position(|ends| !ends) {
            return invalid(format!(
                "never leaves phase {} for absorption, so the time would be infinite",
                trapped + 1
            ));
        }
        let scaled = |factor: &BigRational| {
            let scale =
                |rates: &[BigRational]| rates.iter().map(|rate| Parameter::new(Rationals.mul(rate, factor))).collect();
            Self {
                initial: initial.iter().cloned().map(Parameter::new).collect(),
                moves: scale(&moves),
                exits: scale(&exits),
            }
        };
        let mut series: [BigRational; 2] = Default::default();
        scaled(&Rationals.one()).moment_series(&Rationals, &mut series, &mut Vec::new());
        Ok((scaled(&series[1]), series[1].clone()))
    }

    /// Roundings per solve with (sI − Q). By the matrix-tree theorem one rounding of each rate moves
    /// a solution by at most 2·phases roundings, and each elimination step rounds like that again.
    fn solve_roundings(&self) -> f64 {
        let phases = self.exits.len() as f64;
        phases * (phases * (phases + 6.0) + 8.0)
    }

    /// Factors sI − Q into `factors`, by the elimination of Grassmann, Taksar and Heyman: each pivot is
    /// a sum of rates out of its phase. `factors` has one row more, for the rates out of the chain.
    fn factor<A: Scalar>(&self, ar: &A, shift: &A::Value, factors: &mut [A::Value]) {
        let n = self.exits.len();
        let (matrix, leaks) = factors.split_at_mut(n * n);
        matrix.iter_mut().zip(&self.moves).for_each(|(entry, rate)| *entry = ar.parameter(rate));
        leaks.iter_mut().zip(&self.exits).for_each(|(leak, exit)| *leak = ar.add(shift, &ar.parameter(exit)));
        for pivot in 0..n {
            let diagonal: A::Value = ar.add(&leaks[pivot], &ar.sum(&matrix[pivot * n + pivot + 1..(pivot + 1) * n]));
            for row in (pivot + 1..n).filter(|_| !ar.is_zero(&diagonal)) {
                let share: A::Value = ar.div(&matrix[row * n + pivot], &diagonal);
                for column in pivot + 1..n {
                    matrix[row * n + column] =
                        ar.mul_add(&share, &matrix[pivot * n + column], &matrix[row * n + column]);
                }
                leaks[row] = ar.mul_add(&share, &leaks[pivot], &leaks[row]);
                matrix[row * n + pivot] = share;
            }
            matrix[pivot * n + pivot] = diagonal;
        }
    }

    /// Replaces `vector` by (sI − Q)⁻¹ `vector`, and returns its mean under the initial probabilities.
    fn solve<A: Scalar>(&self, ar: &A, factors: &[A::Value], vector: &mut [A::Value]) -> A::Value {
        let n = vector.len();
        for row in 0..n {
            for column in 0..row {
                vector[row] = ar.mul_add(&factors[row * n + column], &vector[column], &vector[row]);
            }
        }
        for row in (0..n).rev() {
            for column in row + 1..n {
                vector[row] = ar.mul_add(&factors[row * n + column], &vector[column], &vector[row]);
            }
            vector[row] = ar.div(&vector[row], &factors[row * n + row]);
        }
        self.initial.iter().zip(&*vector).fold(ar.zero(), |sum, (p, value)| ar.mul_add(&ar.parameter(p), value, &sum))
    }

    /// E[Tⁿ] / n! = initial · (−Q)⁻ⁿ · 1, for n ≥ 1. Returns the roundings per degree.
    pub(super) fn moment_series<A: Scalar>(&self, ar: &A, out: &mut [A::Value], scratch: &mut Vec<A::Value>) -> f64 {
        let n = self.exits.len();
        scratch.clear();
        scratch.resize(n * (n + 2), ar.one());
        let (factors, vector) = scratch.split_at_mut(n * (n + 1));
        self.factor(ar, &ar.zero(), factors);
        out.iter_mut().skip(1).for_each(|term| *term = self.solve(ar, factors, vector));
        self.solve_roundings()
    }

    /// g(a, m, n) = initial · y(a, m, n), where
    /// (aνI − Q) y(a, m, n) = [m = n = 0] exits + mν y(a + 1, m − 1, n) + y(a, m, n − 1).
    /// Returns the roundings of one solve; an entry of degree k takes at most k + 1.
    pub(super) fn retrials<A: Scalar>(
        &self,
        ar: &A,
        rate: &A::Value,
        degree: usize,
        out: &mut [A::Value],
        scratch: &mut Vec<A::Value>,
    ) -> f64 {
        let phases = self.exits.len();
        scratch.clear();
        scratch.resize(phases * (phases + 1 + layout::triangle_len(degree + 1)), ar.zero());
        let (factors, vectors) = scratch.split_at_mut(phases * (phases + 1));
        let at = |m: usize, n: usize| phases * layout::triangle(m, m + n);
        for stay in (0..=degree).rev() {
            self.factor(ar, &ar.mul(&ar.count(stay), rate), factors);
            // Falling m, so that the vectors of `stay + 1` are read before they are overwritten.
            for m in (0..=degree - stay).rev() {
                let retrying: A::Value = ar.mul(&ar.count(m), rate);
                for n in 0..=degree - stay - m {
                    for phase in 0..phases {
                        let mut source: A::Value = match (m, n) {
                            (0, 0) => ar.parameter(&self.exits[phase]),
                            (_, 0) => ar.zero(),
                            _ => vectors[at(m, n - 1) + phase].clone(),
                        };
                        if m > 0 {
                            source = ar.mul_add(&retrying, &vectors[at(m - 1, n) + phase], &source);
                        }
                        vectors[at(m, n) + phase] = source;
                    }
                    out[layout::retrial(stay, m, n)] = self.solve(ar, factors, &mut vectors[at(m, n)..][..phases]);
                }
            }
        }
        self.solve_roundings()
    }
}
