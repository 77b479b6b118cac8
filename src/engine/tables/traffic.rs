//! The inputs of drops and of batches.

use gluepoll_codegen::layout::retrial;
use gluepoll_codegen::steps::batches::{self, Tables};

use super::inputs::StationSlots;
use crate::arithmetic::Scalar;
use crate::model::times::Roundings;
use crate::model::{BatchSize, Dropping};

/// Splits the g that `slots` holds into what is kept and what is lost, and returns the roundings that this adds.
pub(super) fn write_drops<A: Scalar>(
    ar: &A,
    drop: Option<&Dropping>,
    degree: usize,
    slots: &mut StationSlots<A::Value>,
) -> Roundings {
    let (keeps, tables) = slots.drops.split_first_mut().expect("a model with drops has their slots");
    let (whole, lost) = tables.split_at_mut(slots.retrials.len());
    whole.clone_from_slice(slots.retrials);
    lost.fill(ar.zero());
    let Some(drop) = drop else {
        *keeps = ar.one();
        return Roundings::default();
    };
    *keeps = ar.parameter(&drop.keeps);
    let chance: A::Value = ar.parameter(&drop.chance);
    // κᵃ, and 1 − κᵃ as q Σ κʲ.
    let mut all_kept: A::Value = ar.one();
    let mut some_lost: A::Value = ar.zero();
    for stay in 1..=degree {
        some_lost = ar.mul_add(&all_kept, &chance, &some_lost);
        all_kept = ar.mul(&all_kept, keeps);
        for stick in 0..=degree - stay {
            for at in (0..=degree - stay - stick).map(|n| retrial(stay, stick, n)) {
                slots.retrials[at] = ar.mul(&all_kept, &whole[at]);
                lost[at] = ar.mul(&some_lost, &whole[at]);
            }
        }
    }
    // Each factor κ is rounded, multiplied in and summed; q and the product with g count once.
    Roundings { fixed: 2.0, per_degree: 3.0 }
}

/// The work space for the tables of batches.
pub(super) struct Batches<V> {
    /// The input: one customer's E[Bⁿ] / n!.
    pub own_service: Vec<V>,
    moments: Vec<V>,
    scratch: Vec<V>,
}

impl<V: Clone> Batches<V> {
    pub fn new<A: Scalar<Value = V>>(ar: &A, degree: usize) -> Self {
        let series: Vec<V> = vec![ar.zero(); degree + 1];
        Self { own_service: series.clone(), moments: series, scratch: Vec::new() }
    }

    /// Writes the service of a whole batch and its tables, and returns the roundings per degree that they add to those of the service.
    pub fn write<A: Scalar<Value = V>>(
        &mut self,
        ar: &A,
        size: Option<&BatchSize>,
        slots: &mut StationSlots<V>,
    ) -> f64 {
        let degree: usize = self.moments.len() - 1;
        let of_moments: f64 = match size {
            Some(size) => size.binomial_moments(ar, &mut self.moments),
            None => {
                self.moments.fill(ar.zero());
                self.moments[..2].fill(ar.one());
                0.0
            }
        };
        let (ahead, sizes) = slots.batches.split_at_mut(degree);
        let tables = Tables { service: &mut *slots.service, ahead, sizes };
        batches::tables(ar, slots.arrival_rate, &self.moments, &self.own_service, &mut self.scratch, tables);
        // A power of degree n is up to n convolutions of n terms, and then one of n in a sum with λ.
        of_moments + degree as f64 + 3.0
    }
}
