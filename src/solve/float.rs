//! Solving in `f64`, and knowing when that was not enough.

use gluepoll_codegen::layout::Sizes;

use crate::arithmetic::float::{MODERATE, is_moderate};
use crate::arithmetic::{DOUBLE, DOUBLE_BITS, Double};
use crate::engine::{Inputs, LaneEngine, Observed, Setup, lane_count, lane_engine, marginals_in_f64};
use crate::model::{CheckedStation, Model, Rates};
use crate::request::Task;
use crate::solve::figures::{Accuracy, Finisher};
use crate::{Method, Number, Precision, Route, Solution};

/// The promised bound on the relative error of raw and factorial moments, waits and workloads.
pub(crate) const PROMISE: f64 = 1e-9;
/// The promised bound for figures formed by subtraction.
pub(crate) const CENTRED_PROMISE: f64 = 1e-7;
/// Up to here 1/n! and the binomial coefficients leave the room that [`MODERATE`] assumes.
const MAX_DEGREE: usize = 101;
/// Beyond this, cumulants keep their promise too rarely for `f64` to be worth a try.
const MAX_CENTRED_DEGREE: usize = 41;

/// The most models in a register, for any instruction set.
pub(crate) const MAX_LANES: usize = 8;
/// Lanes multiply the memory, and pay only while their arrays stay near the caches.
const LANES_BYTES: f64 = 64e6;

pub(crate) fn runs_in_f64(task: &Task) -> bool {
    task.options.method == Method::Fast
        && task.options.precision == Precision::Float
        && task.options.asymptote.is_none()
}

pub(crate) fn fits_lanes(task: &Task) -> bool {
    task.float_cost().bytes * MAX_LANES as f64 <= LANES_BYTES.min(task.options.max_memory)
}

/// What an `f64` solve achieved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Outcome {
    Failed,
    /// The figures lie within their stated bounds, which are wider than promised.
    Bounded,
    AsPromised,
}

/// Stores the bounds in `solution`, and compares them with the promises.
pub(crate) fn grade(accuracy: &Accuracy<f64>, solution: &mut Solution) -> Outcome {
    (solution.relative_error, solution.centred_error) =
        (Number::Float(accuracy.relative), Number::Float(accuracy.centred));
    match accuracy.is_bounded {
        true if accuracy.relative <= PROMISE && accuracy.centred <= CENTRED_PROMISE => Outcome::AsPromised,
        true => Outcome::Bounded,
        false => Outcome::Failed,
    }
}

/// From models to solutions in `f64`: load some lanes, run, then finish each.
/// After its first model the joint route allocates nothing.
pub(crate) struct F64Pipeline {
    /// The joint route's, once a model has taken it.
    engine: Option<Box<dyn LaneEngine>>,
    packed: bool,
    /// Whether it has a lane to run.
    is_loaded: bool,
    routes: [Route; MAX_LANES],
    setup: Setup<Double>,
    inputs: Vec<Inputs<f64>>,
    observed: Observed<f64>,
    finisher: Finisher<Double>,
}

impl F64Pipeline {
    /// `None` if the task is for another method or arithmetic, or its order is beyond `f64`.
    pub fn new(task: &Task, packed: bool) -> Option<Self> {
        (runs_in_f64(task) && task.degree <= if task.wanted.centred { MAX_CENTRED_DEGREE } else { MAX_DEGREE }).then(
            || Self {
                engine: None,
                packed,
                is_loaded: false,
                routes: Default::default(),
                setup: Setup::new(DOUBLE, task.stations, task.degree),
                inputs: vec![Inputs::for_task(task, 0.0); lane_count(task, packed)],
                observed: Observed::new(task, 0.0),
                finisher: Finisher::new(DOUBLE, task),
            },
        )
    }

    pub fn lanes(&self) -> usize {
        self.inputs.len()
    }

    /// Loads the shapes of `model` with `rates`, each within `roundings` of its true value.
    /// Returns false, leaving the lane as it was, if `f64` cannot hold them or no route is open.
    pub fn load(&mut self, lane: usize, task: &Task, model: &Model, rates: &[Rates<f64>], roundings: f64) -> bool {
        let inputs: &mut Inputs<f64> = &mut self.inputs[lane];
        let fits = model.fits_double
            && self.setup.fill(model, rates, roundings, inputs).is_some()
            && inputs.values.iter().fold(true, |fits, value| fits & (*value < MODERATE));
        let Some(Ok(route)) = fits.then(|| task.route(model, inputs.mixing(&DOUBLE), DOUBLE_BITS)) else {
            return false;
        };
        self.routes[lane] = route;
        if route == Route::Joint {
            self.engine.get_or_insert_with(|| lane_engine(task, self.packed)).load(lane, inputs);
            self.is_loaded = true;
        }
        true
    }

    pub fn run(&mut self) {
        if let Some(engine) = self.engine.as_mut().filter(|_| std::mem::take(&mut self.is_loaded)) {
            engine.run();
        }
    }

    pub fn finish(
        &mut self,
        lane: usize,
        task: &Task,
        model: &Model,
        rates: &[Rates<f64>],
        out: &mut Solution,
    ) -> Outcome {
        if !self.observe(lane, task, model) {
            return Outcome::Failed;
        }
        grade(&self.finisher.finish(task, rates, &self.inputs[lane], &self.observed, out), out)
    }

    /// Fills `observed`, and says whether it stayed within the range of `f64`.
    fn observe(&mut self, lane: usize, task: &Task, model: &Model) -> bool {
        match (self.routes[lane], &self.engine) {
            (Route::Joint, Some(engine)) => engine.read(lane, &mut self.observed),
            _ => match marginals_in_f64(&self.inputs[lane], task) {
                Some(observed) => self.observed = observed,
                None => return false,
            },
        }
        is_clear_of_underflow(task, model, &self.inputs[lane], &self.observed)
    }

    /// The binomial moments of one model, and their unit of time, if they keep the promise.
    pub fn observe_alone(mut self, task: &Task, model: &Model) -> Option<(Observed<f64>, f64)> {
        self.load(0, task, model, &model.rates, 1.0).then(|| self.run())?;
        (self.observe(0, task, model) && self.observed.error <= PROMISE)
            .then(|| (self.observed, *self.inputs[0].unit()))
    }

    /// Loads, runs and finishes one model.
    pub fn solve(&mut self, task: &Task, model: &Model, out: &mut Solution) -> Outcome {
        if !self.load(0, task, model, &model.rates, 1.0) {
            return Outcome::Failed;
        }
        self.run();
        self.finish(0, task, model, &model.rates, out)
    }
}

/// Whether every moment is either certainly 0, or so large that underflow cannot have touched it,
/// both as it stands and before it was multiplied by powers of λ.
pub(crate) fn is_clear_of_underflow(
    task: &Task,
    model: &Model,
    inputs: &Inputs<f64>,
    observed: &Observed<f64>,
) -> bool {
    let rate = |index: usize| *inputs.station(index).arrival_rate;
    // The factor by which a term of the series grows on its way to a binomial moment of this `power`.
    let floor = |index: usize, power: usize| match task.itinerary.has_batches() {
        true => (1..=power).map(|m| inputs.station(index).sizes()[Sizes::Powers.at(m, power)]).sum::<f64>().max(1.0),
        false => rate(index).max(1.0).powi(power as i32),
    };
    let has_idle_work = !task.itinerary.has_no_idle_time() && inputs.stations().any(|station| *station.load() > 0.0);
    let marginals_are_clear = |index: usize| {
        let (is_empty, has_no_orbit) =
            (task.options.epoch.finds_emptied(model, index), task.options.epoch.empties_orbit(model, index));
        let mut least: f64 = 1.0 / MODERATE;
        is_empty
            || (index * task.order()..(index + 1) * task.order()).all(|at| {
                least = match task.itinerary.has_batches() {
                    true => floor(index, at + 1 - index * task.order()) / MODERATE,
                    false => least * rate(index).max(1.0),
                };
                observed.waiting[at] >= least
                    && (observed.orbit[at] >= least || has_no_orbit || !task.wanted.orbit_and_waiting)
            })
    };
    let target_is_clear = |(target, moment): (&Vec<(usize, usize)>, &f64)| {
        target.iter().any(|factor| rate(factor.0) == 0.0 || task.options.epoch.finds_emptied(model, factor.0))
            || moment * MODERATE >= target.iter().map(|&(index, power)| floor(index, power)).product()
    };
    let loss_is_clear = |(loss, station): (&f64, &CheckedStation)| station.drop.is_none() || is_moderate(*loss);
    (0..task.stations).all(|index| rate(index) == 0.0 || marginals_are_clear(index))
        && (!task.wanted.throughput_and_loss || observed.loss.iter().zip(&model.stations).all(loss_is_clear))
        && task.targets.iter().zip(&observed.joint).all(target_is_clear)
        && observed
            .mean_wait
            .iter()
            .chain(&observed.wait)
            .chain(&observed.served)
            .chain(observed.idle_work.iter().filter(|_| has_idle_work))
            .all(|&value| is_moderate(value))
}
