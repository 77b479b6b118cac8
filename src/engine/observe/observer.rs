//! From the embedded state to the binomial moments at an epoch.

use std::collections::BTreeMap;
use std::ops::Range;

use super::crossings::Crossings;
use super::customers::{Customers, JointCustomers};
use super::observed::Observed;
use super::phases::{Phases, Visited, WindowKernels};
use super::projection::Projection;
use super::substitution::Substitution;
use super::sums::CountSums;
use super::workload::IdleWork;
use crate::Epoch;
use crate::arithmetic::{Field, vectorized};
use crate::engine::tables::ByDiscipline;
use crate::engine::tables::{Inputs, Routine, Runner, State, accumulate};
use crate::kernel::{Kernel, Window};
use crate::request::{Powers, Task};

/// A window's kernels and a projection, as indices into those of the [`Observer`].
type View = [u32; 2];

pub(crate) struct Observer<A: Field> {
    epoch: Epoch,
    windows: Vec<WindowKernels<A>>,
    projections: Vec<Projection<A::Value>>,
    order: usize,
    crossings: Crossings<A>,
    /// The view of each station's own moments, by its distance from the visited one. Empty where
    /// the crossings give those.
    marginal_views: Vec<View>,
    /// What those views see of each station, over the epoch.
    marginal_sums: Vec<CountSums<A::Value>>,
    /// For each visit of the epoch, the view of each target.
    target_views: Vec<View>,
    targets: Vec<Powers>,
    phases: Phases<A::Value>,
    idle_work: Option<IdleWork<A::Value>>,
    substitution: Option<Substitution<A::Value>>,
    batches: Option<Batches<A>>,
    roundings: f64,
}

/// What a model with batches needs besides.
struct Batches<A: Field> {
    /// For each window, the kernels that sum over the starts of the services, and its conversion.
    windows: Vec<(ByDiscipline<Routine<A>>, Customers<A>)>,
    joint: JointCustomers<A::Value>,
}

impl<A: Field> Batches<A> {
    fn new(runner: &Runner<A>, task: &Task, windows: &[WindowKernels<A>]) -> Self {
        let prepare = |&WindowKernels { window, .. }: &WindowKernels<A>| {
            let starts = ByDiscipline {
                gated: runner.link(Kernel::VisitAverage { window }),
                exhaustive: runner.link(Kernel::ExhaustiveStarts { window }),
            };
            (starts, Customers::new(runner, window))
        };
        Self {
            windows: windows.iter().map(prepare).collect(),
            joint: JointCustomers::new(&task.targets, runner.ar.zero()),
        }
    }
}

impl<A: Field> Observer<A> {
    pub fn new(runner: &Runner<A>, task: &Task) -> Self {
        Self::by_method(runner, task, task.options.epoch != Epoch::Any)
    }

    /// With `integrates`, the counts come from the integrals over each phase, as they must at a special epoch.
    pub fn by_method(runner: &Runner<A>, task: &Task, integrates: bool) -> Self {
        let (stations, epoch) = (task.stations, task.options.epoch);
        let (mut windows, mut projections) = (Vec::new(), Vec::new());
        let mut window_indices: BTreeMap<Window, usize> = BTreeMap::new();
        let mut projection_indices: BTreeMap<Powers, usize> = BTreeMap::new();
        let mut view = |own: usize, others: &[(usize, usize)]| -> View {
            let window = Window { own, others: others.iter().map(|factor| factor.1).sum() };
            let kernels: usize = *window_indices.entry(window).or_insert_with(|| {
                windows.push(WindowKernels::new(runner, window));
                windows.len() - 1
            });
            let projection: usize = projection_indices.get(others).copied().unwrap_or_else(|| {
                projection_indices.insert(others.to_vec(), projections.len());
                projections.push(Projection::new(runner, others));
                projections.len() - 1
            });
            [kernels as u32, projection as u32]
        };
        let order: usize = task.order();
        let marginal =
            |distance: usize| if distance == 0 { view(order, &[]) } else { view(0, &[(distance - 1, order)]) };
        let marginal_views: Vec<View> = (0..if integrates { stations } else { 0 }).map(marginal).collect();
        let mut target_views: Vec<View> = Vec::new();
        let mut others: Powers = Vec::new();
        for visit in visits_in(epoch, task.visits()) {
            let visited: usize = task.itinerary.station_of(visit);
            runner.meter.pulse();
            for target in &task.targets {
                others.clear();
                let distant = target.iter().filter(|factor| factor.0 != visited);
                others.extend(distant.map(|&(station, power)| ((station + stations - visited - 1) % stations, power)));
                others.sort_unstable();
                target_views
                    .push(view(target.iter().find(|factor| factor.0 == visited).map_or(0, |factor| factor.1), &others));
            }
        }
        // The longest chain of additions: a projection, three nested sums over degrees, and the visits.
        let batches: Option<Batches<A>> = task.itinerary.has_batches().then(|| Batches::new(runner, task, &windows));
        let terms: usize = projections.iter().map(Projection::len).max().unwrap_or(0)
            + batches.as_ref().map_or(0, |batches| batches.joint.len());
        let roundings = (terms + Crossings::<A>::roundings(task) + 4 * task.visits()) as f64;
        let idle_work = task.wanted.workload.then(|| IdleWork::new(&runner.ar, task.visits(), order));
        let phases = Phases::new(runner, &windows);
        Self {
            epoch,
            windows,
            projections,
            order,
            crossings: Crossings::new(runner, task, if integrates { 0 } else { order }),
            marginal_sums: marginal_views.iter().map(|_| CountSums::new(runner.zeros(order + 1))).collect(),
            marginal_views,
            target_views,
            targets: task.targets.clone(),
            phases,
            idle_work,
            substitution: task.wanted.workload.then(|| Substitution::new(runner, order)),
            batches,
            roundings,
        }
    }

    /// As [`Observer::observe`], for a state that is looked at once.
    pub fn observe_once(
        mut self,
        task: &Task,
        runner: &mut Runner<A>,
        inputs: &Inputs<A::Value>,
        state: &State<A::Value>,
        errors: [&A::Value; 2],
    ) -> Observed<A::Value> {
        let mut observed = Observed::new(task, runner.ar.zero());
        self.observe(runner, inputs, state, errors, &mut observed);
        observed
    }

    /// Fills `out`. `state_error` bounds the relative error of `state`, and `roundoff` that of an operation.
    pub fn observe(
        &mut self,
        runner: &mut Runner<A>,
        inputs: &Inputs<A::Value>,
        state: &State<A::Value>,
        [state_error, roundoff]: [&A::Value; 2],
        out: &mut Observed<A::Value>,
    ) {
        let ar: A = runner.ar.clone();
        runner.meter.start("figures", inputs.itinerary.visits());
        let mut per_mass: A::Value = ar.zero();
        for (index, station) in inputs.stations().enumerate() {
            for &visit in inputs.itinerary.visits_of(index) {
                for (own, term) in self.crossings.start.iter_mut().enumerate() {
                    term.clone_from(&state.series[visit][runner.monomials.block(own).start]);
                }
                let ages: &[A::Value] = state.ages.get(visit).map_or(&[], Vec::as_slice);
                self.crossings.add_visit(runner, &visited_at(&ar, inputs, state, visit), ages);
            }
            per_mass = self.crossings.finish(runner, index, &station, out);
        }
        if !self.marginal_views.is_empty() {
            per_mass = self.sum_marginals(runner, inputs, state, out);
        }
        self.sum_targets(runner, inputs, state, &per_mass, out);
        vectorized!(ar, {
            let mut roundings: f64 = self.roundings;
            if let (Some(idle_work), Some(substitution)) = (&mut self.idle_work, &mut self.substitution) {
                // The substitution sums over all monomials.
                roundings = roundings.max(idle_work.roundings + runner.monomials.block(self.order).len() as f64);
                idle_work.compute(
                    &ar,
                    inputs,
                    out,
                    #[inline(always)]
                    |visit, work| {
                        runner.meter.pulse();
                        let index: usize = inputs.itinerary.station_of(visit);
                        substitution.work_at(&ar, &runner.monomials, inputs, index, &state.series[visit], work);
                    },
                );
            }
            let input_error: A::Value = inputs.figure_error(&ar);
            let sum_error: A::Value = ar.mul_add(&ar.count(roundings as usize), roundoff, &inputs.lap_error(&ar, 2));
            out.error = ar.add(&ar.add(state_error, inputs.sticking_error()), &ar.add(&input_error, &sum_error));
        });
    }

    #[inline(always)]
    fn look(
        &mut self,
        runner: &mut Runner<A>,
        visited: &Visited<A>,
        series: &[A::Value],
        view: View,
        epoch: Epoch,
        with_orbit: bool,
    ) -> Window {
        let kernels: &WindowKernels<A> = &self.windows[view[0] as usize];
        self.projections[view[1] as usize].apply(runner, series, kernels.window, &mut self.phases.start);
        self.phases.observe(runner, kernels, visited, epoch, with_orbit);
        if let Some(batches) = &self.batches
            && kernels.window.own > 0
        {
            self.phases.sum_service_starts(runner, &batches.windows[view[0] as usize].0, visited, epoch);
        }
        kernels.window
    }

    /// Sums each station's counts over the epoch, and returns the reciprocal of the total mass.
    fn sum_marginals(
        &mut self,
        runner: &mut Runner<A>,
        inputs: &Inputs<A::Value>,
        state: &State<A::Value>,
        out: &mut Observed<A::Value>,
    ) -> A::Value {
        let (ar, stations) = (runner.ar.clone(), runner.stations());
        let (epoch, order) = (self.epoch, self.order);
        vectorized!(ar, {
            for sums in &mut self.marginal_sums {
                sums.clear(ar.zero());
            }
            let mut mass: A::Value = ar.zero();
            for visit in visits_in(epoch, inputs.itinerary.visits()) {
                let index: usize = inputs.itinerary.station_of(visit);
                let visited: Visited<A> = visited_at(&ar, inputs, state, visit);
                if inputs.itinerary.has_no_idle_time() && epoch == Epoch::Any {
                    // A vanishing switchover lasts ε, and finds the system empty.
                    mass = ar.add(&mass, &state.series[visit][0]);
                }
                for (distance, station) in (index..stations).chain(0..index).enumerate() {
                    let view: View = self.marginal_views[distance];
                    self.look(runner, &visited, &state.series[visit], view, epoch, distance == 0);
                    let Phases { waiting, serving, orbit, starts, .. } = &self.phases;
                    let sums: &mut CountSums<A::Value> = &mut self.marginal_sums[station];
                    accumulate(&ar, &mut sums.waiting, waiting);
                    // Away from the server, everybody is in orbit.
                    accumulate(&ar, &mut sums.orbit, if distance == 0 { orbit } else { waiting });
                    if distance == 0 {
                        accumulate(&ar, &mut sums.serving, serving);
                        mass = ar.add(&mass, &waiting[0]);
                        if self.batches.is_some() {
                            accumulate(&ar, &mut sums.starts, starts);
                        }
                    }
                }
            }
            let per_mass: A::Value = ar.div(&ar.one(), &mass);
            for (index, station) in inputs.stations().enumerate() {
                let range: Range<usize> = index * order..(index + 1) * order;
                let sums: &CountSums<A::Value> = &self.marginal_sums[index];
                match &mut self.batches {
                    Some(Batches { windows, .. }) => {
                        let (_, customers) = &mut windows[self.marginal_views[0][0] as usize];
                        customers.set_counts(runner, &station, sums, &per_mass, range, out);
                    }
                    None => out.set_counts(&ar, range, sums, station.arrival_rate, &per_mass),
                }
            }
            per_mass
        })
    }

    fn sum_targets(
        &mut self,
        runner: &mut Runner<A>,
        inputs: &Inputs<A::Value>,
        state: &State<A::Value>,
        per_mass: &A::Value,
        out: &mut Observed<A::Value>,
    ) {
        let (ar, count) = (runner.ar.clone(), self.targets.len());
        vectorized!(ar, {
            out.joint.fill(ar.zero());
            for (turn, visit) in visits_in(self.epoch, inputs.itinerary.visits()).enumerate() {
                let index: usize = inputs.itinerary.station_of(visit);
                let visited: Visited<A> = visited_at(&ar, inputs, state, visit);
                for (target, sum) in out.joint.iter_mut().enumerate() {
                    let view: View = self.target_views[turn * count + target];
                    let window: Window = self.look(runner, &visited, &state.series[visit], view, self.epoch, false);
                    let mut term: A::Value = self.phases.waiting[window.at(window.own, window.others)].clone();
                    if let Some(batches) = &mut self.batches {
                        if window.own > 0 {
                            let Phases { waiting, serving, starts, .. } = &self.phases;
                            let (_, customers) = &mut batches.windows[view[0] as usize];
                            term = customers.last_term(runner, &visited.inputs, [waiting, serving, starts]);
                        }
                        batches.joint.terms[target] = term;
                        continue;
                    }
                    if window.own > 0 {
                        let serving: &A::Value = &self.phases.serving[window.at(window.own - 1, window.others)];
                        let serving: A::Value = if inputs.itinerary.is_fluid() { ar.zero() } else { serving.clone() };
                        term = ar.mul_add(&term, visited.inputs.arrival_rate, &serving);
                    }
                    for &(station, power) in &self.targets[target] {
                        term = ar.mul(
                            &term,
                            &ar.power(inputs.station(station).arrival_rate, power - usize::from(station == index)),
                        );
                    }
                    *sum = ar.mul_add(&term, per_mass, sum);
                }
                if let Some(batches) = &self.batches {
                    batches.joint.add(&ar, inputs, &self.targets, index, per_mass, &mut out.joint);
                }
                runner.meter.advance(1);
                runner.meter.pulse();
            }
        });
    }
}

/// Those of this many `visits` that the epoch has a part in.
fn visits_in(epoch: Epoch, visits: usize) -> Range<usize> {
    epoch.visit().map_or(0..visits, |number| number - 1..number)
}

#[inline(always)]
fn visited_at<'a, A: Field>(
    ar: &A,
    inputs: &'a Inputs<A::Value>,
    state: &'a State<A::Value>,
    visit: usize,
) -> Visited<'a, A> {
    Visited::new(ar, inputs.visit(visit), &state.weights.phases[visit])
}
