//! A solution.

mod data;
mod tables;

use serde_json::Value;

use super::layout::{Block, Table};
use super::traffic::Traffic;
use super::{Format, Report, Views};
use crate::Observable;
use crate::{KernelKind, Method, Model, Moments, Solution, StationSolution};

/// A correlation matrix of more stations than this does not fit a screen.
const WIDEST_MATRIX: usize = 12;

impl Format {
    /// Whether a solution in this format shows the correlations of this many stations.
    pub fn shows_correlations(self, stations: usize) -> bool {
        stations <= WIDEST_MATRIX || matches!(self, Self::Json | Self::Csv)
    }
}

impl<'a> Report<'a> {
    /// The report of [`solve`](crate::solve()) on `model`.
    pub fn solution(model: &Model, solution: &'a Solution) -> Self {
        Self(Box::new(SolveReport { names: model.station_names(), traffic: Traffic::of(model), solution }))
    }
}

struct SolveReport<'a> {
    names: Vec<String>,
    traffic: Traffic,
    solution: &'a Solution,
}

impl Views for SolveReport<'_> {
    fn blocks(&self) -> Vec<Block> {
        tables::blocks(self)
    }

    fn json(&self) -> Value {
        data::json(self)
    }

    fn records(&self) -> Table {
        data::records(self)
    }
}

impl SolveReport<'_> {
    fn stations(&self) -> impl Iterator<Item = (&String, &StationSolution)> {
        self.names.iter().zip(&self.solution.stations)
    }

    fn method(&self) -> &'static str {
        match self.solution.method {
            Method::Paper => "paper",
            Method::Direct => "direct",
            Method::Fast => "fast",
        }
    }

    fn kernel(&self) -> &'static str {
        match self.solution.kernel {
            Some(KernelKind::Generated) => "generated",
            Some(_) => "table",
            None => "none",
        }
    }
}

/// Every observable, in the order in which a report has their moments.
pub(super) fn observables() -> Vec<Observable> {
    let mut all: Vec<Observable> = Observable::ALL.to_vec();
    all.sort_by_key(|of| of.definition().place);
    all
}

/// The counts, and the times if they were asked for.
fn all_moments(station: &StationSolution) -> impl Iterator<Item = (Observable, &Moments)> {
    observables().into_iter().filter_map(|of| Some((of, station.moments(of)?)))
}
