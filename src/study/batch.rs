//! Unrelated models, solved together.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use super::Selection;
use super::tails::{only_tails, with_tails};
use super::worker::{Crew, Job, chunk_len, solve_alone};
use crate::error::{Error, Result};
use crate::model::Itinerary;
use crate::request::{Task, Wanted};
use crate::solve::Outcome;
use crate::threads;
use crate::{Epoch, Model, Options, Solution};

/// What the models of one register have in common: the order of visits, and the epoch.
type Kind = (Arc<Itinerary>, Epoch);

/// Kinds whose solvers are kept between calls, which bounds the memory of a long stream.
const KEPT_KINDS: usize = 16;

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
    crews: BTreeMap<Kind, Crew>,
}

impl Batch {
    /// A batch that solves every model with `options`.
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), wanted: Wanted::ALL, tails: None, crews: BTreeMap::new() }
    }

    /// A batch that computes only what `selection` needs, at its order. Read its solutions through
    /// [`Column::value`](crate::Column::value). Of their other figures, a list may be empty and a number that was not computed is NaN.
    /// Each station has its load, mean wait, throughput and loss, unless only tails and quantiles were selected.
    pub fn of(selection: &Selection, options: &Options) -> Self {
        let mut batch = Self::for_columns(selection, options);
        batch.wanted.throughput_and_loss = true;
        batch
    }

    /// The same for solutions of which only the columns are read. A tiny loss would take longer floats for nothing.
    pub(crate) fn for_columns(selection: &Selection, options: &Options) -> Self {
        let (options, wanted) = selection.request(options);
        Self { options, wanted, tails: selection.has_tails().then(|| selection.clone()), crews: BTreeMap::new() }
    }

    /// One result for each model, in order. None depends on the other models or on the threads.
    pub fn solve<'a>(&mut self, models: impl IntoIterator<Item = &'a Model>) -> Vec<Result<Solution>> {
        let epoch: Epoch = self.options.epoch;
        self.solve_at(models.into_iter().map(|model| (model, epoch)))
    }

    /// The same with an epoch for each model, since a station's name can stand for another number in each.
    pub fn solve_at<'a>(&mut self, models: impl IntoIterator<Item = (&'a Model, Epoch)>) -> Vec<Result<Solution>> {
        self.solve_listed(&Vec::from_iter(models))
    }

    /// Solves each model that could be made, at its epoch, and gives it back beside its solution. An error stays in its place.
    pub fn solve_each(&mut self, models: Vec<Result<(Model, Epoch)>>) -> Vec<Result<(Model, Solution)>> {
        let mut solutions = self.solve_at(models.iter().flatten().map(|(model, epoch)| (model, *epoch))).into_iter();
        models.into_iter().map(|made| Ok((made?.0, solutions.next().expect("each model has a result")?))).collect()
    }

    fn solve_listed(&mut self, models: &[(&Model, Epoch)]) -> Vec<Result<Solution>> {
        let Some(selection) = self.tails.clone() else { return self.solve_moments(models) };
        let muted = Options { progress: self.options.progress.muted(), ..self.options.clone() };
        if selection.has_only_tails() {
            return threads::map(models, |&(model, epoch)| {
                let mut solution: Solution = only_tails(model, &selection.columns(model)?, &muted.clone().at(epoch))?;
                solution.warnings.extend(model.warnings(muted.precision));
                Ok(solution)
            });
        }
        threads::map(models.iter().zip(self.solve_moments(models)), |(&(model, epoch), solution)| {
            with_tails(solution?, model, &selection.columns(model)?, &muted.clone().at(epoch))
        })
    }

    fn solve_moments(&mut self, models: &[(&Model, Epoch)]) -> Vec<Result<Solution>> {
        let mut by_kind: BTreeMap<Kind, Vec<(usize, &Model)>> = BTreeMap::new();
        for (place, &(model, epoch)) in models.iter().enumerate() {
            by_kind.entry((model.itinerary.clone(), epoch)).or_default().push((place, model));
        }
        let mut results: Vec<(usize, Result<Solution>)> = Vec::new();
        for (kind, group) in by_kind {
            match self.crew(kind) {
                Ok(crew) => results.extend(
                    threads::map(group.chunks(chunk_len(&crew.task)), |chunk| solve_chunk(crew, chunk))
                        .into_iter()
                        .flatten(),
                ),
                Err(error) => results.extend(group.iter().map(|entry| (entry.0, Err(error.clone())))),
            }
        }
        results.sort_unstable_by_key(|result| result.0);
        results.into_iter().map(|result| result.1).collect()
    }

    fn crew(&mut self, kind: Kind) -> Result<&Crew, Error> {
        if !self.crews.contains_key(&kind) {
            if self.crews.len() == KEPT_KINDS {
                self.crews.pop_last();
            }
            let (itinerary, epoch) = &kind;
            let task = Task::new(itinerary, &self.options.clone().at(*epoch), self.wanted)?;
            self.crews.insert(kind.clone(), Crew::new(task));
        }
        Ok(&self.crews[&kind])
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
