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

/// How the laps of a walk have ended.
enum End {
    /// Only the terms of degree 1 are left.
    Linear,
    /// The variables shrink so evenly that one more lap gives the rest of degree 2.
    Geometric(Stretch),
}

/// The series of the targets that the lanes of a restarted `walker` stand for. `earlier` is work space.
fn walk_group<A: Spread>(
    walker: &mut Walker<A>,
    earlier: &mut Vec<A::Value>,
    start: Start,
    meter: &Meter,
) -> Option<Vec<Series<Source<A>>>> {
    let pace = Pace { meter, steps: walker.stops.visits.len(), expected_laps: start.expected_laps(walker.stops) };
    let mut group = Group::new(walker, earlier, start);
    let end: End = loop {
        let found: Option<End> = group.lap();
        pace.count_lap(group.product.laps);
        match found {
            Some(end) => break end,
            None if pace.is_hopeless(group.product.laps) => return None,
            None => {}
        }
    };
    pace.count_rest(group.product.laps);
    group.close(&end)
}

/// The progress of a walk, against the laps that were expected of it.
struct Pace<'a> {
    meter: &'a Meter,
    /// Those of a lap.
    steps: usize,
    expected_laps: usize,
}

impl Pace<'_> {
    fn count_lap(&self, laps: usize) {
        self.meter.advance(if laps <= self.expected_laps { self.steps } else { 0 });
        if laps.is_multiple_of(1 + STEPS_PER_PULSE / self.steps) {
            self.meter.pulse();
        }
    }

    /// Counts the expected laps that were not needed.
    fn count_rest(&self, laps: usize) {
        self.meter.advance(self.steps * self.expected_laps.saturating_sub(laps));
    }

    fn is_hopeless(&self, laps: usize) -> bool {
        laps > PATIENCE * self.expected_laps + SPARE_LAPS
    }
}

/// The walks of the targets that share a register.
struct Group<'w, 'a, A: Spread> {
    walker: &'w mut Walker<'a, A>,
    targets: usize,
    /// Each lane's number. In the first lap a lane waits until the walk has reached its target.
    lane_numbers: A::Value,
    product: Product<A::Value>,
    /// The factor of the latest lap, less 1.
    factor: Vec<A::Value>,
    /// The relative error that ending the product may leave.
    tail: Source<A>,
    cuts: Cuts<A::Value>,
    /// The variables w of an earlier lap, and those before the latest.
    earlier: &'w mut Vec<A::Value>,
    before: Vec<A::Value>,
}

impl<'w, 'a, A: Spread> Group<'w, 'a, A> {
    fn new(walker: &'w mut Walker<'a, A>, earlier: &'w mut Vec<A::Value>, start: Start) -> Self {
        let Walker { ar, stops, kernels, first, .. } = *walker;
        let scalar: &A::Scalar = &stops.scalar;
        let targets: usize = A::LANES.min(stops.visits.len() - first);
        let mut lane_numbers: A::Value = ar.zero();
        for lane in 0..targets {
            A::put(&mut lane_numbers, lane, &A::store(&scalar.count(lane)));
        }
        set_variables(walker, start, targets);
        earlier.clone_from(&walker.variables);
        // A square's terms are commonly up to 2ⁿ times the product's.
        let tail: Source<A> = scalar.div(&stops.tail, &scalar.power(&scalar.count(2), kernels.degree));
        Self {
            cuts: Cuts::new(walker, &tail),
            product: Product::one(ar, kernels.degree, stops.inputs.itinerary.has_no_idle_time()),
            factor: vec![ar.zero(); kernels.degree + 1],
            before: Vec::new(),
            walker,
            targets,
            lane_numbers,
            tail,
            earlier,
        }
    }

    /// Multiplies the product by one more lap, and says whether it can be ended there.
    fn lap(&mut self) -> Option<End> {
        let is_checked: bool = (self.product.laps + 1).is_multiple_of(LAPS_PER_CHECK);
        let tries_geometric: bool = is_checked && A::HAS_KERNELS && self.walker.kernels.degree == 2;
        if tries_geometric {
            self.before.clone_from(&self.walker.variables);
        }
        let lanes = if self.product.laps == 0 { Lanes::BeforeTarget(&self.lane_numbers) } else { Lanes::All };
        self.walker.lap(lanes, &mut self.factor[1..]);
        self.product.multiply(self.walker.ar, &self.factor, self.walker.couplings.as_mut());
        if is_checked {
            self.cuts.lower_power(self.walker, self.earlier);
        }
        if self.walker.highest_power == 1 {
            Some(End::Linear)
        } else if tries_geometric {
            self.find_stretch().map(End::Geometric)
        } else {
            None
        }
    }

    fn find_stretch(&self) -> Option<Stretch> {
        let scalar: &A::Scalar = &self.walker.stops.scalar;
        let error: f64 = scalar.approximate(&self.product.lap_error(self.walker));
        Stretch::find(self.walker, [&self.before, self.earlier], error, scalar.approximate(&self.tail))
    }

    /// Multiplies by the rest of the product, and gives each target's series with its error bound.
    fn close(mut self, end: &End) -> Option<Vec<Series<Source<A>>>> {
        let Walker { ar, stops, kernels, .. } = *self.walker;
        let scalar: &A::Scalar = &stops.scalar;
        closing_factor(self.walker, &mut self.factor);
        // The means that close the product count only as much as the variables that were `left`.
        let (tail, left): (Source<A>, Source<A>) = match end {
            End::Linear if kernels.degree == 1 => (scalar.zero(), scalar.one()),
            End::Linear => (self.tail.clone(), scalar.sqrt(&self.tail)),
            End::Geometric(stretch) => {
                self.factor[2] = ar.add(&self.factor[2], &rest_of_degree_2(self.walker, stretch));
                self.product.laps += 1;
                (self.tail.clone(), scalar.one())
            }
        };
        self.product.multiply(ar, &self.factor, self.walker.couplings.as_mut());
        (0..self.targets).map(|lane| self.product.series(self.walker, lane, &tail, &left)).collect()
    }
}

/// What the linear closing leaves out, from one more lap.
fn rest_of_degree_2<A: Spread>(walker: &mut Walker<A>, stretch: &Stretch) -> A::Value {
    let ar: &A = walker.ar;
    let [mut lap, mut closing]: [[A::Value; 3]; 2] = std::array::from_fn(|_| std::array::from_fn(|_| ar.zero()));
    stretch.apply(walker);
    walker.lap(Lanes::All, &mut lap[1..]);
    closing_factor(walker, &mut closing);
    let sum: A::Value = ar.add(&lap[2], &closing[2]);
    if walker.stops.inputs.itinerary.has_no_idle_time() { sum } else { ar.mul_add(&lap[1], &closing[1], &sum) }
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
