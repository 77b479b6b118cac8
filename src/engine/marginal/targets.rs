//! The series at each glue start, by walks that run until the rest of the product is below rounding.
//!
//! The rest is the joint series F at the walk's variables v. It is closed with its terms of degree 1.
//! If v ≤ εw, for the variables w of an earlier lap, the higher terms are at most ε²F(w), and F(w) is at most
//! the whole product. So the error is at most ε² times the product's square.
//!
//! Likewise the terms above degree m are at most εᵐ⁺¹F(w). So the steps leave out one power after another on the way.

use super::cuts::Cuts;
use super::geometric::Stretch;
use super::kernels::Kernels;
use super::product::{Product, Series};
use super::stops::Stops;
use super::walk::{Lanes, Walker};
use crate::arithmetic::{Arithmetic, Field, Real, Scalar, Source, Spread};
use crate::request::Meter;
use crate::threads;

/// The steps of a walk that outlast waking a thread.
const LEAST_SHARE: usize = 5000;
/// Enough that no thread waits long for the last.
const RUNS_PER_THREAD: usize = 8;
/// Looking at the variables costs a good part of a lap of low degree, so it is not done after each.
const LAPS_PER_CHECK: usize = 4;
/// The steps between two signs of life.
const STEPS_PER_PULSE: usize = 256;
/// A walk is given up after this many times the expected laps, and [`SPARE_LAPS`] more.
const PATIENCE: usize = 8;
const SPARE_LAPS: usize = 100;

/// What the variables are at a target's glue start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    /// t for the visited station, and 0 for the others: its own count.
    Count,
    /// Each station's b(t): the work in the system.
    Work,
}

impl Start {
    pub fn degree(self, top: usize) -> usize {
        top - usize::from(self == Self::Work)
    }

    pub fn expected_steps<A: Spread>(self, stops: &Stops<A>) -> usize {
        let visits = stops.visits.len();
        visits.div_ceil(A::LANES) * visits * self.expected_laps(stops)
    }

    /// At degree 1 the closing is exact.
    fn expected_laps<A: Spread>(self, stops: &Stops<A>) -> usize {
        if self.degree(stops.degree) == 1 { 1 } else { stops.expected_laps }
    }
}

/// The series of every visit; `None` if one left the arithmetic's range, or did not settle.
pub(super) fn walk_all<A: Spread>(
    ar: &A,
    stops: &Stops<A>,
    kernels: &Kernels<A>,
    start: Start,
    meter: &Meter,
) -> Option<Vec<Series<Source<A>>>> {
    let visits = stops.visits.len();
    let firsts: Vec<usize> = (0..visits).step_by(A::LANES).collect();
    // One walker serves a run of groups. Fresh ones would leave holes in the heap as large as all the results.
    let walk_run = |firsts: &[usize]| {
        let mut walker = Walker::new(ar, stops, kernels, start == Start::Count && !stops.spreads.is_empty());
        let mut earlier: Vec<A::Value> = Vec::new();
        let mut found: Vec<Series<Source<A>>> = Vec::new();
        for &first in firsts {
            walker.restart(first);
            found.extend(walk_group(&mut walker, &mut earlier, start, meter)?);
        }
        Some(found)
    };
    if visits * start.expected_laps(stops) < LEAST_SHARE || firsts.len() == 1 {
        return walk_run(&firsts);
    }
    let runs = firsts.chunks(firsts.len().div_ceil(RUNS_PER_THREAD * threads::count()));
    Some(threads::map_all(runs, walk_run)?.into_iter().flatten().collect())
}

/// The series of the targets that the lanes of a restarted `walker` stand for. `earlier` is work space.
fn walk_group<A: Spread>(
    walker: &mut Walker<A>,
    earlier: &mut Vec<A::Value>,
    start: Start,
    meter: &Meter,
) -> Option<Vec<Series<Source<A>>>> {
    let Walker { ar, stops, kernels, first, .. } = *walker;
    let scalar: &A::Scalar = &stops.scalar;
    let degree: usize = kernels.degree;
    let steps: usize = stops.visits.len();
    let targets: usize = A::LANES.min(steps - first);
    let mut lane_numbers: A::Value = ar.zero();
    for lane in 0..targets {
        A::put(&mut lane_numbers, lane, &A::store(&scalar.count(lane)));
    }
    set_variables(walker, start, targets);
    earlier.clone_from(&walker.variables);
    // A square's terms are commonly up to 2ⁿ times the product's.
    let tail: Source<A> = scalar.div(&stops.tail, &scalar.power(&scalar.count(2), degree));
    let cuts: Cuts<A::Value> = Cuts::new(walker, &tail);

    let expected: usize = start.expected_laps(stops);
    let mut product = Product::one(ar, degree, stops.inputs.itinerary.is_instant());
    let mut factor: Vec<A::Value> = vec![ar.zero(); degree + 1];
    let may_end_early: bool = A::HAS_KERNELS && degree == 2;
    let mut before: Vec<A::Value> = Vec::new();
    let stretch: Option<Stretch> = loop {
        let is_due: bool = (product.laps + 1).is_multiple_of(LAPS_PER_CHECK);
        if may_end_early && is_due {
            before.clone_from(&walker.variables);
        }
        let lanes = if product.laps == 0 { Lanes::BeforeTarget(&lane_numbers) } else { Lanes::All };
        walker.lap(lanes, &mut factor[1..]);
        product.multiply(ar, &factor, walker.couplings.as_mut());
        meter.advance(if product.laps <= expected { steps } else { 0 });
        if is_due {
            cuts.lower_power(walker, earlier);
        }
        if walker.highest_power == 1 {
            break None;
        }
        if may_end_early && is_due {
            let [error, tail] = [&product.lap_error(walker), &tail].map(|share| scalar.approximate(share));
            if let found @ Some(_) = Stretch::find(walker, [&before, earlier], error, tail) {
                break found;
            }
        }
        if product.laps.is_multiple_of(1 + STEPS_PER_PULSE / steps) {
            meter.pulse();
        }
        if product.laps > PATIENCE * expected + SPARE_LAPS {
            return None;
        }
    };
    meter.advance(steps * expected.saturating_sub(product.laps));

    closing_factor(walker, &mut factor);
    if let Some(stretch) = &stretch {
        factor[2] = ar.add(&factor[2], &rest_of_degree_2(walker, stretch));
        product.laps += 1;
    }
    product.multiply(ar, &factor, walker.couplings.as_mut());
    let tail: Source<A> = if degree == 1 { scalar.zero() } else { tail };
    // The means that close the product count only as much as the variables that were left.
    let left: Source<A> = if degree == 1 || stretch.is_some() { scalar.one() } else { scalar.sqrt(&tail) };
    (0..targets).map(|lane| product.series(walker, lane, &tail, &left)).collect()
}

/// What the linear closing leaves out, from one more lap.
fn rest_of_degree_2<A: Spread>(walker: &mut Walker<A>, stretch: &Stretch) -> A::Value {
    let ar: &A = walker.ar;
    let [mut lap, mut closing]: [[A::Value; 3]; 2] = std::array::from_fn(|_| std::array::from_fn(|_| ar.zero()));
    stretch.apply(walker);
    walker.lap(Lanes::All, &mut lap[1..]);
    closing_factor(walker, &mut closing);
    let sum: A::Value = ar.add(&lap[2], &closing[2]);
    if walker.stops.inputs.itinerary.is_instant() { sum } else { ar.mul_add(&lap[1], &closing[1], &sum) }
}

/// Sets the variables of each of the first `targets` lanes to what they are at its target's glue start.
fn set_variables<A: Spread>(walker: &mut Walker<A>, start: Start, targets: usize) {
    let Walker { stops, kernels, .. } = *walker;
    let degree: usize = kernels.degree;
    let positions: usize = stops.visits.len();
    for lane in 0..targets {
        // Each station is taken at its first visit from the target on. Its variable waits at the visit before that one.
        for ahead in 0..if start == Start::Count { 1 } else { positions } {
            let position: usize = (lane + ahead) % positions;
            let visit: usize = walker.stop_at(position);
            let gap: usize = stops.inputs.itinerary.gap_before(visit);
            if gap <= ahead {
                continue;
            }
            let variable: &mut [A::Value] = &mut walker.variables[(position + positions - gap) % positions * degree..];
            match start {
                Start::Count => A::put(&mut variable[0], lane, &A::store(&stops.scalar.one())),
                Start::Work => {
                    for (term, service) in variable[..degree].iter_mut().zip(&stops.inputs.visit(visit).service[1..]) {
                        A::put(term, lane, &A::store(service));
                    }
                }
            }
        }
    }
}

/// Writes Σ mⱼvⱼ, which stands for the rest of the product less 1. The mⱼ are the terms of degree 1 where the laps end.
fn closing_factor<A: Spread>(walker: &Walker<A>, factor: &mut [A::Value]) {
    let Walker { ar, stops, kernels, first, .. } = *walker;
    let means: Vec<Source<A>> = stops.means.at(&stops.scalar, stops.inputs, first);
    factor.fill(ar.zero());
    for (position, variable) in walker.variables.chunks(kernels.degree).enumerate() {
        let station: usize = stops.inputs.itinerary.station_of(walker.stop_at(position));
        let mean: A::Value = ar.splat(&A::store(&means[station]));
        for (sum, term) in factor[1..].iter_mut().zip(variable) {
            *sum = ar.mul_add(&mean, term, sum);
        }
    }
}
