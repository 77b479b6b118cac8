//! A solution.

mod data;
mod tables;

use serde_json::Value;

use super::layout::{Block, Table};
use super::traffic::Traffic;
use super::{Format, Report, Views};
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
            _ => "fast",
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

pub(super) fn counts(station: &StationSolution) -> [(&'static str, &Moments); 3] {
    [("orbit", &station.orbit), ("waiting", &station.waiting), ("total", &station.total)]
}

/// The wait and the sojourn time, if they were asked for.
pub(super) fn times(station: &StationSolution) -> impl Iterator<Item = (&'static str, &Moments)> {
    [("wait", &station.wait), ("sojourn", &station.sojourn)]
        .into_iter()
        .filter_map(|(key, moments)| Some((key, moments.as_ref()?)))
}
