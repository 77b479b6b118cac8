//! The series at the glue starts in floating point, degree by degree, with a bound on their error.

use super::ages::Ages;
use super::heavy_traffic::{self, Pinned};
use super::refinement::{FIRST_LAPS, Refiner, Shortcut, magnitude};
use super::system::System;
use crate::arithmetic::{Real, vectorized};
use crate::engine::tables::ByDiscipline;
use crate::engine::tables::{Inputs, Runner, Service, State, accumulate, kept_block, vanishing_sources};
use crate::error::Result;
use crate::request::Task;

/// The error up to which a negative solution proves that a degree is infinite. Any below 1 would, but a lap of mixed signs
/// may have larger roundings than are counted.
const CONCLUSIVE_ERROR: f64 = 1e-10;

/// A [`State`] in floats, with the means to fill it.
pub(crate) struct FloatState<A: Real> {
    pub runner: Runner<A>,
    pub state: State<A::Value>,
    refiner: Refiner<A>,
    /// That of [`System`].
    presence: Vec<A::Value>,
    /// See [`vanishing_sources`].
    first_sources: Vec<Vec<A::Value>>,
    /// If the waits are wanted.
    ages: Option<Ages<A>>,
    /// The degree at which the latest solve stopped, because its terms are infinite. It serves arithmetics of one lane.
    pub infinite_degree: Option<usize>,
}

impl<A: Real> FloatState<A> {
    pub fn new(runner: Runner<A>, task: &Task, restart: usize, max_rounds: usize) -> Self {
        let state = State::new(&runner, task);
        let kept = state.series[0].len() - runner.monomials.block(runner.degree).start;
        Self {
            refiner: Refiner::new(&runner, task.visits(), kept, restart, max_rounds),
            presence: runner.zeros(runner.stations()),
            first_sources: vanishing_sources(&runner, task, |_| runner.ar.one()),
            ages: (task.wait_order > 0).then(|| Ages::new(&runner, task)),
            infinite_degree: None,
            state,
            runner,
        }
    }

    pub fn set_shortcut(&mut self, shortcut: impl Shortcut<A::Value> + Send + 'static) {
        self.refiner.set_shortcut(shortcut);
    }

    /// The sum of everything that underflow could have been multiplied by.
    pub fn extent(&self) -> &A::Value {
        &self.refiner.extent
    }

    /// Fills the series from the weights, and returns a first-order bound on the relative error of every term.
    pub fn solve(&mut self, inputs: &Inputs<A::Value>) -> A::Value {
        let ar: A = self.runner.ar.clone();
        let visits: usize = inputs.itinerary.visits();
        self.state.series.iter_mut().for_each(|series| series[0] = ar.one());
        let lap_from = |runner: &Runner<A>, degree: usize| {
            visits * (runner.monomials.block(runner.degree).end - runner.monomials.block(degree).start)
        };
        let mut laps: usize = FIRST_LAPS;
        self.runner.meter.start("solving", laps * lap_from(&self.runner, 1));
        let mut error: A::Value = self.solve_means(inputs);
        self.infinite_degree = None;
        let Self { runner, state: State { weights, series, .. }, refiner, presence, .. } = self;
        for degree in 2..=runner.degree {
            let len: usize = runner.monomials.block(degree).len();
            let before: usize = runner.meter.done();
            runner.meter.expect(laps * lap_from(runner, degree));
            refiner.lap.gather_inflow(runner, &weights.steps, degree, series, &[], &mut refiner.inflow[..len]);
            let lap_error: A::Value = inputs.lap_error(&ar, degree);
            let system = System { inputs, steps: &weights.steps, degree, lap_error, presence, orbit_of: None };
            error = ar.add(&error, &refiner.solve(runner, &system, series));
            error = ar.add(&error, &inputs.gathering_error(&ar, degree));
            if inputs.itinerary.has_drops() {
                let is_negative: A::Mask = refiner.is_negative(&ar, len);
                let is_infinite: A::Mask = ar.and(is_negative, ar.above(&ar.float(CONCLUSIVE_ERROR), &error));
                error = ar.select(is_negative, &ar.one(), &error);
                if !ar.any(ar.above(&ar.one(), &error)) {
                    self.infinite_degree = ar.any(is_infinite).then_some(degree);
                    return error;
                }
            }
            // Each degree takes about as many laps as the one before.
            laps = (runner.meter.done() - before) / (visits * len) + 2;
        }
        let families = weights.phases.iter().map(|tables| &tables.families);
        refiner.extend(&ar, series.iter().chain(families).chain(weights.steps.iter().map(|step| &step.weights)));
        for (station, tables) in
            inputs.visits().zip(&weights.phases).filter(|entry| Service::of(&ar, &entry.0).has_busy_periods())
        {
            let without_busy: A::Value = refiner.extent.clone();
            refiner.extend(&ar, [&tables.busy].into_iter());
            refiner.extent =
                station.by_discipline(&ar, ByDiscipline { gated: &without_busy, exhaustive: &refiner.extent });
        }
        self.solve_ages(inputs, error)
    }

    /// The same in heavy traffic. Its extent means nothing, so it is for floats of a wide range.
    pub fn solve_heavy_traffic(&mut self, inputs: &Inputs<A::Value>) -> Result<A::Value> {
        let Self { runner, state, refiner, presence, .. } = self;
        let ar: A = runner.ar.clone();
        runner.meter.start("solving", FIRST_LAPS * state.series.len() * state.series[0].len());
        let (mut error, mut of_mean): (A::Value, A::Value) = (ar.zero(), ar.zero());
        heavy_traffic::fill_series(runner, inputs, state, |runner, Pinned { degree, steps, sources, series }| {
            let len: usize = runner.monomials.block(degree).len();
            refiner.lap.gather_inflow(runner, steps, degree, series, sources, &mut refiner.inflow[..len]);
            let system =
                System { inputs, steps, degree, lap_error: inputs.lap_error(&ar, degree), presence, orbit_of: None };
            let of_terms: A::Value =
                ar.add(&refiner.solve(runner, &system, series), &inputs.gathering_error(&ar, degree));
            // A term is divided by the sum of all, and each degree gives the work one more factor of its mean or its scale.
            let of_sum: A::Value = ar.mul_add(&ar.count(len), &ar.roundoff(), inputs.closed_form_error());
            let own: A::Value = ar.mul_add(&ar.count(2), &of_terms, &of_sum);
            if degree == 1 {
                of_mean = ar.add(&own, &own);
            }
            error = ar.max(&error, &ar.mul_add(&ar.count(degree), &of_mean, &own));
            Ok(())
        })?;
        Ok(self.solve_ages(inputs, error))
    }

    /// Fills degree 1 and the presence, starts the extent, and returns the error of those terms.
    fn solve_means(&mut self, inputs: &Inputs<A::Value>) -> A::Value {
        let Self { runner, state: State { weights, series, .. }, refiner, presence, first_sources, .. } = self;
        let ar: A = runner.ar.clone();
        let block = runner.monomials.block(1);
        let mut error: A::Value = inputs.closed_form_error().clone();
        refiner.extent = sticking_extent(&ar, inputs);
        let inflow: &mut [A::Value] = &mut refiner.inflow[..block.len()];
        refiner.lap.gather_inflow(runner, &weights.steps, 1, series, first_sources, inflow);
        if inputs.itinerary.has_closed_means() {
            vectorized!(ar, { inputs.first_moments(&ar, 0, presence) });
            refiner.lap.transfer(runner, &weights.steps, 1, presence, |visit, carried| {
                accumulate(&ar, kept_block(&mut series[visit], block.clone()), carried);
            });
        } else {
            // One lap from an empty start may leave an orbit empty, if the only idle time is its own glue, but two laps do not.
            refiner.spread_inflow(runner, &weights.steps, 1, series);
            error = ar.add(&error, &inputs.gathering_error(&ar, 1));
            presence.clone_from_slice(&refiner.inflow[..block.len()]);
            let lap_error: A::Value = inputs.lap_error(&ar, 1);
            let system = System { inputs, steps: &weights.steps, degree: 1, lap_error, presence, orbit_of: None };
            error = ar.add(&error, &refiner.solve(runner, &system, series));
        }
        if inputs.itinerary.has_no_idle_time() {
            vectorized!(ar, { inputs.loads_since_cleared(&ar, presence) });
        }
        ar.add(&error, &inputs.gathering_error(&ar, 1))
    }

    /// Fills the ages of each orbit, and returns the error of all terms, given that of the series.
    fn solve_ages(&mut self, inputs: &Inputs<A::Value>, series_error: A::Value) -> A::Value {
        let Self { runner, state, refiner, ages: Some(ages), .. } = self else { return series_error };
        ages.solve(runner, refiner, inputs, state, &series_error)
    }
}

/// The extent of degree 1, which divides by the chances to stick.
fn sticking_extent<A: Real>(ar: &A, inputs: &Inputs<A::Value>) -> A::Value {
    vectorized!(ar, {
        let mut extent: A::Value = ar.zero();
        for station in inputs.stations() {
            extent = ar.add(&extent, &magnitude(ar, station.sticks(), &ar.reciprocal_or_zero(station.sticks())));
        }
        extent
    })
}
