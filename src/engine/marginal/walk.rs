//! The walk backwards through the stations, with one target station to a lane.
//!
//! Position k is the station k after the first target. The variables are series in t, from t¹ on.

use gluepoll_codegen::layout::{Carried, stop};
use gluepoll_codegen::steps::walk;

use super::stops::Stops;
use crate::arithmetic::{Arithmetic, Spread, vectorized};
use crate::kernel::{Finder, Kernel, KernelFn};

/// The generated kernels of one degree, as far as there are any.
pub(super) struct Kernels<A: Arithmetic> {
    pub degree: usize,
    /// By [`Stop::kind`](super::stops::Stop::kind).
    step: [[Option<KernelFn<A>>; 2]; 2],
    factor: Option<KernelFn<A>>,
}

impl<A: Arithmetic> Kernels<A> {
    pub fn new(finder: Option<Finder<A>>, degree: usize) -> Self {
        let find = |kernel: Kernel| finder.and_then(|find| find(kernel));
        Self {
            degree,
            step: [false, true]
                .map(|exhaustive| [false, true].map(|constant| find(Kernel::Walk { degree, exhaustive, constant }))),
            factor: find(Kernel::WalkFactor { degree }),
        }
    }
}

/// Sums over the steps at stations with retrials in a random glue; [`random_glue`](super::random_glue) says of what.
pub(super) struct Couplings<V> {
    /// By position.
    pub squares: Vec<V>,
    /// Over the latest lap, as are the sizes.
    pub cross: V,
    pub square_size: V,
    pub cross_size: V,
}

pub(super) struct Walker<'a, A: Spread> {
    pub ar: &'a A,
    pub stops: &'a Stops<'a, A>,
    pub kernels: &'a Kernels<A>,
    /// The first target.
    pub first: usize,
    /// By position, then by power of t.
    pub variables: Vec<A::Value>,
    pub couplings: Option<Couplings<A::Value>>,
    /// The stations in a block. Summing by blocks keeps each chain of additions short.
    pub block: usize,
    /// For each block, the sum of its variables; and of those of the blocks before it.
    totals: Vec<A::Value>,
    before: Vec<A::Value>,
    /// Within a block, the sum of all variables outside it or before each position.
    outside: Vec<A::Value>,
    /// The sum of the variables that this lap has passed: in the blocks that are done, and in the current one.
    passed: [Vec<A::Value>; 2],
    carried: [Vec<A::Value>; 2],
    table: Vec<A::Value>,
    scratch: Vec<A::Value>,
}

impl<'a, A: Spread> Walker<'a, A> {
    pub fn new(ar: &'a A, stops: &'a Stops<'a, A>, kernels: &'a Kernels<A>, has_couplings: bool) -> Self {
        let (stations, degree) = (stops.stations.len(), kernels.degree);
        let (block, zeros) = (stations.isqrt() + 1, |len: usize| vec![ar.zero(); len]);
        let couplings =
            || Couplings { squares: zeros(stations), cross: ar.zero(), square_size: ar.zero(), cross_size: ar.zero() };
        Self {
            ar,
            stops,
            kernels,
            first: 0,
            variables: zeros(stations * degree),
            couplings: has_couplings.then(couplings),
            block,
            totals: zeros(stations.div_ceil(block) * degree),
            before: zeros(stations.div_ceil(block) * degree),
            outside: zeros(block * degree),
            passed: [zeros(degree), zeros(degree)],
            carried: [zeros(Carried::len(degree)), zeros(Carried::len(degree))],
            table: zeros(stop::len(degree)),
            scratch: zeros(walk::scratch_len(degree)),
        }
    }

    /// Turns to the targets from `first` on. Its variables are 0 until the caller sets them.
    pub fn restart(&mut self, first: usize) {
        self.first = first;
        let squares = self.couplings.iter_mut().map(|couplings| &mut couplings.squares);
        [&mut self.variables, &mut self.totals].into_iter().chain(squares).for_each(|sums| sums.fill(self.ar.zero()));
    }

    /// One lap, which writes its product less 1 to `product`. In the first, `lanes` has each lane's
    /// number, and a lane takes only the steps before its own target.
    pub fn lap(&mut self, lanes: Option<&A::Value>, product: &mut [A::Value]) {
        let (ar, degree) = (self.ar, self.kernels.degree);
        vectorized!(ar, {
            if lanes.is_some() {
                for (total, variables) in self.totals.chunks_mut(degree).zip(self.variables.chunks(self.block * degree))
                {
                    for (at, term) in variables.iter().enumerate() {
                        total[at % degree] = ar.add(&total[at % degree], term);
                    }
                }
            }
            for at in degree..self.before.len() {
                self.before[at] = ar.add(&self.before[at - degree], &self.totals[at - degree]);
            }
            self.carried[0].fill(ar.zero());
            self.passed[0].fill(ar.zero());
            // Beside a generated kernel the loops over the degree are most of the work, unless they are unrolled.
            match degree {
                2 if A::HAS_KERNELS && lanes.is_none() => self.pass_all(2, None),
                3 if A::HAS_KERNELS && lanes.is_none() => self.pass_all(3, None),
                4 if A::HAS_KERNELS && lanes.is_none() => self.pass_all(4, None),
                5 if A::HAS_KERNELS && lanes.is_none() => self.pass_all(5, None),
                _ => self.pass_all(degree, lanes),
            }

            for n in 1..degree + 1 {
                self.carried[0][Carried::Others.at(n)] = self.carried[0][Carried::Exponent.at(n)].clone();
            }
            self.multiply_by(degree, &self.stops.exponential);
            for (n, term) in (1..).zip(product) {
                term.clone_from(&self.carried[0][Carried::Product.at(n)]);
            }
        });
    }

    #[inline(always)]
    fn pass_all(&mut self, degree: usize, lanes: Option<&A::Value>) {
        let (ar, stations) = (self.ar, self.stops.stations.len());
        for number in (0..stations.div_ceil(self.block)).rev() {
            let positions = number * self.block..stations.min((number + 1) * self.block);
            for n in 0..degree {
                self.outside[n] = ar.add(&self.before[number * degree + n], &self.passed[0][n]);
                self.passed[1][n] = ar.zero();
            }
            for (at, term) in self.variables[positions.start * degree..(positions.end - 1) * degree].iter().enumerate()
            {
                self.outside[at + degree] = ar.add(&self.outside[at], term);
            }
            for position in positions.clone().rev() {
                self.pass(degree, position, position - positions.start, lanes);
            }
            for n in 0..degree {
                self.passed[0][n] = ar.add(&self.passed[0][n], &self.passed[1][n]);
                self.totals[number * degree + n] = self.passed[1][n].clone();
            }
        }
    }

    /// The step at `position`, which is the `offset`th of its block. On zeros a step does nothing, which is how lanes wait.
    #[inline(always)]
    fn pass(&mut self, degree: usize, position: usize, offset: usize, lanes: Option<&A::Value>) {
        let (ar, stations) = (self.ar, self.stops.stations.len());

        if lanes.is_none() || position + 1 < A::LANES {
            let index: usize = self.first + position - if self.first + position >= stations { stations } else { 0 };
            let (outside, passed) = (&self.outside[offset * degree..][..degree], &self.passed[1][..degree]);
            let (own, carried) =
                (&self.variables[position * degree..][..degree], &mut self.carried[0][..Carried::len(degree)]);
            for n in 0..degree {
                carried[Carried::Others.at(n + 1)] = ar.add(&outside[n], &passed[n]);
                carried[Carried::Own.at(n + 1)] = own[n].clone();
            }
            let started: Option<A::Mask> = lanes.map(
                #[inline(always)]
                |lanes| ar.above(lanes, &ar.integer(position as u32)),
            );
            if let Some(started) = started {
                for at in (1..=degree).flat_map(|n| [Carried::Others.at(n), Carried::Own.at(n)]) {
                    self.carried[0][at] = ar.select(started, &self.carried[0][at], &ar.zero());
                }
            }
            self.step(degree, index, position);
            let carried: &[A::Value] = &self.carried[0][..Carried::len(degree)];
            for (n, own) in self.variables[position * degree..][..degree].iter_mut().enumerate() {
                let next: &A::Value = &carried[Carried::Own.at(n + 1)];
                *own = match started {
                    Some(started) => ar.select(started, next, own),
                    None => next.clone(),
                };
            }
        }
        for (sum, term) in self.passed[1][..degree].iter_mut().zip(&self.variables[position * degree..][..degree]) {
            *sum = ar.add(sum, term);
        }
    }

    #[inline(always)]
    fn step(&mut self, degree: usize, index: usize, position: usize) {
        let (ar, station) = (self.ar, &self.stops.stations[index]);
        for (term, stored) in self.table[..stop::len(degree)].iter_mut().zip(&station.table[..stop::len(degree)]) {
            *term = ar.splat(stored);
        }
        let [carried, next] = &mut self.carried;
        match self.kernels.step[usize::from(station.kind[0])][usize::from(station.kind[1])] {
            Some(kernel) => kernel(ar, &self.table, carried, next),
            None => step_by_loops(ar, degree, station.kind, [&self.table, carried], &mut self.scratch, next),
        }
        if let Some(sums) = &mut self.couplings
            && let Some(spread) = &self.stops.spreads[index]
        {
            let (own, served, in_glue) =
                (&carried[Carried::Own.at(1)], &next[Carried::Served.at(1)], &next[Carried::Others.at(1)]);
            let minus_one: A::Value = ar.splat(&self.stops.minus_one);
            let (gap, both) = (ar.mul_add(&minus_one, served, own), ar.add(own, served));
            let distance: A::Value = ar.select(ar.is_positive(&gap), &gap, &ar.mul(&minus_one, &gap));
            sums.squares[position] = ar.mul_add(&gap, &gap, &sums.squares[position]);
            sums.cross = ar.mul_add(&ar.splat(&spread.cross), &ar.mul(&gap, in_glue), &sums.cross);
            sums.square_size = ar.mul_add(&ar.splat(&spread.square_size), &ar.mul(&distance, &both), &sums.square_size);
            sums.cross_size = ar.mul_add(&ar.splat(&spread.cross_size), &ar.mul(&both, in_glue), &sums.cross_size);
        }
        std::mem::swap(carried, next);
        if !station.glue.is_empty() {
            self.multiply_by(degree, &station.glue);
        }
    }

    /// Multiplies the product by 1 plus `series` at R + y.
    #[inline(always)]
    fn multiply_by(&mut self, degree: usize, series: &[A::Stored]) {
        let (ar, [carried, next]) = (self.ar, &mut self.carried);
        for (term, stored) in self.table[..degree].iter_mut().zip(&series[..degree]) {
            *term = ar.splat(stored);
        }
        match self.kernels.factor {
            Some(kernel) => kernel(ar, &self.table, carried, next),
            None => factor_by_loops(ar, degree, [&self.table, carried], &mut self.scratch, next),
        }
        for n in 1..degree + 1 {
            carried[Carried::Product.at(n)] = next[Carried::Product.at(n)].clone();
        }
    }
}

/// Like the next, it keeps one copy of the loops for all callers.
#[inline(never)]
fn step_by_loops<A: Arithmetic>(
    ar: &A,
    degree: usize,
    kind: [bool; 2],
    inputs: [&[A::Value]; 2],
    scratch: &mut [A::Value],
    out: &mut [A::Value],
) {
    vectorized!(ar, { walk::step(ar, degree, kind, inputs, scratch, out) });
}

#[inline(never)]
fn factor_by_loops<A: Arithmetic>(
    ar: &A,
    degree: usize,
    inputs: [&[A::Value]; 2],
    scratch: &mut [A::Value],
    out: &mut [A::Value],
) {
    vectorized!(ar, { walk::factor(ar, degree, inputs, scratch, out) });
}
