//! Each station's series at its glue start, by walks that run until the rest of the product is below rounding.
//!
//! The rest is the joint series F at the walk's variables v. It is closed with its terms of degree 1.
//! If v ≤ εw, for the variables w of an earlier lap, the higher terms are at most ε²F(w), and F(w) is at most
//! the whole product. So the error is at most ε² times the product's square.

use super::kernels::Kernels;
use super::product::{Product, Series};
use super::stops::Stops;
use super::walk::{Lanes, Walker};
use crate::arithmetic::{Arithmetic, Field, Real, Source, Spread, vectorized};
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
    /// t for the target, and 0 for the others: its own count.
    Count,
    /// Each station's b(t): the work in the system.
    Work,
}

impl Start {
    pub fn degree(self, top: usize) -> usize {
        top - usize::from(self == Self::Work)
    }

    pub fn expected_steps<A: Spread>(self, stops: &Stops<A>) -> usize {
        let stations = stops.stations.len();
        stations.div_ceil(A::LANES) * stations * self.expected_laps(stops)
    }

    /// At degree 1 the closing is exact.
    fn expected_laps<A: Spread>(self, stops: &Stops<A>) -> usize {
        if self.degree(stops.degree) == 1 { 1 } else { stops.expected_laps }
    }
}

/// The series of every station; `None` if one left the arithmetic's range, or did not settle.
pub(super) fn walk_all<A: Spread>(
    ar: &A,
    stops: &Stops<A>,
    kernels: &Kernels<A>,
    start: Start,
    meter: &Meter,
) -> Option<Vec<Series<Source<A>>>> {
    let stations = stops.stations.len();
    let firsts: Vec<usize> = (0..stations).step_by(A::LANES).collect();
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
    if stations * start.expected_laps(stops) < LEAST_SHARE || firsts.len() == 1 {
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
    let steps: usize = stops.stations.len();
    let targets: usize = A::LANES.min(steps - first);
    let mut lane_numbers: A::Value = ar.zero();
    for lane in 0..targets {
        A::put(&mut lane_numbers, lane, &A::store(&scalar.count(lane)));
    }
    set_variables(walker, start, targets);
    earlier.clone_from(&walker.variables);
    // A square's terms are commonly up to 2ⁿ times the product's.
    let tail: Source<A> = scalar.div(&stops.tail, &scalar.power(&scalar.count(2), degree));
    let shrinkage: A::Value = ar.splat(&A::store(&scalar.sqrt(&tail)));

    let expected: usize = start.expected_laps(stops);
    let mut product = Product::one(ar, degree);
    let mut factor: Vec<A::Value> = vec![ar.zero(); degree + 1];
    loop {
        let lanes = if product.laps == 0 { Lanes::BeforeTarget(&lane_numbers) } else { Lanes::All };
        walker.lap(lanes, &mut factor[1..]);
        product.multiply(ar, &factor, walker.couplings.as_mut());
        meter.advance(if product.laps <= expected { steps } else { 0 });
        let is_due: bool = product.laps.is_multiple_of(LAPS_PER_CHECK);
        if degree == 1 || is_due && has_shrunk(ar, &walker.variables, earlier, &shrinkage) {
            break;
        }
        if product.laps.is_multiple_of(1 + STEPS_PER_PULSE / steps) {
            meter.pulse();
        }
        if product.laps > PATIENCE * expected + SPARE_LAPS {
            return None;
        }
    }
    meter.advance(steps * expected.saturating_sub(product.laps));

    closing_factor(walker, &mut factor);
    product.multiply(ar, &factor, None);
    let tail: Source<A> = if degree == 1 { scalar.zero() } else { tail };
    (0..targets).map(|lane| product.series(walker, lane, &tail)).collect()
}

/// Sets the variables of each of the first `targets` lanes to what they are at its target's glue start.
fn set_variables<A: Spread>(walker: &mut Walker<A>, start: Start, targets: usize) {
    let Walker { ar, stops, kernels, .. } = *walker;
    let degree: usize = kernels.degree;
    match start {
        Start::Count => {
            for lane in 0..targets {
                A::put(&mut walker.variables[lane * degree], lane, &A::store(&stops.scalar.one()));
            }
        }
        Start::Work => {
            for position in 0..stops.stations.len() {
                let service: &[Source<A>] = &stops.inputs.station(walker.stop_at(position)).service[1..];
                for (term, service) in walker.variables[position * degree..][..degree].iter_mut().zip(service) {
                    *term = ar.splat(&A::store(service));
                }
            }
        }
    }
}

/// Writes Σ mⱼvⱼ, which stands for the rest of the product less 1. The mⱼ are the terms of degree 1 where the laps end.
fn closing_factor<A: Spread>(walker: &Walker<A>, factor: &mut [A::Value]) {
    let Walker { ar, stops, kernels, first, .. } = *walker;
    let mut means: Vec<Source<A>> = vec![stops.scalar.zero(); stops.stations.len()];
    stops.inputs.first_moments(&stops.scalar, first, &mut means);
    factor.fill(ar.zero());
    for (position, variable) in walker.variables.chunks(kernels.degree).enumerate() {
        let mean: A::Value = ar.splat(&A::store(&means[walker.stop_at(position)]));
        for (sum, term) in factor[1..].iter_mut().zip(variable) {
            *sum = ar.mul_add(&mean, term, sum);
        }
    }
}

/// Whether all `variables` are within `shrinkage` of the `earlier` ones. High powers of t rise before
/// they fall, and while any does, the earlier ones are brought up to date.
fn has_shrunk<A: Spread>(ar: &A, variables: &[A::Value], earlier: &mut [A::Value], shrinkage: &A::Value) -> bool {
    vectorized!(ar, {
        let mut has_risen = false;
        let mut is_large = false;
        for (now, earlier) in variables.iter().zip(&*earlier) {
            has_risen |= ar.any(ar.above(now, earlier));
            is_large |= ar.any(ar.above(now, &ar.mul(earlier, shrinkage)));
        }
        if has_risen {
            earlier.clone_from_slice(variables);
        }
        !is_large
    })
}
