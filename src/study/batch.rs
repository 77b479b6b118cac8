//! Unrelated models, solved together.

use std::collections::BTreeMap;
use std::fmt;

use rayon::prelude::*;

use super::Selection;
use super::tails::with_tails;
use super::worker::{Crew, Job, chunk_len, solve_alone};
use crate::error::{Error, Result};
use crate::request::{Task, Wanted};
use crate::solve::Outcome;
use crate::{Model, Options, Solution};

/// Sizes whose solvers are kept between calls, which bounds the memory of a long stream.
const KEPT_SIZES: usize = 16;

/// Solves lists of models of any sizes, several to a register and on all threads. It keeps its
/// prepared solvers from one call to the next.
///
/// ```
/// use gluepoll::{Batch, Options};
///
/// let base = gluepoll::example("table2")?;
/// let models = [base.set("load", 0.5)?, base.set("load", 1.5)?, gluepoll::example("table1")?];
/// let solutions = Batch::new(&Options::new()).solve(&models);
/// assert!(solutions[0].is_ok() && solutions[1].is_err() && solutions[2].is_ok());
/// # Ok::<(), gluepoll::Error>(())
/// ```
pub struct Batch {
    options: Options,
    wanted: Wanted,
    /// If it has tails or quantiles.
    tails: Option<Selection>,
    crews: BTreeMap<usize, Crew>,
}

impl Batch {
    /// A batch that solves every model with `options`.
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), wanted: Wanted::ALL, tails: None, crews: BTreeMap::new() }
    }

    /// A batch that computes only what `selection` needs, at its order. Read its solutions through
    /// [`Column::value`](crate::Column::value), since their other figures may be left empty.
    pub fn of(selection: &Selection, options: &Options) -> Self {
        let (options, wanted) = selection.request(options);
        Self { options, wanted, tails: selection.has_tails().then(|| selection.clone()), crews: BTreeMap::new() }
    }

    /// One result for each model, in order. None depends on the other models or on the threads.
    pub fn solve<'a>(&mut self, models: impl IntoIterator<Item = &'a Model>) -> Vec<Result<Solution>> {
        let mut by_size: BTreeMap<usize, Vec<(usize, &Model)>> = BTreeMap::new();
        let models: Vec<&Model> = models.into_iter().collect();
        for (place, &model) in models.iter().enumerate() {
            by_size.entry(model.station_count()).or_default().push((place, model));
        }
        let mut results: Vec<(usize, Result<Solution>)> = Vec::new();
        for (stations, group) in by_size {
            match self.crew(stations) {
                Ok(crew) => results.par_extend(
                    group.par_chunks(chunk_len(&crew.task)).flat_map_iter(|chunk| solve_chunk(crew, chunk)),
                ),
                Err(error) => results.extend(group.iter().map(|entry| (entry.0, Err(error.clone())))),
            }
        }
        results.sort_unstable_by_key(|result| result.0);
        let Some(selection) = &self.tails else { return results.into_iter().map(|result| result.1).collect() };
        let options = Options { progress: self.options.progress.muted(), ..self.options.clone() };
        let add = |(place, result): (usize, Result<Solution>)| {
            with_tails(result?, models[place], &selection.columns(models[place])?, &options)
        };
        results.into_par_iter().map(add).collect()
    }

    fn crew(&mut self, stations: usize) -> Result<&Crew, Error> {
        if !self.crews.contains_key(&stations) {
            if self.crews.len() == KEPT_SIZES {
                self.crews.pop_last();
            }
            self.crews.insert(stations, Crew::new(Task::new(stations, &self.options, self.wanted)?));
        }
        Ok(&self.crews[&stations])
    }
}

fn solve_chunk(crew: &Crew, chunk: &[(usize, &Model)]) -> Vec<(usize, Result<Solution>)> {
    let mut results: Vec<(usize, Result<Solution>)> = Vec::with_capacity(chunk.len());
    crew.with_worker(|worker| {
        for group in chunk.chunks(worker.lanes()) {
            worker.solve(
                &crew.task,
                group.len(),
                Outcome::AsPromised,
                |lane| Job::of(group[lane].1, &crew.task),
                |lane, solution| {
                    let (place, model) = group[lane];
                    let mut solution: Result<Solution> =
                        solution.cloned().map_or_else(|| solve_alone(model, &crew.task), Ok);
                    solution
                        .iter_mut()
                        .for_each(|solution| solution.warnings.extend(model.warnings(crew.task.options.precision)));
                    results.push((place, solution));
                },
            );
        }
    });
    results
}

impl fmt::Debug for Batch {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Batch").field("options", &self.options).finish_non_exhaustive()
    }
}
