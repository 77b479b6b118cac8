//! The results of a solve.

use std::collections::BTreeMap;

use crate::{Asymptote, Epoch, KernelKind, Method, Number, Precision, Route, Warning};
use crate::{Observable, StationFigure};

/// Everything that [`solve`](crate::solve()) computes. Lists of moments start at order 1, and
/// stations at index 0.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// The highest order in each list of moments.
    pub order: usize,
    /// When the station sizes were observed. Waits do not depend on it.
    pub epoch: Epoch,
    /// The limit that the counts and times are scaled to, if any. It has no workload and none of the paper's closed forms.
    pub asymptote: Option<Asymptote>,
    /// The algorithm that ran.
    pub method: Method,
    /// The route that ran.
    pub route: Route,
    /// The kernels that ran; `None` for the paper's methods.
    pub kernel: Option<KernelKind>,
    /// The arithmetic that was asked for.
    pub precision: Precision,
    /// The precision that was computed in: 53 for `f64`, and `None` for an exact run.
    pub precision_bits: Option<usize>,
    /// A bound on the relative error of every raw and factorial moment, wait and workload.
    pub relative_error: Number,
    /// A bound on the relative error of the figures that are formed by subtraction: central moments,
    /// cumulants, and the standard deviation, SCV, skewness and kurtosis. For a covariance it is
    /// relative to the product of the standard deviations, so it is absolute for a correlation.
    pub centred_error: Number,
    /// The load ρ that is offered.
    pub load: Number,
    /// The mean cycle time.
    pub mean_cycle: Number,
    /// The results for each station.
    pub stations: Vec<StationSolution>,
    /// The covariances of the totals; empty at order 1, and with [`Options::marginals`](crate::Options::marginals).
    pub covariance: Vec<Vec<Number>>,
    /// Their correlations; `None` where a total is constant.
    pub correlation: Vec<Vec<Option<Number>>>,
    /// The joint moments that were asked for.
    pub joint: Vec<JointMoment>,
    /// The work in the system; only at [`Epoch::Any`], and without drops.
    pub workload: Option<Workload>,
    /// Σ ρᵢE(Wᵢ) by the pseudo conservation law, a closed form. It is NaN with a table of visits, drops or batches; see
    /// [`Solution::conservation_law()`].
    pub conservation_law: Number,
    /// Σ cᵢE(Wᵢ), with the stations' weights as the cᵢ.
    pub cost: Number,
    /// What the reader of these figures should know.
    pub warnings: Vec<Warning>,
    pub(crate) tails: TailFigures,
}

/// What stands in a field that a model has no figure for.
const ABSENT: Number = Number::Float(f64::NAN);

fn present(figure: &Number) -> Option<&Number> {
    (!matches!(figure, Number::Float(value) if value.is_nan())).then_some(figure)
}

impl Solution {
    /// The field of this name, unless the model has a table of visits, drops or batches.
    pub fn conservation_law(&self) -> Option<&Number> {
        present(&self.conservation_law)
    }

    /// One that is only to hold the tails of a model of this `load`.
    pub(crate) fn without_moments(load: f64) -> Self {
        Self {
            load: Number::Float(load),
            mean_cycle: ABSENT,
            conservation_law: ABSENT,
            cost: ABSENT,
            ..Self::default()
        }
    }

    pub(crate) fn leave_out_closed_forms(&mut self) {
        self.conservation_law = ABSENT;
        for station in &mut self.stations {
            station.approximate_wait = ABSENT;
            station.approximation_error = ABSENT;
        }
    }
}

impl StationSolution {
    /// The field of this name, unless the model has a table of visits, drops or batches.
    pub fn approximate_wait(&self) -> Option<&Number> {
        present(&self.approximate_wait)
    }

    /// Likewise.
    pub fn approximation_error(&self) -> Option<&Number> {
        present(&self.approximation_error)
    }

    #[inline]
    pub(crate) fn figure(&self, figure: StationFigure) -> Option<&Number> {
        match figure {
            StationFigure::Load => Some(&self.load),
            StationFigure::MeanWait => Some(&self.mean_wait),
            StationFigure::MeanSojourn => Some(&self.mean_sojourn),
            StationFigure::ApproximateWait => self.approximate_wait(),
            StationFigure::ApproximationError => self.approximation_error(),
            StationFigure::Throughput => Some(&self.throughput),
            StationFigure::Loss => Some(&self.loss),
        }
    }

    /// `None` for a time, unless the waits were asked for.
    #[inline]
    pub(crate) fn moments(&self, of: Observable) -> Option<&Moments> {
        match of {
            Observable::Total => Some(&self.total),
            Observable::Waiting => Some(&self.waiting),
            Observable::Orbit => Some(&self.orbit),
            Observable::Wait => self.wait.as_ref(),
            Observable::Sojourn => self.sojourn.as_ref(),
        }
    }
}

/// The reliable tails and quantiles of a study, by the name of their column.
pub(crate) type TailFigures = BTreeMap<String, TailFigure>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TailFigure {
    pub value: Number,
    pub relative_error: f64,
}

/// The results for one station.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct StationSolution {
    /// The load ρᵢ that is offered here.
    pub load: Number,
    /// The customers served per unit of time.
    pub throughput: Number,
    /// The share of the customers who are never served.
    pub loss: Number,
    /// The mean time from arrival to the start of service, of those who are served. Without arrivals, that of a lone visitor.
    pub mean_wait: Number,
    /// The mean wait plus the mean service time.
    pub mean_sojourn: Number,
    /// The paper's approximation of the mean wait. Like the next, it is NaN with a table of visits, drops or batches; see
    /// [`StationSolution::approximate_wait()`].
    pub approximate_wait: Number,
    /// (approximate − exact) / exact. Unless exact, it is rounded to the decimal places that are known.
    pub approximation_error: Number,
    /// The customers in orbit (Mᵒ); at a gated station, those behind the gate. At an exhaustive one it
    /// is empty during the set-up and the visit.
    pub orbit: Moments,
    /// The orbit plus the glued customers who wait (Mᵒᑫ).
    pub waiting: Moments,
    /// Those waiting plus the one in service (M).
    pub total: Moments,
    /// The time from arrival to the start of service, if [`Options::waits`](crate::Options::waits) asked for it.
    /// A visit serves its customers in the order in which they stuck.
    pub wait: Option<Moments>,
    /// The same with the service.
    pub sojourn: Option<Moments>,
}

/// The moments of one count or time M.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Moments {
    /// E(Mᵏ).
    pub raw: Vec<Number>,
    /// E(M(M − 1)…(M − k + 1)); empty for a time.
    pub factorial: Vec<Number>,
    /// E((M − EM)ᵏ).
    pub central: Vec<Number>,
    /// The cumulants.
    pub cumulant: Vec<Number>,
    /// The standard deviation, from order 2. It is a float in an exact run.
    pub std_dev: Option<Number>,
    /// The variance over the squared mean, from order 2, unless the mean is 0.
    pub scv: Option<Number>,
    /// The third central moment over σ³, from order 3, unless σ is 0. It is a float in an exact run.
    pub skewness: Option<Number>,
    /// The fourth central moment over σ⁴ (3 for a normal), from order 4, unless σ is 0.
    pub kurtosis: Option<Number>,
}

/// E(Π Mᵢ^powersᵢ), of the totals.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct JointMoment {
    /// One power for each station.
    pub powers: Vec<usize>,
    /// The moment.
    pub raw: Number,
}

/// Raw moments of the work in the system, which is the sum of two independent parts.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Workload {
    /// All the work, at an arbitrary time.
    pub raw: Vec<Number>,
    /// The work in the M/G/1 queue with the same customers and no idle time.
    pub mg1: Vec<Number>,
    /// The work at an arbitrary time within a glue period or a switchover.
    pub idle: Vec<Number>,
}
