//! From series that count batches to binomial moments of the customers.

use std::collections::BTreeMap;
use std::ops::Range;

use gluepoll_codegen::layout::Sizes;

use super::observed::Observed;
use super::sums::CountSums;
use crate::arithmetic::Field;
use crate::engine::tables::{Inputs, Routine, Runner, StationInputs};
use crate::kernel::{Kernel, Window};
use crate::request::Powers;

/// Turns the visited station's batches into customers, on one window.
pub(super) struct Customers<A: Field> {
    window: Window,
    substitute: Routine<A>,
    batch_rest: Routine<A>,
    /// Series in v, and in u = z − 1.
    of_batches: Vec<A::Value>,
    of_customers: Vec<A::Value>,
    /// What is left of the batch in service, in u.
    rest: Vec<A::Value>,
}

impl<A: Field> Customers<A> {
    pub fn new(runner: &Runner<A>, window: Window) -> Self {
        let series: Vec<A::Value> = runner.zeros(window.own + 1);
        Self {
            window,
            substitute: runner.link(Kernel::Customers { order: window.own }),
            batch_rest: runner.link(Kernel::BatchRest { window }),
            of_batches: series.clone(),
            of_customers: series.clone(),
            rest: series,
        }
    }

    /// As [`Observed::set_counts`], for a station whose customers may come in batches.
    #[inline(always)]
    pub fn set_counts(
        &mut self,
        runner: &mut Runner<A>,
        station: &StationInputs<A::Value>,
        sums: &CountSums<A::Value>,
        per_mass: &A::Value,
        range: Range<usize>,
        out: &mut Observed<A::Value>,
    ) {
        let ar: A = runner.ar.clone();
        runner.run(&self.batch_rest, station.sizes(), &sums.starts, &mut self.rest);

        self.substitute_in(runner, station, &sums.orbit);
        for (power, at) in (1..).zip(range.clone()) {
            out.orbit[at] = ar.mul(&self.of_customers[power], per_mass);
        }
        self.substitute_in(runner, station, &sums.waiting);
        for (power, at) in (1..).zip(range.clone()) {
            out.waiting[at] = ar.mul(&ar.add(&self.of_customers[power], &self.rest[power]), per_mass);
        }
        // The customer in service adds the factor 1 + u, and so a term of one power less.
        self.substitute_in(runner, station, &sums.serving);
        for (power, at) in range.enumerate() {
            let serving: A::Value = ar.mul(&ar.add(&self.of_customers[power], &self.rest[power]), per_mass);
            out.total[at] = ar.add(&out.waiting[at], &serving);
        }
    }

    /// Fills `of_customers` from a series `of_batches`.
    #[inline(always)]
    fn substitute_in(&mut self, runner: &mut Runner<A>, station: &StationInputs<A::Value>, of_batches: &[A::Value]) {
        runner.run(&self.substitute, station.sizes(), &of_batches[..=self.window.own], &mut self.of_customers);
    }

    /// The last term of the window for the total count, with the visited station's power in u.
    #[inline(always)]
    pub fn last_term(
        &mut self,
        runner: &mut Runner<A>,
        station: &StationInputs<A::Value>,
        [waiting, serving, starts]: [&[A::Value]; 3],
    ) -> A::Value {
        let ar: A = runner.ar.clone();
        let Window { own, others } = self.window;
        runner.run(&self.batch_rest, station.sizes(), starts, &mut self.rest);
        let mut term: A::Value = ar.zero();
        // The customer in service adds the factor 1 + u.
        for (series, power) in [(waiting, own), (serving, own - 1)] {
            for (m, coefficient) in self.of_batches.iter_mut().enumerate() {
                coefficient.clone_from(&series[self.window.at(m, others)]);
            }
            runner.run(&self.substitute, station.sizes(), &self.of_batches, &mut self.of_customers);
            term = ar.add(&term, &ar.add(&self.of_customers[power], &self.rest[power]));
        }
        term
    }
}

/// Turns the other stations' batches into customers, for the joint moments.
pub(super) struct JointCustomers<V> {
    /// For each target, those of the same stations that have no higher power.
    lower: Vec<Vec<usize>>,
    /// The input: each target's term at one visit, in which only the visited station counts customers.
    pub terms: Vec<V>,
}

impl<V: Clone> JointCustomers<V> {
    pub fn new(targets: &[Powers], zero: V) -> Self {
        let mut by_stations: BTreeMap<Vec<usize>, BTreeMap<&Powers, usize>> = BTreeMap::new();
        let stations_of = |target: &Powers| Vec::from_iter(target.iter().map(|&(station, _)| station));
        for (index, target) in targets.iter().enumerate() {
            by_stations.entry(stations_of(target)).or_default().insert(target, index);
        }
        let lower_than = |target: &Powers| {
            let is_lower = |other: &Powers| other.iter().zip(target).all(|(other, own)| other.1 <= own.1);
            let alike = by_stations[&stations_of(target)].iter();
            alike.filter(|(other, _)| is_lower(other)).map(|(_, &index)| index).collect()
        };
        Self { lower: targets.iter().map(lower_than).collect(), terms: vec![zero; targets.len()] }
    }

    /// The longest sum.
    pub fn len(&self) -> usize {
        self.lower.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// Adds the terms of a visit to the station `visited`, times `per_mass`, to `sums`.
    #[inline(always)]
    pub fn add<A: Field<Value = V>>(
        &self,
        ar: &A,
        inputs: &Inputs<V>,
        targets: &[Powers],
        visited: usize,
        per_mass: &V,
        sums: &mut [V],
    ) {
        for ((target, lower), sum) in targets.iter().zip(&self.lower).zip(sums) {
            let mut converted: V = ar.zero();
            'lower: for &index in lower {
                let mut term: V = self.terms[index].clone();
                for (&(station, batches), &(_, customers)) in targets[index].iter().zip(target) {
                    if station != visited {
                        term = ar.mul(&term, &inputs.station(station).sizes()[Sizes::Powers.at(batches, customers)]);
                    } else if batches != customers {
                        continue 'lower;
                    }
                }
                converted = ar.add(&converted, &term);
            }
            *sum = ar.mul_add(&converted, per_mass, sum);
        }
    }
}
