//! What to solve, and how.

use std::sync::Arc;

use super::progress::{Progress, Reporter};
use crate::kernel::KernelSet;
use crate::{Asymptote, Epoch, InstructionSet, Precision};

/// The algorithm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// One small system per degree, for any glue distribution.
    #[default]
    Fast,
    /// The paper's recurrence by its monotone iteration: exponential glue, in `f64`.
    Paper,
    /// The paper's recurrence by LU decomposition: exponential glue, in `f64`.
    Direct,
}

/// Which code performs the steps of [`Method::Fast`]. The results are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum KernelKind {
    /// Straight-line code, generated for the size at hand.
    Generated,
    /// Loops over index tables, for any size.
    Table,
}

/// How [`Method::Fast`] gets to the moments. The results are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// Through all joint moments: any figure of any model, at a cost that grows as the stations to the power of the order.
    #[default]
    Joint,
    /// Station by station, at a cost that grows as the square of their number. It gives no joint figures, works in floats at an
    /// arbitrary time, and above order 1 needs the glue to be constant wherever customers retry.
    Marginal,
}

/// The options of [`solve`](crate::solve()) and of the analyses built on it. They are checked
/// against the model when it is solved.
///
/// ```
/// use gluepoll::{Epoch, Options, Precision};
///
/// let options = Options::new().order(4).at(Epoch::VisitStart(1)).precision(Precision::Digits(30));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) order: usize,
    pub(crate) epoch: Epoch,
    pub(crate) asymptote: Option<Asymptote>,
    pub(crate) joint: Vec<Vec<usize>>,
    pub(crate) waits: bool,
    pub(crate) marginals: bool,
    pub(crate) route: Option<Route>,
    pub(crate) precision: Precision,
    pub(crate) method: Method,
    pub(crate) kernel: Option<KernelKind>,
    pub(crate) kernels: Option<&'static KernelSet>,
    pub(crate) instruction_set: Option<InstructionSet>,
    pub(crate) max_memory: f64,
    pub(crate) max_work: f64,
    pub(crate) progress: Reporter,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            order: 2,
            epoch: Epoch::Any,
            asymptote: None,
            joint: Vec::new(),
            waits: false,
            marginals: false,
            route: None,
            precision: Precision::Float,
            method: Method::Fast,
            kernel: None,
            kernels: None,
            instruction_set: None,
            max_memory: Self::DEFAULT_MAX_MEMORY,
            max_work: Self::DEFAULT_MAX_WORK,
            progress: Reporter::default(),
        }
    }
}

impl Options {
    /// The default of [`Options::max_memory`]: 4 GB.
    pub const DEFAULT_MAX_MEMORY: f64 = 4e9;
    /// The default of [`Options::max_work`].
    pub const DEFAULT_MAX_WORK: f64 = 2e12;

    /// Order 2 at an arbitrary time, in floating point, by the fastest means.
    pub fn new() -> Self {
        Self::default()
    }

    /// The highest order of moment. Covariances come from order 2 up.
    pub fn order(self, order: usize) -> Self {
        Self { order, ..self }
    }

    /// When the station sizes are observed.
    pub fn at(self, epoch: Epoch) -> Self {
        Self { epoch, ..self }
    }

    /// Gives a limit of the scaled counts and waits, in a solve, a sweep or a batch.
    ///
    /// ```
    /// use gluepoll::{Asymptote, Options, Precision};
    ///
    /// let options = Options::new().asymptote(Asymptote::LongGlue).precision(Precision::Exact);
    /// let limit = gluepoll::solve(&gluepoll::example("example1")?, &options)?;
    /// assert_eq!(limit.stations[0].total.raw[1], limit.stations[0].total.factorial[1]);
    /// # Ok::<(), gluepoll::Error>(())
    /// ```
    pub fn asymptote(self, asymptote: Asymptote) -> Self {
        Self { asymptote: Some(asymptote), ..self }
    }

    /// Adds the joint moment E(Π Mᵢ^powersᵢ), with one power for each station.
    pub fn joint(mut self, powers: impl Into<Vec<usize>>) -> Self {
        self.joint.push(powers.into());
        self
    }

    /// Whether to add the moments of each station's wait and sojourn time, up to the order.
    pub fn waits(self, waits: bool) -> Self {
        Self { waits, ..self }
    }

    /// Whether to leave out the covariances and correlations, which lets large systems take [`Route::Marginal`].
    pub fn marginals(self, marginals: bool) -> Self {
        Self { marginals, ..self }
    }

    /// Forces a route; the marginal one implies [`Options::marginals`]. By default the cheaper one runs.
    pub fn route(self, route: Route) -> Self {
        Self { route: Some(route), marginals: self.marginals || route == Route::Marginal, ..self }
    }

    /// The arithmetic.
    pub fn precision(self, precision: Precision) -> Self {
        Self { precision, ..self }
    }

    /// The algorithm.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Forces one kind of kernel. By default generated ones run where they were compiled.
    pub fn kernel(self, kind: KernelKind) -> Self {
        Self { kernel: Some(kind), ..self }
    }

    /// Kernels generated in your own crate, which are tried before the built-in ones.
    pub fn kernels(self, kernels: &'static KernelSet) -> Self {
        Self { kernels: Some(kernels), ..self }
    }

    /// Forces an instruction set, for instance to get the same bits on different processors.
    pub fn instruction_set(self, set: InstructionSet) -> Self {
        Self { instruction_set: Some(set), ..self }
    }

    /// Refuses a solve whose estimated memory exceeds `bytes`.
    pub fn max_memory(self, bytes: f64) -> Self {
        Self { max_memory: bytes, ..self }
    }

    /// Refuses a solve whose estimated work exceeds that of this many `f64` operations.
    pub fn max_work(self, operations: f64) -> Self {
        Self { max_work: operations, ..self }
    }

    /// The order of the highest figure, joint moments included.
    pub(crate) fn highest_order(&self) -> usize {
        let total = |powers: &Vec<usize>| powers.iter().fold(0, |sum: usize, &power| sum.saturating_add(power));
        self.joint.iter().map(total).fold(self.order, usize::max)
    }

    /// The generated kernels, in the order in which they are tried.
    pub(crate) fn kernel_sets(&self) -> impl Iterator<Item = &'static KernelSet> {
        self.kernels.into_iter().chain([KernelSet::built_in()])
    }

    /// Whether both ask for the same. Callbacks cannot be compared, so neither may have one.
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        let Self {
            order,
            epoch,
            asymptote,
            joint,
            waits,
            marginals,
            route,
            precision,
            method,
            kernel,
            kernels,
            instruction_set,
            max_memory,
            max_work,
            progress,
        } = self;
        (order, epoch, asymptote, joint) == (&other.order, &other.epoch, &other.asymptote, &other.joint)
            && (waits, marginals, route, precision) == (&other.waits, &other.marginals, &other.route, &other.precision)
            && (method, kernel, instruction_set) == (&other.method, &other.kernel, &other.instruction_set)
            && (max_memory, max_work) == (&other.max_memory, &other.max_work)
            && kernels.map(std::ptr::from_ref) == other.kernels.map(std::ptr::from_ref)
            && !progress.is_heard()
            && !other.progress.is_heard()
    }

    /// New options with the limits, the kernels and the progress callback of these.
    pub(crate) fn resources(&self) -> Self {
        let Self { kernel, kernels, instruction_set, max_memory, max_work, progress, .. } = self.clone();
        Self { kernel, kernels, instruction_set, max_memory, max_work, progress, ..Self::new() }
    }

    /// Calls `callback` as long computations advance.
    pub fn on_progress(self, callback: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Reporter { callback: Some(Arc::new(callback)), ..self.progress }, ..self }
    }

    /// Tells the callbacks how far a computation of the caller's own has come, such as a series of batches.
    pub fn report_progress(&self, stage: &'static str, done: usize, total: usize) {
        self.progress.report(stage, done, total);
    }

    /// Calls `pulse` many times a second, on any thread, also within one point of a study. To abandon the
    /// computation it may unwind, by [`std::panic::resume_unwind`].
    pub fn on_pulse(self, pulse: impl Fn() + Send + Sync + 'static) -> Self {
        Self { progress: Reporter { pulse: Some(Arc::new(pulse)), ..self.progress }, ..self }
    }
}
