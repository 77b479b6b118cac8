//! The embedded series in floating point, degree by degree, with a bound on its error.
//!
//! (I − T)⁻¹ is nonnegative. So if the residual of x, with the rounding that it may hide, is within
//! ε·r in every component, then x is within a factor 1 ± ε of the solution in every component.

use super::corrector::Corrector;
use super::inputs::Inputs;
use super::lap::{Lap, State, accumulate, kept_block};
use super::runner::Runner;
use super::vectors::dot;
use crate::arithmetic::{Real, vectorized};
use crate::options::Reporter;

/// A cheaper source of corrections than GMRES in the arithmetic at hand.
pub(super) trait Shortcut<V> {
    /// Gets ready for the system of `degree`, and says whether it can serve.
    fn prepare(&mut self, step_weights: &[Vec<V>], degree: usize, inflow: &[V], slack: &V) -> bool;
    /// Adds to `x` the correction for `defect`.
    fn correct(&mut self, degree: usize, defect: &[V], x: &mut [V]);
}

/// The factor by which a round must cut the defect's norm for another round to follow. A shortcut
/// that gains less than four digits is no faster than GMRES itself.
const PROGRESS: f64 = 0.9;
const SHORTCUT_PROGRESS: f64 = 1e-4;

pub(super) struct Embedded<A: Real> {
    pub runner: Runner<A>,
    pub state: State<A::Value>,
    /// The sum of everything that underflow could be multiplied by, and of each 1 / r.
    pub extent: A::Value,
    max_rounds: usize,
    lap: Lap<A>,
    corrector: Corrector<A>,
    inflow: Vec<A::Value>,
    x: Vec<A::Value>,
    defect: Vec<A::Value>,
    /// What x has become at each station, as far as the series keep it.
    carried: Vec<Vec<A::Value>>,
}

/// The largest defect and the largest x / r, over all components.
struct Extremes<V> {
    defect: V,
    amplification: V,
}

impl<A: Real> Embedded<A> {
    pub fn new(runner: Runner<A>, keeps_everything: bool, restart: usize, max_rounds: usize) -> Self {
        let state: State<A::Value> = State::new(&runner, keeps_everything);
        let top = runner.monomials.block(runner.degree);
        Self {
            carried: vec![runner.zeros(state.series[0].len() - top.start); runner.stations()],
            state,
            extent: runner.ar.zero(),
            max_rounds,
            lap: Lap::new(&runner),
            corrector: Corrector::new(&runner, restart),
            inflow: runner.zeros(top.len()),
            x: runner.zeros(top.len()),
            defect: runner.zeros(top.len()),
            runner,
        }
    }

    /// Fills the series from the weights, and returns a first-order bound on the relative error of every term.
    pub fn solve(
        &mut self,
        inputs: &Inputs<A::Value>,
        mut shortcut: Option<&mut dyn Shortcut<A::Value>>,
        progress: &Reporter,
    ) -> A::Value {
        let ar: A = self.runner.ar.clone();
        self.state.series.iter_mut().for_each(|series| series[0] = ar.one());
        self.extent = ar.zero();
        let mut error: A::Value = inputs.closed_form_error().clone();
        for degree in 1..=self.runner.degree {
            progress.report("degree", degree - 1, self.runner.degree);
            let block = self.runner.monomials.block(degree);
            let State { weights, series } = &mut self.state;
            self.lap.gather_inflow(&mut self.runner, &weights.step, degree, series, &mut self.inflow[..block.len()]);
            let lap_error: A::Value = inputs.lap_error(&ar, degree);
            if degree == 1 {
                self.first_moments(inputs);
                self.carry(1);
            } else {
                let shortcut = shortcut.as_mut().map(|shortcut| &mut **shortcut as &mut dyn Shortcut<A::Value>);
                error = ar.add(&error, &self.refine(inputs, degree, &lap_error, shortcut));
            }
            for (series, carried) in self.state.series.iter_mut().zip(&self.carried) {
                accumulate(&ar, kept_block(series, block.clone()), carried);
            }
            // Gathering r and spreading x each take a lap; r also takes moments and the sums in Γ.
            let sums: A::Value = ar.mul(&ar.count(degree * (degree + 4)), &ar.roundoff());
            let inflow_error: A::Value = ar.mul_add(&ar.count(degree), inputs.moment_error(), &sums);
            error = ar.add(&ar.mul_add(&ar.count(2), &lap_error, &error), &inflow_error);
        }
        let State { weights, series } = &self.state;
        vectorized!(ar, {
            for table in series.iter().chain(&weights.families).chain(&weights.step) {
                self.extent = ar.add(&self.extent, &ar.sqrt(&dot(&ar, table, table)));
            }
        });
        error
    }

    /// Degree 1 in closed form. A station's own term at its glue start is (E[C] − E[G]) / (1 − p);
    /// a share p of that stays, and every later phase adds its mean length.
    fn first_moments(&mut self, inputs: &Inputs<A::Value>) {
        let (ar, x) = (&self.runner.ar, &mut self.x[..self.runner.stations()]);
        vectorized!(ar, {
            inputs.time_outside_glue(ar, x);
            let mut later: A::Value = ar.zero();
            for (station, x) in inputs.stations().zip(x).rev() {
                later = ar.add(&later, &ar.mul_add(station.load(), inputs.cycle(), &station.switchover[1]));
                let rounds: A::Value = ar.reciprocal_or_zero(station.sticks());
                *x = ar.mul_add(&ar.mul(x, station.stays()), &rounds, &later);
                later = ar.add(&later, station.glue_moment(1));
                self.extent = ar.add(&self.extent, &magnitude(ar, station.sticks(), &rounds));
            }
        });
    }

    /// Takes x round a lap, keeps what it is at each station, and writes (r + Tx − x) / r to the defect.
    fn carry(&mut self, degree: usize) -> Extremes<A::Value> {
        let ar: A = self.runner.ar.clone();
        let x: &[A::Value] = &self.x[..self.runner.monomials.block(degree).len()];
        let keep = |station: usize, block: &[A::Value]| {
            let len: usize = block.len().min(self.carried[station].len());
            self.carried[station][..len].clone_from_slice(&block[..len]);
        };
        let returned: &[A::Value] = self.lap.transfer(&mut self.runner, &self.state.weights.step, degree, x, keep);
        vectorized!(ar, {
            let mut extremes = Extremes { defect: ar.zero(), amplification: ar.one() };
            for (index, scale) in self.corrector.row_scales()[..x.len()].iter().enumerate() {
                self.defect[index] = ar.mul(&ar.add(&self.inflow[index], &ar.sub(&returned[index], &x[index])), scale);
                extremes.defect = ar.max(&extremes.defect, &ar.abs(&self.defect[index]));
                extremes.amplification = ar.max(&extremes.amplification, &ar.abs(&ar.mul(&x[index], scale)));
            }
            extremes
        })
    }

    /// Corrects x until its true residual is down to rounding or stops falling, and returns the
    /// relative error that this leaves.
    fn refine(
        &mut self,
        inputs: &Inputs<A::Value>,
        degree: usize,
        lap_error: &A::Value,
        shortcut: Option<&mut dyn Shortcut<A::Value>>,
    ) -> A::Value {
        let ar: A = self.runner.ar.clone();
        let len: usize = self.runner.monomials.block(degree).len();
        let (steps, inflow) = (&self.state.weights.step, &self.inflow[..len]);
        let guess: A::Value = self.corrector.prepare(&self.runner, steps, degree, inflow, inputs.slack());
        let mut shortcut =
            shortcut.and_then(|shortcut| shortcut.prepare(steps, degree, inflow, inputs.slack()).then_some(shortcut));
        vectorized!(ar, {
            for (inflow, scale) in inflow.iter().zip(self.corrector.row_scales()) {
                self.extent = ar.add(&self.extent, &magnitude(&ar, inflow, scale));
            }
        });
        loop {
            let (error, converged) =
                self.rounds(degree, lap_error, &guess, shortcut.as_mut().map(|shortcut| &mut **shortcut as _));
            if converged || shortcut.take().is_none() {
                return error;
            }
        }
    }

    /// Rounds of correction from x = 0, by the shortcut if there is one.
    fn rounds(
        &mut self,
        degree: usize,
        lap_error: &A::Value,
        guess: &A::Value,
        mut shortcut: Option<&mut dyn Shortcut<A::Value>>,
    ) -> (A::Value, bool) {
        let ar: A = self.runner.ar.clone();
        let len: usize = self.runner.monomials.block(degree).len();
        let progress: f64 = if shortcut.is_some() { SHORTCUT_PROGRESS } else { PROGRESS };
        vectorized!(ar, {
            self.x[..len].fill(ar.zero());
            for (defect, inflow) in self.defect.iter_mut().zip(&self.inflow[..len]) {
                *defect = ar.above(inflow, &ar.zero());
            }
            // GMRES sees the norm of the defect, which exceeds its largest component.
            let spread: A::Value = ar.float(((len as f64).sqrt() / 16.0).max(1.0) / 4.0);
            let (mut floor, mut norm) = (ar.mul(lap_error, guess), ar.float((len as f64).sqrt()));
            let (mut active, mut unconverged, mut worst) = (ar.one(), ar.one(), ar.one());
            for _ in 0..self.max_rounds {
                let (x, defect) = (&mut self.x[..len], &self.defect[..len]);
                if let Some(shortcut) = &mut shortcut {
                    shortcut.correct(degree, defect, x);
                } else {
                    let (steps, tolerance) = (&self.state.weights.step, ar.mul(&floor, &spread));
                    accumulate(
                        &ar,
                        x,
                        self.corrector.correction(&mut self.runner, &mut self.lap, steps, degree, defect, &tolerance),
                    );
                }
                let extremes: Extremes<A::Value> = self.carry(degree);
                let defect: &mut [A::Value] = &mut self.defect[..len];
                let previous: A::Value = std::mem::replace(&mut norm, ar.sqrt(&dot(&ar, defect, defect)));
                (floor, worst) = (ar.mul(lap_error, &extremes.amplification), extremes.defect);
                unconverged = ar.above(&worst, &ar.add(&floor, &floor));
                active =
                    ar.mul(&ar.mul(&active, &unconverged), &ar.above(&ar.mul(&previous, &ar.float(progress)), &norm));
                if !ar.any(&active) {
                    break;
                }
                for defect in defect {
                    *defect = ar.mul(defect, &active);
                }
            }
            // A maximum can drop a NaN, which the norm keeps.
            (ar.mul_add(&norm, &ar.zero(), &ar.add(&worst, &floor)), !ar.any(&unconverged))
        })
    }
}

/// The `reciprocal` of `value`, or something huge if `value` is 0, which may be an underflow.
#[inline(always)]
fn magnitude<A: Real>(ar: &A, value: &A::Value, reciprocal: &A::Value) -> A::Value {
    ar.mul_add(&ar.sub(&ar.one(), &ar.above(value, &ar.zero())), &ar.float(1e100), reciprocal)
}
