//! The ages of each orbit in floating point. [`aging`](super::aging) has the equations that are solved here.

use super::aging::{Ager, ByAge, by_age};
use super::refinement::{FIRST_LAPS, Refiner};
use super::system::System;
use crate::arithmetic::Real;
use crate::engine::tables::{Inputs, Runner, State, Step, Weights};
use crate::request::Task;

/// The work space. It serves one orbit after another.
pub(super) struct Ages<A: Real> {
    ager: Ager<A>,
    arrivals: ByAge<A::Value>,
    sources: ByAge<A::Value>,
    /// The lap of a customer who stays in this orbit. It starts at the station's first visit, and the station's glues are missed.
    steps: Vec<Step<A::Value>>,
    /// The terms of one age, at each visit of that lap.
    series: Vec<Vec<A::Value>>,
    /// The error of each degree at the latest age.
    errors: Vec<A::Value>,
}

impl<A: Real> Ages<A> {
    pub fn new(runner: &Runner<A>, task: &Task) -> Self {
        let order: usize = task.wait_order;
        Self {
            ager: Ager::new(runner, order),
            arrivals: by_age(runner, task.visits(), order),
            sources: by_age(runner, task.visits(), order),
            steps: vec![Step::new(runner); task.visits()],
            series: vec![runner.zeros(runner.monomials.block(order).end); task.visits()],
            errors: runner.zeros(order + 2),
        }
    }

    /// Fills the ages of `state` from its series, and returns the error of all terms, given that of the series.
    pub fn solve(
        &mut self,
        runner: &mut Runner<A>,
        refiner: &mut Refiner<A>,
        inputs: &Inputs<A::Value>,
        state: &mut State<A::Value>,
        series_error: &A::Value,
    ) -> A::Value {
        let ar: A = runner.ar.clone();
        let with_orbits = || inputs.stations().enumerate().filter(|entry| ar.any(entry.1.has_retrials(&ar)));
        let count: usize = with_orbits().count();
        if count > 0 {
            self.ager.arrivals(runner, &state.weights.steps, &state.series, &mut self.arrivals);
        }
        let one_orbit: usize = FIRST_LAPS * state.series.len() * runner.monomials.block(runner.degree - 1).end;
        runner.meter.start("waits", count * one_orbit);
        let mut worst: A::Value = series_error.clone();
        for (solved, (index, station)) in with_orbits().enumerate() {
            runner.meter.expect((count - solved) * runner.meter.done().checked_div(solved).unwrap_or(one_orbit));
            let extent_before: A::Value = refiner.extent.clone();
            self.errors.fill(series_error.clone());
            self.solve_orbit(runner, refiner, inputs, state, index);
            // A lane whose station has no retrials is not touched by this orbit.
            let has_orbit: A::Mask = station.has_retrials(&ar);
            refiner.extent = ar.select(has_orbit, &refiner.extent, &extent_before);
            // The last term has every other among its sources.
            worst = ar.select(has_orbit, &ar.max(&worst, &self.errors[0]), &worst);
        }
        worst
    }

    /// Fills the ages at each visit of the station at `index`: age after age, and within each, degree after degree.
    fn solve_orbit(
        &mut self,
        runner: &mut Runner<A>,
        refiner: &mut Refiner<A>,
        inputs: &Inputs<A::Value>,
        state: &mut State<A::Value>,
        index: usize,
    ) {
        let ar: A = runner.ar.clone();
        let own_visits: &[usize] = inputs.itinerary.visits_of(index);
        let first: usize = own_visits[0];
        self.ager.sources_for(runner, own_visits, &state.weights, &state.series, &self.arrivals, &mut self.sources);
        self.set_steps(runner, inputs, &state.weights, index);
        let Self { ager, sources, steps, series, errors, .. } = self;
        let presence: &[A::Value] = &state.series[first][runner.monomials.block(1)];
        for age in 0..sources.len() {
            let (own, later) = sources[age..].split_at_mut(1);
            let top_degree: usize = later.len();
            for degree in 0..=top_degree {
                let inflow: &mut [A::Value] = &mut refiner.inflow[..runner.monomials.block(degree).len()];
                refiner.lap.gather_inflow(runner, steps, degree, series, &own[0], inflow);
                // The missed glue has one more factor p.
                let lap_error: A::Value = inputs.lap_error(&ar, degree + 1);
                let system = System { inputs, steps, degree, lap_error, presence, orbit_of: Some(index) };
                let of_solve: A::Value = refiner.solve(runner, &system, series);
                let added: A::Value = ar.add(&of_solve, &inputs.gathering_error(&ar, degree + age + 1));
                // A term comes from the degree below at this age, and from the one above at the age before.
                errors[degree] = ar.add(&ar.max(&errors[degree.saturating_sub(1)], &errors[degree + 1]), &added);
            }
            for &visit in own_visits {
                ager.keep_own(runner, age, &series[visit - first], &mut state.ages[visit]);
            }
            ager.pass_on(runner, steps, series, later);
            let len: usize = runner.monomials.block(top_degree).end;
            refiner.extend(&ar, series.iter().map(|series| &series[..len]));
        }
    }

    /// Writes the steps for the orbit of the station at `index`.
    fn set_steps(
        &mut self,
        runner: &mut Runner<A>,
        inputs: &Inputs<A::Value>,
        weights: &Weights<A::Value>,
        index: usize,
    ) {
        let first: usize = inputs.itinerary.first_visit(index);
        for (visit, step) in (first..weights.steps.len()).chain(0..first).zip(&mut self.steps) {
            if inputs.itinerary.station_of(visit) == index {
                self.ager.missed_step(runner, inputs, weights, visit, step);
            } else {
                step.copy_from(&weights.steps[visit]);
            }
        }
    }
}
