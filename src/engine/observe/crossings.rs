//! One station's counts and wait at an arbitrary time, from its own series at each of its visits.
//!
//! Each arrival that raises a count is matched by a departure that lowers it, and arrivals see the
//! time average. So the counts at an arbitrary time are those that departures leave behind.

use std::ops::Range;

use gluepoll_codegen::layout::{Families, retrial, triangle};

use super::customers::Customers;
use super::drops::Drops;
use super::observed::{BatchSeries, Observed};
use super::phases::{Visited, WindowKernels};
use super::sums::CountSums;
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
    sums: CountSums<A::Value>,
    /// The series of the wait in θ, summed over the same visits.
    wait_sum: Vec<A::Value>,
    drops: Option<Drops<A>>,
    /// If the counts of a model with batches are wanted.
    customers: Option<Customers<A>>,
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
            sums: CountSums::new(plain.clone()),
            wait_sum: plain.clone(),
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
            accumulate(&ar, &mut self.sums.starts, waiting);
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
        let counts: Range<usize> = index * self.count_order..(index + 1) * self.count_order;
        let wait_terms: usize = self.waits.as_ref().map_or(0, |(_, kernels)| kernels.window.plain_len());
        vectorized!(ar, {
            let per_served: A::Value = ar.div(&ar.one(), &self.sums.starts[0]);
            // Without drops, the waiting count falls only when a service starts.
            self.sums.waiting.clone_from_slice(&self.sums.starts);
            // By Little's law the coefficient of v is the mean wait, also where λ is 0.
            let without_drops: (A::Value, A::Value) = (per_served.clone(), self.sums.starts[1].clone());
            let (per_mass, waited) = self.add_drops(&ar, index, out).unwrap_or(without_drops);
            out.mean_wait[index] = ar.mul(&waited, &per_served);
            if !out.batches.orbit.is_empty() {
                self.write_batch_series(&ar, index, &per_mass, &mut out.batches);
            }
            match &mut self.customers {
                Some(customers) => customers.set_counts(runner, station, &self.sums, &per_mass, counts, out),
                None => out.set_counts(&ar, counts, &self.sums, station.arrival_rate, &per_mass),
            }
            for (term, sum) in out.wait[index * wait_terms..][..wait_terms].iter_mut().zip(&self.wait_sum) {
                *term = ar.mul(sum, &per_served);
            }
            self.sums.clear(ar.zero());
            self.wait_sum.fill(ar.zero());
            per_mass
        })
    }

    /// Adds those who are dropped to the waiting count, and writes the shares that are served and lost. Returns 1 over the mass
    /// of all who leave, and the sum of the waits of those who are served; `None` for a model without drops.
    #[inline(always)]
    fn add_drops(&mut self, ar: &A, index: usize, out: &mut Observed<A::Value>) -> Option<(A::Value, A::Value)> {
        let drops: &mut Drops<A> = self.drops.as_mut()?;
        let CountSums { waiting, starts, .. } = &mut self.sums;
        accumulate(ar, waiting, &drops.crossings);
        let per_mass: A::Value = ar.div(&ar.one(), &waiting[0]);
        let has_drops: A::Mask = ar.is_positive(&drops.crossings[0]);
        out.served[index] = ar.select(has_drops, &ar.mul(&starts[0], &per_mass), &ar.one());
        out.loss[index] = ar.mul(&drops.crossings[0], &per_mass);
        let waited: A::Value = ar.select(has_drops, &drops.waited, &starts[1]);
        drops.clear(ar);
        Some((per_mass, waited))
    }

    #[inline(always)]
    fn write_batch_series(&self, ar: &A, index: usize, per_mass: &A::Value, out: &mut BatchSeries<A::Value>) {
        let first: usize = index * (self.count_order + 1);
        for (power, at) in (first..=first + self.count_order).enumerate() {
            out.orbit[at] = ar.mul(&self.sums.orbit[power], per_mass);
            out.waiting[at] = ar.mul(&self.sums.waiting[power], per_mass);
            out.starts[at] = ar.mul(&self.sums.starts[power], per_mass);
        }
        // Both counts have the whole mass.
        out.orbit[first] = ar.mul(&ar.div(&ar.one(), per_mass), per_mass);
        out.waiting[first] = out.orbit[first].clone();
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
        for (sum, (retried, in_order)) in self.wait_sum[..terms].iter_mut().zip(self.spare.iter().zip(&self.waiting)) {
            *sum = ar.add(sum, &ar.select(has_retrials, retried, in_order));
        }
    }
}
