//! One system x = Tx + r in floating point, with a bound on its error.
//!
//! (I − T)⁻¹ is nonnegative. So if the residual of x, with the rounding that it may hide, is within
//! ε·r in every component, then x is within a factor 1 ± ε of the solution in every component.
//!
//! That needs the sum of the Tⁿ to be finite, which a load above 1 does not promise. But for ε < 1 it is finite just if
//! x has no negative component.

use gluepoll_codegen::monomials::Monomials;

use super::corrector::{Corrector, Gains};
use super::residual::{Candidate, Residual, Sizes};
use super::system::System;
use crate::arithmetic::float::IMMODERATE;
use crate::arithmetic::vectors::dot;
use crate::arithmetic::{Real, vectorized};
use crate::engine::tables::{Lap, Runner, Step, accumulate, kept_block};

/// A cheaper source of corrections than GMRES in the arithmetic at hand.
pub(crate) trait Shortcut<V> {
    /// Gets ready for the system of `degree`, and says whether it can serve.
    fn prepare(&mut self, steps: &[Step<V>], degree: usize, inflow: &[V], slack: &V) -> bool;
    /// Adds to `x` the correction for `residual`.
    fn correct(&mut self, degree: usize, residual: &[V], x: &mut [V]);
}

/// A guess at the laps of a system, until one has been solved.
pub(super) const FIRST_LAPS: usize = 15;
/// The factor by which a round must cut the residual's norm for another round to follow. A shortcut
/// that gains less than four digits is no faster than GMRES itself.
const PROGRESS: f64 = 0.9;
pub(super) const SHORTCUT_PROGRESS: f64 = 1e-4;
/// The 1 / (1 − D) from which a [split lap](super::staying) is worth its time: it then gains a factor 6 or more.
const RARELY_MOVING: f64 = 16.0;

pub(super) struct Refiner<A: Real> {
    pub lap: Lap<A>,
    /// r, which the caller writes.
    pub inflow: Vec<A::Value>,
    /// The sum of everything that underflow could be multiplied by, and of each 1 / r.
    pub extent: A::Value,
    max_rounds: usize,
    corrector: Corrector<A>,
    x: Vec<A::Value>,
    residual: Residual<A>,
    shortcut: Option<Box<dyn Shortcut<A::Value> + Send>>,
}

/// Where the corrections of x come from.
#[derive(Clone, Copy)]
enum Corrections {
    Krylov,
    Shortcut,
}

/// What some rounds of correction have reached.
struct Reached<V> {
    /// The relative error of x.
    error: V,
    /// Whether the residual is down to rounding in every lane.
    has_converged: bool,
}

impl<A: Real> Refiner<A> {
    /// The series of the `visits` keep `kept` terms of the top degree.
    pub fn new(runner: &Runner<A>, visits: usize, kept: usize, restart: usize, max_rounds: usize) -> Self {
        let vector = || runner.zeros(runner.monomials.block(runner.degree).len());
        Self {
            lap: Lap::new(runner),
            inflow: vector(),
            extent: runner.ar.zero(),
            max_rounds,
            corrector: Corrector::new(runner, restart),
            x: vector(),
            residual: Residual::new(runner, visits, kept),
            shortcut: None,
        }
    }

    pub fn set_shortcut(&mut self, shortcut: impl Shortcut<A::Value> + Send + 'static) {
        self.shortcut = Some(Box::new(shortcut));
    }

    /// Corrects x until its true residual is down to rounding or stops falling, and adds what it has
    /// become at each visit to `series`. Returns the relative error that the residual leaves.
    pub fn solve(
        &mut self,
        runner: &mut Runner<A>,
        system: &System<A::Value>,
        series: &mut [Vec<A::Value>],
    ) -> A::Value {
        let (ar, block) = (runner.ar.clone(), runner.monomials.block(system.degree));
        let mut of_inflow: A::Value = ar.zero();
        // A fluid has no noise of its own, so some term may be fed by T alone.
        while system.inputs.itinerary.is_fluid() && self.feeds_new_term(runner, system) {
            self.spread_inflow(runner, system.steps, system.degree, series);
            of_inflow = ar.add(&of_inflow, &system.inputs.gathering_error(&ar, system.degree + 1));
        }
        let (System { inputs, steps, degree, .. }, inflow) = (system, &self.inflow[..block.len()]);
        let gains: Gains<A::Value> = self.corrector.prepare(runner, steps, *degree, inflow, inputs.slack());
        let has_shortcut: bool =
            self.shortcut.as_mut().is_some_and(|shortcut| shortcut.prepare(steps, *degree, inflow, inputs.slack()));
        self.extend_by_inflow(runner, system);
        let by_shortcut = has_shortcut.then(|| self.rounds(runner, system, &gains, Corrections::Shortcut));
        let reached: Reached<A::Value> = match by_shortcut {
            Some(reached) if reached.has_converged => reached,
            Some(_) | None => self.rounds(runner, system, &gains, Corrections::Krylov),
        };
        for (series, carried) in series.iter_mut().zip(&self.residual.carried) {
            accumulate(&ar, kept_block(series, block.clone()), carried);
        }
        ar.add(&reached.error, &of_inflow)
    }

    /// Adds the sizes of `tables` to the extent.
    pub fn extend(&mut self, ar: &A, tables: impl Iterator<Item: AsRef<[A::Value]>>) {
        vectorized!(ar, {
            for table in tables {
                self.extent = ar.add(&self.extent, &ar.sqrt(&dot(ar, table.as_ref(), table.as_ref())));
            }
        });
    }

    /// Adds each 1 / r to the extent, apart from the terms that are truly 0.
    fn extend_by_inflow(&mut self, runner: &Runner<A>, system: &System<A::Value>) {
        let ar: &A = &runner.ar;
        vectorized!(ar, {
            // The rounds have not started, so x is free to serve as work space.
            let possible: &mut [A::Value] = &mut self.x[..runner.monomials.block(system.degree).len()];
            mark_possible(ar, &runner.monomials, system.degree, system.presence, possible);
            for ((inflow, scale), possible) in self.inflow.iter().zip(self.corrector.row_scales()).zip(&*possible) {
                let size: A::Value = ar.select(ar.is_positive(possible), &magnitude(ar, inflow, scale), &ar.zero());
                self.extent = ar.add(&self.extent, &size);
            }
        });
    }

    /// Whether Tr is positive in a term where r is 0.
    fn feeds_new_term(&mut self, runner: &mut Runner<A>, system: &System<A::Value>) -> bool {
        let ar: A = runner.ar.clone();
        let inflow: &[A::Value] = &self.inflow[..runner.monomials.block(system.degree).len()];
        let returned: &[A::Value] = self.lap.transfer(runner, system.steps, system.degree, inflow, |_, _| {});
        let where_unfed = |(own, back): (&A::Value, &A::Value)| ar.select(ar.is_positive(own), &ar.zero(), back);
        inflow.iter().zip(returned).map(where_unfed).any(|back| ar.any(ar.is_positive(&back)))
    }

    /// The bound needs r to be positive wherever x is. This adds r/2 to `series`, and leaves the system for x − r/2, whose inflow
    /// (r + Tr)/2 reaches a lap further.
    pub fn spread_inflow(
        &mut self,
        runner: &mut Runner<A>,
        steps: &[Step<A::Value>],
        degree: usize,
        series: &mut [Vec<A::Value>],
    ) {
        let (ar, block) = (runner.ar.clone(), runner.monomials.block(degree));
        let inflow: &mut [A::Value] = &mut self.inflow[..block.len()];
        let half: A::Value = ar.div(&ar.one(), &ar.count(2));
        inflow.iter_mut().for_each(|term| *term = ar.mul(term, &half));
        let returned: &[A::Value] = self.lap.transfer(runner, steps, degree, inflow, |visit, carried| {
            accumulate(&ar, kept_block(&mut series[visit], block.clone()), carried);
        });
        accumulate(&ar, inflow, returned);
    }

    /// Where the latest x, of this many terms, has a negative one.
    pub fn is_negative(&self, ar: &A, len: usize) -> A::Mask {
        vectorized!(ar, {
            let mut deepest: A::Value = ar.zero();
            for term in &self.x[..len] {
                deepest = ar.max(&deepest, &ar.neg(term));
            }
            ar.is_positive(&deepest)
        })
    }

    /// Corrects x from 0. A lane stops once its residual is down to rounding, or no longer falls.
    fn rounds(
        &mut self,
        runner: &mut Runner<A>,
        system: &System<A::Value>,
        gains: &Gains<A::Value>,
        corrections: Corrections,
    ) -> Reached<A::Value> {
        let ar: A = runner.ar.clone();
        let len: usize = runner.monomials.block(system.degree).len();
        let progress: f64 = match corrections {
            Corrections::Krylov => PROGRESS,
            Corrections::Shortcut => SHORTCUT_PROGRESS,
        };
        vectorized!(ar, {
            let splits: A::Mask = self.lanes_to_split(&ar, system, gains);
            let mut sizes: Sizes<A::Value> = self.start_from_zero(&ar, system, gains, len, splits);
            let mut unconverged: A::Mask = ar.is_positive(&ar.one());
            let mut active: A::Mask = unconverged;
            for _ in 0..self.max_rounds {
                self.correct(runner, system, corrections, &sizes.floor);
                let scales: &[A::Value] = &self.corrector.row_scales()[..len];
                let candidate = Candidate { x: &self.x[..len], inflow: &self.inflow[..len], scales };
                let goal: A::Value = ar.mul(&sizes.norm, &ar.float(progress));
                sizes = self.residual.measure(runner, &mut self.lap, system, &candidate, splits);

                unconverged = ar.above(&sizes.largest, &ar.add(&sizes.floor, &sizes.floor));
                active = ar.and(ar.and(active, unconverged), ar.above(&goal, &sizes.norm));
                if !ar.any(active) {
                    break;
                }
                // A lane that has stopped gets no more corrections, so its x does not depend on the other lanes.
                for term in &mut self.residual.terms[..len] {
                    *term = ar.select(active, term, &ar.zero());
                }
            }
            Reached { error: error_of(&ar, &sizes), has_converged: !ar.any(unconverged) }
        })
    }

    /// The lanes in which so few customers move that the residual must come from a split lap.
    #[inline(always)]
    fn lanes_to_split(&self, ar: &A, system: &System<A::Value>, gains: &Gains<A::Value>) -> A::Mask {
        // Only longer floats have a shortcut, and they have digits to spare.
        let threshold: f64 = if self.shortcut.is_some() { f64::MAX } else { RARELY_MOVING };
        let mut splits: A::Mask = ar.above(&gains.staying, &ar.float(threshold));
        if system.inputs.itinerary.has_drops() {
            // The chances of leaving are sums without subtraction only if each station's load is below 1.
            for station in system.inputs.stations() {
                splits = ar.and(splits, ar.above(&ar.one(), station.load()));
            }
        }
        splits
    }

    /// Sets x to 0, whose residual is 1 wherever r is positive. The floor is a guess, which the first correction aims at.
    #[inline(always)]
    fn start_from_zero(
        &mut self,
        ar: &A,
        system: &System<A::Value>,
        gains: &Gains<A::Value>,
        len: usize,
        splits: A::Mask,
    ) -> Sizes<A::Value> {
        self.x[..len].fill(ar.zero());
        for (term, inflow) in self.residual.terms.iter_mut().zip(&self.inflow[..len]) {
            *term = ar.select(ar.is_positive(inflow), &ar.one(), &ar.zero());
        }
        let amplification: A::Value = ar.mul(&gains.traffic, &ar.select(splits, &ar.count(2), &gains.staying));
        Sizes {
            largest: ar.one(),
            norm: ar.float((len as f64).sqrt()),
            floor: ar.mul(&system.lap_error, &amplification),
        }
    }

    /// Adds to x the correction for its residual.
    #[inline(always)]
    fn correct(
        &mut self,
        runner: &mut Runner<A>,
        system: &System<A::Value>,
        corrections: Corrections,
        floor: &A::Value,
    ) {
        let (ar, &System { steps, degree, .. }) = (runner.ar.clone(), system);
        let len: usize = runner.monomials.block(degree).len();
        let (x, residual) = (&mut self.x[..len], &self.residual.terms[..len]);
        match (corrections, &mut self.shortcut) {
            (Corrections::Shortcut, Some(shortcut)) => shortcut.correct(degree, residual, x),
            (Corrections::Shortcut, None) | (Corrections::Krylov, _) => {
                // GMRES sees the norm of the residual, up to √len times its largest term. Aiming at a
                // quarter of the floor, and beyond 256 terms at √len / 64 of it, lets one round suffice.
                let share: f64 = ((len as f64).sqrt() / 16.0).max(1.0) / 4.0;
                let tolerance: A::Value = ar.mul(floor, &ar.float(share));
                accumulate(
                    &ar,
                    x,
                    self.corrector.correction(runner, &mut self.lap, steps, degree, residual, &tolerance),
                );
            }
        }
    }
}

/// The relative error of an x whose residual has these `sizes`.
#[inline(always)]
fn error_of<A: Real>(ar: &A, Sizes { largest, norm, floor }: &Sizes<A::Value>) -> A::Value {
    // A maximum can drop a NaN, which the norm keeps.
    let is_finite: A::Mask = ar.above(&ar.add(&ar.add(norm, norm), &ar.one()), norm);
    ar.select(is_finite, &ar.add(largest, floor), norm)
}

/// The `reciprocal` of `value`, or beyond all trust if `value` is 0, which may be an underflow.
#[inline(always)]
pub(super) fn magnitude<A: Real>(ar: &A, value: &A::Value, reciprocal: &A::Value) -> A::Value {
    ar.select(ar.is_positive(value), reciprocal, &ar.float(IMMODERATE))
}

/// Writes 0 for each term of `degree` with the variable of a station whose `presence` is 0, and 1 for the
/// others. Such a station was just left empty, so that term's 0 is no underflow.
#[inline(always)]
fn mark_possible<A: Real>(ar: &A, monomials: &Monomials, degree: usize, presence: &[A::Value], out: &mut [A::Value]) {
    out.fill(ar.one());
    if !presence.iter().any(|own| ar.any(ar.above(&ar.float(f64::MIN_POSITIVE), own))) {
        return;
    }
    for level in 1..=degree {
        for index in monomials.level(level) {
            let [variable, parent] = monomials.factorisations()[index].map(|number| number as usize);
            out[index] = ar.select(
                ar.is_positive(&presence[variable + 1]),
                &out[monomials.level(level - 1).start + parent],
                &ar.zero(),
            );
        }
    }
    for term in &mut out[..monomials.level(degree).start] {
        *term = ar.select(ar.is_positive(&presence[0]), term, &ar.zero());
    }
}
