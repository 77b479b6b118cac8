//! One station's counts and wait at an arbitrary time, from its own series alone.
//!
//! Each arrival that raises a count is matched by a departure that lowers it, and arrivals see the
//! time average. So the counts at an arbitrary time are those that departures leave behind.

use gluepoll_codegen::layout::{Families, retrial, triangle};

use super::observed::Observed;
use super::phases::{Visited, WindowKernels};
use crate::arithmetic::{Field, vectorized};
use crate::engine::tables::{Routine, Runner};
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
    orbit: Vec<A::Value>,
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
            spare: plain,
            orbit: runner.zeros(if order > 0 { triangle(0, order + 2) } else { 0 }),
        }
    }

    /// The longest chain of roundings. The sums of a wait, and of an exhaustive visit, are over up to three indices at once.
    pub fn roundings(task: &Task) -> usize {
        task.degree * (task.degree + 4) * (3 + task.wait_order)
    }

    /// Writes the figures of the station at `index`, given the `ages` of its orbit if waits are wanted.
    /// Returns 1 over the mass that normalises them, which is E[C] times the constant of the series.
    pub fn observe(
        &mut self,
        runner: &mut Runner<A>,
        station: &Visited<A>,
        index: usize,
        ages: &[A::Value],
        out: &mut Observed<A::Value>,
    ) -> A::Value {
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
                |is_exhaustive, out| match is_exhaustive {
                    true => {
                        out.iter_mut().zip(&*serving).zip(&glued[1..]).for_each(|((sum, a), b)| *sum = ar.add(a, b))
                    }
                    false => {
                        runner.run(&kernels.visit_average[0], &station.tables.families[starts.delta..], glued, out)
                    }
                },
            );
            let per_mass: A::Value = ar.div(&ar.one(), &waiting[0]);
            // By Little's law the coefficient of v is the mean wait, also where λ is 0.
            out.mean_wait[index] = ar.mul(&waiting[1], &per_mass);
            self.counts(&ar, station, index, &per_mass, out);
            self.wait(runner, station, index, ages, &per_mass, out);
            per_mass
        })
    }

    /// The orbit is E[G] + Σ Fₐ E[1 − pᵃ] (vᵃ⁻¹ + vᵃ / (aν)), and 1 − pᵃ = Σ pʲ(1 − p). At an exhaustive
    /// station nobody joins it during the visit either.
    #[inline(always)]
    fn counts(&self, ar: &A, station: &Visited<A>, index: usize, per_mass: &A::Value, out: &mut Observed<A::Value>) {
        let (inputs, order) = (&station.inputs, self.count_order);
        let mut some_stuck: A::Value = inputs.sticks().clone();
        for own in 1..=order {
            let during_glue: A::Value =
                ar.mul(&self.start[own], &ar.div(&ar.mul(&some_stuck, inputs.retrial_time), &ar.count(own)));
            some_stuck = ar.add(&some_stuck, &inputs.retrials[retrial(own, 1, 0)]);
            let at: usize = index * order + own - 1;
            out.orbit[at] = ar.mul_add(&self.start[own + 1], &some_stuck, &during_glue);
            out.waiting[at] = self.waiting[own].clone();
            out.total[at] = self.serving[own - 1].clone();
        }
        out.scale_counts(ar, index * order..(index + 1) * order, inputs.arrival_rate, per_mass);
    }

    /// Without retrials the service is first come, first served, so E[e^(θW)] is the waiting count's series.
    #[inline(always)]
    fn wait(
        &mut self,
        runner: &mut Runner<A>,
        station: &Visited<A>,
        index: usize,
        ages: &[A::Value],
        per_mass: &A::Value,
        out: &mut Observed<A::Value>,
    ) {
        let Some((sticking, kernels)) = &self.waits else { return };
        let (ar, terms) = (runner.ar.clone(), kernels.window.plain_len());
        let has_retrials: A::Mask = station.inputs.has_retrials(&ar);
        // Without ages only the mean is wanted, which the order of service does not change.
        let has_retrials: A::Mask = if ages.is_empty() { ar.is_positive(&ar.zero()) } else { has_retrials };
        if ar.any(has_retrials) {
            self.orbit.clone_from_slice(ages);
            (0..terms).for_each(|own| self.orbit[triangle(own, own)] = self.start[own].clone());
            runner.run(sticking, station.inputs.sticking, &self.orbit, &mut self.glued);
            let delta: &[A::Value] = &station.tables.families[Families::up_to(runner.degree).delta..];
            runner.run(&kernels.visit[0], delta, &self.glued, &mut self.spare);
        }
        for (term, (retried, in_order)) in
            out.wait[index * terms..][..terms].iter_mut().zip(self.spare.iter().zip(&self.waiting))
        {
            *term = ar.mul(&ar.select(has_retrials, retried, in_order), per_mass);
        }
    }
}
