//! The series H of the customers in orbit at a glue start, marked by their age: a sum over the glues that they missed.

use super::points::{Points, Reals, on_registers};
use super::ring::Factor;
use super::target::Target;
use crate::tails::cause::Cause;

/// The sum is given up after this many times the terms that the chance to leave the orbit promises. They grow without bound near
/// the edge of the transform's domain.
const PATIENCE: f64 = 8.0;
/// The terms that the sum may always take.
const LEAST_TERM_LIMIT: f64 = 50.0;
/// However little a term counts, it gets this relative accuracy, as its size decides when the sum ends.
const ROUGHEST: f64 = 1e-3;
/// A term that is lost in rounding has a random ratio to the one before. So the terms are taken to fall by at least this
/// share of the chance to leave the orbit.
const SLOWEST_FALL: f64 = 1e-3;

/// The two series at a glue start, at one value of the station's own variable.
#[derive(Clone, Copy, Default)]
pub(super) struct AtGlueStart {
    /// F.
    pub plain: Points,
    /// H.
    pub aged: Points,
}

/// F and H at v = `own`, summed over the station's glue starts, with the error of H within `allowed`.
pub(super) fn at_glue_starts(
    target: &Target,
    own: Points,
    theta: Points,
    allowed: Reals,
) -> Result<AtGlueStart, Cause> {
    let mut sums = AtGlueStart::default();
    for turn in 0..target.starts.len() {
        let series: AtGlueStart = at_glue_start(target, turn, own, theta, allowed * target.visit_count().recip())?;
        sums.plain += series.plain;
        sums.aged += series.aged;
    }
    Ok(sums)
}

/// The same at the `turn`th of them.
///
/// Let a = κpe^(θG) be the weight of one missed glue, and Tₖ the product of F, k of the station's glue starts back, and of the
/// factors of aging on the way there.
/// Then θH = (1 − a) Σ aᵏ⁻¹Tₖ − T₀. For a small θ every Tₖ is near 1, so the ones are summed apart: up to term K they
/// come to −aᴷ.
fn at_glue_start(
    target: &Target,
    mut turn: usize,
    own: Points,
    theta: Points,
    allowed: Reals,
) -> Result<AtGlueStart, Cause> {
    on_registers!({
        let stop = target.stop;
        let missed: Points = (theta * stop.glue.mean).exp_minus_one() * stop.stays + stop.stays;
        let allowed: Reals = allowed * theta.size().map(|size| size.min(1.0));
        let for_each_term: Reals = allowed * (stop.leaves / 4.0);

        let mut variables: Vec<Points> = target.alone(own);
        let mut walked: Vec<Points> = variables.clone();
        let mut factor = Factor::default();
        let first: Points = target.walk(&target.starts[turn], &mut walked, factor, for_each_term)?;
        let mut sum: Points = -first;
        // aᵏ⁻¹, and the sizes of Tₖ₋₁ and of the terms of the lap before.
        let mut weight: Points = Points::ONE;
        let mut product_size: Reals = (first + 1.0).modulus();
        let mut previous_size = Reals::splat(f64::INFINITY);
        let mut was_small = false;
        let digits: f64 = (Reals::splat(1.0) / allowed).largest().ln().clamp(1.0, f64::MAX.ln());
        for _ in 0..(LEAST_TERM_LIMIT + PATIENCE * digits / stop.leaves) as usize {
            let mut size = Reals::splat(0.0);
            for _ in 0..target.starts.len() {
                target.ring.meter.pulse();
                let visit: usize = target.starts[turn].visit;
                let steps: usize = target.ring.inputs.itinerary.gap_before(visit);
                target.ring.step_back(visit, steps, &mut variables, theta, &mut factor)?;
                turn = turn.checked_sub(1).unwrap_or(target.starts.len() - 1);
                let share: Points = weight * (-missed + 1.0);
                let tolerance: Reals = (for_each_term / (share.modulus() * product_size)).map(|own| own.min(ROUGHEST));
                walked.copy_from_slice(&variables);
                let excess: Points = target.walk(&target.starts[turn], &mut walked, factor, tolerance)?;
                sum += share * excess;
                weight = weight * missed;
                product_size = (excess + 1.0).modulus();
                size = size + share.modulus() * product_size;
            }

            // From lap to lap the terms fall about geometrically, so the rest is the latest over 1 less their ratio.
            let ratio: Reals = size / (previous_size + f64::MIN_POSITIVE);
            let is_small: bool =
                size.is_within(allowed * ratio.map(|ratio| (1.0 - ratio).max(SLOWEST_FALL * stop.leaves)));
            if is_small && was_small {
                return Ok(AtGlueStart { plain: first + 1.0, aged: (sum - weight).over_any(theta) });
            }
            if !size.is_finite() {
                return Err(Cause::InfiniteTransform);
            }
            previous_size = size;
            was_small = is_small;
        }
        Err(Cause::UnsettledWalk)
    })
}
