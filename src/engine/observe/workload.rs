//! The work in the system at an arbitrary idle time.
//!
//! Putting vⱼ = λⱼ(E[e^(θBⱼ)] − 1) turns a visit's series into the generating function F(θ) of the
//! work at its glue start. The glue period after that instant contributes F·ζ_G(Λ), and the
//! switchover before it F·ζ(Λ) / s(Λ).

use gluepoll_codegen::layout::triangle;

use super::observed::Observed;
use crate::arithmetic::Field;
use crate::engine::tables::Inputs;

/// The work space. Every series in θ runs from θ⁰ to θ^order.
pub(crate) struct IdleWork<V> {
    order: usize,
    /// The longest chain of roundings in a result.
    pub roundings: f64,

    /// The coefficient of θⁿ in Λᵐ, at `triangle(m, n)`.
    arrival_powers: Vec<V>,

    work: Vec<V>,
    factor: Vec<V>,
    composed: Vec<V>,
}

/// The coefficient of θⁿ in the product of two series.
#[inline(always)]
pub(super) fn product_term<A: Field>(ar: &A, a: &[A::Value], b: &[A::Value], n: usize) -> A::Value {
    let mut sum: A::Value = ar.zero();
    for (a, b) in a[..n + 1].iter().zip(b[..n + 1].iter().rev()) {
        sum = ar.mul_add(a, b, &sum);
    }
    sum
}

impl<V: Clone> IdleWork<V> {
    pub fn new<A: Field<Value = V>>(ar: &A, visits: usize, order: usize) -> Self {
        let series: Vec<V> = vec![ar.zero(); order + 1];
        Self {
            order,
            // Three nested products of series; and Λ, a sum over the stations, to the power `order`, before two sums over the visits.
            roundings: (3 * order * (order + 4) + (order + 2) * visits) as f64,
            arrival_powers: vec![ar.zero(); triangle(0, order + 1)],
            work: series.clone(),
            factor: series.clone(),
            composed: series,
        }
    }

    /// `work_at(visit, out)` writes F(θ) for one visit.
    #[inline(always)]
    pub fn compute<A: Field<Value = V>>(
        &mut self,
        ar: &A,
        inputs: &Inputs<V>,
        out: &mut Observed<V>,
        mut work_at: impl FnMut(usize, &mut [V]),
    ) {
        let order: usize = self.order;
        let visits: usize = inputs.itinerary.visits();
        out.idle_work.fill(ar.zero());
        out.idle_work_scale.fill(ar.zero());
        if inputs.itinerary.has_no_idle_time() {
            // The server is idle only when there is no work.
            out.idle_work[0] = ar.one();
            return;
        }
        self.fill_arrival_powers(ar, inputs);
        for visit in 0..visits {
            work_at(visit, &mut self.work);
            let station = inputs.visit(visit);
            let switchover: &[V] = inputs.visit((visit + visits - 1) % visits).switchover;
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
}
