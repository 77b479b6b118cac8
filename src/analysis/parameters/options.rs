//! The question that a search answers.

use crate::{Options, Quantity};

/// The options of [`optimize_parameters`](crate::optimize_parameters).
#[derive(Clone, Debug)]
#[must_use]
pub struct ParameterOptions {
    pub(super) free: Vec<(String, Quantity, Quantity)>,
    pub(super) goal: String,
    pub(super) is_maximum: bool,
    pub(super) requirements: Vec<String>,
    pub(super) stations: Vec<String>,
    pub(super) solver: Options,
}

impl ParameterOptions {
    /// Seeks the least `goal`: a free path, or a [`Metric`](crate::Metric) summed over the kept stations with their weights.
    pub fn minimize(goal: impl Into<String>) -> Self {
        Self {
            free: Vec::new(),
            goal: goal.into(),
            is_maximum: false,
            requirements: Vec::new(),
            stations: Vec::new(),
            solver: Options::new(),
        }
    }

    /// Seeks the greatest one.
    pub fn maximize(goal: impl Into<String>) -> Self {
        Self { is_maximum: true, ..Self::minimize(goal) }
    }

    /// Lets the search set the parameter at a [`Path`](crate::Path) to any value from `low` to `high`.
    pub fn free(mut self, path: impl Into<String>, low: impl Into<Quantity>, high: impl Into<Quantity>) -> Self {
        self.free.push((path.into(), low.into(), high.into()));
        self
    }

    /// Adds `METRIC<=V` or `METRIC>=V`, which must hold at every kept station. After `station.I.` it is for that one alone.
    pub fn require(mut self, requirement: impl Into<String>) -> Self {
        self.requirements.push(requirement.into());
        self
    }

    /// Keeps this station, by its number or name. Without any, all are kept.
    pub fn station(mut self, station: impl ToString) -> Self {
        self.stations.push(station.to_string());
        self
    }

    /// Takes the limits on memory and work, the kernels and the progress callback from `options`.
    pub fn resources(self, options: &Options) -> Self {
        Self { solver: options.resources(), ..self }
    }
}
