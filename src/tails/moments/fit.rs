//! The tail that the moments give, with the disagreement of lower orders as its error.

use super::exponentials::Exponentials;
use crate::TailRoute;
use crate::arithmetic::{Extended, Wide, WideFloats};
use crate::tails::cause::Cause;
use crate::tails::curve::{Curve, Need, Rough, aim};
use crate::tails::transform::Ripples;

/// How the error is estimated. docs/tails.md has how often these constants cover the true one.
struct Caution {
    /// The approximants that are compared go back to this share of the order, and are at least [`FEWEST`].
    window: f64,
    /// The error, in multiples of their largest disagreement.
    safety: f64,
    /// What the best approximant misses at the start of a time's tail shows detail too fine for the moments. It counts
    /// this many times, and times the tail to the power `fading`.
    start_weight: f64,
    fading: i32,
}

const FOR_COUNTS: Caution = Caution { window: 0.7, safety: 2.0, start_weight: 0.0, fading: 0 };
const FOR_TIMES: Caution = Caution { window: 0.7, safety: 3.0, start_weight: 1.0, fading: 2 };
/// The higher moments of a heavy tail only add terms far out, so the approximants agree long before they are right.
const FOR_HEAVY_TAILS: Caution = Caution { window: 0.5, safety: 4.0, start_weight: 3.0, fading: 1 };
const FEWEST: usize = 4;
/// While it is within this share of the aim, the error is this many times the disagreement, and for a heavy tail all of that
/// share. Constant times leave kinks in a tail that no approximant shows.
const UNSEEN_SHARE: f64 = 0.75;
const UNSEEN: f64 = 30.0;
/// An approximant follows an oscillation through about this many radians for each moment.
const RADIANS_PER_MOMENT: f64 = 0.25;
/// Below this share of its mean a time counts as short.
const SHORT: f64 = 0.25;

/// What is known of a variable beside its moments.
pub(super) struct Traits {
    pub is_count: bool,
    pub is_heavy: bool,
    /// Where a time's tail starts: at 1, less its atoms.
    pub mass: f64,
    /// The variable is this plus the one that the moments are of.
    pub offset: f64,
    pub ripples: Ripples,
}

impl Traits {
    fn caution(&self) -> Caution {
        match self {
            Self { is_heavy: true, .. } => FOR_HEAVY_TAILS,
            Self { is_count: true, .. } => FOR_COUNTS,
            _ => FOR_TIMES,
        }
    }
}

pub(super) struct Fit {
    traits: Traits,
    order: usize,
    mean: f64,
    /// The highest order first.
    approximants: Vec<Exponentials>,
    /// Whether there are enough of them for their disagreement to mean anything.
    is_comparable: bool,
    /// For a time, how far the best approximant starts from the mass.
    missed_start: f64,
    moment_error: f64,
}

impl Fit {
    /// `series` has E[C(M, k)] of a count, or E[Wᵏ] / k! of a wait, from k = 1, each positive and within a relative `error`.
    pub fn new(series: &[Wide], error: f64, traits: Traits) -> Self {
        let order: usize = series.len();
        let mean: f64 = WideFloats::to_double(&series[0], 0);
        let mut approximants: Vec<Exponentials> = Vec::new();
        let mut odd_ones: usize = 0;
        for len in (2..=order).rev() {
            if approximants.len() >= FEWEST && (len as f64) < traits.caution().window * order as f64 {
                break;
            }
            if let Some(approximant) = Exponentials::of(&series[..len], traits.is_count) {
                approximants.push(approximant);
                odd_ones += len % 2;
            }
        }
        // Where the moments do not determine the distribution, the approximants of odd and of even orders settle on two
        // different ones. Either kind alone would agree with itself.
        let has_both_kinds: bool = odd_ones.min(approximants.len() - odd_ones) >= approximants.len().div_ceil(4);
        let is_comparable: bool = approximants.len() >= FEWEST - 1 && (has_both_kinds || !traits.is_heavy);
        if approximants.is_empty() {
            approximants.extend(Exponentials::memoryless(mean, traits.is_count));
        }
        let start: f64 = approximants.first().map_or(0.0, |best| best.at(0.0).value);
        let missed_start: f64 = if traits.is_count { 0.0 } else { (start - traits.mass).abs() };
        Self { traits, order, mean, approximants, is_comparable, missed_start, moment_error: error }
    }

    /// The largest gap between the best approximant and another at `x`, scaled down where the tail is above `size`.
    fn disagreement(&self, x: f64, size: f64) -> f64 {
        let mut values = self.approximants.iter().map(|approximant| approximant.at(x).value);
        let best: f64 = values.next().unwrap_or(0.0);
        values.map(|lower| (lower - best).abs()).fold(0.0, f64::max) * (size / best).abs().min(1.0)
    }

    /// What the best approximant's `tail` at `x` may be off by.
    fn misfit(&self, x: f64, tail: f64) -> f64 {
        let Traits { is_count, is_heavy, ref ripples, .. } = self.traits;
        let caution: Caution = self.traits.caution();
        // All approximants may cross at one point of a time, but not at its neighbours too.
        let neighbours: &[f64] = if is_count { &[1.0] } else { &[0.9, 1.0, 1.1] };
        let disagreement: f64 = neighbours.iter().map(|share| self.disagreement(share * x, tail)).fold(0.0, f64::max);
        let most_unseen: f64 = UNSEEN_SHARE * aim(TailRoute::Moments, is_count, tail);
        let unseen: f64 = if is_heavy { most_unseen } else { most_unseen.min(UNSEEN * disagreement) };
        let unresolved: f64 =
            caution.start_weight * self.missed_start * (tail.abs() / self.traits.mass).min(1.0).powi(caution.fading);
        let t: f64 = x / ripples.unit;
        let is_unseen = |frequency: f64| is_count || frequency * t > RADIANS_PER_MOMENT * self.order as f64;
        let rippling: f64 = ripples.size(t, tail, is_unseen);
        (caution.safety * disagreement).max(unseen).max(unresolved).max(rippling)
    }
}

impl Curve for Fit {
    fn tail(&mut self, x: f64, _: Need) -> Result<Rough, Cause> {
        let Traits { is_count, is_heavy, offset, .. } = self.traits;
        let x: f64 = x - offset;
        if x <= 0.0 && !is_count {
            return Ok(Rough::rounded(self.traits.mass, 0.0));
        }
        let best: Rough = self.approximants.first().ok_or(Cause::Overflow)?.at(x);
        let misfit: f64 = if self.is_comparable { self.misfit(x, best.value) } else { 1.0 };
        let cause: Cause = if is_heavy {
            Cause::HeavyTail
        } else if !is_count && x < SHORT * self.mean / self.traits.mass {
            Cause::ShortTime
        } else {
            Cause::SlowMoments
        };
        Ok(Rough { cause, ..best.widened(misfit + self.moment_error * best.value.abs()) })
    }

    fn reach(&self, _: f64) -> f64 {
        self.traits.offset + self.mean
    }
}
