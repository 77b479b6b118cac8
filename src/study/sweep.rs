//! One model over a grid of parameter values.

use std::convert::Infallible;
use std::fmt;

use super::grid::Grid;
use super::rows::{Chunk, Row};
use super::simulated::Simulated;
use super::solved::Solved;
use super::{Axis, Column, Metric, Selection};
use crate::error::{Error, Result};
use crate::request::Reporter;
use crate::{Model, Options, Precision, SimulationOptions, Warning, threads};

/// Chunks that each thread solves between two hand-overs of rows, at which threads may idle.
const CHUNKS_PER_THREAD: u64 = 32;

/// How the points get their values.
enum Source {
    Solved(Box<Solved>),
    Simulated(Box<Simulated>),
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
    grid: Grid,
    source: Source,
    progress: Reporter,
}

impl Sweep {
    /// Checks everything that does not depend on the point. The order is that which `metrics` need.
    pub fn new(model: &Model, axes: Vec<Axis>, metrics: &[Metric], options: &Options) -> Result<Self> {
        Self::of(model, axes, &Selection::new(metrics), options)
    }

    /// As [`Sweep::new`], with the columns of `selection`.
    pub fn of(model: &Model, axes: Vec<Axis>, selection: &Selection, options: &Options) -> Result<Self> {
        let grid: Grid = grid_for(model, axes, selection)?;
        let source = Source::Solved(Box::new(Solved::new(&grid, selection, options)?));
        Ok(Self { grid, source, progress: options.progress.clone() })
    }

    /// The same by simulation, with the same random numbers at each point. Each figure has three columns: its estimate, and the
    /// ends of its 95% interval. The order, tails and quantiles are those that the metrics need.
    ///
    /// ```
    /// use gluepoll::{Metric, Selection, SimulationOptions, Sweep};
    ///
    /// let (model, loss) = (gluepoll::example("vacation")?, Selection::new(&[Metric::Loss]));
    /// let sweep = Sweep::simulated(&model, vec!["capacity=2,4".parse()?], &loss, &SimulationOptions::new().cycles(10_000))?;
    /// assert_eq!(Vec::from_iter(sweep.columns().iter().map(ToString::to_string)), ["loss_1", "loss_1_low", "loss_1_high"]);
    /// # Ok::<(), gluepoll::Error>(())
    /// ```
    pub fn simulated(
        model: &Model,
        axes: Vec<Axis>,
        selection: &Selection,
        options: &SimulationOptions,
    ) -> Result<Self> {
        let grid: Grid = grid_for(model, axes, selection)?;
        let source = Source::Simulated(Box::new(Simulated::new(&grid, selection, options)?));
        Ok(Self { grid, source, progress: options.resources.progress.clone() })
    }

    /// The axes.
    pub fn axes(&self) -> &[Axis] {
        &self.grid.axes
    }

    /// What holds for every row. Each [`Row`] has its own warnings besides.
    pub fn warnings(&self) -> Vec<Warning> {
        let model: &Model = &self.grid.model;
        let of_axes = self.axes().iter().flat_map(|axis| axis.warnings(model));
        model.parameter_warnings(self.precision()).into_iter().chain(of_axes).collect()
    }

    /// The arithmetic of its rows.
    pub fn precision(&self) -> Precision {
        match &self.source {
            Source::Solved(solved) => solved.crew.task.options.precision,
            Source::Simulated(_) => Precision::Float,
        }
    }

    /// The columns: each metric for each station or pair.
    pub fn columns(&self) -> &[Column] {
        match &self.source {
            Source::Solved(solved) => &solved.columns,
            Source::Simulated(simulated) => &simulated.columns,
        }
    }

    /// Gives `take` every row in order, until it fails. Memory does not grow with the grid.
    pub fn try_for_each<E: Send>(&self, mut take: impl FnMut(Row) -> Result<(), E> + Send) -> Result<(), E> {
        self.for_each_chunk(|chunk| chunk.rows(self.axes().len(), self.columns().len()).try_for_each(&mut take))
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
        let points: u64 = self.grid.points;
        let chunk: u64 = if let Source::Solved(solved) = &self.source { solved.chunk_len() } else { 1 };
        let fill = |first: u64| match &self.source {
            Source::Solved(solved) => solved.solve_chunk(&self.grid, first..points.min(first + chunk)),
            Source::Simulated(simulated) => simulated.simulate_chunk(&self.grid, first..points.min(first + chunk)),
        };
        let block: u64 = chunk * threads::count() as u64 * if chunk > 1 { CHUNKS_PER_THREAD } else { 1 };
        let mut ready: Vec<Chunk> = Vec::new();
        for start in (0..points + block).step_by(block as usize) {
            let firsts: Vec<u64> = (start..points.min(start + block)).step_by(chunk as usize).collect();
            self.progress.report("points", start.min(points) as usize, points as usize);
            // Rows go out while the next are solved.
            let (taken, solved) =
                threads::join(|| ready.into_iter().try_for_each(&mut take), || threads::map(firsts, fill));
            taken?;
            ready = solved;
        }
        Ok(())
    }
}

fn grid_for(model: &Model, axes: Vec<Axis>, selection: &Selection) -> Result<Grid> {
    if axes.is_empty() || selection.is_empty() {
        return Err(Error::Request("a sweep needs an axis and a metric".to_owned()));
    }
    Grid::new(model, axes)
}

impl fmt::Debug for Sweep {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Sweep")
            .field("axes", &self.axes())
            .field("columns", &self.columns())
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
        self.chunks.iter().flat_map(|chunk| chunk.rows(self.sweep.axes().len(), self.sweep.columns().len()))
    }
}

impl fmt::Debug for SolvedSweep {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("SolvedSweep").field(&self.sweep).finish()
    }
}
