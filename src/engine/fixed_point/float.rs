//! The series at the glue starts in floating point, degree by degree, with a bound on their error.

use super::refinement::{Refiner, Shortcut, System, magnitude};
use super::vectors::dot;
use crate::arithmetic::{Real, vectorized};
use crate::engine::tables::{Inputs, Runner, State, accumulate, kept_block};
use crate::request::Reporter;

/// A [`State`] in floats, with the means to fill it.
pub(crate) struct FloatState<A: Real> {
    pub runner: Runner<A>,
    pub state: State<A::Value>,
    refiner: Refiner<A>,
}

impl<A: Real> FloatState<A> {
    pub fn new(runner: Runner<A>, keeps_everything: bool, restart: usize, max_rounds: usize) -> Self {
        let state = State::new(&runner, keeps_everything);
        let kept = state.series[0].len() - runner.monomials.block(runner.degree).start;
        Self { refiner: Refiner::new(&runner, kept, restart, max_rounds), state, runner }
    }

    pub fn set_shortcut(&mut self, shortcut: impl Shortcut<A::Value> + Send + 'static) {
        self.refiner.set_shortcut(shortcut);
    }

    /// The sum of everything that underflow could have been multiplied by.
    pub fn extent(&self) -> &A::Value {
        &self.refiner.extent
    }

    /// Fills the series from the weights, and returns a first-order bound on the relative error of every term.
    pub fn solve(&mut self, inputs: &Inputs<A::Value>, progress: &Reporter) -> A::Value {
        let Self { runner, state: State { weights, series }, refiner } = self;
        let ar: A = runner.ar.clone();
        series.iter_mut().for_each(|series| series[0] = ar.one());
        refiner.extent = ar.zero();
        let mut error: A::Value = inputs.closed_form_error().clone();
        for degree in 1..=runner.degree {
            progress.report("degree", degree - 1, runner.degree);
            let block = runner.monomials.block(degree);
            let inflow: &mut [A::Value] = &mut refiner.inflow[..block.len()];
            refiner.lap.gather_inflow(runner, &weights.steps, degree, series, inflow);
            if degree == 1 {
                refiner.extent = first_moments(&ar, inputs, inflow);
                refiner.lap.transfer(runner, &weights.steps, 1, inflow, |station, carried| {
                    accumulate(&ar, kept_block(&mut series[station], block.clone()), carried);
                });
            } else {
                error =
                    ar.add(&error, &refiner.solve(runner, &System { inputs, steps: &weights.steps, degree }, series));
            }
            error = ar.add(&error, &inputs.gathering_error(&ar, degree));
        }
        vectorized!(ar, {
            for table in series.iter().chain(&weights.families).chain(weights.steps.iter().map(|step| &step.weights)) {
                refiner.extent = ar.add(&refiner.extent, &ar.sqrt(&dot(&ar, table, table)));
            }
        });
        error
    }
}

/// Writes degree 1 to `x` in closed form, and returns its extent. A station's own term at its glue
/// start is (E[C] − E[G]) / (1 − p); a share p of that stays, and every later phase adds its mean length.
fn first_moments<A: Real>(ar: &A, inputs: &Inputs<A::Value>, x: &mut [A::Value]) -> A::Value {
    vectorized!(ar, {
        inputs.time_outside_glue(ar, x);
        let (mut later, mut extent) = (ar.zero(), ar.zero());
        for (station, x) in inputs.stations().zip(x).rev() {
            later = ar.add(&later, &ar.mul_add(station.load(), inputs.cycle(), &station.switchover[1]));
            let rounds: A::Value = ar.reciprocal_or_zero(station.sticks());
            *x = ar.mul_add(&ar.mul(x, station.stays()), &rounds, &later);
            later = ar.add(&later, station.glue_moment(1));
            extent = ar.add(&extent, &magnitude(ar, station.sticks(), &rounds));
        }
        extent
    })
}
