//! The series at the glue starts in floating point, degree by degree, with a bound on their error.

use super::aging::{Ager, ByAge, by_age};
use super::critical::{self, Pinned};
use super::refinement::{Refiner, Shortcut, magnitude};
use super::system::System;
use crate::arithmetic::vectors::dot;
use crate::arithmetic::{Real, vectorized};
use crate::engine::tables::ByDiscipline;
use crate::engine::tables::{Inputs, Runner, Service, State, Step, accumulate, kept_block, vanishing_sources};
use crate::error::Result;
use crate::request::Task;

/// A guess at the laps of a system, until one has been solved.
const FIRST_LAPS: usize = 15;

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
    orbits: Option<Orbits<A>>,
    /// The degree at which the latest solve stopped, because its terms are infinite. It serves arithmetics of one lane.
    pub infinite_degree: Option<usize>,
}

/// The work space of the orbits' ages.
struct Orbits<A: Real> {
    ager: Ager<A>,
    arrivals: ByAge<A::Value>,
    sources: ByAge<A::Value>,
    series: Vec<Vec<A::Value>>,
    /// One for each visit of a station.
    missed: Vec<Step<A::Value>>,
    /// The error of each degree at the latest age.
    errors: Vec<A::Value>,
}

impl<A: Real> FloatState<A> {
    pub fn new(runner: Runner<A>, task: &Task, restart: usize, max_rounds: usize) -> Self {
        let (state, order) = (State::new(&runner, task), task.wait_order);
        let orbits = (order > 0).then(|| Orbits {
            ager: Ager::new(&runner, order),
            arrivals: by_age(&runner, task.visits(), order),
            sources: by_age(&runner, task.visits(), order),
            series: vec![runner.zeros(runner.monomials.block(order).end); task.visits()],
            missed: vec![Step::new(&runner); task.itinerary.most_visits()],
            errors: runner.zeros(order + 2),
        });
        let kept = state.series[0].len() - runner.monomials.block(runner.degree).start;
        Self {
            refiner: Refiner::new(&runner, task.visits(), kept, restart, max_rounds),
            presence: runner.zeros(runner.stations()),
            first_sources: vanishing_sources(&runner, task, |_| runner.ar.one()),
            orbits,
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
        refiner.extent = extended(
            &ar,
            &refiner.extent,
            series.iter().chain(families).chain(weights.steps.iter().map(|step| &step.weights)),
        );
        for (station, tables) in
            inputs.visits().zip(&weights.phases).filter(|entry| Service::of(&ar, &entry.0).has_busy_periods())
        {
            let with_busy: A::Value = extended(&ar, &refiner.extent, [&tables.busy].into_iter());
            refiner.extent =
                station.by_discipline(&ar, ByDiscipline { gated: &refiner.extent, exhaustive: &with_busy });
        }
        self.solve_ages(inputs, error)
    }

    /// The same in heavy traffic. Its extent means nothing, so it is for floats of a wide range.
    pub fn solve_critical(&mut self, inputs: &Inputs<A::Value>) -> Result<A::Value> {
        let Self { runner, state, refiner, presence, .. } = self;
        let ar: A = runner.ar.clone();
        runner.meter.start("solving", FIRST_LAPS * state.series.len() * state.series[0].len());
        let (mut error, mut of_mean): (A::Value, A::Value) = (ar.zero(), ar.zero());
        critical::fill_series(runner, inputs, state, |runner, Pinned { degree, steps, sources, series }| {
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
        if inputs.itinerary.is_instant() {
            vectorized!(ar, { inputs.loads_since_cleared(&ar, presence) });
        }
        ar.add(&error, &inputs.gathering_error(&ar, 1))
    }

    /// Fills the ages of each orbit, and returns the error of all terms, given that of the series.
    fn solve_ages(&mut self, inputs: &Inputs<A::Value>, series_error: A::Value) -> A::Value {
        let Self { runner, state: State { weights, series, ages }, refiner, orbits: Some(orbits), .. } = self else {
            return series_error;
        };
        let (ar, mut worst) = (runner.ar.clone(), series_error.clone());
        if inputs.stations().any(|station| ar.any(station.has_retrials(&ar))) {
            orbits.ager.arrivals(runner, &weights.steps, series, &mut orbits.arrivals);
        }
        let with_orbits = || inputs.stations().enumerate().filter(|entry| ar.any(entry.1.has_retrials(&ar)));
        let (count, one_orbit) =
            (with_orbits().count(), FIRST_LAPS * series.len() * runner.monomials.block(runner.degree - 1).end);
        runner.meter.start("waits", count * one_orbit);
        for (solved, (index, station)) in with_orbits().enumerate() {
            runner.meter.expect((count - solved) * runner.meter.done().checked_div(solved).unwrap_or(one_orbit));
            let Orbits { ager, arrivals, sources, series: aged, missed, errors } = orbits;
            let own_visits: &[usize] = inputs.itinerary.visits_of(index);
            let first: usize = own_visits[0];
            ager.sources_for(runner, own_visits, weights, series, arrivals, sources);
            // For this orbit the lap starts at its first visit, and its glues are missed. Both are undone below.
            for (missed, &visit) in missed.iter_mut().zip(own_visits) {
                ager.missed_step(runner, inputs, weights, visit, missed);
                std::mem::swap(&mut weights.steps[visit], missed);
            }
            weights.steps.rotate_left(first);
            let steps: &[Step<A::Value>] = &weights.steps;
            let presence: &[A::Value] = &series[first][runner.monomials.block(1)];
            let extent: A::Value = refiner.extent.clone();
            errors.fill(series_error.clone());
            for age in 0..sources.len() {
                let (own, later) = sources[age..].split_at_mut(1);
                for degree in 0..=later.len() {
                    let inflow: &mut [A::Value] = &mut refiner.inflow[..runner.monomials.block(degree).len()];
                    refiner.lap.gather_inflow(runner, steps, degree, aged, &own[0], inflow);
                    // The missed glue has one more factor p.
                    let system = System {
                        inputs,
                        steps,
                        degree,
                        lap_error: inputs.lap_error(&ar, degree + 1),
                        presence,
                        orbit_of: Some(index),
                    };
                    let added: A::Value =
                        ar.add(&refiner.solve(runner, &system, aged), &inputs.gathering_error(&ar, degree + age + 1));
                    // A term comes from the degree below at this age, and from the one above at the age before.
                    errors[degree] = ar.add(&ar.max(&errors[degree.saturating_sub(1)], &errors[degree + 1]), &added);
                }
                for &visit in own_visits {
                    ager.keep_own(runner, age, &aged[visit - first], &mut ages[visit]);
                }
                ager.pass_on(runner, steps, aged, later);
                let len: usize = runner.monomials.block(later.len()).end;
                refiner.extent = extended(&ar, &refiner.extent, aged.iter().map(|series| &series[..len]));
            }
            weights.steps.rotate_right(first);
            for (missed, &visit) in missed.iter_mut().zip(own_visits) {
                std::mem::swap(&mut weights.steps[visit], missed);
            }
            refiner.extent = ar.select(station.has_retrials(&ar), &refiner.extent, &extent);
            // The last term has every other among its sources.
            worst = ar.select(station.has_retrials(&ar), &ar.max(&worst, &errors[0]), &worst);
        }
        worst
    }
}

/// `extent` with the sizes of `tables`.
fn extended<A: Real>(ar: &A, extent: &A::Value, tables: impl Iterator<Item: AsRef<[A::Value]>>) -> A::Value {
    vectorized!(ar, {
        let mut extent: A::Value = extent.clone();
        for table in tables {
            extent = ar.add(&extent, &ar.sqrt(&dot(ar, table.as_ref(), table.as_ref())));
        }
        extent
    })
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
