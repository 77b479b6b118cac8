//! What a walk sums for the equations of [`random_glue`](super::random_glue), over its steps at stations with retrials
//! in a random glue. There d = κv − y and r = R + y, and only their terms of degree 1 count.

use gluepoll_codegen::layout::Carried;

use super::random_glue::GlueSpread;
use crate::arithmetic::{Arithmetic, Spread};

pub(super) struct Couplings<V> {
    /// Σ d², by position.
    pub squares: Vec<V>,
    /// Σ Cov(p, G) F₁ d r.
    pub cross: V,
    pub square_size: Size<V>,
    pub cross_size: Size<V>,
    /// The cross terms of the current lap. Summing lap by lap keeps the chain of roundings short.
    cross_in_lap: V,
}

/// The size of the terms that a sum is a difference of, to which its error is relative.
pub(super) struct Size<V> {
    in_lap: V,
    pub total: V,
    /// With each term counted once for every lap that it has been through.
    pub weighted: V,
}

/// One target's equation, with bounds on the errors of its two sums.
pub(super) struct Equation<V> {
    /// Σ d², by visit.
    pub squares: Vec<V>,
    pub cross: V,
    pub square_error: V,
    pub cross_error: V,
}

impl<V: Clone> Couplings<V> {
    pub fn new<A: Arithmetic<Value = V>>(ar: &A, positions: usize) -> Self {
        let size = || Size { in_lap: ar.zero(), total: ar.zero(), weighted: ar.zero() };
        Self {
            squares: vec![ar.zero(); positions],
            cross: ar.zero(),
            square_size: size(),
            cross_size: size(),
            cross_in_lap: ar.zero(),
        }
    }

    /// Adds the step at `position`, from what was carried `before` it and `after` it.
    #[inline(always)]
    pub fn add_step<A: Spread<Value = V>>(
        &mut self,
        ar: &A,
        position: usize,
        spread: &GlueSpread<A::Stored>,
        minus_one: &A::Stored,
        before: &[V],
        after: &[V],
    ) {
        let own: &V = &before[Carried::Own.at(1)];
        let own: &V = &match &spread.keeps {
            Some(keeps) => ar.mul(&ar.splat(keeps), own),
            None => own.clone(),
        };
        let served: &V = &after[Carried::Served.at(1)];
        let in_glue: &V = &after[Carried::Others.at(1)];
        let minus_one: V = ar.splat(minus_one);
        let gap: V = ar.mul_add(&minus_one, served, own);
        let both: V = ar.add(own, served);
        let distance: V = ar.select(ar.is_positive(&gap), &gap, &ar.mul(&minus_one, &gap));
        self.squares[position] = ar.mul_add(&gap, &gap, &self.squares[position]);
        self.cross_in_lap = ar.mul_add(&ar.splat(&spread.cross), &ar.mul(&gap, in_glue), &self.cross_in_lap);
        self.square_size.add(ar, &ar.splat(&spread.square_size), &ar.mul(&distance, &both));
        self.cross_size.add(ar, &ar.splat(&spread.cross_size), &ar.mul(&both, in_glue));
    }

    /// Ends a lap whose terms have been through this many `laps`.
    #[inline(always)]
    pub fn finish_lap<A: Arithmetic<Value = V>>(&mut self, ar: &A, laps: &V) {
        self.cross = ar.add(&self.cross, &self.cross_in_lap);
        self.cross_in_lap = ar.zero();
        for size in [&mut self.square_size, &mut self.cross_size] {
            size.total = ar.add(&size.total, &size.in_lap);
            size.weighted = ar.mul_add(laps, &size.in_lap, &size.weighted);
            size.in_lap = ar.zero();
        }
    }
}

impl<V> Size<V> {
    #[inline(always)]
    fn add<A: Arithmetic<Value = V>>(&mut self, ar: &A, factor: &V, term: &V) {
        self.in_lap = ar.mul_add(factor, term, &self.in_lap);
    }
}
