//! A lap of the marginal route's backward walk, on complex numbers. docs/mathematics.md derives its step.

use gluepoll_codegen::layout::retrial;

use super::closure::Closure;
use super::points::Points;
use super::sizes;
use super::stop::{Stop, Visit};
use super::times::{Time, Times};
use crate::arithmetic::DOUBLE;
use crate::engine::{Inputs, Means, Setup};
use crate::error::{Error, Result};
use crate::request::takes::transform::Obstacle;
use crate::request::{Meter, Reporter};
use crate::tails::cause::Cause;
use crate::{Discipline, Distribution, Model};

/// The work for each point of one evaluation of an exponential time, in `f64` operations. A step's own sums take as much.
const EVALUATION_WORK: f64 = 4.0;
/// The evaluations of the service time that a busy period commonly takes.
const BUSY_EVALUATIONS: f64 = 5.0;
/// A walk takes about this many laps, divided by the mixing.
const TYPICAL_LAPS: f64 = 20.0;

/// The relative error of the means up to which it is lost in that of ending a walk with them.
const MEANS_ERROR: f64 = 1e-7;

/// A product, as e^`exponent` (1 + `excess`). A constant time then takes no more than an addition.
#[derive(Clone, Copy, Default)]
pub(super) struct Factor {
    pub exponent: Points,
    excess: Points,
}

impl Factor {
    /// Multiplies by E[e^(xT)].
    #[inline(always)]
    fn include(&mut self, time: &Time, x: Points) {
        self.exponent += x * time.constant;
        if time.is_random() {
            self.excess = self.excess.compound(time.random_excess(x));
        }
    }

    #[inline(always)]
    fn less_one(&self) -> Points {
        self.exponent.exp_minus_one().compound(self.excess)
    }
}

/// A model in its unit of time.
pub(super) struct Ring {
    /// By visit.
    pub stops: Vec<Stop>,
    pub inputs: Inputs<f64>,
    pub means: Means<f64>,
    /// The least share by which a lap shrinks the variables.
    pub mixing: f64,
    pub closure: Closure,
    /// The work of one walk for one point.
    pub walk_work: f64,
    pub meter: Meter,
}

impl Ring {
    /// Refuses a model that has a time without a transform. Its laps are right only if no customer retries in a random glue.
    pub fn new(model: &Model, progress: &Reporter) -> Result<Self> {
        let too_near = || Error::Computation("the load is too near 1 for the transform route".to_owned());
        let inputs: Inputs<f64> = Setup::inputs_of(&DOUBLE, model, 1).ok_or_else(too_near)?;
        let is_enough = |means: &Means<f64>| model.itinerary.has_closed_means() || means.error <= MEANS_ERROR;
        let means: Means<f64> = Means::in_f64(&inputs, progress).filter(is_enough).ok_or_else(too_near)?;
        let mut times = Times::new(*inputs.unit());
        let mut stops: Vec<Stop> = Vec::new();
        for (visit, numbers) in inputs.visits().enumerate() {
            let index: usize = model.itinerary.station_of(visit);
            let station = &model.stations[index];
            let mut time =
                |time: &Distribution| times.of(time).ok_or_else(|| Obstacle::ListedMoments(index).error(model));
            let mut stop = Stop {
                station: index,
                arrival_rate: *numbers.arrival_rate,
                batch: station.batch.clone(),
                service: time(&station.service)?,
                switchover: match model.itinerary.has_no_idle_time() {
                    true => Time::constant(inputs.pause(&DOUBLE, &numbers)),
                    false => time(model.switchover_after(visit))?,
                },
                glue: station.glue.as_ref().map_or(Ok(Time::default()), |glue| time(&glue.length))?,
                retrial_time: *numbers.retrial_time,
                misses: numbers.before_drop()[retrial(1, 0, 0)],
                sticks: *numbers.sticks(),
                stays: *numbers.stays(),
                leaves: numbers.leaves(&DOUBLE),
                visit: Visit::Gated,
            };
            stop.visit = match station.discipline {
                Discipline::Gated => Visit::Gated,
                Discipline::Exhaustive => Visit::Exhaustive { turning_point: stop.find_turning_point() },
            };
            stops.push(stop);
        }
        let mixing: f64 = inputs.mixing(&DOUBLE);
        let walk_work: f64 = stops.iter().map(step_work).sum::<f64>() * TYPICAL_LAPS / mixing;
        let closure = Closure::new(model, &inputs);
        Ok(Self { closure, stops, inputs, means, mixing, walk_work, meter: Meter::new(progress) })
    }

    /// Each station, at its first visit.
    pub fn stations(&self) -> impl Iterator<Item = &Stop> {
        let itinerary = &self.inputs.itinerary;
        (0..itinerary.stations()).map(|index| &self.stops[itinerary.first_visit(index)])
    }

    /// A walk's product, less 1. Without any switchover that is its first order in ε, which is the exponent.
    #[inline(always)]
    pub fn excess_of(&self, factor: &Factor) -> Points {
        if self.inputs.itinerary.has_no_idle_time() { factor.exponent } else { factor.less_one() }
    }

    /// E[C].
    pub fn cycle(&self) -> f64 {
        *self.inputs.cycle()
    }

    /// The relative error that rounding leaves in a walk.
    pub fn noise(&self) -> f64 {
        8.0 * f64::EPSILON * (self.inputs.itinerary.most_visits() as f64 + self.mixing.recip())
    }

    /// Whether the transforms are known only where the real part is at most 0.
    pub fn has_fitted_time(&self) -> bool {
        self.stops.iter().any(|stop| [&stop.service, &stop.switchover, &stop.glue].into_iter().any(Time::is_fitted))
    }

    /// This many `steps` backwards from the glue start of the visit `from`. The `age` of a customer who waits at its station
    /// joins the other stations' variables all the way, except in that station's own glue.
    #[inline(always)]
    pub fn step_back(
        &self,
        from: usize,
        steps: usize,
        variables: &mut [Points],
        age: Points,
        factor: &mut Factor,
    ) -> Result<(), Cause> {
        let target: usize = self.stops[from].station;
        let mut total: Points = age;
        for variable in &*variables {
            total += *variable;
        }
        let mut visit: usize = from;
        for _ in 0..steps {
            visit = visit.checked_sub(1).unwrap_or(self.stops.len() - 1);
            let stop: &Stop = &self.stops[visit];
            let index: usize = stop.station;
            let own: Points = variables[index];
            let others: Points = total - own;
            let served: Points = match stop.visit {
                Visit::Gated => stop.work(total),
                Visit::Exhaustive { turning_point } => stop.busy_period(&others, turning_point)?,
            };
            factor.include(&stop.switchover, total);
            let in_glue: Points = others + served;
            factor.include(&stop.glue, if index == target { in_glue - age } else { in_glue });
            variables[index] = own * stop.stays + served * stop.sticks;
            total = others + variables[index];
        }
        Ok(())
    }
}

fn step_work(stop: &Stop) -> f64 {
    let of_constant: f64 = if stop.service.constant > 0.0 { 3.0 } else { 0.0 };
    let evaluations: f64 = match stop.visit {
        Visit::Gated => 1.0,
        Visit::Exhaustive { .. } => BUSY_EVALUATIONS,
    };
    let service: f64 =
        evaluations * (of_constant + stop.service.effort() + stop.batch.as_ref().map_or(0.0, sizes::effort));
    EVALUATION_WORK * (1.0 + service + stop.switchover.effort() + stop.glue.effort())
}
