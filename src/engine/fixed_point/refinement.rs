//! One system x = Tx + r in floating point, with a bound on its error.
//!
//! (I − T)⁻¹ is nonnegative. So if the residual of x, with the rounding that it may hide, is within
//! ε·r in every component, then x is within a factor 1 ± ε of the solution in every component.
//!
//! That needs the sum of the Tⁿ to be finite, which a load above 1 does not promise. But for ε < 1 it is finite just if
//! x has no negative component.

use gluepoll_codegen::monomials::Monomials;

use super::corrector::{Corrector, Gains};
use super::staying::SplitLap;
use super::system::System;
use crate::arithmetic::float::IMMODERATE;
use crate::arithmetic::vectors::dot;
use crate::arithmetic::{Real, vectorized};
use crate::engine::tables::{Lap, Runner, Step, accumulate, kept_block};

/// A cheaper source of corrections than GMRES in the arithmetic at hand.
pub(crate) trait Shortcut<V> {
    /// Gets ready for the system of `degree`, and says whether it can serve.
    fn prepare(&mut self, steps: &[Step<V>], degree: usize, inflow: &[V], slack: &V) -> bool;
    /// Adds to `x` the correction for `defect`.
    fn correct(&mut self, degree: usize, defect: &[V], x: &mut [V]);
}

/// The factor by which a round must cut the defect's norm for another round to follow. A shortcut
/// that gains less than four digits is no faster than GMRES itself.
const PROGRESS: f64 = 0.9;
pub(super) const SHORTCUT_PROGRESS: f64 = 1e-4;
/// The 1 / (1 − D) from which a [`SplitLap`] is worth its time: it then gains a factor 6 or more.
const RARELY_MOVING: f64 = 16.0;

pub(super) struct Refiner<A: Real> {
    pub lap: Lap<A>,
    /// r, which the caller writes.
    pub inflow: Vec<A::Value>,
    /// The sum of everything that underflow could be multiplied by, and of each 1 / r.
    pub extent: A::Value,
    max_rounds: usize,
    corrector: Corrector<A>,
    split: SplitLap<A::Value>,
    x: Vec<A::Value>,
    defect: Vec<A::Value>,
    /// What x has become at each visit, as far as the series keep it.
    carried: Vec<Vec<A::Value>>,
    shortcut: Option<Box<dyn Shortcut<A::Value> + Send>>,
}

/// Over all components, the largest defect, and the largest that the lap's own roundings can hide.
struct Extremes<V> {
    defect: V,
    floor: V,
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
            split: SplitLap::new(runner),
            x: vector(),
            defect: vector(),
            carried: vec![runner.zeros(kept); visits],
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
        let (System { inputs, steps, degree, presence, .. }, inflow) = (system, &self.inflow[..block.len()]);
        let gains: Gains<A::Value> = self.corrector.prepare(runner, steps, *degree, inflow, inputs.slack());
        let mut by_shortcut =
            self.shortcut.as_mut().is_some_and(|shortcut| shortcut.prepare(steps, *degree, inflow, inputs.slack()));
        vectorized!(ar, {
            let possible: &mut [A::Value] = &mut self.x[..block.len()];
            mark_possible(&ar, &runner.monomials, *degree, presence, possible);
            for ((inflow, scale), possible) in inflow.iter().zip(self.corrector.row_scales()).zip(&*possible) {
                self.extent = ar.add(
                    &self.extent,
                    &ar.select(ar.is_positive(possible), &magnitude(&ar, inflow, scale), &ar.zero()),
                );
            }
        });
        loop {
            let (error, converged) = self.rounds(runner, system, &gains, by_shortcut);
            if converged || !std::mem::take(&mut by_shortcut) {
                for (series, carried) in series.iter_mut().zip(&self.carried) {
                    accumulate(&ar, kept_block(series, block.clone()), carried);
                }
                return ar.add(&error, &of_inflow);
            }
        }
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

    /// Takes x round a lap, keeps what it is at each visit, and writes (r + Tx − x) / r to the defect.
    /// In the lanes of `splits` that comes from a [`SplitLap`].
    fn carry(&mut self, runner: &mut Runner<A>, system: &System<A::Value>, splits: A::Mask) -> Extremes<A::Value> {
        let ar: A = runner.ar.clone();
        let x: &[A::Value] = &self.x[..runner.monomials.block(system.degree).len()];
        let keep = |visit: usize, block: &[A::Value]| {
            let len = block.len().min(self.carried[visit].len());
            self.carried[visit][..len].clone_from_slice(&block[..len]);
        };
        let returned: &[A::Value] = self.lap.transfer(runner, system.steps, system.degree, x, keep);
        let mut floor: A::Value = vectorized!(ar, {
            let scales: &[A::Value] = &self.corrector.row_scales()[..x.len()];
            let mut amplification: A::Value = ar.one();
            for (index, scale) in scales.iter().enumerate() {
                self.defect[index] = ar.mul(&ar.add(&self.inflow[index], &ar.sub(&returned[index], &x[index])), scale);
                amplification = ar.max(&amplification, &ar.abs(&ar.mul(&x[index], scale)));
            }
            ar.mul(&system.lap_error, &amplification)
        });
        let error: Option<A::Value> = ar.any(splits).then(|| self.split.run(runner, &mut self.lap, system, x));
        vectorized!(ar, {
            if let Some(error) = error {
                let (SplitLap { moved, left, .. }, mut amplification) = (&self.split, ar.one());
                for (index, scale) in self.corrector.row_scales()[..x.len()].iter().enumerate() {
                    let defect: A::Value =
                        ar.mul(&ar.add(&self.inflow[index], &ar.sub(&moved[index], &left[index])), scale);
                    self.defect[index] = ar.select(splits, &defect, &self.defect[index]);
                    amplification = ar.max(&amplification, &ar.abs(&ar.mul(&left[index], scale)));
                }
                floor = ar.select(splits, &ar.mul(&error, &amplification), &floor);
            }
            let mut defect: A::Value = ar.zero();
            for entry in &self.defect[..x.len()] {
                defect = ar.max(&defect, &ar.abs(entry));
            }
            Extremes { defect, floor }
        })
    }

    /// Rounds of correction from x = 0.
    fn rounds(
        &mut self,
        runner: &mut Runner<A>,
        system: &System<A::Value>,
        gains: &Gains<A::Value>,
        by_shortcut: bool,
    ) -> (A::Value, bool) {
        let (ar, System { steps, degree, lap_error, .. }) = (runner.ar.clone(), system);
        let len = runner.monomials.block(*degree).len();
        let progress: f64 = if by_shortcut { SHORTCUT_PROGRESS } else { PROGRESS };
        vectorized!(ar, {
            self.x[..len].fill(ar.zero());
            for (defect, inflow) in self.defect.iter_mut().zip(&self.inflow[..len]) {
                *defect = ar.select(ar.is_positive(inflow), &ar.one(), &ar.zero());
            }
            // GMRES sees the norm of the defect, up to √len times its largest component. Aiming at a
            // quarter of the floor, and beyond 256 terms at √len / 64 of it, lets one round suffice.
            let spread: A::Value = ar.float(((len as f64).sqrt() / 16.0).max(1.0) / 4.0);

            // Longer floats have digits to spare.
            let threshold: f64 = if self.shortcut.is_some() { f64::MAX } else { RARELY_MOVING };
            let mut splits: A::Mask = ar.above(&gains.staying, &ar.float(threshold));
            if system.inputs.itinerary.has_drops() {
                // The chances of leaving are sums without subtraction only if each station's load is below 1.
                for station in system.inputs.stations() {
                    splits = ar.and(splits, ar.above(&ar.one(), station.load()));
                }
            }
            let guess: A::Value = ar.mul(&gains.traffic, &ar.select(splits, &ar.count(2), &gains.staying));
            let (mut floor, mut norm) = (ar.mul(lap_error, &guess), ar.float((len as f64).sqrt()));
            let everywhere: A::Mask = ar.is_positive(&ar.one());
            let (mut active, mut unconverged, mut worst) = (everywhere, everywhere, ar.one());
            for _ in 0..self.max_rounds {
                let (x, defect) = (&mut self.x[..len], &self.defect[..len]);
                if let Some(shortcut) = self.shortcut.as_mut().filter(|_| by_shortcut) {
                    shortcut.correct(*degree, defect, x);
                } else {
                    let tolerance: A::Value = ar.mul(&floor, &spread);
                    accumulate(
                        &ar,
                        x,
                        self.corrector.correction(runner, &mut self.lap, steps, *degree, defect, &tolerance),
                    );
                }
                let extremes: Extremes<A::Value> = self.carry(runner, system, splits);
                let defect: &mut [A::Value] = &mut self.defect[..len];
                let previous: A::Value = std::mem::replace(&mut norm, ar.sqrt(&dot(&ar, defect, defect)));
                (floor, worst) = (extremes.floor, extremes.defect);
                unconverged = ar.above(&worst, &ar.add(&floor, &floor));
                active = ar.and(ar.and(active, unconverged), ar.above(&ar.mul(&previous, &ar.float(progress)), &norm));
                if !ar.any(active) {
                    break;
                }
                for defect in defect {
                    *defect = ar.select(active, defect, &ar.zero());
                }
            }
            // A maximum can drop a NaN, which the norm keeps.
            let is_finite: A::Mask = ar.above(&ar.add(&ar.add(&norm, &norm), &ar.one()), &norm);
            (ar.select(is_finite, &ar.add(&worst, &floor), &norm), !ar.any(unconverged))
        })
    }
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
