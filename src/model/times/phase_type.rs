//! Phase-type times, without a subtraction.

use gluepoll_codegen::layout;

use crate::arithmetic::float::{MODERATE, is_moderate};
use crate::arithmetic::{DOUBLE_BITS, Parameter, Scalar};

/// An absorbing Markov chain. The diagonal of its generator Q is implied by the other rates.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PhaseType {
    pub initial: Vec<Parameter>,
    /// The rest of `initial`: the chance of a time of 0.
    pub instant: Parameter,
    /// The rates between phases, row by row, with zeros on the diagonal.
    pub moves: Vec<Parameter>,
    /// The rate of absorption from each phase.
    pub exits: Vec<Parameter>,
}

impl PhaseType {
    /// Whether each phase leads to absorption along rates that `counts`.
    pub(super) fn absorbs(&self, counts: impl Fn(&Parameter) -> bool) -> Vec<bool> {
        let phases = self.exits.len();
        closure(self.exits.iter().map(&counts).collect(), |to, from| counts(&self.moves[from * phases + to]))
    }

    /// Whether `f64` serves. It does despite vanishing rates, such as a fit leaves, if the chain ends without them.
    pub(super) fn fits_double(&self) -> bool {
        self.moves.iter().chain(&self.exits).all(|rate| rate.rounded < MODERATE)
            && self.absorbs(|rate| is_moderate(rate.rounded)).into_iter().all(|ends| ends)
    }

    /// Roundings per solve with (sI − Q). By the matrix-tree theorem one rounding of each rate moves
    /// a solution by at most 2·phases roundings, and each elimination step rounds like that again.
    ///
    /// In `f64` a vanishing rate may underflow. That is harmless unless some of `values` are immoderate.
    fn solve_roundings<A: Scalar>(&self, ar: &A, values: &[A::Value]) -> f64 {
        if ar.bits() == Some(DOUBLE_BITS) && !values.iter().all(|value| ar.approximate(value) < MODERATE) {
            return f64::INFINITY;
        }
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
        self.solve_roundings(ar, vector)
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
        let exit = |phase: usize| ar.parameter(&self.exits[phase]);
        let roundings: f64 = self.integrate(
            ar,
            rate,
            degree,
            exit,
            |stay, m, n, value| out[layout::retrial(stay, m, n)] = value,
            scratch,
        );
        for at in (0..=degree).map(|stay| layout::retrial(stay, 0, 0)) {
            out[at] = ar.add(&out[at], &ar.parameter(&self.instant));
        }
        roundings
    }

    /// The integrals of a customer who retries, at `layout::sticking`, without their factor ν. They are g with
    /// (−Q)⁻ᶜ 1, the moments of the time left, in place of the exits. Returns the roundings of one solve.
    pub(super) fn sticking<A: Scalar>(
        &self,
        ar: &A,
        rate: &A::Value,
        order: usize,
        out: &mut [A::Value],
        scratch: &mut Vec<A::Value>,
    ) -> f64 {
        let n = self.exits.len();
        let (mut own, mut roundings): (Vec<A::Value>, f64) = (vec![ar.one(); n * (n + 2)], 0.0);
        let (factors, left) = own.split_at_mut(n * (n + 1));
        self.factor(ar, &ar.zero(), factors);
        for after in 0..=order {
            let keep = |stay: usize, m: usize, before: usize, value: A::Value| {
                if stay == 1 {
                    out[layout::sticking(true, m, before, after)] = value;
                }
            };
            roundings =
                roundings.max(self.integrate(ar, rate, order - after + 1, |phase| left[phase].clone(), keep, scratch));
            self.solve(ar, factors, left);
        }
        roundings
    }

    /// Gives `take` each initial · y(a, m, n) up to `degree`, with `ending` for the exits.
    fn integrate<A: Scalar>(
        &self,
        ar: &A,
        rate: &A::Value,
        degree: usize,
        ending: impl Fn(usize) -> A::Value,
        mut take: impl FnMut(usize, usize, usize, A::Value),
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
                            (0, 0) => ending(phase),
                            (_, 0) => ar.zero(),
                            _ => vectors[at(m, n - 1) + phase].clone(),
                        };
                        if m > 0 {
                            source = ar.mul_add(&retrying, &vectors[at(m - 1, n) + phase], &source);
                        }
                        vectors[at(m, n) + phase] = source;
                    }
                    take(stay, m, n, self.solve(ar, factors, &mut vectors[at(m, n)..][..phases]));
                }
            }
        }
        self.solve_roundings(ar, vectors)
    }
}

/// The phases that `marked` ones lead to in any number of steps, where `leads(from, to)`.
pub(super) fn closure(mut marked: Vec<bool>, leads: impl Fn(usize, usize) -> bool) -> Vec<bool> {
    let mut pending: Vec<usize> = (0..marked.len()).filter(|&phase| marked[phase]).collect();
    while let Some(from) = pending.pop() {
        for (to, mark) in marked.iter_mut().enumerate() {
            if !*mark && leads(from, to) {
                *mark = true;
                pending.push(to);
            }
        }
    }
    marked
}
