//! From the embedded state to the binomial moments at an epoch.

use std::collections::BTreeMap;

use super::observed::Observed;
use super::phases::{Phases, Visited, WindowKernels};
use super::projection::Projection;
use super::workload::IdleWork;
use crate::Epoch;
use crate::arithmetic::{Field, vectorized};
use crate::engine::tables::Inputs;
use crate::engine::tables::Runner;
use crate::engine::tables::{State, accumulate};
use crate::kernel::Window;
use crate::request::{Powers, Task};

/// A window's kernels and a projection, as indices into those of the [`Observer`].
type View = [u32; 2];

/// The views that give each station's own moments up to one order.
struct Marginals {
    order: usize,
    /// By the distance from the visited station.
    views: Vec<View>,
}

pub(crate) struct Observer<A: Field> {
    epoch: Epoch,
    windows: Vec<WindowKernels<A>>,
    projections: Vec<Projection<A::Value>>,
    marginals: Marginals,
    /// For the mean waits, when the epoch is not an arbitrary time.
    means: Option<Marginals>,
    /// For each visited station of the epoch, the view of each target.
    target_views: Vec<View>,
    targets: Vec<Powers>,
    phases: Phases<A::Value>,
    idle_work: Option<IdleWork<A::Value>>,
    roundings: f64,
}

impl<A: Field> Observer<A> {
    pub fn new(runner: &Runner<A>, task: &Task) -> Self {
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
        let mut marginals = |order: usize| Marginals {
            order,
            views: (0..stations)
                .map(|distance| if distance == 0 { view(order, &[]) } else { view(0, &[(distance - 1, order)]) })
                .collect(),
        };
        let (means, marginals) = ((epoch != Epoch::Any).then(|| marginals(1)), marginals(task.order()));
        let mut target_views: Vec<View> = Vec::new();
        let mut others: Powers = Vec::new();
        for visited in visited_stations(epoch, stations) {
            for target in &task.targets {
                others.clear();
                let distant = target.iter().filter(|factor| factor.0 != visited);
                others.extend(distant.map(|&(station, power)| ((station + stations - visited - 1) % stations, power)));
                others.sort_unstable();
                target_views
                    .push(view(target.iter().find(|factor| factor.0 == visited).map_or(0, |factor| factor.1), &others));
            }
        }
        // The longest chain of additions: a projection, three nested sums over degrees, and the stations.
        let terms: usize = projections.iter().map(Projection::len).max().unwrap_or(0);
        let roundings = (terms + 3 * task.degree * (task.degree + 4) + 4 * stations) as f64;
        let idle_work = task.wanted.workload.then(|| IdleWork::new(runner, task.order()));
        let phases = Phases::new(runner, &windows);
        Self {
            epoch,
            windows,
            projections,
            marginals,
            means,
            target_views,
            targets: task.targets.clone(),
            phases,
            idle_work,
            roundings,
        }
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
        let means: Option<Marginals> = self.means.take();
        if let Some(means) = &means {
            self.sum_marginals(runner, inputs, state, Some(means), out);
        }
        self.means = means;
        let per_mass: A::Value = self.sum_marginals(runner, inputs, state, None, out);
        self.sum_targets(runner, inputs, state, &per_mass, out);
        let order: usize = self.marginals.order;
        vectorized!(ar, {
            // Back from v = λu to u. The customer in service adds a factor 1 + u, which `total` holds so far.
            for (index, station) in inputs.stations().enumerate() {
                let mut factor: A::Value = per_mass.clone();
                for at in index * order..(index + 1) * order {
                    let serving: A::Value = ar.mul(&out.total[at], &factor);
                    factor = ar.mul(&factor, station.arrival_rate);
                    out.orbit[at] = ar.mul(&out.orbit[at], &factor);
                    out.waiting[at] = ar.mul(&out.waiting[at], &factor);
                    out.total[at] = ar.add(&out.waiting[at], &serving);
                }
            }
            let mut roundings: f64 = self.roundings;
            if let Some(idle_work) = &mut self.idle_work {
                roundings = roundings.max(idle_work.roundings);
                idle_work.compute(&ar, &runner.monomials, inputs, &state.series, out);
            }
            // A sum takes moments of the top degree, and as many factors λ. The mass that normalises it is
            // of degree at most 1, as a ratio of two such products.
            let input_error: A::Value =
                ar.mul_add(&ar.count(2 * runner.degree + 4), inputs.moment_error(), inputs.closed_form_error());
            let sum_error: A::Value = ar.mul_add(&ar.count(roundings as usize), roundoff, &inputs.lap_error(&ar, 2));
            out.error = ar.add(state_error, &ar.add(&input_error, &sum_error));
        });
    }

    #[inline(always)]
    fn look(
        &mut self,
        runner: &mut Runner<A>,
        visited: &Visited<A::Value>,
        series: &[A::Value],
        view: View,
        epoch: Epoch,
        with_orbit: bool,
    ) -> Window {
        let kernels: &WindowKernels<A> = &self.windows[view[0] as usize];
        self.projections[view[1] as usize].apply(runner, series, kernels.window, &mut self.phases.start);
        self.phases.observe(runner, kernels, visited, epoch, with_orbit);
        kernels.window
    }

    /// Sums each station's coefficients over the epoch, or with `means` over all time, and returns
    /// the reciprocal of the total mass. Over all time it also gives the mean waits: by Little's law
    /// they are the coefficients of v itself, also where λ is 0.
    fn sum_marginals(
        &mut self,
        runner: &mut Runner<A>,
        inputs: &Inputs<A::Value>,
        state: &State<A::Value>,
        means: Option<&Marginals>,
        out: &mut Observed<A::Value>,
    ) -> A::Value {
        let (ar, stations) = (runner.ar.clone(), runner.stations());
        let epoch: Epoch = if means.is_some() { Epoch::Any } else { self.epoch };
        let order: usize = means.unwrap_or(&self.marginals).order;
        vectorized!(ar, {
            for sums in [&mut out.orbit, &mut out.waiting, &mut out.total] {
                sums.fill(ar.zero());
            }
            let mut mass: A::Value = ar.zero();
            for index in visited_stations(epoch, stations) {
                let visited: Visited<A::Value> = visit(inputs, state, index);
                for (distance, station) in (index..stations).chain(0..index).enumerate() {
                    let view: View = means.unwrap_or(&self.marginals).views[distance];
                    self.look(runner, &visited, &state.series[index], view, epoch, distance == 0);
                    let (Phases { waiting, serving, orbit, .. }, range) =
                        (&self.phases, station * order..(station + 1) * order);
                    accumulate(&ar, &mut out.waiting[range.clone()], &waiting[1..]);
                    accumulate(
                        &ar,
                        &mut out.orbit[range.clone()],
                        if distance == 0 { &orbit[1..] } else { &waiting[1..] },
                    );
                    if distance == 0 {
                        accumulate(&ar, &mut out.total[range], serving);
                        mass = ar.add(&mass, &waiting[0]);
                    }
                }
            }
            let per_mass: A::Value = ar.div(&ar.one(), &mass);
            for (station, wait) in out.mean_wait.iter_mut().enumerate().filter(|_| epoch == Epoch::Any) {
                *wait = ar.mul(&out.waiting[station * order], &per_mass);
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
            for (turn, index) in visited_stations(self.epoch, runner.stations()).enumerate() {
                let visited: Visited<A::Value> = visit(inputs, state, index);
                for (target, sum) in out.joint.iter_mut().enumerate() {
                    let view: View = self.target_views[turn * count + target];
                    let window: Window = self.look(runner, &visited, &state.series[index], view, self.epoch, false);
                    let mut term: A::Value = self.phases.waiting[window.at(window.own, window.others)].clone();
                    if window.own > 0 {
                        term = ar.mul_add(
                            &term,
                            visited.inputs.arrival_rate,
                            &self.phases.serving[window.at(window.own - 1, window.others)],
                        );
                    }
                    for &(station, power) in &self.targets[target] {
                        term = ar.mul(
                            &term,
                            &ar.power(inputs.station(station).arrival_rate, power - usize::from(station == index)),
                        );
                    }
                    *sum = ar.mul_add(&term, per_mass, sum);
                }
            }
        });
    }
}

fn visited_stations(epoch: Epoch, stations: usize) -> std::ops::Range<usize> {
    epoch.station().map_or(0..stations, |number| number - 1..number)
}

#[inline(always)]
fn visit<'a, V: Clone>(inputs: &'a Inputs<V>, state: &'a State<V>, index: usize) -> Visited<'a, V> {
    Visited {
        inputs: inputs.station(index),
        families: &state.weights.families[index],
        glue: &state.weights.glue[index],
    }
}
