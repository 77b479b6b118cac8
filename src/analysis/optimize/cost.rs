//! The cost as a function of the glue lengths.

use super::Objective;
use crate::analysis::means::{mean_waits, solve_means};
use crate::arithmetic::{DOUBLE, Double};
use crate::engine::{Inputs, Orders, Setup};
use crate::error::{Error, Result};
use crate::model::Rates;
use crate::request::{Task, Wanted};
use crate::solve::figures::approximate_waits;
use crate::solve::{MAX_LANES, Outcome, fits_lanes};
use crate::study::{Job, Worker};
use crate::{Model, Options, Precision, Route};

/// The error bound up to which a cost in `f64` is used. Bounds are wide in heavy traffic, and where a
/// station of weight 0 has almost no glue; true errors are some hundred times smaller.
#[derive(Clone, Copy)]
pub(super) struct Tolerance(f64);

impl Tolerance {
    /// Enough to find the basin of a minimum.
    pub const ROUGH: Self = Self(1e-5);
    /// Enough to confirm one.
    pub const FINE: Self = Self(1e-10);
}

const IN_FULL: Precision = Precision::Digits(16);

pub(super) fn weighted(model: &Model, waits: impl Iterator<Item = f64>) -> f64 {
    model.stations.iter().zip(waits).map(|(station, wait)| station.weight.rounded * wait).sum()
}

/// A gradient fills whole registers, and only the joint route gains from that.
fn task_for(model: &Model, options: &Options) -> Result<Task> {
    let task = Task::new(&model.itinerary, options, Wanted::default())?;
    let joint = Task::new(&model.itinerary, &options.clone().route(Route::Joint), Wanted::default());
    let is_faster =
        |joint: &Task| fits_lanes(joint) && joint.float_cost().work <= MAX_LANES as f64 * task.usual_work(model);
    Ok(joint.ok().filter(is_faster).unwrap_or(task))
}

pub(super) struct Problem {
    pub model: Model,
    /// Its stations in the paper's cycle, which the approximation needs. For any other model that only suggests where to start.
    plain: Model,
    /// The indices of the stations with a glue period.
    pub variables: Vec<usize>,
    /// `None` for the approximate objective.
    task: Option<Task>,
}

impl Problem {
    pub fn new(model: Model, objective: Objective, options: &Options) -> Result<Self> {
        model.check_solvable(1, Precision::Float)?;
        let options = Options { order: 1, progress: options.progress.muted(), ..options.clone() };
        let task = (objective == Objective::Exact).then(|| task_for(&model, &options)).transpose()?;
        Ok(Self {
            variables: (0..model.station_count()).filter(|&index| model.stations[index].glue.is_some()).collect(),
            plain: Model::from_checked(model.stations.clone())?,
            model,
            task,
        })
    }

    pub fn current_glue(&self) -> Vec<f64> {
        self.variables.iter().map(|&index| self.model.rates[index].mean_glue).collect()
    }

    /// The shortest time between retrials; at a set-up time, its length.
    pub fn shortest_time(&self) -> f64 {
        let times = self
            .variables
            .iter()
            .map(|&index| &self.model.rates[index])
            .map(|rates| rates.retrial_rate.map_or(rates.mean_glue, f64::recip));
        times.fold(f64::INFINITY, f64::min)
    }

    pub fn model_with(&self, glue: &[f64]) -> Result<Model> {
        let mut stations = self.model.stations.clone();
        for (period, &mean) in stations.iter_mut().filter_map(|station| station.glue.as_mut()).zip(glue) {
            period.length = period.length.with_mean(mean)?;
        }
        self.model.with_stations(stations)
    }

    /// It is infinite where the waits are.
    fn cost_in_full(&self, glue: &[f64], options: &Options) -> Result<f64> {
        match solve_means(&self.model_with(glue)?, &options.clone().precision(IN_FULL)) {
            Ok(solution) => Ok(weighted(&self.model, mean_waits(&solution))),
            // With drops and a load above 1, long glue keeps too many customers.
            Err(Error::Unstable { .. } | Error::InfiniteMoment { .. }) => Ok(f64::INFINITY),
            Err(other) => Err(other),
        }
    }

    pub fn evaluator(&self, tolerance: Tolerance) -> Evaluator<'_> {
        let exact = self.task.as_ref().map(|task| (task, Worker::new(task)));
        Evaluator {
            rates: vec![self.model.rates.clone(); exact.as_ref().map_or(1, |exact| exact.1.lanes())],
            exact,
            tolerance,
            ..self.approximate_evaluator()
        }
    }

    pub fn approximate_evaluator(&self) -> Evaluator<'_> {
        let stations: usize = self.model.station_count();
        Evaluator {
            problem: self,
            rates: vec![self.model.rates.clone()],
            exact: None,
            tolerance: Tolerance::ROUGH,
            setup: Setup::new(DOUBLE, stations, 2),
            inputs: Inputs::new(&self.plain.itinerary, Orders { degree: 2, wait: 0 }, 0.0),
        }
    }
}

pub(super) struct Evaluator<'a> {
    problem: &'a Problem,
    /// One set for each lane.
    rates: Vec<Vec<Rates<f64>>>,
    exact: Option<(&'a Task, Worker)>,
    tolerance: Tolerance,
    setup: Setup<Double>,
    inputs: Inputs<f64>,
}

impl Evaluator<'_> {
    pub fn cost(&mut self, glue: &[f64]) -> Result<f64> {
        Ok(self.costs(1, |_| glue.to_vec())?[0])
    }

    /// The costs of the designs `glue(0)` to `glue(count − 1)`, several to a register.
    pub fn costs(&mut self, count: usize, glue: impl Fn(usize) -> Vec<f64>) -> Result<Vec<f64>> {
        let Problem { model, variables, .. } = self.problem;
        let mut costs: Vec<Result<f64>> = Vec::with_capacity(count);
        while costs.len() < count {
            let designs: Vec<Vec<f64>> = (costs.len()..count).take(self.rates.len()).map(&glue).collect();
            for (rates, design) in self.rates.iter_mut().zip(&designs) {
                variables.iter().zip(design).for_each(|(&index, &mean)| rates[index].mean_glue = mean);
            }
            let Some((task, worker)) = &mut self.exact else {
                costs.push(self.approximate_cost(&designs[0]));
                continue;
            };
            let job = |lane: usize| Some(Job { model, rates: &self.rates[lane], roundings: 1.0 });
            worker.solve(task, designs.len(), Outcome::Bounded, job, |lane, solution| {
                costs.push(match solution.filter(|solution| solution.relative_error.to_f64() <= self.tolerance.0) {
                    Some(solution) => Ok(weighted(model, mean_waits(solution))),
                    None => self.problem.cost_in_full(&designs[lane], &task.options),
                });
            });
        }
        costs.into_iter().collect()
    }

    fn approximate_cost(&mut self, glue: &[f64]) -> Result<f64> {
        let model: &Model = &self.problem.plain;
        if model.can_lose() || model.itinerary.has_batches() {
            return self.problem.cost_in_full(glue, &Options::new()).or(Ok(f64::INFINITY));
        }
        let mut waits: Vec<f64> = vec![0.0; model.station_count()];
        if self.setup.fill(model, &self.rates[0], 1.0, &mut self.inputs).is_some()
            && *self.inputs.closed_form_error() <= self.tolerance.0
        {
            approximate_waits(&DOUBLE, &self.inputs, &mut waits);
            return Ok(weighted(model, waits.into_iter()) * self.inputs.unit());
        }
        let plain = Model::from_checked(self.problem.model_with(glue)?.stations)?;
        let approximation = crate::approximate(&plain, &Options::new().precision(IN_FULL))?;
        Ok(weighted(model, approximation.approximate_wait.iter().map(crate::Number::to_f64)))
    }
}
