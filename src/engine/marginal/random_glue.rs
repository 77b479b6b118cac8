//! The terms of degree 2 where customers retry in a random glue, which give the mean waits.
//!
//! The walk takes E[p] for p. With d = v − y and r = R + y at each step, what it misses of a target's F₂ is
//! Σ Var(p) F₂ d² + Cov(p, G) F₁ d r, where the F are those of the station that is passed. That is N linear equations.

use gluepoll_codegen::layout::retrial;

use crate::arithmetic::{Real, Scalar};
use crate::engine::tables::{Inputs, StationInputs};

/// The factors of one station's sums. A size bounds the terms that its sum is a difference of.
pub(super) struct GlueSpread<T> {
    /// Cov(p, G) F₁, for d r.
    pub cross: T,
    /// For (v + y) r.
    pub cross_size: T,
    /// For |d| (v + y), with F₁² in place of F₂.
    pub square_size: T,
}

/// Var(p) and Cov(p, G), each with the size of its terms. They come from the smaller of p and 1 − p, which cancels less.
pub(super) fn spread_of<S: Scalar>(ar: &S, station: &StationInputs<S::Value>) -> [[S::Value; 2]; 2] {
    let by_staying: bool = ar.above(station.sticks(), station.stays());
    let moment = |power: usize, n: usize| {
        &station.retrials[if by_staying { retrial(power, 0, n) } else { retrial(0, power, n) }]
    };
    let (square, product) = (ar.mul(moment(1, 0), moment(1, 0)), ar.mul(moment(1, 0), moment(0, 1)));
    let covariance: S::Value = if by_staying { ar.sub(moment(1, 1), &product) } else { ar.sub(&product, moment(1, 1)) };
    [
        [ar.abs(&ar.sub(moment(2, 0), &square)), ar.add(moment(2, 0), &square)],
        [covariance, ar.add(moment(1, 1), &product)],
    ]
}

pub(super) fn retries_at_random<S: Scalar>(ar: &S, station: &StationInputs<S::Value>) -> bool {
    station.has_retrials(ar) && ar.is_positive(station.random_glue)
}

impl<T: Clone> GlueSpread<T> {
    /// One entry for each station, or none if no station has retrials in a random glue.
    pub fn of_all<S: Scalar<Value = T> + Real>(ar: &S, inputs: &Inputs<T>) -> Vec<Option<Self>> {
        if !inputs.stations().any(|station| retries_at_random(ar, &station)) {
            return Vec::new();
        }
        let mut outside: Vec<T> = vec![ar.zero(); inputs.stations().len()];
        inputs.time_outside_glue(ar, &mut outside);
        let spread = |(station, outside): (StationInputs<T>, T)| {
            let (mean, [variance, covariance]) =
                (ar.mul(&outside, &ar.reciprocal_or_zero(station.sticks())), spread_of(ar, &station));
            retries_at_random(ar, &station).then(|| Self {
                cross: ar.mul(&covariance[0], &mean),
                cross_size: ar.mul(&covariance[1], &mean),
                square_size: ar.mul(&variance[1], &ar.mul(&mean, &mean)),
            })
        };
        inputs.stations().zip(outside).map(spread).collect()
    }

    pub fn map<U>(&self, convert: impl Fn(&T) -> U) -> GlueSpread<U> {
        GlueSpread {
            cross: convert(&self.cross),
            cross_size: convert(&self.cross_size),
            square_size: convert(&self.square_size),
        }
    }
}
