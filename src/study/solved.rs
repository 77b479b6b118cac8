//! The points of a sweep, solved several to a register.

use std::ops::Range;

use super::grid::Grid;
use super::rows::Chunk;
use super::tails::{check_tails, has_tails, only_tails, with_tails};
use super::worker::{Crew, Job, Worker, chunk_len, solve_alone};
use super::{Axis, Column, Selection};
use crate::arithmetic::float::is_moderate;
use crate::error::{Error, Remedy, Result};
use crate::model::Rates;
use crate::request::{Task, takes};
use crate::solve::Outcome;
use crate::{Method, Model, Number, Options, Solution};

/// One point, ready for a lane.
enum Prepared<'a> {
    /// It has the shapes of `model`, and the lane's rates, each within `roundings` of the true one.
    Rates { model: &'a Model, roundings: f64 },
    /// It needs a model of its own.
    Model(Box<Model>),
    /// Its values make no model.
    Invalid,
}

pub(super) struct Solved {
    /// The model with each axis at a positive, finite value. All such points share its shapes, its zeros and its
    /// stations with retrials. `None` if an axis changes a shape, or if those points cannot be solved.
    ordinary: Option<Model>,
    pub columns: Vec<Column>,
    has_only_tails: bool,
    pub crew: Crew,
}

impl Solved {
    /// Checks everything that does not depend on the point.
    pub fn new(grid: &Grid, selection: &Selection, options: &Options) -> Result<Self> {
        let Grid { model, axes, .. } = grid;
        model.check_has_formulas(Remedy::SimulateEachPoint)?;
        if let Some(axis) = axes.iter().find(|axis| axis.path().needs_simulation()) {
            return Err(Error::Request(format!(
                "`{}` has no exact solution; {}",
                axis.path(),
                Remedy::SimulateEachPoint
            )));
        }
        let (needed, wanted) = selection.request(options);
        let task = Task::new(&model.itinerary, &needed, wanted)?;
        let columns: Vec<Column> = selection.columns(model)?;
        check_tails(&columns, options)?;
        // The columns have refused every other obstacle.
        if wanted.approximation && takes::closed_forms::obstacle(&model.itinerary, options.asymptote).is_some() {
            return Err(Error::Request("`approximate_wait` is not computed for a limit; take `mean_wait`".to_owned()));
        }
        let make_ordinary = || -> Result<Model> {
            let ordinary: Model = grid.ordinary_model()?;
            if selection.has_only_tails() {
                takes::tails::in_model(&ordinary).map_or(Ok(()), Err)?;
            } else {
                task.check_shapes(&ordinary)?;
            }
            options.epoch.check_occurs(&ordinary)?;
            match options.method {
                Method::Fast => {}
                Method::Paper | Method::Direct => takes::paper::check(Some(&ordinary), &needed)?,
            }
            Ok(ordinary)
        };
        // What is ruled out there is ruled out at every point, unless one has no retrials.
        let ordinary: Option<Model> = match axes.iter().all(|axis| axis.path().keeps_shapes(model)).then(make_ordinary)
        {
            Some(Err(_)) if axes.iter().any(Axis::has_infinity) => None,
            checked => checked.transpose()?,
        };
        // The lanes serve one itinerary. An axis that starts at no drops, say, has its common one at the end.
        let common: Option<Model> = ordinary.clone().or_else(|| grid.model_at(grid.points - 1).ok());
        let task: Task = match common {
            Some(common) if common.itinerary != model.itinerary => task.for_itinerary(&common.itinerary)?,
            _ => task,
        };
        Ok(Self { ordinary, columns, has_only_tails: selection.has_only_tails(), crew: Crew::new(task) })
    }

    /// How many points a thread takes at a time.
    pub fn chunk_len(&self) -> u64 {
        if has_tails(&self.columns) { 1 } else { chunk_len(&self.crew.task) as u64 }
    }

    pub fn solve_chunk(&self, grid: &Grid, points: Range<u64>) -> Chunk {
        let mut chunk = Chunk::default();
        self.crew.with_worker(|worker| {
            let mut rates: Vec<Vec<Rates<f64>>> = vec![grid.model.rates.clone(); worker.lanes()];
            for first in points.clone().step_by(worker.lanes()) {
                self.solve_group(
                    grid,
                    worker,
                    first..points.end.min(first + rates.len() as u64),
                    &mut rates,
                    &mut chunk,
                );
            }
        });
        chunk
    }

    /// Solves one register of `points`. `rates` is work space, with a list for each lane.
    fn solve_group(
        &self,
        grid: &Grid,
        worker: &mut Worker,
        points: Range<u64>,
        rates: &mut [Vec<Rates<f64>>],
        chunk: &mut Chunk,
    ) {
        let task: &Task = &self.crew.task;
        let prepared: Vec<Prepared> =
            points.clone().zip(&mut *rates).map(|(point, rates)| self.prepare(grid, point, rates, chunk)).collect();
        if self.has_only_tails {
            for point in points {
                chunk.record(&self.columns, self.solve_point(grid, point).as_ref());
            }
            return;
        }
        let job = |lane: usize| match &prepared[lane] {
            Prepared::Rates { model, roundings } => Some(Job { model, rates: &rates[lane], roundings: *roundings }),
            Prepared::Model(model) => Job::of(model, task),
            Prepared::Invalid => None,
        };
        let has_tails: bool = has_tails(&self.columns);
        worker.solve(task, prepared.len(), Outcome::AsPromised, job, |lane, solution| {
            let point: u64 = points.start + lane as u64;
            match solution {
                Some(solution) if has_tails => {
                    chunk.record(&self.columns, self.add_tails(grid, point, solution.clone()).as_ref())
                }
                Some(solution) => chunk.record(&self.columns, Ok(solution)),
                // Alone it gets a higher precision, or its error.
                None => chunk.record(&self.columns, self.solve_point(grid, point).as_ref()),
            }
        });
    }

    /// Adds the axes' values at `point` to `chunk`, and gets the point ready for a lane.
    ///
    /// Building a model in fractions takes longer than solving it. Most points change only rates and means, so those
    /// are written to `rates` in `f64` instead.
    fn prepare(&self, grid: &Grid, point: u64, rates: &mut [Rates<f64>], chunk: &mut Chunk) -> Prepared<'_> {
        let row: usize = chunk.points.len();
        chunk.points.resize_with(row + grid.axes.len(), Number::default);
        rates.clone_from_slice(&grid.model.rates);
        let mut is_ordinary: bool = self.ordinary.is_some() && grid.model.fits_double;
        let mut roundings: f64 = 1.0;
        for (setting, axis, index) in grid.settings_at(point) {
            let value: f64 = axis.rounded(index);
            chunk.points[row + setting.axis] = axis.shown(index, value, self.crew.task.options.precision);
            // A value of 0 or infinity changes the kind of model.
            is_ordinary &= value > 0.0 && is_moderate(value);
            if is_ordinary {
                roundings = axis.path().set_rounded(&grid.model, &setting.targets, value, rates, roundings);
            }
        }
        match &self.ordinary {
            Some(model) if is_ordinary => Prepared::Rates { model, roundings },
            _ => grid.model_at(point).map_or(Prepared::Invalid, |model| Prepared::Model(Box::new(model))),
        }
    }

    fn solve_point(&self, grid: &Grid, point: u64) -> Result<Solution> {
        let model: Model = grid.model_at(point)?;
        let task: &Task = &self.crew.task;
        let mut solution: Solution = if self.has_only_tails {
            only_tails(&model, &self.columns, &task.options)?
        } else {
            with_tails(solve_alone(&model, task)?, &model, &self.columns, &task.options)?
        };
        solution.warnings.extend(model.load_warning());
        Ok(solution)
    }

    fn add_tails(&self, grid: &Grid, point: u64, solution: Solution) -> Result<Solution> {
        with_tails(solution, &grid.model_at(point)?, &self.columns, &self.crew.task.options)
    }
}
