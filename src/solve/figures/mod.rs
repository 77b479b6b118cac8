//! From binomial moments to the figures of a [`Solution`], each with its error.

mod closed_forms;
mod moments;
mod publisher;

pub(crate) use closed_forms::approximate_waits;
use moments::MomentMaker;
pub(crate) use publisher::Publish;
use publisher::Publisher;

use crate::arithmetic::{DOUBLE_BITS, Function};
use crate::engine::{Inputs, Observed, StationInputs};
use crate::model::Rates;
use crate::request::Task;
use crate::{JointMoment, KernelKind, Method, Moments, Route, Solution, StationSolution, Warning};

/// The decimal places of an approximation's error that a relative error of 1e-9 supports.
const APPROXIMATION_PLACES: usize = 8;

/// How far a solution can be trusted.
pub(crate) struct Accuracy<V> {
    pub relative: V,
    pub centred: V,
    /// False if a figure left the arithmetic's range, or drowned in its error.
    pub is_bounded: bool,
}

/// Fills solutions, reusing their lists and its own.
pub(crate) struct Finisher<A: Publish> {
    publisher: Publisher<A>,
    moments: MomentMaker<A::Value>,
    means: Vec<A::Value>,
    variances: Vec<A::Value>,
    waits: Vec<A::Value>,
    wait_series: Vec<A::Value>,
    arrivals: Vec<A::Value>,
    mg1_work: Vec<A::Value>,
}

impl<A: Publish> Finisher<A> {
    pub fn new(ar: A, task: &Task) -> Self {
        let (per_station, per_order) = (vec![ar.zero(); task.stations], vec![ar.zero(); task.order() + 1]);
        Self {
            moments: MomentMaker::new(&ar, task.order(), task.degree - 1, task.itinerary.is_fluid()),
            publisher: Publisher::new(ar, task.options.precision.digits()),
            means: per_station.clone(),
            variances: per_station.clone(),
            waits: per_station,
            wait_series: per_order.clone(),
            arrivals: per_order.clone(),
            mg1_work: per_order,
        }
    }

    /// Fills all of `out` that `task` wants, except the two error bounds, which it returns.
    pub fn finish(
        &mut self,
        task: &Task,
        rates: &[Rates<A::Value>],
        inputs: &Inputs<A::Value>,
        observed: &Observed<A::Value>,
        out: &mut Solution,
    ) -> Accuracy<A::Value> {
        let ar: A = self.publisher.ar.clone();
        self.publisher.reset();
        (out.order, out.epoch, out.method, out.precision_bits) =
            (task.order(), task.options.epoch, task.options.method, ar.bits());
        out.precision = task.options.precision;
        out.route = observed.route;
        out.asymptote = task.itinerary.asymptote();
        let kernels = if out.route == Route::Marginal {
            task.walk_kernels.filter(|_| ar.bits() == Some(DOUBLE_BITS))
        } else {
            task.kernels
        };
        out.kernel = (out.method == Method::Fast).then_some(if kernels.is_some() {
            KernelKind::Generated
        } else {
            KernelKind::Table
        });
        out.load = self.publisher.number(&ar.sum(inputs.stations().map(|station| station.load())));
        out.mean_cycle = self.publisher.number(&ar.mul(&inputs.mean_cycle(&ar), inputs.unit()));
        out.stations.resize_with(task.stations, StationSolution::default);

        // A raw moment sums one product for each binomial moment, and a weight k!·S(n, k) has two
        // roundings for each order. The cost sums one for each station.
        let summands: usize =
            task.joints.iter().map(|joint| joint.targets.len()).fold(task.stations.max(4 * task.degree), usize::max);
        let mut relative: A::Value = ar.add(&observed.error, &ar.roundings(2.0 * summands as f64));
        let mut cost: A::Value = ar.zero();
        for (index, station) in out.stations.iter_mut().enumerate() {
            if ar.bits() != Some(DOUBLE_BITS) {
                task.options.progress.report("moments", index, task.stations);
            }
            let own: StationInputs<A::Value> = inputs.station(index);
            let mut wait: A::Value = observed.mean_wait[index].clone();
            let mut customers: A::Value = rates[index].arrival_rate.clone();
            if let Some(ahead) = own.ahead() {
                wait = ar.add(&wait, &ar.div(&ahead[1], &ahead[0]));
                customers = ar.mul(&customers, &ahead[0]);
            }
            let wait: A::Value = ar.mul(&wait, inputs.unit());
            cost = ar.mul_add(&rates[index].weight, &wait, &cost);
            station.load = self.publisher.number(own.load());
            if task.wanted.throughput_and_loss {
                station.throughput =
                    self.publisher.product(&customers, observed.served.get(index).unwrap_or(&ar.one()));
                station.loss = self.publisher.number(observed.loss.get(index).unwrap_or(&ar.zero()));
            }
            let service: A::Value =
                if task.itinerary.is_fluid() { ar.zero() } else { rates[index].mean_service.clone() };
            station.mean_sojourn = self.publisher.number(&ar.add(&wait, &service));
            station.mean_wait = self.publisher.number(&wait);
            if task.options.waits {
                self.times(task, inputs, observed, index, &relative, station);
            }
            self.counts(task, observed, index, &relative, station);
        }
        out.cost = self.publisher.number(&cost);
        if task.wanted.covariance {
            self.covariances(observed, &relative, out);
        }
        self.joint_moments(task, observed, out);
        if task.wanted.approximation {
            self.approximation(inputs, observed, out);
        } else {
            out.leave_out_closed_forms();
        }
        if task.wanted.workload {
            relative = ar.larger(relative, self.workload(inputs, observed, out));
        } else {
            out.workload = None;
        }
        out.warnings.clear();
        out.warnings.extend(self.publisher.zeroed.then_some(Warning::IndistinguishableFromZero));
        // The bounds are of first order. While they are below 1e-3, 1% more covers the rest.
        let is_bounded = !self.publisher.failed && ar.above(&ar.one(), &ar.mul(&ar.count(1000), &relative));
        let relative: A::Value = ar.div(&ar.mul(&relative, &ar.count(101)), &ar.count(100));
        // Kurtosis has the most factors: a fourth moment and two variances.
        let centred: A::Value = ar.mul(&ar.count(3), &ar.add(&self.publisher.centred_error, &relative));
        Accuracy { relative, centred, is_bounded }
    }

    fn counts(
        &mut self,
        task: &Task,
        observed: &Observed<A::Value>,
        index: usize,
        error: &A::Value,
        out: &mut StationSolution,
    ) {
        let counts = [
            (&observed.orbit, &mut out.orbit),
            (&observed.waiting, &mut out.waiting),
            (if task.itinerary.is_fluid() { &observed.waiting } else { &observed.total }, &mut out.total),
        ];
        for (binomial, moments) in counts.into_iter().skip(if task.wanted.orbit_and_waiting { 0 } else { 2 }) {
            self.moments.raw(&mut self.publisher, &binomial[index * task.order()..], moments);
            if task.wanted.centred {
                let one: A::Value = self.publisher.ar.one();
                self.moments.centred(&mut self.publisher, [error, &one], moments);
            }
        }
        if task.wanted.covariance {
            (self.means[index], self.variances[index]) = (self.moments.raw[1].clone(), self.moments.central[2].clone());
        }
    }

    /// The wait, and the sojourn time, which adds an independent service.
    fn times(
        &mut self,
        task: &Task,
        inputs: &Inputs<A::Value>,
        observed: &Observed<A::Value>,
        index: usize,
        error: &A::Value,
        out: &mut StationSolution,
    ) {
        let (ar, series) = (self.publisher.ar.clone(), &observed.wait[index * (task.wait_order + 1)..]);
        let service: &[A::Value] = inputs.station(index).own_service;
        // The first two terms are known more directly.
        let of_batch = |n: usize| match n {
            0 => ar.one(),
            1 => observed.mean_wait[index].clone(),
            _ => series[n].clone(),
        };
        // A customer also waits for those ahead of it in its batch.
        let waits: &mut [A::Value] = &mut self.wait_series;
        for (n, wait) in waits.iter_mut().enumerate() {
            *wait = match inputs.station(index).ahead() {
                Some(ahead) => {
                    let sum: A::Value = (0..=n).fold(ar.zero(), |sum, k| ar.mul_add(&of_batch(k), &ahead[n - k], &sum));
                    ar.div(&sum, &ahead[0])
                }
                None => of_batch(n),
            };
        }
        let wait = |n: usize| waits[n].clone();
        let sojourn = |n: usize| (0..=n).fold(ar.zero(), |sum, k| ar.mul_add(&wait(k), &service[n - k], &sum));
        for (term, moments) in [(&wait as &dyn Fn(usize) -> A::Value, &mut out.wait), (&sojourn, &mut out.sojourn)] {
            let moments: &mut Moments = moments.get_or_insert_default();
            self.moments.raw_of_time(&mut self.publisher, term, inputs.unit(), moments);
            if task.wanted.centred_waits {
                self.moments.centred(&mut self.publisher, [error, inputs.unit()], moments);
            }
        }
    }

    fn covariances(&mut self, observed: &Observed<A::Value>, error: &A::Value, out: &mut Solution) {
        let (ar, stations) = (self.publisher.ar.clone(), self.means.len());
        out.covariance.resize_with(stations, || vec![Default::default(); stations]);
        out.correlation.resize_with(stations, || vec![None; stations]);
        let mut products = observed.joint.iter();
        for first in 0..stations {
            let variance: &A::Value = &self.variances[first];
            out.covariance[first][first] = self.publisher.number(variance);
            out.correlation[first][first] = (!ar.is_zero(variance)).then(|| self.publisher.root(&ar.one(), variance));
            for (second, product) in (first + 1..stations).zip(&mut products) {
                let means: A::Value = ar.mul(&self.means[first], &self.means[second]);
                let variances: A::Value = ar.mul(variance, &self.variances[second]);
                let mut covariance: A::Value = ar.sub(product, &means);
                if !self.publisher.is_exact() {
                    // Asked-for digits are digits of the covariance itself, however weak it is.
                    let scale =
                        ar.evaluate(Function::SquareRoot, &variances).ok().filter(|_| self.publisher.digits.is_none());
                    self.publisher.judge(
                        &mut covariance,
                        &ar.mul(error, &ar.mul_add(&ar.count(2), &means, product)),
                        scale,
                        &means,
                    );
                }
                out.covariance[first][second] = self.publisher.number(&covariance);
                out.correlation[first][second] = ar
                    .above(&variances, &ar.zero())
                    .then(|| self.publisher.root(&ar.div(&ar.mul(&covariance, &covariance), &variances), &covariance));
                out.covariance[second][first] = out.covariance[first][second].clone();
                out.correlation[second][first] = out.correlation[first][second].clone();
            }
        }
    }

    fn joint_moments(&mut self, task: &Task, observed: &Observed<A::Value>, out: &mut Solution) {
        let ar: A = self.publisher.ar.clone();
        out.joint.resize_with(task.joints.len(), JointMoment::default);
        for (joint, moment) in task.joints.iter().zip(&mut out.joint) {
            let raw: A::Value = joint.targets.iter().fold(ar.zero(), |sum, &target| {
                let weights =
                    task.targets[target].iter().map(|&(station, k)| self.moments.surjections(joint.powers[station], k));
                ar.add(&sum, &weights.fold(observed.joint[target].clone(), |term, weight| ar.mul(&term, weight)))
            });
            moment.powers.clone_from(&joint.powers);
            moment.raw = self.publisher.number(&raw);
        }
    }

    fn approximation(&mut self, inputs: &Inputs<A::Value>, observed: &Observed<A::Value>, out: &mut Solution) {
        let ar: A = self.publisher.ar.clone();
        let law: A::Value = approximate_waits(&ar, inputs, &mut self.waits);
        out.conservation_law = self.publisher.number(&ar.mul(&law, inputs.unit()));
        for ((station, approximate), exact) in out.stations.iter_mut().zip(&self.waits).zip(&observed.mean_wait) {
            station.approximate_wait = self.publisher.number(&ar.mul(approximate, inputs.unit()));
            if ar.above(exact, &ar.zero()) {
                let error: A::Value = ar.div(&ar.sub(approximate, exact), exact);
                station.approximation_error = ar.publish_places(&error, APPROXIMATION_PLACES, self.publisher.digits);
            } else {
                station.approximation_error = self.publisher.number(&ar.zero());
            }
        }
    }

    /// Returns the workload's relative error.
    fn workload(&mut self, inputs: &Inputs<A::Value>, observed: &Observed<A::Value>, out: &mut Solution) -> A::Value {
        let (ar, idle) = (self.publisher.ar.clone(), &observed.idle_work);
        closed_forms::mg1_work(&ar, inputs, &mut self.arrivals, &mut self.mg1_work);
        let workload = out.workload.get_or_insert_default();
        [&mut workload.raw, &mut workload.mg1, &mut workload.idle].into_iter().for_each(Vec::clear);
        let (mut factor, mut cancellation): (A::Value, A::Value) = (ar.one(), ar.one());
        for n in 1..idle.len() {
            factor = ar.mul(&ar.mul(&factor, &ar.count(n)), inputs.unit());
            let total: A::Value = (0..=n).fold(ar.zero(), |sum, k| ar.mul_add(&self.mg1_work[k], &idle[n - k], &sum));
            // Where any part is not 0, a part that is has underflowed. Without any switchover the idle part is 0 by itself.
            let has_no_work: bool = match inputs.itinerary.has_no_idle_time() {
                true => inputs.stations().all(|station| ar.is_zero(station.load())),
                false => ar.is_zero(&idle[n]),
            };
            for (list, value, is_zero) in [
                (&mut workload.raw, &total, has_no_work),
                (&mut workload.mg1, &self.mg1_work[n], has_no_work),
                (&mut workload.idle, &idle[n], ar.is_zero(&idle[n])),
            ] {
                let moment: A::Value = ar.mul(value, &factor);
                self.publisher.failed |=
                    !ar.is_in_range(&factor) || !ar.is_in_range(value) || ar.is_zero(&moment) != is_zero;
                list.push(self.publisher.number(&moment));
            }
            if !self.publisher.is_exact() && !ar.is_zero(&observed.idle_work_scale[n]) {
                match ar.above(&idle[n], &ar.zero()) {
                    true => cancellation = ar.larger(cancellation, ar.div(&observed.idle_work_scale[n], &idle[n])),
                    false => self.publisher.failed = true,
                }
            }
        }
        // Order n of the M/G/1 part divides by 1 − ρ n times, which is half a closed form's error each.
        let per_order: A::Value =
            ar.mul_add(&ar.count(2), inputs.moment_error(), &ar.div(inputs.closed_form_error(), &ar.count(2)));
        let mg1_error: A::Value = ar.mul(&ar.count(idle.len()), &ar.add(&per_order, &ar.roundings(idle.len() as f64)));
        ar.mul_add(&cancellation, &observed.error, &mg1_error)
    }
}
