//! One model over a grid of parameter values.

use std::convert::Infallible;
use std::fmt;
use std::ops::Range;

use super::rows::{Chunk, Row};
use super::tails::{check_tails, has_tails, only_tails, with_tails};
use super::worker::{Crew, Job, Worker, chunk_len, solve_alone};
use super::{Axis, Column, Metric, Selection};
use crate::arithmetic::float::is_moderate;
use crate::error::{Error, Result};
use crate::limits::MAX_POINTS;
use crate::model::Rates;
use crate::request::Reporter;
use crate::request::Task;
use crate::solve::Outcome;
use crate::threads;
use crate::{Method, Model, Number, Options, Precision, Solution, Warning, paper};

/// Chunks that each thread solves between two hand-overs of rows, at which threads may idle.
const CHUNKS_PER_THREAD: u64 = 32;

/// How an axis is applied.
struct Setting {
    axis: usize,
    /// The points between one of its values and the next.
    stride: u64,
    /// The stations that it changes.
    targets: Vec<usize>,
}

/// One point, ready for a lane.
enum Prepared<'a> {
    /// It has the shapes of `model`, and the lane's rates, each within `roundings` of the true one.
    Rates { model: &'a Model, roundings: f64 },
    /// It needs a model of its own.
    Model(Box<Model>),
    /// Its values make no model.
    Invalid,
}

/// A model to be solved at every point of a grid. The last axis varies fastest. Each is applied as by
/// [`Model::set`], and `load` after the others, so that every value in a row holds.
///
/// ```
/// use gluepoll::{Metric, Options, Sweep};
///
/// let axis = "load=0.5,0.9,1.1".parse()?;
/// let sweep = Sweep::new(&gluepoll::example("example1")?, vec![axis], &[Metric::MeanWait], &Options::new())?;
/// let mut solved = Vec::new();
/// sweep.try_for_each(|row| Ok::<_, ()>(solved.push(row.error.is_none()))).unwrap();
/// assert_eq!(solved, [true, true, false]);
/// # Ok::<(), gluepoll::Error>(())
/// ```
pub struct Sweep {
    model: Model,
    /// The model with each axis at a positive, finite value. All such points share its shapes, its zeros and its
    /// stations with retrials. `None` if an axis changes a shape, or if those points cannot be solved.
    ordinary: Option<Model>,
    axes: Vec<Axis>,
    /// One for each axis, in the order in which they are applied.
    settings: Vec<Setting>,
    columns: Vec<Column>,
    has_only_tails: bool,
    points: u64,
    crew: Crew,
    progress: Reporter,
}

impl Sweep {
    /// Checks everything that does not depend on the point. The order is that which `metrics` need.
    pub fn new(model: &Model, axes: Vec<Axis>, metrics: &[Metric], options: &Options) -> Result<Self> {
        Self::of(model, axes, &Selection::new(metrics), options)
    }

    /// As [`Sweep::new`], with the columns of `selection`.
    pub fn of(model: &Model, axes: Vec<Axis>, selection: &Selection, options: &Options) -> Result<Self> {
        let axes: Vec<Axis> = axes.into_iter().map(|axis| axis.in_model(model)).collect::<Result<_>>()?;
        if axes.is_empty() || selection.is_empty() {
            return Err(Error::Request("a sweep needs an axis and a metric".to_owned()));
        }
        for (index, axis) in axes.iter().enumerate() {
            if let Some(earlier) = axes[..index].iter().find(|earlier| earlier.path().conflicts_with(axis.path())) {
                return Err(Error::Request(format!(
                    "{} and {} vary the same thing twice; keep one",
                    earlier.path(),
                    axis.path()
                )));
            }
        }
        let points: Option<u64> = axes
            .iter()
            .try_fold(1, |points: u64, axis| points.checked_mul(axis.count()))
            .filter(|&points| points <= MAX_POINTS);
        let points: u64 = points.ok_or_else(|| {
            Error::Limit(format!(
                "the grid of {} has more points than the limit of {MAX_POINTS}",
                Vec::from_iter(axes.iter().map(Axis::label)).join(" and ")
            ))
        })?;
        let (needed, wanted) = selection.request(options);
        let task = Task::new(&model.itinerary, &needed, wanted)?;
        let columns: Vec<Column> = selection.columns(model)?;
        check_tails(&columns, options)?;
        let mut settings: Vec<Setting> = Vec::new();
        for (index, axis) in axes.iter().enumerate() {
            let stride: u64 = axes[index + 1..].iter().map(Axis::count).product();
            settings.push(Setting { axis: index, stride, targets: axis.path().targets(model)? });
        }
        settings.sort_by_key(|setting| axes[setting.axis].path().precedence());
        let make_ordinary = || -> Result<Model> {
            let ordinary: Model = settings
                .iter()
                .try_fold(model.clone(), |model, setting| model.set_path(axes[setting.axis].path(), 0.5.into()))?;
            if selection.has_only_tails() {
                ordinary.check_glues(Precision::Float)?;
            } else {
                task.check_shapes(&ordinary)?;
            }
            options.epoch.check_occurs(&ordinary)?;
            (options.method != Method::Fast).then(|| paper::check_applies(&ordinary)).transpose()?;
            Ok(ordinary)
        };
        // What is ruled out there is ruled out at every point, unless one has no retrials.
        let ordinary: Option<Model> = match axes.iter().all(|axis| axis.path().keeps_shapes(model)).then(make_ordinary)
        {
            Some(Err(_)) if axes.iter().any(Axis::has_infinity) => None,
            checked => checked.transpose()?,
        };
        // The lanes serve one itinerary. An axis that starts at no drops, say, has its common one at the end.
        let at_end = |model: Model, setting: &Setting| {
            let axis: &Axis = &axes[setting.axis];
            model.set_path(axis.path(), axis.quantity(axis.count() - 1))
        };
        let common: Option<Model> = ordinary.clone().or_else(|| settings.iter().try_fold(model.clone(), at_end).ok());
        let task: Task = match common {
            Some(common) if common.itinerary != model.itinerary => task.for_itinerary(&common.itinerary)?,
            _ => task,
        };
        Ok(Self {
            model: model.clone(),
            ordinary,
            axes,
            settings,
            columns,
            has_only_tails: selection.has_only_tails(),
            points,
            crew: Crew::new(task),
            progress: options.progress.clone(),
        })
    }

    /// The axes.
    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// What holds for every row. Each [`Row`] has its own warnings besides.
    pub fn warnings(&self) -> Vec<Warning> {
        let of_axes = self.axes.iter().flat_map(|axis| axis.warnings(&self.model));
        self.model.parameter_warnings(self.precision()).into_iter().chain(of_axes).collect()
    }

    /// The arithmetic of its rows.
    pub fn precision(&self) -> Precision {
        self.crew.task.options.precision
    }

    /// The columns: each metric for each station or pair.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// Gives `take` every row in order, until it fails. Memory does not grow with the grid.
    pub fn try_for_each<E: Send>(&self, mut take: impl FnMut(Row) -> Result<(), E> + Send) -> Result<(), E> {
        self.for_each_chunk(|chunk| chunk.rows(self.axes.len(), self.columns.len()).try_for_each(&mut take))
    }

    /// Solves every point, and keeps the rows.
    pub fn solve(self) -> SolvedSweep {
        let mut chunks: Vec<Chunk> = Vec::new();
        let Ok(()) = self.for_each_chunk(|chunk| {
            chunks.push(chunk);
            Ok::<(), Infallible>(())
        });
        SolvedSweep { sweep: self, chunks }
    }

    fn for_each_chunk<E: Send>(&self, mut take: impl FnMut(Chunk) -> Result<(), E> + Send) -> Result<(), E> {
        let chunk = if has_tails(&self.columns) { 1 } else { chunk_len(&self.crew.task) as u64 };
        let block: u64 = chunk * threads::count() as u64 * if chunk > 1 { CHUNKS_PER_THREAD } else { 1 };
        let mut ready: Vec<Chunk> = Vec::new();
        for start in (0..self.points + block).step_by(block as usize) {
            let firsts: Vec<u64> = (start..self.points.min(start + block)).step_by(chunk as usize).collect();
            self.progress.report("points", start.min(self.points) as usize, self.points as usize);
            // Rows go out while the next are solved.
            let (taken, solved) = threads::join(
                || ready.into_iter().try_for_each(&mut take),
                || threads::map(firsts, |first| self.solve_chunk(first..self.points.min(first + chunk))),
            );
            taken?;
            ready = solved;
        }
        Ok(())
    }

    /// Each setting with its axis, and the axis's index at `point`.
    fn settings_at(&self, point: u64) -> impl Iterator<Item = (&Setting, &Axis, u64)> {
        self.settings.iter().map(move |setting| {
            let axis: &Axis = &self.axes[setting.axis];
            (setting, axis, point / setting.stride % axis.count())
        })
    }

    fn model_at(&self, point: u64) -> Result<Model> {
        self.settings_at(point)
            .try_fold(self.model.clone(), |model, (_, axis, index)| model.set_path(axis.path(), axis.quantity(index)))
    }

    fn solve_chunk(&self, points: Range<u64>) -> Chunk {
        let mut chunk = Chunk::default();
        self.crew.with_worker(|worker| {
            let mut rates: Vec<Vec<Rates<f64>>> = vec![self.model.rates.clone(); worker.lanes()];
            for first in points.clone().step_by(worker.lanes()) {
                self.solve_group(worker, first..points.end.min(first + rates.len() as u64), &mut rates, &mut chunk);
            }
        });
        chunk
    }

    /// Solves one register of `points`. `rates` is work space, with a list for each lane.
    fn solve_group(&self, worker: &mut Worker, points: Range<u64>, rates: &mut [Vec<Rates<f64>>], chunk: &mut Chunk) {
        let task: &Task = &self.crew.task;
        let prepared: Vec<Prepared> =
            points.clone().zip(&mut *rates).map(|(point, rates)| self.prepare(point, rates, chunk)).collect();
        if self.has_only_tails {
            for point in points {
                chunk.record(&self.columns, self.solve_point(point).as_ref());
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
                    chunk.record(&self.columns, self.add_tails(point, solution.clone()).as_ref())
                }
                Some(solution) => chunk.record(&self.columns, Ok(solution)),
                // Alone it gets a higher precision, or its error.
                None => chunk.record(&self.columns, self.solve_point(point).as_ref()),
            }
        });
    }

    /// Adds the axes' values at `point` to `chunk`, and gets the point ready for a lane.
    ///
    /// Building a model in fractions takes longer than solving it. Most points change only rates and means, so those
    /// are written to `rates` in `f64` instead.
    fn prepare(&self, point: u64, rates: &mut [Rates<f64>], chunk: &mut Chunk) -> Prepared<'_> {
        let row: usize = chunk.points.len();
        chunk.points.resize_with(row + self.axes.len(), Number::default);
        rates.clone_from_slice(&self.model.rates);
        let mut is_ordinary: bool = self.ordinary.is_some() && self.model.fits_double;
        let mut roundings: f64 = 1.0;
        for (setting, axis, index) in self.settings_at(point) {
            let value: f64 = axis.rounded(index);
            chunk.points[row + setting.axis] = axis.shown(index, value, self.precision());
            // A value of 0 or infinity changes the kind of model.
            is_ordinary &= value > 0.0 && is_moderate(value);
            if is_ordinary {
                roundings = axis.path().set_rounded(&self.model, &setting.targets, value, rates, roundings);
            }
        }
        match &self.ordinary {
            Some(model) if is_ordinary => Prepared::Rates { model, roundings },
            _ => self.model_at(point).map_or(Prepared::Invalid, |model| Prepared::Model(Box::new(model))),
        }
    }

    fn solve_point(&self, point: u64) -> Result<Solution> {
        let model: Model = self.model_at(point)?;
        let task: &Task = &self.crew.task;
        let mut solution: Solution = if self.has_only_tails {
            only_tails(&model, &self.columns, &task.options)?
        } else {
            with_tails(solve_alone(&model, task)?, &model, &self.columns, &task.options)?
        };
        solution.warnings.extend(model.load_warning());
        Ok(solution)
    }

    fn add_tails(&self, point: u64, solution: Solution) -> Result<Solution> {
        with_tails(solution, &self.model_at(point)?, &self.columns, &self.crew.task.options)
    }
}

impl fmt::Debug for Sweep {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Sweep")
            .field("axes", &self.axes)
            .field("columns", &self.columns)
            .finish_non_exhaustive()
    }
}

/// A [`Sweep`] with all its rows.
pub struct SolvedSweep {
    sweep: Sweep,
    chunks: Vec<Chunk>,
}

impl SolvedSweep {
    /// What was solved.
    pub fn sweep(&self) -> &Sweep {
        &self.sweep
    }

    /// The rows, in order.
    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.chunks.iter().flat_map(|chunk| chunk.rows(self.sweep.axes.len(), self.sweep.columns.len()))
    }
}

impl fmt::Debug for SolvedSweep {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("SolvedSweep").field(&self.sweep).finish()
    }
}
