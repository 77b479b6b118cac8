//! From the binomial moments of a count, or the series of a time, to its other moments.

use gluepoll_codegen::layout::triangle;

use super::publisher::{Publish, Publisher};
use crate::Moments;
use crate::arithmetic::Function;

/// Tables and scratch for counts up to one order. Lists here start at order 0.
pub(super) struct MomentMaker<V> {
    order: usize,
    is_fluid: bool,
    /// C(n, k) at `triangle(k, n)`.
    binomials: Vec<V>,
    /// k!·S(n, k), the maps from n things onto k, at `triangle(k, n)`.
    surjections: Vec<V>,
    pub raw: Vec<V>,
    pub central: Vec<V>,
    cumulants: Vec<V>,
    /// The moments whose generating function is the reciprocal of that of `raw`.
    reciprocal: Vec<V>,
    /// The size of the terms in each cumulant's recurrence.
    term_sizes: Vec<V>,
}

impl<V: Clone + PartialEq> MomentMaker<V> {
    /// The tables reach `table_order`, which joint moments may need.
    pub fn new<A: Publish<Value = V>>(ar: &A, order: usize, table_order: usize, is_fluid: bool) -> Self {
        let mut binomials: Vec<V> = vec![ar.one(); triangle(0, table_order + 1)];
        let mut surjections: Vec<V> = binomials.clone();
        for n in 1..=table_order {
            surjections[triangle(0, n)] = ar.zero();
            for k in 1..=n {
                let above = |table: &[V]| {
                    let left: &V = &table[triangle(k - 1, n - 1)];
                    if k < n { ar.add(left, &table[triangle(k, n - 1)]) } else { left.clone() }
                };
                binomials[triangle(k, n)] = above(&binomials);
                surjections[triangle(k, n)] = ar.mul(&ar.count(k), &above(&surjections));
            }
        }
        // The factorial moments of a fluid are its raw ones.
        for n in (1..=table_order).filter(|_| is_fluid) {
            surjections[triangle(0, n)..triangle(n, n)].fill(ar.zero());
        }
        let list: Vec<V> = vec![ar.one(); order + 1];
        Self {
            order,
            is_fluid,
            binomials,
            surjections,
            raw: list.clone(),
            central: list.clone(),
            cumulants: list.clone(),
            reciprocal: list.clone(),
            term_sizes: list,
        }
    }

    /// The weight of C(M, k) in Mⁿ.
    pub fn surjections(&self, n: usize, k: usize) -> &V {
        &self.surjections[triangle(k, n)]
    }

    /// Fills the raw and factorial moments from `binomial`, which starts at order 1.
    pub fn raw<A: Publish<Value = V>>(&mut self, publisher: &mut Publisher<A>, binomial: &[V], out: &mut Moments) {
        let ar: A = publisher.ar.clone();
        out.raw.clear();
        out.factorial.clear();
        for n in 1..=self.order {
            self.raw[n] = (1..=n).fold(ar.zero(), |sum, k| ar.mul_add(self.surjections(n, k), &binomial[k - 1], &sum));
            out.raw.push(publisher.number(&self.raw[n]));
            out.factorial.push(publisher.number(&ar.mul(self.surjections(n, n), &binomial[n - 1])));
        }
    }

    /// Fills the raw moments of a time, where `term(n)` is E[Tⁿ] / n! in multiples of `unit`.
    pub fn raw_of_time<A: Publish<Value = V>>(
        &mut self,
        publisher: &mut Publisher<A>,
        term: impl Fn(usize) -> V,
        unit: &V,
        out: &mut Moments,
    ) {
        let (ar, mut scale) = (publisher.ar.clone(), publisher.ar.one());
        out.raw.clear();
        for n in 1..=self.order {
            (self.raw[n], scale) = (ar.mul(self.surjections(n, n), &term(n)), ar.mul(&scale, unit));
            out.raw.push(publisher.product(&self.raw[n], &scale));
        }
    }

    /// Fills the rest, after the raw moments, which have a relative error of `error`. A count's `unit` is 1.
    pub fn centred<A: Publish<Value = V>>(
        &mut self,
        publisher: &mut Publisher<A>,
        [error, unit]: [&V; 2],
        out: &mut Moments,
    ) {
        let ar: A = publisher.ar.clone();
        (self.central[1], self.cumulants[1], self.term_sizes[1]) =
            (ar.zero(), self.raw[1].clone(), self.raw[1].clone());
        self.reciprocal[1] = ar.neg(&self.raw[1]);
        out.central.clear();
        out.cumulant.clear();
        let mut scale: V = ar.one();
        for n in 1..=self.order {
            if n > 1 {
                self.next_central(publisher, error, n);
                self.next_cumulant(publisher, error, n);
            }
            scale = ar.mul(&scale, unit);
            out.central.push(publisher.product(&self.central[n], &scale));
            out.cumulant.push(publisher.product(&self.cumulants[n], &scale));
        }
        let positive = |value: &&V| ar.above(value, &ar.zero());
        let (mean, variance) = (Some(&self.raw[1]).filter(positive), self.central.get(2));
        out.std_dev = variance.map(|variance| publisher.root(&ar.mul(&ar.mul(variance, unit), unit), variance));
        out.scv = variance.zip(mean).map(|(variance, mean)| publisher.number(&ar.div(&ar.div(variance, mean), mean)));
        let per_variance = |n: usize| {
            self.central
                .get(n)
                .zip(variance.filter(positive))
                .map(|(moment, variance)| (ar.div(moment, variance), variance))
        };
        out.skewness =
            per_variance(3).map(|(ratio, variance)| publisher.root(&ar.div(&ar.mul(&ratio, &ratio), variance), &ratio));
        out.kurtosis = per_variance(4).map(|(ratio, variance)| publisher.number(&ar.div(&ratio, variance)));
    }

    /// A fluid often has a symmetric distribution, whose odd moments no precision could tell from 0. So there a `value` of order `n`
    /// that drowns in its `error` is 0, and that error counts relative to σⁿ.
    fn judge<A: Publish<Value = V>>(&self, publisher: &mut Publisher<A>, value: &mut V, error: &V, n: usize) {
        let ar: A = publisher.ar.clone();
        if self.is_fluid
            && n > 2
            && ar.is_positive(&self.central[2])
            && ar.above(error, &ar.abs(value))
            && let Ok(deviation) = ar.evaluate(Function::SquareRoot, &self.central[2])
        {
            *value = ar.zero();
            return publisher.judge(value, &ar.add(error, error), Some(ar.power(&deviation, n)), &self.raw[1]);
        }
        publisher.judge(value, error, None, &self.raw[1]);
    }

    /// Σₖ C(n, k) rawₖ (−mean)ⁿ⁻ᵏ, by Horner's rule.
    fn next_central<A: Publish<Value = V>>(&mut self, publisher: &mut Publisher<A>, error: &V, n: usize) {
        let (ar, mean) = (publisher.ar.clone(), &self.raw[1]);
        let expand = |point: &V| {
            (1..=n).fold(ar.one(), |sum, k| {
                ar.mul_add(&sum, point, &ar.mul(&self.binomials[triangle(k, n)], &self.raw[k]))
            })
        };
        let mut central: V = expand(&ar.neg(mean));
        if !publisher.is_exact() {
            // An error in the mean as the centre moves the moment by n times the one before.
            let recentring: V = ar.mul(&ar.mul(&ar.count(n), mean), &ar.abs(&self.central[n - 1]));
            // Each of the n steps of Horner's rule rounds a binomial, a product and a sum.
            let bound: V = ar.mul(&ar.add(error, &ar.roundings(3.0 * n as f64)), &ar.add(&expand(mean), &recentring));
            self.judge(publisher, &mut central, &bound, n);
        }
        self.central[n] = central;
    }

    /// κₙ = rawₙ − Σₖ C(n − 1, k − 1) κₖ rawₙ₋ₖ. As K = ln M, an error δM moves K by δM / M, and a
    /// rounding in this recurrence, which is M′ = K′M, moves K′ by the same division.
    fn next_cumulant<A: Publish<Value = V>>(&mut self, publisher: &mut Publisher<A>, error: &V, n: usize) {
        let ar: A = publisher.ar.clone();
        let (mut cumulant, mut size): (V, V) = (self.raw[n].clone(), self.raw[n].clone());
        for k in 1..n {
            let term: V =
                ar.mul(&ar.mul(&self.binomials[triangle(k - 1, n - 1)], &self.cumulants[k]), &self.raw[n - k]);
            cumulant = ar.sub(&cumulant, &term);
            if !publisher.is_exact() {
                size = ar.add(&size, &ar.abs(&term));
            }
        }
        if !publisher.is_exact() {
            self.term_sizes[n] = size;
            let [mut reciprocal, mut from_moments, mut from_rounding] = std::array::from_fn(|_| ar.zero());
            for k in 1..=n {
                let term: V = ar.mul(&ar.mul(&self.binomials[triangle(k, n)], &self.raw[k]), &self.reciprocal[n - k]);
                reciprocal = ar.sub(&reciprocal, &term);
                from_moments = ar.add(&from_moments, &ar.abs(&term));
                let rounding: V = ar.mul(&self.binomials[triangle(k - 1, n - 1)], &self.term_sizes[k]);
                from_rounding = ar.mul_add(&rounding, &ar.abs(&self.reciprocal[n - k]), &from_rounding);
            }
            self.reciprocal[n] = reciprocal;
            // A term has a binomial of up to n roundings and two products, and is one of n in the sum.
            let bound: V =
                ar.mul_add(error, &from_moments, &ar.mul(&ar.roundings(2.0 * n as f64 + 2.0), &from_rounding));
            self.judge(publisher, &mut cumulant, &bound, n);
        }
        self.cumulants[n] = cumulant;
    }
}
