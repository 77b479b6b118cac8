//! The early end of a walk of degree 2, whose variables settle on one direction long before they vanish.
//!
//! What the linear closing leaves out is a form Q(v) of degree 2 with nonnegative coefficients. If a lap multiplies every variable
//! by a ratio between two close ones, so do all later laps, and Q falls by a factor θ between their squares. So Q(v) is what the next
//! lap finds of it, over 1 − θ. That is what it finds from v / √(1 − θ).

use super::walk::Walker;
use crate::arithmetic::{Real, Spread, vectorized};

/// A first look takes every so many variables, which nearly always shows that it is too early.
const SAMPLE_STRIDE: usize = 13;

/// The ratios of one lane's variables.
#[derive(Clone, Copy)]
struct Ratios {
    /// To those a lap before.
    least: f64,
    greatest: f64,
    /// The greatest to those of an earlier lap.
    shrinkage: f64,
}

impl Ratios {
    /// How far off Q is taken at most, as a share of the series at the earlier variables. A lap has this relative `error`.
    fn share_left_out(&self, error: f64) -> f64 {
        let spread: f64 = self.greatest.powi(2) - self.least.min(self.greatest).powi(2) + 4.0 * error;
        let gap: f64 = 1.0 - self.greatest.powi(2) - 2.0 * error;
        self.shrinkage.powi(2) * spread / gap.max(0.0)
    }
}

/// For each lane, the factor 1 / √(1 − θ).
pub(super) struct Stretch(Vec<f64>);

impl Stretch {
    /// `None` unless that leaves out at most the share `tail`, given the variables `before` the last lap, and `earlier` ones.
    pub fn find<A: Spread>(
        walker: &Walker<A>,
        [before, earlier]: [&[A::Value]; 2],
        error: f64,
        tail: f64,
    ) -> Option<Self> {
        let look = |stride: usize| {
            let mut lanes = vec![Ratios { least: f64::INFINITY, greatest: 0.0, shrinkage: 0.0 }; A::LANES];
            // Only the terms in t count, as Q is of the order of t².
            for ((now, before), earlier) in walker.variables.iter().zip(before).zip(earlier).step_by(2 * stride) {
                for (lane, ratios) in lanes.iter_mut().enumerate() {
                    let [now, before, earlier] = [now, before, earlier].map(|value| A::lane_in_f64(value, lane));
                    // Where both are 0 the ratio is NaN, which these ignore.
                    ratios.least = ratios.least.min(now / before);
                    ratios.greatest = ratios.greatest.max(now / before);
                    ratios.shrinkage = ratios.shrinkage.max(now / earlier);
                }
            }
            lanes.iter().all(|ratios| ratios.share_left_out(error) <= tail).then_some(lanes)
        };
        let lanes: Vec<Ratios> = look(SAMPLE_STRIDE).and_then(|_| look(1))?;
        let factor = |ratios: &Ratios| (1.0 - ratios.least.min(ratios.greatest) * ratios.greatest).sqrt().recip();
        Some(Self(lanes.iter().map(factor).collect()))
    }

    /// Sets the variables of `walker` to those from which one more lap finds all of Q, and nothing else of degree 2.
    pub fn apply<A: Spread>(&self, walker: &mut Walker<A>) {
        let ar: &A = walker.ar;
        let mut factors: A::Value = ar.zero();
        for (lane, &factor) in self.0.iter().enumerate() {
            A::put(&mut factors, lane, &A::store(&walker.stops.scalar.float(factor)));
        }
        vectorized!(ar, {
            for [first, second] in walker.variables.as_chunks_mut().0 {
                *first = ar.mul(first, &factors);
                *second = ar.zero();
            }
            walker.others.add_up(ar, 2, &walker.variables);
        });
    }
}
