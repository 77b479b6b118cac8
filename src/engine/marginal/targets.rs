//! Each station's series at its glue start, by walks that run until the rest of the product is below rounding.
//!
//! The rest is the joint series F at the walk's variables v. It is closed with its terms of degree 1.
//! If v ≤ εw, for the variables w of an earlier lap, the higher terms are at most ε²F(w), and F(w) is at most
//! the whole product. So the error is at most ε² times the product's square.

use super::stops::{Stops, is_tame};
use super::walk::{Couplings, Kernels, Walker};
use crate::arithmetic::float::MODERATE;
use crate::arithmetic::{Arithmetic, Field, Real, Scalar, Source, Spread, vectorized};
use crate::request::Meter;
use crate::threads;

/// The steps of a walk that outlast waking a thread.
const LEAST_SHARE: usize = 5000;
/// Enough that no thread waits long for the last.
const RUNS_PER_THREAD: usize = 8;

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

/// One target's series, from t⁰.
pub(super) struct Series<V> {
    pub terms: Vec<V>,
    /// A bound on the relative error of each.
    pub error: V,
    /// Its squares are by station, and its sizes are bounds on errors.
    pub couplings: Option<Couplings<V>>,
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
            found.extend(Product::of(&mut walker, &mut earlier, start, meter)?);
        }
        Some(found)
    };
    if stations * start.expected_laps(stops) < LEAST_SHARE || firsts.len() == 1 {
        return walk_run(&firsts);
    }
    let runs = firsts.chunks(firsts.len().div_ceil(RUNS_PER_THREAD * threads::count()));
    Some(threads::map_all(runs, walk_run)?.into_iter().flatten().collect())
}

/// The product of a walk's laps. Its series run from t⁰.
struct Product<V> {
    terms: Vec<V>,
    /// The same with each part counted once for every lap that each of its factors t has been through.
    weighted: Vec<V>,
    laps: usize,
    /// Of [`Couplings`]: the cross terms, the two sizes, and those sizes weighted by the laps.
    sums: [V; 5],
}

impl<V: Clone> Product<V> {
    /// Walks from zeros until the variables have shrunk. `earlier` is work space.
    fn of<A: Spread<Value = V>>(
        walker: &mut Walker<A>,
        earlier: &mut Vec<V>,
        start: Start,
        meter: &Meter,
    ) -> Option<Vec<Series<Source<A>>>> {
        let Walker { ar, stops, kernels, first, .. } = *walker;
        let (scalar, degree, stations) = (&stops.scalar, kernels.degree, stops.stations.len());
        let (station_at, targets) = (|position: usize| (first + position) % stations, A::LANES.min(stations - first));
        let mut lanes: V = ar.zero();
        for lane in 0..targets {
            A::put(&mut lanes, lane, &A::store(&scalar.count(lane)));
            A::put(&mut walker.variables[lane * degree], lane, &A::store(&scalar.one()));
        }
        for (position, variable) in walker.variables.chunks_mut(degree).enumerate().filter(|_| start == Start::Work) {
            let service = &stops.inputs.station(station_at(position)).service[1..];
            variable.iter_mut().zip(service).for_each(|(term, service)| *term = ar.splat(&A::store(service)));
        }
        // A square's terms are commonly up to 2ⁿ times the product's.
        let tail: Source<A> = scalar.div(&stops.tail, &scalar.power(&scalar.count(2), degree));
        let shrinkage: V = ar.splat(&A::store(&scalar.sqrt(&tail)));

        let zeros: Vec<V> = vec![ar.zero(); degree + 1];
        let mut product =
            Self { terms: zeros.clone(), weighted: zeros.clone(), laps: 0, sums: std::array::from_fn(|_| ar.zero()) };
        product.terms[0] = ar.one();
        let (mut factor, expected) = (zeros, start.expected_laps(stops));
        earlier.clone_from(&walker.variables);
        loop {
            walker.lap((product.laps == 0).then_some(&lanes), &mut factor[1..]);
            product.multiply(ar, &factor, walker.couplings.as_mut());
            meter.advance(if product.laps <= expected { stations } else { 0 });
            if degree == 1 || product.laps.is_multiple_of(4) && has_shrunk(ar, &walker.variables, earlier, &shrinkage) {
                break;
            }
            if product.laps.is_multiple_of(1 + 256 / stations) {
                meter.pulse();
            }
            if product.laps > 8 * expected + 100 {
                return None;
            }
        }
        meter.advance(stations * expected.saturating_sub(product.laps));

        let mut means: Vec<Source<A>> = vec![scalar.zero(); stations];
        stops.inputs.first_moments(scalar, first, &mut means);
        factor.fill(ar.zero());
        for (position, variable) in walker.variables.chunks(degree).enumerate() {
            let mean: V = ar.splat(&A::store(&means[station_at(position)]));
            factor[1..].iter_mut().zip(variable).for_each(|(sum, term)| *sum = ar.mul_add(&mean, term, sum));
        }
        product.multiply(ar, &factor, None);
        let tail: Source<A> = if degree == 1 { scalar.zero() } else { tail };
        (0..targets).map(|lane| product.series(walker, lane, &tail)).collect()
    }

    /// Multiplies by 1 + `factor`, and collects the lap's `couplings`.
    fn multiply<A: Spread<Value = V>>(&mut self, ar: &A, factor: &[V], couplings: Option<&mut Couplings<V>>) {
        self.laps += 1;
        vectorized!(ar, {
            // The factor itself is one more generation.
            let weight: V = ar.integer(self.laps as u32 + 1);
            for n in (1..factor.len()).rev() {
                let [mut gained, mut carried, mut fresh] = [ar.zero(), ar.zero(), ar.zero()];
                for (k, factor) in factor[..=n].iter().enumerate().skip(1) {
                    let term: V = ar.mul(factor, &self.terms[n - k]);
                    (gained, fresh) = (ar.add(&gained, &term), ar.mul_add(&ar.integer(k as u32), &term, &fresh));
                    carried = ar.mul_add(factor, &self.weighted[n - k], &carried);
                }
                self.terms[n] = ar.add(&self.terms[n], &gained);
                self.weighted[n] = ar.add(&self.weighted[n], &ar.mul_add(&weight, &fresh, &carried));
            }
            if let Some(Couplings { cross, square_size, cross_size, .. }) = couplings {
                for (at, sum) in [cross, square_size, cross_size].into_iter().enumerate() {
                    self.sums[at] = ar.add(&self.sums[at], sum);
                    if at > 0 {
                        self.sums[at + 2] = ar.mul_add(&weight, sum, &self.sums[at + 2]);
                    }
                    *sum = ar.zero();
                }
            }
        });
    }

    /// One lane's series, with its error. docs/accuracy.md has the idea.
    fn series<A: Spread<Value = V>>(
        &self,
        walker: &Walker<A>,
        lane: usize,
        tail: &Source<A>,
    ) -> Option<Series<Source<A>>> {
        let Walker { stops, first, .. } = *walker;
        let (ar, inputs, stations, degree) = (&stops.scalar, stops.inputs, stops.stations.len(), self.terms.len() - 1);
        let extract = |value: &V| A::extract(ar, value, lane);
        let terms: Vec<Source<A>> = self.terms.iter().map(extract).collect();
        let is_moderate = |term: &Source<A>| is_tame::<A>(ar, term) && ar.approximate(term) > 1.0 / MODERATE;
        if A::IS_SHORT && !terms.iter().all(is_moderate) {
            return None;
        }
        let in_sums: usize = walker.block + stations / walker.block + 4;
        let per_generation: Source<A> =
            ar.mul_add(&ar.count(2), inputs.moment_error(), &ar.roundings((in_sums + 2 * degree + 4) as f64));
        // Two generations, and staying in orbit.
        let per_lap: Source<A> =
            ar.mul_add(&ar.count(2), &per_generation, &ar.add(inputs.moment_error(), &ar.roundoff()));
        let mut error: Source<A> = ar.zero();
        for n in 1..=degree {
            let square: Source<A> = (0..=n).fold(ar.zero(), |sum, k| ar.mul_add(&terms[k], &terms[n - k], &sum));
            let absolute: Source<A> = ar.mul_add(&per_lap, &extract(&self.weighted[n]), &ar.mul(tail, &square));
            error = ar.max(&error, &ar.mul(&absolute, &ar.reciprocal_or_zero(&terms[n])));
        }
        // The branchings, the chains of products within a lap and over the laps, and the means that close it.
        let in_products: Source<A> = ar.roundings((degree * (3 * stations + 4 * degree + self.laps)) as f64);
        error = ar.add(&ar.mul_add(&ar.count(degree * degree), &per_generation, &error), &in_products);
        let closing: Source<A> = if degree == 1 { ar.one() } else { ar.mul(&ar.count(degree), &ar.sqrt(tail)) };
        error = ar.mul_add(&closing, inputs.closed_form_error(), &error);

        let couplings = walker.couplings.as_ref().map(|couplings| {
            let once: Source<A> =
                ar.mul_add(&ar.count(4), inputs.moment_error(), &ar.add(inputs.closed_form_error(), &in_products));
            let bound = |at: usize| {
                ar.mul_add(
                    &ar.add(&per_lap, &per_lap),
                    &extract(&self.sums[at + 2]),
                    &ar.mul(&once, &extract(&self.sums[at])),
                )
            };
            let squares =
                (0..stations).map(|index| extract(&couplings.squares[(index + stations - first) % stations])).collect();
            Couplings { squares, cross: extract(&self.sums[0]), square_size: bound(1), cross_size: bound(2) }
        });
        Some(Series { terms, error, couplings })
    }
}

/// Whether all `variables` are within `shrinkage` of the `earlier` ones. High powers of t rise before
/// they fall, and while any does, the earlier ones are brought up to date.
fn has_shrunk<A: Spread>(ar: &A, variables: &[A::Value], earlier: &mut [A::Value], shrinkage: &A::Value) -> bool {
    vectorized!(ar, {
        let (mut has_risen, mut is_large) = (false, false);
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
