//! Trying tables: all of them, or those near a few good ones.

use std::collections::HashMap;

use super::square_root;
use super::tables::{self, Move, Table};
use crate::analysis::means::{solve_means, task_for_means};
use crate::error::Result;
use crate::{Model, Options, threads};

/// Costs closer than this are equal, and the shorter table wins.
pub(super) const SAME_COST: f64 = 1e-11;
/// The tables that are solved side by side. It is fixed, so that the result does not depend on the threads.
const GROUP: usize = 16;
/// Further descents start until this much work is done, in `f64` operations.
const PATIENCE: f64 = 5e9;
/// The work of a solve beyond its arithmetic, in `f64` operations.
const OVERHEAD: f64 = 3e5;

#[derive(Clone)]
pub(super) struct Priced {
    pub table: Table,
    /// Infinite if it cannot be solved.
    cost: f64,
}

impl Priced {
    fn beats(&self, other: &Self) -> bool {
        let is_shorter: bool = self.table.len() < other.table.len();
        self.cost < other.cost * if is_shorter { 1.0 + SAME_COST } else { 1.0 - SAME_COST }
    }

    fn better(self, other: Self) -> Self {
        if other.beats(&self) { other } else { self }
    }
}

pub(super) struct Search<'a> {
    model: &'a Model,
    most: usize,
    options: &'a Options,
    pub costs: HashMap<Table, f64>,
    /// The tables that the limit on work allows.
    pub affordable: usize,
    /// The tables of [`PATIENCE`], or all that are to be tried.
    expected: usize,
}

pub(super) fn with_table(model: &Model, table: &[usize]) -> Result<Model> {
    model.with_visits(table.iter().map(|station| station + 1))
}

impl<'a> Search<'a> {
    pub fn new(model: &'a Model, most: usize, options: &'a Options) -> Result<Self> {
        let longest: Table = (0..model.station_count()).cycle().take(most).collect();
        let work: f64 = OVERHEAD + task_for_means(&with_table(model, &longest)?, options)?.usual_work(model);
        let affordable = (options.max_work / work).max(1.0) as usize;
        Ok(Self { model, most, options, costs: HashMap::new(), affordable, expected: (PATIENCE / work) as usize })
    }

    pub fn is_spent(&self) -> bool {
        self.costs.len() >= self.affordable
    }

    fn price(&mut self, tables: Vec<Table>) -> Vec<Priced> {
        let done: usize = self.costs.len();
        self.options.progress.report("tables", done, self.expected.max(done + tables.len()));
        let cost = |table: &Table| {
            let solution = with_table(self.model, table).and_then(|model| solve_means(&model, self.options));
            solution.map_or(f64::INFINITY, |solution| solution.cost.to_f64())
        };
        let priced =
            |table: Table| Priced { cost: self.costs.get(&table).copied().unwrap_or_else(|| cost(&table)), table };
        let found: Vec<Priced> = threads::map(tables, priced);
        self.costs.extend(found.iter().map(|own| (own.table.clone(), own.cost)));
        found
    }

    pub fn best_of_all(&mut self) -> Priced {
        let all: Vec<Table> = tables::all(self.model.station_count(), self.most);
        self.expected = all.len();
        let priced = all.chunks(GROUP * GROUP).flat_map(|group| self.price(group.to_vec()));
        priced.reduce(Priced::better).expect("the plain cycle is a table")
    }

    /// Descends from the tables of the square-root rule and the model's own, the cheapest first.
    pub fn best_nearby(&mut self) -> Priced {
        let own: Table = tables::canonical(&Vec::from_iter(self.model.visits.iter().map(|visit| visit.station)));
        let own: Option<Table> = (own.len() <= self.most).then_some(own);
        let starts = own.into_iter().chain(square_root::tables(self.model, self.most)).take(self.affordable);
        let starts: Vec<Table> = starts.collect();
        let mut starts: Vec<Priced> = starts.chunks(GROUP).flat_map(|group| self.price(group.to_vec())).collect();
        starts.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let mut best: Priced = self.descend(starts.remove(0));
        for start in starts {
            if self.costs.len() < self.expected {
                best = best.better(self.descend(start));
            }
        }
        best
    }

    /// Goes through the moves and the places in turn, until a whole round finds nothing better.
    fn descend(&mut self, mut best: Priced) -> Priced {
        loop {
            let before: Table = best.table.clone();
            for change in Move::ALL {
                best = self.apply_everywhere(change, best);
            }
            if best.table == before || self.is_spent() {
                return best;
            }
        }
    }

    fn apply_everywhere(&mut self, change: Move, mut best: Priced) -> Priced {
        for first in (0..).step_by(GROUP) {
            let len: usize = best.table.len();
            let choices: usize = change.choices(self.model.station_count(), len);
            if first >= len * choices || self.is_spent() {
                break;
            }
            let indices = first..(first + GROUP).min(len * choices);
            let mut near =
                Vec::from_iter(indices.filter_map(|index| change.apply(&best.table, index % len, index / len)));
            near.retain(|table| table.len() <= self.most);
            best = self.price(near).into_iter().fold(best, Priced::better);
        }
        best
    }
}
