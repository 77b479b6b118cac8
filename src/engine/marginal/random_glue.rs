//! The terms of degree 2 where customers retry in a random glue, which give the mean waits.
//!
//! The walk takes E[p] for p. With d = κv − y and r = R + y at each step, what it misses of a target's F₂ is
//! Σ Var(p) F₂ d² + Cov(p, G) F₁ d r, where the F are those of the visit that is passed. That is one linear equation for each visit.

use gluepoll_codegen::layout::retrial;

use crate::arithmetic::{Real, Scalar};
use crate::engine::Means;
use crate::engine::tables::{Inputs, StationInputs};

/// The factors of one visit's sums. A size bounds the terms that its sum is a difference of.
pub(super) struct GlueSpread<T> {
    /// κ, if any station drops.
    pub keeps: Option<T>,
    /// Var(p), for d² F₂.
    pub variance: T,
    /// Cov(p, G) F₁, for d r.
    pub cross: T,
    /// For (v + y) r.
    pub cross_size: T,
    /// For |d| (v + y), with F₁² in place of F₂.
    pub square_size: T,
}

/// A difference, with the sum of its two terms, to which its rounding is relative.
struct Difference<T> {
    value: T,
    size: T,
}

impl<T> Difference<T> {
    fn of<S: Scalar<Value = T>>(ar: &S, minuend: &T, subtrahend: &T) -> Self {
        Self { value: ar.sub(minuend, subtrahend), size: ar.add(minuend, subtrahend) }
    }
}

/// Var(p) and Cov(p, G). They come from the smaller of p and 1 − p, which cancels less.
fn spread_of<S: Scalar>(ar: &S, station: &StationInputs<S::Value>) -> (Difference<S::Value>, Difference<S::Value>) {
    let weights: &[S::Value] = station.before_drop();
    let by_staying: bool = ar.above(station.sticks(), &weights[retrial(1, 0, 0)]);
    let moment =
        |power: usize, n: usize| &weights[if by_staying { retrial(power, 0, n) } else { retrial(0, power, n) }];
    let variance = Difference::of(ar, moment(2, 0), &ar.mul(moment(1, 0), moment(1, 0)));
    let product: S::Value = ar.mul(moment(1, 0), moment(0, 1));
    let covariance = if by_staying {
        Difference::of(ar, moment(1, 1), &product)
    } else {
        Difference::of(ar, &product, moment(1, 1))
    };
    (variance, covariance)
}

fn retries_at_random<S: Scalar>(ar: &S, station: &StationInputs<S::Value>) -> bool {
    station.has_retrials(ar) && ar.is_positive(station.random_glue)
}

impl<T: Clone> GlueSpread<T> {
    /// One entry for each visit, or none if no station has retrials in a random glue.
    pub fn of_all<S: Scalar<Value = T> + Real>(ar: &S, inputs: &Inputs<T>, means: &Means<T>) -> Vec<Option<Self>> {
        if !inputs.stations().any(|station| retries_at_random(ar, &station)) {
            return Vec::new();
        }
        let spread = |(station, mean): (StationInputs<T>, T)| {
            retries_at_random(ar, &station).then(|| {
                let (variance, covariance) = spread_of(ar, &station);
                Self {
                    keeps: station.keeps().cloned(),
                    variance: ar.abs(&variance.value),
                    cross: ar.mul(&covariance.value, &mean),
                    cross_size: ar.mul(&covariance.size, &mean),
                    square_size: ar.mul(&variance.size, &ar.mul(&mean, &mean)),
                }
            })
        };
        inputs.visits().zip(means.own(ar, inputs)).map(spread).collect()
    }

    pub fn map<U>(&self, convert: impl Fn(&T) -> U) -> GlueSpread<U> {
        GlueSpread {
            keeps: self.keeps.as_ref().map(&convert),
            variance: convert(&self.variance),
            cross: convert(&self.cross),
            cross_size: convert(&self.cross_size),
            square_size: convert(&self.square_size),
        }
    }
}
