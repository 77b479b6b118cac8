//! The ages of the customers in one station's orbit.
//!
//! With θ for the age of one of them, H is the series of those at a glue start. F + θH goes
//! round a lap as F does, with R + θ for R, except that at each visit of this station F ages only after the glue period
//! and H must miss it. So each power of θ in H is a fixed point of its own, with sources from the lower ones.

use gluepoll_codegen::layout::{self, Families, triangle};

use crate::engine::tables::{Inputs, PhaseTables, Routine, Runner, Step, StepKind, Weights, accumulate};
use crate::kernel::{Arithmetic, Kernel};

/// For each power of θ, a series for each visit.
pub(super) type ByAge<V> = Vec<Vec<Vec<V>>>;

/// The routines and tables that age a series. Lists of routines are by age from 0, then by the degree without θ.
pub(super) struct Ager<A: Arithmetic> {
    order: usize,
    aging: Vec<Vec<Routine<A>>>,
    aged_weights: Vec<Vec<Routine<A>>>,
    late_weights: Vec<Vec<Routine<A>>>,
    missed_weights: Vec<Routine<A>>,
    missed_glue: Vec<A::Value>,
    /// Where the runner shares sums: what the late weights of each degree have in common, and the blocks of one degree.
    of_glue: Vec<Vec<A::Value>>,
    of_series: Vec<A::Value>,
    weights: Vec<A::Value>,
    block: Vec<A::Value>,
    spare: Vec<A::Value>,
}

/// Room for H at each of the `visits`, or for its sources, up to `order`.
pub(super) fn by_age<A: Arithmetic>(runner: &Runner<A>, visits: usize, order: usize) -> ByAge<A::Value> {
    (0..=order).map(|age| vec![runner.zeros(runner.monomials.block(order - age).end); visits]).collect()
}

impl<A: Arithmetic> Ager<A> {
    pub fn new(runner: &Runner<A>, order: usize) -> Self {
        let stations: usize = runner.stations();
        let link = |first_age: usize, kernel: &dyn Fn(usize, usize) -> Kernel| -> Vec<Vec<Routine<A>>> {
            let degrees = |age: usize| (0..=order + 1 - age.max(1)).filter(move |_| age >= first_age);
            (0..=order + 1).map(|age| degrees(age).map(|degree| runner.link(kernel(degree, age))).collect()).collect()
        };
        let shared: usize = if runner.shares_sums() { order + 2 } else { 0 };
        Self {
            order,
            aging: link(1, &|degree, age| Kernel::Aging { stations, degree, age }),
            aged_weights: link(1, &|degree, age| Kernel::AgedWeights { degree: degree + age, age }),
            late_weights: link(0, &|degree, age| Kernel::LateWeights { degree: degree + age, age }),
            missed_weights: (0..=order).map(|degree| runner.link(Kernel::MissedWeights { degree })).collect(),
            missed_glue: runner.empty_glue_table(order),
            of_glue: (0..shared).map(|degree| runner.zeros(layout::retrial_len(degree + 1))).collect(),
            of_series: runner.zeros(if shared > 0 { runner.monomials.block(order).end } else { 0 }),
            weights: runner.zeros(layout::step_len(order + 2)),
            block: runner.zeros(runner.monomials.block(order).len()),
            spare: runner.zeros(runner.monomials.block(order).len()),
        }
    }

    /// Writes the step of a `visit` whose glue period one customer misses.
    pub fn missed_step(
        &mut self,
        runner: &mut Runner<A>,
        inputs: &Inputs<A::Value>,
        weights: &Weights<A::Value>,
        visit: usize,
        out: &mut Step<A::Value>,
    ) {
        let gamma: &[A::Value] = &weights.phases[visit].families[Families::up_to(runner.degree).gamma..];
        for (glue, step) in self.missed_weights.iter().zip(&self.late_weights[0]) {
            runner.run(glue, inputs.visit(visit).retrials, &[], &mut self.missed_glue);
            runner.run(step, &self.missed_glue, gamma, &mut out.weights);
        }
        out.kind = StepKind::General;
        out.permutation.clone_from(&weights.steps[visit].permutation);
    }

    /// Adds to the `sources` of each age from 1 the terms that the step of `visit` makes of its `series`, as far as they go.
    fn add_aged(
        &mut self,
        runner: &mut Runner<A>,
        (visit, step): (usize, &Step<A::Value>),
        series: &[A::Value],
        sources: &mut [Vec<Vec<A::Value>>],
    ) {
        let top: usize = sources.len();
        if runner.shares_sums() {
            for total in 1..=top {
                runner.steps.prepare_aging(&runner.ar, total, [&step.weights, series], &mut self.of_series);
                for (age, sources) in (1..=total).zip(&mut *sources) {
                    runner.steps.finish_aging(&runner.ar, total, age, &self.of_series, &mut self.block);
                    self.add_block(runner, step, total - age, &mut sources[visit]);
                }
                runner.meter.pulse();
            }
            return;
        }
        // A block reads the weights of this age at the lower degrees too.
        for (age, sources) in (1..).zip(sources) {
            for degree in 0..=top - age {
                runner.run(&self.aged_weights[age][degree], &step.weights, &[], &mut self.weights);
                runner.run(&self.aging[age][degree], &self.weights, series, &mut self.block);
                self.add_block(runner, step, degree, &mut sources[visit]);
            }
        }
    }

    /// Adds the block at hand to `out`, as the station after `step` sees it.
    fn add_block(&mut self, runner: &Runner<A>, step: &Step<A::Value>, degree: usize, out: &mut [A::Value]) {
        step.hand_on(degree, &mut self.block, &mut self.spare);
        accumulate(&runner.ar, &mut out[runner.monomials.block(degree)], &self.block);
    }

    /// Writes what the arrivals during each step add to H, in the order of the visits.
    pub fn arrivals(
        &mut self,
        runner: &mut Runner<A>,
        steps: &[Step<A::Value>],
        series: &[Vec<A::Value>],
        out: &mut ByAge<A::Value>,
    ) {
        out.iter_mut().flatten().for_each(|source| source.fill(runner.ar.zero()));
        self.pass_on(runner, steps, series, out);
    }

    /// Writes the sources for the orbit of the station that has the `own` visits, from the first of those on. Those who
    /// arrive in its own glue periods never join that orbit.
    pub fn sources_for(
        &mut self,
        runner: &mut Runner<A>,
        own: &[usize],
        weights: &Weights<A::Value>,
        series: &[Vec<A::Value>],
        arrivals: &ByAge<A::Value>,
        out: &mut ByAge<A::Value>,
    ) {
        let first: usize = own[0];
        for (sources, arrivals) in out.iter_mut().zip(arrivals) {
            for (source, arrivals) in sources.iter_mut().zip(arrivals[first..].iter().chain(arrivals)) {
                source.clone_from_slice(arrivals);
            }
            own.iter().for_each(|visit| sources[visit - first].fill(runner.ar.zero()));
        }
        for &visit in own {
            let tables: &PhaseTables<A::Value> = &weights.phases[visit];
            let gamma: &[A::Value] = &tables.families[Families::up_to(runner.degree).gamma..];
            for (degree, table) in self.of_glue.iter_mut().enumerate() {
                runner.steps.prepare_late_weights(&runner.ar, degree, [&tables.glue, gamma], table);
                runner.meter.pulse();
            }
            for (age, sources) in (1..).zip(&mut *out) {
                for degree in 0..self.aging[age].len() {
                    if runner.shares_sums() {
                        let total: usize = degree + age;
                        runner.steps.finish_late_weights(
                            &runner.ar,
                            total,
                            age,
                            &self.of_glue[total],
                            &mut self.weights,
                        );
                    } else {
                        runner.run(&self.late_weights[age][degree], &tables.glue, gamma, &mut self.weights);
                    }
                    runner.run(&self.aging[age][degree], &self.weights, &series[visit], &mut self.block);
                    self.add_block(runner, &weights.steps[visit], degree, &mut sources[visit - first]);
                }
            }
        }
    }

    /// With `series` the terms of H with one power of θ at each visit, adds what they give to the `later` sources.
    pub fn pass_on(
        &mut self,
        runner: &mut Runner<A>,
        steps: &[Step<A::Value>],
        series: &[Vec<A::Value>],
        later: &mut [Vec<Vec<A::Value>>],
    ) {
        for (step, series) in steps.iter().enumerate().zip(series) {
            self.add_aged(runner, step, series, later);
        }
    }

    /// Of the terms of H with θ^`age` at one visit, writes those in the station's own variable to their places in `orbit`.
    pub fn keep_own(&self, runner: &Runner<A>, age: usize, series: &[A::Value], orbit: &mut [A::Value]) {
        for own in 0..=self.order - age {
            orbit[triangle(own, own + 1 + age)] = series[runner.monomials.block(own).start].clone();
        }
    }
}
