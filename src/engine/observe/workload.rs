//! The work in the system at an arbitrary idle time.
//!
//! Putting vⱼ = λⱼ(E[e^(θBⱼ)] − 1) turns a station's series into the generating function F(θ) of the
//! work at its glue start. The glue period after that instant contributes F·ζ_G(Λ), and the
//! switchover before it F·ζ(Λ) / s(Λ).

use gluepoll_codegen::layout::triangle;
use gluepoll_codegen::monomials::Monomials;

use super::observed::Observed;
use crate::arithmetic::Field;
use crate::engine::tables::Inputs;
use crate::engine::tables::Runner;

/// The work space. Every series in θ runs from θ⁰ to θ^order.
pub(super) struct IdleWork<V> {
    order: usize,
    /// The longest chain of roundings in a result.
    pub roundings: f64,
    /// The variables of the other stations as series in θ, term by term from θ¹.
    others_service: Vec<V>,
    /// Their monomials likewise: by degree, then term by term from the first that is not 0.
    monomial_series: Vec<V>,
    /// The coefficient of θⁿ in Λᵐ, at `triangle(m, n)`.
    arrival_powers: Vec<V>,
    /// The coefficient of θⁿ in the part of F with vᵃ, without that factor, at `triangle(a, a + n)`.
    by_own_power: Vec<V>,
    work: Vec<V>,
    factor: Vec<V>,
    composed: Vec<V>,
}

/// The coefficient of θⁿ in the product of two series.
#[inline(always)]
fn product_term<A: Field>(ar: &A, a: &[A::Value], b: &[A::Value], n: usize) -> A::Value {
    let mut sum: A::Value = ar.zero();
    for (a, b) in a[..n + 1].iter().zip(b[..n + 1].iter().rev()) {
        sum = ar.mul_add(a, b, &sum);
    }
    sum
}

impl<V: Clone> IdleWork<V> {
    pub fn new<A: Field<Value = V>>(runner: &Runner<A>, order: usize) -> Self {
        let (series, table) = (runner.zeros(order + 1), runner.zeros(triangle(0, order + 1)));
        let monomials = runner.monomials.block(order).len();
        Self {
            order,
            // The sum over all monomials; three nested products of series; and Λ, a sum over the stations,
            // to the power `order`, before two more such sums.
            roundings: (monomials + 3 * order * (order + 4) + (order + 2) * runner.stations()) as f64,
            others_service: runner.zeros(order * runner.stations()),
            monomial_series: runner.zeros(runner.monomials.block(order).end),
            arrival_powers: table.clone(),
            by_own_power: table,
            work: series.clone(),
            factor: series.clone(),
            composed: series,
        }
    }

    #[inline(always)]
    pub fn compute<A: Field<Value = V>>(
        &mut self,
        ar: &A,
        monomials: &Monomials,
        inputs: &Inputs<V>,
        series: &[Vec<V>],
        out: &mut Observed<V>,
    ) {
        let (order, stations) = (self.order, series.len());
        self.fill_arrival_powers(ar, inputs);
        out.idle_work.fill(ar.zero());
        out.idle_work_scale.fill(ar.zero());
        for (index, series) in series.iter().enumerate() {
            self.fill_work(ar, monomials, inputs, index, series);
            let (station, switchover) =
                (inputs.station(index), inputs.station((index + stations - 1) % stations).switchover);
            // Dividing by s subtracts. Adding in its place gives the size of the terms.
            for (sums, sign) in [(&mut out.idle_work, ar.neg(&ar.one())), (&mut out.idle_work_scale, ar.one())] {
                for n in 0..=order {
                    let known: V =
                        if n == 0 { ar.zero() } else { product_term(ar, &switchover[1..], &self.factor, n - 1) };
                    self.factor[n] = ar.mul_add(&sign, &known, &switchover[n + 1]);
                }
                for (n, sum) in sums.iter_mut().enumerate() {
                    self.composed[n] = ar.zero();
                    for m in 0..n + 1 {
                        let factor: V = ar.add(&self.factor[m], station.glue_moment(m + 1));
                        self.composed[n] = ar.mul_add(&factor, &self.arrival_powers[triangle(m, n)], &self.composed[n]);
                    }
                    *sum = ar.add(sum, &product_term(ar, &self.work, &self.composed, n));
                }
            }
        }
        let per_mass: V = ar.div(&ar.one(), &out.idle_work[0]);
        for sum in out.idle_work.iter_mut().chain(&mut out.idle_work_scale) {
            *sum = ar.mul(sum, &per_mass);
        }
    }

    #[inline(always)]
    fn fill_arrival_powers<A: Field<Value = V>>(&mut self, ar: &A, inputs: &Inputs<V>) {
        let (powers, arrivals) = (&mut self.arrival_powers, &mut self.composed);
        for n in 0..=self.order {
            arrivals[n] = ar.sum(inputs.stations().map(|station| &station.service[n]));
            powers[triangle(0, n)] = ar.count(usize::from(n == 0));
            for m in 1..n + 1 {
                let mut sum: V = ar.zero();
                for lower in m - 1..n {
                    sum = ar.mul_add(&arrivals[n - lower], &powers[triangle(m - 1, lower)], &sum);
                }
                powers[triangle(m, n)] = sum;
            }
        }
    }

    /// F(θ) for the station at `index`.
    #[inline(always)]
    fn fill_work<A: Field<Value = V>>(
        &mut self,
        ar: &A,
        monomials: &Monomials,
        inputs: &Inputs<V>,
        index: usize,
        series: &[V],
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
                let carried: V = if n == 0 { ar.zero() } else { product_term(ar, &self.work, service, n - 1) };
                self.work[n] = ar.add(&carried, &self.by_own_power[triangle(own, own + n)]);
            }
        }
    }
}
