//! One station's counts and wait at an arbitrary time, from its own series at each of its visits.
//!
//! Each arrival that raises a count is matched by a departure that lowers it, and arrivals see the
//! time average. So the counts at an arbitrary time are those that departures leave behind.

use std::ops::Range;

use gluepoll_codegen::layout::{Families, retrial, triangle};

use super::customers::Customers;
use super::drops::Drops;
use super::observed::Observed;
use super::phases::{Visited, WindowKernels};
use crate::Discipline;
use crate::arithmetic::{Field, vectorized};
use crate::engine::tables::{Routine, Runner, StationInputs, accumulate};
use crate::kernel::{Kernel, Window};
use crate::request::Task;

pub(crate) struct Crossings<A: Field> {
    kernels: WindowKernels<A>,
    /// The order of the counts that are wanted: 0 unless the epoch is an arbitrary time.
    count_order: usize,
    waits: Option<(Routine<A>, WindowKernels<A>)>,
    /// The input: F(v), to one degree more than the window's order.
    pub start: Vec<A::Value>,
    glued: Vec<A::Value>,
    waiting: Vec<A::Value>,
    serving: Vec<A::Value>,
    spare: Vec<A::Value>,
    /// F + θH.
    aged: Vec<A::Value>,
    sums: Sums<A::Value>,
    drops: Option<Drops<A>>,
    /// If the counts of a model with batches are wanted.
    customers: Option<Customers<A>>,
}

/// Series in v or θ from the constant term on, summed over one station's visits.
struct Sums<V> {
    /// Over the starts of the services. Without drops it is the series of those waiting.
    waiting: Vec<V>,
    serving: Vec<V>,
    orbit: Vec<V>,
    wait: Vec<V>,
}

impl<A: Field> Crossings<A> {
    pub fn new(runner: &Runner<A>, task: &Task, count_order: usize) -> Self {
        let kernels = |own: usize| WindowKernels::new(runner, Window { own, others: 0 });
        let window = Window { own: count_order.max(task.wait_order).max(1), others: 0 };
        let (order, plain) = (task.wait_order, runner.zeros(window.plain_len()));
        Self {
            kernels: kernels(window.own),
            count_order,
            waits: (order > 0).then(|| (runner.link(Kernel::Sticking { order }), kernels(order))),
            start: runner.zeros(window.start_len()),
            glued: runner.zeros(window.glued_len()),
            waiting: plain.clone(),
            serving: plain.clone(),
            sums: Sums { waiting: plain.clone(), serving: plain.clone(), orbit: plain.clone(), wait: plain.clone() },
            spare: plain,
            drops: task.itinerary.has_drops().then(|| Drops::new(runner, window)),
            customers: (task.itinerary.has_batches() && count_order > 0)
                .then(|| Customers::new(runner, Window { own: count_order, others: 0 })),
            aged: runner.zeros(if order > 0 { triangle(0, order + 2) } else { 0 }),
        }
    }

    /// The longest chain of roundings. The sums of a wait, and of an exhaustive visit, are over up to three indices at once.
    pub fn roundings(task: &Task) -> usize {
        let of_traffic: usize = usize::from(task.itinerary.has_drops()) + 2 * usize::from(task.itinerary.has_batches());
        task.degree * (task.degree + 4) * (3 + task.wait_order + of_traffic) + task.itinerary.most_visits() - 1
    }

    /// Adds the visit whose series is in `start`, given the `ages` of its orbit if waits are wanted.
    pub fn add_visit(&mut self, runner: &mut Runner<A>, station: &Visited<A>, ages: &[A::Value]) {
        let (ar, starts) = (runner.ar.clone(), Families::up_to(runner.degree));
        vectorized!(ar, {
            let Self { kernels, start, glued, waiting, serving, spare, .. } = self;
            runner.run(&kernels.glue, &station.tables.glue, start, glued);
            station.serve(runner, &kernels.visit_average, starts.eta, glued, serving, spare);
            // Those waiting are Σₘ Yₘ Σₖ vᵐ⁻¹⁻ᵏ bᵏ, which is the visit's integral with Δ for η. An exhaustive
            // visit has Σₘ Yₘ vᵐ / (v − b) instead, which is its integral and Σₘ Yₘ vᵐ⁻¹.
            station.service.fill(
                &ar,
                waiting,
                spare,
                #[inline(always)]
                |discipline, out| match discipline {
                    Discipline::Exhaustive => {
                        out.iter_mut().zip(&*serving).zip(&glued[1..]).for_each(|((sum, a), b)| *sum = ar.add(a, b))
                    }
                    Discipline::Gated => {
                        runner.run(&kernels.visit_average.gated, &station.tables.families[starts.delta..], glued, out)
                    }
                },
            );
            accumulate(&ar, &mut self.sums.waiting, waiting);
            accumulate(&ar, &mut self.sums.serving, serving);
            if let Some(drops) = &mut self.drops {
                drops.add_visit(runner, &station.inputs, start, glued);
            }
            self.add_orbit(&ar, &station.inputs);
            self.add_wait(runner, station, ages);
        });
    }

    /// Writes the figures of the station at `index` from the visits that were added, and forgets those.
    /// Returns 1 over the mass that normalises them, which is E[C] times the constant of the series.
    pub fn finish(
        &mut self,
        runner: &mut Runner<A>,
        index: usize,
        station: &StationInputs<A::Value>,
        out: &mut Observed<A::Value>,
    ) -> A::Value {
        let ar: A = runner.ar.clone();
        let order: usize = self.count_order;
        let counts: Range<usize> = index * order..(index + 1) * order;
        let wait_terms: usize = self.waits.as_ref().map_or(0, |(_, kernels)| kernels.window.plain_len());
        let Sums { waiting, serving, orbit, wait } = &mut self.sums;
        vectorized!(ar, {
            let per_served: A::Value = ar.div(&ar.one(), &waiting[0]);
            let mut per_mass: A::Value = per_served.clone();
            // By Little's law the coefficient of v is the mean wait, also where λ is 0.
            let mut waited: A::Value = waiting[1].clone();
            for (own, at) in (1..).zip(counts.clone()) {
                out.orbit[at] = orbit[own].clone();
                out.waiting[at] = waiting[own].clone();
                out.total[at] = serving[own - 1].clone();
            }
            if let Some(drops) = &mut self.drops {
                per_mass = ar.div(&ar.one(), &ar.add(&waiting[0], &drops.crossings[0]));
                let has_drops: A::Mask = ar.is_positive(&drops.crossings[0]);
                out.served[index] = ar.select(has_drops, &ar.mul(&waiting[0], &per_mass), &ar.one());
                out.loss[index] = ar.mul(&drops.crossings[0], &per_mass);
                waited = ar.select(has_drops, &drops.waited, &waited);
                accumulate(&ar, &mut out.waiting[counts.clone()], &drops.crossings[1..]);
                drops.clear(&ar);
            }
            out.mean_wait[index] = ar.mul(&waited, &per_served);
            if let Some(series) = out.batches.chunks_mut(3 * (order + 1)).nth(index) {
                let mass: [A::Value; 1] = [ar.div(&ar.one(), &per_mass)];
                let counts = [&out.orbit, &out.waiting].map(|all| mass.iter().chain(&all[counts.clone()]));
                for (term, sum) in series.iter_mut().zip(counts.into_iter().flatten().chain(&*waiting)) {
                    *term = ar.mul(sum, &per_mass);
                }
            }
            match &mut self.customers {
                Some(customers) => customers.scale_counts(runner, station, waiting, &per_mass, counts, out),
                None => out.scale_counts(&ar, counts, station.arrival_rate, &per_mass),
            }
            for (term, sum) in out.wait[index * wait_terms..][..wait_terms].iter_mut().zip(&*wait) {
                *term = ar.mul(sum, &per_served);
            }
            for sums in [waiting, serving, orbit, wait] {
                sums.fill(ar.zero());
            }
            per_mass
        })
    }

    /// The orbit is E[G] + Σ Fₐ (E[1 − (κp)ᵃ] vᵃ⁻¹ + E[1 − pᵃ] vᵃ / (aν)), and 1 − pᵃ = Σ pʲ(1 − p). At an exhaustive
    /// station nobody joins it during the visit either.
    #[inline(always)]
    fn add_orbit(&mut self, ar: &A, inputs: &StationInputs<A::Value>) {
        let mut some_stuck: A::Value = inputs.sticks().clone();
        for own in 1..=self.count_order {
            let during_glue: A::Value =
                ar.mul(&self.start[own], &ar.div(&ar.mul(&some_stuck, inputs.retrial_time), &ar.count(own)));
            some_stuck = ar.add(&some_stuck, &inputs.before_drop()[retrial(own, 1, 0)]);
            let some_left: A::Value = match inputs.lost() {
                Some(lost) => ar.add(&some_stuck, &lost[retrial(own + 1, 0, 0)]),
                None => some_stuck.clone(),
            };
            let term: A::Value = ar.mul_add(&self.start[own + 1], &some_left, &during_glue);
            self.sums.orbit[own] = ar.add(&self.sums.orbit[own], &term);
        }
    }

    /// Without retrials the service is first come, first served, so E[e^(θW)] is the waiting count's series.
    #[inline(always)]
    fn add_wait(&mut self, runner: &mut Runner<A>, station: &Visited<A>, ages: &[A::Value]) {
        let Some((sticking, kernels)) = &self.waits else { return };
        let ar: A = runner.ar.clone();
        let terms: usize = kernels.window.plain_len();
        // Without ages only the mean is wanted, which the order of service does not change.
        let has_retrials: A::Mask =
            if ages.is_empty() { ar.is_positive(&ar.zero()) } else { station.inputs.has_retrials(&ar) };
        if ar.any(has_retrials) {
            self.aged.clone_from_slice(ages);
            (0..terms).for_each(|own| self.aged[triangle(own, own)] = self.start[own].clone());
            runner.run(sticking, station.inputs.sticking, &self.aged, &mut self.glued);
            let delta: &[A::Value] = &station.tables.families[Families::up_to(runner.degree).delta..];
            runner.run(&kernels.visit.gated, delta, &self.glued, &mut self.spare);
        }
        for (sum, (retried, in_order)) in self.sums.wait[..terms].iter_mut().zip(self.spare.iter().zip(&self.waiting)) {
            *sum = ar.add(sum, &ar.select(has_retrials, retried, in_order));
        }
    }
}
