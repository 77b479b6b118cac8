//! Chooses the method and the arithmetic, and raises the precision when `f64` falls short.

pub(crate) mod figures;
mod float;
mod limit;
mod precise;
mod raised;
pub(crate) mod solution;

use std::cell::Cell;
use std::sync::Arc;

pub(crate) use float::{F64Pipeline, MAX_LANES, Outcome, PROMISE, fits_lanes, runs_in_f64};
pub(crate) use precise::PreciseState;
pub(crate) use raised::{bits_to_start, goal_bits, observe_briefly, solve_long};

use crate::arithmetic::DOUBLE;
use crate::engine::Setup;
use crate::error::{Error, Remedy, Result};
use crate::limits::MAX_STATIONS;
use crate::model::Itinerary;
use crate::request::takes::{self, marginal};
use crate::request::{Task, Wanted, budget, check_kind, check_options, cost};
use crate::solve::figures::Finisher;
use crate::{Method, Model, Options, Precision, Route, Solution, Warning, paper};

/// Computes the moments of the station sizes, the mean waits and the workload.
///
/// ```
/// use gluepoll::{Options, Precision};
///
/// let model = gluepoll::example("table3-i")?;
/// let solution = gluepoll::solve(&model, &Options::new().order(3))?;
/// assert!((solution.stations[0].mean_wait.to_f64() - 69.0).abs() < 1e-9);
///
/// let exact = gluepoll::solve(&model, &Options::new().precision(Precision::Exact))?;
/// assert_eq!(exact.stations[0].mean_wait.to_string(), "69");
/// # Ok::<(), gluepoll::Error>(())
/// ```
pub fn solve(model: &Model, options: &Options) -> Result<Solution> {
    check_kind(model, options)?;
    let latest: Option<Solver> = LATEST.try_with(Cell::take).unwrap_or_default();
    let latest = latest.filter(|own| own.task.itinerary == model.itinerary && own.task.options.is_same_as(options));
    let mut solver: Solver = latest.map_or_else(|| prepare(model, options), Ok)?;
    solver.solve(model)?;
    let solution: Solution = std::mem::take(&mut solver.solution);
    if solver.task.joint.as_ref().is_ok_and(|cost| cost.bytes <= KEPT_BYTES) && !options.progress.is_heard() {
        // A thread that is ending keeps nothing.
        LATEST.try_with(|latest| latest.set(Some(solver))).unwrap_or_default();
    }
    Ok(solution)
}

thread_local! {
    /// The solver of the latest small [`solve`]. Preparing it takes a third of such a call, and a loop makes many alike.
    static LATEST: Cell<Option<Solver>> = const { Cell::new(None) };
}
const KEPT_BYTES: f64 = 1e6;

fn prepare(model: &Model, options: &Options) -> Result<Solver> {
    Solver::for_model(model, options).map_err(|error| {
        let Error::Limit(limit) = &error else { return error };
        let obstacle: Option<marginal::Obstacle> = marginal::obstacle(Some(model), options, Wanted::default());
        if options.route.is_none() && matches!(obstacle, Some(marginal::Obstacle::Station(..))) {
            // This model is left with the joint route, so it is that route's limits that count.
            Task::new(&model.itinerary, &options.clone().route(Route::Joint), Wanted::ALL).err().unwrap_or(error)
        } else if work_of_marginals(model, options).is_some() {
            Error::Limit(format!("{limit}. Only the covariances cost this much: {}", Remedy::Marginals))
        } else {
            error
        }
    })
}

/// A warning if [`solve`] would be slow, and need not be: in exact arithmetic, or for the covariances alone.
///
/// ```
/// let ring: gluepoll::Model = "[[station]]\ncount = 300\narrival_rate = 0.002\nservice = 1\nswitchover = 1".parse()?;
/// assert!(gluepoll::forecast(&ring, &gluepoll::Options::new()).is_some());
/// assert!(gluepoll::forecast(&ring, &gluepoll::Options::new().marginals(true)).is_none());
/// # Ok::<(), gluepoll::Error>(())
/// ```
pub fn forecast(model: &Model, options: &Options) -> Option<Warning> {
    match options.precision {
        Precision::Exact => budget::exact_forecast(model, options),
        Precision::Float | Precision::Digits(_) => covariance_forecast(model, options),
    }
}

/// A warning if a solve would take more than a few seconds, and a tenth of that with [`Options::marginals`].
fn covariance_forecast(model: &Model, options: &Options) -> Option<Warning> {
    check_options(model.itinerary.size(), options).ok()?;
    let work: f64 = budget::check(model.itinerary.size(), options.highest_order(), options).ok()?.work;
    let without: f64 = (work >= budget::PATIENCE).then(|| work_of_marginals(model, options))??;
    (10.0 * without <= work).then_some(Warning::SlowCovariances { work, without })
}

/// The work of the marginal route, if leaving out the covariances would open it.
fn work_of_marginals(model: &Model, options: &Options) -> Option<f64> {
    let is_open = !options.marginals && options.order >= 2 && options.route.is_none();
    let task: Task =
        is_open.then(|| Task::new(&model.itinerary, &options.clone().route(Route::Marginal), Wanted::ALL))?.ok()?;
    task.check_model(model).ok()?;
    let (mixing, bits) = (Setup::inputs_of(&DOUBLE, model, 2)?.mixing(&DOUBLE), cost::bits_of(options.precision));
    budget::check_walk(task.itinerary.size(), options.order, options, bits, mixing).ok().map(|cost| cost.work)
}

/// The highest order up to `order` whose moments are finite and known. `None` if only a solve could tell, and that is beyond
/// the model or the limits of `resources`.
pub(crate) fn finite_order(model: &Model, order: usize, resources: &Options) -> Option<usize> {
    let order: usize = order.min(model.highest_order());
    if !model.may_run_away() || order == 0 {
        return Some(order);
    }
    let options = Options { progress: resources.progress.muted(), ..resources.resources().order(order) };
    let task = Task::new(&model.itinerary, &options, Wanted::default()).ok()?;
    match task.check_model(model).and_then(|()| solve_once(model, &task)) {
        Ok(_) => Some(order),
        Err(Error::InfiniteMoment { highest_order, .. }) => Some(highest_order),
        Err(_) => None,
    }
}

/// A solver prepared for one number of stations, for solving many models. It prepares itself again whenever a model has
/// another order of visits than the one before, or is the first with or without drops or batches.
///
/// After its first model the joint route allocates nothing, so long as `f64` is accurate enough and every glue with retrials
/// is constant, discrete or of phase type. The others take long floats.
///
/// ```
/// use gluepoll::{Options, Solver};
///
/// let base = gluepoll::example("example1")?;
/// let mut solver = Solver::new(5, &Options::new().order(1))?;
/// for load in [0.5, 0.7, 0.9] {
///     let solution = solver.solve(&base.set("load", load)?)?;
///     println!("{load}: {}", solution.stations[0].mean_wait);
/// }
/// # Ok::<(), gluepoll::Error>(())
/// ```
pub struct Solver {
    task: Task,
    float: Option<F64Pipeline>,
    solution: Solution,
}

impl Solver {
    /// Checks `options`, links the kernels and allocates the work space.
    pub fn new(stations: usize, options: &Options) -> Result<Self> {
        if stations > MAX_STATIONS {
            return Err(Error::Limit(format!("{stations} stations are above the limit of {MAX_STATIONS}")));
        }
        Self::for_itinerary(&Arc::new(Itinerary::plain(stations)), options)
    }

    /// The same for the stations and the visits of `model`, so that the epoch may be at any of those visits.
    pub fn for_model(model: &Model, options: &Options) -> Result<Self> {
        Self::for_itinerary(&model.itinerary, options)
    }

    fn for_itinerary(itinerary: &Arc<Itinerary>, options: &Options) -> Result<Self> {
        let task = Task::new(itinerary, options, Wanted::ALL)?;
        let float: Option<F64Pipeline> = F64Pipeline::new(&task, false);
        Ok(Self { task, float, solution: Solution::default() })
    }

    /// Solves `model`, to the accuracy that [`solve`] promises.
    pub fn solve(&mut self, model: &Model) -> Result<&Solution> {
        if model.station_count() == self.task.stations && model.itinerary != self.task.itinerary {
            *self = Self::for_model(model, &self.task.options)?;
        }
        self.task.check_model(model)?;
        solve_into(&mut self.solution, self.float.as_mut(), model, &self.task, Outcome::AsPromised)?;
        self.solution.warnings.extend(model.warnings(self.task.options.precision));
        Ok(&self.solution)
    }
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Solver")
            .field("stations", &self.task.stations)
            .field("options", &self.task.options)
            .finish_non_exhaustive()
    }
}

/// Solves a checked model with a pipeline that serves only once.
pub(crate) fn solve_once(model: &Model, task: &Task) -> Result<Solution> {
    solve_at_least(model, task, Outcome::AsPromised)
}

/// The same, but the answer of `f64` is taken if its outcome is the `least` or better.
pub(crate) fn solve_at_least(model: &Model, task: &Task, least: Outcome) -> Result<Solution> {
    let mut solution = Solution::default();
    solve_into(&mut solution, F64Pipeline::new(task, false).as_mut(), model, task, least).map(|()| solution)
}

fn solve_into(
    out: &mut Solution,
    float: Option<&mut F64Pipeline>,
    model: &Model,
    task: &Task,
    least: Outcome,
) -> Result<()> {
    if float.is_none_or(|float| float.solve(task, model, out) < least) {
        *out = solve_slowly(model, task)?;
    }
    Ok(())
}

/// Solves a checked model that the `f64` engine is not for, or has failed on.
pub(crate) fn solve_slowly(model: &Model, task: &Task) -> Result<Solution> {
    if let Some(asymptote) = task.limit_to_take() {
        return limit::solve_limit(model, task, asymptote);
    }
    match (task.options.method, task.options.precision) {
        (Method::Paper | Method::Direct, _) => solve_by_paper(model, task),
        (Method::Fast, Precision::Exact) => precise::solve_exactly(model, task),
        (Method::Fast, Precision::Digits(_)) => raised::solve_raised(model, task),
        (Method::Fast, Precision::Float) => {
            let mut solution: Solution = raised::solve_raised(model, task)?;
            solution.warnings.extend(solution.precision_bits.map(|bits| Warning::PrecisionRaised { bits }));
            Ok(solution)
        }
    }
}

fn solve_by_paper(model: &Model, task: &Task) -> Result<Solution> {
    takes::paper::check(Some(model), &task.options)?;
    let beyond_double = || {
        Error::Computation(format!(
            "the figures are beyond the range or the precision of f64, in which the paper's methods run; {}",
            Remedy::FastMethod
        ))
    };
    let inputs =
        Setup::inputs_of(&DOUBLE, model, task.degree).filter(|_| model.fits_double).ok_or_else(beyond_double)?;
    let observed = paper::observe(model, task, *inputs.unit())?;
    let mut solution = Solution::default();
    let accuracy = Finisher::new(DOUBLE, task).finish(task, &model.rates, &inputs, &observed, &mut solution);
    match float::grade(&accuracy, &mut solution) {
        _ if !float::is_clear_of_underflow(task, model, &inputs, &observed) => return Err(beyond_double()),
        Outcome::AsPromised => {}
        Outcome::Bounded => solution.warnings.push(Warning::Inaccurate),
        Outcome::Failed => return Err(beyond_double()),
    }
    Ok(solution)
}
