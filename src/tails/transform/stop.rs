//! One visit, as the walk on complex numbers sees it.

use super::points::{Points, Reals, on_registers};
use super::sizes;
use super::times::Time;
use crate::BatchSize;
use crate::tails::cause::Cause;

/// A plain iteration for a busy period gains the factor 1 − ρᵢ at each step, so this serves loads up to 0.99 even if
/// no secant step is ever taken.
const MOST_BUSY_STEPS: usize = 4000;
/// Each of these steps leaves two thirds of the range in which the turning point lies.
const TURNING_POINT_STEPS: usize = 90;

/// How a visit ends.
#[derive(Clone, Copy)]
pub(super) enum Visit {
    Gated,
    Exhaustive {
        /// Where x − b(x) is greatest. A busy period φ has Re(φ + R) below that; a root beyond it is the wrong one.
        turning_point: f64,
    },
}

pub(super) struct Stop {
    /// From 0.
    pub station: usize,
    /// λ.
    pub arrival_rate: f64,
    pub batch: Option<BatchSize>,
    /// One customer's.
    pub service: Time,
    pub switchover: Time,
    pub glue: Time,
    /// 1/ν, which is 0 where everybody sticks.
    pub retrial_time: f64,
    /// The chances p and 1 − p that a customer in orbit misses a glue period, or sticks in it.
    pub misses: f64,
    pub sticks: f64,
    /// The chances κp and 1 − κp that it is still in orbit afterwards, or has stuck or been dropped.
    pub stays: f64,
    pub leaves: f64,
    pub visit: Visit,
}

impl Stop {
    pub fn has_retrials(&self) -> bool {
        self.retrial_time > 0.0
    }

    /// Whether it drops enough customers to show in `f64`.
    pub fn has_drops(&self) -> bool {
        self.leaves > self.sticks
    }

    pub fn mean_batch(&self) -> f64 {
        self.batch.as_ref().map_or(1.0, BatchSize::mean)
    }

    pub fn load(&self) -> f64 {
        self.arrival_rate * self.mean_batch() * self.service.mean
    }

    /// The variable v = λ(X(z) − 1), at z = 1 + `excess`.
    #[inline(always)]
    pub fn variable(&self, excess: Points) -> Points {
        sizes::excess(self.batch.as_ref(), excess) * self.arrival_rate
    }

    /// b(x), which is that variable at z = E[e^(xB)].
    #[inline(always)]
    pub fn work(&self, x: Points) -> Points {
        if self.arrival_rate == 0.0 { Points::ZERO } else { self.variable(self.service.excess(x)) }
    }

    /// By ternary search, as x − b(x) is concave.
    pub fn find_turning_point(&self) -> f64 {
        if self.load() == 0.0 || self.service.is_fitted() {
            // There is no second root, or none in the half plane that is used.
            return f64::INFINITY;
        }
        let gap = |x: f64| (x - self.work(Points::real(x)).lane(0).re).max(f64::NEG_INFINITY);
        let mut low: f64 = 0.0;
        let mut high: f64 = 1.0 / self.service.mean;
        while gap(high) > 0.0 {
            high *= 2.0;
        }
        for _ in 0..TURNING_POINT_STEPS {
            let third: f64 = (high - low) / 3.0;
            if gap(low + third) < gap(high - third) { low += third } else { high -= third }
        }
        low
    }

    /// The root φ of φ = b(φ + R), by the secant method. A lane whose secant step does not gain takes the plain step
    /// φ ← b(φ + R) next, which is a contraction.
    #[inline(never)]
    pub fn busy_period(&self, others: &Points, turning_point: f64) -> Result<Points, Cause> {
        on_registers!({
            let others: Points = *others;
            let plain_gain: Points = Points::ONE;
            let mut busy = Points::ZERO;
            let mut residual: Points = self.residual(busy, others, turning_point);
            // The step for each unit of residual. The first one is exact for a small R.
            let mut gain = Points::real(1.0 / (1.0 - self.load()));
            // Positive in the lanes whose next step is a plain one.
            let mut is_plain = Reals::splat(0.0);
            for _ in 0..MOST_BUSY_STEPS {
                if !residual.size().is_finite() {
                    return Err(Cause::InfiniteTransform);
                }
                // Rounding φ + R moves b by its slope times that rounding.
                let slope: Reals = (busy + self.arrival_rate).size() * (self.mean_batch() * self.service.mean);
                let noise: Reals = (busy.size() + slope * (busy + others).size()) * (4.0 * f64::EPSILON);
                let unsettled: Reals = residual.size() - noise - f64::MIN_POSITIVE;
                if unsettled.is_within(Reals::splat(0.0)) {
                    return Ok(busy + residual);
                }
                let step = Points::where_positive(unsettled, residual * gain, Points::ZERO);
                let next_residual: Points = self.residual(busy + step, others, turning_point);
                let has_gained = Reals::where_positive(is_plain, is_plain, residual.size() - next_residual.size());
                let secant_gain: Points = step.over_any(residual - next_residual);
                busy = Points::where_positive(has_gained, busy + step, busy);
                residual = Points::where_positive(has_gained, next_residual, residual);
                let has_secant = Reals::where_positive(has_gained, -secant_gain.size() + f64::MAX, Reals::splat(0.0));
                gain = Points::where_positive(has_secant, secant_gain, plain_gain);
                is_plain = Reals::where_positive(has_secant, Reals::splat(0.0), Reals::splat(1.0));
            }
            Err(Cause::UnsettledBusyPeriod)
        })
    }

    /// b(φ + R) − φ.
    #[inline(always)]
    fn residual(&self, busy: Points, others: Points, turning_point: f64) -> Points {
        let x: Points = busy + others;
        Points::where_positive(-x.re + turning_point, self.work(x) - busy, Points::UNDEFINED)
    }
}
