//! The glue's weights and sticking integrals, which are the costly part of the inputs.

use std::sync::Arc;

use gluepoll_codegen::layout::{retrial, retrial_len, sticking, sticking_len};

use super::inputs::Orders;
use super::tally::Tally;
use crate::arithmetic::{Field, Scalar};
use crate::model::times::{Roundings, Shape, triples};
use crate::model::{CheckedStation, Rates};

/// The weights of one shape and retrial rate, for a glue of mean 1.
pub(super) struct UnitGlue<V> {
    /// `None` until it has been filled.
    shape: Option<Arc<Shape>>,
    /// νE[G], with the count of its roundings; `None` where everybody sticks.
    retrials_per_glue: Option<V>,
    retrial_roundings: f64,
    pub retrials: Vec<V>,
    pub roundings: Roundings,
    /// Empty without waiting times.
    sticking: Vec<V>,
    pub sticking_roundings: f64,
}

/// Each station's latest [`UnitGlue`]. Neighbouring stations and successive models often share one.
pub(super) struct Glues<V> {
    by_station: Vec<UnitGlue<V>>,
    /// The one that was used last.
    latest: usize,
    /// Whether the glues are those of [`Asymptote::LongGlue`](crate::Asymptote). All models of one set-up agree in that.
    pub are_long: bool,
    scratch: Vec<V>,
}

impl<V: Clone + PartialEq> Glues<V> {
    pub fn new<A: Scalar<Value = V>>(ar: &A, stations: usize, degree: usize) -> Self {
        let empty = |_| UnitGlue {
            shape: None,
            retrials_per_glue: None,
            retrial_roundings: 0.0,
            retrials: vec![ar.zero(); retrial_len(degree + 1)],
            roundings: Roundings::default(),
            sticking: Vec::new(),
            sticking_roundings: 0.0,
        };
        Self { by_station: (0..stations).map(empty).collect(), latest: 0, are_long: false, scratch: Vec::new() }
    }

    /// The weights for the `station` at `index`; `None` if it has no glue, or they are irrational in an exact arithmetic.
    pub fn recall<A: Scalar<Value = V>>(
        &mut self,
        ar: &A,
        index: usize,
        station: &CheckedStation,
        rates: &Rates<V>,
        tally: &Tally,
        orders: Orders,
    ) -> Option<&UnitGlue<V>> {
        let shape: &Arc<Shape> = &station.glue.as_ref()?.length.shape;
        // νE[G] has the roundings of two rates and of their product.
        let retrials_per_glue: Option<V> = rates.retrial_rate.as_ref().map(|rate| ar.mul(rate, &rates.mean_glue));
        let retrial_roundings: f64 = 2.0 * tally.of_rates + 1.0;
        let fits = |glue: &UnitGlue<V>| {
            glue.shape.as_ref().is_some_and(|known| Arc::ptr_eq(known, shape))
                && glue.retrials_per_glue == retrials_per_glue
                && glue.retrial_roundings == retrial_roundings
        };
        if let Some(known) = [self.latest, index].into_iter().find(|&known| fits(&self.by_station[known])) {
            self.latest = known;
            return Some(&self.by_station[known]);
        }
        let glue: &mut UnitGlue<V> = &mut self.by_station[index];
        // Without its shape, a glue that fails half way is never recalled.
        let previous: Option<Arc<Shape>> = glue.shape.take();
        glue.retrials_per_glue = retrials_per_glue;
        glue.retrial_roundings = retrial_roundings;
        if self.are_long && glue.retrials_per_glue.is_some() {
            glue.compute_long(ar, shape, orders, &mut self.scratch)?;
        } else {
            glue.compute(ar, shape, orders, &mut self.scratch)?;
        }
        // Keeping the handle spares a reference count that all threads share.
        glue.shape = match previous {
            Some(held) if Arc::ptr_eq(&held, shape) => Some(held),
            _ => Some(shape.clone()),
        };
        self.latest = index;
        Some(glue)
    }
}

impl<V: Clone> UnitGlue<V> {
    fn compute<A: Scalar<Value = V>>(
        &mut self,
        ar: &A,
        shape: &Shape,
        orders: Orders,
        scratch: &mut Vec<V>,
    ) -> Option<()> {
        let retrials_per_glue: Option<&V> = self.retrials_per_glue.as_ref();
        self.roundings = shape
            .retrials(ar, retrials_per_glue, self.retrial_roundings, orders.degree, &mut self.retrials, scratch)
            .ok()?;
        if orders.wait > 0 {
            self.sticking.clear();
            self.sticking.resize(sticking_len(orders.wait + 1), ar.zero());
            self.sticking_roundings = match retrials_per_glue {
                Some(rate) => {
                    shape.sticking(ar, rate, orders.wait, &self.retrials, &mut self.sticking, scratch).ok()?
                }
                None => 0.0,
            };
        }
        Some(())
    }

    /// The orbit then sticks at once, in random order: a customer is behind m others with the chance 1 / (m + 1).
    fn compute_long<A: Scalar<Value = V>>(
        &mut self,
        ar: &A,
        shape: &Shape,
        orders: Orders,
        scratch: &mut Vec<V>,
    ) -> Option<()> {
        self.roundings = shape.long_retrials(ar, orders.degree, &mut self.retrials, scratch).ok()?;
        self.sticking = vec![ar.zero(); sticking_len(orders.wait + 1)];
        self.sticking_roundings = 1.0;
        for [stick, before, after] in triples(orders.wait) {
            self.sticking[sticking(false, stick, before, after)] =
                self.retrials[retrial(0, 0, before + after + 1)].clone();
            if before == 0 {
                self.sticking[sticking(true, stick, 0, after)] =
                    ar.div(&self.retrials[retrial(0, 1, after)], &ar.count(stick + 1));
            }
        }
        Some(())
    }

    /// Writes the weights for a glue of this `mean`: g(a, m, n) gains `mean`ⁿ.
    #[inline(always)]
    pub fn stretch_weights<A: Field<Value = V>>(&self, ar: &A, mean: &V, degree: usize, out: &mut [V]) {
        let mut power: V = ar.one();
        for n in 0..=degree {
            for stick in 0..=degree - n {
                for stay in 0..=degree - n - stick {
                    out[retrial(stay, stick, n)] = ar.mul(&self.retrials[retrial(stay, stick, n)], &power);
                }
            }
            power = ar.mul(&power, mean);
        }
    }

    /// Likewise each factor t or G − t of an integral gains `mean`, and so does dt where there is no ν beside it.
    pub fn stretch_integrals<A: Field<Value = V>>(&self, ar: &A, mean: &V, order: usize, out: &mut [V]) {
        for [stick, before, after] in triples(order) {
            let power: V = ar.power(mean, before + after);
            let arrived: usize = sticking(false, stick, before, after);
            let retried: usize = sticking(true, stick, before, after);
            out[retried] = ar.mul(&self.sticking[retried], &power);
            out[arrived] = ar.mul(&ar.mul(&self.sticking[arrived], &power), mean);
        }
    }
}
