//! The walk backwards through the visits, with one target visit to a lane.
//!
//! Position k is the visit k after the first target. The variables are series in t, from t¹ on. A station's variable waits at
//! the position where the walk will next meet that station, and its other positions hold 0.

use gluepoll_codegen::layout::{Carried, stop};

use super::couplings::Couplings;
use super::kernels::Kernels;
use super::others::OtherSums;
use super::stops::{Stop, Stops};
use crate::arithmetic::{Spread, vectorized};

/// Which lanes take the steps of a lap.
pub(super) enum Lanes<'a, V> {
    All,
    /// In the first lap a lane takes only the steps before its own target. The register has each lane's number.
    BeforeTarget(&'a V),
}

pub(super) struct Walker<'a, A: Spread> {
    pub ar: &'a A,
    pub stops: &'a Stops<'a, A>,
    pub kernels: &'a Kernels<A>,
    /// The first target.
    pub first: usize,
    /// By position, then by power of t.
    pub variables: Vec<A::Value>,
    /// Higher powers of the variables have become too small to matter.
    pub highest_power: usize,
    pub couplings: Option<Couplings<A::Value>>,
    pub others: OtherSums<A::Value>,
    /// What a step reads and what it writes, laid out by [`Carried`]. They change places after it.
    carried: Vec<A::Value>,
    stepped: Vec<A::Value>,
    /// One visit's numbers, in every lane.
    table: Vec<A::Value>,
    scratch: Vec<A::Value>,
}

impl<'a, A: Spread> Walker<'a, A> {
    pub fn new(ar: &'a A, stops: &'a Stops<'a, A>, kernels: &'a Kernels<A>, has_couplings: bool) -> Self {
        let positions: usize = stops.visits.len();
        let degree: usize = kernels.degree;
        let zeros = |len: usize| vec![ar.zero(); len];
        Self {
            ar,
            stops,
            kernels,
            first: 0,
            variables: zeros(positions * degree),
            highest_power: degree,
            couplings: has_couplings.then(|| Couplings::new(ar, positions)),
            others: OtherSums::new(ar, positions, degree, stops.inputs.itinerary.most_visits() > 1),
            carried: zeros(Carried::len(degree)),
            stepped: zeros(Carried::len(degree)),
            table: zeros(stop::len(degree)),
            scratch: zeros(kernels.scratch_len()),
        }
    }

    /// Turns to the targets from `first` on. Its variables are 0 until the caller sets them.
    pub fn restart(&mut self, first: usize) {
        self.first = first;
        self.highest_power = self.kernels.degree;
        self.variables.fill(self.ar.zero());
        if let Some(couplings) = &mut self.couplings {
            *couplings = Couplings::new(self.ar, couplings.squares.len());
        }
    }

    /// The visit at `position`.
    #[inline(always)]
    pub fn stop_at(&self, position: usize) -> usize {
        let count: usize = self.stops.visits.len();
        let ahead: usize = self.first + position;
        // A remainder would cost as much as a step of low degree.
        if ahead >= count { ahead - count } else { ahead }
    }

    /// One lap, which writes its product less 1 to `product`.
    pub fn lap(&mut self, lanes: Lanes<A::Value>, product: &mut [A::Value]) {
        let ar: &A = self.ar;
        let degree: usize = self.kernels.degree;
        vectorized!(ar, {
            if let Lanes::BeforeTarget(_) = lanes {
                self.others.add_up(ar, degree, &self.variables);
            }
            self.others.start_lap(ar, degree);
            self.carried.fill(ar.zero());
            // Beside a generated kernel the loops over the degree are most of the work, unless they are unrolled.
            match (degree, &lanes) {
                (2, Lanes::All) if A::HAS_KERNELS => self.pass_all(2, &Lanes::All),
                (3, Lanes::All) if A::HAS_KERNELS => self.pass_all(3, &Lanes::All),
                (4, Lanes::All) if A::HAS_KERNELS => self.pass_all(4, &Lanes::All),
                (5, Lanes::All) if A::HAS_KERNELS => self.pass_all(5, &Lanes::All),
                _ => self.pass_all(degree, &lanes),
            }

            // The constant times have only added to an exponent, so one exponential serves them all.
            for n in 1..degree + 1 {
                self.carried[Carried::Others.at(n)] = self.carried[Carried::Exponent.at(n)].clone();
            }
            self.multiply_by(degree, &self.stops.exponential);
            for (n, term) in (1..).zip(product) {
                term.clone_from(&self.carried[Carried::Product.at(n)]);
            }
        });
    }

    #[inline(always)]
    fn pass_all(&mut self, degree: usize, lanes: &Lanes<A::Value>) {
        let ar: &A = self.ar;
        for block in (0..self.others.block_count()).rev() {
            let positions = self.others.start_block(ar, degree, block, &self.variables);
            for position in positions.clone().rev() {
                // In the first lap, no lane has started at a position beyond the last target.
                if matches!(lanes, Lanes::All) || position + 1 < A::LANES {
                    self.pass(degree, position, position - positions.start, lanes);
                }
                self.others.pass(ar, degree, &self.variables[position * degree..][..degree]);
            }
            self.others.finish_block(ar, degree, block, &self.variables);
        }
    }

    /// The step at `position`, which is the `offset`th of its block. On zeros a step does nothing, which is how lanes wait.
    #[inline(always)]
    fn pass(&mut self, degree: usize, position: usize, offset: usize, lanes: &Lanes<A::Value>) {
        let ar: &A = self.ar;
        let visits: &[Stop<A::Stored>] = &self.stops.visits;
        let visit: usize = self.stop_at(position);
        let stop: &Stop<A::Stored> = &visits[visit];
        let carried: &mut [A::Value] = &mut self.carried[..Carried::len(degree)];
        {
            let others = self.others.terms(ar, degree, offset);
            for (n, own) in self.variables[position * degree..][..degree].iter().enumerate() {
                carried[Carried::Others.at(n + 1)] = others(n);
                carried[Carried::Own.at(n + 1)] = own.clone();
            }
        }
        let started: Option<A::Mask> = match lanes {
            Lanes::All => None,
            Lanes::BeforeTarget(numbers) => Some(ar.above(numbers, &ar.integer(position as u32))),
        };
        if let Some(started) = started {
            for at in (1..=degree).flat_map(|n| [Carried::Others.at(n), Carried::Own.at(n)]) {
                carried[at] = ar.select(started, &carried[at], &ar.zero());
            }
        }
        self.step(degree, stop, visit, position);
        if stop.gap < visits.len() {
            return self.hand_back(position, stop.gap, started);
        }
        let carried: &[A::Value] = &self.carried[..Carried::len(degree)];
        for (n, own) in self.variables[position * degree..][..degree].iter_mut().enumerate() {
            let next: &A::Value = &carried[Carried::Own.at(n + 1)];
            *own = match started {
                Some(started) => ar.select(started, next, own),
                None => next.clone(),
            };
        }
    }

    /// Moves the variable that the step at `position` gave to its station's previous visit, `gap` steps back. In a lane
    /// that has not `started` that variable is 0, and the old one stays.
    #[inline(never)]
    fn hand_back(&mut self, position: usize, gap: usize, started: Option<A::Mask>) {
        let ar: &A = self.ar;
        let degree: usize = self.kernels.degree;
        let previous: usize = if gap <= position { position - gap } else { position + self.stops.visits.len() - gap };
        vectorized!(ar, {
            for n in 0..degree {
                let moved: &A::Value = &self.carried[Carried::Own.at(n + 1)];
                let own: &mut A::Value = &mut self.variables[position * degree + n];
                *own = match started {
                    Some(started) => ar.select(started, &ar.zero(), own),
                    None => ar.zero(),
                };
                self.variables[previous * degree + n] = ar.add(&self.variables[previous * degree + n], moved);
                self.scratch[n] = moved.clone();
            }
            self.others.hand_back(ar, position, previous, &self.scratch[..degree]);
        });
    }

    #[inline(always)]
    fn step(&mut self, degree: usize, stop: &Stop<A::Stored>, visit: usize, position: usize) {
        let ar: &A = self.ar;
        // The kernel of a constant switchover reads only its mean, so its other moments are not spread.
        let numbers: &[A::Stored] = &stop.table[..stop::len(degree)];
        let table: &mut [A::Value] = &mut self.table[..stop::len(degree)];
        for at in [stop::STAYS, stop::STICKS, stop::GLUE, stop::switchover(1)] {
            table[at] = ar.splat(&numbers[at]);
        }
        for n in 1..degree + 1 {
            table[stop::service(n)] = ar.splat(&numbers[stop::service(n)]);
        }
        if !stop.kind.has_constant_switchover {
            for n in 2..degree + 1 {
                table[stop::switchover(n)] = ar.splat(&numbers[stop::switchover(n)]);
            }
        }
        self.kernels.step(
            ar,
            stop.kind,
            self.highest_power,
            [&self.table, &self.carried],
            &mut self.scratch,
            &mut self.stepped,
        );
        if let Some(couplings) = &mut self.couplings
            && let Some(spread) = &self.stops.spreads[visit]
        {
            couplings.add_step(ar, position, spread, &self.stops.minus_one, &self.carried, &self.stepped);
        }
        std::mem::swap(&mut self.carried, &mut self.stepped);
        if !stop.glue.is_empty() {
            self.multiply_by(degree, &stop.glue);
        }
    }

    /// Multiplies the product by 1 plus `series` at R + y.
    #[inline(always)]
    fn multiply_by(&mut self, degree: usize, series: &[A::Stored]) {
        let ar: &A = self.ar;
        for (term, stored) in self.table[..degree].iter_mut().zip(&series[..degree]) {
            *term = ar.splat(stored);
        }
        self.kernels.factor(ar, self.highest_power, [&self.table, &self.carried], &mut self.scratch, &mut self.stepped);
        for n in 1..degree + 1 {
            self.carried[Carried::Product.at(n)] = self.stepped[Carried::Product.at(n)].clone();
        }
    }
}
