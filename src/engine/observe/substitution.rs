//! The work at a glue start, from the joint series: vⱼ = λⱼ(E[e^(θBⱼ)] − 1).

use gluepoll_codegen::layout::triangle;
use gluepoll_codegen::monomials::Monomials;

use super::workload::product_term;
use crate::arithmetic::Field;
use crate::engine::tables::{Inputs, Runner};

/// The work space. Every series in θ runs from θ⁰ to θ^order.
pub(super) struct Substitution<V> {
    order: usize,
    /// The variables of the other stations as series in θ, term by term from θ¹.
    others_service: Vec<V>,
    /// Their monomials likewise: by degree, then term by term from the first that is not 0.
    monomial_series: Vec<V>,
    /// The coefficient of θⁿ in the part of F with vᵃ, without that factor, at `triangle(a, a + n)`.
    by_own_power: Vec<V>,
}

impl<V: Clone> Substitution<V> {
    pub fn new<A: Field<Value = V>>(runner: &Runner<A>, order: usize) -> Self {
        Self {
            order,
            others_service: runner.zeros(order * runner.stations()),
            monomial_series: runner.zeros(runner.monomials.block(order).end),
            by_own_power: runner.zeros(triangle(0, order + 1)),
        }
    }

    /// F(θ) for the station at `index`.
    #[inline(always)]
    pub fn work_at<A: Field<Value = V>>(
        &mut self,
        ar: &A,
        monomials: &Monomials,
        inputs: &Inputs<V>,
        index: usize,
        series: &[V],
        work: &mut [V],
    ) {
        let (order, stations) = (self.order, monomials.stations());
        for (distance, station) in (index + 1..stations).chain(0..index).enumerate() {
            for (term, value) in inputs.station(station).service[1..=order].iter().enumerate() {
                self.others_service[term * stations + distance] = value.clone();
            }
        }
        self.by_own_power.fill(ar.zero());
        for own in 0..=order {
            self.by_own_power[triangle(own, own)] = series[monomials.block(own).start].clone();
            self.monomial_series[own] = ar.count(usize::from(own == 0));
        }
        let (mut below, mut next): (usize, usize) = (0, order + 1);
        for level in (1..=order).filter(|_| stations > 1) {
            let (terms, indices) = (order + 1 - level, monomials.level(level));
            let (parents, current) = self.monomial_series[below..].split_at_mut(next - below);
            for (term, values) in current.chunks_exact_mut(indices.len()).take(terms).enumerate() {
                values.fill(ar.zero());
                for (lower, parents) in
                    parents.chunks_exact(monomials.level(level - 1).len()).take(term + 1).enumerate()
                {
                    let service: &[V] = &self.others_service[(term - lower) * stations..];
                    for (value, &[variable, parent]) in
                        values.iter_mut().zip(&monomials.factorisations()[indices.clone()])
                    {
                        *value = ar.mul_add(&parents[parent as usize], &service[variable as usize], value);
                    }
                }
                for own in 0..terms - term {
                    let mut sum: V = self.by_own_power[triangle(own, own + level + term)].clone();
                    for (coefficient, value) in
                        series[monomials.block(own + level).start + indices.start..].iter().zip(&*values)
                    {
                        sum = ar.mul_add(coefficient, value, &sum);
                    }
                    self.by_own_power[triangle(own, own + level + term)] = sum;
                }
            }
            (below, next) = (next, next + terms * indices.len());
        }
        // Horner's rule in the station's own variable, whose series starts at θ¹.
        let service: &[V] = &inputs.station(index).service[1..];
        for own in (0..=order).rev() {
            for n in (0..=order - own).rev() {
                let carried: V = if n == 0 { ar.zero() } else { product_term(ar, work, service, n - 1) };
                work[n] = ar.add(&carried, &self.by_own_power[triangle(own, own + n)]);
            }
        }
    }
}
